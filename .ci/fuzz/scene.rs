//! The lexer, the parser and the evaluator.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    // Paths stay in the working folder.
    if !["\"/", "</", "..", "\\"].iter().any(|path| text.contains(path)) {
        drop(scanform::Loader::new().load_source("fuzz.scene", &text));
    }
});
