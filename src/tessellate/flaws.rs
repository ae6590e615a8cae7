//! Finds where a deformation folds or tears the material under it.

use std::sync::atomic::{AtomicU8, Ordering};

use crate::deform::Deformation;
use crate::error::Warning;
use crate::geometry::{Mesh, Vec3};
use crate::model::Space;

const UPRIGHT: u8 = 1;
const INVERTED: u8 = 2;
const TORN: u8 = 4;

/// What has been seen of one deformation, over all the primitives that add material under it.
#[derive(Default)]
pub(super) struct Flaws(AtomicU8);

impl Flaws {
    /// Looks at a mesh that is fine enough for the deformation. `vertices` are its own, as they
    /// enter the deformation.
    pub fn inspect(&self, deformation: &Deformation, mesh: &Mesh, vertices: &[Vec3]) {
        let mut seen = 0;
        if deformation.may_fold {
            for determinant in vertices.iter().map(|&p| deformation.jacobian(p).determinant()) {
                seen |= (u8::from(determinant > 1e-9) * UPRIGHT)
                    | (u8::from(determinant < -1e-9) * INVERTED);
            }
        }
        if deformation.may_tear() {
            let tears = |face: std::ops::Range<usize>| {
                let ring = &mesh.corners[face];
                let first = vertices[ring[0] as usize];
                ring[1..].iter().any(|&other| deformation.tears(first, vertices[other as usize]))
            };
            seen |= u8::from(mesh.faces().any(tears)) * TORN;
        }
        self.0.fetch_or(seen, Ordering::Relaxed);
    }

    pub fn warnings(&self, space: &Space) -> impl Iterator<Item = Warning> {
        let seen = self.0.load(Ordering::Relaxed);
        let flaws = [
            (UPRIGHT | INVERTED, "this deformation folds the solid through itself"),
            (
                TORN,
                "this deformation tears the solid: it moves a face of the lattice that the solid crosses",
            ),
        ];
        let found = flaws.into_iter().filter(move |(signs, _)| seen & signs == *signs);
        found.map(|(_, message)| Warning::new(message).at(space.location.clone()))
    }
}
