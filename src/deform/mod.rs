//! Maps of space that bend solids (Parry, chapter 3).

mod bernstein;
mod deformation;
mod lattice;

pub(crate) use deformation::Deformation;
pub use lattice::Lattice;
