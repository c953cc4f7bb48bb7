//! Patches, turtles, links, agentsets and plots.

mod agentset;
mod arrangement;
pub mod color;
mod compare;
pub mod drawing;
pub mod geometry;
pub mod layout;
pub mod limits;
mod links;
mod memo;
mod motion;
mod names;
mod neighbors;
mod occupants;
mod patches;
pub mod plots;
mod population;
mod print;
mod randomness;
mod recycler;
mod roster;
mod search;
mod shapes;
mod shuffle;
mod stencil;
#[cfg(test)]
mod tests;
mod ties;
mod turtles;
mod variables;
mod vector_loop;
mod world;

pub use agentset::{AgentSet, Form, Snapshot};
pub use compare::{Key, compare_text};
pub use geometry::Point;
pub use links::{Attachment, LinkRow};
pub use motion::Blocked;
pub use print::{Style, type_name};
pub use recycler::Draft;
pub use shapes::Shapes;
pub use shuffle::{Shuffle, sample};
pub use turtles::TurtleRow;
pub use world::{Perspective, TickObserver, World};
