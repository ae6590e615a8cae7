//! Solids and outlines from files: `import` and `surface`.

use std::path::{Path, PathBuf};

use super::outlines::pay_for;
use super::primitives::{FacetRule, finish};
use super::{BuiltinModule, Call, Made, module};
use crate::formats::{
    Drawing, DxfView, HeightMap, MeshFormat, Soup, SvgView, has_extension, read_svg,
};
use crate::geometry::{Fill, Region};
use crate::lang::report::Fallible;
use crate::lang::source::identity;
use crate::lang::value::Value;
use crate::model::Solid;

/// OpenSCAD's dots to the inch, for an SVG file that does not give its size.
const DPI: f64 = 72.0;

pub const MODULES: &[BuiltinModule] = &[
    module("import", |call| import(call, None)),
    module("import_stl", |call| import(call, Some(Format::Mesh(MeshFormat::Stl)))),
    module("import_off", |call| import(call, Some(Format::Mesh(MeshFormat::Off)))),
    module("import_dxf", |call| import(call, Some(Format::Dxf))),
    module("surface", surface),
];

#[derive(Clone, Copy)]
enum Format {
    Mesh(MeshFormat),
    Svg,
    Dxf,
}

impl Format {
    fn of(path: &Path) -> Option<Self> {
        (MeshFormat::of(path).map(Self::Mesh))
            .or(has_extension(path, "svg").then_some(Self::Svg))
            .or(has_extension(path, "dxf").then_some(Self::Dxf))
    }
}

fn import(call: &mut Call, format: Option<Format>) -> Made {
    // The last five are old spellings, or are what `.csg` files note.
    #[rustfmt::skip]
    let [file, layer, _, origin, scale, center, dpi, filename, layername, ..] = call.arguments([
        "file", "layer", "convexity", "origin", "scale", "center", "dpi",
        "filename", "layername", "width", "height", "timestamp",
    ], 5)?;
    let either = |new: Value, old| if new.is_undef() { old } else { new };
    let Some(path) = find(call, &either(file, filename))? else {
        return finish(call, Solid::empty());
    };
    let solid = match format.or(Format::of(&path)) {
        Some(Format::Mesh(format)) => mesh(call, &path, format)?,
        Some(Format::Svg) => {
            let dpi = call.optional(&dpi, "a positive number as its `dpi`", positive)?;
            svg(call, &path, SvgView { dpi: dpi.unwrap_or(DPI), center: is_set(&center) })?
        }
        Some(Format::Dxf) => {
            let view = dxf_view(call, &either(layer, layername), &origin, &scale)?;
            dxf(call, &path, &view)?
        }
        None => {
            let known = "STL, OBJ, OFF, 3MF, SVG and DXF";
            return Err(call.fault(&format!("supports {known}, not {}", path.display())));
        }
    };
    finish(call, solid)
}

fn surface(call: &mut Call) -> Made {
    let [file, center, _, invert, _] =
        call.arguments(["file", "center", "convexity", "invert", "timestamp"], 3)?;
    let Some(path) = find(call, &file)? else { return finish(call, Solid::empty()) };
    let (center, invert) = (is_set(&center), is_set(&invert));
    let solid = once(call, &path, format!("surface {center} {invert}"), |call| {
        let map = HeightMap::read(&*call.evaluator.read_once(&path)?, invert)?;
        polyhedron(call, &map.soup(center))
    })?;
    finish(call, solid)
}

fn is_set(flag: &Value) -> bool {
    matches!(flag, Value::Bool(true))
}

fn positive(value: &Value) -> Option<f64> {
    value.number().filter(|&x| x > 0.0 && x.is_finite())
}

fn find(call: &mut Call, file: &Value) -> Fallible<Option<PathBuf>> {
    let name = call.convert(file, "a string as its `file`", |it| it.text().map(str::to_owned))?;
    name.map_or(Ok(None), |name| call.evaluator.find_file(&name, call.statement.position))
}

/// Makes a solid of a file, unless one has been made of it with these `arguments` already.
fn once(
    call: &mut Call,
    path: &Path,
    arguments: String,
    make: impl FnOnce(&mut Call) -> Fallible<Solid>,
) -> Fallible<Solid> {
    let key = (identity(path), arguments);
    if let Some(solid) = call.evaluator.files.solids.get(&key) {
        return Ok(solid.clone());
    }
    let solid = make(call)?;
    call.evaluator.files.solids.insert(key, solid.clone());
    Ok(solid)
}

fn mesh(call: &mut Call, path: &Path, format: MeshFormat) -> Fallible<Solid> {
    once(call, path, format!("{format:?}"), |call| {
        let read = format.read(&call.evaluator.read(path)?);
        let soup = call.evaluator.heed(read, call.statement.position)?;
        polyhedron(call, &soup)
    })
}

fn svg(call: &mut Call, path: &Path, view: SvgView) -> Fallible<Solid> {
    once(call, path, format!("{view:?}"), |call| {
        let read = read_svg(&*call.evaluator.read_once(path)?, view);
        let drawing = call.evaluator.heed(read, call.statement.position)?;
        flat(call, drawing)
    })
}

/// The drawing that an extrusion's deprecated `file` names.
pub(super) fn outline(
    call: &mut Call,
    [file, layer, origin, scale]: [&Value; 4],
) -> Fallible<Solid> {
    let view = dxf_view(call, layer, origin, scale)?;
    find(call, file)?.map_or(Ok(Solid::empty()), |path| dxf(call, &path, &view))
}

fn dxf_view(call: &mut Call, layer: &Value, origin: &Value, scale: &Value) -> Fallible<DxfView> {
    let origin = call.optional(origin, "two numbers as its `origin`", Value::numbers)?;
    Ok(DxfView {
        layer: layer.text().unwrap_or_default().to_owned(),
        origin: origin.unwrap_or_default(),
        scale: positive(scale).unwrap_or(1.0),
    })
}

fn dxf(call: &mut Call, path: &Path, view: &DxfView) -> Fallible<Solid> {
    let rule = FacetRule::of(call)?;
    once(call, path, format!("{view:?} {rule:?}"), |call| {
        let read = call.evaluator.dxf(path)?.drawing(view, &|radius| rule.around(radius) as u32);
        let drawing = call.evaluator.heed(read, call.statement.position)?;
        flat(call, drawing)
    })
}

fn polyhedron(call: &mut Call, soup: &Soup) -> Fallible<Solid> {
    pay_for(call, soup.faces.len())?;
    let made = Solid::polyhedron(&soup.vertices, &soup.faces, soup.precision);
    call.evaluator.heed(made, call.statement.position)
}

fn flat(call: &mut Call, drawing: Drawing) -> Fallible<Solid> {
    pay_for(call, drawing.iter().flatten().map(Vec::len).sum())?;
    let shapes = drawing.into_iter().map(|contours| Region::new(contours, Fill::EvenOdd));
    Ok(Solid::flat(Region::union(shapes)))
}
