//! The one home of the rule for coincident surfaces.
//!
//! Parry sorts surfaces at equal depth by primitive number, which leaves a skin on a flush cut.
//! Here they are crossed together: the interval between them has no thickness, and so is neither
//! solid nor void. That makes the operations regularised.

use crate::model::Leaf;

/// How far rounding may have moved a surface along the line of sight, if no number that placed it
/// was larger than `magnitude`.
///
/// This is 2¹⁶ units in the last place: a few for each transform, times the ten thousand by which
/// a glancing view magnifies an error. On a part 200 across it is 3 × 10⁻⁹.
pub(crate) fn rounding(magnitude: f64) -> f64 {
    magnitude * 65536.0 * f64::EPSILON
}

/// The magnitude to reckon with for a surface that a file has rounded by `uncertainty`. That is
/// large, so only a view that magnifies it sixteen times is allowed for.
pub(crate) fn magnitude_of(uncertainty: f64) -> f64 {
    16.0 * uncertainty / rounding(1.0)
}

/// Whether two surfaces `gap` apart are at one depth, when their roundings sum to `slack`.
#[inline]
pub(crate) fn coincide(gap: f64, slack: f64) -> bool {
    gap.abs() <= slack
}

/// Of the coincident faces that together bound the solid, the one with the highest precedence is
/// shown: a body's before a cutter's, and then the one written last.
pub(crate) fn precedence(leaves: &[Leaf], leaf: u32) -> (bool, u32) {
    let source = leaves[leaf as usize].source;
    (!source.cuts, source.number)
}
