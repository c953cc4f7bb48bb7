//! How large a world may grow.

/// Turtles, links and patches, each.
pub const AGENTS: usize = 1 << 25;
/// Who numbers stay below this, so that two of them and a breed make one sorting key.
pub const WHO: u64 = 1 << 48;
/// How many times a cone may reach round a wrapping world.
pub const CONE_WRAPS: f64 = 1000.0;
