//! The variables and breeds that a model declares. Every name is in its [`canonical_name`] form.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::{LinkVariable, PatchVariable, TurtleVariable};
use crate::Literal;

/// The lower-case spelling shared by all the ways of writing a name.
pub fn canonical_name(name: &str) -> Cow<'_, str> {
    if !name.is_ascii() {
        // NetLogo compares names in upper case, which joins some that lower case keeps apart.
        name.to_uppercase().to_lowercase().into()
    } else if name.bytes().any(|byte| byte.is_ascii_uppercase()) {
        name.to_ascii_lowercase().into()
    } else {
        name.into()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Schema {
    /// Those of widgets first, in file order.
    pub globals: Vec<Global>,
    /// The declared variables only, here and in the next two.
    pub turtles_own: Vec<String>,
    pub patches_own: Vec<String>,
    pub links_own: Vec<String>,
    /// In declaration order, here and in the next.
    pub breeds: Vec<Breed>,
    pub link_breeds: Vec<Breed>,
    /// In the order they are named, each once.
    pub extensions: Vec<String>,
}

impl Schema {
    /// The index of a global, however its name is spelled.
    pub fn global(&self, name: &str) -> Option<usize> {
        let name = canonical_name(name);
        self.globals.iter().position(|global| global.name == name)
    }

    /// Built-in variables, then declared ones: the position of each is its index.
    pub fn turtle_variables(&self) -> impl Iterator<Item = &str> {
        all_variables(TurtleVariable::NAMES, &self.turtles_own)
    }

    pub fn patch_variables(&self) -> impl Iterator<Item = &str> {
        all_variables(PatchVariable::NAMES, &self.patches_own)
    }

    pub fn link_variables(&self) -> impl Iterator<Item = &str> {
        all_variables(LinkVariable::NAMES, &self.links_own)
    }

    /// The variables of all turtle breeds in declaration order, a shared name once.
    pub fn breed_variables(&self) -> Vec<&str> {
        distinct_variables(&self.breeds)
    }

    pub fn link_breed_variables(&self) -> Vec<&str> {
        distinct_variables(&self.link_breeds)
    }
}

fn all_variables<'a>(built_in: &'a [&'a str], declared: &'a [String]) -> impl Iterator<Item = &'a str> {
    built_in.iter().copied().chain(declared.iter().map(String::as_str))
}

fn distinct_variables(breeds: &[Breed]) -> Vec<&str> {
    let mut seen = std::collections::HashSet::new();
    breeds.iter().flat_map(|breed| &breed.own).map(String::as_str).filter(|name| seen.insert(*name)).collect()
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Global {
    pub name: String,
    /// Present for the variable of a slider, switch, chooser or input box.
    pub setting: Option<Setting>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    /// The value that the file was saved with.
    pub value: Literal,
    pub constraint: Constraint,
}

/// What a widget lets its variable hold. A slider's bounds are not enforced.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Constraint {
    Slider,
    Switch,
    Chooser(Vec<Literal>),
    Input(super::InputKind),
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Breed {
    pub plural: String,
    pub singular: String,
    /// False for every breed of turtles.
    pub directed: bool,
    pub own: Vec<String>,
}
