//! The readers of meshes, drawings and height maps. The first byte picks the format.

#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((first, rest)) = bytes.split_first() else { return };
    let extension = ["stl", "obj", "off", "3mf", "svg", "dxf", "dat"][usize::from(*first) % 7];
    let path = std::env::temp_dir().join(format!("scanform-{}.{extension}", std::process::id()));
    std::fs::write(&path, rest).expect("the temporary folder can be written");
    let module = if extension == "dat" { "surface" } else { "import" };
    drop(scanform::Loader::new().load_source("fuzz.scad", &format!("{module}({path:?});")));
});
