//! `logoc repl`: a prompt with line editing, history and completion.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;

use logoc_engine::{Code, Kind, Language, Program, Run, Source, Supervisor, reference};
use rustyline::completion::Completer;
use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};
use rustyline::{CompletionType, Config, Editor};

use crate::arguments::{self, Job};
use crate::exit::{Exit, ExitStatus, Result, print, warn};

pub fn run(request: arguments::Prompt, supervisor: &Arc<Supervisor>) -> Result {
    let arguments::Prompt { source, settings, seed, directory, bounds, options } = request;
    let options = options.listed()?;
    let source =
        source.as_deref().map_or(options.language.unwrap_or(Language::NetLogo).blank(), Source::File);
    let program = Program::compile(source, &options)?;
    print(program.listing())?;
    warn(program.warnings());
    let job = Job { settings, seed, directory, bounds, ..Job::default() };
    let (run, language) = (program.start(&super::run_options(&job, supervisor))?, program.language());

    let mut editor = std::io::stdin().is_terminal().then(|| LineEditor::new(&program));
    let is_watched = editor.is_some();
    let mut conversation = Conversation { run, supervisor, is_watched, status: ExitStatus::Finished };
    let mut talk = || {
        conversation.attempt(Run::begin)?;
        let mut count = 0;
        let mut read = || match &mut editor {
            Some(editor) => editor.read(language),
            None => Ok(read_entry(language, |_| read_line())),
        };
        while let Some(entry) = read()? {
            count += 1;
            conversation.attempt(|run| run.enter(Code::new(&entry).named(&format!("<entry {count}>"))))?;
        }
        Ok(())
    };
    let talked = talk();
    // At a terminal, errors have been seen and dealt with. A script wants to hear of them.
    let status = if is_watched { ExitStatus::Finished } else { conversation.status };
    talked.and(conversation.run.finish().map_err(Exit::from)).and(Err(Exit::quiet(status)))
}

struct Conversation<'a> {
    run: Run,
    supervisor: &'a Supervisor,
    /// Whether the entries come from a terminal.
    is_watched: bool,
    status: ExitStatus,
}

impl Conversation<'_> {
    /// Gives an error only if the conversation is over.
    fn attempt(&mut self, entry: impl FnOnce(&mut Run) -> logoc_engine::Result) -> Result {
        let _hold = self.supervisor.hold();
        let result = entry(&mut self.run);
        if self.is_watched {
            self.supervisor.forget_interrupt();
        }
        match result {
            Err(error) if !self.run.can_go_on() || error.kind == Kind::Quit => Err(error.into()),
            Err(error) if error.kind == Kind::Interrupted && !self.is_watched => Err(error.into()),
            Err(error) => {
                let exit = Exit::from(error);
                exit.show();
                self.status = exit.status;
                Ok(())
            }
            Ok(()) => Ok(()),
        }
    }
}

/// Reads one entry, of as many lines as it needs. `None` at the end of input.
fn read_entry(
    language: Language,
    mut read_line: impl FnMut(&str) -> rustyline::Result<String>,
) -> Option<String> {
    let mut entry = String::new();
    while entry.is_empty() || language.is_unfinished(&entry) {
        let name =
            if entry.is_empty() { language.name().to_owned() } else { ".".repeat(language.name().len()) };
        match read_line(&format!("{name}> ")) {
            Ok(line) if entry.is_empty() && line.trim().is_empty() => {}
            Ok(line) => entry += &(line + "\n"),
            Err(ReadlineError::Interrupted) => entry.clear(),
            Err(_) => break,
        }
    }
    (!entry.is_empty()).then_some(entry)
}

struct LineEditor {
    names: Names,
    history: FileHistory,
    history_file: Option<PathBuf>,
}

impl LineEditor {
    fn new(program: &Program) -> LineEditor {
        let (language, info) = (program.language(), program.info());
        let procedures = info.procedures().iter().map(|procedure| procedure.name.clone());
        let mut names = reference::names(language);
        names.extend(procedures.chain(program.variables()));
        names.sort();
        names.dedup();
        let state = std::env::var_os("XDG_STATE_HOME").filter(|path| !path.is_empty()).map(PathBuf::from);
        let folder =
            state.or_else(|| Some(std::env::home_dir()?.join(".local/state"))).map(|path| path.join("logoc"));
        // A prompt without a history still works, so failures to keep one pass in silence.
        let folder = folder.filter(|folder| std::fs::create_dir_all(folder).is_ok());
        let history_file = folder.map(|folder| folder.join(format!("{}-history", language.name())));
        let mut history = FileHistory::new();
        let _ = history_file.as_ref().map(|path| history.load(path));
        LineEditor { names: Names(names.into()), history, history_file }
    }

    /// An editor keeps Ctrl-C to itself for as long as it lives, so each entry has its own.
    fn read(&mut self, language: Language) -> Result<Option<String>> {
        let config = Config::builder().completion_type(CompletionType::List).build();
        let mut editor = Editor::with_history(config, std::mem::take(&mut self.history))
            .map_err(|cause| Exit::failed(format!("cannot use the terminal: {cause}")))?;
        editor.set_helper(Some(self.names.clone()));
        let entry = read_entry(language, |prompt| editor.readline(prompt));
        self.history = std::mem::take(editor.history_mut());
        if let Some(entry) = &entry {
            let _ = self.history.add(entry.trim_end());
            let _ = self.history_file.as_ref().map(|path| self.history.append(path));
        }
        Ok(entry)
    }
}

fn read_line() -> rustyline::Result<String> {
    let mut bytes = Vec::new();
    match std::io::BufRead::read_until(&mut std::io::stdin().lock(), b'\n', &mut bytes)? {
        0 => Err(ReadlineError::Eof),
        _ => Ok(String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned()),
    }
}

/// The names that Tab completes, sorted.
#[derive(Clone)]
struct Names(std::rc::Rc<[String]>);

impl Completer for Names {
    type Candidate = String;

    fn complete(
        &self,
        line: &str,
        position: usize,
        _: &rustyline::Context,
    ) -> rustyline::Result<(usize, Vec<String>)> {
        let is_boundary = |character: char| character.is_whitespace() || "[](){}\",;".contains(character);
        let word = line[..position].rsplit(is_boundary).next().unwrap_or_default();
        let start = word.to_lowercase();
        let matches = self.0.iter().filter(|name| name.to_lowercase().starts_with(&start));
        Ok((position - word.len(), matches.cloned().collect()))
    }
}

impl rustyline::hint::Hinter for Names {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Names {}
impl rustyline::validate::Validator for Names {}
impl rustyline::Helper for Names {}
