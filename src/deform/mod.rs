//! Maps of space that bend solids (Parry, chapter 3).

mod bernstein;
mod chain;
mod deformation;
mod lattice;

pub(crate) use chain::{Chain, Step};
pub(crate) use deformation::Deformation;
pub(crate) use lattice::ControlNet;
pub use lattice::Lattice;
