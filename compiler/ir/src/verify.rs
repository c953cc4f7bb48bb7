//! Checks that a module is well formed: values are in scope where they are used, and of the types that are needed.

use crate::*;
use logoc_core::abi::Passing;
use logoc_core::{Routine, Types};

/// Gives the first fault, followed by the function that has it.
pub fn verify(module: &Module) -> Result<(), String> {
    module.functions.iter().filter(|function| function.has_body()).try_for_each(|function| {
        let mut verifier =
            Verifier { module, function, visible: vec![false; function.values.len()], labels: Vec::new() };
        function.parameters.iter().for_each(|parameter| verifier.visible[parameter.index()] = true);
        let verdict = verifier.region(&function.body, function.result);
        verdict.map_err(|fault| format!("{fault}\n{}", module.show(function)))
    })
}

struct Verifier<'a> {
    module: &'a Module,
    function: &'a Function,
    visible: Vec<bool>,
    labels: Vec<(Label, Option<Types>)>,
}

fn routine_inputs(routine: &Routine, given: usize) -> Vec<Types> {
    let mut wanted: Vec<_> = routine.parameters.iter().map(|parameter| parameter.types).collect();
    if routine.parameters.last().is_some_and(|last| last.passing == Passing::Rest) {
        wanted.resize(given.max(wanted.len() - 1), Types::VALUE);
    }
    wanted
}

impl Verifier<'_> {
    fn expect(&self, value: ValueId, wanted: Types) -> Result<(), String> {
        let found = self.function.types(value);
        if !self.visible[value.index()] {
            return Err(format!("a value of type {found} is used out of its scope"));
        }
        if found.within(wanted) { Ok(()) } else { Err(format!("{wanted} is needed, and {found} is given")) }
    }

    fn region(&mut self, region: &Region, yields: Option<Types>) -> Result<(), String> {
        region.parameter.iter().for_each(|parameter| self.visible[parameter.index()] = true);
        for instruction in &region.instructions {
            self.instruction(instruction).map_err(|fault| match instruction.regions.is_empty() {
                true => format!("{fault}, in {:?}", instruction.operation),
                false => fault,
            })?;
            if instruction
                .result
                .is_some_and(|result| std::mem::replace(&mut self.visible[result.index()], true))
            {
                return Err("a value is defined twice".to_owned());
            }
        }
        match (region.result, yields) {
            (Some(result), Some(wanted)) => self.expect(result, wanted)?,
            (Some(_), None) => return Err("a region yields a value that nothing takes".to_owned()),
            (None, Some(_)) if !region.diverges() => return Err("a region yields no value".to_owned()),
            (None, _) => {}
        }
        let defined = region.instructions.iter().filter_map(|instruction| instruction.result);
        defined.chain(region.parameter).for_each(|value| self.visible[value.index()] = false);
        Ok(())
    }

    fn instruction(&mut self, instruction: &Instruction) -> Result<(), String> {
        let wanted = self.wanted_inputs(instruction)?;
        if wanted.len() != instruction.inputs.len() {
            return Err(format!(
                "{} inputs are needed, and {} given",
                wanted.len(),
                instruction.inputs.len()
            ));
        }
        instruction.inputs.iter().zip(wanted).try_for_each(|(&input, types)| self.expect(input, types))?;
        let result = instruction.result.map(|result| self.function.types(result));
        let (regions, yields) = match instruction.operation {
            Operation::If { .. } | Operation::Try(_) => (2, result),
            Operation::Block(_) => (1, result),
            Operation::Loop(_) => (1, None),
            Operation::Agent(operation) if operation.is_loop() => (1, operation.yielded_types()),
            _ => (0, None),
        };
        if instruction.regions.len() != regions {
            return Err(format!("{regions} regions are needed"));
        }
        let depth = self.labels.len();
        if let Operation::Block(label) | Operation::Loop(label) = instruction.operation {
            self.labels.push((label, result));
        }
        instruction.regions.iter().try_for_each(|region| self.region(region, yields))?;
        self.labels.truncate(depth);
        Ok(())
    }

    fn wanted_inputs(&self, instruction: &Instruction) -> Result<Vec<Types>, String> {
        let (module, given) = (self.module, instruction.inputs.len());
        let is_integer = |index: usize| {
            instruction.inputs.get(index).is_some_and(|&input| self.function.types(input) == Types::INTEGER)
        };
        let target =
            |label| self.labels.iter().find(|(open, _)| *open == label).ok_or("a jump is outside its target");
        Ok(match instruction.operation {
            Operation::Unary(Unary::Not) | Operation::If { .. } => vec![Types::BOOLEAN],
            Operation::Unary(Unary::ToNumber) => vec![Types::INTEGER | Types::BOOLEAN],
            Operation::Unary(Unary::ToInteger) => vec![Types::NUMBER | Types::BOOLEAN],
            Operation::Unary(Unary::FromBits(_))
            | Operation::DrawBelow
            | Operation::DrawPlace
            | Operation::Resume => {
                vec![Types::INTEGER]
            }
            Operation::Unary(Unary::Bits)
            | Operation::Is(_)
            | Operation::Narrow(_)
            | Operation::Check { .. }
            | Operation::Blame => vec![Types::VALUE],
            Operation::Unary(_) | Operation::Finite(_) => vec![Types::NUMBER],
            Operation::Binary(_) | Operation::Compare(_) if is_integer(0) || is_integer(1) => {
                vec![Types::INTEGER; 2]
            }
            Operation::Binary(Binary::And | Binary::Or | Binary::Xor) => vec![Types::BOOLEAN; 2],
            Operation::Binary(_) => vec![Types::NUMBER; 2],
            Operation::Compare(_) | Operation::Same => vec![Types::VALUE; 2],
            Operation::Select => {
                let chosen =
                    if is_integer(1) { Types::INTEGER } else { Types::VALUE.without(Types::COUNTED) };
                vec![Types::BOOLEAN, chosen, chosen]
            }
            Operation::Load(place) => Vec::from_iter(module.base_types(place)),
            Operation::Store(place) => module
                .base_types(place)
                .into_iter()
                .chain([module.place_types(self.function, place)])
                .collect(),
            Operation::Item => vec![Types::LIST, Types::INTEGER],
            Operation::Call(callee) | Operation::TailCall(callee) => {
                let callee = &module[callee];
                let is_tail = matches!(instruction.operation, Operation::TailCall(_));
                if callee.linkage == Linkage::Dropped || callee.convention == Convention::Uniform {
                    return Err(format!("{} cannot be called directly", callee.name));
                }
                if is_tail
                    && (callee.convention, self.function.convention) != (Convention::Tail, Convention::Tail)
                {
                    return Err("a tail call needs the tail convention on both sides".to_owned());
                }
                callee.parameters.iter().map(|&parameter| callee.types(parameter)).collect()
            }
            Operation::Routine(routine) | Operation::Spread(routine) => routine_inputs(routine, given),
            Operation::MakeClosure { .. } | Operation::KeepAlive => vec![Types::VALUE; given.max(1)],
            Operation::CallClosure => {
                [Types::CLOSURE].into_iter().chain(vec![Types::VALUE; given.max(1) - 1]).collect()
            }
            Operation::Break(label) => Vec::from_iter(target(label)?.1),
            Operation::Continue(label) => target(label).map(|_| Vec::new())?,
            Operation::Return => Vec::from_iter(self.function.result),
            Operation::Agent(operation) => operation.input_types(given),
            _ => Vec::new(),
        })
    }
}
