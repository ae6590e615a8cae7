use nalgebra::Vector3;
use scanform::{Camera, Engine, Picture, RenderOptions, Scene, render};

pub type Vec3 = Vector3<f64>;

pub const ENGINES: [Engine; 2] = [Engine::ScanLine, Engine::RayCast];

/// A square picture with one sample a pixel, and depths.
pub fn looking(eye: [f64; 3], target: [f64; 3], size: u32) -> RenderOptions {
    let mut options = RenderOptions::default();
    options.camera = Some(Camera::look_at(eye, target).unwrap());
    options.size = [size, size];
    options.samples = Some(1);
    options.depth = true;
    options
}

pub fn draw(scene: &Scene, options: &RenderOptions, engine: Engine) -> Picture {
    let mut options = options.clone();
    options.engine = engine;
    render(scene, &options).unwrap()
}

/// The perspective ray through each pixel of [`looking`], as (origin, step for a unit of depth).
pub fn rays(options: &RenderOptions) -> impl Iterator<Item = (Vec3, Vec3)> {
    let camera = options.camera.unwrap();
    let (eye, size) = (Vec3::from(camera.eye()), options.size[0]);
    let forward = (Vec3::from(camera.target()) - eye).normalize();
    let right = forward.cross(&Vec3::z()).normalize();
    let spread = (options.field_of_view.unwrap_or(22.5) / 2.0).to_radians().tan();
    let offset = move |i: u32| (f64::from(2 * i + 1) / f64::from(size) - 1.0) * spread;
    (0..size * size).map(move |i| {
        (eye, forward + right * offset(i % size) + forward.cross(&right) * offset(i / size))
    })
}

/// How many depths differ by more than `tolerance`, or in being there at all.
pub fn mismatches(a: &[f32], b: &[f32], tolerance: f32) -> usize {
    assert_eq!(a.len(), b.len());
    let agree = |a: f32, b: f32| a == b || (a - b).abs() <= tolerance;
    a.iter().zip(b).filter(|(a, b)| !agree(**a, **b)).count()
}

pub fn covered(picture: &Picture) -> usize {
    picture.report().depths().unwrap().iter().filter(|depth| depth.is_finite()).count()
}

/// How many pixels differ by more than `tolerance` in some channel.
pub fn color_mismatches(a: &Picture, b: &Picture, tolerance: u8) -> usize {
    let pairs = a.image().pixels().zip(b.image().pixels());
    pairs.filter(|(a, b)| a.0.iter().zip(b.0).any(|(a, b)| a.abs_diff(b) > tolerance)).count()
}

pub fn scene(source: &str) -> Scene {
    scanform::Loader::new().strict(true).load_source("test.scene", source).unwrap()
}

/// The point of the solid at each pixel of a picture from [`looking`].
pub fn seen_points(
    picture: &Picture,
    options: &RenderOptions,
) -> impl Iterator<Item = Option<Vec3>> {
    let point = |((eye, step), &depth): ((Vec3, Vec3), &f32)| {
        depth.is_finite().then(|| eye + step * f64::from(depth))
    };
    rays(options).zip(picture.report().depths().unwrap()).map(point)
}
