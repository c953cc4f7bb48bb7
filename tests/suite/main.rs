//! The integration tests. They are one binary, because linking each would cost more than running it.

mod bounds;
mod checking;
mod command_line;
mod differential;
mod engine;
mod executables;
mod experiments;
mod extensions;
mod faults;
mod forks;
mod golden;
mod hoc;
mod logo;
mod long_loops;
mod long_procedures;
mod manual;
mod netlogo_checks;
mod panics;
mod pictures;
mod programs;
mod round_trips;
mod stepping;
mod support;
mod tidy;
