//! Deformed surfaces that lie on other surfaces. Every expected value is worked out from the
//! model's dimensions, or is the same solid written without a deformation.

use std::f64::consts::PI;

use fastrand::Rng;
use scanform::{Engine, Projection, RenderOptions, Scene, Solid, boundary, section};

use crate::random;
use crate::support::{ENGINES, Vec3, covered, draw, looking, rays, scene, seen_points};

/// Lays XY on the cylinder of radius 40 about Z, with X = 0 on +Y and Z running inwards.
const ON_THE_MUG: &str = "rotate([90, 0, 0]) translate([0, 0, -40]) bend(radius = 40)";

fn pocket(wall: &str, depth: f64) -> Scene {
    scene(&format!(
        "difference() {{ {wall} {ON_THE_MUG} translate([-15, 10, {depth}]) cube([30, 10, 1]); }}"
    ))
}

/// The radii of all that is seen of the middle of the pocket, which is 30 × 10.
fn radii_in_the_pocket(scene: &Scene) -> Vec<f64> {
    let options = looking([0.0, 220.0, 15.0], [0.0, 0.0, 15.0], 200);
    let is_in_the_middle = |p: &Vec3| p.x.abs() < 13.0 && (p.z - 15.0).abs() < 4.5;
    let radii = |engine| {
        Vec::from_iter(
            seen_points(&draw(scene, &options, engine), &options)
                .flatten()
                .filter(is_in_the_middle)
                .map(|p| p.xy().norm()),
        )
    };
    let radii = ENGINES.map(radii).concat();
    assert!(radii.len() > 2000);
    radii
}

#[test]
fn a_bent_pocket_is_open_in_a_cylinder_of_any_kind() {
    for wall in [
        "cylinder(r = 40, h = 30);",
        "cylinder(r = 40, h = 30, $fn = 150);",
        "rotate(7) rotate_extrude($fn = 111) square([40, 30]);",
        "twist(70) cylinder(r = 40, h = 30);",
        "ffd([4, 4, 4], [[[2, 2, 2], [0, -40, 0]]], [-10, -50, 5], 20) rotate(11) cylinder(r = 40, h = 30);",
        "rotate([90, 0, 31]) translate([0, 0, -35]) bend(radius = 35) translate([-100, 0, -5]) cube([200, 30, 9]);",
    ] {
        assert!(
            radii_in_the_pocket(&pocket(wall, 0.0)).iter().all(|r| (r - 39.0).abs() < 0.1),
            "{wall}"
        );
    }
}

#[test]
fn a_skin_of_a_hundredth_survives_over_it() {
    let off_centre = pocket("translate([0, 0.01, 0]) cylinder(r = 40, h = 30);", 0.0);
    for scene in [pocket("cylinder(r = 40, h = 30);", 0.01), off_centre] {
        assert!(radii_in_the_pocket(&scene).iter().all(|r| (r - 40.0).abs() < 0.1));
    }
}

/// Two ways to write one solid look alike from all round, and along the axis that they share.
#[track_caller]
fn assert_same_solid(written: &str, plain: &str) {
    let scenes = [written, plain].map(scene);
    for (eye, projection) in [
        ([60.0, 80.0, 50.0], Projection::Perspective),
        ([-70.0, 50.0, -60.0], Projection::Perspective),
        ([0.0, 0.0, 110.0], Projection::Orthographic),
    ] {
        let mut options = looking(eye, [0.0; 3], 300);
        options.projection = projection;
        let [a, b] = [0, 1].map(|i| draw(&scenes[i], &options, Engine::ScanLine));
        let [found, expected] = [&a, &b].map(|picture| picture.report().depths().unwrap());
        // Edges may fall a pixel apart, but shreds and hairlines have nothing like them nearby.
        let is_explained = |i: usize| {
            let around =
                [i - 300, i, i + 300].into_iter().flat_map(|row| &expected[row - 1..=row + 1]);
            let (least, most) =
                around.fold((f32::INFINITY, 0.0_f32), |(l, m), &d| (l.min(d), m.max(d)));
            (least - 0.3..=most + 0.3).contains(&found[i])
        };
        let wrong = (301..299 * 300 - 1).filter(|&i| !is_explained(i)).count();
        assert!(covered(&b) > 1000 && wrong <= 2, "{wrong} wrong from {eye:?}: {written}");
    }
}

const CORNER: &str = "translate([0, 0, -3]) cube(30);";

#[test]
fn a_tapered_cylinder_lies_on_a_cone() {
    let (cone, tapered) = (
        "cylinder(r1 = 16, r2 = 8, h = 20, center = true);",
        "taper(0.5) cylinder(r = 16, h = 20, center = true);",
    );
    let notched = format!("difference() {{ {cone} {CORNER} }}");
    assert_same_solid(
        &format!("difference() {{ {cone} intersection() {{ {tapered} {CORNER} }} }}"),
        &notched,
    );
    assert_same_solid(
        &format!("difference() {{ {tapered} intersection() {{ {cone} {CORNER} }} }}"),
        &notched,
    );
}

#[test]
fn a_tapered_prism_lies_on_a_pyramid() {
    let pyramid = "cylinder(r1 = 16, r2 = 8, h = 20, center = true, $fn = 5);";
    let tapered =
        "taper(0.5) difference() { cylinder(r = 16, h = 20, center = true, $fn = 5); cube(1); }";
    assert_same_solid(
        &format!("difference() {{ {tapered} intersection() {{ {pyramid} {CORNER} }} }}"),
        &format!("difference() {{ {pyramid} {CORNER} }}"),
    );
}

#[test]
fn a_twisted_rod_fills_its_bore() {
    let (tube, rod) =
        ("cylinder(r = 16, h = 20, center = true);", "cylinder(r = 9, h = 20, center = true);");
    assert_same_solid(&format!("difference() {{ {tube} {rod} }} twist(250) {rod}"), tube);
    assert_same_solid(
        &format!(
            "difference() {{ {tube} {rod} }} difference() {{ twist(-40) {rod} twist(250) {rod} }}"
        ),
        &format!("difference() {{ {tube} {rod} }}"),
    );
}

#[test]
fn a_local_lattice_leaves_the_rest_of_a_cylinder_flush() {
    let rod = "cylinder(r = 16, h = 20, center = true);";
    let bump = "ffd([4, 4, 4], [[[2, 2, 2], [0, -40, 0]]], [-5, -20, -5], 10)";
    assert_same_solid(
        &format!("difference() {{ {bump} rotate(5) {rod} intersection() {{ {rod} {CORNER} }} }}"),
        &format!("difference() {{ {bump} {rod} {CORNER} }}"),
    );
}

#[test]
fn a_bent_mesh_is_flush_at_each_of_its_steps() {
    // A groove, and a rebate that rests on the cylinder and cuts nothing.
    let step = "rotate([0, 90, 0]) linear_extrude(4 * PI * 2) polygon([[-3, 0], [2, 0], [2, 8], [0, 8], [0, 4], [-3, 4]]);";
    let rod = "cylinder(r = 16, h = 20, center = true);";
    let bent = format!("rotate([90, 0, 0]) translate([0, 0, -16]) bend(radius = 16) {step}");
    let (groove, fin) = (
        "rotate_extrude(angle = 90) translate([13, 0]) square([3, 4]);",
        "rotate_extrude(angle = 90) translate([16, 0]) square([2, 8]);",
    );
    assert_same_solid(
        &format!("difference() {{ {rod} {bent} }}"),
        &format!("difference() {{ {rod} {groove} }}"),
    );
    assert_same_solid(&format!("difference() {{ {bent} {rod} }}"), fin);
}

#[test]
fn a_skin_between_two_quadrics_or_two_patches_is_whole() {
    let dish = "quadric([1, 1, 0, 0, 0, 0, 0, 0, -20, 0]);";
    let saddle = "quadric([1, -1, 0, 0, 0, 0, 0, 0, -20, 0]);";
    // The same dish, on the cube from −10 to 10.
    let patch = |lift: f64| {
        format!(
            "translate([-10, -10, -10]) patch([for (x = [100, -100, 100]) [for (y = [100, -100, 100]) [for (z = [-10, 10]) x + y - 20 * (z - {lift})]]], 20);"
        )
    };
    let raised = |solid: &str| format!("translate([0, 0, 0.01]) {solid}");
    for (lower, upper, sign) in [
        (dish.into(), raised(dish), 1.0),
        (saddle.into(), raised(saddle), -1.0),
        (patch(0.0), patch(0.01), 1.0),
    ] {
        let skin = scene(&format!(
            "intersection() {{ cube(18, center = true); difference() {{ {lower} {upper} }} }}"
        ));
        let mut options = looking([0.1, -0.2, 40.0], [0.0; 3], 150);
        options.field_of_view = Some(14.0);
        let is_on_it = |p: Vec3| (p.x * p.x + sign * p.y * p.y - 20.0 * p.z).abs() < 1.0;
        assert!(
            seen_points(&draw(&skin, &options, Engine::ScanLine), &options)
                .all(|p| p.is_some_and(is_on_it)),
            "{lower}"
        );
    }
}

#[test]
fn a_bent_rod_lies_in_a_torus() {
    let rod = "rotate([90, 0, 90]) translate([0, 0, -12]) bend(radius = 12) rotate([0, 90, 0]) cylinder(r = 4, h = 6 * PI);";
    assert_same_solid(
        &format!("difference() {{ torus(12, 4); mirror([1, 0]) {rod} }}"),
        "difference() { torus(12, 4); translate([0, 0, -9]) cube(30); }",
    );
}

#[test]
fn a_solid_cancels_a_copy_of_itself_that_is_deformed_apart() {
    let part = "difference() { cube([24, 9, 20], center = true); rotate([90, 0, 0]) cylinder(r = 5, h = 9, center = true); }";
    let lattice = "ffd([2, 1, 2], [[[1, 0, 2], [3, -6, 8]]])";
    let marker = "translate([-20, -20, -5]) cube(10);";
    for (first, second) in [
        (format!("twist(80) {part}"), format!("rotate(30) twist(80) rotate(-30) {part}")),
        (
            format!("{lattice} translate([0.1, 0.2, 0]) {part}"),
            format!("translate([0.1, 0.2, 0]) {lattice} {part}"),
        ),
        (
            format!("taper(0.6) bend(70) {part}"),
            format!("mirror([0, 1]) taper(0.6) bend(70) {part}"),
        ),
        (format!("twist(80) {part}"), format!("twist(50) twist(30) {part}")),
        (format!("twist(80) taper(0.5) {part}"), format!("taper(0.5) twist(80) {part}")),
    ] {
        assert_same_solid(&format!("{marker} difference() {{ {first} {second} }}"), marker);
    }
}

#[test]
fn a_copy_that_is_moved_by_a_hundredth_leaves_a_whole_skin() {
    let arch = "ffd([2, 2, 1], [[[1, 1, 1], [0, 0, 30]]]) difference() { cube([24, 24, 4], center = true); sphere(1); }";
    let skin = scene(&format!("difference() {{ {arch} translate([0, 0, -0.01]) {arch} }}"));
    let options = looking([20.0, -30.0, 90.0], [0.0; 3], 200);
    let points =
        Vec::from_iter(seen_points(&draw(&skin, &options, Engine::ScanLine), &options).flatten());
    // The middle weight of a biquadratic is (1 − x²)(1 − y²) / 4.
    let top = |p: &Vec3| 2.0 + 7.5 * (1.0 - (p.x / 12.0).powi(2)) * (1.0 - (p.y / 12.0).powi(2));
    assert!(
        points.len() > 12_000 && points.iter().all(|p| (p.z - top(p)).abs() < 0.1),
        "{}",
        points.len()
    );
}

const THREAD: &str = "cylinder(r = 10, h = 8);
    rotate([90, 0, 0]) translate([0, 0, -10]) bend(radius = 10) multmatrix([[1, 0, 0, 0], [0.1 / PI, 1, 0, 0], [0, 0, 1, 0]])
        rotate([0, 90, 0]) linear_extrude(60 * PI) polygon([[0, 0.1], [1, 0.8], [1, 1.2], [0, 1.9]]);";

#[test]
fn export_and_sections_have_the_same_rule() {
    // By Pappus: the pocket's section has its centroid at radius 39.5, and the thread's at 10 + 13/33.
    let (pocket, thread) = (pocket("cylinder(r = 40, h = 30);", 0.0), scene(THREAD));
    let volumes =
        [48_000.0 * PI - 300.0 * 39.5 / 40.0, 800.0 * PI + 1.1 * 6.0 * PI * (10.0 + 13.0 / 33.0)];
    for (scene, volume) in [&pocket, &thread].into_iter().zip(volumes) {
        let mesh = boundary(scene.solid(), None).unwrap();
        assert_eq!(mesh.triangles().count(), 2 * mesh.vertices().len() - 4, "one part, of genus 0");
        assert!((mesh.volume() / volume - 1.0).abs() < 1e-3);
    }
    let cuts = [
        section(pocket.solid(), [0.0, 0.0, 1.0], 15.0, None),
        section(thread.solid(), [0.0, 0.0, 1.0], 4.0, None),
    ];
    let [pocket, thread] = cuts.map(Result::unwrap);
    assert_eq!([pocket.curves.len(), thread.curves.len()], [1, 1]);
    assert!((pocket.area.value - (1600.0 * PI - 30.0 * 39.5 / 40.0)).abs() <= pocket.area.error);
}

/// A solid about Z, and the same as a test of (radius, turn in degrees, z).
struct Part(Solid, Box<dyn Fn(f64, f64, f64) -> bool>);

/// All radii, heights and turns come from short lists, so that surfaces coincide everywhere.
fn random_part(rng: &mut Rng, depth: u32) -> Part {
    if depth > 0 {
        let [Part(a, in_a), Part(b, in_b)] = [0; 2].map(|_| {
            let depth = rng.u32(..depth);
            random_part(rng, depth)
        });
        return match rng.u32(..5) {
            0 | 1 => {
                Part(Solid::union([a, b]), Box::new(move |r, t, z| in_a(r, t, z) || in_b(r, t, z)))
            }
            2 | 3 => Part(a.minus([b]), Box::new(move |r, t, z| in_a(r, t, z) && !in_b(r, t, z))),
            _ => Part(
                Solid::intersection([a, b]),
                Box::new(move |r, t, z| in_a(r, t, z) && in_b(r, t, z)),
            ),
        };
    }
    let (inner, bottom) = (f64::from(rng.u8(3..6)), f64::from(rng.i8(-2..1) * 2));
    let (outer, height) = (f64::from(rng.u8(inner as u8 + 1..7)), f64::from(rng.u8(1..4) * 2));
    let is_level = move |z: f64| (bottom..bottom + height).contains(&z);
    if rng.u32(..5) < 2 {
        let rod = Solid::cylinder(height, outer).translate([0.0, 0.0, bottom]).rotate([
            0.0,
            0.0,
            rng.f64() * 360.0,
        ]);
        let rod = if rng.u32(..4) == 0 { rod.twist(rng.f64() * 200.0) } else { rod };
        return Part(rod, Box::new(move |r, _, z| r < outer && is_level(z)));
    }
    let (start, span) = (f64::from(rng.u8(..8)) * 45.0, f64::from(rng.u8(1..8)) * 45.0);
    // It is bent one way or the other, about any of the radii.
    let (radius, side) = (f64::from(rng.u8(3..8)), if rng.bool() { 1.0 } else { -1.0 });
    let flat = Solid::cube([span.to_radians() * radius, height, outer - inner]).translate([
        0.0,
        bottom,
        radius - outer,
    ]);
    let bent = flat.scale([1.0, 1.0, side]).bend_around(side * radius).scale([1.0, 1.0, side]);
    let arc = bent.translate([0.0, 0.0, -radius]).rotate([90.0, 0.0, start]);
    let holds = move |r, turn: f64, z| {
        (inner..outer).contains(&r) && is_level(z) && (start + 90.0 - turn).rem_euclid(360.0) < span
    };
    Part(arc, Box::new(holds))
}

/// How many corners of a box about a point are in a part. The box reaches 0.4 of a pixel each way.
fn corners_in(Part(_, holds): &Part, p: Vec3) -> usize {
    let (radius, turn) = (p.xy().norm(), p.y.atan2(p.x));
    let holds_corner = |corner: &u8| {
        let [a, b, c] = [1, 2, 4].map(|bit| if corner & bit == 0 { -0.06 } else { 0.06 });
        holds(radius + a, (turn + b / radius).to_degrees(), p.z + c)
    };
    (0..8).filter(holds_corner).count()
}

/// The pixels that show a surface where the part has none, or that see through some of it.
fn wrong_pixels(part: &Part, options: &RenderOptions) -> usize {
    let picture = draw(&Scene::new(part.0.clone()), options, Engine::ScanLine);
    let is_wrong = |&((eye, step), &depth): &((Vec3, Vec3), &f32)| {
        let mut on_the_way =
            (124..196).map(|i| f64::from(i) / 4.0).take_while(|&t| t < depth.into());
        let is_deep = |p: Vec3| {
            p.xy().norm_squared() < 36.0 && (-4.0..6.0).contains(&p.z) && corners_in(part, p) == 8
        };
        depth.is_finite() && corners_in(part, eye + step * f64::from(depth)).is_multiple_of(8)
            || on_the_way.any(|t| is_deep(eye + step * t))
    };
    rays(options).zip(picture.report().depths().unwrap()).filter(is_wrong).count()
}

#[test]
fn random_bent_parts_are_flush_on_unbent_ones() {
    let rounds = std::env::var("SEEDS").map_or(150, |count| count.parse().unwrap());
    // In the last, a small bend stands for large ones about its axis.
    for seed in (0..rounds).chain([951]) {
        let rng = &mut Rng::with_seed(seed);
        let part = random_part(rng, 3);
        if !part.0.is_empty() {
            let wrong = wrong_pixels(&part, &looking(random::eye(rng, 40.0), [0.0; 3], 100));
            assert_eq!(wrong, 0, "seed {seed}");
        }
    }
}
