//! Folds constants, removes checks and branches that types have settled, and deletes what is not used.
//!
//! ```text
//! before                          after
//! v0: number = load energy        v0: number = load energy
//! v1: number = check number v0
//! v2: number = 2.0
//! v3: number = 3.0
//! v4: number = multiply v2 v3     v4: number = 6.0
//! finite v4                       finite v4
//! v5: number = add v1 v4          v5: number = add v0 v4
//! ```

use crate::*;
use logoc_core::Value;
use logoc_core::value::tag;
use rustc_hash::FxHashMap;

pub fn run(module: &mut Module) {
    let analysis = EffectAnalysis::of(module);
    for function in module.functions.iter_mut().filter(|function| function.has_body()) {
        let mut body = std::mem::take(&mut function.body);
        let count = function.values.len();
        let mut simplifier = Simplifier {
            function,
            analysis: &analysis,
            replacements: (0..count).map(ValueId::new).collect(),
            refined: Vec::new(),
            blamed: None,
            negated: FxHashMap::default(),
            constants: vec![None; count],
        };
        simplifier.region(&mut body);
        let mut uses = body.count_uses(count);
        drop_unused(&mut body, &mut uses, &analysis);
        function.body = body;
    }
    super::prune::run(module);
}

struct Simplifier<'a> {
    function: &'a Function,
    analysis: &'a EffectAnalysis,
    replacements: Vec<ValueId>,
    /// Values that a check has replaced until the end of its region.
    refined: Vec<ValueId>,
    /// What each result of `Not` is the opposite of.
    negated: FxHashMap<ValueId, ValueId>,
    /// The value that errors are blamed on here.
    blamed: Option<ValueId>,
    constants: Vec<Option<Operation>>,
}

fn boolean(truth: bool) -> Operation {
    Operation::Immediate(Value::boolean(truth).bits())
}

fn never_runs(region: &Region) -> bool {
    region.instructions.first().is_some_and(|first| matches!(first.operation, Operation::Unreachable))
}

fn breaks_to(label: Label) -> impl FnMut(&Instruction) -> bool {
    move |instruction| matches!(instruction.operation, Operation::Break(target) if target == label)
}

/// Turns a break that is the last thing a block does into the result of its region.
fn absorb_final_break(region: &mut Region, label: Label) {
    let Some(last) = region.instructions.last_mut() else { return };
    if breaks_to(label)(last) {
        region.result = last.inputs.first().copied();
        region.instructions.pop();
    }
}

impl Simplifier<'_> {
    fn resolve(&self, mut value: ValueId) -> ValueId {
        while self.replacements[value.index()] != value {
            value = self.replacements[value.index()];
        }
        value
    }

    fn region(&mut self, region: &mut Region) {
        let (refined, blamed) = (self.refined.len(), self.blamed);
        let mut kept = Vec::with_capacity(region.instructions.len());
        self.instructions(std::mem::take(&mut region.instructions), &mut kept);
        kept.pop_if(|last| matches!(last.operation, Operation::Blame));
        (region.instructions, self.blamed) = (kept, blamed);
        region.result = region.result.filter(|_| !region.diverges()).map(|result| self.resolve(result));
        self.refined.drain(refined..).for_each(|value| self.replacements[value.index()] = value);
    }

    fn instructions(&mut self, instructions: Vec<Instruction>, kept: &mut Vec<Instruction>) {
        for mut instruction in instructions {
            if kept.last().is_some_and(Instruction::diverges) {
                return;
            }
            instruction.inputs.iter_mut().for_each(|input| *input = self.resolve(*input));
            if let Some(only) = self.only_region(&mut instruction) {
                let outer = self.blamed;
                self.instructions(only.instructions, kept);
                // The region's end no longer does this.
                outer.into_iter().for_each(|culprit| self.blame(culprit, instruction.site, kept));
                if let (Some(result), Some(yielded)) = (instruction.result, only.result) {
                    self.replacements[result.index()] = self.resolve(yielded);
                }
            } else if let Operation::Blame = instruction.operation {
                self.blame(instruction.inputs[0], instruction.site, kept);
            } else if let Some(same) = self.identity(&instruction) {
                instruction.result.iter().for_each(|result| self.replacements[result.index()] = same);
            } else {
                instruction.regions.iter_mut().for_each(|region| self.region(region));
                if let Some(constant) = self.fold(&instruction) {
                    instruction.operation = constant;
                    instruction.inputs.clear();
                }
                self.learn(&instruction);
                kept.push(instruction);
            }
        }
    }

    fn blame(&mut self, culprit: ValueId, site: SiteId, kept: &mut Vec<Instruction>) {
        let is_same =
            self.blamed.replace(culprit).is_some_and(|before| self.resolve(before) == self.resolve(culprit));
        if !is_same && !kept.last().is_some_and(Instruction::diverges) {
            kept.pop_if(|last| matches!(last.operation, Operation::Blame));
            kept.push(Instruction::plain(Operation::Blame, &[culprit], site));
        }
    }

    /// The region that can stand in for a whole structure.
    fn only_region(&self, instruction: &mut Instruction) -> Option<Region> {
        let regions = &mut instruction.regions;
        let index = match instruction.operation {
            Operation::If { .. } => match self.truth(instruction.inputs[0]) {
                Some(truth) => usize::from(!truth),
                None => 1 - regions.iter().position(never_runs)?,
            },
            Operation::Block(label) => {
                absorb_final_break(&mut regions[0], label);
                (!regions[0].any(&mut breaks_to(label))).then_some(0)?
            }
            Operation::Try(caught) => {
                (self.analysis.region(&regions[0]).raises_with_polls() & caught == 0).then_some(0)?
            }
            _ => return None,
        };
        Some(regions.swap_remove(index))
    }

    fn truth(&self, value: ValueId) -> Option<bool> {
        match self.constants[value.index()]? {
            Operation::Immediate(bits @ (tag::FALSE | tag::TRUE)) => Some(bits == tag::TRUE),
            _ => None,
        }
    }

    /// The input that the instruction would give back unchanged.
    fn identity(&self, instruction: &Instruction) -> Option<ValueId> {
        let inputs = &instruction.inputs;
        match instruction.operation {
            Operation::Narrow(types) | Operation::Check { types, .. } => {
                self.function.types(inputs[0]).within(types).then_some(inputs[0])
            }
            Operation::Unary(Unary::Not) => self.negated.get(&inputs[0]).copied(),
            Operation::Select => Some(inputs[if self.truth(inputs[0])? { 1 } else { 2 }]),
            Operation::Binary(binary @ (Binary::And | Binary::Or)) => {
                let (known, truth) = (0..2).find_map(|index| Some((index, self.truth(inputs[index])?)))?;
                Some(inputs[if truth == (binary == Binary::And) { 1 - known } else { known }])
            }
            _ => None,
        }
    }

    fn fold(&self, instruction: &Instruction) -> Option<Operation> {
        use Operation::{Immediate, Integer, Number};
        let constant = |index: usize| self.constants[instruction.inputs[index].index()];
        let types = |index: usize| self.function.types(instruction.inputs[index]);
        Some(match instruction.operation {
            Operation::Is(wanted) if types(0).within(wanted) || !types(0).meets(wanted) => {
                boolean(types(0).meets(wanted))
            }
            Operation::Agent(operation) => return operation.fold(&types),
            Operation::Same if !types(0).meets(types(1)) => boolean(false),
            Operation::Same => match (constant(0)?, constant(1)?) {
                (Immediate(left), Immediate(right)) => boolean(left == right),
                _ => return None,
            },
            Operation::Unary(unary) => match (unary, constant(0)?) {
                (Unary::Not, Immediate(bits)) => boolean(bits == tag::FALSE),
                (Unary::Negate, Number(number)) => Number(-number),
                (Unary::Absolute, Number(number)) => Number(number.abs()),
                (Unary::ToInteger, Number(number)) => Integer(number as i64),
                (Unary::ToNumber, Integer(integer)) => Number(integer as f64),
                _ => return None,
            },
            Operation::Binary(binary) => match (binary, constant(0)?, constant(1)?) {
                (Binary::Add, Number(left), Number(right)) => Number(left + right),
                (Binary::Subtract, Number(left), Number(right)) => Number(left - right),
                (Binary::Multiply, Number(left), Number(right)) => Number(left * right),
                (Binary::Divide, Number(left), Number(right)) => Number(left / right),
                (Binary::Add, Integer(left), Integer(right)) => Integer(left.wrapping_add(right)),
                (Binary::Subtract, Integer(left), Integer(right)) => Integer(left.wrapping_sub(right)),
                _ => return None,
            },
            Operation::Compare(comparison) => match (constant(0)?, constant(1)?) {
                (Number(left), Number(right)) => boolean(compare(comparison, left, right)),
                (Integer(left), Integer(right)) if comparison == Comparison::Below => {
                    boolean((left as u64) < right as u64)
                }
                (Integer(left), Integer(right)) => boolean(compare(comparison, left, right)),
                _ => return None,
            },
            _ => return None,
        })
    }

    fn learn(&mut self, instruction: &Instruction) {
        let Some(result) = instruction.result else { return };
        match instruction.operation {
            Operation::Number(_) | Operation::Integer(_) | Operation::Immediate(_) => {
                self.constants[result.index()] = Some(instruction.operation);
            }
            Operation::Unary(Unary::Not) => _ = self.negated.insert(result, instruction.inputs[0]),
            Operation::Check { .. } => {
                self.replacements[instruction.inputs[0].index()] = result;
                self.refined.push(instruction.inputs[0]);
            }
            _ => {}
        }
    }
}

fn compare<T: PartialOrd>(comparison: Comparison, left: T, right: T) -> bool {
    match comparison {
        Comparison::Equal => left == right,
        Comparison::NotEqual => left != right,
        Comparison::Less | Comparison::Below => left < right,
        Comparison::LessOrEqual => left <= right,
        Comparison::Greater => left > right,
        Comparison::GreaterOrEqual => left >= right,
    }
}

/// Deletes instructions that do nothing and whose results are not used, from the last to the first.
fn drop_unused(region: &mut Region, uses: &mut [u32], analysis: &EffectAnalysis) {
    let mut kept = Vec::with_capacity(region.instructions.len());
    while let Some(mut instruction) = region.instructions.pop() {
        instruction.regions.iter_mut().for_each(|inner| drop_unused(inner, uses, analysis));
        let is_idle = match instruction.operation {
            Operation::If { .. } => instruction.regions.iter().all(|inner| inner.instructions.is_empty()),
            Operation::Call(_) => false,
            operation => {
                instruction.result.is_some()
                    && instruction.regions.is_empty()
                    && analysis.operation(operation).is_removable()
            }
        };
        if is_idle && instruction.result.is_none_or(|result| uses[result.index()] == 0) {
            let yielded = instruction.regions.iter().filter_map(|inner| inner.result.as_ref());
            instruction.inputs.iter().chain(yielded).for_each(|input| uses[input.index()] -= 1);
        } else {
            kept.push(instruction);
        }
    }
    kept.reverse();
    region.instructions = kept;
}
