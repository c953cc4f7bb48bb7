//! Finds how large each number can be, and removes the checks for overflow that cannot fail.
//!
//! ```text
//! before                      after
//! v0: number = load energy    v0: number = load energy
//! v1: number = 1.0            v1: number = 1.0
//! v2: number = add v0 v1      v2: number = add v0 v1
//! finite v2
//! store energy v2             store energy v2
//! ```
//!
//! `energy` is finite if all that is ever stored there is, and the greatest number plus one rounds to itself.
//!
//! A routine can bring an infinity into a program, so a number is finite only if that is proved. Variables, locals,
//! parameters and results are assumed to be so until something unproved flows into them.

use crate::*;
use logoc_core::Types;
use logoc_core::declaration::Range;
use rustc_hash::FxHashMap;

/// The bound of a number that may be infinite, or no number at all.
const UNBOUNDED: f64 = f64::INFINITY;

/// An unproved number moves one step each round. After so many the proof is given up, and the checks stay.
const MOST_ROUNDS: usize = 100;

/// Settles which variables, parameters and results are always finite. Code that is compiled later must keep to that.
pub fn run(module: &mut Module) {
    if !module.checks_overflow {
        return;
    }
    let open = module.open;
    let is_guarded =
        |variable: &Variable| matches!(variable.storage, Storage::Agent(field) if field.is_guarded());
    for variable in module.variables.iter_mut().filter(|variable| open && !is_guarded(variable)) {
        variable.bound = UNBOUNDED;
    }
    for function in module.functions.iter_mut().filter(|function| function.has_body()) {
        let sees_its_callers =
            !open && function.linkage == Linkage::Internal && function.convention != Convention::Uniform;
        function.finite =
            Finiteness { parameters: vec![sees_its_callers; function.parameters.len()], result: true };
    }
    let order = super::callees_first(module);
    for _ in 0..MOST_ROUNDS {
        let (mut unproved, mut needed_checks) = (Vec::new(), Vec::new());
        for &id in &order {
            let ranges = Ranges::of(module, id);
            unproved.extend(ranges.unproved);
            needed_checks.push(ranges.needed_checks);
        }
        if unproved.is_empty() {
            for (&id, is_needed) in order.iter().zip(needed_checks) {
                remove_checks(&mut module[id].body, &mut is_needed.into_iter());
            }
            return;
        }
        for assumption in unproved {
            match assumption {
                Assumption::Variable(variable) => module.variables[variable.index()].bound = UNBOUNDED,
                Assumption::Parameter(id, index) => module[id].finite.parameters[index] = false,
                Assumption::Result(id) => module[id].finite.result = false,
            }
        }
    }
    module.variables.iter_mut().for_each(|variable| variable.bound = UNBOUNDED);
    for function in module.functions.iter_mut().filter(|function| function.has_body()) {
        function.finite = Finiteness::default();
    }
    run_within_functions(module);
}

/// Removes the checks that what `run` settled, and each function's own code, make needless.
pub fn run_within_functions(module: &mut Module) {
    for id in module.function_ids().filter(|_| module.checks_overflow).collect::<Vec<_>>() {
        let mut is_needed = Ranges::of(module, id).needed_checks.into_iter();
        remove_checks(&mut module[id].body, &mut is_needed);
    }
}

fn remove_checks(region: &mut Region, is_needed: &mut impl Iterator<Item = bool>) {
    region.instructions.retain_mut(|instruction| {
        instruction.regions.iter_mut().for_each(|inner| remove_checks(inner, is_needed));
        !matches!(instruction.operation, Operation::Finite(_)) || is_needed.next() != Some(false)
    });
}

/// That something which carries numbers from one function to another is always finite.
#[derive(Clone, Copy)]
enum Assumption {
    Variable(VariableId),
    Parameter(FunctionId, usize),
    Result(FunctionId),
}

/// The bounds of the values of one function, found by a walk through it.
struct Ranges<'a> {
    module: &'a Module,
    id: FunctionId,
    /// No number that a value can be has a greater magnitude.
    bounds: Vec<f64>,
    /// The values that a check has shown to be finite, which holds until the end of its region.
    checked: Vec<ValueId>,
    /// The magnitudes of the constants.
    constants: FxHashMap<ValueId, f64>,
    /// What the breaks so far bring to each label.
    breaks: FxHashMap<Label, f64>,
    finite_locals: Vec<bool>,
    /// Whether a local has turned out not to be finite, so that the walk must be made again.
    is_stale: bool,
    /// The assumptions that it breaks, by passing on a number that may not be finite.
    unproved: Vec<Assumption>,
    /// For each check, in order.
    needed_checks: Vec<bool>,
}

fn bound_of(is_finite: bool) -> f64 {
    if is_finite { f64::MAX } else { UNBOUNDED }
}

impl<'a> Ranges<'a> {
    fn of(module: &'a Module, id: FunctionId) -> Ranges<'a> {
        let function = &module[id];
        let mut ranges = Ranges {
            module,
            id,
            bounds: vec![UNBOUNDED; function.values.len()],
            checked: Vec::new(),
            constants: FxHashMap::default(),
            breaks: FxHashMap::default(),
            finite_locals: vec![true; function.locals.len()],
            is_stale: true,
            unproved: Vec::new(),
            needed_checks: Vec::new(),
        };
        for (parameter, &is_finite) in function.parameters.iter().zip(&function.finite.parameters) {
            ranges.bounds[parameter.index()] = bound_of(is_finite);
        }
        while std::mem::take(&mut ranges.is_stale) {
            ranges.needed_checks.clear();
            let result = ranges.region(&function.body);
            ranges.give(Assumption::Result(id), result);
        }
        ranges
    }

    fn bound(&self, value: ValueId) -> f64 {
        if self.module[self.id].types(value).meets(Types::NUMBER) { self.bounds[value.index()] } else { 0.0 }
    }

    fn assumed(&self, assumption: Assumption) -> f64 {
        match assumption {
            Assumption::Variable(variable) => self.module[variable].bound,
            Assumption::Parameter(id, index) => {
                bound_of(self.module[id].finite.parameters.get(index) == Some(&true))
            }
            Assumption::Result(id) => bound_of(self.module[id].finite.result),
        }
    }

    fn give(&mut self, assumption: Assumption, bound: f64) {
        if bound == UNBOUNDED && self.assumed(assumption) != UNBOUNDED {
            self.unproved.push(assumption);
        }
    }

    /// Gives the bound of what it yields.
    fn region(&mut self, region: &Region) -> f64 {
        let checked = self.checked.len();
        for instruction in &region.instructions {
            let bound = self.instruction(instruction);
            if let Some(result) = instruction.result {
                // Infinity times zero, in the arithmetic of bounds.
                self.bounds[result.index()] = if bound.is_nan() { UNBOUNDED } else { bound };
            }
        }
        let yielded = region.result.map_or(0.0, |result| self.bound(result));
        self.checked.drain(checked..).for_each(|value| self.bounds[value.index()] = UNBOUNDED);
        yielded
    }

    /// Follows the numbers that it passes on, and gives the bound of its result.
    fn instruction(&mut self, instruction: &Instruction) -> f64 {
        let Instruction { operation, inputs, regions, result, .. } = instruction;
        let yielded = regions.iter().map(|region| self.region(region)).fold(0.0, f64::max);
        let last = inputs.last().map_or(0.0, |&input| self.bound(input));
        match *operation {
            Operation::If { .. } | Operation::Try(_) => return yielded,
            Operation::Block(label) | Operation::Loop(label) => {
                return yielded.max(self.breaks.remove(&label).unwrap_or(0.0));
            }
            Operation::Break(label) => {
                let brought = self.breaks.entry(label).or_default();
                *brought = brought.max(last);
            }
            Operation::Return => self.give(Assumption::Result(self.id), last),
            Operation::Finite(_) => {
                self.needed_checks.push(last == UNBOUNDED);
                if last == UNBOUNDED {
                    self.bounds[inputs[0].index()] = f64::MAX;
                    self.checked.push(inputs[0]);
                }
            }
            Operation::Store(Place::Variable(variable)) => self.give(Assumption::Variable(variable), last),
            Operation::Store(Place::Local(local)) if last == UNBOUNDED => {
                self.is_stale |= std::mem::replace(&mut self.finite_locals[local.index()], false);
            }
            Operation::Call(callee) | Operation::TailCall(callee) => {
                for (index, &input) in inputs.iter().enumerate() {
                    self.give(Assumption::Parameter(callee, index), self.bound(input));
                }
                if let Operation::TailCall(_) = operation {
                    self.give(Assumption::Result(self.id), self.assumed(Assumption::Result(callee)));
                }
            }
            Operation::Number(number) => self.constants.extend(result.map(|result| (result, number.abs()))),
            _ => {}
        }
        self.result_bound(instruction)
    }

    /// Rounding never reverses an order, so bounds can be worked out in the same arithmetic as the values.
    fn result_bound(&self, Instruction { operation, inputs, .. }: &Instruction) -> f64 {
        let input = |index: usize| self.bound(inputs[index]);
        match *operation {
            Operation::Number(number) => number.abs(),
            Operation::DrawFraction => 1.0,
            Operation::Unary(Unary::ToNumber) => i64::MAX as f64,
            Operation::Unary(Unary::Negate | Unary::Absolute | Unary::Truncate)
            | Operation::Narrow(_)
            | Operation::Check { .. } => input(0),
            Operation::Unary(Unary::Floor | Unary::Ceiling) => input(0) + 1.0,
            // The frontend has ruled out a negative number.
            Operation::Unary(Unary::SquareRoot) => input(0).sqrt(),
            Operation::Binary(Binary::Add | Binary::Subtract) => input(0) + input(1),
            Operation::Binary(Binary::Multiply) => input(0) * input(1),
            Operation::Binary(Binary::Divide) => {
                self.constants.get(&inputs[1]).map_or(UNBOUNDED, |divisor| input(0) / divisor)
            }
            Operation::Select => input(1).max(input(2)),
            Operation::Load(Place::Variable(variable)) => self.assumed(Assumption::Variable(variable)),
            Operation::Load(Place::Local(local)) => bound_of(self.finite_locals[local.index()]),
            Operation::Load(place) => {
                self.module.agents.and_then(|dialect| dialect.bound_of(place)).unwrap_or(UNBOUNDED)
            }
            Operation::Call(callee) => self.assumed(Assumption::Result(callee)),
            Operation::Routine(routine) => bound_of(match routine.range {
                Range::Any => false,
                Range::LikeInputs => (0..inputs.len()).all(|index| input(index) != UNBOUNDED),
                Range::Finite => true,
            }),
            _ => UNBOUNDED,
        }
    }
}
