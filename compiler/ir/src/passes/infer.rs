//! Whole-program types, for values, locals, variables, parameters and results.
//!
//! ```text
//! before                        after
//! global energy: any            global energy: number
//! ..                            ..
//! v0: number = 5.0              v0: number = 5.0
//! store energy v0               store energy v0
//! v1: any = load energy         v1: number = load energy
//! v2: boolean = is number v1    v2: boolean = is number v1
//! if v2 {                       if v2 {
//!   ..                            ..
//! } {                           } {
//!   v3: string = "no number"      unreachable
//!   routine print v3            }
//! }
//! ```
//!
//! Everything starts with no type at all and gains those that can flow into it, until nothing changes. Code counts
//! only once control can reach it, so a branch for a type that never arrives adds nothing, and is cut off at the
//! end.

use super::prune;
use crate::*;
use logoc_core::value::tag;
use logoc_core::{Effects, Types};
use rustc_hash::{FxHashMap, FxHashSet};

/// Which values a boolean may have.
const MAY_BE_FALSE: u8 = 1;
const MAY_BE_TRUE: u8 = 2;
const EITHER: u8 = MAY_BE_FALSE | MAY_BE_TRUE;

/// How many first calls are followed within one another. The next round takes up the rest.
const DEEPEST_DESCENT: usize = 8;

/// What has been found for one function.
struct Facts {
    reached: bool,
    values: Vec<Types>,
    truths: Vec<u8>,
    locals: Vec<Types>,
    result: Types,
    /// The variable that a value was loaded from.
    sources: FxHashMap<ValueId, VariableId>,
}

struct Inference<'a> {
    module: &'a Module,
    functions: Vec<Facts>,
    variables: Vec<Types>,
    /// For each variable, those that it is copied to, and the types that the copy can have.
    copies: FxHashMap<VariableId, FxHashSet<(VariableId, Types)>>,
    open: bool,
    changed: bool,
    current: FunctionId,
    /// For each label of the current function: whether a `Break` is reached, and what it brings.
    breaks: Vec<Option<Types>>,
    depth: usize,
}

pub fn run(module: &mut Module) {
    let facts = |function: &Function| Facts {
        reached: function.linkage == Linkage::Exported,
        values: vec![Types::NONE; function.values.len()],
        truths: vec![0; function.values.len()],
        locals: vec![Types::NONE; function.locals.len()],
        result: Types::NONE,
        sources: FxHashMap::default(),
    };
    let mut inference = Inference {
        module,
        functions: module.functions.iter().map(facts).collect(),
        variables: module.variables.iter().map(|variable| variable.given).collect(),
        copies: FxHashMap::default(),
        open: module.open,
        changed: true,
        current: FunctionId(0),
        breaks: Vec::new(),
        depth: 0,
    };
    let mut order = prune::callees_first(module);
    while std::mem::take(&mut inference.changed) {
        // Arguments flow one way and results the other.
        order.reverse();
        order.iter().for_each(|&function| inference.function(function));
    }

    let Inference { functions, variables, open, .. } = inference;
    module.open = open;
    if !open {
        module.variables.iter_mut().zip(variables).for_each(|(variable, types)| variable.types = types);
    }
    for (function, facts) in module.functions.iter_mut().zip(functions) {
        if function.has_body() && facts.reached {
            cut_unreached(&mut function.body, &facts);
            function.result = function.result.map(|_| facts.result);
            (function.values, function.locals) = (facts.values, facts.locals);
        }
    }
    prune::run(module);
}

fn grow(known: &mut Types, more: Types, changed: &mut bool) {
    *changed |= !more.within(*known);
    *known |= more;
}

impl Inference<'_> {
    fn facts(&self) -> &Facts {
        &self.functions[self.current.index()]
    }

    fn types(&self, value: ValueId) -> Types {
        self.facts().values[value.index()]
    }

    fn define(&mut self, function: FunctionId, value: ValueId, types: Types, truth: u8) {
        let facts = &mut self.functions[function.index()];
        grow(&mut facts.values[value.index()], types & self.module[function].types(value), &mut self.changed);
        self.changed |= truth & !facts.truths[value.index()] != 0;
        facts.truths[value.index()] |= truth;
    }

    fn function(&mut self, id: FunctionId) {
        let function = &self.module[id];
        if !function.has_body() || !self.functions[id.index()].reached {
            return;
        }
        (self.current, self.breaks) = (id, vec![None; function.labels as usize]);
        if self.open || function.linkage == Linkage::Exported || function.convention == Convention::Uniform {
            function
                .parameters
                .iter()
                .for_each(|&parameter| self.define(id, parameter, function.types(parameter), EITHER));
        }
        if let Some(types) = self.region(&function.body) {
            self.returns(types);
        }
    }

    fn returns(&mut self, types: Types) {
        grow(&mut self.functions[self.current.index()].result, types, &mut self.changed);
    }

    /// New types go straight on to the variables that are copies. A chain of them would take a round for each.
    fn store(&mut self, variable: VariableId, value: ValueId) {
        if let Some(&source) = self.facts().sources.get(&value) {
            self.copies.entry(source).or_default().insert((variable, self.module[self.current].types(value)));
        }
        let (mut next, mut worklist) = (Some((variable, self.types(value))), Vec::new());
        while let Some((variable, types)) = next {
            if !types.within(self.variables[variable.index()]) {
                grow(&mut self.variables[variable.index()], types, &mut self.changed);
                let copies = self.copies.get(&variable).into_iter().flatten();
                worklist.extend(copies.map(|&(copy, possible)| (copy, types & possible)));
            }
            next = worklist.pop();
        }
    }

    fn reach(&mut self, function: FunctionId) {
        self.changed |= !std::mem::replace(&mut self.functions[function.index()].reached, true);
    }

    /// What the region yields, if control reaches its end.
    fn region(&mut self, region: &Region) -> Option<Types> {
        for instruction in &region.instructions {
            let (types, truth) = self.instruction(instruction)?;
            if let Some(result) = instruction.result {
                self.define(self.current, result, types, truth);
                if self.types(result).is_empty() {
                    return None;
                }
            }
        }
        Some(region.result.map_or(Types::NONE, |result| self.types(result)))
    }

    fn call(&mut self, id: FunctionId, arguments: &[ValueId]) -> Types {
        let callee = &self.module[id];
        if !callee.has_body() {
            return callee.result.unwrap_or_default();
        }
        let is_first_call = !self.functions[id.index()].reached;
        self.reach(id);
        for (&parameter, &argument) in callee.parameters.iter().zip(arguments) {
            self.define(id, parameter, self.types(argument), EITHER);
        }
        // The caller cannot go on without a result, and waiting would cost a round of the whole module for each call.
        if is_first_call && self.depth < DEEPEST_DESCENT {
            let caller = (self.current, std::mem::take(&mut self.breaks));
            self.depth += 1;
            self.function(id);
            self.depth -= 1;
            (self.current, self.breaks) = caller;
        }
        self.functions[id.index()].result
    }

    /// The result's types and truth, if control can go on.
    fn instruction(&mut self, instruction: &Instruction) -> Option<(Types, u8)> {
        let Instruction { operation, inputs, regions, .. } = instruction;
        let either =
            |one: Option<Types>, other: Option<Types>| one.into_iter().chain(other).reduce(Types::or);
        let truth_of = |index: usize| self.facts().truths[inputs[index].index()];
        let mut truth = EITHER;
        let types = match *operation {
            Operation::If { .. } => {
                let possible = truth_of(0);
                let then = if possible & MAY_BE_TRUE != 0 { self.region(&regions[0]) } else { None };
                either(then, if possible & MAY_BE_FALSE != 0 { self.region(&regions[1]) } else { None })?
            }
            Operation::Try(_) => {
                regions[1]
                    .parameter
                    .iter()
                    .for_each(|&status| self.define(self.current, status, Types::INTEGER, 0));
                either(self.region(&regions[0]), self.region(&regions[1]))?
            }
            Operation::Block(label) => either(self.region(&regions[0]), self.breaks[label.index()])?,
            Operation::Loop(label) => {
                self.region(&regions[0]);
                self.breaks[label.index()]?
            }
            Operation::Break(label) => {
                let brought = inputs.first().map_or(Types::NONE, |&value| self.types(value));
                self.breaks[label.index()] = either(self.breaks[label.index()], Some(brought));
                return None;
            }
            Operation::Return => {
                inputs.iter().for_each(|&value| self.returns(self.types(value)));
                return None;
            }
            Operation::TailCall(callee) => {
                let result = self.call(callee, inputs);
                self.returns(result);
                return None;
            }
            Operation::Call(callee) => self.call(callee, inputs),
            Operation::Load(Place::Local(local)) => self.facts().locals[local.index()],
            Operation::Load(Place::Variable(variable)) if !self.open => {
                let sources = &mut self.functions[self.current.index()].sources;
                sources.extend(instruction.result.map(|result| (result, variable)));
                self.variables[variable.index()]
            }
            Operation::Store(place) => {
                let stored = self.types(inputs[inputs.len() - 1]);
                match place {
                    Place::Local(local) => {
                        grow(
                            &mut self.functions[self.current.index()].locals[local.index()],
                            stored,
                            &mut self.changed,
                        );
                    }
                    Place::Variable(variable) => self.store(variable, inputs[inputs.len() - 1]),
                    Place::Memory { .. } => {}
                }
                Types::NONE
            }
            _ => {
                truth = self.truth(instruction);
                self.visit_plain(instruction);
                let input = |index: usize| self.types(inputs[index]);
                self.module.result_types(&self.module[self.current], *operation, &input).unwrap_or_default()
            }
        };
        (!instruction.diverges()).then_some((types, truth))
    }

    fn visit_plain(&mut self, instruction: &Instruction) {
        match instruction.operation {
            Operation::MakeClosure { function, .. } => self.reach(function),
            Operation::Routine(routine) | Operation::Spread(routine)
                if routine.effects.meets(Effects::OPENS_PROGRAM) =>
            {
                self.changed |= !std::mem::replace(&mut self.open, true);
            }
            Operation::Agent(operation) if operation.is_loop() => {
                let body = &instruction.regions[0];
                let members = operation.parameter_types(self.types(instruction.inputs[0]));
                body.parameter.iter().for_each(|&member| self.define(self.current, member, members, 0));
                self.region(body);
            }
            _ => {}
        }
    }

    fn truth(&self, instruction: &Instruction) -> u8 {
        let input = |index: usize| self.facts().truths[instruction.inputs[index].index()];
        let when = |possible: bool, bit: u8| if possible { bit } else { 0 };
        match instruction.operation {
            Operation::Immediate(tag::TRUE) => MAY_BE_TRUE,
            Operation::Immediate(tag::FALSE) => MAY_BE_FALSE,
            Operation::Is(wanted) => {
                let types = self.types(instruction.inputs[0]);
                when(types.meets(wanted), MAY_BE_TRUE) | when(!types.within(wanted), MAY_BE_FALSE)
            }
            Operation::Unary(Unary::Not) => when(input(0) & MAY_BE_FALSE != 0, MAY_BE_TRUE) | input(0) >> 1,
            Operation::Binary(Binary::And) => {
                input(0) & input(1) & MAY_BE_TRUE | (input(0) | input(1)) & MAY_BE_FALSE
            }
            Operation::Binary(Binary::Or) => {
                input(0) & input(1) & MAY_BE_FALSE | (input(0) | input(1)) & MAY_BE_TRUE
            }
            _ => EITHER,
        }
    }
}

fn unreachable(site: SiteId) -> Instruction {
    Instruction::plain(Operation::Unreachable, &[], site)
}

/// Ends each region where inference stopped following it. Gives whether control reaches the region's end.
fn cut_unreached(region: &mut Region, facts: &Facts) -> bool {
    let goes_on = |instruction: &mut Instruction| {
        let mut ends = Vec::new();
        for (index, inner) in instruction.regions.iter_mut().enumerate() {
            let taken = match instruction.operation {
                Operation::If { .. } => {
                    facts.truths[instruction.inputs[0].index()] & [MAY_BE_TRUE, MAY_BE_FALSE][index] != 0
                }
                _ => true,
            };
            if !taken {
                *inner = Region { instructions: vec![unreachable(instruction.site)], ..Region::default() };
            }
            ends.push(cut_unreached(inner, facts));
        }
        let is_left = |label| {
            instruction.regions[0]
                .any(&mut |inner| matches!(inner.operation, Operation::Break(target) if target == label))
        };
        let completes = match instruction.operation {
            Operation::Block(label) => ends[0] || is_left(label),
            Operation::Loop(label) => is_left(label),
            _ => !instruction.diverges(),
        };
        completes && instruction.result.is_none_or(|result| !facts.values[result.index()].is_empty())
    };
    let Some(last) = region.instructions.iter_mut().map(goes_on).position(|goes_on| !goes_on) else {
        return true;
    };
    region.instructions.truncate(last + 1);
    region.result = None;
    if !region.diverges() {
        region.instructions.push(unreachable(region.instructions[last].site));
    }
    false
}
