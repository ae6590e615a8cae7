//! Turns a band's scan lines into rows of pixels.

use super::RenderOptions;
use super::bands::Scanner;
use super::canvas::{Canvas, Stroke};
use super::shade::{Palette, Shader};
use super::slopes::Slopes;
use crate::sampling::SampleGrid;

pub(super) struct Painter<'a> {
    grid: &'a SampleGrid,
    shader: Shader<'a>,
    /// For even and odd rows of pixels. A slope can reach back into the row above.
    canvases: [Canvas; 2],
    /// The last scan line's and this one's.
    strokes: [Vec<Stroke>; 2],
    slopes: Option<Slopes>,
    with_alpha: bool,
}

impl<'a> Painter<'a> {
    pub fn new(
        grid: &'a SampleGrid,
        palette: &'a Palette,
        options: &RenderOptions,
        with_alpha: bool,
    ) -> Self {
        Self {
            grid,
            shader: Shader::new(palette),
            canvases: [0, 1]
                .map(|_| Canvas::new(options.size[0], grid.per_pixel, options.background)),
            strokes: Default::default(),
            slopes: (grid.overlap > 0).then(|| Slopes::new(grid.per_pixel[0])),
            with_alpha,
        }
    }

    pub fn paint(&mut self, band: usize, scanner: &mut Scanner, bytes: &mut Vec<u8>) {
        let (rows, down) = (self.grid.rows_of(band), self.grid.per_pixel[1] as i32);
        let canvas_of = |row: i32| (row / down % 2) as usize;
        for row in rows.clone() {
            self.strokes.swap(0, 1);
            self.shader.shade(scanner.trace(row), &mut self.strokes[1]);
            self.canvases[canvas_of(row)].paint(&self.strokes[1]);
            if row == rows.start {
                continue;
            }
            if let Some(slopes) = &mut self.slopes {
                slopes.compare(&self.strokes[0], &self.strokes[1], self.grid.size[0]);
                self.canvases[canvas_of(row - 1)].paint(&slopes.corrections[0]);
                self.canvases[canvas_of(row)].paint(&slopes.corrections[1]);
            }
            if row % down == 0 {
                self.finish(canvas_of(row - 1), row - down >= rows.start, bytes);
            }
        }
        self.finish(canvas_of(rows.end - 1), rows.end % down == 0, bytes);
    }

    /// A row of pixels that is not whole belongs to the next band, and was drawn only for slopes.
    fn finish(&mut self, canvas: usize, is_whole: bool, bytes: &mut Vec<u8>) {
        match (is_whole, self.with_alpha) {
            (true, true) => self.canvases[canvas].finish::<4>(bytes),
            (true, false) => self.canvases[canvas].finish::<3>(bytes),
            (false, _) => self.canvases[canvas].clear(),
        }
    }
}
