//! Named deformations and the algebraic primitives, against their defining formulas.

use std::f64::consts::PI;

use scanform::{Engine, Loader, Message, RenderOptions, Scene, Solid, render};

use crate::support::{
    ENGINES, Vec3, color_mismatches, covered, draw, looking, mismatches, rays, scene,
};

/// Checks both engines against rays marched through `inside`, and `Solid::contains` too.
#[track_caller]
fn assert_draws(source: &str, inside: impl Fn(Vec3) -> bool) {
    let (scene, options) = (scene(source), looking([38.0, -47.0, 35.0], [0.0; 3], 64));
    let march = |(eye, step): (Vec3, Vec3)| {
        (0..1600).map(|i| 50.0 + f64::from(i) / 40.0).find(|&t| inside(eye + step * t))
    };
    let expected: Vec<f32> =
        rays(&options).map(|ray| march(ray).map_or(f32::INFINITY, |t| t as f32)).collect();
    // Polygons far finer than the pixels, so that only rays that graze can differ.
    let mut fine = options.clone();
    fine.max_angle = Some(3.0);
    fine.size = [64 * 5; 2];
    let pictures = ENGINES.map(|engine| draw(&scene, &fine, engine));
    let [scanned, cast] = [0, 1].map(|i| pictures[i].report().depths().unwrap());
    assert_eq!(mismatches(scanned, cast, 1e-3), 0, "{source}");
    assert!(pictures[0].report().warnings().is_empty() && covered(&pictures[0]) > 5000, "{source}");
    let centres: Vec<f32> =
        (0..64 * 64).map(|i| scanned[(i / 64 * 5 + 2) * 320 + i % 64 * 5 + 2]).collect();
    let wrong = mismatches(&expected, &centres, 0.15);
    assert!(wrong * 25 * 100 <= covered(&pictures[0]), "{source}: {wrong} wrong");
    let rng = &mut fastrand::Rng::with_seed(5);
    for point in (0..500).map(|_| crate::random::vector(rng, 11.0)) {
        assert_eq!(scene.solid().contains(point), inside(point.into()), "{source} at {point:?}");
    }
}

const PART: &str = "difference() { cube([12, 6, 16], center = true); rotate([90, 0, 0]) cylinder(h = 1e4, r = 3, center = true); }";

fn in_part(p: Vec3) -> bool {
    p.x.abs() <= 6.0 && p.y.abs() <= 3.0 && p.z.abs() <= 8.0 && p.x.hypot(p.z) >= 3.0
}

fn untwist(p: Vec3, degrees: f64) -> Vec3 {
    nalgebra::Rotation3::from_axis_angle(
        &Vec3::z_axis(),
        (degrees * (p.z + 8.0) / 16.0).to_radians(),
    ) * p
}

fn untaper(p: Vec3, [x, y]: [f64; 2]) -> Vec3 {
    let t = ((p.z + 8.0) / 16.0).clamp(0.0, 1.0);
    Vec3::new(p.x / (1.0 + (x - 1.0) * t), p.y / (1.0 + (y - 1.0) * t), p.z)
}

fn unbend(p: Vec3, radius: f64) -> Vec3 {
    let side = radius.signum();
    Vec3::new(
        radius * (side * p.x).atan2(side * (radius - p.z)),
        p.y,
        radius - side * p.x.hypot(radius - p.z),
    )
}

#[test]
fn twist_taper_and_bend_follow_their_formulas_in_any_order() {
    assert_draws(&format!("twist(130) {PART}"), |p| in_part(untwist(p, 130.0)));
    assert_draws(&format!("taper([0.3, 2]) {PART}"), |p| in_part(untaper(p, [0.3, 2.0])));
    assert_draws(&format!("bend(radius = 11) {PART}"), |p| in_part(unbend(p, 11.0)));
    assert_draws(&format!("bend(-45) {PART}"), |p| in_part(unbend(p, -48.0 / PI)));
    assert_draws(&format!("taper([0.5, 1]) twist(-90) {PART}"), |p| {
        in_part(untwist(untaper(p, [0.5, 1.0]), -90.0))
    });
    assert_draws(&format!("bend(radius = 20) twist(90) taper(0.5) {PART}"), |p| {
        in_part(untaper(untwist(unbend(p, 20.0), 90.0), [0.5; 2]))
    });
}

#[test]
fn a_lone_block_curves_smoothly() {
    assert_draws("twist(250) cube([12, 6, 16], center = true);", |p| {
        untwist(p, 250.0).component_div(&Vec3::new(6.0, 3.0, 8.0)).amax() <= 1.0
    });
}

#[test]
fn a_plate_bent_full_circle_has_no_seam() {
    let plate = |shift: f64| {
        scene(&format!(
            "bend(360) difference() {{
                translate([{shift} - 30, -5, 0]) cube([60, 10, 2]);
                translate([-500, -1, -1]) cube([1000, 2, 2]);
            }}"
        ))
    };
    let mut options = looking([0.0, -14.0, 60.0], [0.0, 0.0, 15.0], 200);
    options.samples = None;
    // One has its ends towards the eye and the other away.
    for engine in ENGINES {
        let [near, far] = [0.0, 30.0].map(|shift| draw(&plate(shift), &options, engine));
        assert!(covered(&near) > 10_000 && near.report().warnings().is_empty());
        let middle_row = |picture: &scanform::Picture| {
            (60..140).map(|x| picture.image().get_pixel(x, 60)[0]).collect::<Vec<_>>()
        };
        assert!(middle_row(&near).iter().zip(middle_row(&far)).all(|(a, b)| a.abs_diff(b) <= 2));
        assert!(color_mismatches(&near, &far, 40) < 20);
    }
}

#[test]
fn one_lap_of_a_coil_does_not_cut_the_next() {
    // The notch is at x = 5, and the same place comes round again at x = 5 + 16π.
    let source = "translate([0, 0, -8]) bend(radius = 8) difference() { translate([0, -4, 0]) cube([70, 8, 2]); cube([20, 9, 9], center = true); }";
    assert_draws(source, |p| p.y.abs() <= 4.0 && (6.0..=8.0).contains(&p.x.hypot(p.z)));
}

#[test]
fn torus_and_wedge() {
    assert_draws("torus(7, 3);", |p| (p.xy().norm() - 7.0).hypot(p.z) <= 3.0);
    assert_draws("taper(0.5) scale([1, 1, 2]) torus(6, 4);", |p| {
        (untaper(p, [0.5; 2]).xy().norm() - 6.0).hypot(p.z / 2.0) <= 4.0
    });
    assert_draws("translate([-6, -5, -7]) wedge([14, 10, 16]);", |p| {
        p.x >= -6.0
            && p.y.abs() <= 5.0
            && p.z >= -7.0
            && (p.x + 6.0) / 14.0 + (p.z + 7.0) / 16.0 <= 1.0
    });
}

#[test]
fn every_class_of_quadric_and_its_complement() {
    for ([a, b, c], i, j) in [
        ([1.0, 2.0, 3.0], 0.0, -90.0),
        ([1.0, 1.0, -1.0], 0.0, -9.0),
        ([1.0, 2.0, -1.0], 0.0, 4.0),
        ([1.0, 2.0, -1.0], 0.0, 0.0),
        ([1.0, 2.0, 0.0], 6.0, -30.0),
        ([1.0, -1.0, 0.0], 8.0, 0.0),
        ([1.0, 3.0, 0.0], 0.0, -40.0),
        ([1.0, 0.0, 0.0], 5.0, -10.0),
        ([1.0, -1.0, 0.0], 0.0, -4.0),
        ([1.0, -2.0, 0.0], 0.0, 0.0),
        ([1.0, 0.0, 0.0], 0.0, -9.0),
        ([0.0, 0.0, 0.0], 2.0, -3.0),
    ] {
        // Turned and moved, so that every coefficient takes part.
        let turn = nalgebra::Rotation3::from_euler_angles(0.3, -0.4, 0.5).into_inner();
        let (q, shift) = (
            turn * nalgebra::Matrix3::from_diagonal(&Vec3::new(a, b, c)) * turn.transpose(),
            Vec3::new(0.5, -1.0, 0.25),
        );
        let value = |p: Vec3| (p - shift).dot(&(q * (p - shift) + turn.column(2) * i)) + j;
        let linear = turn.column(2) * i - q * shift * 2.0;
        let all = [
            q.m11,
            q.m22,
            q.m33,
            q.m12,
            q.m23,
            q.m13,
            linear.x,
            linear.y,
            linear.z,
            value(Vec3::zeros()),
        ];
        for sign in [1.0, -1.0] {
            let source = format!(
                "intersection() {{ quadric({:?}); cube(14, center = true); }}",
                all.map(|x| x * sign)
            );
            assert_draws(&source, |p| p.amax() <= 7.0 && value(p) * sign <= 0.0);
        }
    }
}

#[test]
fn half_spaces_alone_make_a_solid() {
    let octahedron =
        "intersection_for(x = [-1, 1], y = [-1, 1], z = [-1, 1]) halfspace([x, y, z], 10);";
    assert_draws(octahedron, |p| p.abs().sum() <= 10.0);
    assert_draws(&format!("bend(radius = 30) {octahedron}"), |p| {
        unbend(p, 30.0).abs().sum() <= 10.0
    });
    let [low, high] =
        scene(&format!("translate([1000, 0, 0]) {octahedron}")).solid().bounds().unwrap();
    assert!(
        (989.5..=990.0).contains(&low[0]) && (10.0..10.5).contains(&high[2]),
        "{low:?} {high:?}"
    );
    assert_draws(
        "intersection() { quadric([1, 1, 0, 0, 0, 0, 0, 0, -5, -30]); halfspace([0, 1, 2], 9); }",
        |p| p.xy().norm_squared() <= 5.0 * p.z + 30.0 && p.y + 2.0 * p.z <= 9.0,
    );
}

#[test]
fn an_unbounded_result_is_an_error_that_names_its_line() {
    for source in [
        "cube(1);\nhalfspace([1, 2, 3], 1);",
        "difference() {\nquadric([1, 1, 0, 0, 0, 0, 0, 0, 0, -1]);\ncube(5); }",
        "twist(10) intersection() {\nhalfspace([1, 1, 0], 1);\nhalfspace([-1, -1, 0], 1); }",
    ] {
        let loaded = Loader::new().load_source("m.scene", source);
        let error = loaded.and_then(|scene| render(&scene, &RenderOptions::default())).unwrap_err();
        assert!(
            error.message().contains("for ever") && error.location().unwrap().line() == 2,
            "{error}"
        );
    }
}

#[test]
fn a_patch_that_encodes_a_sphere_draws_as_the_sphere() {
    // On −10 to 10, x² has the weights 100, −100, 100.
    let squares = "[100, -100, 100]";
    let on_box = format!(
        "translate([-10, -10, -10]) patch([for (x = {squares}) [for (y = {squares}) [for (z = {squares}) x + y + z - 64]]], 20);"
    );
    // On a tetrahedron, the weight between corners a and b is a · b − r².
    let on_tetrahedron = "c = 15 * [[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]];
        function weight(p) = let (e = [for (n = [0 : 3], m = [0 : 1]) if (m < p[n]) c[n]]) e[0] * e[1] - 64;
        patch([for (i = [0 : 2]) [for (j = [0 : 2 - i]) [for (k = [0 : 2 - i - j]) weight([i, j, k, 2 - i - j - k])]]], c);";
    let mut options = looking([38.0, -47.0, 35.0], [0.0; 3], 200);
    options.samples = None;
    let sphere = draw(&Scene::new(Solid::sphere(8.0)), &options, Engine::ScanLine);
    for source in [&on_box, on_tetrahedron] {
        assert_draws(source, |p| p.norm() <= 8.0);
        let patch = draw(&scene(source), &options, Engine::ScanLine);
        assert!(
            color_mismatches(&patch, &sphere, 3) < 400
                && color_mismatches(&patch, &sphere, 60) < 10
        );
    }
}

#[test]
fn a_patch_is_cut_by_its_cell_and_can_be_deformed() {
    // z² − xy on the cube from −8 to 8.
    let saddle = "translate([-8, -8, -8]) patch([for (x = [-8, 8]) [for (y = [-8, 8]) [for (z = [64, -64, 64]) z - x * y - 9]]], 16);";
    let inside = |p: Vec3| p.amax() <= 8.0 && p.z * p.z <= p.x * p.y + 9.0;
    assert_draws(saddle, inside);
    assert_draws(&format!("twist(60) {saddle}"), |p| inside(untwist(p, 60.0)));
}

#[test]
fn continuity_names_the_moves_that_it_holds_still() {
    let (sender, messages) = std::sync::mpsc::channel();
    let source = "ffd([3, 1, 1], [[[1, 0, 1], [0, 0, 5]], [[2, 0, 1], [0, 0, 9]]], [5, 0, 0], [5, 1, 1], continuity = 1) cube([10, 1, 1]);";
    let scene = Loader::new()
        .on_message(move |message| sender.send(message.clone()).unwrap())
        .load_source("m.scene", source)
        .unwrap();
    let warnings: Vec<_> = messages
        .try_iter()
        .filter_map(|m| if let Message::Warning(w) = m { Some(w) } else { None })
        .collect();
    assert!(warnings.len() == 1 && warnings[0].message().contains("[1, 0, 1]"));
    // 3t²(1 − t) peaks at 4/9.
    assert!((scene.solid().bounds().unwrap()[1][2] - 5.0).abs() < 1e-5);
}

#[test]
fn the_engines_agree_on_the_gallery() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("scenes");
    for entry in root.read_dir().unwrap().chain(root.join("figures").read_dir().unwrap()) {
        let Some(path) = Some(entry.unwrap().path()).filter(|path| path.is_file()) else {
            continue;
        };
        let (scene, mut options) = (Scene::load(&path).unwrap(), RenderOptions::default());
        (options.size, options.samples, options.depth) = ([96, 72], Some(1), true);
        let [scanned, cast] = ENGINES.map(|engine| draw(&scene, &options, engine));
        assert_eq!(
            mismatches(scanned.report().depths().unwrap(), cast.report().depths().unwrap(), 1e-3),
            0,
            "{path:?}"
        );
    }
}
