//! Printing and plotting.

use super::CATEGORY;
use logoc_core::number::printf::general;
use logoc_core::{Context, Outcome, Value, fail, primitive};

use super::{Vector, change, range, read};
use crate::graph::Graph;
use crate::machine::{Arguments, Receiver, Tagged};
use crate::{file, print};

/// `printf(file, format, first, last)` writes the elements, and gives their number. With no format there are five
/// to a line, or one in a file. The file, the format and the range may each be left out.
#[primitive("Vector.printf")]
fn printf(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let file = arguments.object(0).ok();
    let arguments = &arguments[usize::from(file.is_some())..];
    let format = arguments.text(0).ok();
    let write = |context: &mut Context, text: &str| match file {
        Some(file) => file::write(Receiver(file), text),
        None => context.console.write(text),
    };
    read(vector, |elements| {
        let chosen = &elements[range(&arguments[usize::from(format.is_some())..], elements.len())?];
        for (count, &element) in (1..).zip(chosen) {
            let text = match &format {
                Some(format) => print::format(context, format, &[element.into()])?,
                None if file.is_some() => general(element, 6) + "\n",
                None => general(element, 6) + if count % 5 == 0 { "\t\n" } else { "\t" },
            };
            write(context, &text)?;
        }
        write(context, if format.is_none() { "\n" } else { "" })?;
        Ok(chosen.len() as f64)
    })
}

/// Adds the elements to a series, against a Vector of x, or against multiples of a step.
fn draw(vector: Receiver, graph: &mut Graph, series: usize, against: &[Value]) -> Outcome {
    read(vector, |elements| {
        if !against.is_object(0) {
            let step = against.number_or(0, 1.0)?;
            return (0_u32..)
                .zip(elements)
                .try_for_each(|(index, &y)| graph.add(series, f64::from(index) * step, y));
        }
        let across = &against.body::<Vector>(0)?.borrow().0;
        if across.len() < elements.len() {
            fail!("Vector argument has the wrong size: {} and not {}", across.len(), elements.len());
        }
        across.iter().zip(elements).try_for_each(|(&x, &y)| graph.add(series, x, y))
    })
}

/// `line(graph, x, color, brush)` draws it against a Vector or a step. The x, or the colour and brush, may be left out.
#[primitive("Vector.line", "Vector.plot")]
fn line(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let mut graph = arguments.body::<Graph>(0)?.borrow_mut();
    let (against, style) = arguments[1..].split_at(1 - arguments.len() % 2);
    let pen = graph.pen.with(style, 0)?;
    let series = graph.begin_line(pen, "");
    draw(vector, &mut graph, series, against)?;
    change(context, vector, |_| Ok(()))
}

/// `mark(graph, x, style, size, color, brush)` marks each element, against a Vector or a step.
#[primitive("Vector.mark")]
fn mark(context: &mut Context, vector: Receiver, arguments: &[Value]) -> Outcome<Tagged> {
    let mut graph = arguments.body::<Graph>(0)?.borrow_mut();
    let series = graph.begin_marks(arguments, 2)?;
    draw(vector, &mut graph, series, &arguments[1..])?;
    change(context, vector, |_| Ok(()))
}
