//! Shrinks a program for as long as it still shows a fault.

use super::grammar::Sort;
use super::program::{BLOCK, COMMAND, Delivery, Node, Program};

fn simplest(sort: Sort) -> &'static [&'static str] {
    match sort {
        'n' | 'a' => &["0", "1"],
        'b' => &["true", "false"],
        'l' => &["[1]"],
        'T' => &["turtles"],
        'P' => &["patches"],
        _ => &[],
    }
}

/// The nearest nodes of a sort within this one.
fn inner(node: &Node, sort: Sort) -> Vec<&Node> {
    node.parts
        .iter()
        .flat_map(|part| if part.sort == sort { vec![part] } else { inner(part, sort) })
        .collect()
}

/// What may stand in for a part of a node, the boldest first. Each is a run of parts.
fn replacements(parent: Sort, part: &Node) -> Vec<Vec<Node>> {
    let mut found = Vec::from_iter((parent == BLOCK).then(Vec::new));
    if part.sort == COMMAND {
        found.extend(inner(part, BLOCK).into_iter().map(|block| block.parts.clone()));
    } else if !simplest(part.sort).is_empty() {
        found.extend(simplest(part.sort).iter().map(|&text| vec![Node::leaf(part.sort, text)]));
        found.extend(inner(part, part.sort).into_iter().map(|node| vec![node.clone()]));
    }
    found.retain(|run| run.iter().map(Node::size).sum::<usize>() < part.size());
    found
}

fn at<'a>(node: &'a mut Node, path: &[usize]) -> &'a mut Node {
    path.iter().fold(node, |node, &index| &mut node.parts[index])
}

/// Shrinks the parts of the node at `path`, from the last, since later code needs earlier code.
fn shrink(program: &mut Program, path: &[usize], still_fails: &impl Fn(&Program) -> bool) {
    for index in (0..at(&mut program.tree, path).parts.len()).rev() {
        let parent = at(&mut program.tree, path);
        let smaller = replacements(parent.sort, &parent.parts[index]).into_iter().find_map(|run| {
            let mut candidate = program.clone();
            at(&mut candidate.tree, path).parts.splice(index..=index, run);
            still_fails(&candidate).then_some(candidate)
        });
        match smaller {
            Some(smaller) => *program = smaller,
            None => shrink(program, &[path, &[index]].concat(), still_fails),
        }
    }
}

pub fn reduce(mut program: Program, still_fails: impl Fn(&Program) -> bool) -> Program {
    let together = Program { delivery: Delivery::Together, ..program.clone() };
    if program.delivery != Delivery::Together && still_fails(&together) {
        program = together;
    }
    let unpadded = Program { is_padded: false, ..program.clone() };
    if program.is_padded && still_fails(&unpadded) {
        program = unpadded;
    }
    loop {
        let size = program.tree.size();
        shrink(&mut program, &[], &still_fails);
        if program.tree.size() == size {
            return program;
        }
    }
}
