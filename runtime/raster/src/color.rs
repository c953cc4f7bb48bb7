//! Colours.

/// Red, green, blue and opacity, not premultiplied.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Color {
    pub red: u8,
    pub green: u8,
    pub blue: u8,
    pub alpha: u8,
}

impl Color {
    pub const BLACK: Self = Self::rgb(0, 0, 0);
    pub const WHITE: Self = Self::rgb(255, 255, 255);
    pub const TRANSPARENT: Self = Self::BLACK.with_alpha(0);

    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self { red, green, blue, alpha: 255 }
    }

    /// From `0xAARRGGBB`.
    pub const fn from_argb(argb: u32) -> Self {
        let [alpha, red, green, blue] = argb.to_be_bytes();
        Self { red, green, blue, alpha }
    }

    pub const fn argb(self) -> u32 {
        u32::from_be_bytes([self.alpha, self.red, self.green, self.blue])
    }

    pub const fn with_alpha(self, alpha: u8) -> Self {
        Self { alpha, ..self }
    }

    /// The bytes of a pixel of this colour.
    #[inline]
    pub(crate) fn premultiplied(self) -> [u8; 4] {
        let [red, green, blue] =
            [self.red, self.green, self.blue].map(|channel| multiply(channel, self.alpha));
        [red, green, blue, self.alpha]
    }

    #[inline]
    pub(crate) fn from_premultiplied([red, green, blue, alpha]: [u8; 4]) -> Self {
        let restore = |channel: u8| match u32::from(alpha) {
            0 | 255 => channel,
            alpha => ((u32::from(channel) * 255 + alpha / 2) / alpha).min(255) as u8,
        };
        Self { red: restore(red), green: restore(green), blue: restore(blue), alpha }
    }
}

/// The product of two fractions of 255, rounded.
#[inline]
pub(crate) fn multiply(left: u8, right: u8) -> u8 {
    let product = u32::from(left) * u32::from(right) + 128;
    ((product + (product >> 8)) >> 8) as u8
}
