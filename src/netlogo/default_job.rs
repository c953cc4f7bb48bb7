//! What a model does when it is given no step: `setup`, then `go` until it stops.

use logoc_formats::model::{ButtonAgent, WidgetKind};

use super::Runnable;
use super::checked::Fragment;
use super::session::ModelSession;
use crate::arguments::Job;
use crate::exit::{Exit, Result};
use crate::job::unplaced;
use crate::progress::Progress;

pub fn fragments() -> [Fragment; 2] {
    ["setup", "go"].map(|name| Fragment::commands("<default job>", name))
}

/// Refuses a model that lacks the procedures, and says what its buttons do instead.
pub fn check(model: &Runnable, job: &Job) -> Result {
    let needed = if job.ticks == Some(0) { 1 } else { 2 };
    let fragments = fragments();
    let Some(missing) = fragments[..needed].iter().find(|fragment| model.compiled.entry(fragment).is_err())
    else {
        return Ok(());
    };
    let message =
        format!("the model has no procedure `{}` that the observer can run without inputs", missing.text);
    let mut exit = Exit::refused(message).with_help("say what to run with -e CODE, once for each step");
    for widget in &model.compiled.model().widgets {
        let WidgetKind::Button(button) = &widget.kind else { continue };
        let code = button.code.text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let runner = match button.agent {
            ButtonAgent::Observer => "",
            ButtonAgent::Turtles => " for each turtle",
            ButtonAgent::Patches => " for each patch",
            ButtonAgent::Links => " for each link",
        };
        let kind = if button.forever { "a forever button" } else { "a button" };
        exit = exit.with_help(format!("{kind} runs `{code}`{runner}"));
    }
    Err(exit)
}

pub fn run(session: &mut ModelSession) -> Result {
    let (job, compiled, [setup, go]) = (session.job, &session.model.compiled, fragments());
    let notes = [
        job.seed
            .is_none()
            .then(|| format!("note: the seed is {0}; --seed {0} repeats this run", session.seed)),
        job.ticks.is_none().then(|| "note: running until `go` stops; --ticks N sets a limit".to_owned()),
    ];
    for note in notes.into_iter().flatten().filter(|_| !job.quiet) {
        session.world.context.console.note(&note).map_err(unplaced)?;
    }
    session.set_up(compiled.entry(&setup)?)?;
    if job.ticks == Some(0) {
        return Ok(());
    }
    let (go, progress) = (compiled.entry(&go)?, Progress::new(job.ticks, "ticks", job.quiet));
    progress.share_terminal_with(&mut session.world.context);
    for _ in 0..job.ticks.unwrap_or(u64::MAX) {
        if session.call(go)?.as_boolean() == Some(true) {
            break;
        }
        session.world.context.poll().map_err(|failure| session.explain(failure))?;
        progress.advance(1);
    }
    Ok(())
}
