//! Which values each run gets. A run's values are worked out from its number, so a plan of any size is small.

use std::collections::HashSet;

use logoc_formats::Literal;
use logoc_formats::model::canonical_name;
use serde::{Deserialize, Serialize};

use crate::{Cell, Range, limits};

/// A variable and the values that it takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub name: String,
    pub values: Values,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Values {
    Listed(Vec<Literal>),
    Stepped(Range),
}

impl Values {
    fn count(&self) -> u64 {
        match self {
            Values::Listed(values) => values.len() as u64,
            Values::Stepped(range) => range.count(),
        }
    }

    fn get(&self, index: u64) -> Literal {
        match self {
            Values::Listed(values) => values[index as usize].clone(),
            Values::Stepped(range) => Literal::Number(range.value(index)),
        }
    }

    fn are_distinct(&self) -> bool {
        let Values::Listed(values) = self else { return true };
        let mut seen = HashSet::new();
        values.iter().all(|value| seen.insert(Cell::of(value).text))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    variables: Vec<String>,
    /// One for each sub-experiment, holding the values of every variable.
    grids: Vec<Vec<Values>>,
    combinations: u64,
    repetitions: u64,
    /// Whether the last variable changes fastest and repetitions are adjacent. Otherwise the first
    /// changes fastest and the whole sweep repeats.
    sequential: bool,
}

impl Plan {
    /// Each of `parts` is a sub-experiment, which overrides `outer`. A variable to which one of them gives
    /// no value keeps its `default`.
    pub fn new(
        outer: Vec<Axis>,
        parts: &[Vec<Axis>],
        repetitions: u64,
        sequential: bool,
        default: impl Fn(&str) -> Result<Literal, String>,
    ) -> Result<Plan, String> {
        let (variables, grids): (_, Vec<Vec<Values>>) = if parts.is_empty() {
            let (variables, grid) = outer.into_iter().map(|axis| (axis.name, axis.values)).unzip();
            (variables, vec![grid])
        } else {
            let mut seen = HashSet::new();
            let names = outer.iter().chain(parts.iter().flatten()).map(|axis| &axis.name);
            let variables: Vec<String> =
                names.filter(|name| seen.insert(canonical_name(name))).cloned().collect();
            let values = |part: &[Axis], name: &str| match part
                .iter()
                .chain(&outer)
                .find(|axis| canonical_name(&axis.name) == canonical_name(name))
            {
                Some(axis) => Ok(axis.values.clone()),
                None => default(name).map(|value| Values::Listed(vec![value])),
            };
            let grids = parts.iter().map(|part| variables.iter().map(|name| values(part, name)).collect());
            let grids = grids.collect::<Result<_, String>>()?;
            (variables, grids)
        };
        let combinations = grids.iter().fold(0u64, |sum, grid| sum.saturating_add(size(grid)));
        if combinations.saturating_mul(repetitions) > limits::RUNS {
            return Err(format!("an experiment may have at most {} runs", limits::RUNS));
        }
        Ok(Plan { variables, grids, combinations, repetitions, sequential })
    }

    /// As they were written.
    pub fn variables(&self) -> &[String] {
        &self.variables
    }

    pub fn runs(&self) -> u64 {
        self.combinations * self.repetitions
    }

    /// The value of each variable in a run. Runs count from 1.
    pub fn values(&self, run: u64) -> Vec<Literal> {
        let mut index =
            if self.sequential { (run - 1) / self.repetitions } else { (run - 1) % self.combinations };
        let grid = self.grids.iter().find(|grid| {
            let is_within = index < size(grid);
            if !is_within {
                index -= size(grid);
            }
            is_within
        });
        let grid = grid.expect("the run is in the plan");
        let mut next_digit = |values: &Values| {
            let value = values.get(index % values.count());
            index /= values.count();
            value
        };
        if !self.sequential {
            return grid.iter().map(next_digit).collect();
        }
        let mut values: Vec<Literal> = grid.iter().rev().map(&mut next_digit).collect();
        values.reverse();
        values
    }

    /// How many runs share each combination of values, if they always follow one another.
    pub(crate) fn adjacent_runs(&self) -> Option<u64> {
        let are_distinct = matches!(&self.grids[..], [grid] if grid.iter().all(Values::are_distinct));
        (are_distinct && (self.sequential || self.repetitions == 1)).then_some(self.repetitions)
    }
}

fn size(grid: &[Values]) -> u64 {
    grid.iter().fold(1, |product, values| product.saturating_mul(values.count()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn axis(name: &str, last: &str) -> Axis {
        Axis { name: name.to_owned(), values: Values::Stepped(Range::new("1", "1", last).unwrap()) }
    }

    fn plan(outer: Vec<Axis>, parts: &[Vec<Axis>], repetitions: u64, sequential: bool) -> Plan {
        Plan::new(outer, parts, repetitions, sequential, |_| Ok(Literal::Number(9.0))).unwrap()
    }

    fn run(plan: &Plan, number: u64) -> String {
        plan.values(number).iter().map(|value| Cell::of(value).text).collect()
    }

    fn runs(plan: &Plan) -> String {
        (1..=plan.runs()).map(|number| run(plan, number)).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn both_orders() {
        let axes = || vec![axis("a", "2"), axis("b", "2")];
        assert_eq!(runs(&plan(axes(), &[], 2, true)), "11 11 12 12 21 21 22 22");
        assert_eq!(runs(&plan(axes(), &[], 2, false)), "11 21 12 22 11 21 12 22");
    }

    #[test]
    fn sub_experiments_override_and_add_variables() {
        let plan = plan(vec![axis("a", "1")], &[vec![axis("A", "3")], vec![axis("b", "2")]], 1, true);
        assert_eq!(plan.variables(), ["a", "b"]);
        assert_eq!(runs(&plan), "19 29 39 11 12");
    }

    #[test]
    fn a_huge_plan_is_not_enumerated() {
        let huge = plan(vec![axis("a", "1e6"), axis("b", "1e6")], &[], 1000, true);
        assert_eq!(run(&huge, huge.runs() - 1000), "1000000999999");
        let endless = vec![axis("a", "1e15"), axis("b", "1e15")];
        assert!(Plan::new(endless, &[], 1, true, |_| Ok(Literal::Nobody)).is_err());
    }
}
