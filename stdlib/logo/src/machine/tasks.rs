//! `@`: one operation done by many turtles, on other threads when nobody could tell.
//!
//! A task takes its turtles' memories away with it, and buffers what they print and draw. *Settling* waits for
//! the tasks and merges those in the order issued. The machine settles before it prints, draws, or touches
//! anything that a task may use, so the threads never show.

use std::cell::OnceCell;
use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};

use logoc_core::bounds::Alarm;
use logoc_core::console::Console;
use logoc_core::containers::Key;
use logoc_core::{Closure, Copier, Entry, Failure, Fork, Outcome, Value, fork, panics};
use rayon::{ThreadPool, ThreadPoolBuilder};

use super::Machine;
use super::late::Compiler;
use super::objects::{Object, ObjectId};
use super::screen::Screen;
use super::symbols::Symbol;
use super::variables::Shares;
use super::workspace::Workspace;
use crate::errors::{Code, stack_overflow};
use crate::limits::TASK_STACK_BYTES;
use crate::value::{Answer, Array, Fault, Promise, holds_array};

/// More tasks than threads even out turtles that take different times.
const TASKS_PER_THREAD: usize = 16;

/// Called on each of the pool's threads before a task; what it gives is kept until the task ends.
pub type Supervision = Arc<dyn Fn() -> Box<dyn std::any::Any> + Send + Sync>;

#[derive(Default)]
pub(crate) struct Tasks {
    /// Present if tasks may run, and so values must be copied between turtles. It counts the handles of arrays
    /// beyond each one's first.
    pub extra_handles: Option<Arc<AtomicUsize>>,
    threads: usize,
    pool: OnceCell<Option<ThreadPool>>,
    supervision: Option<Supervision>,
    pending: VecDeque<(Arc<Task>, Vec<ObjectId>)>,
    /// Errors in promises, in the order issued.
    faults: Vec<Arc<Fault>>,
}

impl Tasks {
    pub fn wait(&self) {
        self.pending.iter().for_each(|(task, _)| drop(task.finished()));
        // A thread lets go of its task a moment after it has reported.
        self.pool.get().into_iter().flatten().for_each(|pool| _ = pool.broadcast(|_| ()));
    }
}

impl Fork for Tasks {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        if !self.pending.is_empty() {
            return Err(fork::refusal("a turtle's task is still running"));
        }
        Ok(Tasks {
            extra_handles: self.extra_handles.as_ref().map(|count| Array::forked_count(count, copier)),
            threads: self.threads,
            pool: OnceCell::new(),
            supervision: None,
            pending: VecDeque::new(),
            faults: self.faults.iter().map(|fault| fault.forked(copier)).collect(),
        })
    }
}

/// What the compiler found that a self-contained operation may do.
pub struct SideEffects {
    /// It has no loop and calls nothing, so handing it to a thread would cost more than doing it.
    pub is_brief: bool,
    pub writes_arrays: bool,
    /// The variables that it may assign beside its own locals; `None` for any.
    pub assigns: Option<Vec<Symbol>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// The `@` is an input, so each turtle must output.
    Promise,
    /// The caller waits for the answers.
    Wait,
    /// The same, and the turtles keep the variables that they make.
    Construct,
}

pub(crate) struct Operation<'a> {
    pub code: &'a Closure,
    pub inputs: &'a [Value],
    /// Absent unless it is self-contained.
    pub side_effects: Option<SideEffects>,
    pub purpose: Purpose,
}

/// What one turtle's part came to.
#[derive(Clone)]
struct Report {
    answer: Answer,
    /// The tag and the value of a throw that found no `catch` in it.
    thrown: Option<(Key, Value)>,
}

/// All that a thread needs.
struct TaskInput {
    workspace: Arc<Workspace>,
    compiler: Arc<dyn Compiler>,
    shares: Arc<Shares>,
    extra_handles: Option<Arc<AtomicUsize>>,
    constants: *const Value,
    screen: Screen,
    alarm: Arc<Alarm>,
    entry: Entry,
    purpose: Purpose,
    /// Each with its own copy of the captures and of the inputs.
    turtles: Vec<(Object, Vec<Value>, Vec<Value>)>,
}

struct Finished {
    turtles: Vec<Object>,
    text: Vec<u8>,
    screen: Option<Screen>,
    reports: Vec<Option<Report>>,
    faults: Vec<Arc<Fault>>,
}

// SAFETY: a turtle's memory, and each copy made by `Machine::cross`, share no counted object with anything else.
// The constants are never counted, and the machine that owns them outlives its tasks.
unsafe impl Send for TaskInput {}
// SAFETY: as above.
unsafe impl Send for Finished {}

#[derive(Default)]
struct Task {
    outcome: Mutex<Option<Finished>>,
    is_done: Condvar,
}

impl Task {
    fn finished(&self) -> MutexGuard<'_, Option<Finished>> {
        let outcome = self.outcome.lock().unwrap_or_else(PoisonError::into_inner);
        self.is_done.wait_while(outcome, |outcome| outcome.is_none()).unwrap_or_else(PoisonError::into_inner)
    }

    fn take_report(&self, index: usize) -> Report {
        let report = self.finished().as_mut().and_then(|finished| finished.reports[index].take());
        report.expect("each report is taken once")
    }
}

enum Part {
    Done(Report),
    Pending(Arc<Task>, usize),
}

impl TaskInput {
    /// After a bug, which poisons the run that started the task, the turtles never come home.
    fn run(self, supervision: Option<Supervision>) -> Finished {
        let count = self.turtles.len();
        let outcome = panics::catch(|| {
            let _watch = supervision.map(|supervise| supervise());
            self.take_turns()
        });
        outcome.unwrap_or_else(|bug| Err(Failure::Error(bug))).unwrap_or_else(|bug| {
            let fault = Fault::new(bug);
            let reports = vec![Some(Report { answer: Err(fault.clone()), thrown: None }); count];
            Finished { turtles: Vec::new(), text: Vec::new(), screen: None, reports, faults: vec![fault] }
        })
    }

    fn take_turns(self) -> Outcome<Finished> {
        let mut machine = Box::new(Machine::bare(self.workspace, self.compiler, self.screen));
        (machine.shares, machine.constants) = (self.shares, self.constants);
        machine.tasks.extra_handles = self.extra_handles;
        machine.context.console = Console::captured();
        machine.context.set_alarm(self.alarm);
        // SAFETY: the pool's threads have more than this.
        unsafe { machine.context.allow_stack(TASK_STACK_BYTES) };
        let (mut turtles, mut reports) = (Vec::new(), Vec::new());
        for (mut turtle, captures, inputs) in self.turtles {
            let mut memory = turtle.memory.take().expect("a turtle that is not running has its memory");
            std::mem::swap(&mut machine.memory, &mut memory);
            machine.objects.exchange_only(Some(Box::new(turtle)));
            machine.make_room_for_variables();
            reports.push(Some(machine.take_turn(
                ObjectId::FIRST,
                self.entry,
                &captures,
                &inputs,
                self.purpose,
            )));
            machine.context.refuse_if_poisoned()?;
            std::mem::swap(&mut machine.memory, &mut memory);
            machine.objects[ObjectId::FIRST].memory = Some(memory);
            turtles.extend(machine.objects.exchange_only(None).map(|turtle| *turtle));
        }
        let faults = reports.iter().flatten().filter_map(|report| report.answer.clone().err());
        let faults =
            faults.filter(|fault| self.purpose == Purpose::Promise || fault.ends_the_run()).collect();
        let (text, screen) = (machine.context.console.take(), Some(machine.screen.take_sheet()));
        Ok(Finished { turtles, text, screen, reports, faults })
    }
}

impl Machine {
    /// Lets self-contained operations use threads. It must be called before any code runs.
    pub fn use_threads(&mut self, threads: usize, supervision: Supervision) {
        self.tasks.threads = threads;
        self.tasks.extra_handles = (threads > 1).then(Arc::default);
        self.tasks.supervision = Some(supervision);
    }

    /// For a forked run, which has its original's threads but not its supervision.
    pub fn supervise_tasks(&mut self, supervision: Supervision) {
        self.tasks.supervision = Some(supervision);
    }

    #[inline(always)]
    pub fn settle(&mut self) -> Outcome {
        if self.tasks.pending.is_empty() { Ok(()) } else { self.merge_tasks() }
    }

    #[inline(never)]
    fn merge_tasks(&mut self) -> Outcome {
        // Every turtle must come home, whatever fails, unless it is a bug.
        let mut outcome = Ok(());
        while let Some((task, ids)) = self.tasks.pending.pop_front() {
            let mut finished = task.finished();
            let Some(Finished { turtles, text, screen, faults, .. }) = finished.as_mut() else { continue };
            ids.into_iter().zip(turtles.drain(..)).for_each(|(id, turtle)| self.objects[id] = turtle);
            faults.iter().filter_map(|fault| fault.bug()).for_each(|bug| self.context.poison(bug));
            outcome = outcome
                .and_then(|()| self.write_now(&std::mem::take(text)))
                .and_then(|()| screen.take().map_or(Ok(()), |sheet| self.screen.merge(sheet)))
                .and_then(|()| faults.drain(..).try_for_each(|fault| self.remember(fault)));
        }
        self.context.refuse_if_poisoned().and(outcome)
    }

    fn remember(&mut self, fault: Arc<Fault>) -> Outcome {
        if fault.ends_the_run() {
            return Err(fault.raise());
        }
        let faults = &mut self.tasks.faults;
        if faults.len() == faults.capacity() {
            faults.retain(|fault| !fault.is_seen());
        }
        faults.push(fault);
        Ok(())
    }

    /// Raises the first error in a promise that nothing has looked at.
    pub fn raise_unseen_error(&mut self) -> Outcome {
        self.settle()?;
        let faults = std::mem::take(&mut self.tasks.faults);
        faults.iter().find(|fault| !fault.is_seen()).map_or(Ok(()), |fault| Err(fault.raise()))
    }

    /// The values are the turtle's own already.
    fn take_turn(
        &mut self,
        turtle: ObjectId,
        entry: Entry,
        captures: &[Value],
        inputs: &[Value],
        purpose: Purpose,
    ) -> Report {
        let (depth, procedure) = (self.begin_turn(turtle, true), self.procedure.take());
        let caught = self.caught.take();
        let outcome =
            entry.call_with(self, captures, inputs).map_err(|failure| self.out_of_procedure(failure));
        let answer = outcome.and_then(|value| self.cross(&value));
        self.unwind_to(depth + 1);
        if purpose == Purpose::Construct && answer.is_ok() {
            self.keep_variables();
        }
        self.unwind_to(depth);
        (self.procedure, self.caught) = (procedure, caught);
        let is_stray = matches!(&answer, Err(Failure::Error(error)) if Code::NoCatch.marks(error));
        let thrown = self.stray_tag.take().zip(Some(std::mem::take(&mut self.context.payload)));
        Report { answer: answer.map_err(Fault::new), thrown: thrown.filter(|_| is_stray) }
    }

    fn run_here(&mut self, turtle: ObjectId, operation: &Operation) -> Outcome<Part> {
        let (captures, inputs) = self.copies(operation)?;
        let limit = self.context.stack_limit();
        if operation.side_effects.is_some() {
            // As much as it would have on another thread.
            self.context.restrict_stack(TASK_STACK_BYTES);
        }
        let report = self.take_turn(turtle, operation.code.entry, &captures, &inputs, operation.purpose);
        // SAFETY: it is as it was on this stack.
        unsafe { self.context.set_stack_limit(limit) };
        if let Err(fault) = &report.answer
            && (operation.purpose == Purpose::Promise || fault.ends_the_run())
        {
            self.settle()?;
            self.remember(fault.clone())?;
        }
        Ok(Part::Done(report))
    }

    fn copies(&self, operation: &Operation) -> Outcome<(Vec<Value>, Vec<Value>)> {
        let copy = |values: &[Value]| values.iter().map(|value| self.cross(value)).collect::<Outcome<_>>();
        Ok((copy(&operation.code.captures)?, copy(operation.inputs)?))
    }

    /// Whether the operation keeps to its own turtle, as things stand.
    fn may_use_threads(&self, turtles: &[ObjectId], operation: &Operation) -> Outcome<bool> {
        let (Some(side_effects), Some(extra_handles)) = (&operation.side_effects, &self.tasks.extra_handles)
        else {
            return Ok(false);
        };
        let shares = &self.shares.cells;
        let spares_shares = |assigns: &Vec<Symbol>| !assigns.iter().any(|symbol| shares.contains_key(symbol));
        if side_effects.is_brief
            || turtles.len() == 1 && operation.purpose != Purpose::Promise
            || !side_effects.assigns.as_ref().map_or(shares.is_empty(), spares_shares)
            || turtles.iter().any(|&turtle| self.objects[turtle].turns > 0)
        {
            return Ok(false);
        }
        if side_effects.writes_arrays {
            let given = operation.inputs.iter().chain(operation.code.captures.iter());
            let shared =
                shares.values().map(|(_, share)| self.cross(&share.value)).collect::<Outcome<Vec<_>>>()?;
            for value in given.chain(&shared) {
                if holds_array(value, |_| true)? {
                    return Ok(false);
                }
            }
            // A turtle that comes twice could write an array that it has already output.
            let mut sorted = turtles.to_vec();
            sorted.sort_unstable();
            if extra_handles.load(SeqCst) > 0 || sorted.windows(2).any(|pair| pair[0] == pair[1]) {
                return Ok(false);
            }
        }
        let build = || {
            let builder = ThreadPoolBuilder::new().num_threads(self.tasks.threads);
            builder.stack_size(TASK_STACK_BYTES + (1 << 20)).build().ok()
        };
        Ok(self.tasks.pool.get_or_init(build).is_some())
    }

    fn start(&mut self, turtles: &[ObjectId], operation: &Operation) -> Outcome<Arc<Task>> {
        let copies = turtles.iter().map(|_| self.copies(operation)).collect::<Outcome<Vec<_>>>()?;
        let lent = turtles
            .iter()
            .zip(copies)
            .map(|(&id, (captures, inputs))| (self.objects[id].lend(), captures, inputs));
        let input = TaskInput {
            turtles: lent.collect(),
            workspace: self.workspace.clone(),
            compiler: self.compiler.clone(),
            shares: self.shares.clone(),
            extra_handles: self.tasks.extra_handles.clone(),
            constants: self.constants,
            screen: self.screen.blank_sheet(),
            alarm: self.context.alarm().clone(),
            entry: operation.code.entry,
            purpose: operation.purpose,
        };
        let task = Arc::new(Task::default());
        self.tasks.pending.push_back((task.clone(), turtles.to_vec()));
        let (reported, supervision) = (task.clone(), self.tasks.supervision.clone());
        let pool = self.tasks.pool.get().and_then(Option::as_ref).expect("the pool was built");
        // In order, because a task may wait for a promise of an earlier one.
        pool.spawn_fifo(move || {
            let finished = input.run(supervision);
            *reported.outcome.lock().unwrap_or_else(PoisonError::into_inner) = Some(finished);
            reported.is_done.notify_all();
        });
        Ok(task)
    }

    fn issue(&mut self, mut turtles: &[ObjectId], operation: &Operation) -> Outcome<Vec<Part>> {
        if self.context.stack_is_low() {
            return Err(stack_overflow());
        }
        if turtles.iter().any(|&turtle| self.objects[turtle].is_in_task) {
            self.settle()?;
        }
        let mut parts = Vec::with_capacity(turtles.len());
        if !self.may_use_threads(turtles, operation)? {
            for &turtle in turtles {
                self.context.poll()?;
                // An earlier turtle may have erased this one, or given it a task.
                if !self.objects.exists(turtle) {
                    return Err(Code::BadInput.saying("a turtle was erased before its turn came"));
                }
                if self.objects[turtle].is_in_task {
                    self.settle()?;
                }
                parts.push(self.run_here(turtle, operation)?);
            }
            return Ok(parts);
        }
        let share = turtles.len().div_ceil(self.tasks.threads * TASKS_PER_THREAD);
        while let Some(&first) = turtles.first() {
            if self.objects[first].is_in_task {
                self.settle()?;
            }
            let claim = |turtle: &&ObjectId| !std::mem::replace(&mut self.objects[**turtle].is_in_task, true);
            let (batch, rest) = turtles.split_at(turtles.iter().take(share).take_while(claim).count());
            let task = self.start(batch, operation)?;
            parts.extend((0..batch.len()).map(|index| Part::Pending(task.clone(), index)));
            turtles = rest;
        }
        Ok(parts)
    }

    /// The turtles' results, or promises of them.
    pub(crate) fn promise(&mut self, turtles: &[ObjectId], operation: &Operation) -> Outcome<Vec<Value>> {
        let promise = |part| match part {
            Part::Done(report) => report.answer.unwrap_or_else(Promise::failed),
            Part::Pending(task, index) => Promise::of(move || task.take_report(index).answer),
        };
        Ok(self.issue(turtles, operation)?.into_iter().map(promise).collect())
    }

    /// Waits for all the turtles, then raises the first error.
    pub(crate) fn perform(&mut self, turtles: &[ObjectId], operation: &Operation) -> Outcome<Vec<Value>> {
        let parts = self.issue(turtles, operation)?;
        self.settle()?;
        let mut values = Vec::with_capacity(parts.len());
        for part in parts {
            let report = match part {
                Part::Done(report) => report,
                Part::Pending(task, index) => task.take_report(index),
            };
            if let Some((tag, value)) = report.thrown {
                self.context.payload = value;
                self.throw_to(&tag).map_or(Ok(()), Err)?;
                self.stray_tag = Some(tag);
            }
            values.push(report.answer.map_err(|fault| fault.raise())?);
        }
        Ok(values)
    }
}
