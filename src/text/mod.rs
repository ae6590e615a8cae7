//! Text as outlines, set as OpenSCAD 2021.01 sets it.

mod fonts;
mod layout;
mod outline;
mod style;

pub(crate) use fonts::{Font, Fonts, is_font};
pub(crate) use layout::{Align, Setting, VerticalAlign};
