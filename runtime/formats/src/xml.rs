//! XML from users' files, within limits.

use roxmltree::{Document, ParsingOptions};

use crate::limits::XML_DEPTH;

/// Why a document was refused, and the line of the text on which that showed, from 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct XmlError {
    pub cause: String,
    pub line: u32,
}

/// Parses a document. It may name a document type, as NetLogo's setup files do, which is never fetched. It may
/// not declare entities, which can multiply a small file into a huge one.
pub fn parse(text: &str) -> Result<Document<'_>, XmlError> {
    if let Some((cause, offset)) = breach(text) {
        return Err(XmlError { cause, line: text[..offset].matches('\n').count() as u32 + 1 });
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    Document::parse_with_options(text, options).map_err(|error| match error {
        roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream => {
            XmlError { cause: "it is cut off".to_owned(), line: text.lines().count().max(1) as u32 }
        }
        _ => XmlError { cause: error.to_string(), line: error.pos().row },
    })
}

/// The first place that goes past a limit. The parser recurses once a level, so this must come first.
fn breach(text: &str) -> Option<(String, usize)> {
    let (mut depth, mut offset) = (0_usize, 0);
    loop {
        offset += text[offset..].find('<')?;
        let rest = &text[offset..];
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((start, end)) = opaque.into_iter().find(|(start, _)| rest.starts_with(start)) {
            offset += start.len() + rest[start.len()..].find(end)?;
            continue;
        }
        let tag = &rest[..tag_end(rest)?];
        if tag.starts_with("<!") {
            if !tag.starts_with("<!DOCTYPE") || tag.contains('[') {
                return Some(("it declares entities or other markup of its own".to_owned(), offset));
            }
        } else if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if depth == XML_DEPTH {
            return Some((format!("its elements are nested more than {XML_DEPTH} deep"), offset));
        } else if !tag.ends_with('/') {
            depth += 1;
        }
        offset += tag.len();
    }
}

/// The offset of the first `>` outside quotes.
fn tag_end(tag: &str) -> Option<usize> {
    let mut quote = None;
    tag.bytes().position(|byte| {
        match quote {
            None if byte == b'"' || byte == b'\'' => quote = Some(byte),
            Some(open) if byte == open => quote = None,
            _ => {}
        }
        byte == b'>' && quote.is_none()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_is_limited() {
        let nested = |depth: usize| "<a b='/>'><!-- </a> -->".repeat(depth) + &"</a>".repeat(depth);
        assert!(parse(&nested(XML_DEPTH)).is_ok());
        assert!(parse(&nested(XML_DEPTH + 1)).unwrap_err().cause.contains("nested more than"));
    }

    #[test]
    fn a_document_type_may_be_named_but_not_defined() {
        assert!(parse("<!DOCTYPE experiments SYSTEM \"behaviorspace.dtd\">\n<experiments/>").is_ok());
        let error = parse("\n<!DOCTYPE a [<!ENTITY b \"c\">]><a>&b;</a>").unwrap_err();
        assert_eq!((error.cause.contains("entities"), error.line), (true, 2));
    }
}
