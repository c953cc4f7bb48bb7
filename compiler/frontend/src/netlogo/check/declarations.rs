//! Gathers a model's declarations into its schema and its table of names.

use logoc_core::Types;
use logoc_core::declaration::{Language, Primitive};
use logoc_formats::Span;
use logoc_formats::model::{
    Breed, Global, LinkVariable, PatchVariable, Schema, TurtleVariable, canonical_name,
};
use logoc_netlogo::extension::{EXTENSIONS, Extension};
use logoc_syntax::limits::REPORTED_ERRORS;
use logoc_syntax::netlogo::{BreedKind, Declaration, DeclarationKind, why_not_a_name};
use logoc_syntax::{Diagnostic, Sources};
use rustc_hash::FxHashSet;

use super::names::{Definition, Meaning, Names, Shadowing, is_breed_form};
use super::syntax::Syntax;
use super::{Checked, refuse, releases};
use crate::netlogo::Project;
use crate::netlogo::tree::{BreedId, Variable};

/// Kinds of declaration go in NetLogo's order of precedence, which decides who is told that a name is taken.
pub fn gather(
    project: &Project,
    files: &[Vec<Declaration>],
    sources: &Sources,
    errors: &mut Vec<Diagnostic>,
) -> (Names, Schema) {
    let breed_forms = Primitive::of(Language::NetLogo)
        .flat_map(|primitive| {
            primitive.names.iter().filter(|name| is_breed_form(name)).map(move |&name| (name, primitive))
        })
        .collect();
    let mut model = SchemaBuilder {
        names: Names::built_in(project.release),
        schema: Schema::default(),
        sources,
        errors,
        breed_forms,
    };
    let all = || files.iter().flatten();
    for file in files {
        model.attempt(|model| model.procedures_come_last(file));
    }
    model.widget_globals(project);
    for (index, word) in project.foreign.iter().enumerate() {
        let mut syntax = Syntax::procedure(word.inputs, word.reporter);
        syntax.right.extend(word.variadic.then_some(Types::ANY | Types::REPEATABLE));
        let meaning = if word.is_private { Meaning::Private } else { Meaning::Foreign(index) };
        model
            .names
            .insert(word.name.clone(), Definition::new(meaning, syntax, "word of an included HOC file"));
    }
    for declaration in all() {
        match declaration.kind {
            DeclarationKind::Extensions(ref names) => {
                names.iter().for_each(|&name| model.attempt(|model| model.extension(name)));
            }
            DeclarationKind::Breed { kind, plural, singular } => {
                model.attempt(|model| model.breed(declaration.keyword, kind, plural, singular));
            }
            _ => {}
        }
    }
    model.variables(all());
    let procedures = all().filter_map(|declaration| match &declaration.kind {
        DeclarationKind::Procedure { reporter, name, inputs, .. } => {
            Some((*name, Syntax::procedure(inputs.len(), *reporter)))
        }
        _ => None,
    });
    for (index, (name, syntax)) in procedures.enumerate() {
        model.attempt(|model| {
            model.declare(name, Definition::new(Meaning::Procedure(index), syntax, "procedure")).map(drop)
        });
    }
    (model.names, model.schema)
}

struct SchemaBuilder<'a> {
    names: Names,
    schema: Schema,
    sources: &'a Sources,
    errors: &'a mut Vec<Diagnostic>,
    breed_forms: Vec<(&'static str, &'static Primitive)>,
}

impl SchemaBuilder<'_> {
    fn attempt(&mut self, step: impl FnOnce(&mut Self) -> Checked<()>) {
        if self.errors.len() < REPORTED_ERRORS
            && let Err(error) = step(self)
        {
            self.errors.push(*error);
        }
    }

    fn name(&self, span: Span) -> String {
        canonical_name(self.sources.text(span)).into_owned()
    }

    fn declare(&mut self, span: Span, definition: Definition) -> Checked<String> {
        let name = self.name(span);
        if name == "->" {
            return refuse("-> can only be used to create anonymous procedures", span);
        }
        if let Some(earlier) = self.names.taken(&name) {
            return refuse(earlier.already_there(&name), span);
        }
        self.names.insert(name.clone(), definition);
        Ok(name)
    }

    fn procedures_come_last(&self, file: &[Declaration]) -> Checked<()> {
        let mut from_first = file.iter().skip_while(|declaration| !declaration.is_procedure());
        match from_first.find(|declaration| !declaration.is_procedure()) {
            Some(late) if !self.names.release.has_tasks() => Err(Box::new(
                Diagnostic::error("TO or TO-REPORT expected")
                    .at(late.keyword)
                    .help("declarations go above the first procedure"),
            )),
            _ => Ok(()),
        }
    }

    fn widget_globals(&mut self, project: &Project) {
        for widget in &project.model.widgets {
            let Some((name, setting)) = widget.kind.setting() else { continue };
            let name = canonical_name(name).into_owned();
            let place =
                || format!("the widget on line {} of {} has that name", widget.line, project.model.name);
            if let Some(cause) = why_not_a_name(&name) {
                let message = format!("{} cannot name a variable, because {cause}", name.to_uppercase());
                self.errors.push(Diagnostic::error(message).note(place()));
                continue;
            }
            match self.names.taken(&name) {
                // Of two widgets for one variable, the later sets it last.
                Some(&Definition { meaning: Meaning::Variable(Variable::Global(index)), .. }) => {
                    self.schema.globals[index].setting = Some(setting);
                }
                Some(earlier) => {
                    self.errors.push(Diagnostic::error(earlier.already_there(&name)).note(place()))
                }
                None => {
                    let variable = Variable::Global(self.schema.globals.len());
                    self.names
                        .insert(name.clone(), Definition::variable(variable, Types::ANY, "global variable"));
                    self.schema.globals.push(Global { name, setting: Some(setting) });
                }
            }
        }
    }

    fn extension(&mut self, span: Span) -> Checked<()> {
        let name = self.name(span);
        if self.schema.extensions.contains(&name) || releases::add_absorbed_extension(&mut self.names, &name)
        {
            return Ok(());
        }
        let Some(extension) = Extension::named(&name) else {
            let mut known: Vec<&str> = EXTENSIONS.iter().map(|extension| extension.name).collect();
            known.sort_unstable();
            let error = Diagnostic::error(format!("Can't find extension: {name}")).at(span);
            return Err(Box::new(
                error.note(format!("those built in are {}", known.join(", "))).suggest(&name, known),
            ));
        };
        self.names.add_extension(extension);
        self.schema.extensions.push(name);
        Ok(())
    }

    fn breed(&mut self, keyword: Span, kind: BreedKind, plural: Span, singular: Option<Span>) -> Checked<()> {
        let upper = |span| self.sources.text(span).to_uppercase();
        if singular.is_none() && !self.names.release.has_tasks() {
            let (keyword, name) = (upper(keyword), upper(plural));
            let message = format!(
                "Breed declarations must have plural and singular. {keyword} [{name}] has only one name."
            );
            return refuse(message, plural);
        }
        let of_turtles = kind == BreedKind::Turtles;
        let (id, members, description) = match of_turtles {
            true => (BreedId::Turtles(self.schema.breeds.len()), Types::TURTLE_SET, "breed"),
            false => (BreedId::Links(self.schema.link_breeds.len()), Types::LINK_SET, "link breed"),
        };
        let (plural_name, singular_name) = (self.name(plural), singular.map(|singular| self.name(singular)));
        let prefix = if of_turtles { "<" } else { "<link-" };
        let spellings = [
            (format!("{prefix}breeds>"), Some(&plural_name)),
            (format!("{prefix}breed>"), singular_name.as_ref()),
        ];

        // NetLogo 5 let other names hide a breed's words.
        let is_old = self.names.release.has_tasks();
        let shadowing = |shadowing| if is_old { Shadowing::Allowed } else { shadowing };

        // The forms go in together, so that they cannot clash with each other.
        let (mut forms, mut of_singular) = (Vec::new(), None);
        for &(form, primitive) in self.breed_forms.iter().filter(|(form, _)| suits(form, kind)) {
            let Some((hole, Some(spelling))) = spellings.iter().find(|(hole, _)| form.contains(hole)) else {
                continue;
            };
            let (meaning, syntax) = (Meaning::Primitive(primitive, Some(id)), Syntax::of(primitive));
            if form == hole {
                let description = if of_turtles { "singular breed name" } else { "singular link breed name" };
                of_singular = of_singular.or(form.ends_with("breed>").then(|| Definition {
                    shadowing: shadowing(Shadowing::Forbidden),
                    ..Definition::new(meaning, syntax, description)
                }));
                continue;
            }
            let name = form.replace(hole, spelling);
            match self.names.taken(&name) {
                Some(Definition { meaning: Meaning::Primitive(_, Some(_)), .. }) => {}
                Some(_) if is_old => {}
                Some(earlier) => {
                    let names = format!("{} {}", upper(plural), singular.map(upper).unwrap_or_default());
                    let (name, description) = (name.to_uppercase(), &earlier.description);
                    return refuse(
                        format!("Defining a breed [{names}] redefines {name}, a {description}"),
                        plural,
                    );
                }
                None => {
                    let description = if syntax.is_command() { "breed command" } else { "breed reporter" };
                    forms.push((
                        name,
                        Definition {
                            shadowing: shadowing(Shadowing::Ineffective),
                            ..Definition::new(meaning, syntax, description)
                        },
                    ));
                }
            }
        }
        self.declare(
            plural,
            Definition::new(Meaning::Breed(id), Syntax::prefix(Vec::new(), members), description),
        )?;
        let declared =
            singular.zip(of_singular).map(|(singular, definition)| self.declare(singular, definition));
        forms.into_iter().for_each(|(name, definition)| self.names.insert(name, definition));
        if of_turtles { &mut self.schema.breeds } else { &mut self.schema.link_breeds }.push(Breed {
            plural: plural_name,
            singular: singular_name.unwrap_or_else(|| if of_turtles { "turtle" } else { "link" }.to_owned()),
            directed: kind == BreedKind::DirectedLinks,
            own: Vec::new(),
        });
        declared.transpose().map(drop)
    }

    fn variables<'d>(&mut self, declarations: impl Iterator<Item = &'d Declaration>) {
        let mut blocks: Vec<(Owner, &[Span])> = Vec::new();
        for declaration in declarations {
            if let DeclarationKind::Variables(names) = &declaration.kind {
                self.attempt(|model| {
                    model.owner(declaration.keyword).map(|owner| blocks.push((owner, names)))
                });
            }
        }
        // Breeds go in the order they were declared, as the schema numbers their variables.
        blocks.sort_by_key(|(owner, _)| match *owner {
            Owner::Observer => (0, 0),
            Owner::Turtles | Owner::Patches | Owner::Links => (1, 0),
            Owner::Breed(BreedId::Turtles(index)) => (2, index),
            Owner::Breed(BreedId::Links(index)) => (3, index),
        });
        let (mut counts, mut owned) = (BreedVariableCounts::default(), FxHashSet::default());
        for (owner, names) in blocks {
            // A name that one block repeats stays repeated, as exported worlds show.
            for &name in names {
                if !matches!(owner, Owner::Breed(breed) if owned.contains(&(breed, self.name(name)))) {
                    self.attempt(|model| model.variable(owner, name, &mut counts));
                }
            }
            if let Owner::Breed(breed) = owner {
                owned.extend(names.iter().map(|&name| (breed, self.name(name))));
            }
        }
    }

    fn owner(&self, keyword: Span) -> Checked<Owner> {
        let name = self.name(keyword);
        Ok(match name.strip_suffix("-own") {
            None => Owner::Observer,
            Some("turtles") => Owner::Turtles,
            Some("patches") => Owner::Patches,
            Some("links") => Owner::Links,
            Some(plural) => match self.names.get(plural) {
                Some(&Definition { meaning: Meaning::Breed(breed), .. }) => Owner::Breed(breed),
                _ => {
                    let breeds = self.schema.breeds.iter().chain(&self.schema.link_breeds);
                    let plurals =
                        breeds.map(|breed| breed.plural.as_str()).chain(["turtles", "patches", "links"]);
                    let error = Diagnostic::error(format!("There is no breed \"{}\"", plural.to_uppercase()));
                    return Err(Box::new(error.at(keyword).suggest(plural, plurals)));
                }
            },
        })
    }

    fn variable(&mut self, owner: Owner, span: Span, counts: &mut BreedVariableCounts) -> Checked<()> {
        let schema = &self.schema;
        let (variable, description) = match owner {
            Owner::Observer => (Variable::Global(schema.globals.len()), "global variable"),
            Owner::Turtles => {
                (Variable::Turtle(TurtleVariable::COUNT + schema.turtles_own.len()), "turtle variable")
            }
            Owner::Patches => {
                (Variable::Patch(PatchVariable::COUNT + schema.patches_own.len()), "patch variable")
            }
            Owner::Links => (Variable::Link(LinkVariable::COUNT + schema.links_own.len()), "link variable"),
            Owner::Breed(breed) => return self.breed_variable(breed, span, counts),
        };
        let name = self.declare(span, Definition::variable(variable, Types::ANY, description))?;
        match owner {
            Owner::Turtles => self.schema.turtles_own.push(name),
            Owner::Patches => self.schema.patches_own.push(name),
            Owner::Links => self.schema.links_own.push(name),
            _ => self.schema.globals.push(Global { name, setting: None }),
        }
        Ok(())
    }

    /// Breeds may share a name with each other. One may also take the name of a variable of all turtles or links,
    /// which code can then no longer reach.
    fn breed_variable(
        &mut self,
        breed: BreedId,
        span: Span,
        counts: &mut BreedVariableCounts,
    ) -> Checked<()> {
        let name = self.name(span);
        let earlier = match self.names.get(&name) {
            Some(&Definition { meaning: Meaning::Variable(variable), .. }) => Some(variable),
            _ => None,
        };
        let (declared, count, variable, shadowing): (_, _, fn(usize) -> Variable, _) = match breed {
            BreedId::Turtles(index) => (
                &mut self.schema.breeds[index],
                &mut counts.turtles,
                Variable::TurtleBreed,
                Shadowing::Forbidden,
            ),
            BreedId::Links(index) => (
                &mut self.schema.link_breeds[index],
                &mut counts.links,
                Variable::LinkBreed,
                Shadowing::Ineffective,
            ),
        };
        declared.own.push(name.clone());
        let description = format!("{}-OWN variable", declared.plural.to_uppercase());
        let definition =
            Definition { shadowing, ..Definition::variable(variable(*count), Types::ANY, description) };
        match (breed, earlier) {
            (BreedId::Turtles(_), Some(Variable::TurtleBreed(_)))
            | (BreedId::Links(_), Some(Variable::LinkBreed(_))) => {
                return Ok(());
            }
            (BreedId::Turtles(_), Some(Variable::Turtle(_) | Variable::TurtleOrLink { .. }))
            | (BreedId::Links(_), Some(Variable::Link(_))) => self.names.insert(name, definition),
            _ => drop(self.declare(span, definition)?),
        }
        *count += 1;
        Ok(())
    }
}

#[derive(Clone, Copy)]
enum Owner {
    Observer,
    Turtles,
    Patches,
    Links,
    Breed(BreedId),
}

/// How many distinct names the breeds have declared so far.
#[derive(Default)]
struct BreedVariableCounts {
    turtles: usize,
    links: usize,
}

/// Only a breed of the right directedness has the forms that create links.
fn suits(form: &str, kind: BreedKind) -> bool {
    !form.starts_with("create-<link-") || form.ends_with("-with") == (kind == BreedKind::UndirectedLinks)
}
