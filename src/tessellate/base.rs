//! Base meshes, and the maps that carry them onto their primitives (Parry, chapter 5).

use crate::geometry::{Affine, Bounds, Mesh, Vec3, narrow, unit};
use crate::model::{Shape, shape};

/// The radius of a torus's base ring, which must not touch the axis even if the torus does.
const BASE_RING: f64 = 1.125;

/// The coarse polyhedron from which subdivision starts, in base coordinates.
pub(super) struct Base {
    pub mesh: Mesh,
    surface: Surface,
}

enum Surface {
    /// The base mesh is the primitive. Its faces have these normals.
    Polyhedron(Vec<Vec3>),
    /// The base is a cube, blown up.
    Sphere,
    /// The base is a square prism or pyramid, rounded about its axis. Its first four faces are
    /// the wall.
    Cone { radii: [f64; 2] },
    /// The base is a square ring of square section, rounded both ways.
    Torus { tube: f64 },
}

impl Base {
    pub fn of(shape: &Shape) -> Self {
        match (shape.polyhedron(), shape) {
            (Some(mesh), _) => {
                let normals = mesh.faces().map(|face| unit(mesh.area_vector(face))).collect();
                Self { mesh: mesh.into_owned(), surface: Surface::Polyhedron(normals) }
            }
            (None, &Shape::Cone { radii, .. }) => {
                Self { mesh: shape::prism(radii, 4), surface: Surface::Cone { radii } }
            }
            (None, &Shape::Torus { tube, .. }) => Self {
                mesh: shape::ring(BASE_RING, tube, [4, 4]),
                surface: Surface::Torus { tube },
            },
            (None, _) => {
                let cube: Affine = Bounds::cube(-1.0, 1.0).frame();
                Self { mesh: shape::block().mapped(&cube), surface: Surface::Sphere }
            }
        }
    }

    /// The point of the primitive for a point of the base mesh.
    pub fn point(&self, base: Vec3) -> Vec3 {
        match self.surface {
            Surface::Polyhedron(_) => base,
            Surface::Sphere => unit(base),
            Surface::Torus { tube } => {
                unit(Vec3::new(base.x, base.y, 0.0)) + tube_normal(base) * tube
            }
            Surface::Cone { .. } => {
                unit(Vec3::new(base.x, base.y, 0.0)) * (base.x.abs() + base.y.abs())
                    + Vec3::z() * base.z
            }
        }
    }

    /// The primitive's normal at a corner of a polygon that lies in base face `face` and has its
    /// centre at `center`.
    pub fn normal(&self, face: u32, corner: Vec3, center: Vec3) -> Vec3 {
        match &self.surface {
            Surface::Polyhedron(normals) => normals[face as usize],
            Surface::Sphere => unit(corner),
            Surface::Torus { .. } => tube_normal(corner),
            Surface::Cone { radii } if face < 4 => wall_normal(*radii, corner, center),
            Surface::Cone { .. } => Vec3::z() * (center.z - 0.5).signum(),
        }
    }

    /// Whether the primitive has a sharp edge between two faces of the base mesh.
    pub fn is_crease(&self, faces: [u32; 2]) -> bool {
        match &self.surface {
            Surface::Polyhedron(normals) => {
                normals[faces[0] as usize] != normals[faces[1] as usize]
            }
            Surface::Sphere | Surface::Torus { .. } => false,
            Surface::Cone { .. } => faces[0] != faces[1] && faces[0].max(faces[1]) >= 4,
        }
    }
}

/// An apex has no normal of its own, so each polygon lends it the one at its centre.
fn wall_normal([bottom, top]: [f64; 2], corner: Vec3, center: Vec3) -> Vec3 {
    let outwards = if corner.x == 0.0 && corner.y == 0.0 { center } else { corner };
    unit(unit(Vec3::new(outwards.x, outwards.y, 0.0)) + Vec3::z() * (bottom - top))
}

/// An undeformed cone needs no subdivision along its length: its wall is long quadrilaterals
/// (Parry, chapter 8).
pub(super) fn straight_cone(radii: [f64; 2], sides: u32) -> Mesh {
    let mut mesh = shape::prism(radii, sides);
    mesh.ensure_normals();
    for face in 0..sides as usize {
        let corners = mesh.face(face);
        let center = corners.clone().map(|corner| mesh.position(corner)).sum();
        for corner in corners {
            mesh.normals[corner] = narrow(wall_normal(radii, mesh.position(corner), center));
        }
    }
    mesh
}

fn tube_normal(base: Vec3) -> Vec3 {
    unit(
        unit(Vec3::new(base.x, base.y, 0.0)) * (base.x.abs() + base.y.abs() - BASE_RING)
            + Vec3::z() * base.z,
    )
}

/// An undeformed torus needs far fewer divisions around its tube than equal triangles would give.
pub(super) fn plain_torus(tube: f64, sides: u32) -> Mesh {
    let across = (f64::from(sides) * (tube / (1.0 + tube)).sqrt() / 4.0).ceil() as u32 * 4;
    let mut mesh = shape::ring(1.0, tube, [sides, across.max(sides.min(20))]);
    let normal = |p: Vec3| narrow(unit(p - unit(Vec3::new(p.x, p.y, 0.0))));
    mesh.normals = (0..mesh.corners.len()).map(|corner| normal(mesh.position(corner))).collect();
    mesh
}
