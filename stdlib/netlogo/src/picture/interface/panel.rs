//! The looks of widgets. Each is drawn into the area that the model gives it, and its text made to fit.

use logoc_raster::{Align, Cap, Color, Font, Outline, Pen, Rect, Scene, Text, point};

const INK: Color = Color::rgb(20, 20, 20);
const EDGE: Color = Color::rgb(140, 140, 140);
const BUTTON: Color = Color::rgb(188, 188, 230);
const CONTROL: Color = Color::rgb(150, 202, 196);
const TRACK: Color = Color::rgb(84, 134, 128);
const HANDLE: Color = Color::rgb(200, 90, 90);
const READOUT: Color = Color::rgb(228, 228, 190);
const LABEL: Font = Font::sans(11.0);
const SMALLEST_TEXT: f64 = 7.0;
const PADDING: f64 = 5.0;

pub struct Panel {
    pub scene: Scene,
}

impl Panel {
    pub fn plate(&mut self, area: Rect, color: Color) {
        let outline = Outline::rounded(area.inset(0.5), 2.5);
        self.scene.fill(outline.clone(), color);
        self.scene.stroke(outline, Pen::solid(1.0, Cap::Butt), EDGE);
    }

    /// One line, halfway down `area`.
    pub fn line(&mut self, text: &str, area: Rect, font: Font, align: Align) {
        let font = font.shrunk_to_fit(text, area.width(), SMALLEST_TEXT);
        let x = match align {
            Align::Left => area.left,
            Align::Center => area.center().x,
            Align::Right => area.right,
        };
        let at = point(x, area.center().y + font.middle());
        self.scene.text(Text::new(font.shorten(text, area.width()), at, font, INK).aligned(align));
    }

    /// Wrapped text, as large as fits. Centred text is also centred from top to bottom.
    fn paragraph(&mut self, text: &str, area: Rect, mut font: Font, color: Color, align: Align) {
        let rows = |font: Font| ((area.height() + font.descent()) / font.line_height()).max(1.0) as usize;
        let longest_word =
            text.split([' ', '\n', '-']).map(|word| font.width(word) / font.size).fold(0.0, f64::max);
        font.size = font
            .size
            .min((area.width() / longest_word).max(SMALLEST_TEXT))
            .min(area.height().max(SMALLEST_TEXT));
        while font.size > SMALLEST_TEXT && font.wrap(text, area.width()).len() > rows(font) {
            font.size *= 0.96;
        }
        let lines = font.wrap(text, area.width());
        let shown = lines.len().min(rows(font));
        let start = match align {
            Align::Center => {
                area.center() + point(0.0, font.middle() - (shown as f64 - 1.0) * font.line_height() / 2.0)
            }
            _ => point(area.left, area.top + font.ascent()),
        };
        for (row, &line) in lines[..shown].iter().enumerate() {
            let is_cut = row + 1 == shown && shown < lines.len();
            let line =
                if is_cut { font.shorten(&format!("{line}…"), area.width()) } else { line.to_owned() };
            let at = start + point(0.0, row as f64 * font.line_height());
            self.scene.text(Text::new(line, at, font, color).aligned(align));
        }
    }

    pub fn button(&mut self, area: Rect, label: &str, forever: bool) {
        self.plate(area, BUTTON);
        let words: Vec<&str> = label.split_whitespace().collect();
        self.paragraph(
            &words.join(" "),
            sides(area.inset(3.0), if forever { 7.0 } else { 1.0 }),
            LABEL,
            INK,
            Align::Center,
        );
        if forever {
            let at = point(area.right - 6.5, area.bottom - 3.0);
            self.scene.text(Text::new("↻", at, Font::sans(10.0), INK).aligned(Align::Center));
        }
    }

    /// `share` is how far along its track the handle stands.
    pub fn slider(&mut self, area: Rect, name: &str, value: &str, share: f64, vertical: bool) {
        self.plate(area, CONTROL);
        // Laid out lying down, and stood up if it is vertical.
        let (length, breadth) =
            if vertical { (area.height(), area.width()) } else { (area.width(), area.height()) };
        let place = |along: f64, across: f64| {
            if vertical {
                point(area.left + across, area.bottom - along)
            } else {
                point(area.left + along, area.top + across)
            }
        };
        let (start, end) = (PADDING + 3.0, length - PADDING - 3.0);
        self.scene.line(place(start, 9.0), place(end, 9.0), 4.0, Cap::Round, TRACK);
        let handle = (start + share * (end - start)).round();
        let handle = Rect::spanning(place(handle - 3.0, 3.0), place(handle + 3.0, 15.0));
        self.scene.fill(Outline::rounded(handle, 2.0), HANDLE);

        let room = length - 2.0 * PADDING;
        let font = LABEL.shrunk_to_fit(&format!("{name}  {value}"), room, SMALLEST_TEXT);
        let value = font.shorten(value, room.min((room * 0.6).max(room - font.width(name) - 4.0)));
        let name = font.shorten(name, room - font.width(&value) - font.width(" "));
        let (baseline, angle) = (breadth - 6.0, if vertical { -90.0 } else { 0.0 });
        self.scene.text(Text::new(name, place(PADDING, baseline), font, INK).rotated(angle));
        self.scene.text(
            Text::new(value, place(length - PADDING, baseline), font, INK)
                .aligned(Align::Right)
                .rotated(angle),
        );
    }

    pub fn switch(&mut self, area: Rect, name: &str, on: bool) {
        self.plate(area, CONTROL);
        let middle = area.center().y;
        let (left, right) = (point(area.left + 11.0, middle), point(area.left + 23.0, middle));
        self.scene.line(left, right, 13.0, Cap::Round, if on { HANDLE } else { TRACK });
        self.scene.fill(Outline::circle(if on { right } else { left }, 4.5), Color::WHITE);
        let label = Rect { left: area.left + 34.0, right: area.right - 3.0, ..area };
        self.line(name, label, LABEL, Align::Left);
    }

    /// A name above a white box, whose inside is returned.
    fn field(&mut self, area: Rect, color: Color, name: &str, font: Font) -> Rect {
        self.plate(area, color);
        let heading = (font.size + 8.0).min(area.height() * 0.45).round();
        self.line(
            name,
            sides(Rect { top: area.top + 1.0, bottom: area.top + heading, ..area }, PADDING),
            font,
            Align::Left,
        );
        let field = Rect { top: area.top + heading, ..area.inset(PADDING) };
        self.scene.rectangle(field, Color::WHITE);
        sides(field, 3.0)
    }

    pub fn chooser(&mut self, area: Rect, name: &str, choice: &str) {
        let field = self.field(area, CONTROL, name, LABEL);
        let tip = point(field.right - 5.0, field.center().y + 3.0);
        self.scene.fill(Outline::polygon([tip, tip + point(-4.0, -6.0), tip + point(4.0, -6.0)]), HANDLE);
        self.line(choice, Rect { right: field.right - 12.0, ..field }, LABEL, Align::Left);
    }

    pub fn input_box(&mut self, area: Rect, name: &str, value: &str, swatch: Option<Color>) {
        let mut field = self.field(area, CONTROL, name, LABEL);
        if let Some(color) = swatch {
            self.plate(Rect::square(point(field.left + 8.0, field.center().y), 16.0), color);
            field.left += 21.0;
        }
        if field.height() < 3.5 * LABEL.size && !value.contains('\n') {
            self.line(value, field, LABEL, Align::Left);
        } else {
            self.paragraph(value, Rect { top: field.top + 2.0, ..field }, LABEL, INK, Align::Left);
        }
    }

    pub fn monitor(&mut self, area: Rect, name: &str, value: &str, font_size: f64) {
        let font = Font::sans(font_size);
        let field = self.field(area, READOUT, name, font);
        self.line(value, field, font, Align::Left);
    }

    pub fn note(&mut self, area: Rect, text: &str, font_size: f64, color: Color) {
        self.paragraph(text.trim_end(), area, Font::sans(font_size), color, Align::Left);
    }

    /// The last lines of `text` that there is room for.
    pub fn output(&mut self, area: Rect, text: &str, font_size: f64) {
        self.plate(area, READOUT);
        self.scene.rectangle(area.inset(PADDING), Color::WHITE);
        let page = area.inset(PADDING + 2.0);
        let last_lines =
            |font: Font| text.lines().rev().take((page.height() / font.line_height()).max(1.0) as usize);
        let font = Font::mono(font_size);
        let font = last_lines(font)
            .fold(font, |font, line| font.shrunk_to_fit(line, page.width(), 0.85 * font_size));
        let lines: Vec<&str> = last_lines(font).collect();
        for (row, line) in lines.into_iter().rev().enumerate() {
            let at = point(page.left, page.top + font.ascent() + row as f64 * font.line_height());
            self.scene.text(Text::new(font.shorten(line, page.width()), at, font, INK));
        }
    }
}

/// Narrower by `margin` on the left and on the right.
fn sides(area: Rect, margin: f64) -> Rect {
    Rect { left: area.left + margin, right: area.right - margin, ..area }
}
