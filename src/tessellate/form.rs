//! The curved surfaces that two sets of parameter lines divide into flat quadrilaterals: those of
//! revolution, and those that one curve sweeps along another (Parry, chapter 8).
//!
//! Every open quadric is an affine image of one of them, and so needs no contouring.

use crate::geometry::{
    Affine, Bounds, Mat3, Mesh, Vec3, cos_degrees, narrow, sides, sin_degrees, unit,
};
use crate::model::{Quadric, shape};

/// A height as a function of t: `square` t², or with a `waist` the root of that plus the waist.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Conic {
    square: f64,
    waist: Option<f64>,
}

impl Conic {
    fn height(&self, t: f64) -> f64 {
        self.waist.map_or(self.square * t * t, |waist| (self.square * t * t + waist).sqrt())
    }

    fn slope(&self, t: f64) -> f64 {
        self.square * t * self.waist.map_or(2.0, |_| self.height(t).max(f64::MIN_POSITIVE).recip())
    }

    /// How far from 0 it reaches some height.
    fn reach(&self, height: f64) -> f64 {
        (self.waist.map_or(height, |waist| height * height - waist) / self.square).max(0.0).sqrt()
    }
}

/// A solid, with a surface that has parameters u and v. About Z, u is the angle in degrees.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Form {
    /// v is z, from 0 to 1.
    Cone([f64; 2]),
    /// Of this tube. v is the angle round it.
    Torus(f64),
    /// Above a height that depends on the radius, v. A hyperbola's has a mirror image below.
    Cup(Conic),
    /// Within a radius that depends on z, which is v.
    Waist(Conic),
    /// Above the sum of heights that depend on x and y, which are u and v. Mirrored like a cup.
    Relief([Conic; 2]),
    /// Between a height that depends on x, and its mirror image.
    Web(Conic),
}

impl Form {
    /// The form of a quadric that has no mixed terms and whose signs are in canonical order, and the
    /// map from the form's space to the quadric's. A unit of that space is as long as one of
    /// `metric`'s, so that like surfaces have like parameters.
    pub fn of_quadric(quadric: &Quadric, metric: &Mat3) -> (Self, Affine) {
        let squares = quadric.squares.diagonal();
        let center =
            quadric.linear.zip_map(&squares, |b, a| if a == 0.0 { 0.0 } else { -b / (2.0 * a) });
        let linear =
            Mat3::from_diagonal(&Vec3::from_fn(|axis, _| metric.column(axis).norm().recip()));
        let centred = Affine { linear, offset: center };
        let Quadric { squares, linear, constant } = quadric.after(&centred);
        let (a, mut axes, mut offset) =
            (squares.diagonal(), [Vec3::x(), Vec3::y(), Vec3::z()], Vec3::zeros());
        let slope = linear.zip_map(&a, |b, a| if a == 0.0 { b } else { 0.0 });
        let (is_round, least) = (a.y > 0.0, a.x.min(a.y));
        if is_round {
            (axes[0], axes[1]) =
                (Vec3::x() * (least / a.x).sqrt(), Vec3::y() * (least / a.y).sqrt());
        }
        let hyperbola = |square: f64, across: f64| Conic {
            square: (square / across).abs(),
            waist: Some((constant / across).abs()),
        };
        let form = if slope != Vec3::zeros() {
            let parabola = |square: f64| Conic { square: square / slope.norm(), waist: None };
            (axes[2], offset) = (-unit(slope), slope * (-constant / slope.norm_squared()));
            if a.y == 0.0 {
                axes[1] = axes[2].cross(&axes[0]);
            }
            if is_round {
                Self::Cup(parabola(least))
            } else {
                Self::Relief([a.x, a.y].map(parabola))
            }
        } else if is_round {
            if constant > 0.0 {
                Self::Cup(hyperbola(least, a.z))
            } else {
                Self::Waist(hyperbola(a.z, least))
            }
        } else if constant > 0.0 {
            axes.swap(1, 2);
            Self::Relief([hyperbola(a.x, a.y), Conic::default()])
        } else {
            axes.rotate_left(1);
            Self::Web(hyperbola(a.y, a.x))
        };
        (form, centred * Affine { linear: Mat3::from_columns(&axes), offset })
    }

    pub fn has_axis(&self) -> bool {
        !matches!(self, Self::Relief(_) | Self::Web(_))
    }

    /// Whether the solid is its own mirror image in z = 0.
    pub fn is_mirrored(&self) -> bool {
        match self {
            Self::Cone(_) => false,
            Self::Cup(conic) | Self::Relief([conic, _]) => conic.waist.is_some(),
            Self::Torus(_) | Self::Waist(_) | Self::Web(_) => true,
        }
    }

    /// Whether the surface has a second sheet, which is the mirror image of [`Self::point`]'s.
    pub fn has_two_sheets(&self) -> bool {
        self.is_mirrored() && !matches!(self, Self::Torus(_) | Self::Waist(_))
    }

    /// Whether the lines along which one of the parameters runs are straight.
    pub fn is_straight(&self, parameter: usize) -> bool {
        parameter == 1
            && matches!(
                self,
                Self::Cone(_) | Self::Web(_) | Self::Relief([_, Conic { square: 0.0, .. }])
            )
    }

    /// The ranges of u and v that hold all of the surface in a box.
    pub fn ranges(&self, cell: &Bounds) -> [[f64; 2]; 2] {
        let (turn, along) = ([0.0, 360.0], |axis: usize| [cell.min[axis], cell.max[axis]]);
        match self {
            Self::Cone(_) => [turn, [0.0, 1.0]],
            Self::Torus(_) => [turn; 2],
            // Even a square must hold the box's corners.
            Self::Cup(conic) => {
                let farthest = 1.5 * cell.min.abs().sup(&cell.max.abs()).xy().norm();
                [turn, [0.0, farthest.min(conic.reach(self.top(cell)))]]
            }
            Self::Waist(_) => [turn, along(2)],
            Self::Relief(_) | Self::Web(_) => [along(0), along(1)],
        }
    }

    fn top(&self, cell: &Bounds) -> f64 {
        if self.is_mirrored() { cell.max.z.max(-cell.min.z) } else { cell.max.z }
    }

    /// The radius and z of a surface of revolution.
    fn profile(&self, v: f64) -> (f64, f64) {
        match *self {
            Self::Cone([bottom, top]) => (bottom * (1.0 - v) + top * v, v),
            Self::Torus(tube) => (1.0 + tube * cos_degrees(v), tube * sin_degrees(v)),
            Self::Cup(conic) => (v, conic.height(v)),
            Self::Waist(conic) => (conic.height(v), v),
            Self::Relief(_) | Self::Web(_) => (0.0, 0.0),
        }
    }

    pub fn point(&self, [u, v]: [f64; 2]) -> Vec3 {
        match self {
            Self::Relief([x, y]) => Vec3::new(u, v, x.height(u) + y.height(v)),
            Self::Web(conic) => Vec3::new(u, v, -conic.height(u)),
            _ => {
                let (radius, z) = self.profile(v);
                Vec3::new(radius * cos_degrees(u), radius * sin_degrees(u), z)
            }
        }
    }

    /// At a corner of a polygon. An apex has no normal of its own, so the polygon lends it the one
    /// at its `center`.
    fn normal(&self, p: Vec3, center: Vec3) -> Vec3 {
        let (radius, across) = (p.xy().norm(), |p: Vec3| unit(Vec3::new(p.x, p.y, 0.0)));
        let outwards = across(if radius == 0.0 { center } else { p });
        unit(match self {
            Self::Cone([bottom, top]) => outwards + Vec3::z() * (bottom - top),
            Self::Torus(_) => p - outwards,
            Self::Cup(conic) => outwards * conic.slope(radius) - Vec3::z(),
            Self::Waist(conic) => outwards - Vec3::z() * conic.slope(p.z),
            Self::Relief([x, y]) => Vec3::new(x.slope(p.x), y.slope(p.y), -1.0),
            Self::Web(conic) => Vec3::new(-conic.slope(p.x), 0.0, p.z.signum()),
        })
    }

    /// A closed mesh with edges on these lines, which is the solid as far as `cell` reaches. Lines
    /// of an angle stop short of 360.
    pub fn mesh(&self, [us, vs]: [&[f64]; 2], cell: &Bounds) -> Mesh {
        if us.len() < 2 || vs.len() < 2 {
            return Mesh::default();
        }
        let mut mesh =
            if self.has_axis() { self.revolved(us, vs, cell) } else { self.swept(us, vs, cell) };
        mesh.ensure_normals();
        let count = |lines: &[f64], is_loop: bool| lines.len() - usize::from(!is_loop);
        let sheet = count(us, self.has_axis()) * count(vs, matches!(self, Self::Torus(_)));
        let is_web = matches!(self, Self::Web(_));
        for face in 0..sheet << u8::from(is_web) {
            let corners = mesh.face(face);
            let center = corners.clone().map(|corner| mesh.position(corner)).sum();
            for corner in corners {
                mesh.normals[corner] = narrow(self.normal(mesh.position(corner), center));
            }
        }
        if self.has_two_sheets() && !is_web {
            mesh.append(&mesh.clone().mapped(&Affine::reflection(Vec3::z())));
        }
        mesh
    }

    fn revolved(&self, us: &[f64], vs: &[f64], cell: &Bounds) -> Mesh {
        let mut rings: Vec<_> = vs.iter().map(|&v| self.profile(v)).collect();
        let (radius, z) = rings[rings.len() - 1];
        if matches!(self, Self::Cup(_)) && z < self.top(cell) {
            rings.push((radius, self.top(cell)));
        }
        shape::stack_of_rings(&rings, us, matches!(self, Self::Torus(_)))
    }

    /// The surface, and walls that go up from it to a lid, or to a web's other sheet.
    fn swept(&self, us: &[f64], vs: &[f64], cell: &Bounds) -> Mesh {
        let points = vs.iter().flat_map(|&v| us.iter().map(move |&u| self.point([u, v])));
        let mut mesh = Mesh::with_vertices(points.collect());
        let (across, along) = (us.len() as u32, vs.len() as u32);
        let at = |i: u32, j: u32| j * across + i;
        for (i, j) in (1..along).flat_map(|j| (1..across).map(move |i| (i, j))) {
            mesh.push_face([at(i - 1, j - 1), at(i - 1, j), at(i, j), at(i, j - 1)]);
        }
        let rim: Vec<u32> = ((0..across - 1).map(|i| at(i, 0)))
            .chain((0..along - 1).map(|j| at(across - 1, j)))
            .chain((1..across).rev().map(|i| at(i, along - 1)))
            .chain((1..along).rev().map(|j| at(0, j)))
            .collect();
        let count = across * along;
        let lid = mesh.bounds().max.z.max(self.top(cell)) + 0.01 * cell.size().z;
        if matches!(self, Self::Web(_)) {
            mesh.append(&mesh.clone().mapped(&Affine::reflection(Vec3::z())));
        } else {
            mesh.vertices.extend_from_within(..);
            mesh.vertices[count as usize..].iter_mut().for_each(|p| p.z = lid);
            mesh.push_face(rim.iter().map(|vertex| vertex + count));
        }
        sides(&rim).for_each(|(a, b)| mesh.push_face([a, b, b + count, a + count]));
        mesh.compacted()
    }
}
