//! The IR as text, for `--emit ir` and golden files. Values are numbered in order of appearance.

use crate::*;
use logoc_core::Types;
use logoc_core::value::tag;
use logoc_formats::Literal;
use rustc_hash::FxHashMap;
use std::fmt::{Display, Formatter, Result};

impl Display for Module {
    fn fmt(&self, output: &mut Formatter) -> Result {
        for variable in self
            .variables
            .iter()
            .filter(|variable| variable.given != variable.types || variable.given == Types::NUMBER)
        {
            let owner = match variable.storage {
                Storage::Global(_) => "global".to_owned(),
                Storage::Agent(field) => field.owner_types().to_string(),
            };
            writeln!(output, "{owner} {}: {}", variable.name, variable.types)?;
        }
        self.functions.iter().filter(|function| function.has_body()).try_for_each(|function| {
            writeln!(output)?;
            self.show(function).fmt(output)
        })
    }
}

impl Module {
    pub fn show<'a>(&'a self, function: &'a Function) -> impl Display + 'a {
        std::fmt::from_fn(move |output| {
            Printer { module: self, function, output, numbers: FxHashMap::default() }.function()
        })
    }
}

fn lower(name: impl std::fmt::Debug) -> String {
    format!("{name:?}").to_lowercase()
}

fn literal(constant: &Literal) -> String {
    match constant {
        Literal::Number(number) => number.to_string(),
        Literal::Boolean(truth) => truth.to_string(),
        Literal::Nobody => "nobody".to_owned(),
        Literal::Text(text) => format!("{text:?}"),
        Literal::List(items) => format!("[{}]", items.iter().map(literal).collect::<Vec<_>>().join(" ")),
    }
}

struct Printer<'a, 'b> {
    module: &'a Module,
    function: &'a Function,
    output: &'a mut Formatter<'b>,
    numbers: FxHashMap<ValueId, usize>,
}

impl Printer<'_, '_> {
    fn name(&mut self, value: ValueId) -> String {
        let next = self.numbers.len();
        format!("v{}", self.numbers.entry(value).or_insert(next))
    }

    fn definition(&mut self, value: ValueId) -> String {
        format!("{}: {}", self.name(value), self.function.types(value))
    }

    fn function(&mut self) -> Result {
        let function = self.function;
        let parameters: Vec<_> = function.parameters.iter().map(|&value| self.definition(value)).collect();
        write!(self.output, "{} {}({})", lower(function.convention), function.name, parameters.join(", "))?;
        if let Some(result) = function.result {
            write!(self.output, " -> {result}")?;
        }
        self.region(&function.body, 0)?;
        writeln!(self.output)
    }

    fn region(&mut self, region: &Region, depth: usize) -> Result {
        let parameter =
            region.parameter.map(|value| format!(" |{}|", self.definition(value))).unwrap_or_default();
        if region.instructions.is_empty() {
            let result =
                region.result.map(|value| format!("yield {} ", self.name(value))).unwrap_or_default();
            return write!(self.output, "{parameter} {{ {result}}}");
        }
        writeln!(self.output, "{parameter} {{")?;
        let indent = "  ".repeat(depth + 1);
        for instruction in &region.instructions {
            let result =
                instruction.result.map(|value| format!("{} = ", self.definition(value))).unwrap_or_default();
            let inputs: String =
                instruction.inputs.iter().map(|&value| format!(" {}", self.name(value))).collect();
            write!(self.output, "{indent}{result}{}{inputs}", self.operation(instruction.operation))?;
            instruction.regions.iter().try_for_each(|inner| self.region(inner, depth + 1))?;
            writeln!(self.output)?;
        }
        if let Some(result) = region.result.map(|value| self.name(value)) {
            writeln!(self.output, "{indent}yield {result}")?;
        }
        write!(self.output, "{}}}", &indent[2..])
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Local(local) => format!("local{}", local.0),
            Place::Variable(variable) => self.module[variable].name.clone(),
            Place::Memory { base, offset, .. } => format!("{}+{offset}", lower(base)),
        }
    }

    fn operation(&self, operation: Operation) -> String {
        let module = self.module;
        match operation {
            Operation::Number(number) => format!("{number:?}"),
            Operation::Integer(integer) => integer.to_string(),
            Operation::Immediate(bits @ (tag::FALSE | tag::TRUE)) => (bits == tag::TRUE).to_string(),
            Operation::Immediate(bits) => {
                agents::name_of_immediate(bits).unwrap_or_else(|| typing::immediate_types(bits).to_string())
            }
            Operation::Constant(constant) => literal(&module.constants[constant.index()]),
            Operation::Unary(Unary::FromBits(_)) => "frombits".to_owned(),
            Operation::Unary(unary) => lower(unary),
            Operation::Binary(binary) => lower(binary),
            Operation::Compare(comparison) => lower(comparison),
            Operation::Is(types) => format!("is {types}"),
            Operation::Narrow(_) => "narrow".to_owned(),
            Operation::Check { types, .. } => format!("check {types}"),
            Operation::Finite(_) => "finite".to_owned(),
            Operation::Load(place) => format!("load {}", self.place(place)),
            Operation::Store(place) => format!("store {}", self.place(place)),
            Operation::Forget(local) => format!("forget local{}", local.0),
            Operation::Call(callee) => format!("call {}", module[callee].name),
            Operation::TailCall(callee) => format!("tail call {}", module[callee].name),
            Operation::Routine(routine) => format!("routine {}", routine.name()),
            Operation::Spread(routine) => format!("spread {}", routine.name()),
            Operation::MakeClosure { function, .. } => format!("closure {}", module[function].name),
            Operation::Address(function) => format!("address {}", module[function].name),
            Operation::If { likely: None } => "if".to_owned(),
            Operation::If { likely: Some(usual) } => format!("if usually {usual}"),
            Operation::Block(label) => format!("block @{}", label.0),
            Operation::Loop(label) => format!("loop @{}", label.0),
            Operation::Break(label) => format!("break @{}", label.0),
            Operation::Continue(label) => format!("continue @{}", label.0),
            Operation::Agent(operation) => operation.to_string(),
            other => lower(other),
        }
    }
}
