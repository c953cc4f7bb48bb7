//! HOC files that a NetLogo model includes, and the words that their templates give it.

use std::sync::Arc;

use logoc_core::Context;
use logoc_core::objects::ClassId;
use logoc_formats::FileId;
use logoc_frontend::hoc::Unit;
use logoc_frontend::netlogo::Foreign;
use logoc_stdlib::hoc::machine::symbols::{Kind, Template};
use logoc_stdlib::hoc::machine::{CLASSES, Machine};
use logoc_stdlib::hoc::model::{self, Action, Binding};
use logoc_syntax::{Diagnostic, Sources};
use serde::{Deserialize, Serialize};

use super::code::{self, Code};
use crate::arguments::CompileOptions;
use crate::exit::Result;

/// The files before machine code is made of them.
pub struct Checked {
    files: Vec<FileId>,
    unit: Unit,
    bindings: Vec<Binding>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Included {
    code: Code,
    bindings: Arc<[Binding]>,
}

impl Checked {
    pub fn new(
        sources: &mut Sources,
        files: &[FileId],
    ) -> std::result::Result<(Checked, Vec<Foreign>), Diagnostic> {
        let unit = code::lower(files, sources)?;
        let templates = unit.symbols.templates.iter().zip(CLASSES.len() as ClassId..);
        let mut all: Vec<_> = templates.flat_map(|(template, class)| words(&unit, template, class)).collect();
        // A private member gives way to a public one whose name differs only in case.
        all.sort_by(|(a, _), (b, _)| (&a.name, a.is_private).cmp(&(&b.name, b.is_private)));
        all.dedup_by(|(later, _), (first, _)| later.name == first.name && later.is_private);
        if let Some(pair) = all.windows(2).find(|pair| pair[0].0.name == pair[1].0.name) {
            let message = format!(
                "{} stands for two things, since NetLogo ignores letter case",
                pair[0].0.name.to_uppercase()
            );
            return Err(Diagnostic::error(message).note(format!("in {}", sources[files[0]].name)));
        }
        let (words, bindings) = all.into_iter().unzip();
        Ok((Checked { files: files.to_vec(), unit, bindings }, words))
    }

    pub fn compile(self, options: &CompileOptions) -> Result<Included> {
        Ok(Included { code: Code::new(self.files, self.unit, options)?, bindings: self.bindings.into() })
    }
}

fn words(unit: &Unit, template: &Template, class: ClassId) -> Vec<(Foreign, Binding)> {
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
    /// Makes the words work in a new run.
    pub fn attach(&self, context: &mut Context, sources: &Sources) -> Result {
        Machine::of(context).late.compiler = Some(self.code.late_compiler(sources, false));
        model::attach(context, self.code.loaded(sources)?, self.bindings.clone());
        Ok(())
    }
}
