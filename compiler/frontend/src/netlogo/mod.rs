//! NetLogo: from a model's files to a checked tree, and from that to IR.

pub mod tree;
