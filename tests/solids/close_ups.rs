//! A close-up is as true as the whole view, and needs about as many polygons.

use scanform::{Engine, Projection};

use crate::support::{Vec3, covered, draw, looking, scene, seen_points};

/// `gap` is about the distance from the true surface, on which `point` lies with this `normal`.
#[track_caller]
fn assert_close_ups(source: &str, point: Vec3, normal: Vec3, gap: impl Fn(Vec3) -> f64) {
    let (scene, size) = (scene(source), 200);
    let polygons = |options: &_| draw(&scene, options, Engine::ScanLine).report().stats().polygons;
    let whole = polygons(&looking([60.0, -80.0, 50.0], [0.0; 3], size));
    let tangent = normal.cross(&Vec3::new(0.3, 0.5, 0.8)).normalize();
    for (distance, tilt) in [(10.0, 1.0), (0.1, 1.0), (0.1, 0.05), (0.01, 0.3)] {
        let eye = point + (tangent + normal.normalize() * tilt).normalize() * distance;
        let mut options = looking(eye.into(), point.into(), size);
        let picture = draw(&scene, &options, Engine::ScanLine);
        assert!(covered(&picture) > 10_000, "{source} from {distance}");
        for p in seen_points(&picture, &options).flatten() {
            let pixel = (p - eye).norm() * 2.0 * 11.25_f64.to_radians().tan() / f64::from(size);
            assert!(
                gap(p).abs() < 0.5 * pixel,
                "{source} from {distance}: {} pixels",
                gap(p) / pixel
            );
        }
        assert!(polygons(&options) < 4 * whole + 5000, "{source} from {distance}");
        options.projection = Projection::Orthographic;
        assert!(polygons(&options) < 4 * whole + 5000, "{source} from {distance}");
    }
}

#[test]
fn plain_round_solids() {
    let direction = Vec3::new(2.0, -3.0, 6.0) / 7.0;
    assert_close_ups("sphere(20);", direction * 20.0, direction, |p| p.norm() - 20.0);
    let (outwards, up) = (Vec3::new(0.6, -0.8, 0.0), Vec3::z());
    assert_close_ups("torus(15, 5);", outwards * 19.0 + up * 3.0, outwards * 4.0 + up * 3.0, |p| {
        (p.xy().norm() - 15.0).hypot(p.z) - 5.0
    });
}

#[test]
fn a_quadric_and_a_patch() {
    let dome = "intersection() { quadric([1, 1, 0, 0, 0, 0, 0, 0, 20, -200]); halfspace([0, 0, -1], 20); }";
    assert_close_ups(dome, Vec3::new(6.0, -8.0, 5.0), Vec3::new(12.0, -16.0, 20.0), |p| {
        let wall = (p.xy().norm_squared() + 20.0 * p.z - 200.0)
            / (4.0 * p.xy().norm_squared() + 400.0).sqrt();
        wall.max(-20.0 - p.z)
    });
    let ball = "s = [625, -625, 625]; translate([-25, -25, -25]) patch([for (x = s) [for (y = s) [for (z = s) x + y + z - 400]]], 50);";
    let direction = Vec3::new(2.0, -3.0, 6.0) / 7.0;
    assert_close_ups(ball, direction * 20.0, direction, |p| p.norm() - 20.0);
}

#[test]
fn deformed_solids_alone_and_on_a_grid() {
    // A twist about its own axis leaves a ball as it is, whatever it does to the polygons.
    let direction = Vec3::new(2.0, -3.0, 6.0) / 7.0;
    for ball in ["sphere(20);", "{ sphere(20); cube(1); }"] {
        let source = format!("twist(100) twist(-30) {ball}");
        assert_close_ups(&source, direction * 20.0, direction, |p| p.norm() - 20.0);
    }
    let ring = "rotate([90, 0, 0]) translate([0, 0, -20]) bend(radius = 20) { cube([40 * PI, 30, 4], center = true); cube(1); }";
    let outwards = Vec3::new(0.6, -0.8, 0.0);
    assert_close_ups(ring, outwards * 22.0, outwards, |p| {
        ((p.xy().norm() - 20.0).abs() - 2.0).max(p.z.abs() - 15.0)
    });
}
