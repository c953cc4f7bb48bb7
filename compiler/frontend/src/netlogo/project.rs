//! Finding and reading all the files of a model.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use logoc_formats::model::{Code, Model};
use logoc_formats::{FileId, Span, paths, text};
use logoc_syntax::netlogo::model_file::{self, Release};
use logoc_syntax::netlogo::{DeclarationKind, parse_program};
use logoc_syntax::{Diagnostic, Sources};
use serde::{Deserialize, Serialize};

use super::tree::PlotSlot;

/// A model whose texts are all in a `Sources`, so that checking it needs no file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Project {
    /// Its schema is empty. `Program::model` has one.
    pub model: Model,
    pub release: Release,
    /// The Code tab, the code of the system dynamics diagram, then the included NetLogo files.
    pub code: Vec<FileId>,
    /// The code of plots and pens that is not blank, in the order it runs.
    pub plot_code: Vec<(PlotSlot, FileId)>,
    /// The included HOC files, and the words they give.
    pub foreign_files: Vec<FileId>,
    pub foreign: Vec<Foreign>,
}

/// A word that a file in another language gives the model, such as `tank:new`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Foreign {
    /// In lower case.
    pub name: String,
    pub reporter: bool,
    /// How many inputs it takes without parentheses.
    pub inputs: usize,
    /// Whether it takes any number in parentheses.
    pub variadic: bool,
    /// It stands for a member that is not public, and is known only so that its refusal can say so.
    pub is_private: bool,
    /// Whether its class runs code when an object loses an owner, so that this must be told promptly.
    pub notices_release: bool,
}

/// Gives the words of a model's included HOC files. It may add further files to the sources.
pub type ForeignWords<'a> =
    &'a mut dyn FnMut(&mut Sources, &[FileId]) -> Result<Vec<Foreign>, Vec<Diagnostic>>;

impl Project {
    pub fn load(path: &Path, sources: &mut Sources, words: ForeignWords) -> Result<Project, Vec<Diagnostic>> {
        let text = text::read_source(path).map_err(|cause| vec![Diagnostic::unreadable(path, &cause)])?;
        Project::from_text(path, &text, sources, words)
    }

    /// As if the file at `path` held `text`.
    pub fn from_text(
        path: &Path,
        text: &str,
        sources: &mut Sources,
        words: ForeignWords,
    ) -> Result<Project, Vec<Diagnostic>> {
        let file = model_file::parse(path, text, sources).map_err(|error| vec![error])?;
        let name = path.to_string_lossy();
        let mut code = vec![sources.add_excerpt(&*name, file.code.text, file.code.line)];
        code.extend(file.dynamics.map(|dynamics| sources.add(format!("{name} (system dynamics)"), dynamics)));
        let plot_code = plot_code(&file.model)
            .map(|(slot, code)| (slot, sources.add_excerpt(&*name, code.text.as_str(), code.line)))
            .collect();
        let mut project = Project {
            model: file.model,
            release: file.release,
            code,
            plot_code,
            foreign_files: Vec::new(),
            foreign: Vec::new(),
        };
        project.add_includes(path, sources).map_err(|error| vec![error])?;
        if !project.foreign_files.is_empty() {
            project.foreign = words(sources, &project.foreign_files)?;
        }
        Ok(project)
    }

    /// Breadth first, as NetLogo does, since that fixes the order of breeds and variables. A file that is named
    /// twice is included once.
    fn add_includes(&mut self, model: &Path, sources: &mut Sources) -> Result<(), Diagnostic> {
        let identity = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let mut files =
            vec![Included { file: Some(self.code[0]), path: model.to_owned(), includes: Vec::new() }];
        let mut known = HashMap::from([(identity(model), 0)]);
        let mut next = 0;
        while next < files.len() {
            for (span, name) in files[next].file.map_or(Ok(Vec::new()), |file| includes(file, sources))? {
                let is_foreign = name.to_lowercase().ends_with(".hoc");
                if !is_foreign && !name.to_lowercase().ends_with(".nls") {
                    return Err(Diagnostic::error("Included files must end with .nls").at(span));
                }
                let path = find(&name, [model, &files[next].path]).map_err(|error| error.at(span))?;
                let index = *known.entry(identity(&path)).or_insert(files.len());
                if index == files.len() {
                    let file = sources.read(&path).map_err(|error| error.at(span))?;
                    if is_foreign { &mut self.foreign_files } else { &mut self.code }.push(file);
                    files.push(Included { file: (!is_foreign).then_some(file), path, includes: Vec::new() });
                }
                files[next].includes.push((index, span));
            }
            next += 1;
        }
        refuse_cycles(&files)
    }
}

struct Included {
    /// Absent if it is not NetLogo.
    file: Option<FileId>,
    path: PathBuf,
    /// The indices of the files that it names, and where it does.
    includes: Vec<(usize, Span)>,
}

fn includes(file: FileId, sources: &Sources) -> Result<Vec<(Span, String)>, Diagnostic> {
    const KEYWORD: &str = "__includes";
    let text = &sources[file].text;
    // Most files include nothing, and need not be parsed twice.
    let is_keyword = |(offset, _)| {
        text.get(offset..offset + KEYWORD.len()).is_some_and(|word: &str| word.eq_ignore_ascii_case(KEYWORD))
    };
    if !text.match_indices('_').any(is_keyword) {
        return Ok(Vec::new());
    }
    let names = parse_program(file, text)?.into_iter().filter_map(|declaration| match declaration.kind {
        DeclarationKind::Includes(names) => Some(names),
        _ => None,
    });
    Ok(names.flatten().collect())
}

/// NetLogo looks beside the model. The including file's folder is tried after that.
fn find(name: &str, beside: [&Path; 2]) -> Result<PathBuf, Diagnostic> {
    let missing = Diagnostic::error(format!("Could not find {name}"));
    for file in beside {
        match paths::find(file.parent().unwrap_or(file), name) {
            Ok(path) if path.exists() => return Ok(path),
            Ok(_) => {}
            Err(ambiguity) => return Err(missing.note(ambiguity.to_string())),
        }
    }
    Err(missing)
}

fn refuse_cycles(files: &[Included]) -> Result<(), Diagnostic> {
    let (mut entered, mut open) = (vec![false; files.len()], vec![false; files.len()]);
    let mut stack = vec![(0, files[0].includes.iter())];
    (entered[0], open[0]) = (true, true);
    while let Some((current, rest)) = stack.last_mut() {
        match rest.next() {
            Some(&(index, span)) if open[index] => {
                let message =
                    format!("the includes form a cycle: {} includes itself", files[index].path.display());
                return Err(Diagnostic::error(message).at(span));
            }
            Some(&(index, _)) if !entered[index] => {
                (entered[index], open[index]) = (true, true);
                stack.push((index, files[index].includes.iter()));
            }
            Some(_) => {}
            None => {
                open[*current] = false;
                stack.pop();
            }
        }
    }
    Ok(())
}

fn plot_code(model: &Model) -> impl Iterator<Item = (PlotSlot, &Code)> {
    let owners = model.plots.iter().enumerate().flat_map(|(index, plot)| {
        let pens = plot
            .pens
            .iter()
            .enumerate()
            .map(move |(number, pen)| (index, Some(number), &pen.setup, &pen.update));
        [(index, None, &plot.setup, &plot.update)].into_iter().chain(pens)
    });
    owners
        .flat_map(|(plot, pen, setup, update)| {
            [(PlotSlot { plot, pen, setup: true }, setup), (PlotSlot { plot, pen, setup: false }, update)]
        })
        .filter(|(_, code)| !code.text.trim().is_empty())
}
