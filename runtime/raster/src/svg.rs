//! Writes a scene as SVG.

use std::fmt::{self, Display, Write};

use crate::canvas::Run;
use crate::geometry::Step;
use crate::scene::Item;
use crate::text::printable;
use crate::{
    Align, Blend, Canvas, Cap, Color, Error, Face, Fit, Image, Outline, Paint, Pen, Point, Rect, Sampling,
    Scene, Symbol, Text,
};

/// Each stretch of erasing nests what came before it one level deeper, and viewers refuse deep documents. A
/// scene with more is embedded as an image.
const ERASURES: usize = 100;
/// Many viewers blur an enlarged image whatever they are told, so one this small is written as rectangles.
const PIXELS_AS_BLOCKS: usize = 65_536;

/// Appends to a string, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{ let _ = write!($out, $($format)*); }};
}

pub fn document(scene: &Scene, scale: f64) -> Result<String, Error> {
    let (width, height) = Image::checked_size(scene.width * scale, scene.height * scale)?;
    let mut writer = Writer { out: String::new(), masks: 0, scale };
    put!(writer.out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<svg xmlns=\"http://www.w3.org/2000/svg\"");
    put!(
        writer.out,
        " xmlns:xlink=\"http://www.w3.org/1999/xlink\" xml:space=\"preserve\" fill-rule=\"evenodd\""
    );
    put!(writer.out, " stroke-miterlimit=\"10\" width=\"{width}\" height=\"{height}\"");
    writer.contents(scene)?;
    Ok(writer.out)
}

struct Writer {
    out: String,
    masks: usize,
    /// For what can only be worked out in pixels.
    scale: f64,
}

fn erases(item: &Item) -> bool {
    match item {
        Item::Line { paint, .. }
        | Item::Stroke(_, _, paint)
        | Item::Fill(_, paint)
        | Item::Rectangle(_, paint)
        | Item::Symbol(Symbol { paint, .. }) => paint.blend.erases(),
        _ => false,
    }
}

impl Writer {
    /// Finishes an `svg` element whose opening tag has been begun.
    fn contents(&mut self, scene: &Scene) -> Result<(), Error> {
        put!(self.out, " viewBox=\"0 0 {} {}\">\n", Number(scene.width), Number(scene.height));
        let stretches = || scene.items.chunk_by(|earlier, later| erases(earlier) == erases(later));
        let erasures = stretches().filter(|stretch| erases(&stretch[0])).count();
        if erasures > ERASURES {
            self.image(&scene.render(self.scale)?, scene.area(), Sampling::Smooth);
            self.out.push_str("</svg>\n");
            return Ok(());
        }
        let mut mask = self.masks;
        self.masks += erasures;
        for number in (mask..self.masks).rev() {
            put!(self.out, "<g mask=\"url(#erased{number})\">\n");
        }
        if scene.background.alpha > 0 {
            self.rectangle(scene.area(), scene.background.into());
        }
        // What a flood fills is only known from the pixels before it.
        let floods = scene.items.iter().any(|item| matches!(item, Item::Flood(..)));
        let mut canvas = floods
            .then(|| Canvas::new(scene.width, scene.height, self.scale, scene.background))
            .transpose()?;
        for stretch in stretches() {
            if erases(&stretch[0]) {
                put!(
                    self.out,
                    "</g>\n<mask id=\"erased{mask}\" maskUnits=\"userSpaceOnUse\" {}>\n",
                    Place(scene.area())
                );
                self.rectangle(scene.area(), Color::WHITE.into());
                mask += 1;
            }
            for item in stretch {
                match (item, &mut canvas) {
                    (Item::Flood(at, color), Some(canvas)) => self.runs(&canvas.flood(*at, *color), *color),
                    (_, Some(canvas)) => canvas.draw_item(item)?,
                    (_, None) => {}
                }
                self.item(item)?;
            }
            if erases(&stretch[0]) {
                self.out.push_str("</mask>\n");
            }
        }
        self.out.push_str("</svg>\n");
        Ok(())
    }

    fn item(&mut self, item: &Item) -> Result<(), Error> {
        match item {
            Item::Line { from, to, width, cap, paint } => {
                self.stroke(&Outline::polyline([*from, *to]), &Pen::solid(*width, *cap), *paint);
            }
            Item::Stroke(outline, pen, paint) => self.stroke(outline, pen, *paint),
            Item::Fill(outline, paint) => {
                put!(self.out, "<path d=\"{}\" {}/>\n", Steps(outline), Ink("fill", *paint))
            }
            Item::Rectangle(area, paint) => self.rectangle(*area, *paint),
            Item::Flood(..) => {}
            Item::Text(text) => self.text(text),
            Item::Symbol(symbol) => {
                Symbol { fit: Fit::Exact, ..symbol.clone() }
                    .parts()
                    .items
                    .iter()
                    .try_for_each(|part| self.item(part))?;
            }
            Item::Image(image, area, sampling) => self.image(image, *area, *sampling),
            Item::Layer(scene, area) => {
                put!(self.out, "<svg {}", Place(*area));
                self.contents(scene)?;
            }
        }
        Ok(())
    }

    fn rectangle(&mut self, area: Rect, paint: Paint) {
        if area.width() > 0.0 && area.height() > 0.0 {
            put!(self.out, "<rect {} {}/>\n", Place(area), Ink("fill", paint));
        }
    }

    fn stroke(&mut self, outline: &Outline, pen: &Pen, paint: Paint) {
        put!(self.out, "<path d=\"{}\" fill=\"none\" {}", Steps(outline), Ink("stroke", paint));
        if pen.width != 1.0 {
            put!(self.out, " stroke-width=\"{}\"", Number(pen.width));
        }
        self.out.push_str(match pen.cap {
            Cap::Butt => "",
            Cap::Round => " stroke-linecap=\"round\" stroke-linejoin=\"round\"",
            Cap::Square => " stroke-linecap=\"square\"",
        });
        if !pen.dashes.is_empty() {
            let lengths: Vec<String> =
                pen.dashes.iter().map(|&length| Number(length.into()).to_string()).collect();
            put!(self.out, " stroke-dasharray=\"{}\"", lengths.join(" "));
        }
        self.out.push_str("/>\n");
    }

    fn text(&mut self, text: &Text) {
        let family = match text.font.face {
            Face::Sans => "DejaVu Sans, Verdana, sans-serif",
            Face::Mono => "DejaVu Sans Mono, monospace",
        };
        let anchor = match text.align {
            Align::Left => "start",
            Align::Center => "middle",
            Align::Right => "end",
        };
        put!(
            self.out,
            "<text x=\"{}\" y=\"{}\" font-family=\"{family}\"",
            Number(text.at.x),
            Number(text.at.y)
        );
        put!(
            self.out,
            " font-size=\"{}\" text-anchor=\"{anchor}\" {}",
            Number(text.font.size),
            Ink("fill", text.color.into())
        );
        if text.angle != 0.0 {
            put!(self.out, " transform=\"rotate({} {})\"", Number(text.angle), Pair(text.at));
        }
        self.out.push('>');
        for character in text.content.chars().map(printable) {
            match character {
                '<' => self.out.push_str("&lt;"),
                '>' => self.out.push_str("&gt;"),
                '&' => self.out.push_str("&amp;"),
                _ => self.out.push(character),
            }
        }
        self.out.push_str("</text>\n");
    }

    fn image(&mut self, image: &Image, area: Rect, sampling: Sampling) {
        if sampling == Sampling::Blocks && image.pixels().len() <= PIXELS_AS_BLOCKS && image.is_opaque() {
            return self.blocks(image, area);
        }
        put!(self.out, "<image {} preserveAspectRatio=\"none\"", Place(area));
        if sampling == Sampling::Blocks {
            self.out.push_str(" image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\"");
        }
        put!(self.out, " xlink:href=\"{}\"/>\n", image.to_data_url());
    }

    /// Each block reaches under the ones after it, so that no seam shows between them.
    fn blocks(&mut self, image: &Image, area: Rect) {
        let (width, height) = (image.width() as usize, image.height() as usize);
        put!(
            self.out,
            "<svg {} viewBox=\"0 0 {width} {height}\" preserveAspectRatio=\"none\">\n",
            Place(area)
        );
        self.out.push_str("<g shape-rendering=\"crispEdges\">\n");
        let rows: Vec<&[[u8; 4]]> = image.pixels().chunks(width).collect();
        let mut y = 0;
        for alike in rows.chunk_by(PartialEq::eq) {
            let mut x = 0;
            for run in alike[0].chunk_by(PartialEq::eq) {
                let block = Rect::new(x as f64, y as f64, run.len() as f64 + 1.0, alike.len() as f64 + 1.0);
                self.rectangle(block, Color::from_premultiplied(run[0]).into());
                x += run.len();
            }
            y += alike.len();
        }
        self.out.push_str("</g>\n</svg>\n");
    }

    fn runs(&mut self, runs: &[Run], color: Color) {
        put!(self.out, "<path transform=\"scale({})\" {} d=\"", 1.0 / self.scale, Ink("fill", color.into()));
        for Run { row, columns } in runs {
            put!(self.out, "M{} {row}H{}v1H{}z", columns.start, columns.end, columns.start);
        }
        self.out.push_str("\"/>\n");
    }
}

struct Number(f64);

impl Display for Number {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let held = if self.0.is_nan() { 0.0 } else { self.0.clamp(-1e9, 1e9) };
        write!(out, "{}", (held * 1000.0).round() / 1000.0 + 0.0)
    }
}

struct Pair(Point);

impl Display for Pair {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{} {}", Number(self.0.x), Number(self.0.y))
    }
}

struct Place(Rect);

impl Display for Place {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [x, y, width, height] = [self.0.left, self.0.top, self.0.width(), self.0.height()].map(Number);
        write!(out, "x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\"")
    }
}

struct Steps<'a>(&'a Outline);

impl Display for Steps<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.steps.iter().try_for_each(|&step| match step {
            Step::Move(to) => write!(out, "M{}", Pair(to)),
            Step::Line(to) => write!(out, "L{}", Pair(to)),
            Step::Quadratic(control, to) => write!(out, "Q{} {}", Pair(control), Pair(to)),
            Step::Cubic(first, second, to) => write!(out, "C{} {} {}", Pair(first), Pair(second), Pair(to)),
            Step::Close => write!(out, "Z"),
        })
    }
}

/// The attributes that give `fill` or `stroke` a paint.
struct Ink(&'static str, Paint);

impl Display for Ink {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Self(property, Paint { color, blend }) = *self;
        // Erasing is drawn in a mask, where black hides.
        let color = if blend.erases() { Color::BLACK } else { color };
        write!(out, "{property}=\"#{:06x}\"", color.argb() & 0xff_ffff)?;
        if color.alpha < 255 {
            write!(out, " {property}-opacity=\"{}\"", Number(f64::from(color.alpha) / 255.0))?;
        }
        if blend == Blend::Reverse {
            write!(out, " style=\"mix-blend-mode:difference\"")?;
        }
        Ok(())
    }
}
