//! `scanform render`.

use std::path::{Path, PathBuf};

use clap::Args;
use scanform::RenderOptions;

use super::model::ModelFlags;
use super::picture::PictureFlags;
use super::{Failure, say, warn};

/// Draws models to PNG files
#[derive(Args)]
pub struct Arguments {
    /// Scene files (.scene, .scad or .csg)
    #[arg(required = true, value_name = "MODEL")]
    models: Vec<PathBuf>,
    /// The picture, or a folder for several [default: the model's name, in the current folder]
    #[arg(short, long, value_name = "OUT.png")]
    output: Option<PathBuf>,
    /// Also writes the depth at each pixel's centre
    #[arg(long, value_name = "OUT.pfm")]
    depth: Option<PathBuf>,
    /// Prints counts and times
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    model: ModelFlags,
    #[command(flatten)]
    picture: PictureFlags,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let mut options = arguments.picture.options()?;
    options.depth = arguments.depth.is_some();
    if options.depth && arguments.models.len() > 1 {
        return Err(Failure::Usage("--depth takes one model".into()));
    }
    let mut outcome = Ok(());
    for model in &arguments.models {
        if let Err(failure) = arguments.draw(model, &options) {
            failure.report();
            outcome = Err(Failure::Reported);
        }
    }
    outcome
}

impl Arguments {
    fn output_for(&self, model: &Path) -> Result<PathBuf, Failure> {
        let name = Path::new(model.file_name().unwrap_or_default()).with_extension("png");
        match &self.output {
            None => Ok(name),
            Some(file) if self.models.len() == 1 && !file.is_dir() => Ok(file.clone()),
            Some(folder) => {
                std::fs::create_dir_all(folder).map(|()| folder.join(name)).map_err(|error| {
                    Failure::Input(format!("cannot make {}: {error}", folder.display()))
                })
            }
        }
    }

    fn draw(&self, model: &Path, options: &RenderOptions) -> Result<(), Failure> {
        let scene = self.model.loader().load(model)?;
        let picture =
            scanform::render_png(&scene, options).map_err(|error| match error.location() {
                Some(_) => error.into(),
                None => Failure::Input(format!("{}: {error}", model.display())),
            })?;
        picture.report().warnings().iter().for_each(warn);
        if let Some(path) = &self.depth {
            picture.report().save_depths(path)?;
        }
        picture.save(self.output_for(model)?)?;
        if self.stats {
            say(picture.report().stats().to_string().trim_end());
        }
        Ok(())
    }
}
