//! Drops the functions that nothing can call, and orders the rest. Here the only call of `greet` came after a
//! `stop`.
//!
//! ```text
//! before              after
//! uniform go( ..      uniform go( ..
//!   ..                  ..
//! }                   }
//! direct greet( ..
//!   ..
//! }
//! ```

use crate::{FunctionId, Instruction, Linkage, Module, Operation, Region};

pub fn run(module: &mut Module) {
    let mut kept = vec![false; module.functions.len()];
    callees_first(module).into_iter().for_each(|function| kept[function.index()] = true);
    for (function, _) in module.functions.iter_mut().zip(kept).filter(|(_, kept)| !kept) {
        (function.linkage, function.body) = (Linkage::Dropped, Region::default());
    }
}

pub fn mentioned_function(instruction: &Instruction) -> Option<FunctionId> {
    match instruction.operation {
        Operation::Call(function)
        | Operation::TailCall(function)
        | Operation::Address(function)
        | Operation::MakeClosure { function, .. } => Some(function),
        _ => None,
    }
}

/// The functions that the exported ones can reach, each after those that it calls unless they call it too.
pub fn callees_first(module: &Module) -> Vec<FunctionId> {
    let (mut order, mut seen) = (Vec::new(), vec![false; module.functions.len()]);
    let roots = module.function_ids().filter(|&function| module[function].linkage == Linkage::Exported);
    let mut stack: Vec<_> = roots.map(|function| (function, false)).collect();
    while let Some((function, finished)) = stack.pop() {
        if finished {
            order.push(function);
        } else if !std::mem::replace(&mut seen[function.index()], true) {
            stack.push((function, true));
            module[function].body.visit(&mut |instruction| {
                stack.extend(mentioned_function(instruction).map(|callee| (callee, false)))
            });
        }
    }
    order
}
