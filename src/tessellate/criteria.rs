//! When a polygon is fine enough.

use crate::error::{Error, Result};
use crate::geometry::{Bounds, Fineness, Mat3, Vec3, stretch};
use crate::limits::Limit;
use crate::model::Projector;

/// The most polygons in a picture. Instances of one mesh count once.
pub(super) const MAX_POLYGONS: Limit = Limit(12_000_000);

/// Parry's criteria, and one more that keeps silhouettes smooth at any picture size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Criteria {
    /// The largest angle between neighbouring polygons' normals, in radians.
    pub max_angle: f64,
    /// The longest side of a curved or deformed polygon, in pixels.
    pub max_size: f64,
    /// How far a side may stray from the true surface, in pixels.
    pub max_sag: f64,
    /// Uniform subdivisions, made before any test.
    pub min_subdivisions: u32,
    /// A polygon this small, in pixels, passes whatever its angles. Without this the apex of a
    /// cone, or a crease that a lattice makes, would be subdivided for ever.
    pub min_size: f64,
}

impl Criteria {
    /// An angle that is asked for takes the place of the sag, so that it can also coarsen.
    pub fn new(max_angle: Option<f64>, max_size: Option<f64>, min_subdivisions: u32) -> Self {
        Self {
            max_angle: max_angle.unwrap_or(20.0).to_radians(),
            max_size: max_size.unwrap_or(f64::INFINITY),
            max_sag: if max_angle.is_some() { f64::INFINITY } else { 0.125 },
            min_subdivisions,
            min_size: max_size.unwrap_or(f64::INFINITY).min(1.5),
        }
    }

    /// A large picture is seen from farther off, and may have twice the sag.
    pub fn for_height(self, pixels: u32) -> Self {
        Self { max_sag: self.max_sag * (f64::from(pixels) / 400.0).clamp(1.0, 2.0), ..self }
    }

    /// For an implicit surface whose cell `metric` takes to pixels.
    pub fn fineness(&self, metric: Mat3) -> Fineness {
        let uniform = stretch(&metric) * 2.0 / f64::from(1 << (self.min_subdivisions / 2).min(20));
        let Self { max_sag, max_angle, max_size, min_size, .. } = *self;
        Fineness { metric, max_sag, max_angle, max_size: max_size.min(uniform), min_size }
    }

    /// How many sides a circle needs, as a multiple of four: a vertex at each end of each axis
    /// keeps a cylinder flush with the block that it rounds off.
    pub fn circle_sides(&self, radius_in_pixels: f64) -> u32 {
        use std::f64::consts::{PI, TAU};
        let perimeter = TAU * radius_in_pixels;
        let by_angle = (TAU / self.max_angle).min(perimeter / self.min_size);
        let by_sag = PI * (radius_in_pixels / (2.0 * self.max_sag)).sqrt();
        let uniform = f64::from(4 << (self.min_subdivisions / 2).min(14));
        let sides = by_angle.max(by_sag).max(perimeter / self.max_size).max(uniform);
        4 * (sides / 4.0 - 1e-9).ceil().min(16384.0) as u32
    }
}

/// Turns lengths into pixels.
#[derive(Clone, Copy)]
pub(super) enum Gauge<'a> {
    /// For world space.
    View(&'a Projector),
    /// So many pixels to a unit, within the only region that can be seen.
    Uniform(f64, Bounds),
}

impl Gauge<'_> {
    /// The most pixels to a unit within a ball, or zero if none of it can be seen.
    pub fn magnification(&self, center: Vec3, radius: f64) -> f64 {
        match self {
            Self::View(projector) => projector.magnification(center, radius),
            Self::Uniform(scale, region) => {
                let seen = region.padded(radius).holds(center);
                if seen { *scale } else { 0.0 }
            }
        }
    }

    /// One magnification for something that is refined all over alike. What comes very close to
    /// the eye is seen only in part, and does not set the scale for the rest.
    pub fn overall(&self, bounds: &Bounds) -> f64 {
        match self {
            Self::View(projector) => {
                let nearest = bounds.mapped(&projector.to_view).min.z;
                projector.magnification_at(nearest.max(projector.distance / 8.0))
            }
            Self::Uniform(scale, _) => *scale,
        }
    }
}

pub(crate) fn check_polygon_count(count: usize) -> Result<()> {
    if count > MAX_POLYGONS.get() {
        return Err(Error::new(format!("this needs more than {MAX_POLYGONS} polygons")));
    }
    Ok(())
}
