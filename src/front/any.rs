//! The operations on a matrix of any kind. Each refuses by name what it does not take.

use std::io;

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

/// The error of an operation that is only for finite fields.
pub fn not_over_q(operation: &str) -> Error {
    Error::InvalidArgument(format!("{operation} is not offered over Q; reduce the matrix modulo a prime"))
}

/// The operand of such an operation, which may be over any finite field. Its methods that name a `Field` or give coefficients
/// are not for the fronts.
#[inline]
pub fn finite<'a>(operation: &str, m: &'a AnyMatrix) -> Result<&'a PolyMatrix> {
    match Polynomials::of(operation, m)? {
        Polynomials::Finite(m) => Ok(m),
        Polynomials::Q(_) => Err(not_over_q(operation)),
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
    QMatrix::compute([rows, cols], |_, _| polys.next().expect("the entries have been counted"))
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

/// The content of a file, in memory. Running out of that is an error.
pub fn content(document: &AnyDocument, options: &WriteOptions) -> Result<Vec<u8>> {
    struct Growing(Vec<u8>);
    impl io::Write for Growing {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            // The spare byte is for the zero that ends a string in C.
            let refusal = |_| io::Error::other(Error::Limit("out of memory for the content of a file".into()));
            self.0.try_reserve(bytes.len() + 1).map_err(refusal)?;
            self.0.write(bytes)
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    let mut content = Growing(Vec::new());
    document.write_with(&mut content, options).map(|()| content.0)
}

/// A matrix with the same degrees and the same monic entries, for what depends on nothing else.
pub fn degrees(operation: &str, m: &AnyMatrix) -> Result<PolyMatrix> {
    match Polynomials::of(operation, m)? {
        Polynomials::Finite(m) => Ok(m.clone()),
        Polynomials::Q(m) => m.leading_pattern(),
    }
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
        AnyMatrix::Q(m) => [m.size(), m.entries().iter().map(|entry| entry.len() * (3 + entry.longest_words())).sum()],
        AnyMatrix::Fractions(m) => [0, 1].map(|index| size(m.numerators())[index] + size(m.denominators())[index]),
    }
}

/// What `operation` makes of a matrix, if that only moves and drops coefficients.
pub fn moved(
    name: &str,
    m: &AnyMatrix,
    operation: impl FnOnce(&PolyMatrix) -> Result<PolyMatrix>,
) -> Result<AnyMatrix> {
    match Polynomials::of(name, m)? {
        Polynomials::Finite(m) => operation(m).map(Into::into),
        Polynomials::Q(m) => m.with_coefficients_moved(operation).map(Into::into),
    }
}

/// Applies an operation to the numerators and, if there are any, to the denominators.
fn on_both_parts(m: &AnyMatrix, operation: &dyn Fn(&AnyMatrix) -> Result<AnyMatrix>) -> Result<AnyMatrix> {
    let AnyMatrix::Fractions(m) = m else { return operation(m) };
    AnyMatrix::fractions(operation(m.numerators())?, operation(m.denominators())?)
}

/// The transpose.
pub fn transpose(m: &AnyMatrix) -> Result<AnyMatrix> {
    on_both_parts(m, &|m| either!("transpose", |m| m.transpose()))
}

/// Some rows and columns.
pub fn submatrix(m: &AnyMatrix, rows: &[usize], cols: &[usize]) -> Result<AnyMatrix> {
    on_both_parts(m, &|m| either!("a submatrix", |m| m.submatrix(rows.iter().copied(), cols.iter().copied())))
}

/// a above b.
pub fn stack(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    either!("stack", |a, b| a.stack(b))
}

/// a to the left of b.
pub fn augment(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    either!("augment", |a, b| a.augment(b))
}

/// a + b.
pub fn add(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    either!("a sum", |a, b| a.add(b))
}

/// a − b.
pub fn sub(a: &AnyMatrix, b: &AnyMatrix) -> Result<AnyMatrix> {
    either!("a difference", |a, b| a.sub(b))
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
