//! Set membership classification of points and lines, against the true surfaces.
//!
//! A point on two boundaries cannot be classified from "on" and "on" alone. So every point is
//! classified by its neighbourhood: it is in if a tiny sphere about it is all solid, out if that is
//! all void, and otherwise on.

mod body;
mod model;
mod surface;

pub(crate) use body::{Body, Facets, Form, IN, ON1, ON2, OUT};
pub(crate) use model::{Model, assemble};
pub(crate) use surface::Surface;
pub use surface::SurfaceKind;

use crate::csg::{Combiner, InOutList, precedence};
use crate::deform::indices;
use crate::error::{Error, Location, Result};
use crate::geometry::{Affine, Bounds, Ray, Vec3, roots, unit};
use crate::model::Solid;

/// The default tolerance, as a share of the solid's size.
const TOLERANCE: f64 = 1e-9;
/// A line is tried at this many points where it passes a deformed primitive.
const PROBES: usize = 2048;

/// Where a point lies against a solid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Membership {
    /// In its interior.
    In,
    /// On its boundary.
    On,
    /// Outside it.
    Out,
}

/// "in", "on" or "out".
impl std::fmt::Display for Membership {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&format!("{self:?}").to_lowercase())
    }
}

/// A part of a line that lies all one way against a solid.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interval {
    /// Which way.
    pub membership: Membership,
    /// The end nearer the line's first point.
    pub start: End,
    /// The other end.
    pub end: End,
}

/// One end of an [`Interval`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct End {
    /// From 0 at the line's first point to 1 at its last.
    pub t: f64,
    /// The point itself.
    pub point: [f64; 3],
    /// The surface that is met there. The ends of the line have none.
    pub surface: Option<SurfaceKind>,
    /// Where that surface's primitive was written.
    pub location: Option<Location>,
}

/// Classifies a point. One that is within `tolerance` of the boundary is on it; the default is
/// 10⁻⁹ of the solid's size.
///
/// ```
/// use scanform::{Membership, Solid, classify_point};
///
/// let pair = Solid::union([Solid::cube([1.0; 3]), Solid::cube([1.0; 3]).translate([1.0, 0.0, 0.0])]);
/// assert_eq!(classify_point(&pair, [1.0, 0.5, 0.5], None)?, Membership::In);
/// assert_eq!(classify_point(&pair, [1.0, 0.5, 1.0], None)?, Membership::On);
/// # Ok::<(), scanform::Error>(())
/// ```
pub fn classify_point(
    solid: &Solid,
    point: [f64; 3],
    tolerance: Option<f64>,
) -> Result<Membership> {
    let assembly = assemble(solid)?;
    let model = Model::new(&assembly)?;
    Ok(Probe::new(&model, tolerance, &point)?.classify(point.into()))
}

/// Splits the segment between two points into intervals, with neighbours that are alike merged.
/// `tolerance` is as for [`classify_point`].
pub fn classify_line(
    solid: &Solid,
    from: [f64; 3],
    to: [f64; 3],
    tolerance: Option<f64>,
) -> Result<Vec<Interval>> {
    let assembly = assemble(solid)?;
    let model = Model::new(&assembly)?;
    let mut probe = Probe::new(&model, tolerance, [from, to].as_flattened())?;
    let line = Ray { origin: from.into(), direction: Vec3::from(to) - Vec3::from(from) };
    if line.direction == Vec3::zeros() {
        return Err(Error::new("a line needs two different points"));
    }
    let mut cuts = Vec::new();
    model.index.traverse(&line, |leaf| cut(&model.bodies[leaf as usize], &line, &mut cuts));
    let gap = 4.0 * probe.reach / line.direction.norm();
    cuts.retain(|&t| t > gap && t < 1.0 - gap);
    cuts.extend([0.0, 1.0]);
    cuts.sort_by(f64::total_cmp);
    cuts.dedup_by(|t, earlier| *t - *earlier <= gap && *t < 1.0);

    let mut intervals: Vec<Interval> = Vec::new();
    let plain = |t: f64| End { t, point: line.at(t).into(), surface: None, location: None };
    for piece in cuts.windows(2) {
        // Off centre, where a symmetrical model would have a tangent point.
        let (membership, end) =
            (probe.classify(line.at(piece[0] + 0.463 * (piece[1] - piece[0]))), plain(piece[1]));
        match intervals.last_mut() {
            Some(last) if last.membership == membership => last.end = end,
            Some(last) => {
                (last.end.surface, last.end.location) =
                    probe.surface_at(line.at(piece[0]), line.direction);
                let start = last.end.clone();
                intervals.push(Interval { membership, start, end });
            }
            None => intervals.push(Interval { membership, start: plain(0.0), end }),
        }
    }
    Ok(intervals)
}

/// Adds the parameters at which a line may cross a body's surfaces.
fn cut(body: &Body, line: &Ray, cuts: &mut Vec<f64>) {
    let [a, b] = [body.world.min, body.world.max]
        .map(|corner| (corner - line.origin).component_div(&line.direction));
    let range = (0..3).fold([0.0_f64, 1.0_f64], |[from, to], i| {
        [from.max(a[i].min(b[i])), to.min(a[i].max(b[i]))]
    });
    if range[0] >= range[1] {
        return;
    }
    if !body.steps.is_empty() {
        // Just off the line too, on every side, which tells where it runs along a face.
        let offsets = [0, 1, 2].map(|axis| Vec3::ith(axis, 1e-10 * body.world.magnitude()));
        let state = |t: f64| offsets.map(|offset| body.sides(line.at(t), offset));
        return changes(state, range, PROBES, 1e-13, &mut |t| cuts.push(t));
    }
    let local = Ray {
        origin: body.to_local.point(line.origin),
        direction: body.to_local.linear * line.direction,
    };
    let mut cut_by = |surface: &Surface| {
        roots(|t| surface.value(local.at(t)), range, surface.degree().min(10), &mut |t| {
            cuts.push(t)
        })
    };
    match &body.form {
        Form::Curved(surfaces) => surfaces.iter().for_each(cut_by),
        Form::Facets(facets) => facets.faces.traverse(&local, |face| {
            let plane = facets.shell.planes[face as usize];
            cut_by(&Surface::Plane(plane.normal, plane.offset));
        }),
    }
}

/// Finds by bisection, to a `precision` that is a share of the range, where a state changes between
/// evenly spread probes. This is for when there is no equation to solve.
pub(crate) fn changes<S: PartialEq>(
    state: impl Fn(f64) -> S,
    [from, to]: [f64; 2],
    probes: usize,
    precision: f64,
    found: &mut impl FnMut(f64),
) {
    let (mut at, mut before) = (from, state(from));
    for next in (1..=probes).map(|i| from + (to - from) * i as f64 / probes as f64) {
        let after = state(next);
        // Rounding can make the state flicker along a face, so only a few changes are followed.
        for _ in 0..4 {
            if before == after {
                break;
            }
            let mut beyond = next;
            for _ in 0..-libm::ilogb(precision * probes as f64) {
                let middle = (at + beyond) / 2.0;
                if state(middle) == before { at = middle } else { beyond = middle }
            }
            found((at + beyond) / 2.0);
            (at, before) = (beyond, state(beyond));
        }
        (at, before) = (next, after);
    }
}

struct Probe<'a> {
    model: &'a Model<'a>,
    combiner: Combiner<'a>,
    /// The radius of a point's neighbourhood.
    reach: f64,
}

impl<'a> Probe<'a> {
    fn new(model: &'a Model, tolerance: Option<f64>, coordinates: &[f64]) -> Result<Self> {
        if !coordinates.iter().all(|x| x.abs() < 1e150)
            || tolerance.is_some_and(|tolerance| !tolerance.is_normal() || tolerance < 0.0)
        {
            return Err(Error::new("points must be finite, and a tolerance above zero"));
        }
        let bounds = if model.bounds.is_empty() { Bounds::UNIT } else { model.bounds };
        let reach =
            tolerance.unwrap_or(TOLERANCE * bounds.size().norm()).max(1e-12 * bounds.magnitude());
        Ok(Self { model, combiner: Combiner::new(&model.key), reach })
    }

    /// Each nearby leaf's list over up to 64 points, and the solid's.
    fn lists(&mut self, points: &[Vec3]) -> (Vec<(u32, InOutList)>, InOutList) {
        let list = |leaf: u32| {
            (0..)
                .zip(points)
                .map(|(bit, &p)| {
                    InOutList::from(self.model.bodies[leaf as usize].contains(p)) << bit
                })
                .sum()
        };
        let lists: Vec<_> = self
            .model
            .near(&Bounds::around(points.iter().copied()))
            .into_iter()
            .map(|leaf| (leaf, list(leaf)))
            .collect();
        let solid = self.combiner.combine(lists.iter().copied());
        (lists, solid)
    }

    /// Points all round `p`, and in each wedge between the surfaces there, however narrow.
    fn neighbourhood(&self, p: Vec3) -> Vec<Vec3> {
        let leaves = self.model.near(&Bounds { min: p, max: p }.padded(self.reach));
        let surfaces = leaves
            .into_iter()
            .flat_map(|leaf| self.model.bodies[leaf as usize].surfaces_near(p, self.reach));
        let mut normals: Vec<Vec3> = Vec::new();
        for normal in surfaces.map(|(_, gradient)| unit(gradient)) {
            if normals.len() < 16 && normals.iter().all(|known| known.cross(&normal).norm() > 1e-9)
            {
                normals.extend([normal, -normal]);
            }
        }
        let wedges = indices([normals.len(); 3])
            .filter(|[i, j, k]| i <= j && j <= k)
            .map(|[i, j, k]| unit(normals[i] + normals[j]) + normals[k] * f64::from(k > j));
        let all_round = indices([3; 3]).map(|index| Vec3::from(index.map(|i| i as f64 - 1.0)));
        // Turned a little, so that no point lies in a face that is flush with another.
        let askew = Affine::rotation(Vec3::new(0.531, 0.707, 0.466), 0.1).linear;
        wedges
            .chain(all_round)
            .filter(|way| way.norm() > 1e-9)
            .map(|way| p + askew * unit(way) * self.reach)
            .collect()
    }

    fn classify(&mut self, p: Vec3) -> Membership {
        let points = self.neighbourhood(p);
        match points.chunks(64).map(|chunk| self.lists(chunk).1.count_ones() as usize).sum() {
            0 => Membership::Out,
            solid if solid == points.len() => Membership::In,
            _ => Membership::On,
        }
    }

    /// Of the surfaces that bound the solid at a point, the one that a direction crosses most
    /// squarely.
    fn surface_at(&mut self, p: Vec3, direction: Vec3) -> (Option<SurfaceKind>, Option<Location>) {
        let (model, mut candidates) = (self.model, Vec::new());
        for leaf in model.near(&Bounds { min: p, max: p }.padded(self.reach)) {
            for (surface, gradient) in
                model.bodies[leaf as usize].surfaces_near(p, 4.0 * self.reach)
            {
                let bounds_the_solid = self.neighbourhood(p).into_iter().take(63).any(|nearby| {
                    let (at, step) = (p + (nearby - p) * 64.0, unit(gradient));
                    let on_surface = at - step * step.dot(&(at - p));
                    let (lists, _) =
                        self.lists(&[-8.0, 8.0].map(|side| on_surface + step * side * self.reach));
                    let own = lists.iter().find(|list| list.0 == leaf).map_or(OUT, |list| list.1);
                    self.combiner
                        .ancestors(leaf)
                        .chain([own])
                        .all(|list| list == ON1 || list == ON2)
                });
                let is_crossed = unit(gradient).dot(&unit(direction)).abs() > 1e-9;
                candidates.push((
                    (
                        is_crossed && bounds_the_solid,
                        is_crossed,
                        precedence(&model.assembly.leaves, leaf),
                    ),
                    surface,
                    leaf as usize,
                ));
            }
        }
        let best = candidates.into_iter().max_by_key(|candidate| candidate.0);
        best.map_or((None, None), |(_, surface, leaf)| {
            (
                Some(surface.kind(&model.bodies[leaf].placement)),
                model.assembly.leaves[leaf].location.clone(),
            )
        })
    }
}
