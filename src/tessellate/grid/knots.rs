//! Where the planes of a grid go: close together where the deformation curves fast.
//!
//! Linear interpolation along a vector d strays by at most Σ |∂²/∂a∂b| |dₐ| |d_b| / 8, over all
//! pairs of axes. The second derivatives are probed, and the criteria turned into a density of planes
//! along each axis. That suits the map as a whole, seen whole; bisection does the rest.

use super::Map;
use crate::deform::indices;
use crate::geometry::{Bounds, Mat3, Vec3, stretch, unit};
use crate::tessellate::Criteria;

/// A seam has a cell this thin beside it, which takes up its step or crease.
const SEAM_WIDTH: f64 = 1e-6;
/// How many sags the sum above may come to. It is reached only along a cell's diagonal, and most of
/// the error there slides within any surface. Along one axis the error may be only one sag.
pub(super) const SAGS: f64 = 2.0;
/// Cells stray this many times too far, which one halving of each side makes good. Bisection needs
/// fewer polygons than knots do for the same error, but halves even a side that is straight.
const COARSENESS: f64 = 4.0;
/// The share of a slab's probes that may stray farther still.
const TOLERATED: f64 = 0.3;
/// The most cells on three faces of the grid.
const MAX_SURFACE_CELLS: f64 = 200_000.0;
const MAX_CELLS_ON_AXIS: f64 = 16384.0;

pub(super) struct Knots {
    /// Ascending local coordinates, from one end of the range to the other.
    pub planes: [Vec<f64>; 3],
}

impl Knots {
    pub fn new(map: &Map, range: &Bounds, criteria: &Criteria) -> Self {
        let mut axes = [0, 1, 2].map(|axis| Axis::new(map, range, axis));
        let probes: Vec<Probe> = indices([0, 1, 2].map(|axis| axes[axis].densities.len()))
            .map(|cell| Probe::new(map, &axes, cell))
            .collect();
        let size = Bounds::around(probes.iter().map(|probe| probe.position)).size().norm();
        let nearest = probes.iter().map(|probe| probe.magnification).fold(0.0, f64::max);
        let magnification = whole_view(nearest, 1.2 * map.gauge.projector.span() / size);
        // An angle alone leaves nothing to bisection.
        let sags = SAGS * if criteria.max_sag.is_finite() { COARSENESS } else { 1.0 };
        fit_sags(
            &mut axes,
            &probes,
            sags * criteria.sag_on(magnification * size / 2.0) / magnification,
        );
        for (a, axis) in axes.iter_mut().enumerate() {
            for probe in &probes {
                // A cell's longest side is its diagonal.
                let length = probe.lengths[a] * magnification;
                let parts = criteria
                    .parts(length, 0.0, probe.turns[a])
                    .max(length * 1.74 / criteria.max_size);
                axis.densities[probe.cell[a]] = axis.densities[probe.cell[a]].max(parts).min(1e12);
            }
            let uniform = f64::from(1 << criteria.min_subdivisions.div_ceil(2).min(12));
            axis.raise_to(uniform / axis.active_length());
        }
        let [x, y, z] = [0, 1, 2].map(|axis| axes[axis].cells().min(MAX_CELLS_ON_AXIS));
        let thrift = (MAX_SURFACE_CELLS / (x * y + y * z + z * x)).sqrt().min(1.0);
        Self {
            planes: axes
                .map(|axis| axis.knots(thrift * (MAX_CELLS_ON_AXIS / axis.cells()).min(1.0))),
        }
    }

    /// The width of a cell, or zero if it only takes up a seam or is not there.
    #[inline]
    pub fn width(&self, axis: usize, cell: usize) -> f64 {
        match self.planes[axis].get(cell..cell.wrapping_add(2)) {
            Some(&[from, to]) if to - from > 1.5 * SEAM_WIDTH => to - from,
            _ => 0.0,
        }
    }
}

/// The magnification to place knots for. In a close-up most of the grid is out of sight, so the
/// closer that is, the coarser they are.
fn whole_view(actual: f64, whole: f64) -> f64 {
    if actual <= whole { actual.max(1e-100) } else { whole * (whole / actual).max(1.0 / 16.0) }
}

/// The map's derivatives in the middle of a block of the range, in units of the world.
struct Probe {
    cell: [usize; 3],
    position: Vec3,
    /// Zero if the block is out of sight.
    magnification: f64,
    /// The lengths of the second derivatives.
    bulges: Mat3,
    /// How fast the map moves, and how fast its tangents turn, along each axis.
    lengths: Vec3,
    turns: Vec3,
}

impl Probe {
    fn new(map: &Map, axes: &[Axis; 3], cell: [usize; 3]) -> Self {
        let stop = |end: usize| Vec3::from_fn(|axis, _| axes[axis].stops[cell[axis] + end]);
        let (center, size) = ((stop(0) + stop(1)) / 2.0, stop(1) - stop(0));
        let (image, jacobian) = map.point_and_jacobian(center);
        let (position, outer) = map.gauge.sight(image);
        let tangents = jacobian * map.first().frame.linear;
        let changes = map.changes(center, &tangents, size * 1e-3);
        let turn = |change: &Mat3| {
            let of = |b: usize| {
                let tangent: Vec3 = tangents.column(b).into();
                unit(tangent).cross(&change.column(b)).norm() / tangent.norm()
            };
            (0..3).map(of).fold(0.0, f64::max)
        };
        let (projector, scale) = (map.gauge.projector, stretch(&outer));
        let (view, lengths) = (projector.to_view.point(position), norms(&tangents) * scale);
        let is_seen =
            projector.sees(view, |along| along.norm() * (lengths.dot(&size) + map.gauge.blur));
        Self {
            cell,
            position,
            magnification: if is_seen { projector.magnification_at(view.z) } else { 0.0 },
            bulges: Mat3::from_columns(&changes.map(|change| norms(&change) * scale)),
            lengths,
            turns: Vec3::from_fn(|axis, _| turn(&changes[axis])),
        }
    }
}

impl Map<'_> {
    /// How fast the `tangents` at a point change along each axis, over these `steps`.
    pub(super) fn changes(&self, local: Vec3, tangents: &Mat3, steps: Vec3) -> [Mat3; 3] {
        [0, 1, 2].map(|axis| {
            let jacobian = self.point_and_jacobian(local + Vec3::ith(axis, steps[axis])).1;
            (jacobian * self.first().frame.linear - tangents) / steps[axis]
        })
    }
}

pub(super) fn norms(columns: &Mat3) -> Vec3 {
    Vec3::from_fn(|column, _| columns.column(column).norm())
}

/// Raises the densities until most probes stray by no more than `limit`. Each round adds planes
/// where they take the most error away, which leads to the fewest cells on a surface.
fn fit_sags(axes: &mut [Axis; 3], probes: &[Probe], limit: f64) {
    for _ in 0..60 {
        let mut shares = [0, 1, 2].map(|axis| vec![(0.0_f64, 0.0_f64); axes[axis].densities.len()]);
        for probe in probes {
            let sides = Vec3::from_fn(|axis, _| axes[axis].width(probe.cell[axis]));
            let parts = sides.component_mul(&(probe.bulges * sides)) / 8.0;
            let alone =
                probe.bulges.diagonal().component_mul(&sides).component_mul(&sides) * (SAGS / 8.0);
            let (parts, excess) = (parts.sup(&alone), parts.sum().max(alone.max()) / limit);
            for axis in (0..3).filter(|_| excess > 1.0) {
                let share = &mut shares[axis][probe.cell[axis]];
                let weight = parts[axis] / parts.max();
                *share = (
                    share.0.max(libm::pow(excess.min(16.0) * 1.04, 0.5 * weight * weight)),
                    share.1 + 1.0,
                );
            }
        }
        let mut is_settled = true;
        for (axis, shares) in axes.iter_mut().zip(shares) {
            let tolerated = TOLERATED * probes.len() as f64 / shares.len() as f64;
            for (stretch, (factor, failures)) in shares.into_iter().enumerate() {
                if failures > tolerated {
                    axis.densities[stretch] = factor / axis.width(stretch);
                    is_settled = false;
                }
            }
        }
        if is_settled {
            return;
        }
    }
}

/// One axis, divided into stretches with a density of planes each.
struct Axis {
    ends: [f64; 2],
    seams: Vec<f64>,
    /// Where there must be a plane.
    breaks: Vec<f64>,
    /// The length after which the map repeats, if the range holds more than one lap.
    period: Option<f64>,
    /// The stretches' ends, over the part of the axis where the map acts. Every seam is one.
    stops: Vec<f64>,
    densities: Vec<f64>,
}

impl Axis {
    fn new(map: &Map, range: &Bounds, axis: usize) -> Self {
        let (deformation, ends) = (map.first(), [range.min[axis], range.max[axis]]);
        let margin = 2.0 * SEAM_WIDTH;
        let mut seams = deformation.seams(axis);
        let [low, high] = [0, 1].map(|end| match seams.contains(&(end as f64)) {
            true => (end as f64).max(ends[0]).min(ends[1]),
            false => ends[end],
        });
        let (low, high) = if low < high { (low, high) } else { (ends[0], ends[1]) };
        seams.retain(|&seam| ends[0] + margin < seam && seam < ends[1] - margin);
        let mut breaks = vec![low];
        // The faces of the children's box stay as flat as they truly are, if they are knots.
        let inner = seams
            .iter()
            .chain(&[0.0, 1.0])
            .filter(|&&seam| low + margin < seam && seam < high - margin);
        breaks.extend(inner.chain([&high]));
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        let grain = if map.steps.len() > 1 { 3 } else { 1 }.max(deformation.grain[axis]);
        let total = ((grain as f64 * (high - low)).min(22.0) + 2.0) / (high - low);
        let divide = |pair: &[f64]| {
            let (from, length) = (pair[0], pair[1] - pair[0]);
            let count = ((total * length).round() as usize)
                .max(if length < 0.1 && seams.is_empty() { 1 } else { 3 });
            (0..count).map(move |i| from + length * i as f64 / count as f64)
        };
        let stops: Vec<f64> = breaks.windows(2).flat_map(divide).chain([high]).collect();
        let period = deformation.period().map(|period| period * deformation.to_local.linear.m11);
        let period = period.filter(|period| axis == 0 && ends[1] - ends[0] > period * (1.0 + 1e-9));
        Self { ends, seams, breaks, period, densities: vec![0.0; stops.len() - 1], stops }
    }

    fn active_length(&self) -> f64 {
        self.stops[self.stops.len() - 1] - self.stops[0]
    }

    /// Of the cells in a stretch.
    fn width(&self, stretch: usize) -> f64 {
        self.densities[stretch].recip().min(self.active_length())
    }

    fn raise_to(&mut self, least: f64) {
        self.densities.iter_mut().for_each(|density| *density = density.max(least));
    }

    fn cells_in(&self, stretch: usize) -> f64 {
        self.densities[stretch] * (self.stops[stretch + 1] - self.stops[stretch])
    }

    fn cells(&self) -> f64 {
        (0..self.densities.len()).map(|stretch| self.cells_in(stretch)).sum()
    }

    /// Spreads planes at `share` of the density, evenly between each seam and the next.
    fn knots(&self, share: f64) -> Vec<f64> {
        if let Some(period) = self.period {
            // Laps lie on one another, so each must have the same planes.
            let width = period / (self.cells() * share * period / self.active_length()).ceil();
            let [first, last] =
                [(self.ends[0] / width).floor() as i32, (self.ends[1] / width).ceil() as i32];
            return (first..=last).map(|i| width * f64::from(i)).collect();
        }
        let mut knots = self.ends.to_vec();
        // The seam itself belongs to the lattice, or at a join to the later piece.
        let flanks = |&seam: &f64| match seam {
            1.0 => [seam, seam + SEAM_WIDTH],
            _ => [seam - SEAM_WIDTH, seam + 1e-13],
        };
        knots.extend(self.seams.iter().flat_map(flanks));
        let inner = &self.breaks[1..self.breaks.len() - 1];
        knots.extend(inner.iter().filter(|stop| !self.seams.contains(stop)));
        let stretches: Vec<usize> = (0..self.densities.len()).collect();
        for run in stretches.chunk_by(|_, &next| !self.breaks.contains(&self.stops[next])) {
            let total: f64 = run.iter().map(|&stretch| self.cells_in(stretch)).sum();
            let count = (total * share - 1e-9).ceil().min(MAX_CELLS_ON_AXIS);
            let (mut passed, mut next) = (0.0, 1.0);
            for &stretch in run {
                while next < count && next * total / count <= passed + self.cells_in(stretch) {
                    knots.push(
                        self.stops[stretch]
                            + (next * total / count - passed) / self.densities[stretch],
                    );
                    next += 1.0;
                }
                passed += self.cells_in(stretch);
            }
        }
        knots.sort_by(f64::total_cmp);
        knots.dedup();
        knots
    }
}
