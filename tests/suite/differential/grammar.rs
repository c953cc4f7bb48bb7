//! Reads `grammar.txt`, which explains the notation.

use std::sync::LazyLock;

/// A type, by its letter in the grammar.
pub type Sort = char;

pub struct Rule {
    pub sort: Sort,
    pub agents: &'static str,
    pub feature: char,
    pub weight: usize,
    pub syntax: &'static str,
}

impl Rule {
    pub fn is_leaf(&self) -> bool {
        !self.syntax.contains('{')
    }

    /// Whether a hole is worked out many times.
    pub fn loops(&self) -> bool {
        [":T}", ":P}", ":L}", "*}"].iter().any(|mark| self.syntax.contains(mark))
    }

    /// Whether it runs a closure that it does not spell out.
    pub fn runs_closure(&self) -> bool {
        ["{f}", "{g}"].iter().any(|hole| self.syntax.contains(hole))
    }
}

pub static RULES: LazyLock<Vec<Rule>> = LazyLock::new(|| {
    let (mut rules, mut sort) = (Vec::new(), ' ');
    for line in include_str!("grammar.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
    {
        if let Some(heading) = line.strip_prefix('[') {
            sort = heading.chars().next().unwrap();
            continue;
        }
        let (agents, rest) = line.split_once(' ').unwrap();
        let [feature, weight, syntax] = rest.trim_start().splitn(3, ' ').collect::<Vec<_>>()[..] else {
            panic!("a rule has four parts: {line}")
        };
        rules.push(Rule {
            sort,
            agents,
            feature: feature.parse().unwrap(),
            weight: weight.parse().unwrap(),
            syntax,
        });
    }
    rules
});
