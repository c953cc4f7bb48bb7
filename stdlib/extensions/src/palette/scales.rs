//! A colour for a number: along a gradient, or from one of Cynthia Brewer's schemes.

use super::CATEGORY;
use super::Color;
use crate::refuse;
use colorbrewer::Palette;
use logoc_core::{List, Outcome, Value, primitive};

/// How many colours a gradient has from one stop to the next.
const STEPS: usize = 256;

/// The two stops that a number falls between, and how many steps it is past the first.
fn between<T: Copy>(stops: &[T], number: f64, from: f64, to: f64) -> Outcome<(T, T, usize)> {
    if stops.len() < 2 {
        refuse!("A gradient needs at least 2 colors, but was given {}.", stops.len());
    }
    let fraction = if from > to { (from - number) / (from - to) } else { (number - from) / (to - from) };
    let step = (fraction.clamp(0.0, 1.0) * (STEPS * (stops.len() - 1) - 1) as f64).round() as usize;
    Ok((stops[step / STEPS], stops[step / STEPS + 1], step % STEPS))
}

/// The colour that is as far along a list of colours as a number is from one bound to another.
#[primitive("palette:scale-gradient")]
fn scale_gradient(colors: &List, number: f64, from: f64, to: f64) -> Outcome<List> {
    let stops = colors.iter().map(Color::of).collect::<Outcome<Vec<_>>>()?;
    let (first, second, step) = between(&stops, number, from, to)?;
    let mix = |index: usize| {
        let (start, end) = (first.channels[index].trunc(), second.channels[index].trunc());
        (start + (end - start) * step as f64 / STEPS as f64) as u8
    };
    Ok(Color::opaque([0, 1, 2].map(mix)).list())
}

fn tones(color: &Value) -> Outcome<[f64; 3]> {
    if color.is_number() {
        refuse!("Detected double as input, must input HSB lists for scale-gradient-hsb");
    }
    let numbers =
        color.as_list().and_then(|list| list.iter().map(Value::as_number).collect::<Option<Vec<_>>>());
    let Some(Ok(tones)) = numbers.map(<[f64; 3]>::try_from) else { refuse!("HSB must have three elements") };
    for (tone, (name, limit)) in
        tones.iter().zip([("Hue", 360.0), ("Saturation", 100.0), ("Brightness", 100.0)])
    {
        if !(0.0..=limit).contains(tone) {
            refuse!("{name} must be in the range from 0 to {limit}");
        }
    }
    Ok(tones)
}

/// As `palette:scale-gradient`, through lists of hue, saturation and brightness. The result is an RGB list.
#[primitive("palette:scale-gradient-hsb")]
fn scale_gradient_hsb(colors: &List, number: f64, from: f64, to: f64) -> Outcome<List> {
    let stops = colors.iter().map(tones).collect::<Outcome<Vec<_>>>()?;
    let (start, end, step) = between(&stops, number, from, to)?;
    let mut gaps = [0, 1, 2].map(|index| end[index] - start[index]);
    // The hue goes the short way round.
    if gaps[0] > 0.0 && start[0] + 360.0 - end[0] < gaps[0] {
        gaps[0] = end[0] - (start[0] + 360.0);
    } else if gaps[0] < 0.0 && end[0] + 360.0 - start[0] < -gaps[0] {
        gaps[0] = end[0] + 360.0 - start[0];
    }
    let strides = gaps.map(|gap| gap / (STEPS - 1) as f64);
    // Step by step, since rounding gathers as it does in NetLogo.
    let tones = (0..step).fold(start, |[hue, saturation, brightness], _| {
        let hue = hue + strides[0];
        let hue = if hue >= 360.0 {
            hue - 360.0
        } else if hue < 0.0 {
            hue + 360.0
        } else {
            hue
        };
        [hue, (saturation + strides[1]).clamp(0.0, 100.0), (brightness + strides[2]).clamp(0.0, 100.0)]
    });
    Ok(Color::from_hsb(tones).list())
}

fn family(scheme: &Palette) -> &'static str {
    use Palette::*;
    match scheme {
        PuOr | BrBG | PRGn | PiYG | RdBu | RdGy | RdYlBu | Spectral | RdYlGn => "Divergent",
        Accent | Dark2 | Paired | Pastel1 | Pastel2 | Set1 | Set2 | Set3 => "Qualitative",
        _ => "Sequential",
    }
}

fn scheme(family_name: &str, name: &str, size: f64) -> Outcome<Vec<Color>> {
    let size = size as i32;
    if size < 3 {
        refuse!("The minimum size of a color classes is 3 but your thrid argument is {size}");
    }
    if !name.parse().is_ok_and(|scheme| family(&scheme) == family_name) {
        refuse!("Scheme Type must be Sequential, Divergent, or Qualitative");
    }
    let colors = |size: i32| colorbrewer::get_color_ramp(name.parse().ok()?, size as u32);
    let Some(chosen) = colors(size) else {
        let largest = (3..).take_while(|&size| colors(size).is_some()).last().unwrap_or(0);
        refuse!("{name} has a maximum of {largest} colors, but you have requested {size}");
    };
    Ok(chosen.into_iter().map(|color| Color::opaque([color.r, color.g, color.b])).collect())
}

/// The colours of a ColorBrewer scheme, given its family, its name and how many it should have.
#[primitive("palette:scheme-colors")]
fn scheme_colors(family: &str, name: &str, size: f64) -> Outcome<List> {
    Ok(scheme(family, name, size)?.into_iter().map(|color| color.list().into()).collect())
}

/// The colour of a ColorBrewer scheme whose share of the range between two bounds holds a number.
#[primitive("palette:scale-scheme")]
fn scale_scheme(family: &str, name: &str, size: f64, number: f64, from: f64, to: f64) -> Outcome<List> {
    let colors = scheme(family, name, size)?;
    let offset = if from > to { from - number } else { number - from };
    let class = (offset / ((to - from).abs() / colors.len() as f64)) as usize;
    Ok(colors[class.min(colors.len() - 1)].list())
}

/// Does nothing: there is no screen on which to show the schemes.
#[primitive("palette:scheme-dialog")]
fn scheme_dialog() {}
