//! What the lowering needs to know about code before it reaches it.

use logoc_core::Effects;

use crate::netlogo::tree::{Application, Body, Kind, LocalId, Node, Procedure};

pub fn any(node: &Node, test: &mut impl FnMut(&Node) -> bool) -> bool {
    test(node) || node.children().any(|child| any(child, test))
}

/// The application, if the node is one of the primitive with this name.
pub fn applies<'n>(node: &'n Node, name: &str) -> Option<&'n Application> {
    match &node.kind {
        Kind::Apply(application) if application.primitive.name() == name => Some(application),
        _ => None,
    }
}

/// If the node is `neighbors` or `neighbors4`: whether the corners count.
pub fn neighbors(node: &Node) -> Option<bool> {
    applies(node, "neighbors").map(|_| true).or(applies(node, "neighbors4").map(|_| false))
}

pub fn uses(node: &Node, name: &str) -> bool {
    any(node, &mut |inner| applies(inner, name).is_some())
}

/// Whether a block is cheap enough to be compiled twice.
pub fn is_small(node: &Node) -> bool {
    let mut left = 16;
    !any(node, &mut |inner| {
        left -= if matches!(inner.kind, Kind::ReporterBlock(_) | Kind::CommandBlock(_) | Kind::Anonymous(_)) {
            5
        } else {
            1
        };
        left < 0
    })
}

/// Whether running the node may kill an agent, given which procedures may.
pub fn may_kill(node: &Node, killers: &[bool]) -> bool {
    any(node, &mut |inner| match &inner.kind {
        Kind::Call { procedure, .. } => killers[*procedure],
        Kind::Apply(application @ Application { primitive, .. }) => match primitive.routine {
            Some(routine) => routine.effects.meets(Effects::KILLS | Effects::CALLS),
            None => {
                let runs_unseen_code = anonymous_input(application)
                    .is_some_and(|input| !matches!(input.kind, Kind::Anonymous(_)));
                primitive.name() == "die" || runs_unseen_code
            }
        },
        _ => false,
    })
}

pub fn killers(procedures: &[Procedure]) -> Vec<bool> {
    let (mut killers, mut callers) = (vec![false; procedures.len()], vec![Vec::new(); procedures.len()]);
    let mut found = Vec::new();
    for (index, procedure) in procedures.iter().enumerate() {
        for node in procedure.body.nodes() {
            found.extend(may_kill(node, &killers).then_some(index));
            any(node, &mut |inner| {
                if let Kind::Call { procedure: callee, .. } = inner.kind {
                    callers[callee].push(index);
                }
                false
            });
        }
    }
    while let Some(killer) = found.pop() {
        if !std::mem::replace(&mut killers[killer], true) {
            found.extend(&callers[killer]);
        }
    }
    killers
}

/// The input of a form that it runs, which is written out in place if it is a literal anonymous procedure.
pub fn anonymous_input(application: &Application) -> Option<&Node> {
    match application.primitive.name() {
        "foreach" | "n-values" => application.inputs.last(),
        "map" | "filter" | "reduce" | "run" | "runresult" => application.inputs.first(),
        _ => None,
    }
}

fn as_local(node: &Node) -> Option<LocalId> {
    if let Kind::Local(local) = node.kind { Some(local) } else { None }
}

/// The locals of a `let`.
pub fn declared_by(node: &Node) -> impl Iterator<Item = LocalId> {
    let targets = match &node.kind {
        Kind::Let(assignment) => std::slice::from_ref(&*assignment.target),
        Kind::LetEach(destructuring) => &destructuring.targets,
        _ => &[],
    };
    targets.iter().filter_map(as_local)
}

/// The locals that a node mentions and does not declare, in ascending order.
fn free_locals(node: &Node) -> Vec<LocalId> {
    let (mut mentioned, mut declared) = (Vec::new(), Vec::new());
    any(node, &mut |inner| {
        mentioned.extend(as_local(inner));
        declared.extend(declared_by(inner));
        if let Kind::Anonymous(anonymous) = &inner.kind {
            declared.extend(&anonymous.inputs);
        }
        false
    });
    mentioned.sort_unstable();
    mentioned.dedup();
    declared.sort_unstable();
    mentioned.retain(|local| declared.binary_search(local).is_err());
    mentioned
}

/// The locals that NetLogo keeps in a procedure's own frame, which are those that a string given to `run` can use.
pub fn frame_locals(code: &Procedure) -> impl Iterator<Item = LocalId> {
    let locals = code.locals.iter().enumerate().filter(|(_, local)| !local.name.is_empty());
    locals
        .filter(|&(index, local)| index < code.inputs || !local.nested && !local.captured)
        .map(|(index, _)| LocalId(index))
}

/// Whether a node may run a string in the frame of its procedure. An anonymous command has a frame of its own.
pub fn shows_locals(node: &Node) -> bool {
    let runs = applies(node, "run").or(applies(node, "runresult"));
    match (&node.kind, runs.map(|application| &application.inputs[..])) {
        (Kind::Anonymous(anonymous), _) if matches!(anonymous.body, Body::Commands(_)) => false,
        (_, Some([code])) if !matches!(code.kind, Kind::Anonymous(_)) => true,
        _ => node.children().any(shows_locals),
    }
}

/// The locals that a closure of a node must keep, in ascending order.
pub fn needed_locals(code: &Procedure, node: &Node, for_strings: bool) -> Vec<LocalId> {
    let mut needed = free_locals(node);
    needed.extend(frame_locals(code).filter(|_| for_strings));
    needed.sort_unstable();
    needed.dedup();
    needed
}

/// For each local of a procedure, whether it is assigned and some closure uses it.
pub fn shared_locals(code: &Procedure) -> Vec<bool> {
    let mut shared = vec![false; code.locals.len()];
    code.body.nodes().iter().for_each(|node| mark_shared(code, node, false, &mut shared));
    shared.iter().zip(&code.locals).map(|(&captured, local)| captured && local.assigned).collect()
}

fn mark_shared(code: &Procedure, node: &Node, is_closure: bool, shared: &mut [bool]) {
    if is_closure {
        needed_locals(code, node, shows_locals(node)).into_iter().for_each(|local| shared[local.0] = true);
    }
    let application = if let Kind::Apply(application) = &node.kind { Some(application) } else { None };
    let in_place = application.and_then(anonymous_input);
    let blocks_are_closures = application.is_some_and(|Application { primitive, .. }| {
        primitive.name() == "ask-concurrent"
            || primitive.routine.is_some() && primitive.block == logoc_core::declaration::Block::Closure
    });
    for child in node.children() {
        let is_closure = match child.kind {
            Kind::Anonymous(_) => !in_place.is_some_and(|input| std::ptr::eq(input, child)),
            Kind::CommandBlock(_) | Kind::ReporterBlock(_) => blocks_are_closures,
            _ => false,
        };
        mark_shared(code, child, is_closure, shared);
    }
}
