//! Which generator is in use. The context holds that one, and those that it has displaced wait on a stack.

use logoc_core::Generator;

use crate::World;

impl World {
    /// `random-seed` at the top level: the main generator shares its seed with that of the plots.
    pub fn seed(&mut self, seed: i32) {
        self.context.generator = Generator::new(seed);
        if self.displaced_generators.is_empty() {
            self.plot_generator = self.context.generator.clone();
        }
    }

    /// The generator of the model's own code, whichever is in use.
    pub fn main_generator(&self) -> &Generator {
        self.displaced_generators.first().unwrap_or(&self.context.generator)
    }

    pub fn main_generator_mut(&mut self) -> &mut Generator {
        self.displaced_generators.first_mut().unwrap_or(&mut self.context.generator)
    }

    /// Draws from a copy of the main generator until `end_local_randomness`, which must follow however the code ends.
    pub fn begin_local_randomness(&mut self) {
        self.displace_generator(self.main_generator().clone());
    }

    pub fn end_local_randomness(&mut self) {
        if let Some(displaced) = self.displaced_generators.pop() {
            self.context.generator = displaced;
        }
    }

    pub(crate) fn displace_generator(&mut self, generator: Generator) {
        self.displaced_generators.push(std::mem::replace(&mut self.context.generator, generator));
    }
}
