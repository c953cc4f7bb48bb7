//! What a model does when it is given no step: `setup`, then `go` until it stops.

use logoc_formats::model::{ButtonAgent, WidgetKind};

use super::compile::CompiledModel;
use super::session::ModelSession;
use super::step::{Fragment, Step};
use crate::error::{Error, Result, unplaced};
use crate::progress::Progress;
use crate::{Ending, Job, RunOptions};

pub struct DefaultJob {
    setup: Step,
    /// `None` if it is to run no times.
    go: Option<Step>,
    ticks: Option<u64>,
    is_seeded: bool,
    quiet: bool,
}

pub fn fragments() -> [Fragment; 2] {
    ["setup", "go"].map(|name| Fragment::commands("<default job>", name))
}

pub fn prepare(model: &CompiledModel, job: &Job, options: &RunOptions) -> Result<DefaultJob> {
    let [setup, go] = fragments();
    let step = |fragment: &Fragment| model.step(fragment).map_err(|_| refusal(model, fragment));
    let (setup, go) = (step(&setup)?, (job.ticks != Some(0)).then(|| step(&go)).transpose()?);
    Ok(DefaultJob { setup, go, ticks: job.ticks, is_seeded: options.seed.is_some(), quiet: job.quiet })
}

/// For a model that lacks one of the procedures. It says what the buttons do instead.
fn refusal(model: &CompiledModel, missing: &Fragment) -> Error {
    let message =
        format!("the model has no procedure `{}` that the observer can run without inputs", missing.text);
    let mut error = Error::refused(message).with_help("say what to run with -e CODE, once for each step");
    for widget in &model.model().widgets {
        let WidgetKind::Button(button) = &widget.kind else { continue };
        let code = button.code.text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let runner = match button.agent {
            ButtonAgent::Observer => "",
            ButtonAgent::Turtles => " for each turtle",
            ButtonAgent::Patches => " for each patch",
            ButtonAgent::Links => " for each link",
        };
        let kind = if button.forever { "a forever button" } else { "a button" };
        error = error.with_help(format!("{kind} runs `{code}`{runner}"));
    }
    error
}

impl DefaultJob {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        [&self.setup].into_iter().chain(&self.go)
    }

    pub fn run(self, session: &mut ModelSession) -> Result {
        let notes = [
            (!self.is_seeded)
                .then(|| format!("note: the seed is {0}; --seed {0} repeats this run", session.seed)),
            self.ticks.is_none().then(|| "note: running until `go` stops; --ticks N sets a limit".to_owned()),
        ];
        for note in notes.into_iter().flatten().filter(|_| !self.quiet) {
            session.world.context.console.note(&note).map_err(unplaced)?;
        }
        session.set_up(&self.setup)?;
        let Some(go) = &self.go else { return Ok(()) };
        let progress =
            Progress::new(session.world.context.console.host(), "ticks", (0, self.ticks), self.quiet);
        for _ in 0..self.ticks.unwrap_or(u64::MAX) {
            if session.call(go, Vec::new())? == Ending::Stopped {
                break;
            }
            session.world.context.poll().map_err(|failure| session.explain(failure, None))?;
            progress.advance();
        }
        Ok(())
    }
}
