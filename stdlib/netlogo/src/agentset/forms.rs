//! The words that have agents run a block, which the compiler makes loops of, and their errors.

use super::CATEGORY;
use logoc_core::{Agent, Failure, Integer, Types, Value, form, routine};
use logoc_world::World;

form! {
    /// Has an agent, or each member of a set in random order, run the commands.
    "ask", inputs = [AGENTSET | AGENT, COMMAND_BLOCK], ends_turn = true;
    /// A reporter's value for an agent, or the list of its values for the members of a set in random order.
    "of", infix = 11, right_associative = true, inputs = [REPORTER_BLOCK, AGENT | AGENTSET], result = ANY;
    /// The members of a set for which a reporter is true.
    "with", infix = 13, inputs = [AGENTSET, BOOLEAN_BLOCK], result = AGENTSET;
    /// Whether a reporter is true for every member of a set.
    "all?", inputs = [AGENTSET, BOOLEAN_BLOCK], result = BOOLEAN;
    /// The agent that is running this code.
    "self", agents = "-TPL", inputs = [], result = AGENT;
    /// The agent that asked the running one to run this code.
    "myself", agents = "-TPL", inputs = [], result = AGENT;
    /// Removes the running turtle or link, and ends its turn.
    "die", agents = "-T-L", inputs = [];
    /// The set of all turtles.
    "turtles", inputs = [], result = TURTLE_SET;
    /// The set of all patches.
    "patches", inputs = [], result = PATCH_SET;
    /// The set of all links.
    "links", inputs = [], result = LINK_SET;
}

#[routine]
fn wrong_agent(agent: &Value, Integer(allowed): Integer, _word: &Value) -> Failure {
    let name = |kind| match kind {
        Types::OBSERVER => Some("the observer"),
        Types::TURTLE => Some("a turtle"),
        Types::PATCH => Some("a patch"),
        Types::LINK => Some("a link"),
        _ => None,
    };
    let only = name(Types(allowed as u32)).map(|kind| format!(", only {kind}")).unwrap_or_default();
    Failure::error(format!("this code can't be run by {}{only}", name(agent.types()).unwrap_or("nobody")))
}

/// An error whose whole message the compiler knows.
#[routine]
fn raise_plainly(_value: &Value, _wanted: Integer, message: &str) -> Failure {
    Failure::error(message)
}

#[routine]
fn not_true_or_false(world: &World, name: &str, member: Agent, value: &Value) -> Failure {
    let (member, value) = (world.display(&member.into()), world.display(value));
    Failure::error(format!("{name} expected a true/false value from {member}, but got {value} instead."))
}
