//! Numbers read off a DXF drawing. These alone among the functions take their arguments by name.

use super::{BuiltinFunction, Context, MANY, function, needs};
use crate::error::Result;
use crate::formats::{Dxf, DxfView};
use crate::lang::report::{Fallible, Fault};
use crate::lang::value::Value;

pub const FUNCTIONS: &[BuiltinFunction] = &[
    function("dxf_dim", 0..=MANY, |context, values| {
        measure(context, values, |dxf, view, name| dxf.dimension(view, name).map(Value::from))
    }),
    function("dxf_cross", 0..=MANY, |context, values| {
        measure(context, values, |dxf, view, _| dxf.cross(view).map(Value::from_iter))
    }),
];

fn measure(
    context: &mut Context,
    values: &[Value],
    read: fn(&Dxf, &DxfView, &str) -> Result<Value>,
) -> Fallible<Value> {
    let [file, layer, origin, scale, name] =
        by_name(context, values, ["file", "layer", "origin", "scale", "name"])?;
    let file = file.text().ok_or_else(|| needs("a string as its `file`", &file))?;
    let Some(path) = context.evaluator.find_file(file, context.position)? else {
        return Ok(Value::Undef);
    };
    let view = DxfView {
        layer: layer.text().unwrap_or_default().to_owned(),
        origin: origin.numbers().unwrap_or_default(),
        scale: scale.number().unwrap_or(1.0),
    };
    read(&*context.evaluator.dxf(&path)?, &view, name.text().unwrap_or_default())
        .map_err(|error| Fault::undefined(format!("has no answer: {}", error.message())))
}

/// The values of the arguments called `names`. Any other is a warning.
fn by_name<const N: usize>(
    context: &mut Context,
    values: &[Value],
    names: [&str; N],
) -> Fallible<[Value; N]> {
    let symbols = &context.evaluator.program.symbols;
    let mut found = [const { Value::Undef }; N];
    for (argument, value) in context.arguments.iter().zip(values) {
        match argument.name.and_then(|name| names.iter().position(|&it| it == &symbols[name])) {
            Some(slot) => found[slot] = value.clone(),
            None => {
                let text = format!("an argument is ignored: name it one of {}", names.join(", "));
                context.evaluator.warn(context.position, text)?;
            }
        }
    }
    Ok(found)
}
