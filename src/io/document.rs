//! A matrix with the keys of a result, and the choice of reader and writer.

use std::fmt;
use std::io::{BufWriter, Write};
use std::str::FromStr;

use super::parser::Parser;
use super::{Format, decode, dialects, json, npy, pmx};
use crate::{Error, Field, Method, Nullspace, PolyMatrix, Result};

/// What a file holds: a matrix, and what the operation that made it has found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Document {
    /// The matrix.
    pub matrix: PolyMatrix,
    /// For a nullspace, the rank of its matrix.
    pub rank: Option<usize>,
    /// For a nullspace, the degree of each vector.
    pub degrees: Option<Vec<usize>>,
    /// For a nullspace, whether it is certified to be minimal.
    pub minimal: Option<bool>,
    /// For a nullspace, the method that ran.
    pub method: Option<Method>,
    /// For a rank profile, its indices.
    pub profile: Option<Vec<usize>>,
    /// For a matrix of fractions, the coefficients of the common denominator.
    pub denominator: Option<Vec<u64>>,
}

/// What is known of the input beforehand.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    pub(super) field: Option<Field>,
    pub(super) format: Option<Format>,
}

impl ReadOptions {
    /// Takes the field and the format from the content.
    pub fn new() -> Self {
        Self::default()
    }

    /// The field, for input that names none. Input that names another is an error.
    #[must_use]
    pub fn field(self, field: Field) -> Self {
        Self { field: Some(field), ..self }
    }

    /// The format, which settles ambiguous input.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }
}

impl From<PolyMatrix> for Document {
    fn from(matrix: PolyMatrix) -> Self {
        Self { matrix, rank: None, degrees: None, minimal: None, method: None, profile: None, denominator: None }
    }
}

impl From<Nullspace> for Document {
    fn from(nullspace: Nullspace) -> Self {
        Self {
            rank: nullspace.rank(),
            degrees: Some(nullspace.degrees().to_vec()),
            minimal: Some(nullspace.is_minimal()),
            method: Some(nullspace.method()),
            ..nullspace.basis().clone().into()
        }
    }
}

impl Document {
    /// Reads the content of a file.
    pub fn read(bytes: &[u8], options: &ReadOptions) -> Result<Self> {
        let is =
            |format, magic: &[u8]| options.format.map_or_else(|| bytes.starts_with(magic), |given| given == format);
        if is(Format::Pmx, &pmx::MAGIC[..4]) {
            return pmx::read(bytes, options.field);
        }
        if is(Format::Npy, npy::MAGIC) {
            return npy::read(bytes, options.field).map(Self::from);
        }
        let decoded = decode::decode(bytes)?;
        let parser = Parser::new(&decoded, options);
        if options.format.map_or_else(|| json::looks_like(parser.s), |format| format == Format::Json) {
            json::read(parser)
        } else {
            parser.document()
        }
    }

    /// Writes the document. A format with no place for a denominator refuses one.
    pub fn write(&self, out: impl Write, format: Format) -> Result<()> {
        if self.denominator.is_some()
            && matches!(format, Format::Npy | Format::Csv | Format::Tsv | Format::Ntl | Format::Flint)
        {
            return Err(Error::InvalidArgument(format!(
                "the format {format} has no place for the denominator; use text, json or pmx"
            )));
        }
        let mut out = BufWriter::with_capacity(1 << 16, out);
        match format {
            Format::Json => json::write(&mut out, self)?,
            Format::Pmx => pmx::write(&mut out, self)?,
            Format::Npy => npy::write(&mut out, &self.matrix)?,
            _ => dialects::write(&mut out, self, format)?,
        }
        Ok(out.flush()?)
    }
}

/// Reads any text format that names its modulus.
impl FromStr for PolyMatrix {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Document::read(text.as_bytes(), &ReadOptions::new())?.matrix)
    }
}

/// Writes [`Format::Text`], without the final line end.
impl fmt::Display for PolyMatrix {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut text = Vec::new();
        dialects::write(&mut text, &self.clone().into(), Format::Text).map_err(|_| fmt::Error)?;
        f.write_str(String::from_utf8_lossy(&text).trim_end())
    }
}
