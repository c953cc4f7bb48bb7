//! Recent results of the costly functions of numbers.
//!
//! Models ask for the sine and then the cosine of one angle, or for the same few powers and bearings in every agent.
//! Looking one up saves doing NetLogo's exact arithmetic again.

use std::cell::Cell;

use logoc_core::maths;

use crate::World;
use crate::geometry::{self, Point};

const INDEX_BITS: u32 = 8;

/// Each entry holds the bits of some inputs, and the result for them.
struct Memo<const INPUTS: usize, T>([Cell<([u64; INPUTS], T)>; 1 << INDEX_BITS]);

impl<const INPUTS: usize, T: Copy> Memo<INPUTS, T> {
    fn new(of_zeros: T) -> Self {
        Memo(std::array::from_fn(|_| Cell::new(([0; INPUTS], of_zeros))))
    }

    #[inline(always)]
    fn recall(&self, inputs: [f64; INPUTS], work_out: impl FnOnce() -> T) -> T {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let key = inputs.map(f64::to_bits);
        // Round numbers differ only in their top bits, which a product would push out.
        let mixed = key.iter().fold(0_u64, |mixed, bits| (mixed ^ bits).rotate_left(23));
        let entry = &self.0[(mixed.wrapping_mul(GOLDEN) >> (u64::BITS - INDEX_BITS)) as usize];
        let (known, result) = entry.get();
        if known.iter().zip(key).all(|(&known, wanted)| known == wanted) {
            return result;
        }
        let result = work_out();
        entry.set((key, result));
        result
    }
}

pub(crate) struct Memos {
    directions: Memo<1, (f64, f64)>,
    bearings: Memo<2, f64>,
    exponentials: Memo<1, f64>,
    powers: Memo<2, f64>,
}

impl Memos {
    pub fn new() -> Memos {
        Memos {
            directions: Memo::new(geometry::direction(0.0)),
            bearings: Memo::new(geometry::bearing(0.0, 0.0)),
            exponentials: Memo::new(maths::exp(0.0)),
            powers: Memo::new(maths::pow(0.0, 0.0)),
        }
    }
}

impl World {
    /// Sine and cosine of an angle in degrees.
    #[inline(always)]
    pub fn direction(&self, angle: f64) -> (f64, f64) {
        self.memos.directions.recall(
            [angle],
            #[inline(always)]
            || geometry::direction(angle),
        )
    }

    /// The heading of the shortest way between two points, if they differ.
    #[inline(always)]
    pub fn towards(&self, from: Point, to: Point) -> Option<f64> {
        let (dx, dy) = (self.grid.x.shorten(to.x - from.x), self.grid.y.shorten(to.y - from.y));
        // Which axis it is along cannot be predicted, so no branch depends on that.
        let (across, down) = (dx.abs(), dy.abs());
        if (if across < down { across } else { down }) == 0.0 {
            return (across + down > 0.0 || from != to).then_some(geometry::bearing_along_axis(dx, dy));
        }
        Some(self.memos.bearings.recall(
            [dx, dy],
            #[inline(always)]
            || geometry::bearing(dx, dy),
        ))
    }

    #[inline(always)]
    pub fn exponential(&self, exponent: f64) -> f64 {
        self.memos.exponentials.recall([exponent], || maths::exp(exponent))
    }

    #[inline(always)]
    pub fn power(&self, base: f64, exponent: f64) -> f64 {
        self.memos.powers.recall([base, exponent], || maths::pow(base, exponent))
    }
}
