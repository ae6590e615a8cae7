//! PNG and PFM.

use std::io::{self, Write};

use crate::error::{Error, Result};

/// Encodes a PNG whose rows `draw` hands over, as RGB or RGBA bytes, while it is still drawing.
pub(crate) fn encode_png<T>(
    [width, height]: [u32; 2],
    with_alpha: bool,
    draw: impl FnOnce(&mut (dyn FnMut(&[u8]) + Send)) -> Result<T>,
) -> Result<(Vec<u8>, T)> {
    let mut bytes = Vec::with_capacity(1 << 20);
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(if with_alpha { png::ColorType::Rgba } else { png::ColorType::Rgb });
    encoder.set_compression(png::Compression::Fastest);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(cannot_encode)?;
    let mut stream = writer.stream_writer_with_size(1 << 16).map_err(cannot_encode)?;
    let mut written = Ok(());
    let drawn = draw(&mut |rows| {
        if written.is_ok() {
            written = stream.write_all(rows);
        }
    })?;
    written.map_err(cannot_encode)?;
    stream.finish().map_err(cannot_encode)?;
    writer.finish().map_err(cannot_encode)?;
    Ok((bytes, drawn))
}

pub(crate) fn png_of(image: &image::RgbaImage) -> Result<Vec<u8>> {
    let all_rows = |sink: &mut (dyn FnMut(&[u8]) + Send)| {
        sink(image);
        Ok(())
    };
    Ok(encode_png(image.dimensions().into(), true, all_rows)?.0)
}

fn cannot_encode(error: impl std::fmt::Display) -> Error {
    Error::new(format!("cannot encode the picture: {error}"))
}

/// `values` has its top row first. The format has it last.
pub(crate) fn write_pfm(values: &[f32], width: u32, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "Pf\n{width} {}\n-1.0\n", values.len() / width as usize)?;
    values
        .rchunks(width as usize)
        .flatten()
        .try_for_each(|value| out.write_all(&value.to_le_bytes()))
}
