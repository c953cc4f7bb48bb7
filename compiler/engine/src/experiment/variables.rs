//! What an experiment's variables stand for, and whether their values will do.

use logoc_formats::Literal;
use logoc_formats::experiments::{ValueSet, Values};
use logoc_formats::model::{Constraint, Dimensions, Schema, canonical_name};
use logoc_lab::{Axis, Range};
use logoc_syntax::Diagnostic;
use logoc_syntax::netlogo::parse_literal;

use crate::Assignment;
use crate::netlogo::settings::{allows, refusal, spelled, value_for};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variable {
    Global(usize),
    Seed,
    /// A position in `min-pxcor`, `max-pxcor`, `min-pycor`, `max-pycor`.
    Bound(usize),
    /// The width if 0, the height if 1.
    Extent(usize),
}

const SPECIAL: [(&str, Variable); 7] = [
    ("random-seed", Variable::Seed),
    ("min-pxcor", Variable::Bound(0)),
    ("max-pxcor", Variable::Bound(1)),
    ("min-pycor", Variable::Bound(2)),
    ("max-pycor", Variable::Bound(3)),
    ("world-width", Variable::Extent(0)),
    ("world-height", Variable::Extent(1)),
];

impl Variable {
    pub fn named(name: &str, schema: &Schema) -> Result<Variable, Diagnostic> {
        let special = SPECIAL.iter().find(|(special, _)| *special == canonical_name(name));
        special.map(|&(_, variable)| variable).or(schema.global(name).map(Variable::Global)).ok_or_else(
            || {
                let names =
                    schema.globals.iter().map(|global| &*global.name).chain(SPECIAL.map(|(name, _)| name));
                Diagnostic::error(format!("Global variable does not exist: {name}")).suggest(name, names)
            },
        )
    }

    fn constraint(self, schema: &Schema) -> Option<&Constraint> {
        match self {
            Variable::Global(index) => {
                schema.globals[index].setting.as_ref().map(|setting| &setting.constraint)
            }
            // Like a slider, these take any number.
            _ => Some(&Constraint::Slider),
        }
    }

    /// Its value before an experiment gives it one. A seed has none.
    pub fn default(self, schema: &Schema, world: [i32; 4]) -> Option<Literal> {
        Some(match self {
            Variable::Global(index) => schema.globals[index]
                .setting
                .as_ref()
                .map_or(Literal::Number(0.0), |setting| setting.value.clone()),
            _ => Literal::Number(self.dimension(world)?),
        })
    }

    /// Its value in a world of these bounds, if it is one of the world's dimensions.
    pub fn dimension(self, world: [i32; 4]) -> Option<f64> {
        match self {
            Variable::Bound(position) => Some(world[position].into()),
            Variable::Extent(axis) => Some(f64::from(world[2 * axis + 1]) - f64::from(world[2 * axis]) + 1.0),
            Variable::Global(_) | Variable::Seed => None,
        }
    }

    /// Changes the world's bounds, if that is what the variable is for. False if the value cannot be met.
    pub fn resize(self, world: &mut [i32; 4], value: i32) -> bool {
        match self {
            Variable::Bound(position) => world[position] = value,
            Variable::Extent(_) if value < 1 => return false,
            Variable::Extent(axis) => {
                let bounds = &mut world[2 * axis..][..2];
                match *bounds {
                    [low, high] if low.checked_neg() == Some(high) && value % 2 == 0 => return false,
                    [low, high] if low.checked_neg() == Some(high) => {
                        bounds.copy_from_slice(&[-(value / 2), value / 2])
                    }
                    [_, 0] => bounds[0] = 1 - value,
                    [0, _] => bounds[1] = value - 1,
                    _ => {}
                }
            }
            Variable::Global(_) | Variable::Seed => {}
        }
        true
    }
}

pub fn bounds(dimensions: &Dimensions) -> [i32; 4] {
    [dimensions.min_pxcor, dimensions.max_pxcor, dimensions.min_pycor, dimensions.max_pycor]
}

/// Reads and checks the values of a variable. Only those from the command line, which has no lines, may be bare
/// words.
pub fn axis(set: &ValueSet, schema: &Schema) -> Result<Axis, Diagnostic> {
    let name = &set.variable;
    let constraint = Variable::named(name, schema)?.constraint(schema);
    let check = |value: Literal| match constraint.is_none_or(|constraint| allows(constraint, &value)) {
        true => Ok(value),
        false => Err(refusal(name, &spelled(&value), constraint)),
    };
    let values = match &set.values {
        Values::Listed(texts) => {
            let read = |text: &String| match set.line {
                0 => value_for(name, text, constraint),
                _ => check(parse_literal(text).map_err(|_| refusal(name, text, None))?),
            };
            logoc_lab::Values::Listed(texts.iter().map(read).collect::<Result<_, _>>()?)
        }
        Values::Stepped { first, step, last } => {
            let range = Range::new(first, step, last)
                .map_err(|cause| Diagnostic::error(format!("{name}: {cause}")))?;
            // One number is as good as another except to a chooser, which cannot take more than it lists.
            let telling = match constraint {
                Some(Constraint::Chooser(choices)) => range.count().min(choices.len() as u64 + 1),
                _ => 1,
            };
            (0..telling).try_for_each(|index| check(Literal::Number(range.value(index))).map(drop))?;
            logoc_lab::Values::Stepped(range)
        }
    };
    Ok(Axis { name: name.clone(), values })
}

/// `--vary NAME=FIRST:STEP:LAST` or `--vary NAME=A,B,C`.
pub fn varied(Assignment { name, value }: &Assignment) -> ValueSet {
    let parts: Vec<&str> = value.split(':').map(str::trim).collect();
    let values = match parts[..] {
        [first, step, last] if parts.iter().all(|part| part.parse::<f64>().is_ok()) => {
            Values::Stepped { first: first.to_owned(), step: step.to_owned(), last: last.to_owned() }
        }
        _ => Values::Listed(split_at_commas(value)),
    };
    ValueSet { variable: name.clone(), values, line: 0 }
}

/// Commas inside strings do not count.
fn split_at_commas(text: &str) -> Vec<String> {
    let (mut is_quoted, mut is_escaped) = (false, false);
    let is_separator = |character: char| {
        is_quoted ^= character == '"' && !is_escaped;
        is_escaped = is_quoted && character == '\\' && !is_escaped;
        character == ',' && !is_quoted
    };
    text.split(is_separator).map(|piece| piece.trim().to_owned()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn varied_values_may_hold_commas_and_colons() {
        let values = |text: &str| varied(&format!("x={text}").parse().unwrap()).values;
        let listed = |texts: &[&str]| Values::Listed(texts.iter().map(|&text| text.to_owned()).collect());
        assert_eq!(values(r#""a,\"b", c d,[1 2]"#), listed(&[r#""a,\"b""#, "c d", "[1 2]"]));
        assert_eq!(values("a:b:c"), listed(&["a:b:c"]));
        assert!(matches!(values("-1:0.5:1"), Values::Stepped { .. }));
    }
}
