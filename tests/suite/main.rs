//! The integration tests. They are one binary, because linking each would cost more than running it.

mod programs;
mod support;
