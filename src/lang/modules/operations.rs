//! The operations that need their children's boundary.

use super::outlines::pay_for;
use super::primitives::facets;
use super::{BuiltinModule, Call, Made, module};
use crate::boundary::{self, Join};
use crate::error::Result;
use crate::geometry::{Affine, Vec3};
use crate::lang::value::Value;
use crate::model::Solid;

/// The steps that a primitive counts as when its boundary is needed.
const PRIMITIVE_STEPS: usize = 2000;

pub const MODULES: &[BuiltinModule] = &[
    module("hull", hull),
    module("minkowski", minkowski),
    module("projection", projection),
    module("offset", offset),
    module("resize", resize),
];

/// Does an operation, unless it has been done already to operands like these.
fn once(
    call: &mut Call,
    operation: &str,
    operands: Vec<Solid>,
    make: impl FnOnce(&[Solid]) -> Result<Solid>,
) -> Made {
    let (location, mut primitives) =
        (call.location(), operands.iter().map(Solid::primitive_count).sum::<usize>());
    call.evaluator.budget.spend(primitives)?;
    let solid = call.evaluator.boundaries.get(operation, operands, |operands| {
        primitives = primitives.saturating_mul(PRIMITIVE_STEPS);
        Ok(make(operands)?.at(location))
    })?;
    call.evaluator.budget.spend(primitives)?;
    Ok(Some(solid))
}

fn hull(call: &mut Call) -> Made {
    call.arguments(["convexity"], 0)?;
    let solid = call.children()?;
    once(call, "hull", vec![solid], |operands| boundary::hull(&operands[0]))
}

fn minkowski(call: &mut Call) -> Made {
    call.arguments(["convexity"], 1)?;
    let operands = call.evaluator.operands_of(&call.statement.children, call.frame)?;
    once(call, "minkowski", operands, boundary::minkowski)
}

fn projection(call: &mut Call) -> Made {
    let [cut, _] = call.arguments(["cut", "convexity"], 1)?;
    let (cut, solid) = (matches!(cut, Value::Bool(true)), call.children_in(3)?);
    once(call, if cut { "section" } else { "shadow" }, vec![solid], |operands| {
        boundary::projection(&operands[0], cut).map(Solid::flat)
    })
}

fn offset(call: &mut Call) -> Made {
    let [r, delta, chamfer] = call.arguments(["r", "delta", "chamfer"], 1)?;
    let (distance, join) = match (r.number(), delta.number()) {
        (None, Some(delta)) => {
            (delta, if matches!(chamfer, Value::Bool(true)) { Join::Chamfer } else { Join::Miter })
        }
        (r, _) => {
            (r.unwrap_or(1.0), Join::Round(facets(call, r.unwrap_or(1.0).abs(), |around| around)?))
        }
    };
    let region = boundary::region_of(&call.children_in(2)?);
    let sides = if let Join::Round(Some(sides)) = join { sides as usize } else { 0 };
    call.evaluator.budget.spend(region.points().count().saturating_mul(sides))?;
    let result = boundary::offset(&region, distance, join);
    pay_for(call, result.points().count())?;
    Ok(Some(Solid::flat(result).at(call.location())))
}

/// A size of 0 leaves an axis alone or, with `auto`, scales it as the largest given size does.
fn resize(call: &mut Call) -> Made {
    let [wanted, auto, _] = call.arguments(["newsize", "auto", "convexity"], 3)?;
    let wanted = Vec3::from_fn(|axis, _| {
        wanted.get(axis as f64).number().filter(|&x| x > 0.0).unwrap_or(0.0)
    });
    let is_auto = |axis: usize| {
        auto.list().map_or(matches!(auto, Value::Bool(true)), |list| {
            list.get(axis).is_some_and(Value::is_true)
        })
    };
    let solid = call.children()?;
    call.evaluator.budget.spend(solid.primitive_count().saturating_mul(PRIMITIVE_STEPS))?;
    let size = boundary::exact_box(&solid)?.size();
    let given = wanted.zip_map(&size, |wanted, size| if size > 0.0 { wanted } else { 0.0 });
    let factor = |axis: usize| (given[axis] > 0.0).then(|| given[axis] / size[axis]);
    let factors = Vec3::from_fn(|axis, _| {
        factor(axis).or(factor(given.imax()).filter(|_| is_auto(axis))).unwrap_or(1.0)
    });
    call.move_ghosts(|ghost| ghost.mapped(Affine::scaling(factors)));
    Ok(Some(solid.mapped(Affine::scaling(factors))))
}
