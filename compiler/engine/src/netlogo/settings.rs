//! Values that the command line gives to a model's widgets.

use logoc_formats::model::{Constraint, InputKind, Schema};
use logoc_formats::{Literal, spelling};
use logoc_lab::Cell;
use logoc_syntax::Diagnostic;
use logoc_syntax::netlogo::parse_literal;

use crate::Assignment;

/// The index of a global, and its value.
pub type Settings = Vec<(usize, Literal)>;

/// Reads and checks every `--set`.
pub fn read(assignments: &[Assignment], schema: &Schema) -> Result<Settings, Diagnostic> {
    let setting = |Assignment { name, value }: &Assignment| {
        let Some((index, setting)) =
            schema.global(name).and_then(|index| Some((index, schema.globals[index].setting.as_ref()?)))
        else {
            let error = Diagnostic::error(format!(
                "the model has no slider, switch, chooser or input box called {name}"
            ));
            let widgets = schema.globals.iter().filter(|global| global.setting.is_some());
            return Err(match schema.global(name) {
                Some(_) => error
                    .help(format!("it is an ordinary global, so set it in a step: -e 'set {name} {value}'")),
                None => error.suggest(name, widgets.map(|global| &global.name)),
            });
        };
        Ok((index, value_for(name, value, Some(&setting.constraint))?))
    };
    assignments.iter().map(setting).collect()
}

/// Reads a NetLogo literal, or a bare word where a string is wanted, and checks that the widget takes it.
pub fn value_for(name: &str, text: &str, constraint: Option<&Constraint>) -> Result<Literal, Diagnostic> {
    let literal = parse_literal(text);
    let bare = Literal::Text(text.to_owned());
    let is_allowed = |value: &Literal| constraint.is_none_or(|constraint| allows(constraint, value));
    let start = text.trim_start();
    let may_be_bare = match constraint {
        Some(Constraint::Chooser(_)) => true,
        // Code may begin with a string.
        Some(Constraint::Input(InputKind::Reporter | InputKind::Commands)) => {
            !start.starts_with('"') || spelling::string(start).is_ok()
        }
        Some(_) => !start.starts_with('"'),
        None => !start.starts_with(['[', '"']),
    };
    match literal {
        Ok(value) if is_allowed(&value) => Ok(value),
        _ if may_be_bare && is_allowed(&bare) => Ok(bare),
        Err(fault) if start.starts_with('"') => {
            let cause = fault.message.trim_end_matches('.');
            Err(Diagnostic::error(format!("cannot set {name} to {text}. {cause}."))
                .help(r#"within double quotes, write \\ for a backslash and \" for a quote"#))
        }
        _ => Err(refusal(name, text, constraint)),
    }
}

pub fn allows(constraint: &Constraint, value: &Literal) -> bool {
    match constraint {
        Constraint::Slider | Constraint::Input(InputKind::Number | InputKind::Color) => {
            matches!(value, Literal::Number(_))
        }
        Constraint::Switch => matches!(value, Literal::Boolean(_)),
        Constraint::Chooser(choices) => choices.contains(value),
        Constraint::Input(_) => matches!(value, Literal::Text(_)),
    }
}

/// In NetLogo's words, after ours.
pub fn refusal(name: &str, text: &str, constraint: Option<&Constraint>) -> Diagnostic {
    let reason = match constraint {
        None => "Expected a literal value.".to_owned(),
        Some(Constraint::Slider | Constraint::Input(InputKind::Number | InputKind::Color)) => {
            "Value must be a number.".to_owned()
        }
        Some(Constraint::Switch) => "Value must be a boolean.".to_owned(),
        Some(Constraint::Input(_)) => "Value must be a string.".to_owned(),
        Some(Constraint::Chooser(choices)) => {
            format!("Value must be one of: {}", spelled(&Literal::List(choices.clone())))
        }
    };
    Diagnostic::error(format!("cannot set {name} to {text}. {reason}"))
}

/// As it would be written in code.
pub fn spelled(value: &Literal) -> String {
    match value {
        Literal::Text(text) => {
            let mut spelled = String::new();
            spelling::write_string(&mut spelled, text);
            spelled
        }
        Literal::List(items) => format!("[{}]", items.iter().map(spelled).collect::<Vec<_>>().join(" ")),
        _ => Cell::of(value).text,
    }
}
