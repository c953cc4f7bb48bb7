//! Immutable strings, in UTF-8.

use crate::{Copier, Object, ObjectType, Outcome, Reusable, Shared, Types, Value, bounds};

#[derive(Clone)]
#[repr(transparent)]
pub struct Text(Shared<Characters>);
crate::handle!(unsafe Text, Types::STRING);

struct Characters {
    text: String,
    is_ascii: bool,
}

impl Object for Characters {
    fn object_type(&self) -> ObjectType {
        // SAFETY: this is the body of a `Text`.
        unsafe { ObjectType::built_in(Types::STRING) }
    }

    fn copy(&self, _: &mut Copier) -> Outcome<Characters> {
        bounds::afford(self.text.len())?;
        Ok(Characters { text: self.text.clone(), is_ascii: self.is_ascii })
    }
}

impl Text {
    #[inline]
    pub fn new(text: impl Into<String>) -> Text {
        let text = text.into();
        Text(Shared::new(Characters { is_ascii: text.is_ascii(), text }))
    }

    /// Whether every character is one byte, known without looking.
    #[inline(always)]
    pub fn is_ascii(&self) -> bool {
        self.0.is_ascii
    }

    #[inline(always)]
    pub fn as_str(&self) -> &str {
        &self.0.text
    }
}

impl Reusable<'_, Text> {
    /// This text followed by `more`, in place if the old text is about to be dropped.
    pub fn appended(self, more: &str) -> Text {
        if !self.is_spare() || self.as_bytes().as_ptr_range().contains(&more.as_ptr()) {
            return Text::new([self.as_str(), more].concat());
        }
        // SAFETY: nobody will read the old text, and `more` is no part of it.
        let characters = unsafe { &mut *self.0.body() };
        characters.text.push_str(more);
        characters.is_ascii &= more.is_ascii();
        Text::clone(&self)
    }
}

impl std::ops::Deref for Text {
    type Target = str;

    #[inline(always)]
    fn deref(&self) -> &str {
        self.as_str()
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Value {
        Text::new(text).into()
    }
}

impl From<String> for Value {
    fn from(text: String) -> Value {
        Text::new(text).into()
    }
}
