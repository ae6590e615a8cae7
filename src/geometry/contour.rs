//! Meshes the part of a cube or a tetrahedron where a smooth function is not positive.
//!
//! This is long-side bisection one dimension up. The cube is six tetrahedra; each is split at the
//! middle of its longest edge together with all the others around that edge, so no crack can form.
//! The surface is then one triangle or two in each tetrahedron that it crosses.
//!
//! The corners are whole numbers, and an edge is named by its middle. Which edges must be split
//! before it is then a matter of arithmetic, and no neighbours need be stored.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Mat3, Mesh, Normal, Vec3, narrow, normal_matrix, unit};
use crate::error::{Error, Result};
use crate::limits::Limit;

const SIDE: i32 = 1 << 20;
const MAX_SPLITS: Limit = Limit(1_500_000);
/// Where the surface meets a wall it is followed this much more closely, since the next solid's
/// surface may continue it there.
const WALL_FINENESS: f64 = 8.0;

type Point = nalgebra::Vector3<i32>;
type Tetrahedron = [Point; 4];
const EDGES: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

/// What bounds the solid besides the function.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Cell {
    /// The unit cube.
    Cube,
    /// The part of it where x ≥ y ≥ z.
    Tetrahedron,
}

impl Cell {
    fn roots(self) -> impl Iterator<Item = Tetrahedron> {
        let orders = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 2), (2, 1)];
        let along = |axis| Point::ith(axis, SIDE);
        let root =
            move |(a, b)| [Point::zeros(), along(a), along(a) + along(b), Point::repeat(SIDE)];
        orders.into_iter().take(if self == Self::Cube { 6 } else { 1 }).map(root)
    }

    /// A bit for each wall that a point is on.
    fn walls(self, p: Point) -> u8 {
        let on = match self {
            Self::Cube => [p.x == 0, p.y == 0, p.z == 0, p.x == SIDE, p.y == SIDE, p.z == SIDE],
            Self::Tetrahedron => [p.x == SIDE, p.x == p.y, p.y == p.z, p.z == 0, false, false],
        };
        on.into_iter().fold(0, |bits, on| bits << 1 | u8::from(on))
    }
}

pub(crate) trait Field {
    fn cell(&self) -> Cell;
    /// Into how many parts to divide each side so that the function is nearly quadratic in each.
    fn grain(&self) -> u32;
    fn value(&self, p: Vec3) -> f64;
    fn gradient(&self, p: Vec3) -> Vec3;
}

/// How closely to follow the surface. Lengths are measured after `metric`.
pub(crate) struct Fineness {
    pub metric: Mat3,
    pub max_sag: f64,
    pub max_angle: f64,
    pub max_size: f64,
    pub min_size: f64,
}

pub(crate) fn contour(field: &dyn Field, fineness: &Fineness) -> Result<Mesh> {
    let gradient_map = normal_matrix(&fineness.metric) / fineness.metric.determinant();
    let mut job = Contour {
        field,
        fineness,
        gradient_map,
        samples: Default::default(),
        splits: Default::default(),
        vertices: Default::default(),
        gradients: Vec::new(),
        mesh: Mesh::default(),
    };
    field.cell().roots().for_each(|root| job.refine(root));
    if job.splits.len() > MAX_SPLITS.get() {
        return Err(Error::new("this surface is too intricate to polygonize"));
    }
    field.cell().roots().for_each(|root| job.emit(root));
    Ok(job.mesh)
}

struct Contour<'a> {
    field: &'a dyn Field,
    fineness: &'a Fineness,
    gradient_map: Mat3,
    samples: FxHashMap<Point, f64>,
    /// The middles of the edges that are split.
    splits: FxHashSet<Point>,
    /// By the edge that it is on, from inside to outside. A corner is an edge from itself to itself.
    vertices: FxHashMap<(Point, Point), u32>,
    gradients: Vec<Normal>,
    mesh: Mesh,
}

fn place(p: Point) -> Vec3 {
    p.cast() / f64::from(SIDE)
}

/// The middle of the longest edge, and the two halves.
fn bisect(tetrahedron: Tetrahedron) -> (Point, [Tetrahedron; 2]) {
    let length = |&(a, b): &(usize, usize)| {
        (tetrahedron[a] - tetrahedron[b]).map(|x| i64::from(x).pow(2)).sum()
    };
    let (a, b) = EDGES.into_iter().max_by_key(length).unwrap_or_default();
    let middle = (tetrahedron[a] + tetrahedron[b]) / 2;
    (
        middle,
        [a, b].map(|end| std::array::from_fn(|i| if i == end { middle } else { tetrahedron[i] })),
    )
}

impl Contour<'_> {
    fn value(&mut self, p: Point) -> f64 {
        *self.samples.entry(p).or_insert_with(|| self.field.value(place(p)))
    }

    fn refine(&mut self, tetrahedron: Tetrahedron) {
        if self.splits.len() <= MAX_SPLITS.get() && self.is_too_coarse(tetrahedron) {
            let (middle, halves) = bisect(tetrahedron);
            self.split(middle);
            halves.into_iter().for_each(|half| self.refine(half));
        }
    }

    /// Splits an edge, after those whose splitting makes the tetrahedra around it. Its middle is
    /// the centre of a cube's edge, of a face or of a cube, as 1, 2 or 3 of its coordinates are odd.
    fn split(&mut self, middle: Point) {
        if middle.min() < 0 || middle.max() > SIDE || !self.splits.insert(middle) {
            return;
        }
        let half = 1 << (middle.x | middle.y | middle.z).trailing_zeros();
        let even = (0..3).filter(|&axis| middle[axis] & half == 0);
        if even.clone().count() > 0 {
            even.flat_map(|axis| [half, -half].map(|step| middle + Point::ith(axis, step)))
                .for_each(|parent| self.split(parent));
        } else if half < SIDE / 2 {
            let corner = middle.map(|x| if x & (2 * half) == 0 { x - half } else { x + half });
            (0..3).for_each(|axis| {
                self.split(corner + Point::ith(axis, 2 * (middle[axis] - corner[axis])))
            });
        }
    }

    fn is_too_coarse(&mut self, tetrahedron: Tetrahedron) -> bool {
        let span = EDGES
            .map(|(a, b)| (tetrahedron[a] - tetrahedron[b]).abs().max())
            .into_iter()
            .fold(0, i32::max);
        if span > SIDE / self.field.grain() as i32 || span <= 8 {
            return span > 8;
        }
        let values = tetrahedron.map(|p| self.value(p));
        let bulges = EDGES.map(|(a, b)| {
            self.value((tetrahedron[a] + tetrahedron[b]) / 2) - (values[a] + values[b]) / 2.0
        });
        let bulge = bulges.into_iter().fold(0.0, |most, bulge| bulge.abs().max(most));
        // A quadratic strays from its corners' plane by at most twice the bulge of an edge.
        if [1.0, -1.0].iter().any(|side| values.iter().all(|value| value * side > 3.0 * bulge)) {
            return false;
        }
        let Fineness { metric, max_sag, max_angle, max_size, min_size } = *self.fineness;
        let size = EDGES
            .map(|(a, b)| (metric * place(tetrahedron[a] - tetrahedron[b])).norm())
            .into_iter()
            .fold(0.0, f64::max);
        let slope =
            (self.gradient_map * self.field.gradient(place(tetrahedron.iter().sum()) / 4.0)).norm();
        let at_wall = tetrahedron.iter().any(|&p| self.field.cell().walls(p) != 0);
        let sag = bulge / slope;
        // An arc turns by eight times its sag over its length.
        let passes = sag * if at_wall { WALL_FINENESS } else { 1.0 } <= max_sag
            && 8.0 * sag <= max_angle * size
            && size <= max_size;
        size > min_size && !passes && (bulge > 0.0 || size > max_size)
    }

    fn emit(&mut self, tetrahedron: Tetrahedron) {
        let (middle, halves) = bisect(tetrahedron);
        if self.splits.contains(&middle) {
            return halves.into_iter().for_each(|half| self.emit(half));
        }
        let mut corners = tetrahedron;
        let inside = tetrahedron.map(|p| self.value(p) <= 0.0);
        let count = inside.iter().filter(|&&inside| inside).count();
        corners.sort_by_key(|&p| self.value(p) > 0.0);
        let [a, b, c, d] = corners;
        if place(b - a).cross(&place(c - a)).dot(&place(d - a)) < 0.0 {
            if count == 1 { corners.swap(2, 3) } else { corners.swap(0, 1) }
        }
        let [a, b, c, d] = corners;
        match count {
            0 => return,
            1 => self.emit_surface([(a, b), (a, c), (a, d)]),
            2 => [[(a, c), (a, d), (b, d)], [(a, c), (b, d), (b, c)]]
                .into_iter()
                .for_each(|edges| self.emit_surface(edges)),
            3 => self.emit_surface([(a, d), (b, d), (c, d)]),
            _ => {}
        }
        for face in [[a, c, b], [a, b, d], [a, d, c], [b, c, d]] {
            if face.iter().fold(u8::MAX, |walls, &p| walls & self.field.cell().walls(p)) != 0 {
                self.emit_wall(face);
            }
        }
    }

    fn emit_surface(&mut self, edges: [(Point, Point); 3]) {
        let vertices = edges.map(|edge| self.vertex(edge));
        self.mesh.push_face(vertices);
        self.mesh.normals.extend(vertices.map(|vertex| self.gradients[vertex as usize]));
    }

    /// The part of a tetrahedron's face that is inside.
    fn emit_wall(&mut self, face: [Point; 3]) {
        let mut ring = smallvec::SmallVec::<[u32; 4]>::new();
        for (from, to) in [(face[0], face[1]), (face[1], face[2]), (face[2], face[0])] {
            match (self.value(from) <= 0.0, self.value(to) <= 0.0) {
                (true, true) => ring.push(self.vertex((from, from))),
                (true, false) => ring.extend([self.vertex((from, from)), self.vertex((from, to))]),
                (false, true) => ring.push(self.vertex((to, from))),
                (false, false) => {}
            }
        }
        if !ring.is_empty() {
            self.mesh.push_face(ring);
            let normal = unit(place(face[1] - face[0]).cross(&place(face[2] - face[0])));
            self.mesh.normals.resize(self.mesh.corners.len(), narrow(normal));
        }
    }

    fn vertex(&mut self, (inside, outside): (Point, Point)) -> u32 {
        let values = [inside, outside].map(|p| self.value(p));
        *self.vertices.entry((inside, outside)).or_insert_with(|| {
            let (from, span) = (place(inside), place(outside - inside));
            let t = if inside == outside {
                0.0
            } else {
                super::root(|t| self.field.value(from + span * t), [0.0, 1.0], values)
            };
            self.gradients.push(narrow(unit(self.field.gradient(from + span * t))));
            self.mesh.push_vertex(from + span * t)
        })
    }
}
