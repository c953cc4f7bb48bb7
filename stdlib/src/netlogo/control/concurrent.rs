//! `ask-concurrent`. Each agent runs on a stack of its own, and gives way after each command that changes the world.

use std::ptr::NonNull;

use corosensei::stack::{DefaultStack, Stack, StackPointer};
use corosensei::{Coroutine, CoroutineResult, Yielder};
use logoc_core::{Agent, Caller, Closure, Failure, Outcome, Status, Turtle, Value, form, routine};
use logoc_world::{AgentSet, World};

form! {
    /// Has the members of a set run the commands by turns. A turn ends with a command that changes the world.
    "ask-concurrent", inputs = [AGENTSET, COMMAND_BLOCK];
}

/// The stack that all the agents of one job may share, and the least and most that one gets.
const ALL_STACKS: usize = 1 << 30;
const SMALLEST_STACK: usize = 256 << 10;
const LARGEST_STACK: usize = 8 << 20;
/// The part of each that is left for routines.
const RESERVE: usize = 128 << 10;
/// An odd number of cache lines.
const STAGGER: usize = 7 * 64;
const PAGE: usize = 4096;
/// NetLogo's least distance worth moving.
const INFINITESIMAL: f64 = 3.2e-15;

/// Why an agent gives way.
enum Pause {
    TurnOver,
    /// It waits for a job of its own, which takes its turns after the others.
    Asks(Box<Job>),
}

/// An agent is resumed with whether it should go on.
type Turns = Yielder<bool, Pause>;

/// How the agent whose turn it is gives way, if one is taking turns.
#[derive(Default)]
struct Current(Option<NonNull<Turns>>);

/// A stack that starts some way below its top. Stacks that all began on a page's edge would fight over the same few
/// lines of the processor's cache.
struct Staggered {
    stack: DefaultStack,
    gap: usize,
}

// SAFETY: this is the lower part of a sound stack, and the gap keeps its alignment.
unsafe impl Stack for Staggered {
    fn base(&self) -> StackPointer {
        StackPointer::new(self.stack.base().get() - self.gap).unwrap_or(self.stack.base())
    }

    fn limit(&self) -> StackPointer {
        self.stack.limit()
    }
}

type Code = Coroutine<bool, Pause, Outcome, Staggered>;

struct Player {
    agent: Agent,
    /// Present from its first turn on, with its stack limit.
    code: Option<(Code, usize)>,
    is_waiting: bool,
    is_done: bool,
}

struct Job {
    block: Closure,
    asker: Agent,
    players: Vec<Player>,
    /// The job and the player that wait for this one.
    parent: Option<(usize, usize)>,
}

impl Job {
    fn new(world: &mut World, asker: Agent, set: &AgentSet, block: &Closure) -> Job {
        let player = |&agent| Player { agent, code: None, is_waiting: false, is_done: false };
        Job {
            block: block.clone(),
            asker,
            players: world.shuffled_members(set).iter().map(player).collect(),
            parent: None,
        }
    }
}

struct Scheduler {
    /// Every agent's code holds this too, and only one of them runs at a time.
    world: *mut World,
    jobs: Vec<Option<Job>>,
    spare_stacks: Vec<Staggered>,
}

impl Scheduler {
    fn world(&mut self) -> &mut World {
        // SAFETY: no agent is running while the scheduler is.
        unsafe { &mut *self.world }
    }

    fn run(&mut self) -> Outcome {
        while self.jobs.first().is_some_and(Option::is_some) {
            let mut index = 0;
            while index < self.jobs.len() {
                self.round(index)?;
                index += 1;
            }
            while self.jobs.pop_if(|job| job.is_none()).is_some() {}
            self.world().context.poll()?;
        }
        Ok(())
    }

    fn round(&mut self, index: usize) -> Outcome {
        let Some(mut job) = self.jobs[index].take() else { return Ok(()) };
        let was_done = job.players.iter().all(|player| player.is_done);
        let outcome = (0..job.players.len()).try_for_each(|player| self.turn(&mut job, index, player));
        if !was_done {
            self.jobs[index] = Some(job);
        } else if let Some((parent, player)) = job.parent {
            self.jobs[parent].iter_mut().for_each(|parent| parent.players[player].is_waiting = false);
        }
        outcome
    }

    fn start(&mut self, job: &Job, place: usize) -> Outcome<(Code, usize)> {
        let (agent, gap) = (job.players[place].agent, place * STAGGER % PAGE);
        let size = (ALL_STACKS / job.players.len()).clamp(SMALLEST_STACK, LARGEST_STACK);
        let stack = self
            .spare_stacks
            .pop()
            .map_or_else(|| DefaultStack::new(size).map(|stack| Staggered { stack, gap }), Ok)
            .map_err(|error| {
                Failure::error(format!(
                    "ASK-CONCURRENT cannot give turns to {} agents: {error}",
                    job.players.len()
                ))
            })?;
        let (world, block, asker, limit) =
            (self.world, job.block.clone(), job.asker, stack.limit().get() + RESERVE);
        let code = Coroutine::with_stack(stack, move |turns: &Turns, _| {
            // SAFETY: the scheduler, and every other agent, is suspended while this runs.
            let world = unsafe { &mut *world };
            world.context.state::<Current>().0 = Some(NonNull::from(turns));
            block.call(world, &[agent.into(), asker.into()]).map(drop)
        });
        Ok((code, limit))
    }

    fn turn(&mut self, job: &mut Job, index: usize, place: usize) -> Outcome {
        let Player { agent, is_waiting, is_done, .. } = job.players[place];
        if is_done || is_waiting {
            return Ok(());
        }
        if job.players[place].code.is_none() && self.world().is_alive(agent) {
            job.players[place].code = Some(self.start(job, place)?);
        }
        let player = &mut job.players[place];
        let Some((code, limit)) = &mut player.code else {
            player.is_done = true;
            return Ok(());
        };
        self.world().context.stack_limit = *limit;
        match code.resume(self.world().is_alive(agent)) {
            CoroutineResult::Yield(Pause::TurnOver) => {}
            CoroutineResult::Yield(Pause::Asks(child)) => {
                player.is_waiting = true;
                self.jobs.push(Some(Job { parent: Some((index, place)), ..*child }));
            }
            CoroutineResult::Return(outcome) => {
                player.is_done = true;
                self.spare_stacks.extend(player.code.take().map(|(code, _)| code.into_stack()));
                outcome.or_else(
                    |failure| if failure.status() == Status::Died { Ok(()) } else { Err(failure) },
                )?;
            }
        }
        Ok(())
    }

    /// After a failure, lets the suspended agents release what they hold.
    fn abandon(&mut self) {
        let players = std::mem::take(&mut self.jobs).into_iter().flatten().flat_map(|job| job.players);
        for (mut code, limit) in players.filter_map(|player| player.code) {
            self.world().context.stack_limit = limit;
            while let CoroutineResult::Yield(_) = code.resume(false) {}
        }
    }
}

/// Runs a whole job. Anyone but the observer at the top level gives each member a single turn, as `ask` does.
#[routine]
fn ask_in_turns(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    asker: &Value,
    set: &AgentSet,
    block: &Closure,
) -> Outcome {
    let (outer, limit) = (world.context.state::<Current>().0.take(), world.context.stack_limit);
    let outcome = if caller == Agent::OBSERVER && asker.is_nobody() {
        let jobs = vec![Some(Job::new(world, caller, set, block))];
        let mut scheduler = Scheduler { world, jobs, spare_stacks: Vec::new() };
        let outcome = scheduler.run();
        scheduler.abandon();
        outcome
    } else {
        ask_one_by_one(world, caller, set, block)
    };
    (world.context.state::<Current>().0, world.context.stack_limit) = (outer, limit);
    outcome
}

fn ask_one_by_one(world: &mut World, caller: Agent, set: &AgentSet, block: &Closure) -> Outcome {
    let cursor = world.begin_shuffle(set);
    while let Some(agent) = world.next_shuffled(&cursor) {
        match block.call(world, &[agent.into(), caller.into()]) {
            Err(failure) if failure.status() != Status::Died => return Err(failure),
            _ => {}
        }
    }
    Ok(())
}

#[inline(always)]
fn give_way(world: &mut World, pause: Pause) -> Outcome {
    let Some(turns) = world.context.state::<Current>().0 else { return Ok(()) };
    // SAFETY: this is the running coroutine's own yielder, which lives as long as it does.
    let goes_on = unsafe { turns.as_ref() }.suspend(pause);
    // Others have changed the world meanwhile, which the optimiser cannot see.
    std::hint::black_box(world).context.state::<Current>().0 = Some(turns);
    if goes_on { Ok(()) } else { Err(Failure::Unwind(Status::Died)) }
}

/// `ask-concurrent` by an agent that is itself taking turns.
#[routine]
fn ask_within_turn(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    set: &AgentSet,
    block: &Closure,
) -> Outcome {
    if world.context.state::<Current>().0.is_none() {
        return ask_one_by_one(world, caller, set, block);
    }
    let job = Job::new(world, caller, set, block);
    give_way(world, Pause::Asks(Box::new(job)))
}

#[routine]
fn end_turn(world: &mut World) -> Outcome {
    give_way(world, Pause::TurnOver)
}

/// `forward`, where each step is a turn.
#[routine]
fn forward_in_turns(world: &mut World, turtle: Turtle, mut distance: f64) -> Outcome {
    loop {
        let step = distance.clamp(-1.0, 1.0);
        let is_last =
            distance.abs() <= INFINITESIMAL || world.jump(turtle, step).is_err() || step == distance;
        give_way(world, Pause::TurnOver)?;
        if is_last {
            return Ok(());
        }
        distance -= step;
    }
}
