//! What code reads, writes and draws, and how it may fail.

use super::prune::callees_first;
use crate::{ERRORS, Instruction, Linkage, Module, Operation, Place, Region};
use logoc_core::{Effects, Status};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Summary {
    pub effects: Effects,
    /// A mask of the statuses with which it may unwind.
    pub raises: u8,
}

impl Summary {
    const UNKNOWN: Summary = Summary { effects: Effects::EVERYTHING, raises: u8::MAX };

    fn of(effects: Effects) -> Summary {
        Summary { effects, raises: 0 }
    }

    fn and(self, other: Summary) -> Summary {
        Summary { effects: self.effects | other.effects, raises: self.raises | other.raises }
    }

    /// Whether running it, or not, makes no difference but for its result.
    pub fn is_removable(self) -> bool {
        self.raises == 0 && self.effects.within(Effects::READS)
    }
}

/// A summary for each function of a module, and for each of its variables whether it is spatial.
pub struct Summaries {
    functions: Vec<Summary>,
    spatial: Vec<bool>,
}

impl Summaries {
    pub fn of(module: &Module) -> Summaries {
        let first =
            |linkage| if linkage == Linkage::Imported { Summary::UNKNOWN } else { Summary::default() };
        let mut summaries = Summaries {
            functions: module.functions.iter().map(|function| first(function.linkage)).collect(),
            spatial: module.variables.iter().map(|variable| variable.spatial).collect(),
        };
        let order = callees_first(module);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in order.iter().filter(|&&id| module[id].has_body()) {
                let mut summary = summaries.region(&module[id].body);
                if module[id].body.any(&mut |instruction| instruction.runs_code()) {
                    summary.raises |= Operation::POLL_RAISES;
                }
                changed |= std::mem::replace(&mut summaries.functions[id.index()], summary) != summary;
            }
        }
        summaries
    }

    /// Tells the back end which calls need no test for failure.
    pub fn record(&self, module: &mut Module) {
        module
            .functions
            .iter_mut()
            .zip(&self.functions)
            .for_each(|(function, summary)| function.raises = summary.raises);
    }

    pub fn region(&self, region: &Region) -> Summary {
        region
            .instructions
            .iter()
            .map(|instruction| self.instruction(instruction))
            .fold(Summary::default(), Summary::and)
    }

    pub fn instruction(&self, instruction: &Instruction) -> Summary {
        let mut inner = instruction.regions.iter().map(|region| self.region(region));
        match instruction.operation {
            Operation::Try(caught) => {
                let body = inner.next().unwrap_or_default();
                inner.fold(Summary { raises: body.raises & !caught, ..body }, Summary::and)
            }
            operation => inner.fold(self.operation(operation), Summary::and),
        }
    }

    /// Without its regions.
    pub fn operation(&self, operation: Operation) -> Summary {
        let failing = |raises| Summary { effects: Effects::PURE, raises };
        match operation {
            Operation::Load(Place::Variable(variable)) if self.spatial[variable.index()] => {
                Summary::of(Effects::READS_SPACE)
            }
            Operation::Load(Place::Variable(_)) => Summary::of(Effects::READS_VARIABLES),
            Operation::Store(Place::Variable(variable)) if self.spatial[variable.index()] => {
                Summary::of(Effects::MOVES)
            }
            Operation::Store(Place::Variable(_)) => Summary::of(Effects::WRITES_VARIABLES),
            Operation::Load(Place::Memory { .. }) | Operation::Cell => Summary::of(Effects::READS_STATE),
            Operation::Store(Place::Memory { .. }) | Operation::SetCell => Summary::of(Effects::WRITES_STATE),
            Operation::Exists => Summary::of(Effects::READS_SPACE),
            Operation::DrawFraction | Operation::DrawBelow | Operation::DrawPlace => {
                Summary::of(Effects::DRAWS)
            }
            Operation::Each(each) if !each.draws() => Summary::of(Effects::READS_SPACE),
            Operation::Each(_) => Summary::of(Effects::READS_SPACE | Effects::DRAWS),
            Operation::Check { .. } | Operation::Finite(_) => failing(ERRORS),
            Operation::Poll => failing(Operation::POLL_RAISES),
            Operation::Unwind(status) => failing(status as u8),
            Operation::Resume => failing(u8::MAX),
            Operation::Call(callee) | Operation::TailCall(callee) => self.functions[callee.index()],
            Operation::CallClosure => Summary::UNKNOWN,
            Operation::Routine(routine) | Operation::Spread(routine)
                if routine.effects.meets(Effects::CALLS) =>
            {
                Summary { raises: operation.routine_raises(), ..Summary::UNKNOWN }
            }
            Operation::Routine(routine) | Operation::Spread(routine) => {
                Summary { effects: routine.effects, raises: operation.routine_raises() }
            }
            _ => Summary::default(),
        }
    }
}

impl Operation {
    /// The statuses that come of looking at the alarm, or at the depth of the stack.
    pub const POLL_RAISES: u8 = ERRORS | Status::Interrupted as u8;

    /// The statuses with which a routine may fail. Only one with `Effects::CALLS` may unwind on
    /// behalf of a program's `stop`, `report` or `die`.
    pub fn routine_raises(self) -> u8 {
        const FOR_THE_PROGRAM: u8 = Status::Died as u8 | Status::Stop as u8 | Status::Report as u8;
        match self.routine() {
            Some(routine) if !routine.can_fail => 0,
            Some(routine) if routine.effects.meets(Effects::CALLS) => u8::MAX,
            _ => !FOR_THE_PROGRAM,
        }
    }
}

impl Instruction {
    /// Whether it enters compiled code, so that its function must watch the stack and the alarm.
    pub fn runs_code(&self) -> bool {
        match self.operation {
            Operation::Call(_) | Operation::TailCall(_) | Operation::CallClosure => true,
            Operation::Routine(routine) => routine.can_fail && routine.effects.meets(Effects::CALLS),
            _ => false,
        }
    }
}
