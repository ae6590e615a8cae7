//! Classification, sections and exported meshes.

use std::collections::HashMap;
use std::f64::consts::PI;

use fastrand::Rng;
use scanform::Membership::{In, On, Out};
use scanform::{
    Engine, Scene, Solid, SurfaceKind, boundary, classify_line, classify_point,
    intersection_curves, measure, section,
};

use crate::random;
use crate::support::{Vec3, draw, looking, rays, scene};

/// Loose, flush, and flush under a lattice, by turns.
fn random_solid(seed: u64) -> Solid {
    let rng = &mut Rng::with_seed(seed);
    let leaf =
        if seed.is_multiple_of(3) { random::loose_primitive } else { random::grid_primitive };
    let solid = random::tree(rng, 2, leaf, |_, solid| solid);
    if seed % 3 == 2 { solid.deform(random::lattice(rng, 5.0)) } else { solid }
}

#[test]
fn a_point_on_two_boundaries_is_classified_by_its_neighbourhood() {
    let class = |source: &str, p| classify_point(scene(source).solid(), p, None).unwrap();
    let (pair, p) = ("{ cube(1); translate([1, 0, 0]) cube(1); }", [1.0, 0.5, 0.5]);
    assert_eq!(class(&format!("union() {pair}"), p), In);
    assert_eq!(class(&format!("intersection() {pair}"), p), Out);
    assert_eq!(class(&format!("difference() {pair}"), p), On);
    assert_eq!(class("cube(1); translate([1, 1, 0]) cube(1);", [1.0, 1.0, 0.5]), On);
}

#[test]
fn a_line_is_split_into_merged_intervals_that_name_their_surfaces() {
    let scene =
        scene("cube(2); translate([2, 0, 0]) cube([2, 2, 1]);\ntranslate([7, 1, 1]) sphere(1);");
    let found = classify_line(scene.solid(), [-1.0, 1.0, 1.0], [9.0, 1.0, 1.0], None).unwrap();
    let ends: Vec<_> =
        found.iter().map(|it| (it.membership, (it.end.t * 1e6).round() / 1e5)).collect();
    assert_eq!(ends, [(Out, 1.0), (In, 3.0), (On, 5.0), (Out, 7.0), (In, 9.0), (Out, 10.0)]);
    assert_eq!(found[1].start.surface, Some(SurfaceKind::Plane));
    assert_eq!(found[4].end.surface, Some(SurfaceKind::Sphere));
    assert_eq!(found[4].end.location.as_ref().unwrap().line(), 2);
}

#[test]
fn lines_enter_where_the_depth_buffer_says() {
    for seed in 0..6 {
        let (solid, options) = (random_solid(seed), looking([17.0, -13.0, 11.0], [0.0; 3], 256));
        let picture = draw(&Scene::new(solid.clone()), &options, Engine::ScanLine);
        let disagrees = |((eye, step), &depth): ((Vec3, Vec3), &f32)| {
            let found =
                classify_line(&solid, eye.into(), (eye + step * 50.0).into(), None).unwrap();
            match found.iter().find(|it| it.membership == In) {
                Some(first) => (first.start.t * 50.0 - f64::from(depth)).abs() > 0.1,
                None => depth.is_finite(),
            }
        };
        let pixels = rays(&options).zip(picture.report().depths().unwrap());
        // One ray may pass between a silhouette and its facets.
        assert!(pixels.step_by(1543).filter(|&pixel| disagrees(pixel)).count() <= 1, "seed {seed}");
    }
}

#[test]
fn an_exported_mesh_is_closed_and_has_the_measured_volume() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..18 {
        let solid = random_solid(seed);
        let found = measure(&solid, Some(1e-5)).unwrap();
        if found.faces.is_empty() {
            continue;
        }
        let (mesh, mut edges) = (boundary(&solid, Some(0.01)).unwrap(), HashMap::new());
        for [a, b, c] in mesh.triangles() {
            for (from, to) in [(a, b), (b, c), (c, a)] {
                *edges.entry((from.min(to), from.max(to))).or_insert(0) +=
                    if from < to { 1 } else { -1 };
            }
        }
        assert!(edges.values().all(|&sum| sum == 0), "seed {seed}");
        assert!(
            (mesh.volume() - found.volume.value).abs() < 0.01 * found.area.value,
            "seed {seed}"
        );
        mesh.save(folder.path().join(["a.stl", "a.obj", "a.3mf"][seed as usize / 3 % 3])).unwrap();
    }
}

#[test]
fn a_section_of_a_twisted_tube_keeps_its_area() {
    let scene = scene("twist(70) difference() { cube(4, true); cylinder(5, 1, 1, true); }");
    let cut = section(scene.solid(), [0.0, 0.0, 1.0], 0.5, Some(2e-4)).unwrap();
    assert_eq!(cut.curves.len(), 2);
    assert!(
        (cut.area.value - (16.0 - PI)).abs() <= cut.area.error && cut.area.error < 0.005,
        "{:?}",
        cut.area
    );
}

#[test]
fn two_spheres_meet_in_a_circle() {
    let pair = Solid::union([3.0, -3.0].map(|x| Solid::sphere(5.0).translate([x, 0.0, 0.0])));
    let [circle] = &intersection_curves(&pair, Some(0.005)).unwrap()[..] else {
        panic!("one curve")
    };
    assert_eq!(circle.first(), circle.last());
    assert!(circle.iter().all(|[x, y, z]| x.abs() < 0.01 && (y.hypot(*z) - 4.0).abs() < 0.01));
}
