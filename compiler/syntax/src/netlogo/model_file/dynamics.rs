//! The system dynamics diagram, and the NetLogo code that it stands for.

use std::collections::HashMap;
use std::fmt::Write;

use super::Fault;
use super::fields::Line;
use crate::netlogo::parse_literal;

#[derive(Default)]
pub struct Diagram {
    pub time_step: f64,
    pub stocks: Vec<Stock>,
    pub variables: Vec<Formula>,
    pub flows: Vec<Flow>,
}

pub struct Formula {
    pub name: String,
    pub reporter: String,
}

pub struct Stock {
    pub start: Formula,
    pub non_negative: bool,
    /// Its place among the parts of the diagram, by which flows know it.
    pub place: i32,
}

pub struct Flow {
    pub rate: Formula,
    /// A place where there is no stock is outside the system.
    pub from: Option<i32>,
    pub to: Option<i32>,
}

/// Reads the section of a `.nlogo` file: the time step, then one object of the drawing on each line.
pub fn read(lines: &[Line]) -> Result<Option<Diagram>, Fault> {
    let mut lines = lines.iter().filter(|line| !line.text.trim().is_empty());
    let Some(first) = lines.next() else { return Ok(None) };
    let mut diagram = Diagram { time_step: first.read()?, ..Diagram::default() };
    let objects: Vec<Vec<Line>> = lines.map(|line| line.quoted_words()).collect();
    let formula =
        |name: &Line, reporter: &Line| Formula { name: name.unescaped(), reporter: reporter.unescaped() };
    for (place, words) in objects.iter().enumerate() {
        let class = words[0].text.rsplit('.').next().unwrap_or_default();
        match (class.strip_prefix("Wrapped").unwrap_or(class), &words[1..]) {
            ("Stock", [name, start, non_negative, ..]) => diagram.stocks.push(Stock {
                start: formula(name, start),
                non_negative: non_negative.read()?,
                place: place as i32,
            }),
            ("Converter", [reporter, name, ..]) => diagram.variables.push(formula(name, reporter)),
            ("Rate", [reporter, name, ends @ ..]) => {
                // An end that has not appeared yet is a reservoir, written out on the next line.
                let (from, rest) = match reference(ends) {
                    Some(from) => (Some(from), &ends[2..]),
                    None => (None, objects.get(place + 1).map_or(&[][..], |next| &next[1..])),
                };
                diagram.flows.push(Flow { rate: formula(name, reporter), from, to: reference(rest) });
            }
            ("Stock" | "Converter" | "Rate", _) => {
                return Err(words[0].fault("this part of the system dynamics diagram is incomplete"));
            }
            _ => {}
        }
    }
    Ok(Some(diagram))
}

fn reference(words: &[Line]) -> Option<i32> {
    match words {
        [mark, place, ..] if mark.text == "REF" => place.read().ok(),
        _ => None,
    }
}

impl Formula {
    fn is_literal(&self) -> bool {
        parse_literal(&self.reporter).is_ok()
    }

    fn is_complete(&self) -> bool {
        !self.name.is_empty() && !self.reporter.is_empty()
    }
}

impl Diagram {
    /// Stocks, literal variables and `dt` become globals, and other variables and flows become reporters.
    pub fn code(&self) -> String {
        let mut code = String::new();
        self.write(&mut code).map(|()| code).unwrap_or_default()
    }

    fn write(&self, code: &mut String) -> std::fmt::Result {
        let mut stocks: Vec<&Stock> =
            self.stocks.iter().filter(|stock| !stock.start.name.is_empty()).collect();
        stocks.sort_by_cached_key(|stock| (!stock.start.is_literal(), stock.start.name.to_uppercase()));
        let flows: Vec<&Flow> = self.flows.iter().filter(|flow| flow.rate.is_complete()).collect();
        let (constants, variables): (Vec<_>, Vec<_>) = self
            .variables
            .iter()
            .filter(|variable| variable.is_complete())
            .partition(|variable| variable.is_literal());
        let globals: Vec<&Formula> =
            constants.into_iter().chain(stocks.iter().map(|stock| &stock.start)).collect();

        let names: Vec<&str> = globals.iter().map(|global| global.name.as_str()).collect();
        writeln!(code, "globals [ {} dt ]", names.join(" "))?;
        writeln!(code, "to system-dynamics-setup\n  __start-ticks\n  set dt {:?}", self.time_step)?;
        for Formula { name, reporter } in globals {
            writeln!(code, "  set {name} {reporter}")?;
        }

        writeln!(code, "  __announce-tick\nend\nto system-dynamics-go")?;
        for Formula { name, .. } in variables.iter().copied().chain(flows.iter().map(|flow| &flow.rate)) {
            writeln!(code, "  let local-{name} {name}")?;
        }
        let mut changes: HashMap<Option<i32>, String> = HashMap::new();
        for flow in &flows {
            write!(changes.entry(flow.from).or_default(), " - local-{}", flow.rate.name)?;
            write!(changes.entry(flow.to).or_default(), " + local-{}", flow.rate.name)?;
        }
        for Stock { start: Formula { name, .. }, non_negative, place } in &stocks {
            let floor = if *non_negative { "max list 0 " } else { "" };
            let change = changes.get(&Some(*place)).map_or("", String::as_str);
            writeln!(code, "  set {name} {floor}({name}{change})")?;
        }

        writeln!(code, "  tick-advance dt\nend\nto system-dynamics-do-plot")?;
        for Stock { start: Formula { name, .. }, .. } in &stocks {
            let plot = format!("set-current-plot-pen \"{name}\" plotxy ticks {name}");
            writeln!(code, "  if plot-pen-exists? \"{name}\" [ {plot} ]")?;
        }
        writeln!(code, "end")?;
        for Flow { rate: Formula { name, reporter }, .. } in flows {
            writeln!(code, "to-report {name}\n  report ({reporter}\n  ) * dt\nend")?;
        }
        for Formula { name, reporter } in variables {
            writeln!(code, "to-report {name}\n  report {reporter}\nend")?;
        }
        Ok(())
    }
}
