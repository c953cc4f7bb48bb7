//! Puts turtles, links, labels and pen trails into a scene where NetLogo's view has them.

mod link;
mod trail;

use std::sync::Arc;

use logoc_formats::model::{Dimensions, Figure, LinkLine, Model, Shape};
use logoc_raster::{
    Color, Fit, Font, Image, Outline, Paint, Point, Rect, Sampling, Scene, Symbol, Text, point,
};
use logoc_world::World;
use logoc_world::drawing::{Mark, TurtleLook};

/// A turtle of fewer pixels than this is drawn as a square.
const SMALLEST_SHAPE: f64 = 3.0;
const DIMMED: Color = Color::rgb(0, 0, 50).with_alpha(100);
const HALO: Color = Color::rgb(200, 255, 255);

/// What a scene will be made into.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Medium {
    /// So many pixels to one of NetLogo's.
    Pixels(f64),
    Vectors,
}

/// The model's shapes, in a form that scenes can take to other threads.
struct Shapes {
    turtles: Vec<Arc<Shape>>,
    links: Vec<LinkShape>,
}

/// Made for a run's first picture.
#[derive(Clone, Default)]
struct KnownShapes(Option<Arc<Shapes>>);

logoc_core::fork_by_cloning!(KnownShapes);

struct LinkShape {
    curviness: f64,
    lines: Vec<LinkLine>,
    indicator: Arc<Shape>,
}

impl Shapes {
    fn new(model: &Model) -> Self {
        let links = model.link_shapes.iter().map(|shape| LinkShape {
            curviness: shape.curviness,
            lines: shape.lines.clone(),
            indicator: Arc::new(shape.indicator.clone()),
        });
        Self { turtles: model.turtle_shapes.iter().cloned().map(Arc::new).collect(), links: links.collect() }
    }
}

pub struct Painter {
    pub scene: Scene,
    dimensions: Dimensions,
    patch_size: f64,
    /// How far the view has moved to follow an agent.
    shift: Point,
    medium: Medium,
    shapes: Arc<Shapes>,
}

impl Painter {
    pub fn new(world: &mut World, medium: Medium) -> Self {
        let (dimensions, patch_size, model) = (world.dimensions(), world.patch_size, world.model.clone());
        let shapes = world
            .context
            .state::<KnownShapes>()
            .0
            .get_or_insert_with(|| Arc::new(Shapes::new(&model)))
            .clone();
        let [width, height] = [dimensions.width(), dimensions.height()]
            .map(|patches| (patches as f64 * patch_size).round().max(1.0));
        let scene = Scene::new(width, height, Color::TRANSPARENT);
        Self { scene, dimensions, patch_size, shift: Point::default(), medium, shapes }
    }

    /// At NetLogo's own size, its ways of rounding to whole pixels are followed too.
    fn on_grid(&self) -> bool {
        self.medium == Medium::Pixels(1.0)
    }

    pub fn center_on(&mut self, at: [f64; 2]) {
        let middle =
            point(self.dimensions.width() as f64, self.dimensions.height() as f64) * (self.patch_size / 2.0);
        self.shift = middle - self.place(at);
    }

    fn place(&self, [x, y]: [f64; 2]) -> Point {
        let Dimensions { min_pxcor, max_pycor, .. } = self.dimensions;
        point(x - (f64::from(min_pxcor) - 0.5), -y + (f64::from(max_pycor) + 0.5)) * self.patch_size
            + self.shift
    }

    /// The shifts at which something that covers `area` shows: none, and one for each edge that it wraps around.
    fn copies(&self, area: Rect) -> impl Iterator<Item = Point> + use<> {
        let shifts = |wraps: bool, low: f64, high: f64, length: f64| {
            [Some(0.0), (wraps && high > length).then_some(-length), (wraps && low < 0.0).then_some(length)]
        };
        let across = shifts(self.dimensions.wraps_x, area.left, area.right, self.scene.width);
        let down = shifts(self.dimensions.wraps_y, area.top, area.bottom, self.scene.height);
        down.into_iter().flatten().flat_map(move |y| across.into_iter().flatten().map(move |x| point(x, y)))
    }

    /// The places of something that covers the whole world.
    fn tiles(&self) -> impl Iterator<Item = Rect> + use<> {
        let (width, height) = (self.scene.width, self.scene.height);
        let corner =
            if self.on_grid() { point(self.shift.x.round(), self.shift.y.round()) } else { self.shift };
        let tile = move |shift: Point| Rect::new(corner.x + shift.x, corner.y + shift.y, width, height);
        self.copies(tile(Point::default())).map(tile)
    }

    /// Stretches an image over the whole world.
    pub fn cover(&mut self, image: Arc<Image>, sampling: Sampling) {
        self.tiles().for_each(|tile| self.scene.image(image.clone(), tile, sampling));
    }

    pub fn layer(&mut self, layer: Scene) {
        let layer = Arc::new(layer);
        self.tiles().for_each(|tile| self.scene.layer(layer.clone(), tile));
    }

    pub fn mark(&mut self, mark: &Mark) {
        match mark {
            Mark::Trail(trail) => self.trail(trail),
            Mark::TurtleStamp { look, erases } => {
                self.shape(look, paint(look.color, *erases), Fit::CrispStrokes)
            }
            Mark::LinkStamp { look, erases } => {
                self.link_in(look, paint(look.color, *erases), self.on_grid())
            }
        }
    }

    pub fn turtle(&mut self, look: &TurtleLook) {
        let (size, color) = (look.size * self.patch_size, Color::from_argb(look.color));
        match self.medium {
            Medium::Pixels(scale) if size * scale < SMALLEST_SHAPE => {
                let side = if self.on_grid() && self.patch_size >= 5.0 { size - 2.0 } else { size };
                let center = self.place(look.at);
                for shift in self.copies(Rect::square(center, side)).filter(|_| side > 0.0) {
                    self.scene.rectangle(Rect::square(center + shift, side), color);
                }
            }
            _ => self.shape(look, color.into(), Fit::Exact),
        }
    }

    /// `fit` is how the shape meets NetLogo's pixels if it is not one of those that NetLogo copies from a cache.
    fn shape(&mut self, look: &TurtleLook, paint: Paint, fit: Fit) {
        let Some(shape) = self.shapes.turtles.get(look.shape).filter(|_| look.size > 0.0) else { return };
        let cached = self.patch_size.fract() == 0.0
            && self.patch_size <= 1000.0
            && [1.0, 1.5, 2.0].contains(&look.size)
            && look.line_thickness == 0.0
            && !matches!(&shape.elements[..], [only] if !matches!(only.figure, Figure::Polygon(_)));
        let (center, size) = (self.place(look.at), look.size * self.patch_size);
        let side = self.patch_size * look.size.ceil();
        if cached && paint == Paint::ERASE {
            // NetLogo erases the whole square of a cached image.
            let [left, top] = [center.x, center.y].map(|middle| (middle - size / 2.0 - 0.5).ceil());
            for shift in self.copies(Rect::square(center, size)) {
                self.scene.rectangle(Rect::new(left + shift.x, top + shift.y, side, side), paint);
            }
            return;
        }
        let (angle, fit) = if cached && self.on_grid() {
            let step = (30.0 / self.patch_size).floor().max(1.0);
            ((look.heading / step).round_ties_even() * step, Fit::Sprite { side: side as u16 })
        } else if self.on_grid() {
            (look.heading.trunc(), fit)
        } else {
            (look.heading, Fit::Exact)
        };
        let line_width = self.line_width(look.line_thickness);
        for shift in self.copies(Rect::square(center, size)) {
            self.scene.symbol(Symbol {
                shape: shape.clone(),
                center: center + shift,
                size,
                angle,
                paint,
                line_width,
                fit,
            });
        }
    }

    fn line_width(&self, thickness: f64) -> f64 {
        if thickness == 0.0 { 1.0 } else { thickness * self.patch_size }
    }

    /// A label ends at the bottom right corner of the square of `size` patches around its agent.
    pub fn label(&mut self, text: &str, color: u32, [x, y]: [f64; 2], size: f64, font_size: f64) {
        let font = Font { on_grid: self.on_grid(), ..Font::sans(font_size) };
        let [ascent, descent] = [font.ascent(), font.descent()].map(|length| (length + 0.95).floor());
        let corner = self.place([x + size / 2.0, y - size / 2.0]);
        let rise = if self.patch_size >= ascent + descent {
            descent
        } else {
            (self.patch_size / 4.0 - (ascent / 4.0).floor()).min(0.0)
        };
        let left = corner.x - font.width(text.split('\n').next().unwrap_or(text));
        let start = point(left, corner.y - rise);
        let start =
            if self.on_grid() { point((start.x + 0.5).floor(), (start.y + 0.5).floor()) } else { start };
        for shift in self.copies(Rect::spanning(point(left, corner.y - ascent - descent), corner)) {
            for (row, line) in text.split('\n').enumerate() {
                let at = start + shift + point(0.0, row as f64 * (ascent + descent));
                self.scene.text(Text::new(line, at, font, Color::from_argb(color)));
            }
        }
    }

    /// A halo `size` patches across. With `dims`, the rest of the view is darkened.
    pub fn spotlight(&mut self, at: [f64; 2], size: f64, dims: bool) {
        let Scene { width, height, .. } = self.scene;
        let least = (width.max(height) / 20.0).floor();
        let radius =
            (size * self.patch_size + if size * self.patch_size < least { least - size } else { 0.0 }) / 2.0;
        let mut veil = Scene::new(width, height, if dims { DIMMED } else { Color::TRANSPARENT });
        let center = self.place(at);
        for center in self.copies(Rect::square(center, 2.0 * radius)).map(|shift| center + shift) {
            let disc = |margin: f64| Outline::circle(center, radius + margin);
            if dims {
                veil.fill(disc(4.0), Paint::ERASE);
            } else {
                veil.fill(disc(5.0).and(disc(4.0)), DIMMED);
            }
            veil.fill(disc(4.0).and(disc(2.0)), HALO.with_alpha(50));
            veil.fill(disc(2.0).and(disc(0.0)), HALO.with_alpha(100));
        }
        self.scene.layer(veil, self.scene.area());
    }
}

fn paint(color: u32, erases: bool) -> Paint {
    if erases { Paint::ERASE } else { Color::from_argb(color).into() }
}
