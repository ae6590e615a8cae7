//! A deformation fitted to the solid that it acts on.

use super::Lattice;
use crate::geometry::{Affine, Bounds, Mat3, Vec3};

/// A lattice's face counts as flush with the solid's box within this share of the lattice's size.
const FLUSH: f64 = 1e-6;

/// A map of space, and the box outside which the solid that it acts on has no material.
///
/// The map has local coordinates, in which it does its work on the unit cube.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Deformation {
    lattice: Lattice,
    /// The children's box. Operands are cut to it before they are mapped.
    pub domain: Bounds,
    /// Where the map acts, in local coordinates. This is the unit cube, opened out to infinity on
    /// each side that the solid does not cross, so that rounding cannot put a flush face outside
    /// and leave it behind.
    reach: Bounds,
    may_fold: bool,
}

impl Deformation {
    pub fn free_form(lattice: Lattice, domain: Bounds) -> Self {
        let local = domain.mapped(lattice.to_local());
        let reach = Bounds {
            min: local.min.map(|x| if x < -FLUSH { 0.0 } else { f64::NEG_INFINITY }),
            max: local.max.map(|x| if x > 1.0 + FLUSH { 1.0 } else { f64::INFINITY }),
        };
        Self { may_fold: !lattice.is_surely_one_to_one(), lattice, domain, reach }
    }

    pub fn lattice(&self) -> Option<&Lattice> {
        Some(&self.lattice)
    }

    /// From local coordinates to space.
    pub fn frame(&self) -> &Affine {
        self.lattice.frame()
    }

    pub fn to_local(&self) -> &Affine {
        self.lattice.to_local()
    }

    /// Whether the two move space alike, whatever they are applied to.
    pub fn is_same_map(&self, other: &Self) -> bool {
        self.lattice == other.lattice
    }

    /// Into how many cells to divide each axis of the unit cube so that no feature of the map can
    /// hide inside one.
    pub fn grain(&self) -> [usize; 3] {
        self.lattice.degree().map(|degree| 2 * degree - 1)
    }

    /// Points spread over the domain, and over the part of it where the map acts.
    pub fn probes(&self) -> impl Iterator<Item = Vec3> + Clone {
        let spread = |frame: Affine, counts: [usize; 3]| {
            let [x, y, z] = counts.map(|cells| cells + 1);
            (0..x * y * z).map(move |i| {
                let index = [i % x, i / x % y, i / x / y];
                frame.point(Vec3::from_fn(|axis, _| index[axis] as f64 / counts[axis] as f64))
            })
        };
        let active = spread(*self.frame(), self.grain().map(|cells| (cells + 1).min(12)));
        spread(self.domain.frame(), [3; 3])
            .chain(active.map(|p| p.sup(&self.domain.min).inf(&self.domain.max)))
    }

    /// The local coordinates along one axis at which the map may have a crease or a step.
    pub fn seams(&self, axis: usize) -> Vec<f64> {
        [self.reach.min[axis], self.reach.max[axis]].into_iter().filter(|x| x.is_finite()).collect()
    }

    /// The local coordinates of `p`, if the map acts there.
    fn locate(&self, p: Vec3) -> Option<Vec3> {
        let local = self.to_local().point(p);
        self.reach.padded(1e-9).contains(&Bounds { min: local, max: local }).then_some(local)
    }

    pub fn point(&self, p: Vec3) -> Vec3 {
        self.locate(p).map_or(p, |local| p + self.lattice.displacement(local))
    }

    pub fn jacobian(&self, p: Vec3) -> Mat3 {
        let gradient = |local| self.lattice.displacement_gradient(local) * self.to_local().linear;
        Mat3::identity() + self.locate(p).map_or(Mat3::zeros(), gradient)
    }

    /// Whether a polygon with these corners meets the map and is big enough to miss a feature.
    pub fn is_finer_than(&self, corners: &[Vec3]) -> bool {
        let local = Bounds::around(corners.iter().map(|&p| self.to_local().point(p)));
        let (size, grain) = (local.size(), self.grain());
        // At a seam, a polygon much longer than the lattice could still pass it by.
        let cells = |axis: usize| if grain[axis] == 1 { 0.99 } else { grain[axis] as f64 };
        !local.overlap(&self.reach).is_empty() && (0..3).any(|axis| size[axis] * cells(axis) > 1.0)
    }

    /// False if the Jacobian is known to be positive everywhere.
    pub fn may_fold(&self) -> bool {
        self.may_fold
    }

    /// False if the solid lies wholly inside the lattice.
    pub fn may_tear(&self) -> bool {
        self.reach != Bounds::EVERYTHING
    }

    /// Whether the map pulls the segment from `a` to `b` apart where it leaves the lattice.
    pub fn tears(&self, a: Vec3, b: Vec3) -> bool {
        let (inside, outside) = match (self.locate(a), self.locate(b)) {
            (Some(local), None) => (local, self.to_local().point(b)),
            (None, Some(local)) => (local, self.to_local().point(a)),
            _ => return false,
        };
        let exit = |axis: usize| {
            let face = outside[axis].clamp(self.reach.min[axis], self.reach.max[axis]);
            if face == outside[axis] {
                1.0
            } else {
                (face - inside[axis]) / (outside[axis] - inside[axis])
            }
        };
        let on_face = inside.lerp(&outside, exit(0).min(exit(1)).min(exit(2)));
        self.lattice.displacement(on_face).norm() > FLUSH * self.domain.size().norm()
    }
}
