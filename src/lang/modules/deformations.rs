//! `ffd`: free-form deformation.

use super::call::{vector, vector_or_number};
use super::{BuiltinModule, Call, Made, module};
use crate::deform::Lattice;
use crate::geometry::{Bounds, Vec3};
use crate::lang::report::Fallible;
use crate::lang::value::{Value, heap};

/// The steps that finding the children's box counts as, for each node among them.
const BOX_STEPS: usize = 8;

pub const MODULES: &[BuiltinModule] = &[module("ffd", ffd)];

fn ffd(call: &mut Call) -> Made {
    call.be_strict();
    let [degree, moves, origin, size, points, axes, pieces] =
        call.arguments(["degree", "moves", "origin", "size", "points", "axes", "pieces"], 4)?;
    if !pieces.is_undef() {
        return Err(call.fault("with `pieces` is not supported"));
    }
    let degree = lattice_degree(call, &degree, &points)?;
    let origin = call.optional(&origin, "three finite numbers as its `origin`", vector)?;
    let axes = lattice_axes(call, &size, &axes)?;

    let nodes = call.evaluator.node_count();
    let solid = call.children()?;
    let nodes = call.evaluator.node_count() - nodes;
    call.evaluator.budget.spend((nodes as usize).saturating_mul(BOX_STEPS))?;
    if solid.excess().is_some() {
        return Ok(Some(solid));
    }
    // Children without a volume have no box, but the other arguments are checked all the same.
    let fitted = (origin.is_none() || axes.is_none()).then(|| solid.tight_box());
    let bounds = fitted.filter(Bounds::has_volume).unwrap_or(Bounds::UNIT);
    let origin = origin.unwrap_or(bounds.min.into());
    let mut lattice =
        Lattice::skew(degree, origin, axes.unwrap_or(diagonal(bounds.size().into())))?;
    let count: usize = degree.iter().map(|degree| degree + 1).product();
    // The lattice outlives the load, so it is never refunded.
    heap::charge(count * size_of::<Vec3>());
    call.evaluator.budget.spend(count)?;

    if !points.is_undef() {
        place_points(call, &mut lattice, &points)?;
    }
    displace_points(call, &mut lattice, &moves)?;
    Ok(Some(solid.deform(lattice).at(call.location())))
}

fn lattice_degree(call: &mut Call, degree: &Value, points: &Value) -> Fallible<[usize; 3]> {
    if degree.is_undef() && !points.is_undef() {
        return call.require(points, "`points` as a list of lists of lists of points", |points| {
            let planes = points.list()?;
            let rows = planes.first()?.list()?;
            let row = rows.first()?.list()?;
            Some([planes, rows, row].map(|list| list.len().saturating_sub(1)))
        });
    }
    call.require(degree, "whole numbers [l, m, n] as its `degree`", |it| {
        whole(vector_or_number(it)?)
    })
}

/// S, T and U, if `size` or `axes` gives them.
fn lattice_axes(call: &mut Call, size: &Value, axes: &Value) -> Fallible<Option<[[f64; 3]; 3]>> {
    if !size.is_undef() && !axes.is_undef() {
        return Err(call.fault("takes `size` or `axes`, but not both"));
    }
    let size = call.optional(size, "one or three numbers as its `size`", vector_or_number)?;
    let axes = call.optional(axes, "three vectors [S, T, U] as its `axes`", |axes| {
        let [s, t, u] = axes.list()? else { return None };
        Some([vector(s)?, vector(t)?, vector(u)?])
    })?;
    Ok(axes.or(size.map(diagonal)))
}

fn place_points(call: &mut Call, lattice: &mut Lattice, points: &Value) -> Fallible<()> {
    let [l, m, n] = lattice.degree().map(|degree| degree + 1);
    let misshapen =
        call.fault(&format!("needs `points` to be {l} lists of {m} lists of {n} points"));
    let has_length = |value: &Value, length| value.list().is_some_and(|list| list.len() == length);
    let planes = points.list().unwrap_or_default();
    let rows = || planes.iter().filter_map(Value::list).flatten();
    if planes.len() != l
        || !planes.iter().all(|plane| has_length(plane, m))
        || !rows().all(|row| has_length(row, n))
    {
        return Err(misshapen);
    }
    for (at, point) in rows().filter_map(Value::list).flatten().enumerate() {
        let point = call.require(point, "three finite numbers for each of its `points`", vector)?;
        lattice.place([at / (m * n), at / n % m, at % n], point)?;
    }
    Ok(())
}

fn displace_points(call: &mut Call, lattice: &mut Lattice, moves: &Value) -> Fallible<()> {
    call.optional(moves, "a list as its `moves`", |moves| moves.list().map(drop))?;
    for entry in moves.list().unwrap_or_default() {
        call.evaluator.budget.spend(2)?;
        let (index, offset) =
            call.require(entry, "each move as [[i, j, k], [dx, dy, dz]]", |entry| {
                let [index, offset] = entry.list()? else { return None };
                Some((whole(index.numbers()?)?, offset.numbers()?))
            })?;
        lattice.displace(index, offset)?;
    }
    Ok(())
}

fn whole(numbers: [f64; 3]) -> Option<[usize; 3]> {
    numbers.iter().all(|&x| x >= 0.0 && x.fract() == 0.0).then(|| numbers.map(|x| x as usize))
}

fn diagonal([x, y, z]: [f64; 3]) -> [[f64; 3]; 3] {
    [[x, 0.0, 0.0], [0.0, y, 0.0], [0.0, 0.0, z]]
}
