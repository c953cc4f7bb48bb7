//! The table that `--profile` prints.

use std::fmt::Write;

use logoc_core::profile::Profile;

/// The procedures that ran, those that took longest by themselves first.
pub fn table(profile: &mut Profile) -> String {
    profile.return_to(0);
    let mut timings: Vec<_> = profile.timings().collect();
    timings.sort_by_key(|timing| std::cmp::Reverse(timing.exclusive));
    let total: f64 = timings.iter().map(|timing| timing.exclusive.as_secs_f64()).sum();
    let mut text =
        format!("{:>6} {:>11} {:>11} {:>12}  procedure\n", "share", "own ms", "in all ms", "calls");
    for timing in timings {
        let (own, whole) = (timing.exclusive.as_secs_f64(), timing.inclusive.as_secs_f64());
        let share = if total > 0.0 { 100.0 * own / total } else { 0.0 };
        _ = writeln!(
            text,
            "{share:5.1}% {:11.3} {:11.3} {:12}  {}",
            own * 1e3,
            whole * 1e3,
            timing.calls,
            timing.name.to_lowercase()
        );
    }
    text
}
