//! Has a value wait in a local of its own if it crosses from one part to another, or lives long among too many others.
//!
//! ```text
//! v0 = call f                      v0 = call f; store local7 v0
//! ..                 becomes       ..
//! routine print v0                 v9 = load local7; routine print v9; forget local7
//! ```

use super::Parts;
use super::spans::{self, Span};
use logoc_core::Types;
use logoc_ir::{Function, Instruction, LocalId, Operation, Place, Region, SiteId, ValueId};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A value lives long if it spans more instructions than this.
const SHORT_LIFE: usize = 32;
/// So many such values may be live at once.
const CROWD: usize = 48;

struct Spiller<'a> {
    function: &'a mut Function,
    parts: Parts,
    spans: Vec<Span>,
    locals: FxHashMap<ValueId, LocalId>,
    /// The counted locals that are done with after each position.
    forgotten: FxHashMap<usize, Vec<LocalId>>,
    /// For each open region.
    reloads: Vec<Reloads>,
    position: usize,
}

#[derive(Default)]
struct Reloads {
    /// The new name of each spilled value that the region has loaded and may still use.
    names: FxHashMap<ValueId, ValueId>,
    /// Those that are yet to be loaded, before its current instruction.
    pending: Vec<ValueId>,
}

pub fn spill(function: &mut Cow<Function>, parts: Parts) {
    let spans = spans::of(function, parts);
    let spilled = choose(&spans);
    if spilled.is_empty() {
        return;
    }
    let function = function.to_mut();
    let (mut locals, mut forgotten) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
    for value in spilled {
        let (local, types) = (LocalId::new(function.locals.len()), function.types(value));
        function.locals.push(types);
        locals.insert(value, local);
        if types.meets(Types::COUNTED) {
            forgotten.entry(spans[value.index()].last_use).or_default().push(local);
        }
    }
    let (mut body, parameters) = (std::mem::take(&mut function.body), function.parameters.clone());
    Spiller { function, parts, spans, locals, forgotten, reloads: Vec::new(), position: 0 }.region(
        &mut body,
        &parameters,
        0,
    );
    function.body = body;
}

fn choose(spans: &[Span]) -> Vec<ValueId> {
    let values = || spans.iter().zip((0..).map(ValueId));
    let mut spilled: Vec<_> = values().filter(|(span, _)| span.crosses).map(|(_, value)| value).collect();
    let lives_long = |span: &Span| span.reach - span.defined > SHORT_LIFE && !span.crosses && !span.is_vector;
    let mut long_lived: Vec<_> = values().filter(|(span, _)| lives_long(span)).collect();
    long_lived.sort_by_key(|(span, _)| span.defined);
    let mut live = BinaryHeap::new();
    for (span, value) in long_lived {
        while live.peek().is_some_and(|&Reverse(end)| end <= span.defined) {
            live.pop();
        }
        if live.len() < CROWD { live.push(Reverse(span.reach)) } else { spilled.push(value) }
    }
    spilled
}

impl Spiller<'_> {
    /// `part` is the depth of the innermost part.
    fn region(&mut self, region: &mut Region, parameters: &[ValueId], part: usize) {
        let depth = self.reloads.len();
        self.reloads.push(Reloads::default());
        let mut site = region.instructions.first().map_or(SiteId(0), |first| first.site);
        let mut output: Vec<_> = parameters.iter().filter_map(|&value| self.store(value, site)).collect();
        for mut instruction in std::mem::take(&mut region.instructions) {
            site = instruction.site;
            let position = self.step(&mut instruction.inputs, part);
            let part = self.parts.label_of(&instruction).map_or(part, |_| depth + 1);
            for inner in &mut instruction.regions {
                let parameter = inner.parameter;
                self.region(inner, parameter.as_slice(), part);
            }
            // A list is updated in place only if the store comes straight after the routine.
            let stored =
                instruction.inputs.last().filter(|_| matches!(instruction.operation, Operation::Store(_)));
            let maker = output.pop_if(|last| stored.is_some() && last.result.as_ref() == stored);
            self.reload(&mut output, site);
            let store = instruction.result.and_then(|result| self.store(result, site));
            output.extend(maker.into_iter().chain([instruction]).chain(store));
            self.forget(position, &mut output, site);
        }
        let position = self.step(region.result.as_mut_slice(), part);
        self.reload(&mut output, site);
        self.forget(position, &mut output, site);
        region.instructions = output;
        self.reloads.pop();
    }

    /// Renames the spilled values among these. Each is loaded as far out as it can be, and so before any loop.
    fn step(&mut self, used: &mut [ValueId], part: usize) -> usize {
        for value in used.iter_mut().filter(|value| self.locals.contains_key(value)) {
            let reloads = &mut self.reloads[self.spans[value.index()].depth.max(part)];
            let types = self.function.types(*value);
            *value = *reloads.names.entry(*value).or_insert_with(|| {
                reloads.pending.push(*value);
                self.function.new_value(types)
            });
        }
        self.position += 1;
        self.position
    }

    fn store(&self, value: ValueId, site: SiteId) -> Option<Instruction> {
        let local = *self.locals.get(&value)?;
        Some(Instruction::plain(Operation::Store(Place::Local(local)), &[value], site))
    }

    fn reload(&mut self, output: &mut Vec<Instruction>, site: SiteId) {
        let Reloads { names, pending } = self.reloads.last_mut().expect("a region is open");
        for spilled in pending.drain(..) {
            let load = Instruction::plain(Operation::Load(Place::Local(self.locals[&spilled])), &[], site);
            output.push(Instruction { result: Some(names[&spilled]), ..load });
            // A part loads what crosses into it only once, so that an agent's row, say, is worked out only once.
            if !self.spans[spilled.index()].crosses {
                names.remove(&spilled);
            }
        }
    }

    fn forget(&mut self, position: usize, output: &mut Vec<Instruction>, site: SiteId) {
        let locals = self.forgotten.remove(&position).unwrap_or_default();
        output
            .extend(locals.into_iter().map(|local| Instruction::plain(Operation::Forget(local), &[], site)));
    }
}
