//! Every scene in `scenes/` draws as the picture beside it in `golden/`.
//!
//! `UPDATE_GOLDEN=1 cargo test --test golden` rewrites them. Look at each before committing it.

use std::path::{Path, PathBuf};

use scanform::{RenderOptions, Scene, render};

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[test]
fn scenes_match_their_goldens() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut options = RenderOptions::default();
    options.size = [512, 384];
    let scenes = files_under(&root.join("scenes"));
    for path in &scenes {
        let golden = root
            .join("golden")
            .join(path.strip_prefix(root.join("scenes")).unwrap())
            .with_extension("png");
        let picture = render(&Scene::load(path).unwrap(), &options).unwrap();
        assert!(picture.report().warnings().is_empty(), "{:?}", picture.report().warnings());
        if std::env::var_os("UPDATE_GOLDEN").is_some() {
            std::fs::create_dir_all(golden.parent().unwrap()).unwrap();
            picture.save(&golden).unwrap();
        }
        assert!(
            *picture.image() == scanform::image::open(&golden).unwrap().to_rgba8(),
            "{} has changed",
            path.display()
        );
    }
    assert_eq!(scenes.len(), files_under(&root.join("golden")).len());
}
