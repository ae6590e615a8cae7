//! Geometry that is known by name but cannot be made.
//!
//! An unknown module is only a warning. These are errors, so that no picture lacks a part.

use super::{BuiltinModule, module};

pub const MODULES: &[BuiltinModule] =
    &[unsupported("dxf_linear_extrude"), unsupported("dxf_rotate_extrude")];

const fn unsupported(name: &'static str) -> BuiltinModule {
    module(name, |call| Err(call.fault("is not supported")))
}
