//! Finding the dialect: each reads the whole text, and those that can must agree.

use super::reader::Shared;
use super::{Dialect, Given, Reader, Scanner};
use crate::error::{ParseError, needs_exact};
use crate::io::{Document, Format, NO_MODULUS};
use crate::{Error, Field, Result};

/// A document, and the field of its text. That is not the field of its matrix if the entries are only numbered.
pub type Read = (Document, Option<Field>);

/// The document of one dialect, with the offset of its matrix.
struct Reading {
    format: Format,
    document: Document,
    field: Option<Field>,
    at: usize,
}

#[derive(Default)]
struct Attempts<'a> {
    /// No two of them have the same matrix.
    readings: Vec<Reading>,
    /// The error of the dialect that got furthest, and how far that was.
    refusal: Option<((usize, bool), Error)>,
    /// Whether some dialect has failed for want of the exact reader.
    needs_exact: bool,
    shared: Shared<'a>,
}

impl<'a> Attempts<'a> {
    fn attempt(&mut self, mut reader: Reader<'a>) -> Result<()> {
        reader.shared = std::mem::take(&mut self.shared);
        let read = reader.script();
        match reader.located(read) {
            Ok((document, at)) => {
                if self.readings.iter().all(|other| other.document.matrix != document.matrix) {
                    self.readings.push(Reading { format: reader.dialect.format, document, field: reader.field, at });
                }
            }
            Err(error @ Error::Parse(ParseError { needs_exact, .. })) => {
                self.needs_exact |= needs_exact;
                // A dialect that lacks only the field has seen the start of its matrix.
                let reach = (reader.s.at, matches!(&error, Error::Parse(error) if error.message == NO_MODULUS));
                if self.refusal.as_ref().is_none_or(|(reached, _)| reach > *reached) {
                    self.refusal = Some((reach, error));
                }
            }
            // Without this dialect's answer, no other is known to be the only one.
            Err(error) => return Err(error),
        }
        self.shared = reader.shared;
        Ok(())
    }

    fn verdict(mut self, text: Scanner) -> Result<Read> {
        if self.readings.len() > 1 {
            let way = |reading: &Reading| {
                let m = &reading.document.matrix;
                format!("--from {} ({}×{})", reading.format, m.rows(), m.cols())
            };
            let ways: Vec<String> = self.readings.iter().map(way).collect();
            return Scanner { at: self.readings[0].at, ..text }.fail(format!(
                "this is ambiguous, as dialects read it as different matrices; choose {}",
                ways.join(" or ")
            ));
        }
        let refusal = || self.refusal.expect("a dialect was tried").1;
        let verdict = self.readings.pop().map(|reading| (reading.document, reading.field)).ok_or_else(refusal);
        if self.needs_exact { verdict.map_err(needs_exact) } else { verdict }
    }
}

/// Reads a text in the dialects of the first round that has some which fit it. Those of the first round are
/// the user's choice if `forced`.
pub fn recognize(text: Scanner, options: Given, rounds: &[&[Dialect]], forced: bool) -> Result<Read> {
    let mut attempts = Attempts::default();
    for (index, round) in rounds.iter().enumerate() {
        for dialect in *round {
            attempts.attempt(Reader { forced: forced && index == 0, ..Reader::new(text, dialect, options) })?;
        }
        if !attempts.readings.is_empty() {
            break;
        }
    }
    attempts.verdict(text)
}
