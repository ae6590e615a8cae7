//! What a scene is made of: the solid tree, its primitives and colours, lights and cameras.

mod assembly;
mod camera;
mod color;
mod extent;
mod scene;
pub(crate) mod shape;
mod solid;

pub(crate) use assembly::{Assembly, Expression, Leaf, Space};
pub(crate) use camera::Projector;
pub use camera::{Camera, Projection, View};
pub use color::Color;
pub(crate) use scene::{Light, Viewport};
pub use scene::{Scene, Shading};
pub(crate) use shape::Shape;
pub use solid::Solid;
pub(crate) use solid::{Kind, Operator};
