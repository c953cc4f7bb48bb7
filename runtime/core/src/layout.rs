//! The offsets, in bytes, at which generated code reads this crate's structures.

use crate::closure::Code;
use crate::heap::Header;
use crate::list::Window;
use crate::{Context, Exposed, Generator, Value};
use std::mem::offset_of;

pub const WORD: usize = size_of::<Value>();

pub const STATUS: usize = offset_of!(Context, status);
pub const STACK_LIMIT: usize = offset_of!(Context, stack_limit);
pub const ALARM_FLAG: usize = offset_of!(Context, alarm_flag);
pub const GLOBALS: usize = offset_of!(Context, globals) + Exposed::<Value>::POINTER;
pub const RESIDENT: usize = offset_of!(Context, resident);
pub const GENERATOR_POSITION: usize = offset_of!(Context, generator) + offset_of!(Generator, position);
pub const GENERATOR_OUTPUT: usize = offset_of!(Context, generator) + offset_of!(Generator, output);

/// The rest count from the address in a heap value.
pub const COUNT: usize = offset_of!(Header, count);
pub const TYPES: usize = offset_of!(Header, types);
pub const BODY: usize = size_of::<Header>();
pub const LIST_ITEMS: usize = BODY + offset_of!(Window, items);
pub const LIST_LENGTH: usize = BODY + offset_of!(Window, length);
pub const CLOSURE_ENTRY: usize = BODY + offset_of!(Code, entry);
pub const CLOSURE_CAPTURES: usize = BODY + offset_of!(Code, captures) + Exposed::<Value>::POINTER;
pub const CLOSURE_INPUTS: usize = BODY + offset_of!(Code, inputs);
