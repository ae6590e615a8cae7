//! Deformations and affine maps, one after another.

use smallvec::SmallVec;

use super::Deformation;
use crate::geometry::{Affine, Mat3, Vec3};

/// A deformation, and the affine map that places its result in the next space out.
#[derive(Clone, Copy)]
pub(crate) struct Step<'a> {
    pub deformation: &'a Deformation,
    pub placement: Affine,
}

impl Step<'_> {
    pub fn point(&self, p: Vec3) -> Vec3 {
        self.placement.point(self.deformation.point(p))
    }

    #[inline]
    pub fn point_and_jacobian(&self, p: Vec3) -> (Vec3, Mat3) {
        let (image, jacobian) = self.deformation.point_and_jacobian(p);
        (self.placement.point(image), self.placement.linear * jacobian)
    }
}

/// The maps that take a primitive to the world, innermost first.
#[derive(Clone, Copy)]
pub(crate) struct Chain<'a>(pub &'a [Step<'a>]);

impl Chain<'_> {
    pub fn point(self, p: Vec3) -> Vec3 {
        self.0.iter().fold(p, |p, step| step.point(p))
    }

    pub fn point_and_jacobian(self, p: Vec3) -> (Vec3, Mat3) {
        let Some((first, rest)) = self.0.split_first() else { return (p, Mat3::identity()) };
        rest.iter().fold(first.point_and_jacobian(p), |(p, inner), step| {
            let (image, outer) = step.point_and_jacobian(p);
            (image, outer * inner)
        })
    }

    /// Whether the placements together turn solids inside out.
    pub fn reflects(self) -> bool {
        self.0.iter().filter(|step| step.placement.reflects()).count() % 2 == 1
    }

    /// Whether a feature of some deformation could fall between these corners of a polygon.
    pub fn is_finer_than(self, corners: &[Vec3]) -> bool {
        let mut corners = SmallVec::<[Vec3; 4]>::from_slice(corners);
        for (i, step) in self.0.iter().enumerate() {
            if step.deformation.is_finer_than(&corners) {
                return true;
            }
            if i + 1 < self.0.len() {
                corners.iter_mut().for_each(|p| *p = step.point(*p));
            }
        }
        false
    }
}
