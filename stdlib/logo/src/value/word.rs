//! Words. One of up to six ASCII characters lives in the value itself. A longer one is a window on a buffer,
//! like a list, so that taking characters off an end or adding them at the back does not copy the rest.

use std::borrow::Cow;
use std::cell::UnsafeCell;
use std::ops::Range;

use logoc_core::containers::Key;
use logoc_core::limits::TEXT_BYTES;
use logoc_core::number::printf;
use logoc_core::value::{Handle, tag};
use logoc_core::{Copier, Object, Outcome, Shared, Types, Value};
use logoc_formats::logo::spelling;

use crate::errors::too_large;

const SHORT_BYTES: usize = 6;
/// A part this small is copied, so that it does not keep a large buffer alive.
const COPIED_BYTES: usize = 16;
const SIGNIFICANT_DIGITS: usize = 15;

// A short word's bytes are read where they lie in the value, so the lowest must come first.
const _: () = assert!(1_u16.to_ne_bytes()[0] == 1);

/// The bytes of a short word fill the payload from the bottom, and the rest of it is all ones.
#[derive(Clone)]
#[repr(transparent)]
pub struct Word(Value);

struct Long {
    start: *const u8,
    length: usize,
    is_ascii: bool,
    storage: Storage,
}

enum Storage {
    /// It only grows, and never past its capacity, so windows on it stay valid.
    Own(UnsafeCell<Vec<u8>>),
    /// The word that owns the buffer.
    Lent(Word),
}

impl Storage {
    fn base(&self) -> *const u8 {
        match self {
            // SAFETY: nothing is adding to the buffer.
            Storage::Own(buffer) => unsafe { &*buffer.get() }.as_ptr(),
            Storage::Lent(owner) => owner.as_ptr(),
        }
    }
}

impl Object for Long {
    /// A window stays one, since many on one buffer could take far more memory apart.
    fn copy(&self, copier: &mut Copier) -> Outcome<Long> {
        let storage = match &self.storage {
            // SAFETY: nothing is adding to the buffer.
            Storage::Own(buffer) => Storage::Own(unsafe { &*buffer.get() }.clone().into()),
            Storage::Lent(owner) => Storage::Lent(copier.handle(owner)?),
        };
        let offset = self.start.addr() - self.storage.base().addr();
        Ok(Long { start: storage.base().wrapping_add(offset), storage, ..*self })
    }
}

// SAFETY: a word is transparent over a value, and accepts only its two representations.
unsafe impl Handle for Word {
    const TYPES: Types = Types::SHORT_WORD.or(Types::OBJECT);

    #[inline(always)]
    fn accepts(value: &Value) -> bool {
        is_short(value) || value.as_object::<Long>().is_some()
    }
}

#[inline(always)]
fn is_short(value: &Value) -> bool {
    (tag::FIRST_SHORT_WORD..=tag::SPECIAL | tag::PAYLOAD).contains(&value.bits())
}

/// Meaningless unless the value is a short word.
#[inline(always)]
fn short_length(value: &Value) -> usize {
    SHORT_BYTES - (value.bits() << 16).leading_ones() as usize / 8
}

impl From<Word> for Value {
    #[inline(always)]
    fn from(word: Word) -> Value {
        word.0
    }
}

impl Word {
    /// From `length` bytes at the bottom of `bits`, which are ASCII and not zero.
    #[inline(always)]
    fn short(bits: u64, length: usize) -> Word {
        let padding = u64::MAX << (8 * length);
        // SAFETY: the second byte is not zero, so the payload is a short word's.
        Word(unsafe { Value::from_bits(tag::SPECIAL | (bits | padding) & tag::PAYLOAD) })
    }

    #[inline]
    pub fn new(text: &str) -> Word {
        if text.len() <= SHORT_BYTES && text.bytes().all(|byte| matches!(byte, 1..=0x7F)) {
            return Word::short(
                text.bytes().rev().fold(0, |bits, byte| bits << 8 | u64::from(byte)),
                text.len(),
            );
        }
        Word::owning(text.as_bytes().to_vec(), text.is_ascii())
    }

    fn owning(bytes: Vec<u8>, is_ascii: bool) -> Word {
        let (start, length) = (bytes.as_ptr(), bytes.len());
        Word(Shared::new(Long { start, length, is_ascii, storage: Storage::Own(bytes.into()) }).into())
    }

    /// As `new`, for text that a program can make as long as it likes.
    pub fn checked(text: &str) -> Outcome<Word> {
        allow_bytes(text.len()).map(|()| Word::new(text))
    }

    #[inline]
    pub fn of_number(number: f64) -> Word {
        let mut left = number as u32;
        if f64::from(left) != number || left >= 10_u32.pow(SHORT_BYTES as u32) {
            return Word::of_other_number(number);
        }
        let (mut bits, mut length) = (0, 0);
        while left > 0 || length == 0 {
            (bits, length, left) =
                (bits << 8 | u64::from(left % 10 + u32::from(b'0')), length + 1, left / 10);
        }
        Word::short(bits, length)
    }

    #[inline(never)]
    fn of_other_number(number: f64) -> Word {
        Word::new(&printf::general(number, SIGNIFICANT_DIGITS))
    }

    #[inline(always)]
    fn long(&self) -> Option<&Long> {
        // SAFETY: a word that is not short is a `Shared<Long>`, which is transparent over a value too.
        (!is_short(&self.0)).then(|| unsafe { &**std::ptr::from_ref(self).cast::<Shared<Long>>() })
    }

    #[inline(always)]
    fn is_ascii(&self) -> bool {
        self.long().is_none_or(|long| long.is_ascii)
    }

    pub fn as_value(&self) -> &Value {
        &self.0
    }

    /// The first character and the rest, if the value is a short word that has one.
    #[inline(always)]
    pub fn split_short(value: &Value) -> Option<(Word, Word)> {
        let bits = value.bits();
        (is_short(value) && bits as u8 != u8::MAX)
            .then(|| (Word::short(bits, 1), Word::short(bits >> 8, SHORT_BYTES - 1)))
    }

    /// The two values as one short word, if they are short words that fit in one.
    #[inline(always)]
    pub fn join_short(one: &Value, other: &Value) -> Option<Word> {
        let (length, total) = (short_length(one), short_length(one) + short_length(other));
        let joined =
            || Word::short(one.bits() & !(u64::MAX << (8 * length)) | other.bits() << (8 * length), total);
        (is_short(one) && is_short(other) && total <= SHORT_BYTES).then(joined)
    }

    /// `Key::word`, if the value is a short word.
    #[inline(always)]
    pub fn short_key(value: &Value) -> Option<Key> {
        let bytes = (value.bits() | !tag::PAYLOAD).to_le_bytes();
        is_short(value).then(|| Key::Short(u64::from_le_bytes(bytes.map(|byte| byte.to_ascii_lowercase()))))
    }

    /// As it prints.
    #[inline]
    pub fn plain(&self) -> Cow<'_, str> {
        if self.is_ascii() { Cow::Borrowed(self) } else { spelling::plain_text(self) }
    }

    /// Whether the two differ in nothing but letter case and bars.
    #[inline]
    pub fn has_letters_of(&self, other: &Word) -> bool {
        if self.is_ascii() && other.is_ascii() {
            self.eq_ignore_ascii_case(other)
        } else {
            spelling::key(self) == spelling::key(other)
        }
    }

    /// In characters.
    #[inline]
    pub fn count(&self) -> usize {
        if self.is_ascii() { self.len() } else { self.chars().count() }
    }

    /// The character at a position, counted from 0.
    #[inline]
    pub fn character(&self, index: usize) -> Option<Word> {
        if self.is_ascii() {
            return (index < self.len()).then(|| self.part(index..index + 1));
        }
        self.chars().nth(index).map(Word::of_character)
    }

    pub fn of_character(character: char) -> Word {
        Word::new(character.encode_utf8(&mut [0; 4]))
    }

    pub fn characters(&self) -> impl DoubleEndedIterator<Item = Value> {
        self.chars().map(|character| Word::of_character(character).into())
    }

    /// Where the first character ends, and where the last begins, unless the word is empty.
    #[inline(always)]
    pub fn inner_bounds(&self) -> Option<(usize, usize)> {
        let last = self.len().checked_sub(1)?;
        Some(if self.is_ascii() {
            (1, last)
        } else {
            (self.ceil_char_boundary(1), self.floor_char_boundary(last))
        })
    }

    /// The bytes in `range`, which must hold whole characters.
    #[inline(always)]
    pub fn part(&self, range: Range<usize>) -> Word {
        match self.long() {
            None => Word::short(self.0.bits() >> (8 * range.start), range.len()),
            Some(long) => self.long_part(long, &self[range]),
        }
    }

    fn long_part(&self, long: &Long, part: &str) -> Word {
        if part.len() <= COPIED_BYTES {
            Word::new(part)
        } else {
            self.window(part.as_ptr(), part.len(), long.is_ascii)
        }
    }

    fn owner(&self) -> &Word {
        if let Some(Long { storage: Storage::Lent(owner), .. }) = self.long() { owner } else { self }
    }

    fn window(&self, start: *const u8, length: usize, is_ascii: bool) -> Word {
        Word(
            Shared::new(Long { start, length, is_ascii, storage: Storage::Lent(self.owner().clone()) })
                .into(),
        )
    }

    /// This word followed by another.
    #[inline(always)]
    pub fn joined(&self, more: &Word) -> Outcome<Word> {
        Word::join_short(&self.0, &more.0).map_or_else(|| self.joined_long(more), Ok)
    }

    fn joined_long(&self, more: &Word) -> Outcome<Word> {
        let (length, is_ascii) = (self.len() + more.len(), self.is_ascii() && more.is_ascii());
        allow_bytes(length)?;
        let owner = self.owner();
        if let Some(Long { storage: Storage::Own(buffer), .. }) =
            owner.long().filter(|_| owner.0.is_counted())
        {
            // SAFETY: a counted word belongs to this thread, and nothing else holds a reference to the `Vec` itself.
            let buffer = unsafe { &mut *buffer.get() };
            let (used, end) = (buffer.len(), buffer.as_mut_ptr().wrapping_add(buffer.len()));
            if self.as_bytes().as_ptr_range().end == end && more.len() <= buffer.capacity() - used {
                // SAFETY: the bytes go into spare room, which no window shows.
                unsafe {
                    end.copy_from_nonoverlapping(more.as_ptr(), more.len());
                    buffer.set_len(used + more.len());
                }
                return Ok(self.window(end.wrapping_sub(self.len()), length, is_ascii));
            }
        }
        let mut bytes = Vec::with_capacity(length + self.len() / 2);
        bytes.extend_from_slice(self.as_bytes());
        bytes.extend_from_slice(more.as_bytes());
        Ok(Word::owning(bytes, is_ascii))
    }
}

pub fn allow_bytes(length: usize) -> Outcome {
    if length <= TEXT_BYTES {
        Ok(())
    } else {
        Err(too_large("a word or a line of text", TEXT_BYTES, "bytes"))
    }
}

impl std::ops::Deref for Word {
    type Target = str;

    #[inline(always)]
    fn deref(&self) -> &str {
        let (start, length) = match self.long() {
            Some(long) => (long.start, long.length),
            None => (std::ptr::from_ref(self).cast(), short_length(&self.0)),
        };
        // SAFETY: the bytes are whole characters, and lie in this value or in a buffer that it keeps alive.
        unsafe { str::from_utf8_unchecked(std::slice::from_raw_parts(start, length)) }
    }
}

#[cfg(test)]
mod tests {
    use logoc_core::Generator;

    use super::*;

    #[test]
    fn no_operation_changes_a_word_that_is_still_held() {
        let mut random = Generator::new(1);
        let mut held: Vec<(Word, String)> = Vec::new();
        for step in 0..20_000 {
            let fresh = ["", "A", "é", "\0", "123456", "seventeen letters"][random.below(6)];
            held.push((Word::new(fresh), fresh.to_owned()));
            let [(word, text), (other, more)] = [(); 2].map(|()| &held[random.below(held.len())]);
            let next = match (random.below(4), word.inner_bounds()) {
                (0, Some((second, _))) => (word.part(second..word.len()), text[second..].to_owned()),
                (1, Some((_, last))) => (word.part(0..last), text[..last].to_owned()),
                _ => (word.joined(other).unwrap(), format!("{text}{more}")),
            };
            held.push(next);
            while held.len() > 8 {
                held.swap_remove(random.below(held.len()));
            }
            for (word, text) in &held {
                assert_eq!((&**word, word.count()), (&**text, text.chars().count()), "step {step}");
                assert!(Word::short_key(&word.0).is_none_or(|key| key == Key::word(text)), "{text}");
                let parts = Word::split_short(&word.0);
                assert!(parts.is_none_or(|(first, rest)| (&*first, &*rest) == text.split_at(1)), "{text}");
            }
        }
    }

    #[test]
    fn numbers_are_spelled_with_fifteen_digits() {
        let spelled =
            [0.0, -0.0, 7.0, 999_999.0, 1e6, -1.0, 1.0 / 3.0, 1e15].map(|it| Word::of_number(it).to_owned());
        let expected = ["0", "0", "7", "999999", "1000000", "-1", "0.333333333333333", "1e+15"];
        assert!(spelled.iter().map(|word| &**word).eq(expected));
    }
}
