//! Compiles in the files that `load_file` and `xopen` name by a literal.

use std::path::{Path, PathBuf};

use logoc_formats::{FileId, text};
use logoc_hoc::limits;
use logoc_hoc::system::find_source;
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{self, Expression, ExpressionKind, Item, Node, Statement, StatementKind};

use super::names::{as_call, as_literal};
use super::{Action, Planner};

/// The name of the file that a node loads, and whether only once.
fn literal_load(node: Node<'_>) -> Option<(&str, bool)> {
    match as_call(node)? {
        (function @ ("load_file" | "xopen"), [name]) => Some((as_literal(name)?, function == "load_file")),
        _ => None,
    }
}

impl Planner<'_> {
    pub(super) fn file(&mut self, file: FileId) -> Result<(), Diagnostic> {
        let source = self.sources[file].clone();
        let items = hoc::parse(file, &source.text)?;
        self.folders.push(Path::new(&*source.name).parent().unwrap_or(Path::new("")).to_owned());
        self.items(&source.name, source.first_line as usize, &source.text, items)?;
        self.folders.pop();
        Ok(())
    }

    fn find(&self, name: &str) -> Option<PathBuf> {
        let beside = self.folders.last().filter(|_| !self.written.iter().any(|written| written == name))?;
        let path = beside.join(name);
        if self.known(&path).is_some() { Some(path) } else { find_source([beside, Path::new("")], name) }
    }

    /// A file that has been read before. An executable has these even where the files themselves are not.
    fn known(&self, path: &Path) -> Option<FileId> {
        let place =
            self.sources.iter().position(|source| Path::new(&*source.name) == path && source.first_line == 1);
        place.filter(|_| self.is_first_unit).map(|place| FileId(place as u32))
    }

    pub(super) fn note_written_files(&mut self, item: &Item) {
        Node::Item(item).walk(&mut |node| {
            let Node::Expression(Expression { kind, .. }) = node else { return };
            let name = match kind {
                ExpressionKind::Member(_, step) if matches!(&*step.name.text, "wopen" | "aopen") => {
                    step.inputs().next()
                }
                ExpressionKind::New(class, arguments) if class.text == "File" => arguments.first(),
                _ => None,
            };
            self.written.extend(name.and_then(as_literal).map(str::to_owned));
        });
    }

    /// If the item does nothing but load files that exist now, plans those in its place.
    pub(super) fn load_in_place(&mut self, item: &Item) -> Result<bool, Diagnostic> {
        let (statements, echoes) = match item {
            Item::Statement(Statement { kind: StatementKind::Block(statements), .. }) => {
                (statements.as_slice(), false)
            }
            Item::Statement(statement) => (std::slice::from_ref(statement), true),
            _ => return Ok(false),
        };
        let load = |statement: &Statement| {
            let StatementKind::Expression(call) = &statement.kind else { return None };
            let (name, once) = literal_load(Node::Expression(call))?;
            // Only running can tell whether it has been loaded already.
            let is_in_doubt = once && self.is_uncertain && !self.plan.symbols.loaded.contains(name);
            Some((name.to_owned(), once, self.find(name).filter(|_| !is_in_doubt)?, call.span))
        };
        let Some(loads) = statements.iter().map(load).collect::<Option<Vec<_>>>() else { return Ok(false) };
        for (name, once, path, span) in loads {
            if self.folders.len() >= limits::LOAD_DEPTH {
                return Err(Diagnostic::error(format!(
                    "files are nested more than {} deep",
                    limits::LOAD_DEPTH
                ))
                .at(span));
            }
            self.loads += 1;
            if self.loads > limits::LOADS {
                return Err(
                    Diagnostic::error(format!("more than {} files are loaded", limits::LOADS)).at(span)
                );
            }
            if once && !self.plan.symbols.loaded.insert(name.clone()) {
                continue;
            }
            self.plan.actions.extend(once.then_some(Action::Loaded(name)));
            let file = self
                .known(&path)
                .map_or_else(|| self.sources.read(&path), Ok)
                .map_err(|error| error.at(span))?;
            self.file(file)?;
        }
        self.plan.actions.extend(echoes.then_some(Action::EchoSuccess));
        Ok(true)
    }

    /// Keeps the text of each file that an item may load when it runs, and of those that these may load.
    pub(super) fn embed_files(&mut self, item: &Item) {
        let mut names = Vec::new();
        Node::Item(item).walk(&mut |node| names.extend(literal_load(node)));
        for (name, _) in names {
            let path = self
                .find(name)
                .filter(|_| !self.plan.files.contains_key(name) && self.folders.len() < limits::LOAD_DEPTH);
            // A file that cannot be read or parsed is an error only if the program comes to load it.
            let Some((Ok(text), path)) = path.map(|path| (text::read_source(&path), path)) else { continue };
            let items = hoc::parse(FileId::default(), &text).unwrap_or_default();
            self.plan.files.insert(name.to_owned(), text);
            self.folders.push(path.parent().unwrap_or(Path::new("")).to_owned());
            items.iter().for_each(|item| self.embed_files(item));
            self.folders.pop();
        }
    }
}
