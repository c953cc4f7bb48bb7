//! Builds a module, an instruction at a time.
//!
//! ```text
//! let half = builder.declare("half", Convention::Direct, Linkage::Internal, &[Types::NUMBER], Some(Types::NUMBER));
//! let [number] = builder.begin_function(half, "HALF")[..] else { .. };
//! let two = builder.number(2.0);
//! let result = builder.binary(Binary::Divide, number, two);
//! builder.end_function(Some(result));
//! ```
//!
//! Functions may be begun inside one another. A region is whatever is added between `begin` and `end`.

use crate::*;
use logoc_core::error::Site;
use logoc_core::{Routine, Types, Value};
use logoc_formats::{Literal, Span};
use rustc_hash::FxHashMap;

struct Frame {
    function: FunctionId,
    regions: Vec<Region>,
    procedure: u32,
    span: Span,
    site: Option<SiteId>,
}

#[derive(Default)]
pub struct Builder {
    pub module: Module,
    frames: Vec<Frame>,
    texts: FxHashMap<String, ConstantId>,
}

impl Builder {
    pub fn new(module: Module) -> Builder {
        Builder { module, ..Builder::default() }
    }

    pub fn declare(
        &mut self,
        name: impl Into<String>,
        convention: Convention,
        linkage: Linkage,
        parameters: &[Types],
        result: Option<Types>,
    ) -> FunctionId {
        self.module.functions.push(Function {
            name: name.into(),
            convention,
            linkage,
            parameters: (0..parameters.len()).map(ValueId::new).collect(),
            result,
            body: Region::default(),
            values: parameters.to_vec(),
            locals: Vec::new(),
            labels: 0,
            raises: u8::MAX,
            finite: Finiteness::default(),
        });
        FunctionId::new(self.module.functions.len() - 1)
    }

    pub fn variable(&mut self, variable: Variable) -> VariableId {
        self.module.variables.push(variable);
        VariableId::new(self.module.variables.len() - 1)
    }

    /// Gives the parameters. `procedure` is the name that a trace shows.
    pub fn begin_function(&mut self, function: FunctionId, procedure: &str) -> Vec<ValueId> {
        self.module.sites.procedures.push(procedure.to_owned());
        let procedure = self.module.sites.procedures.len() as u32 - 1;
        self.frames.push(Frame {
            function,
            regions: vec![Region::default()],
            procedure,
            span: Span::default(),
            site: None,
        });
        self.function().parameters.clone()
    }

    pub fn end_function(&mut self, result: Option<ValueId>) {
        self.function_mut().body = self.end(result);
        self.frames.pop();
    }

    /// For a pass: lends it each function's body, and a builder that makes regions for that function.
    pub(crate) fn rewrite_bodies(module: &mut Module, mut rewrite: impl FnMut(&mut Builder, &mut Region)) {
        let mut builder = Builder::new(std::mem::take(module));
        for function in builder.module.function_ids() {
            let mut body = std::mem::take(&mut builder.module[function].body);
            builder.frames = vec![Frame {
                function,
                regions: Vec::new(),
                procedure: 0,
                span: Span::default(),
                site: Some(SiteId(0)),
            }];
            rewrite(&mut builder, &mut body);
            builder.module[function].body = body;
        }
        *module = builder.module;
    }

    pub(crate) fn at_site(&mut self, site: SiteId) {
        self.frame().site = Some(site);
    }

    fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("a function has been begun")
    }

    pub fn function(&self) -> &Function {
        &self.module[self.frames.last().expect("a function has been begun").function]
    }

    pub fn function_mut(&mut self) -> &mut Function {
        let function = self.frame().function;
        &mut self.module[function]
    }

    /// Sets the place in the source that errors from here on point to, and gives the one before.
    pub fn at(&mut self, span: Span) -> Span {
        let frame = self.frame();
        if frame.span != span {
            frame.site = None;
        }
        std::mem::replace(&mut frame.span, span)
    }

    fn site(&mut self) -> SiteId {
        let &mut Frame { span, procedure, site, .. } = self.frame();
        site.unwrap_or_else(|| {
            self.module.sites.sites.push(Site { span, procedure, caller: None });
            let site = SiteId::new(self.module.sites.sites.len() - 1);
            *self.frame().site.insert(site)
        })
    }

    pub fn types(&self, value: ValueId) -> Types {
        self.function().types(value)
    }

    /// `Types::VALUE` will do for any local but an integer, since inference narrows it.
    pub fn local(&mut self, types: Types) -> LocalId {
        let locals = &mut self.function_mut().locals;
        locals.push(types);
        LocalId::new(locals.len() - 1)
    }

    pub fn label(&mut self) -> Label {
        let labels = &mut self.function_mut().labels;
        *labels += 1;
        Label(*labels - 1)
    }

    pub fn begin(&mut self) {
        self.frame().regions.push(Region::default());
    }

    /// Begins a region that is given a value: a loop's member, or a handler's status (an integer).
    pub fn begin_with(&mut self, types: Types) -> ValueId {
        let parameter = self.function_mut().new_value(types);
        self.frame().regions.push(Region { parameter: Some(parameter), ..Region::default() });
        parameter
    }

    pub fn end(&mut self, result: Option<ValueId>) -> Region {
        let region = self.frame().regions.pop().expect("a region has been begun");
        Region { result: result.filter(|_| !region.diverges()), ..region }
    }

    /// The region of whatever `build` adds and yields.
    pub fn region(&mut self, build: impl FnOnce(&mut Builder) -> Option<ValueId>) -> Region {
        self.begin();
        let result = build(self);
        self.end(result)
    }

    /// Adds an instruction, unless control cannot reach it.
    pub(crate) fn push(&mut self, instruction: Instruction) {
        let region = self.frame().regions.last_mut().expect("a region has been begun");
        if !region.diverges() {
            region.instructions.push(instruction);
        }
    }

    pub(crate) fn add(
        &mut self,
        operation: Operation,
        inputs: &[ValueId],
        regions: Vec<Region>,
        types: Option<Types>,
    ) -> Option<ValueId> {
        let result = types.map(|types| self.function_mut().new_value(types));
        let site = self.site();
        self.push(Instruction { result, operation, inputs: inputs.into(), regions, site });
        result
    }

    /// Adds any operation that has no regions.
    pub fn emit(&mut self, operation: Operation, inputs: &[ValueId]) -> Option<ValueId> {
        let types = self.module.result_types(self.function(), operation, &|index| self.types(inputs[index]));
        self.add(operation, inputs, Vec::new(), types)
    }

    /// For a pass: adds the instruction that gives a value which exists already.
    pub(crate) fn define(&mut self, result: ValueId, operation: Operation, inputs: &[ValueId]) {
        let site = self.site();
        self.push(Instruction {
            result: Some(result),
            operation,
            inputs: inputs.into(),
            regions: Vec::new(),
            site,
        });
    }

    /// As `emit`, for an operation that has a result.
    pub fn value(&mut self, operation: Operation, inputs: &[ValueId]) -> ValueId {
        self.emit(operation, inputs).unwrap_or_else(|| panic!("{operation:?} has no result"))
    }

    /// A value for code that control never reaches, such as what follows a routine that only fails.
    pub fn unreachable(&mut self) -> ValueId {
        self.emit(Operation::Unreachable, &[]);
        self.function_mut().new_value(Types::NONE)
    }

    pub fn number(&mut self, number: f64) -> ValueId {
        self.value(Operation::Number(number), &[])
    }

    pub fn integer(&mut self, integer: i64) -> ValueId {
        self.value(Operation::Integer(integer), &[])
    }

    /// A value that is not on the heap: a boolean, nobody, unset, a live set.
    pub fn immediate(&mut self, value: impl Into<Value>) -> ValueId {
        let value = value.into();
        self.value(value.as_number().map_or(Operation::Immediate(value.bits()), Operation::Number), &[])
    }

    pub fn text_constant(&mut self, text: &str) -> ConstantId {
        if let Some(&known) = self.texts.get(text) {
            return known;
        }
        let constant = self.new_constant(Literal::Text(text.to_owned()));
        self.texts.insert(text.to_owned(), constant);
        constant
    }

    fn new_constant(&mut self, literal: Literal) -> ConstantId {
        self.module.constants.push(literal);
        ConstantId::new(self.module.constants.len() - 1)
    }

    pub fn text(&mut self, text: &str) -> ValueId {
        let constant = self.text_constant(text);
        self.value(Operation::Constant(constant), &[])
    }

    pub fn literal(&mut self, literal: &Literal) -> ValueId {
        match literal {
            Literal::Text(text) => self.text(text),
            Literal::List(_) => {
                let constant = self.new_constant(literal.clone());
                self.value(Operation::Constant(constant), &[])
            }
            _ => self.immediate(literal),
        }
    }

    pub fn unary(&mut self, unary: Unary, input: ValueId) -> ValueId {
        self.value(Operation::Unary(unary), &[input])
    }

    pub fn binary(&mut self, binary: Binary, left: ValueId, right: ValueId) -> ValueId {
        self.value(Operation::Binary(binary), &[left, right])
    }

    /// With a constant integer on the right.
    pub fn binary_with(&mut self, binary: Binary, left: ValueId, right: i64) -> ValueId {
        let right = self.integer(right);
        self.binary(binary, left, right)
    }

    pub fn compare(&mut self, comparison: Comparison, left: ValueId, right: ValueId) -> ValueId {
        self.value(Operation::Compare(comparison), &[left, right])
    }

    pub fn is(&mut self, value: ValueId, types: Types) -> ValueId {
        let known = self.types(value);
        if known.within(types) || !known.meets(types) {
            return self.immediate(known.within(types));
        }
        self.value(Operation::Is(types), &[value])
    }

    pub fn narrow(&mut self, value: ValueId, types: Types) -> ValueId {
        if self.types(value).within(types) { value } else { self.value(Operation::Narrow(types), &[value]) }
    }

    pub fn check(&mut self, value: ValueId, types: Types, on_error: &'static Routine, name: &str) -> ValueId {
        if self.types(value).within(types) {
            return value;
        }
        let name = self.text_constant(name);
        self.value(Operation::Check { types, on_error, name }, &[value])
    }

    pub fn load(&mut self, place: Place, base: Option<ValueId>) -> ValueId {
        self.value(Operation::Load(place), base.as_slice())
    }

    pub fn store(&mut self, place: Place, base: Option<ValueId>, value: ValueId) {
        self.emit(Operation::Store(place), &base.into_iter().chain([value]).collect::<Vec<_>>());
    }

    pub fn get(&mut self, local: LocalId) -> ValueId {
        self.load(Place::Local(local), None)
    }

    pub fn set(&mut self, local: LocalId, value: ValueId) {
        self.store(Place::Local(local), None, value);
    }

    /// A new local that holds `first`.
    pub fn local_with(&mut self, types: Types, first: ValueId) -> LocalId {
        let local = self.local(types);
        self.set(local, first);
        local
    }

    /// The length of a list, as an integer.
    pub fn length(&mut self, list: ValueId) -> ValueId {
        self.load(Place::object(logoc_core::layout::LIST_LENGTH, Content::WORD), Some(list))
    }

    pub fn routine(&mut self, routine: &'static Routine, inputs: &[ValueId]) -> Option<ValueId> {
        self.emit(Operation::Routine(routine), inputs)
    }

    /// As `routine`, for one that has a result.
    pub fn report(&mut self, routine: &'static Routine, inputs: &[ValueId]) -> ValueId {
        self.value(Operation::Routine(routine), inputs)
    }

    /// Fails with a message that is known now.
    pub fn raise(&mut self, message: &str) {
        let message = self.text(message);
        self.routine(&logoc_core::support::RAISE, &[message]);
    }

    /// Adds an `If`, `Block`, `Loop` or `Try`. It has a result if any region yields one or any `Break` brings one.
    pub fn structure(
        &mut self,
        operation: Operation,
        inputs: &[ValueId],
        regions: Vec<Region>,
    ) -> Option<ValueId> {
        let mut results: Vec<ValueId> = regions.iter().filter_map(|region| region.result).collect();
        if let Operation::Block(label) | Operation::Loop(label) = operation {
            regions[0].visit(&mut |instruction| {
                if matches!(instruction.operation, Operation::Break(target) if target == label) {
                    results.extend(&instruction.inputs);
                }
            });
        }
        let types = results.into_iter().map(|result| self.types(result)).reduce(Types::or);
        self.add(operation, inputs, regions, types)
    }

    pub fn branch(&mut self, condition: ValueId, then: Region, otherwise: Region) -> Option<ValueId> {
        self.structure(Operation::If { likely: None }, &[condition], vec![then, otherwise])
    }

    /// An `If` whose second region seldom runs.
    pub fn branch_likely(&mut self, condition: ValueId, then: Region, otherwise: Region) -> Option<ValueId> {
        self.structure(Operation::If { likely: Some(true) }, &[condition], vec![then, otherwise])
    }

    /// Runs what `rare` adds, usually a failure, unless the condition holds.
    pub fn ensure(&mut self, condition: ValueId, rare: impl FnOnce(&mut Builder)) {
        self.begin();
        rare(self);
        let otherwise = self.end(None);
        self.branch_likely(condition, Region::default(), otherwise);
    }

    /// Runs what `build` adds if the condition holds.
    pub fn when(&mut self, condition: ValueId, build: impl FnOnce(&mut Builder)) {
        self.begin();
        build(self);
        let then = self.end(None);
        self.branch(condition, then, Region::default());
    }

    pub fn break_unless(&mut self, condition: ValueId, label: Label) {
        let leave = self.region(|builder| builder.emit(Operation::Break(label), &[]));
        self.branch(condition, Region::default(), leave);
    }

    /// Begins the body of a loop over the integers from 0 up to `count`, and gives the current one. `Continue` goes
    /// on to the next. End it with `end_loop`.
    pub fn begin_counting(&mut self, label: Label, count: ValueId) -> ValueId {
        let zero = self.integer(0);
        let counter = self.local_with(Types::INTEGER, zero);
        self.begin_counting_in(label, counter, count)
    }

    /// As `begin_counting`, from whatever `counter` holds.
    pub(crate) fn begin_counting_in(&mut self, label: Label, counter: LocalId, count: ValueId) -> ValueId {
        self.begin();
        let index = self.get(counter);
        let more = self.compare(Comparison::Less, index, count);
        self.break_unless(more, label);
        let next = self.binary_with(Binary::Add, index, 1);
        self.set(counter, next);
        index
    }

    pub fn end_loop(&mut self, label: Label) -> Option<ValueId> {
        let body = self.end(None);
        self.structure(Operation::Loop(label), &[], vec![body])
    }

    /// Adds one to an integer if the truth holds, with no branch.
    pub fn add_truth(&mut self, counter: LocalId, truth: ValueId) {
        let (before, step) = (self.get(counter), self.unary(Unary::ToInteger, truth));
        let after = self.binary(Binary::Add, before, step);
        self.set(counter, after);
    }
}
