//! What may be written where.

use crate::differential::grammar::{Rule, Sort};

/// How deep loops may lie within one another, counting through calls.
pub const LOOPS: usize = 3;
/// The agent of a closure's body, which may be any.
pub const ANYONE: char = '*';

/// What the place that is being filled allows.
#[derive(Clone, Copy)]
pub struct Scope {
    pub agent: char,
    /// How many more levels of syntax, and of loops, there may be.
    pub depth: usize,
    pub loops: usize,
    /// The features that are left out.
    pub without: u32,
    pub in_closure: bool,
    /// What the procedure reports, where `report` is allowed.
    pub reports: Option<Sort>,
    pub may_stop: bool,
}

pub fn features(letters: &str) -> u32 {
    letters.bytes().filter(u8::is_ascii_lowercase).fold(0, |bits, letter| bits | 1 << (letter - b'a'))
}

impl Scope {
    pub fn has(self, feature: char) -> bool {
        self.without & features(&feature.to_string()) == 0
    }

    pub fn has_sort(self, sort: Sort) -> bool {
        match sort {
            'l' | 'h' => self.has(sort),
            'f' | 'g' => self.has('f') && !self.in_closure,
            'L' => self.has('k'),
            _ => true,
        }
    }

    pub fn allows(self, rule: &Rule) -> bool {
        (rule.agents == "OTPL" || rule.agents.contains(self.agent))
            && self.has(rule.feature)
            && (self.depth > 0 || rule.is_leaf())
            && (self.loops > 0 || !rule.loops() && !rule.runs_closure())
            && !(self.in_closure && rule.runs_closure())
    }

    pub fn deeper(self) -> Scope {
        Scope { depth: self.depth.saturating_sub(1), ..self }
    }
}
