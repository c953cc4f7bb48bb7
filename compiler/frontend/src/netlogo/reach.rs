//! What code may do, counting the procedures that it can call, as far as its run must know beforehand.

use logoc_core::Effects;
use serde::{Deserialize, Serialize};

use super::Program;
use super::lower::anonymous_input;
use super::tree::{Kind, Node, Procedure};

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Reach {
    /// It may read the plots' points or the drawing, by itself or through a string that it runs.
    pub may_export: bool,
    /// Its own text, procedures aside, has a primitive that exports plots.
    pub names_plot_export: bool,
    /// An anonymous procedure that it makes may be kept in a variable, and so outlive the call.
    pub keeps_closures: bool,
}

impl Reach {
    pub fn of<'a>(program: &'a Program, roots: impl IntoIterator<Item = &'a Procedure>) -> Reach {
        let mut nodes: Vec<(&Node, bool)> =
            roots.into_iter().flat_map(|code| code.body.nodes()).map(|node| (node, true)).collect();
        let (mut reach, mut is_seen) = (Reach::default(), vec![false; program.procedures.len()]);
        while let Some((node, is_own)) = nodes.pop() {
            let mut only_called = None;
            match &node.kind {
                &Kind::Call { procedure, .. } if !std::mem::replace(&mut is_seen[procedure], true) => {
                    nodes.extend(program.procedures[procedure].body.nodes().iter().map(|node| (node, false)));
                }
                Kind::Apply(application) => {
                    let name = application.primitive.name();
                    let effects =
                        application.primitive.routine.map_or(Effects::PURE, |routine| routine.effects);
                    only_called = if name == "sort-by" {
                        application.inputs.first()
                    } else {
                        anonymous_input(application)
                    };
                    let may_run_text = matches!(name, "run" | "runresult")
                        && !only_called.is_some_and(|code| matches!(code.kind, Kind::Anonymous(_)));
                    reach.may_export |=
                        may_run_text || effects.meets(Effects::EXPORTS_PLOTS | Effects::EXPORTS_DRAWING);
                    reach.names_plot_export |= is_own && effects.meets(Effects::EXPORTS_PLOTS);
                }
                _ => {}
            }
            for child in node.children() {
                reach.keeps_closures |= matches!(child.kind, Kind::Anonymous(_))
                    && !only_called.is_some_and(|input| std::ptr::eq(input, child));
                nodes.push((child, is_own));
            }
        }
        reach
    }
}
