//! UCINET's DL, as a full matrix or as a list of edges. It holds only labels and weights.

use super::document::{Document, Fault};
use super::export::Export;
use super::syntax;
use std::fmt::{self, Write};

pub fn read(text: &str) -> Result<Document, Fault> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
    if !text.trim_start().get(..2).is_some_and(|opening| opening.eq_ignore_ascii_case("dl")) {
        return Err(Fault::new(1, "it does not begin with DL"));
    }
    let (mut document, mut is_list, mut in_labels) = (Document::default(), false, false);
    loop {
        let Some((number, line)) = lines.next() else {
            return Err(Fault::new(text.lines().count(), "it has no data:"));
        };
        let lower = line.to_lowercase();
        if lower.ends_with("data:") {
            is_list |= lower.contains("edgelist1");
            break;
        }
        if in_labels {
            for label in line.split(',').filter(|label| !label.is_empty()) {
                let row = document.node(&(document.identifiers.len() + 1).to_string());
                document.nodes.set(row, "label", label.into());
            }
            continue;
        }
        let mut words = lower.split([' ', '\t', ',', ';', '=']).filter(|word| !word.is_empty());
        match words.find(|&word| word == "format").and_then(|_| words.next()) {
            Some("edgelist1") => is_list = true,
            Some("fullmatrix") | None => {}
            Some(other) => {
                return Err(Fault::new(
                    number,
                    format!("its format is {other}, not fullmatrix or edgelist1"),
                ));
            }
        }
        in_labels = lower.ends_with("labels:");
    }
    let mut matrix_row = 0;
    for (number, line) in lines {
        let words: Vec<&str> = line.split_whitespace().collect();
        let mut add = |source: &str, target: &str, weight: f64| {
            let row = document.edge(source, target);
            // NetLogo keeps these weights in single precision.
            document.edges.set(row, "weight", f64::from((weight as f32).clamp(f32::MIN, f32::MAX)).into());
        };
        match words[..] {
            ["!"] => matrix_row = 0,
            [source, target] if is_list => add(source, target, 1.0),
            [source, target, weight, ..] if is_list => add(source, target, syntax::number(weight, number)?),
            [node] if is_list => _ = document.node(node),
            _ => {
                matrix_row += 1;
                for (column, word) in (1..).zip(&words) {
                    let weight = syntax::number(word, number)?;
                    if weight != 0.0 {
                        add(&matrix_row.to_string(), &usize::to_string(&column), weight);
                    }
                }
            }
        }
    }
    Ok(document)
}

pub fn write(out: &mut String, export: &Export) -> fmt::Result {
    let (count, labels) = (export.identifiers.len(), export.identifiers.join(","));
    writeln!(out, "dl\nformat = edgelist1\nn = {count}\nlabels:\n{labels}\ndata:")?;
    for (row, edge) in export.edges.iter().enumerate() {
        writeln!(out, "{} {} {}", edge.ends[0] + 1, edge.ends[1] + 1, export.links.weight(row))?;
    }
    Ok(())
}
