//! Plane Bézier curves, cut into chords.

/// The ends of `segments` chords, at equal steps of the parameter. The start is left out.
pub(crate) fn bezier_chords<const N: usize>(
    controls: [[f64; 2]; N],
    segments: u32,
) -> impl Iterator<Item = [f64; 2]> {
    (1..=segments).map(move |step| {
        let t = f64::from(step) / f64::from(segments);
        let mut points = controls;
        for i in (1..N).rev().flat_map(|count| 0..count) {
            points[i] = [0, 1].map(|axis| (1.0 - t) * points[i][axis] + t * points[i + 1][axis]);
        }
        points[0]
    })
}
