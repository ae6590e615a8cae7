//! Runs loops with the widest vector instructions that this processor has.
//!
//! The loops are plain Rust, compiled twice. Rust neither reorders nor fuses floating-point
//! operations, so both copies give the same bits.
#![allow(unsafe_code)]

/// Runs `kernel`, which with all that it calls must be `#[inline(always)]` to be compiled anew.
#[inline]
pub(crate) fn widest<T>(kernel: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2<T>(kernel: impl FnOnce() -> T) -> T {
            kernel()
        }
        // SAFETY: the processor has just been found to have AVX2.
        return unsafe { with_avx2(kernel) };
    }
    kernel()
}
