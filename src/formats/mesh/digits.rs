//! Coordinates in text, and how finely they were written.

use crate::formats::input::{Parsed, number};

/// Reads a file's coordinates, and learns their precision from the longest.
#[derive(Default)]
pub(super) struct Digits {
    most: usize,
    needs_double: bool,
}

impl Digits {
    pub fn point<'t>(&mut self, mut words: impl Iterator<Item = &'t str>) -> Parsed<[f64; 3]> {
        let mut next = || self.coordinate(words.next().unwrap_or_default());
        Ok([next()?, next()?, next()?])
    }

    fn coordinate(&mut self, word: &str) -> Parsed<f64> {
        let value = number(word)?;
        let mantissa = word.bytes().take_while(|byte| !matches!(byte, b'e' | b'E'));
        let digits = mantissa.filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
        self.most = self.most.max(digits.count());
        self.needs_double |= f64::from(value as f32) != value;
        Ok(value)
    }

    pub fn precision(&self) -> f64 {
        let last_place = 0.5 * libm::pow(10.0, 1.0 - self.most as f64);
        match self.most {
            6 | 7 => last_place,
            10.. if self.needs_double => last_place.max(f64::EPSILON),
            // Short numbers are round ones, not rounded ones, and the rest are single precision.
            _ => f32::EPSILON.into(),
        }
    }
}
