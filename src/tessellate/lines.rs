//! Where the parameter lines of a family go: close together only where the picture needs them.

use rustc_hash::FxHashSet;

use super::criteria::Criteria;
use super::family::Member;
use super::form::Form;
use crate::geometry::{Bounds, Vec3};

/// An interval is divided into at most this many parts at once, since only some may be in sight.
const MOST_PARTS: f64 = 5.0;
const MAX_DEPTH: u32 = 24;
/// Pins this many degrees apart are on one line, but for the rounding of a file.
const SAME_ANGLE: f64 = 1e-4;
const MOST_PINS: usize = 4096;

/// One sheet of a member's surface.
pub(super) struct Sheet<'a> {
    member: &'a Member<'a>,
    form: Form,
    ranges: [[f64; 2]; 2],
    /// −1 for the mirror image.
    side: f64,
}

impl<'a> Sheet<'a> {
    pub fn all_of(member: &'a Member<'a>) -> impl Iterator<Item = Self> {
        member.form.into_iter().flat_map(move |form| {
            let ranges = form.ranges(&member.cell());
            let sides = [1.0, -1.0].into_iter().take(1 + usize::from(form.has_two_sheets()));
            sides.map(move |side| Self { member, form, ranges, side })
        })
    }

    /// The angles of its member's pins, if the parameter is one.
    fn pins(&self, parameter: usize) -> impl Iterator<Item = f64> {
        let is_angle = parameter == 0 || matches!(self.form, Form::Torus(_));
        let undo = self.member.placement.inverse().filter(|_| is_angle);
        self.member.pins.iter().filter_map(move |&pin| {
            let p = undo?.point(pin);
            let (x, y) = if parameter == 0 { (p.x, p.y) } else { (p.xy().norm() - 1.0, p.z) };
            Some(libm::atan2(y, x).to_degrees().rem_euclid(360.0))
        })
    }

    /// The point with `parameter` at `t`, and the other one at `s`.
    fn point(&self, parameter: usize, t: f64, s: f64) -> Vec3 {
        let p = self.form.point(if parameter == 0 { [t, s] } else { [s, t] });
        self.member.placement.point(p.xy().push(p.z * self.side))
    }
}

/// The search for the place along a strip that most needs it divided.
struct Strip<'a> {
    parameter: usize,
    ends: [f64; 2],
    criteria: &'a Criteria,
    /// The most parts that any place so far needs.
    parts: f64,
}

impl Strip<'_> {
    fn search(&mut self, sheet: &Sheet, [from, to]: [f64; 2], depth: u32) {
        let (middle, [low, high]) = ((from + to) / 2.0, self.ends);
        let arcs = [from, middle, to]
            .map(|s| [low, (low + high) / 2.0, high].map(|t| sheet.point(self.parameter, t, s)));
        let center = arcs[1][1];
        let radius = arcs.as_flattened().iter().map(|p| (p - center).norm()).fold(0.0, f64::max);
        let parts_at = |scale: f64| {
            let of_arc = |[a, middle, b]: &[Vec3; 3]| {
                let (length, sag) = ((b - a).norm(), (middle - a).cross(&(b - a)).norm());
                // An arc turns by eight times its sag over its length.
                self.criteria.parts(
                    length * scale,
                    sag / length * scale,
                    8.0 * sag / (length * length),
                )
            };
            arcs.iter().filter(|arc| arc[0] != arc[2]).map(of_arc).fold(0.0, f64::max)
        };
        // A deformation is gauged at the middle of a piece, so that must not be all of the strip.
        let is_local = depth >= 2;
        // The sag points one way, if the arc is short and the piece is local.
        let (sag, chord) = (center - (arcs[1][0] + arcs[1][2]) / 2.0, arcs[1][2] - arcs[1][0]);
        let along = (is_local && sag.norm() < 0.05 * chord.norm()).then_some(sag);
        let at_most = parts_at(sheet.member.magnification(along, center, 1.1 * radius));
        if self.parts >= MOST_PARTS || at_most == 0.0 || is_local && at_most <= self.parts {
            return;
        }
        let is_square = (arcs[2][1] - arcs[0][1]).norm() <= (arcs[1][2] - arcs[1][0]).norm();
        let is_settled =
            || at_most <= 1.1 * parts_at(sheet.member.magnification(along, center, 0.0));
        if is_local && (is_square || depth >= MAX_DEPTH || is_settled()) {
            self.parts = at_most;
        } else {
            self.search(sheet, [from, middle], depth + 1);
            self.search(sheet, [middle, to], depth + 1);
        }
    }
}

/// The ascending values of one parameter at which all these sheets have lines, ends included.
pub(super) fn lines(sheets: &[Sheet], parameter: usize, criteria: &Criteria) -> Vec<f64> {
    let mut stops: Vec<f64> =
        sheets.iter().flat_map(|sheet| first_lines(sheet.ranges[parameter])).collect();
    stops.sort_by(f64::total_cmp);
    stops.dedup();
    let mut seen = FxHashSet::default();
    for sheet in sheets.iter().filter(|sheet| seen.insert(sheet.member.pins.as_ptr())) {
        for angle in sheet.pins(parameter) {
            let place = stops.partition_point(|&stop| stop < angle - SAME_ANGLE);
            if stops.len() < MOST_PINS
                && stops.get(place).is_some_and(|&stop| stop > angle + SAME_ANGLE)
            {
                stops.insert(place, angle);
            }
        }
    }
    let curved: Vec<&Sheet> = sheets.iter().filter(|it| !it.form.is_straight(parameter)).collect();
    let mut lines = Vec::from_iter(stops.first().copied());
    let least = if curved.is_empty() { 1 } else { criteria.uniform_parts() };
    let mut pending: Vec<_> =
        stops.windows(2).rev().flat_map(|ends| divided([ends[0], ends[1]], least, 0)).collect();
    while let Some((ends, depth)) = pending.pop() {
        let mut strip = Strip { parameter, ends, criteria, parts: 1.0 };
        for sheet in &curved {
            let [from, to] = sheet.ranges[parameter];
            if from < ends[1] && ends[0] < to {
                strip.search(sheet, sheet.ranges[1 - parameter], 0);
            }
        }
        match strip.parts {
            parts if parts > 1.0 && depth < MAX_DEPTH && lines.len() < 1 << 16 => {
                let count = if parts > MOST_PARTS { 2 } else { parts.ceil() as u32 };
                pending.extend(divided(ends, count, depth + 1));
            }
            _ => lines.push(ends[1]),
        }
    }
    lines
}

/// Equal parts of an interval, the last first.
fn divided([from, to]: [f64; 2], count: u32, depth: u32) -> impl Iterator<Item = ([f64; 2], u32)> {
    let at = move |i: u32| {
        if i == count { to } else { from + (to - from) * f64::from(i) / f64::from(count) }
    };
    (0..count).rev().map(move |i| ([at(i), at(i + 1)], depth))
}

/// Quarter turns, or else round numbers that many sheets will have in common.
fn first_lines([from, to]: [f64; 2]) -> Vec<f64> {
    if [from, to] == [0.0, 360.0] {
        return vec![0.0, 90.0, 180.0, 270.0, 360.0];
    }
    let step = libm::exp2(libm::floor(libm::log2((to - from) / 4.0)));
    if !step.is_normal() {
        return Vec::new();
    }
    let first = (from / step).floor();
    (0..=((to / step).ceil() - first) as u32).map(|i| (first + f64::from(i)) * step).collect()
}

/// The lines that a form needs within a box. Those of an angle stop short of 360.
pub(super) fn within<'l>(
    lines: &'l [f64],
    form: &Form,
    parameter: usize,
    cell: &Bounds,
) -> &'l [f64] {
    let [from, to] = form.ranges(cell)[parameter];
    if matches!(form, Form::Cone(_)) && parameter == 1 {
        return &[0.0, 1.0];
    }
    let is_angle = matches!(form, Form::Torus(_)) || form.has_axis() && parameter == 0;
    let first = lines.partition_point(|&line| line <= from).saturating_sub(1);
    let end = lines.partition_point(|&line| line < to) + usize::from(!is_angle);
    lines.get(first..end.min(lines.len())).unwrap_or_default()
}
