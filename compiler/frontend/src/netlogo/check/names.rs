//! What each word means throughout a model.

use std::borrow::Cow;

use logoc_core::Types;
use logoc_core::declaration::{Language, Primitive};
use logoc_formats::model::{LinkVariable, PatchVariable, TurtleVariable, canonical_name};
use logoc_netlogo::extension::Extension;
use logoc_syntax::netlogo::model_file::Release;
use rustc_hash::FxHashMap;

use super::releases;
use super::syntax::Syntax;
use crate::netlogo::tree::{BreedId, Variable};

#[derive(Clone, Copy, Debug)]
pub enum Meaning {
    Primitive(&'static Primitive, Option<BreedId>),
    Procedure(usize),
    Foreign(usize),
    /// A member of an included template that is not public.
    Private,
    Breed(BreedId),
    Variable(Variable),
    Let,
    Set,
    /// NetLogo 5's `task`, which reports its input.
    Task,
    /// A command of an old release that has nothing to do now.
    Obsolete,
}

/// Whether a name that is in use may be declared again.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shadowing {
    Forbidden,
    /// NetLogo lets a local be declared with the name, which goes on meaning what it did.
    Ineffective,
    /// The primitive is newer than the model.
    Allowed,
}

/// What a name stands for.
#[derive(Clone, Debug)]
pub struct Definition {
    pub meaning: Meaning,
    pub syntax: Syntax,
    /// What goes after "There is already a".
    pub description: Cow<'static, str>,
    pub shadowing: Shadowing,
}

impl Definition {
    pub fn new(meaning: Meaning, syntax: Syntax, description: impl Into<Cow<'static, str>>) -> Definition {
        Definition { meaning, syntax, description: description.into(), shadowing: Shadowing::Forbidden }
    }

    pub fn primitive(meaning: Meaning, syntax: Syntax) -> Definition {
        let description = if syntax.is_command() { "primitive command" } else { "primitive reporter" };
        Definition::new(meaning, syntax, description)
    }

    pub fn variable(
        variable: Variable,
        types: Types,
        description: impl Into<Cow<'static, str>>,
    ) -> Definition {
        Definition::new(
            Meaning::Variable(variable),
            Syntax::prefix(Vec::new(), types | Types::REFERENCE),
            description,
        )
    }

    pub fn already_there(&self, name: &str) -> String {
        format!("There is already a {} called {}", self.description, name.to_uppercase())
    }
}

pub struct Names {
    table: FxHashMap<Cow<'static, str>, Definition>,
    pub release: Release,
}

impl Names {
    /// The words of the language itself, without extensions and breed forms.
    pub fn built_in(release: Release) -> Names {
        let mut names = Names { table: FxHashMap::default(), release };
        names.table.reserve(1024);
        for primitive in Primitive::of(Language::NetLogo).filter(|primitive| primitive.extension().is_none())
        {
            for &name in primitive.names.iter().filter(|name| !is_breed_form(name)) {
                names.insert(
                    name,
                    Definition::primitive(Meaning::Primitive(primitive, None), Syntax::of(primitive)),
                );
            }
        }
        for (name, meaning) in [("let", Meaning::Let), ("__let", Meaning::Let), ("set", Meaning::Set)] {
            names.insert(name, Definition::primitive(meaning, Syntax::procedure(2, false)));
        }
        names.add_built_in_variables();
        releases::adapt(&mut names);
        names
    }

    fn add_built_in_variables(&mut self) {
        for variable in LinkVariable::ALL {
            let definition = Definition::variable(
                Variable::Link(variable.index()),
                type_of(variable.name()),
                "link variable",
            );
            self.insert(variable.name(), definition);
        }
        for variable in TurtleVariable::ALL {
            let (name, turtle) = (variable.name(), variable.index());
            let shared = LinkVariable::from_name(name)
                .map(|link| Variable::TurtleOrLink { turtle, link: link.index() });
            self.insert(
                name,
                Definition::variable(
                    shared.unwrap_or(Variable::Turtle(turtle)),
                    type_of(name),
                    "turtle variable",
                ),
            );
        }
        for variable in PatchVariable::ALL {
            let definition = Definition::variable(
                Variable::Patch(variable.index()),
                type_of(variable.name()),
                "patch variable",
            );
            self.insert(variable.name(), definition);
        }
    }

    pub fn add_extension(&mut self, extension: &Extension) {
        for primitive in extension.primitives() {
            let definition = Definition::new(
                Meaning::Primitive(primitive, None),
                Syntax::of(primitive),
                "extension primitive",
            );
            for &name in primitive.names {
                self.insert(name, Definition { shadowing: Shadowing::Ineffective, ..definition.clone() });
            }
        }
    }

    pub fn insert(&mut self, name: impl Into<Cow<'static, str>>, definition: Definition) {
        self.table.insert(name.into(), definition);
    }

    /// `name` is in canonical form, here and in the next two.
    pub fn get(&self, name: &str) -> Option<&Definition> {
        self.table.get(name)
    }

    pub fn get_mut(&mut self, name: &str) -> Option<&mut Definition> {
        self.table.get_mut(name)
    }

    /// The definition that a declaration of this name would clash with.
    pub fn taken(&self, name: &str) -> Option<&Definition> {
        self.get(name).filter(|definition| definition.shadowing != Shadowing::Allowed)
    }

    pub fn procedure(&self, name: &str) -> Option<usize> {
        match self.get(&canonical_name(name))?.meaning {
            Meaning::Procedure(index) => Some(index),
            _ => None,
        }
    }

    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.table.keys().map(AsRef::as_ref)
    }
}

pub fn is_breed_form(name: &str) -> bool {
    name.contains("<breed") || name.contains("<link-breed")
}

/// What the checker knows of a built-in variable.
fn type_of(name: &str) -> Types {
    match name {
        "color" | "label-color" | "pcolor" | "plabel-color" => Types::NUMBER | Types::LIST,
        "shape" | "pen-mode" | "tie-mode" => Types::STRING,
        "label" | "plabel" => Types::ANY,
        "breed" => Types::AGENTSET,
        "hidden?" => Types::BOOLEAN,
        "end1" | "end2" => Types::TURTLE,
        _ => Types::NUMBER,
    }
}
