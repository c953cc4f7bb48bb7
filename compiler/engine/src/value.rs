//! Values as they cross between a client and a run: owned, and tied to no run.

use logoc_core::Failure;

use crate::limits::VALUE_DEPTH;

/// What a reporter gives, or an input to [`Code`](crate::Code).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// One that goes into a run must be finite.
    Number(f64),
    /// `true` or `false`.
    Boolean(bool),
    /// A string, or one of Logo's words.
    Text(String),
    /// Lists nest up to 500 deep.
    List(Vec<Value>),
    /// `nobody`, or an agent that has died.
    Nobody,
    /// One turtle, patch or link.
    Agent(Agent),
    /// The living members of an agentset.
    AgentSet(AgentSet),
    /// Anything else, such as a table or an anonymous procedure, as the language prints it. It cannot go back in.
    Other(String),
}

/// An agent, named as NetLogo names it. It is looked up whenever it goes into a run, so it serves for a fork too, and
/// one that the run does not have is an error.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Agent {
    /// `turtle who`.
    Turtle {
        /// Its who number.
        who: u64,
    },
    /// `patch x y`.
    Patch {
        /// Its `pxcor`.
        x: i32,
        /// Its `pycor`.
        y: i32,
    },
    /// `link end1 end2`, or the like for a breed.
    Link {
        /// The who number of its first end.
        end1: u64,
        /// That of its second.
        end2: u64,
        /// The plural, in lower case: `links` if it has no breed.
        breed: String,
    },
}

/// What the members of an agentset are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum AgentKind {
    Turtle,
    Patch,
    Link,
}

/// A copy of an agentset, which does not follow later births and deaths.
#[derive(Clone, Debug, PartialEq)]
pub struct AgentSet {
    /// Even an empty set has one.
    pub kind: AgentKind,
    /// In the order in which the set holds them.
    pub members: Vec<Agent>,
}

impl Value {
    /// The number, if it is one.
    pub fn as_number(&self) -> Option<f64> {
        if let Value::Number(number) = self { Some(*number) } else { None }
    }

    /// The truth, if it is one.
    pub fn as_boolean(&self) -> Option<bool> {
        if let Value::Boolean(truth) = self { Some(*truth) } else { None }
    }

    /// The text, if it is a string or a word.
    pub fn as_text(&self) -> Option<&str> {
        if let Value::Text(text) = self { Some(text) } else { None }
    }

    /// The items, if it is a list.
    pub fn as_list(&self) -> Option<&[Value]> {
        if let Value::List(items) = self { Some(items) } else { None }
    }
}

/// The depth of the items of a list at this depth.
pub(crate) fn deeper(depth: usize) -> Result<usize, Failure> {
    logoc_core::bounds::poll()?;
    if depth == VALUE_DEPTH {
        logoc_core::fail!(
            "a value cannot enter or leave a run with lists nested more than {VALUE_DEPTH} deep"
        );
    }
    Ok(depth + 1)
}

macro_rules! conversions {
    ($($from:ty => $variant:ident),*) => {$(
        impl From<$from> for Value {
            fn from(value: $from) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

conversions!(f64 => Number, i32 => Number, bool => Boolean, &str => Text, String => Text, Agent => Agent, AgentSet => AgentSet);

impl<Item: Into<Value>> From<Vec<Item>> for Value {
    fn from(items: Vec<Item>) -> Value {
        Value::List(items.into_iter().map(Into::into).collect())
    }
}
