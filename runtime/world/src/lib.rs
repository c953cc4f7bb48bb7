//! Patches, turtles, links, agentsets and plots.

pub mod color;
