//! What an optimised module assumes of its variables and functions, which code compiled later must not break.

use std::collections::BTreeMap;

use logoc_core::Types;
use logoc_ir::{Builder, Convention, Finiteness, Function, FunctionId, Linkage, Module, Variable};
use serde::{Deserialize, Serialize};

use super::intrinsics;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Interface {
    open: bool,
    /// Later code may enter its functions before any of its roots has run.
    pub(super) needs_occupants: bool,
    variables: Vec<Contents>,
    functions: BTreeMap<String, Signature>,
}

/// What a variable, a parameter or a result can hold.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Contents {
    types: Types,
    is_finite: bool,
}

impl Contents {
    fn of(variable: &Variable) -> Contents {
        Contents { types: variable.types, is_finite: variable.bound.is_finite() }
    }

    fn within(self, other: Contents) -> bool {
        self.types.within(other.types) && (self.is_finite || !other.is_finite)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Signature {
    parameters: Vec<Contents>,
    result: Contents,
}

impl Signature {
    fn of(function: &Function) -> Signature {
        let parameter = |(index, &value)| Contents {
            types: function.types(value),
            is_finite: function.finite.parameters.get(index) == Some(&true),
        };
        Signature {
            parameters: function.parameters.iter().enumerate().map(parameter).collect(),
            result: Contents {
                types: function.result.unwrap_or_default(),
                is_finite: function.finite.result,
            },
        }
    }

    fn finiteness(&self) -> Finiteness {
        let parameters = self.parameters.iter().map(|parameter| parameter.is_finite).collect();
        Finiteness { parameters, result: self.result.is_finite }
    }

    pub(super) fn import(&self, builder: &mut Builder, name: String) -> FunctionId {
        let parameters: Vec<_> = self.parameters.iter().map(|parameter| parameter.types).collect();
        let id = builder.declare(
            name,
            Convention::Direct,
            Linkage::Imported,
            &parameters,
            Some(self.result.types),
        );
        builder.module[id].finite = self.finiteness();
        id
    }
}

impl Interface {
    pub fn of(module: &Module) -> Interface {
        let callable = module
            .functions
            .iter()
            .filter(|function| function.has_body() && function.convention == Convention::Direct);
        Interface {
            open: module.open,
            needs_occupants: intrinsics::asks_for_occupants(module),
            variables: module.variables.iter().map(Contents::of).collect(),
            functions: callable.map(|function| (function.name.clone(), Signature::of(function))).collect(),
        }
    }

    /// Whether the module assumes nothing, so that any code may be loaded beside it.
    pub fn is_open(&self) -> bool {
        self.open
    }

    /// For a module that is to take this one's place in a world that is under way.
    pub fn without_functions(&self) -> Interface {
        Interface { functions: BTreeMap::new(), variables: self.variables.clone(), ..*self }
    }

    /// Whether a later module, once optimised, stores and passes only what the resident code expects.
    pub fn admits(&self, later: &Module) -> bool {
        let mut imports = later.functions.iter().filter(|function| function.linkage == Linkage::Imported);
        (self.open || !later.open)
            && later.variables.iter().zip(&self.variables).all(|(own, &held)| Contents::of(own).within(held))
            && imports.all(|import| import.finite == self.functions[&import.name].finiteness())
    }

    /// Tells a later module what the resident code may leave in the variables.
    pub(super) fn impose_on(&self, later: &mut Module) {
        later.open = self.open;
        for (variable, held) in later.variables.iter_mut().zip(&self.variables) {
            variable.given = held.types;
            if !held.is_finite {
                variable.bound = f64::INFINITY;
            }
        }
    }

    /// The resident function of this name, unless it was specialised to callers that give other types.
    pub(super) fn function(&self, name: &str, given: &[Types]) -> Option<&Signature> {
        let takes = |(given, taken): (&Types, &Contents)| given.within(taken.types);
        self.functions.get(name).filter(|signature| given.iter().zip(&signature.parameters).all(takes))
    }
}
