//! Blocks on a whole-number grid have an exact answer that needs no rule for coincident faces:
//! the unit cells that they fill.

use fastrand::Rng;
use scanform::{Lattice, Scene, Solid};

use crate::random;
use crate::support::{ENGINES, Vec3, draw, looking, mismatches, rays};

const SIDE: i32 = 4;

/// A tree of blocks, and a bit for each cell that it fills.
fn blocks(rng: &mut Rng, depth: u32) -> (Solid, u64) {
    if depth == 0 {
        let ranges = [0; 3].map(|_| {
            let low = rng.i32(0..SIDE - 1);
            low..rng.i32(low + 1..=SIDE + 1).min(SIDE)
        });
        let cells = (0..64).filter(|&i| (0..3).all(|axis| ranges[axis].contains(&cell(i)[axis])));
        let block = Solid::cube(ranges.clone().map(|r| r.len() as f64))
            .translate(ranges.clone().map(|r| r.start.into()));
        return (block, cells.map(|i| 1 << i).sum());
    }
    let ((a, first), (b, second)) = (blocks(rng, depth - 1), blocks(rng, depth - 1));
    match rng.u32(..6) {
        0..3 => (Solid::union([a, b]), first | second),
        3..5 => (a.minus([b]), first & !second),
        _ => (Solid::intersection([a, b]), first & second),
    }
}

fn cell(index: i32) -> [i32; 3] {
    [index % SIDE, index / SIDE % SIDE, index / SIDE / SIDE]
}

fn filled(cells: u64) -> impl Iterator<Item = Vec3> {
    (0..64).filter(move |i| cells >> i & 1 == 1).map(|i| cell(i).map(f64::from).into())
}

fn first_cell(cells: u64, (origin, step): (Vec3, Vec3)) -> f32 {
    let entry = |corner: Vec3| {
        let [a, b] = [0.0, 1.0].map(|side| (corner.add_scalar(side) - origin).component_div(&step));
        let (enter, leave) = (a.inf(&b).max(), a.sup(&b).min());
        if enter < leave { enter } else { f64::INFINITY }
    };
    filled(cells).map(entry).fold(f64::INFINITY, f64::min) as f32
}

#[test]
fn rotated_blocks_show_exactly_their_cells() {
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (solid, cells) = blocks(rng, 4);
        let angles = random::vector(rng, 180.0);
        let [x, y, z] = angles.map(f64::to_radians);
        let undo = nalgebra::Rotation3::from_euler_angles(x, y, z).inverse();
        let options = looking(random::eye(rng, 18.0), [0.0; 3], 64);
        let expected: Vec<f32> = rays(&options)
            .map(|(o, d)| first_cell(cells, ((undo * o).add_scalar(2.0), undo * d)))
            .collect();
        let scene = Scene::new(solid.translate([-2.0; 3]).rotate(angles));
        for engine in ENGINES {
            assert!(
                mismatches(
                    &expected,
                    draw(&scene, &options, engine).report().depths().unwrap(),
                    1e-3
                ) <= 1,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn deformed_blocks_are_their_deformed_cells() {
    for seed in 0..25 {
        let rng = &mut Rng::with_seed(seed);
        let (solid, cells) = blocks(rng, 4);
        let lattice: Lattice = random::lattice(rng, 2.0);
        let options = looking(random::eye(rng, 18.0), [0.0; 3], 96);
        // Specks at two corners give both solids one box, and so one approximation of the lattice.
        let picture = |solid: Solid| {
            let specks = [0.0, 3.99].map(|at| Solid::cube([0.01; 3]).translate([at; 3]));
            let solid = Solid::union(specks.into_iter().chain([solid])).translate([-2.0; 3]);
            draw(&Scene::new(solid.deform(lattice.clone())), &options, ENGINES[0])
        };
        let plain = Solid::union(
            filled(cells).map(|corner| Solid::cube([1.0; 3]).translate(corner.into())),
        );
        assert_eq!(
            mismatches(
                picture(plain).report().depths().unwrap(),
                picture(solid).report().depths().unwrap(),
                1e-4
            ),
            0,
            "seed {seed}"
        );
    }
}
