//! Files of matrices whose entries have denominators. The writers see them as the numerators above the denominators.

use std::io::Write;

use super::AnyDocument;
use crate::io::Document;
use crate::io::Format;
use crate::io::pmx::{Parts, Summed, VERSION_FRACTIONS, damaged};
use crate::rational::{AnyMatrix, either};
use crate::storage::base_field::BaseField;
use crate::{Error, PolyMatrix, Result};

/// Refuses a format that has no rational functions over the field of this matrix.
pub(super) fn check_format(m: &AnyMatrix, format: Format) -> Result<()> {
    let cause = match format {
        Format::Npy | Format::Ntl | Format::Flint => "",
        // Singular's own prime fields end at 2^31, and only those can have a parameter.
        Format::Singular if m.modulus() == 1 || m.modulus() >> 31 > 0 => " over this field",
        _ => return Ok(()),
    };
    Err(Error::InvalidArgument(format!("the format {format} has no rational functions{cause}; use text, json or pmx")))
}

/// The numerators above the denominators.
pub(super) fn stacked(m: &AnyMatrix) -> Result<AnyMatrix> {
    let [numerators, denominators] = &m.parts()?;
    either!("a file", |numerators, denominators| numerators.stack(denominators))
}

/// Writes a binary file around that of the stacked matrix.
pub(super) fn write_pmx(out: &mut impl Write, inner: &[u8]) -> Result<()> {
    let empty = Document::from(PolyMatrix::zero_over(&BaseField::Labels, 0, 0)?);
    let mut file = Summed::new(out, [VERSION_FRACTIONS, 0], &empty, [0, inner.len()]);
    file.push_bytes(inner)?;
    Ok(file.finish()?)
}

/// The file within a binary one.
pub(super) fn inner_file<'a>(parts: &Parts<'a>) -> Result<&'a [u8]> {
    let is_nested = parts.coefficients.get(8..16) == Some(&VERSION_FRACTIONS.to_le_bytes());
    if is_nested || (parts.modulus, parts.shape, parts.lengths) != (0, [0, 0], &[]) {
        return damaged("its header does not fit its version");
    }
    Ok(parts.coefficients)
}

/// The document that a stacked one stands for.
pub(super) fn unstacked(document: AnyDocument) -> Result<AnyDocument> {
    let (m, [both, cols]) = (&document.matrix, document.matrix.shape());
    if both % 2 == 1 {
        return damaged("it has not as many denominators as numerators");
    }
    let half = |first: usize| either!("a file", |m| m.submatrix(first..first + both / 2, 0..cols));
    Ok(AnyDocument { matrix: AnyMatrix::fractions(half(0)?, half(both / 2)?)?, ..document })
}
