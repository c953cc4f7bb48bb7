//! Values as text.

use logoc_core::Value;

use crate::World;

impl World {
    pub fn display(&self, value: &Value) -> String {
        format!("{value:?}")
    }

    pub fn readable(&self, value: &Value) -> String {
        format!("{value:?}")
    }

    pub fn describe(&self, value: &Value) -> String {
        format!("the {} {value:?}", value.types())
    }
}
