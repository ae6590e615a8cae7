//! A glyph's curves, cut into chords.

use rustybuzz::ttf_parser::{Face, GlyphId, OutlineBuilder};

use crate::formats::Contour;
use crate::geometry::bezier_chords;

/// In the font's units, with `segments` chords to each curve.
pub(super) fn contours(face: &Face, glyph: GlyphId, segments: u32) -> Vec<Contour> {
    let mut pen = Pen { segments, contours: Vec::new() };
    face.outline_glyph(glyph, &mut pen);
    pen.contours
}

struct Pen {
    segments: u32,
    contours: Vec<Contour>,
}

impl Pen {
    /// The first of `controls` is replaced by the pen's position.
    fn curve<const N: usize>(&mut self, controls: [[f32; 2]; N], segments: u32) {
        let Some(contour) = self.contours.last_mut() else { return };
        let mut controls = controls.map(|point| point.map(f64::from));
        controls[0] = contour[contour.len() - 1];
        contour.extend(bezier_chords(controls, segments));
    }
}

impl OutlineBuilder for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.contours.push(vec![[x.into(), y.into()]]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.curve([[0.0; 2], [x, y]], 1);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.curve([[0.0; 2], [x1, y1], [x, y]], self.segments);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.curve([[0.0; 2], [x1, y1], [x2, y2], [x, y]], self.segments);
    }

    fn close(&mut self) {
        if let Some(contour) = self.contours.last_mut().filter(|it| it.len() > 1) {
            let first = contour[0];
            contour.pop_if(|last| *last == first);
        }
    }
}
