//! The XML of experiments, and the ranges in it.

#![no_main]

use logoc_formats::experiments::{Values, read};
use logoc_formats::model::Code;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let experiments = read(&Code { text: text.to_owned(), line: 1 }).unwrap_or_default();
    for set in experiments.iter().flat_map(|experiment| &experiment.value_sets) {
        if let Values::Stepped { first, step, last } = &set.values
            && let Ok(range) = logoc_lab::Range::new(first, step, last)
            && let Some(end) = range.count().checked_sub(1)
        {
            assert!(range.value(0).is_finite() && range.value(end).is_finite());
        }
    }
});
