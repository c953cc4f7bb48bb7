//! NetLogo's colour numbers, and their conversions to and from RGB and HSB.
//!
//! A packed colour is a `u32` laid out as alpha, red, green, blue from the top byte down.

use logoc_core::{Outcome, Value, fail, maths};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub const BLACK: f64 = 0.0;
pub const WHITE: f64 = 9.9;
/// Colour numbers lie in `0..LIMIT`.
pub const LIMIT: f64 = 140.0;
pub const OPAQUE: u32 = 0xff00_0000;

/// Gray, red, orange, brown, yellow, green, lime, turquoise, cyan, sky, blue, violet, magenta and pink.
const HUES: [u32; 14] = [
    0x8c8c8c, 0xd73027, 0xf16913, 0x9c6d46, 0xeded2f, 0x57b03a, 0x2ad139, 0x1b9e77, 0x52c4c4, 0x2b8cbe,
    0x325ca8, 0x7b4ea3, 0xa61969, 0xe07e95,
];

/// The packed colour of every tenth of a colour number.
static PALETTE: [u32; 1400] = {
    let mut palette = [0; 1400];
    let mut index = 0;
    while index < palette.len() {
        let [_, red, green, blue] = HUES[index / 100].to_be_bytes();
        let step = ((index % 100) as f64 - 50.0) / 50.48 + 0.012;
        palette[index] = u32::from_be_bytes([255, shade(red, step), shade(green, step), shade(blue, step)]);
        index += 1;
    }
    palette[0] = OPAQUE;
    palette[99] = u32::MAX;
    palette
};

const fn shade(channel: u8, step: f64) -> u8 {
    let room = if step < 0.0 { channel } else { 255 - channel };
    (channel as i32 + (room as f64 * step) as i32) as u8
}

/// For each colour of the palette, the highest number that has it.
static NUMBERS: LazyLock<FxHashMap<u32, f64>> = LazyLock::new(|| {
    (0..PALETTE.len()).map(|index| index as f64 / 10.0).map(|number| (to_argb(number), number)).collect()
});

/// Brings any number into `0..LIMIT`.
#[inline]
pub fn wrap(color: f64) -> f64 {
    if (0.0..LIMIT).contains(&color) { color } else { wrap_outside(color) }
}

fn wrap_outside(color: f64) -> f64 {
    let rest = maths::remainder(color, LIMIT);
    let wrapped = if rest < 0.0 { rest + LIMIT } else { rest };
    if wrapped < LIMIT { wrapped } else { 139.9999999999999 }
}

/// The darkest shade of a colour's hue: a multiple of ten.
#[inline]
pub fn darkest_shade(color: f64) -> f64 {
    f64::from((wrap(color) / 10.0) as i32 * 10)
}

#[inline]
pub fn to_argb(color: f64) -> u32 {
    PALETTE[((wrap(color) * 10.0) as usize).min(PALETTE.len() - 1)]
}

/// Fails unless a list is fit for a colour variable.
pub fn check_list(list: &[Value]) -> Outcome {
    const MISSHAPEN: &str = "An rgb list must contain 3 or 4 numbers 0-255";
    if !(3..=4).contains(&list.len()) {
        fail!("{MISSHAPEN}");
    }
    list.iter().try_for_each(|channel| match channel.as_number() {
        Some(channel) if (0..=255).contains(&(channel as i32)) => Ok(()),
        Some(_) => fail!("RGB values must be 0-255"),
        None => fail!("{MISSHAPEN}"),
    })
}

/// What a colour variable holds, a number or a list, as a packed colour.
#[inline]
pub fn of_variable(color: &Value) -> u32 {
    let Some(list) = color.as_list() else { return to_argb(color.as_number().unwrap_or(BLACK)) };
    u32::from_be_bytes(
        [3, 0, 1, 2].map(|at| list.get(at).and_then(Value::as_number).map_or(255, |part| part as u8)),
    )
}

/// The colour number nearest to a packed colour.
pub fn from_argb(argb: u32) -> f64 {
    /// Recent answers: a packed colour above its place in the palette plus one. Threads may share them, as every
    /// entry is right by itself.
    static RECENT: [AtomicU64; 1 << 14] = [const { AtomicU64::new(0) }; 1 << 14];
    NUMBERS.get(&argb).copied().unwrap_or_else(|| {
        let recent = &RECENT[(argb.wrapping_mul(0x9e37_79b9) >> 18) as usize];
        let mut entry = recent.load(Relaxed);
        if entry >> 32 != u64::from(argb) || entry == 0 {
            let nearest = (0..PALETTE.len()).min_by_key(|&place| distance(argb, PALETTE[place]));
            entry = u64::from(argb) << 32 | (nearest.unwrap_or(0) as u64 + 1);
            recent.store(entry, Relaxed);
        }
        NUMBERS[&PALETTE[entry as u32 as usize - 1]]
    })
}

fn distance(wanted: u32, entry: u32) -> i32 {
    let ([_, red, green, blue], [_, entry_red, entry_green, entry_blue]) =
        (wanted.to_be_bytes().map(i32::from), entry.to_be_bytes().map(i32::from));
    let weight = red + entry_red / 2;
    (((512 + weight) * (red - entry_red).pow(2)) >> 8)
        + 4 * (green - entry_green).pow(2)
        + (((767 - weight) * (blue - entry_blue).pow(2)) >> 8)
}

pub fn pack([red, green, blue]: [u8; 3]) -> u32 {
    u32::from_be_bytes([255, red, green, blue])
}

pub fn unpack(argb: u32) -> [u8; 3] {
    let [_, red, green, blue] = argb.to_be_bytes();
    [red, green, blue]
}

/// Hue, saturation and brightness, each from 0 to 1, as channels. Java's rounding needs 32-bit floats.
pub fn from_hsb([hue, saturation, brightness]: [f32; 3]) -> [u8; 3] {
    let sixths = hue.fract() * 6.0;
    let along = sixths.fract();
    let low = brightness * (1.0 - saturation);
    let falling = brightness * (1.0 - saturation * along);
    let rising = brightness * (1.0 - saturation * (1.0 - along));
    let channels = match sixths as u8 {
        0 => [brightness, rising, low],
        1 => [falling, brightness, low],
        2 => [low, brightness, rising],
        3 => [low, falling, brightness],
        4 => [rising, low, brightness],
        _ => [brightness, low, falling],
    };
    channels.map(|channel| (channel * 255.0 + 0.5) as u8)
}

/// The inverse of [`from_hsb`].
pub fn to_hsb(channels: [u8; 3]) -> [f32; 3] {
    let [red, green, blue] = channels.map(f32::from);
    let most = red.max(green).max(blue);
    let spread = most - red.min(green).min(blue);
    if spread == 0.0 {
        return [0.0, 0.0, most / 255.0];
    }
    let lack = |channel: f32| (most - channel) / spread;
    let sixths = if red == most {
        lack(blue) - lack(green)
    } else if green == most {
        2.0 + lack(red) - lack(blue)
    } else {
        4.0 + lack(green) - lack(red)
    };
    let hue = sixths / 6.0;
    [if hue < 0.0 { hue + 1.0 } else { hue }, spread / most, most / 255.0]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_wrap_into_the_range() {
        assert_eq!(
            [wrap(150.0), wrap(-10.0), wrap(140.0), wrap(-1e-20)],
            [10.0, 130.0, 0.0, 139.9999999999999]
        );
    }

    #[test]
    fn the_palette_and_its_inverse_agree() {
        assert_eq!(unpack(to_argb(15.0)), [215, 50, 41]);
        assert_eq!(from_argb(pack([0, 0, 255])), 104.7);
        assert!(PALETTE.iter().all(|&argb| to_argb(from_argb(argb)) == argb));
    }

    #[test]
    fn hsb_gives_the_channels_back() {
        assert!(
            PALETTE.iter().map(|&argb| unpack(argb)).all(|channels| from_hsb(to_hsb(channels)) == channels)
        );
    }
}
