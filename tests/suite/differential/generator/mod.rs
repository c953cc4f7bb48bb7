//! Grows a typed program from the grammar, keeping track of the variables and procedures that each place can use.
//!
//! Every program ends: loops are counted, procedures call only earlier ones, and a stored closure runs no other.

mod commands;
mod model;
mod scope;

use logoc_core::Generator;

use super::grammar::{RULES, Sort};
use super::program::{COMMAND, Node, QUOTED};
pub use model::generate;
use scope::{ANYONE, LOOPS, Scope, features};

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

struct Grower {
    random: Generator,
    variables: Vec<Variable>,
    procedures: Vec<Procedure>,
    called: Vec<String>,
    names: usize,
    /// A variable that a hole of its type is soon to read.
    wanted: Option<Variable>,
    /// The variables that have been read.
    read: Vec<Variable>,
    /// Of the procedure that is being grown: the fewest loops that were left anywhere, and whether it runs a closure.
    fewest_loops: usize,
    runs_closure: bool,
}

impl Grower {
    fn new(seed: i32, variables: Vec<Variable>) -> Grower {
        Grower {
            random: Generator::new(seed),
            variables,
            procedures: Vec::new(),
            called: Vec::new(),
            names: 0,
            wanted: None,
            read: Vec::new(),
            fewest_loops: LOOPS,
            runs_closure: false,
        }
    }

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
        // A number is more telling inside some arithmetic than by itself.
        let is_due = sort != 'n' || scope.depth == 0 || self.chance(35);
        if let Some(wanted) = self.wanted.take_if(|wanted| wanted.sort == sort && is_due) {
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
        let hidden =
            (manner == "\"").then(|| self.variables.extract_if(.., |each| each.is_local).collect::<Vec<_>>());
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
}
