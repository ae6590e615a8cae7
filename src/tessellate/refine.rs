//! The adaptive subdivision of one primitive through its deformations (Parry, chapter 6).

use super::base::Base;
use super::bisect::{Triangle, Triangulation};
use super::criteria::{Criteria, Gauge, check_polygon_count};
use crate::deform::Chain;
use crate::error::Result;
use crate::geometry::{Affine, Mat3, Mesh, Vec3, narrow, normal_matrix, stretch, unit};

/// A primitive, the maps that it goes through, and how closely to follow the result.
pub(super) struct Refinement<'a> {
    pub base: &'a Base,
    pub placement: Affine,
    pub chain: Chain<'a>,
    pub gauge: Gauge<'a>,
    pub criteria: &'a Criteria,
}

/// A vertex, mapped.
struct Image {
    undeformed: Vec3,
    position: Vec3,
    normal_map: Mat3,
    stretch: f64,
}

/// A refined primitive.
pub(super) struct Refined {
    /// After the chain.
    pub mesh: Mesh,
    /// The same vertices, before it.
    pub undeformed: Vec<Vec3>,
}

impl Refinement<'_> {
    pub fn run(&self) -> Result<Refined> {
        let mut mesh = Triangulation::new(self.base, self.placement.linear)?;
        check_polygon_count(mesh.triangles.len() << self.criteria.min_subdivisions.min(30))?;
        for _ in 0..self.criteria.min_subdivisions {
            mesh.subdivide_uniformly();
            check_polygon_count(mesh.triangles.len())?;
        }
        let mut state = State {
            job: self,
            mesh,
            images: Vec::new(),
            normals: Vec::new(),
            passed: Vec::new(),
            chord: 2.0 * libm::sin(self.criteria.max_angle / 2.0),
        };
        let mut stack: Vec<usize> = (0..state.mesh.triangles.len()).collect();
        state.update(&stack);
        while let Some(triangle) = stack.pop() {
            if state.passed[triangle] || !state.needs_subdivision(triangle) {
                state.passed[triangle] = true;
                continue;
            }
            let unchanged = stack.len();
            state.mesh.subdivide(triangle, &mut stack);
            state.update(&stack[unchanged..]);
            check_polygon_count(state.mesh.triangles.len())?;
        }
        Ok(state.finish())
    }

    fn image(&self, base: Vec3) -> Image {
        let undeformed = self.placement.point(self.base.point(base));
        let (position, jacobian) = self.chain.point_and_jacobian(undeformed);
        let normal_map = normal_matrix(&(jacobian * self.placement.linear));
        Image { undeformed, position, normal_map, stretch: stretch(&jacobian) }
    }
}

struct State<'a> {
    job: &'a Refinement<'a>,
    mesh: Triangulation,
    images: Vec<Image>,
    /// Each triangle's normal: the mean of the true normals at its corners. A sliver's own normal
    /// can point anywhere, however flat the surface.
    normals: Vec<Vec3>,
    passed: Vec<bool>,
    /// How far apart two unit normals are at the largest angle.
    chord: f64,
}

impl State<'_> {
    /// Maps the new vertices, and finds the normals of new and changed triangles.
    fn update(&mut self, changed: &[usize]) {
        let fresh = &self.mesh.vertices[self.images.len()..];
        self.images.extend(fresh.iter().map(|&base| self.job.image(base)));
        self.normals.resize(self.mesh.triangles.len(), Vec3::zeros());
        self.passed.resize(self.mesh.triangles.len(), false);
        for &index in changed {
            self.normals[index] =
                unit(self.corner_normals(&self.mesh.triangles[index]).iter().sum());
            self.passed[index] = false;
        }
    }

    fn corner_normals(&self, triangle: &Triangle) -> [Vec3; 3] {
        let base = |vertex: u32| self.mesh.vertices[vertex as usize];
        let center = triangle.vertices.map(base).iter().sum::<Vec3>() / 3.0;
        triangle.vertices.map(|vertex| {
            let normal = self.job.base.normal(triangle.face, base(vertex), center);
            unit(self.images[vertex as usize].normal_map * normal)
        })
    }

    fn needs_subdivision(&self, index: usize) -> bool {
        let Refinement { criteria, gauge, chain, .. } = self.job;
        let corners =
            self.mesh.triangles[index].vertices.map(|vertex| &self.images[vertex as usize]);
        let (before, after) = (corners.map(|c| c.undeformed), corners.map(|c| c.position));
        // Across a tear a triangle never shrinks, so its size is also judged from before the map.
        let expected_size =
            longest_side(&before) * corners.iter().map(|c| c.stretch).fold(0.0, f64::max);
        if expected_size <= 1e-9 * before[0].amax() {
            return false;
        }
        let size = longest_side(&after);
        let scale = gauge.magnification(after.iter().sum::<Vec3>() / 3.0, size);
        if scale > 0.0 && expected_size * scale <= criteria.min_size {
            return false;
        }
        // What is out of sight may yet be carried into it by a deformation that no vertex has met.
        chain.is_finer_than(&before)
            || scale > 0.0
                && (size * scale > criteria.max_size
                    || self.bends_too_much(index)
                    || criteria.max_sag.is_finite()
                        && (0..3).any(|side| self.sag(index, side) * scale > criteria.max_sag))
    }

    /// The normal-angle criterion, which edge flags keep from looking across creases.
    fn bends_too_much(&self, index: usize) -> bool {
        let triangle = &self.mesh.triangles[index];
        (0..3).filter(|&side| !triangle.creases[side]).any(|side| {
            (self.normals[index] - self.normals[triangle.across[side] as usize / 3]).norm()
                > self.chord
        })
    }

    /// How far the middle of a side is from where it belongs. Sliding within the surface does not
    /// count, unless the side is a crease.
    fn sag(&self, index: usize, side: usize) -> f64 {
        let triangle = &self.mesh.triangles[index];
        let ends = [side, (side + 1) % 3].map(|corner| triangle.vertices[corner] as usize);
        let middle =
            self.job.base.point((self.mesh.vertices[ends[0]] + self.mesh.vertices[ends[1]]) / 2.0);
        let [a, b] = ends.map(|vertex| self.images[vertex].position);
        let offset = self.job.chain.point(self.job.placement.point(middle)) - (a + b) / 2.0;
        if triangle.creases[side] {
            offset.cross(&unit(b - a)).norm()
        } else {
            offset.dot(&self.normals[index]).abs()
        }
    }

    fn finish(self) -> Refined {
        let mut mesh =
            Mesh::with_vertices(self.images.iter().map(|image| image.position).collect());
        // Scan lines walk from neighbour to neighbour, so those should be close in memory.
        let bounds = self.job.base.mesh.bounds();
        let mut triangles: Vec<&Triangle> = self.mesh.triangles.iter().collect();
        triangles
            .sort_by_cached_key(|t| bounds.morton_code(self.mesh.vertices[t.vertices[0] as usize]));
        for triangle in triangles {
            mesh.push_face(triangle.vertices);
            mesh.normals.extend(self.corner_normals(triangle).map(narrow));
        }
        let placements =
            self.job.chain.0.iter().map(|step| step.placement).chain([self.job.placement]);
        if placements.filter(Affine::reflects).count() % 2 == 1 {
            mesh.reverse();
        }
        Refined { mesh, undeformed: self.images.iter().map(|image| image.undeformed).collect() }
    }
}

fn longest_side([a, b, c]: &[Vec3; 3]) -> f64 {
    (a - b).norm_squared().max((b - c).norm_squared()).max((c - a).norm_squared()).sqrt()
}
