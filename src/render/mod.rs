//! From a scene to a picture: framing, tessellation, visibility and shading.

mod bands;
mod canvas;
mod framing;
mod lighting;
mod options;
mod painter;
mod picture;
mod shade;
mod slopes;
mod stage;

use std::time::Instant;

use image::RgbaImage;

use crate::error::{Error, Result, Warning};
use crate::formats;
use crate::model::{Assembly, Scene};
pub use options::{Engine, RenderOptions};
pub use picture::{Picture, Png, Report, Stats};
use stage::{RowSink, Stage};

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
    options.validate()?;
    let [width, height] = options.size;
    let mut bytes = Vec::with_capacity(4 * width as usize * height as usize);
    let report = draw(scene, options, true, &mut |rows| bytes.extend_from_slice(rows))?;
    Ok(Picture { image: RgbaImage::from_raw(width, height, bytes).unwrap_or_default(), report })
}

/// Draws the same pixels as [`render`], and compresses them as they are drawn. This is the faster
/// way to a file, and needs far less memory.
pub fn render_png(scene: &Scene, options: &RenderOptions) -> Result<Png> {
    options.validate()?;
    let with_alpha = options.background.alpha() < 1.0;
    let (bytes, report) = formats::encode_png(options.size, with_alpha, |rows| {
        draw(scene, options, with_alpha, rows)
    })?;
    Ok(Png { bytes, report })
}

fn draw(scene: &Scene, options: &RenderOptions, with_alpha: bool, sink: RowSink) -> Result<Report> {
    let options = &options.for_scene(scene)?;
    if scene.solid.is_empty() {
        return Err(Error::new("there is nothing to draw: the scene has no solid in it"));
    }
    let assembly = &Assembly::new(&scene.solid)?;
    with_threads(options.threads, || draw_assembly(scene, assembly, options, with_alpha, sink))?
}

/// Runs `work` on a thread of the pool, so that its parallel parts start without a hand-over.
fn with_threads<T: Send>(threads: Option<usize>, work: impl FnOnce() -> T + Send) -> Result<T> {
    let Some(threads) = threads else { return Ok(rayon::scope(|_| work())) };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    Ok(pool
        .map_err(|error| Error::new(format!("cannot start {threads} threads: {error}")))?
        .install(work))
}

fn draw_assembly(
    scene: &Scene,
    assembly: &Assembly,
    options: &RenderOptions,
    with_alpha: bool,
    sink: RowSink,
) -> Result<Report> {
    let start = Instant::now();
    let camera = framing::choose_camera(scene, assembly, options)?;
    let framing = start.elapsed();
    let stage = Stage::new(assembly, &camera, options)?;
    let tessellation = start.elapsed() - framing;
    let cost = stage.draw(&scene.lights, with_alpha, sink);
    let instances = &stage.tessellation.instances;
    let stats = Stats {
        primitives: instances.len() as u64,
        polygons: instances.iter().map(|instance| instance.shell.mesh.face_count() as u64).sum(),
        segments: cost.work.segments,
        spans: cost.work.spans,
        rays: cost.work.rays,
        framing,
        tessellation,
        visibility: cost.visibility,
        shading: cost.production.saturating_sub(cost.visibility),
        encoding: cost.consumption,
    };
    let depths = options.depth.then(|| stage.depths());
    let mut warnings = stage.tessellation.warnings;
    if cost.work.runs == 0 {
        warnings.push(Warning::new("the picture is blank: the camera sees no solid"));
    }
    Ok(Report { width: options.size[0], depths, camera, warnings, stats })
}
