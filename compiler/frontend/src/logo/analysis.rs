//! What functions do through those they call, and so which variables can be plain locals.
//!
//! A function is *sealed* if nothing that it can reach runs unseen code or changes a definition. It calls sealed
//! functions directly. Any other is *open*: it calls by name, and whatever it calls may see its variables.

use logoc_logo::machine::symbols::Symbol;
use logoc_logo::machine::tasks::SideEffects;
use logoc_logo::machine::workspace::ProcedureId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tree::{Event, Function, Kind};

pub struct Analysis {
    /// The function of each procedure that may be called directly.
    pub procedures: FxHashMap<ProcedureId, usize>,
    /// Functions that can reach each other have the same number here.
    pub cycle: Vec<usize>,
    pub is_mutually_recursive: Vec<bool>,
    /// Whether a call leaves dynamic locals, and so needs a frame.
    pub binds: Vec<bool>,
    /// Whether it, or a function that it may end by calling, outputs.
    pub may_output: Vec<bool>,
    callees: Vec<Vec<usize>>,
}

/// The variables of its callers that a function may look for.
#[derive(Clone, Default)]
struct FreeVariables {
    all: bool,
    symbols: FxHashSet<Symbol>,
}

impl Analysis {
    /// Completes the functions' facts, frames and variables.
    pub fn new(functions: &mut [Function]) -> Analysis {
        let id = |(index, function): (usize, &Function)| {
            if let Kind::Procedure(id) = function.kind { Some((id, index)) } else { None }
        };
        let procedures: FxHashMap<_, _> = functions.iter().enumerate().filter_map(id).collect();
        let target = |event: &Event| match *event {
            Event::Calls(id) | Event::Lends(id) => procedures.get(&id).copied(),
            Event::Runs(function) => Some(function),
            _ => None,
        };
        let edges = |lent: bool| -> Vec<Vec<usize>> {
            let of = |it: &Function| {
                it.events
                    .iter()
                    .filter(|it| lent || !matches!(it, Event::Lends(_)))
                    .filter_map(target)
                    .collect()
            };
            functions.iter().map(of).collect()
        };
        let (callees, seen) = (edges(false), edges(true));

        let groups = cycles(&callees);
        let mut cycle = vec![0; functions.len()];
        for (number, group) in groups.iter().enumerate() {
            let calls_by_name =
                |event: &Event| matches!(event, Event::Calls(id) if !procedures.contains_key(id));
            let is_open = group.iter().any(|&index| {
                functions[index].events.iter().any(calls_by_name)
                    || callees[index].iter().chain([&index]).any(|&callee| functions[callee].facts.is_open)
            });
            for &index in group {
                (cycle[index], functions[index].facts.is_open) = (number, is_open);
            }
        }

        let free = free_variables(functions, &seen);
        for function in functions.iter_mut() {
            let is_open = function.facts.is_open;
            let Function { variables, frames, events, .. } = function;
            for variable in variables {
                let Some(symbol) = variable.symbol else { continue };
                let end = variable.last_event.unwrap_or(frames[variable.frame].events.end);
                variable.is_dynamic |=
                    events[variable.first_event..end].iter().any(|event| match (event, target(event)) {
                        (Event::Sees(seen), _) => *seen == symbol,
                        (Event::Calls(_), _) if is_open => true,
                        (_, Some(callee)) => free[callee].all || free[callee].symbols.contains(&symbol),
                        (_, None) => true,
                    });
                frames[variable.frame].is_real |= variable.is_dynamic && variable.last_event.is_none();
            }
        }

        let in_group = |fact: &dyn Fn(&Function) -> bool| -> Vec<bool> {
            let holds: Vec<bool> =
                groups.iter().map(|group| group.iter().any(|&index| fact(&functions[index]))).collect();
            cycle.iter().map(|&number| holds[number]).collect()
        };
        Analysis {
            binds: in_group(&|function| function.frames[0].is_real),
            may_output: in_group(&|function| function.facts.outputs),
            is_mutually_recursive: cycle.iter().map(|&number| groups[number].len() > 1).collect(),
            procedures,
            cycle,
            callees,
        }
    }

    /// Visits the functions that one can reach, itself included, except those that have been visited before.
    pub fn visit(&self, start: usize, visited: &mut FxHashSet<usize>, mut visitor: impl FnMut(usize)) {
        let mut waiting = vec![start];
        while let Some(function) = waiting.pop() {
            if visited.insert(function) {
                visitor(function);
                waiting.extend(&self.callees[function]);
            }
        }
    }

    /// What an operation may do, if it is self-contained.
    pub fn side_effects(&self, functions: &[Function], operation: usize) -> Option<SideEffects> {
        let mut reached = Vec::new();
        self.visit(operation, &mut FxHashSet::default(), |function| reached.push(function));
        let facts = || reached.iter().map(|&function| &functions[function].facts);
        let recurses = |&function: &usize| {
            self.callees[function].iter().any(|&it| self.cycle[it] == self.cycle[function])
        };
        let assigns =
            || facts().flat_map(|it| it.assigns.iter().copied()).collect::<std::collections::BTreeSet<_>>();
        facts().all(|it| !it.is_open && !it.reaches_out).then(|| SideEffects {
            is_brief: facts().all(|it| !it.loops) && !reached.iter().any(recurses),
            writes_arrays: facts().any(|it| it.writes_arrays),
            assigns: facts().all(|it| !it.assigns_any).then(|| assigns().into_iter().collect()),
        })
    }
}

fn free_variables(functions: &[Function], edges: &[Vec<usize>]) -> Vec<FreeVariables> {
    // Only a name that some function has as a local can matter.
    let locals: FxHashSet<Symbol> =
        functions.iter().flat_map(|it| &it.variables).filter_map(|it| it.symbol).collect();
    let mut free = vec![FreeVariables::default(); functions.len()];
    for group in cycles(edges) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &index in &group {
                let function = &functions[index];
                let all = function.facts.is_open
                    || function.events.contains(&Event::SeesAll)
                    || edges[index].iter().any(|&callee| free[callee].all);
                let mut symbols = FxHashSet::default();
                if !all {
                    let own = function
                        .events
                        .iter()
                        .filter_map(|it| if let Event::Sees(it) = it { Some(it) } else { None });
                    symbols.extend(own.filter(|symbol| locals.contains(symbol)));
                    edges[index].iter().for_each(|&callee| symbols.extend(&free[callee].symbols));
                    // An optional input's default may look for the caller's variable of its own name.
                    let required = function.parameters.iter().take_while(|(_, default)| default.is_none());
                    required
                        .filter_map(|(it, _)| function.variables[it.0].symbol)
                        .for_each(|it| _ = symbols.remove(&it));
                }
                has_changed |=
                    group.len() > 1 && (all, symbols.len()) != (free[index].all, free[index].symbols.len());
                free[index] = FreeVariables { all, symbols };
            }
        }
    }
    free
}

/// The strongly connected components of a graph, each after those that it leads to. This is Tarjan's method, with a
/// stack of its own since a chain of calls can be long.
fn cycles(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    const DONE: usize = usize::MAX;
    // For a node on `open`: one more than the lowest place there that it can reach.
    let mut lowest = vec![0; edges.len()];
    let (mut groups, mut open, mut path) = (Vec::new(), Vec::new(), Vec::new());
    for root in 0..edges.len() {
        let mut entering = Some(root).filter(|&root| lowest[root] == 0);
        loop {
            if let Some(node) = entering.take() {
                open.push(node);
                lowest[node] = open.len();
                path.push((node, open.len(), 0));
            }
            let Some((node, place, next)) = path.last_mut() else { break };
            match edges[*node].get(*next) {
                Some(&target) if lowest[target] == 0 => entering = Some(target),
                Some(&target) => (lowest[*node], *next) = (lowest[*node].min(lowest[target]), *next + 1),
                None => {
                    if lowest[*node] == *place {
                        let group = open.split_off(*place - 1);
                        group.iter().for_each(|&member| lowest[member] = DONE);
                        groups.push(group);
                    }
                    path.pop();
                }
            }
        }
    }
    groups
}

#[cfg(test)]
mod tests {
    #[test]
    fn cycles_come_after_what_they_lead_to() {
        let edges = [vec![1], vec![2, 3], vec![1], vec![3], vec![0, 3]];
        assert_eq!(super::cycles(&edges), [vec![3], vec![1, 2], vec![0], vec![4]]);
    }
}
