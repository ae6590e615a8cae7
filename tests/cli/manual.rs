//! The manual's commands and scenes run as they are written.

use std::path::Path;

use crate::support::Sandbox;

#[test]
fn every_example_in_the_manual_runs() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut count = 0;
    for page in root.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let (text, sandbox) =
            (std::fs::read_to_string(page).unwrap_or_default(), Sandbox::with(&[]));
        for block in text.split("```").skip(1).step_by(2) {
            if let Some(source) = block.strip_prefix("openscad") {
                sandbox.write("scenes/example.scene", source);
                sandbox.succeed("render scenes/example.scene --size 64x48 -o example.png");
            }
            // The window is driven by `.ci/window`.
            let commands = block.lines().filter_map(|line| line.strip_prefix("scanform "));
            for command in commands.filter(|command| !command.starts_with("preview")) {
                let command = command.split('#').next().unwrap();
                for file in command.split_whitespace().filter(|word| root.join(word).is_file()) {
                    sandbox.write(file, std::fs::read(root.join(file)).unwrap());
                }
                if command.starts_with("test") {
                    sandbox.write("scenes/cube.scad", "cube(1);");
                }
                sandbox.succeed(command);
                count += 1;
            }
        }
    }
    assert!(count > 10);
}
