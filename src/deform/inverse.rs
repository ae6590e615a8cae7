//! Inverts a lattice (Parry, chapter 3): subdivision finds the cells whose images may hold a point,
//! and Newton's method finds it in them.

use smallvec::SmallVec;

use super::{Lattice, indices};
use crate::geometry::{Bounds, Vec3};

/// Newton's method starts from cells this many halvings down, five along each axis.
const HALVINGS: usize = 15;

pub(super) type Preimages = SmallVec<[Vec3; 2]>;

/// The points that go to `target`, if the lattice acts within `reach` and nowhere else. Knowing
/// that it `is_one_to_one` lets the first answer stand.
pub(super) fn preimages(
    lattice: &Lattice,
    target: Vec3,
    reach: &Bounds,
    is_one_to_one: bool,
) -> Preimages {
    let mut found = Preimages::new();
    let quick =
        is_one_to_one.then(|| newton(lattice, target, lattice.to_local().point(target))).flatten();
    match quick {
        Some(local) => found.push(local),
        None => indices(lattice.pieces)
            .for_each(|piece| Cell::of(lattice, piece).search(lattice, target, 0, &mut found)),
    }
    found.iter_mut().for_each(|local| *local = lattice.frame().point(*local));
    if lattice.locate(target, reach).is_none() {
        found.push(target);
    }
    found
}

/// The local coordinates in the unit cube that go to `target`, if they can be reached from `start`.
fn newton(lattice: &Lattice, target: Vec3, start: Vec3) -> Option<Vec3> {
    let nearby = Bounds::UNIT.padded(0.05);
    let mut local = start;
    for _ in 0..40 {
        local = nearby.clamp(local);
        let miss = lattice.frame().point(local) + lattice.displacement(local) - target;
        let step = lattice.to_local().linear * (lattice.jacobian_at(local).try_inverse()? * miss);
        local -= step;
        // The error is then the square of the step.
        if step.amax() < 1e-9 {
            return Some(local).filter(|&local| Bounds::UNIT.padded(1e-6).holds(local));
        }
    }
    None
}

/// Part of the unit cube, with the control points of the map on it. Its image is in their hull.
struct Cell {
    local: Bounds,
    points: Vec<Vec3>,
}

impl Cell {
    fn of(lattice: &Lattice, piece: [usize; 3]) -> Self {
        let corner = |end: usize| {
            Vec3::from_fn(|axis, _| (piece[axis] + end) as f64 / lattice.pieces[axis] as f64)
        };
        let point = |index: [usize; 3]| {
            lattice.position([0, 1, 2].map(|axis| piece[axis] * lattice.degree[axis] + index[axis]))
        };
        Self {
            local: Bounds { min: corner(0), max: corner(1) },
            points: indices(lattice.degree.map(|d| d + 1)).map(point).collect(),
        }
    }

    fn search(self, lattice: &Lattice, target: Vec3, depth: usize, found: &mut Preimages) {
        let hull = Bounds::around(self.points.iter().copied());
        if !hull.padded(1e-6 * hull.size().amax()).holds(target) {
            return;
        }
        if depth < HALVINGS {
            return self
                .halves(depth % 3, lattice.degree)
                .into_iter()
                .for_each(|half| half.search(lattice, target, depth + 1, found));
        }
        let is_new = |local: &Vec3| found.iter().all(|known| (known - local).amax() > 1e-7);
        let root = newton(lattice, target, self.local.center()).filter(is_new);
        found.extend(root);
    }

    /// De Casteljau's construction, on every row along `axis`.
    fn halves(mut self, axis: usize, degree: [usize; 3]) -> [Self; 2] {
        let mut first = Self { local: self.local, points: self.points.clone() };
        (first.local.max[axis], self.local.min[axis]) =
            (self.local.center()[axis], self.local.center()[axis]);
        let (count, stride) =
            (degree[axis] + 1, degree[axis + 1..].iter().map(|d| d + 1).product::<usize>());
        for row in (0..self.points.len()).filter(|slot| slot / stride % count == 0) {
            for round in 1..count {
                for slot in (0..count - round).map(|i| row + i * stride) {
                    self.points[slot] = (self.points[slot] + self.points[slot + stride]) / 2.0;
                }
                first.points[row + round * stride] = self.points[row];
            }
        }
        [first, self]
    }
}
