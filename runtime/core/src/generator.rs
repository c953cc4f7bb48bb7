//! MT19937, and NetLogo's ways of drawing from it. Every draw is observable in an exported world.

use crate::vector::Width;
use std::hint::cold_path;

pub const WORDS: usize = 624;
const FAR: usize = 397;
pub const MATRIX: u32 = 0x9908_b0df;

#[derive(Clone)]
#[repr(C)]
pub struct Generator {
    /// How many words of the block have been used.
    pub(crate) position: usize,
    /// The block's words, tempered ahead of their use.
    pub(crate) output: [u32; WORDS],
    state: [u32; WORDS],
    /// The second value of the last Gaussian pair. It stays here after it has been used.
    pub gaussian: f64,
    pub gaussian_is_pending: bool,
    /// The position that `rewind` goes back to.
    marked_position: usize,
    /// Whether the block is still the one that was marked. If not, this has its words.
    is_marked: bool,
    marked_state: Option<Box<[u32; WORDS]>>,
}

#[inline(always)]
fn temper(mut word: u32) -> u32 {
    word ^= word >> 11;
    word ^= (word << 7) & 0x9d2c_5680;
    word ^= (word << 15) & 0xefc6_0000;
    word ^ (word >> 18)
}

#[inline(always)]
fn twist(state: &mut [u32; WORDS]) {
    let mix = |here: u32, next: u32, far: u32| {
        far ^ (((here & 1 << 31) | (next & !(1 << 31))) >> 1) ^ ((next & 1).wrapping_neg() & MATRIX)
    };
    for index in 0..WORDS - FAR {
        state[index] = mix(state[index], state[index + 1], state[index + FAR]);
    }
    for index in WORDS - FAR..WORDS - 1 {
        state[index] = mix(state[index], state[index + 1], state[index + FAR - WORDS]);
    }
    state[WORDS - 1] = mix(state[WORDS - 1], state[0], state[FAR - 1]);
}

/// False if no word up to this one can be refused by `below` for any bound up to this one.
#[inline(always)]
fn may_be_refused(word: u32, bound: u32) -> bool {
    u64::from(word) + 2 * u64::from(bound) >= 1 << 32
}

#[cold]
fn is_refused(word: u32, bound: u32) -> bool {
    let half = word >> 1;
    !bound.is_power_of_two() && half - half % bound + (bound - 1) >= 1 << 31
}

/// What `below` makes of a word that it accepts.
#[inline(always)]
fn reduce(word: u32, bound: u32) -> usize {
    let top_bits = ((u64::from(word) * u64::from(bound)) >> 32) as u32;
    std::hint::select_unpredictable(bound & (bound - 1) == 0, top_bits, (word >> 1) % bound) as usize
}

/// How many places of a shuffle are drawn at once.
const BATCH: usize = 16;

/// What `below` makes of words for bounds that fall from `bound`, unless it might refuse one. Floats hold these
/// numbers exactly and, unlike integers, can be divided several at a time.
#[inline(always)]
fn offsets(words: &[u32; BATCH], bound: u32) -> Option<[u32; BATCH]> {
    const SHIFT: f64 = (1_u64 << 52) as f64;
    if words.iter().fold(0, |sums, &word| sums | ((word >> 1) + bound)) >= 1 << 31 {
        return None;
    }
    let mut offsets = [0; BATCH];
    for (step, offset) in offsets.iter_mut().enumerate() {
        let (half, bound) = (f64::from((words[step] >> 1) as i32), f64::from(bound as i32 - step as i32));
        let rest = half - (half / bound + SHIFT - SHIFT) * bound;
        *offset = (rest + if rest < 0.0 { bound } else { 0.0 } + SHIFT).to_bits() as u32;
    }
    // A bound that is a power of two has a rule of its own.
    let mut power = 1 << bound.ilog2();
    while bound - power < BATCH as u32 && power > 1 {
        let step = (bound - power) as usize;
        (offsets[step], power) = (reduce(words[step], power) as u32, power / 2);
    }
    Some(offsets)
}

impl Generator {
    pub fn new(seed: i32) -> Generator {
        let mut state = [seed as u32; WORDS];
        for index in 1..WORDS {
            let last = state[index - 1];
            state[index] = (last ^ (last >> 30)).wrapping_mul(1_812_433_253).wrapping_add(index as u32);
        }
        Generator::from_block(state, WORDS)
    }

    /// The generator whose `block` this was.
    pub fn from_block(state: [u32; WORDS], position: usize) -> Generator {
        Generator {
            position: position.min(WORDS),
            output: state.map(temper),
            state,
            gaussian: 0.0,
            gaussian_is_pending: false,
            marked_position: 0,
            is_marked: false,
            marked_state: None,
        }
    }

    pub fn trade_places(&mut self, other: &mut Generator) {
        Width::best().run(
            #[inline(always)]
            || std::mem::swap(self, other),
        );
    }

    /// Remembers this point, at no cost unless the block runs out.
    #[inline(always)]
    pub fn mark(&mut self) {
        (self.marked_position, self.is_marked) = (self.position, true);
    }

    /// Goes back to the last mark. Since then there may have been no draws but `word` and `below`.
    pub fn rewind(&mut self) {
        if let (false, Some(state)) = (self.is_marked, &self.marked_state) {
            (self.state, self.output) = (**state, state.map(temper));
        }
        self.position = self.marked_position;
    }

    /// The untempered words, and how many of them have been used.
    pub fn block(&self) -> (&[u32; WORDS], usize) {
        (&self.state, self.position)
    }

    #[inline(never)]
    fn refill(&mut self, width: Width) {
        width.run(
            #[inline(always)]
            || {
                twist(&mut self.state);
                for (output, &word) in self.output.iter_mut().zip(&self.state) {
                    *output = temper(word);
                }
            },
        );
        self.position = 0;
    }

    #[cold]
    #[inline(never)]
    fn first_word_of_next_block(&mut self) -> u32 {
        if std::mem::take(&mut self.is_marked) {
            **self.marked_state.get_or_insert_with(|| Box::new([0; WORDS])) = self.state;
        }
        self.refill(Width::best());
        self.position = 1;
        self.output[0]
    }

    #[inline(always)]
    pub fn word(&mut self) -> u32 {
        let Some(&word) = self.output.get(self.position) else { return self.first_word_of_next_block() };
        self.position += 1;
        word
    }

    #[inline(always)]
    fn pair(&mut self) -> (u32, u32) {
        let position = self.position;
        if position < WORDS - 1 {
            self.position += 2;
            return (self.output[position], self.output[position + 1]);
        }
        cold_path();
        (self.word(), self.word())
    }

    #[inline(always)]
    fn accepted_word(&mut self, bound: u32) -> u32 {
        loop {
            let word = self.word();
            if !(may_be_refused(word, bound) && is_refused(word, bound)) {
                return word;
            }
        }
    }

    /// The draw of shuffles and `one-of`. The bound must be from 1 to 2^31 - 1.
    #[inline(always)]
    pub fn below(&mut self, bound: usize) -> usize {
        reduce(self.accepted_word(bound as u32), bound as u32)
    }

    /// The shuffle of agents: each place in turn trades with itself or a later one.
    #[inline]
    pub fn shuffle<T>(&mut self, mut items: &mut [T]) {
        if items.len() > BATCH {
            items = self.shuffle_all_but_last(Width::best(), items);
        }
        for place in 1..items.len() {
            items.swap(place - 1, place - 1 + self.below(items.len() - place + 1));
        }
    }

    /// Gives the few places that are left.
    #[inline(never)]
    fn shuffle_all_but_last<'a, T>(&mut self, width: Width, mut items: &'a mut [T]) -> &'a mut [T] {
        width.run(
            #[inline(always)]
            || {
                while items.len() > BATCH {
                    let words = self.output[self.position.min(WORDS)..].first_chunk();
                    let mut done = BATCH;
                    if let Some(offsets) = words.and_then(|words| offsets(words, items.len() as u32)) {
                        (0..BATCH).for_each(|step| items.swap(step, step + offsets[step] as usize));
                        self.position += BATCH;
                    } else {
                        items.swap(0, self.below(items.len()));
                        done = 1;
                    }
                    items = &mut items[done..];
                }
                items
            },
        )
    }

    /// The draw of `random`. The bound must be from 1 to 2^63 - 1.
    #[inline(always)]
    pub fn long_below(&mut self, bound: u64) -> u64 {
        loop {
            let (high, low) = self.pair();
            let half = (u64::from(high) << 32).wrapping_add(low as i32 as u64) >> 1;
            let value = half % bound;
            if half - value + (bound - 1) < 1 << 63 {
                return value;
            }
            cold_path();
        }
    }

    /// A number in [0, 1).
    #[inline(always)]
    pub fn double(&mut self) -> f64 {
        let (high, low) = self.pair();
        ((i64::from(high >> 6) << 27) + i64::from(low >> 5)) as f64 / (1_u64 << 53) as f64
    }

    /// Makes the draws of a whole shuffle of `count` agents, and discards them.
    #[inline]
    pub fn skip_shuffle(&mut self, count: usize) {
        if count <= 16 {
            return (2..=count as u32).rev().for_each(|bound| _ = self.accepted_word(bound));
        }
        self.skip_shuffle_with(Width::best(), count);
    }

    fn skip_shuffle_with(&mut self, width: Width, mut left: usize) {
        while left > 1 {
            if self.position == WORDS {
                left = self.skip_whole_blocks(width, left);
            }
            let words = &self.output[self.position..WORDS.min(self.position + left - 1)];
            let peak = width.run(
                #[inline(always)]
                || words.iter().fold(0, |peak, &word| word.max(peak)),
            );
            self.position += words.len();
            if may_be_refused(peak, left as u32) {
                for &word in words {
                    left -=
                        usize::from(!(may_be_refused(word, left as u32) && is_refused(word, left as u32)));
                }
            } else {
                left -= words.len();
            }
        }
    }

    /// Passes over blocks that a shuffle uses up without a refusal, and starts the first that it may not.
    fn skip_whole_blocks(&mut self, width: Width, mut left: usize) -> usize {
        width.run(
            #[inline(always)]
            || loop {
                twist(&mut self.state);
                let peak = || self.state.iter().fold(0, |peak, &word| temper(word).max(peak));
                if left - 1 <= WORDS || may_be_refused(peak(), left as u32) {
                    for (output, &word) in self.output.iter_mut().zip(&self.state) {
                        *output = temper(word);
                    }
                    break;
                }
                left -= WORDS;
            },
        );
        self.position = 0;
        left
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_reference_sequence() {
        let mut generator = Generator::new(5489);
        assert_eq!(generator.word(), 3_499_211_612);
        assert_eq!((1..10_000).map(|_| generator.word()).last(), Some(4_123_659_995));
    }

    #[test]
    fn rewinding_repeats_the_draws_since_the_mark() {
        let mut generator = Generator::new(3);
        for count in [0, 5, 619, 1, 2000, 624] {
            generator.mark();
            let first: Vec<_> = (0..count).map(|_| generator.word()).collect();
            generator.rewind();
            assert!((0..count).map(|_| generator.word()).eq(first));
        }
    }

    #[test]
    fn shuffling_in_batches_equals_drawing_place_by_place_at_every_width() {
        for width in Width::available() {
            let (mut plain, mut batched) = (Generator::new(7), Generator::new(7));
            for count in (0..150).chain([1023, 1024, 1030, 300_000]) {
                let mut expected: Vec<usize> = (0..count).collect();
                let mut found = expected.clone();
                (0..count.saturating_sub(1))
                    .for_each(|place| expected.swap(place, place + plain.below(count - place)));
                let last = batched.shuffle_all_but_last(width, &mut found);
                batched.shuffle(last);
                assert!(found == expected && plain.block() == batched.block(), "{width:?} {count}");
            }
        }
    }

    #[test]
    fn skipping_a_shuffle_equals_drawing_it_at_every_width() {
        // Half a million draws with large bounds include refusals.
        let counts = [0, 1, 2, 3, 623, 624, 625, 626, 1249, 5000, 500_000, 7];
        for width in Width::available() {
            let (mut drawn, mut skipped) = (Generator::new(7), Generator::new(7));
            for count in counts {
                (2..=count).rev().for_each(|bound| _ = drawn.below(bound));
                skipped.skip_shuffle_with(width, count);
                assert_eq!(drawn.block(), skipped.block(), "{width:?} {count}");
                assert_eq!(drawn.clone().word(), skipped.clone().word());
            }
        }
    }
}
