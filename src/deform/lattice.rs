//! The control-point lattice of a free-form deformation (Parry, chapter 3).

use super::bernstein;
use crate::error::{Error, Result};
use crate::geometry::{Affine, Bounds, Mat3, Vec3};

/// The highest degree along one axis.
const MAX_DEGREE: usize = 64;

/// A trivariate Bernstein lattice on a parallelepiped. Moving its control points deforms what is
/// inside the parallelepiped; what is outside stays put.
///
/// ```
/// use scanform::{Lattice, Solid};
///
/// let mut lattice = Lattice::new([2, 1, 1], [0.0; 3], [40.0, 10.0, 4.0])?;
/// for (j, k) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
///     lattice.displace([1, j, k], [0.0, 0.0, 20.0])?;
/// }
/// let arch = Solid::cube([40.0, 10.0, 4.0]).deform(lattice);
/// # Ok::<(), scanform::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Lattice {
    degree: [usize; 3],
    /// From local coordinates (s, t, u) in the unit cube to space.
    frame: Affine,
    to_local: Affine,
    /// How far each control point is from its place of rest. Summing these, and not the points,
    /// makes the lattice exactly the identity wherever its points have not moved.
    displacements: Vec<Vec3>,
}

impl Lattice {
    /// A lattice at rest on the box from `origin` to `origin + size`, with `degree[i] + 1` planes
    /// of control points along each axis.
    pub fn new(degree: [usize; 3], origin: [f64; 3], size: [f64; 3]) -> Result<Self> {
        let [x, y, z] = size;
        Self::skew(degree, origin, [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]])
    }

    /// A lattice at rest on the parallelepiped that the vectors S, T and U span from `origin`.
    pub fn skew(degree: [usize; 3], origin: [f64; 3], axes: [[f64; 3]; 3]) -> Result<Self> {
        if degree.iter().any(|d| !(1..=MAX_DEGREE).contains(d)) {
            return Err(Error::new(format!("a lattice's degrees must be from 1 to {MAX_DEGREE}")));
        }
        let linear = Mat3::from_columns(&axes.map(Vec3::from));
        let frame = Affine { linear, offset: origin.into() };
        let to_local = (frame.inverse().filter(|_| frame.is_finite()))
            .ok_or_else(|| Error::new("a lattice's box must be finite and have a volume"))?;
        let displacements = vec![Vec3::zeros(); degree.iter().map(|d| d + 1).product()];
        Ok(Self { degree, frame, to_local, displacements })
    }

    /// Moves the control point `[i, j, k]` by `offset`.
    pub fn displace(&mut self, index: [usize; 3], offset: [f64; 3]) -> Result<()> {
        let slot = self.checked_slot(index, offset)?;
        self.displacements[slot] += Vec3::from(offset);
        Ok(())
    }

    /// Puts the control point `[i, j, k]` at `position`.
    pub fn place(&mut self, index: [usize; 3], position: [f64; 3]) -> Result<()> {
        let slot = self.checked_slot(index, position)?;
        self.displacements[slot] = Vec3::from(position) - self.rest_position(index);
        Ok(())
    }

    fn checked_slot(&self, index: [usize; 3], vector: [f64; 3]) -> Result<usize> {
        let last = self.degree;
        if (0..3).any(|axis| index[axis] > last[axis]) {
            return Err(Error::new(format!(
                "control point {index:?} is outside the lattice, whose last is {last:?}"
            )));
        }
        if !vector.iter().all(|x| x.is_finite()) {
            return Err(Error::new(format!("control point {index:?} is not finite")));
        }
        Ok(self.slot(index))
    }

    #[inline]
    fn slot(&self, [i, j, k]: [usize; 3]) -> usize {
        (i * (self.degree[1] + 1) + j) * (self.degree[2] + 1) + k
    }

    fn rest_position(&self, index: [usize; 3]) -> Vec3 {
        self.frame.point(Vec3::from_fn(|axis, _| index[axis] as f64 / self.degree[axis] as f64))
    }

    pub(crate) fn control_net(&self) -> ControlNet {
        let [x, y, z] = self.degree.map(|degree| degree + 1);
        let indices = (0..x * y * z).map(|slot| [slot / z / y, slot / z % y, slot % z]);
        let points = indices
            .zip(&self.displacements)
            .map(|(index, moved)| self.rest_position(index) + moved);
        ControlNet { points: points.collect(), counts: [x, y, z] }
    }

    pub(crate) fn degree(&self) -> [usize; 3] {
        self.degree
    }

    pub(crate) fn frame(&self) -> &Affine {
        &self.frame
    }

    pub(crate) fn to_local(&self) -> &Affine {
        &self.to_local
    }

    pub(crate) fn is_at_rest(&self) -> bool {
        self.displacements.iter().all(|d| *d == Vec3::zeros())
    }

    /// A quick test that passes most lattices. Each column of the Jacobian is a blend of the
    /// differences between neighbouring control points, so it lies in the box around them; the
    /// determinant is linear in every entry, so it is least at some corner of those boxes.
    pub(crate) fn is_surely_one_to_one(&self) -> bool {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let stride = self.slot(Vec3::ith(axis, 1.0).map(|x| x as usize).into());
            let planes = self.degree[axis] + 1;
            let firsts =
                (0..self.displacements.len()).filter(|slot| slot / stride % planes + 1 < planes);
            let steps =
                firsts.map(|slot| self.displacements[slot + stride] - self.displacements[slot]);
            let tangent = |step: Vec3| {
                self.to_local.linear * step * self.degree[axis] as f64 + Vec3::ith(axis, 1.0)
            };
            Bounds::around(steps.map(tangent)).corners()
        });
        x.iter().all(|x| y.iter().all(|y| z.iter().all(|z| x.cross(y).dot(z) > 0.0)))
    }

    /// How far the point with these local coordinates moves. Outside the unit cube this continues
    /// the polynomial.
    pub(crate) fn displacement(&self, local: Vec3) -> Vec3 {
        bernstein::trivariate(self.degree, local.into(), |i| self.displacements[self.slot(i)])
    }

    /// The derivative of [`Self::displacement`] with respect to the local coordinates.
    pub(crate) fn displacement_gradient(&self, local: Vec3) -> Mat3 {
        Mat3::from_columns(&[0, 1, 2].map(|axis| {
            bernstein::partial(axis, self.degree, local.into(), |i| {
                self.displacements[self.slot(i)]
            })
        }))
    }
}

/// A lattice's control points where they now are, for drawing.
pub(crate) struct ControlNet {
    pub points: Vec<Vec3>,
    counts: [usize; 3],
}

impl ControlNet {
    /// Each pair of neighbours.
    pub fn links(&self) -> impl Iterator<Item = [Vec3; 2]> {
        let [x, y, z] = self.counts;
        [(y * z, x), (z, y), (1, z)].into_iter().flat_map(move |(stride, count)| {
            let firsts =
                (0..self.points.len()).filter(move |slot| slot / stride % count + 1 < count);
            firsts.map(move |slot| [self.points[slot], self.points[slot + stride]])
        })
    }
}
