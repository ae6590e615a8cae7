//! A solid together with what its source says about drawing it.

use super::{Color, Solid};
use crate::geometry::Vec3;

/// A solid, with the camera, lights and shading that its source asked for.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) solid: Solid,
    /// What `%` and `#` mark, each in its translucent colour. They are drawn, but are not solid.
    pub(crate) ghosts: Vec<Solid>,
    pub(crate) viewport: Viewport,
    /// If there are none, the default lights shine.
    pub(crate) lights: Vec<Light>,
    /// `$shading`.
    pub(crate) shading: Option<Shading>,
    /// `$max_angle`, in degrees.
    pub(crate) max_angle: Option<f64>,
}

impl Scene {
    /// A scene of one solid, with the default camera and lights.
    pub fn new(solid: Solid) -> Self {
        let viewport = Viewport::default();
        Self {
            solid,
            ghosts: Vec::new(),
            viewport,
            lights: Vec::new(),
            shading: None,
            max_angle: None,
        }
    }

    /// The solid that the scene draws.
    pub fn solid(&self) -> &Solid {
        &self.solid
    }

    /// Adds a distant light that shines from `direction`. The first replaces the default lights.
    #[must_use]
    pub fn with_light(mut self, direction: [f64; 3], color: Color) -> Self {
        self.lights.push(Light { direction: direction.into(), color });
        self
    }
}

/// Those of `$vpr`, `$vpt`, `$vpd` and `$vpf` that the source sets.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Viewport {
    pub rotation: Option<Vec3>,
    pub target: Option<Vec3>,
    pub distance: Option<f64>,
    pub field_of_view: Option<f64>,
}

/// A distant light.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Light {
    /// From the model towards the light, in world space.
    pub direction: Vec3,
    pub color: Color,
}

/// Which normals light a curved surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shading {
    /// The true surface's. Facets that the model asks for, with `$fn` say, are still flat.
    Smooth,
    /// Each polygon's own, which shows the subdivision.
    Flat,
}
