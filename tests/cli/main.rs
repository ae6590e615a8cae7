//! The command, run as a user would run it.

mod render;
mod support;
