//! PNG and PFM.

use std::io::{self, Write};

use image::RgbaImage;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};

pub(crate) fn write_png(image: &RgbaImage, out: &mut dyn Write) -> io::Result<()> {
    let encoder = PngEncoder::new_with_quality(out, CompressionType::Fast, FilterType::Up);
    image.write_with_encoder(encoder).map_err(io::Error::other)
}

/// `values` has its top row first. The format has it last.
pub(crate) fn write_pfm(values: &[f32], width: u32, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "Pf\n{width} {}\n-1.0\n", values.len() / width as usize)?;
    values
        .rchunks(width as usize)
        .flatten()
        .try_for_each(|value| out.write_all(&value.to_le_bytes()))
}
