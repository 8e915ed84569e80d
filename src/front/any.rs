//! The operations on a matrix of any kind. Each refuses by name what it does not take.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use crate::finite::FiniteMatrix;
use crate::io::{AnyDocument, Format, ReadOptions, WriteOptions};
use crate::rational::{
    AnyMatrix, Pair, Polynomials, QMatrix, QPoly, Rational, collect_exactly, either, ensure_room, entry_name,
};
use crate::runtime::error::ensure_shape;
use crate::storage::base_field::BaseField;
use crate::{Context, Error, PolyMatrix, Result};

/// The options of reading, but for the field.
pub fn read_options(format: Option<Format>, variable: Option<&str>) -> ReadOptions {
    variable.into_iter().fold(format.into_iter().fold(ReadOptions::new(), ReadOptions::format), ReadOptions::variable)
}

/// The operand of what is only for finite fields. Its methods that name a `Field` or give coefficients are not for the fronts.
#[inline]
pub fn finite<'a>(operation: &str, m: &'a AnyMatrix) -> Result<&'a PolyMatrix> {
    match Polynomials::of(operation, m)? {
        Polynomials::Finite(m) => Ok(m),
        Polynomials::Q(_) => {
            Err(Error::InvalidArgument(format!("{operation} is not offered over Q; reduce the matrix modulo a prime")))
        }
    }
}

/// Like [`finite`], under the type that gives the coefficients of any finite field.
pub fn finite_matrix(operation: &str, m: &AnyMatrix) -> Result<FiniteMatrix> {
    finite(operation, m).cloned().map(FiniteMatrix)
}

/// The operand of what is only for primes below 2^64.
#[inline]
pub fn prime<'a>(operation: &str, m: &'a AnyMatrix) -> Result<&'a PolyMatrix> {
    let m = finite(operation, m)?;
    match m.base_field() {
        BaseField::Prime(_) => Ok(m),
        field => {
            Err(Error::InvalidArgument(format!("{operation} needs a prime below 2^64, but the matrix is over {field}")))
        }
    }
}

/// The operand of what is only for Q.
pub fn over_q<'a>(operation: &str, m: &'a AnyMatrix) -> Result<&'a QMatrix> {
    match Polynomials::of(operation, m)? {
        Polynomials::Q(m) => Ok(m),
        Polynomials::Finite(_) => Err(Error::InvalidArgument(format!("{operation} is only for matrices over Q"))),
    }
}

/// An integer as whether it is negative, and the words of its magnitude from the lowest up.
pub type Integer<'a> = (bool, &'a [u64]);

/// A matrix over Q whose entries, row by row, are each some integers over one denominator.
pub fn from_integers<'a, Numerators: Iterator<Item = Integer<'a>> + Clone>(
    [rows, cols]: [usize; 2],
    entries: impl ExactSizeIterator<Item = (Numerators, Integer<'a>)>,
) -> Result<QMatrix> {
    let count = entries.len();
    ensure_shape!(rows.checked_mul(cols) == Some(count), "{count} entries make no {rows}×{cols} matrix")?;
    let poly = |(index, (numerators, (flips, below))): (usize, (Numerators, Integer))| {
        let (count, words) = numerators.clone().fold((0, 0), |(count, sum), (_, words)| (count + 1, sum + words.len()));
        ensure_room(count, 64 * (words + below.len()) / count.max(1))?;
        let denominator = UBig::from_words(below);
        if denominator.is_zero() {
            let entry = entry_name(index / cols, index % cols);
            return Err(Error::InvalidArgument(format!("{entry} has the denominator zero")));
        }
        let integer = |(is_negative, words): Integer| IBig::from_sign_words((is_negative != flips).into(), words);
        QPoly::new(numerators.map(integer).collect(), denominator)
    };
    let mut polys = entries.enumerate().map(poly);
    QMatrix::compute([rows, cols], |_, _| polys.next().expect("the entries have been counted"))?.packed()
}

/// The coefficients of an entry, or none if there is no such entry. It fails unless there is memory for a front's own copy
/// too, and can be interrupted.
pub fn coefficients(m: &QMatrix, i: usize, j: usize) -> Result<Vec<Rational>> {
    if i >= m.rows() || j >= m.cols() {
        return Ok(Vec::new());
    }
    let entry = m.at(i, j);
    entry.ensure_room(4, entry.denominator().bit_len())?;
    super::with_standard_floats(|| collect_exactly(entry.coefficients()))
}

/// The numerators of an entry and their least positive denominator, as [`from_integers`] takes them.
pub fn integers(
    m: &QMatrix,
    i: usize,
    j: usize,
) -> Option<(impl ExactSizeIterator<Item = Result<Integer<'_>>>, Integer<'_>)> {
    let entry = (i < m.rows() && j < m.cols()).then(|| m.at(i, j))?;
    Some(((0..entry.len()).map(|power| entry.sign_and_magnitude(power)), (false, entry.denominator().as_words())))
}

/// Whether a document has a denominator other than 1, so that its numerators are not the matrix which it stands for.
pub fn has_denominator(document: &AnyDocument) -> bool {
    document.denominator.as_ref().is_some_and(|poly| poly.find(|_, is_one| !is_one).is_some())
}

/// A warning if a matrix that should hold this many terms as its coefficients has only constants. They are then probably
/// the terms themselves. `example` shows how the front writes the sequence 1, 1, 2.
pub fn terms_warning(m: &AnyMatrix, terms: usize, example: &str) -> Option<String> {
    let [rows, cols] = m.shape();
    (terms > 1 && rows * cols > 1 && degree(m) == Some(0)).then(|| {
        format!(
            "the {rows}×{cols} matrix is constant, so it is the first term, and all others are zero; \
             give term k as the coefficient of x^k, as in {example} for the sequence 1, 1, 2"
        )
    })
}

/// The terms in a 1×1 matrix, or in a constant row or column, as reading them would give them.
pub fn sequence(m: AnyMatrix) -> Result<AnyDocument> {
    crate::io::as_sequence(m.into())
}

/// The name of the variable in the text that a document was read from, if its entries have one.
pub fn variable(document: &AnyDocument) -> Option<&str> {
    document.variable.0.as_deref()
}

/// The content of a file, in memory. Running out of that is an error.
pub fn content(document: &AnyDocument, options: &WriteOptions) -> Result<Vec<u8>> {
    document.content(options)
}

/// A matrix with the same degrees and the same monic entries, for what depends on nothing else.
pub fn degrees(operation: &str, m: &AnyMatrix) -> Result<PolyMatrix> {
    Polynomials::of(operation, m)?.degrees()
}

/// The highest degree of an entry, of a numerator or of a denominator.
pub fn degree(m: &AnyMatrix) -> Option<usize> {
    match m {
        AnyMatrix::Prime(m) => m.degree(),
        AnyMatrix::Finite(m) => m.degree(),
        AnyMatrix::Q(m) => m.degree(),
        AnyMatrix::Fractions(m) => degree(m.numerators()).max(degree(m.denominators())),
    }
}

/// The number of coefficients of all entries, and the words that they take.
pub fn size(m: &AnyMatrix) -> [usize; 2] {
    match m {
        AnyMatrix::Prime(m) | AnyMatrix::Finite(FiniteMatrix(m)) => [m.size(), m.base_field().width().words(m.size())],
        AnyMatrix::Q(m) => [
            m.size(),
            m.entries()
                .iter()
                .map(|entry| entry.len() * if entry.bits() < 64 { 1 } else { 3 + entry.longest_words() })
                .sum(),
        ],
        AnyMatrix::Fractions(m) => [0, 1].map(|index| size(m.numerators())[index] + size(m.denominators())[index]),
    }
}

/// What `operation` makes of a matrix, if that only moves and drops coefficients.
pub fn moved(
    name: &str,
    m: &AnyMatrix,
    operation: impl FnOnce(&PolyMatrix) -> Result<PolyMatrix>,
) -> Result<AnyMatrix> {
    Polynomials::of(name, m)?.moved(operation)
}

/// Some rows and columns.
pub fn submatrix(m: &AnyMatrix, rows: &[usize], cols: &[usize]) -> Result<AnyMatrix> {
    m.rearranged(&|m| either!("a submatrix", |m| m.submatrix(rows.iter().copied(), cols.iter().copied())))
}

/// a above b.
pub fn stack(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    a.joined(b, &|a, b| either!("stack", |a, b| a.stack(b)))
}

/// a to the left of b.
pub fn augment(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    a.joined(b, &|a, b| either!("augment", |a, b| a.augment(b)))
}

/// The numerators and the denominators in lowest terms. Those of polynomials are 1.
pub fn fraction_parts(context: &Context, m: &AnyMatrix) -> Result<[AnyMatrix; 2]> {
    m.in_lowest_terms(context)?.parts()
}

/// Each entry times that of a 1×1 matrix.
pub fn multiple(context: &Context, m: &AnyMatrix, factor: &AnyMatrix) -> Result<AnyMatrix> {
    ensure_shape!(factor.shape() == [1, 1], "a factor must be a 1×1 matrix")?;
    if !matches!(m, AnyMatrix::Fractions(_)) && degree(factor).is_none_or(|degree| degree == 0) {
        return at_constant(m, factor, true);
    }
    m.multiple(context, factor)
}

/// The value at a point, as a matrix of degree 0. Over an extension field, the point is the number of an element.
pub fn evaluate(m: &AnyMatrix, point: u64) -> Result<AnyMatrix> {
    match Polynomials::of("a value", m)? {
        Polynomials::Finite(m) => FiniteMatrix(m.clone()).evaluate(point).map(Into::into),
        Polynomials::Q(m) => m.evaluate(&Rational::from(point)).map(Into::into),
    }
}

/// The multiple of a matrix by a number, or else its value there. The number is the constant term of a matrix over the same
/// field.
pub fn at_constant(m: &AnyMatrix, number: &AnyMatrix, is_multiple: bool) -> Result<AnyMatrix> {
    m.ensure_same_field(number)?;
    ensure_shape!(number.shape() == [1, 1], "a number must be a 1×1 matrix")?;
    if let (AnyMatrix::Fractions(_), false) = (m, is_multiple) {
        let [numerators, denominators] =
            fraction_parts(&Context::new(), m)?.map(|part| at_constant(&part, number, false));
        let denominators = denominators?;
        if let Some((i, j)) = denominators.find(|len, _| len == 0) {
            return Err(Error::InvalidArgument(format!("{} has a pole at this point", entry_name(i, j))));
        }
        return AnyMatrix::fractions(numerators?, denominators);
    }
    match Pair::of("a multiple or a value", m, number)? {
        Pair::Finite(m, c) => {
            let c = c.coefficient_at(0, 0, 0);
            if is_multiple { m.scale_by(c) } else { m.evaluate_at(&c) }.map(Into::into)
        }
        Pair::Q(m, c) => {
            let c = c.entry(0, 0).into_iter().flatten().next().unwrap_or_default();
            if is_multiple { m.scale(&c) } else { m.evaluate(&c) }.map(Into::into)
        }
    }
}

/// Whether the leading matrix has full row rank.
pub fn is_reduced(m: &AnyMatrix, shift: Option<&[i64]>) -> Result<bool> {
    Ok(moved("is_reduced", m, |m| m.leading_matrix(shift))?.rank(&Context::new())? == m.shape()[0])
}

/// Each row, or each column, as coprime integers.
pub fn primitive(m: &AnyMatrix, columns: bool) -> Result<AnyMatrix> {
    over_q("primitive", m)?.transposed_if(columns)?.primitive()?.transposed_if(columns).map(Into::into)
}
