//! What would need someone at the screen. Questions go to the host, and the mouse is its.

use logoc_core::host::Mouse;
use logoc_core::{Agent, Context, Failure, List, Outcome, Value, fail, primitive, routine};
use logoc_world::World;

use super::io::print_to_standard_error;

logoc_core::category!(NetLogo, "interface");

const NOBODY_TO_ASK: &str = "You can't get user input headless.";

#[routine(effects = READS_STATE)]
fn require_user(context: &Context) -> Outcome {
    if !context.console.host().can_ask() {
        fail!("{NOBODY_TO_ASK}");
    }
    Ok(())
}

/// Asks until `understand` accepts the answer.
fn ask<T>(world: &mut World, question: &str, understand: impl Fn(&str) -> Option<T>) -> Outcome<T> {
    let unanswered = || Failure::error(format!("{NOBODY_TO_ASK} The question was: {question}"));
    require_user(&world.context).map_err(|_| unanswered())?;
    loop {
        world.context.console.flush()?;
        let answer = world.context.console.host().ask(question).ok_or_else(unanswered)?;
        world.context.poll()?;
        if let Some(understood) = understand(&answer) {
            return Ok(understood);
        }
    }
}

/// An empty answer cancels, which gives false.
fn ask_for_path(
    world: &mut World,
    what: &str,
    ending: &str,
    is_fit: fn(&std::path::Path) -> bool,
) -> Outcome<Value> {
    ask(world, &format!("Name {what}, or nothing to cancel."), |answer| {
        let Ok(path) = std::path::absolute(answer.trim()) else { return Some(Value::FALSE) };
        is_fit(&path).then(|| format!("{}{ending}", path.display().to_string().trim_end_matches('/')).into())
    })
}

/// Asks for a folder, and reports its path, or false if the user cancels.
#[primitive("user-directory", result = STRING | BOOLEAN, effects = READS_STATE | WRITES_STATE)]
fn user_directory(world: &mut World) -> Outcome<Value> {
    ask_for_path(world, "a folder", "/", std::path::Path::is_dir)
}

/// Asks for a file that exists, and reports its path, or false if the user cancels.
#[primitive("user-file", result = STRING | BOOLEAN, effects = READS_STATE | WRITES_STATE)]
fn user_file(world: &mut World) -> Outcome<Value> {
    ask_for_path(world, "a file that exists", "", std::path::Path::is_file)
}

/// Asks where to make a file, and reports its path, or false if the user cancels.
#[primitive("user-new-file", result = STRING | BOOLEAN, effects = READS_STATE | WRITES_STATE)]
fn user_new_file(world: &mut World) -> Outcome<Value> {
    ask_for_path(world, "a file to write", "", |path| !path.is_dir())
}

/// Asks a question, and reports the line that the user types.
#[primitive("user-input", effects = READS | WRITES_STATE)]
fn user_input(world: &mut World, question: &Value) -> Outcome<String> {
    ask(world, &world.display(question), |answer| Some(answer.to_owned()))
}

/// Asks the user to pick an item of a list, and reports it.
#[primitive("user-one-of", effects = READS | WRITES_STATE)]
fn user_one_of(world: &mut World, question: &Value, choices: &List) -> Outcome<Value> {
    if choices.is_empty() {
        fail!("List is empty.");
    }
    let mut question = world.display(question);
    for (index, choice) in choices.iter().enumerate() {
        question += &format!(" ({}) {}", index + 1, world.display(choice));
    }
    ask(world, &question, |answer| choices.get(answer.trim().parse::<usize>().ok()?.checked_sub(1)?).cloned())
}

/// Asks a question, and reports whether the answer is yes.
#[primitive("user-yes-or-no?", effects = READS | WRITES_STATE, prechecks = [(0, &REQUIRE_USER)])]
fn user_yes_or_no(world: &mut World, question: &Value) -> Outcome<bool> {
    let question = world.display(question) + " (yes or no)";
    ask(world, &question, |answer| match answer.trim().to_lowercase().as_str() {
        "y" | "yes" => Some(true),
        "n" | "no" => Some(false),
        _ => None,
    })
}

/// Prints a message to standard error.
#[primitive("user-message", effects = READS | WRITES_STATE)]
fn user_message(world: &mut World, message: &Value) -> Outcome {
    print_to_standard_error(world, message)
}

/// Prints an agent's variables to standard error.
#[primitive("inspect", effects = READS | WRITES_STATE)]
fn inspect(world: &mut World, agent: Agent) -> Outcome {
    world.require_alive(agent)?;
    let mut text = world.display(&agent.into());
    for (name, value) in super::export::variables(world, agent) {
        text += &format!("\n  {name}: {}", world.readable(value));
    }
    world.context.console.note(&text)
}

/// Does nothing, as there is no window on the agent to close.
#[primitive("stop-inspecting", effects = PURE)]
fn stop_inspecting(_agent: Agent) {}

/// Does nothing, as there are no windows on agents to close.
#[primitive("stop-inspecting-dead-agents", effects = PURE)]
fn stop_inspecting_dead_agents() {}

/// Does nothing, as nobody is listening.
#[primitive("beep", effects = PURE)]
fn beep() {}

/// Does nothing, as there is no view on a screen to update.
#[primitive("display", effects = PURE, ends_turn = true)]
fn display() {}

/// Does nothing, as there is no view on a screen to freeze.
#[primitive("no-display", effects = PURE)]
fn no_display() {}

fn mouse(context: &Context) -> Mouse {
    let (mouse, finite) =
        (context.console.host().mouse(), |number: f64| if number.is_finite() { number } else { 0.0 });
    Mouse { x: finite(mouse.x), y: finite(mouse.y), ..mouse }
}

/// Whether the mouse button is pressed. The command has no mouse, so there it is false.
#[primitive("mouse-down?", effects = READS_STATE)]
fn is_mouse_down(context: &Context) -> bool {
    mouse(context).is_down
}

/// Whether the mouse is in the view. The command has no mouse, so there it is false.
#[primitive("mouse-inside?", effects = READS_STATE)]
fn is_mouse_inside(context: &Context) -> bool {
    mouse(context).is_inside
}

/// The x coordinate of the mouse. The command has no mouse, so there it is 0.
#[primitive("mouse-xcor", effects = READS_STATE)]
fn mouse_xcor(context: &Context) -> f64 {
    mouse(context).x
}

/// The y coordinate of the mouse. The command has no mouse, so there it is 0.
#[primitive("mouse-ycor", effects = READS_STATE)]
fn mouse_ycor(context: &Context) -> f64 {
    mouse(context).y
}
