//! The names of the shapes that turtles or links may take, and each breed's default.

use logoc_core::{Copier, Fork, LiveSet, Outcome, Text};
use logoc_formats::model::Breed;
use rustc_hash::FxHashMap;

const DEFAULT: &str = "default";

pub struct Shapes {
    names: FxHashMap<String, Text>,
    general: Text,
    by_breed: Vec<Option<Text>>,
}

impl Fork for Shapes {
    fn fork(&self, copier: &mut Copier) -> Outcome<Self> {
        Ok(Shapes {
            names: self.names.fork(copier)?,
            general: self.general.fork(copier)?,
            by_breed: self.by_breed.fork(copier)?,
        })
    }
}

impl Shapes {
    pub(crate) fn new<'a>(names: impl Iterator<Item = &'a String>, breeds: &[Breed]) -> Shapes {
        let names = names.map(String::as_str).chain([DEFAULT]);
        let names: FxHashMap<_, _> = names.map(|name| (name.to_owned(), Text::new(name))).collect();
        Shapes { general: names[DEFAULT].clone(), names, by_breed: vec![None; breeds.len()] }
    }

    /// The shape with this name in any case.
    pub fn find(&self, name: &str) -> Option<&Text> {
        if name.bytes().any(|byte| byte.is_ascii_uppercase() || !byte.is_ascii()) {
            return self.names.get(&name.to_lowercase());
        }
        self.names.get(name)
    }

    /// The default shape, then the others in order.
    pub fn names(&self) -> Vec<Text> {
        let mut names: Vec<Text> = self.names.values().cloned().collect();
        names.sort_by_cached_key(|name| (name.as_str() != DEFAULT, name.encode_utf16().collect::<Vec<_>>()));
        names
    }

    #[inline]
    pub fn default_for(&self, breed: LiveSet) -> &Text {
        breed.breed().and_then(|index| self.by_breed[index].as_ref()).unwrap_or(&self.general)
    }

    pub(crate) fn set_default(&mut self, breed: LiveSet, shape: Text) {
        match breed.breed() {
            Some(index) => self.by_breed[index] = Some(shape),
            None => self.general = shape,
        }
    }
}
