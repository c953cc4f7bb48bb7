//! Random numbers and seeds.

mod gamma;

use std::hash::{BuildHasher, RandomState};

use logoc_core::{Agent, Caller, Context, Generator, Myself, Outcome, fail, maths, number, primitive};
use logoc_world::World;

use super::errors::{finite, whole};

logoc_core::category!(NetLogo, "random");

/// A whole number from 0 towards the input, which is itself never reported.
#[primitive("random", effects = DRAWS, range = Finite)]
fn random(context: &mut Context, limit: f64) -> Outcome<f64> {
    let truncated = whole(limit)?;
    let bound = truncated.unsigned_abs() + u64::from(truncated as f64 != limit);
    let drawn = if bound == 0 { 0 } else { context.generator.long_below(bound) as i64 };
    Ok((if limit < 0.0 { -drawn } else { drawn }) as f64)
}

/// A number from 0 towards the input, which is itself never reported.
#[primitive("random-float", effects = DRAWS)]
fn random_float(context: &mut Context, limit: f64) -> f64 {
    limit * context.generator.double()
}

/// A draw from the exponential distribution with this mean.
#[primitive("random-exponential", effects = DRAWS, range = Finite)]
fn random_exponential(context: &mut Context, mean: f64) -> Outcome<f64> {
    finite(-mean * maths::log(context.generator.double()))
}

/// A draw from the gamma distribution with this shape and rate.
#[primitive("random-gamma", effects = DRAWS, range = Finite)]
fn random_gamma(context: &mut Context, shape: f64, rate: f64) -> Outcome<f64> {
    if shape <= 0.0 || rate <= 0.0 {
        fail!("Both inputs to RANDOM-GAMMA must be positive.");
    }
    finite(gamma::draw(&mut context.generator, shape) / rate)
}

/// A draw from the normal distribution with this mean and standard deviation.
#[primitive("random-normal", effects = DRAWS, range = Finite)]
fn random_normal(context: &mut Context, mean: f64, deviation: f64) -> Outcome<f64> {
    if deviation < 0.0 {
        fail!("random-normal's second input can't be negative.");
    }
    finite(mean + deviation * gaussian(&mut context.generator))
}

/// Marsaglia's polar method makes two values at once, and the generator keeps the second.
fn gaussian(generator: &mut Generator) -> f64 {
    if std::mem::take(&mut generator.gaussian_is_pending) {
        return generator.gaussian;
    }
    let (first, second) = normal_pair(generator, |square| square < 1.0 && square != 0.0);
    (generator.gaussian, generator.gaussian_is_pending) = (second, true);
    first
}

fn normal_pair(generator: &mut Generator, is_in_disc: impl Fn(f64) -> bool) -> (f64, f64) {
    loop {
        let (x, y) = (2.0 * generator.double() - 1.0, 2.0 * generator.double() - 1.0);
        let square = x * x + y * y;
        if is_in_disc(square) {
            let scale = (-2.0 * maths::log(square) / square).sqrt();
            return (x * scale, y * scale);
        }
    }
}

/// A draw from the Poisson distribution with this mean.
#[primitive("random-poisson", effects = DRAWS, range = Finite)]
fn random_poisson(context: &mut Context, mean: f64) -> Outcome<f64> {
    let mut waited = 0.0;
    // Each arrival takes a draw, which exported worlds show, so there is no shortcut for a large mean.
    for arrivals in 0..=i32::MAX {
        waited -= maths::log(1.0 - context.generator.double());
        if waited > mean {
            return Ok(arrivals.into());
        }
        if mean > f64::from(i32::MAX) {
            break;
        }
        context.poll()?;
    }
    fail!("The mean of RANDOM-POISSON must be below {}, but got {}.", i32::MAX, number::to_string(mean))
}

/// Restarts the random number generator, so that the same seed gives the same run.
#[primitive("random-seed", effects = DRAWS | WRITES_STATE)]
fn random_seed(
    world: &mut World,
    Caller(caller): Caller<Agent>,
    Myself(asker): Myself,
    seed: f64,
) -> Outcome {
    let Ok(seed) = i32::try_from(seed as i64) else {
        let seed = number::to_string(seed);
        fail!("{seed} is not in the allowable range for random seeds (-2147483648 to 2147483647)");
    };
    world.chosen_seed = Some(seed);
    world.context.state::<super::import::RestoredGenerator>().0 = None;
    if caller == Agent::OBSERVER && asker.is_none() {
        world.seed(seed);
    } else {
        world.context.generator = Generator::new(seed);
    }
    Ok(())
}

/// A seed for `random-seed` that differs from call to call and from run to run.
#[primitive("new-seed", effects = READS_STATE | WRITES_STATE)]
fn new_seed() -> f64 {
    f64::from(RandomState::new().hash_one(std::time::SystemTime::now()) as i32)
}

/// The state of the main random number generator, as an exported world holds it.
#[primitive("__random-state", effects = DRAWS | READS_STATE)]
fn random_state(world: &World) -> String {
    write_state(world.main_generator())
}

/// The words that every state begins with: a name for the generator, and its twist matrix.
const STATE_PREFIX: &str = "0 0 -1727483681 ";

pub fn write_state(generator: &Generator) -> String {
    let (words, position) = generator.block();
    let gaussian = number::to_java_string(generator.gaussian);
    let mut text = format!("{STATE_PREFIX}{position} {gaussian} {}", generator.gaussian_is_pending);
    for &word in words {
        text.push(' ');
        number::write_integer(&mut text, (word as i32).into());
    }
    text
}

pub fn read_state(text: &str) -> Option<Generator> {
    let mut parts = text.strip_prefix(STATE_PREFIX)?.split_ascii_whitespace();
    let position = parts.next()?.parse().ok()?;
    let gaussian = parts.next()?.parse().ok().filter(|gaussian: &f64| gaussian.is_finite())?;
    let is_pending = parts.next()?.parse().ok()?;
    let words: Vec<u32> = parts.map(|word| Some(word.parse::<i32>().ok()? as u32)).collect::<Option<_>>()?;
    // A block of zeros gives zeros for ever, and some draws would never end.
    words.iter().skip(1).find(|&&word| word != 0)?;
    let mut generator = Generator::from_block(words.try_into().ok()?, position);
    (generator.gaussian, generator.gaussian_is_pending) = (gaussian, is_pending);
    Some(generator)
}
