//! Running the setup and update code of plots and pens.

use logoc_core::{Entry, Failure, Outcome, Status, Value};

use crate::World;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stage {
    Setup,
    Update,
}

/// A piece of plot code, compiled for the observer. It returns true if it ends by `stop`.
#[derive(Clone, Copy)]
pub struct PlotCode {
    pub stage: Stage,
    pub plot: usize,
    /// `None` for the plot's own code.
    pub pen: Option<usize>,
    pub entry: Entry,
}

impl World {
    pub fn set_plot_code(&mut self, mut code: Vec<PlotCode>) {
        code.sort_by_key(|piece| (piece.stage, piece.plot, piece.pen));
        self.plots.code = code.into();
    }

    pub fn setup_plots(&mut self) -> Outcome {
        self.run_plot_code(Stage::Setup)
    }

    pub fn update_plots(&mut self) -> Outcome {
        self.run_plot_code(Stage::Update)
    }

    fn run_plot_code(&mut self, stage: Stage) -> Outcome {
        let code = self.plots.code.clone();
        let (setup, update) = code.split_at(code.partition_point(|piece| piece.stage == Stage::Setup));
        let pieces = if stage == Stage::Setup { setup } else { update };
        if pieces.is_empty() {
            return Ok(());
        }
        // Plot code that plot code runs finds its generator in use already.
        let (current, generator) = (self.plots.current, self.plot_generator.take());
        let is_outermost = generator.map(|generator| self.displace_generator(generator)).is_some();
        let outcome = pieces
            .chunk_by(|first, second| first.plot == second.plot)
            .try_for_each(|plot| self.run_plot(plot));
        if is_outermost {
            self.plot_generator = self.restore_generator();
        }
        self.plots.current = current;
        outcome
    }

    fn run_plot(&mut self, pieces: &[PlotCode]) -> Outcome {
        let plot = pieces[0].plot;
        self.plots.current = plot;
        if pieces[0].pen.is_none() && self.stops(pieces[0].entry)? {
            return Ok(());
        }
        let current_pen = self.plots.all[plot].current_pen;
        for piece in pieces {
            if let Some(pen) = piece.pen {
                self.plots.all[plot].current_pen = pen;
                self.stops(piece.entry)?;
            }
        }
        let plot = &mut self.plots.all[plot];
        plot.current_pen = if current_pen < plot.pens.len() { current_pen } else { 0 };
        Ok(())
    }

    /// A runtime error ends only the piece of code that it arises in, and NetLogo says nothing of it.
    fn stops(&mut self, entry: Entry) -> Outcome<bool> {
        match entry.call(self, &[Value::OBSERVER, Value::NOBODY]) {
            Ok(result) => Ok(result.as_boolean() == Some(true)),
            Err(Failure::Unwind(Status::Stop)) => Ok(true),
            Err(failure) if failure.status() == Status::Error => Ok(false),
            Err(failure) => Err(failure),
        }
    }
}
