//! Crops pictures, and sets several side by side.

use scanform::image::{Rgba, RgbaImage, imageops};
use scanform::{Color, Picture};

pub fn blank([width, height]: [u32; 2], background: Color) -> RgbaImage {
    RgbaImage::from_pixel(
        width,
        height,
        Rgba(background.components().map(|part| (part * 255.0).round() as u8)),
    )
}

/// The part that the solid covers, with a border of `margin` pixels.
pub fn trimmed(picture: &Picture, margin: u32, background: Color) -> RgbaImage {
    let Some([left, top, right, bottom]) = picture.report().extent() else {
        return picture.image().clone();
    };
    let mut image = blank([right - left, bottom - top].map(|side| side + 2 * margin), background);
    let offset = |side: u32| i64::from(margin) - i64::from(side);
    imageops::replace(&mut image, picture.image(), offset(left), offset(top));
    image
}

/// In reading order: up to three in a row, and more in a square.
pub fn arranged(mut images: Vec<RgbaImage>, background: Color) -> RgbaImage {
    if images.len() == 1 {
        return images.remove(0);
    }
    let count = images.len() as u32;
    let columns = if count <= 3 { count } else { (count - 1).isqrt() + 1 };
    let largest = |side: fn(&RgbaImage) -> u32| images.iter().map(side).max().unwrap_or(0);
    let (width, height) = (largest(RgbaImage::width), largest(RgbaImage::height));
    let mut sheet = blank([columns * width, count.div_ceil(columns) * height], background);
    for (index, image) in (0..).zip(&images) {
        let (x, y) = (
            index % columns * width + (width - image.width()) / 2,
            index / columns * height + (height - image.height()) / 2,
        );
        imageops::replace(&mut sheet, image, x.into(), y.into());
    }
    sheet
}
