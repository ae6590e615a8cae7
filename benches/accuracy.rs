//! Accuracy against time, for three ways to find the area of (A − B) ∪ C of Wu, Bajaj and Liu.
//!
//! Run it with `cargo bench --bench accuracy`.

use std::f64::consts::{PI, TAU};
use std::time::Instant;

use nalgebra::Vector3;
use scanform::{Boundary, Result, Solid, boundary, measure};

type Vec3 = Vector3<f64>;

/// The ellipsoid C. B is the unit sphere about (0, 0, 1), and A the cylinder y² + z² ≤ 1, |x| ≤ 5.
const CENTER: Vec3 = Vec3::new(1.0, 0.0, 1.0);
const AXES: Vec3 = Vec3::new(1.0, 0.5, 1.5);

fn solid() -> Solid {
    let a = Solid::cylinder(10.0, 1.0).translate([0.0, 0.0, -5.0]).rotate([0.0, 90.0, 0.0]);
    let b = Solid::sphere(1.0).translate([0.0, 0.0, 1.0]);
    Solid::union([a.minus([b]), Solid::sphere(1.0).scale(AXES.into()).translate(CENTER.into())])
}

/// The paper's baseline: each surface is cut into n × n patches, and one point decides for each.
fn patches(n: u32) -> f64 {
    let in_a = |p: Vec3| p.yz().norm_squared() < 1.0 && p.x.abs() < 5.0;
    let in_b = |p: Vec3| (p - Vec3::z()).norm_squared() < 1.0;
    let in_c = |p: Vec3| (p - CENTER).component_div(&AXES).norm_squared() < 1.0;
    let mut sum = 0.0;
    for i in 0..n {
        let (sin, cos) = (TAU * (f64::from(i) + 0.5) / f64::from(n)).sin_cos();
        for v in (0..n).map(|j| (f64::from(j) + 0.5) / f64::from(n)) {
            let (z, on_a) = (2.0 * v - 1.0, Vec3::new(10.0 * v - 5.0, cos, sin));
            let normal = Vec3::new(cos, sin, 0.0) * (1.0 - z * z).sqrt() + Vec3::z() * z;
            let (on_b, on_c) = (normal + Vec3::z(), CENTER + normal.component_mul(&AXES));
            let stretch = AXES.product() * normal.component_div(&AXES).norm();
            sum += 10.0 * f64::from(!in_b(on_a) && !in_c(on_a))
                + 2.0 * f64::from(in_a(on_b) && !in_c(on_b))
                + 2.0 * stretch * f64::from(!in_a(on_c) || in_b(on_c));
        }
    }
    // Nothing touches the cylinder's ends.
    sum * TAU / f64::from(n * n) + 2.0 * PI
}

fn mesh_area(mesh: &Boundary) -> f64 {
    let vertices: Vec<Vec3> = mesh.vertices().map(Vec3::from).collect();
    let corners = mesh.triangles().map(|triangle| triangle.map(|i| vertices[i as usize]));
    corners.map(|[a, b, c]| (b - a).cross(&(c - a)).norm() / 2.0).sum()
}

fn main() -> Result<()> {
    let solid = solid();
    let truth = measure(&solid, Some(1e-12))?.area.value;
    assert!((truth - 76.555044).abs() < 1e-5, "{truth} is not the independent reference");
    println!("| method | setting | relative error | ms |\n|---|---|---|---|");
    let row = |method: &str, setting: f64, area: &dyn Fn() -> Result<f64>| {
        let start = Instant::now();
        let error = (area()? / truth - 1.0).abs();
        let time = start.elapsed().as_secs_f64() * 1e3;
        println!("| {method} | {setting:e} | {error:.1e} | {time:.1} |");
        Ok::<(), scanform::Error>(())
    };
    for aim in [1e-3, 1e-5, 1e-7, 1e-9] {
        row("scan curves", aim, &|| Ok(measure(&solid, Some(aim))?.area.value))?;
    }
    for n in [100, 1000, 10_000] {
        row("patches", n.into(), &|| Ok(patches(n)))?;
    }
    for distance in [1e-2, 1e-3, 1e-4] {
        row("meshing", distance, &|| Ok(mesh_area(&boundary(&solid, Some(distance))?)))?;
    }
    Ok(())
}
