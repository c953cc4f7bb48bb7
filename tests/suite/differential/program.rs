//! A generated program, as a tree that keeps the type of each part.

use super::grammar::Sort;

/// The sort of a list of commands, declarations or steps, any of which can be left out.
pub const BLOCK: Sort = 'B';
/// The sort of a string that holds its one part as code.
pub const QUOTED: Sort = 'Q';
pub const COMMAND: Sort = 'c';
/// The sort of a declaration, a procedure or a step.
pub const ITEM: Sort = 'I';
const TEXT: Sort = ' ';

#[derive(Clone, PartialEq)]
pub struct Node {
    pub sort: Sort,
    text: String,
    pub parts: Vec<Node>,
}

impl Node {
    pub fn new(sort: Sort, parts: Vec<Node>) -> Node {
        Node { sort, text: String::new(), parts }
    }

    pub fn text(text: impl Into<String>) -> Node {
        Node { sort: TEXT, text: text.into(), parts: Vec::new() }
    }

    pub fn leaf(sort: Sort, text: impl Into<String>) -> Node {
        Node::new(sort, vec![Node::text(text)])
    }

    pub fn size(&self) -> usize {
        self.text.len() + self.parts.iter().map(Node::size).sum::<usize>()
    }

    pub fn on_one_line(&self) -> String {
        self.source(0, "").split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// `padding` goes before each command.
    fn source(&self, depth: usize, padding: &str) -> String {
        match self.sort {
            TEXT => self.text.clone(),
            QUOTED => format!("{:?}", self.parts[0].on_one_line()),
            BLOCK => {
                let line = |part: &Node| {
                    let before = if part.sort == COMMAND { padding } else { "" };
                    format!("{before}\n{}{}", "  ".repeat(depth + 1), part.source(depth + 1, padding))
                };
                self.parts.iter().map(line).collect()
            }
            _ => self.parts.iter().map(|part| part.source(depth, padding)).collect(),
        }
    }
}

#[derive(Clone)]
pub struct Program {
    /// A block of the model's items, and a block of steps.
    pub tree: Node,
    pub delivery: Delivery,
    /// Whether code that never runs makes its procedures long enough for the back end to cut into parts.
    pub is_padded: bool,
}

/// How the steps reach the model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delivery {
    Together,
    /// They are given to an executable that was built without them.
    Built,
    /// One at a time, while the run is under way.
    Prompt,
}

impl Program {
    pub fn model(&self) -> String {
        let padding = format!("\nif world-width < 0 [{} ]", " random-seed new-seed".repeat(300));
        let padding = if self.is_padded { &padding } else { "" };
        self.tree.parts[0].parts.iter().map(|item| item.source(0, padding) + "\n").collect()
    }

    pub fn steps(&self) -> Vec<String> {
        self.tree.parts[1].parts.iter().map(Node::on_one_line).collect()
    }
}

impl std::fmt::Display for Program {
    fn fmt(&self, output: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(output, "{}", self.model())?;
        writeln!(output, "; steps ({:?}):", self.delivery)?;
        self.steps().iter().try_for_each(|step| writeln!(output, "; -e '{step}'"))
    }
}
