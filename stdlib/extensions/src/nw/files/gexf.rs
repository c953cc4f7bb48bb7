//! GEXF, Gephi's XML format. Of an attribute that changes over time, the last value is read.

use super::document::{Attributes, Document, Fault};
use super::export::{Export, Sheet};
use super::syntax::{self, elements, escaped, required};
use roxmltree::Node;
use std::fmt::{self, Write};

/// The `attribute` elements that declare what nodes, or edges, may have.
fn declarations<'a>(graph: Node<'a, 'a>, class: &str) -> Vec<Node<'a, 'a>> {
    let groups = elements(graph, "attributes").filter(|group| group.attribute("class") == Some(class));
    groups.flat_map(|group| elements(group, "attribute")).collect()
}

fn read_attributes(
    attributes: &mut Attributes,
    row: usize,
    element: Node,
    declarations: &[Node],
) -> Result<(), Fault> {
    let own = |name: &'static str| element.children().filter(move |child| child.tag_name().name() == name);
    for &declaration in declarations {
        let identifier = required(declaration, "id")?;
        let is_for = |value: &Node| value.attribute("for").or(value.attribute("id")) == Some(identifier);
        let given = own("attvalues")
            .flat_map(|values| values.children())
            .rfind(is_for)
            .and_then(|value| value.attribute("value"));
        // NetLogo knows an attribute only by its identifier, which most writers make a bare number.
        let name = declaration
            .attribute("title")
            .filter(|_| identifier.parse::<u32>().is_ok())
            .unwrap_or(identifier);
        attributes.declare(name);
        if let Some(text) = given.or_else(|| elements(declaration, "default").next()?.text()) {
            attributes.set(
                row,
                name,
                syntax::typed_with_singles(text, declaration.attribute("type").unwrap_or("string")),
            );
        }
    }
    for (name, kind) in [("label", "string"), ("weight", "float")] {
        if let Some(text) = element.attribute(name) {
            attributes.set(row, name, syntax::typed_with_singles(text, kind));
        }
    }
    let channels =
        |color: Node| ["r", "g", "b"].map(|channel| color.attribute(channel).unwrap_or("0")).join(",");
    let read_color =
        |color: Node| syntax::color(&color.attribute("hex").map_or_else(|| channels(color), str::to_owned));
    own("color").filter_map(read_color).for_each(|color| attributes.set(row, "color", color));
    Ok(())
}

pub fn read(text: &str) -> Result<Document, Fault> {
    let tree = syntax::xml(text)?;
    let (graph, mut document) = (syntax::graph_element(&tree)?, Document::default());
    document.directed_by_default = graph.attribute("defaultedgetype") == Some("directed");
    let (of_nodes, of_edges) = (declarations(graph, "node"), declarations(graph, "edge"));
    for node in elements(graph, "node") {
        let row = document.node(required(node, "id")?);
        read_attributes(&mut document.nodes, row, node, &of_nodes)?;
    }
    for edge in elements(graph, "edge") {
        let row = document.edge(required(edge, "source")?, required(edge, "target")?);
        document.ties[row].directed =
            edge.attribute("type").map(|kind| !kind.eq_ignore_ascii_case("undirected"));
        read_attributes(&mut document.edges, row, edge, &of_edges)?;
    }
    Ok(document)
}

/// What follows the name of a `node` or `edge` tag and its ends.
fn write_body(out: &mut String, sheet: &Sheet, row: usize) -> fmt::Result {
    writeln!(out, " label=\"{}\">\n<attvalues>", escaped(sheet.cell(row, "LABEL").unwrap_or_default()))?;
    for (column, cell) in sheet.cells(row).filter(|(column, _)| column.name != "LABEL") {
        writeln!(
            out,
            "<attvalue for=\"{}\" value=\"{}\"/>",
            escaped(&column.name.to_lowercase()),
            escaped(cell)
        )?;
    }
    let [red, green, blue] = sheet.colors[row];
    writeln!(out, "</attvalues>\n<viz:color r=\"{red}\" g=\"{green}\" b=\"{blue}\"/>")
}

pub fn write(out: &mut String, export: &Export) -> fmt::Result {
    let sort = |directed| if directed { "directed" } else { "undirected" };
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>")?;
    writeln!(
        out,
        "<gexf xmlns=\"http://www.gexf.net/1.2draft\" xmlns:viz=\"http://www.gexf.net/1.2draft/viz\" version=\"1.2\">"
    )?;
    writeln!(out, "<graph defaultedgetype=\"{}\" mode=\"static\">", sort(export.is_directed))?;
    for (class, sheet) in [("node", &export.turtles), ("edge", &export.links)] {
        writeln!(out, "<attributes class=\"{class}\" mode=\"static\">")?;
        for column in sheet.columns.iter().filter(|column| column.name != "LABEL") {
            let (identifier, title, kind) =
                (escaped(&column.name.to_lowercase()), escaped(&column.name), column.kind.name());
            writeln!(out, "<attribute id=\"{identifier}\" title=\"{title}\" type=\"{kind}\"/>")?;
        }
        writeln!(out, "</attributes>")?;
    }
    writeln!(out, "<nodes>")?;
    for (row, identifier) in export.identifiers.iter().enumerate() {
        write!(out, "<node id=\"{}\"", escaped(identifier))?;
        write_body(out, &export.turtles, row)?;
        writeln!(out, "</node>")?;
    }
    writeln!(out, "</nodes>\n<edges>")?;
    for (row, edge) in export.edges.iter().enumerate() {
        let [source, target] = export.ends(row).map(escaped);
        write!(
            out,
            "<edge id=\"{row}\" source=\"{source}\" target=\"{target}\" type=\"{}\"",
            sort(edge.directed)
        )?;
        if let Some(weight) =
            export.links.cell(row, "WEIGHT").filter(|&cell| cell == export.links.weight(row))
        {
            write!(out, " weight=\"{weight}\"")?;
        }
        write_body(out, &export.links, row)?;
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "</edges>\n</graph>\n</gexf>")
}
