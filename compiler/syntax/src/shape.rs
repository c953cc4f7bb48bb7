//! A text's shape: what is left when its literals are taken out. Texts of one shape share their compiled code.

use std::ops::Range;

use logoc_formats::Literal;

/// `set x 5 print "a"` has the key `set x <number> print <text>`, and the literals 5 and `"a"`.
///
/// NetLogo and HOC key by the text. Logo cannot be parsed without its workspace, so its key is the parsed tree.
#[derive(Clone, Debug, PartialEq)]
pub struct Shape<Key = String, Item = Literal> {
    pub key: Key,
    /// They are passed to the code as arguments, in this order.
    pub literals: Vec<Item>,
    /// Where each stood in the text, if the key is a text.
    pub holes: Vec<Range<usize>>,
}

impl Shape {
    /// The literals must be in the order of their places, and not overlap.
    pub fn without(text: &str, literals: impl IntoIterator<Item = (Range<usize>, Literal)>) -> Shape {
        let (holes, literals): (Vec<_>, Vec<_>) = literals.into_iter().unzip();
        let (mut key, mut copied) = (String::with_capacity(text.len()), 0);
        // A zero byte marks a hole, so one in the text itself is doubled.
        let copy = |key: &mut String, piece: &str| key.push_str(&piece.replace('\0', "\0\0"));
        for (hole, literal) in holes.iter().zip(&literals) {
            copy(&mut key, &text[copied..hole.start]);
            key.push_str(match literal {
                Literal::Text(_) => "\0text",
                Literal::List(_) => "\0list",
                _ => "\0number",
            });
            copied = hole.end;
        }
        copy(&mut key, &text[copied..]);
        Shape { key, literals, holes }
    }

    /// The place in this text that answers to `offset` in another of the same shape, whose holes are `theirs`.
    pub fn translate(&self, offset: usize, theirs: &[Range<usize>]) -> usize {
        match theirs.partition_point(|hole| hole.end <= offset).checked_sub(1) {
            Some(last) => offset - theirs[last].end + self.holes[last].end,
            None => offset,
        }
    }
}
