//! Assignments, blocks and procedures.

use super::scope::{LOOPS, Scope};
use super::{Grower, Procedure, Variable};
use crate::differential::grammar::Sort;
use crate::differential::program::{BLOCK, COMMAND, ITEM, Node};

impl Grower {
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
    pub(super) fn reading<T>(&mut self, variable: Option<Variable>, grow: impl Fn(&mut Grower) -> T) -> T {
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

    pub(super) fn block(&mut self, scope: Scope, most: usize) -> Node {
        let outer = self.variables.len();
        let mut block = self.commands(scope, most);
        for local in self.variables.split_off(outer) {
            if scope.has('o') && "nbl".contains(local.sort) && self.chance(50) {
                block.push(Node::leaf(COMMAND, format!("print {}", local.name)));
            }
        }
        Node::new(BLOCK, block)
    }

    pub(super) fn procedure(&mut self, scope: Scope) -> Node {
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
        self.variables.retain(|variable| !variable.is_local);

        let name = format!("do{}", self.procedures.len());
        let heading =
            format!("{} {name} [{}]", if reports.is_some() { "to-report" } else { "to" }, names.join(" "));
        let (loops, runs_closure) = (scope.loops - self.fewest_loops, self.runs_closure);
        self.procedures.push(Procedure { name, result, inputs, agent, loops, runs_closure });
        definition(&heading, body)
    }
}

pub fn definition(heading: &str, body: Vec<Node>) -> Node {
    Node::new(ITEM, vec![Node::text(heading), Node::new(BLOCK, body), Node::text("\nend")])
}
