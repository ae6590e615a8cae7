//! Gives curved primitives that lie on one surface the same facets.
//!
//! A surface is identified by its equation and by the realm that it is deformed in. Cones and tori on
//! one axis, or spheres about one centre, form a family: each is turned about itself to line up with
//! the first, and all are divided as finely as the largest. Surfaces that coincide then have
//! coincident polygons, and a thin wall between two of them keeps its thickness.

use rustc_hash::FxHashMap;

use super::criteria::Gauge;
use crate::geometry::{Affine, Mat3, Vec3, stretch, unit};
use crate::model::Shape;

/// A curved leaf with no deformation of its own.
pub(super) struct Member<'a> {
    pub leaf: usize,
    pub shape: &'a Shape,
    pub realm: Option<usize>,
    pub gauge: Gauge<'a>,
    pub placement: Affine,
}

impl Member<'_> {
    fn has_axis(&self) -> bool {
        !matches!(self.shape, Shape::Sphere { .. })
    }

    /// The radius, or the longest semi-axis.
    fn radius(&self) -> f64 {
        let mut linear = self.placement.linear;
        if self.has_axis() {
            linear.column_mut(2).fill(0.0);
        }
        stretch(&linear) * if let Shape::Torus { tube, .. } = self.shape { 1.0 + tube } else { 1.0 }
    }

    pub fn radius_in_pixels(&self) -> f64 {
        self.radius() * self.gauge.overall(&self.shape.envelope(&self.placement))
    }

    /// The quadric's centre or axis and its proportions, but not its size. `quantum` is the
    /// distance within which centres count as one.
    fn identity(&self, quantum: f64) -> [i64; 12] {
        let Affine { linear, offset } = self.placement;
        let axis = match self.shape {
            Shape::Cone { .. } | Shape::Torus { .. } => unit(linear.column(2).into()),
            _ => Vec3::zeros(),
        };
        let across = Mat3::identity() - axis * axis.transpose();
        let section = across * linear;
        let form = section * section.transpose();
        let (form, foot) = (form / form.trace() * 1e8, across * offset / quantum);
        // The odd offset keeps round numbers, and so nearly all models, away from the boundaries.
        let mut numbers = form.iter().chain(&foot).map(|x| (x + 0.438_579).floor() as i64);
        std::array::from_fn(|_| numbers.next().unwrap_or(0))
    }

    /// Turns the member about itself, which leaves its surface where it is.
    fn align_with(&mut self, first: &Affine) {
        let Some(relative) =
            first.linear.try_inverse().map(|inverse| inverse * self.placement.linear)
        else {
            return;
        };
        let turn = match self.shape {
            Shape::Cone { .. } | Shape::Torus { .. } => {
                let x = unit(Vec3::new(relative[(0, 0)], relative[(0, 1)], 0.0));
                Mat3::from_columns(&[x, Vec3::z().cross(&x), Vec3::z()])
            }
            _ => relative.transpose() / relative.column(0).norm(),
        };
        self.placement.linear *= turn;
    }
}

/// Sorts the members into families, each lined up and with its largest member last.
pub(super) fn families(members: Vec<Member<'_>>) -> Vec<Vec<Member<'_>>> {
    let reach = |member: &Member| member.placement.offset.amax().max(member.radius() * 1e-3);
    let quantum = 1e-10 * members.iter().map(reach).fold(0.0, f64::max);
    let mut numbers = FxHashMap::default();
    let mut families: Vec<Vec<Member>> = Vec::new();
    for member in members {
        let key = (member.has_axis(), member.realm, member.identity(quantum));
        let number = *numbers.entry(key).or_insert(families.len());
        if number == families.len() {
            families.push(Vec::new());
        }
        families[number].push(member);
    }
    let mut families: Vec<_> = families.into_iter().flat_map(split_by_size).collect();
    for family in &mut families {
        let first = family
            .iter()
            .min_by_key(|member| member.leaf)
            .map_or(Affine::IDENTITY, |m| m.placement);
        family.iter_mut().filter(|m| m.placement != first).for_each(|m| m.align_with(&first));
    }
    families
}

/// A huge sphere is refined only where it is in view, which would not suit a small one inside it.
fn split_by_size(mut family: Vec<Member<'_>>) -> Vec<Vec<Member<'_>>> {
    family.sort_by(|a, b| a.radius().total_cmp(&b.radius()));
    let mut parts = Vec::new();
    if matches!(family[0].shape, Shape::Sphere { .. }) {
        for i in (1..family.len()).rev() {
            if family[i].radius() > 1.1 * family[i - 1].radius() {
                parts.push(family.split_off(i));
            }
        }
    }
    parts.push(family);
    parts
}
