//! Recovers a CSG tree from a boundary (Buchele and Crawford).
//!
//! ```text
//! mesh ─segment, fit, round→ B-rep ─bhc, separate, prune→ tree ─scene→ text ─proof
//! ```
//!
//! The proof loads the text that was written, so this module stands above `lang`.

mod bhc;
mod brep;
mod facets;
mod fit;
mod input;
mod prune;
mod round;
mod scene;
mod segment;
mod separate;
mod surface;
mod tree;
mod witness;

use std::path::Path;

use crate::boundary::symmetric_difference;
use crate::error::{Error, Result, Warning};
use crate::formats::{Soup, read_mesh};
use crate::geometry::Vec3;
use crate::lang::Loader;
use brep::Brep;
use input::Input;
use segment::{Rules, Segments, segment};
use tree::Tree;
use witness::Witnesses;

/// The default tolerance, as a share of the solid's diagonal.
const TOLERANCE: f64 = 5e-3;
/// A model with more half-spaces than this would be no easier to edit than the mesh.
const MOST_SURFACES: usize = 600;
/// The tree is built again with new witnesses at most this often.
const MOST_ROUNDS: usize = 60;
/// The lines that look for a mistake in one round: at first, and to be sure.
const LINES: [usize; 2] = [3_000, 30_000];
/// For the proof, curved surfaces are meshed to this share of the diagonal.
const PROOF: f64 = 3e-4;

/// How to recover a solid.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct RecoverOptions {
    /// How far a facet may be from the surface that replaces it. The default is 0.5% of the
    /// solid's diagonal.
    pub tolerance: Option<f64>,
    /// Writes only what OpenSCAD has.
    pub for_openscad: bool,
    /// Fails on a solid that its own surfaces cannot describe, and adds no separating planes.
    pub natural_only: bool,
    /// Is told what is being done, from time to time.
    pub progress: Option<fn(&str)>,
}

/// A face of a boundary representation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ImplicitFace {
    /// Its surface, as for [`Solid::quadric`](crate::Solid::quadric), of either sign.
    pub coefficients: [f64; 10],
    /// Its extent, anticlockwise from outside. Those of all the faces must close.
    pub triangles: Vec<[[f64; 3]; 3]>,
}

impl ImplicitFace {
    /// A face with this surface and extent.
    pub fn new(coefficients: [f64; 10], triangles: Vec<[[f64; 3]; 3]>) -> Self {
        Self { coefficients, triangles }
    }
}

/// A recovered solid, which has been checked against its boundary.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Recovery {
    /// The text of a scene.
    pub source: String,
    /// The surfaces that the tree uses, separating ones included.
    pub half_spaces: usize,
    /// How many of them hold no face.
    pub separating: usize,
    /// The tree's leaves.
    pub leaves: usize,
    /// Its levels, as a binary tree.
    pub depth: usize,
    /// The boundary's volume.
    pub volume: f64,
    /// The volume that is in just one of the scene and the boundary.
    pub difference: f64,
    /// How much of that the gaps between facets and their surfaces can explain.
    pub allowed: f64,
    /// Curved regions that no quadric fits, and flaws of the file.
    pub warnings: Vec<Warning>,
}

/// Recovers a CSG tree from an STL, OBJ, OFF or 3MF file.
pub fn recover_file(path: impl AsRef<Path>, options: &RecoverOptions) -> Result<Recovery> {
    let (soup, warnings) = read_mesh(path.as_ref())?;
    let named = |it: Error| Error::new(format!("{}: {}", path.as_ref().display(), it.message()));
    let mut recovery = from_mesh(&soup, options).map_err(named)?;
    recovery.warnings.splice(..0, warnings);
    Ok(recovery)
}

/// Recovers a CSG tree from a closed mesh, whose triangles run anticlockwise seen from outside.
///
/// ```
/// use scanform::{RecoverOptions, Solid, boundary, recover};
///
/// let washer = Solid::cylinder(2.0, 8.0).minus([Solid::cylinder(2.0, 3.0)]);
/// let mesh = boundary(&washer, None)?;
/// let (vertices, triangles): (Vec<_>, Vec<_>) = (mesh.vertices().collect(), mesh.triangles().collect());
/// let found = recover(&vertices, &triangles, &RecoverOptions::default())?;
/// assert!(found.leaves == 4 && found.source.contains("r = 3,"));
/// # Ok::<(), scanform::Error>(())
/// ```
pub fn recover(
    vertices: &[[f64; 3]],
    triangles: &[[u32; 3]],
    options: &RecoverOptions,
) -> Result<Recovery> {
    let faces = triangles.iter().map(Vec::from).collect();
    from_mesh(&Soup { vertices: vertices.to_vec(), faces, precision: f32::EPSILON.into() }, options)
}

/// Recovers a CSG tree from faces whose surfaces are known.
pub fn recover_faces(faces: &[ImplicitFace], options: &RecoverOptions) -> Result<Recovery> {
    let (input, groups) = input::from_faces(faces)?;
    if groups.len() > MOST_SURFACES
        || options.for_openscad && !groups.iter().all(|it| it.0.is_in_openscad())
    {
        return Err(Error::new(format!(
            "there may be {MOST_SURFACES} surfaces, and for OpenSCAD no quadric but an ellipsoid, a cylinder or a round cone"
        )));
    }
    convert(Brep::new(&input.mesh, &input.opposites, &groups, input.noise), options)
}

impl RecoverOptions {
    fn tell(&self, news: &str) {
        self.progress.inspect(|progress| progress(news));
    }
}

/// Tries the file's own precision first. If that fails, the mesh may be rougher than its digits
/// say, or small patches may have been fitted that are no true faces.
fn from_mesh(soup: &Soup, options: &RecoverOptions) -> Result<Recovery> {
    let Input { mesh, opposites, noise } = Input::new(soup)?;
    let tolerance = options.tolerance.unwrap_or(TOLERANCE * mesh.bounds().size().norm());
    if !tolerance.is_normal() || tolerance < 0.0 {
        return Err(Error::new("the tolerance must be above zero"));
    }
    let (noise, mut failure) = (noise.min(tolerance / 4.0), None);
    let rough = noise.max(tolerance / 20.0);
    for (noise, fewest) in [(noise, 3), (noise, 24), (rough, 6), (noise, usize::MAX)] {
        options.tell("fitting surfaces");
        let rules = Rules { tolerance, noise, fewest, is_for_openscad: options.for_openscad };
        let Some(Segments { surfaces, unfitted }) =
            segment(&mesh, &opposites, rules, MOST_SURFACES)
        else {
            continue;
        };
        let warn = |&(place, count): &(Vec3, usize)| {
            let place = input::place(place);
            Warning::new(format!(
                "no quadric fits the region about {place}: it is kept as {count} planar facets"
            ))
        };
        match convert(Brep::new(&mesh, &opposites, &surfaces, noise), options) {
            Ok(found) => {
                return Ok(Recovery { warnings: unfitted.iter().map(warn).collect(), ..found });
            }
            Err(error) if options.natural_only => return Err(error),
            Err(error) => failure = failure.or(Some(error)),
        }
    }
    Err(failure.unwrap_or_else(|| {
        Error::new(format!("this takes more than {MOST_SURFACES} surfaces: too much of it fits no quadric within the tolerance"))
    }))
}

fn convert(mut brep: Brep, options: &RecoverOptions) -> Result<Recovery> {
    let tree = build(&mut brep, options)?;
    options.tell("checking the result");
    let (source, difference) = prove(&brep, &tree, options.for_openscad)?;
    let (allowed, mut used) = (allowance(&brep), tree.leaves());
    if difference > allowed {
        return Err(Error::new(format!(
            "the tree differs from the mesh by a volume of {difference:.3e}, and the tolerance allows {allowed:.3e}"
        )));
    }
    let leaves = used.len();
    used.sort_unstable();
    used.dedup();
    Ok(Recovery {
        source,
        half_spaces: used.len(),
        separating: used.iter().filter(|&&surface| brep.is_separating(surface)).count(),
        leaves,
        depth: tree.depth(),
        volume: brep.mesh.volume(),
        difference,
        allowed,
        warnings: Vec::new(),
    })
}

/// Converts, adding separating planes and witnesses until no line finds the tree wrong.
fn build(brep: &mut Brep, options: &RecoverOptions) -> Result<Tree> {
    let (mut witnesses, candidates) = (Witnesses::new(brep), separate::edge_planes(brep));
    let mut best = None;
    for round in 1..=MOST_ROUNDS {
        options.tell(&format!(
            "building the tree of {} half-spaces, round {round}",
            brep.surfaces.len()
        ));
        let (tree, conflicts) = bhc::convert(brep, &witnesses);
        if let Some(conflict) = conflicts.first() {
            if options.natural_only || brep.surfaces.len() > 2 * MOST_SURFACES {
                let place = input::place(witnesses.all[conflict[0].0 as usize].point);
                return Err(Error::new(format!(
                    "the solid is not describable by its surfaces near {place}"
                )));
            }
            separate::separate(brep, &mut witnesses, &candidates, &conflicts);
            witnesses.update(brep);
            continue;
        }
        // Pruning leans on the witnesses, so it is given up if they are slow to settle.
        let tree = best.insert(if round < MOST_ROUNDS * 3 / 4 {
            prune::pruned(&tree, &witnesses)
        } else {
            tree
        });
        if !LINES.iter().any(|&count| witnesses.refute(brep, tree, count)) {
            break;
        }
    }
    best.ok_or_else(|| Error::new("no separating planes were found that describe the solid"))
}

/// The scene, and the volume by which what it loads as differs from the mesh.
fn prove(brep: &Brep, tree: &Tree, for_openscad: bool) -> Result<(String, f64)> {
    let name = if for_openscad { "recovered.scad" } else { "recovered.scene" };
    let load = |is_boxed: bool| {
        let source = scene::write(brep, tree, for_openscad, is_boxed);
        Ok::<_, Error>((Loader::new().load_source(name, &source)?.solid().clone(), source))
    };
    let (mut solid, mut source) = load(false)?;
    if !for_openscad && !brep.bounds.padded(brep.size() / 2.0).contains(&solid.tight_box()) {
        (solid, source) = load(true)?;
    }
    Ok((source, symmetric_difference(&solid, brep.mesh, PROOF * brep.size())?))
}

/// The volume between each triangle and its surface, at most. A missing hole is far more.
fn allowance(brep: &Brep) -> f64 {
    let of_face = |face: &brep::Face| -> f64 {
        let surface = &brep.surfaces[face.surface];
        let slack = 2.0 * brep.noise + if surface.is_plane() { 0.0 } else { PROOF * brep.size() };
        face.triangles
            .iter()
            .map(|&it| brep.area_vector(it).norm() * (brep.deviation(surface, it) + slack))
            .sum()
    };
    brep.faces.iter().map(of_face).sum()
}
