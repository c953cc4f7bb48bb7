//! A program's file, compiled ahead of time.

use std::ops::Range;

use logoc_formats::logo::{Datum, Entry, spelling};
use logoc_ir::Module;
use logoc_logo::errors::{is_primitive, unknown_procedure};
use logoc_logo::machine::symbols::Symbol;
use logoc_logo::machine::workspace::{Dialect, Live, Meaning, ProcedureId, Reliance, Workspace};
use logoc_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::analysis::Analysis;
use super::lower::Lowering;
use super::parse::{Parser, Spellings, Unit};
use super::tree::Kind;

/// Lines in one function, since generating code for a function takes more than linear time.
const LINES_TOGETHER: usize = 40;

/// A part of the top level, by its places among the file's entries.
#[derive(Clone, Serialize, Deserialize)]
pub enum Step {
    Define(usize),
    /// Lines that the code has an entry for, which [`Step::entry_name`] gives.
    Compiled(Range<usize>),
    /// A line that can be parsed only when its turn comes.
    Late(usize),
}

impl Step {
    pub fn entry_name(lines: &Range<usize>) -> String {
        format!("lines from {}", lines.start)
    }
}

/// What a run needs beside the code.
#[derive(Clone, Serialize, Deserialize)]
pub struct Plan {
    pub steps: Vec<Step>,
    pub constants: Vec<Datum>,
    /// The procedures that the code has an entry for.
    pub exported: Vec<ProcedureId>,
    pub variables: Vec<String>,
    dialect: Dialect,
    procedures: Vec<(Box<str>, Reliance)>,
    /// The live variables, or `None` if any may be.
    live: Option<Vec<u32>>,
}

impl Plan {
    /// As it is before the first line runs, with names numbered as the code numbers them.
    pub fn workspace(&self) -> Workspace {
        let symbols = self.live.iter().flatten().map(|&symbol| Symbol(symbol)).collect();
        let live = Live { any: self.live.is_none(), symbols };
        let mut workspace = Workspace {
            dialect: self.dialect,
            live,
            compiled_symbols: self.variables.len(),
            ..Workspace::default()
        };
        self.variables.iter().for_each(|name| _ = workspace.symbols.intern(name));
        for (name, reliance) in &self.procedures {
            let id = workspace.intern(name);
            workspace[id].early_reliance = *reliance;
        }
        workspace
    }
}

/// A program that has been parsed and analysed.
pub struct Program {
    workspace: Workspace,
    unit: Unit,
    analysis: Analysis,
    /// For each entry of the file, the function of a line that is compiled now.
    lines: Vec<Option<usize>>,
    pub warnings: Vec<Diagnostic>,
}

impl Program {
    pub fn new(entries: &[Entry], dialect: Dialect) -> Result<Program, Diagnostic> {
        let mut workspace = Workspace { dialect, ..Workspace::default() };
        let mut places = FxHashMap::default();
        for (place, entry) in entries.iter().enumerate() {
            if let Entry::Definition(it) = entry {
                let refusal = |_| Diagnostic::error(is_primitive(&it.name)).at(it.name_span);
                workspace.define(&it.name, Meaning::Defined(it.clone()), true).map_err(refusal)?;
                places.insert(workspace.intern(&it.name), place);
            }
        }
        // Each round but the last learns something that changes how names are parsed.
        let mut defers_unknown = workspace.procedures.values().any(|procedure| procedure.is_volatile);
        let mut warnings = None;
        loop {
            let (mut unit, lines) = parse(entries, &mut workspace, defers_unknown);
            if let Some(refusal) = unit.refusal {
                return Err(refusal);
            }
            let analysis = Analysis::new(&mut unit.functions);
            let is_open = unit.functions.iter().any(|function| function.facts.is_open);
            let warnings = warnings.get_or_insert_with(|| warnings_of(&mut unit, &workspace, is_open));

            // A line must not find a procedure that is defined after it.
            let (mut visited, mut is_settled) = (FxHashSet::default(), !unit.has_found_live);
            for (place, line) in lines.iter().enumerate().filter_map(|(place, line)| Some((place, (*line)?)))
            {
                analysis.visit(line, &mut visited, |function| {
                    if let Kind::Procedure(id) = unit.functions[function].kind
                        && places.get(&id).is_some_and(|&defined| defined > place)
                    {
                        (workspace[id].is_volatile, is_settled, defers_unknown) = (true, false, true);
                    }
                });
            }
            if is_open && !unit.unknown.is_empty() && !std::mem::replace(&mut defers_unknown, true) {
                is_settled = false;
            }
            if is_settled {
                return Ok(Program { workspace, unit, analysis, lines, warnings: std::mem::take(warnings) });
            }
        }
    }

    /// Whether a procedure has an `output` in it.
    pub fn outputs(&self, name: &str) -> bool {
        let function = self.workspace.find(name).and_then(|id| self.analysis.procedures.get(&id));
        function.is_some_and(|&function| self.unit.functions[function].facts.outputs)
    }

    pub fn lower(self, entries: &[Entry]) -> (Module, Plan) {
        let Program { mut workspace, unit, analysis, lines, .. } = self;
        let mut lowering = Lowering::new(&workspace, &unit.functions, &analysis);
        let (mut steps, mut place) = (Vec::new(), 0);
        while place < entries.len() {
            let run: Vec<usize> =
                lines[place..].iter().take(LINES_TOGETHER).map_while(|line| *line).collect();
            // After an open line the runner checks that the definitions are still the ones compiled for.
            let count = run
                .iter()
                .position(|&line| unit.functions[line].facts.is_open)
                .map_or(run.len(), |open| open + 1);
            steps.push(match &entries[place] {
                Entry::Definition(_) => Step::Define(place),
                Entry::Line(_) if count == 0 => Step::Late(place),
                Entry::Line(_) => {
                    lowering.lines(Step::entry_name(&(place..place + count)), &run[..count]);
                    Step::Compiled(place..place + count)
                }
            });
            place += count.max(1);
        }
        // Any other procedure that comes to be called by name is compiled then.
        let (mut exported, mut known) = (Vec::new(), FxHashSet::default());
        loop {
            lowering.complete();
            let Some(id) = lowering.called_by_name.pop() else { break };
            if let Some(&function) = analysis.procedures.get(&id).filter(|_| known.insert(id)) {
                lowering.export(id, function);
                exported.push(id);
            }
        }
        let (module, reliances) = lowering.finish();
        for (id, reliance) in reliances {
            workspace[id].early_reliance = workspace[id].early_reliance.max(reliance);
        }
        let symbols = &workspace.symbols;
        let plan = Plan {
            steps,
            constants: unit.constants,
            exported,
            variables: (0..symbols.count()).map(|index| symbols.name(Symbol(index as u32))).collect(),
            dialect: workspace.dialect,
            live: (!workspace.live.any)
                .then(|| workspace.live.symbols.iter().map(|symbol| symbol.0).collect()),
            procedures: workspace
                .procedures
                .into_iter()
                .map(|(name, it)| (name, it.early_reliance))
                .collect(),
        };
        (module, plan)
    }
}

fn parse(entries: &[Entry], workspace: &mut Workspace, defers_unknown: bool) -> (Unit, Vec<Option<usize>>) {
    let fixed = workspace.procedures.values().enumerate().filter(|(_, procedure)| !procedure.is_volatile);
    let definitions: Vec<_> = fixed
        .filter_map(|(id, it)| Some((ProcedureId(id as u32), it.meaning.definition()?.clone())))
        .collect();
    let mut spellings = Spellings::default();
    let mut parser = Parser::new(workspace, &mut spellings, 0);
    (parser.is_early, parser.defers_unknown) = (true, defers_unknown);
    for (id, definition) in definitions {
        parser.procedure(id, &definition);
    }
    let lines = entries
        .iter()
        .map(|entry| if let Entry::Line(line) = entry { parser.line(line) } else { None })
        .collect();
    (parser.unit, lines)
}

/// What will be an error if it runs. An open program may yet define what seems unknown.
fn warnings_of(unit: &mut Unit, workspace: &Workspace, is_open: bool) -> Vec<Diagnostic> {
    /// Suggesting a name takes time in proportion to the program.
    const MOST: usize = 100;
    let is_meant = |name: &str| {
        let name = spelling::key(name);
        [Some(&*name), name.strip_prefix("set")]
            .into_iter()
            .flatten()
            .any(|name| name == "myrtle" || unit.mentioned.contains(name))
    };
    let loads = is_open && workspace.find("load").is_some();
    let unknown = unit
        .unknown
        .iter()
        .filter(|(name, _)| !loads && !is_meant(name) && workspace.meaning(name).arity().is_none());
    let unknown = unknown.take(MOST).map(|(name, span)| {
        Diagnostic::warning(unknown_procedure(&spelling::plain_text(name)))
            .at(*span)
            .suggest(name, workspace.callable_names())
    });
    let mut warnings: Vec<Diagnostic> = unknown.collect();
    warnings.extend(unit.warnings.drain(..).take(MOST));
    warnings.sort_by_key(|warning| warning.span);
    warnings
}
