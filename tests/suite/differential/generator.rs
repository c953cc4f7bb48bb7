//! Grows a typed program from the grammar, keeping track of the variables and procedures that each place can use.
//!
//! Every program ends: loops are counted, procedures call only earlier ones, and a stored closure runs no other.

use logoc_core::Generator;

use super::grammar::{RULES, Rule, Sort};
use super::program::{BLOCK, COMMAND, ITEM, Node, Program, QUOTED};

/// How deep loops may lie within one another, counting through calls.
const LOOPS: usize = 3;
/// The agent of a closure's body, which may be any.
const ANYONE: char = '*';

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

#[derive(Clone)]
struct Variable {
    name: String,
    sort: Sort,
    agents: &'static str,
    is_local: bool,
    is_settable: bool,
}

#[derive(Clone)]
struct Procedure {
    name: String,
    /// `COMMAND` if it reports nothing.
    result: Sort,
    inputs: Vec<Sort>,
    agent: char,
    loops: usize,
    runs_closure: bool,
}

/// What the place that is being filled allows.
#[derive(Clone, Copy)]
struct Scope {
    agent: char,
    /// How many more levels of syntax, and of loops, there may be.
    depth: usize,
    loops: usize,
    /// The features that are left out.
    without: u32,
    in_closure: bool,
    /// What the procedure reports, where `report` is allowed.
    reports: Option<Sort>,
    may_stop: bool,
}

fn features(letters: &str) -> u32 {
    letters.bytes().filter(u8::is_ascii_lowercase).fold(0, |bits, letter| bits | 1 << (letter - b'a'))
}

impl Scope {
    fn has(self, feature: char) -> bool {
        self.without & features(&feature.to_string()) == 0
    }

    fn has_sort(self, sort: Sort) -> bool {
        match sort {
            'l' | 'h' => self.has(sort),
            'f' | 'g' => self.has('f') && !self.in_closure,
            'L' => self.has('k'),
            _ => true,
        }
    }

    fn allows(self, rule: &Rule) -> bool {
        (rule.agents == "OTPL" || rule.agents.contains(self.agent))
            && self.has(rule.feature)
            && (self.depth > 0 || rule.is_leaf())
            && (self.loops > 0 || !rule.loops() && !rule.runs_closure())
            && !(self.in_closure && rule.runs_closure())
    }

    fn deeper(self) -> Scope {
        Scope { depth: self.depth.saturating_sub(1), ..self }
    }
}

struct Grower {
    random: Generator,
    variables: Vec<Variable>,
    procedures: Vec<Procedure>,
    called: Vec<String>,
    names: usize,
    /// A variable that the next hole of its type is to read.
    wanted: Option<Variable>,
    /// The variables that have been read.
    read: Vec<Variable>,
    /// Of the procedure that is being grown: the fewest loops that were left anywhere, and whether it runs a closure.
    fewest_loops: usize,
    runs_closure: bool,
}

impl Grower {
    fn chance(&mut self, percent: usize) -> bool {
        self.random.below(100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> Option<T> {
        (!choices.is_empty()).then(|| choices[self.random.below(choices.len())].clone())
    }

    fn pick_letter(&mut self, letters: &str, allowed: impl Fn(char) -> bool) -> char {
        self.pick(&letters.chars().filter(|&letter| allowed(letter)).collect::<Vec<_>>()).unwrap()
    }

    fn local(&mut self, sort: Sort, is_settable: bool) -> Variable {
        self.names += 1;
        let kind = if sort.is_uppercase() { "set" } else { "v" };
        Variable { name: format!("{kind}{}", self.names), sort, agents: "OTPL*", is_local: true, is_settable }
    }

    /// One of the variables in sight that pass a test. Locals are likelier.
    fn variable(&mut self, scope: Scope, test: impl Fn(&Variable) -> bool) -> Option<Variable> {
        let seen = self.variables.iter().filter(|each| each.agents.contains(scope.agent) && test(each));
        let weight =
            |each: &Variable| if each.is_local { 4 } else { 1 + usize::from(!each.agents.contains('O')) };
        self.pick(&seen.flat_map(|each| vec![each.clone(); weight(each)]).collect::<Vec<_>>())
    }

    fn expression(&mut self, sort: Sort, scope: Scope) -> Node {
        if let Some(wanted) = self.wanted.take_if(|wanted| wanted.sort == sort) {
            self.read.push(wanted.clone());
            return Node::leaf(sort, wanted.name);
        }
        let scope = if self.chance(15) { Scope { depth: 0, ..scope } } else { scope };
        // A test that compares nothing seldom depends on anything.
        let scope =
            if sort == 'b' && self.chance(70) { Scope { depth: scope.depth.max(1), ..scope } } else { scope };
        let by_name = match sort {
            'h' | 'g' | 'f' => 75,
            'n' if scope.depth == 0 => 60,
            'n' => 30,
            _ => 15,
        };
        let grown = match self.chance(by_name) {
            true => None,
            false => self.call(sort, scope).or_else(|| self.rule(sort, scope)),
        };
        grown.unwrap_or_else(|| {
            let variable = self.variable(scope, |each| each.sort == sort).expect("each type has a global");
            self.read.push(variable.clone());
            Node::leaf(sort, variable.name)
        })
    }

    fn rule(&mut self, sort: Sort, scope: Scope) -> Option<Node> {
        let rules: Vec<_> = RULES.iter().filter(|rule| rule.sort == sort && scope.allows(rule)).collect();
        let total = rules.iter().map(|rule| rule.weight).sum::<usize>();
        let mut left = (total > 0).then(|| self.random.below(total))?;
        let rule =
            rules.into_iter().find(|rule| left.checked_sub(rule.weight).map(|rest| left = rest).is_none())?;
        if rule.runs_closure() {
            (self.runs_closure, self.fewest_loops) = (true, self.fewest_loops.min(scope.loops - 1));
        }
        Some(Node::new(sort, self.fill(rule.syntax, scope.deeper())))
    }

    fn fill(&mut self, mut syntax: &str, scope: Scope) -> Vec<Node> {
        let (mut parts, mut bound, mut name) = (Vec::new(), Vec::new(), String::new());
        while let Some(at) = syntax.find(['{', '$']) {
            parts.push(Node::text(&syntax[..at]));
            let (mark, rest) = syntax[at..].split_at(1);
            if let ("{", Some((hole, after))) = (mark, rest.split_once('}')) {
                let outer = self.variables.len();
                self.variables.append(&mut bound);
                parts.push(self.hole(hole, scope));
                self.variables.truncate(outer);
                syntax = after;
                continue;
            }
            // `$i` is a number that only its rule may set, and `$v` a name that only its rule uses.
            let sort = rest.chars().next().filter(char::is_ascii_alphabetic);
            if let Some(sort) = sort {
                let variable = self.local(if sort == 'i' { 'n' } else { sort }, false);
                name.clone_from(&variable.name);
                bound.push(variable);
            }
            parts.push(Node::text(&name));
            syntax = &rest[usize::from(sort.is_some())..];
        }
        parts.push(Node::text(syntax));
        parts
    }

    fn hole(&mut self, hole: &str, outer: Scope) -> Node {
        let (sort, manner) = (hole.chars().next().unwrap(), &hole[1..]);
        let mut scope = outer;
        if let Some(runner) = manner.strip_prefix(':').and_then(|runner| runner.chars().next()) {
            scope = Scope { agent: runner.to_ascii_uppercase(), reports: None, may_stop: true, ..scope };
            scope.loops -= usize::from(runner.is_uppercase());
            // Only a loop that does little can be reordered or run on vectors.
            if self.chance(40) {
                scope.without |= features("orfsdmhw");
            }
        }
        match manner {
            "*" => (scope.loops, scope.may_stop) = (scope.loops - 1, false),
            "!" => {
                scope = Scope {
                    agent: ANYONE,
                    loops: 1,
                    in_closure: true,
                    reports: None,
                    may_stop: false,
                    ..scope
                }
            }
            "." => scope.reports = None,
            "\"" => (scope.reports, scope.may_stop) = (None, false),
            _ => {}
        }
        self.fewest_loops = self.fewest_loops.min(scope.loops);
        // Only some locals can be seen from a string, and none can be set.
        let hidden = (manner == "\"").then(|| self.variables.split_off(VARIABLES.len()));
        let wanted = self.wanted.take_if(|_| hidden.is_some());
        let node = if sort == COMMAND { self.block(scope, 2) } else { self.expression(sort, scope) };
        let Some(hidden) = hidden else { return node };
        self.variables.extend(hidden);
        self.wanted = wanted;
        Node::new(QUOTED, vec![node])
    }

    fn call(&mut self, result: Sort, scope: Scope) -> Option<Node> {
        let fits = |each: &&Procedure| {
            each.result == result
                && [scope.agent, ANYONE].contains(&each.agent)
                && each.loops <= scope.loops
                && !(scope.in_closure && each.runs_closure)
        };
        let callee = self.pick(&self.procedures.iter().filter(fits).cloned().collect::<Vec<_>>())?;
        let is_first_call = !self.called.contains(&callee.name);
        if !self.chance(if is_first_call { 70 } else { 12 }) {
            return None;
        }
        self.called.push(callee.name.clone());
        self.fewest_loops = self.fewest_loops.min(scope.loops - callee.loops);
        self.runs_closure |= callee.runs_closure;
        let holes: String = callee.inputs.iter().map(|sort| format!(" {{{sort}}}")).collect();
        let call = callee.name + &holes;
        let syntax = if result == COMMAND { call } else { format!("({call})") };
        Some(Node::new(result, self.fill(&syntax, scope.deeper())))
    }

    fn assignment(&mut self, target: &Variable, scope: Scope) -> Node {
        let Variable { name, sort, .. } = target;
        let syntax = match sort {
            'n' if self.chance(30) => format!("set {name} {name} + 1"),
            // A list that is fed on itself in a loop would double on each turn.
            'l' => format!("set {name} {{l}} if length {name} > 12 [ set {name} [1 2] ]"),
            'f' => format!("set {name} [ $n -> {{n!}} ]"),
            'g' => format!("set {name} [ -> {{c!}} ]"),
            _ => format!("set {name} {{{sort}}}"),
        };
        Node::new(COMMAND, self.fill(&syntax, Scope { depth: scope.depth.clamp(1, 2), ..scope }))
    }

    fn any_assignment(&mut self, scope: Scope) -> Node {
        let only_numbers = self.chance(50);
        let is_fit = |each: &Variable| {
            each.is_settable && scope.has_sort(each.sort) && (!only_numbers || each.sort == 'n')
        };
        let target = self.variable(scope, is_fit).expect("a global can be set");
        self.assignment(&target, scope)
    }

    fn command(&mut self, scope: Scope) -> Node {
        let grown = match (self.random.below(100), scope.reports) {
            (0..30, _) => None,
            (30..33, Some(sort)) => {
                Some(Node::new(COMMAND, self.fill(&format!("if {{b}} [ report {{{sort}}} ]"), scope)))
            }
            (30..32, _) if scope.may_stop => {
                Some(Node::new(COMMAND, self.fill("if {b} [ stop ]", scope.deeper())))
            }
            _ => self.call(COMMAND, scope).or_else(|| self.rule(COMMAND, scope)),
        };
        grown.unwrap_or_else(|| self.any_assignment(scope))
    }

    fn declaration(&mut self, sort: Sort, scope: Scope) -> (Node, Variable) {
        let variable = self.local(sort, true);
        let value = self.rule(sort, scope).unwrap_or_else(|| self.expression(sort, scope));
        (Node::new(COMMAND, vec![Node::text(format!("let {} ", variable.name)), value]), variable)
    }

    /// What `grow` gives, after a few tries if it does not read the variable.
    fn reading<T>(&mut self, variable: Option<Variable>, grow: impl Fn(&mut Grower) -> T) -> T {
        let mut tries = 0;
        loop {
            let marks = (self.called.len(), self.read.len());
            (self.wanted, tries) = (variable.clone(), tries + 1);
            let grown = grow(self);
            if self.wanted.take().is_none() || tries == 40 {
                return grown;
            }
            self.called.truncate(marks.0);
            self.read.truncate(marks.1);
        }
    }

    /// Makes a set or a list, changes something that it was made from or anything else, and only then uses it.
    fn make_disturb_use(&mut self, scope: Scope, block: &mut Vec<Node>) {
        let (sort, before) = (self.pick_letter("TTTPPlllLtp", |sort| scope.has_sort(sort)), self.read.len());
        let mut ingredient = None;
        if self.chance(60) {
            let (declaration, variable) = self.declaration('n', Scope { depth: 0, ..scope });
            block.push(declaration);
            self.variables.push(variable.clone());
            ingredient = Some(variable);
        }
        let (declaration, made) = self
            .reading(ingredient, |this| this.declaration(sort, Scope { depth: scope.depth.max(3), ..scope }));
        block.push(declaration);
        let in_sight = |read: &&Variable| self.variables.iter().any(|known| known.name == read.name);
        let can_set = |read: &&Variable| {
            read.is_settable && read.agents.contains(scope.agent) && scope.has_sort(read.sort)
        };
        let sources: Vec<_> = self.read[before..].iter().filter(in_sight).filter(can_set).cloned().collect();
        for _ in 0..self.random.below(3) {
            let source = self.pick(&sources).filter(|_| self.chance(70));
            block.push(match source {
                Some(source) => self.assignment(&source, Scope { depth: 0, ..scope }),
                None => self.command(scope.deeper()),
            });
        }
        block.push(self.reading(Some(made.clone()), |this| {
            let depth = 1 + this.random.below(2);
            this.command(Scope { depth, ..scope })
        }));
        if self.chance(30) {
            self.variables.push(made);
        }
    }

    /// Commands, whose locals stay in sight.
    fn commands(&mut self, scope: Scope, most: usize) -> Vec<Node> {
        let mut block = Vec::new();
        for _ in 0..=self.random.below(most) {
            if self.chance(25) {
                let sort = self.pick_letter("nnnnnnblTPthfga", |sort| scope.has_sort(sort));
                let (declaration, variable) =
                    self.declaration(sort, Scope { depth: scope.depth.min(1), ..scope });
                block.push(declaration);
                self.variables.push(variable);
            }
            if scope.depth > 1 && self.wanted.is_none() && self.chance(25) {
                self.make_disturb_use(scope, &mut block);
            } else {
                block.push(self.command(scope));
            }
        }
        block
    }

    fn block(&mut self, scope: Scope, most: usize) -> Node {
        let outer = self.variables.len();
        let mut block = self.commands(scope, most);
        for local in self.variables.split_off(outer) {
            if scope.has('o') && "nbl".contains(local.sort) && self.chance(50) {
                block.push(Node::leaf(COMMAND, format!("print {}", local.name)));
            }
        }
        Node::new(BLOCK, block)
    }

    fn procedure(&mut self, scope: Scope) -> Node {
        let result = self.pick_letter("cccnnnbblTP", |sort| scope.has_sort(sort));
        let agent = self.pick_letter("OTTP***", |_| true);
        let reports = (result != COMMAND).then_some(result);
        let scope =
            Scope { agent, depth: 2, loops: LOOPS - 1, reports, may_stop: reports.is_none(), ..scope };
        let inputs: Vec<_> = (0..self.random.below(3))
            .map(|_| self.pick_letter("nnnlTa", |sort| scope.has_sort(sort)))
            .collect();
        let parameters: Vec<_> = inputs.iter().map(|&sort| self.local(sort, true)).collect();
        let names: Vec<_> = parameters.iter().map(|parameter| parameter.name.clone()).collect();
        self.variables.extend(parameters);
        (self.fewest_loops, self.runs_closure) = (scope.loops, false);
        let mut body =
            if reports.is_some() && self.chance(30) { Vec::new() } else { self.commands(scope, 2) };
        body.extend(reports.map(|sort| Node::new(COMMAND, self.fill(&format!("report {{{sort}}}"), scope))));
        self.variables.truncate(VARIABLES.len());

        let name = format!("do{}", self.procedures.len());
        let heading =
            format!("{} {name} [{}]", if reports.is_some() { "to-report" } else { "to" }, names.join(" "));
        let (loops, runs_closure) = (scope.loops - self.fewest_loops, self.runs_closure);
        self.procedures.push(Procedure { name, result, inputs, agent, loops, runs_closure });
        definition(&heading, body)
    }
}

fn definition(heading: &str, body: Vec<Node>) -> Node {
    Node::new(ITEM, vec![Node::text(heading), Node::new(BLOCK, body), Node::text("\nend")])
}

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
    let mut grower = Grower {
        random: Generator::new(seed),
        variables: VARIABLES.iter().map(variable).collect(),
        procedures: Vec::new(),
        called: Vec::new(),
        names: 0,
        wanted: None,
        read: Vec::new(),
        fewest_loops: LOOPS,
        runs_closure: false,
    };
    // Each program has only some features, so that those meet one another often.
    let is_built = grower.chance(20);
    let shares = [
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
    let absent: String =
        shares.into_iter().filter(|&(_, share)| !grower.chance(share)).map(|(feature, _)| feature).collect();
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
    let first_values =
        globals().filter(|each| !each.3.is_empty()).map(|(name, .., first)| format!("set {name} {first}"));
    let opening = ["resize-world -3 3 -2 2", &topology, "populate", "reset-ticks"].map(str::to_owned);
    model.push(fixed_procedure("to populate", POPULATE.iter().copied()));
    model.push(fixed_procedure("to setup", opening.into_iter().chain(first_values)));
    for _ in 0..1 + grower.random.below(3) {
        model.push(grower.procedure(scope));
    }
    let mut go = grower.block(scope, 3).parts;
    // The resident code of an executable runs what the steps leave for it, and reads what that changes.
    let shared = grower.variable(scope, |each| each.sort == 'n').filter(|_| is_built);
    if is_built {
        let looping =
            |this: &mut Grower| this.fill("ask turtles [ run habit set age {n:T} ]", scope.deeper());
        go.insert(0, Node::new(COMMAND, grower.reading(shared.clone(), looping)));
    }
    model.push(definition("to go", go));

    grower.variables.iter_mut().for_each(|variable| variable.is_settable = true);
    let mut steps = vec![Node::leaf(ITEM, "setup")];
    for _ in 0..2 {
        let body = match shared.as_ref().filter(|_| grower.chance(70)) {
            Some(Variable { name, .. }) => {
                let syntax = format!("set habit [ -> set {name} {{n!}} {{c!}} ]");
                Node::new(BLOCK, vec![Node::new(COMMAND, grower.fill(&syntax, Scope { depth: 1, ..scope }))])
            }
            None => grower.block(scope, 2),
        };
        steps.extend([
            Node::new(ITEM, vec![body]),
            Node::leaf(ITEM, "go"),
            Node::leaf(ITEM, "print random 1000"),
        ]);
    }
    Program { tree: Node::new(ITEM, vec![Node::new(BLOCK, model), Node::new(BLOCK, steps)]), is_built }
}
