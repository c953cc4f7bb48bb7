//! Adjacency matrices as plain text: a row for each turtle, with a number for each turtle that it may link to.

use super::document::Fault;
use super::{no_such_file, store, unreadable};
use crate::nw::CATEGORY;
use crate::nw::algorithms::shapes::{self, Pair};
use crate::nw::checks::BREED_AFTER_NAME;
use crate::nw::context::Network;
use crate::nw::generators::Builder;
use crate::{hash_order, matrix, read_file};
use logoc_core::{Agent, Caller, Outcome, Value, primitive};
use logoc_world::{AgentSet, World};
use std::fmt::Write;

/// How many rows there are before the first empty line, and where their entries are not zero.
fn read(text: &str) -> Result<(usize, Vec<Pair>), Fault> {
    let rows: Vec<&str> = text.lines().take_while(|line| !line.trim().is_empty()).collect();
    let mut pairs = Vec::new();
    for (row, line) in rows.iter().enumerate() {
        if line.split_whitespace().count() != rows.len() {
            return Err(Fault::new(row + 1, "Matrix must have the same number of rows as columns"));
        }
        for (column, entry) in line.split_whitespace().enumerate() {
            if super::syntax::number(entry, row + 1)? != 0.0 {
                pairs.push((row, column));
            }
        }
    }
    Ok((rows.len(), pairs))
}

/// Adds a turtle for each row of an adjacency matrix in a file, and a link for each entry that is not zero.
#[primitive("nw:load-matrix", inputs = [STRING, TURTLE_SET, LINK_SET, COMMAND_BLOCK | OPTIONAL], block_agents = "-T--",
    prechecks = [(2, &BREED_AFTER_NAME)])]
fn load_matrix(
    world: &mut World,
    caller: Caller<Agent>,
    name: &str,
    turtles: &AgentSet,
    links: &AgentSet,
    block: &Value,
) -> Outcome {
    let mut builder = Builder::new(turtles, links)?;
    let text = read_file(world, name, || no_such_file(name))?;
    let (count, pairs) = read(&text).map_err(|fault| unreadable(name, fault))?;
    builder.add_turtles(world, count)?;
    builder.add_links(world, pairs)?;
    let mut nodes: Vec<usize> = (0..count).collect();
    hash_order::sort_as_hash_map(&mut nodes, shapes::node_hash);
    builder.order_by_hash(nodes);
    builder.finish(world, caller, block)
}

/// Writes the network to a file as an adjacency matrix, with the turtles in who order.
#[primitive("nw:save-matrix", effects = READS | WRITES_STATE)]
fn save_matrix(world: &mut World, name: &str) -> Outcome {
    Network::with(world, |world, Network { graph, .. }| {
        matrix::check_size(graph.size(), graph.size())?;
        let mut text = String::new();
        for node in graph.nodes() {
            world.context.poll()?;
            let mut counts = vec![0; graph.size()];
            graph.outward(node).iter().for_each(|step| counts[step.node as usize] += 1);
            counts.iter().for_each(|count| _ = write!(text, "{count}.00 "));
            text.pop();
            text.push('\n');
        }
        store(world, name, &text)
    })
}
