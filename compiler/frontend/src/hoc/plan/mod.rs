//! Follows a program's top level in order: which files it loads, what it declares, and where compiling must wait.

mod loading;
mod names;
mod signature;
mod template;

use std::collections::BTreeMap;
use std::path::PathBuf;

use logoc_formats::FileId;
use logoc_hoc::instances::ClassId;
use logoc_hoc::limits;
use logoc_hoc::machine::symbols::{Kind, PRESET, Symbols, is_reserved};
use logoc_syntax::hoc::{self, ExpressionKind, Item, Name, Node, Procedure, Statement};
use logoc_syntax::{Diagnostic, Sources};

use super::Input;
use names::Mention;
pub use signature::Signature;

/// The file of text that is not among the sources.
const NOWHERE: FileId = FileId(u32::MAX);

pub enum Action {
    /// Gives a top-level name its kind, before the statement that first needs it.
    Declare(usize, Kind),
    Run(Statement),
    /// Defines a top-level procedure: its name's number, and its place among the plan's definitions.
    Define(usize, usize),
    Template {
        class: ClassId,
        methods: std::ops::Range<usize>,
        body: Vec<Statement>,
    },
    /// `load_file` of this name has begun.
    Loaded(String),
    /// The 1 that a bare `load_file(...)` prints.
    EchoSuccess,
    /// Compiles and runs the rest of a file.
    Rest {
        name: String,
        first_line: usize,
        text: String,
    },
}

pub struct Definition {
    pub procedure: Procedure,
    pub signature: Signature,
    pub class: Option<ClassId>,
}

pub struct Plan {
    pub actions: Vec<Action>,
    pub definitions: Vec<Definition>,
    pub symbols: Symbols,
    /// The texts of files that are named by a literal, but loaded only when the program runs.
    pub files: BTreeMap<String, String>,
    /// Whether code that is not in this plan may run during it.
    pub is_open: bool,
    /// See `Unit`.
    pub reaches_outside: bool,
}

struct Planner<'a> {
    plan: Plan,
    sources: &'a mut Sources,
    /// The folders of the files being read, the innermost last.
    folders: Vec<PathBuf>,
    loads: usize,
    /// Whether nothing has run yet, so that no file can have changed since it was read.
    is_first_unit: bool,
    /// Names that the program opens for writing, so that what is there now is not what it will load.
    written: Vec<String>,
    /// Whether anything read so far, if only a definition, can declare names when it runs.
    can_declare: bool,
    /// Whether that may have happened by now.
    is_uncertain: bool,
}

pub fn plan(
    input: &Input,
    symbols: &Symbols,
    class: Option<ClassId>,
    sources: &mut Sources,
) -> Result<Plan, Diagnostic> {
    // Procedures that were compiled earlier may do anything.
    let is_open = symbols.definitions > 0;
    let plan = Plan {
        actions: Vec::new(),
        definitions: Vec::new(),
        symbols: symbols.clone(),
        files: BTreeMap::new(),
        is_open,
        reaches_outside: false,
    };
    let mut planner = Planner {
        plan,
        sources,
        folders: Vec::new(),
        loads: 0,
        is_first_unit: symbols.globals.len() == PRESET.len(),
        written: Vec::new(),
        can_declare: is_open,
        is_uncertain: false,
    };
    match *input {
        Input::Files(files) => files.iter().try_for_each(|&file| planner.file(file))?,
        Input::Lines(text) => planner.text(text, hoc::parse(NOWHERE, text)?, class)?,
        Input::Block(text) => planner.text(text, hoc::parse_block(NOWHERE, text)?, class)?,
    }
    planner.make_arrays_early(symbols);
    let Plan { actions, files, reaches_outside, .. } = &mut planner.plan;
    let has_rest = actions.iter().any(|action| matches!(action, Action::Rest { .. }));
    *reaches_outside = planner.loads > 0 || !files.is_empty() || has_rest;
    Ok(planner.plan)
}

impl Planner<'_> {
    fn text(&mut self, text: &str, items: Vec<Item>, class: Option<ClassId>) -> Result<(), Diagnostic> {
        if class.is_none() {
            return self.items("", 1, text, items);
        }
        for item in items {
            let Item::Statement(statement) = item else {
                return Err(Diagnostic::error("nothing can be added to a template once it has ended"));
            };
            self.plan.actions.push(Action::Run(statement));
        }
        Ok(())
    }

    fn items(
        &mut self,
        name: &str,
        first_line: usize,
        text: &str,
        items: Vec<Item>,
    ) -> Result<(), Diagnostic> {
        items.iter().for_each(|item| self.note_written_files(item));
        let mut items = items.into_iter();
        while let Some(item) = items.next() {
            if self.is_uncertain && self.needs_running(&item) {
                let (before, rest) = text.split_at(item.span().start as usize);
                [item].into_iter().chain(items).for_each(|item| self.embed_files(&item));
                let first_line = first_line + before.matches('\n').count();
                self.plan.actions.push(Action::Rest {
                    name: name.to_owned(),
                    first_line,
                    text: rest.to_owned(),
                });
                break;
            }
            if !self.load_in_place(&item)? {
                self.item(item)?;
            }
        }
        Ok(())
    }

    fn item(&mut self, item: Item) -> Result<(), Diagnostic> {
        let node = Node::Item(&item);
        self.embed_files(&item);
        self.can_declare |= node.any(names::can_declare);
        self.plan.is_open |= node.any(names::runs_text);
        self.plan.symbols.watches_deaths |= node.any(names::tracks_instances);
        match item {
            Item::Statement(statement) => {
                self.declare_all(&statement, &Signature::default())?;
                let symbols = &self.plan.symbols;
                self.is_uncertain |= self.can_declare
                    && Node::Statement(&statement).any(|node| names::may_run_code(node, symbols));
                self.plan.actions.push(Action::Run(statement));
            }
            Item::Procedure(procedure) => {
                let signature = Signature::of(&procedure)?;
                let global = self.claim(&procedure.name, signature.kind)?;
                self.declare_all(&procedure.body, &signature)?;
                self.plan.actions.push(Action::Define(global, self.plan.definitions.len()));
                self.add_definition(Definition { procedure, signature, class: None });
            }
            Item::Template(template) => self.template(template)?,
            Item::Public(..) | Item::External(..) => {}
        }
        Ok(())
    }

    /// Gives the number of the definition.
    fn add_definition(&mut self, definition: Definition) -> usize {
        self.plan.definitions.push(definition);
        self.plan.symbols.definitions += 1;
        self.plan.symbols.definitions - 1
    }

    fn declare_all(&mut self, statement: &Statement, signature: &Signature) -> Result<(), Diagnostic> {
        for (name, mention) in names::mentions(statement, signature) {
            let known = self.plan.symbols.kind(&name.text);
            if let Some(kind) = mention.declares(name, known) {
                let global = self.claim(name, kind)?;
                self.plan.actions.push(Action::Declare(global, kind));
            }
        }
        Ok(())
    }

    /// Gives a top-level name a kind, and tells its number.
    fn claim(&mut self, name: &Name, kind: Kind) -> Result<usize, Diagnostic> {
        if is_reserved(&name.text) || !self.plan.symbols.kind(&name.text).may_become(kind) {
            return Err(already_declared(name));
        }
        global(&mut self.plan.symbols, name).inspect(|&global| self.plan.symbols.globals[global] = kind)
    }

    /// Whether an item uses a name that is unknown here, in a way that depends on what kind of name it is.
    fn needs_running(&self, item: &Item) -> bool {
        let symbols = &self.plan.symbols;
        let is_unknown =
            |name: &Name| symbols.kind(&name.text) == Kind::Undeclared && !is_reserved(&name.text);
        let in_statement = |statement: &Statement, signature: &Signature, is_definition: bool| {
            let mut declared = Vec::new();
            names::mentions(statement, signature).into_iter().any(|(name, mention)| match mention {
                _ if !is_unknown(name) || declared.contains(&&name.text) => false,
                Mention::Call => !is_definition,
                Mention::Use => true,
                Mention::Assignment(Some(value)) if !names::is_plainly_number(value, symbols, signature) => {
                    true
                }
                Mention::Assignment(_) | Mention::Declaration(..) => {
                    declared.push(&name.text);
                    false
                }
            })
        };
        let own_name = if let Item::Template(template) = item { template.name.text.as_str() } else { "" };
        let needs_top_level = Node::Item(item).any(|node| match node {
            Node::Item(Item::External(names, _)) => names.iter().any(is_unknown),
            Node::Expression(expression) => {
                matches!(&expression.kind, ExpressionKind::New(class, _) if is_unknown(class) && class.text != own_name)
            }
            _ => false,
        });
        needs_top_level
            || match item {
                Item::Statement(statement) => in_statement(statement, &Signature::default(), false),
                Item::Procedure(procedure) => Signature::of(procedure)
                    .is_ok_and(|signature| in_statement(&procedure.body, &signature, true)),
                _ => false,
            }
    }

    /// An array's bare name is its first element. So a name that ends up an array is made one from the start, and the
    /// code before its declaration and after it agree on where that element is.
    fn make_arrays_early(&mut self, before: &Symbols) {
        for action in &mut self.plan.actions {
            if let Action::Declare(global, kind @ (Kind::Number | Kind::Object)) = action
                && before.globals.get_index(*global).is_none_or(|(_, kind)| *kind == Kind::Undeclared)
            {
                *kind = self.plan.symbols.globals[*global];
            }
        }
    }
}

/// The number of a top-level name, which is given one if it is new.
pub fn global(symbols: &mut Symbols, name: &Name) -> Result<usize, Diagnostic> {
    let entry = symbols.globals.entry(name.text.clone());
    if entry.index() >= limits::GLOBALS {
        return Err(
            Diagnostic::error(format!("a program may have at most {} names", limits::GLOBALS)).at(name.span)
        );
    }
    Ok(entry.index()).inspect(|_| _ = entry.or_default())
}

pub fn already_declared(name: &Name) -> Diagnostic {
    let error = Diagnostic::error(format!("{} already declared", name.text)).at(name.span);
    if is_reserved(&name.text) { error.note("it is built in") } else { error }
}
