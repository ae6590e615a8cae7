//! A file's bytes, and errors that name the file.

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::path::Path;

use super::{decode, normalise};
use crate::error::{Error, Result};
use crate::limits::Limit;

/// The most bytes in a file, packed or unpacked.
pub(super) const MOST_BYTES: Limit = Limit(512 << 20);
/// The most characters of a file that a message quotes.
const QUOTE: usize = 30;

pub(crate) struct Input {
    pub(super) name: String,
    pub bytes: Vec<u8>,
}

impl Input {
    pub fn new(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        Self { name: name.into(), bytes: bytes.into() }
    }

    pub fn read(path: &Path) -> Result<Self> {
        let mut input = Self::new(path.to_string_lossy(), []);
        File::open(path)
            .and_then(|file| file.take(MOST_BYTES.get() as u64 + 1).read_to_end(&mut input.bytes))
            .map_err(|error| Error::new(format!("cannot read {}: {error}", path.display())))?;
        if input.bytes.len() > MOST_BYTES.get() {
            return Err(
                input.error(format!("the file is larger than {} MiB", MOST_BYTES.get() >> 20))
            );
        }
        Ok(input)
    }

    /// An empty file inside this one.
    pub(super) fn member(&self, name: &str) -> Self {
        Self::new(format!("{}/{name}", self.name), [])
    }

    /// The file as text, with line feeds for line ends.
    pub(super) fn text(&self) -> String {
        normalise(&decode(&self.bytes))
    }

    pub fn error(&self, problem: impl Display) -> Error {
        Error::new(format!("{}: {problem}", self.name))
    }

    pub(super) fn error_at(&self, line: usize, problem: impl Display) -> Error {
        Error::new(format!("{}:{line}: {problem}", self.name))
    }
}

/// What is wrong, before it is known where.
pub(super) type Parsed<T> = std::result::Result<T, String>;

pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// The lines that hold more than a `#` comment, each with its number.
pub(super) fn content_lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let content = text.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    (1..).zip(content).filter(|(_, line)| !line.is_empty())
}

pub(super) fn number(word: &str) -> Parsed<f64> {
    word.parse()
        .ok()
        .filter(|x: &f64| x.is_finite())
        .ok_or_else(|| expected("a finite number", word))
}

pub(super) fn whole_number(word: &str) -> Parsed<u32> {
    word.parse().map_err(|_| expected("a whole number", word))
}

pub(super) fn expected(wanted: &str, found: &str) -> String {
    if found.is_empty() {
        return format!("{wanted} is missing");
    }
    format!("expected {wanted}, found {:?}", found.chars().take(QUOTE).collect::<String>())
}
