//! Files that are read and written, other than scenes.

mod output;
mod picture;

pub(crate) use output::write_file;
pub(crate) use picture::{encode_png, png_of, write_pfm};
