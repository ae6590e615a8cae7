//! Convex hulls, and the Minkowski sums that are made of them.

use manifold_rust::manifold::Manifold;
use rayon::prelude::*;

use super::evaluate::{FINE, from_manifold, guarded, mesh_of, meshes_of_parts, parts};
use super::{CREASE, planar, region_of};
use crate::error::{Error, Result};
use crate::geometry::{Mesh, Region, Vec3};
use crate::limits::Limit;
use crate::model::Solid;

/// A sum has the product of its operands' points, so its curves are followed less closely.
const COARSE: f64 = 2e-3;
/// The most points in all the hulls of one sum.
const MOST_POINTS: Limit = Limit(60_000_000);
/// An operand in more parts than this is first made one mesh.
const MOST_PARTS: usize = 48;

pub(crate) fn hull(solid: &Solid) -> Result<Solid> {
    if solid.is_flat() {
        let points = parts(solid).into_iter().flat_map(|part| region_of(&part).contours).flatten();
        return Ok(Solid::flat(Region { is_curved: solid.has_curves(), ..Region::hull(points) }));
    }
    let meshes = meshes_of_parts(solid, FINE)?;
    Ok(leaf(hull_of(meshes.iter().flat_map(|mesh| &mesh.vertices).copied())?, solid.has_curves()))
}

fn hull_of(points: impl Iterator<Item = Vec3>) -> Result<Mesh> {
    let points: Vec<_> = points.map(|p| manifold_rust::linalg::Vec3::new(p.x, p.y, p.z)).collect();
    let mesh = guarded(|| Ok(from_manifold(&Manifold::hull(&points))))?;
    let size = mesh.bounds().size().amax();
    Ok(if mesh.volume() > 1e-14 * size * size * size { mesh } else { Mesh::default() })
}

fn leaf(mut mesh: Mesh, is_curved: bool) -> Solid {
    if is_curved {
        mesh.smooth(CREASE);
    }
    Solid::bounded_by(mesh, 0.0)
}

/// The operands must all be 2D or all 3D.
pub(crate) fn minkowski(operands: &[Solid]) -> Result<Solid> {
    let mut operands = operands.iter().filter(|operand| !operand.is_empty());
    let first = operands.next().cloned().unwrap_or_default();
    operands.try_fold(first, |sum, operand| match sum.is_flat() {
        true => Ok(Solid::flat(planar::minkowski(&region_of(&sum), &region_of(operand)))),
        false => sum_of(&sum, operand),
    })
}

/// One part of an operand, and convex pieces that cover its boundary: itself, or else its faces.
struct Summand {
    mesh: Mesh,
    pieces: Vec<Vec<Vec3>>,
}

impl Summand {
    fn all_of(solid: &Solid) -> Result<Vec<Self>> {
        let meshes = match parts(solid).len() > MOST_PARTS {
            true => solid
                .bounded()
                .and_then(|solid| mesh_of(&solid, COARSE * solid.rough_box().size().amax()))
                .map(|mesh| vec![mesh])?,
            false => meshes_of_parts(solid, COARSE)?,
        };
        meshes.into_par_iter().map(Self::new).collect()
    }

    fn new(mesh: Mesh) -> Result<Self> {
        let hull = hull_of(mesh.vertices.iter().copied())?;
        let pieces = match hull.volume() <= mesh.volume().abs() * (1.0 + 1e-9) {
            true => vec![hull.vertices],
            false => mesh
                .faces()
                .map(|face| face.map(|corner| mesh.position(corner)).collect())
                .collect(),
        };
        Ok(Self { mesh, pieces })
    }

    /// A vertex of each connected surface.
    fn anchors(&self) -> Vec<Vec3> {
        let mut leaders: Vec<usize> = (0..self.mesh.vertices.len()).collect();
        let find = |leaders: &mut [usize], mut vertex: usize| {
            while leaders[vertex] != vertex {
                leaders[vertex] = leaders[leaders[vertex]];
                vertex = leaders[vertex];
            }
            vertex
        };
        for triangle in self.mesh.triangles() {
            let [a, b, c] = triangle.map(|vertex| find(&mut leaders, vertex as usize));
            (leaders[b], leaders[c]) = (a, a);
        }
        (0..leaders.len())
            .filter(|&vertex| leaders[vertex] == vertex)
            .map(|vertex| self.mesh.vertices[vertex])
            .collect()
    }
}

/// The sum of two convex pieces is a hull. The hulls cover all of the sum but for its core, which
/// is a copy of an operand. They are left as a union, so that no Boolean need be meshed.
fn sum_of(a: &Solid, b: &Solid) -> Result<Solid> {
    let (these, those, is_curved) =
        (Summand::all_of(a)?, Summand::all_of(b)?, a.has_curves() || b.has_curves());
    // As in OpenSCAD, an operand that turns out to be empty is passed over.
    if these.is_empty() || those.is_empty() {
        return Ok(if these.is_empty() { b } else { a }.clone());
    }
    let [left, right] = [&these, &those]
        .map(|all| all.iter().flat_map(|summand| &summand.pieces).collect::<Vec<_>>());
    let count = |pieces: &[&Vec<Vec3>]| pieces.iter().map(|piece| piece.len() + 8).sum::<usize>();
    if count(&left).saturating_mul(count(&right)) > MOST_POINTS.get() {
        return Err(Error::new(
            "this Minkowski sum is too large: give an operand fewer facets, or make it convex",
        ));
    }
    let hull = |pair: usize| {
        let (p, q) = (left[pair / right.len()], right[pair % right.len()]);
        Ok(leaf(hull_of(p.iter().flat_map(|p| q.iter().map(move |q| p + q)))?, is_curved))
    };
    let mut solids =
        (0..left.len() * right.len()).into_par_iter().map(hull).collect::<Result<Vec<_>>>()?;
    for (cores, others) in [(&these, &those), (&those, &these)] {
        for core in cores.iter().filter(|core| core.pieces.len() > 1) {
            let solid = leaf(core.mesh.clone(), is_curved);
            solids.extend(
                others
                    .iter()
                    .flat_map(Summand::anchors)
                    .map(|anchor| solid.clone().translate(anchor.into())),
            );
        }
    }
    Ok(Solid::union(solids))
}
