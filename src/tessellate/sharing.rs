//! Which deformations several primitives share, and the grid for each.

use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::criteria::{Criteria, Gauge};
use super::grid::Grid;
use super::knots;
use crate::deform::Deformation;
use crate::geometry::{Affine, Bounds, stretch};
use crate::model::{Assembly, Projector, Shape};

/// Spaces that are deformed alike all the way to the world. Writing one lattice twice, once on a
/// body and once on its cutter, makes two spaces and one realm.
pub(super) struct Realm {
    /// One of its spaces, to stand for all.
    space: usize,
    domain: Bounds,
    needs_grid: bool,
    /// Pixels to a unit, before and after the deformation.
    magnification: [f64; 2],
    pub grid: Option<Grid>,
}

pub(super) struct Realms<'a> {
    realms: Vec<Realm>,
    of_space: Vec<usize>,
    projector: &'a Projector,
}

impl<'a> Realms<'a> {
    pub fn new(assembly: &Assembly, projector: &'a Projector, criteria: &Criteria) -> Self {
        let mut this = Self { realms: Vec::new(), of_space: Vec::new(), projector };
        this.identify(assembly);
        this.choose_grids(assembly);
        for index in 0..this.realms.len() {
            let Realm { space, needs_grid, .. } = this.realms[index];
            if needs_grid {
                let space = &assembly.spaces[space];
                let gauge = this.gauge(space.parent);
                this.realms[index].magnification =
                    magnify(&space.deformation, &space.placement, gauge);
            }
        }
        this.realms.par_iter_mut().filter(|realm| realm.needs_grid).for_each(|realm| {
            let deformation = &assembly.spaces[realm.space].deformation;
            let range = realm.domain.mapped(&deformation.to_local);
            realm.grid = Some(Grid::new(knots::place(
                deformation,
                &range,
                realm.magnification[1],
                criteria,
            )));
        });
        this
    }

    /// A realm needs a grid if it has several leaves; or an implicit surface or a mesh, which has no
    /// base fit to subdivide; or a crease, which triangles would only zigzag along; or a grid inside.
    fn choose_grids(&mut self, assembly: &Assembly) {
        let mut is_occupied = vec![false; self.realms.len()];
        for leaf in &assembly.leaves {
            for realm in assembly.ancestry(leaf.space).map(|space| self.of_space[space]) {
                let is_shared = std::mem::replace(&mut is_occupied[realm], true);
                self.realms[realm].needs_grid |=
                    is_shared || matches!(leaf.shape, Shape::Implicit(_) | Shape::Polyhedron(_));
            }
        }
        for index in (0..self.realms.len()).rev() {
            let (realm, space) =
                (&mut self.realms[index], |realm: &Realm| &assembly.spaces[realm.space]);
            realm.needs_grid = realm.needs_grid || space(realm).deformation.has_crease();
            if let Some(parent) = space(realm).parent.filter(|_| realm.needs_grid) {
                self.realms[self.of_space[parent]].needs_grid = true;
            }
        }
    }

    fn identify(&mut self, assembly: &Assembly) {
        let mut candidates: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (index, space) in assembly.spaces.iter().enumerate() {
            let position = space.placement.point(space.deformation.frame.offset);
            let key = (self.id(space.parent), position.map(|x| (x + 0.0).to_bits()));
            let candidates = candidates.entry(key).or_default();
            let alike = candidates.iter().copied().find(|&realm| {
                let other = &assembly.spaces[self.realms[realm].space];
                other.placement == space.placement
                    && other.deformation.frame == space.deformation.frame
                    && other.deformation.is_same_map(&space.deformation)
            });
            let realm = alike.unwrap_or_else(|| {
                candidates.push(self.realms.len());
                self.realms.push(Realm {
                    space: index,
                    domain: Bounds::EMPTY,
                    needs_grid: false,
                    magnification: [0.0; 2],
                    grid: None,
                });
                self.realms.len() - 1
            });
            self.realms[realm].domain = self.realms[realm].domain.span(&space.deformation.domain);
            self.of_space.push(realm);
        }
    }

    /// A number that is the same for spaces of one realm. The world has none.
    pub fn id(&self, space: Option<usize>) -> Option<usize> {
        space.map(|space| self.of_space[space])
    }

    pub fn grid(&self, space: usize) -> Option<&Grid> {
        self.realms[self.of_space[space]].grid.as_ref()
    }

    /// The gauge for the world, or for a space that has a grid.
    pub fn gauge(&self, space: Option<usize>) -> Gauge<'a> {
        match self.id(space).map(|realm| &self.realms[realm]) {
            Some(realm) => Gauge::Uniform(realm.magnification[0], realm.domain),
            None => Gauge::View(self.projector),
        }
    }
}

/// Pixels to a unit before and after a deformation whose result `outer` gauges.
fn magnify(deformation: &Deformation, placement: &Affine, outer: Gauge) -> [f64; 2] {
    let probes = deformation.probes();
    let image = Bounds::around(probes.clone().map(|p| placement.point(deformation.point(p))));
    let after = outer.overall(&image) * stretch(&placement.linear);
    [after * probes.map(|p| stretch(&deformation.jacobian(p))).fold(0.0, f64::max), after]
}
