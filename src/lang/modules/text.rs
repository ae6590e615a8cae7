//! `text`.

use super::outlines::pay_for;
use super::primitives::{FacetRule, finish, is_smooth};
use super::{BuiltinModule, Call, Made, module};
use crate::geometry::{Fill, Region};
use crate::lang::report::Fallible;
use crate::lang::value::Value;
use crate::model::Solid;
use crate::text::{Align, Setting, VerticalAlign};

/// The steps that shaping a byte of text counts as.
const BYTE_STEPS: usize = 500;
/// The chords to each curve of a glyph under `$smooth`.
const SMOOTH_SEGMENTS: u32 = 12;
/// More chords to a curve than this could not be told apart.
const MOST_SEGMENTS: f64 = 1000.0;

pub const MODULES: &[BuiltinModule] = &[module("text", text)];

fn text(call: &mut Call) -> Made {
    #[rustfmt::skip]
    let [text, size, font, halign, valign, spacing, direction, language, script] = call.arguments([
        "text", "size", "font", "halign", "valign", "spacing", "direction", "language", "script",
    ], 3)?;
    let text = call.optional(&text, "a string as its `text`", |it| it.text().map(str::to_owned))?;
    let finite = |value: &Value| value.number().filter(|x| x.is_finite());
    let size = finite(&size).unwrap_or(10.0);
    let setting = Setting {
        size,
        spacing: finite(&spacing).unwrap_or(1.0),
        halign: match halign.text() {
            Some("center") => Align::Center,
            Some("right") => Align::Right,
            _ => Align::Left,
        },
        valign: match valign.text() {
            Some("top") => VerticalAlign::Top,
            Some("center") => VerticalAlign::Center,
            Some("bottom") => VerticalAlign::Bottom,
            _ => VerticalAlign::Baseline,
        },
        direction: direction.text().unwrap_or_default(),
        language: language.text().unwrap_or("en"),
        script: script.text().unwrap_or_default(),
        segments: segments(call, size)?,
    };
    let solid = match text.filter(|text| !text.is_empty() && size > 0.0) {
        Some(text) => outline(call, &text, font.text().unwrap_or_default(), &setting)?,
        None => Solid::empty(),
    };
    finish(call, solid)
}

/// OpenSCAD takes a glyph's curve to be about an eighth of a circle.
fn segments(call: &mut Call, size: f64) -> Fallible<u32> {
    Ok(match FacetRule::of(call)? {
        FacetRule::Fine { .. } if is_smooth(call) => SMOOTH_SEGMENTS,
        rule => (rule.around(size) / 8.0 + 1.0).clamp(2.0, MOST_SEGMENTS) as u32,
    })
}

fn outline(call: &mut Call, text: &str, name: &str, setting: &Setting) -> Fallible<Solid> {
    call.evaluator.budget.spend(text.len().saturating_mul(BYTE_STEPS))?;
    let font = call.evaluator.font(name)?;
    if font.is_stand_in {
        call.complain(&format!("cannot find the font {name:?}, and uses {}", font.family))?;
    }
    let line = setting.set(text, &font)?;
    if let Some(character) = line.missing {
        call.complain(&format!("finds no {character:?} in {}", font.family))?;
    }
    pay_for(call, line.contours.iter().map(Vec::len).sum())?;
    Ok(Solid::flat(Region {
        is_curved: is_smooth(call),
        ..Region::new(line.contours, Fill::NonZero)
    }))
}
