//! How values of each type sit in registers, and how functions and routines take them.

use cranelift_codegen::ir::{AbiParam, Signature, Type, types};
use cranelift_codegen::isa::CallConv;
use logoc_core::abi::Passing;
use logoc_core::{Routine, Types};
use logoc_ir::{Convention, Function};

pub const WORD: Type = types::I64;

/// The register type for values of these types. Anything but a plain number or boolean is a word.
pub fn representation(types: Types) -> Type {
    match types {
        Types::NUMBER => types::F64,
        Types::BOOLEAN => types::I8,
        _ => WORD,
    }
}

pub fn passed_as(passing: Passing) -> Type {
    match passing {
        Passing::Number => types::F64,
        Passing::Boolean => types::I8,
        _ => WORD,
    }
}

fn signature(
    convention: CallConv,
    parameters: impl IntoIterator<Item = Type>,
    result: Option<Type>,
) -> Signature {
    let parameter = |register| {
        if register == types::I8 { AbiParam::new(register).uext() } else { AbiParam::new(register) }
    };
    let mut signature = Signature::new(convention);
    signature.params.extend([WORD].into_iter().chain(parameters).map(parameter));
    signature.returns.extend(result.map(AbiParam::new));
    signature
}

pub fn of_routine(routine: &Routine, platform: CallConv) -> Signature {
    let registers = routine.parameters.iter().flat_map(|parameter| {
        let extra = matches!(parameter.passing, Passing::Reusable | Passing::Rest).then_some(WORD);
        [passed_as(parameter.passing)].into_iter().chain(extra)
    });
    signature(platform, registers, routine.returning.map(passed_as))
}

pub fn uniform(platform: CallConv) -> Signature {
    signature(platform, [WORD; 3], Some(WORD))
}

pub fn of_function(function: &Function, platform: CallConv) -> Signature {
    let parameters = function.parameters.iter().map(|&parameter| representation(function.types(parameter)));
    match function.convention {
        Convention::Direct => signature(platform, parameters, function.result.map(representation)),
        Convention::Tail => signature(CallConv::Tail, parameters, Some(WORD)),
        Convention::Uniform => uniform(platform),
    }
}

/// A part takes what a uniform function was given, if it is of one, and then the frame.
pub fn of_part(function: &Function, platform: CallConv) -> Signature {
    let given = if function.convention == Convention::Uniform { 3 } else { 0 };
    signature(platform, std::iter::repeat_n(WORD, given + 1), Some(WORD))
}
