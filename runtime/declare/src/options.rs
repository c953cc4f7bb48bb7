//! Reads the names and options of a declaration, and writes its `Primitive`.

use crate::shim;
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{Parse, ParseStream};
use syn::{Attribute, BinOp, Expr, ExprLit, Ident, ItemFn, Lit, LitStr, Result, Token};

#[derive(Default)]
pub struct Options {
    names: Vec<LitStr>,
    pub effects: Option<TokenStream>,
    pub result: Option<TokenStream>,
    pub relation: Option<Expr>,
    pub range: Option<Expr>,
    pub wide: bool,
    pub fresh: bool,
    pub unordered: bool,
    pub finds_turtles: bool,
    /// Further fields of the `Primitive`.
    fields: Vec<TokenStream>,
}

pub struct Forms(pub Vec<(Vec<Attribute>, Options)>);

/// Turns `A | B` into a constant expression of the given set type.
fn flags(set: &TokenStream, expression: &Expr) -> TokenStream {
    match expression {
        Expr::Binary(both) if matches!(both.op, BinOp::BitOr(_)) => {
            let (left, right) = (flags(set, &both.left), flags(set, &both.right));
            quote!(#left.or(#right))
        }
        Expr::Path(name) if name.path.get_ident().is_some() => quote!(::logoc_core::#set::#name),
        other => quote!(#other),
    }
}

fn truth(expression: &Expr) -> Result<bool> {
    match expression {
        Expr::Lit(ExprLit { lit: Lit::Bool(truth), .. }) => Ok(truth.value),
        other => Err(syn::Error::new_spanned(other, "expected `true` or `false`")),
    }
}

impl Options {
    fn set(&mut self, key: &Ident, value: Expr) -> Result<()> {
        let types = |expression| flags(&quote!(Types), expression);
        let kinds = quote!(Some(::logoc_core::AgentKinds::parse(#value)));
        match (key.to_string().as_str(), &value) {
            ("effects", _) => self.effects = Some(flags(&quote!(Effects), &value)),
            ("result", _) => self.result = Some(types(&value)),
            ("relation", _) => self.relation = Some(value),
            ("range", _) => self.range = Some(value),
            ("wide", _) => self.wide = truth(&value)?,
            ("fresh", _) => self.fresh = truth(&value)?,
            ("unordered", _) => self.unordered = truth(&value)?,
            ("finds_turtles", _) => self.finds_turtles = truth(&value)?,
            ("ends_turn", _) => self.fields.push(quote!(declared_ends_turn: Some(#value))),
            ("inputs", Expr::Array(inputs)) => {
                let inputs = inputs.elems.iter().map(types);
                self.fields.push(quote!(declared_inputs: Some(&[#(#inputs),*])));
            }
            ("prechecks" | "evaluated_first" | "checked_last", _) => self.fields.push(quote!(#key: &#value)),
            ("settles_all_but", _) => {
                let types = types(&value);
                self.fields.push(quote!(#key: Some(#types)));
            }
            ("agents", _) => self.fields.push(quote!(declared_agents: #kinds)),
            ("block_agents", _) => self.fields.push(quote!(block_agents: #kinds)),
            ("block", _) => self.fields.push(quote!(block: ::logoc_core::declaration::Block::#value)),
            ("right_associative" | "checks_inputs", _) => self.fields.push(quote!(#key: #value)),
            ("infix" | "precedence" | "default_inputs" | "minimum_inputs", _) => {
                self.fields.push(quote!(#key: Some(#value)));
            }
            _ => return Err(syn::Error::new(key.span(), "unknown option")),
        }
        Ok(())
    }

    pub fn primitive(&self, attributes: &[Attribute], function: Option<&ItemFn>) -> TokenStream {
        let Options { names, fields, .. } = self;
        let help = help(attributes);
        if names.is_empty() || help.is_none() {
            return quote!(compile_error!("a primitive needs a name, and a doc comment as its help"););
        }
        let routine = function.map(shim::static_name).into_iter();
        let result = self.result.clone().or_else(|| function.map(shim::result_types)).into_iter();
        quote! {
            const _: () = {
                #[::logoc_core::linkme::distributed_slice(::logoc_core::declaration::PRIMITIVES)]
                #[linkme(crate = ::logoc_core::linkme)]
                static PRIMITIVE_DECLARATION: ::logoc_core::Primitive = ::logoc_core::Primitive {
                    names: &[#(#names),*],
                    category: &CATEGORY,
                    help: #help,
                    #(routine: Some(&#routine),)*
                    #(result: #result,)*
                    #(#fields,)*
                    ..::logoc_core::Primitive::DEFAULT
                };
            };
        }
    }
}

/// The first paragraph of the doc comment, or the macro call that makes it.
fn help(attributes: &[Attribute]) -> Option<TokenStream> {
    let docs = attributes.iter().filter(|attribute| attribute.path().is_ident("doc"));
    let mut lines = Vec::new();
    for doc in docs {
        match &doc.meta.require_name_value().ok()?.value {
            Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => lines.push(text.value().trim().to_owned()),
            computed => return Some(quote!(#computed)),
        }
    }
    let paragraph = lines.split(String::is_empty).next()?.join(" ");
    (!paragraph.is_empty()).then(|| quote!(#paragraph))
}

impl Parse for Options {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut options = Options::default();
        while !input.is_empty() && !input.peek(Token![;]) {
            if input.peek(LitStr) {
                options.names.push(input.parse()?);
            } else {
                let key = input.parse()?;
                input.parse::<Token![=]>()?;
                options.set(&key, input.parse()?)?;
            }
            input.parse::<Option<Token![,]>>()?;
        }
        Ok(options)
    }
}

impl Parse for Forms {
    fn parse(input: ParseStream) -> Result<Self> {
        let mut forms = Vec::new();
        while !input.is_empty() {
            forms.push((input.call(Attribute::parse_outer)?, input.parse()?));
            input.parse::<Token![;]>()?;
        }
        Ok(Forms(forms))
    }
}
