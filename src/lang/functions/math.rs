//! Functions of numbers. Angles are in degrees.

use super::{BuiltinFunction, function, number};
use crate::geometry::{cos_degrees, sin_degrees};
use crate::lang::report::Fallible;
use crate::lang::value::Value;

pub const FUNCTIONS: &[BuiltinFunction] = &[
    function("abs", 1..=1, |_, it| unary(it, f64::abs)),
    function("sign", 1..=1, |_, it| {
        unary(it, |x| f64::from(i8::from(x > 0.0) - i8::from(x < 0.0)))
    }),
    function("floor", 1..=1, |_, it| unary(it, f64::floor)),
    function("ceil", 1..=1, |_, it| unary(it, f64::ceil)),
    function("round", 1..=1, |_, it| unary(it, f64::round)),
    function("sqrt", 1..=1, |_, it| unary(it, f64::sqrt)),
    function("pow", 2..=2, |_, it| binary(it, libm::pow)),
    function("exp", 1..=1, |_, it| unary(it, libm::exp)),
    function("ln", 1..=1, |_, it| unary(it, libm::log)),
    function("log", 1..=2, |_, it| log(it)),
    function("sin", 1..=1, |_, it| unary(it, sin_degrees)),
    function("cos", 1..=1, |_, it| unary(it, cos_degrees)),
    function("tan", 1..=1, |_, it| unary(it, tan_degrees)),
    function("asin", 1..=1, |_, it| unary(it, |x| inverse(x, libm::asin, sin_degrees))),
    function("acos", 1..=1, |_, it| unary(it, |x| inverse(x, libm::acos, cos_degrees))),
    function("atan", 1..=1, |_, it| unary(it, |x| inverse(x, libm::atan, tan_degrees))),
    function("atan2", 2..=2, |_, it| binary(it, atan2_degrees)),
];

#[inline]
fn unary(arguments: &[Value], operation: impl Fn(f64) -> f64) -> Fallible<Value> {
    Ok(operation(number(&arguments[0])?).into())
}

#[inline]
fn binary(arguments: &[Value], operation: impl Fn(f64, f64) -> f64) -> Fallible<Value> {
    Ok(operation(number(&arguments[0])?, number(&arguments[1])?).into())
}

/// `log(x)` to base 10, or `log(base, x)`.
fn log(arguments: &[Value]) -> Fallible<Value> {
    match arguments {
        [_] => unary(arguments, libm::log10),
        _ => binary(arguments, |base, x| libm::log(x) / libm::log(base)),
    }
}

fn tan_degrees(angle: f64) -> f64 {
    let (sin, cos) = (sin_degrees(angle), cos_degrees(angle));
    // At 30° the quotient is one rounding away from `sqrt(3) / 3`, which models compare it with.
    if sin.abs() == 0.5 { (3.0_f64.sqrt() / 3.0).copysign(sin * cos) } else { sin / cos }
}

/// An inverse that gives back a whole number of degrees exactly, so that `asin(sin(17)) == 17`.
fn inverse(x: f64, in_radians: fn(f64) -> f64, forward: fn(f64) -> f64) -> f64 {
    let angle = in_radians(x).to_degrees();
    if forward(angle.round()) == x { angle.round() } else { snapped(angle) }
}

fn atan2_degrees(y: f64, x: f64) -> f64 {
    snapped(libm::atan2(y, x).to_degrees())
}

/// Takes an angle that misses a whole number only by rounding to that number.
fn snapped(angle: f64) -> f64 {
    let whole = angle.round();
    if (angle - whole).abs() <= 2.0 * f64::EPSILON * whole.abs() { whole } else { angle }
}
