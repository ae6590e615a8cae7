//! From a scene to a picture: framing, tessellation, visibility and shading.

mod canvas;
mod framing;
mod options;
mod picture;
mod shade;
mod stage;

use std::time::Instant;

use image::RgbaImage;

use crate::error::{Error, Result, Warning};
use crate::model::{Assembly, Scene};
pub use options::{Engine, RenderOptions};
pub use picture::{Picture, Stats};
use stage::Stage;

/// Draws a scene. The same scene and options give the same bytes on any machine.
///
/// It is an error if an option is out of range, or if there is nothing to draw.
///
/// ```
/// use scanform::{RenderOptions, Scene, Solid, render};
///
/// let dice = Solid::intersection([Solid::sphere(7.0), Solid::cube([10.0; 3]).translate([-5.0; 3])]);
/// let picture = render(&Scene::new(dice), &RenderOptions::default())?;
/// assert_eq!(picture.image().dimensions(), (1024, 768));
/// # Ok::<(), scanform::Error>(())
/// ```
pub fn render(scene: &Scene, options: &RenderOptions) -> Result<Picture> {
    let options = &options.for_scene(scene)?;
    if scene.solid.is_empty() {
        return Err(Error::new("there is nothing to draw: the scene has no solid in it"));
    }
    let assembly = &Assembly::new(&scene.solid)?;
    with_threads(options.threads, || draw(scene, assembly, options))?
}

fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T> {
    let Some(threads) = threads else { return Ok(work()) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    Ok(pool
        .map_err(|error| Error::new(format!("cannot start {threads} threads: {error}")))?
        .install(work))
}

fn draw(scene: &Scene, assembly: &Assembly, options: &RenderOptions) -> Result<Picture> {
    let start = Instant::now();
    let camera = framing::choose_camera(scene, assembly, options)?;
    let framing = start.elapsed();
    let stage = Stage::new(assembly, &camera, options)?;
    let instances = &stage.tessellation.instances;
    let mut stats = Stats {
        primitives: instances.len() as u64,
        polygons: instances.iter().map(|instance| instance.shell.mesh.face_count() as u64).sum(),
        framing,
        tessellation: start.elapsed() - framing,
        ..Stats::default()
    };
    let bytes = stage.draw(&scene.lights, &mut stats);
    let image = RgbaImage::from_raw(options.size[0], options.size[1], bytes).unwrap_or_default();
    let depths = options.depth.then(|| stage.depths());
    let mut warnings = stage.tessellation.warnings;
    if stats.is_blank {
        warnings.push(Warning::new("the picture is blank: the camera sees no solid"));
    }
    Ok(Picture { image, depths, camera, warnings, stats })
}
