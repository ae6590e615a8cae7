//! A deformation fitted to the solid that it acts on.

use super::Lattice;
use crate::geometry::{Affine, Bounds, Mat3, Vec3};

/// A lattice's face counts as flush with the solid's box within this share of the lattice's size.
const FLUSH: f64 = 1e-6;

/// A map of space, and the box outside which the solid that it acts on has no material.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Deformation {
    lattice: Lattice,
    /// The children's box. Operands are cut to it before they are mapped.
    pub domain: Bounds,
    /// Where the lattice acts, in its local coordinates. This is the unit cube, opened out to
    /// infinity on each side that the solid does not cross, so that rounding cannot put a flush
    /// face outside and leave it behind.
    reach: Bounds,
}

impl Deformation {
    pub fn free_form(lattice: Lattice, domain: Bounds) -> Self {
        let local = domain.mapped(lattice.to_local());
        let reach = Bounds {
            min: local.min.map(|x| if x < -FLUSH { 0.0 } else { f64::NEG_INFINITY }),
            max: local.max.map(|x| if x > 1.0 + FLUSH { 1.0 } else { f64::INFINITY }),
        };
        Self { lattice, domain, reach }
    }

    /// The lattice's coordinates of `p`, if the lattice acts there.
    fn locate(&self, p: Vec3) -> Option<Vec3> {
        let local = self.lattice.to_local().point(p);
        self.reach.padded(1e-12).contains(&Bounds { min: local, max: local }).then_some(local)
    }

    pub fn point(&self, p: Vec3) -> Vec3 {
        self.locate(p).map_or(p, |local| p + self.lattice.displacement(local))
    }
}
