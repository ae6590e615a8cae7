//! Shaping a line of text, and placing its glyphs.

use rustybuzz::ttf_parser::{GlyphId, Rect};
use rustybuzz::{Direction, Face, UnicodeBuffer};

use super::fonts::Font;
use super::outline;
use crate::error::{Error, Result};
use crate::formats::Contour;
use crate::limits::Limit;

/// The em for a size of 1: OpenSCAD takes the size as points, and draws at 100 dots to the inch.
const EM: f64 = 100.0 / 72.0;
/// OpenSCAD's advances and alignments are this much shorter than its outlines would have them.
const METRIC_SCALE: f64 = 1000.0 / 1024.0;
const MOST_POINTS: Limit = Limit(5_000_000);

#[derive(Clone, Copy, Debug)]
pub(crate) enum Align {
    Left,
    Center,
    Right,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum VerticalAlign {
    Top,
    Center,
    Baseline,
    Bottom,
}

/// How a line is set. An empty direction, language or script is guessed from the text.
#[derive(Debug)]
pub(crate) struct Setting<'a> {
    pub size: f64,
    /// A factor on every advance.
    pub spacing: f64,
    pub halign: Align,
    pub valign: VerticalAlign,
    pub direction: &'a str,
    pub language: &'a str,
    pub script: &'a str,
    /// Chords to each curve of a glyph.
    pub segments: u32,
}

/// A line of text.
pub(crate) struct Line {
    /// To be filled by the non-zero rule.
    pub contours: Vec<Contour>,
    /// The first character that the font lacks.
    pub missing: Option<char>,
}

/// In the font's units.
struct Glyph {
    id: GlyphId,
    offset: [f64; 2],
    advance: [f64; 2],
    bounds: Rect,
}

impl Setting<'_> {
    pub fn set(&self, text: &str, font: &Font) -> Result<Line> {
        let face = font.face()?;
        let buffer = self.buffer(text);
        let is_vertical =
            matches!(buffer.direction(), Direction::TopToBottom | Direction::BottomToTop);
        let shaped = rustybuzz::shape(&face, &[], buffer);
        let lacking = shaped.glyph_infos().iter().find(|info| info.glyph_id == 0);
        let missing = lacking.and_then(|info| text.get(info.cluster as usize..)?.chars().next());
        let glyphs: Vec<_> = (shaped.glyph_infos().iter().zip(shaped.glyph_positions()))
            .map(|(info, at)| Glyph::new(&face, GlyphId(info.glyph_id as u16), at, is_vertical))
            .collect();
        let contours = self.draw(&face, &glyphs, self.start(&glyphs, is_vertical))?;
        Ok(Line { contours, missing })
    }

    fn buffer(&self, text: &str) -> UnicodeBuffer {
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(text);
        if let Ok(direction) = self.direction.parse() {
            buffer.set_direction(direction);
        }
        if let Ok(language) = self.language.parse() {
            buffer.set_language(language);
        }
        if let Ok(script) = self.script.parse() {
            buffer.set_script(script);
        }
        buffer.guess_segment_properties();
        buffer
    }

    /// Where the pen starts, so that the line is aligned.
    fn start(&self, glyphs: &[Glyph], is_vertical: bool) -> [f64; 2] {
        let length =
            |axis: usize| self.spacing * glyphs.iter().map(|it| it.advance[axis]).sum::<f64>();
        let most = |of: fn(Rect) -> f64| glyphs.iter().map(|it| of(it.bounds)).fold(0.0, f64::max);
        let (width, ascent, descent) = if is_vertical {
            (most(|it| f64::from(it.x_max) - f64::from(it.x_min)), length(1), 0.0)
        } else {
            (length(0), most(|it| it.y_max.into()), most(|it| -f64::from(it.y_min)))
        };
        let x = match self.halign {
            Align::Left => 0.0,
            Align::Center => -width / 2.0,
            Align::Right => -width,
        };
        let y = match self.valign {
            VerticalAlign::Top => -ascent,
            VerticalAlign::Center => (descent - ascent) / 2.0,
            VerticalAlign::Baseline => 0.0,
            VerticalAlign::Bottom => descent,
        };
        [x, y]
    }

    fn draw(&self, face: &Face, glyphs: &[Glyph], mut pen: [f64; 2]) -> Result<Vec<Contour>> {
        let scale = self.size * EM / f64::from(face.units_per_em());
        let (mut contours, mut points) = (Vec::new(), 0);
        for glyph in glyphs {
            let origin = [0, 1].map(|axis| (pen[axis] + glyph.offset[axis]) * METRIC_SCALE);
            let place = |point: &[f64; 2]| [0, 1].map(|axis| (origin[axis] + point[axis]) * scale);
            for contour in outline::contours(face, glyph.id, self.segments) {
                points += contour.len();
                contours.push(contour.iter().map(place).collect());
            }
            if points > MOST_POINTS.get() {
                return Err(Error::new(format!("the text has more than {MOST_POINTS} points")));
            }
            pen = [0, 1].map(|axis| pen[axis] + glyph.advance[axis] * self.spacing);
        }
        Ok(contours)
    }
}

impl Glyph {
    fn new(face: &Face, id: GlyphId, at: &rustybuzz::GlyphPosition, is_vertical: bool) -> Self {
        let bounds = face.glyph_bounding_box(id);
        let bounds = bounds.unwrap_or(Rect { x_min: 0, y_min: 0, x_max: 0, y_max: 0 });
        let mut offset = [at.x_offset, at.y_offset].map(f64::from);
        let mut advance = [at.x_advance, at.y_advance].map(f64::from);
        if is_vertical && face.tables().vmtx.is_none() {
            // OpenSCAD centres each glyph in a cell of the font's typographic height.
            let ascent = face.typographic_ascender().unwrap_or(face.ascender());
            let descent = face.typographic_descender().unwrap_or(face.descender());
            let cell = f64::from(ascent) - f64::from(descent);
            advance[1] = -cell;
            offset[1] = -(cell + f64::from(bounds.y_max) + f64::from(bounds.y_min)) / 2.0;
        }
        Self { id, offset, advance, bounds }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::measures::bounds;
    use crate::text::fonts::built_in;

    const PLAIN: Setting = Setting {
        size: 72.0,
        spacing: 1.0,
        halign: Align::Left,
        valign: VerticalAlign::Baseline,
        direction: "",
        language: "en",
        script: "",
        segments: 2,
    };

    fn extent(text: &str, setting: Setting) -> [f64; 4] {
        bounds(&setting.set(text, &built_in("")).unwrap().contours)
    }

    #[test]
    fn size_spacing_and_alignment_follow_the_font() {
        let font = built_in("");
        let face = font.face().unwrap();
        let (id, unit) = (face.glyph_index('H').unwrap(), 100.0 / f64::from(face.units_per_em()));
        let height = f64::from(face.glyph_bounding_box(id).unwrap().y_max) * unit;
        let advance = f64::from(face.glyph_hor_advance(id).unwrap()) * unit * METRIC_SCALE;
        let [left, _, right, top] = extent("H", PLAIN);
        let close = |a: f64, b: f64| assert!((a - b).abs() < 1e-5, "{a} is not {b}");
        close(top, height);
        close(extent("HH", Setting { spacing: 2.0, ..PLAIN })[2], right + 2.0 * advance);
        close(extent("HH", Setting { halign: Align::Center, ..PLAIN })[0], left - advance);
        close(
            extent("H", Setting { valign: VerticalAlign::Top, ..PLAIN })[1],
            -height * METRIC_SCALE,
        );
    }

    #[test]
    fn direction_orders_the_glyphs() {
        assert_eq!(extent("H.", Setting { direction: "rtl", ..PLAIN }), extent(".H", PLAIN));
        assert!(extent("HH", Setting { direction: "ttb", ..PLAIN })[3] < 0.0);
    }

    #[test]
    fn a_missing_character_is_reported() {
        assert_eq!(PLAIN.set("a\u{10FFFD}", &built_in("")).unwrap().missing, Some('\u{10FFFD}'));
    }
}
