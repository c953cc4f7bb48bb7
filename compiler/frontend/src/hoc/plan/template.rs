//! Lays a template out. Every name that it mentions is a member, unless it is built in, external or a class.

use indexmap::IndexMap;
use logoc_hoc::instances::ClassId;
use logoc_hoc::machine::CLASSES;
use logoc_hoc::machine::symbols::{self, Home, Kind, Member, PRESET, is_read_from_top_level, is_reserved};
use logoc_syntax::Diagnostic;
use logoc_syntax::hoc::{Item, Name, Statement, Template};

use super::names::{self, Mention};
use super::{Action, Definition, Planner, Signature, already_declared};

/// Fields are numbered last, in the order in which they were first mentioned.
const UNNUMBERED: Member = Member { kind: Kind::Undeclared, home: Home::Field(0), is_public: false, rank: 0 };

type Members = IndexMap<String, Member>;

impl Planner<'_> {
    pub(super) fn template(&mut self, template: Template) -> Result<(), Diagnostic> {
        let class = (CLASSES.len() + self.plan.symbols.templates.len()) as ClassId;
        if self.plan.symbols.kind(&template.name.text) == Kind::Template {
            let message = format!("{}: a template cannot be redefined", template.name.text);
            return Err(Diagnostic::error(message).at(template.name.span));
        }
        let global = self.claim(&template.name, Kind::Template)?;
        let (mut members, mut body, first_method) = (Members::new(), Vec::new(), self.plan.definitions.len());
        for item in template.items {
            match item {
                Item::Public(names, _) => {
                    names
                        .into_iter()
                        .for_each(|name| members.entry(name.text).or_insert(UNNUMBERED).is_public = true);
                }
                Item::External(names, _) => {
                    names.iter().try_for_each(|name| self.import(name, &mut members))?
                }
                Item::Statement(statement) => {
                    self.add_members(&statement, &Signature::default(), &mut members)?;
                    body.push(statement);
                }
                Item::Procedure(procedure) => {
                    let signature = Signature::of(&procedure)?;
                    let member = declare(&procedure.name, signature.kind, &mut members)?;
                    member.home = Home::Definition(self.plan.symbols.definitions);
                    self.add_members(&procedure.body, &signature, &mut members)?;
                    self.add_definition(Definition { procedure, signature, class: Some(class) });
                }
                Item::Template(_) => {}
            }
        }
        let fields = members.values_mut().filter(|member| matches!(member.home, Home::Field(_)));
        fields.enumerate().for_each(|(field, member)| member.home = Home::Field(field));
        let laid_out = symbols::Template { name: template.name.text, members: members.into_iter().collect() };
        self.plan.symbols.watches_deaths |= laid_out.method("unref").is_some();
        self.plan.symbols.add_template(laid_out);
        self.plan.actions.push(Action::Declare(global, Kind::Template));
        self.plan.actions.push(Action::Template {
            class,
            methods: first_method..self.plan.definitions.len(),
            body,
        });
        Ok(())
    }

    fn import(&mut self, name: &Name, members: &mut Members) -> Result<(), Diagnostic> {
        match self.plan.symbols.globals.get_full(&name.text) {
            Some((global, _, &kind)) if kind != Kind::Undeclared => {
                let member = members.entry(name.text.clone()).or_insert(UNNUMBERED);
                if member.kind != Kind::Undeclared && member.home != Home::Global(global) {
                    return Err(already_declared(name));
                }
                (member.kind, member.home) = (kind, Home::Global(global));
                Ok(())
            }
            _ if is_reserved(&name.text) => Ok(()),
            _ => Err(Diagnostic::error(format!("{} not declared at the top level", name.text))
                .at(name.span)
                .suggest(&name.text, self.plan.symbols.globals.keys())),
        }
    }

    fn add_members(
        &self,
        statement: &Statement,
        signature: &Signature,
        members: &mut Members,
    ) -> Result<(), Diagnostic> {
        for (name, mention) in names::mentions(statement, signature) {
            let known = members.get(&name.text).map(|member| member.kind);
            let is_shared = is_reserved(&name.text)
                || PRESET.iter().any(|(preset, _)| *preset == name.text)
                || self.plan.symbols.kind(&name.text) == Kind::Template;
            let kind = match (mention, known) {
                (Mention::Assignment(_), Some(Kind::Undeclared)) => Some(Kind::Number),
                (Mention::Assignment(_) | Mention::Call | Mention::Use, None) if is_shared => continue,
                (Mention::Use, None) if is_read_from_top_level(&name.text) => continue,
                _ => mention.declares(name, known.unwrap_or_default()),
            };
            let member = match kind {
                Some(kind) => declare(name, kind, members)?,
                None => members.entry(name.text.clone()).or_insert(UNNUMBERED),
            };
            if let Mention::Declaration(_, rank) = mention {
                member.rank = rank;
            }
        }
        Ok(())
    }
}

fn declare<'members>(
    name: &Name,
    kind: Kind,
    members: &'members mut Members,
) -> Result<&'members mut Member, Diagnostic> {
    let member = members.entry(name.text.clone()).or_insert(UNNUMBERED);
    if matches!(member.home, Home::Global(_)) || !member.kind.may_become(kind) {
        return Err(already_declared(name));
    }
    member.kind = kind;
    Ok(member)
}
