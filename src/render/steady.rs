//! One framing for all the frames of an animation.

use super::framing::{fit, given_view, points_of};
use super::{RenderOptions, Renderer};
use crate::error::{Error, Result};
use crate::geometry::{Affine, Bounds, Vec3};
use crate::model::{Camera, Scene};

/// A turning solid is drawn from this many sides to find its points, and fitted from this many.
const PROBED_SIDES: u32 = 4;
const FITTED_SIDES: u32 = 72;

/// A target and a distance from which every frame of an animation is seen whole.
#[derive(Clone, Copy, Debug)]
pub struct Framing {
    target: Vec3,
    distance: f64,
}

impl Framing {
    /// Frames all the scenes at once and, if `is_turning`, from all round the Z axis. Scenes with
    /// nothing in them are passed over, unless all are.
    pub fn steady(scenes: &[Scene], is_turning: bool, options: &RenderOptions) -> Result<Self> {
        let sides = |count: u32| {
            (0..if is_turning { count } else { 1 })
                .map(move |side| 360.0 * f64::from(side) / f64::from(count))
        };
        let (mut points, mut rotations, mut last) =
            (Vec::new(), Vec::new(), Err(Error::new("there are no frames")));
        for scene in scenes {
            let (options, rotation) = (options.for_scene(scene)?, given_view(scene, options).0);
            let probe = |renderer: Renderer| {
                sides(PROBED_SIDES)
                    .map(|turn| {
                        points_of(
                            &renderer.scene,
                            &renderer.assembly,
                            turned(rotation, turn),
                            &options,
                        )
                    })
                    .collect()
            };
            match Renderer::new(scene).and_then(probe) as Result<Vec<Vec<Vec3>>> {
                Ok(found) => points.extend(found.concat()),
                Err(error) if points.is_empty() => last = Err(error),
                Err(_) => {}
            }
            rotations.extend(
                sides(FITTED_SIDES)
                    .map(|turn| turned(rotation, turn))
                    .filter(|new| !rotations.contains(new))
                    .collect::<Vec<_>>(),
            );
            last = if points.is_empty() {
                last
            } else {
                Ok((options, given_view(scene, &RenderOptions::default()).1))
            };
        }
        let (options, target) = last?;
        let target = target
            .or((rotations.len() > 1).then(|| Bounds::around(points.iter().copied()).center()));
        let fits = rotations
            .iter()
            .map(|&rotation| fit(&points, Affine::euler(rotation.into()).linear, target, &options));
        let (target, distance) = fits.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or_default();
        Ok(Self { target, distance })
    }

    /// The camera for one frame, `turn` degrees round the Z axis. Whatever the options or the
    /// scene say of it stands.
    pub fn camera(&self, scene: &Scene, turn: f64, options: &RenderOptions) -> Result<Camera> {
        let (rotation, target, distance) = given_view(scene, options);
        Camera::orbit(
            target.unwrap_or(self.target).into(),
            turned(rotation, turn),
            distance.unwrap_or(self.distance),
        )
    }
}

fn turned([x, y, z]: [f64; 3], turn: f64) -> [f64; 3] {
    [x, y, z + turn]
}
