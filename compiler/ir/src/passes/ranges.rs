//! Finds how large each number can be, and removes the checks for overflow that cannot fail.
//!
//! ```text
//! v0 = load energy      finite, if all that is ever stored there is
//! v1 = add v0 1.0       the greatest number plus one rounds to itself
//! finite v1             removed
//! ```
//!
//! An extension can bring an infinity into a program, so a number is finite only if that is proved. Variables,
//! locals, parameters and results are taken to be so until something unproved flows into them.

use crate::*;
use logoc_core::Types;
use logoc_core::declaration::Range;
use rustc_hash::FxHashMap;

/// The bound of a number that may be infinite, or no number at all.
const UNBOUNDED: f64 = f64::INFINITY;
/// No measure of the world is greater.
const DIMENSION: f64 = 1e16;

/// Settles which variables, parameters and results are always finite. Code that is compiled later must keep to that.
pub fn run(module: &mut Module) {
    if module.toolkit.is_none() {
        return;
    }
    let open = module.open;
    for variable in module.variables.iter_mut().filter(|variable| open && !variable.spatial) {
        variable.bound = UNBOUNDED;
    }
    for function in module.functions.iter_mut().filter(|function| function.has_body()) {
        let sees_its_callers =
            !open && function.linkage == Linkage::Internal && function.convention != Convention::Uniform;
        function.finite =
            Finiteness { parameters: vec![sees_its_callers; function.parameters.len()], result: true };
    }
    let order = super::callees_first(module);
    loop {
        let unproved: Vec<_> = order.iter().flat_map(|&id| Survey::of(module, id).unproved).collect();
        if unproved.is_empty() {
            return run_within_functions(module);
        }
        for holder in unproved {
            match holder {
                Holder::Variable(variable) => module.variables[variable.index()].bound = UNBOUNDED,
                Holder::Parameter(id, index) => module[id].finite.parameters[index] = false,
                Holder::Result(id) => module[id].finite.result = false,
            }
        }
    }
}

/// Removes the checks that what `run` settled, and each function's own code, make needless.
pub fn run_within_functions(module: &mut Module) {
    for id in module.function_ids().filter(|_| module.toolkit.is_some()).collect::<Vec<_>>() {
        let mut is_needed = Survey::of(module, id).needed_checks.into_iter();
        remove_checks(&mut module[id].body, &mut is_needed);
    }
}

fn remove_checks(region: &mut Region, is_needed: &mut impl Iterator<Item = bool>) {
    region.instructions.retain_mut(|instruction| {
        instruction.regions.iter_mut().for_each(|inner| remove_checks(inner, is_needed));
        !matches!(instruction.operation, Operation::Finite(_)) || is_needed.next() != Some(false)
    });
}

/// What carries numbers from one function to another.
#[derive(Clone, Copy)]
enum Holder {
    Variable(VariableId),
    Parameter(FunctionId, usize),
    Result(FunctionId),
}

/// A walk through one function.
struct Survey<'a> {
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
    /// The holders that are taken to be finite, and are given a number that may not be.
    unproved: Vec<Holder>,
    /// For each check, in order.
    needed_checks: Vec<bool>,
}

fn bound_of(is_finite: bool) -> f64 {
    if is_finite { f64::MAX } else { UNBOUNDED }
}

impl<'a> Survey<'a> {
    fn of(module: &'a Module, id: FunctionId) -> Survey<'a> {
        let function = &module[id];
        let mut survey = Survey {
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
            survey.bounds[parameter.index()] = bound_of(is_finite);
        }
        while std::mem::take(&mut survey.is_stale) {
            survey.needed_checks.clear();
            let result = survey.region(&function.body);
            survey.give(Holder::Result(id), result);
        }
        survey
    }

    fn bound(&self, value: ValueId) -> f64 {
        if self.module[self.id].types(value).meets(Types::NUMBER) { self.bounds[value.index()] } else { 0.0 }
    }

    fn held_by(&self, holder: Holder) -> f64 {
        match holder {
            Holder::Variable(variable) => self.module[variable].bound,
            Holder::Parameter(id, index) => {
                bound_of(self.module[id].finite.parameters.get(index) == Some(&true))
            }
            Holder::Result(id) => bound_of(self.module[id].finite.result),
        }
    }

    fn give(&mut self, holder: Holder, bound: f64) {
        if bound == UNBOUNDED && self.held_by(holder) != UNBOUNDED {
            self.unproved.push(holder);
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
            Operation::Return => self.give(Holder::Result(self.id), last),
            Operation::Finite(_) => {
                self.needed_checks.push(last == UNBOUNDED);
                if last == UNBOUNDED {
                    self.bounds[inputs[0].index()] = f64::MAX;
                    self.checked.push(inputs[0]);
                }
            }
            Operation::Store(Place::Variable(variable)) => self.give(Holder::Variable(variable), last),
            Operation::Store(Place::Local(local)) if last == UNBOUNDED => {
                self.is_stale |= std::mem::replace(&mut self.finite_locals[local.index()], false);
            }
            Operation::Call(callee) | Operation::TailCall(callee) => {
                for (index, &input) in inputs.iter().enumerate() {
                    self.give(Holder::Parameter(callee, index), self.bound(input));
                }
                if let Operation::TailCall(_) = operation {
                    self.give(Holder::Result(self.id), self.held_by(Holder::Result(callee)));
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
            Operation::Load(Place::Variable(variable)) => self.held_by(Holder::Variable(variable)),
            Operation::Load(Place::Local(local)) => bound_of(self.finite_locals[local.index()]),
            Operation::Load(place)
                if self.module.toolkit.is_some_and(|kit| kit.dimensions.contains(&place)) =>
            {
                DIMENSION
            }
            Operation::Call(callee) => self.held_by(Holder::Result(callee)),
            Operation::Routine(routine) => bound_of(match routine.range {
                Range::Any => false,
                Range::LikeInputs => (0..inputs.len()).all(|index| input(index) != UNBOUNDED),
                Range::Finite => true,
            }),
            _ => UNBOUNDED,
        }
    }
}
