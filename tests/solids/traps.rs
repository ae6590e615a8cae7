//! Kinds of model that other CSG renderers draw wrongly. Every expected value is worked out from
//! the model's dimensions, and both engines must give it.

use scanform::{Picture, Projection, Scene};

use crate::support::{
    ENGINES, Vec3, color_mismatches, covered, draw, looking, mismatches, scene, seen_points,
};

fn case(name: &str) -> Scene {
    Scene::load(format!("{}/scenes/cases/{name}.scad", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// One pixel, seen along the line from `eye` to `target`.
fn pixels(scene: &Scene, eye: [f64; 3], target: [f64; 3]) -> [Picture; 2] {
    ENGINES.map(|engine| draw(scene, &looking(eye, target, 1), engine))
}

#[track_caller]
fn assert_depth(scene: &Scene, eye: [f64; 3], target: [f64; 3], expected: f64) {
    for picture in pixels(scene, eye, target) {
        let found = picture.report().depths().unwrap();
        assert_eq!(
            mismatches(found, &[expected as f32], 1e-3),
            0,
            "{found:?} should be {expected}"
        );
    }
}

/// The height of the solid at (x, y), or −∞ if one can see through.
#[track_caller]
fn assert_height(scene: &Scene, [x, y]: [f64; 2], expected: f64) {
    assert_depth(scene, [x, y, 300.0], [x, y, 0.0], 300.0 - expected);
}

const THROUGH: f64 = f64::NEG_INFINITY;

/// Two ways to write one solid look alike from all round.
#[track_caller]
fn assert_same_solid(a: &str, b: &str) {
    for eye in [[60.0, -80.0, 50.0], [-70.0, 50.0, -60.0], [1.0, -110.0, 3.0]] {
        for engine in ENGINES {
            let [a, b] =
                [a, b].map(|source| draw(&scene(source), &looking(eye, [0.0; 3], 200), engine));
            let wrong = mismatches(a.report().depths().unwrap(), b.report().depths().unwrap(), 0.5);
            assert!(covered(&b) > 1000 && wrong == 0, "{wrong} of {}", covered(&b));
        }
    }
}

#[test]
fn a_flush_bore_is_open() {
    assert_height(&case("flush-bore"), [3.0, 2.0], THROUGH);
    assert_height(&case("flush-bore"), [12.0, 2.0], 12.0);
}

#[test]
fn a_flush_cut_survives_rounding() {
    assert_height(&case("flush-stack-rounding"), [0.1, 0.1], THROUGH);
    assert_height(&case("flush-stack-rounding"), [0.5, 0.1], 0.3);
}

#[test]
fn a_thin_skin_survives() {
    assert_height(&case("thin-skin"), [50.0, 90.0], 100.0);
    assert_height(&case("thin-skin"), [150.0, 90.0], 200.0);
}

#[test]
fn abutting_cutters_leave_no_wall() {
    assert_depth(&case("abutting-cutters"), [8.0, 9.0, 6.0], [9.0, 9.0, 6.0], 17.0);
}

#[test]
fn blocks_that_touch_have_no_intersection() {
    assert_depth(&case("touching-intersection"), [40.0, 0.5, 0.5], [0.0, 0.5, 0.5], f64::INFINITY);
}

#[test]
fn a_repeated_cutter_cuts_once() {
    assert_height(&case("repeated-cutter"), [7.0, 3.0], 4.0);
    assert_height(&case("repeated-cutter"), [7.0, 8.0], 10.0);
}

#[test]
fn compound_cutters_leave_their_bars() {
    assert_height(&case("compound-cutters"), [30.2, 21.0], 4.0);
    assert_height(&case("compound-cutters"), [32.0, 21.0], THROUGH);
    assert_height(&case("compound-cutters"), [33.5, 20.1], 4.0);
}

#[test]
fn reflected_cutters_cut() {
    // The cone is 1 in radius at z = −8 and 5 at z = 6, and has a corner on +X.
    assert_height(&case("mirrored-cutter"), [7.2, 0.1], THROUGH);
    assert_height(&case("mirrored-cutter"), [10.0, 0.0], -1.0);
}

#[test]
fn a_sliver_shows_before_a_wall() {
    // Slabs 1 thick at ±12°: the nearer face of their common part is y = |x| tan 12° − ½ sec 12°.
    let angle = 12.0_f64.to_radians();
    assert_depth(
        &case("sliver-before-wall"),
        [1.0, -50.0, 0.0],
        [1.0, 0.0, 0.0],
        50.0 + angle.tan() - 0.5 / angle.cos(),
    );
}

#[test]
fn a_removed_face_leaves_no_colour() {
    for picture in pixels(&case("removed-face-on-plate"), [20.0, 15.0, 50.0], [20.0, 15.0, 0.0]) {
        let [red, green, ..] = picture.image().get_pixel(0, 0).0;
        assert!(red > 150 && green < 60 && picture.report().depths() == Some(&[48.0]));
    }
}

#[test]
fn the_eye_may_be_inside_a_cutter_or_the_solid() {
    assert_depth(&case("eye-inside-cutter"), [90.0, -10.0, 10.0], [0.0, -10.0, 10.0], 90.0);
    assert_depth(&scene("cube(10);"), [2.0, 5.0, 5.0], [3.0, 5.0, 5.0], 8.0);
    assert_depth(&scene("cube(10); cube([14, 8, 8]);"), [2.0, 5.0, 5.0], [3.0, 5.0, 5.0], 12.0);
}

#[test]
fn a_cut_face_has_the_cutters_colour_or_else_the_bodys() {
    let dominant = |source: &str, x: f64| {
        pixels(&scene(source), [x, 5.0, 50.0], [x, 5.0, 0.0]).map(|picture| {
            let pixel = picture.image().get_pixel(0, 0).0;
            (0..3).max_by_key(|&channel| pixel[channel]).unwrap()
        })
    };
    let body =
        r#"union() { color("blue") cube(10); color("lime") translate([10, 0, 0]) cube(10); }"#;
    let cutter = "translate([0, 0, 5]) cube(30);";
    let (plain, red) = (
        format!("difference() {{ {body} {cutter} }}"),
        format!(r#"difference() {{ {body} color("red") {cutter} }}"#),
    );
    assert_eq!(
        [dominant(&plain, 5.0), dominant(&plain, 15.0), dominant(&red, 5.0)],
        [[2; 2], [1; 2], [0; 2]]
    );
}

#[test]
fn shared_curved_faces_leave_no_skin() {
    let nothing_where = |source: &str, removed: fn(Vec3) -> bool| {
        for eye in [[60.0, -80.0, 50.0], [70.0, 50.0, 60.0], [1.0, -110.0, 3.0]] {
            let options = looking(eye, [0.0; 3], 300);
            for picture in ENGINES.map(|engine| draw(&scene(source), &options, engine)) {
                assert!(
                    covered(&picture) > 5000
                        && !seen_points(&picture, &options).flatten().any(removed)
                );
            }
        }
    };
    nothing_where(
        "difference() { cylinder(h = 20, r = 9); translate([0, 0, 20]) rotate([180, 0, 17]) cylinder(h = 12, r = 9); }",
        |p| p.z > 8.001,
    );
    nothing_where(
        "difference() { cylinder(h = 20, r1 = 15, r2 = 5); translate([0, 0, 10]) rotate(40) cylinder(h = 20, r1 = 10, r2 = 0); }",
        |p| p.z > 10.001,
    );
    nothing_where(
        "difference() { sphere(14); intersection() { rotate([10, 20, 30]) sphere(14); cube(20); } }",
        |p| p.min() > 0.001,
    );
}

const ARCH: &str = "ffd(degree = [2, 1, 1], origin = [-15, -10, 0], size = [30, 20, 4],
    moves = [for (j = [0, 1], k = [0, 1]) [[1, j, k], [0, 0, 16]]])";
const SLAB: &str = "translate([-15, -10, 0]) cube([30, 20, 4]);";

/// What [`ARCH`] adds to z.
fn rise(x: f64) -> f64 {
    8.0 * (1.0 - (x / 15.0).powi(2))
}

#[test]
fn shared_deformed_faces_leave_no_skin() {
    let through = format!("{ARCH} difference() {{ {SLAB} cylinder(h = 9, r = 5); }}");
    assert_same_solid(
        &format!("{ARCH} difference() {{ {SLAB} cylinder(h = 4, r = 5); }}"),
        &through,
    );
    assert_same_solid(
        &format!("difference() {{ {ARCH} {SLAB} {ARCH} cylinder(h = 4, r = 5); }}"),
        &through,
    );
}

#[test]
fn a_deformed_skin_thinner_than_a_pixel_survives() {
    let hollow = format!(
        "{ARCH} difference() {{ {SLAB} translate([0, 0, 0.001]) cylinder(h = 3.998, r = 5); }}"
    );
    assert_same_solid(&hollow, &format!("{ARCH} {{ {SLAB} cube(1); }}"));
}

#[test]
fn a_cutter_that_leaves_the_lattice_cuts_only_where_it_was() {
    let slotted = scene(&format!(
        "{ARCH} difference() {{ {SLAB} translate([2, -5e4, 3]) cube([6, 1e5, 1e5]); }}"
    ));
    let mut options = looking([0.0, 0.0, 100.0], [0.0; 3], 400);
    options.projection = Projection::Orthographic;
    let pixel = 200.0 * 11.25_f64.to_radians().tan() / 400.0;
    for engine in ENGINES {
        let picture = draw(&slotted, &options, engine);
        assert!(picture.report().warnings().is_empty());
        for column in 50..350 {
            let x = (f64::from(column) - 199.5) * pixel;
            let height = rise(x) + if (2.0..8.0).contains(&x) { 3.0 } else { 4.0 };
            let depth = f64::from(picture.report().depths().unwrap()[170 * 400 + column as usize]);
            assert!((100.0 - depth - height).abs() < pixel / 4.0, "at {x}");
        }
    }
}

#[test]
fn place_and_scale_do_not_matter() {
    let model =
        "difference() { cube(10, center = true); cylinder(h = 5, r = 3); rotate(30) cube(5); }";
    let picture = |offset: f64, scale: f64| {
        let options = looking([20.0, -25.0, 30.0].map(|x| x * scale + offset), [offset; 3], 128);
        draw(
            &scene(&format!("translate([{offset}, {offset}, {offset}]) scale({scale}) {model}")),
            &options,
            ENGINES[0],
        )
    };
    for (offset, scale) in [(1e6, 1.0), (0.0, 1e-7), (0.0, 1e9)] {
        assert_eq!(color_mismatches(&picture(0.0, 1.0), &picture(offset, scale), 1), 0);
    }
}
