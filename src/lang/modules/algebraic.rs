//! The primitives that are given by an inequality: `halfspace`, `quadric` and `patch`.

use super::call::{vector, vector_or_number};
use super::primitives::finish;
use super::{BuiltinModule, Call, Made, module};
use crate::lang::value::Value;
use crate::model::Solid;

pub const MODULES: &[BuiltinModule] =
    &[module("halfspace", halfspace), module("quadric", quadric), module("patch", patch)];

fn halfspace(call: &mut Call) -> Made {
    call.be_strict();
    let [normal, offset] = call.arguments(["normal", "offset"], 2)?;
    let normal =
        call.require(&normal, "three finite numbers, not all zero, as its `normal`", |it| {
            vector(it).filter(|v| *v != [0.0; 3])
        })?;
    let offset = call.optional(&offset, "a finite number as its `offset`", |it| {
        it.number().filter(|x| x.is_finite())
    })?;
    finish(call, Solid::halfspace(normal, offset.unwrap_or(0.0)))
}

fn quadric(call: &mut Call) -> Made {
    call.be_strict();
    let [coefficients] = call.arguments(["coefficients"], 1)?;
    let finite = |it: &Value| it.numbers().filter(|all| all.iter().all(|x| x.is_finite()));
    let coefficients = call.require(&coefficients, "a list of ten finite numbers", finite)?;
    finish(call, Solid::quadric(coefficients))
}

fn patch(call: &mut Call) -> Made {
    call.be_strict();
    let [weights, size, corners] = call.arguments(["weights", "size", "corners"], 2)?;
    let tetrahedron = |it: &Value| {
        let [a, b, c, d] = it.list()? else { return None };
        Some([vector(a)?, vector(b)?, vector(c)?, vector(d)?])
    };
    if !size.is_undef() && !corners.is_undef() {
        return Err(call.fault("takes `size` or `corners`, but not both"));
    }
    let solid = match call
        .optional(&corners, "four points as its `corners`", tetrahedron)?
        .or(tetrahedron(&size))
    {
        Some(corners) => {
            let (degree, weights) = call.require(
                &weights,
                "`weights[i][j][k]` for all i + j + k up to the degree",
                simplex_weights,
            )?;
            Solid::tetrahedral_patch(degree, &weights, corners)?
        }
        None => {
            let size =
                call.optional(&size, "one or three numbers as its `size`", vector_or_number)?;
            let (degree, weights) = call.require(
                &weights,
                "`weights[i][j][k]` with rows of equal length",
                tensor_weights,
            )?;
            Solid::box_patch(degree, &weights, size.unwrap_or([1.0; 3]))?
        }
    };
    finish(call, solid)
}

fn tensor_weights(weights: &Value) -> Option<([usize; 3], Vec<f64>)> {
    let planes = weights.list()?;
    let rows = planes.first()?.list()?;
    let counts = [planes.len(), rows.len(), rows.first()?.list()?.len()];
    let flat = flatten(weights, |index| counts[index.len()])?;
    Some((counts.map(|count| count.saturating_sub(1)), flat))
}

/// Nested lists, or one flat list in the same order.
fn simplex_weights(weights: &Value) -> Option<(usize, Vec<f64>)> {
    let list = weights.list()?;
    if let Some(flat) = list.iter().map(Value::number).collect::<Option<Vec<f64>>>() {
        return Some(((0..64).find(|n| (n + 1) * (n + 2) * (n + 3) / 6 == flat.len())?, flat));
    }
    Some((list.len() - 1, flatten(weights, |index| list.len() - index.iter().sum::<usize>())?))
}

/// The numbers in lists three deep, if the list at each index has the `length` for it.
fn flatten(weights: &Value, length: impl Fn(&[usize]) -> usize) -> Option<Vec<f64>> {
    let mut flat = Vec::new();
    for (i, plane) in weights.list()?.iter().enumerate() {
        for (j, row) in plane.list().filter(|rows| rows.len() == length(&[i]))?.iter().enumerate() {
            // Lists are shared, so a short program can make these very large.
            for weight in
                row.list().filter(|row| row.len() == length(&[i, j]) && flat.len() < 1 << 20)?
            {
                flat.push(weight.number()?);
            }
        }
    }
    Some(flat)
}
