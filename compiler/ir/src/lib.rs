//! The typed SSA intermediate representation and its passes.
