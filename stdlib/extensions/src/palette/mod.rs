//! Colours by their channels, and scales of colour.

mod channels;
mod scales;

use super::refuse;
use logoc_core::{List, Outcome, Value, maths};
use logoc_world::color;

logoc_netlogo::extension!("palette");

/// A colour as its list would have it. Channels need not be whole.
#[derive(Clone, Copy)]
struct Color {
    channels: [f64; 3],
    alpha: Option<f64>,
}

impl Color {
    /// From a colour number, or a list of three or four channels.
    fn of(value: &Value) -> Outcome<Color> {
        if let Some(number) = value.as_number() {
            return Ok(Color::opaque(color::unpack(color::to_argb(color::wrap(number)))));
        }
        let Some(list) = value.as_list().filter(|list| color::check_list(list).is_ok()) else {
            refuse!("Color must have a valid RGB List.");
        };
        let mut numbers = list.iter().filter_map(Value::as_number);
        Ok(Color { channels: [(); 3].map(|()| numbers.next().unwrap_or(0.0)), alpha: numbers.next() })
    }

    fn opaque(channels: [u8; 3]) -> Color {
        Color { channels: channels.map(f64::from), alpha: None }
    }

    /// From a hue up to 360, and a saturation and a brightness up to 100.
    fn from_hsb([hue, saturation, brightness]: [f64; 3]) -> Color {
        Color::opaque(color::from_hsb([
            hue as f32 / 360.0,
            saturation as f32 / 100.0,
            brightness as f32 / 100.0,
        ]))
    }

    fn hsb(self) -> [f64; 3] {
        let [hue, saturation, brightness] = color::to_hsb(self.channels.map(|channel| channel as u8));
        [hue * 360.0, saturation * 100.0, brightness * 100.0].map(|part| maths::precision(part.into(), 3))
    }

    fn list(self) -> List {
        super::numbers(self.channels.into_iter().chain(self.alpha))
    }
}
