//! Ctrl-C ends the program at once, but never in the middle of writing a file.

#[cfg(unix)]
pub fn watch() {
    use signal_hook::consts::{SIGINT, SIGTERM};

    let wait = move || {
        let Ok(mut signals) = signal_hook::iterator::Signals::new([SIGINT, SIGTERM]) else {
            return;
        };
        for signal in &mut signals {
            scanform::between_writes(|| signal_hook::low_level::emulate_default_handler(signal))
                .ok();
        }
    };
    // Without a thread for it, the signals keep their usual effect.
    std::thread::Builder::new().stack_size(1 << 16).spawn(wait).ok();
}

#[cfg(not(unix))]
pub fn watch() {}
