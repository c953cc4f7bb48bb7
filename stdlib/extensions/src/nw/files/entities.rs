//! The entities by which GML, which is plain ASCII, spells other characters: `&#233;`, `&#xE9;` or `&eacute;`.

use std::fmt::Write;

/// The names of the characters of ISO 8859-1, from U+00A0.
const LATIN: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn \
    sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave \
    Aacute Acirc Atilde Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc \
    Iuml ETH Ntilde Ograve Oacute Ocirc Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute \
    THORN szlig agrave aacute acirc atilde auml aring aelig ccedil egrave eacute ecirc euml \
    igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash ugrave \
    uacute ucirc uuml yacute thorn yuml";

/// No entity is longer, in bytes.
const LONGEST: usize = 12;

fn character(entity: &str) -> Option<char> {
    char::from_u32(match entity {
        "quot" => '"'.into(),
        "amp" => '&'.into(),
        "apos" => '\''.into(),
        "lt" => '<'.into(),
        "gt" => '>'.into(),
        _ if let Some(digits) = entity.strip_prefix("#x").or(entity.strip_prefix("#X")) => {
            u32::from_str_radix(digits, 16).ok()?
        }
        _ if let Some(digits) = entity.strip_prefix('#') => digits.parse().ok()?,
        _ => 0xA0 + LATIN.split(' ').position(|name| name == entity)? as u32,
    })
}

/// An ampersand that begins no entity stands for itself.
pub fn decoded(text: &str) -> String {
    let mut parts = text.split('&');
    let mut out = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let entity = part.split_once(';').filter(|(entity, _)| entity.len() <= LONGEST);
        let (first, rest) =
            entity.and_then(|(entity, rest)| Some((character(entity)?, rest))).unwrap_or(('&', part));
        out.push(first);
        out.push_str(rest);
    }
    out
}

pub fn encoded(text: &str) -> String {
    text.chars().fold(String::new(), |mut out, character| {
        match character {
            '&' => out.push_str("&amp;"),
            '"' => out.push_str("&quot;"),
            ' '..='~' => out.push(character),
            _ => _ = write!(out, "&#{};", u32::from(character)),
        }
        out
    })
}
