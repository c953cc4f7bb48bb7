//! The model's plots.

mod code;
mod plot;

use std::rc::Rc;

use logoc_core::{Copier, Fork, Outcome, Text};
use logoc_formats::model;

pub use code::{PlotCode, Stage};
pub use plot::{Pen, Plot, Point, Range};

pub struct Plots {
    /// In file order.
    pub all: Vec<Plot>,
    /// An index into `all`, unless there are none.
    pub current: usize,
    /// Whether `tick` runs update code. Experiments turn this off unless asked not to.
    pub update_on_tick: bool,
    /// In the order in which it runs, setup code first.
    code: Rc<[PlotCode]>,
}

impl Fork for Plots {
    fn fork(&self, _: &mut Copier) -> Outcome<Self> {
        // The count of an `Rc` is not atomic either.
        Ok(Plots { all: self.all.clone(), code: Rc::from(&*self.code), ..*self })
    }
}

impl Plots {
    pub fn new(widgets: &[model::Plot]) -> Plots {
        let all = widgets.iter().map(Plot::new).collect();
        Plots { all, current: widgets.len().saturating_sub(1), update_on_tick: true, code: Rc::new([]) }
    }

    /// Stops storing points, for a run that can never export or draw them. Ranges still grow as they would.
    pub fn discard_points(&mut self) {
        self.all.iter_mut().for_each(|plot| plot.keeps_points = false);
    }

    pub fn clear(&mut self) {
        self.all.iter_mut().for_each(Plot::clear);
    }

    /// As `find`, and quicker the next time.
    #[inline]
    pub fn choose(&mut self, name: &Text) -> Option<usize> {
        choose(&mut self.all, name, |plot| (&plot.name, &mut plot.alias))
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        self.all.iter().position(|plot| same_name(&plot.name, name))
    }
}

/// The bits of the constant string that something was last found by. Such a string lasts as long as its run.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Alias(u64);

/// Models choose a plot and a pen by name for every point, nearly always with the same few literals.
#[inline(always)]
fn choose<T>(items: &mut [T], name: &Text, names: impl Fn(&mut T) -> (&str, &mut Alias)) -> Option<usize> {
    let bits = name.as_ref().bits();
    items.iter_mut().position(|item| names(item).1.0 == bits).or_else(|| {
        let found = items.iter_mut().position(|item| same_name(names(item).0, name))?;
        if !name.as_ref().is_counted() {
            *names(&mut items[found]).1 = Alias(bits);
        }
        Some(found)
    })
}

/// The usual answers come without a case conversion.
#[inline]
fn same_name(first: &str, second: &str) -> bool {
    if first.len() == second.len() && first == second {
        return true;
    }
    match first.bytes().zip(second.bytes()).find(|(first, second)| !first.eq_ignore_ascii_case(second)) {
        None => first.len() == second.len(),
        Some((one, other)) => !(one | other).is_ascii() && same_beyond_ascii(first, second),
    }
}

#[cold]
fn same_beyond_ascii(first: &str, second: &str) -> bool {
    first.to_lowercase() == second.to_lowercase()
}
