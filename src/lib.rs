//! Draws constructive solid geometry on the CPU with a scan-line algorithm.

mod deform;
mod error;
mod geometry;
mod lang;
mod model;

pub use deform::Lattice;
pub use error::{Error, Location, Result, Warning};
pub use lang::{Loader, Message};
pub use model::{Color, Scene, Shading, Solid};
