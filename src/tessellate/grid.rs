//! One piecewise-linear stand-in for a deformation, shared by all the primitives under it.
//!
//! Subdivided each on its own, two primitives that share a face approximate it differently once it
//! is curved, and poke through each other in a speckle. Tagging polygons with the surface that they
//! lie on would mend exact coincidence, though not at silhouettes, and would not save a skin or an
//! overlap of 0.01 that is thinner than the approximation.
//!
//! So where primitives share a deformation it is the *map* that is approximated, once. Space is
//! divided into boxes and each box into six tetrahedra; the map is exact at their corners and
//! affine within each; and every polygon is cut along them. What was flush is then flush to
//! rounding error, what was inside stays inside, and the engines need know nothing of it.
//!
//! In coordinates that count cells, the tetrahedra's faces are the planes where u, v, w, u − v,
//! v − w or u − w is a whole number (Kuhn's triangulation).

use rustc_hash::FxHashMap;

use super::criteria::check_polygon_count;
use crate::deform::Deformation;
use crate::error::Result;
use crate::geometry::{Mat3, Mesh, Vec3, carry, normal_matrix};

pub(super) struct Grid {
    /// The planes across each axis, in the deformation's local coordinates.
    knots: [Vec<f64>; 3],
}

/// The map at a corner of the grid.
#[derive(Clone, Copy)]
struct Sample {
    position: Vec3,
    normal_map: Mat3,
}

/// The corners that one thread has evaluated, for the space that it last worked in. Neighbouring
/// leaves share most of theirs.
#[derive(Default)]
pub(super) struct Corners {
    space: usize,
    places: FxHashMap<[u16; 3], u32>,
    samples: Vec<Sample>,
}

impl Corners {
    pub fn of(&mut self, space: usize) -> &mut Self {
        if std::mem::replace(&mut self.space, space) != space {
            self.places.clear();
            self.samples.clear();
        }
        self
    }

    #[inline]
    fn get(&mut self, index: [usize; 3], evaluate: impl FnOnce() -> Sample) -> Sample {
        let place = *self.places.entry(index.map(|i| i as u16)).or_insert_with(|| {
            self.samples.push(evaluate());
            self.samples.len() as u32 - 1
        });
        self.samples[place as usize]
    }
}

impl Grid {
    pub fn new(knots: [Vec<f64>; 3]) -> Self {
        Self { knots }
    }

    /// Cuts a mesh to the deformation's domain and along the boxes of the grid. The result is
    /// still undeformed. `snap` is the mesh's rounding error.
    pub fn dice(&self, mut mesh: Mesh, deformation: &Deformation, snap: f64) -> Result<Mesh> {
        mesh.ensure_normals();
        let domain = &deformation.domain;
        for axis in 0..3 {
            mesh = mesh.clipped(Vec3::ith(axis, 1.0), domain.max[axis], snap);
            mesh = mesh.clipped(Vec3::ith(axis, -1.0), -domain.min[axis], snap);
        }
        let to_local = &deformation.to_local;
        for (axis, knots) in self.knots.iter().enumerate() {
            let normal = to_local.linear.row(axis).transpose();
            let inner = knots[1..knots.len() - 1].iter();
            let levels: Vec<f64> = inner.map(|knot| knot - to_local.offset[axis]).collect();
            mesh = mesh.sliced(normal, &levels, snap * normal.norm());
            check_polygon_count(mesh.face_count())?;
        }
        Ok(mesh)
    }

    /// Cuts a diced mesh along the tetrahedra, and deforms it.
    pub fn deform(&self, mut mesh: Mesh, deformation: &Deformation, corners: &mut Corners) -> Mesh {
        for vertex in &mut mesh.vertices {
            *vertex = self.in_cells(deformation.to_local.point(*vertex));
        }
        let bounds = mesh.bounds();
        for (a, b) in [(0, 1), (1, 2), (0, 2)] {
            let whole =
                (bounds.min[a] - bounds.max[b]) as i32..=(bounds.max[a] - bounds.min[b]) as i32;
            let levels: Vec<f64> = whole.map(f64::from).collect();
            mesh = mesh.sliced(Vec3::ith(a, 1.0) - Vec3::ith(b, 1.0), &levels, 1e-10);
        }
        let mut sample = |index| corners.get(index, || self.sample(index, deformation));
        let images: Vec<Sample> =
            mesh.vertices.iter().map(|&cells| self.interpolate(cells, &mut sample)).collect();
        for (normal, &vertex) in mesh.normals.iter_mut().zip(&mesh.corners) {
            *normal = carry(&images[vertex as usize].normal_map, *normal);
        }
        mesh.vertices = images.iter().map(|image| image.position).collect();
        mesh
    }

    fn in_cells(&self, local: Vec3) -> Vec3 {
        Vec3::from_fn(|axis, _| {
            let knots = &self.knots[axis];
            let cell = knots[1..knots.len() - 1].partition_point(|&knot| knot <= local[axis]);
            cell as f64 + (local[axis] - knots[cell]) / (knots[cell + 1] - knots[cell])
        })
    }

    fn sample(&self, index: [usize; 3], deformation: &Deformation) -> Sample {
        let p = deformation.frame.point(Vec3::from_fn(|axis, _| self.knots[axis][index[axis]]));
        Sample {
            position: deformation.point(p),
            normal_map: normal_matrix(&deformation.jacobian(p)),
        }
    }

    /// A point's tetrahedron runs from its cell's first corner to its last, along the axes in the
    /// order of how far the point is along each.
    fn interpolate(&self, cells: Vec3, sample: &mut impl FnMut([usize; 3]) -> Sample) -> Sample {
        let mut index =
            [0, 1, 2].map(|axis| (cells[axis] as usize).min(self.knots[axis].len() - 2));
        let mut walk = [0, 1, 2].map(|axis| (cells[axis] - index[axis] as f64, axis));
        walk.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut last = sample(index);
        let mut result = last;
        for (fraction, axis) in walk {
            index[axis] += 1;
            let next = sample(index);
            result.position += (next.position - last.position) * fraction;
            result.normal_map += (next.normal_map - last.normal_map) * fraction;
            last = next;
        }
        result
    }
}
