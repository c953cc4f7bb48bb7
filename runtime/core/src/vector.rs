//! Kernels compiled for several vector widths, one of which is chosen by the CPU.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Width {
    Portable,
    Avx2,
    Avx512,
}

impl Width {
    #[inline]
    pub fn best() -> Width {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") {
            let wide = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
            return if wide { Width::Avx512 } else { Width::Avx2 };
        }
        Width::Portable
    }

    /// Every width that this CPU can run, so that tests can try them all.
    pub fn available() -> impl Iterator<Item = Width> {
        [Width::Portable, Width::Avx2, Width::Avx512].into_iter().filter(|width| *width <= Width::best())
    }

    /// Runs `kernel`, which must be an `#[inline(always)]` closure, compiled for this width or the best there is.
    #[inline(always)]
    pub fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        {
            #[target_feature(enable = "avx2")]
            fn avx2<R>(kernel: impl FnOnce() -> R) -> R {
                kernel()
            }
            #[target_feature(enable = "avx512f,avx512bw")]
            fn avx512<R>(kernel: impl FnOnce() -> R) -> R {
                kernel()
            }
            let best = Width::best();
            match if self < best { self } else { best } {
                // SAFETY: `best` found the features.
                Width::Avx512 => return unsafe { avx512(kernel) },
                // SAFETY: as above.
                Width::Avx2 => return unsafe { avx2(kernel) },
                Width::Portable => {}
            }
        }
        kernel()
    }
}
