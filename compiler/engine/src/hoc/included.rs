//! HOC files that a NetLogo model includes, and the words that their templates give it.

use std::sync::Arc;

use logoc_core::{Context, Outcome};
use logoc_formats::FileId;
use logoc_frontend::hoc::Unit;
use logoc_frontend::netlogo::Foreign;
use logoc_hoc::instances::ClassId;
use logoc_hoc::machine::symbols::{Kind, Template};
use logoc_hoc::machine::{CLASSES, Controls};
use logoc_hoc::model::{self, Action, Binding};
use logoc_syntax::{Diagnostic, Sources};
use serde::{Deserialize, Serialize};

use super::code::{self, EarlyCode};
use crate::error::{Error, Result};
use crate::pipeline::{Emitted, Pipeline};

#[derive(Clone, Serialize, Deserialize)]
pub struct Included {
    code: EarlyCode,
    bindings: Arc<[Binding]>,
}

/// The words that these files give a model. The files that they load are added to the sources.
pub fn words(sources: &mut Sources, files: &[FileId]) -> std::result::Result<Vec<Foreign>, Vec<Diagnostic>> {
    let unit = code::lower(files, sources).map_err(|error| vec![error])?;
    let (words, _): (Vec<_>, Vec<_>) = words_of_unit(&unit).into_iter().unzip();
    let Some([word, _]) = words.array_windows().find(|[first, second]| first.name == second.name) else {
        return Ok(words);
    };
    let message =
        format!("{} stands for two things, since NetLogo ignores letter case", word.name.to_uppercase());
    Err(vec![Diagnostic::error(message).note(format!("in {}", sources[files[0]].name))])
}

fn words_of_unit(unit: &Unit) -> Vec<(Foreign, Binding)> {
    let templates = unit.symbols.templates.iter().zip(CLASSES.len() as ClassId..);
    let mut words: Vec<_> =
        templates.flat_map(|(template, class)| words_of_template(unit, template, class)).collect();
    // A private member gives way to a public one whose name differs only in case.
    words.sort_by(|(a, _), (b, _)| (&a.name, a.is_private).cmp(&(&b.name, b.is_private)));
    words.dedup_by(|(later, _), (first, _)| later.name == first.name && later.is_private);
    words
}

fn words_of_template(unit: &Unit, template: &Template, class: ClassId) -> Vec<(Foreign, Binding)> {
    let signature = |name: &str| {
        let method =
            unit.procedures.iter().rfind(|method| method.class == Some(class) && method.name == name);
        method.map_or((0, false), |method| (method.arity, method.is_variadic))
    };
    let word = |spelling: &str, member: &str, action, reporter, (inputs, variadic), is_private| {
        let name = format!("{}:{spelling}", template.name).to_lowercase();
        let binding = Binding { word: name.clone(), class, member: member.to_owned(), action };
        let notices_release = template.method("unref").is_some();
        (Foreign { name, reporter, inputs, variadic, is_private, notices_release }, binding)
    };
    let mut words = vec![word("new", "init", Action::New, true, signature("init"), false)];
    for (name, member) in &template.members {
        let is_private = !member.is_public;
        match member.kind {
            Kind::Proc | Kind::Func | Kind::Obfunc => {
                let (arity, variadic) = signature(name);
                words.push(word(
                    name,
                    name,
                    Action::Call,
                    member.kind != Kind::Proc,
                    (1 + arity, variadic),
                    is_private,
                ));
            }
            Kind::Number | Kind::Numbers | Kind::Text | Kind::Object | Kind::Objects => words.extend([
                word(name, name, Action::Get, true, (1 + member.rank, false), is_private),
                word(&format!("set-{name}"), name, Action::Set, false, (2 + member.rank, false), is_private),
            ]),
            _ => {}
        }
    }
    words
}

impl Included {
    /// For files that [`words`] has accepted.
    pub fn compile(
        files: &[FileId],
        sources: &Sources,
        pipeline: Pipeline,
        emitted: &mut Emitted,
    ) -> Result<Option<Included>> {
        if files.is_empty() {
            return Ok(None);
        }
        let unit = code::lower_again(files, sources)?;
        let bindings = words_of_unit(&unit).into_iter().map(|(_, binding)| binding).collect();
        Ok(Some(Included { code: EarlyCode::new(files.to_vec(), unit, pipeline, emitted)?, bindings }))
    }

    /// Makes the words work in a new run.
    pub fn attach(&self, context: &mut Context, sources: &Sources) -> Outcome {
        Controls::of(context).late.compiler = Some(self.code.late_compiler(sources, false));
        let code = self.code.loaded(sources).map_err(Error::into_failure)?;
        model::attach(context, code, self.bindings.clone());
        Ok(())
    }
}
