//! Code for the observer from outside the Code tab, as text and once compiled.

use std::ops::Range;
use std::sync::Arc;

use logoc_backend::Loaded;
use logoc_core::{Entry, Outcome, Types, Value};
use logoc_formats::model::Code;
use logoc_formats::{FileId, Span};
use logoc_frontend::netlogo::Reach;
use logoc_syntax::{Shape, Source};
use logoc_world::World;
use serde::{Deserialize, Serialize};

use crate::Place;

/// A step, a metric, an experiment's commands, an entry at the prompt.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Fragment {
    /// The file that errors name, and the line of it on which the text starts.
    pub name: Arc<str>,
    pub line: u32,
    pub text: Arc<str>,
    pub setting: Setting,
}

/// All that late code depends on but its text.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Setting {
    pub reporter: bool,
    /// The kind of agent that gave it to `run`. A fragment has none.
    pub runner: Option<Types>,
    /// The names of its inputs, and the types of those that have one type.
    pub names: Vec<String>,
    pub types: Vec<Types>,
    /// Whether its literals become inputs too. That is for code that may come again with others.
    pub lifts_literals: bool,
}

/// The machine code of one shape.
pub struct Unit {
    pub entry: Entry,
    /// `None` if it was compiled as part of the model.
    pub owner: Option<Arc<Loaded>>,
    pub origin: Origin,
}

/// What is known of the text that a unit was compiled from.
#[derive(Clone, Serialize, Deserialize)]
pub struct Origin {
    /// Its spans have this file, which no other unit's have.
    pub file: FileId,
    pub holes: Vec<Range<usize>>,
    pub reach: Reach,
}

/// A fragment that is ready to run.
#[derive(Clone)]
pub struct Step {
    pub source: Source,
    pub shape: Arc<Shape>,
    pub unit: Arc<Unit>,
}

impl Fragment {
    pub fn commands(name: impl Into<Arc<str>>, text: &str) -> Fragment {
        Fragment { name: name.into(), line: 1, text: text.into(), setting: Setting::default() }
    }

    pub fn reporter(name: impl Into<Arc<str>>, text: &str) -> Fragment {
        Fragment {
            setting: Setting { reporter: true, ..Setting::default() },
            ..Fragment::commands(name, text)
        }
    }

    /// For code that stands in the file called `name`.
    pub fn of(name: &str, code: &Code, reporter: bool) -> Fragment {
        let setting = Setting { reporter, ..Setting::default() };
        Fragment { name: name.into(), line: code.line.max(1), text: code.text.as_str().into(), setting }
    }

    pub fn source(&self) -> Source {
        Source { name: self.name.clone(), text: self.text.clone(), first_line: self.line }
    }
}

impl Step {
    /// Runs it as the observer. Commands give true if they end by `stop`.
    ///
    /// The world must be one of the model that gave this step, and the inputs those of its setting.
    pub fn call(&self, world: &mut World, inputs: Vec<Value>) -> Outcome<Value> {
        if let Some(owner) = self.unit.owner.as_ref().filter(|owner| owner.escapes()) {
            world.context.pin(&(owner.clone() as _));
        }
        let agents = [Value::OBSERVER, Value::NOBODY];
        if inputs.is_empty() && self.shape.literals.is_empty() {
            return self.unit.entry.call(world, &agents);
        }
        let literals = self.shape.literals.iter().map(Value::from);
        self.unit.entry.call(world, &agents.into_iter().chain(inputs).chain(literals).collect::<Vec<_>>())
    }

    /// Runs a reporter so that measuring does not change the run: its draws come from a copy of the generator.
    pub fn peek(&self, world: &mut World, inputs: Vec<Value>) -> Outcome<Value> {
        world.begin_local_randomness();
        let value = self.call(world, inputs);
        world.end_local_randomness();
        value
    }

    /// The place in this text that a span of its code stands for. The code may be from a text with other literals.
    pub fn locate(&self, span: Span) -> Option<Place> {
        let Origin { file, holes, .. } = &self.unit.origin;
        let translate =
            |offset: u32| self.shape.translate(offset as usize, holes).min(self.source.text.len());
        (span.file == *file)
            .then(|| Place::new(self.source.clone(), translate(span.start)..translate(span.end)))
    }
}
