//! Handles of agents and live agentsets. They are plain bits; only the world knows who is alive.

use crate::value::tag;
use crate::{Types, Value};
use serde::{Deserialize, Serialize};

pub const SLOT_BITS: u32 = 26;
pub const SLOT_MASK: u64 = (1 << SLOT_BITS) - 1;
pub const LAST_GENERATION: u32 = (1 << (tag::SHIFT - SLOT_BITS)) - 1;

/// A turtle, a patch, a link or the observer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Agent(pub(crate) u64);

macro_rules! agent_kind {
    ($name:ident, $tag:ident, $narrow:ident) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(transparent)]
        pub struct $name(pub(crate) u64);

        impl $name {
            #[inline(always)]
            pub const fn new(slot: usize, generation: u32) -> Self {
                let payload = ((generation & LAST_GENERATION) as u64) << SLOT_BITS | slot as u64 & SLOT_MASK;
                Self(tag::$tag | payload)
            }

            #[inline(always)]
            pub const fn slot(self) -> usize {
                (self.0 & SLOT_MASK) as usize
            }

            #[inline(always)]
            pub const fn generation(self) -> u32 {
                ((self.0 & tag::PAYLOAD) >> SLOT_BITS) as u32
            }
        }

        impl Agent {
            #[inline(always)]
            pub const fn $narrow(self) -> Option<$name> {
                if self.0 >> tag::SHIFT == tag::$tag >> tag::SHIFT { Some($name(self.0)) } else { None }
            }
        }

        impl From<$name> for Agent {
            #[inline(always)]
            fn from(agent: $name) -> Agent {
                Agent(agent.0)
            }
        }

        immediate!($name, Types::$tag);
    };
}

macro_rules! immediate {
    ($name:ident, $types:expr) => {
        impl $name {
            #[inline(always)]
            pub const fn bits(self) -> u64 {
                self.0
            }

            /// # Safety
            /// The bits must be those of a value of this type.
            #[inline(always)]
            pub const unsafe fn from_bits(bits: u64) -> Self {
                Self(bits)
            }
        }

        impl From<$name> for Value {
            #[inline(always)]
            fn from(immediate: $name) -> Value {
                // SAFETY: these bits are tagged, and hold no reference.
                unsafe { Value::from_bits(immediate.0) }
            }
        }

        impl From<Option<$name>> for Value {
            #[inline(always)]
            fn from(immediate: Option<$name>) -> Value {
                immediate.map_or(Value::NOBODY, Value::from)
            }
        }

        impl crate::abi::Immediate for $name {
            const TYPES: Types = $types;

            #[inline(always)]
            unsafe fn from_raw(bits: u64) -> Self {
                Self(bits)
            }
        }
    };
}

agent_kind!(Turtle, TURTLE, turtle);
agent_kind!(Patch, PATCH, patch);
agent_kind!(Link, LINK, link);
immediate!(Agent, Types::AGENT);
immediate!(LiveSet, Types::AGENTSET);

impl Agent {
    pub const OBSERVER: Agent = Agent(tag::OBSERVER);

    pub fn types(self) -> Types {
        Value::from(self).types()
    }
}

/// `turtles`, `patches`, `links` or a breed: a set that follows births and deaths. Its type bit is in bits 32 to 47.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct LiveSet(pub(crate) u64);

impl LiveSet {
    pub const TYPES_SHIFT: u32 = 32;
    pub const TURTLES: LiveSet = LiveSet::new(Types::TURTLE_SET, 0);
    pub const PATCHES: LiveSet = LiveSet::new(Types::PATCH_SET, 0);
    pub const LINKS: LiveSet = LiveSet::new(Types::LINK_SET, 0);

    const fn new(types: Types, number: u32) -> LiveSet {
        LiveSet(tag::LIVE_SET | (types.0 as u64) << Self::TYPES_SHIFT | number as u64)
    }

    /// The breed at this position among the model's turtle breeds.
    pub const fn turtle_breed(index: usize) -> LiveSet {
        LiveSet::new(Types::TURTLE_SET, index as u32 + 1)
    }

    /// The breed at this position among the model's link breeds.
    pub const fn link_breed(index: usize) -> LiveSet {
        LiveSet::new(Types::LINK_SET, index as u32 + 1)
    }

    #[inline(always)]
    pub const fn types(self) -> Types {
        Types(((self.0 & tag::PAYLOAD) >> Self::TYPES_SHIFT) as u32)
    }

    /// 0 for the set of all agents of a kind, otherwise one more than the breed's position.
    #[inline(always)]
    pub const fn number(self) -> usize {
        self.0 as u32 as usize
    }

    /// The breed's position, unless this is the set of all agents of a kind.
    #[inline(always)]
    pub const fn breed(self) -> Option<usize> {
        self.number().checked_sub(1)
    }
}

/// Which kinds of agent may run a piece of code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct AgentKinds(Types);

impl AgentKinds {
    pub const NONE: Self = Self(Types::NONE);
    pub const OBSERVER: Self = Self(Types::OBSERVER);
    pub const TURTLE: Self = Self(Types::TURTLE);
    pub const PATCH: Self = Self(Types::PATCH);
    pub const LINK: Self = Self(Types::LINK);
    pub const AGENTS: Self = Self(Types::AGENT);
    pub const ALL: Self = Self(Types::AGENT.or(Types::OBSERVER));
    const LETTERS: [(u8, Self); 4] =
        [(b'O', Self::OBSERVER), (b'T', Self::TURTLE), (b'P', Self::PATCH), (b'L', Self::LINK)];

    /// Reads the form `"-TP-"`.
    pub const fn parse(letters: &str) -> Self {
        let (letters, mut types, mut index) = (letters.as_bytes(), Types::NONE, 0);
        assert!(letters.len() == Self::LETTERS.len(), "agent kinds are written like \"-TP-\"");
        while index < letters.len() {
            if letters[index] == Self::LETTERS[index].0 {
                types = types.or(Self::LETTERS[index].1.0);
            }
            index += 1;
        }
        Self(types)
    }

    pub const fn from_types(types: Types) -> Self {
        Self(Types(types.0 & Self::ALL.0.0))
    }

    pub const fn types(self) -> Types {
        self.0
    }

    pub const fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub const fn meets(self, other: Self) -> bool {
        self.0.meets(other.0)
    }
}

impl std::ops::BitAnd for AgentKinds {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl std::ops::BitOr for AgentKinds {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::fmt::Display for AgentKinds {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let letter = |&(letter, kind): &(u8, Self)| if self.meets(kind) { char::from(letter) } else { '-' };
        formatter.write_str(&Self::LETTERS.iter().map(letter).collect::<String>())
    }
}
