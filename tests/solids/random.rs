//! Seeded random solids.

use fastrand::Rng;
use scanform::{Color, Lattice, Solid};

pub fn vector(rng: &mut Rng, reach: f64) -> [f64; 3] {
    [0; 3].map(|_| (rng.f64() * 2.0 - 1.0) * reach)
}

/// A point at `distance` from the origin.
pub fn eye(rng: &mut Rng, distance: f64) -> [f64; 3] {
    (crate::support::Vec3::from(vector(rng, 1.0)).normalize() * distance).into()
}

/// A gentle lattice on the cube from −`reach` to `reach`.
pub fn lattice(rng: &mut Rng, reach: f64) -> Lattice {
    let degree = [0; 3].map(|_| rng.usize(1..4));
    let mut lattice = Lattice::new(degree, [-reach; 3], [2.0 * reach; 3]).unwrap();
    for _ in 0..8 {
        lattice.displace(degree.map(|d| rng.usize(..=d)), vector(rng, reach / 4.0)).unwrap();
    }
    lattice
}

/// A random Boolean tree. `decorate` gets every node.
pub fn tree(
    rng: &mut Rng,
    depth: u32,
    leaf: fn(&mut Rng) -> Solid,
    decorate: fn(&mut Rng, Solid) -> Solid,
) -> Solid {
    let solid = if depth == 0 || rng.u32(..6) == 0 {
        leaf(rng)
    } else {
        let mut operands: Vec<Solid> =
            (0..rng.u32(2..4)).map(|_| tree(rng, depth - 1, leaf, decorate)).collect();
        match rng.u32(..5) {
            0 | 1 => Solid::union(operands),
            2 | 3 => operands.remove(0).minus(operands),
            _ => Solid::intersection(operands.drain(..2)),
        }
    };
    decorate(rng, solid)
}

pub fn paint(rng: &mut Rng, solid: Solid) -> Solid {
    if rng.u32(..6) == 0 { solid.color(Color::rgb(rng.f32(), rng.f32(), rng.f32())) } else { solid }
}

/// Any primitive, anywhere near the origin, and perhaps reflected.
pub fn loose_primitive(rng: &mut Rng) -> Solid {
    let solid = match rng.u32(..4) {
        0 => Solid::cube([4.0; 3]).translate([-2.0; 3]),
        1 => Solid::sphere(2.5),
        2 => Solid::cylinder(6.0, 1.5).translate([0.0, 0.0, -3.0]),
        _ => Solid::cone(5.0, 2.5, f64::from(rng.u8(..2))).translate([0.0, 0.0, -2.0]),
    };
    let scale = vector(rng, 1.0).map(|x| x.signum() * (0.6 + 0.6 * x.abs()));
    solid.scale(scale).rotate(vector(rng, 180.0)).translate(vector(rng, 1.5))
}

/// A primitive of whole-number size and place, so that flat and curved faces coincide everywhere.
pub fn grid_primitive(rng: &mut Rng) -> Solid {
    let whole = |rng: &mut Rng, low: i32, high: i32| f64::from(rng.i32(low..=high));
    let (size, place) = ([0; 3].map(|_| whole(rng, 1, 4)), [0; 3].map(|_| whole(rng, -2, 0)));
    match rng.u32(..5) {
        0 => Solid::sphere(whole(rng, 2, 3)).rotate(vector(rng, 180.0)),
        1 => Solid::cylinder(size[2], whole(rng, 1, 2))
            .rotate([0.0, 0.0, rng.f64() * 360.0])
            .translate([0.0, 0.0, place[2]]),
        _ => Solid::cube(size).translate(place).rotate([0; 3].map(|_| 90.0 * whole(rng, 0, 3))),
    }
}
