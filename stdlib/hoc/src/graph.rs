//! Graph: lines, marks and labels, which become a picture when the Graph dies or the run ends.

use std::path::PathBuf;

use logoc_core::{Context, Failure, Integer, Outcome, Value, fail, primitive};
use logoc_raster::chart::{Chart, Marker, Note, Sample, Series, Style};
use logoc_raster::{Color, point};

use super::limits;
use super::machine::{Arguments, GRAPH, Machine, Receiver, Tagged, objects};
use crate::instances::{ClassId, Instance, Moves, Native};

logoc_core::category!(Hoc, "graph");

/// White, black, red, blue, green, orange, brown, violet, yellow and grey, by NEURON's numbers.
const COLORS: [u32; 10] =
    [0xFFFFFF, 0x000000, 0xE02020, 0x2040E0, 0x20A030, 0xF09010, 0x8B5A2B, 0xA040D0, 0xE0C800, 0x909090];

/// Where the pictures of a run go.
#[derive(Clone)]
pub struct Output {
    /// The first picture's file. Later ones have `-2`, `-3` and so on before the extension.
    pub path: PathBuf,
    pub scale: f64,
    pub written: usize,
}

impl Default for Output {
    fn default() -> Output {
        Output { path: "graph.png".into(), scale: 1.0, written: 0 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pen {
    color: Color,
    width: f64,
}

impl Default for Pen {
    fn default() -> Pen {
        Pen { color: Color::BLACK, width: 1.0 }
    }
}

impl Pen {
    /// With the colour and the brush that stand at this position and the next, if they do.
    pub(super) fn with(mut self, arguments: &[Value], position: usize) -> Outcome<Pen> {
        if position < arguments.len() {
            self.color =
                Color::from_argb(0xFF00_0000 | COLORS[arguments.number(position)? as usize % COLORS.len()]);
        }
        if position + 1 < arguments.len() {
            self.width = brush_width(arguments.number(position + 1)?);
        }
        Ok(self)
    }
}

/// Brushes come in fives, from thin to thick.
fn brush_width(brush: f64) -> f64 {
    (brush as usize % 5).max(1) as f64
}

#[derive(Clone, Default)]
pub struct Graph {
    chart: Chart,
    pub(super) pen: Pen,
    /// The series that `line` adds to.
    line: Option<usize>,
    points: usize,
}

// SAFETY: the machine registers it under this number.
unsafe impl Native for Graph {
    const CLASS: ClassId = GRAPH;

    fn fork(&self, _: &Moves) -> Outcome<Graph> {
        Ok(self.clone())
    }
}

impl Graph {
    pub(super) fn begin_line(&mut self, pen: Pen, name: &str) -> usize {
        let style = Style::Line { width: pen.width };
        self.chart.series.push(Series {
            name: name.to_owned(),
            color: pen.color,
            style,
            samples: Vec::new(),
        });
        self.chart.series.len() - 1
    }

    /// The series for marks of the style, size, colour and brush that stand from this position on.
    pub(super) fn begin_marks(&mut self, arguments: &[Value], position: usize) -> Outcome<usize> {
        const LETTERS: &str = "+ostOST|-x";
        let letter = match arguments.is_text(position) {
            true => arguments.text(position)?.chars().next(),
            false => LETTERS.chars().nth(arguments.number_or(position, 0.0)? as usize),
        };
        let filled = letter.is_some_and(char::is_uppercase);
        let marker = match letter.map(|letter| letter.to_ascii_lowercase()) {
            Some('o') => Marker::Circle { filled },
            Some('s') => Marker::Square { filled },
            Some('t') => Marker::Triangle { filled },
            Some('|') => Marker::Upright,
            Some('-') => Marker::Level,
            Some('x') => Marker::Cross,
            _ => Marker::Plus,
        };
        let style =
            Style::Markers { marker, size: arguments.number_or(position + 1, 12.0)?.clamp(0.1, 100.0) };
        let color = self.pen.with(arguments, position + 2)?.color;
        if self.chart.series.last().is_none_or(|last| last.style != style) {
            self.chart.series.push(Series { name: String::new(), color, style, samples: Vec::new() });
        }
        let last = self.chart.series.len() - 1;
        self.chart.series[last].color = color;
        Ok(last)
    }

    pub(super) fn add(&mut self, series: usize, x: f64, y: f64) -> Outcome {
        self.points += 1;
        if self.points > limits::GRAPH_POINTS {
            fail!("this Graph has too many points: the limit is {}", limits::GRAPH_POINTS);
        }
        let series = &mut self.chart.series[series];
        series.samples.push(Sample {
            at: point(x, y),
            color: series.color,
            joined: !series.samples.is_empty(),
        });
        Ok(())
    }
}

/// Writes the picture of a Graph that was drawn on.
pub(super) fn finish(context: &mut Context, graph: Instance) -> Outcome {
    let graph = Receiver(Some(graph)).body::<Graph>()?.take();
    if graph.points == 0 && graph.chart.notes.is_empty() {
        return Ok(());
    }
    let output = &mut Machine::of(context).graphs;
    output.written += 1;
    let mut path = output.path.clone();
    if output.written > 1 {
        let part = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().display().to_string();
        path.set_file_name(format!(
            "{}-{}.{}",
            part(path.file_stem()),
            output.written,
            part(path.extension())
        ));
    }
    let scene = graph.chart.scene(Chart::SIZE.0, Chart::SIZE.1);
    scene.save(&path, output.scale).map_err(|error| Failure::error(error.to_string()))
}

/// NEURON's drawing methods all give 1.
fn draw(graph: Receiver, draw: impl FnOnce(&mut Graph) -> Outcome) -> Outcome<f64> {
    draw(&mut graph.body::<Graph>()?.borrow_mut()).map(|()| 1.0)
}

/// `new Graph()` makes a picture to draw on. There is no window.
#[primitive("Graph")]
fn new(context: &mut Context, _arguments: &[Value]) -> Outcome<Tagged> {
    objects::create(context, Integer(GRAPH as usize))
}

/// `size(x0, x1, y0, y1)` fixes the axes, which otherwise span what is drawn.
#[primitive("Graph.size", effects = READS_STATE | WRITES_STATE)]
fn size(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    if arguments.len() > 1 {
        let chart = &mut graph.body::<Graph>()?.borrow_mut().chart;
        chart.x_range = Some([arguments.number(0)?, arguments.number(1)?]);
        chart.y_range = Some([arguments.number(2)?, arguments.number(3)?]);
    }
    Ok(0.0)
}

/// `beginline(label, color, brush)` starts a new line. The label, or the colour and brush, may be left out.
#[primitive("Graph.beginline", effects = READS_STATE | WRITES_STATE)]
fn beginline(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let label = arguments.text(0).ok();
    draw(graph, |graph| {
        let pen = graph.pen.with(arguments, usize::from(label.is_some()))?;
        graph.line = Some(graph.begin_line(pen, label.as_deref().unwrap_or_default()));
        Ok(())
    })
}

/// `line(x, y)` carries the line on to a point.
#[primitive("Graph.line", effects = READS_STATE | WRITES_STATE)]
fn line(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    draw(graph, |graph| {
        let series = graph.line.unwrap_or_else(|| graph.begin_line(graph.pen, ""));
        graph.line = Some(series);
        graph.add(series, arguments.number(0)?, arguments.number(1)?)
    })
}

/// `mark(x, y, style, size, color, brush)` marks a point. The style is one of `+ o s t O S T | - x`.
#[primitive("Graph.mark", effects = READS_STATE | WRITES_STATE)]
fn mark(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    draw(graph, |graph| {
        let series = graph.begin_marks(arguments, 2)?;
        graph.add(series, arguments.number(0)?, arguments.number(1)?)
    })
}

/// `label(x, y, text)` writes at a place given from 0 to 1; `label(text)` writes under the last label.
#[primitive("Graph.label", effects = READS_STATE | WRITES_STATE)]
fn label(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    draw(graph, |graph| {
        let (at, text) = if arguments.is_text(0) {
            let last = graph.chart.notes.last().map_or(point(0.05, 0.98), |note| note.at);
            (point(last.x, last.y - 0.05), arguments.text(0)?.to_string())
        } else {
            let text = if arguments.len() > 2 { arguments.text(2)?.to_string() } else { String::new() };
            (point(arguments.number(0)?, arguments.number(1)?), text)
        };
        let color = graph.pen.with(&arguments[..arguments.len().min(8)], 7)?.color;
        graph.chart.notes.push(Note { text, at, color });
        Ok(())
    })
}

/// `color(n)` sets the colour: 0 to 9 are white, black, red, blue, green, orange, brown, violet, yellow and grey.
#[primitive("Graph.color", effects = READS_STATE | WRITES_STATE)]
fn color(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    draw(graph, |graph| graph.pen.with(&arguments[..arguments.len().min(1)], 0).map(|pen| graph.pen = pen))
}

/// `brush(n)` sets the width of lines.
#[primitive("Graph.brush", effects = READS_STATE | WRITES_STATE)]
fn brush(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    draw(graph, |graph| arguments.number(0).map(|brush| graph.pen.width = brush_width(brush)))
}

/// `erase()` removes the lines and marks.
#[primitive("Graph.erase", effects = READS_STATE | WRITES_STATE)]
fn erase(graph: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    draw(graph, |graph| {
        (graph.chart.series, graph.line, graph.points) = (Vec::new(), None, 0);
        Ok(())
    })
}

/// `erase_all()` removes the labels too.
#[primitive("Graph.erase_all", effects = READS_STATE | WRITES_STATE)]
fn erase_all(graph: Receiver, arguments: &[Value]) -> Outcome<f64> {
    graph.body::<Graph>()?.borrow_mut().chart.notes.clear();
    erase(graph, arguments)
}

/// `flush()` would update the window. It has nothing to do.
#[primitive("Graph.flush")]
fn flush(_: Receiver, _arguments: &[Value]) -> f64 {
    1.0
}
