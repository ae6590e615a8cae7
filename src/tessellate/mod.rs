//! Turns each primitive into a closed mesh that is fine enough for one picture.
//!
//! A primitive goes through up to two stages. First it is polygonized by itself: exactly if it is
//! a polyhedron, and otherwise, or if it has deformations of its own, by Parry's adaptive
//! subdivision ([`refine`]). Then it passes through the deformations that it shares with other
//! primitives, on a [`grid`] that keeps their common faces common.

mod base;
mod bisect;
mod criteria;
mod family;
mod flaws;
mod grid;
mod knots;
mod refine;
mod sharing;
mod shell;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cancel::Cancel;
use crate::deform::Chain;
use crate::error::{Error, Result, Warning};
use crate::geometry::{Affine, Bounds, Mesh, contour, stretch};
use crate::model::{Assembly, Leaf, Projector, Shape};
use base::Base;
use criteria::Gauge;
pub(crate) use criteria::{Criteria, check_polygon_count};
use family::Member;
use flaws::Flaws;
use grid::Corners;
use refine::Refinement;
use sharing::Realms;
pub(crate) use shell::{Instance, Plane, Shell};

/// A sphere of more pixels than this in radius cannot be seen whole, and is refined only in view.
const HUGE_SPHERE: f64 = 8192.0;

/// The polygons of a scene.
pub(crate) struct Tessellation {
    /// One for each leaf.
    pub instances: Vec<Instance>,
    pub warnings: Vec<Warning>,
    /// False if any camera would have given the same polygons.
    pub depends_on_view: bool,
}

pub(crate) fn tessellate(
    assembly: &Assembly,
    projector: &Projector,
    criteria: &Criteria,
    cancel: &Cancel,
) -> Result<Tessellation> {
    let job = Job {
        assembly,
        criteria,
        realms: Realms::new(assembly, projector, criteria),
        flaws: assembly.spaces.iter().map(|_| Flaws::default()).collect(),
        polygons: AtomicUsize::new(0),
    };
    let stock = job.stock()?;
    let finish = |corners: &mut Corners, (leaf, stock): (&Leaf, _)| {
        cancel.check()?;
        job.finish(leaf, stock, corners).map_err(|e| e.at(leaf.location.clone()))
    };
    // Leaves with no deformation take next to no time, and are not worth handing to a thread.
    let grain = if assembly.spaces.is_empty() { 4096 } else { 1 };
    let leaves = assembly.leaves.par_iter().zip(stock).with_min_len(grain);
    let instances = leaves.map_init(Corners::default, finish).collect::<Result<_>>()?;
    let warnings =
        job.flaws.iter().zip(&assembly.spaces).flat_map(|(flaws, space)| flaws.warnings(space));
    let mut said = FxHashSet::default();
    Ok(Tessellation {
        depends_on_view: assembly
            .leaves
            .iter()
            .any(|leaf| leaf.space.is_some() || leaf.shape.is_curved()),
        instances,
        warnings: warnings.filter(|w| said.insert(w.to_string())).collect(),
    })
}

struct Job<'a> {
    assembly: &'a Assembly,
    criteria: &'a Criteria,
    realms: Realms<'a>,
    /// One for each space.
    flaws: Vec<Flaws>,
    polygons: AtomicUsize,
}

/// A mesh of a unit shape, and its placement in a leaf's space.
type Stock = (Arc<Shell>, Affine);

impl Job<'_> {
    fn has_own_deformation(&self, leaf: &Leaf) -> bool {
        leaf.space.is_some_and(|space| self.realms.grid(space).is_none())
    }

    /// Meshes for the leaves that have no deformation of their own, shared wherever they are alike.
    fn stock(&self) -> Result<Vec<Option<Stock>>> {
        let mut stock = vec![None; self.assembly.leaves.len()];
        let mut shelf = Shelf { job: self, shells: FxHashMap::default() };
        let mut curved = Vec::new();
        for (index, leaf) in self.assembly.leaves.iter().enumerate() {
            let Leaf { shape, placement, space, .. } = leaf;
            if self.has_own_deformation(leaf) || matches!(shape, Shape::Implicit(_)) {
                continue;
            }
            if shape.is_curved() {
                let (realm, gauge) = (self.realms.id(*space), self.realms.gauge(*space));
                curved.push(Member { leaf: index, shape, realm, gauge, placement: *placement });
            } else {
                stock[index] = Some((
                    shelf.get(shape, 0).map_err(|e| e.at(leaf.location.clone()))?,
                    *placement,
                ));
            }
        }
        for family in family::families(curved) {
            let located =
                |error: Error| error.at(self.assembly.leaves[family[0].leaf].location.clone());
            for (member, shell) in family.iter().zip(shelf.for_family(&family).map_err(located)?) {
                stock[member.leaf] = Some((shell, member.placement));
            }
        }
        Ok(stock)
    }

    /// Takes a leaf through its deformations, into the world.
    fn finish(&self, leaf: &Leaf, stock: Option<Stock>, corners: &mut Corners) -> Result<Instance> {
        let mut magnitude = leaf.shape.envelope(&leaf.placement).magnitude();
        let snap = 1e-13 * magnitude;
        if let Shape::Polyhedron(polyhedron) = &leaf.shape {
            magnitude +=
                crate::csg::magnitude_of(polyhedron.uncertainty * stretch(&leaf.placement.linear));
        }
        let mut mesh = match stock {
            Some((shell, placement)) if leaf.space.is_none() => {
                return Ok(Instance {
                    shell,
                    placement,
                    magnitude,
                    is_convex: leaf.shape.is_convex(),
                });
            }
            Some((shell, placement)) => shell.mesh.clone().mapped(&placement),
            None => self.polygonize(leaf)?,
        };
        for index in self.assembly.ancestry(leaf.space) {
            let space = &self.assembly.spaces[index];
            if let Some(grid) = self.realms.grid(index) {
                mesh = grid.dice(mesh, &space.deformation, snap)?;
                if leaf.cuts == space.cuts {
                    self.flaws[index].inspect(&space.deformation, &mesh, &mesh.vertices);
                }
                mesh = grid
                    .deform(mesh, &space.deformation, corners.of(index))
                    .mapped(&space.placement);
            }
            magnitude =
                magnitude * stretch(&space.placement.linear) + space.placement.offset.amax();
        }
        let shell = self.seal(mesh)?;
        let magnitude =
            if shell.bounds.is_empty() { 0.0 } else { magnitude.max(shell.bounds.magnitude()) };
        Ok(Instance { shell, placement: Affine::IDENTITY, magnitude, is_convex: false })
    }

    fn polygonize(&self, leaf: &Leaf) -> Result<Mesh> {
        let Shape::Implicit(implicit) = &leaf.shape else { return self.refine(leaf) };
        let scale = self.realms.gauge(leaf.space).overall(&leaf.shape.envelope(&leaf.placement));
        Ok(contour(&**implicit, &self.criteria.fineness(leaf.placement.linear * scale))?
            .mapped(&leaf.placement))
    }

    /// Subdivides a leaf through the deformations that are its alone.
    fn refine(&self, leaf: &Leaf) -> Result<Mesh> {
        let spaces: Vec<usize> = self.assembly.ancestry(leaf.space).collect();
        let own = spaces.iter().take_while(|&&space| self.realms.grid(space).is_none()).count();
        let steps = &self.assembly.steps(leaf.space)[..own];
        let mut refined = Refinement {
            base: &Base::of(&leaf.shape),
            placement: leaf.placement,
            chain: Chain(steps),
            gauge: self.realms.gauge(spaces.get(own).copied()),
            criteria: self.criteria,
        }
        .run()?;
        for (i, step) in steps.iter().enumerate() {
            self.flaws[spaces[i]].inspect(step.deformation, &refined.mesh, &refined.undeformed);
            if i + 1 < own {
                refined.undeformed.iter_mut().for_each(|p| *p = step.point(*p));
            }
        }
        Ok(refined.mesh)
    }

    fn seal(&self, mesh: Mesh) -> Result<Arc<Shell>> {
        let count = mesh.face_count();
        check_polygon_count(self.polygons.fetch_add(count, Ordering::Relaxed) + count)?;
        Shell::new(mesh).map(Arc::new)
    }
}

/// The meshes of unit shapes that have been made so far.
struct Shelf<'a> {
    job: &'a Job<'a>,
    shells: FxHashMap<(&'a Shape, u32), Arc<Shell>>,
}

impl<'a> Shelf<'a> {
    /// `detail` is a true cone's or torus's number of sides, or a true sphere's radius in pixels.
    fn get(&mut self, shape: &'a Shape, detail: u32) -> Result<Arc<Shell>> {
        if let Some(shell) = self.shells.get(&(shape, detail)) {
            return Ok(shell.clone());
        }
        let mesh = match (shape.polyhedron(), shape) {
            (Some(mesh), _) => mesh.into_owned(),
            (None, &Shape::Cone { radii, .. }) => base::straight_cone(radii, detail),
            (None, &Shape::Torus { tube, .. }) => base::plain_torus(tube, detail.min(1024)),
            (None, _) => self.subdivided(
                shape,
                Affine::IDENTITY,
                Gauge::Uniform(detail.into(), Bounds::EVERYTHING),
            )?,
        };
        let shell = self.job.seal(mesh)?;
        self.shells.insert((shape, detail), shell.clone());
        Ok(shell)
    }

    fn for_family(&mut self, family: &[Member<'a>]) -> Result<Vec<Arc<Shell>>> {
        let radius = family.iter().map(Member::radius_in_pixels).fold(0.0, f64::max);
        let Member { shape, placement, gauge, .. } = family[family.len() - 1];
        let detail = match shape {
            Shape::Cone { .. } | Shape::Torus { .. } => self.job.criteria.circle_sides(radius),
            _ if radius <= HUGE_SPHERE => size_class(radius),
            _ => {
                let to_unit = placement.inverse().unwrap_or(Affine::IDENTITY);
                let mesh = self.subdivided(shape, placement, gauge)?.mapped(&to_unit);
                return Ok(vec![self.job.seal(mesh)?; family.len()]);
            }
        };
        family.iter().map(|member| self.get(member.shape, detail)).collect()
    }

    fn subdivided(&self, shape: &Shape, placement: Affine, gauge: Gauge) -> Result<Mesh> {
        let (base, criteria) = (&Base::of(shape), self.job.criteria);
        Ok(Refinement { base, placement, chain: Chain(&[]), gauge, criteria }.run()?.mesh)
    }
}

/// The next of 1, 2, 3, 4, 6, 8, 12 and so on, so that spheres of like size share a mesh.
fn size_class(radius: f64) -> u32 {
    let class = (radius.ceil() as u32).next_power_of_two();
    if radius <= f64::from(class / 4 * 3) { class / 4 * 3 } else { class }.max(1)
}
