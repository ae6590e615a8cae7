//! Sine and cosine in degrees, exact where the value is, and the same on every machine.
//!
//! Exactness matters: a part turned by 90° must stay flush with one that was not turned.

pub(crate) fn sin_degrees(angle: f64) -> f64 {
    let turn = angle % 360.0;
    let (half, sign) = if turn.abs() >= 180.0 {
        (turn.abs() - 180.0, -turn.signum())
    } else {
        (turn.abs(), turn.signum())
    };
    // Adding zero turns -0 into 0.
    sign * first_quadrant(half.min(180.0 - half)) + 0.0
}

pub(crate) fn cos_degrees(angle: f64) -> f64 {
    let turn = (angle % 360.0).abs();
    sin_degrees(90.0 - turn.min(360.0 - turn))
}

fn first_quadrant(angle: f64) -> f64 {
    if angle == 30.0 {
        0.5
    } else if angle == 45.0 {
        std::f64::consts::FRAC_1_SQRT_2
    } else if angle == 60.0 {
        0.75_f64.sqrt()
    } else if angle < 45.0 {
        libm::sin(angle.to_radians())
    } else {
        libm::cos((90.0 - angle).to_radians())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn right_angles_are_exact_and_the_rest_are_close() {
        assert_eq!([0.0, 90.0, 180.0, -90.0, 750.0].map(sin_degrees), [0.0, 1.0, 0.0, -1.0, 0.5]);
        assert_eq!([0.0, 90.0, 180.0, -90.0, 420.0].map(cos_degrees), [1.0, 0.0, -1.0, 0.0, 0.5]);
        for angle in (-800..800).map(|i| f64::from(i) * 0.93) {
            assert!((sin_degrees(angle) - angle.to_radians().sin()).abs() < 1e-14);
            assert!((cos_degrees(angle) - angle.to_radians().cos()).abs() < 1e-14);
        }
        assert!(sin_degrees(f64::INFINITY).is_nan() && cos_degrees(f64::NAN).is_nan());
    }
}
