//! Random: a stream of numbers from one distribution at a time.

use logoc_core::{Context, Integer, Outcome, Value, fail, primitive};

use super::machine::{Arguments, Machine, RANDOM, Receiver, Tagged, objects};
use crate::instances::{ClassId, Moves, Native};

logoc_core::category!(Hoc, "random");

/// Counts up to this are drawn event by event, as NEURON draws them; larger ones are split first.
const MOST_EVENTS: f64 = 500.0;

#[derive(Clone, Copy)]
enum Distribution {
    Uniform { low: f64, high: f64 },
    Discrete { low: f64, high: f64 },
    Normal { mean: f64, deviation: f64 },
    Exponential { mean: f64 },
    Poisson { mean: f64 },
    Binomial { trials: f64, chance: f64 },
}

impl Default for Distribution {
    fn default() -> Self {
        Distribution::Normal { mean: 0.0, deviation: 1.0 }
    }
}

#[derive(Clone, Default)]
pub struct Random {
    identifiers: [u32; 3],
    /// How many words have been taken.
    position: u64,
    /// The four words around `position`, unless that is at the start of a block.
    block: [u32; 4],
    distribution: Distribution,
    /// Normal numbers come in pairs.
    spare: Option<f64>,
}

// SAFETY: the machine registers it under this number.
unsafe impl Native for Random {
    const CLASS: ClassId = RANDOM;

    fn fork(&self, _: &Moves) -> Outcome<Random> {
        Ok(self.clone())
    }
}

/// Philox4x32-10 (Salmon, Moraes, Dror and Shaw, 2011) with a key of zeros.
fn philox(mut words: [u32; 4]) -> [u32; 4] {
    for round in 0..10_u32 {
        let key = [0x9E37_79B9, 0xBB67_AE85].map(|step| round.wrapping_mul(step));
        let (first, second) = (0xD251_1F53 * u64::from(words[0]), 0xCD9E_8D57 * u64::from(words[2]));
        words = [
            (second >> 32) as u32 ^ words[1] ^ key[0],
            second as u32,
            (first >> 32) as u32 ^ words[3] ^ key[1],
            first as u32,
        ];
    }
    words
}

impl Random {
    fn seek(&mut self, position: u64) {
        let [a, b, c] = self.identifiers;
        (self.position, self.block) = (position, philox([(position / 4) as u32, c, a, b]));
    }

    /// Strictly between 0 and 1.
    fn fraction(&mut self) -> f64 {
        if self.position.is_multiple_of(4) {
            self.seek(self.position);
        }
        let word = self.block[self.position as usize % 4];
        self.position += 1;
        (f64::from(word) + 1.0) * (1.0 / 4_294_967_297.0)
    }

    /// By Marsaglia's polar method.
    fn standard_normal(&mut self) -> f64 {
        while self.spare.is_none() {
            let [x, y] = [(); 2].map(|()| 2.0 * self.fraction() - 1.0);
            let square = x * x + y * y;
            if square <= 1.0 {
                let scale = (-2.0 * square.ln() / square).sqrt();
                self.spare = Some(y * scale);
                return x * scale;
            }
        }
        self.spare.take().unwrap_or_default()
    }

    /// By the method of Marsaglia and Tsang, for a shape of at least 1.
    fn gamma(&mut self, shape: f64) -> f64 {
        let centre = shape - 1.0 / 3.0;
        loop {
            let normal = self.standard_normal();
            let cube = (1.0 + normal / (9.0 * centre).sqrt()).powi(3);
            if cube > 0.0 && self.fraction().ln() < normal * normal / 2.0 + centre * (1.0 - cube + cube.ln())
            {
                return centre * cube;
            }
        }
    }

    fn poisson(&mut self, mean: f64) -> f64 {
        if mean > MOST_EVENTS {
            // The time of a late event is gamma distributed, and what is left is a smaller problem.
            let events = (mean * 0.875).floor();
            let time = self.gamma(events);
            return if time < mean {
                events + self.poisson(mean - time)
            } else {
                self.binomial(events - 1.0, mean / time)
            };
        }
        let (bound, mut product, mut count) = ((-mean).exp(), self.fraction(), 0.0);
        while product >= bound {
            product *= self.fraction();
            count += 1.0;
        }
        count
    }

    fn binomial(&mut self, trials: f64, chance: f64) -> f64 {
        if trials <= MOST_EVENTS {
            return (0..trials as u32).filter(|_| self.fraction() < chance).count() as f64;
        }
        // The median of the trials' draws is beta distributed, and settles half of them at once.
        let rank = (trials / 2.0).floor();
        let below = self.gamma(rank);
        let median = below / (below + self.gamma(trials + 1.0 - rank));
        match median < chance {
            true => rank + self.binomial(trials - rank, (chance - median) / (1.0 - median)),
            false => self.binomial(rank - 1.0, chance / median),
        }
    }

    pub(super) fn draw(&mut self) -> f64 {
        match self.distribution {
            Distribution::Uniform { low, high } => low + (high - low) * self.fraction(),
            Distribution::Discrete { low, high } => low + ((high - low + 1.0) * self.fraction()).floor(),
            Distribution::Normal { mean, deviation } => self.standard_normal() * deviation + mean,
            Distribution::Exponential { mean } => -mean * self.fraction().ln(),
            Distribution::Poisson { mean } => self.poisson(mean),
            Distribution::Binomial { trials, chance } => self.binomial(trials, chance),
        }
    }
}

fn choose(random: Receiver, distribution: Distribution) -> Outcome<f64> {
    let mut random = random.body::<Random>()?.borrow_mut();
    (random.distribution, random.spare) = (distribution, None);
    Ok(random.draw())
}

/// A mean or a number of trials.
fn amount(arguments: &[Value]) -> Outcome<f64> {
    let amount = arguments.number(0)?;
    if !(0.0..=1e15).contains(&amount) {
        fail!("Arg out of range in user function: {amount} is not from 0 to 1e15");
    }
    Ok(amount)
}

/// `new Random(seed)` makes a stream, at first normal with mean 0 and variance 1. The seed may be left out.
#[primitive("Random")]
fn new(context: &mut Context, arguments: &[Value]) -> Outcome<Tagged> {
    let seed = arguments.number_or(0, Machine::of(context).random_seed.into())?;
    let random = objects::create(context, Integer(RANDOM as usize))?;
    Receiver(random.objref()?.get()).body::<Random>()?.borrow_mut().identifiers[0] = seed as i64 as u32;
    Ok(random)
}

/// `Random123(a, b, c)` starts the stream that these identifiers name.
#[primitive("Random.Random123", effects = READS_STATE | WRITES_STATE)]
fn random123(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let mut random = random.body::<Random>()?.borrow_mut();
    for position in 0..3 {
        let given = position < arguments.len();
        random.identifiers[position] = if given { arguments.index(position, 0..1 << 32)? as u32 } else { 0 };
    }
    random.seek(0);
    Ok(0.0)
}

/// `seq()` is the position in the stream; `seq(n)` sets it.
#[primitive("Random.seq", effects = READS_STATE | WRITES_STATE)]
fn seq(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let mut random = random.body::<Random>()?.borrow_mut();
    if !arguments.is_empty() {
        random.seek(arguments.index(0, 0..1 << 34)? as u64);
    }
    Ok(random.position as f64)
}

/// `repick()` draws again from the last distribution.
#[primitive("Random.repick", effects = READS_STATE | WRITES_STATE)]
fn repick(random: Receiver, _arguments: &[Value]) -> Outcome<f64> {
    Ok(random.body::<Random>()?.borrow_mut().draw())
}

/// `uniform(low, high)` draws a number between the two.
#[primitive("Random.uniform", effects = READS_STATE | WRITES_STATE)]
fn uniform(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let (first, second) = (arguments.number(0)?, arguments.number(1)?);
    choose(random, Distribution::Uniform { low: first.min(second), high: first.max(second) })
}

/// `discunif(low, high)` draws a whole number, either end included.
#[primitive("Random.discunif", effects = READS_STATE | WRITES_STATE)]
fn discunif(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let (first, second) = (arguments.number(0)?.trunc(), arguments.number(1)?.trunc());
    choose(random, Distribution::Discrete { low: first.min(second), high: first.max(second) })
}

/// `normal(mean, variance)` draws from a normal distribution.
#[primitive("Random.normal", effects = READS_STATE | WRITES_STATE)]
fn normal(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    let deviation = super::math::sqrt(arguments.number(1)?)?;
    choose(random, Distribution::Normal { mean: arguments.number(0)?, deviation })
}

/// `negexp(mean)` draws from an exponential distribution.
#[primitive("Random.negexp", effects = READS_STATE | WRITES_STATE)]
fn negexp(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    choose(random, Distribution::Exponential { mean: arguments.number(0)? })
}

/// `poisson(mean)` draws a count from a Poisson distribution.
#[primitive("Random.poisson", effects = READS_STATE | WRITES_STATE)]
fn poisson(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    choose(random, Distribution::Poisson { mean: amount(arguments)? })
}

/// `binomial(n, p)` draws the number of successes in `n` trials.
#[primitive("Random.binomial", effects = READS_STATE | WRITES_STATE)]
fn binomial(random: Receiver, arguments: &[Value]) -> Outcome<f64> {
    choose(
        random,
        Distribution::Binomial { trials: amount(arguments)?.trunc(), chance: arguments.number(1)? },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn philox_gives_its_published_answer() {
        assert_eq!(philox([0; 4]), [0x6627_E8D5, 0xE169_C58D, 0xBC57_AC4C, 0x9B00_DBD8]);
    }

    #[test]
    fn large_counts_have_the_right_mean_and_variance() {
        let cases = [
            (Distribution::Poisson { mean: 1e6 }, 1e6, 1e6),
            (Distribution::Binomial { trials: 1e9, chance: 0.25 }, 2.5e8, 1.875e8),
        ];
        for (distribution, mean, variance) in cases {
            let mut random = Random { distribution, ..Random::default() };
            let scores: Vec<f64> = (0..2000).map(|_| (random.draw() - mean) / f64::sqrt(variance)).collect();
            let moment = |power| scores.iter().map(|score| score.powi(power)).sum::<f64>() / 2000.0;
            assert!(moment(1).abs() < 0.1 && (moment(2) - 1.0).abs() < 0.12, "{} {}", moment(1), moment(2));
        }
    }
}
