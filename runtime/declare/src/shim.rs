//! Writes the wrapper by which generated code calls a function, and the `Routine` that describes it.

use crate::options::Options;
use proc_macro2::TokenStream;
use quote::{format_ident, quote};
use syn::ext::IdentExt;
use syn::{FnArg, GenericArgument, Ident, ItemFn, PathArguments, PathSegment, ReturnType, Type};

/// What the parameters of a function add up to.
#[derive(Default)]
struct Signature {
    raw: Vec<TokenStream>,
    arguments: Vec<TokenStream>,
    parameters: Vec<TokenStream>,
    effects: Vec<TokenStream>,
    can_fail: Vec<TokenStream>,
}

fn last_segment(written: &Type) -> Option<&PathSegment> {
    if let Type::Path(path) = written { path.path.segments.last() } else { None }
}

fn is_state(written: &Type) -> bool {
    last_segment(written).is_some_and(|segment| segment.ident == "World" || segment.ident == "Context")
}

/// The `T` of `Reusable<T>`.
fn reusable_type(written: &Type) -> Option<&GenericArgument> {
    match last_segment(written)
        .filter(|segment| segment.ident == "Reusable")
        .map(|segment| &segment.arguments)
    {
        Some(PathArguments::AngleBracketed(generics)) => generics.args.last(),
        _ => None,
    }
}

impl Signature {
    fn add(&mut self, index: usize, written: &Type) {
        let (raw, extra) = (format_ident!("raw_{index}"), format_ident!("extra_{index}"));
        let abi = quote!(::logoc_core::abi);
        if let Some(inner) = reusable_type(written) {
            self.raw.push(quote!(#raw: u64, #extra: u64));
            self.arguments.push(quote!(#abi::Reusable::from_raw(&#raw, #extra)));
            self.parameters.push(
                quote!(#abi::Parameter::input(#abi::Passing::Reusable, <#inner as #abi::Borrowed>::TYPES)),
            );
            return;
        }
        let Type::Reference(reference) = written else {
            let input = quote!(<#written as #abi::Input>);
            self.raw.push(quote!(#raw: #input::Raw));
            self.arguments.push(quote!(#input::from_raw(#raw)));
            self.parameters.push(quote!(#input::PARAMETER));
            return;
        };
        let inner = &*reference.elem;
        if reference.mutability.is_some() || is_state(inner) {
            let effects = if reference.mutability.is_some() { quote!(EVERYTHING) } else { quote!(READS) };
            self.arguments.push(quote!(#abi::state::<#inner>(raw_context)));
            self.effects.push(quote!(::logoc_core::Effects::#effects));
        } else if let Type::Slice(_) = inner {
            self.raw.push(quote!(#raw: *const ::logoc_core::Value, #extra: usize));
            self.arguments.push(quote!(::std::slice::from_raw_parts(#raw, #extra)));
            self.parameters.push(quote!(#abi::Parameter::REST));
        } else {
            let borrowed = quote!(<#inner as #abi::Borrowed>);
            self.raw.push(quote!(#raw: u64));
            self.arguments.push(quote!(#borrowed::from_raw(&#raw)?));
            self.parameters.push(quote!(#abi::Parameter::input(#abi::Passing::Borrowed, #borrowed::TYPES)));
            self.effects.push(quote!(#borrowed::EFFECTS));
            self.can_fail.push(quote!(#borrowed::CAN_FAIL));
        }
    }
}

pub fn static_name(function: &ItemFn) -> Ident {
    let name = &function.sig.ident;
    Ident::new(&name.unraw().to_string().to_uppercase(), name.span())
}

fn output(function: &ItemFn) -> TokenStream {
    match &function.sig.output {
        ReturnType::Default => quote!(<() as ::logoc_core::abi::Output>),
        ReturnType::Type(_, written) => quote!(<#written as ::logoc_core::abi::Output>),
    }
}

pub fn result_types(function: &ItemFn) -> TokenStream {
    let output = output(function);
    quote!(#output::TYPES)
}

pub fn routine(function: &ItemFn, options: &Options) -> TokenStream {
    let mut signature = Signature::default();
    for (index, input) in function.sig.inputs.iter().enumerate() {
        if let FnArg::Typed(input) = input {
            signature.add(index, &input.ty);
        }
    }
    let Signature { raw, arguments, parameters, effects, can_fail } = signature;
    let (name, declared, output) = (&function.sig.ident, static_name(function), output(function));
    let symbol = format!("::{}", name.unraw());
    let result = match &options.result {
        Some(types) => quote!(if #types.is_empty() { #output::TYPES } else { #types }),
        None => result_types(function),
    };
    let relation = options.relation.as_ref().map_or_else(|| quote!(Fixed), |relation| quote!(#relation));
    let range = options.range.as_ref().map_or_else(|| quote!(Any), |range| quote!(#range));
    let Options { fresh, unordered, finds_turtles, .. } = options;
    let effects = options.effects.clone().unwrap_or_else(|| {
        quote! {
            (if #output::PASSING.is_none() && !#output::DIVERGES {
                ::logoc_core::Effects::WRITES_STATE
            } else {
                ::logoc_core::Effects::PURE
            })
            #(.or(#effects))*
        }
    });
    let shim = |shim: TokenStream| {
        quote! {
            #[allow(clippy::too_many_arguments, clippy::redundant_closure_call, unused_unsafe)]
            unsafe extern "C-unwind" fn #shim(raw_context: *mut ::logoc_core::Context, #(#raw),*) -> #output::Raw {
                // SAFETY: generated code passes what this routine's parameters describe.
                unsafe {
                    let outcome = (|| ::logoc_core::abi::Output::into_raw(#name(#(#arguments),*)))();
                    ::logoc_core::abi::finish(raw_context, outcome)
                }
            }
        }
    };
    let (portable, wide) = (shim(quote!(generated_shim)), shim(quote!(wide_shim)));
    let (inline, address) = if options.wide {
        let address = quote! {
            |width| {
                #[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
                #wide
                match width {
                    ::logoc_core::vector::Width::Portable => generated_shim as *const u8,
                    _ => wide_shim as *const u8,
                }
            }
        };
        (quote!(#[inline(always)]), address)
    } else {
        (quote!(), quote!(|_| generated_shim as *const u8))
    };
    quote! {
        #inline
        #function

        #[allow(unused_parens)]
        pub static #declared: ::logoc_core::Routine = {
            #portable

            #[::logoc_core::linkme::distributed_slice(::logoc_core::declaration::ROUTINES)]
            #[linkme(crate = ::logoc_core::linkme)]
            static ROUTINE_DECLARATION: &'static ::logoc_core::Routine = &#declared;

            ::logoc_core::Routine {
                symbol: concat!(module_path!(), #symbol),
                parameters: &[#(#parameters),*],
                returning: #output::PASSING,
                result: #result,
                relation: ::logoc_core::declaration::Relation::#relation,
                effects: #effects,
                can_fail: #output::CAN_FAIL #(|| #can_fail)*,
                diverges: #output::DIVERGES,
                range: ::logoc_core::declaration::Range::#range,
                fresh: #fresh,
                unordered: #unordered,
                finds_turtles: #finds_turtles,
                address: #address,
            }
        };
    }
}
