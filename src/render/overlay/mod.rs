//! Lines and labels drawn over a finished picture.

mod edges;
mod guides;
mod pen;

use image::RgbaImage;

use super::RenderOptions;
use super::stage::Stage;
use crate::error::Result;
pub(crate) use pen::Pen;

pub(super) fn is_wanted(options: &RenderOptions) -> bool {
    options.outlines || options.wireframe || options.axes || options.lattice
}

pub(super) fn draw(stage: &Stage, image: &mut RgbaImage) -> Result<()> {
    let (options, pen) = (stage.options, &mut Pen(image));
    if options.wireframe {
        edges::draw_wireframe(stage, pen)?;
    }
    if options.outlines {
        edges::draw_outlines(stage, pen)?;
    }
    if options.axes || options.lattice {
        let mut guides =
            guides::Guides { projector: &stage.projector, depths: stage.depths()?, pen };
        if options.axes {
            guides.draw_axes(&stage.camera, options.background);
        }
        if options.lattice {
            guides.draw_lattices(stage.source);
        }
    }
    Ok(())
}
