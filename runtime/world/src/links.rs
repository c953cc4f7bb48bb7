//! Links: their rows, births and deaths, and the ways from a turtle or a pair of turtles to them.

use std::mem::offset_of;

use logoc_core::{Exposed, Link, LiveSet, Outcome, Text, Turtle, Types, Value, fail};
use rustc_hash::FxHashMap;

use crate::geometry::{Point, wrap};
use crate::population::Row;
use crate::shapes::Shapes;
use crate::{World, color};

const GRAY: f64 = 5.0;

#[repr(C)]
pub struct LinkRow {
    pub tie_mode: Text,
    pub shape: Text,
    pub label_color: Value,
    pub label: Value,
    /// A boolean.
    pub hidden: Value,
    pub thickness: f64,
    /// The next link to have been attached between the same two turtles, or nobody.
    parallel: Value,
    pub color: Value,
    pub end1: Turtle,
    pub end2: Turtle,
    pub breed: LiveSet,
    pub(crate) handle: u64,
}

// SAFETY: every field is a value, a finite number, or a handle with or without its tag.
unsafe impl Row for LinkRow {
    type Handle = Link;
    type Key = u128;
    const ALL: LiveSet = LiveSet::LINKS;
    const PLURAL: &str = "links";
    const TEXTS: [usize; 2] = [offset_of!(LinkRow, tie_mode), offset_of!(LinkRow, shape)];

    #[inline(always)]
    fn handle(slot: usize, generation: u32) -> Link {
        Link::new(slot, generation)
    }

    fn breed_at(index: usize) -> LiveSet {
        LiveSet::link_breed(index)
    }

    fn occupant_and_breed(&self) -> (u64, LiveSet) {
        (self.handle, self.breed)
    }

    #[inline(always)]
    fn occupant(&mut self) -> &mut u64 {
        &mut self.handle
    }

    #[inline(always)]
    fn breed_and_shape(&mut self) -> (&mut LiveSet, &mut Text) {
        (&mut self.breed, &mut self.shape)
    }
}

impl LinkRow {
    pub fn is_hidden(&self) -> bool {
        self.hidden.as_boolean() == Some(true)
    }

    pub fn is_tied(&self) -> bool {
        &*self.tie_mode != "none"
    }
}

/// A link as one of its ends sees it. An undirected link leads both in and out.
#[derive(Clone, Copy)]
pub struct Attachment {
    pub link: Link,
    pub other: Turtle,
    /// The breed's `LiveSet::number`.
    pub breed: u32,
    pub leads_in: bool,
    pub leads_out: bool,
}

impl Attachment {
    /// Every link is of the breed `links`.
    #[inline(always)]
    pub fn is_of(&self, breed: LiveSet) -> bool {
        breed == LiveSet::LINKS || self.breed as usize == breed.number()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Network {
    /// By turtle slot, in order of attachment. Slots past the end have none.
    attachments: Vec<Vec<Attachment>>,
    /// The length of each of those, where generated code can read it.
    pub degrees: Exposed<u32>,
    /// The first link between each pair of turtles that has one.
    between: FxHashMap<u64, Link>,
    unbreeded_count: usize,
    unbreeded_directed: Option<bool>,
    /// Whether any link has been tied since the links were last cleared.
    pub has_ties: bool,
}

#[inline(always)]
fn pair(a: Turtle, b: Turtle) -> u64 {
    (a.slot().min(b.slot()) as u64) << 32 | a.slot().max(b.slot()) as u64
}

impl World {
    /// A dead link's row holds its last values, or another link's. This panics at a slot that the world lacks.
    #[inline(always)]
    pub fn link(&self, link: Link) -> &LinkRow {
        self.links.row(link.slot())
    }

    #[inline(always)]
    pub(crate) fn link_mut(&mut self, link: Link) -> &mut LinkRow {
        self.links.row_mut(link.slot())
    }

    #[inline(always)]
    pub fn link_is_alive(&self, link: Link) -> bool {
        self.links.find(link.slot()).is_some_and(|row| row.handle == link.bits())
    }

    /// The members of `links` or a breed, in stored order.
    pub fn links_of(&self, breed: LiveSet) -> Vec<Link> {
        self.members(&breed.into()).iter().filter_map(|agent| agent.link()).collect()
    }

    pub fn link_shapes(&self) -> &Shapes {
        &self.links.shapes
    }

    #[inline]
    pub(crate) fn link_key(&self, link: Link) -> u128 {
        let row = self.link(link);
        let who = |turtle| u128::from(self.turtle(turtle).key());
        who(row.end1) << 80 | who(row.end2) << 32 | row.breed.number() as u128
    }

    /// Unbreeded links are neither directed nor undirected until one is made.
    #[inline]
    pub fn directedness(&self, breed: LiveSet) -> Option<bool> {
        breed
            .breed()
            .map_or(self.network.unbreeded_directed, |index| Some(self.schema().link_breeds[index].directed))
    }

    /// For importing a world, before it has links.
    pub fn set_unbreeded_directedness(&mut self, directed: Option<bool>) {
        self.network.unbreeded_directed = directed;
    }

    #[inline]
    pub fn is_directed(&self, link: Link) -> bool {
        self.directedness(self.link(link).breed) == Some(true)
    }

    /// Where a link starts, and the nearest copy of where it ends, which may be outside the world.
    pub fn link_segment(&self, link: Link) -> (Point, Point) {
        let row = self.link(link);
        let (from, to) = (self.turtle(row.end1).position(), self.turtle(row.end2).position());
        (from, Point { x: self.grid.x.nearest_copy(from.x, to.x), y: self.grid.y.nearest_copy(from.y, to.y) })
    }

    pub fn link_midpoint(&self, link: Link) -> Point {
        let ((from, to), x, y) = (self.link_segment(link), &self.grid.x, &self.grid.y);
        Point { x: wrap((from.x + to.x) / 2.0, x.low, x.high), y: wrap((from.y + to.y) / 2.0, y.low, y.high) }
    }

    /// A living turtle's links, in order of attachment.
    #[inline(always)]
    pub fn attachments(&self, turtle: Turtle) -> &[Attachment] {
        self.network.attachments.get(turtle.slot()).map_or(&[], Vec::as_slice)
    }

    /// The links of a breed, or of any if it is `links`, between two turtles in order of attachment.
    #[inline]
    pub fn links_between(&self, a: Turtle, b: Turtle, breed: LiveSet) -> impl Iterator<Item = Link> {
        let alive = self.turtle_is_alive(a) && self.turtle_is_alive(b);
        let first = self.network.between.get(&pair(a, b)).copied().filter(|_| alive);
        std::iter::successors(first, |&link| self.link(link).parallel.as_link())
            .filter(move |&link| breed == LiveSet::LINKS || self.link(link).breed == breed)
    }

    /// Those of `links_between` that can be followed from one turtle to the other.
    #[inline]
    pub fn links_to(&self, from: Turtle, to: Turtle, breed: LiveSet) -> impl Iterator<Item = Link> {
        self.links_between(from, to, breed).filter(move |&link| self.leads_from(link, from))
    }

    /// Whether a link can be followed from one of its ends.
    #[inline]
    pub fn leads_from(&self, link: Link, end: Turtle) -> bool {
        self.link(link).end1 == end || !self.is_directed(link)
    }

    /// Whether any two turtles are joined by more than one link.
    #[inline]
    pub fn has_parallel_links(&self) -> bool {
        self.network.between.len() < self.links.counts[0]
    }

    /// The link with these ends and exactly this breed. A file can give two turtles an undirected link each way, and
    /// then the order of the ends tells them apart.
    #[inline]
    pub fn find_link(&self, from: Turtle, to: Turtle, breed: LiveSet) -> Option<Link> {
        let mut found = self.links_to(from, to, breed).filter(|&link| self.link(link).breed == breed);
        let first = found.next()?;
        if self.link(first).end1 == from { Some(first) } else { found.next().or(Some(first)) }
    }

    /// Checks that links of this breed and sort may be made, which settles the sort of unbreeded links.
    #[inline]
    pub fn prepare_links(&mut self, breed: LiveSet, directed: bool) -> Outcome {
        if self.directedness(breed) == Some(!directed) {
            let sort = if directed { "an undirected" } else { "a directed" };
            fail!("{} is {sort} breed.", self.plural_name(breed).to_uppercase());
        }
        self.check_breeded_alike(breed)?;
        if breed == LiveSet::LINKS {
            self.network.unbreeded_directed = Some(directed);
        }
        Ok(())
    }

    #[inline]
    fn check_breeded_alike(&self, breed: LiveSet) -> Outcome {
        if self.links.counts[0] > 0 && (breed == LiveSet::LINKS) != (self.network.unbreeded_count > 0) {
            fail!("You cannot have both breeded and unbreeded links in the same world.");
        }
        Ok(())
    }

    /// Makes a link after `prepare_links`, unless there is one already or a turtle is dead.
    pub fn create_link(&mut self, from: Turtle, to: Turtle, breed: LiveSet) -> Outcome<Option<Link>> {
        if from == to {
            fail!("A turtle cannot link to itself.");
        }
        let swapped = self.directedness(breed) != Some(true) && self.turtle(from).who > self.turtle(to).who;
        let (end1, end2) = if swapped { (to, from) } else { (from, to) };
        self.create_link_as_given(end1, end2, breed)
    }

    /// As `nw` makes links: an undirected one may have the higher who number first, and both ends may be one turtle.
    #[inline]
    pub fn create_link_as_given(
        &mut self,
        end1: Turtle,
        end2: Turtle,
        breed: LiveSet,
    ) -> Outcome<Option<Link>> {
        if !self.turtle_is_alive(end1)
            || !self.turtle_is_alive(end2)
            || self.find_link(end1, end2, breed).is_some()
        {
            return Ok(None);
        }
        self.add_link(end1, end2, breed).map(Some)
    }

    /// The link from one living turtle to another, and whether it is new. Even an undirected one the other way round
    /// does not count.
    pub fn find_or_add_link(&mut self, end1: Turtle, end2: Turtle, breed: LiveSet) -> Outcome<(Link, bool)> {
        match self.find_link(end1, end2, breed).filter(|&link| self.link(link).end1 == end1) {
            Some(link) => Ok((link, false)),
            None => Ok((self.add_link(end1, end2, breed)?, true)),
        }
    }

    #[inline]
    fn add_link(&mut self, end1: Turtle, end2: Turtle, breed: LiveSet) -> Outcome<Link> {
        self.links.make_room(1)?;
        let link = self.links.occupy(breed, |links, link| LinkRow {
            tie_mode: self.texts.none.clone(),
            shape: links.shapes.default_for(breed).clone(),
            label_color: color::WHITE.into(),
            label: self.texts.empty.clone().into(),
            hidden: Value::FALSE,
            thickness: 0.0,
            parallel: Value::NOBODY,
            color: GRAY.into(),
            end1,
            end2,
            breed,
            handle: link.bits(),
        });
        self.attach(link);
        Ok(link)
    }

    fn attach(&mut self, link: Link) {
        let &LinkRow { end1, end2, breed, .. } = self.link(link);
        if breed == LiveSet::LINKS {
            self.network.unbreeded_count += 1;
            self.network.unbreeded_directed.get_or_insert(false);
        }
        self.links.enrol(breed, self.link_key(link), link);
        let both = !self.is_directed(link);
        let lists = &mut self.network.attachments;
        lists.resize_with(lists.len().max(end1.slot().max(end2.slot()) + 1), Vec::new);
        let breed = breed.number() as u32;
        lists[end1.slot()].push(Attachment { link, other: end2, breed, leads_in: both, leads_out: true });
        lists[end2.slot()].push(Attachment { link, other: end1, breed, leads_in: true, leads_out: both });
        let (slots, degrees) = (lists.len(), &mut self.network.degrees);
        degrees.edit(|degrees| degrees.resize(slots, 0));
        [end1, end2].into_iter().for_each(|end| degrees[end.slot()] += 1);
        if *self.network.between.entry(pair(end1, end2)).or_insert(link) != link
            && let Some(last) = self.links_between(end1, end2, LiveSet::LINKS).last()
        {
            self.link_mut(last).parallel = link.into();
        }
    }

    fn detach(&mut self, link: Link) {
        let &LinkRow { end1, end2, breed, .. } = self.link(link);
        self.links.strike_off(breed, self.link_key(link));
        for end in [end1, end2] {
            let list = &mut self.network.attachments[end.slot()];
            if let Some(place) = list.iter().rposition(|attachment| attachment.link == link) {
                list.remove(place);
                self.network.degrees[end.slot()] -= 1;
            }
        }
        let previous =
            self.links_between(end1, end2, LiveSet::LINKS).take_while(|&other| other != link).last();
        let next = std::mem::replace(&mut self.link_mut(link).parallel, Value::NOBODY);
        match (previous, next.as_link()) {
            (Some(previous), _) => self.link_mut(previous).parallel = next,
            (None, Some(next)) => _ = self.network.between.insert(pair(end1, end2), next),
            (None, None) => _ = self.network.between.remove(&pair(end1, end2)),
        }
        if breed == LiveSet::LINKS {
            self.network.unbreeded_count -= 1;
            if self.network.unbreeded_count == 0 {
                self.network.unbreeded_directed = None;
            }
        }
    }

    pub fn kill_link(&mut self, link: Link) {
        if self.link_is_alive(link) {
            self.detach(link);
            self.links.vacate(link.slot(), link.generation());
            self.note_death(Types::LINK_SET);
        }
    }

    #[inline(never)]
    pub(crate) fn kill_links_of(&mut self, turtle: Turtle) {
        while let Some(attachment) = self.attachments(turtle).last() {
            self.kill_link(attachment.link);
        }
    }

    pub(crate) fn change_link_breed(&mut self, link: Link, breed: LiveSet) -> Outcome {
        let &LinkRow { end1, end2, .. } = self.link(link);
        if self.find_link(end1, end2, breed).is_some() {
            let (end1, end2) = (self.agent_name(end1.into()), self.agent_name(end2.into()));
            fail!(
                "there is already a {} with endpoints {end1} and {end2}",
                self.singular_name(breed).to_uppercase()
            );
        }
        self.check_breeded_alike(breed)?;
        self.detach(link);
        self.links.rebrand(link.slot(), breed);
        self.attach(link);
        Ok(())
    }

    pub fn clear_links(&mut self) {
        self.links.clear();
        self.network = Network::default();
        self.note_death(Types::LINK_SET);
    }
}
