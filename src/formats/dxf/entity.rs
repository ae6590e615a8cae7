//! DXF's syntax: pairs of lines, a group code and a value, in which code 0 starts an entity.

use super::Point;
use crate::error::Result;
use crate::formats::Input;
use crate::formats::input::{expected, number};

pub(super) struct Entity {
    pub kind: String,
    pub line: usize,
    texts: Vec<(i32, String)>,
    numbers: Vec<(i32, f64)>,
}

impl Entity {
    /// Empty if there is none.
    pub fn text(&self, code: i32) -> &str {
        self.texts.iter().find(|group| group.0 == code).map_or("", |group| &group.1)
    }

    pub fn numbers(&self, code: i32) -> impl Iterator<Item = f64> {
        self.numbers.iter().filter(move |group| group.0 == code).map(|group| group.1)
    }

    pub fn number_or(&self, code: i32, default: f64) -> f64 {
        self.numbers(code).next().unwrap_or(default)
    }

    pub fn number(&self, code: i32) -> f64 {
        self.number_or(code, 0.0)
    }

    pub fn flags(&self) -> u32 {
        self.number(70) as u32
    }

    /// The point whose X has this code.
    pub fn point(&self, code: i32) -> Point {
        Point::new(self.number(code), self.number(code + 10))
    }

    pub fn vertices(&self) -> impl Iterator<Item = Point> {
        self.numbers(10).zip(self.numbers(20)).map(|(x, y)| Point::new(x, y))
    }
}

/// Every entity and marker. A POLYLINE is given the coordinates of its VERTEX entities.
pub(super) fn parse(input: &Input) -> Result<Vec<Entity>> {
    if input.bytes.starts_with(b"AutoCAD Binary DXF") {
        return Err(input.error("binary DXF is not supported: save it as text"));
    }
    let text = input.text();
    let mut lines = (1..).zip(text.trim_end().lines().map(str::trim));
    let mut entities: Vec<Entity> = Vec::new();
    let mut in_vertex = false;
    while let Some((line, code)) = lines.next() {
        let code =
            code.parse().map_err(|_| input.error_at(line, expected("a group code", code)))?;
        let (line, value) = lines.next().unwrap_or((line, ""));
        let number = || number(value).map_err(|problem| input.error_at(line, problem));
        match (code, entities.last_mut()) {
            (0, _) if value == "EOF" => break,
            (0, _) if matches!(value, "VERTEX" | "SEQEND") => in_vertex = true,
            (0, _) => {
                in_vertex = false;
                entities.push(Entity { kind: value.into(), line, texts: vec![], numbers: vec![] });
            }
            // The header's extents are often infinite, and nothing here needs them.
            (10.., Some(entity)) if entity.kind == "SECTION" => {}
            (10 | 20 | 42, Some(entity)) if in_vertex => entity.numbers.push((code, number()?)),
            _ if in_vertex => {}
            // A POLYLINE's own point is a dummy.
            (10 | 20, Some(entity)) if entity.kind == "POLYLINE" => {}
            (1 | 2 | 8, Some(entity)) => entity.texts.push((code, value.into())),
            (10..=26 | 40..=51 | 70, Some(entity)) => entity.numbers.push((code, number()?)),
            _ => {}
        }
    }
    Ok(entities)
}
