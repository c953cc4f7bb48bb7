//! Code that is compiled while its program runs.

use logoc_core::Value;
use logoc_formats::Span;
use logoc_formats::logo::Datum;
use logoc_ir::Module;
use logoc_logo::machine::late::Ending;
use logoc_logo::machine::workspace::{ProcedureId, Workspace};
use logoc_syntax::Shape;
use rustc_hash::FxHashSet;

use super::analysis::Analysis;
use super::lower::Lowering;
use super::parse::{Parser, Spellings, Unit};
use super::tokens::Item;
use super::tree::{Event, Function, Kind};

/// The name in a module of the entry of a late line or list.
pub const ENTRY: &str = "late";

/// The key of a line's or list's shape. Two with one key have the same code, while the workspace's epoch lasts.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ShapeKey(Vec<Function>);

/// Late code that has been parsed.
pub struct Late<'w> {
    parser: Parser<'w>,
    root: usize,
}

impl<'w> Late<'w> {
    /// `constant_count` is the number of constants that the machine has.
    fn new(
        workspace: &'w mut Workspace,
        spellings: &'w mut Spellings,
        constant_count: usize,
        parse: impl Fn(&mut Parser) -> usize,
    ) -> Late<'w> {
        let mut parser = Parser::new(workspace, spellings, constant_count);
        let mut root = parse(&mut parser);
        if parser.unit.has_found_live {
            // All code so far takes it that reading this variable runs nothing.
            parser.workspace.is_revised = true;
            parser.workspace.drop_late_code();
            parser.unit = Unit { constants_before: constant_count, ..Unit::default() };
            root = parse(&mut parser);
        }
        Late { parser, root }
    }

    pub fn list(
        workspace: &'w mut Workspace,
        spellings: &'w mut Spellings,
        constant_count: usize,
        members: &[Value],
        ending: Ending,
    ) -> Late<'w> {
        let items: Vec<Item> = members.iter().cloned().map(Item::Built).collect();
        Late::new(workspace, spellings, constant_count, |parser| parser.late(Kind::List, &items, ending))
    }

    pub fn line(
        workspace: &'w mut Workspace,
        spellings: &'w mut Spellings,
        constant_count: usize,
        line: &[Datum],
    ) -> Late<'w> {
        Late::new(workspace, spellings, constant_count, |parser| {
            parser.late(Kind::Line, &Item::all(line), Ending::Last)
        })
    }

    /// `None` unless the procedure is defined.
    pub fn procedure(
        workspace: &'w mut Workspace,
        spellings: &'w mut Spellings,
        constant_count: usize,
        id: ProcedureId,
    ) -> Option<Late<'w>> {
        let definition = workspace[id].meaning.definition()?.clone();
        Some(Late::new(workspace, spellings, constant_count, |parser| parser.procedure(id, &definition)))
    }

    pub fn epoch(&self) -> u64 {
        self.parser.workspace.epoch
    }

    /// The shape of a line or list, and its places.
    pub fn take_apart(&mut self) -> (Shape<ShapeKey, Value>, Vec<Span>) {
        let unit = &mut self.parser.unit;
        let (key, literals) = (ShapeKey(unit.functions.clone()), std::mem::take(&mut unit.lifted));
        (Shape { key, literals, holes: Vec::new() }, std::mem::take(&mut unit.places))
    }

    /// Gives the code, and the constants to add to the machine's. The workspace learns what the code relies on.
    pub fn lower(self) -> (Module, Vec<Datum>) {
        let Late { mut parser, root } = self;
        // Sealed code calls directly, so its callees are compiled with it.
        let kind = parser.unit.functions[root].kind;
        let mut parsed: FxHashSet<ProcedureId> =
            if let Kind::Procedure(id) = kind { [id].into_iter().collect() } else { FxHashSet::default() };
        let mut next = 0;
        while let Some(function) = parser.unit.functions.get(next) {
            let callee = |event: &Event| {
                if let Event::Calls(id) | Event::Lends(id) = event { Some(*id) } else { None }
            };
            let callees: Vec<ProcedureId> =
                function.events.iter().filter(|_| !function.facts.is_open).filter_map(callee).collect();
            for id in callees.into_iter().filter(|&id| parsed.insert(id)) {
                let procedure = &parser.workspace[id];
                if let Some(definition) =
                    procedure.meaning.definition().filter(|_| !procedure.is_volatile).cloned()
                {
                    parser.procedure(id, &definition);
                }
            }
            next += 1;
        }
        let (workspace, mut unit) = (parser.workspace, parser.unit);
        if unit.has_found_live {
            workspace.is_revised = true;
        }
        let analysis = Analysis::new(&mut unit.functions);
        let mut lowering = Lowering::new(workspace, &unit.functions, &analysis);
        match kind {
            Kind::Procedure(id) => lowering.export(id, root),
            _ => lowering.late(ENTRY.to_owned(), root),
        }
        let (module, reliances) = lowering.finish();
        for (id, reliance) in reliances {
            workspace[id].late_reliance = workspace[id].late_reliance.max(reliance);
        }
        workspace.compiled_symbols = workspace.symbols.count();
        (module, unit.constants)
    }
}
