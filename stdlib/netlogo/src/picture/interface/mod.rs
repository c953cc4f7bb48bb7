//! The Interface tab as one picture, with every widget where the model puts it.

mod panel;

use super::CATEGORY;
use logoc_core::{Agent, Caller, List, Myself, Outcome, Status, Value, maths, primitive};
use logoc_formats::model::{Bounds, InputKind, Model, Monitor, NoteColor, Slider, Widget, WidgetKind};
use logoc_formats::spelling;
use logoc_raster::{Align, Color, Font, Rect, Scene};
use logoc_world::{World, color};

use super::painter::Medium;
use super::{plot, view};
use crate::control::run::run_text;
use crate::file;
use panel::Panel;

const MARGIN: f64 = 10.0;
/// The frame around the view.
const BORDER: f64 = 4.0;
const FRAME: Color = Color::rgb(180, 180, 180);
/// The height of the tick counter, below all widgets.
const FOOTER: f64 = 20.0;

/// Runs the text of a reporter as the observer.
pub type Evaluate<'a> = &'a mut dyn FnMut(&mut World, &str) -> Outcome<Value>;

/// The code that has to run for a picture of this widget.
pub fn reporters(widget: &Widget) -> impl Iterator<Item = &str> {
    let pieces = match &widget.kind {
        WidgetKind::Monitor(monitor) => vec![monitor.code.text.as_str()],
        WidgetKind::Slider(slider) => vec![slider.minimum.as_str(), &slider.maximum],
        _ => Vec::new(),
    };
    pieces.into_iter().filter(|code| spelling::number(code.trim()).is_err())
}

/// Saves a picture of the whole interface: SVG if the name ends in .svg, and otherwise PNG.
#[primitive("export-interface", effects = EVERYTHING | OPENS_PROGRAM | EXPORTS_PLOTS | EXPORTS_DRAWING)]
fn export_interface(world: &mut World, name: &str) -> Outcome {
    let evaluate = &mut |world: &mut World, code: &str| {
        run_text(world, Caller(Agent::OBSERVER), Myself(None), code, true, &List::empty(), &[])
    };
    super::save(world, &file::path_for_writing(world, name)?, |world, medium| scene(world, medium, evaluate))
}

fn area(Bounds { left, top, right, bottom }: Bounds) -> Rect {
    let [left, top, right, bottom] = [left, top, right.max(left), bottom.max(top)].map(f64::from);
    Rect { left, top, right, bottom }
}

pub fn scene(world: &mut World, medium: Medium, evaluate: Evaluate) -> Outcome<Scene> {
    let model = world.model.clone();
    let widgets =
        model.widgets.iter().map(|widget| widget.bounds).chain(model.plots.iter().map(|plot| plot.bounds));
    let widgets: Vec<Rect> = widgets.map(area).collect();
    let mut view = view::scene(world, medium)?;
    let view_area = view_area(&model, &view, &widgets);
    if let Medium::Pixels(scale) = medium
        && view_area.width() != view.width
    {
        view = view::scene(world, Medium::Pixels(scale * view_area.width() / view.width))?;
    }
    let all = || widgets.iter().copied().chain([view_area.inset(-BORDER)]);
    let right = all().map(|area| area.right).fold(0.0, f64::max).ceil();
    let bottom = all().map(|area| area.bottom).fold(0.0, f64::max).ceil();
    let footer = if model.view.tick_counter.is_some() { FOOTER } else { 0.0 };
    let mut panel = Panel { scene: Scene::new(right + MARGIN, bottom + footer + MARGIN, Color::WHITE) };

    panel.plate(view_area.inset(-BORDER), FRAME);
    panel.scene.layer(view, view_area);
    if let Some(label) = &model.view.tick_counter {
        let ticks = if world.ticks < 0.0 {
            String::new()
        } else {
            world.display(&maths::precision(world.ticks, 2).into())
        };
        let place = Rect { left: view_area.left, top: bottom + 4.0, right, bottom: bottom + FOOTER + 4.0 };
        panel.line(&format!("{label}: {ticks}"), place, Font::sans(11.0), Align::Left);
    }
    for (plot, widget) in world.plots.all.iter().zip(&model.plots) {
        let inside = area(widget.bounds).inset(2.0);
        panel.plate(area(widget.bounds), Color::WHITE);
        if inside.width() > 0.0 && inside.height() > 0.0 {
            panel.scene.layer(
                plot::chart(plot, widget, plot.has_legend, 1.0).scene(inside.width(), inside.height()),
                inside,
            );
        }
    }
    let is_note = |widget: &&Widget| matches!(widget.kind, WidgetKind::Note(_));
    let (notes, others): (Vec<_>, Vec<_>) = model.widgets.iter().partition(is_note);
    let solid = others.iter().map(|widget| widget.bounds).chain(model.plots.iter().map(|plot| plot.bounds));
    let solid: Vec<Rect> = solid.map(area).chain([view_area.inset(-BORDER)]).collect();
    let mut reader = Reader { world, evaluate };
    for widget in others {
        reader.draw(widget, area(widget.bounds), &mut panel)?;
    }
    for note in notes {
        reader.draw(note, solid.iter().copied().fold(area(note.bounds), clear_of), &mut panel)?;
    }
    Ok(panel.scene)
}

/// A note's box is often larger than its text, and reaches under a neighbour. This is the best part that does not.
fn clear_of(note: Rect, other: Rect) -> Rect {
    let size = |area: &Rect| area.width() * area.height();
    let parts = [
        Rect { right: other.left - 2.0, ..note },
        Rect { left: other.right + 2.0, ..note },
        Rect { bottom: other.top, ..note },
        Rect { top: other.bottom, ..note },
    ];
    let best = parts.into_iter().max_by(|first, second| size(first).total_cmp(&size(second)));
    best.filter(|best| note.overlaps(other) && size(best) > 0.3 * size(&note)).unwrap_or(note)
}

/// The view keeps its own size, unless the model has enlarged it so that it would cover other widgets.
fn view_area(model: &Model, view: &Scene, widgets: &[Rect]) -> Rect {
    let saved = area(model.view.bounds).inset(BORDER);
    let natural = Rect::new(saved.left, saved.top, view.width, view.height);
    if saved.width().min(saved.height()) < 1.0
        || !widgets.iter().any(|other| natural.overlaps(*other) && !saved.overlaps(*other))
    {
        return natural;
    }
    let fitted = saved.fitting(view.width, view.height);
    Rect::new(saved.left, saved.top, fitted.width(), fitted.height())
}

struct Reader<'a> {
    world: &'a mut World,
    evaluate: Evaluate<'a>,
}

impl Reader<'_> {
    fn draw(&mut self, widget: &Widget, area: Rect, panel: &mut Panel) -> Outcome {
        match &widget.kind {
            WidgetKind::Button(button) => {
                panel.button(area, or(&button.label, &button.code.text), button.forever)
            }
            WidgetKind::Slider(slider) => {
                let (reading, share) = self.slider(slider)?;
                panel.slider(area, &slider.variable, &reading, share, slider.vertical);
            }
            WidgetKind::Switch(switch) => {
                panel.switch(
                    area,
                    &switch.variable,
                    self.global(&switch.variable).as_boolean() == Some(true),
                );
            }
            WidgetKind::Chooser(chooser) => {
                panel.chooser(area, &chooser.variable, &self.world.display(&self.global(&chooser.variable)));
            }
            WidgetKind::InputBox(input) => {
                let value = self.global(&input.variable);
                let swatch =
                    (input.kind == InputKind::Color).then(|| Color::from_argb(color::of_variable(&value)));
                panel.input_box(area, &input.variable, &self.world.display(&value), swatch);
            }
            WidgetKind::Monitor(monitor) => {
                panel.monitor(
                    area,
                    or(&monitor.label, &monitor.code.text),
                    &self.monitor(monitor)?,
                    monitor.font_size,
                );
            }
            WidgetKind::Note(note) => {
                let argb = match note.color {
                    NoteColor::Number(number) => color::to_argb(number),
                    NoteColor::Argb(argb) => argb,
                };
                panel.note(area, &note.text, note.font_size, Color::from_argb(argb));
            }
            WidgetKind::Output { font_size } => panel.output(area, &self.world.output, *font_size),
        }
        Ok(())
    }

    fn global(&self, name: &str) -> Value {
        self.world
            .schema()
            .global(name)
            .map_or(Value::ZERO, |index| self.world.context.globals[index].clone())
    }

    /// `None` if the code fails. Its draws are from a copy of the generator, so the run goes on as it would have.
    fn value_of(&mut self, code: &str) -> Outcome<Option<Value>> {
        if let Ok(number) = spelling::number(code.trim()) {
            return Ok(Some(number.into()));
        }
        self.world.begin_local_randomness();
        let outcome = (self.evaluate)(self.world, code);
        self.world.end_local_randomness();
        match outcome {
            Err(failure) if failure.status() == Status::Error => Ok(None),
            outcome => outcome.map(Some),
        }
    }

    fn slider(&mut self, slider: &Slider) -> Outcome<(String, f64)> {
        let value = self.global(&slider.variable);
        let number = value.as_number().unwrap_or_default();
        let mut bound = |code| {
            self.value_of(code).map(|bound| bound.and_then(|bound| bound.as_number()).unwrap_or(number))
        };
        let (least, most) = (bound(&slider.minimum)?, bound(&slider.maximum)?);
        let share = if most > least { ((number - least) / (most - least)).clamp(0.0, 1.0) } else { 0.0 };
        Ok((format!("{} {}", self.world.display(&value), slider.units).trim_end().to_owned(), share))
    }

    fn monitor(&mut self, monitor: &Monitor) -> Outcome<String> {
        if monitor.code.text.trim().is_empty() {
            return Ok(String::new());
        }
        let value = self.value_of(&monitor.code.text)?;
        Ok(value.map_or("N/A".to_owned(), |value| self.world.display(&rounded(&value, monitor.precision, 0))))
    }
}

fn or<'a>(label: &'a str, code: &'a str) -> &'a str {
    if label.is_empty() { code } else { label }
}

/// Rounds numbers, also inside lists as far as a monitor has room to show.
fn rounded(value: &Value, places: i32, depth: usize) -> Value {
    const SHOWN: usize = 500;
    match (value.as_number(), value.as_list()) {
        (Some(number), _) => maths::precision(number, places).into(),
        (_, Some(list)) if depth < 3 => {
            list.iter().take(SHOWN).map(|item| rounded(item, places, depth + 1)).collect::<List>().into()
        }
        _ => value.clone(),
    }
}
