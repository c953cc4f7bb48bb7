//! GraphML.

use super::document::{Attributes, Document, Fault};
use super::export::{Export, Sheet};
use super::syntax::{self, elements, escaped, required};
use roxmltree::Node;
use std::fmt::{self, Write};

/// Other programs refuse a value that is not of its key's type, so mixed values are declared strings. The key's
/// description then has this, and the type to try first.
const WHERE_POSSIBLE: &str = "where possible, ";

struct Key<'a> {
    identifier: &'a str,
    name: &'a str,
    kind: Option<&'a str>,
    default: Option<&'a str>,
}

/// The keys that apply to nodes, or to edges.
fn keys<'a>(root: Node<'a, 'a>, domain: &str) -> Result<Vec<Key<'a>>, Fault> {
    let applies = |key: &Node| key.attribute("for").is_none_or(|given| given == domain || given == "all");
    let read = |key: Node<'a, 'a>| {
        let identifier = required(key, "id")?;
        let default = elements(key, "default").next().map(|default| default.text().unwrap_or_default());
        let preferred = elements(key, "desc").find_map(|about| about.text()?.strip_prefix(WHERE_POSSIBLE));
        Ok(Key {
            identifier,
            name: key.attribute("attr.name").unwrap_or(identifier),
            kind: preferred.or(key.attribute("attr.type")),
            default,
        })
    };
    elements(root, "key").filter(applies).map(read).collect()
}

fn read_attributes(attributes: &mut Attributes, row: usize, element: Node, keys: &[Key]) {
    attributes.set(row, "id", element.attribute("id").unwrap_or_default().into());
    for key in keys {
        let data = element.children().find(|child| {
            child.tag_name().name() == "data" && child.attribute("key") == Some(key.identifier)
        });
        if let Some(text) = data.map(|data| data.text().unwrap_or_default()).or(key.default) {
            attributes.set(row, key.name, syntax::typed(text, key.kind));
        }
    }
}

/// As in NetLogo, turtles are made in the alphabetical order of their identifiers, and breeds alone give direction.
pub fn read(text: &str) -> Result<Document, Fault> {
    let tree = syntax::xml(text)?;
    let (graph, mut document) = (syntax::graph_element(&tree)?, Document::default());
    let (node_keys, edge_keys) = (keys(tree.root(), "node")?, keys(tree.root(), "edge")?);
    let mut nodes = elements(graph, "node")
        .map(|node| Ok((required(node, "id")?, node)))
        .collect::<Result<Vec<_>, Fault>>()?;
    nodes.sort_by_key(|(identifier, _)| *identifier);
    for (identifier, node) in nodes {
        let row = document.node(identifier);
        read_attributes(&mut document.nodes, row, node, &node_keys);
    }
    for edge in elements(graph, "edge") {
        let ends = [required(edge, "source")?, required(edge, "target")?];
        if let Some(unknown) = ends.iter().find(|&&end| !document.identifiers.contains(end)) {
            return Err(syntax::fault_at(
                edge,
                format!("an edge ends at \"{unknown}\", which is not a node"),
            ));
        }
        let row = document.edge(ends[0], ends[1]);
        read_attributes(&mut document.edges, row, edge, &edge_keys);
    }
    Ok(document)
}

pub fn write(out: &mut String, export: &Export) -> fmt::Result {
    let write_data = |out: &mut String, domain: &str, sheet: &Sheet, row: usize| {
        sheet.columns.iter().enumerate().try_for_each(|(index, column)| match &column.cells[row] {
            Some(cell) => writeln!(out, "<data key=\"{domain}{index}\">{}</data>", escaped(cell)),
            None => Ok(()),
        })
    };
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">"
    )?;
    for (domain, sheet) in [("node", &export.turtles), ("edge", &export.links)] {
        for (index, column) in sheet.columns.iter().enumerate() {
            let (name, kind) = (escaped(&column.name), column.kind.name());
            write!(out, "<key id=\"{domain}{index}\" for=\"{domain}\" attr.name=\"{name}\"")?;
            if column.is_uniform() {
                writeln!(out, " attr.type=\"{kind}\"/>")?;
            } else {
                writeln!(out, " attr.type=\"string\"><desc>{WHERE_POSSIBLE}{kind}</desc></key>")?;
            }
        }
    }
    writeln!(out, "<graph edgedefault=\"{}directed\">", if export.is_directed { "" } else { "un" })?;
    for (row, identifier) in export.identifiers.iter().enumerate() {
        writeln!(out, "<node id=\"{}\">", escaped(identifier))?;
        write_data(out, "node", &export.turtles, row)?;
        writeln!(out, "</node>")?;
    }
    // An edge does not state its own direction, since few programs take a mixed graph. Its breed tells.
    for row in 0..export.edges.len() {
        let [source, target] = export.ends(row).map(escaped);
        writeln!(out, "<edge source=\"{source}\" target=\"{target}\">")?;
        write_data(out, "edge", &export.links, row)?;
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "</graph>\n</graphml>")
}
