//! `ask-concurrent`. Each agent runs on a stack of its own, and gives way after each command that changes the world.

use super::CATEGORY;
use logoc_core::maths::INFINITESIMAL;
use logoc_core::{Agent, Caller, Closure, Failure, Outcome, RunState, Status, Turtle, Value, form, routine};
use logoc_os::fiber::{Stack, Suspended, switch};
use logoc_world::{AgentSet, World};

form! {
    /// Has the members of a set run the commands by turns. A turn ends with a command that changes the world.
    "ask-concurrent", inputs = [AGENTSET, COMMAND_BLOCK];
}

/// The part of each stack that is left for routines.
const RESERVE: usize = 128 << 10;
/// The least and the most stack that an agent gets.
const SMALLEST_STACK: usize = 256 << 10;
const LARGEST_STACK: usize = 8 << 20;

/// Why an agent gives way to the scheduler.
#[derive(Default)]
enum Pause {
    #[default]
    TurnOver,
    /// It waits for a job of its own, which takes its turns after the others.
    Asks(Box<Job>),
    Ends(Outcome),
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    New,
    Ready,
    Waiting,
    Done,
}

struct Player {
    agent: Agent,
    stage: Stage,
    /// These are there from its first turn to its end.
    suspended: Suspended,
    limit: usize,
    stack: Option<Stack>,
}

/// What the scheduler and the agents share. Only one of them runs at a time, and none holds a reference to this, or
/// to the job, while another does.
struct SchedulerState {
    scheduler: Suspended,
    /// The job whose round it is, and the player whose turn.
    job: *mut Job,
    place: usize,
    pause: Pause,
    is_abandoned: bool,
    /// `World::deaths` when the first job began.
    deaths: u64,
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
        let player = |&agent| Player {
            agent,
            stage: Stage::New,
            suspended: Suspended::default(),
            limit: 0,
            stack: None,
        };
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
    state: *mut SchedulerState,
    jobs: Vec<Option<Job>>,
    spare_stacks: Vec<Stack>,
    /// The stack that all the agents of one job may share. It is small if the run's own is, as under `ulimit -v`.
    all_stacks: usize,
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
        let was_done = job.players.iter().all(|player| player.stage == Stage::Done);
        let (mut place, mut outcome) = (0, Ok(()));
        while place < job.players.len() && outcome.is_ok() {
            outcome = self.turns(&mut job, index, &mut place);
            place += 1;
        }
        if !was_done {
            self.jobs[index] = Some(job);
        } else if let Some((parent, player)) = job.parent {
            self.jobs[parent].iter_mut().for_each(|parent| parent.players[player].stage = Stage::Ready);
        }
        outcome
    }

    fn start(&mut self, job: &mut Job, place: usize) -> Outcome {
        let (count, player) = (job.players.len(), &mut job.players[place]);
        if !self.world().is_alive(player.agent) {
            player.stage = Stage::Done;
            return Ok(());
        }
        let size = (self.all_stacks / count).clamp(SMALLEST_STACK, LARGEST_STACK);
        let mut stack = self.spare_stacks.pop().map_or_else(|| Stack::new(size), Ok).map_err(|error| {
            Failure::error(format!("ASK-CONCURRENT cannot give turns to {count} agents: {error}"))
        })?;
        (player.stage, player.suspended, player.limit) =
            (Stage::Ready, stack.ready(place, play), stack.bottom() + RESERVE);
        player.stack = Some(stack);
        Ok(())
    }

    /// Gives a player that has begun its turn, and gives the place of the last to have had one and why it gave way.
    fn resume(&mut self, job: &mut Job, place: usize) -> (usize, Pause) {
        let Player { suspended, limit, .. } = job.players[place];
        // SAFETY: the player has begun and not ended, and the limit is that of its stack. See `SchedulerState`.
        unsafe {
            self.world().context.set_stack_limit(limit);
            ((*self.state).job, (*self.state).place) = (job, place);
            switch(self.world.cast(), &raw mut (*self.state).scheduler, suspended);
            ((*self.state).place, std::mem::take(&mut (*self.state).pause))
        }
    }

    /// Runs the turn at `place`, and those that follow on from it, and leaves the last one's place there.
    fn turns(&mut self, job: &mut Job, index: usize, place: &mut usize) -> Outcome {
        if job.players[*place].stage == Stage::New {
            self.start(job, *place)?;
        }
        if job.players[*place].stage != Stage::Ready {
            return Ok(());
        }
        let pause;
        (*place, pause) = self.resume(job, *place);
        let player = &mut job.players[*place];
        match pause {
            Pause::TurnOver => Ok(()),
            Pause::Asks(child) => {
                player.stage = Stage::Waiting;
                self.jobs.push(Some(Job { parent: Some((index, *place)), ..*child }));
                Ok(())
            }
            Pause::Ends(outcome) => {
                player.stage = Stage::Done;
                self.spare_stacks.extend(player.stack.take());
                outcome
                    .or_else(|failure| if failure.status() == Status::Died { Ok(()) } else { Err(failure) })
            }
        }
    }

    /// After a failure, lets the suspended agents release what they hold.
    fn abandon(&mut self) {
        // SAFETY: see `SchedulerState`.
        unsafe { (*self.state).is_abandoned = true };
        for mut job in std::mem::take(&mut self.jobs).into_iter().flatten() {
            for place in 0..job.players.len() {
                while job.players[place].stack.is_some()
                    && !matches!(self.resume(&mut job, place).1, Pause::Ends(_))
                {}
            }
        }
    }
}

/// The first thing on a player's stack.
unsafe extern "C" fn play(world: *mut World) -> ! {
    // SAFETY: a scheduler has switched here, and never does again once it has been told of the end. See `SchedulerState`.
    unsafe {
        let state = std::ptr::with_exposed_provenance_mut::<SchedulerState>((*world).scheduler());
        let Job { block, asker, players, .. } = &*(*state).job;
        let (block, arguments) = (block.clone(), [players[(*state).place].agent.into(), (*asker).into()]);
        // A panic cannot unwind past the start of this stack.
        let outcome = (*world).guard(|world| block.call(world, &arguments).map(drop));
        drop(block);
        (*state).pause = Pause::Ends(outcome);
        switch(world.cast(), &mut Suspended::default(), (*state).scheduler);
    }
    unreachable!("a player that has ended is not resumed")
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
    // SAFETY: nothing follows a 0.
    let (outer, limit) = (unsafe { world.replace_scheduler(0) }, world.context.stack_limit());
    let outcome = if caller == Agent::OBSERVER && asker.is_nobody() {
        let jobs = vec![Some(Job::new(world, caller, set, block))];
        let (scheduler, pause) = Default::default();
        let mut state = SchedulerState {
            scheduler,
            job: std::ptr::null_mut(),
            place: 0,
            pause,
            is_abandoned: false,
            deaths: world.deaths(),
        };
        let state = &raw mut state;
        // SAFETY: it is taken back below. A panic on the way poisons the run, so no routine follows it then.
        unsafe { world.replace_scheduler(state.expose_provenance()) };
        let all_stacks = 2 * world.context.stack_left();
        let mut scheduler = Scheduler { world, state, jobs, spare_stacks: Vec::new(), all_stacks };
        let outcome = scheduler.run();
        scheduler.abandon();
        outcome
    } else {
        ask_one_by_one(world, caller, set, block)
    };
    // SAFETY: both are as they were on this stack.
    unsafe {
        world.replace_scheduler(outer);
        world.context.set_stack_limit(limit);
    }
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

/// Ends the running agent's turn, if it is taking turns, and returns at its next. With no job to ask for, it hands
/// straight on to the next player if that one is ready.
#[inline(always)]
fn give_way(world: &mut World, asks: Option<Box<Job>>) -> Outcome {
    if world.scheduler() == 0 {
        return Ok(());
    }
    let state = std::ptr::with_exposed_provenance_mut::<SchedulerState>(world.scheduler());
    // SAFETY: the scheduler and a ready player are both suspended. See `SchedulerState`.
    let (agent, is_abandoned, deaths) = unsafe {
        let (players, place) = (&mut (*(*state).job).players, (*state).place);
        let mut other = (*state).scheduler;
        if let Some(job) = asks {
            (*state).pause = Pause::Asks(job);
        } else if let Some(next) = (place + 1..players.len()).find(|&next| players[next].stage != Stage::Done)
            && players[next].stage == Stage::Ready
            && !(*state).is_abandoned
        {
            let Player { suspended, limit, .. } = players[next];
            ((*state).place, other) = (next, suspended);
            world.context.set_stack_limit(limit);
        }
        let agent = players[place].agent;
        switch(std::ptr::from_mut(world).cast(), &raw mut players[place].suspended, other);
        (agent, (*state).is_abandoned, (*state).deaths)
    };
    if !is_abandoned && (world.deaths() == deaths || world.is_alive(agent)) {
        Ok(())
    } else {
        Err(Failure::Unwind(Status::Died))
    }
}

/// `ask-concurrent` by an agent that is itself taking turns.
#[routine]
fn ask_within_turn(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    set: &AgentSet,
    block: &Closure,
) -> Outcome {
    if world.scheduler() == 0 {
        return ask_one_by_one(world, caller, set, block);
    }
    let job = Job::new(world, caller, set, block);
    give_way(world, Some(Box::new(job)))
}

#[routine]
fn end_turn(world: &mut World) -> Outcome {
    give_way(world, None)
}

/// One step of `forward`, which is a turn. It gives the distance that remains, and 0 after the last.
#[routine(effects = crate::turtle::MOTION, wide = true)]
fn step_forward(world: &mut World, turtle: Turtle, distance: f64) -> f64 {
    let step = distance.clamp(-1.0, 1.0);
    if distance.abs() <= INFINITESIMAL || world.jump(turtle, step).is_err() { 0.0 } else { distance - step }
}
