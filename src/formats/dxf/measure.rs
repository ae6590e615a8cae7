//! Numbers read off a drawing: its dimensions, and points marked with a cross.

use super::{Dxf, DxfView, Point};
use crate::error::Result;
use crate::geometry::{cos_degrees, sin_degrees};

impl Dxf {
    /// What the first dimension labelled `name` measures. An empty name matches any.
    pub fn dimension(&self, view: &DxfView, name: &str) -> Result<f64> {
        let entity = (self.in_layer(view).filter(|it| it.kind == "DIMENSION"))
            .find(|it| name.is_empty() || it.text(1) == name)
            .ok_or_else(|| self.input.error(format!("there is no dimension {name:?}")))?;
        let point = |code| view.place(entity.point(code));
        let (span, across) = (point(14) - point(13), point(10) - point(15));
        let bearing = |line: Point| libm::atan2(line.x, line.y).to_degrees();
        let angle = entity.number(50);
        Ok(match Kind::of(entity.flags()) {
            Some(Kind::Rotated) => {
                span.dot(&Point::new(cos_degrees(angle), sin_degrees(angle))).abs()
            }
            Some(Kind::Aligned) => span.norm(),
            Some(Kind::Angular) => (bearing(across) - bearing(span)).abs(),
            Some(Kind::Radial) => across.norm(),
            Some(Kind::Ordinate { axis }) => point(13)[axis],
            None => {
                let problem = "this kind of dimension is not supported";
                return Err(self.input.error_at(entity.line, problem));
            }
        })
    }

    /// Where the first two lines cross.
    pub fn cross(&self, view: &DxfView) -> Result<[f64; 2]> {
        let lines = self.in_layer(view).filter(|it| it.kind == "LINE");
        let mut lines = lines.map(|it| [10, 11].map(|code| view.place(it.point(code))));
        let crossing = lines.next().zip(lines.next()).and_then(|([a, b], [c, d])| {
            let along = (c - a).perp(&(d - c)) / (b - a).perp(&(d - c));
            along.is_finite().then(|| (a + (b - a) * along).into())
        });
        crossing.ok_or_else(|| self.input.error(format!("layer {:?} has no cross", view.layer)))
    }
}

enum Kind {
    Rotated,
    Aligned,
    Angular,
    /// A diameter or a radius.
    Radial,
    Ordinate {
        axis: usize,
    },
}

impl Kind {
    fn of(flags: u32) -> Option<Self> {
        match flags & 7 {
            0 => Some(Self::Rotated),
            1 => Some(Self::Aligned),
            2 => Some(Self::Angular),
            3 | 4 => Some(Self::Radial),
            6 => Some(Self::Ordinate { axis: usize::from(flags & 64 == 0) }),
            _ => None,
        }
    }
}
