//! The drawing layer as a picture.
//!
//! The world only logs marks. They become pixels when a picture is wanted or the log is full, and each is then
//! drawn once however many pictures follow.

use super::CATEGORY;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use logoc_core::{Agent, Caller, Outcome, fail, primitive};
use logoc_raster::{Canvas, Color, Image, Photo, Rect, Sampling, Scene};
use logoc_world::World;
use logoc_world::drawing::Mark;

use super::painter::{Medium, Painter};
use super::{failure, view};
use crate::file;

/// Marks are turned into a scene and drawn this many at a time.
const BATCH: usize = 1024;

#[derive(Clone, Default)]
struct Sheet {
    /// The world's count when this sheet was begun.
    clearings: u64,
    /// Everything from before the marks that are still in the log.
    base: Option<Arc<Image>>,
    progress: Option<Progress>,
}

logoc_core::fork_by_cloning!(Sheet);

/// The base, and the first `marks` of the log.
#[derive(Clone)]
struct Progress {
    canvas: Canvas,
    patch_size: f64,
    marks: usize,
}

fn sheet(world: &mut World) -> &mut Sheet {
    let clearings = world.drawing.clearings();
    let sheet = world.context.state::<Sheet>();
    if sheet.clearings != clearings {
        *sheet = Sheet { clearings, ..Sheet::default() };
    }
    sheet
}

/// A painter that has laid down the base.
fn begin(world: &mut World, medium: Medium) -> Outcome<Painter> {
    if !world.drawing.is_kept() && !world.drawing.is_blank() {
        fail!(
            "the drawing was not recorded, because nothing in the model or its options asked for a picture"
        );
    }
    let mut painter = Painter::new(world, medium);
    if let Some(base) = &sheet(world).base {
        painter.cover(base.clone(), Sampling::Smooth);
    }
    Ok(painter)
}

/// The whole drawing, on a canvas that is kept for the next time.
fn rasterize(world: &mut World, scale: f64) -> Outcome<&mut Canvas> {
    let (patch_size, mut painter) = (world.patch_size, begin(world, Medium::Pixels(scale))?);
    let earlier = sheet(world).progress.take();
    let mut progress =
        match earlier.filter(|kept| kept.canvas.scale() == scale && kept.patch_size == patch_size) {
            Some(progress) => progress,
            None => {
                let Scene { width, height, .. } = painter.scene;
                let mut canvas = Canvas::new(width, height, scale, Color::TRANSPARENT).map_err(failure)?;
                canvas.draw(&painter.scene).map_err(failure)?;
                Progress { canvas, patch_size, marks: 0 }
            }
        };
    for marks in world.drawing.marks()[progress.marks..].chunks(BATCH) {
        world.context.poll()?;
        painter.scene.clear();
        marks.iter().for_each(|mark| painter.mark(mark));
        progress.canvas.draw(&painter.scene).map_err(failure)?;
        progress.marks += marks.len();
    }
    Ok(&mut sheet(world).progress.insert(progress).canvas)
}

/// Makes the drawing so far, with `above` over it, the base.
fn flatten(world: &mut World, above: &Scene) -> Outcome {
    let canvas = rasterize(world, super::scale(world))?;
    canvas.draw(above).map_err(failure)?;
    let base = Arc::new(canvas.image().clone());
    let sheet = sheet(world);
    sheet.base = Some(base);
    sheet.progress.iter_mut().for_each(|progress| progress.marks = 0);
    world.drawing.hand_over();
    Ok(())
}

pub(super) fn take_marks(world: &mut World) {
    // It fails if the run is ending or the view is too large for any picture, and both are reported elsewhere.
    if flatten(world, &Scene::new(0.0, 0.0, Color::TRANSPARENT)).is_err() {
        sheet(world).progress = None;
        world.drawing.hand_over();
    }
}

/// Adds the drawing to a view.
pub(super) fn paint(world: &mut World, view: &mut Painter, medium: Medium) -> Outcome {
    match medium {
        Medium::Pixels(scale) => {
            view.cover(rasterize(world, scale)?.image().clone().into(), Sampling::Smooth)
        }
        Medium::Vectors => {
            let mut painter = begin(world, medium)?;
            world.drawing.marks().iter().for_each(|mark| painter.mark(mark));
            view.layer(painter.scene);
        }
    }
    Ok(())
}

/// Erases everything that pens and stamps have drawn.
#[primitive("clear-drawing", "cd", agents = "O---", effects = WRITES_STATE, ends_turn = true)]
fn clear_drawing(world: &mut World) {
    world.drawing.clear();
}

fn leave_stamp(world: &mut World, agent: Agent, erases: bool) {
    if let Some(turtle) = agent.turtle() {
        world.draw(|world| Mark::TurtleStamp { look: Box::new(view::turtle_look(world, turtle)), erases });
    } else if let Some(link) = agent.link() {
        world.draw(|world| {
            let mut look = view::link_look(world, link);
            if world.link(link).is_hidden() {
                // A link of no length leaves nothing, though the drawing then counts as drawn on.
                look.to = look.from;
            }
            Mark::LinkStamp { look: Box::new(look), erases }
        });
    }
}

/// Leaves an image of this turtle or link in the drawing.
#[primitive("stamp", agents = "-T-L", effects = READS | WRITES_STATE, ends_turn = true)]
fn stamp(world: &mut World, Caller(agent): Caller<Agent>) {
    leave_stamp(world, agent, false);
}

/// Erases the part of the drawing that this turtle or link covers.
#[primitive("stamp-erase", agents = "-T-L", effects = READS | WRITES_STATE, ends_turn = true)]
fn stamp_erase(world: &mut World, Caller(agent): Caller<Agent>) {
    leave_stamp(world, agent, true);
}

/// Adds a picture to the drawing, as large as fits in its own proportions.
#[primitive("import-drawing", agents = "O---", effects = READS | WRITES_STATE, ends_turn = true)]
fn import_drawing(world: &mut World, name: &str) -> Outcome {
    let photo = super::read(world, "import-drawing", name, Photo::decode)?;
    add_fitted(world, photo)
}

pub fn add_fitted(world: &mut World, photo: Photo) -> Outcome {
    let view = Painter::new(world, Medium::Vectors).scene.area();
    let area = view.fitting(photo.width.into(), photo.height.into());
    if super::scale(world) != 1.0 || !world.drawing.is_kept() {
        return add(world, &photo, area);
    }
    Image::checked_size(view.width(), view.height()).map_err(failure)?;
    let photo = photo.fitted(view.width() as u32, view.height() as u32).map_err(failure)?;
    let (width, height) = (f64::from(photo.width), f64::from(photo.height));
    add(
        world,
        &photo,
        Rect::new(
            ((view.width() - width) / 2.0).trunc(),
            ((view.height() - height) / 2.0).trunc(),
            width,
            height,
        ),
    )
}

/// Adds a picture to an area of the drawing, given in NetLogo's pixels.
pub fn add(world: &mut World, photo: &Photo, area: Rect) -> Outcome {
    if !world.drawing.is_kept() {
        world.drawing.hand_over();
        return Ok(());
    }
    let mut above = Scene::new(0.0, 0.0, Color::TRANSPARENT);
    above.image(photo.to_image().map_err(failure)?, area, Sampling::Smooth);
    flatten(world, &above)
}

/// Saves the drawing alone, on a transparent background.
#[primitive("__export-drawing", effects = READS | WRITES_STATE | EXPORTS_DRAWING)]
fn export_drawing(world: &mut World, name: &str) -> Outcome {
    super::save(world, &file::path_for_writing(world, name)?, |world, medium| {
        let mut painter = Painter::new(world, medium);
        paint(world, &mut painter, medium).map(|()| painter.scene)
    })
}

/// The picture in the `DRAWING` section of an exported world, if there is to be one.
pub fn to_data_url(world: &mut World) -> Outcome<Option<String>> {
    if world.drawing.is_blank() { Ok(None) } else { Ok(Some(rasterize(world, 1.0)?.image().to_data_url())) }
}

/// Restores the drawing from the text of a `DRAWING` section: a data URL, or before NetLogo 6.1 eight
/// hexadecimal digits a pixel.
pub fn restore(world: &mut World, text: &str) -> Result<(), String> {
    const DAMAGED: &str = "the drawing is damaged";
    let photo = if let Some((_, encoded)) = text.split_once(";base64,") {
        let bytes = BASE64_STANDARD.decode(encoded.trim_end_matches(',')).map_err(|_| DAMAGED)?;
        Photo::decode(&bytes).map_err(|error| format!("the drawing cannot be read: {error}"))?
    } else {
        let dimensions = world.dimensions();
        let [width, height] = [dimensions.width(), dimensions.height()]
            .map(|patches| (patches as f64 * world.patch_size) as u32);
        let digits: Vec<u32> = text.chars().filter_map(|digit| digit.to_digit(16)).collect();
        let pixels = digits
            .chunks_exact(8)
            .map(|digits| Color::from_argb(digits.iter().fold(0, |argb, digit| argb << 4 | digit)));
        let pixels: Vec<Color> = pixels.take(width as usize * height as usize).collect();
        if pixels.is_empty() || pixels.len() < width as usize * height as usize {
            return Err(DAMAGED.to_owned());
        }
        Photo { width, height, pixels }
    };
    add_fitted(world, photo).map_err(|_| "the drawing is too large".to_owned())
}
