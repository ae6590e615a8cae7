//! What the pictures show, checked through the public API against closed forms, an independent
//! voxel model and the ray caster.

mod engines;
mod free_form;
mod pictures;
mod random;
mod support;
mod translucent;
mod traps;
mod voxels;
