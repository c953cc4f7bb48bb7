//! Puts the bodies of small functions, and of those that hot loops call, in place of their calls.
//!
//! ```text
//! before                             after
//! v3: number = call half v0 v1 v2    v3: number = block @0 {
//!                                      blame v0
//!                                      v4: number = 2.0
//!                                      v5: number = divide v2 v4
//!                                      break @0 v5
//!                                    }
//! store energy v3                    store energy v3
//! ```
//!
//! A `return` becomes a `break`. `simplify` then dissolves a block that is left only at its end.

use super::prune::{self, mentioned_function};
use crate::*;
use logoc_core::Types;
use logoc_core::error::{Site, Sites};
use rustc_hash::FxHashMap;

/// Sizes in instructions: of a callee that is always worth it, one that is worth it in hot code, and one that is worth
/// it there if nothing else calls it.
const TINY: usize = 30;
const SMALL: usize = 120;
const LARGE: usize = 900;
/// Register allocation takes more than linear time, so callers stop growing here.
const LARGEST_CALLER: usize = 2500;
/// Once the module has grown by this much, only tiny and once-called functions are inlined.
const GROWTH: usize = 6000;

struct Inliner {
    calls: Vec<usize>,
    /// The size of each function that is finished and can be inlined.
    sizes: Vec<Option<usize>>,
    growth: usize,
}

pub fn run(module: &mut Module) {
    let order = prune::callees_first(module);
    let mut inliner = Inliner {
        calls: vec![0; module.functions.len()],
        sizes: vec![None; module.functions.len()],
        growth: 0,
    };
    let mut hot = vec![false; module.functions.len()];
    for &id in order.iter().rev() {
        let is_hot = hot[id.index()];
        count_calls(&module[id].body, is_hot, &mut hot, &mut inliner.calls);
    }
    for &id in order.iter().filter(|&&id| module.functions[id.index()].has_body()).collect::<Vec<_>>() {
        let mut body = std::mem::take(&mut module[id].body);
        let mut size = body.size();
        inliner.region(module, id, &mut body, hot[id.index()], &mut size);
        let resists = body.any(&mut |inner| {
            mentioned_function(inner) == Some(id) || matches!(inner.operation, Operation::TailCall(_))
        });
        inliner.sizes[id.index()] = (!resists).then_some(size);
        module[id].body = body;
    }
    prune::run(module);
}

/// Counts calls, and marks the functions that run in a loop of the dialect.
fn count_calls(region: &Region, is_hot: bool, hot: &mut [bool], calls: &mut [usize]) {
    for instruction in &region.instructions {
        if let Some(callee) = mentioned_function(instruction) {
            calls[callee.index()] += 1;
            hot[callee.index()] |= is_hot;
        }
        let inside = is_hot || instruction.operation.is_dialect_loop();
        instruction.regions.iter().for_each(|inner| count_calls(inner, inside, hot, calls));
    }
}

impl Inliner {
    fn region(
        &mut self,
        module: &mut Module,
        caller: FunctionId,
        region: &mut Region,
        is_hot: bool,
        size: &mut usize,
    ) {
        for instruction in &mut region.instructions {
            let inside = is_hot
                || instruction.operation.is_dialect_loop()
                || matches!(instruction.operation, Operation::Loop(_));
            instruction.regions.iter_mut().for_each(|inner| self.region(module, caller, inner, inside, size));
            let Operation::Call(callee) = instruction.operation else { continue };
            let Some(added) = self.sizes[callee.index()] else { continue };
            let is_only_call = self.calls[callee.index()] == 1;
            let limit = match (is_hot, is_only_call) {
                (true, true) => LARGE,
                (true, false) if self.growth < GROWTH => SMALL,
                _ => TINY,
            };
            if added <= limit && *size + added <= LARGEST_CALLER {
                *size += added;
                self.growth += if is_only_call { 0 } else { added };
                *instruction = body_for(module, caller, callee, instruction);
            }
        }
    }
}

/// The block that does what the call did.
fn body_for(module: &mut Module, caller: FunctionId, callee: FunctionId, call: &Instruction) -> Instruction {
    let Function { parameters, mut body, values, locals, labels, .. } = module[callee].clone();
    let target = &mut module.functions[caller.index()];
    let (first_value, first_local, first_label) =
        (target.values.len() as u32, target.locals.len() as u32, target.labels);
    let exit = Label(first_label + labels);
    target.values.extend(values);
    target.locals.extend(&locals);
    target.labels = exit.0 + 1;

    let argument = |value: ValueId| {
        parameters.iter().position(|&parameter| parameter == value).map(|index| call.inputs[index])
    };
    body.rename(|value| argument(value).unwrap_or(ValueId(first_value + value.0)));
    let mut sites = FxHashMap::default();
    body.visit_regions(&mut |region| {
        for instruction in &mut region.instructions {
            instruction.site = called_from(&mut module.sites, &mut sites, instruction.site, call.site);
            match &mut instruction.operation {
                Operation::Load(Place::Local(local))
                | Operation::Store(Place::Local(local))
                | Operation::Forget(local) => local.0 += first_local,
                Operation::Block(label)
                | Operation::Loop(label)
                | Operation::Break(label)
                | Operation::Continue(label) => label.0 += first_label,
                operation @ Operation::Return => *operation = Operation::Break(exit),
                _ => {}
            }
        }
    });
    let block = |label, result, body| Instruction {
        result,
        operation: Operation::Block(label),
        inputs: Default::default(),
        regions: vec![body],
        site: call.site,
    };
    let counted = (first_local..).zip(&locals).filter(|(_, types)| types.meets(Types::COUNTED));
    let forget = |(local, _)| Instruction {
        operation: Operation::Forget(LocalId(local)),
        regions: Vec::new(),
        ..block(exit, None, Region::default())
    };
    let mut instructions: Vec<_> = counted.map(forget).collect();
    if instructions.is_empty() {
        return block(exit, call.result, body);
    }
    // The callee's locals let go of their values when it ends, as they would have.
    let result = call.result.map(|result| target.new_value(target.types(result)));
    instructions.insert(0, block(exit, result, body));
    target.labels += 1;
    block(Label(exit.0 + 1), call.result, Region { parameter: None, instructions, result })
}

/// A copy of `site` whose chain of callers ends in `call`.
fn called_from(
    sites: &mut Sites,
    copies: &mut FxHashMap<SiteId, SiteId>,
    site: SiteId,
    call: SiteId,
) -> SiteId {
    if let Some(&copy) = copies.get(&site) {
        return copy;
    }
    let original = sites.sites[site.index()].clone();
    let caller = original.caller.map_or(call, |caller| called_from(sites, copies, SiteId(caller), call));
    sites.sites.push(Site { caller: Some(caller.0), ..original });
    *copies.entry(site).or_insert(SiteId::new(sites.sites.len() - 1))
}
