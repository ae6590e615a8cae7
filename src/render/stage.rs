//! A scene polygonized for one camera, and the passes over it, band by band on all threads.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::canvas::Canvas;
use super::shade::Shader;
use super::{Engine, RenderOptions, Stats};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::model::{Assembly, Camera, Light, Projector, Shading};
use crate::raycast::RayCaster;
use crate::sampling::{Run, SampleGrid, Tracer, Work};
use crate::scanline::ScanLine;
use crate::tessellate::{Tessellation, tessellate};

pub(super) struct Stage<'a> {
    assembly: &'a Assembly,
    options: &'a RenderOptions,
    pub projector: Projector,
    pub tessellation: Tessellation,
}

/// What a pass cost. Times are summed over the threads.
#[derive(Default)]
struct Cost {
    work: Work,
    visibility: Duration,
    shading: Duration,
}

impl<'a> Stage<'a> {
    pub fn new(
        assembly: &'a Assembly,
        camera: &Camera,
        options: &'a RenderOptions,
    ) -> Result<Self> {
        let projector =
            Projector::new(camera, options.projection, options.field_of_view(), options.size);
        let tessellation = tessellate(assembly, &projector, &options.criteria())?;
        Ok(Self { assembly, options, projector, tessellation })
    }

    /// The picture as RGBA bytes.
    pub fn draw(&self, lights: &[Light], stats: &mut Stats) -> Vec<u8> {
        let grid = SampleGrid::new(&self.projector, self.options.samples_per_pixel());
        let shader = Shader::new(
            lights,
            &self.assembly.leaves,
            &self.tessellation.instances,
            &self.projector,
        );
        let [width, height] = self.options.size;
        let mut bytes = vec![0; 4 * width as usize * height as usize];
        let cost = self.pass(&grid, &mut bytes, || {
            let mut canvas = Canvas::new(width, grid.per_pixel, self.options.background);
            let (shader, rows_per_pixel) = (&shader, grid.per_pixel[1] as i32);
            move |row: i32, runs: &[Run], out: &mut [u8]| {
                runs.iter().for_each(|run| canvas.paint(run.samples.clone(), shader.shade(run)));
                if (row + 1) % rows_per_pixel == 0 {
                    canvas.finish_row(out);
                }
            }
        });
        (stats.segments, stats.spans, stats.rays) =
            (cost.work.segments, cost.work.spans, cost.work.rays);
        (stats.visibility, stats.shading) = (cost.visibility, cost.shading);
        stats.is_blank = cost.work.runs == 0;
        bytes
    }

    /// The depth at each pixel's centre, top row first.
    pub fn depths(&self) -> Vec<f32> {
        let mut depths =
            vec![f32::INFINITY; self.options.size.iter().map(|&side| side as usize).product()];
        self.pass(&SampleGrid::new(&self.projector, [1, 1]), &mut depths, || {
            |_, runs: &[Run], out: &mut [f32]| {
                for (run, x) in
                    runs.iter().flat_map(|run| run.samples.clone().map(move |x| (run, x)))
                {
                    out[x as usize] = self.projector.depth(run.nearness_at(x)) as f32;
                }
            }
        });
        depths
    }

    /// The ends of all the visible runs, in view space.
    pub fn visible_points(&self, samples_per_pixel: [u32; 2]) -> Vec<Vec3> {
        let grid = &SampleGrid::new(&self.projector, samples_per_pixel);
        let mut rows = vec![Vec::new(); self.options.size[1] as usize];
        self.pass(grid, &mut rows, || {
            |row: i32, runs: &[Run], out: &mut [Vec<Vec3>]| {
                let ends = runs.iter().flat_map(|run| {
                    [run.samples.start, run.samples.end - 1].into_iter().zip(run.nearness)
                });
                out[0].extend(ends.map(|(x, nearness)| {
                    grid.unproject(x.into(), row.into(), self.projector.depth(nearness))
                }));
            }
        });
        rows.concat()
    }

    /// Traces every row of samples. Each thread makes a consumer, which gets a row's runs and the
    /// part of `output` for that row of pixels.
    fn pass<T: Send, C: FnMut(i32, &[Run], &mut [T])>(
        &self,
        grid: &SampleGrid,
        output: &mut [T],
        consumer: impl Fn() -> C + Sync,
    ) -> Cost {
        let (start, instances) = (Instant::now(), &self.tessellation.instances);
        let smooth = self.options.shading != Some(Shading::Flat);
        let (set_up, mut cost) = match self.options.engine {
            Engine::ScanLine => {
                let engine = ScanLine::new(self.assembly, instances, grid, smooth);
                (start.elapsed(), trace_bands(grid, output, || engine.tracer(), consumer))
            }
            Engine::RayCast => {
                let engine = RayCaster::new(self.assembly, instances, grid, smooth);
                (start.elapsed(), trace_bands(grid, output, || engine.tracer(), consumer))
            }
        };
        cost.visibility += set_up;
        cost
    }
}

/// Threads take bands from one queue. A band's result does not depend on who traces it.
fn trace_bands<T: Send, R: Tracer, C: FnMut(i32, &[Run], &mut [T])>(
    grid: &SampleGrid,
    output: &mut [T],
    tracer: impl Fn() -> R + Sync,
    consumer: impl Fn() -> C + Sync,
) -> Cost {
    let rows_per_pixel = grid.per_pixel[1] as usize;
    let stride = output.len() / grid.projector.size[1] as usize;
    let queue = Mutex::new(
        output.chunks_mut(stride * grid.band_height() as usize / rows_per_pixel).enumerate(),
    );
    let costs = rayon::broadcast(|_| {
        let (mut tracer, mut consume) = (tracer(), consumer());
        let (mut cost, mut runs) = (Cost::default(), Vec::new());
        let mut clock = Instant::now();
        let mut lap = || std::mem::replace(&mut clock, Instant::now()).elapsed();
        while let Some((band, output)) = queue.lock().ok().and_then(|mut queue| queue.next()) {
            tracer.start_band(band);
            for (index, row) in grid.rows_of(band).enumerate() {
                runs.clear();
                tracer.trace_row(row, &mut runs);
                cost.visibility += lap();
                consume(row, &runs, &mut output[index / rows_per_pixel * stride..][..stride]);
                cost.shading += lap();
                cost.work.runs += runs.len() as u64;
            }
        }
        cost.work += tracer.take_work();
        cost
    });
    costs.into_iter().fold(Cost::default(), |mut total, cost| {
        total.work += cost.work;
        Cost {
            visibility: total.visibility + cost.visibility,
            shading: total.shading + cost.shading,
            ..total
        }
    })
}
