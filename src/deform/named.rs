//! Twist, taper and bend, in closed form (after Barr).

use std::f64::consts::TAU;
use std::ops::Range;

use super::inverse::Preimages;
use crate::geometry::{Affine, Bounds, Mat3, Vec3};

/// The most that a map may turn within one cell of its grain, in degrees.
const GRAIN_ANGLE: f64 = 30.0;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Named {
    /// Turns clockwise about Z, seen from above, by nothing at the bottom of `heights`.
    Twist { degrees: f64, heights: Range<f64> },
    /// Scales X and Y, by 1 at the bottom of `heights`.
    Taper { scale: [f64; 2], heights: Range<f64> },
    /// Rolls X around the line x = 0, z = `radius`.
    Bend { radius: f64 },
}

fn share(z: f64, heights: &Range<f64>) -> f64 {
    (z - heights.start) / (heights.end - heights.start)
}

impl Named {
    /// What a twist or taper does to the plane at height `z`.
    fn layer(&self, z: f64) -> Mat3 {
        match self {
            Self::Twist { degrees, heights } => {
                Affine::rotation(Vec3::z(), -degrees * share(z, heights)).linear
            }
            Self::Taper { scale, heights } => {
                let [x, y] = scale.map(|scale| 1.0 + (scale - 1.0) * share(z, heights));
                Mat3::from_diagonal(&Vec3::new(x, y, 1.0))
            }
            Self::Bend { .. } => Mat3::identity(),
        }
    }

    pub fn point(&self, p: Vec3) -> Vec3 {
        let &Self::Bend { radius } = self else { return self.layer(p.z) * p };
        // R − (R − z) cos t, in a form that keeps its digits when R is huge.
        let ((sin, cos), half_sin) = (libm::sincos(p.x / radius), libm::sin(p.x / radius / 2.0));
        Vec3::new((radius - p.z) * sin, p.y, 2.0 * radius * half_sin * half_sin + p.z * cos)
    }

    pub fn jacobian(&self, p: Vec3) -> Mat3 {
        let mut jacobian = self.layer(p.z);
        let drift = match self {
            Self::Twist { degrees, heights } => {
                (jacobian * p).cross(&Vec3::z()) * degrees.to_radians()
                    / (heights.end - heights.start)
            }
            Self::Taper { scale: [x, y], heights } => {
                Vec3::new((x - 1.0) * p.x, (y - 1.0) * p.y, 0.0) / (heights.end - heights.start)
            }
            Self::Bend { radius } => {
                let ((sin, cos), stretch) = (libm::sincos(p.x / radius), 1.0 - p.z / radius);
                return Mat3::new(stretch * cos, 0.0, -sin, 0.0, 1.0, 0.0, stretch * sin, 0.0, cos);
            }
        };
        jacobian.set_column(2, &(drift + Vec3::z()));
        jacobian
    }

    /// The points of `domain` that go to `target`, and perhaps some outside it.
    pub fn preimages(&self, target: Vec3, domain: &Bounds) -> Preimages {
        let &Self::Bend { radius } = self else {
            return self
                .layer(target.z)
                .try_inverse()
                .map(|undo| undo * target)
                .into_iter()
                .collect();
        };
        let (turn, toward_axis) = (TAU * radius.abs(), radius - target.z);
        let distance = (target.x * target.x + toward_axis * toward_axis).sqrt();
        let mut found = Preimages::new();
        // Material beyond the axis comes out on the other side.
        for side in [1.0, -1.0] {
            let x = radius * libm::atan2(side * target.x, side * toward_axis);
            let slack = 1e-6 * domain.size().x;
            let laps = ((domain.min.x - slack - x) / turn).ceil() as i64
                ..=((domain.max.x + slack - x) / turn).floor() as i64;
            found.extend(
                laps.map(|lap| {
                    Vec3::new(x + lap as f64 * turn, target.y, radius - side * distance)
                }),
            );
        }
        found
    }

    pub fn grain(&self, domain: &Bounds) -> [usize; 3] {
        let cells = |degrees: f64| (degrees.abs() / GRAIN_ANGLE).ceil().clamp(1.0, 1e6) as usize;
        match self {
            Self::Twist { degrees, .. } => [1, 1, cells(*degrees)],
            Self::Taper { .. } => [1; 3],
            Self::Bend { radius } => [cells((domain.size().x / radius).to_degrees()), 1, 1],
        }
    }

    pub fn may_fold(&self, domain: &Bounds) -> bool {
        match self {
            Self::Twist { .. } => false,
            Self::Taper { scale, .. } => scale.iter().any(|&scale| scale < 0.0),
            Self::Bend { radius } => (domain.min.z..domain.max.z).contains(radius),
        }
    }
}
