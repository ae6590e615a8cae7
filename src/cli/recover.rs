//! `scanform recover`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use indicatif::ProgressBar;
use scanform::{RecoverOptions, Recovery};

use super::batch::PROGRESS;
use super::model::STANDARD_STREAM;
use super::render::{has_extension, write};
use super::{Failure, print, say, warn};

/// Turns a mesh of a mechanical part into a short scene
#[derive(Args)]
#[command(after_help = "Examples:
  scanform recover part.stl -o part.scene
  scanform recover part.stl -o part.scad --tolerance 0.05")]
pub struct Arguments {
    /// A closed STL, OBJ, OFF or 3MF mesh
    mesh: PathBuf,
    /// A .scene file, a .scad file that OpenSCAD opens, or -
    #[arg(short, long, value_name = "OUT.scene")]
    output: PathBuf,
    /// How far a facet may be from the surface that replaces it [default: 0.5% of the diagonal]
    #[arg(long, value_name = "DISTANCE", value_parser = super::positive)]
    tolerance: Option<f64>,
    /// Adds no separating planes, and fails if the solid needs any
    #[arg(long)]
    natural_only: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (output, mut options) = (&arguments.output, RecoverOptions::default());
    let is_piped = output == Path::new(STANDARD_STREAM);
    options.for_openscad = has_extension(output, "scad");
    if !(is_piped || options.for_openscad || has_extension(output, "scene")) {
        return Err(Failure::Usage("the output's name must end in .scene or .scad".into()));
    }
    (options.tolerance, options.natural_only) = (arguments.tolerance, arguments.natural_only);
    options.progress = Some(show);
    let spinner = ProgressBar::new_spinner();
    spinner.enable_steady_tick(Duration::from_millis(200));
    PROGRESS.lock().map(|mut bar| *bar = Some(spinner.clone())).ok();
    let found = scanform::recover_file(&arguments.mesh, &options);
    spinner.finish_and_clear();

    let found = found?;
    found.warnings.iter().for_each(warn);
    write(output, found.source.as_bytes())?;
    if is_piped {
        say(summary(&found));
        return Ok(());
    }
    print(summary(&found))
}

fn show(news: &str) {
    if let Ok(Some(spinner)) = PROGRESS.lock().as_deref() {
        spinner.set_message(news.to_owned());
    }
}

fn summary(found: &Recovery) -> String {
    let Recovery { half_spaces, separating, leaves, depth, difference, allowed, volume, .. } =
        found;
    let share = 100.0 * difference / volume;
    format!(
        "{half_spaces} half-spaces ({separating} separating), {leaves} leaves, depth {depth}\n\
         symmetric difference {difference:.3e} ({share:.3}% of the volume), allowed {allowed:.3e}"
    )
}
