//! The pieces of syntax that several formats share.

use super::document::Fault;
use crate::numbers;
use logoc_core::Value;
use logoc_world::color;
use roxmltree::Node;
use std::fmt::Write;

pub fn number(text: &str, line: usize) -> Result<f64, Fault> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| Fault::new(line, format!("\"{text}\" is not a number")))
}

/// A value of the type that a file declares for it, or of whichever fits if it declares none. Failing that, text.
pub fn typed(text: &str, kind: Option<&str>) -> Value {
    let number = || number(text, 0).ok().map(Value::from);
    let truth = || text.trim().to_lowercase().parse::<bool>().ok().map(Value::from);
    let value = match kind.map(str::to_lowercase).as_deref() {
        None => number().or_else(truth),
        Some("bool" | "boolean") => {
            truth().or_else(|| ["0", "1"].contains(&text).then(|| (text == "1").into()))
        }
        Some("byte" | "short" | "tinyint" | "int" | "integer" | "long" | "float" | "double") => number(),
        Some(_) => None,
    };
    value.unwrap_or_else(|| text.into())
}

/// As `typed`, for the formats that NetLogo reads through Gephi, where a `float` has single precision.
pub fn typed_with_singles(text: &str, kind: &str) -> Value {
    let single = text.trim().parse().ok().filter(|single: &f32| single.is_finite());
    match single {
        Some(single) if kind.eq_ignore_ascii_case("float") => f64::from(single).into(),
        _ => typed(text, Some(kind)),
    }
}

/// A list of channels, from `#rrggbb`, `r,g,b` or one packed number.
pub fn color(text: &str) -> Option<Value> {
    let packed = match text.strip_prefix('#') {
        Some(digits) => u32::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    };
    let listed =
        || text.split(',').map(|part| part.trim().parse().ok()).collect::<Option<Vec<u8>>>()?.try_into().ok();
    packed.map(color::unpack).or_else(listed).map(|channels| numbers(channels.map(f64::from)).into())
}

/// Text in double quotes, as `records` reads it.
pub fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// The lines that are not blank, each with its number and fields. Fields end at a comma, or else at spaces.
pub fn records(text: &str, by_commas: bool) -> Result<Vec<(usize, Vec<String>)>, Fault> {
    let ends_field = |character: char| {
        character == '\n' || if by_commas { character == ',' } else { character.is_whitespace() }
    };
    let (mut records, mut fields, mut line, mut rest) = (Vec::new(), Vec::new(), 1, text);
    loop {
        rest = rest.trim_start_matches([' ', '\t']);
        let quote = rest.chars().next().filter(|&mark| mark == '"' || (mark == '\'' && by_commas));
        if let Some(quote) = quote {
            let mut field = String::new();
            while let Some(inside) = rest.strip_prefix(quote) {
                let Some((part, after)) = inside.split_once(quote) else {
                    return Err(Fault::new(line, "a quote is never closed"));
                };
                field.push_str(part);
                field.extend(after.starts_with(quote).then_some(quote));
                rest = after;
            }
            line += field.matches('\n').count();
            fields.push(field);
        }
        let (bare, after) = rest.split_at(rest.find(ends_field).unwrap_or(rest.len()));
        let may_be_empty = by_commas && (after.starts_with(',') || !fields.is_empty());
        match fields.last_mut() {
            Some(field) if quote.is_some() => field.push_str(bare.trim_end()),
            _ if !bare.is_empty() || may_be_empty => fields.push(bare.trim_end().to_owned()),
            _ => {}
        }
        let mut after = after.chars();
        let separator = after.next();
        if matches!(separator, Some('\n') | None) {
            records.extend((!fields.is_empty()).then(|| (line, std::mem::take(&mut fields))));
            line += 1;
        }
        if separator.is_none() {
            return Ok(records);
        }
        rest = after.as_str();
    }
}

/// Text that is safe in XML, between tags or in an attribute.
pub fn escaped(text: &str) -> String {
    text.chars().fold(String::new(), |mut out, character| {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\t' | '\n' | '\r' => _ = write!(out, "&#{};", u32::from(character)),
            // XML cannot spell the other control characters at all.
            ..' ' | '\u{FFFE}' | '\u{FFFF}' => out.push(char::REPLACEMENT_CHARACTER),
            _ => out.push(character),
        }
        out
    })
}

pub fn xml(text: &str) -> Result<roxmltree::Document<'_>, Fault> {
    logoc_formats::xml::parse(text).map_err(|error| Fault::new(error.line as usize, error.cause))
}

/// The elements of a name anywhere inside this one, whatever their namespace.
pub fn elements<'a>(outer: Node<'a, 'a>, name: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    outer.descendants().filter(move |element| element.tag_name().name() == name)
}

pub fn fault_at(element: Node, cause: String) -> Fault {
    Fault::new(element.document().text_pos_at(element.range().start).row as usize, cause)
}

pub fn required<'a>(element: Node<'a, 'a>, attribute: &str) -> Result<&'a str, Fault> {
    element
        .attribute(attribute)
        .ok_or_else(|| fault_at(element, format!("a {} has no {attribute}", element.tag_name().name())))
}

pub fn graph_element<'a>(tree: &'a roxmltree::Document) -> Result<Node<'a, 'a>, Fault> {
    elements(tree.root(), "graph").next().ok_or_else(|| Fault::new(1, "it has no graph element"))
}
