//! `cube`, `wedge`, `sphere`, `cylinder` and `torus`, and how many facets a round one has.

use std::f64::consts::TAU;

use super::call::vector_or_number;
use super::{BuiltinModule, Call, Made, module};
use crate::lang::report::Fallible;
use crate::lang::symbol::Symbol;
use crate::lang::value::Value;
use crate::model::Solid;

/// The least `$fa` and `$fs`.
const FINEST: f64 = 0.01;

pub const MODULES: &[BuiltinModule] = &[
    module("cube", cube),
    module("sphere", sphere),
    module("cylinder", cylinder),
    module("wedge", wedge),
    module("torus", torus),
];

fn cube(call: &mut Call) -> Made {
    block(call, Solid::cube)
}

fn wedge(call: &mut Call) -> Made {
    call.be_strict();
    block(call, Solid::wedge)
}

fn block(call: &mut Call, make: fn([f64; 3]) -> Solid) -> Made {
    let [size, center] = call.arguments(["size", "center"], 2)?;
    let size = call.optional(&size, "one or three numbers as its size", vector_or_number)?;
    let size = size.unwrap_or([1.0; 3]);
    place(call, make(size), &center, size)
}

fn sphere(call: &mut Call) -> Made {
    let [r, d] = call.arguments(["r", "d"], 1)?;
    let radius = radius(call, &r, &d)?.unwrap_or(1.0);
    let facets = facets(call, radius, |around| around * (around / 2.0).ceil())?;
    finish(call, Solid::faceted_sphere(radius, facets))
}

fn cylinder(call: &mut Call) -> Made {
    let [h, r1, r2, center, r, d, d1, d2] =
        call.arguments(["h", "r1", "r2", "center", "r", "d", "d1", "d2"], 4)?;
    let both = radius(call, &r, &d)?;
    let ends = [radius(call, &r1, &d1)?, radius(call, &r2, &d2)?];
    if both.is_some() && ends.iter().any(Option::is_some) {
        call.complain("is given a radius for both ends and for one of them")?;
    }
    let radii = ends.map(|end| end.or(both).unwrap_or(1.0));
    let height = h.number().unwrap_or(1.0);
    let facets = facets(call, radii[0].max(radii[1]), |around| around)?;
    place(call, Solid::faceted_cone(height, radii, facets), &center, [0.0, 0.0, height])
}

fn torus(call: &mut Call) -> Made {
    call.be_strict();
    let [r, tube] = call.arguments(["r", "tube"], 2)?;
    let radius = call.require(&r, "a number as its `r`", Value::number)?;
    let tube = call.require(&tube, "a number as its `tube`", Value::number)?;
    let [around, across] =
        [facets(call, radius + tube, |n| n * n)?, facets(call, tube, |n| n * n)?];
    finish(call, Solid::faceted_torus(radius, tube, around.zip(across).map(Into::into))?)
}

pub(super) fn finish(call: &mut Call, solid: Solid) -> Made {
    place(call, solid, &Value::Undef, [0.0; 3])
}

/// Finishes a primitive, which centring moves back by half of `extent`.
pub(super) fn place(call: &mut Call, solid: Solid, center: &Value, extent: [f64; 3]) -> Made {
    call.expect_no_children()?;
    let solid = solid.at(call.location());
    let is_centred = matches!(center, Value::Bool(true));
    Ok(Some(if is_centred { solid.translate(extent.map(|x| -x / 2.0)) } else { solid }))
}

/// A diameter wins over a radius. As in OpenSCAD, what is not a number counts as not given.
pub(super) fn radius(call: &mut Call, radius: &Value, diameter: &Value) -> Fallible<Option<f64>> {
    if radius.number().is_some() && diameter.number().is_some() {
        call.complain("is given a diameter, so its radius is ignored")?;
    }
    Ok(diameter.number().map(|d| d / 2.0).or(radius.number()))
}

/// Whether curves are true, and not faceted.
pub(super) fn is_smooth(call: &mut Call) -> bool {
    call.evaluator.special(Symbol::FN).number().is_none_or(|fixed| fixed <= 0.0)
        && call.evaluator.special(Symbol::SMOOTH).is_true()
}

/// The facets to a full circle, or `None` for a true curve. `faces` is how many faces they make.
pub(super) fn facets(call: &mut Call, radius: f64, faces: fn(f64) -> f64) -> Fallible<Option<u32>> {
    let around = match FacetRule::of(call)? {
        FacetRule::Fine { .. } if is_smooth(call) => return Ok(None),
        rule => rule.around(radius),
    };
    let most = call.evaluator.budget.limits.facets;
    if faces(around) > f64::from(most) {
        return Err(call.fault(&format!("would have more than {most} facets")));
    }
    Ok(Some(around as u32))
}

/// What `$fn`, `$fa` and `$fs` ask of a circle.
#[derive(Clone, Copy, Debug)]
pub(super) enum FacetRule {
    Fixed(f64),
    Fine { angle: f64, size: f64 },
}

impl FacetRule {
    pub fn of(call: &mut Call) -> Fallible<Self> {
        let fixed = call.evaluator.special(Symbol::FN).number().unwrap_or(0.0);
        Ok(if !fixed.is_finite() {
            Self::Fixed(3.0)
        } else if fixed > 0.0 {
            Self::Fixed(fixed.floor().max(3.0))
        } else {
            Self::Fine { angle: fineness(call, Symbol::FA)?, size: fineness(call, Symbol::FS)? }
        })
    }

    pub fn around(self, radius: f64) -> f64 {
        match self {
            Self::Fixed(count) => count,
            Self::Fine { angle, size } => (360.0 / angle).min(radius * TAU / size).max(5.0).ceil(),
        }
    }
}

pub(super) fn fineness(call: &mut Call, name: Symbol) -> Fallible<f64> {
    let value = call.evaluator.special(name).number().unwrap_or(0.0);
    if value < FINEST {
        let name = &call.evaluator.program.symbols[name];
        call.complain(&format!("takes `{name}` as {FINEST}, which is the least"))?;
    }
    Ok(value.max(FINEST))
}
