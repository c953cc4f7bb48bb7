//! A turtle's random stream: the additive generator of the GNU C library's `random`, so that a program that says
//! `rerandom` draws what it draws in UCBLogo.

const LENGTH: usize = 31;
const LAG: usize = 3;
const BITS: u32 = 31;

#[derive(Clone)]
pub struct Generator {
    seed: u32,
    /// Made at the first draw, since most turtles never draw.
    words: Option<Box<[u32; LENGTH]>>,
    position: usize,
}

impl Generator {
    pub fn new(seed: u32) -> Generator {
        Generator { seed, words: None, position: 0 }
    }

    fn next(&mut self) -> u64 {
        let Some(words) = &mut self.words else {
            let mut word = i64::from(if self.seed == 0 { 1 } else { self.seed as i32 });
            let minimal_standard = |_| {
                let next = (word * 16807).rem_euclid(i32::MAX.into());
                std::mem::replace(&mut word, next) as u32
            };
            self.words = Some(Box::new(std::array::from_fn(minimal_standard)));
            return (0..=10 * LENGTH).fold(0, |_, _| self.next());
        };
        let front = (self.position + LAG) % LENGTH;
        words[front] = words[front].wrapping_add(words[self.position]);
        self.position = (self.position + 1) % LENGTH;
        u64::from(words[front] >> 1)
    }

    /// Below a positive bound.
    pub fn below(&mut self, bound: u64) -> u64 {
        let bits = self.next();
        if bound >> BITS == 0 { bits % bound } else { (bits << BITS | self.next()) % bound }
    }

    /// The seed of a new stream.
    pub fn split(&mut self) -> u32 {
        self.next() as u32
    }
}
