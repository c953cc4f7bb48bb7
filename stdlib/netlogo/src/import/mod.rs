//! Reading an exported world back.
//!
//! As in NetLogo, what does not fit the model (an unknown variable, shape or breed) is reported and left out. A file
//! that is not an exported world is an error, and leaves the world as it was.

mod agents;
mod plots;
mod rows;
mod sections;

use indexmap::IndexMap;
use logoc_core::{Failure, Outcome, Value, fail, primitive};
use logoc_formats::spelling;
use logoc_world::World;

use super::export::OUTPUT_PIECE;
use super::literal::{Message, Reader};
use super::{file, picture, random};
use crate::extension::stored;
use logoc_core::file_log;
use rows::Rows;
use sections::{Sections, Title};

logoc_core::category!(NetLogo, "import");

/// The file whose saved generator is in use, unless the run wrote that file itself.
#[derive(Clone, Default)]
pub struct RestoredGenerator(pub Option<String>);

logoc_core::fork_by_cloning!(RestoredGenerator);

/// Clears everything, then restores a run from a file that `export-world` wrote.
#[primitive("import-world", agents = "O---", effects = EVERYTHING | OPENS_PROGRAM)]
pub fn import_world(world: &mut World, name: &str) -> Outcome {
    let text = file::read_text(&world.context, name)?;
    let warnings = restore(world, name, &text)?;
    if !warnings.contains_key(NO_GENERATOR)
        && !file_log::was_written(&world.context, &file::path_for_reading(&world.context, name)?)
    {
        world.context.state::<RestoredGenerator>().0 = Some(name.to_owned());
    }
    for (warning, line) in warnings {
        world.context.console.note(&format!("warning: {name}, line {line}: {warning}"))?;
    }
    Ok(())
}

const NO_GENERATOR: &str = "there is no RANDOM STATE, so the generator is left as it was";

/// Each thing that was left out, with the first line to which it applies.
pub type Warnings = IndexMap<String, usize>;

/// Imports the text of the file with this name.
pub fn restore(world: &mut World, name: &str, text: &str) -> Outcome<Warnings> {
    let sections = Sections::of(text);
    for title in [Title::Globals, Title::Turtles, Title::Patches] {
        if !sections.has(title) {
            fail!(
                "cannot import {name}: it has no {} section. Globals, Turtles, and Patches must be in the same import \
                 file, in that order.",
                title.name()
            );
        }
    }
    let mut importer = Importer { world, line: 0, warnings: Warnings::new() };
    let imported = importer.import(&sections);
    stored::finish_import(&mut importer.world.context);
    imported
        .map(|()| importer.warnings)
        .map_err(|message| Failure::error(format!("cannot import {name}, line {}: {message}", importer.line)))
}

struct Importer<'a> {
    world: &'a mut World,
    /// Of the row being read.
    line: usize,
    warnings: Warnings,
}

impl Importer<'_> {
    fn import(&mut self, sections: &Sections) -> Result<(), Message> {
        let mut state = sections.rows(Title::RandomState);
        let generator = self.advance(&mut state).then(|| random::read_state(state.cell(0)));
        let generator = generator.map(|read| read.ok_or("the random state is damaged")).transpose()?;
        self.globals(sections.rows(Title::Globals))?;
        self.agents(sections)?;
        self.drawing(sections.rows(Title::Drawing))?;
        self.output_area(sections.rows(Title::Output))?;
        self.plots(sections.rows(Title::Plots))?;
        self.extensions(sections.rows(Title::Extensions));
        match generator {
            Some(generator) => *self.world.main_generator_mut() = generator,
            None => _ = self.warnings.insert(NO_GENERATOR.into(), 1),
        }
        if sections.seems_cut_off() {
            self.warn("the file ends here, before its EXTENSIONS section, and may have been cut off".into());
        }
        Ok(())
    }

    fn advance(&mut self, rows: &mut Rows) -> bool {
        let found = rows.advance();
        if found {
            self.line = rows.line();
        }
        found
    }

    /// Moves to a row that the format requires.
    fn require(&mut self, rows: &mut Rows, what: &str) -> Result<(), Message> {
        if self.advance(rows) { Ok(()) } else { Err(format!("expected {what} next, but the section ends")) }
    }

    #[inline]
    fn read(&mut self, cell: &str) -> Result<Value, Message> {
        match cell.parse::<i32>() {
            Ok(integer) if integer != 0 || cell.len() == 1 => Ok(f64::from(integer).into()),
            _ if spelling::starts_as_number(cell) => spelling::number(cell).map(Value::from),
            _ => Reader::importing(self.world, cell).only_value(),
        }
    }

    fn warn(&mut self, warning: String) {
        self.warnings.entry(warning).or_insert(self.line);
    }

    fn drawing(&mut self, mut rows: Rows) -> Result<(), Message> {
        if !self.advance(&mut rows) {
            return Ok(());
        }
        let patch_size = self.read(rows.cell(0))?.as_number().filter(|&size| size > 0.0);
        self.world.patch_size = patch_size.ok_or("expected the patch size")?;
        let mut text = String::new();
        while self.advance(&mut rows) {
            // A data URL holds a comma, at which it is split if it has lost its quotes.
            text += &(0..rows.width()).map(|column| rows.cell(column)).collect::<Vec<_>>().join(",");
        }
        if let Err(cause) = picture::drawing::restore(self.world, &text) {
            self.warn(format!("{cause}; it is left out"));
        }
        Ok(())
    }

    /// Reading an object's definition fills it. The other rows only name the extensions.
    fn extensions(&mut self, mut rows: Rows) {
        while self.advance(&mut rows) {
            if rows.cell(0).starts_with("{{")
                && let Err(message) = self.read(rows.cell(0))
            {
                self.warn(format!("this object is left empty. {message}"));
            }
        }
    }

    fn output_area(&mut self, mut rows: Rows) -> Result<(), Message> {
        while self.advance(&mut rows) {
            let row = self.read(rows.cell(0))?;
            let mut units: Vec<u16> = row.as_str().ok_or("expected a string")?.encode_utf16().collect();
            if units.get(OUTPUT_PIECE) == Some(&b','.into()) {
                units.remove(OUTPUT_PIECE);
            }
            self.world.output.push_str(&String::from_utf16_lossy(&units));
        }
        Ok(())
    }
}
