//! The boundary of a tree as one mesh, by the Manifold library's Booleans.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use manifold_rust::manifold::Manifold;
use manifold_rust::types::{MeshGL64, OpType};
use rayon::prelude::*;

use super::region_of;
use crate::cancel::Cancel;
use crate::error::{Error, Result, Warning};
use crate::geometry::{Bounds, Fill, Mesh, Region, Vec3, loops, sides};
use crate::model::{Assembly, Expression, Kind, Operator, Projector, Solid};
use crate::tessellate::{Criteria, Instance, Tessellation, check_polygon_count, tessellate};

/// How closely curves are followed, as a share of the size of the part that they belong to.
pub(super) const FINE: f64 = 3e-4;

/// The operands of the unions at the top of a tree. Most operations can take them one by one.
pub(super) fn parts(solid: &Solid) -> Vec<Solid> {
    match solid.node().map(|node| &node.kind) {
        None => Vec::new(),
        Some(Kind::Boolean(Operator::Union, operands)) => operands.iter().flat_map(parts).collect(),
        Some(Kind::Transform(map, child)) => {
            parts(child).into_iter().map(|part| part.mapped(*map)).collect()
        }
        Some(Kind::Color(_, child)) => parts(child),
        Some(_) => vec![solid.clone()],
    }
}

/// The boundary of each part, in parallel.
pub(super) fn meshes_of_parts(solid: &Solid, fineness: f64) -> Result<Vec<Mesh>> {
    let polygons = AtomicUsize::new(0);
    let mesh = |part: &Solid| {
        let part = part.bounded()?;
        let mesh = mesh_of(&part, fineness * part.rough_box().size().amax())?;
        check_polygon_count(polygons.fetch_add(mesh.face_count(), Ordering::Relaxed))?;
        Ok(mesh)
    };
    let meshes: Result<Vec<Mesh>> = parts(solid).par_iter().map(mesh).collect();
    meshes.map(|meshes| meshes.into_iter().filter(|mesh| mesh.face_count() > 0).collect())
}

/// The boundary of a bounded solid, within `tolerance` of its true surfaces.
pub(crate) fn mesh_of(solid: &Solid, tolerance: f64) -> Result<Mesh> {
    let (assembly, instances) = polygonize(solid, tolerance * 1.5)?;
    match assembly.root {
        Expression::Leaf(leaf) => Ok(placed(&instances[leaf as usize])),
        ref root => guarded(|| {
            combine(root, &|leaf| to_manifold(&placed(&instances[leaf])))
                .map(|result| from_manifold(&result))
        }),
    }
}

/// The leaves of a bounded solid, within `tolerance` of their true surfaces.
pub(super) fn polygonize(solid: &Solid, tolerance: f64) -> Result<(Arc<Assembly>, Vec<Instance>)> {
    let Tessellation { assembly, instances, .. } = tessellation(Assembly::new(solid)?, tolerance)?;
    Ok((assembly, instances))
}

fn tessellation(assembly: Assembly, tolerance: f64) -> Result<Tessellation> {
    // The criteria bound the sag of a side. The middle of a triangle sags more, and a grid's
    // errors along its three axes add to that.
    let (criteria, margin) =
        (Criteria::new(None, None, 0), if assembly.spaces.is_empty() { 1.5 } else { 3.0 });
    tessellate(
        &Arc::new(assembly),
        &Projector::all_seeing(criteria.max_sag * margin / tolerance),
        &criteria,
        &Cancel::default(),
    )
}

/// The solid, bounded, and the tolerance that was `asked` for or else a `share` of its size.
pub(super) fn tolerance_for(solid: &Solid, asked: Option<f64>, share: f64) -> Result<(Solid, f64)> {
    if asked.is_some_and(|tolerance| !tolerance.is_normal() || tolerance < 0.0) {
        return Err(Error::new("the tolerance must be above zero"));
    }
    let solid = solid.bounded()?;
    let bounds = Some(solid.rough_box()).filter(Bounds::has_volume).unwrap_or(Bounds::UNIT);
    Ok((solid, asked.unwrap_or(share * bounds.size().amax())))
}

impl Solid {
    /// A warning for each deformation that folds or tears the solid. Drawing it reports these too.
    pub fn flaws(&self) -> Result<Vec<Warning>> {
        let (solid, tolerance) = tolerance_for(self, None, 5e-3)?;
        let assembly = Assembly::new(&solid)?;
        let is_suspect = assembly
            .spaces
            .iter()
            .any(|space| space.deformation.may_fold || space.deformation.may_tear());
        Ok(if is_suspect { tessellation(assembly, tolerance)?.warnings } else { Vec::new() })
    }
}

/// The library is not ours, and must not take the program down with it.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::new("the mesh library failed on this solid")))
}

pub(super) fn placed(instance: &Instance) -> Mesh {
    let mut mesh = instance.shell.mesh.clone();
    mesh.normals.clear();
    mesh.mapped(&instance.placement)
}

pub(super) fn combine(
    expression: &Expression,
    leaf: &(dyn Fn(usize) -> Result<Manifold> + Sync),
) -> Result<Manifold> {
    let (operator, operands) = match expression {
        Expression::Leaf(index) => return leaf(*index as usize),
        Expression::Boolean(operator, operands) => (operator, operands),
    };
    let mut operands =
        operands.par_iter().map(|operand| combine(operand, leaf)).collect::<Result<Vec<_>>>()?;
    Ok(match operator {
        Operator::Union => unite(&mut operands),
        Operator::Intersection => {
            operands.into_iter().reduce(|a, b| a.intersection(&b)).unwrap_or_else(Manifold::empty)
        }
        Operator::Difference => operands
            .split_first_mut()
            .map_or_else(Manifold::empty, |(body, cutters)| body.difference(&unite(cutters))),
    })
}

/// Halves the operands along the axis on which they spread most. Neighbours are then united first,
/// and halves that are apart need no Boolean at all.
fn unite(operands: &mut [Manifold]) -> Manifold {
    if operands.len() < 2 {
        return operands.first().cloned().unwrap_or_else(Manifold::empty);
    }
    let center = |operand: &Manifold| {
        let bounds = operand.bounding_box();
        Vec3::new(
            bounds.min.x + bounds.max.x,
            bounds.min.y + bounds.max.y,
            bounds.min.z + bounds.max.z,
        )
    };
    let axis = Bounds::around(operands.iter().map(center)).size().imax();
    operands.sort_by(|a, b| center(a)[axis].total_cmp(&center(b)[axis]));
    let (low, high) = operands.split_at_mut(operands.len() / 2);
    let (low, high) = rayon::join(|| unite(low), || unite(high));
    low.boolean(&high, OpType::Add)
}

pub(super) fn to_manifold(mesh: &Mesh) -> Result<Manifold> {
    if mesh.face_count() == 0 {
        return Ok(Manifold::empty());
    }
    let mut triangles: Vec<[u32; 3]> = mesh.triangles().collect();
    if mesh.volume() < 0.0 {
        triangles.iter_mut().for_each(|triangle| triangle.reverse());
    }
    let gl = MeshGL64 {
        num_prop: 3,
        vert_properties: mesh.vertices.iter().flatten().copied().collect(),
        tri_verts: triangles.as_flattened().iter().map(|&vertex| vertex.into()).collect(),
        ..Default::default()
    };
    let attempts = [Manifold::from_mesh_gl64, Manifold::from_mesh_gl64_robust]
        .into_iter()
        .map(|convert| convert(&gl));
    let mut usable =
        attempts.filter(|manifold| manifold.status() == manifold_rust::types::Error::NoError);
    usable
        .next()
        .ok_or_else(|| Error::new("a mesh is too tangled for its boundary to be evaluated"))
}

pub(super) fn from_manifold(manifold: &Manifold) -> Mesh {
    let gl = manifold.get_mesh_gl64(-1);
    let points = gl.vert_properties.chunks(gl.num_prop.max(3) as usize);
    let mut mesh = Mesh::with_vertices(points.map(|p| Vec3::new(p[0], p[1], p[2])).collect());
    gl.tri_verts
        .chunks(3)
        .for_each(|triangle| mesh.push_face(triangle.iter().map(|&vertex| vertex as u32)));
    mesh
}

/// The box of the result itself, which for a difference or an intersection is less than the tree's.
pub(crate) fn exact_box(solid: &Solid) -> Result<Bounds> {
    if solid.is_flat() {
        return Ok(region_of(solid).bounds());
    }
    let of_part = |part: &Solid| match part.primitive_count() {
        1 => part.finite_box(),
        _ => Ok(meshes_of_parts(part, FINE)?.first().map_or(Bounds::EMPTY, Mesh::bounds)),
    };
    parts(solid).iter().try_fold(Bounds::EMPTY, |all, part| Ok(all.span(&of_part(part)?)))
}

/// The solid's shadow on the XY plane or, if `cut`, its section by it.
pub(crate) fn projection(solid: &Solid, cut: bool) -> Result<Region> {
    let regions = |mesh: Mesh| {
        if !cut {
            return vec![covered_by(&mesh, |face| mesh.area_vector(face).z > 0.0)];
        }
        section_of(&mesh, mesh.bounds().magnitude()).into()
    };
    let region = Region::union(
        meshes_of_parts(solid, FINE)?.into_par_iter().flat_map_iter(regions).collect::<Vec<_>>(),
    );
    Ok(Region { is_curved: solid.has_curves(), ..region })
}

/// The section just under z = 0 and just over it. A face that lies in the plane is in one of them.
pub(super) fn section_of(mesh: &Mesh, magnitude: f64) -> [Region; 2] {
    let snap = 1e-12 * magnitude;
    [1.0, -1.0].map(|side| {
        let half = mesh.clone().clipped(Vec3::z() * side, 0.0, snap);
        covered_by(&half, |mut face| face.all(|corner| half.position(corner).z.abs() <= 2.0 * snap))
    })
}

/// What some faces cover, seen along Z. Only the outline of the set is needed.
fn covered_by(mesh: &Mesh, counts: impl Fn(std::ops::Range<usize>) -> bool) -> Region {
    let edges = mesh
        .faces()
        .filter(|face| counts(face.clone()))
        .flat_map(|face| sides(&mesh.corners[face]));
    let contour = |ring: Vec<u32>| {
        ring.into_iter().map(|vertex| mesh.vertices[vertex as usize].xy()).collect()
    };
    Region::filled(loops(edges).into_iter().map(contour).collect(), Fill::NonZero)
}
