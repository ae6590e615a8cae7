//! The active list: a scan line's sheets in order of X, and those at one sample in order of depth.

use std::ops::Range;

use super::section::{Section, Segment, Sheet};
use crate::csg::{Crossing, coincide};

/// A sheet at the current sample.
#[derive(Clone, Copy)]
pub(super) struct Layer {
    pub sheet: Sheet,
    pub nearness: f64,
    crossing: Crossing,
}

impl AsRef<Crossing> for Layer {
    fn as_ref(&self) -> &Crossing {
        &self.crossing
    }
}

pub(super) struct ActiveList {
    perspective: bool,
    /// The sheets that have yet to start, the leftmost last.
    upcoming: Vec<Sheet>,
    /// From near to far. The order is kept from span to span, and repaired.
    pub layers: Vec<Layer>,
}

impl ActiveList {
    pub fn new(perspective: bool) -> Self {
        Self { perspective, upcoming: Vec::new(), layers: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.upcoming.clear();
        self.layers.clear();
    }

    #[inline]
    pub fn insert(&mut self, sheet: Sheet) {
        let place =
            self.upcoming.iter().rposition(|other| other.start >= sheet.start).map_or(0, |i| i + 1);
        self.upcoming.insert(place, sheet);
    }

    /// Moves right to `sample`: drops the sheets that have ended, admits those that have started,
    /// and sorts by depth.
    #[inline]
    pub fn advance(&mut self, sample: i32, section: &Section) {
        while let Some(sheet) = self.upcoming.pop_if(|sheet| sheet.start <= sample) {
            let crossing = Crossing { leaf: sheet.leaf, winding: sheet.winding, tied: false };
            self.layers.push(Layer { sheet, nearness: 0.0, crossing });
        }
        let mut kept = 0;
        for index in 0..self.layers.len() {
            let mut layer = self.layers[index];
            if layer.sheet.end <= sample {
                continue;
            }
            while section.segments[layer.sheet.segment as usize].end <= sample {
                layer.sheet.segment += 1;
            }
            layer.nearness = section.segments[layer.sheet.segment as usize].nearness(sample);
            let mut place = kept;
            while place > 0 && self.layers[place - 1].nearness < layer.nearness {
                self.layers[place] = self.layers[place - 1];
                place -= 1;
            }
            layer.crossing.tied = false;
            self.layers[place] = layer;
            kept += 1;
        }
        self.layers.truncate(kept);
        for index in 1..kept {
            let (front, back) = (&self.layers[index - 1], &self.layers[index]);
            self.layers[index].crossing.tied =
                coincide(front.nearness - back.nearness, self.slack(front, &back.sheet));
        }
    }

    /// Two sheets' rounding, in units of nearness.
    #[inline]
    fn slack(&self, front: &Layer, back: &Sheet) -> f64 {
        let depth = front.sheet.rounding + back.rounding;
        if self.perspective { depth * front.nearness * front.nearness } else { depth }
    }

    /// The end of the span that starts at the current sample, where the first `count` layers
    /// decide what is seen.
    ///
    /// Parry asks only that the same segments be in front of the visible one at both ends. They
    /// must also keep their order: two hidden ones that cross can open a solid sliver.
    #[inline]
    pub fn span_end(
        &self,
        mut span: Range<i32>,
        count: usize,
        is_opaque: bool,
        section: &Section,
    ) -> i32 {
        let (front, hidden) = self.layers.split_at(count);
        span.end = front.iter().fold(span.end, |end, layer| end.min(layer.sheet.end));
        let cover = front.last().filter(|_| is_opaque);
        for sheet in self.upcoming.iter().rev() {
            if sheet.start >= span.end {
                break;
            }
            span.end = self.hidden_until(sheet, cover, span.clone(), section);
        }
        for pair in front.windows(2) {
            let (near, far) = (&pair[0], &pair[1]);
            let slack = self.slack(near, &far.sheet);
            if far.crossing.tied || near.sheet.farthest - far.sheet.nearest <= slack {
                let gaps = if far.crossing.tied { -slack..slack } else { slack..f64::INFINITY };
                span.end = gap_holds_until(
                    &near.sheet,
                    &far.sheet,
                    gaps,
                    span.start + 1..span.end,
                    section,
                );
            }
        }
        for layer in hidden {
            span.end = self.hidden_until(&layer.sheet, cover, span.start + 1..span.end, section);
        }
        span.end
    }

    /// The first of `samples` at which a sheet is present and not behind `cover`, or their end.
    #[inline]
    pub fn hidden_until(
        &self,
        sheet: &Sheet,
        cover: Option<&Layer>,
        samples: Range<i32>,
        section: &Section,
    ) -> i32 {
        let shared = sheet.start.max(samples.start)..sheet.end.min(samples.end);
        if shared.is_empty() {
            return samples.end;
        }
        let Some(cover) = cover else { return shared.start };
        let slack = self.slack(cover, sheet);
        if cover.sheet.farthest - sheet.nearest > slack {
            return samples.end;
        }
        match gap_holds_until(&cover.sheet, sheet, slack..f64::INFINITY, shared.clone(), section) {
            end if end == shared.end => samples.end,
            end => end,
        }
    }
}

/// The first of `samples` at which `near` is not nearer than `far` by one of `gaps`, or their end.
/// Both sheets must cover all the samples.
#[inline]
fn gap_holds_until(
    near: &Sheet,
    far: &Sheet,
    gaps: Range<f64>,
    samples: Range<i32>,
    section: &Section,
) -> i32 {
    let (mut i, mut j, mut from) = (near.segment as usize, far.segment as usize, samples.start);
    let holds = |gap: f64| gaps.start < gap && gap <= gaps.end;
    while from < samples.end {
        while section.segments[i].end <= from {
            i += 1;
        }
        while section.segments[j].end <= from {
            j += 1;
        }
        let (a, b) = (&section.segments[i], &section.segments[j]);
        let end = a.end.min(b.end).min(samples.end);
        let gap = Segment { intercept: a.intercept - b.intercept, slope: a.slope - b.slope, ..*a };
        if !holds(gap.nearness(from)) {
            return from;
        }
        if !holds(gap.nearness(end - 1)) {
            let limit = if gap.slope < 0.0 { gaps.start } else { gaps.end };
            let crossing = (limit - gap.intercept) / gap.slope;
            return ((crossing + 1.0) as i32).max(from + 1).min(end - 1);
        }
        from = end;
    }
    samples.end
}
