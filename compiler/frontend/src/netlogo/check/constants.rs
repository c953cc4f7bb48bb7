//! NetLogo does arithmetic on constants as it compiles, so `1 / 0` is refused even in code that never runs.

use logoc_core::{Failure, Outcome};
use logoc_formats::Literal;
use logoc_netlogo::errors::finite;
use logoc_netlogo::math;

use super::{Checked, refuse};
use crate::netlogo::tree::{Kind, Node, Procedure};

pub fn check(procedure: &Procedure) -> Checked<()> {
    procedure.body.nodes().iter().try_for_each(|node| value(node).map(drop))
}

/// The number that a node always gives, if arithmetic alone shows it.
fn value(node: &Node) -> Checked<Option<f64>> {
    let mut inputs = Some(Vec::new());
    for child in node.children() {
        match (value(child)?, &mut inputs) {
            (Some(number), Some(numbers)) => numbers.push(number),
            _ => inputs = None,
        }
    }
    let outcome = match (&node.kind, inputs.as_deref()) {
        (&Kind::Literal(Literal::Number(number)), _) => Some(Ok(number)),
        (Kind::Negate(_), Some(&[number])) => Some(Ok(-number)),
        (Kind::Apply(application), Some(inputs)) => apply(application.primitive.name(), inputs),
        _ => None,
    };
    match outcome {
        Some(Err(Failure::Error(error))) => refuse(format!("Runtime error: {}", error.message), node.span),
        _ => Ok(outcome.and_then(Result::ok)),
    }
}

fn apply(primitive: &str, inputs: &[f64]) -> Option<Outcome<f64>> {
    Some(match (primitive, inputs) {
        ("+", &[a, b]) => finite(a + b),
        ("-", &[a, b]) => finite(a - b),
        ("*", &[a, b]) => finite(a * b),
        ("/", &[a, b]) => math::non_zero(b).and_then(|b| finite(a / b)),
        ("^", &[a, b]) => math::power(a, b),
        ("mod", &[a, b]) => math::modulo(a, b),
        ("remainder", &[a, b]) => math::remainder(a, b),
        ("atan", &[a, b]) => math::atan(a, b),
        ("log", &[a, b]) => math::log(a, b),
        ("precision", &[a, b]) => math::precision(a, b),
        ("abs", &[a]) => Ok(math::abs(a)),
        ("acos", &[a]) => math::acos(a),
        ("asin", &[a]) => math::asin(a),
        ("ceiling", &[a]) => Ok(math::ceiling(a)),
        ("cos", &[a]) => Ok(math::cos(a)),
        ("exp", &[a]) => math::exp(a),
        ("floor", &[a]) => Ok(math::floor(a)),
        ("int", &[a]) => math::int(a),
        ("ln", &[a]) => math::ln(a),
        ("round", &[a]) => Ok(math::round(a)),
        ("sin", &[a]) => Ok(math::sin(a)),
        ("sqrt", &[a]) => math::sqrt(a),
        ("tan", &[a]) => math::tan(a),
        _ => return None,
    })
}
