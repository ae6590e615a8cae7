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

/// Whether two surfaces `gap` apart are at one depth, when their roundings sum to `slack`.
#[inline]
pub(crate) fn coincide(gap: f64, slack: f64) -> bool {
    gap.abs() <= slack
}

/// Of the coincident faces that together bound the solid, the one with the highest precedence is
/// shown: a body's before a cutter's, and then the one written last.
pub(crate) fn precedence(leaves: &[Leaf], leaf: u32) -> (bool, u32) {
    (!leaves[leaf as usize].cuts, leaf)
}
