//! GML: keys and values, with lists of them in square brackets.

use super::document::{Attributes, Document, Fault};
use super::export::{Export, Kind, Sheet};
use super::{entities, syntax};
use crate::limits;
use logoc_core::Value;
use std::fmt::{self, Write};

/// The list beside the graph that names the variable behind each key that could not be spelled like it.
const VARIABLES: &str = "variables";

/// The keys that readers take for the structure of the graph. A node's label must tell it from the others.
const NODE_KEYS: &[&str] = &["id", "label", "graphics"];
const EDGE_KEYS: &[&str] = &["id", "source", "target", "directed", "key", "graphics"];

enum Item<'a> {
    Word(&'a str),
    Quoted(&'a str),
    List(Vec<Entry<'a>>),
}

struct Entry<'a> {
    key: &'a str,
    line: usize,
    item: Item<'a>,
}

impl Entry<'_> {
    fn text(&self) -> Option<String> {
        match self.item {
            Item::Word(word) => Some(word.to_owned()),
            Item::Quoted(text) => Some(entities::decoded(text)),
            Item::List(_) => None,
        }
    }

    fn value(&self) -> Option<Value> {
        let kind = if matches!(self.item, Item::Word(_)) { "double" } else { "string" };
        Some(syntax::typed(&self.text()?, Some(kind)))
    }
}

struct Reader<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Reader<'a> {
    fn advance(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    /// A bracket, a word or a string with its quotes; empty at the end.
    fn token(&mut self) -> Result<&'a str, Fault> {
        loop {
            self.advance(self.rest.len() - self.rest.trim_start().len());
            let until = |ends: fn(char) -> bool| self.rest.find(ends).unwrap_or(self.rest.len());
            let length = match self.rest.chars().next() {
                Some('#') => {
                    self.advance(until(|character| character == '\n'));
                    continue;
                }
                Some('[' | ']') => 1,
                Some('"') => {
                    self.rest[1..]
                        .find('"')
                        .ok_or_else(|| Fault::new(self.line, "a quote is never closed"))?
                        + 2
                }
                _ => until(|character| character.is_whitespace() || "[]\"".contains(character)),
            };
            return Ok(self.advance(length));
        }
    }

    fn list(&mut self, depth: usize) -> Result<Vec<Entry<'a>>, Fault> {
        let mut entries = Vec::new();
        loop {
            let key = self.token()?;
            match (key, depth) {
                ("", 0) | ("]", 1..) => return Ok(entries),
                ("", _) => return Err(Fault::new(self.line, "it is cut off")),
                ("[" | "]", _) => {
                    return Err(Fault::new(self.line, format!("a key was expected before {key}")));
                }
                _ => {}
            }
            let line = self.line;
            let item = match self.token()? {
                "" | "]" => return Err(Fault::new(line, format!("{key} has no value"))),
                "[" if depth == limits::NESTING => {
                    return Err(Fault::new(line, format!("it is nested more than {depth} deep")));
                }
                "[" => Item::List(self.list(depth + 1)?),
                token if token.starts_with('"') => Item::Quoted(&token[1..token.len() - 1]),
                token => Item::Word(token),
            };
            entries.push(Entry { key, line, item });
        }
    }
}

fn find(entries: &[Entry], key: &str) -> Option<String> {
    entries.iter().find(|entry| entry.key.eq_ignore_ascii_case(key))?.text()
}

fn list<'a>(entries: &'a [Entry], key: &str) -> Option<&'a [Entry<'a>]> {
    match &entries.iter().find(|entry| entry.key == key)?.item {
        Item::List(inner) => Some(inner),
        _ => None,
    }
}

/// `unused` lists the keys that fill no variable, and `renamed` those that fill one of another name.
fn read_attributes(
    attributes: &mut Attributes,
    row: usize,
    entries: &[Entry],
    unused: &[&str],
    renamed: &[Entry],
) {
    for entry in entries.iter().filter(|entry| !unused.iter().any(|key| key.eq_ignore_ascii_case(entry.key)))
    {
        let variable = find(renamed, entry.key);
        let name = variable.as_deref().unwrap_or(entry.key);
        let (name, value) = match (name.to_lowercase().as_str(), &entry.item) {
            (_, Item::List(inner)) => {
                read_attributes(attributes, row, inner, unused, renamed);
                continue;
            }
            ("fill", _) => ("color", entry.text().and_then(|text| syntax::color(&text))),
            ("label", _) => ("label", entry.text().map(Value::from)),
            ("value", _) if unused.contains(&"source") => ("weight", entry.value()),
            _ => (name, entry.value()),
        };
        value.into_iter().for_each(|value| attributes.set(row, name, value));
    }
}

pub fn read(text: &str) -> Result<Document, Fault> {
    let top = Reader { rest: text, line: 1 }.list(0)?;
    let graph = list(&top, "graph").ok_or_else(|| Fault::new(1, "it has no graph"))?;
    let [of_nodes, of_edges] = ["node", "edge"]
        .map(|key| list(&top, VARIABLES).and_then(|lists| list(lists, key)).unwrap_or_default());
    let is_directed = |entries: &[Entry]| find(entries, "directed").map(|flag| flag == "1");
    let mut document =
        Document { directed_by_default: is_directed(graph) == Some(true), ..Document::default() };
    for entry in graph {
        let Item::List(entries) = &entry.item else { continue };
        let required = |key| {
            find(entries, key).ok_or_else(|| Fault::new(entry.line, format!("a {} has no {key}", entry.key)))
        };
        if entry.key == "node" {
            let row = document.node(&required("id")?);
            read_attributes(
                &mut document.nodes,
                row,
                entries,
                &["id", "x", "y", "z", "w", "h", "d"],
                of_nodes,
            );
        } else if entry.key == "edge" {
            let row = document.edge(&required("source")?, &required("target")?);
            document.ties[row].directed = is_directed(entries);
            read_attributes(
                &mut document.edges,
                row,
                entries,
                &["id", "source", "target", "directed"],
                of_edges,
            );
        }
    }
    Ok(document)
}

/// A key for each column, all different: an ASCII letter, and then letters, digits and underscores.
fn keys(sheet: &Sheet, reserved: &[&str]) -> Vec<String> {
    let names: Vec<String> = sheet.columns.iter().map(|column| column.name.to_lowercase()).collect();
    let mut keys: Vec<String> = Vec::new();
    for name in &names {
        let mut key = name.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        if !key.starts_with(|first: char| first.is_ascii_alphabetic()) {
            key.insert(0, 'v');
        }
        while reserved.contains(&key.as_str()) || keys.contains(&key) || key != *name && names.contains(&key)
        {
            key.push('_');
        }
        keys.push(key);
    }
    keys
}

fn write_body(out: &mut String, sheet: &Sheet, keys: &[String], row: usize) -> fmt::Result {
    for (column, key) in sheet.columns.iter().zip(keys) {
        match &column.cells[row] {
            Some(cell) if column.kind == Kind::Double => writeln!(out, "    {key} {cell}")?,
            Some(cell) => writeln!(out, "    {key} \"{}\"", entities::encoded(cell))?,
            None => {}
        }
    }
    let [red, green, blue] = sheet.colors[row];
    writeln!(out, "    graphics [ fill \"#{red:02x}{green:02x}{blue:02x}\" ]\n  ]")
}

pub fn write(out: &mut String, export: &Export) -> fmt::Result {
    let (node_keys, edge_keys) = (keys(&export.turtles, NODE_KEYS), keys(&export.links, EDGE_KEYS));
    writeln!(out, "graph [\n  directed {}", u8::from(export.is_directed))?;
    if export.has_parallel_edges() {
        writeln!(out, "  multigraph 1")?;
    }
    for (row, identifier) in export.identifiers.iter().enumerate() {
        writeln!(out, "  node [\n    id {row}\n    label \"{}\"", entities::encoded(identifier))?;
        write_body(out, &export.turtles, &node_keys, row)?;
    }
    for (row, edge) in export.edges.iter().enumerate() {
        let [source, target] = edge.ends;
        writeln!(
            out,
            "  edge [\n    source {source}\n    target {target}\n    directed {}",
            u8::from(edge.directed)
        )?;
        write_body(out, &export.links, &edge_keys, row)?;
    }
    writeln!(out, "]\n{VARIABLES} [")?;
    for (domain, sheet, keys) in [("node", &export.turtles, &node_keys), ("edge", &export.links, &edge_keys)]
    {
        writeln!(out, "  {domain} [")?;
        let names = sheet.columns.iter().map(|column| column.name.to_lowercase());
        for (key, name) in keys.iter().zip(names).filter(|(key, name)| *key != name) {
            writeln!(out, "    {key} \"{}\"", entities::encoded(&name))?;
        }
        writeln!(out, "  ]")?;
    }
    writeln!(out, "]")
}
