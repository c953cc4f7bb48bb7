//! What code reads, writes, draws and frees, and how it may fail. Every pass that moves, drops, repeats or reorders
//! code asks here whether anyone could tell.
//!
//! ```text
//! v1: number = load local0        reads local0
//! v2: number = call halve v1      reads and writes whatever `halve` does, and may fail if that may
//! store total v2                  writes total
//! ```
//!
//! The first commutes with the third, as neither can tell that the other has run. The second does so only if `halve`
//! leaves `total` alone and cannot fail, since a handler would see whether the store had been made.

use crate::passes::callees_first;
use crate::*;
use fixedbitset::FixedBitSet;
use logoc_core::{Effects, Status, Types};
use smallvec::SmallVec;

/// A set of variables and locals.
#[derive(Clone, Default)]
struct Places {
    variables: FixedBitSet,
    locals: FixedBitSet,
}

impl Places {
    fn insert(&mut self, place: Place) {
        match place {
            Place::Variable(variable) => self.variables.grow_and_insert(variable.index()),
            Place::Local(local) => self.locals.grow_and_insert(local.index()),
            Place::Memory { .. } => {}
        }
    }

    fn meets(&self, other: &Places) -> bool {
        !self.variables.is_disjoint(&other.variables) || !self.locals.is_disjoint(&other.locals)
    }
}

#[derive(Clone, Default)]
pub struct Footprint {
    /// All that it touches but locals, roughly.
    pub effects: Effects,
    /// The part of that which routines, closures and raw memory account for. The rest is in `reads` and `writes`.
    pub unnamed: Effects,
    reads: Places,
    writes: Places,
    frees: Places,
    /// A mask of the statuses with which it may unwind.
    pub raises: u8,
    /// The labels outside it that it jumps to, and `None` if it returns.
    exits: SmallVec<[Option<Label>; 2]>,
    /// It changes who is blamed for the errors that follow it.
    shifts_blame: bool,
    /// It enters other compiled code.
    pub calls: bool,
    /// It repeats something, and so may come to look at the alarm.
    pub loops: bool,
    /// It has a loop that only the program's own condition or count ends.
    pub may_not_end: bool,
}

/// For each kind of change, the effects whose outcome depends on it.
fn disturbed_by(effects: Effects) -> Effects {
    let table = [
        (Effects::WRITES_GLOBALS, Effects::READS_GLOBALS | Effects::WRITES_GLOBALS),
        (Effects::WRITES_STATE, Effects::READS_STATE | Effects::WRITES_STATE),
        (Effects::DRAWS, Effects::DRAWS),
    ];
    table
        .into_iter()
        .chain(agents::CONFLICTS)
        .filter(|&(change, _)| effects.meets(change))
        .map(|row| row.1)
        .fold(Effects::PURE, Effects::or)
}

impl Footprint {
    /// Whether running it, or not, makes no difference but for its result and its locals.
    pub fn is_removable(&self) -> bool {
        self.effects.within(Effects::READS) && !self.may_stop_short()
    }

    pub fn jumps_out(&self) -> bool {
        !self.exits.is_empty()
    }

    pub fn uses_locals(&self) -> bool {
        [&self.reads, &self.writes, &self.frees].iter().any(|places| !places.locals.is_clear())
    }

    /// The variables that it stores to by name.
    pub fn written_variables(&self) -> impl Iterator<Item = VariableId> {
        self.writes.variables.ones().map(VariableId::new)
    }

    pub fn written_locals(&self) -> impl Iterator<Item = LocalId> {
        self.writes.locals.ones().map(LocalId::new)
    }

    /// The statuses that it may unwind with once its loops have been given their polls.
    pub fn raises_with_polls(&self) -> u8 {
        self.raises | if self.loops { Operation::ALARM_RAISES } else { 0 }
    }

    /// Whether the two can run in either order. Neither may use a value that the other gives.
    pub fn commutes_with(&self, other: &Footprint) -> bool {
        !self.disturbs(other) && !other.disturbs(self)
    }

    fn may_stop_short(&self) -> bool {
        self.raises != 0 || self.jumps_out()
    }

    /// Whether `other` can tell that this has run.
    fn disturbs(&self, other: &Footprint) -> bool {
        let changes_its_places = [&self.writes, &self.frees].iter().any(|changed| {
            [&other.reads, &other.writes, &other.frees].iter().any(|used| changed.meets(used))
        });
        // A handler sees all that ran before the failure. Letting go of a local is the one thing that it would do too.
        let leaves_a_mark = !self.is_removable() || !self.writes.locals.is_clear() || self.shifts_blame;
        changes_its_places
            || disturbed_by(self.unnamed).meets(other.effects)
            || disturbed_by(self.effects).meets(other.unnamed)
            || leaves_a_mark && other.may_stop_short()
    }

    fn add_unnamed(&mut self, effects: Effects) {
        self.unnamed |= effects;
        self.effects |= effects;
    }

    /// Adds what a function does. Its locals and labels are its own.
    fn add_call(&mut self, callee: &Footprint) {
        self.reads.variables.union_with(&callee.reads.variables);
        self.writes.variables.union_with(&callee.writes.variables);
        self.add_unnamed(callee.unnamed);
        self.effects |= callee.effects;
        self.raises |= callee.raises;
        self.loops |= callee.loops;
        self.may_not_end |= callee.may_not_end;
    }

    /// As footprints only grow while a module is analysed, this tells whether one has changed.
    fn extent(&self) -> impl PartialEq + use<> {
        let variables = [&self.reads, &self.writes].map(|places| places.variables.count_ones(..));
        (self.effects, self.unnamed, variables, self.raises, self.loops, self.may_not_end)
    }
}

/// The footprint of each function of a module, from which that of any code in it follows.
pub struct EffectAnalysis {
    functions: Vec<Footprint>,
    /// For each variable, the effects of loading it and of storing to it.
    variables: Vec<[Effects; 2]>,
}

impl EffectAnalysis {
    pub fn of(module: &Module) -> EffectAnalysis {
        let access = |variable: &Variable| match variable.storage {
            Storage::Global(_) => [Effects::READS_GLOBALS, Effects::WRITES_GLOBALS],
            Storage::Agent(field) => field.effects(),
        };
        let mut analysis = EffectAnalysis {
            functions: vec![Footprint::default(); module.functions.len()],
            variables: module.variables.iter().map(access).collect(),
        };
        for id in module.function_ids().filter(|&id| module[id].linkage == Linkage::Imported) {
            // It is as unknown as a closure.
            analysis.functions[id.index()] = analysis.operation(Operation::CallClosure);
        }
        let order = callees_first(module);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &id in order.iter().filter(|&&id| module[id].has_body()) {
                let mut footprint = analysis.region(&module[id].body);
                if footprint.calls {
                    footprint.raises |= Operation::ENTRY_RAISES;
                }
                changed |= footprint.extent() != analysis.functions[id.index()].extent();
                analysis.functions[id.index()] = footprint;
            }
        }
        analysis
    }

    /// Tells the back end which calls need no test for failure.
    pub fn record(&self, module: &mut Module) {
        for (function, footprint) in module.functions.iter_mut().zip(&self.functions) {
            function.raises = footprint.raises;
        }
    }

    pub fn region(&self, region: &Region) -> Footprint {
        let mut footprint = Footprint::default();
        self.add_region(region, &mut footprint);
        footprint
    }

    pub fn instruction(&self, instruction: &Instruction) -> Footprint {
        let mut footprint = Footprint::default();
        self.add_instruction(instruction, &mut footprint);
        footprint
    }

    /// Without its regions.
    pub fn operation(&self, operation: Operation) -> Footprint {
        let mut footprint = Footprint::default();
        self.add_operation(operation, &mut footprint);
        footprint
    }

    /// Whether code with this footprint may change what a place holds, for any base.
    pub fn changes(&self, footprint: &Footprint, place: Place) -> bool {
        let Footprint { writes, frees, .. } = footprint;
        match place {
            Place::Local(local) => {
                writes.locals.contains(local.index()) || frees.locals.contains(local.index())
            }
            Place::Variable(variable) => {
                let [read, _] = self.variables[variable.index()];
                writes.variables.contains(variable.index()) || disturbed_by(footprint.unnamed).meets(read)
            }
            Place::Memory { .. } => footprint.effects.meets(Effects::WRITES),
        }
    }

    fn add_region(&self, region: &Region, footprint: &mut Footprint) {
        let shifts_blame = footprint.shifts_blame;
        region.instructions.iter().for_each(|instruction| self.add_instruction(instruction, footprint));
        footprint.shifts_blame = shifts_blame;
    }

    fn add_instruction(
        &self,
        Instruction { operation, regions, .. }: &Instruction,
        footprint: &mut Footprint,
    ) {
        self.add_operation(*operation, footprint);
        if let (Operation::Try(caught), [body, handler]) = (*operation, &regions[..]) {
            return self.add_try(caught, body, handler, footprint);
        }
        regions.iter().for_each(|region| self.add_region(region, footprint));
        if let Operation::Block(label) | Operation::Loop(label) = *operation {
            footprint.exits.retain(|exit| *exit != Some(label));
        }
    }

    fn add_try(&self, caught: u8, body: &Region, handler: &Region, footprint: &mut Footprint) {
        let (before, shifts_blame) = (std::mem::take(&mut footprint.raises), footprint.shifts_blame);
        self.add_region(body, footprint);
        // A handler that ends by resuming passes on what the body raised, not just any status.
        let resumes = |last: &Instruction| {
            matches!(last.operation, Operation::Resume) && Some(last.inputs[0]) == handler.parameter
        };
        let (stopped, handling) = match handler.instructions.split_last() {
            Some((last, rest)) if resumes(last) => (0, rest),
            _ => (caught, &handler.instructions[..]),
        };
        footprint.raises = before | footprint.raises & !stopped;
        handling.iter().for_each(|instruction| self.add_instruction(instruction, footprint));
        footprint.shifts_blame = shifts_blame;
    }

    fn add_operation(&self, operation: Operation, footprint: &mut Footprint) {
        footprint.add_unnamed(operation.unnamed_effects());
        footprint.raises |= operation.own_raises();
        footprint.calls |= operation.runs_code();
        let mut exit = |exit| footprint.exits.extend((!footprint.exits.contains(&exit)).then_some(exit));
        match operation {
            Operation::Break(label) | Operation::Continue(label) => exit(Some(label)),
            Operation::Return | Operation::TailCall(_) => exit(None),
            _ => {}
        }
        let access = |place| match place {
            Place::Variable(variable) => self.variables[variable.index()],
            _ => [Effects::PURE; 2],
        };
        match operation {
            Operation::Load(place) => {
                footprint.reads.insert(place);
                footprint.effects |= access(place)[0];
            }
            Operation::Store(place) => {
                footprint.writes.insert(place);
                footprint.effects |= access(place)[1];
            }
            Operation::Forget(local) => footprint.frees.insert(Place::Local(local)),
            Operation::Agent(operation) => {
                operation.written_locals().for_each(|local| footprint.writes.insert(Place::Local(local)));
                footprint.loops |= operation.is_loop();
            }
            Operation::Call(callee) | Operation::TailCall(callee) => {
                footprint.add_call(&self.functions[callee.index()])
            }
            Operation::Blame => footprint.shifts_blame = true,
            Operation::Loop(_) => footprint.loops = true,
            Operation::Poll => footprint.may_not_end = true,
            _ => footprint.may_not_end |= operation.runs_code(),
        }
    }
}

impl Operation {
    /// The statuses that come of looking at the alarm.
    pub const ALARM_RAISES: u8 = Status::Fatal as u8 | Status::Interrupted as u8;
    /// Those of a function that runs other code, which looks at the depth of the stack too.
    const ENTRY_RAISES: u8 = Operation::ALARM_RAISES | ERRORS;

    /// What it touches other than a variable or local that it names, its regions and the function that it calls.
    ///
    /// No case is left to a default, so that a new operation cannot be forgotten.
    pub fn unnamed_effects(self) -> Effects {
        use Operation::*;
        match self {
            // The runtime's own tables are read in place.
            Load(Place::Memory { .. }) => Effects::READS_STATE | Effects::READS_SPACE,
            Store(Place::Memory { .. }) => Effects::WRITES_STATE,
            DrawFraction | DrawBelow | DrawPlace => Effects::DRAWS,
            Agent(operation) => operation.effects(),
            Routine(routine) | Spread(routine) if !routine.effects.meets(Effects::CALLS) => routine.effects,
            Routine(_) | Spread(_) | CallClosure => Effects::EVERYTHING,
            Number(_) | Integer(_) | Immediate(_) | Constant(_) | Address(_) => Effects::PURE,
            Unary(_) | Binary(_) | Compare(_) | Same | Select | Item => Effects::PURE,
            Is(_) | Narrow(_) | Check { .. } | Finite(_) => Effects::PURE,
            Load(_) | Store(_) | Forget(_) | KeepAlive | Blame | Poll => Effects::PURE,
            Call(_) | TailCall(_) | MakeClosure { .. } | Capture(_) | Arguments(_) => Effects::PURE,
            If { .. } | Block(_) | Loop(_) | Try(_) => Effects::PURE,
            Break(_) | Continue(_) | Return | Unwind(_) | Resume | Unreachable => Effects::PURE,
        }
    }

    /// The statuses with which it may fail, apart from its regions and the function that it calls.
    pub fn own_raises(self) -> u8 {
        // Only what runs code may unwind on behalf of a program's `stop`, `report` or `die`.
        const FOR_THE_PROGRAM: u8 = Status::Died as u8 | Status::Stop as u8 | Status::Report as u8;
        match self {
            Operation::Check { .. } | Operation::Finite(_) => ERRORS,
            Operation::Poll => Operation::ALARM_RAISES,
            Operation::Unwind(status) => status as u8,
            Operation::Resume | Operation::CallClosure => u8::MAX,
            Operation::Routine(routine) | Operation::Spread(routine) if routine.can_fail => {
                if self.runs_code() { u8::MAX } else { !FOR_THE_PROGRAM }
            }
            _ => 0,
        }
    }

    /// Whether it enters compiled code, so that its function must watch the stack and the alarm.
    pub fn runs_code(self) -> bool {
        matches!(self, Operation::Call(_) | Operation::TailCall(_) | Operation::CallClosure)
            || self.routine().is_some_and(|routine| routine.can_fail && routine.effects.meets(Effects::CALLS))
    }

    /// Whether it may run where it would not have, given its inputs and the types of its result: it cannot fail or
    /// trap, and nothing sees that it ran. The base of a variable is known to be valid.
    pub fn is_speculable(self, result: Types) -> bool {
        match self {
            Operation::Binary(Binary::Divide | Binary::Remainder) => result != Types::INTEGER,
            Operation::Unary(unary) => !matches!(unary, Unary::FromBits(_)),
            Operation::Routine(routine) => {
                !routine.can_fail && routine.effects == Effects::PURE && !result.meets(Types::COUNTED)
            }
            Operation::Number(_)
            | Operation::Immediate(_)
            | Operation::Constant(_)
            | Operation::Binary(_)
            | Operation::Compare(_)
            | Operation::Same
            | Operation::Select
            | Operation::Is(_)
            | Operation::Load(Place::Variable(_)) => true,
            _ => false,
        }
    }
}
