//! The boundary of a solid as a mesh to print (Parry, sections 8.1 and 8.3).

use std::collections::BTreeMap;
use std::path::Path;

use manifold_rust::manifold::Manifold;

use super::evaluate::{
    combine, from_manifold, guarded, placed, polygonize, to_manifold, tolerance_for,
};
use crate::error::{Error, Result};
use crate::formats::{self, MeshFormat};
use crate::geometry::{Mesh, Vec3, unit};
use crate::model::{Expression, Operator, Solid};

/// The default tolerance, as a share of the solid's size.
const TOLERANCE: f64 = 3e-4;
/// The mesh library has no rule for faces that coincide but for rounding, and would leave skins
/// between them. So each primitive is swollen by this share of the largest coordinate, and a cutter
/// by three times as much as what it cuts.
const SWELLING: f64 = 1e-10;
/// Features smaller than this share are then removed. Single precision could not hold them.
const GRAIN: f64 = 2e-7;

/// A closed mesh of triangles that run anticlockwise seen from outside.
#[derive(Clone, Debug)]
pub struct Boundary {
    mesh: Mesh,
    tolerance: f64,
}

/// Meshes a solid, to within `tolerance` of its true surfaces. The default is 0.03% of its size.
///
/// ```
/// use scanform::{Solid, boundary};
///
/// let mesh = boundary(&Solid::cube([2.0; 3]).minus([Solid::cube([1.0; 3])]), None)?;
/// assert!((mesh.volume() - 7.0).abs() < 1e-6);
/// # Ok::<(), scanform::Error>(())
/// ```
pub fn boundary(solid: &Solid, tolerance: Option<f64>) -> Result<Boundary> {
    let (solid, tolerance) = tolerance_for(solid, tolerance, TOLERANCE)?;
    let (result, _) = evaluate(&solid, tolerance)?;
    let grain = GRAIN * solid.rough_box().magnitude();
    let mesh = guarded(|| {
        let mut parts = result.simplify(grain.min(tolerance / 8.0)).decompose();
        // Where two solids only touched, their swelling has left a sheet.
        parts.retain(|part| part.volume().abs() > grain / 8.0 * part.surface_area());
        let mut mesh = Mesh::default();
        parts.iter().for_each(|part| mesh.append(&from_manifold(part)));
        Ok(mesh)
    })?;
    if mesh.face_count() == 0 {
        return Err(Error::new("there is nothing to export: the scene leaves no solid"));
    }
    Ok(Boundary { mesh, tolerance })
}

/// The volume that is in just one of a solid, meshed to `tolerance`, and a closed mesh.
pub(crate) fn symmetric_difference(solid: &Solid, mesh: &Mesh, tolerance: f64) -> Result<f64> {
    let (first, _) = evaluate(&solid.bounded()?, tolerance)?;
    guarded(|| {
        let second = to_manifold(mesh)?;
        Ok((first.volume() + second.volume() - 2.0 * first.intersection(&second).volume()).abs())
    })
}

/// The solid, and the leaf for each of the library's numbers.
fn evaluate(solid: &Solid, tolerance: f64) -> Result<(Manifold, BTreeMap<u32, u32>)> {
    let (assembly, instances) = polygonize(solid, tolerance)?;
    let mut swellings = vec![0.0; instances.len()];
    assign_swellings(&assembly.root, SWELLING * solid.rough_box().magnitude(), 0, &mut swellings);
    // A primitive that stands for a face of another moves with it.
    for index in 1..swellings.len() {
        let [before, leaf] = [&assembly.leaves[index - 1], &assembly.leaves[index]];
        if before.source.number == leaf.source.number {
            swellings[index] =
                swellings[index - 1] * if before.cuts == leaf.cuts { 1.0 } else { -1.0 };
        }
    }
    let leaves = std::sync::Mutex::new(BTreeMap::new());
    let leaf = |leaf: usize| {
        let manifold =
            to_manifold(&swollen(placed(&instances[leaf]), swellings[leaf]))?.as_original();
        let source = assembly.leaves[leaf].source.number;
        leaves.lock().map(|mut leaves| leaves.insert(manifold.original_id() as u32, source)).ok();
        Ok(manifold)
    };
    let result = guarded(|| combine(&assembly.root, &leaf))?;
    Ok((result, leaves.into_inner().unwrap_or_default()))
}

fn assign_swellings(expression: &Expression, swelling: f64, depth: u32, swellings: &mut [f64]) {
    match expression {
        Expression::Leaf(leaf) => {
            swellings[*leaf as usize] = swelling * f64::from(3_u32.pow(depth.min(5)))
        }
        Expression::Boolean(operator, operands) => {
            for (index, operand) in operands.iter().enumerate() {
                assign_swellings(
                    operand,
                    swelling,
                    depth + u32::from(*operator == Operator::Difference && index > 0),
                    swellings,
                );
            }
        }
    }
}

/// Moves each vertex outwards, along the mean of its faces' normals weighted by their angles.
fn swollen(mut mesh: Mesh, distance: f64) -> Mesh {
    let mut normals = vec![Vec3::zeros(); mesh.vertices.len()];
    for face in mesh.faces() {
        let (normal, ring) = (unit(mesh.area_vector(face.clone())), &mesh.corners[face]);
        for (i, &vertex) in ring.iter().enumerate() {
            let [a, b] = [i + 1, i + ring.len() - 1].map(|j| {
                mesh.vertices[ring[j % ring.len()] as usize] - mesh.vertices[vertex as usize]
            });
            normals[vertex as usize] += normal * libm::atan2(a.cross(&b).norm(), a.dot(&b));
        }
    }
    let outwards = distance * mesh.volume().signum();
    mesh.vertices.iter_mut().zip(normals).for_each(|(p, normal)| *p += unit(normal) * outwards);
    mesh
}

impl Boundary {
    /// The corners of the triangles.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = [f64; 3]> {
        self.mesh.vertices.iter().map(|&p| p.into())
    }

    /// As indices into the vertices.
    pub fn triangles(&self) -> impl Iterator<Item = [u32; 3]> {
        self.mesh.triangles()
    }

    /// The volume that it encloses.
    pub fn volume(&self) -> f64 {
        self.mesh.volume()
    }

    /// How far it may be from the true surfaces.
    pub fn tolerance(&self) -> f64 {
        self.tolerance
    }

    /// Writes an STL, OBJ or 3MF file, by the extension. The bytes are first read back, and must
    /// make a closed, oriented mesh of the same volume; if not, nothing is written.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let cannot = |why: &str| Error::new(format!("cannot write {}: {why}", path.display()));
        let format = MeshFormat::of(path)
            .ok_or_else(|| cannot("its name must end in .stl, .obj or .3mf"))?;
        let input = formats::Input::new(
            path.to_string_lossy(),
            formats::encode_mesh(&self.mesh, format).map_err(|error| cannot(error.message()))?,
        );
        let (soup, _) = format.read(&input)?;
        let read =
            Mesh::welded(&soup.vertices.iter().map(|&p| p.into()).collect::<Vec<_>>(), &soup.faces);
        if read.opposites().is_none() {
            return Err(cannot("the mesh is not closed"));
        }
        if read.volume() <= 0.0
            || (read.volume() - self.volume()).abs() > self.mesh.area() * self.tolerance / 4.0
        {
            return Err(cannot(
                "the format's numbers are too coarse for this solid, so far from the origin: try .obj",
            ));
        }
        formats::write_file(path, &input.bytes)
    }
}

/// The curves along which the surfaces of two primitives meet on the solid, as polylines within
/// `tolerance` of both. A closed one ends on the point that it starts with.
pub fn intersection_curves(solid: &Solid, tolerance: Option<f64>) -> Result<Vec<Vec<[f64; 3]>>> {
    let (solid, tolerance) = tolerance_for(solid, tolerance, TOLERANCE)?;
    let (result, leaves) = evaluate(&solid, tolerance)?;
    let (gl, mesh) = (result.get_mesh_gl64(-1), from_manifold(&result));
    let leaf_of = |edge: usize| {
        leaves.get(
            &gl.run_original_id[gl.run_index.partition_point(|&start| start <= edge as u64) - 1],
        )
    };
    let normal_of = |edge: usize| unit(mesh.area_vector(mesh.face(edge / 3)));
    let opposites = mesh.opposites().unwrap_or_default();
    let is_meeting = |&(edge, other): &(usize, usize)| {
        leaf_of(edge) < leaf_of(other) && normal_of(edge).dot(&normal_of(other)) < 1.0 - 1e-9
    };
    let mut links: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for (edge, other) in
        opposites.iter().map(|&other| other as usize).enumerate().filter(is_meeting)
    {
        links.entry(mesh.corners[edge]).or_default().push(mesh.corners[other]);
    }
    let reached: rustc_hash::FxHashSet<u32> = links.values().flatten().copied().collect();
    let (inner, ends): (Vec<u32>, Vec<u32>) =
        links.keys().partition(|vertex| reached.contains(vertex));
    let mut curves = Vec::new();
    for start in ends.into_iter().chain(inner) {
        while links.get(&start).is_some_and(|next| !next.is_empty()) {
            let path = std::iter::successors(Some(start), |vertex| links.get_mut(vertex)?.pop());
            curves.push(path.map(|vertex| mesh.vertices[vertex as usize]).collect::<Vec<_>>());
        }
    }
    let grain = GRAIN * mesh.bounds().magnitude();
    curves.iter_mut().for_each(|curve| curve.dedup_by(|a, b| (*a - *b).norm() < grain));
    Ok(curves
        .into_iter()
        .filter(|curve| curve.len() > 1)
        .map(|curve| curve.into_iter().map(Into::into).collect())
        .collect())
}
