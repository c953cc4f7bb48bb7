//! Sets of types: the one vocabulary of declarations, the checker and the IR.

use serde::{Deserialize, Serialize};

/// Defines a set of named bits, with the usual operators and a `Display` that lists the names.
macro_rules! bit_set {
    ($(#[$about:meta])* $name:ident { $($(#[$note:meta])* $bit:ident = $position:literal,)* }) => {
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[repr(transparent)]
        pub struct $name(pub u32);

        impl $name {
            pub const NONE: Self = Self(0);
            $($(#[$note])* pub const $bit: Self = Self(1 << $position);)*

            pub const fn or(self, other: Self) -> Self {
                Self(self.0 | other.0)
            }

            pub const fn without(self, other: Self) -> Self {
                Self(self.0 & !other.0)
            }

            pub const fn is_empty(self) -> bool {
                self.0 == 0
            }

            /// Whether the two sets have a member in common.
            pub const fn meets(self, other: Self) -> bool {
                self.0 & other.0 != 0
            }

            /// Whether every member of this set is in `other`.
            pub const fn within(self, other: Self) -> bool {
                self.0 & !other.0 == 0
            }

            fn write_names(self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                let names = [$((Self::$bit, stringify!($bit))),*];
                let present = names.iter().filter(|(bit, _)| self.meets(*bit));
                let text = present.map(|(_, name)| name.to_lowercase()).collect::<Vec<_>>().join("|");
                formatter.write_str(if text.is_empty() { "none" } else { &text })
            }
        }

        impl std::ops::BitOr for $name {
            type Output = Self;
            fn bitor(self, other: Self) -> Self {
                self.or(other)
            }
        }

        impl std::ops::BitOrAssign for $name {
            fn bitor_assign(&mut self, other: Self) {
                self.0 |= other.0;
            }
        }

        impl std::ops::BitAnd for $name {
            type Output = Self;
            fn bitand(self, other: Self) -> Self {
                Self(self.0 & other.0)
            }
        }
    };
}
pub(crate) use bit_set;

bit_set! {
    /// What a value may be. The bits from `REFERENCE` on describe syntax, and appear only in declarations.
    Types {
        NUMBER = 0,
        BOOLEAN = 1,
        STRING = 2,
        LIST = 3,
        TURTLE_SET = 4,
        PATCH_SET = 5,
        LINK_SET = 6,
        NOBODY = 7,
        TURTLE = 8,
        PATCH = 9,
        LINK = 10,
        COMMAND = 11,
        REPORTER = 12,
        /// Any other heap value: a table, a container, a HOC object.
        OBJECT = 13,
        /// Only ever the running agent, never a user's value.
        OBSERVER = 14,
        /// The absence of a value.
        UNSET = 15,
        /// A raw machine word. It is not a `Value`, and never mixes with other types.
        INTEGER = 16,
        /// The name of a variable, as `diffuse` takes.
        REFERENCE = 17,
        COMMAND_BLOCK = 18,
        BOOLEAN_BLOCK = 19,
        NUMBER_BLOCK = 20,
        OTHER_BLOCK = 21,
        CODE_BLOCK = 22,
        SYMBOL = 23,
        REPEATABLE = 24,
        OPTIONAL = 25,
        /// A Logo word that is kept in the value itself. Unlike its neighbours here, it is a type of value.
        SHORT_WORD = 26,
    }
}

impl Types {
    pub const AGENT: Self = Self::TURTLE.or(Self::PATCH).or(Self::LINK);
    pub const AGENTSET: Self = Self::TURTLE_SET.or(Self::PATCH_SET).or(Self::LINK_SET);
    pub const CLOSURE: Self = Self::COMMAND.or(Self::REPORTER);
    pub const REPORTER_BLOCK: Self = Self::BOOLEAN_BLOCK.or(Self::NUMBER_BLOCK).or(Self::OTHER_BLOCK);
    pub const READABLE: Self =
        Self::NUMBER.or(Self::BOOLEAN).or(Self::STRING).or(Self::LIST).or(Self::NOBODY);
    /// The types whose values may carry a reference count.
    pub const COUNTED: Self =
        Self::STRING.or(Self::LIST).or(Self::AGENTSET).or(Self::CLOSURE).or(Self::OBJECT);
    /// Anything that a user's program can hold.
    pub const ANY: Self = Self::READABLE.or(Self::AGENT).or(Self::COUNTED).or(Self::SHORT_WORD);
    /// Anything that a `Value` can be.
    pub const VALUE: Self = Self::ANY.or(Self::OBSERVER).or(Self::UNSET);

    /// The kinds of agent in sets of these types.
    pub const fn members(self) -> Self {
        Self((self.0 & Self::AGENTSET.0) << Self::SET_TO_MEMBER)
    }

    /// The kinds of set that hold agents of these types.
    pub const fn sets(self) -> Self {
        Self((self.0 & Self::AGENT.0) >> Self::SET_TO_MEMBER)
    }

    const SET_TO_MEMBER: u32 = Self::TURTLE.0.trailing_zeros() - Self::TURTLE_SET.0.trailing_zeros();
}

const LIST_OR_BLOCK: Types = Types::LIST.or(Types::COMMAND_BLOCK).or(Types::REPORTER_BLOCK);
const ANYTHING: Types = Types::ANY.without(Types::OBJECT);

/// The words of NetLogo's messages, in the order in which they list them.
const WORDS: [(&str, Types); 26] = [
    ("variable", Types::REFERENCE),
    ("list or block", LIST_OR_BLOCK),
    ("anything", ANYTHING),
    ("agent", Types::AGENT),
    ("number", Types::NUMBER),
    ("TRUE/FALSE", Types::BOOLEAN),
    ("string", Types::STRING),
    ("list", Types::LIST),
    ("agentset", Types::AGENTSET),
    ("turtle agentset", Types::TURTLE_SET),
    ("patch agentset", Types::PATCH_SET),
    ("link agentset", Types::LINK_SET),
    ("turtle", Types::TURTLE),
    ("patch", Types::PATCH),
    ("link", Types::LINK),
    ("anonymous reporter", Types::REPORTER),
    ("anonymous command", Types::COMMAND),
    ("NOBODY", Types::NOBODY),
    ("command block", Types::COMMAND_BLOCK),
    ("reporter block", Types::REPORTER_BLOCK),
    ("different kind of block", Types::OTHER_BLOCK),
    ("TRUE/FALSE block", Types::BOOLEAN_BLOCK),
    ("number block", Types::NUMBER_BLOCK),
    ("code block", Types::CODE_BLOCK),
    ("variable", Types::SYMBOL),
    ("object", Types::OBJECT),
];

impl Types {
    /// The widest part of this set that has a word and holds `member`, or `NONE` if that goes without saying.
    fn part_with(self, member: Types) -> Types {
        let is_anything = ANYTHING.within(self) && !LIST_OR_BLOCK.within(self);
        let is_implied = match member {
            Self::OBJECT => is_anything,
            Self::NOBODY => self.meets(Self::AGENT),
            Self::BOOLEAN_BLOCK | Self::NUMBER_BLOCK => self.meets(Self::OTHER_BLOCK),
            _ => false,
        };
        let anything = if is_anything { ANYTHING } else { Self::NONE };
        let families = [LIST_OR_BLOCK, anything, Self::AGENT, Self::AGENTSET, Self::REPORTER_BLOCK];
        let family = families.into_iter().find(|&family| member.within(family) && family.within(self));
        family.unwrap_or(if is_implied { Self::NONE } else { member })
    }

    /// As NetLogo's messages put it, such as `string or list`.
    pub fn in_words(self) -> String {
        let is_a_part = |part: Types| part.within(self) && self.part_with(Self(1 << part.0.ilog2())) == part;
        let mut words = WORDS.iter().filter(|(_, part)| is_a_part(*part)).map(|&(word, _)| word);
        let first = words.next().unwrap_or("(none)").to_owned();
        let words = words.fold(first, |words, word| words + " or " + word);
        if self.meets(Types::OPTIONAL) { words + " (optional)" } else { words }
    }

    /// Such as `a string or list`.
    pub fn with_article(self) -> String {
        with_article(&self.in_words())
    }
}

/// The name of a type after `a` or `an`, if it takes one.
pub fn with_article(name: &str) -> String {
    match name {
        "NOBODY" | "anything" => name.to_owned(),
        _ if name.starts_with(['a', 'e', 'i', 'o', 'u']) => format!("an {name}"),
        _ => format!("a {name}"),
    }
}

impl std::fmt::Display for Types {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match *self {
            Self::ANY => formatter.write_str("any"),
            Self::VALUE => formatter.write_str("value"),
            _ => self.write_names(formatter),
        }
    }
}
