//! SVG as OpenSCAD 2021.01 imports it: closed outlines are filled, open ones are stroked, and
//! paint and visibility count for nothing.

mod page;
mod path;
mod shape;
mod stroke;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;

use roxmltree::Node;
use svgtypes::Transform;

pub(crate) use self::page::SvgView;
use super::input::{Parsed, expected};
use super::{Contour, Drawing, Input, MOST_POINTS, xml};
use crate::error::{Result, Warning};
use crate::geometry::Affine;

/// Reads a drawing, in millimetres with Y up.
pub(crate) fn read_svg(input: &Input, view: SvgView) -> Result<(Drawing, Vec<Warning>)> {
    let text = input.text();
    let document = xml::parse(input, text.trim_start())?;
    let root = document.root_element();
    if root.tag_name().name() != "svg" {
        return Err(input.error("not an SVG file"));
    }
    let mut reader = Reader { input, drawing: Vec::new(), points: 0, left_out: BTreeSet::new() };
    reader.element(root, Affine::IDENTITY)?;
    let Reader { mut drawing, left_out, .. } = reader;
    let to_model = view.to_model(root, &drawing);
    drawing.iter_mut().for_each(|shape| transform_all(shape, to_model));
    if !drawing.iter().flatten().flatten().flatten().all(|x| x.is_finite()) {
        return Err(input.error("a point of the drawing is not finite"));
    }
    let warning = |name| input.error(format!("<{name}> is not supported, and is left out"));
    Ok((drawing, left_out.into_iter().map(warning).collect()))
}

struct Reader<'a> {
    input: &'a Input,
    drawing: Drawing,
    points: usize,
    left_out: BTreeSet<&'a str>,
}

impl<'a> Reader<'a> {
    fn element(&mut self, node: Node<'a, 'a>, outer: Affine) -> Result<()> {
        match node.tag_name().name() {
            "defs" => return Ok(()),
            name @ ("text" | "use" | "image") => {
                self.left_out.insert(name);
                return Ok(());
            }
            _ => {}
        }
        let located = |problem| xml::error_at(self.input, node, problem);
        let transform = outer * own_transform(node).map_err(located)?;
        for mut shape in shape::shapes(node).map_err(located)? {
            self.points += shape.iter().map(Vec::len).sum::<usize>();
            check_size(self.points).map_err(located)?;
            transform_all(&mut shape, transform);
            self.drawing.push(shape);
        }
        node.children().filter(Node::is_element).try_for_each(|it| self.element(it, transform))
    }
}

fn check_size(points: usize) -> Parsed<()> {
    if points > MOST_POINTS.get() {
        return Err(format!("the drawing has more than {MOST_POINTS} points"));
    }
    Ok(())
}

fn own_transform(node: Node) -> Parsed<Affine> {
    let Some(text) = node.attribute("transform").filter(|text| text.trim() != "none") else {
        return Ok(Affine::IDENTITY);
    };
    let Transform { a, b, c, d, e, f } = text.parse().map_err(|_| expected("a transform", text))?;
    Ok(Affine::from_rows([[a, c, 0.0, e], [b, d, 0.0, f], [0.0, 0.0, 1.0, 0.0]]))
}

fn transform_all(contours: &mut [Contour], transform: Affine) {
    for point in contours.iter_mut().flatten() {
        *point = transform.point([point[0], point[1], 0.0].into()).xy().into();
    }
}
