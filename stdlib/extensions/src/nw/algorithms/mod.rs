//! Graph algorithms on numbered nodes and edges. They know nothing of agents.

pub mod centrality;
pub mod components;
mod graph;
mod heap;
pub mod louvain;
pub mod search;
pub mod shapes;

pub use graph::{Edge, Graph};
