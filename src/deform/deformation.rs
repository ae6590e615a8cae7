//! A deformation fitted to the solid that it acts on.

use super::inverse::{self, Preimages};
use super::{Lattice, Named, indices};
use crate::geometry::{Affine, Bounds, Mat3, Vec3};

/// A lattice's face counts as flush with the solid's box within this share of the lattice's size.
const FLUSH: f64 = 1e-6;

#[derive(Clone, Debug, PartialEq)]
enum Map {
    FreeForm(Box<Lattice>),
    Named(Named),
}

/// A map of space, and the box outside which the solid that it acts on has no material.
///
/// The map has local coordinates, in which it does its work on the unit cube.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Deformation {
    map: Map,
    inverse: inverse::Inverse,
    /// From local coordinates to space, and back.
    pub frame: Affine,
    pub to_local: Affine,
    /// The children's box. Operands are cut to it before they are mapped.
    pub domain: Bounds,
    /// Where the map acts, in local coordinates.
    reach: Bounds,
    /// Into how many cells to divide each axis of the unit cube so that no feature of the map can
    /// hide inside one.
    pub grain: [usize; 3],
    /// False if the Jacobian is known to keep its sign.
    pub may_fold: bool,
}

/// The unit cube, opened out to infinity on each side that the solid does not cross, so that
/// rounding cannot put a flush face outside and leave it behind.
fn reach(lattice: &Lattice, domain: &Bounds) -> Bounds {
    let local = domain.mapped(lattice.to_local());
    Bounds {
        min: local.min.map(|x| if x < -FLUSH { 0.0 } else { f64::NEG_INFINITY }),
        max: local.max.map(|x| if x > 1.0 + FLUSH { 1.0 } else { f64::INFINITY }),
    }
}

impl Deformation {
    pub fn free_form(lattice: Lattice, domain: Bounds) -> Self {
        Self {
            frame: *lattice.frame(),
            to_local: *lattice.to_local(),
            domain,
            reach: reach(&lattice, &domain),
            grain: [0, 1, 2].map(|axis| (2 * lattice.degree[axis] - 1) * lattice.pieces[axis]),
            may_fold: !lattice.is_surely_one_to_one(),
            inverse: Default::default(),
            map: Map::FreeForm(Box::new(lattice)),
        }
    }

    /// `domain` must have a volume.
    pub fn named(map: Named, domain: Bounds) -> Self {
        let frame = domain.frame();
        let to_local =
            Affine::scaling(domain.size().map(f64::recip)) * Affine::translation(-domain.min);
        let (grain, may_fold) = (map.grain(&domain), map.may_fold(&domain));
        Self {
            inverse: Default::default(),
            map: Map::Named(map),
            frame,
            to_local,
            domain,
            reach: Bounds::EVERYTHING,
            grain,
            may_fold,
        }
    }

    pub fn lattice(&self) -> Option<&Lattice> {
        if let Map::FreeForm(lattice) = &self.map { Some(lattice) } else { None }
    }

    /// Whether it is a bend whose ends meet.
    pub fn is_ring(&self) -> bool {
        matches!(self.map, Map::Named(Named::Bend { radius }) if self.domain.size().x > radius.abs() * (std::f64::consts::TAU - 1e-8))
    }

    /// Whether the two move space alike, whatever they are applied to.
    pub fn is_same_map(&self, other: &Self) -> bool {
        self.map == other.map
    }

    /// Points spread over the domain, and over the part of it where the map acts.
    pub fn probes(&self) -> impl Iterator<Item = Vec3> + Clone {
        let spread = |frame: Affine, cells: [usize; 3]| {
            let point = move |index: [usize; 3]| {
                frame.point(Vec3::from_fn(|axis, _| index[axis] as f64 / cells[axis] as f64))
            };
            indices(cells.map(|cells| cells + 1)).map(point)
        };
        let most = if self.lattice().is_some() { 13 } else { 97 };
        let active = spread(self.frame, self.grain.map(|cells| (cells + 1).min(most)));
        spread(self.domain.frame(), [3; 3]).chain(active.map(|p| self.domain.clamp(p)))
    }

    /// The ascending local coordinates along one axis at which the map may have a crease or a step.
    pub fn seams(&self, axis: usize) -> Vec<f64> {
        let pieces = self.lattice().map_or(1, |lattice| lattice.pieces[axis]);
        let joins = (1..pieces).map(|join| join as f64 / pieces as f64);
        [self.reach.min[axis]]
            .into_iter()
            .chain(joins)
            .chain([self.reach.max[axis]])
            .filter(|x| x.is_finite())
            .collect()
    }

    /// Whether the map has a crease or a step at one of its seams.
    pub fn has_crease(&self) -> bool {
        let creases_at = |axis: usize, seam: f64| {
            indices([1, 7, 7]).any(|index| {
                let [before, after] = [-1e-7, 1e-7].map(|side| {
                    let across = |a: usize| (index[(a + 3 - axis) % 3] as f64 + 0.5) / 7.0;
                    self.frame.point(Vec3::from_fn(
                        |a, _| if a == axis { seam + side } else { across(a) },
                    ))
                });
                (self.jacobian(before) - self.jacobian(after)).amax() > 1e-3
                    || self.tears(before, after)
            })
        };
        (0..3).any(|axis| self.seams(axis).into_iter().any(|seam| creases_at(axis, seam)))
    }

    pub fn point(&self, p: Vec3) -> Vec3 {
        match &self.map {
            Map::FreeForm(lattice) => {
                lattice.locate(p, &self.reach).map_or(p, |local| p + lattice.displacement(local))
            }
            Map::Named(map) => map.point(p),
        }
    }

    pub fn jacobian(&self, p: Vec3) -> Mat3 {
        match &self.map {
            Map::FreeForm(lattice) => lattice
                .locate(p, &self.reach)
                .map_or(Mat3::identity(), |local| lattice.jacobian_at(local)),
            Map::Named(map) => map.jacobian(p),
        }
    }

    /// The points of the domain that go to `target`.
    pub fn preimages(&self, target: Vec3) -> Preimages {
        let mut found = match &self.map {
            Map::FreeForm(lattice) => {
                self.inverse.preimages(lattice, target, &self.reach, !self.may_fold)
            }
            Map::Named(map) => map.preimages(target, &self.domain),
        };
        let domain = self.domain.padded(FLUSH * self.domain.size().amax());
        found.retain(|p| domain.holds(*p));
        found
    }

    /// Whether a polygon with these corners meets the map and is big enough to miss a feature.
    pub fn is_finer_than(&self, corners: &[Vec3]) -> bool {
        let local = Bounds::around(corners.iter().map(|&p| self.to_local.point(p)));
        // At a seam, a polygon much longer than the lattice could still pass it by.
        let cells =
            |axis: usize| if self.grain[axis] == 1 { 0.99 } else { self.grain[axis] as f64 };
        !local.overlap(&self.reach).is_empty()
            && (0..3).any(|axis| local.size()[axis] * cells(axis) > 1.0)
    }

    /// False if the solid lies wholly where the map acts.
    pub fn may_tear(&self) -> bool {
        self.reach != Bounds::EVERYTHING
    }

    /// Whether the map pulls the segment from `a` to `b` apart where it leaves the lattice.
    pub fn tears(&self, a: Vec3, b: Vec3) -> bool {
        let Some(lattice) = self.lattice() else { return false };
        let (inside, outside) = match [a, b].map(|p| lattice.locate(p, &self.reach)) {
            [Some(local), None] => (local, self.to_local.point(b)),
            [None, Some(local)] => (local, self.to_local.point(a)),
            _ => return false,
        };
        let nearest = self.reach.clamp(outside);
        let exit = |axis: usize| {
            if nearest[axis] == outside[axis] {
                1.0
            } else {
                (nearest - inside)[axis] / (outside - inside)[axis]
            }
        };
        let on_face = inside.lerp(&outside, exit(0).min(exit(1)).min(exit(2)));
        lattice.displacement(on_face).norm() > FLUSH * self.domain.size().norm()
    }
}
