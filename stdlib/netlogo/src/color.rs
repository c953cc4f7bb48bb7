//! Colour numbers, and RGB and HSB lists.

use logoc_core::{Failure, List, Outcome, Value, fail, maths, primitive};
use logoc_world::color;

logoc_core::category!(NetLogo, "color");

/// The greatest hue, saturation and brightness.
const HSB_SCALE: [f32; 3] = [360.0, 100.0, 100.0];
/// The same before NetLogo 5.2, which converted models still use.
const OLD_SCALE: f32 = 255.0;

pub(super) fn list_of(numbers: impl IntoIterator<Item = impl Into<f64>>) -> List {
    numbers.into_iter().map(|number| Value::number(number.into())).collect()
}

fn channels_of_hsb(hsb: [f32; 3], scale: [f32; 3]) -> [u8; 3] {
    color::from_hsb([0, 1, 2].map(|part| hsb[part].clamp(0.0, scale[part]) / scale[part]))
}

/// The colour number nearest to a hue (0 to 360), saturation and brightness (0 to 100).
#[primitive("approximate-hsb")]
fn approximate_hsb(hue: f64, saturation: f64, brightness: f64) -> f64 {
    color::from_argb(color::pack(channels_of_hsb(
        [hue as f32, saturation as f32, brightness as f32],
        HSB_SCALE,
    )))
}

/// As `approximate-hsb`, with all three inputs from 0 to 255.
#[primitive("__approximate-hsb-old")]
fn approximate_hsb_old(hue: f64, saturation: f64, brightness: f64) -> f64 {
    let old = [hue, saturation, brightness];
    let hsb = [0, 1, 2].map(|part| old[part] as f32 * (HSB_SCALE[part] / OLD_SCALE));
    color::from_argb(color::pack(channels_of_hsb(hsb, HSB_SCALE)))
}

/// The colour number nearest to amounts of red, green and blue from 0 to 255.
#[primitive("approximate-rgb")]
fn approximate_rgb(red: f64, green: f64, blue: f64) -> f64 {
    color::from_argb(color::pack([red, green, blue].map(|channel| (f64::from(channel as f32) + 0.5) as u8)))
}

/// The central shades of the 14 hues.
#[primitive("base-colors")]
fn base_colors() -> List {
    list_of((5..140).step_by(10))
}

/// The hue, saturation and brightness of a colour number or an RGB list.
#[primitive("extract-hsb", inputs = [NUMBER | LIST])]
fn extract_hsb(color: &Value) -> Outcome<List> {
    hsb_of(color).map(list_of)
}

/// As `extract-hsb`, with all three results from 0 to 255.
#[primitive("__extract-hsb-old", inputs = [NUMBER | LIST])]
fn extract_hsb_old(color: &Value) -> Outcome<List> {
    let rescale = |(part, scale): (f64, f32)| maths::precision(f64::from(OLD_SCALE / scale) * part, 3);
    Ok(list_of(hsb_of(color)?.into_iter().zip(HSB_SCALE).map(rescale)))
}

fn hsb_of(value: &Value) -> Outcome<[f64; 3]> {
    let channels = match value.as_number() {
        Some(number) => color::unpack(color::to_argb(number)),
        None => leading_channels(value, "EXTRACT-HSB")?.map(|channel| channel as u8),
    };
    let hsb = color::to_hsb(channels);
    Ok([0, 1, 2].map(|part| maths::precision((hsb[part] * HSB_SCALE[part]).into(), 3)))
}

fn leading_channels(list: &Value, name: &str) -> Outcome<[f64; 3]> {
    let channel = |index: usize| list.as_list()?.get(index)?.as_number();
    let channels = || Some([channel(0)?, channel(1)?, channel(2)?]);
    channels().ok_or_else(|| Failure::error(format!("{name} an rgb list must contain only numbers")))
}

/// A colour number or an RGB list as a packed colour, for the primitive of this name.
pub fn packed(value: &Value, name: &str) -> Outcome<u32> {
    if let Some(number) = value.as_number() {
        return Ok(color::to_argb(number));
    }
    let [red, green, blue] = leading_channels(value, name)?.map(|channel| channel as i32 as u32);
    let alpha = value.as_list().filter(|list| list.len() == 4).and_then(|list| list[3].as_number());
    Ok((alpha.unwrap_or(255.0) as i32 as u32) << 24 | red << 16 | green << 8 | blue)
}

/// The red, green and blue of a colour number or of an RGB or RGBA list.
#[primitive("extract-rgb", inputs = [NUMBER | LIST])]
fn extract_rgb(value: &Value) -> Outcome<List> {
    match value.as_list() {
        Some(list) if color::check_list(list).is_ok() => Ok(list.slice(0..3)),
        Some(_) => fail!(
            "Color must be a number or a valid RGB/A color list with 3 - 4 numbers that have values between 0 and 255."
        ),
        None => Ok(list_of(color::unpack(packed(value, "EXTRACT-RGB")?))),
    }
}

/// The RGB list for a hue (0 to 360), saturation and brightness (0 to 100).
#[primitive("hsb")]
fn hsb(hue: f64, saturation: f64, brightness: f64) -> List {
    list_of(channels_of_hsb([hue as f32, saturation as f32, brightness as f32], HSB_SCALE))
}

/// As `hsb`, with all three inputs from 0 to 255.
#[primitive("__hsb-old")]
fn hsb_old(hue: f64, saturation: f64, brightness: f64) -> List {
    list_of(channels_of_hsb([hue as f32, saturation as f32, brightness as f32], [OLD_SCALE; 3]))
}

/// An RGB list, with each amount held between 0 and 255.
#[primitive("rgb")]
fn rgb(red: f64, green: f64, blue: f64) -> List {
    list_of([red, green, blue].map(|channel| channel.clamp(0.0, 255.0)))
}

/// The shade of a colour that stands for a number: darkest at the third input and lightest at the fourth.
#[primitive("scale-color")]
fn scale_color(color: f64, number: f64, dark: f64, light: f64) -> f64 {
    let fraction =
        if dark == light { f64::from(u8::from(number > light)) } else { (number - dark) / (light - dark) };
    // Written so that the NaN of a range too wide for a double gives the darkest shade.
    let shade = if fraction > 0.0 { fraction * 10.0 } else { 0.0 };
    color::darkest_shade(color) + if shade < 9.9999 { shade } else { 9.9999 }
}

/// Whether two colour numbers have the same hue.
#[primitive("shade-of?")]
fn is_shade_of(first: f64, second: f64) -> bool {
    color::darkest_shade(first) == color::darkest_shade(second)
}

/// A number brought into the range of colours, from 0 up to 140.
#[primitive("wrap-color")]
fn wrap_color(color: f64) -> f64 {
    color::wrap(color)
}
