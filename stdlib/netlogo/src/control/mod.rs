//! Control flow. The compiler lowers most of these words itself.

pub mod concurrent;
pub mod every;
pub mod run;

use logoc_core::{Failure, Integer, Outcome, form, routine};
use logoc_world::World;

use super::errors::{check_input_count, whole};

logoc_core::category!(NetLogo, "control");

form! {
    /// Makes a local variable and gives it a value. With names in brackets, gives each an item of a list.
    "let", inputs = [ANY, ANY];
    /// Gives a variable a value. With names in brackets, gives each an item of a list.
    "set", inputs = [ANY, ANY];
    /// Runs the commands if the condition is true.
    "if", inputs = [BOOLEAN, COMMAND_BLOCK];
    /// Runs the first block if the condition is true, and otherwise the second. In parentheses it takes further
    /// conditions and blocks.
    "ifelse", "if-else", inputs = [BOOLEAN, COMMAND_BLOCK | BOOLEAN | REPEATABLE, COMMAND_BLOCK],
        default_inputs = 3, minimum_inputs = 2;
    /// The value of the first block if the condition is true, and otherwise that of the second. In parentheses it
    /// takes further conditions and blocks.
    "ifelse-value", precedence = 3, inputs = [BOOLEAN, REPORTER_BLOCK, REPORTER_BLOCK | BOOLEAN | REPEATABLE],
        default_inputs = 3, minimum_inputs = 2, result = ANY;
    /// Runs the commands for as long as the reporter is true.
    "while", inputs = [BOOLEAN_BLOCK, COMMAND_BLOCK];
    /// Runs the commands over and over, until `stop` or `report`.
    "loop", inputs = [COMMAND_BLOCK];
    /// Runs the commands so many times.
    "repeat", inputs = [NUMBER, COMMAND_BLOCK];
    /// Leaves the procedure, or ends this agent's turn in an `ask`.
    "stop", inputs = [];
    /// Leaves a reporter procedure with this value.
    "report", inputs = [ANY];
    /// Runs the first block, and the second if the first ends in an error.
    "carefully", inputs = [COMMAND_BLOCK, COMMAND_BLOCK];
    /// In the second block of `carefully`, the message of the error.
    "error-message", inputs = [], result = STRING;
    /// Runs the commands with a copy of the generator, so that their draws change no later ones.
    "with-local-randomness", inputs = [COMMAND_BLOCK];
    /// Runs the commands without letting other agents of an `ask-concurrent` take turns.
    "without-interruption", inputs = [COMMAND_BLOCK];
    /// A word's spelling, as a string.
    "__symbol", inputs = [SYMBOL], result = STRING;
    /// The words in brackets, as a string.
    "__block", inputs = [CODE_BLOCK], result = STRING;
    /// A variable's kind of agent, index and name, as a list.
    "__reference", inputs = [REFERENCE], result = LIST;
}

/// How many times `repeat` is to run.
#[routine]
fn count_of_repeats(count: f64) -> Outcome<Integer> {
    whole(count).map(|count| Integer(count.max(0) as usize))
}

#[routine]
fn too_few_inputs(Integer(needed): Integer, Integer(given): Integer) -> Failure {
    check_input_count(needed, given).err().unwrap_or_else(|| Failure::error("the inputs were miscounted"))
}

#[routine(effects = DRAWS | WRITES_STATE)]
fn begin_local_randomness(world: &mut World) {
    world.begin_local_randomness();
}

#[routine(effects = DRAWS | WRITES_STATE)]
fn end_local_randomness(world: &mut World) {
    world.end_local_randomness();
}
