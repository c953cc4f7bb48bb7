//! A network as a file describes it.

use indexmap::IndexSet;
use logoc_core::Value;
use logoc_formats::model::canonical_name;

/// What is wrong with a file, and on which line, from 1.
pub struct Fault {
    pub line: usize,
    pub cause: String,
}

impl Fault {
    pub fn new(line: usize, cause: impl Into<String>) -> Fault {
        Fault { line, cause: cause.into() }
    }
}

/// The attributes of all the nodes, or of all the edges.
#[derive(Default)]
pub struct Attributes {
    /// Canonical, as the names of variables are.
    pub names: IndexSet<String>,
    /// For each node or edge, indices into `names` with their values. A later one overrides an earlier.
    pub rows: Vec<Vec<(usize, Value)>>,
}

impl Attributes {
    pub fn declare(&mut self, name: &str) -> usize {
        let name = canonical_name(name);
        self.names.get_index_of(&*name).unwrap_or_else(|| self.names.insert_full(name.into_owned()).0)
    }

    pub fn set(&mut self, row: usize, name: &str, value: Value) {
        let column = self.declare(name);
        self.rows[row].push((column, value));
    }

    pub fn get(&self, row: usize, column: usize) -> Option<&Value> {
        self.rows[row].iter().rfind(|(other, _)| *other == column).map(|(_, value)| value)
    }
}

pub struct Tie {
    pub ends: [usize; 2],
    /// Absent if the edge itself does not say.
    pub directed: Option<bool>,
}

#[derive(Default)]
pub struct Document {
    pub identifiers: IndexSet<String>,
    pub nodes: Attributes,
    pub ties: Vec<Tie>,
    pub edges: Attributes,
    pub directed_by_default: bool,
}

impl Document {
    /// The row of a node, which is added when it is first named.
    pub fn node(&mut self, identifier: &str) -> usize {
        self.identifiers.get_index_of(identifier).unwrap_or_else(|| {
            self.nodes.rows.push(Vec::new());
            self.identifiers.insert_full(identifier.to_owned()).0
        })
    }

    /// The row of a new edge.
    pub fn edge(&mut self, source: &str, target: &str) -> usize {
        let ends = [self.node(source), self.node(target)];
        self.ties.push(Tie { ends, directed: None });
        self.edges.rows.push(Vec::new());
        self.ties.len() - 1
    }
}
