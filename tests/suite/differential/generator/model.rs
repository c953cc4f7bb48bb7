//! What every program has: its variables, a world to start from, `go`, and steps.

use super::commands::definition;
use super::scope::{LOOPS, Scope, features};
use super::{Grower, Variable};
use crate::differential::grammar::Sort;
use crate::differential::program::{BLOCK, COMMAND, Delivery, ITEM, Node, Program};

/// The grammar's features, and how many programs in a hundred have each.
const FEATURES: [(char, usize); 11] = [
    ('r', 75),
    ('l', 75),
    ('m', 50),
    ('d', 50),
    ('k', 40),
    ('e', 40),
    ('f', 35),
    ('h', 25),
    ('w', 25),
    ('x', 20),
    ('s', 12),
];

/// Name, type, who can read it, and its first value if it is a global that the model sets.
const VARIABLES: &[(&str, Sort, &str, &str)] = &[
    ("level", 'n', "OTPL*", "2"),
    ("tally", 'n', "OTPL*", "0"),
    ("dial", 'n', "OTPL*", ""),
    ("flag?", 'b', "OTPL*", "true"),
    ("history", 'l', "OTPL*", "[1 2 3]"),
    ("herd", 'T', "OTPL*", "n-of 6 turtles"),
    ("nest", 'P', "OTPL*", "patches with [pxcor > 0]"),
    ("web", 'L', "OTPL*", "link-set links"),
    ("leader", 't', "OTPL*", "turtle 1"),
    ("spot", 'p', "OTPL*", "patch 1 1"),
    ("ledger", 'h', "OTPL*", "table:make"),
    ("rule", 'f', "OTPL*", "[ x -> x + 1 ]"),
    ("habit", 'g', "OTPL*", "[ -> ]"),
    ("anything", 'a', "OTPL*", "0"),
    ("energy", 'n', "T", ""),
    ("age", 'n', "T", ""),
    ("load", 'a', "T", ""),
    ("food", 'n', "TP", ""),
    ("mark", 'n', "TP", ""),
    ("stash", 'a', "TP", ""),
    ("weight", 'n', "L", ""),
];

const DECLARATIONS: &[&str] = &[
    "extensions [table matrix array]",
    "breed [sheep a-sheep]",
    "breed [wolves wolf]",
    "turtles-own [energy age load]",
    "sheep-own [wool]",
    "patches-own [food mark stash]",
    "links-own [weight]",
    "to-report infinity report matrix:get (matrix:times-scalar (matrix:make-constant 1 1 1E308) 10) 0 0 end",
    "to-report undefined report matrix:get (matrix:times-scalar (matrix:make-constant 1 1 infinity) 0) 0 0 end",
];

const POPULATE: &[&str] = &[
    "ask patches [ set food random-float 3 set mark random 3 ]",
    "create-sheep 6 [ setxy random-xcor random-ycor set energy random 6 set age who mod 3 ]",
    "create-wolves 4 [ setxy random-xcor random-ycor create-link-with one-of sheep ]",
];

/// Steps that store what the model's own code never does, so that it must be compiled again for a run under way.
const RETYPING: &[&str] = &[
    "set dial \"high\"",
    "ask one-of turtles [ set age [1 2] ]",
    "ask sheep with [ who > 3 ] [ set energy nobody ]",
    "ask patch 1 1 [ set food false ]",
    "ask patch 0 1 [ set pcolor [10 20 30] ]",
    "ask turtles [ set color [1 2 3] ]",
    "set dial 1e308",
];

fn fixed_procedure(heading: &str, lines: impl IntoIterator<Item = impl Into<String>>) -> Node {
    definition(heading, lines.into_iter().map(|line| Node::leaf(COMMAND, line)).collect())
}

pub fn generate(seed: i32) -> Program {
    // No procedure sets `dial`, so that only the steps can.
    let variable = |&(name, sort, agents, _): &(&str, _, _, _)| Variable {
        name: name.to_owned(),
        sort,
        agents,
        is_local: false,
        is_settable: name != "dial",
    };
    let mut grower = Grower::new(seed, VARIABLES.iter().map(variable).collect());
    // Each program has only some features, so that those meet one another often.
    let is_built = grower.chance(20);
    let delivery = match (is_built, seed % 4) {
        (true, _) => Delivery::Built,
        (_, 1) => Delivery::Prompt,
        _ => Delivery::Together,
    };
    let absent: String = FEATURES
        .into_iter()
        .filter(|&(_, share)| !grower.chance(share))
        .map(|(feature, _)| feature)
        .collect();
    let without = features(&absent) & !features(if is_built { "f" } else { "" });
    let scope = Scope {
        agent: 'O',
        depth: 4,
        loops: LOOPS,
        without,
        in_closure: false,
        reports: None,
        may_stop: false,
    };

    let globals = || VARIABLES.iter().filter(|(_, _, agents, _)| agents.contains('O'));
    let mut model: Vec<_> = DECLARATIONS.iter().map(|&line| Node::leaf(ITEM, line)).collect();
    let names = Node::new(BLOCK, globals().map(|(name, ..)| Node::leaf(ITEM, *name)).collect());
    model.insert(1, Node::new(ITEM, vec![Node::text("globals ["), names, Node::text(" ]")]));
    let topology = format!("__change-topology {} {}", grower.chance(60), grower.chance(60));
    // A model that keeps a closure has no types at the prompt.
    let is_needless =
        |sort| delivery == Delivery::Prompt && absent.contains('f') && matches!(sort, 'f' | 'g');
    let first_values = globals()
        .filter(|each| !each.3.is_empty() && !is_needless(each.1))
        .map(|(name, .., first)| format!("set {name} {first}"));
    let opening = ["resize-world -3 3 -2 2", &topology, "populate", "reset-ticks"].map(str::to_owned);
    model.push(fixed_procedure("to populate", POPULATE.iter().copied()));
    model.push(fixed_procedure("to setup", opening.into_iter().chain(first_values)));
    for _ in 0..1 + grower.random.below(3) {
        model.push(grower.procedure(scope));
    }
    let mut go = grower.block(scope, 3).parts;
    // The resident code of an executable runs what the steps leave for it, and reads what that changes.
    if is_built {
        let looping =
            |this: &mut Grower| this.fill("ask turtles [ run habit set age age + {n:T} ]", scope.deeper());
        let dial = grower.variable(scope, |each| each.name == "dial");
        go.insert(0, Node::new(COMMAND, grower.reading(dial, looping)));
    }
    model.push(definition("to go", go));

    grower.variables.iter_mut().for_each(|variable| variable.is_settable = true);
    let mut steps = vec![Node::leaf(ITEM, "setup")];
    for _ in 0..2 {
        let body = if is_built && grower.chance(70) {
            let parts =
                grower.fill("set habit [ -> set dial dial + {n!} {c!} ]", Scope { depth: 1, ..scope });
            Node::new(BLOCK, vec![Node::new(COMMAND, parts)])
        } else {
            grower.block(scope, 2)
        };
        if delivery == Delivery::Prompt {
            // The next step has this one's shape, but other literals of other lengths.
            steps.push(Node::leaf(ITEM, body.on_one_line().replace(" 2 ", " 2.00 ").replace(" 3 ", " 4 ")));
            let retyping = RETYPING[grower.random.below(RETYPING.len())];
            steps.extend(grower.chance(50).then(|| Node::leaf(ITEM, retyping)));
        }
        steps.extend([
            Node::new(ITEM, vec![body]),
            Node::leaf(ITEM, "go"),
            Node::leaf(ITEM, "print random 1000"),
        ]);
    }
    Program {
        tree: Node::new(ITEM, vec![Node::new(BLOCK, model), Node::new(BLOCK, steps)]),
        delivery,
        is_padded: seed % 32 == 2,
    }
}
