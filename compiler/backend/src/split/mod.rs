//! Keeps what Cranelift is given small, so that compiling is linear in the length of a procedure.
//!
//! Cranelift's time and memory go with a function's blocks times its variables, and times its live values. So a long
//! function is cut into parts, each a machine function of its own, and values wait in memory when many are live.
//! The parts share the locals in the frame of the function's root, which is what is left of it.

mod frame;
mod parts;
mod spans;
mod spill;

pub use frame::{Frame, Home};

use crate::lifetimes::Lifetimes;
use logoc_ir::{Function, FunctionId, Instruction, Label, LocalId, Module, Operation, Region};
use std::borrow::Cow;

/// A function of up to this many instructions stays whole. Few that people write are half as long.
const LONGEST_WHOLE: usize = 5000;

/// A function as it is lowered.
pub struct Split<'a> {
    pub id: FunctionId,
    pub function: Cow<'a, Function>,
    pub parts: Parts,
    pub lifetimes: Lifetimes,
    pub frame: Frame,
}

/// A part is a `Block` that uses no value from outside and jumps nowhere outside. Its label is at least `first`.
#[derive(Clone, Copy)]
pub struct Parts {
    first: Label,
}

/// What becomes one machine function: a root, or a part.
#[derive(Clone, Copy)]
pub struct Unit<'a> {
    pub split: &'a Split<'a>,
    pub part: Option<Label>,
    pub body: &'a Region,
    /// That of its first instruction, as `Lifetimes` counts.
    pub position: usize,
    /// Its instructions, without those of the parts that it calls.
    pub size: usize,
}

impl Parts {
    pub fn label_of(self, instruction: &Instruction) -> Option<Label> {
        match instruction.operation {
            Operation::Block(label) if label >= self.first => Some(label),
            _ => None,
        }
    }
}

impl Split<'_> {
    pub fn of(module: &Module, id: FunctionId) -> Split<'_> {
        let mut function = Cow::Borrowed(&module[id]);
        let (parts, spilled) = (Parts { first: Label(function.labels) }, LocalId::new(function.locals.len()));
        if function.body.size() > LONGEST_WHOLE {
            parts::cut(function.to_mut(), parts);
        }
        spill::spill(&mut function, parts);
        let (lifetimes, frame) = (Lifetimes::of(&function), Frame::of(&function, parts, spilled));
        Split { id, function, parts, lifetimes, frame }
    }

    /// The root, then the parts.
    pub fn units(&self) -> Vec<Unit<'_>> {
        let root = Unit { split: self, part: None, body: &self.function.body, position: 0, size: 0 };
        let mut units = vec![root];
        collect_units(root.body, 0, &mut 0, &mut units);
        units
    }
}

fn collect_units<'a>(region: &'a Region, unit: usize, position: &mut usize, units: &mut Vec<Unit<'a>>) {
    for instruction in &region.instructions {
        *position += 1;
        units[unit].size += 1;
        let (split, mut inner) = (units[unit].split, unit);
        if let part @ Some(_) = split.parts.label_of(instruction) {
            inner = units.len();
            units.push(Unit { split, part, body: &instruction.regions[0], position: *position, size: 0 });
        }
        instruction.regions.iter().for_each(|region| collect_units(region, inner, position, units));
    }
}
