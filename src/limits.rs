//! The caps that turn a runaway model into an error, and the one switch that raises them all.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

static FACTOR: AtomicUsize = AtomicUsize::new(1);

/// Multiplies the limits on work and size by `factor`, for the whole process. They guard its memory
/// and time, which every thread shares. Limits on depth and degree stay as they are.
pub fn raise_limits(factor: u8) {
    FACTOR.store(factor.max(1).into(), Ordering::Relaxed);
}

/// A cap, by its default value. It is shown as it now stands.
#[derive(Clone, Copy)]
pub(crate) struct Limit(pub usize);

impl Limit {
    #[inline]
    pub fn get(self) -> usize {
        self.0.saturating_mul(FACTOR.load(Ordering::Relaxed))
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(f)
    }
}
