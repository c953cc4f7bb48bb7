//! A graph whose edges may each be directed or not.

#[derive(Clone, Copy)]
pub struct Edge {
    pub ends: [u32; 2],
    pub directed: bool,
}

/// An edge as seen from one of its ends.
#[derive(Clone, Copy, Default)]
pub struct Step {
    pub node: u32,
    pub edge: u32,
}

/// For each node its directed edges and then its undirected ones, each in the order given.
#[derive(Clone)]
struct Adjacency {
    starts: Vec<usize>,
    steps: Vec<Step>,
}

impl Adjacency {
    /// Directed edges are filed under their end at index `side`.
    fn new(nodes: usize, edges: &[Edge], side: usize) -> Adjacency {
        let mut starts = vec![0; nodes + 1];
        for edge in edges {
            starts[edge.ends[side] as usize + 1] += 1;
            starts[edge.ends[1 - side] as usize + 1] += usize::from(!edge.directed);
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let (mut steps, mut free) = (vec![Step::default(); starts[nodes]], starts.clone());
        for (directed, sides) in [(true, &[side][..]), (false, &[0, 1])] {
            for (index, edge) in edges.iter().enumerate().filter(|(_, edge)| edge.directed == directed) {
                for &side in sides {
                    let place = &mut free[edge.ends[side] as usize];
                    steps[*place] = Step { node: edge.ends[1 - side], edge: index as u32 };
                    *place += 1;
                }
            }
        }
        Adjacency { starts, steps }
    }

    fn of(&self, node: u32) -> &[Step] {
        &self.steps[self.starts[node as usize]..self.starts[node as usize + 1]]
    }
}

#[derive(Clone)]
pub struct Graph {
    pub edges: Vec<Edge>,
    outward: Adjacency,
    /// Absent when no edge is directed.
    inward: Option<Adjacency>,
}

impl Graph {
    pub fn new(nodes: usize, edges: Vec<Edge>) -> Graph {
        let inward = edges.iter().any(|edge| edge.directed).then(|| Adjacency::new(nodes, &edges, 1));
        Graph { outward: Adjacency::new(nodes, &edges, 0), inward, edges }
    }

    pub fn size(&self) -> usize {
        self.outward.starts.len() - 1
    }

    pub fn nodes(&self) -> std::ops::Range<u32> {
        0..self.size() as u32
    }

    /// Whether any edge is directed.
    pub fn is_directed(&self) -> bool {
        self.inward.is_some()
    }

    /// The ways out of a node, or with `backwards` the ways into it.
    #[inline]
    pub fn steps(&self, node: u32, backwards: bool) -> &[Step] {
        self.inward.as_ref().filter(|_| backwards).unwrap_or(&self.outward).of(node)
    }

    #[inline]
    pub fn outward(&self, node: u32) -> &[Step] {
        self.outward.of(node)
    }

    /// Every edge at a node, whichever way it points.
    pub fn incident(&self, node: u32) -> impl Iterator<Item = &Step> {
        let arriving = self.inward.iter().flat_map(move |inward| inward.of(node));
        arriving.take_while(|step| self.edges[step.edge as usize].directed).chain(self.outward(node))
    }

    /// The nodes within `radius` steps, nearest first.
    pub fn within(&self, origin: u32, radius: usize, backwards: bool) -> Vec<u32> {
        let mut seen = rustc_hash::FxHashSet::from_iter([origin]);
        let (mut found, mut expanded) = (vec![origin], 0);
        for _ in 0..radius {
            let layer = expanded..found.len();
            if layer.is_empty() {
                break;
            }
            expanded = layer.end;
            for index in layer {
                let neighbours = self.steps(found[index], backwards).iter().map(|step| step.node);
                found.extend(neighbours.filter(|&node| seen.insert(node)));
            }
        }
        found
    }

    /// How many other nodes can be reached from this one, and the sum of the steps to them.
    pub fn reach(&self, origin: u32) -> (usize, u64) {
        let mut seen = vec![false; self.size()];
        // One spare place, since each neighbour is written before it is known to be new.
        let mut queue = vec![origin; self.size() + 1];
        seen[origin as usize] = true;
        let (mut layer, mut distance, mut total) = (0..1, 0, 0);
        while !layer.is_empty() {
            let mut end = layer.end;
            for index in layer.clone() {
                for step in self.outward(queue[index]) {
                    queue[end] = step.node;
                    end += usize::from(!std::mem::replace(&mut seen[step.node as usize], true));
                }
            }
            layer = layer.end..end;
            distance += 1;
            total += distance * layer.len() as u64;
        }
        (layer.end - 1, total)
    }
}
