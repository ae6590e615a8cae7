//! Turns each primitive into a closed mesh that is fine enough for one picture.
//!
//! A primitive goes through up to two stages. First it is polygonized by itself: with its
//! [`family`] if it has no deformation of its own ([`stock`]), and otherwise by Parry's adaptive
//! subdivision ([`refine`]). Then it passes through the deformations that it shares with other
//! primitives, on a [`grid`] that keeps their common faces common. Before all that, [`flush`] sees to
//! it that a surface which was written in two ways is polygonized in only one.
//!
//! Every step asks a [`gauge`] what the picture needs just there, and leaves coarse what is out of
//! sight.

mod base;
mod bisect;
mod criteria;
mod family;
mod flaws;
mod flush;
mod form;
mod gauge;
mod grid;
mod lines;
mod patch;
mod realms;
mod refine;
mod shell;
mod stock;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::cancel::Cancel;
use crate::deform::Chain;
use crate::error::{Result, Warning};
use crate::geometry::{Affine, Mat3, Mesh, stretch};
use crate::model::{Assembly, Leaf, Projector, Shape};
use base::Base;
pub(crate) use criteria::{Criteria, check_polygon_count};
use flaws::{Flaws, Suspects};
use flush::{Layout, Seat};
use grid::{Tetrahedra, dice};
use patch::Site;
use realms::Realms;
use refine::Refinement;
pub(crate) use shell::{Instance, Plane, Shell};
use stock::Stock;

/// The polygons of a scene.
pub(crate) struct Tessellation {
    /// The same solid as was asked for, but written so that flush surfaces share their polygons.
    pub assembly: Arc<Assembly>,
    /// One for each of its leaves.
    pub instances: Vec<Instance>,
    pub warnings: Vec<Warning>,
}

pub(crate) fn tessellate(
    assembly: &Arc<Assembly>,
    projector: &Projector,
    criteria: &Criteria,
    cancel: &Cancel,
) -> Result<Tessellation> {
    let layout = &Layout::new(assembly, projector, criteria);
    let Layout { assembly, seats, .. } = layout;
    let job = Job {
        layout,
        assembly,
        seats,
        projector,
        criteria,
        cancel,
        realms: Realms::new(assembly, seats, projector, criteria),
        flaws: seats.iter().map(|_| Flaws::default()).collect(),
        polygons: AtomicUsize::new(0),
    };
    let instances = job.instances()?;
    let warnings =
        job.flaws.iter().zip(&assembly.spaces).flat_map(|(flaws, space)| flaws.warnings(space));
    let mut said = FxHashSet::default();
    let warnings = warnings.filter(|warning| said.insert(warning.to_string())).collect();
    Ok(Tessellation { assembly: assembly.clone(), instances, warnings })
}

struct Job<'a> {
    layout: &'a Layout,
    assembly: &'a Assembly,
    /// One for each space.
    seats: &'a [Seat],
    projector: &'a Projector,
    criteria: &'a Criteria,
    cancel: &'a Cancel,
    realms: Realms<'a>,
    /// One for each space.
    flaws: Vec<Flaws>,
    polygons: AtomicUsize,
}

/// What one thread has made of the grids that it last worked in, by realm. Neighbouring leaves share
/// most of their tetrahedra.
type Workshop<'a> = FxHashMap<usize, Tetrahedra<'a>>;

impl Job<'_> {
    fn instances(&self) -> Result<Vec<Instance>> {
        let (leaves, stock) = (&self.assembly.leaves, stock::stock(self)?);
        // A deformed primitive that is written twice in one place is meshed once.
        let mut firsts = FxHashMap::default();
        let first_like = |(index, leaf): (usize, _)| match leaf {
            &Leaf { space: Some(space), ref shape, placement, cuts, .. }
                if self.layout.trim(index).is_none() =>
            {
                // Only what adds material is inspected, so that must be the first.
                let key = (space, shape, placement.bits());
                let first = firsts.entry(key).or_insert(index);
                if cuts == self.assembly.spaces[space].cuts && leaves[*first].cuts != cuts {
                    *first = index;
                }
                *first
            }
            _ => index,
        };
        let originals: Vec<usize> = leaves.iter().enumerate().map(first_like).collect();
        let finish = |workshop: &mut _, (index, stock): (usize, Option<Stock>)| {
            self.cancel.check()?;
            let leaf = &leaves[index];
            let instance = (originals[index] == index).then(|| self.finish(leaf, stock, workshop));
            instance.transpose().map_err(|error| error.at(leaf.location.clone()))
        };
        // Leaves with no deformation take next to no time, and are not worth handing to a thread.
        let grain = if self.seats.is_empty() { 4096 } else { 1 };
        let stock = stock.into_par_iter().enumerate().with_min_len(grain);
        let made: Vec<Option<Instance>> =
            stock.map_init(Workshop::default, finish).collect::<Result<_>>()?;
        Ok(originals.iter().filter_map(|&original| made[original].clone()).collect())
    }

    /// Takes a leaf through its deformations, into the world.
    fn finish<'j>(
        &'j self,
        leaf: &Leaf,
        stock: Option<Stock>,
        workshop: &mut Workshop<'j>,
    ) -> Result<Instance> {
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
            None => self.refine(leaf)?,
        };
        let (spaces, mut opposites) = (Vec::from_iter(self.assembly.ancestry(leaf.space)), None);
        workshop.retain(|&realm, _| spaces.iter().any(|&space| self.seats[space].realm == realm));
        for (level, &index) in spaces.iter().enumerate() {
            let (space, seat) = (&self.assembly.spaces[index], &self.seats[index]);
            if let Some(grid) = self.realms.grid(index) {
                let tetrahedra =
                    workshop.entry(seat.realm).or_insert_with(|| Tetrahedra::new(grid));
                let diced = dice(seat.confine(mesh, snap), tetrahedra, snap)?;
                self.inspect(leaf, &spaces[level..level + grid.depth()], diced.suspects);
                // The grid is placed as the space that stands for the realm.
                let placed = self.assembly.spaces[seat.realm].placement;
                let shift = placed.inverse().filter(|_| placed != space.placement);
                mesh = diced
                    .mesh
                    .mapped(&shift.map_or(Affine::IDENTITY, |undo| space.placement * undo));
                opposites = Some(diced.opposites);
            }
            magnitude =
                magnitude * stretch(&space.placement.linear) + space.placement.offset.amax();
        }
        self.count(&mesh)?;
        let shell = match opposites {
            Some(opposites) => Shell::linked(mesh, &opposites)?,
            None => Shell::new(mesh)?,
        };
        let magnitude =
            if shell.bounds.is_empty() { 0.0 } else { magnitude.max(shell.bounds.magnitude()) };
        Ok(Instance {
            shell: Arc::new(shell),
            placement: Affine::IDENTITY,
            magnitude,
            is_convex: false,
        })
    }

    /// Subdivides a leaf through the deformations that are its alone.
    fn refine(&self, leaf: &Leaf) -> Result<Mesh> {
        let spaces: Vec<usize> = self.assembly.ancestry(leaf.space).collect();
        let own = spaces.iter().take_while(|&&space| !self.realms.is_shared(space)).count();
        let chain = Chain(&self.assembly.steps(leaf.space)[..own]);
        let (gauge, criteria, placement) =
            (self.realms.gauge(spaces.get(own).copied()), self.criteria, leaf.placement);
        let (base, metric) = match leaf.shape.patch() {
            Some(patch) => {
                let magnification = &|center, radius: f64| {
                    let (image, jacobian) = chain.point_and_jacobian(center);
                    stretch(&jacobian)
                        * gauge.magnification(image, 2.0 * radius * stretch(&jacobian))
                };
                (Site { placement, magnification, criteria }.base(patch)?, Mat3::identity())
            }
            None => (Base::of(&leaf.shape), placement.linear),
        };
        let magnification = &|center, radius| gauge.magnification(center, radius);
        let refined =
            Refinement { base: &base, metric, placement, chain, magnification, criteria }.run()?;
        self.inspect(
            leaf,
            &spaces[..own],
            Suspects { points: refined.undeformed, bridges: Vec::new() },
        );
        Ok(refined.mesh)
    }

    /// Looks for folds and tears in a leaf, in some of its spaces from the inside out.
    fn inspect(&self, leaf: &Leaf, spaces: &[usize], mut suspects: Suspects) {
        let is_doubtful = |&space: &usize| {
            let space = &self.assembly.spaces[space];
            leaf.cuts == space.cuts && (space.deformation.may_fold || space.deformation.may_tear())
        };
        let Some(last) = spaces.iter().rposition(is_doubtful) else { return };
        for (level, index) in spaces[..=last].iter().enumerate() {
            let space = &self.assembly.spaces[*index];
            if is_doubtful(index) {
                self.flaws[*index].inspect(&space.deformation, &suspects);
            }
            if level < last {
                suspects.carry(|p| space.step().point(p));
            }
        }
    }

    fn count(&self, mesh: &Mesh) -> Result<()> {
        let count = mesh.face_count();
        check_polygon_count(self.polygons.fetch_add(count, Ordering::Relaxed) + count)
    }

    fn seal(&self, mesh: Mesh) -> Result<Arc<Shell>> {
        self.count(&mesh)?;
        Shell::new(mesh).map(Arc::new)
    }
}
