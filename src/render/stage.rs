//! A scene polygonized for one camera, and the passes that can be made over it.

use std::time::Instant;

use super::bands::{self, Cost, Scanner};
use super::painter::Painter;
use super::shade::Palette;
use super::{Engine, RenderOptions};
use crate::error::Result;
use crate::geometry::Vec3;
use crate::model::{Assembly, Camera, Light, Projector, Shading};
use crate::raycast::RayCaster;
use crate::sampling::SampleGrid;
use crate::scanline::ScanLine;
use crate::tessellate::{Tessellation, tessellate};

/// Takes rows of pixels, some at a time, from the top down.
pub(super) type RowSink<'a> = &'a mut (dyn FnMut(&[u8]) + Send);

pub(super) struct Stage<'a> {
    assembly: &'a Assembly,
    options: &'a RenderOptions,
    pub projector: Projector,
    pub tessellation: Tessellation,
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

    /// Draws the picture, as RGB or RGBA bytes.
    pub fn draw(&self, lights: &[Light], with_alpha: bool, sink: RowSink) -> Cost {
        let grid = &self.options.sample_grid(&self.projector);
        let palette = &Palette::new(
            lights,
            &self.assembly.leaves,
            &self.tessellation.instances,
            &self.projector,
        );
        let painter = || {
            let mut painter = Painter::new(grid, palette, self.options, with_alpha);
            move |band, scanner: &mut Scanner, bytes: &mut Vec<u8>| {
                painter.paint(band, scanner, bytes)
            }
        };
        self.pass(grid, painter, sink)
    }

    /// The depth at each pixel's centre, top row first.
    pub fn depths(&self) -> Vec<f32> {
        let grid = &SampleGrid::new(&self.projector, [1, 1]);
        self.collect(grid, |row, scanner, depths| {
            let start = depths.len();
            depths.resize(start + grid.size[0] as usize, f32::INFINITY);
            for run in scanner.trace(row) {
                for x in run.samples.clone() {
                    depths[start + x as usize] = self.projector.depth(run.nearness_at(x)) as f32;
                }
            }
        })
    }

    /// The ends of all the visible runs, in view space.
    pub fn visible_points(&self, samples_per_pixel: [u32; 2]) -> Vec<Vec3> {
        let grid = &SampleGrid::new(&self.projector, samples_per_pixel);
        self.collect(grid, |row, scanner, points| {
            let ends = scanner.trace(row).iter().flat_map(|run| {
                [run.samples.start, run.samples.end - 1].into_iter().zip(run.nearness)
            });
            points.extend(ends.map(|(x, nearness)| {
                grid.unproject(x.into(), row.into(), self.projector.depth(nearness))
            }));
        })
    }

    /// All that `visit` appends for each row, in order.
    fn collect<T: Send + Clone>(
        &self,
        grid: &SampleGrid,
        visit: impl Fn(i32, &mut Scanner, &mut Vec<T>) + Sync,
    ) -> Vec<T> {
        let mut all = Vec::new();
        let each_row = |band, scanner: &mut Scanner, items: &mut Vec<T>| {
            grid.rows_of(band).for_each(|row| visit(row, scanner, items))
        };
        self.pass(grid, || each_row, |items| all.extend_from_slice(items));
        all
    }

    fn pass<T: Send, P: FnMut(usize, &mut Scanner, &mut Vec<T>)>(
        &self,
        grid: &SampleGrid,
        producer: impl Fn() -> P + Sync,
        consume: impl FnMut(&[T]) + Send,
    ) -> Cost {
        let (start, instances) = (Instant::now(), &self.tessellation.instances);
        let smooth = self.options.shading != Some(Shading::Flat);
        let (set_up, mut cost) = match self.options.engine {
            Engine::ScanLine => {
                let engine = ScanLine::new(self.assembly, instances, grid, smooth);
                (
                    start.elapsed(),
                    bands::run(grid.band_count(), &|| Box::new(engine.tracer()), producer, consume),
                )
            }
            Engine::RayCast => {
                let engine = RayCaster::new(self.assembly, instances, grid, smooth);
                (
                    start.elapsed(),
                    bands::run(grid.band_count(), &|| Box::new(engine.tracer()), producer, consume),
                )
            }
        };
        cost.visibility += set_up;
        cost.production += set_up;
        cost
    }
}
