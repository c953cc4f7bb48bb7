//! Copying the machine for a forked run.

use std::mem::ManuallyDrop;

use logoc_core::{Copier, Fork, Outcome, Value, fork};

use super::symbols::Kind;
use super::{Machine, Registers};
use crate::instances::Moves;

impl Fork for Machine {
    fn fork(&self, copier: &mut Copier) -> Outcome<Machine> {
        let (pool, moves) = self.pool.fork(copier)?;
        // From here on the copy owns the strings in its variables, even if the fork fails.
        let mut copy = Machine {
            symbols: self.symbols.clone(),
            pool,
            late: self.late.fork(copier)?,
            graphs: self.graphs.clone(),
            sections: self.sections.fork(&moves),
            bridge: Default::default(),
            random_seed: self.random_seed,
            last_printed: None,
            warnings: self.warnings,
            definitions: self.definitions.clone(),
            targets: self.targets.clone(),
            registers: None,
        };
        if let Some(original) = &self.registers {
            self.copy_registers(original, copy.registers.insert(Registers::blank()), &moves, copier)?;
        }
        copy.bridge = self.bridge.fork(moves, copier);
        copier.at_the_end(Machine::link);
        Ok(copy)
    }
}

impl Machine {
    fn copy_registers(
        &self,
        original: &Registers,
        copy: &Registers,
        moves: &Moves,
        copier: &mut Copier,
    ) -> Outcome {
        // Between two calls the stack is empty, unless the last one quit, which releases nothing.
        if original.top.get() != original.slots.as_ptr().addr() {
            return Err(fork::refusal("it has quit"));
        }
        copy.lingering.set(moves.optional(original.lingering.get()));
        copy.applying.set(moves.optional(original.applying.get()));
        for ((global, copy), kind) in
            original.globals.iter().zip(&copy.globals).zip(self.symbols.globals.values())
        {
            let content = global.content.get();
            copy.content.set(match kind {
                Kind::Text => {
                    // SAFETY: a string variable holds a value, which is only borrowed here.
                    ManuallyDrop::new(unsafe { Value::from_bits(content) }).fork(copier)?.into_bits()
                }
                // Code from before a reference became an array of them still uses its content.
                Kind::Object | Kind::Objects => moves.address(content as usize) as u64,
                _ => content,
            });
            copy.array.set(moves.array(global.array.get()));
            copy.is_number.set(global.is_number.get());
        }
        Ok(())
    }
}
