//! Primitives that take any number of inputs, applied to a list, where no code could be compiled for each length.

use logoc_core::{Outcome, Primitive, Value, routine};

use super::effects::OWN;
use super::machine::{Machine, workspace};
use super::value::{to_list, to_word};
use super::{arithmetic, data, errors, text};

type Implementation = fn(&mut Machine, &[Value]) -> Outcome<Value>;

pub fn implementation(primitive: &Primitive) -> Option<Implementation> {
    Some(match primitive.name() {
        "sum" => |_, inputs| arithmetic::sum(inputs).map(Value::from),
        "product" => |_, inputs| arithmetic::product(inputs).map(Value::from),
        "word" => |_, inputs| data::word(inputs),
        "list" => |_, inputs| Ok(data::list(inputs).into()),
        "sentence" => |_, inputs| data::sentence(inputs).map(Value::from),
        "print" => |machine, inputs| text::print(machine, inputs).map(|()| Value::UNSET),
        "show" => |machine, inputs| text::show(machine, inputs).map(|()| Value::UNSET),
        "type" => |machine, inputs| text::r#type(machine, inputs).map(|()| Value::UNSET),
        _ => return None,
    })
}

#[routine(effects = (OWN), result = ANY | UNSET)]
fn apply_variadic(machine: &mut Machine, name: &Value, inputs: &Value) -> Outcome<Value> {
    let apply = workspace::primitive(&to_word(name)?).and_then(implementation);
    apply.ok_or_else(|| errors::dislike(name))?(machine, to_list(inputs)?)
}
