//! Where the planes of a shared grid go: close together where the deformation curves fast.
//!
//! Linear interpolation across a cell of sides h strays by at most |∂²/∂a²| hₐ² / 8 for each axis
//! and |∂²/∂a∂b| hₐ h_b / 4 for each pair. The second derivatives are probed, and the criteria
//! turned into a density of planes along each axis.

use super::criteria::Criteria;
use crate::deform::Deformation;
use crate::geometry::{Bounds, Mat3, Vec3, unit};

/// A seam is flanked by cells this thin, which take up its step or crease.
const SEAM_WIDTH: f64 = 1e-5;
/// The most cells on three faces of the grid, which is what the number of polygons follows.
const MAX_SURFACE_CELLS: f64 = 200_000.0;
const MAX_CELLS_ON_AXIS: f64 = 4096.0;

/// The ascending local coordinates of the planes across each axis, from one end of `range` to the
/// other. `magnification` is in pixels to a unit of the deformed result.
pub(super) fn place(
    deformation: &Deformation,
    range: &Bounds,
    magnification: f64,
    criteria: &Criteria,
) -> [Vec<f64>; 3] {
    // An angle alone leaves a warped cell unchecked, so it stands for its sag on a circle this big.
    let radius = magnification * (deformation.frame.linear * range.size()).norm() / 2.0;
    let by_angle = radius * criteria.max_angle * criteria.max_angle / 8.0;
    let criteria = &Criteria {
        max_sag: if criteria.max_sag.is_finite() { criteria.max_sag } else { by_angle },
        ..*criteria
    };
    let mut axes = [0, 1, 2].map(|axis| Axis::new(deformation, range, axis));
    let warps = probe(&mut axes, deformation, magnification, criteria);
    let uniform = f64::from(1 << criteria.min_subdivisions.div_ceil(2).min(12));
    axes.iter_mut().for_each(|axis| axis.raise_to(uniform / axis.active_length()));
    for (a, b) in [(0, 1), (1, 2), (0, 2)] {
        let needed = warps[(a, b)] / (4.0 * criteria.max_sag);
        while axes[a].least_density() * axes[b].least_density() < needed {
            let least_cells = |axis: usize| axes[axis].least_density() * axes[axis].active_length();
            let coarser = if least_cells(a) < least_cells(b) { a } else { b };
            if least_cells(coarser) > MAX_CELLS_ON_AXIS {
                break;
            }
            axes[coarser].raise_to(axes[coarser].least_density() * 1.05);
        }
    }
    let [x, y, z] = [0, 1, 2].map(|axis| axes[axis].cells().min(MAX_CELLS_ON_AXIS));
    let thrift = (MAX_SURFACE_CELLS / (x * y + y * z + z * x)).sqrt().min(1.0);
    axes.map(|axis| axis.knots(thrift * (MAX_CELLS_ON_AXIS / axis.cells()).min(1.0)))
}

/// One axis, divided into stretches with a density of planes each.
struct Axis {
    ends: [f64; 2],
    seams: Vec<f64>,
    /// The stretches' ends, over the part of the axis where the map acts. Every seam is one.
    stops: Vec<f64>,
    densities: Vec<f64>,
}

impl Axis {
    fn new(deformation: &Deformation, range: &Bounds, axis: usize) -> Self {
        let ends = [range.min[axis], range.max[axis]];
        let margin = 2.0 * SEAM_WIDTH;
        let mut seams = deformation.seams(axis);
        seams.retain(|&seam| ends[0] + margin < seam && seam < ends[1] - margin);
        let (low, high) = (ends[0].max(0.0), ends[1].min(1.0));
        let (low, high) = if low < high { (low, high) } else { (ends[0], ends[1]) };
        let mut breaks = vec![low];
        breaks.extend(seams.iter().filter(|&&seam| low < seam && seam < high));
        breaks.push(high);
        let count = (2 * deformation.grain[axis]).clamp(4, 24).div_ceil(breaks.len() - 1).max(3);
        let divide = |pair: &[f64]| {
            let (from, length) = (pair[0], pair[1] - pair[0]);
            (0..count).map(move |i| from + length * i as f64 / count as f64)
        };
        let stops: Vec<f64> = breaks.windows(2).flat_map(divide).chain([high]).collect();
        Self { ends, seams, densities: vec![0.0; stops.len() - 1], stops }
    }

    fn active_length(&self) -> f64 {
        self.stops[self.stops.len() - 1] - self.stops[0]
    }

    fn raise_to(&mut self, least: f64) {
        self.densities.iter_mut().for_each(|density| *density = density.max(least));
    }

    fn least_density(&self) -> f64 {
        self.densities.iter().copied().fold(f64::INFINITY, f64::min)
    }

    fn cells_in(&self, stretch: usize) -> f64 {
        self.densities[stretch] * (self.stops[stretch + 1] - self.stops[stretch])
    }

    fn cells(&self) -> f64 {
        (0..self.densities.len()).map(|stretch| self.cells_in(stretch)).sum()
    }

    /// Spreads planes at `share` of the density, evenly between each seam and the next.
    fn knots(&self, share: f64) -> Vec<f64> {
        let mut knots = self.ends.to_vec();
        knots.extend(
            self.seams.iter().flat_map(|&seam| [seam - SEAM_WIDTH, seam, seam + SEAM_WIDTH]),
        );
        let stretches: Vec<usize> = (0..self.densities.len()).collect();
        for run in stretches.chunk_by(|_, &next| !self.seams.contains(&self.stops[next])) {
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

/// Sets the densities that each axis needs for itself. Returns the largest mixed derivative for
/// each pair of axes, in pixels.
fn probe(
    axes: &mut [Axis; 3],
    deformation: &Deformation,
    magnification: f64,
    criteria: &Criteria,
) -> Mat3 {
    let frame = deformation.frame;
    let tangents =
        |local: Vec3| deformation.jacobian(frame.point(local)) * frame.linear * magnification;
    let counts = [0, 1, 2].map(|axis| axes[axis].densities.len());
    let mut warps = Mat3::zeros();
    for flat in 0..counts.iter().product() {
        let cell = [flat % counts[0], flat / counts[0] % counts[1], flat / counts[0] / counts[1]];
        let stop = |end: usize| Vec3::from_fn(|axis, _| axes[axis].stops[cell[axis] + end]);
        let (center, size) = ((stop(0) + stop(1)) / 2.0, stop(1) - stop(0));
        let here = tangents(center);
        for (a, axis) in axes.iter_mut().enumerate() {
            let step = Vec3::ith(a, size[a] * 1e-3);
            let change = (tangents(center + step) - here) / step[a];
            let density = &mut axis.densities[cell[a]];
            *density = density.max(density_for(a, &here, &change, criteria));
            for b in 0..3 {
                warps[(a, b)] = warps[(a, b)].max(change.column(b).norm());
            }
        }
    }
    warps
}

/// The planes per unit that `axis` needs where the map has these tangents, and they change so
/// fast along it.
fn density_for(axis: usize, tangents: &Mat3, change: &Mat3, criteria: &Criteria) -> f64 {
    let turn_of = |b: usize| {
        let tangent: Vec3 = tangents.column(b).into();
        unit(tangent).cross(&change.column(b)).norm() / tangent.norm()
    };
    let length = tangents.column(axis).norm();
    let by_angle = ((0..3).map(turn_of).fold(0.0, f64::max) / criteria.max_angle)
        .min(length / criteria.min_size);
    let by_sag = (change.column(axis).norm() / (8.0 * criteria.max_sag)).sqrt();
    // A cell's longest side is its diagonal.
    by_angle.max(by_sag).max(length * 3.0_f64.sqrt() / criteria.max_size).min(1e12)
}
