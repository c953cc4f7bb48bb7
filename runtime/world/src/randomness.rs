//! Which generator is in use. The context holds that one, and those that it has displaced wait on a stack.

use logoc_core::Generator;

use crate::World;

impl World {
    /// `random-seed` at the top level: the main generator shares its seed with that of the plots.
    pub fn seed(&mut self, seed: i32) {
        self.context.generator = Generator::new(seed);
        if self.displaced_generators.is_empty() {
            self.plot_generator = Some(Box::new(self.context.generator.clone()));
        }
    }

    /// The generator of the model's own code, whichever is in use.
    pub fn main_generator(&self) -> &Generator {
        self.displaced_generators.first().map_or(&self.context.generator, |first| first)
    }

    pub fn main_generator_mut(&mut self) -> &mut Generator {
        self.displaced_generators.first_mut().map_or(&mut self.context.generator, |first| first)
    }

    /// Draws from a copy of the main generator until `end_local_randomness`, which must follow however the code ends.
    pub fn begin_local_randomness(&mut self) {
        self.displace_generator(Box::new(self.main_generator().clone()));
    }

    pub fn end_local_randomness(&mut self) {
        self.restore_generator();
    }

    pub(crate) fn displace_generator(&mut self, mut generator: Box<Generator>) {
        self.context.generator.trade_places(&mut generator);
        self.displaced_generators.push(generator);
    }

    /// Undoes `displace_generator`, and gives back the one that was in use.
    pub(crate) fn restore_generator(&mut self) -> Option<Box<Generator>> {
        let mut generator = self.displaced_generators.pop()?;
        self.context.generator.trade_places(&mut generator);
        Some(generator)
    }
}
