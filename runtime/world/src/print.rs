//! Values as text.

use logoc_core::heap::Printer;
use logoc_core::{Agent, Failure, LiveSet, Outcome, Types, Value, View, fail, limits, number};
use logoc_formats::spelling;

use crate::{AgentSet, Form, World};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// As `print` shows it.
    Plain,
    /// As `write` shows it, with strings in quotes.
    Readable,
    /// As an exported world holds it, with agents and agentsets in braces.
    Export,
    /// As an experiment's outputs hold it: agents as exported, and strings bare.
    Measured,
}

/// Why a value was left unfinished.
enum Cut {
    TooDeep,
    TooLong,
    Alarm(Failure),
}

struct Writer<'a> {
    world: &'a World,
    out: &'a mut String,
    style: Style,
    cut: Option<Cut>,
}

impl World {
    /// Appends a value's printed form. It fails once the alarm has gone off, which may have cut a walk or a comparison short.
    #[inline]
    pub fn write_value(&self, out: &mut String, value: &Value, style: Style) -> Outcome {
        self.context.poll()?;
        self.write_even_if_alarmed(out, value, style)
    }

    #[inline]
    fn write_even_if_alarmed(&self, out: &mut String, value: &Value, style: Style) -> Outcome {
        let mut writer = Writer { world: self, out, style, cut: None };
        writer.value(value);
        match writer.cut {
            None => Ok(()),
            Some(Cut::Alarm(failure)) => Err(failure),
            Some(Cut::TooDeep) => fail!("This value is nested too deeply to be printed, or contains itself."),
            Some(Cut::TooLong) => {
                fail!("This value's text is longer than the limit of {} bytes.", limits::TEXT_BYTES)
            }
        }
    }

    /// A value as `print` shows it, for a message or a label.
    pub fn display(&self, value: &Value) -> String {
        self.text_or_excerpt(value, Style::Plain)
    }

    /// A value as `write` shows it, for a message.
    pub fn readable(&self, value: &Value) -> String {
        self.text_or_excerpt(value, Style::Readable)
    }

    /// A value with its type, as in `the string "a"`.
    pub fn describe(&self, value: &Value) -> String {
        if value.is_nobody() {
            "NOBODY".to_owned()
        } else {
            format!("the {} {}", type_name(value), self.readable(value))
        }
    }

    fn text_or_excerpt(&self, value: &Value, style: Style) -> String {
        let mut text = String::new();
        match self.write_even_if_alarmed(&mut text, value, style) {
            Ok(()) => text,
            Err(_) => text.chars().take(100).chain("...".chars()).collect(),
        }
    }
}

/// What messages call the type of a value.
pub fn type_name(value: &Value) -> String {
    match value.view() {
        View::AgentSet => Types::AGENTSET.in_words(),
        View::Object(object) => object.kind().to_owned(),
        _ => value.types().in_words(),
    }
}

impl Printer for Writer<'_> {
    fn text(&mut self, text: &str) {
        self.out.push_str(text);
    }

    fn value(&mut self, value: &Value) {
        match value.view() {
            View::Number(value) => number::write(self.out, value),
            View::Boolean(truth) => self.text(if truth { "true" } else { "false" }),
            View::Text(text) if matches!(self.style, Style::Plain | Style::Measured) => self.text(text),
            View::Text(text) => spelling::write_string(self.out, text),
            View::Nobody | View::Unset => self.text("nobody"),
            View::Observer => self.text("observer"),
            View::Turtle(turtle) => self.agent(turtle.into()),
            View::Patch(patch) => self.agent(patch.into()),
            View::Link(link) => self.agent(link.into()),
            View::AgentSet => value.cast().into_iter().for_each(|set| self.agentset(set)),
            View::Closure(closure) => self.text(closure.source.as_str().unwrap_or_default()),
            View::List(_) | View::Object(_) if self.must_stop() => {}
            View::List(items) => self.list(items),
            View::Object(object) => {
                // Strings inside an object are always in quotes.
                let inner = if self.style == Style::Plain { Style::Readable } else { self.style };
                let outer = std::mem::replace(&mut self.style, inner);
                object.print(self);
                self.style = outer;
            }
        }
    }

    #[inline]
    fn must_stop(&mut self) -> bool {
        if self.world.context.stack_is_low() {
            self.cut = Some(Cut::TooDeep);
        } else if self.out.len() > limits::TEXT_BYTES {
            self.cut = Some(Cut::TooLong);
        } else if let Err(failure) = self.world.context.poll() {
            self.cut = Some(Cut::Alarm(failure));
        }
        self.cut.is_some()
    }

    fn exporting(&self) -> bool {
        matches!(self.style, Style::Export | Style::Measured)
    }
}

impl Writer<'_> {
    fn list(&mut self, items: &[Value]) {
        self.out.push('[');
        for (index, item) in items.iter().enumerate() {
            if self.must_stop() {
                return;
            }
            if index > 0 {
                self.out.push(' ');
            }
            self.value(item);
        }
        self.out.push(']');
    }

    fn agent(&mut self, agent: Agent) {
        if !self.world.is_alive(agent) {
            return self.text("nobody");
        }
        self.out.push(if self.exporting() { '{' } else { '(' });
        self.out.push_str(self.world.singular_name(self.world.breed_of(agent)));
        self.out.push(' ');
        self.identity(agent);
        self.out.push(if self.exporting() { '}' } else { ')' });
    }

    /// A who number, two coordinates, or the who numbers of two ends.
    fn identity(&mut self, agent: Agent) {
        let world = self.world;
        let who = |turtle| world.turtle(turtle).who;
        let of_patch = |patch| world.patch_center(patch);
        let pair = agent.link().map(|link| (who(world.link(link).end1), who(world.link(link).end2)));
        if let Some((first, second)) = pair.or(agent.patch().map(of_patch).map(|center| (center.x, center.y)))
        {
            number::write(self.out, first);
            self.out.push(' ');
            number::write(self.out, second);
        } else if let Some(turtle) = agent.turtle() {
            number::write(self.out, who(turtle));
        }
    }

    fn agentset(&mut self, set: &AgentSet) {
        let world = self.world;
        let all = match set.types() {
            Types::TURTLE_SET => LiveSet::TURTLES,
            Types::PATCH_SET => LiveSet::PATCHES,
            _ => LiveSet::LINKS,
        };
        match (set.form(), self.exporting()) {
            (Form::Live(live), false) => self.text(world.plural_name(live)),
            (Form::Live(live), true) => {
                self.out.extend([
                    if live == all { "{all-" } else { "{breed " },
                    world.plural_name(live),
                    "}",
                ]);
            }
            (Form::Snapshot(_), false) => {
                let count = world.count(set);
                let noun = if count == 1 { world.singular_name(all) } else { world.plural_name(all) };
                self.text(&format!("(agentset, {count} {noun})"));
            }
            (Form::Snapshot(snapshot), true) => {
                self.out.extend(["{", world.plural_name(all)]);
                world.living(snapshot).for_each(|member| self.member(member));
                self.out.push('}');
            }
        }
    }

    fn member(&mut self, agent: Agent) {
        self.out.push(' ');
        if agent.turtle().is_some() {
            return self.identity(agent);
        }
        self.out.push('[');
        self.identity(agent);
        if agent.link().is_some() {
            self.out.push(' ');
            self.agentset(&self.world.breed_of(agent).into());
        }
        self.out.push(']');
    }
}
