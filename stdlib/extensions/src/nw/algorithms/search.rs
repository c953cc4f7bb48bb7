//! Shortest paths by searches that pause and resume, so that later questions reuse earlier work.
//!
//! A question may be answered by the search out of its source or by the one back from its target. Which of them
//! does decides the choice between equal paths, and the order in which weights are added, so the searches
//! advance exactly as far as NetLogo's.

use super::Graph;
use super::heap::Heap;
use crate::limits;
use logoc_core::Generator;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

const NO_ARRIVAL: u32 = u32::MAX;

/// A search met this edge, whose weight is not a number.
pub struct BadWeight(pub u32);

#[derive(Clone)]
struct Reached {
    distance: f64,
    /// When it was reached, on the clock of all the searches.
    time: u32,
    latest_arrival: u32,
}

/// One way of reaching a node at its least distance.
#[derive(Clone)]
struct Arrival {
    from: u32,
    earlier: u32,
}

#[derive(Clone)]
struct Search {
    origin: u32,
    backwards: bool,
    reached: FxHashMap<u32, Reached>,
    arrivals: Vec<Arrival>,
    /// The nodes at the greatest distance so far. They are visited from the end.
    layer: Vec<u32>,
    unvisited: usize,
    /// With weights: each candidate node, and the one before it.
    candidates: Heap<(u32, u32)>,
    finished: bool,
}

impl Search {
    fn new(origin: u32, backwards: bool, weighted: bool) -> Search {
        let mut search = Search {
            origin,
            backwards,
            reached: FxHashMap::default(),
            arrivals: Vec::new(),
            layer: Vec::new(),
            unvisited: 0,
            candidates: Heap::new(),
            finished: false,
        };
        if !weighted {
            search.offer(origin, origin, 0.0, 0);
            search.unvisited = 1;
        }
        search
    }

    /// Notes a way to a node unless a shorter one is known, and tells whether the node is new.
    #[inline]
    fn offer(&mut self, node: u32, from: u32, distance: f64, time: u32) -> bool {
        let entry = self.reached.entry(node);
        let is_new = matches!(entry, Entry::Vacant(_));
        let reached = entry.or_insert(Reached { distance, time, latest_arrival: NO_ARRIVAL });
        if distance <= reached.distance && node != from {
            self.arrivals.push(Arrival { from, earlier: reached.latest_arrival });
            reached.latest_arrival = self.arrivals.len() as u32 - 1;
        }
        if is_new {
            self.layer.push(node);
        }
        is_new
    }

    fn widen_by_one_step(&mut self, graph: &Graph, time: u32) {
        let layer = std::mem::take(&mut self.layer);
        let distance = self.reached[&layer[0]].distance + 1.0;
        for &node in layer.iter().rev() {
            for step in graph.steps(node, self.backwards) {
                self.offer(step.node, node, distance, time);
            }
        }
        self.finished = self.layer.is_empty();
    }

    fn widen_by_weight(&mut self, graph: &Graph, weights: &[f64], time: u32) -> Result<(), BadWeight> {
        let bound = self.candidates.lowest().unwrap_or(0.0);
        self.layer.clear();
        // Offered each time, as NetLogo does, because it stirs the heap and so the order of ties.
        self.candidates.push(0.0, (self.origin, self.origin));
        while self.candidates.lowest().is_some_and(|lowest| lowest <= bound)
            && let Some((distance, (node, from))) = self.candidates.pop()
        {
            if self.offer(node, from, distance, time) {
                for step in graph.steps(node, self.backwards) {
                    let weight = weights[step.edge as usize];
                    if weight.is_nan() {
                        return Err(BadWeight(step.edge));
                    }
                    if !self.reached.contains_key(&step.node) {
                        self.candidates.push(distance + weight, (step.node, node));
                    }
                }
            }
        }
        self.finished = self.candidates.lowest().is_none();
        Ok(())
    }

    /// The nodes from `node` to the origin, drawing among the equally short ways at each.
    fn trace(&self, mut node: u32, generator: &mut Generator) -> Option<Vec<u32>> {
        let mut path = vec![node];
        while node != self.origin {
            let latest = self.arrivals.get(self.reached.get(&node)?.latest_arrival as usize);
            let ways = std::iter::successors(latest, |arrival| self.arrivals.get(arrival.earlier as usize));
            let count = ways.clone().count();
            node = ways.clone().nth(count - 1 - generator.below(count))?.from;
            path.push(node);
        }
        Some(path)
    }
}

/// The searches of one graph under one set of weights.
#[derive(Clone)]
pub struct Searches {
    weights: Option<Vec<f64>>,
    /// Two for each node: the one out of it and the one back from it.
    searches: Vec<Option<Box<Search>>>,
    clock: u32,
    remembered: usize,
}

/// The source and target of the latest question that needed a search.
pub type Latest = Option<(u32, u32)>;

impl Searches {
    /// A weight that is not a number is given as NaN. Without weights, each edge counts 1.
    pub fn new(graph: &Graph, weights: Option<Vec<f64>>) -> Searches {
        let searches = std::iter::repeat_with(|| None).take(2 * graph.size()).collect();
        Searches { weights, searches, clock: 0, remembered: 0 }
    }

    pub fn distance(
        &mut self,
        graph: &Graph,
        latest: &mut Latest,
        source: u32,
        target: u32,
    ) -> Result<Option<f64>, BadWeight> {
        if let Some(distance) = self.known_distance(source, target) {
            return Ok(Some(distance));
        }
        self.explore(graph, latest, source, target)?;
        Ok(self.known_distance(source, target))
    }

    /// The nodes on a shortest path, ends included.
    pub fn path(
        &mut self,
        graph: &Graph,
        latest: &mut Latest,
        source: u32,
        target: u32,
        generator: &mut Generator,
    ) -> Result<Option<Vec<u32>>, BadWeight> {
        if source == target {
            return Ok(Some(vec![source]));
        }
        if self.known_distance(source, target).is_none() {
            self.explore(graph, latest, source, target)?;
        }
        let forwards = self.existing(target, true).and_then(|search| search.trace(source, generator));
        Ok(forwards.or_else(|| {
            let mut path = self.existing(source, false)?.trace(target, generator)?;
            path.reverse();
            Some(path)
        }))
    }

    fn existing(&self, origin: u32, backwards: bool) -> Option<&Search> {
        self.searches[2 * origin as usize + usize::from(backwards)].as_deref()
    }

    fn known_distance(&self, source: u32, target: u32) -> Option<f64> {
        let (outward, inward) = (self.existing(source, false), self.existing(target, true));
        if source == target {
            return outward.or(inward).map(|_| 0.0);
        }
        let answers = [(outward, target), (inward, source)].into_iter();
        let answers = answers.filter_map(|(search, node)| search?.reached.get(&node));
        answers.max_by_key(|reached| reached.time).map(|reached| reached.distance)
    }

    /// A search that has a node left to visit, widened if need be. `None` if it has run out.
    fn resume(
        &mut self,
        graph: &Graph,
        origin: u32,
        backwards: bool,
    ) -> Result<Option<&mut Search>, BadWeight> {
        let search = self.searches[2 * origin as usize + usize::from(backwards)]
            .get_or_insert_with(|| Box::new(Search::new(origin, backwards, self.weights.is_some())));
        while search.unvisited == 0 && !search.finished {
            let before = search.arrivals.len();
            self.clock += 1;
            match &self.weights {
                Some(weights) => search.widen_by_weight(graph, weights, self.clock)?,
                None => search.widen_by_one_step(graph, self.clock),
            }
            self.remembered += search.arrivals.len() - before + 1;
            search.unvisited = if search.finished { 0 } else { search.layer.len() };
        }
        Ok((search.unvisited > 0).then_some(search))
    }

    fn visit_next(&mut self, graph: &Graph, origin: u32, backwards: bool) -> Result<Option<u32>, BadWeight> {
        Ok(self.resume(graph, origin, backwards)?.map(|search| {
            search.unvisited -= 1;
            search.layer[search.unvisited]
        }))
    }

    fn visit_until(
        &mut self,
        graph: &Graph,
        origin: u32,
        backwards: bool,
        goal: u32,
    ) -> Result<(), BadWeight> {
        while self.visit_next(graph, origin, backwards)?.is_some_and(|node| node != goal) {}
        Ok(())
    }

    fn explore(
        &mut self,
        graph: &Graph,
        latest: &mut Latest,
        source: u32,
        target: u32,
    ) -> Result<(), BadWeight> {
        if self.remembered > limits::REMEMBERED_PATH_STEPS {
            *self = Searches::new(graph, self.weights.take());
        }
        let previous = latest.replace((source, target));
        if self.resume(graph, source, false)?.is_none() || self.resume(graph, target, true)?.is_none() {
            return Ok(());
        }
        // Questions come in runs that share an end, so that end's search is the one worth widening.
        match previous {
            Some((same, _)) if same == source => return self.visit_until(graph, source, false, target),
            Some((_, same)) if same == target => return self.visit_until(graph, target, true, source),
            _ => {}
        }
        let ahead = self.visit_next(graph, source, false)?.filter(|&node| node != target);
        let behind = self.visit_next(graph, target, true)?.filter(|&node| node != source);
        if let Some((ahead, behind)) = ahead.zip(behind) {
            if self.known_distance(source, ahead) >= self.known_distance(behind, target) {
                self.visit_until(graph, source, false, target)?;
            }
            if self.known_distance(source, ahead) <= self.known_distance(behind, target) {
                self.visit_until(graph, target, true, source)?;
            }
        }
        Ok(())
    }
}
