//! `linear_extrude` and `rotate_extrude`, and how many slices they have.

use super::outlines::pay_for;
use super::primitives::{facets, fineness, is_smooth};
use super::{BuiltinModule, Call, Made, module};
use crate::boundary::{self, Extrusion};
use crate::geometry::Region;
use crate::lang::report::Fallible;
use crate::lang::symbol::Symbol;
use crate::lang::value::Value;
use crate::model::Solid;

pub const MODULES: &[BuiltinModule] = &[
    module("linear_extrude", linear_extrude),
    module("rotate_extrude", rotate_extrude),
    module("dxf_linear_extrude", linear_extrude),
    module("dxf_rotate_extrude", rotate_extrude),
];

fn finite(value: &Value) -> Option<f64> {
    value.number().filter(|x| x.is_finite())
}

fn linear_extrude(call: &mut Call) -> Made {
    let names =
        ["height", "center", "convexity", "twist", "slices", "scale", "file", "layer", "origin"];
    let [height, center, _, twist, slices, scale, file, layer, origin] =
        call.arguments(names, 1)?;
    let outline = outline(call, [&file, &layer, &origin, &Value::Undef])?;
    let scale = call.optional(&scale, "one or two finite numbers as its `scale`", |it| {
        it.number()
            .map(|x| [x; 2])
            .or(it.numbers())
            .filter(|pair| pair.iter().all(|x| x.is_finite()))
    })?;
    let scale = scale.unwrap_or([1.0; 2]).map(|x| x.max(0.0));
    let extrusion = Extrusion {
        height: finite(&height).unwrap_or(100.0),
        twist: finite(&twist).unwrap_or(0.0),
        scale,
    };
    let (slices, is_smooth) = (finite(&slices).filter(|&count| count >= 1.0), is_smooth(call));
    let drop = if matches!(center, Value::Bool(true)) { extrusion.height / 2.0 } else { 0.0 };
    call.reshape(outline, |call, outline| {
        let is_ruled = extrusion.twist != 0.0 || scale[0] != scale[1];
        let solid = if extrusion.height <= 0.0 {
            Solid::empty()
        } else if slices.is_none() && if is_ruled { is_smooth } else { outline.has_curves() } {
            boundary::extrude_exactly(&outline, extrusion)
        } else {
            let region = boundary::region_of(&outline);
            let slices = slices.map_or_else(|| default_slices(call, &region, extrusion), Ok)?;
            pay_for(
                call,
                (slices as usize).saturating_add(1).saturating_mul(region.points().count()),
            )?;
            boundary::extrude(&region, extrusion, slices as u32)
        };
        Ok(solid.at(call.location()).translate([0.0, 0.0, -drop]))
    })
}

/// As many as the farthest-moving vertex needs to keep within `$fn`, or `$fa` and `$fs`.
fn default_slices(
    call: &mut Call,
    region: &Region,
    Extrusion { height, twist, scale }: Extrusion,
) -> Fallible<f64> {
    if twist == 0.0 && scale[0] == scale[1] {
        return Ok(1.0);
    }
    let fixed = call.evaluator.special(Symbol::FN).number().filter(|&count| count > 0.0);
    let (least_angle, least_size) = (fineness(call, Symbol::FA)?, fineness(call, Symbol::FS)?);
    let by_size = |travel: f64| (libm::hypot(travel, height) / least_size).ceil();
    let slices = if twist == 0.0 {
        let travel = region
            .points()
            .map(|p| libm::hypot(p.x * (scale[0] - 1.0), p.y * (scale[1] - 1.0)))
            .fold(0.0, f64::max);
        fixed.map_or(by_size(travel), f64::floor)
    } else {
        // A uniform scale makes the path a spiral, which OpenSCAD always measures inwards.
        let shrink = if scale[0] == scale[1] { scale[0].min(1.0 / scale[0]) } else { 1.0 };
        let spiral = libm::hypot(twist.to_radians() * (1.0 + shrink) / 2.0, 1.0 - shrink);
        let travel = region.points().map(|p| p.norm()).fold(0.0, f64::max) * spiral;
        let slices = fixed
            .map_or((twist.abs() / least_angle).ceil().min(by_size(travel)), |count| {
                (twist.abs() / 360.0 * count).ceil()
            });
        slices.max((twist.abs() / 120.0).ceil())
    };
    Ok(slices.max(1.0))
}

fn rotate_extrude(call: &mut Call) -> Made {
    let [angle, _, file, layer, origin, scale] =
        call.arguments(["angle", "convexity", "file", "layer", "origin", "scale"], 0)?;
    let outline = outline(call, [&file, &layer, &origin, &scale])?;
    let angle = finite(&angle).filter(|&angle| -360.0 < angle && angle <= 360.0).unwrap_or(360.0);
    call.reshape(outline, |call, outline| {
        let region = boundary::region_of(&outline);
        let bounds = region.bounds();
        if bounds.is_empty() || angle == 0.0 {
            return Ok(Solid::empty());
        }
        if bounds.min.x.min(0.0).abs().min(bounds.max.x.max(0.0)) > 1e-9 * bounds.magnitude() {
            return call
                .complain("needs its children on one side of the Y axis, so they are left out")
                .map(|()| Solid::empty());
        }
        let solid = match facets(call, bounds.max.x.max(-bounds.min.x), |around| around)? {
            Some(around) => {
                let steps = (f64::from(around) * angle.abs() / 360.0).floor().max(1.0) as u32;
                pay_for(call, steps as usize * region.points().count())?;
                boundary::revolve(&region, angle, steps)
            }
            None if bounds.center().x > 0.0 => boundary::revolve_exactly(&outline, angle),
            None => boundary::revolve_exactly(&outline.scale([-1.0, 1.0, 1.0]), angle)
                .rotate([0.0, 0.0, 180.0]),
        };
        Ok(solid.at(call.location()))
    })
}

/// The children, or the drawing in a `file`, which is the first of these arguments.
fn outline(call: &mut Call, arguments: [&Value; 4]) -> Fallible<Solid> {
    if arguments[0].text().is_some() {
        super::imports::outline(call, arguments)
    } else {
        call.children_in(2)
    }
}
