//! Patches, turtles, links, agentsets and plots.
