//! Font names in fontconfig's syntax, such as `Liberation Sans:style=Bold Italic`.

use fontdb::{FaceInfo, Style as Slant};

/// What a word in a style's name asks for.
#[derive(Clone, Copy)]
enum Trait {
    Weight(u16),
    /// From 1 to 9, as in OpenType.
    Width(u16),
    Slanted,
    Plain,
}

#[rustfmt::skip]
const WORDS: &[(&str, Trait)] = {
    use Trait::*;
    &[
        ("thin", Weight(100)), ("extralight", Weight(200)), ("ultralight", Weight(200)),
        ("light", Weight(300)), ("medium", Weight(500)), ("semibold", Weight(600)),
        ("demibold", Weight(600)), ("demi", Weight(600)), ("bold", Weight(700)),
        ("extrabold", Weight(800)), ("ultrabold", Weight(800)), ("black", Weight(900)),
        ("heavy", Weight(900)), ("extracondensed", Width(2)), ("condensed", Width(3)),
        ("narrow", Width(3)), ("semicondensed", Width(4)), ("expanded", Width(7)),
        ("italic", Slanted), ("oblique", Slanted), ("slanted", Slanted),
        ("regular", Plain), ("normal", Plain), ("book", Plain), ("roman", Plain),
    ]
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Style {
    weight: u16,
    width: u16,
    is_slanted: bool,
}

impl Style {
    const REGULAR: Self = Self { weight: 400, width: 5, is_slanted: false };

    /// This style as changed by some folded `words`, if all of them are known.
    pub fn with(mut self, mut words: &str) -> Option<Self> {
        while !words.is_empty() {
            let (word, meaning) = WORDS.iter().find(|(word, _)| words.starts_with(word))?;
            words = &words[word.len()..];
            match *meaning {
                Trait::Weight(weight) => self.weight = weight,
                Trait::Width(width) => self.width = width,
                Trait::Slanted => self.is_slanted = true,
                Trait::Plain => {}
            }
        }
        Some(self)
    }

    /// Least for the face that is most like this style.
    pub fn distance(self, face: &FaceInfo) -> (bool, u16, u16) {
        (
            self.is_slanted != (face.style != Slant::Normal),
            self.width.abs_diff(face.stretch.to_number()),
            self.weight.abs_diff(face.weight.0),
        )
    }
}

/// The folded families that a name lists, best first, and its style.
pub(super) fn parse(name: &str) -> (Vec<String>, Style) {
    let mut parts = name.split(':');
    let families = parts.next().unwrap_or_default().split(',').map(fold);
    let style = parts.fold(Style::REGULAR, |style, part| {
        style.with(&fold(part.rsplit('=').next().unwrap_or_default())).unwrap_or(style)
    });
    (families.filter(|family| !family.is_empty()).collect(), style)
}

/// Names match whatever their case, spaces and punctuation.
pub(super) fn fold(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_has_families_and_a_style() {
        let style = Style { weight: 600, width: 5, is_slanted: true };
        let families = vec!["mysans".to_owned(), "serif".to_owned()];
        assert_eq!(parse("My Sans, serif:style=Semi Bold Italic"), (families, style));
        assert_eq!(parse(":style=Unheard Of"), (vec![], Style::REGULAR));
    }
}
