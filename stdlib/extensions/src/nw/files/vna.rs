//! Netdraw's VNA: tables of node data, node properties and ties, all of it text but the strength of a tie.

use super::document::{Document, Fault};
use super::export::{Export, Sheet};
use super::syntax::{self, quoted};
use std::fmt::{self, Write};

pub fn read(text: &str) -> Result<Document, Fault> {
    let (mut document, mut section, mut headings) = (Document::default(), String::new(), Vec::new());
    for (line, fields) in syntax::records(text, false)? {
        if fields[0].starts_with('*') {
            (section, headings) = (fields.join(" ").to_lowercase(), Vec::new());
            continue;
        }
        if headings.is_empty() {
            let names = fields.iter().flat_map(|field| field.split(',')).filter(|name| !name.is_empty());
            headings = names.map(str::to_lowercase).collect();
            continue;
        }
        if fields.len() != headings.len() {
            return Err(Fault::new(
                line,
                format!("it has {} fields under {} headings", fields.len(), headings.len()),
            ));
        }
        let cells = headings.iter().map(String::as_str).zip(fields.iter().map(String::as_str));
        match (section.as_str(), &fields[..]) {
            ("*node data", [node, ..]) => {
                let row = document.node(node);
                cells.skip(1).for_each(|(name, cell)| document.nodes.set(row, name, cell.into()));
            }
            ("*node properties", [node, ..]) => {
                let row = document.node(node);
                for (name, cell) in cells {
                    match (name, syntax::color(cell)) {
                        ("color", Some(color)) => document.nodes.set(row, name, color),
                        ("shortlabel", _) => document.nodes.set(row, "label", cell.into()),
                        _ => {}
                    }
                }
            }
            ("*tie data", [source, target, ..]) => {
                let row = document.edge(source, target);
                for (name, cell) in cells.skip(2) {
                    match name {
                        "strength" => {
                            syntax::number(cell, line)?;
                            document.edges.set(row, "weight", syntax::typed_with_singles(cell, "float"));
                        }
                        _ => document.edges.set(row, name, cell.into()),
                    }
                }
            }
            ("*tie properties", _) => {}
            _ => {
                return Err(Fault::new(
                    line,
                    "it is under neither *Node data, *Node properties nor *Tie data",
                ));
            }
        }
    }
    Ok(document)
}

/// A heading and then the rows, each after what `opening` gives for it. Weights have their own column.
fn write_table(
    out: &mut String,
    heading: &str,
    sheet: &Sheet,
    opening: impl Fn(usize) -> String,
) -> fmt::Result {
    let columns =
        || sheet.columns.iter().filter(|column| column.name != "WEIGHT" || !heading.ends_with("strength"));
    out.push_str(heading);
    columns().try_for_each(|column| write!(out, " {}", column.name.to_lowercase()))?;
    for row in 0..sheet.colors.len() {
        write!(out, "\n{}", opening(row))?;
        columns().try_for_each(|column| {
            write!(out, " {}", quoted(column.cells[row].as_deref().unwrap_or_default()))
        })?;
    }
    writeln!(out)
}

pub fn write(out: &mut String, export: &Export) -> fmt::Result {
    write_table(out, "*Node data\nID", &export.turtles, |row| export.identifiers[row].clone())?;
    writeln!(out, "*Node properties\nID color")?;
    for (identifier, &[red, green, blue]) in export.identifiers.iter().zip(&export.turtles.colors) {
        writeln!(out, "{identifier} {}", u32::from_be_bytes([0, red, green, blue]))?;
    }
    let opening = |row| format!("{} {}", export.ends(row).join(" "), export.links.weight(row));
    write_table(out, "*Tie data\nfrom to strength", &export.links, opening)
}
