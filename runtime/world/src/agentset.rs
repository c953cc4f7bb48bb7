//! Agentsets as values: live sets, which are plain bits, and snapshots, which list their members.

use std::cell::{Cell, OnceCell, UnsafeCell};

use logoc_core::abi::Borrowed;
use logoc_core::{
    Agent, Copier, Exposed, Fork, LiveSet, Object, ObjectType, Outcome, Shared, Types, Value, bounds,
};
use rustc_hash::FxHashSet;

use crate::World;

/// A stamp that no count of deaths reaches.
pub(crate) const UNCOUNTED: u64 = u64::MAX;
/// A snapshot is searched from end to end if it is no longer than this, or has not been searched this often.
const SHORT: usize = 24;
const SEARCHES_BEFORE_INDEXING: u32 = 12;

/// A live set or a snapshot.
#[derive(Clone)]
#[repr(transparent)]
pub struct AgentSet(Value);
logoc_core::handle!(unsafe AgentSet, Types::AGENTSET);

#[derive(Clone, Copy)]
pub enum Form<'a> {
    Live(LiveSet),
    Snapshot(&'a Snapshot),
}

impl AgentSet {
    #[inline(always)]
    pub fn form(&self) -> Form<'_> {
        match self.0.as_live_set() {
            Some(live) => Form::Live(live),
            // SAFETY: `Members` is the only object with the type of an agentset, and both are transparent.
            None => Form::Snapshot(unsafe { &*std::ptr::from_ref(self).cast() }),
        }
    }

    /// `TURTLE_SET`, `PATCH_SET` or `LINK_SET`.
    #[inline(always)]
    pub fn types(&self) -> Types {
        match self.form() {
            Form::Live(live) => live.types(),
            Form::Snapshot(snapshot) => snapshot.types(),
        }
    }
}

impl From<LiveSet> for AgentSet {
    fn from(live: LiveSet) -> AgentSet {
        AgentSet(live.into())
    }
}

impl From<Snapshot> for AgentSet {
    #[inline(always)]
    fn from(snapshot: Snapshot) -> AgentSet {
        AgentSet(snapshot.into())
    }
}

/// Agents of one kind in a fixed order. It reads as a slice, in which the dead keep their places.
#[derive(Clone)]
#[repr(transparent)]
pub struct Snapshot(pub(crate) Shared<Members>);
logoc_core::returned_as_value!([] Snapshot, Types::AGENTSET);

#[repr(C)]
pub(crate) struct Members {
    /// Changed only while a snapshot is being built, or by the one holder of a roster's.
    pub agents: UnsafeCell<Exposed<Agent>>,
    pub types: Types,
    searches: Cell<u32>,
    /// The world's count of deaths when `dead` was right.
    pub stamp: Cell<u64>,
    pub dead: Cell<usize>,
    index: OnceCell<Box<FxHashSet<Agent>>>,
    /// The rest serve a shuffle: how many places it has drawn, and who has been drawn but not yet visited.
    pub drawn: Cell<usize>,
    pub ahead: Cell<Option<Agent>>,
    pub passes_over_dead: Cell<bool>,
}

impl Members {
    #[inline(never)]
    fn forget_searches(&mut self) {
        self.searches.set(0);
        self.index.take();
    }
}

impl Object for Members {
    fn object_type(&self) -> ObjectType {
        // SAFETY: `Snapshot::new` takes only the types of agentsets.
        unsafe { ObjectType::built_in(self.types) }
    }

    fn kind(&self) -> &str {
        "agentset"
    }

    fn copy(&self, _: &mut Copier) -> Outcome<Members> {
        // SAFETY: nothing changes the members during a fork.
        let agents = unsafe { &*self.agents.get() };
        Ok(Members {
            agents: UnsafeCell::new(bounds::collect(agents.iter().copied())?.into()),
            types: self.types,
            searches: Cell::new(0),
            stamp: self.stamp.clone(),
            dead: self.dead.clone(),
            index: OnceCell::new(),
            drawn: self.drawn.clone(),
            ahead: self.ahead.clone(),
            passes_over_dead: self.passes_over_dead.clone(),
        })
    }
}

impl Snapshot {
    /// A set of the given type, whose members may be dead already.
    #[inline]
    pub fn new(types: Types, agents: Vec<Agent>) -> Snapshot {
        assert!(matches!(types, Types::TURTLE_SET | Types::PATCH_SET | Types::LINK_SET));
        debug_assert!(agents.iter().all(|agent| agent.types() == types.members()));
        Snapshot(Shared::new(Members {
            agents: UnsafeCell::new(agents.into()),
            types,
            searches: Cell::new(0),
            stamp: Cell::new(UNCOUNTED),
            dead: Cell::new(0),
            index: OnceCell::new(),
            drawn: Cell::new(0),
            ahead: Cell::new(None),
            passes_over_dead: Cell::new(false),
        }))
    }

    #[inline(always)]
    pub fn types(&self) -> Types {
        self.0.types
    }

    #[inline(always)]
    pub fn as_set(&self) -> &AgentSet {
        // SAFETY: both are transparent over a value, and this one is an agentset.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }

    /// The members, for changing them, if nobody else holds this snapshot.
    #[inline(always)]
    pub(crate) fn unique(&mut self) -> Option<&mut Exposed<Agent>> {
        // SAFETY: `Members` is no container.
        let members = unsafe { self.0.unique() }?;
        if members.searches.get() > 0 {
            std::hint::cold_path();
            members.forget_searches();
        }
        Some(members.agents.get_mut())
    }

    #[inline(always)]
    pub(crate) fn make_unique(&mut self) -> &mut Exposed<Agent> {
        if self.0.as_value().references() != 1 {
            std::hint::cold_path();
            *self = Snapshot::new(self.types(), self.to_vec());
        }
        self.unique().expect("a new snapshot has one holder")
    }

    /// Whether the agent has a place here, dead or alive.
    #[inline]
    pub(crate) fn holds(&self, agent: Agent) -> bool {
        if self.len() > SHORT {
            if self.0.searches.get() == SEARCHES_BEFORE_INDEXING {
                return self
                    .0
                    .index
                    .get_or_init(|| Box::new(self.iter().copied().collect()))
                    .contains(&agent);
            }
            self.0.searches.update(|searches| searches + 1);
        }
        self.contains(&agent)
    }
}

impl std::ops::Deref for Snapshot {
    type Target = [Agent];

    #[inline(always)]
    fn deref(&self) -> &[Agent] {
        // SAFETY: whoever changes the members is the only one who reads them meanwhile.
        unsafe { &*self.0.agents.get() }
    }
}

impl Fork for Snapshot {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        self.0.fork(copier).map(Snapshot)
    }
}

impl From<Snapshot> for Value {
    #[inline(always)]
    fn from(snapshot: Snapshot) -> Value {
        snapshot.0.into()
    }
}

/// For routines only, to which generated code passes what another routine gave it.
impl Borrowed for Snapshot {
    const TYPES: Types = Types::AGENTSET;

    #[inline(always)]
    unsafe fn from_raw(raw: &u64) -> Outcome<&Self> {
        // SAFETY: the caller passes a snapshot, which is transparent over its bits.
        Ok(unsafe { &*std::ptr::from_ref(raw).cast() })
    }
}

/// 0, 1 or 2 for sets of turtles, patches or links.
#[inline(always)]
pub(crate) const fn kind_of(set: Types) -> usize {
    const _: () =
        assert!(Types::PATCH_SET.0 == 2 * Types::TURTLE_SET.0 && Types::LINK_SET.0 == 2 * Types::PATCH_SET.0);
    (set.0 / Types::PATCH_SET.0) as usize
}

impl World {
    #[inline(always)]
    pub(crate) fn deaths_among(&self, set: Types) -> u64 {
        self.deaths[kind_of(set)]
    }

    /// A number that grows whenever any agent dies.
    #[inline(always)]
    pub fn deaths(&self) -> u64 {
        self.deaths.iter().sum()
    }

    #[inline(always)]
    pub(crate) fn note_death(&mut self, set: Types) {
        self.deaths[kind_of(set)] += 1;
    }

    /// The observer is always alive.
    #[inline(always)]
    pub fn is_alive(&self, agent: Agent) -> bool {
        if let Some(turtle) = agent.turtle() {
            self.turtle_is_alive(turtle)
        } else if let Some(patch) = agent.patch() {
            self.patch_is_alive(patch)
        } else {
            agent.link().is_none_or(|link| self.link_is_alive(link))
        }
    }

    /// The breed of a turtle or link, and `patches` for anyone else.
    #[inline]
    pub fn breed_of(&self, agent: Agent) -> LiveSet {
        match (agent.turtle(), agent.link()) {
            (Some(turtle), _) => self.turtle(turtle).breed,
            (_, Some(link)) => self.link(link).breed,
            _ => LiveSet::PATCHES,
        }
    }

    /// How many living members a set has.
    #[inline(always)]
    pub fn count(&self, set: &AgentSet) -> usize {
        match set.form() {
            Form::Live(live) => self.count_live(live),
            Form::Snapshot(snapshot) => snapshot.len() - self.dead_in(snapshot),
        }
    }

    #[inline(always)]
    pub fn count_live(&self, set: LiveSet) -> usize {
        match set.types() {
            Types::TURTLE_SET => self.turtles.counts[set.number()],
            Types::LINK_SET => self.links.counts[set.number()],
            _ => self.patches.count,
        }
    }

    #[inline(always)]
    pub(crate) fn dead_in(&self, snapshot: &Snapshot) -> usize {
        if !self.is_counted(snapshot) {
            self.recount(snapshot);
        }
        snapshot.0.dead.get()
    }

    #[inline(always)]
    pub(crate) fn is_counted(&self, snapshot: &Snapshot) -> bool {
        snapshot.0.stamp.get() == self.deaths_among(snapshot.types())
    }

    #[inline(never)]
    fn recount(&self, snapshot: &Snapshot) {
        snapshot.0.dead.set(snapshot.iter().filter(|&&agent| !self.is_alive(agent)).count());
        snapshot.0.stamp.set(self.deaths_among(snapshot.types()));
    }

    #[inline(always)]
    pub fn any(&self, set: &AgentSet) -> bool {
        match set.form() {
            Form::Snapshot(snapshot) if !self.is_counted(snapshot) => self.living(snapshot).next().is_some(),
            _ => self.count(set) > 0,
        }
    }

    /// Whether a set has this agent as a living member.
    #[inline]
    pub fn contains(&self, set: &AgentSet, agent: Agent) -> bool {
        let listed = match set.form() {
            Form::Live(live) if live.breed().is_some() => self.breed_of(agent) == live,
            Form::Live(live) => agent.types() == live.types().members(),
            Form::Snapshot(snapshot) => snapshot.holds(agent),
        };
        listed && self.is_alive(agent)
    }

    /// A set's members in stored order. Those of a snapshot include the dead; see `living`.
    #[inline]
    pub fn members(&self, set: &AgentSet) -> Snapshot {
        let live = match set.form() {
            Form::Live(live) => live,
            Form::Snapshot(snapshot) => return snapshot.clone(),
        };
        let members = match live.types() {
            Types::TURTLE_SET => self.turtles.rosters[live.number()].borrow_mut().members().clone(),
            Types::LINK_SET => self.links.rosters[live.number()].borrow_mut().members().clone(),
            _ => self.patches.all().clone(),
        };
        members.0.dead.set(0);
        members.0.stamp.set(self.deaths_among(live.types()));
        members
    }

    #[inline(always)]
    pub fn living<'a>(&'a self, snapshot: &'a Snapshot) -> impl Iterator<Item = Agent> + 'a {
        let all = self.is_counted(snapshot) && snapshot.0.dead.get() == 0;
        snapshot.iter().copied().filter(move |&agent| all || self.is_alive(agent))
    }

    /// The living members in stored order.
    pub fn living_members(&self, set: &AgentSet) -> Vec<Agent> {
        self.living(&self.members(set)).collect()
    }

    /// A number that grows whenever a live set of turtles or links gains or loses a member.
    pub fn changes(&self, set: LiveSet) -> u64 {
        match set.types() {
            Types::TURTLE_SET => self.turtles.rosters[set.number()].borrow().changes,
            Types::LINK_SET => self.links.rosters[set.number()].borrow().changes,
            _ => self.deaths_among(Types::PATCH_SET),
        }
    }

    /// The order of `sort` and `<` among agents of one kind. The dead come first.
    pub fn compare_agents(&self, first: Agent, second: Agent) -> std::cmp::Ordering {
        self.rank(first).cmp(&self.rank(second))
    }

    #[inline]
    fn rank(&self, agent: Agent) -> Option<u128> {
        self.is_alive(agent).then(|| match (agent.turtle(), agent.link()) {
            (Some(turtle), _) => self.turtle(turtle).key().into(),
            (_, Some(link)) => self.link_key(link),
            _ => agent.bits().into(),
        })
    }

    /// The living members as `sort` reports them.
    pub fn sorted(&self, set: &AgentSet) -> Vec<Agent> {
        let mut members = self.living_members(set);
        if let Form::Snapshot(_) = set.form() {
            members.sort_by_cached_key(|&agent| self.rank(agent));
        }
        members
    }
}
