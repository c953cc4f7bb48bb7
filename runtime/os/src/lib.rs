//! All that differs between systems and processors, vector kernels aside. It knows nothing of values.

pub mod code;
pub mod fiber;
pub mod files;
pub mod lock;
pub mod memory;
pub mod own_file;
pub mod processor;
pub mod stack;
pub mod unwind;
