//! Finding a font by name: among a model's own files, the system's, and those built in.

use std::path::Path;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use fontdb::{Database, FaceInfo, Source};
use rustc_hash::FxHashMap;

use super::style::{self, Style, fold};
use crate::error::{Error, Result};
use crate::formats::{Input, has_extension};

const DEFAULT: &str = "liberationsans";
const FALLBACK: &str = "notosans";

/// Generic names, and the families that fontconfig usually gives for them.
const GENERIC: &[(&[&str], &[&str])] = &[
    (&["sans", "sansserif"], &["dejavusans", "liberationsans", "arial", FALLBACK]),
    (&["serif"], &["dejavuserif", "liberationserif", "timesnewroman"]),
    (&["mono", "monospace"], &["dejavusansmono", "liberationmono", "couriernew"]),
];

/// Families with the same metrics.
const ALIKE: &[&[&str]] = &[
    &["liberationsans", "arial", "arimo", "helvetica"],
    &["liberationserif", "timesnewroman", "tinos", "times"],
    &["liberationmono", "couriernew", "cousine", "courier"],
    &["dejavusans", "bitstreamverasans"],
    &["dejavuserif", "bitstreamveraserif"],
    &["dejavusansmono", "bitstreamverasansmono"],
];

/// Scanned when a font is first looked for there.
static SYSTEM: LazyLock<Database> = LazyLock::new(|| {
    let mut database = Database::new();
    database.load_system_fonts();
    database
});

static BUILT_IN: LazyLock<Database> = LazyLock::new(|| {
    use notosans::{BOLD_ITALIC_TTF, BOLD_TTF, ITALIC_TTF, REGULAR_TTF};
    let mut database = Database::new();
    for bytes in [REGULAR_TTF, BOLD_TTF, ITALIC_TTF, BOLD_ITALIC_TTF] {
        database.load_font_source(Source::Binary(Arc::new(bytes)));
    }
    database
});

pub(crate) fn is_font(path: &Path) -> bool {
    ["ttf", "otf", "ttc"].iter().any(|extension| has_extension(path, extension))
}

pub(crate) struct Font {
    bytes: Vec<u8>,
    /// Which face, in a collection.
    index: u32,
    pub family: String,
    /// Whether the font stands in for a family that was named and not found.
    pub is_stand_in: bool,
}

impl Font {
    pub(super) fn face(&self) -> Result<rustybuzz::Face<'_>> {
        rustybuzz::Face::from_slice(&self.bytes, self.index)
            .ok_or_else(|| Error::new(format!("the font {:?} is damaged", self.family)))
    }
}

/// The fonts that one model can use.
#[derive(Default)]
pub(crate) struct Fonts {
    own: Database,
    found: FxHashMap<String, Rc<Font>>,
}

impl Fonts {
    /// Adds the faces of a font file, which then come before the system's.
    pub fn add(&mut self, input: Input) -> Result<()> {
        let refusal = input.error("not a TrueType or OpenType font");
        let faces = self.own.load_font_source(Source::Binary(Arc::new(input.bytes)));
        if faces.is_empty() { Err(refusal) } else { Ok(()) }
    }

    /// The font that best fits `name`, which may be empty.
    pub fn find(&mut self, name: &str) -> Rc<Font> {
        let own = &self.own;
        let search = || Rc::new(search(name, &[own, &SYSTEM, &BUILT_IN]));
        self.found.entry(name.to_owned()).or_insert_with(search).clone()
    }
}

/// The last of `databases` must hold the built-in fonts.
fn search(name: &str, databases: &[&Database]) -> Font {
    let (families, style) = style::parse(name);
    let load = |family: &str| databases.iter().find_map(|database| load(database, family, style));
    let named = || families.iter().map(String::as_str);
    let font = named().chain(named().flat_map(substitutes)).find_map(load);
    font.unwrap_or_else(|| {
        // OpenSCAD's default applies only to an empty name, and fontconfig's to any other.
        let default = if name.is_empty() { DEFAULT } else { "sans" };
        let font = substitutes(default).chain([FALLBACK]).find_map(load);
        Font { is_stand_in: !families.is_empty(), ..font.expect("the fallback is built in") }
    })
}

fn substitutes(family: &str) -> impl Iterator<Item = &str> {
    let generic = GENERIC.iter().find(|(names, _)| names.contains(&family)).map(|row| row.1);
    let alike = ALIKE.iter().copied().find(|families| families.contains(&family));
    generic.or(alike).unwrap_or_default().iter().copied()
}

fn load(database: &Database, family: &str, style: Style) -> Option<Font> {
    let ranked = database.faces().filter_map(|face| Some((rank(face, family, style)?, face)));
    // The last key keeps the choice from depending on the order of a folder's files.
    let (_, face) = ranked.min_by_key(|&(rank, face)| (rank, &face.post_script_name))?;
    let (bytes, index) =
        database.with_face_data(face.id, |bytes, index| (bytes.to_vec(), index))?;
    Some(Font { bytes, index, family: face.families.first()?.0.clone(), is_stand_in: false })
}

/// How badly a face fits, if it is of the family. A family's name may end in words of style.
fn rank(face: &FaceInfo, family: &str, style: Style) -> Option<(usize, (bool, u16, u16))> {
    let by_name = |(name, _): &(String, _)| {
        let words = family.strip_prefix(&fold(name))?;
        Some((words.len(), style.with(words)?.distance(face)))
    };
    face.families.iter().filter_map(by_name).min()
}

#[cfg(test)]
pub(super) fn built_in(name: &str) -> Font {
    search(name, &[&BUILT_IN])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_machine_without_fonts_still_has_every_style() {
        assert_eq!(built_in("noto sans:style=Bold").bytes, notosans::BOLD_TTF);
        assert_eq!(built_in("Noto Sans Bold:italic").bytes, notosans::BOLD_ITALIC_TTF);
        assert_eq!(built_in("").bytes, notosans::REGULAR_TTF);
        let stands_in = ["", "Noto Sans", "Noto Sans Runic"].map(|it| built_in(it).is_stand_in);
        assert_eq!(stands_in, [false, false, true]);
    }
}
