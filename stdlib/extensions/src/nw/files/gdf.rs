//! GDF: a table of nodes and a table of edges, each under a line that names and types its columns.

use super::document::{Document, Fault};
use super::export::{Export, Kind, Sheet};
use super::syntax::{self, quoted};
use std::fmt::{self, Write};

/// Columns that describe a drawing, and so fill no variable.
const LOOKS: [&str; 8] = ["x", "y", "width", "height", "fixed", "style", "visible", "labelvisible"];

/// The name and type of a column.
fn heading(field: &str) -> (String, String) {
    let mut words = field.split_whitespace().map(str::to_lowercase);
    let name = words.next().unwrap_or_default().trim_matches(['"', '\'']).to_owned();
    (name, words.next().unwrap_or_default())
}

pub fn read(text: &str) -> Result<Document, Fault> {
    let (mut document, mut section) = (Document::default(), None);
    for (line, fields) in syntax::records(text, true)? {
        let opening = fields[0].to_lowercase();
        // The first column of a node, and the first two of an edge, hold identifiers.
        if let Some(keys) = ["nodedef>", "edgedef>"].iter().position(|mark| opening.starts_with(mark)) {
            section = Some((keys + 1, fields.iter().map(|field| heading(field)).collect::<Vec<_>>()));
            continue;
        }
        let Some((keys, headings)) = &section else {
            return Err(Fault::new(line, "it does not begin with nodedef>"));
        };
        let row = match (keys, &fields[..]) {
            (1, [node, ..]) => document.node(node),
            (_, [source, target, ..]) => document.edge(source, target),
            _ => return Err(Fault::new(line, "an edge needs two nodes")),
        };
        let (attributes, mut directed) =
            (if *keys == 1 { &mut document.nodes } else { &mut document.edges }, false);
        for ((name, kind), cell) in headings.iter().zip(&fields).skip(*keys) {
            match name.as_str() {
                name if LOOKS.contains(&name) => {}
                "directed" if *keys == 2 => directed = cell.eq_ignore_ascii_case("true"),
                _ if cell.is_empty() => _ = attributes.declare(name),
                "color" if kind != "double" => {
                    syntax::color(cell).into_iter().for_each(|color| attributes.set(row, name, color))
                }
                "label" => attributes.set(row, name, cell.as_str().into()),
                "weight" if *keys == 2 => match syntax::typed(cell, None) {
                    weight if weight.is_number() => {
                        attributes.set(row, name, syntax::typed_with_singles(cell, "float"))
                    }
                    other => attributes.set(row, name, other),
                },
                _ => attributes.set(row, name, syntax::typed_with_singles(cell, kind)),
            }
        }
        if *keys == 2 {
            document.ties[row].directed = Some(directed);
        }
    }
    Ok(document)
}

fn write_headings(out: &mut String, opening: &str, sheet: &Sheet) -> fmt::Result {
    write!(out, "{opening},color VARCHAR")?;
    for column in &sheet.columns {
        let kind = if column.kind == Kind::String { "varchar" } else { column.kind.name() };
        write!(out, ",{} {}", column.name.to_lowercase(), kind.to_uppercase())?;
    }
    writeln!(out)
}

fn write_cells(out: &mut String, sheet: &Sheet, row: usize) -> fmt::Result {
    let [red, green, blue] = sheet.colors[row];
    write!(out, ",'{red},{green},{blue}'")?;
    for column in &sheet.columns {
        match &column.cells[row] {
            Some(cell) if column.kind == Kind::String => write!(out, ",{}", quoted(cell))?,
            cell => write!(out, ",{}", cell.as_deref().unwrap_or_default())?,
        }
    }
    writeln!(out)
}

pub fn write(out: &mut String, export: &Export) -> fmt::Result {
    write_headings(out, "nodedef> name VARCHAR", &export.turtles)?;
    for (row, identifier) in export.identifiers.iter().enumerate() {
        out.push_str(identifier);
        write_cells(out, &export.turtles, row)?;
    }
    write_headings(out, "edgedef> node1,node2,directed BOOLEAN", &export.links)?;
    for (row, edge) in export.edges.iter().enumerate() {
        write!(out, "{},{}", export.ends(row).join(","), edge.directed)?;
        write_cells(out, &export.links, row)?;
    }
    Ok(())
}
