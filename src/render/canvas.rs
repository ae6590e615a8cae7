//! Gathers shaded runs into a row of pixels, averaging in linear light.

use std::ops::Range;
use std::sync::LazyLock;

use nalgebra::Vector4;

use super::shade::{Shade, resolve};
use crate::model::Color;

const LEVELS: usize = 8192;

/// The sRGB byte for each level of linear light.
static SRGB: LazyLock<[u8; LEVELS]> = LazyLock::new(|| {
    let mut table = [0; LEVELS];
    for byte in 1..=255 {
        let threshold = Color::rgb((f32::from(byte) - 0.5) / 255.0, 0.0, 0.0).linear()[0];
        table[(threshold * (LEVELS - 1) as f32).ceil() as usize..].fill(byte);
    }
    table
});

pub(super) struct Canvas {
    /// Premultiplied. Zero outside `painted`.
    pixels: Vec<Vector4<f32>>,
    painted: Range<usize>,
    samples_across: i32,
    /// One sample's share of a pixel.
    weight: f32,
    /// Premultiplied, and as bytes.
    background: (Vector4<f32>, [u8; 4]),
}

impl Canvas {
    pub fn new(width: u32, samples_per_pixel: [u32; 2], background: Color) -> Self {
        let [red, green, blue] = background.linear();
        let bytes = background.components().map(|x| (x * 255.0 + 0.5) as u8);
        Self {
            pixels: vec![Vector4::zeros(); width as usize],
            painted: 0..0,
            samples_across: samples_per_pixel[0] as i32,
            weight: 1.0 / (samples_per_pixel[0] * samples_per_pixel[1]) as f32,
            background: (Vector4::new(red, green, blue, 1.0) * background.alpha(), bytes),
        }
    }

    /// Adds one row's worth of samples, whose shade runs from `first` to `last`.
    #[inline]
    pub fn paint(&mut self, samples: Range<i32>, [first, last]: [Shade; 2]) {
        let across = self.samples_across;
        let pixels = (samples.start / across) as usize..((samples.end - 1) / across) as usize + 1;
        let step = (last - first) / (samples.len() - 1).max(1) as f32;
        for (index, pixel) in (pixels.start as i32..).zip(&mut self.pixels[pixels.clone()]) {
            let (from, to) =
                (samples.start.max(index * across), samples.end.min((index + 1) * across));
            let middle = (from + to - 1 - 2 * samples.start) as f32 / 2.0;
            *pixel += resolve(first + step * middle) * ((to - from) as f32 * self.weight);
        }
        let start = if self.painted.is_empty() {
            pixels.start
        } else {
            self.painted.start.min(pixels.start)
        };
        self.painted = start..self.painted.end.max(pixels.end);
    }

    /// Lays the row over the background as straight-alpha sRGB, and clears it.
    pub fn finish_row(&mut self, bytes: &mut [u8]) {
        let (row, _) = bytes.as_chunks_mut::<4>();
        let (srgb, (backdrop, bare)) = (&*SRGB, self.background);
        row.fill(bare);
        let painted = std::mem::take(&mut self.painted);
        for (pixel, out) in self.pixels[painted.clone()].iter_mut().zip(&mut row[painted]) {
            if pixel.w > 0.0 {
                let color = *pixel + backdrop * (1.0 - pixel.w);
                let levels = color * ((LEVELS - 1) as f32 / color.w);
                let encode = |level: f32| srgb[((level + 0.5) as usize).min(LEVELS - 1)];
                *out = [
                    encode(levels.x),
                    encode(levels.y),
                    encode(levels.z),
                    (color.w * 255.0 + 0.5) as u8,
                ];
                *pixel = Vector4::zeros();
            }
        }
    }
}
