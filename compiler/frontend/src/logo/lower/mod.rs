//! Trees to IR.

mod calls;
mod nodes;
mod operators;

use std::sync::Arc;

use logoc_core::Types;
use logoc_ir::{Builder, Convention, FunctionId, Label, Linkage, LocalId, Module, Operation, ValueId};
use logoc_logo::machine::symbols::Symbol;
use logoc_logo::machine::variables::BIND_PRIVATES;
use logoc_logo::machine::workspace::{ProcedureId, Reliance, Workspace};
use rustc_hash::FxHashMap;

use super::analysis::Analysis;
use super::tree::{Function, Kind, Local, Node};

/// What the code around a node does with its value.
#[derive(Clone)]
enum Want {
    /// It must have one, for the procedure or primitive of this name.
    Value(Arc<str>),
    Nothing,
    /// Unset stands for none.
    Either,
}

#[derive(Clone, Copy)]
enum Slot {
    /// An input that is never assigned.
    Fixed(ValueId),
    Plain(LocalId),
    Dynamic(Symbol),
}

/// What must be undone on the way out of a list.
#[derive(Clone, Copy)]
enum Cleanup {
    Frame(ValueId),
    Binding(Symbol),
    Scope { depth: ValueId, changes_turtle: bool },
}

/// The function being lowered.
#[derive(Default)]
struct Current {
    index: usize,
    slots: Vec<Option<Slot>>,
    /// The list of lifted constants.
    lifted: Option<ValueId>,
    cleanups: Vec<Cleanup>,
    /// Each with what is wanted of it, and whether the function ends with it.
    blocks: Vec<(Label, Want, bool)>,
    tagged: Option<Label>,
    /// How a procedure calls itself at its end: the loop around its body, and the locals that hold its inputs.
    again: Option<(Label, Vec<LocalId>)>,
    /// The name at the current place.
    name: Arc<str>,
}

pub struct Lowering<'a> {
    builder: Builder,
    workspace: &'a Workspace,
    functions: &'a [Function],
    analysis: &'a Analysis,
    /// The sealed procedures that have been declared, and those whose bodies are still to come.
    direct: FxHashMap<usize, FunctionId>,
    waiting: Vec<usize>,
    /// The procedures that the code calls by name, and the names that it relies on.
    pub called_by_name: Vec<ProcedureId>,
    reliances: Vec<(ProcedureId, Reliance)>,
    current: Current,
}

/// The name in a module of the entry by which a procedure is called.
pub fn entry_name(procedure: ProcedureId) -> String {
    format!("procedure {}", procedure.0)
}

impl<'a> Lowering<'a> {
    pub fn new(workspace: &'a Workspace, functions: &'a [Function], analysis: &'a Analysis) -> Lowering<'a> {
        Lowering {
            builder: Builder::default(),
            workspace,
            functions,
            analysis,
            direct: FxHashMap::default(),
            waiting: Vec::new(),
            called_by_name: Vec::new(),
            reliances: Vec::new(),
            current: Current::default(),
        }
    }

    fn function(&self) -> &'a Function {
        &self.functions[self.current.index]
    }

    fn declare_uniform(&mut self, name: String, linkage: Linkage, parameters: usize) -> FunctionId {
        self.builder.declare(
            name,
            Convention::Uniform,
            linkage,
            &vec![Types::VALUE; parameters],
            Some(Types::VALUE),
        )
    }

    /// Lowers a function's body into the IR function that has been begun.
    fn body(
        &mut self,
        index: usize,
        arguments: &[ValueId],
        lifted: Option<ValueId>,
        want: &Want,
    ) -> Option<ValueId> {
        let function = &self.functions[index];
        self.reliances.extend(function.relied.iter().map(|&id| (id, Reliance::Title)));
        let slots = vec![None; function.variables.len()];
        let outer =
            std::mem::replace(&mut self.current, Current { index, slots, lifted, ..Current::default() });
        let Kind::Procedure(id) = function.kind else {
            function
                .parameters
                .iter()
                .zip(arguments)
                .for_each(|((it, _), &value)| self.current.slots[it.0] = Some(Slot::Fixed(value)));
            let result = self.lower(function.body.as_ref().unwrap_or(&Node::NOTHING), want, false);
            self.current = outer;
            return result;
        };
        let calls_itself =
            function.events.contains(&super::tree::Event::Calls(id)) && !function.facts.is_open;
        if calls_itself {
            let inputs =
                arguments.iter().map(|&value| self.builder.local_with(Types::VALUE, value)).collect();
            self.current.again = Some((self.builder.label(), inputs));
            self.builder.begin();
        }
        for (position, (parameter, default)) in function.parameters.iter().enumerate() {
            self.parameter(*parameter, position, arguments[position], default.as_ref());
        }
        if function.facts.has_privates {
            let id = self.builder.integer(id.0.into());
            self.builder.routine(&BIND_PRIVATES, &[id]);
        }
        self.output(function.body.as_ref().unwrap_or(&Node::NOTHING), Some(false));
        if let Some((label, _)) = self.current.again.take() {
            self.builder.end_loop(label);
            self.builder.emit(Operation::Unreachable, &[]);
        }
        self.current = outer;
        None
    }

    fn parameter(&mut self, parameter: Local, position: usize, argument: ValueId, default: Option<&Node>) {
        let variable = &self.function().variables[parameter.0];
        let held = self.current.again.as_ref().map(|(_, inputs)| inputs[position]);
        let is_plain = !variable.is_dynamic && default.is_none();
        match held {
            Some(local) if is_plain => self.current.slots[parameter.0] = Some(Slot::Plain(local)),
            None if is_plain && !variable.is_assigned => {
                self.current.slots[parameter.0] = Some(Slot::Fixed(argument))
            }
            _ => {
                let mut value = held.map_or(argument, |local| self.builder.get(local));
                if let Some(default) = default {
                    let is_missing = self.builder.is(value, Types::UNSET);
                    let want = Want::Value(self.function().name.as_str().into());
                    let computed = self.region(|lowering| lowering.lower(default, &want, false));
                    let given = self.builder.region(|builder| Some(builder.narrow(value, Types::ANY)));
                    value = self.builder.branch(is_missing, computed, given).unwrap_or(value);
                }
                self.declare(parameter, value);
            }
        }
    }

    /// Adds an entry that runs lines of the top level.
    pub fn lines(&mut self, name: String, lines: &[usize]) {
        let id = self.declare_uniform(name, Linkage::Exported, 0);
        self.builder.begin_function(id, "");
        lines.iter().for_each(|&line| _ = self.body(line, &[], None, &Want::Nothing));
        let nothing = self.unset();
        self.builder.end_function(Some(nothing));
    }

    /// Adds an entry that takes the lifted constants, and runs a late line or list.
    pub fn late(&mut self, name: String, function: usize) {
        let id = self.declare_uniform(name, Linkage::Exported, 1);
        let constants = self.builder.begin_function(id, "")[0];
        let constants = self.builder.narrow(constants, Types::LIST);
        let result = self.body(function, &[], Some(constants), &Want::Either);
        self.builder.end_function(result);
    }

    /// Adds the entry by which a procedure is called by name.
    pub fn export(&mut self, procedure: ProcedureId, index: usize) {
        let function = &self.functions[index];
        let id = self.declare_uniform(entry_name(procedure), Linkage::Exported, function.parameters.len());
        let arguments =
            self.builder.begin_function(id, if function.facts.is_open { &function.name } else { "" });
        let result = if function.facts.is_open {
            self.body(index, &arguments, None, &Want::Either)
        } else {
            let callee = self.direct(index);
            self.builder.emit(Operation::Call(callee), &arguments)
        };
        self.builder.end_function(result);
    }

    fn direct(&mut self, index: usize) -> FunctionId {
        if let Some(&known) = self.direct.get(&index) {
            return known;
        }
        let function = &self.functions[index];
        let convention =
            if self.analysis.is_mutually_recursive[index] { Convention::Tail } else { Convention::Direct };
        let (name, parameters) =
            (format!("{}#{index}", function.name), vec![Types::VALUE; function.parameters.len()]);
        let id = self.builder.declare(name, convention, Linkage::Internal, &parameters, Some(Types::VALUE));
        self.direct.insert(index, id);
        self.waiting.push(index);
        id
    }

    /// Lowers the sealed procedures that the entries need.
    pub fn complete(&mut self) {
        while let Some(index) = self.waiting.pop() {
            let function = &self.functions[index];
            if let Kind::Procedure(id) = function.kind {
                self.reliances.push((id, Reliance::Body));
            }
            let arguments = self.builder.begin_function(self.direct[&index], &function.name);
            let result = self.body(index, &arguments, None, &Want::Either);
            self.builder.end_function(result);
        }
    }

    pub fn finish(mut self) -> (Module, Vec<(ProcedureId, Reliance)>) {
        self.complete();
        (self.builder.module, self.reliances)
    }
}
