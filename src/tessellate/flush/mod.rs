//! The one home of the rule for surfaces that meet across deformations.
//!
//! The engines, export and sections all take two faces to coincide when their polygons do. A grid
//! makes that so under one deformation, and a family among plain primitives. Between the two, the
//! polygons of one true surface would differ by their errors, and come out in shreds.
//!
//! So the tree is first rewritten as the same solid, in which each such surface has one source:
//!
//! - [`merge`] gives deformations that are truly one map a single grid, and [`towers`] helps it
//!   with those that are written as several.
//! - [`face`] finds the deformed faces whose true images are plain [`surface`]s. A plane that is
//!   bent is a cylinder, and a cylinder that is tapered is a cone.
//! - [`contact`] picks those that lie nearer to a surface from outside their deformation than the
//!   errors of the polygons.
//! - [`rewrite`] has each of those [`push`]ed out by more than the errors, and cut back to its true
//!   surface by a plain primitive. That joins the other surface's family. Where the two are flush
//!   their polygons are then the same, and a skin between them keeps its thickness.
//!
//! Tying crossings that are close in depth would be simpler, but leaves hairlines wherever a face is
//! seen edge on, and gives export nothing. Moving one face past the other leaves ledges.

mod contact;
mod face;
mod merge;
mod push;
mod rewrite;
mod rivals;
mod surface;
mod towers;

use std::sync::Arc;

use super::Criteria;
use crate::deform::Chain;
use crate::geometry::{Affine, Bounds, Vec3};
use crate::model::{Assembly, Projector};
pub(super) use merge::Seat;

/// Surfaces that agree to this share of a solid's size are one. A deformation that is fitted to a
/// deformed solid is known no better.
const AGREEMENT: f64 = 3e-7;

/// A solid, ready to be polygonized.
pub(super) struct Layout {
    pub assembly: Arc<Assembly>,
    /// One for each space.
    pub seats: Vec<Seat>,
    /// One for each leaf, or none at all.
    trims: Vec<Option<Trim>>,
}

/// What is known of a plain primitive that stands for a deformed face.
#[derive(Clone)]
pub(super) struct Trim {
    /// All that matters of it, in its space.
    pub bounds: Bounds,
    pub pins: Pins,
}

/// Corners of a polyhedron that lie on a curved surface, or nearly. The surface must have edges
/// through these, or its own facets would pass inside the polyhedron's.
type Pins = Arc<[Vec3]>;

impl Layout {
    pub fn new(assembly: &Arc<Assembly>, projector: &Projector, criteria: &Criteria) -> Self {
        let mut assembly = assembly.clone();
        let seats = merge::merge(&mut assembly);
        let mut layout = Self { assembly, seats, trims: Vec::new() };
        let depth = |space: usize| layout.assembly.ancestry(Some(space)).count();
        let deepest = (0..layout.seats.len()).map(depth).max().unwrap_or(0);
        // What stands for a face at one level may itself be in contact at the next one out.
        for level in (0..deepest).rev() {
            let contacts = contact::find(&layout, level, projector, criteria);
            if !contacts.is_empty() {
                layout = rewrite::rewritten(&layout, contacts);
            }
        }
        layout
    }

    /// From where its realm's grid puts a space's result to where that belongs.
    pub fn shift(&self, space: usize) -> Affine {
        let [own, shared] =
            [space, self.seats[space].realm].map(|it| self.assembly.spaces[it].placement);
        shared.inverse().filter(|_| own != shared).map_or(Affine::IDENTITY, |undo| own * undo)
    }

    /// Holds all that a space's deformation makes, in the space around it.
    pub fn image(&self, space: usize) -> Bounds {
        Chain(&[self.assembly.spaces[space].step()]).image(&self.seats[space].bounds())
    }

    pub fn trim(&self, leaf: usize) -> Option<&Trim> {
        self.trims.get(leaf)?.as_ref()
    }
}
