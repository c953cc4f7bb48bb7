//! The textbook binary heap. `std`'s sifts differently, and so breaks ties between equal paths differently.

/// Gives out the item with the lowest priority first.
#[derive(Clone)]
pub struct Heap<T>(Vec<(f64, T)>);

impl<T> Heap<T> {
    pub fn new() -> Heap<T> {
        Heap(Vec::new())
    }

    pub fn lowest(&self) -> Option<f64> {
        self.0.first().map(|(priority, _)| *priority)
    }

    pub fn push(&mut self, priority: f64, item: T) {
        let mut place = self.0.len();
        self.0.push((priority, item));
        while place > 0 && priority < self.0[(place - 1) / 2].0 {
            self.0.swap(place, (place - 1) / 2);
            place = (place - 1) / 2;
        }
    }

    pub fn pop(&mut self) -> Option<(f64, T)> {
        let entries = &mut self.0;
        let top = (!entries.is_empty()).then(|| entries.swap_remove(0));
        let mut place = 0;
        while 2 * place + 1 < entries.len() {
            let left = 2 * place + 1;
            let child =
                left + usize::from(entries.get(left + 1).is_some_and(|right| right.0 < entries[left].0));
            if entries[place].0 <= entries[child].0 {
                break;
            }
            entries.swap(place, child);
            place = child;
        }
        top
    }
}
