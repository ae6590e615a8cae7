//! The solid tree.

use std::fmt;
use std::sync::Arc;

use super::{Color, Shape, extent};
use crate::deform::{Deformation, Lattice};
use crate::error::{Error, Location};
use crate::geometry::{Affine, Bounds, Vec3};

/// The most primitives in a tree, counting a shared subtree each time that it is used.
pub(crate) const MAX_PRIMITIVES: u64 = 2_000_000;
/// The deepest tree. Trees are walked recursively, so this bounds the stack.
pub(crate) const MAX_DEPTH: u32 = 1000;

/// A tree of primitives, Boolean operations, transforms, colours and deformations.
///
/// Cloning is cheap and shares the subtree. Anything without volume, such as a sphere of radius 0
/// or a solid scaled flat, is the empty solid.
///
/// ```
/// use scanform::Solid;
///
/// let hole = Solid::cylinder(10.0, 3.0).translate([10.0, 10.0, 0.0]);
/// let plate = Solid::cube([20.0, 20.0, 10.0]).minus([hole]);
/// assert_eq!(plate.bounds(), Some([[0.0; 3], [20.0, 20.0, 10.0]]));
/// ```
#[derive(Clone, Default)]
pub struct Solid(Option<Arc<Node>>);

pub(crate) struct Node {
    pub kind: Kind,
    /// Where a primitive or a deformation was written.
    pub location: Option<Location>,
    primitives: u64,
    depth: u32,
}

#[derive(Clone)]
pub(crate) enum Kind {
    /// A shape of unit size, and the map that sizes it.
    Primitive(Shape, Affine),
    /// Two or more operands, none of them empty.
    Boolean(Operator, Vec<Solid>),
    Transform(Affine, Solid),
    Color(Color, Solid),
    Deform(Arc<Deformation>, Solid),
    /// Stands for a tree that was too big or too deep to build.
    Oversized,
}

/// A regularised Boolean operator. A difference takes every later operand from the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Union,
    Difference,
    Intersection,
}

impl Solid {
    /// The solid with nothing in it.
    pub fn empty() -> Self {
        Self(None)
    }

    /// The block from the origin to `size`.
    pub fn cube(size: [f64; 3]) -> Self {
        Self::sized(Shape::Block, size.into())
    }

    /// A sphere about the origin.
    pub fn sphere(radius: f64) -> Self {
        Self::faceted_sphere(radius, None)
    }

    /// A cylinder that stands on the origin, along Z.
    pub fn cylinder(height: f64, radius: f64) -> Self {
        Self::cone(height, radius, radius)
    }

    /// A cone or frustum that stands on the origin, along Z.
    pub fn cone(height: f64, bottom_radius: f64, top_radius: f64) -> Self {
        Self::faceted_cone(height, [bottom_radius, top_radius], None)
    }

    /// A sphere with OpenSCAD's facets, `facets` to a ring, or the true sphere.
    pub(crate) fn faceted_sphere(radius: f64, facets: Option<u32>) -> Self {
        Self::sized(Shape::Sphere { facets }, Vec3::repeat(radius))
    }

    /// A cone with OpenSCAD's facets, or the true cone. The radii are the bottom's and the top's.
    pub(crate) fn faceted_cone(height: f64, radii: [f64; 2], facets: Option<u32>) -> Self {
        if !radii.iter().all(|&r| r >= 0.0) {
            return Self::empty();
        }
        let widest = radii[0].max(radii[1]);
        let shape = Shape::Cone { radii: radii.map(|r| r / widest), facets };
        Self::sized(shape, Vec3::new(widest, widest, height))
    }

    fn sized(shape: Shape, size: Vec3) -> Self {
        if !size.iter().all(|&x| x > 0.0 && x.is_finite()) {
            return Self::empty();
        }
        Self::new(Kind::Primitive(shape, Affine::scaling(size)))
    }

    /// What is in any of the operands.
    pub fn union(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::boolean(Operator::Union, operands.into_iter().collect())
    }

    /// What is in all of the operands.
    pub fn intersection(operands: impl IntoIterator<Item = Self>) -> Self {
        Self::boolean(Operator::Intersection, operands.into_iter().collect())
    }

    /// What is in this solid and in none of the cutters.
    #[must_use]
    pub fn minus(self, cutters: impl IntoIterator<Item = Self>) -> Self {
        Self::boolean(Operator::Difference, std::iter::once(self).chain(cutters).collect())
    }

    pub(crate) fn boolean(operator: Operator, mut operands: Vec<Self>) -> Self {
        let vanishes = match operator {
            Operator::Union => false,
            Operator::Difference => operands.first().is_none_or(Self::is_empty),
            Operator::Intersection => operands.iter().any(Self::is_empty),
        };
        if vanishes {
            return Self::empty();
        }
        operands.retain(|operand| !operand.is_empty());
        if operands.len() < 2 {
            return operands.pop().unwrap_or_default();
        }
        Self::new(Kind::Boolean(operator, operands))
    }

    /// Moves the solid.
    #[must_use]
    pub fn translate(self, offset: [f64; 3]) -> Self {
        self.mapped(Affine::translation(offset.into()))
    }

    /// Turns the solid about X, then Y, then Z, in degrees.
    #[must_use]
    pub fn rotate(self, degrees: [f64; 3]) -> Self {
        self.mapped(Affine::euler(degrees.into()))
    }

    /// Stretches the solid along each axis. A negative factor reflects it.
    #[must_use]
    pub fn scale(self, factors: [f64; 3]) -> Self {
        self.mapped(Affine::scaling(factors.into()))
    }

    /// Applies any affine map, given as the top three rows of its matrix.
    #[must_use]
    pub fn transform(self, rows: [[f64; 4]; 3]) -> Self {
        self.mapped(Affine::from_rows(rows))
    }

    pub(crate) fn mapped(self, map: Affine) -> Self {
        let Some(node) = self.node().filter(|_| map != Affine::IDENTITY) else {
            return self;
        };
        if !map.is_finite() || map.linear.determinant() == 0.0 {
            return Self::empty();
        }
        match &node.kind {
            Kind::Transform(first, child) => {
                Self::new(Kind::Transform(map * *first, child.clone()))
            }
            _ => Self::new(Kind::Transform(map, self)),
        }
    }

    /// Paints the whole solid, over any colours that its parts have.
    #[must_use]
    pub fn color(self, color: Color) -> Self {
        if self.is_empty() { self } else { Self::new(Kind::Color(color, self)) }
    }

    /// Applies a free-form deformation.
    #[must_use]
    pub fn deform(self, lattice: Lattice) -> Self {
        if lattice.is_at_rest() || self.excess().is_some() {
            return self;
        }
        let domain = self.tight_box();
        if !domain.has_volume() {
            return Self::empty();
        }
        Self::new(Kind::Deform(Arc::new(Deformation::free_form(lattice, domain)), self))
    }

    /// Records where the root of this tree was written.
    pub(crate) fn at(mut self, location: Location) -> Self {
        if let Some(node) = self.0.as_mut().and_then(Arc::get_mut) {
            node.location.get_or_insert(location);
        }
        self
    }

    /// Whether the tree has no primitives. A tree that has some may still enclose nothing.
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// The lowest and highest corner of the box that deformations fit themselves to: a union spans
    /// its operands' tight boxes, an intersection overlaps them and a difference keeps the first.
    pub fn bounds(&self) -> Option<[[f64; 3]; 2]> {
        let bounds = self.tight_box();
        (!bounds.is_empty()).then(|| [bounds.min.into(), bounds.max.into()])
    }

    pub(crate) fn tight_box(&self) -> Bounds {
        extent::tight_box(self)
    }

    /// An estimate of [`Self::tight_box`] that is quick to find, and seldom too small.
    pub(crate) fn rough_box(&self) -> Bounds {
        extent::rough_box(self, &Affine::IDENTITY)
    }

    pub(crate) fn node(&self) -> Option<&Node> {
        self.0.as_deref()
    }

    /// How many primitives the tree has, counting a shared subtree each time that it is used.
    pub(crate) fn primitive_count(&self) -> usize {
        self.node().map_or(0, |node| node.primitives as usize)
    }

    /// The error to report if the tree has grown past a limit.
    pub(crate) fn excess(&self) -> Option<Error> {
        let node = self.node().filter(|node| matches!(node.kind, Kind::Oversized))?;
        Some(Error::new(if node.depth > MAX_DEPTH {
            format!("the solid is nested more than {MAX_DEPTH} deep")
        } else {
            format!("the solid has more than {MAX_PRIMITIVES} primitives")
        }))
    }

    fn new(kind: Kind) -> Self {
        let children = || kind.children().iter().filter_map(Self::node);
        let primitives = children().fold(0, |sum: u64, n| sum.saturating_add(n.primitives)).max(1);
        let depth = children().map(|node| node.depth.saturating_add(1)).max().unwrap_or(0);
        let oversized = primitives > MAX_PRIMITIVES || depth > MAX_DEPTH;
        let kind = if oversized { Kind::Oversized } else { kind };
        Self(Some(Arc::new(Node { kind, location: None, primitives, depth })))
    }
}

impl Kind {
    pub fn children(&self) -> &[Solid] {
        match self {
            Self::Primitive(..) | Self::Oversized => &[],
            Self::Boolean(_, operands) => operands,
            Self::Transform(_, child) | Self::Color(_, child) | Self::Deform(_, child) => {
                std::slice::from_ref(child)
            }
        }
    }
}

/// A summary: printed in full, a tree of shared subtrees could be exponentially long.
impl fmt::Debug for Solid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Solid").field("primitives", &self.primitive_count()).finish()
    }
}
