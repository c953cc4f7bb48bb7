//! Worlds and plots as CSV files, in NetLogo's layout to the byte.

mod agents;
mod plots;
mod sheet;

use std::io;
use std::path::Path;

use logoc_core::{LiveSet, Outcome, Value, fail, number, primitive};
use logoc_os::files;
use logoc_world::World;

use super::{file, picture, plotting, random};
use crate::extension::stored;
pub use agents::{variable_names, variables};
use sheet::Sheet;

logoc_core::category!(NetLogo, "export");

/// The output area is cut into pieces of this many UTF-16 units, two to a row.
pub const OUTPUT_PIECE: usize = 10_000;

/// Writes the whole state of the run to a CSV file that `import-world` can read.
#[primitive("export-world", effects = READS | DRAWS | WRITES_STATE | EXPORTS_PLOTS | EXPORTS_DRAWING)]
fn export_world(world: &mut World, name: &str) -> Outcome {
    save_world(world, &file::path_for_writing(world, name)?)
}

/// Writes the points of the plot with this name to a CSV file, or draws it if the name ends in .png or .svg.
#[primitive("export-plot", effects = READS | WRITES_STATE | EXPORTS_PLOTS)]
fn export_plot(world: &mut World, plot: &str, name: &str) -> Outcome {
    let (plot, path) = (plotting::find_plot(world, plot)?, file::path_for_writing(world, name)?);
    if picture::is_picture_name(&path) {
        picture::plot::save(world, plot..plot + 1, &path)
    } else {
        save_plot(world, plot, &path)
    }
}

/// Writes the points of every plot to one CSV file.
#[primitive("export-all-plots", effects = READS | WRITES_STATE | EXPORTS_PLOTS)]
fn export_all_plots(world: &mut World, name: &str) -> Outcome {
    if world.plots.all.is_empty() {
        fail!("there are no plots to export");
    }
    save(world, "plots", &file::path_for_writing(world, name)?, |sheet| {
        settings(sheet)?;
        plots::by_name(sheet.world).try_for_each(|plot| plots::write(sheet, plot))
    })
}

/// Writes the plot with this index as `export-plot` does.
pub fn save_plot(world: &mut World, plot: usize, path: &Path) -> Outcome {
    save(world, "plot", path, |sheet| {
        settings(sheet)?;
        plots::write(sheet, &sheet.world.plots.all[plot])
    })
}

pub fn save_world(world: &mut World, path: &Path) -> Outcome {
    let drawing = picture::drawing::to_data_url(world)?;
    let objects = stored::export(world)?;
    for all in [LiveSet::TURTLES, LiveSet::LINKS] {
        for (breed, index) in agents::repeated_declarations(world, all) {
            let (breed, name) =
                (world.plural_name(breed), variable_names(world, all.types().members())[index]);
            let warning = format!(
                "warning: {breed}-own names {name} twice, so, as in NetLogo, the export leaves out the variables of {breed} that come after it"
            );
            world.context.console.note(&warning)?;
        }
    }
    save(world, "world", path, |sheet| {
        let world = sheet.world;
        sheet.names(["RANDOM STATE"])?;
        sheet.names([random::write_state(world.main_generator())])?;
        sheet.end_row()?;
        agents::write(sheet)?;
        if let Some(url) = &drawing {
            let lines = ["DRAWING", &number::to_java_string(world.patch_size), url];
            lines.into_iter().try_for_each(|line| sheet.names([line]))?;
        }
        sheet.end_row()?;
        if world.model.has_output_area() {
            output_area(sheet)?;
        }
        sheet.names(["PLOTS"])?;
        sheet.names([world.plots.all.get(world.plots.current).map_or("", |plot| &plot.name)])?;
        for plot in plots::by_name(world) {
            plots::write(sheet, plot)?;
            sheet.end_row()?;
        }
        sheet.names(["EXTENSIONS"])?;
        sheet.end_row()?;
        objects.iter().try_for_each(|(extension, definitions)| {
            sheet.names([extension])?;
            definitions.iter().try_for_each(|definition| sheet.names([definition]))?;
            sheet.end_row()
        })
    })
}

fn save(
    world: &mut World,
    kind: &str,
    path: &Path,
    body: impl FnOnce(&mut Sheet) -> io::Result<()>,
) -> Outcome {
    // The file may be standard output.
    world.context.console.flush()?;
    let written = files::replace(path, |out| {
        let mut sheet = Sheet::new(world, out);
        sheet.names([format!("export-{kind} data (NetLogo {})", super::system::RELEASE)])?;
        sheet.names([&world.model.name])?;
        sheet.names([chrono::Local::now().format("%m/%d/%Y %H:%M:%S:%3f %z").to_string()])?;
        sheet.end_row()?;
        body(&mut sheet)
    });
    written.map_err(|error| world.context.overrule(file::cannot("write", path, &error)))
}

fn settings(sheet: &mut Sheet) -> io::Result<()> {
    let globals = sheet.world.schema().globals.iter().zip(sheet.world.context.globals.iter());
    let of_widgets = globals.filter(|(global, _)| global.setting.is_some());
    sheet.names(["MODEL SETTINGS"])?;
    sheet.names(of_widgets.clone().map(|(global, _)| &global.name))?;
    sheet.values(of_widgets.map(|(_, value)| value))?;
    sheet.end_row()
}

fn output_area(sheet: &mut Sheet) -> io::Result<()> {
    sheet.names(["OUTPUT"])?;
    let units: Vec<u16> = sheet.world.output.encode_utf16().collect();
    units.chunks(2 * OUTPUT_PIECE).try_for_each(|row| {
        let pieces: Vec<String> = row.chunks(OUTPUT_PIECE).map(String::from_utf16_lossy).collect();
        sheet.values([&Value::from(pieces.join(","))])
    })
}
