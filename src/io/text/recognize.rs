//! Finding the dialect: each reads the whole text, and those that can must agree.

use super::reader::Shared;
use super::{Dialect, Given, Reader, Scanner};
use crate::io::named_field::NamedField;
use crate::io::{Document, Format, NO_MODULUS};
use crate::runtime::error::{ParseError, needs_exact};
use crate::{Error, Result};

/// A document, and the field of its text. That is not the field of its matrix if the entries are only numbered.
pub type Read = (Document, Option<NamedField>);

/// The document of one dialect, with the offset of its matrix.
struct Reading {
    format: Format,
    document: Document,
    field: Option<NamedField>,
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
        let refusal = || with_advice(self.refusal.expect("a dialect was tried").1, text.rest());
        let verdict = self.readings.pop().map(|reading| (reading.document, reading.field)).ok_or_else(refusal);
        if self.needs_exact { verdict.map_err(needs_exact) } else { verdict }
    }
}

/// Tells what to do with a script that is beyond the reader, unless the message has its own advice.
fn with_advice(error: Error, text: &str) -> Error {
    let Error::Parse(error) = error else { return error };
    let opens_call = |pair: &[u8]| pair[0].is_ascii_alphabetic() && matches!(pair[1], b'(' | b'[');
    let is_bare = text.trim_start().starts_with(['[', '{']) && text.trim_end().ends_with([']', '}']);
    let is_script = !is_bare && (text.contains('=') || text.as_bytes().windows(2).any(opens_call));
    let has_advice = ["--from", "--exact", "modulus", "field", "relations", "cut short"]
        .iter()
        .any(|word| error.message.contains(word));
    let advice = if is_script && !has_advice { "; if the script is beyond polmat, paste the matrix alone" } else { "" };
    Error::Parse(ParseError { message: error.message + advice, ..error })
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
