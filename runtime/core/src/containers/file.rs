//! Saved dictionaries and databases. A file is Logo list text, which is only ever read as data:
//!
//! ```text
//! [logoc dictionary 1]
//! [
//! [cat chat]
//! [potato [pomme de terre]]
//! ]
//! ```
//!
//! The first list names the kind and the version of the format. A database's entry is `[key [name value ...]]`.

use super::{Key, Record, Table};
use crate::limits::SAVED_NESTING;
use crate::{Failure, Outcome, Value};
use logoc_formats::logo::spelling;
use logoc_formats::{paths, text};
use logoc_os::files;
use std::fmt::{self, Write as _};
use std::io::Write as _;
use std::iter::Peekable;
use std::path::Path;
use std::str::Chars;

const MAKER: &str = "logoc";
const VERSION: f64 = 1.0;

/// A value as a file holds it.
#[derive(Clone, Debug, PartialEq)]
pub enum Stored {
    Number(f64),
    Boolean(bool),
    Word(String),
    List(Vec<Stored>),
    Array(Vec<Stored>, i32),
}

/// How a language's values are stored.
pub trait Storage {
    /// For anything but a list; `store` is for the values inside it.
    fn store(&self, value: &Value, store: &dyn Fn(&Value) -> Outcome<Stored>) -> Outcome<Stored>;
    fn restore(&self, stored: &Stored) -> Outcome<Value>;
    fn key(&self, value: &Value) -> Outcome<Key>;
}

/// What a table that can be saved holds under a key.
pub trait Content: Default {
    const KIND: &str;
    fn to_value(&self) -> Value;
    fn from_value(value: Value) -> Option<Self>;
}

impl Content for Value {
    const KIND: &str = "dictionary";

    fn to_value(&self) -> Value {
        self.clone()
    }

    fn from_value(value: Value) -> Option<Value> {
        Some(value)
    }
}

impl Content for Record {
    const KIND: &str = "database";

    fn to_value(&self) -> Value {
        self.iter().flat_map(|(name, value)| [name.clone(), value.clone()]).collect::<Vec<_>>().into()
    }

    fn from_value(value: Value) -> Option<Record> {
        let (fields, odd) = value.as_list()?.as_chunks();
        odd.is_empty().then(|| fields.iter().cloned().map(<(Value, Value)>::from).collect())
    }
}

impl<T: Content> Table<T> {
    /// Replaces the file whole, or leaves it as it was.
    pub fn save(&self, path: &Path, storage: &dyn Storage) -> Outcome {
        let mut text = format!("[{MAKER} {} {VERSION}]\n[\n", T::KIND);
        for (key, content) in self.iter() {
            let entry = vec![key.clone(), content.to_value()].into();
            _ = writeln!(text, "{}", store(&entry, storage, 1)?);
        }
        files::replace(path, |file| writeln!(file, "{text}]")).map_err(|cause| {
            Failure::error(format!("cannot write {}: {}", path.display(), paths::describe(&cause)))
        })
    }

    pub fn load(path: &Path, storage: &dyn Storage) -> Outcome<Table<T>> {
        let refuse = |cause: String| Failure::error(format!("cannot load {}: {cause}", path.display()));
        let text = text::read(path).map_err(|cause| refuse(cause.to_string()))?;
        let mut table = Table::default();
        for (index, (key, content)) in entries(&text, T::KIND).map_err(refuse)?.iter().enumerate() {
            let content = T::from_value(storage.restore(content)?);
            let content = content.ok_or_else(|| refuse(format!("entry {} is not a record", index + 1)))?;
            let key = storage.restore(key)?;
            *table.entry(storage.key(&key)?, &key) = content;
        }
        Ok(table)
    }
}

fn store(value: &Value, storage: &dyn Storage, depth: usize) -> Outcome<Stored> {
    if depth == SAVED_NESTING {
        crate::fail!("a value nested more than {SAVED_NESTING} deep cannot be saved");
    }
    let inner = |member: &Value| store(member, storage, depth + 1);
    match value.as_list() {
        Some(list) => list.iter().map(inner).collect::<Outcome<_>>().map(Stored::List),
        None => storage.store(value, &inner),
    }
}

/// The keys and contents that a file's text holds, or what is wrong with it.
pub fn entries(text: &str, kind: &str) -> Result<Vec<(Stored, Stored)>, String> {
    use Stored::{List, Number, Word};
    let foreign = || format!("it is not a saved {kind}");
    let mut reader = Reader(text.chars().peekable());
    let Ok(Some(List(header))) = reader.next(0) else { return Err(foreign()) };
    match &header[..] {
        [Word(maker), Word(found), Number(version)] if maker == MAKER && found == kind => {
            if *version != VERSION {
                return Err(format!(
                    "its format is version {version}, and this release reads version {VERSION}"
                ));
            }
        }
        [Word(maker), Word(found), ..] if maker == MAKER => {
            return Err(format!("it is a {found}, not a {kind}"));
        }
        _ => return Err(foreign()),
    }
    let (Some(List(entries)), None, None) = (reader.next(0)?, reader.next(0)?, reader.0.peek()) else {
        return Err("it does not hold one list of entries".into());
    };
    let pair = |(index, entry)| {
        let parts = if let List(parts) = entry { <[Stored; 2]>::try_from(parts).ok() } else { None };
        parts.map(Into::into).ok_or_else(|| format!("entry {} is not a key and its content", index + 1))
    };
    entries.into_iter().enumerate().map(pair).collect()
}

/// What a word with no bar or backslash stands for.
fn bare(word: &str) -> Stored {
    let number = word.parse().ok().filter(|number: &f64| number.to_string() == word).map(Stored::Number);
    number.or_else(|| word.parse().ok().map(Stored::Boolean)).unwrap_or_else(|| Stored::Word(word.to_owned()))
}

impl fmt::Display for Stored {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let joined = |members: &[Stored]| members.iter().map(Stored::to_string).collect::<Vec<_>>().join(" ");
        match self {
            Stored::Number(number) => write!(out, "{number}"),
            Stored::Boolean(truth) => write!(out, "{truth}"),
            Stored::Word(word) if bare(word) != *self => write!(out, "||{word}"),
            Stored::Word(word) => out.write_str(&spelling::readable(word)),
            Stored::List(members) => write!(out, "[{}]", joined(members)),
            Stored::Array(members, 1) => write!(out, "{{{}}}", joined(members)),
            Stored::Array(members, origin) => write!(out, "{{{}}}@{origin}", joined(members)),
        }
    }
}

struct Reader<'a>(Peekable<Chars<'a>>);

const CUT_SHORT: &str = "it is cut short, or its brackets do not match";

impl Reader<'_> {
    /// `None` before a closing bracket, or at the end.
    fn next(&mut self, depth: usize) -> Result<Option<Stored>, String> {
        while self.0.next_if(|it| it.is_whitespace()).is_some() {}
        Ok(Some(match self.0.peek() {
            None | Some(']' | '}') => return Ok(None),
            Some('[') => Stored::List(self.members(']', depth)?),
            Some('{') => {
                let members = self.members('}', depth)?;
                match self.0.next_if_eq(&'@').map(|_| self.word()).transpose()? {
                    None => Stored::Array(members, 1),
                    Some(Stored::Number(origin)) => Stored::Array(members, origin as i32),
                    Some(other) => return Err(format!("{other} is not the origin of an array")),
                }
            }
            Some(_) => self.word()?,
        }))
    }

    fn members(&mut self, closer: char, depth: usize) -> Result<Vec<Stored>, String> {
        if depth > SAVED_NESTING {
            return Err(format!("it is nested more than {SAVED_NESTING} deep"));
        }
        self.0.next();
        let members = std::iter::from_fn(|| self.next(depth + 1).transpose()).collect::<Result<_, _>>()?;
        self.0.next_if_eq(&closer).map(|_| members).ok_or_else(|| CUT_SHORT.into())
    }

    fn word(&mut self) -> Result<Stored, String> {
        let (mut word, mut is_bare, mut in_bars) = (String::new(), true, false);
        while let Some(character) =
            self.0.next_if(|&it| in_bars || !(it.is_whitespace() || "[]{}".contains(it)))
        {
            is_bare &= !matches!(character, '|' | '\\');
            match character {
                '|' => in_bars = !in_bars,
                '\\' => word.push(self.0.next().ok_or(CUT_SHORT)?),
                _ => word.push(if in_bars { spelling::barred(character) } else { character }),
            }
        }
        Ok(if is_bare { bare(&word) } else { Stored::Word(word) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Generator;

    fn invent(random: &mut Generator, depth: usize) -> Stored {
        const PARTS: [&str; 16] = [
            "a", "É", "1", "true", " ", "\n", "[", "}", "|", "\\", "@", ";", "-", "inf", "\u{FDD0}", "\u{A0}",
        ];
        let members =
            |random: &mut Generator| (0..random.below(4)).map(|_| invent(random, depth - 1)).collect();
        match random.below(if depth == 0 { 3 } else { 5 }) {
            0 => Stored::Number((random.double() - 0.5) * 10_f64.powi(random.below(40) as i32 - 20)),
            1 => Stored::Boolean(random.below(2) == 0),
            2 => Stored::Word((0..random.below(4)).map(|_| PARTS[random.below(PARTS.len())]).collect()),
            3 => Stored::List(members(random)),
            _ => Stored::Array(members(random), random.below(3) as i32 - 1),
        }
    }

    #[test]
    fn whatever_is_written_reads_back_and_no_part_of_it_does() {
        let mut random = Generator::new(1);
        for _ in 0..500 {
            let (key, content) = (invent(&mut random, 0), invent(&mut random, 3));
            let text = format!("[logoc dictionary 1]\n[\n[{key} {content}]\n]");
            assert_eq!(entries(&text, "dictionary"), Ok(vec![(key, content)]), "{text}");
            let cut = text.floor_char_boundary(random.below(text.len()));
            assert!(entries(&text[..cut], "dictionary").is_err(), "{}", &text[..cut]);
        }
    }

    #[test]
    fn other_files_are_refused_with_the_cause() {
        let cause = |text: &str| entries(text, "dictionary").unwrap_err();
        assert_eq!(cause("print 1"), "it is not a saved dictionary");
        assert_eq!(cause("[logoc database 1] []"), "it is a database, not a dictionary");
        assert!(cause("[logoc dictionary 2] []").contains("version 2"));
        assert!(cause(&format!("[logoc dictionary 1] {}", "[".repeat(100_000))).contains("nested"));
    }
}
