//! What a source offers to those who run it.

use std::fmt::Write;
use std::sync::Arc;

use logoc_formats::Literal;
use logoc_formats::model::{InputKind, Model, WidgetKind};
use serde_json::{Value, json};

use crate::error::Result;
use crate::experiment::listed;
use crate::netlogo::checked::Checked;
use crate::netlogo::settings::spelled;
use crate::{CompileOptions, Language, Program, Source};

/// A source's procedures, and a model's parameters, plots and experiments.
#[derive(Clone)]
pub struct Info {
    pub(crate) language: Language,
    pub(crate) procedures: Vec<Procedure>,
    pub(crate) model: Option<Arc<Model>>,
}

/// A procedure that a source defines.
#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct Procedure {
    /// A method of a HOC template has the template's name and a dot before its own.
    pub name: String,
    /// Their names.
    pub inputs: Vec<String>,
    /// Whether it gives a value.
    pub reports: bool,
}

impl Info {
    /// Of a source. A model is only checked, and no code is generated for it.
    pub fn of(source: Source, options: &CompileOptions) -> Result<Info> {
        let language = Language::of(source, options)?;
        if language != Language::NetLogo {
            return Ok(Program::compile(source, options)?.info());
        }
        let checked = crate::threads::contain(|| Checked::load(source))?;
        Ok(Info { language, procedures: checked.procedures(), model: Some(Arc::new(checked.program.model)) })
    }

    /// In the order of the source.
    pub fn procedures(&self) -> &[Procedure] {
        &self.procedures
    }

    /// The name of a model's file.
    pub fn model_name(&self) -> Option<&str> {
        self.model.as_ref().map(|model| &*model.name)
    }

    /// All of it, as `logoc info --json` gives it.
    pub fn to_json(&self) -> String {
        json(self.language.name(), self.model.as_deref(), &self.procedures)
    }

    /// All of it, in tables.
    pub fn to_text(&self) -> String {
        text(self.model.as_deref(), &self.procedures)
    }

    /// Only the tables of a model's parameters and experiments, for an executable's help.
    pub fn choices(&self) -> String {
        self.model.as_deref().map(choices).unwrap_or_default()
    }
}

/// What sets a widget's variable apart, in words and as JSON.
struct Parameter<'a> {
    name: &'a str,
    default: Literal,
    widget: &'static str,
    range: String,
    details: Value,
}

fn parameters(model: &Model) -> impl Iterator<Item = Parameter<'_>> {
    model.widgets.iter().filter_map(|widget| {
        let (name, setting) = widget.kind.setting()?;
        let (widget, range, details) = match &widget.kind {
            WidgetKind::Slider(slider) => {
                let (minimum, maximum, step, units) = (&slider.minimum, &slider.maximum, &slider.step, &slider.units);
                // A bound may be a reporter.
                let bound = |text: &str| text.trim().parse().map_or(json!(text), |number| plain(&Literal::Number(number)));
                let details = json!({"min": bound(minimum), "max": bound(maximum), "step": bound(step), "units": units});
                ("slider", format!("{minimum} to {maximum} by {step} {units}"), details)
            }
            WidgetKind::Chooser(chooser) => {
                let choices: Vec<String> = chooser.choices.iter().map(spelled).collect();
                ("chooser", choices.join(", "), json!({"choices": chooser.choices.iter().map(plain).collect::<Value>()}))
            }
            WidgetKind::InputBox(input) => {
                let kind = match input.kind {
                    InputKind::Number => "number",
                    InputKind::Color => "color",
                    InputKind::Text | InputKind::Reporter | InputKind::Commands => "string",
                };
                ("input", format!("a {kind}"), json!({"type": kind}))
            }
            _ => ("switch", "true or false".to_owned(), json!({})),
        };
        Some(Parameter { name, default: setting.value, widget, range, details })
    })
}

fn plain(value: &Literal) -> Value {
    match value {
        Literal::Number(number) if *number == f64::from(*number as i32) => json!(*number as i32),
        Literal::Number(number) => json!(number),
        Literal::Boolean(boolean) => json!(boolean),
        Literal::Nobody => Value::Null,
        Literal::Text(text) => json!(text),
        Literal::List(items) => items.iter().map(plain).collect(),
    }
}

fn json(language: &str, model: Option<&Model>, procedures: &[Procedure]) -> String {
    let mut info = json!({"language": language, "procedures": procedures});
    if let Some(model) = model {
        info["netlogo_version"] = json!(model.version);
        info["world"] = json!(model.view.dimensions);
        info["parameters"] = parameters(model)
            .map(|Parameter { name, default, widget, mut details, .. }| {
                (details["name"], details["widget"], details["default"]) =
                    (json!(name), json!(widget), plain(&default));
                details
            })
            .collect();
        info["plots"] = (model.plots.iter())
            .map(|plot| json!({"name": plot.name, "pens": plot.pens.iter().map(|pen| &pen.name).collect::<Vec<_>>()}))
            .collect();
        info["experiments"] = json!(listed(model));
    }
    format!("{info:#}\n")
}

fn text(model: Option<&Model>, procedures: &[Procedure]) -> String {
    let procedures = procedures.iter().map(|procedure| {
        let kind = if procedure.reports { "reporter" } else { "command" };
        vec![procedure.name.clone(), kind.to_owned(), procedure.inputs.join(" ")]
    });
    let procedures = section("Procedures", procedures);
    let Some(model) = model else { return procedures };
    let world = model.view.dimensions;
    let axis = |name: &str, low: i32, high: i32, wraps: bool| {
        vec![name.to_owned(), format!("{low} to {high}"), (if wraps { "wraps" } else { "" }).to_owned()]
    };
    let axes = [
        axis("pxcor", world.min_pxcor, world.max_pxcor, world.wraps_x),
        axis("pycor", world.min_pycor, world.max_pycor, world.wraps_y),
    ];
    let plots = model.plots.iter().map(|plot| {
        vec![plot.name.clone(), plot.pens.iter().map(|pen| &*pen.name).collect::<Vec<_>>().join(", ")]
    });
    let sections = [section("World", axes), choices(model), procedures, section("Plots", plots)];
    sections.concat().trim_end().to_owned() + "\n"
}

fn choices(model: &Model) -> String {
    let parameters = parameters(model).map(|parameter| {
        vec![
            parameter.name.to_owned(),
            spelled(&parameter.default),
            format!("{}: {}", parameter.widget, parameter.range),
        ]
    });
    let experiments = listed(model).into_iter().map(|experiment| {
        let runs = experiment
            .runs
            .map_or_else(|| experiment.problem.unwrap_or_default(), |runs| format!("{runs} runs"));
        vec![experiment.name, runs]
    });
    section("Parameters, with their defaults", parameters) + &section("Experiments", experiments)
}

/// A title, rows in columns and an empty line; or nothing if there are no rows.
fn section(title: &str, rows: impl IntoIterator<Item = Vec<String>>) -> String {
    /// One long cell should not push every row to the right.
    const WIDEST: usize = 36;
    let rows: Vec<Vec<String>> = rows.into_iter().collect();
    let width = |column: usize| {
        rows.iter().map(|row| row[column].chars().count()).filter(|&width| width <= WIDEST).max()
    };
    let Some(first) = rows.first() else { return String::new() };
    let widths: Vec<usize> = (0..first.len()).map(|column| width(column).unwrap_or(0)).collect();
    let mut text = format!("{title}:\n");
    for row in &rows {
        let line: String = row.iter().zip(&widths).map(|(cell, width)| format!("  {cell:width$}")).collect();
        let _ = writeln!(text, "{}", line.trim_end());
    }
    text + "\n"
}
