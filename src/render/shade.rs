//! Lighting. All of it is in linear light, and in view space.

use nalgebra::{Matrix3, Vector3, Vector4};

use crate::geometry::{Vec3, normal_matrix, unit};
use crate::model::{Color, Leaf, Light, Projector};
use crate::sampling::Run;
use crate::tessellate::Instance;

type Rgb = Vector3<f32>;

/// For solids that have no colour.
const GOLD: [f32; 3] = [0.96, 0.73, 0.29];
const AMBIENT: f32 = 0.13;
/// Ambient light is this much stronger from above, and weaker from below.
const SKY: f32 = 0.05;
const GLOSS: f32 = 0.45;

/// Surfaces darken with depth, so that parallel faces can be told apart. This is the change in
/// brightness over a depth equal to the picture's height.
const DEPTH_CUE: f64 = 0.55;
const DEPTH_CUE_RANGE: [f32; 2] = [0.5, 1.2];

/// The default lights move with the camera: a key from the upper left, a fill from the right and
/// a little from the eye, so that the three faces of a cube differ and none is black.
const STUDIO: [([f64; 3], [f32; 3]); 3] = [
    ([-0.55, -0.55, -0.63], [0.72, 0.70, 0.66]),
    ([0.85, 0.1, -0.45], [0.15, 0.17, 0.21]),
    ([0.0, 0.0, -1.0], [0.12, 0.12, 0.12]),
];

struct Lamp {
    direction: Vector3<f32>,
    /// Half way between the lamp and the view axis (Blinn).
    highlight: Vector3<f32>,
    color: Rgb,
    /// The highlight's colour. A faint lamp has next to none: it would only look like dust.
    gloss: Rgb,
}

/// A colour before the depth cue, and the cue before it is limited. Both vary linearly along a run.
pub(super) type Shade = Vector4<f32>;

/// The colour that a shade stands for, with an alpha of 1.
#[inline]
pub(super) fn resolve(shade: Shade) -> Vector4<f32> {
    let [darkest, brightest] = DEPTH_CUE_RANGE;
    let cue = if shade.w > darkest { shade.w } else { darkest };
    let cue = if cue < brightest { cue } else { brightest };
    Vector4::new(shade.x * cue, shade.y * cue, shade.z * cue, 1.0)
}

pub(super) struct Shader {
    lamps: Vec<Lamp>,
    /// For each leaf, its colour and the map from its shell's normals to view space.
    leaves: Vec<(Rgb, Matrix3<f32>)>,
    /// The depth cue is `cue[0] + cue[1] × nearness`.
    cue: [f64; 2],
}

impl Shader {
    pub fn new(
        lights: &[Light],
        leaves: &[Leaf],
        instances: &[Instance],
        projector: &Projector,
    ) -> Self {
        let lamp = |direction: Vec3, color: [f32; 3]| Lamp {
            direction: unit(direction).cast(),
            highlight: unit(unit(direction) - Vec3::z()).cast(),
            color: color.into(),
            gloss: Rgb::from(color) * Rgb::from(color).max() * GLOSS,
        };
        let lamps = match lights {
            [] => STUDIO.iter().map(|&(direction, color)| lamp(direction.into(), color)).collect(),
            _ => lights
                .iter()
                .map(|l| lamp(projector.to_view.linear * l.direction, l.color.linear()))
                .collect(),
        };
        let default = Color::rgb(GOLD[0], GOLD[1], GOLD[2]).linear();
        let surface = |(leaf, instance): (&Leaf, &Instance)| {
            let linear = projector.to_view.linear * instance.placement.linear;
            let normals = normal_matrix(&(linear / linear.amax()));
            (leaf.color.map_or(default, Color::linear).into(), (normals / normals.amax()).cast())
        };
        let (distance, nearness) = (projector.distance, projector.nearness(projector.distance));
        let height = f64::from(projector.size[1]) / projector.magnification_at(distance);
        let rate =
            DEPTH_CUE / height * if projector.perspective { distance * distance } else { 1.0 };
        Self {
            lamps,
            leaves: leaves.iter().zip(instances).map(surface).collect(),
            cue: [1.0 - rate * nearness, rate],
        }
    }

    /// The shades at a run's first and last samples.
    #[inline]
    pub fn shade(&self, run: &Run) -> [Shade; 2] {
        let first = self.light(run, run.normals[0]);
        let last =
            if run.normals[0] == run.normals[1] { first } else { self.light(run, run.normals[1]) };
        let cue = run.nearness.map(|nearness| (self.cue[0] + self.cue[1] * nearness) as f32);
        [first.push(cue[0]), last.push(cue[1])]
    }

    #[inline]
    fn light(&self, run: &Run, normal: Vec3) -> Rgb {
        let normal = self.leaves[run.leaf as usize].1 * normal.map(|x| x as f32);
        let normal = normal.try_normalize(0.0).unwrap_or(-Vector3::z());
        let (mut diffuse, mut specular) = (Rgb::repeat(AMBIENT - SKY * normal.y), Rgb::zeros());
        for lamp in &self.lamps {
            let facing = normal.dot(&lamp.direction);
            if facing > 0.0 {
                diffuse += lamp.color * facing;
                // Below a half, the 32nd power is too small to see.
                let highlight = normal.dot(&lamp.highlight).max(0.5);
                specular += lamp.gloss * (0..5).fold(highlight, |power, _| power * power);
            }
        }
        diffuse.component_mul(&self.leaves[run.paint as usize].0) + specular
    }
}
