//! BehaviorSpace's `<experiments>`, in the layouts of NetLogo 6 and 7.

use roxmltree::{Node, StringStorage};
use serde::Serialize;

use crate::model::Code;
use crate::xml::{self, XmlError};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Experiment {
    pub name: String,
    pub repetitions: u64,
    pub sequential: bool,
    pub measures_every_step: bool,
    pub step_limit: Option<u64>,
    pub pre_experiment: Code,
    pub setup: Code,
    pub go: Code,
    pub post_run: Code,
    pub post_experiment: Code,
    pub exit_condition: Code,
    pub metrics_condition: Code,
    pub metrics: Vec<Code>,
    pub value_sets: Vec<ValueSet>,
    pub sub_experiments: Vec<Vec<ValueSet>>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ValueSet {
    pub variable: String,
    pub values: Values,
    pub line: u32,
}

/// As they are written.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Values {
    /// NetLogo literals.
    Listed(Vec<String>),
    Stepped {
        first: String,
        step: String,
        last: String,
    },
}

type Result<T> = std::result::Result<T, XmlError>;

/// Reads a setup file or a model's section. Every line in the result counts as `source.line` does.
pub fn read(source: &Code) -> Result<Vec<Experiment>> {
    let text = source.text.trim_start();
    if text.is_empty() {
        return Ok(Vec::new());
    }
    let skipped = source.text[..source.text.len() - text.len()].matches('\n').count() as u32;
    let first_line = source.line.max(1) + skipped;
    let shift = |error: XmlError| XmlError { line: error.line + first_line - 1, ..error };
    let document = xml::parse(text).map_err(shift)?;
    let reader =
        Reader { first_line, newlines: text.match_indices('\n').map(|(offset, _)| offset).collect() };
    let root = document.root_element();
    if name(root) != "experiments" {
        return reader.refuse(root, format!("expected <experiments>, found <{}>", name(root)));
    }
    reader.each(root, "experiment", |node| reader.experiment(node))
}

fn name<'a>(node: Node<'a, '_>) -> &'a str {
    node.tag_name().name()
}

struct Reader {
    first_line: u32,
    newlines: Vec<usize>,
}

impl Reader {
    fn line(&self, node: Node) -> u32 {
        self.first_line + self.newlines.partition_point(|&offset| offset < node.range().start) as u32
    }

    fn refuse<T>(&self, node: Node, cause: String) -> Result<T> {
        Err(XmlError { cause, line: self.line(node) })
    }

    fn misplaced<T>(&self, node: Node) -> Result<T> {
        let parent = node.parent_element().map_or("", name);
        self.refuse(node, format!("<{parent}> cannot hold an element called <{}>", name(node)))
    }

    /// Reads the child elements, which must all be called `wanted`.
    fn each<T>(&self, parent: Node, wanted: &str, read: impl Fn(Node) -> Result<T>) -> Result<Vec<T>> {
        let children = parent.children().filter(Node::is_element);
        children.map(|node| if name(node) == wanted { read(node) } else { self.misplaced(node) }).collect()
    }

    fn experiment(&self, node: Node) -> Result<Experiment> {
        let mut experiment = Experiment {
            repetitions: 1,
            sequential: true,
            measures_every_step: true,
            ..Experiment::default()
        };
        for attribute in node.attributes() {
            let (key, value) = (attribute.name(), attribute.value());
            match key {
                "name" => experiment.name = value.to_owned(),
                "repetitions" => experiment.repetitions = self.count(node, key, value)?,
                "sequentialRunOrder" => experiment.sequential = self.flag(node, key, value)?,
                "runMetricsEveryStep" | "runMetricsEveryTick" => {
                    experiment.measures_every_step = self.flag(node, key, value)?;
                }
                "timeLimit" => experiment.step_limit = Some(self.count(node, key, value)?),
                "version" => {}
                _ => return self.refuse(node, format!("<experiment> has no attribute called {key}")),
            }
        }
        node.children().filter(Node::is_element).try_for_each(|child| self.add(&mut experiment, child))?;
        experiment.step_limit = experiment.step_limit.filter(|&steps| steps > 0);
        Ok(experiment)
    }

    fn add(&self, experiment: &mut Experiment, node: Node) -> Result<()> {
        let once = |slot: &mut Code| match slot.line {
            0 => self.code(node).map(|code| *slot = code),
            _ => self.refuse(node, format!("an experiment can have only one <{}>", name(node))),
        };
        match name(node) {
            "preExperiment" => once(&mut experiment.pre_experiment)?,
            "setup" => once(&mut experiment.setup)?,
            "go" => once(&mut experiment.go)?,
            "postRun" | "final" => once(&mut experiment.post_run)?,
            "postExperiment" => once(&mut experiment.post_experiment)?,
            "exitCondition" => once(&mut experiment.exit_condition)?,
            "runMetricsCondition" => once(&mut experiment.metrics_condition)?,
            "timeLimit" => {
                let key = if node.has_attribute("ticks") { "ticks" } else { "steps" };
                experiment.step_limit = Some(self.count(node, key, &self.required(node, key)?)?);
            }
            "metric" => experiment.metrics.push(self.code(node)?),
            "metrics" => experiment.metrics.extend(self.each(node, "metric", |node| self.code(node))?),
            "constants" => experiment.value_sets.extend(self.value_sets(node)?),
            "subExperiment" => experiment.sub_experiments.push(self.value_sets(node)?),
            "subExperiments" => {
                experiment
                    .sub_experiments
                    .extend(self.each(node, "subExperiment", |node| self.value_sets(node))?);
            }
            _ => experiment.value_sets.push(self.value_set(node)?),
        }
        Ok(())
    }

    fn value_sets(&self, parent: Node) -> Result<Vec<ValueSet>> {
        parent.children().filter(Node::is_element).map(|node| self.value_set(node)).collect()
    }

    fn value_set(&self, node: Node) -> Result<ValueSet> {
        let values = match name(node) {
            "enumeratedValueSet" => {
                Values::Listed(self.each(node, "value", |node| self.required(node, "value"))?)
            }
            "steppedValueSet" => Values::Stepped {
                first: self.required(node, "first")?,
                step: self.required(node, "step")?,
                last: self.required(node, "last")?,
            },
            _ => return self.misplaced(node),
        };
        let variable = self.required(node, "variable")?;
        if values == Values::Listed(Vec::new()) {
            return self.refuse(node, format!("{variable} has no values"));
        }
        Ok(ValueSet { variable, values, line: self.line(node) })
    }

    fn code(&self, node: Node) -> Result<Code> {
        if let Some(child) = node.first_element_child() {
            return self.misplaced(child);
        }
        let pieces = node.children().filter(Node::is_text).filter_map(|piece| piece.text_storage());
        Ok(Code { text: pieces.map(StringStorage::as_str).collect(), line: self.line(node) })
    }

    fn required(&self, node: Node, key: &str) -> Result<String> {
        match node.attribute(key) {
            Some(value) => Ok(value.to_owned()),
            None => self.refuse(node, format!("<{}> needs the attribute {key}", name(node))),
        }
    }

    fn count(&self, node: Node, key: &str, value: &str) -> Result<u64> {
        // R writes large whole numbers as 1e+05.
        match value.trim().parse::<f64>() {
            Ok(number) if number >= 0.0 && number.fract() == 0.0 => Ok(number as u64),
            _ => self.refuse(node, format!("{key} must be a whole number of 0 or more, not \"{value}\"")),
        }
    }

    fn flag(&self, node: Node, key: &str, value: &str) -> Result<bool> {
        let flag = value.trim().to_lowercase().parse();
        flag.or_else(|_| self.refuse(node, format!("{key} must be true or false, not \"{value}\"")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn experiment(text: &str) -> Result<Experiment> {
        read(&Code { text: format!("\n<experiments>{text}</experiments>"), line: 10 })
            .map(|mut all| all.remove(0))
    }

    #[test]
    fn both_layouts_read_alike() {
        let set = r#"<steppedValueSet variable="a" first="1" step="2" last="5"/>"#;
        let six = format!(
            r#"<experiment runMetricsEveryTick="false"><go></go><final>x &lt; 1</final><timeLimit ticks="7"/><metric>m</metric>{set}<subExperiment>{set}</subExperiment></experiment>"#
        );
        let seven = format!(
            r#"<experiment runMetricsEveryStep="false" timeLimit="7"><metrics><metric>m</metric></metrics><go/><postRun><![CDATA[x < 1]]></postRun><constants>{set}</constants><subExperiments><subExperiment>{set}</subExperiment></subExperiments></experiment>"#
        );
        let read = experiment(&six).unwrap();
        assert_eq!((read.step_limit, &*read.post_run.text, read.post_run.line), (Some(7), "x < 1", 11));
        assert_eq!(read, experiment(&seven).unwrap());
    }

    #[test]
    fn slips_are_refused_with_their_line() {
        for (inside, words) in [
            ("<metrik>m</metrik>", "<metrik>"),
            ("<go>a</go><go>b</go>", "only one <go>"),
            ("<timeLimit steps='-1'/>", "whole number"),
            ("<enumeratedValueSet variable='a'/>", "a has no values"),
            ("<steppedValueSet variable='a' first='1' last='2'/>", "attribute step"),
        ] {
            let error = experiment(&format!("<experiment>\n{inside}</experiment>")).unwrap_err();
            assert!(error.cause.contains(words) && error.line == 12, "{error:?}");
        }
    }
}
