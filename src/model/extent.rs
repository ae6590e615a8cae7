use super::{Kind, Operator, Solid};
use crate::geometry::{Affine, Bounds};
pub(super) fn tight_box(solid: &Solid) -> Bounds {
    walk(solid, &Affine::IDENTITY)
}
fn walk(solid: &Solid, map: &Affine) -> Bounds {
    let Some(node) = solid.node() else {
        return Bounds::EMPTY;
    };
    match &node.kind {
        Kind::Primitive(shape, size) => shape.envelope(&(*map * *size)),
        Kind::Boolean(Operator::Union, c) => {
            c.iter().fold(Bounds::EMPTY, |b, c| b.span(&walk(c, map)))
        }
        Kind::Boolean(Operator::Intersection, c) => {
            c.iter().fold(Bounds::EVERYTHING, |b, c| b.overlap(&walk(c, map)))
        }
        Kind::Boolean(Operator::Difference, c) => walk(&c[0], map),
        Kind::Transform(t, c) => walk(c, &(*map * *t)),
        Kind::Color(_, c) | Kind::Deform(_, c) => walk(c, map),
        Kind::Oversized => Bounds::EMPTY,
    }
}
