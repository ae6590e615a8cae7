//! A root of a continuous function, between two points at which its signs differ.

/// Regula falsi with the Illinois modification, and bisection whenever that stalls. `values` are
/// the function's at `ends`.
pub(crate) fn root(function: impl Fn(f64) -> f64, ends: [f64; 2], values: [f64; 2]) -> f64 {
    let ([mut a, mut b], [mut at_a, mut at_b]) = (ends, values);
    let precision = 1e-14 * (a.abs() + b.abs());
    if at_a == 0.0 {
        return a;
    }
    for round in 0..200 {
        if at_b == 0.0 || (b - a).abs() <= precision {
            break;
        }
        let secant = b - at_b * (b - a) / (at_b - at_a);
        if (secant - b).abs() <= precision
            && round > 0
            && at_b.abs() < 1e-9 * (values[0].abs() + values[1].abs())
        {
            return secant;
        }
        let is_between = (secant - a) * (secant - b) < 0.0;
        let next =
            if is_between && (round < 12 || round % 2 == 0) { secant } else { (a + b) / 2.0 };
        let at_next = function(next);
        if (at_next < 0.0) == (at_b < 0.0) {
            at_a /= 2.0;
        } else {
            (a, at_a) = (b, at_b);
        }
        (b, at_b) = (next, at_next);
    }
    b
}

#[test]
fn finds_simple_and_flat_roots() {
    assert!((root(|x| x * x - 2.0, [0.0, 2.0], [-2.0, 2.0]) - 2.0_f64.sqrt()).abs() < 1e-13);
    assert!((root(|x| (x - 0.3).powi(3), [0.0, 1.0], [-0.027, 0.343]) - 0.3).abs() < 1e-9);
}
