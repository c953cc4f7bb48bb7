//! Constant values as source text and model files spell them.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Literal {
    Number(f64),
    Boolean(bool),
    Nobody,
    Text(String),
    List(Vec<Literal>),
}
