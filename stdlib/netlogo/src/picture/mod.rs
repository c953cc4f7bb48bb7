//! Pictures of a world, its plots and its interface, and pictures read into it.

pub mod drawing;
pub mod interface;
mod painter;
pub mod plot;
pub mod view;

use std::path::Path;

use logoc_core::{Failure, Outcome, Value, bounds, primitive};
use logoc_formats::model::PatchVariable;
use logoc_raster::{Image, Photo, Scene};
use logoc_world::{World, color};
use rustc_hash::FxHashMap;

use super::file;
pub use painter::Medium;

logoc_core::category!(NetLogo, "picture");

/// What `--scale` asked for.
#[derive(Clone, Default)]
struct Scale(Option<f64>);

logoc_core::fork_by_cloning!(Scale);

/// Readies a new world for pictures `scale` times NetLogo's size. Without this its drawing is not recorded.
pub fn expect_pictures(world: &mut World, scale: f64) {
    world.context.state::<Scale>().0 = Some(scale);
    world.drawing.keep(drawing::take_marks);
}

fn scale(world: &World) -> f64 {
    world.context.existing_state::<Scale>().and_then(|scale| scale.0).unwrap_or(1.0)
}

pub fn failure(error: logoc_raster::Error) -> Failure {
    Failure::error(error.to_string())
}

pub fn is_picture_name(path: &Path) -> bool {
    Scene::is_vector_file(path)
        || path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("png"))
}

/// Writes the scene that `compose` makes, as PNG or SVG.
pub fn save(
    world: &mut World,
    path: &Path,
    compose: impl FnOnce(&mut World, Medium) -> Outcome<Scene>,
) -> Outcome {
    let scale = scale(world);
    let mut scene =
        compose(world, if Scene::is_vector_file(path) { Medium::Vectors } else { Medium::Pixels(scale) })?;
    // The file may be standard output.
    world.context.console.flush()?;
    if !Scene::is_vector_file(path) {
        let (width, height) =
            Image::checked_size(scene.width * scale, scene.height * scale).map_err(failure)?;
        bounds::afford_items::<u32>(width as usize * height as usize)?;
    }
    scene.is_cancelled = || bounds::poll().is_err();
    scene.save(path, scale).map_err(|error| world.context.overrule(failure(error)))
}

/// Saves a picture of the view: SVG if the name ends in .svg, and otherwise PNG.
#[primitive("export-view", effects = READS | WRITES_STATE | EXPORTS_DRAWING)]
fn export_view(world: &mut World, name: &str) -> Outcome {
    save(world, &file::path_for_writing(world, name)?, view::scene)
}

/// Reads a picture file for the primitive of the given name.
fn read(
    world: &World,
    primitive: &str,
    name: &str,
    decode: impl FnOnce(&[u8]) -> Result<Photo, logoc_raster::Error>,
) -> Outcome<Photo> {
    let path = file::path_for_reading(&world.context, name)?;
    let refused =
        |cause: String| Failure::error(format!("{primitive}: cannot read {}: {cause}", path.display()));
    let bytes =
        logoc_raster::read_file(&path).map_err(|error| refused(logoc_formats::paths::describe(&error)))?;
    logoc_core::file_log::note_read(&world.context, &path);
    decode(&bytes).map_err(|error| refused(error.to_string()))
}

/// Fits a picture to the world, and gives each patch the colour number nearest to its pixel.
#[primitive("import-pcolors", agents = "O---", effects = READS | WRITES_AGENT_VARIABLES)]
fn import_pcolors(world: &mut World, name: &str) -> Outcome {
    let photo = sample(world, "import-pcolors", name)?;
    color_patches(world, &photo, false)
}

/// Fits a picture to the world, and gives each patch its pixel's colour as an RGB list.
#[primitive("import-pcolors-rgb", agents = "O---", effects = READS | WRITES_AGENT_VARIABLES | OPENS_PROGRAM)]
fn import_pcolors_rgb(world: &mut World, name: &str) -> Outcome {
    let photo = sample(world, "import-pcolors-rgb", name)?;
    color_patches(world, &photo, true)
}

fn sample(world: &World, primitive: &str, name: &str) -> Outcome<Photo> {
    let dimensions = world.dimensions();
    read(world, primitive, name, |bytes| {
        Photo::sample(bytes, dimensions.width() as u32, dimensions.height() as u32)
    })
}

/// Lays a picture on the middle of the world, a pixel to a patch. Transparent pixels leave their patches alone.
pub fn color_patches(world: &mut World, photo: &Photo, as_lists: bool) -> Outcome {
    let (width, height) = (world.dimensions().width(), world.dimensions().height());
    let (left, top) =
        (width.saturating_sub(photo.width as usize) / 2, height.saturating_sub(photo.height as usize) / 2);
    let mut known: FxHashMap<u32, Value> = FxHashMap::default();
    for (y, row) in photo.pixels.chunks(photo.width as usize).take(height).enumerate() {
        world.context.poll()?;
        for (x, pixel) in row.iter().take(width).enumerate().filter(|(_, pixel)| pixel.alpha > 0) {
            let value = known.entry(pixel.argb()).or_insert_with(|| match as_lists {
                true => super::color::list_of(color::unpack(pixel.argb())).into(),
                false => color::from_argb(pixel.argb()).into(),
            });
            let patch = world.patch((top + y) * width + left + x);
            world.set_patch_variable(patch, PatchVariable::Pcolor as usize, value.clone())?;
        }
    }
    Ok(())
}
