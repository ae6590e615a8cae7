//! Lays the strokes of several layers over one another, in order of depth.

use wide::f32x4;

use super::canvas::Stroke;
use crate::sampling::Run;

/// Each layer is brought forward by this share of its nearness, so that flush faces do not fight.
const LAYER_BIAS: f64 = 1e-9;

/// A stroke, as if opaque, with the run that it came from and its opacity.
pub(super) struct Film<'a> {
    pub stroke: &'a Stroke,
    pub run: &'a Run,
    pub opacity: f32,
}

impl Film<'_> {
    fn nearness(&self, sample: i32) -> f64 {
        let nearness = self.run.nearness_at(sample);
        nearness + nearness.abs() * LAYER_BIAS * f64::from(self.run.layer)
    }
}

/// Appends strokes that do not overlap, from left to right.
pub(super) fn composite(mut films: Vec<Film>, strokes: &mut Vec<Stroke>) {
    films.sort_by_key(|film| std::cmp::Reverse(film.stroke.samples.start));
    let (mut stack, mut from): (Vec<Film>, _) = (Vec::new(), 0);
    loop {
        stack.retain(|film| film.stroke.samples.end > from);
        match films.last() {
            Some(next) if stack.is_empty() => from = next.stroke.samples.start,
            None if stack.is_empty() => return,
            _ => {}
        }
        stack.extend(std::iter::from_fn(|| films.pop_if(|film| film.stroke.samples.start <= from)));
        stack.sort_by(|a, b| b.nearness(from).total_cmp(&a.nearness(from)));
        let next_start = films.last().map_or(i32::MAX, |film| film.stroke.samples.start);
        let end = stack.iter().map(|film| film.stroke.samples.end).fold(next_start, i32::min);
        let end = stack
            .windows(2)
            .fold(end, |end, pair| order_holds_until(&pair[0], &pair[1], from, end));
        strokes.push(Stroke::new(from..end, blend(&stack, from), blend(&stack, end - 1)));
        from = end;
    }
}

fn order_holds_until(front: &Film, back: &Film, from: i32, end: i32) -> i32 {
    let [first, last] =
        [from, end - 1].map(|sample| front.nearness(sample) - back.nearness(sample));
    if last < 0.0 {
        from + 1 + (first / (first - last) * f64::from(end - 1 - from)) as i32
    } else {
        end
    }
}

/// Porter and Duff's "over", from the back.
fn blend(stack: &[Film], sample: i32) -> f32x4 {
    stack.iter().rev().fold(f32x4::ZERO, |behind, film| {
        film.stroke.at(sample as f32) * film.opacity + behind * (1.0 - film.opacity)
    })
}
