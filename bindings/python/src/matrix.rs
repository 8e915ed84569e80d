//! Matrices, their copies and their files.

use std::borrow::Cow;
use std::path::PathBuf;

use polmat::finite::FiniteMatrix;
use polmat::front::{self, any};
use polmat::io::{AnyDocument, Format, ReadOptions, WriteOptions};
use polmat::rational::AnyMatrix;
use polmat::{Error, Field, PolyMatrix};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};

use crate::field::{Base, Definition, definition};
use crate::numbers::{self, Words, bytes};
use crate::run::{exception, run};

#[pyclass(frozen, eq, module = "polmat._core")]
#[derive(Clone, PartialEq)]
pub struct Matrix(pub AnyMatrix);

/// An equation's kind, its order, degree and spare conditions, its first index, and the indices that it skips.
type OfEquation = (String, [usize; 3], i64, Vec<i64>);

/// A result's rank, degrees, minimality, method, keys of an equation, and denominator.
pub type Keys = (Option<usize>, Option<Vec<usize>>, Option<bool>, Option<String>, Option<OfEquation>, Option<Matrix>);

pub fn split(document: impl Into<AnyDocument>) -> (Matrix, Keys) {
    let AnyDocument { matrix, rank, degrees, minimal, method, equation, denominator, .. } = document.into();
    let equation =
        equation.map(|keys| (keys.kind.to_string(), [keys.order, keys.degree, keys.spare], keys.first, keys.skipped));
    (
        Matrix(matrix),
        (rank, degrees, minimal, method.map(|method| method.to_string()), equation, denominator.map(Matrix)),
    )
}

/// What a file holds, and the variable of its text.
type Content = (Matrix, Keys, Option<String>);

fn content(document: AnyDocument) -> Content {
    let variable = any::variable(&document).map(Into::into);
    let (matrix, keys) = split(document);
    (matrix, keys, variable)
}

/// A sequence as a 1×1 matrix, the number of its terms, and the index of the first.
type Terms = (Matrix, Option<usize>, Option<i64>);

fn terms(document: AnyDocument) -> Terms {
    (Matrix(document.matrix), document.terms, document.first)
}

/// Native words, which are copied only if they are misaligned.
fn words(bytes: &[u8]) -> Cow<'_, [u64]> {
    bytemuck::try_cast_slice(bytes).map_or_else(|_| bytemuck::pod_collect_to_vec(bytes).into(), Cow::Borrowed)
}

/// The field, the format, the variable, whether decimals are exact, and the shape of the terms of a sequence.
type Reading = (Option<Base>, Option<String>, Option<String>, bool, Option<[usize; 2]>);

fn read_options((base, format, variable, exact_decimals, term_shape): Reading) -> polmat::Result<ReadOptions> {
    let options = any::read_options(format.map(|name| name.parse()).transpose()?, variable.as_deref());
    let options = options.exact_decimals(exact_decimals).fractions(true);
    let options = term_shape.into_iter().fold(options, |options, [rows, cols]| options.term_shape(rows, cols));
    Ok(base.map(Base::field).transpose()?.iter().fold(options, |options, field| field.given_to(options)))
}

/// The variable that is asked for, the one that the matrix remembers, and the generator.
type Names = (Option<String>, Option<String>, Option<String>);

fn write_options(format: Format, (asked, remembered, generator): Names) -> WriteOptions {
    let variable = asked.or(remembered.filter(|name| front::write_options(format, Some(name)).check().is_ok()));
    generator.into_iter().fold(front::write_options(format, variable.as_deref()), WriteOptions::generator)
}

fn made<M: Into<AnyMatrix> + Send>(py: Python, make: impl FnOnce() -> polmat::Result<M> + Send) -> PyResult<Matrix> {
    run(py, make).map(Matrix::of)
}

impl Matrix {
    pub fn of(matrix: impl Into<AnyMatrix>) -> Self {
        Self(matrix.into())
    }

    /// The operand of an operation that is only for primes below 2^64.
    pub fn prime(&self, operation: &str) -> polmat::Result<&PolyMatrix> {
        any::prime(operation, &self.0)
    }

    /// What a test of its degrees gives.
    fn by_degrees<T>(&self, name: &str, test: impl FnOnce(PolyMatrix) -> polmat::Result<T>) -> PyResult<T> {
        any::degrees(name, &self.0).and_then(test).map_err(exception)
    }

    pub fn document(
        &self,
        (rank, degrees, minimal, method, equation, denominator): Keys,
    ) -> polmat::Result<AnyDocument> {
        let mut document = AnyDocument::from(self.0.clone());
        (document.rank, document.degrees, document.minimal) = (rank, degrees, minimal);
        document.denominator = denominator.map(|poly| poly.0);
        document.method = method.map(|name| name.parse()).transpose()?;
        if let Some((kind, sizes, first, skipped)) = equation {
            document.equation = Some(front::equation_keys(kind.parse()?, sizes, first, skipped));
        }
        Ok(document)
    }
}

#[pymethods]
impl Matrix {
    #[staticmethod]
    fn from_array(py: Python, base: Base, rows: usize, cols: usize, length: usize, data: &[u8]) -> PyResult<Self> {
        made(py, || FiniteMatrix::from_array(&base.finite()?, rows, cols, length, &words(data)))
    }

    /// A matrix over any finite field, from the numbers of each entry.
    #[staticmethod]
    fn from_numbers(py: Python, base: Base, rows: usize, cols: usize, entries: Vec<Vec<Words>>) -> PyResult<Self> {
        made(py, || {
            if Some(entries.len()) != rows.checked_mul(cols) {
                return Err(Error::ShapeMismatch("the entries do not fit the shape".into()));
            }
            let numbers = |entry: Vec<Words>| entry.iter().map(Words::natural).collect::<polmat::Result<Vec<_>>>();
            let mut entries = entries.into_iter().map(numbers).collect::<polmat::Result<Vec<_>>>()?.into_iter();
            FiniteMatrix::from_fn(&base.finite()?, rows, cols, |_, _| entries.next().unwrap_or_default())
        })
    }

    #[staticmethod]
    fn from_entries(
        py: Python,
        modulus: u64,
        rows: usize,
        cols: usize,
        lengths: Vec<usize>,
        data: &[u8],
    ) -> PyResult<Self> {
        made(py, || {
            let (field, words) = (Field::new(modulus)?, words(data));
            let mut rest = &words[..];
            let entries: Option<Vec<&[u64]>> = lengths.iter().map(|&len| rest.split_off(..len)).collect();
            match entries.filter(|entries| Some(entries.len()) == rows.checked_mul(cols)) {
                Some(entries) if entries.is_empty() => PolyMatrix::zero(field, rows, cols),
                Some(entries) => PolyMatrix::from_rows(field, &entries.chunks(cols).collect::<Vec<_>>()),
                None => Err(Error::ShapeMismatch("the lengths do not fit the shape and the coefficients".into())),
            }
        })
    }

    /// A matrix over Q, whose entries are some numerators and their denominator.
    #[staticmethod]
    fn from_integers(py: Python, rows: usize, cols: usize, entries: Vec<(Vec<Words>, Words)>) -> PyResult<Self> {
        let entries = entries.iter().map(|(above, below)| (above.iter().map(Words::get), below.get()));
        made(py, || any::from_integers([rows, cols], entries))
    }

    #[staticmethod]
    fn from_fractions(py: Python, numerators: Self, denominators: Self) -> PyResult<Self> {
        made(py, || AnyMatrix::fractions(numerators.0, denominators.0))
    }

    /// The matrix over the denominator among these keys, if there is one.
    fn to_fractions(&self, py: Python, keys: Keys) -> PyResult<Self> {
        made(py, || self.document(keys)?.to_fractions())
    }

    #[staticmethod]
    fn zero(py: Python, base: Base, rows: usize, cols: usize) -> PyResult<Self> {
        made(py, || base.field()?.zero(rows, cols))
    }

    #[staticmethod]
    fn identity(py: Python, base: Base, size: usize) -> PyResult<Self> {
        made(py, || base.field()?.identity(size))
    }

    #[staticmethod]
    fn read(py: Python, data: &[u8], options: Reading) -> PyResult<Content> {
        run(py, || AnyDocument::read(data, &read_options(options)?)).map(content)
    }

    #[staticmethod]
    fn load(py: Python, path: PathBuf, options: Reading) -> PyResult<Content> {
        run(py, || AnyDocument::load(path, &read_options(options)?)).map(content)
    }

    #[staticmethod]
    fn read_terms(py: Python, data: &[u8], options: Reading) -> PyResult<Terms> {
        run(py, || AnyDocument::read(data, &read_options(options)?.term_list(true))).map(terms)
    }

    /// Its coefficients if it has one entry, or else its entries, as terms.
    fn as_terms(&self, py: Python) -> PyResult<Terms> {
        run(py, || any::sequence(self.0.clone())).map(terms)
    }

    fn write<'py>(&self, py: Python<'py>, keys: Keys, format: &str, names: Names) -> PyResult<Bound<'py, PyBytes>> {
        let content = run(py, || any::content(&self.document(keys)?, &write_options(format.parse()?, names)))?;
        bytes(py, &content)
    }

    fn save(&self, py: Python, keys: Keys, path: PathBuf, format: Option<&str>, names: Names) -> PyResult<()> {
        run(py, || {
            let format = front::output_format(format.map(str::parse).transpose()?, Some(&path));
            self.document(keys)?.save_with(&path, &write_options(format, names))
        })
    }

    fn to_array<'py>(&self, py: Python<'py>, length: usize) -> PyResult<Bound<'py, PyByteArray>> {
        let m = any::finite_matrix("an array", &self.0).map_err(exception)?;
        let size = [m.rows(), m.cols(), length, m.field().words()]
            .into_iter()
            .try_fold(8usize, usize::checked_mul)
            .filter(|&size| size <= isize::MAX as usize);
        PyByteArray::new_with(
            py,
            size.ok_or_else(|| exception(Error::Limit("the array is too large".into())))?,
            |bytes| match bytemuck::try_cast_slice_mut(bytes) {
                Ok(words) => run(py, || m.to_array(length, words)),
                // Only an empty array is not aligned for words.
                Err(_) => m.to_array(length, &mut []).map_err(exception),
            },
        )
    }

    /// It is 0 for Q, and 1 for an extension field or a long prime.
    fn modulus(&self) -> u64 {
        self.0.modulus()
    }

    fn definition<'py>(&self, py: Python<'py>) -> PyResult<Definition<'py>> {
        definition(py, self.0.finite_field().as_ref())
    }

    fn shape(&self) -> (usize, usize) {
        self.0.shape().into()
    }

    fn degree(&self) -> Option<usize> {
        any::degree(&self.0)
    }

    /// A warning if it should hold this many terms as its coefficients, but seems to hold them as its entries.
    fn terms_warning(&self, terms: usize) -> Option<String> {
        any::terms_warning(&self.0, terms, "PolyMatrix([[[1, 1, 2]]], p)")
    }

    /// The words that its coefficients take.
    fn words(&self) -> usize {
        any::size(&self.0)[1]
    }

    /// The numerators and the denominators, if there are any.
    fn fractions(&self) -> Option<(Self, Self)> {
        let AnyMatrix::Fractions(m) = &self.0 else { return None };
        Some((Self(m.numerators().clone()), Self(m.denominators().clone())))
    }

    fn in_lowest_terms(&self, py: Python) -> PyResult<Self> {
        made(py, || self.0.in_lowest_terms(&polmat::Context::new()))
    }

    /// The numerators and the denominators in lowest terms, also of polynomials.
    fn fraction_parts(&self, py: Python) -> PyResult<[Self; 2]> {
        run(py, || any::fraction_parts(&polmat::Context::new(), &self.0)).map(|parts| parts.map(Self))
    }

    fn entry<'py>(&self, py: Python<'py>, row: usize, col: usize) -> PyResult<Bound<'py, PyAny>> {
        match &self.0 {
            AnyMatrix::Prime(m) => m.entry(row, col).unwrap_or_default().into_pyobject(py),
            AnyMatrix::Finite(m) => {
                let entry = m.entry(row, col).unwrap_or_default();
                entry.iter().map(|c| numbers::natural(py, c)).collect::<PyResult<Vec<_>>>()?.into_pyobject(py)
            }
            m => {
                let entry = run(py, || any::coefficients(any::over_q("a list of coefficients", m)?, row, col))?;
                entry.iter().map(|c| numbers::object(py, c)).collect::<PyResult<Vec<_>>>()?.into_pyobject(py)
            }
        }
    }

    fn row_degrees(&self, shift: Vec<i64>) -> PyResult<Vec<Option<i128>>> {
        self.by_degrees("row_degrees", |m| m.shifted_row_degrees(&shift))
    }

    /// The value at the constant term of a 1×1 matrix.
    fn evaluate(&self, py: Python, point: &Self) -> PyResult<Self> {
        made(py, || any::at_constant(&self.0, &point.0, false))
    }

    fn primitive(&self, py: Python) -> PyResult<Self> {
        made(py, || any::primitive(&self.0, false))
    }

    fn reduce(&self, py: Python, modulus: u64) -> PyResult<Self> {
        made(py, || any::over_q("a reduction", &self.0)?.reduce(Field::new(modulus)?))
    }

    fn transpose(&self, py: Python) -> PyResult<Self> {
        made(py, || self.0.transpose())
    }

    fn stack(&self, py: Python, other: &Self) -> PyResult<Self> {
        made(py, || any::stack(&self.0, &other.0))
    }

    fn augment(&self, py: Python, other: &Self) -> PyResult<Self> {
        made(py, || any::augment(&self.0, &other.0))
    }

    fn submatrix(&self, py: Python, rows: Vec<usize>, cols: Vec<usize>) -> PyResult<Self> {
        made(py, || any::submatrix(&self.0, &rows, &cols))
    }

    fn truncate(&self, py: Python, order: usize) -> PyResult<Self> {
        made(py, || any::moved("truncate", &self.0, |m| m.truncate(order)))
    }

    /// Row i times x^powers[i], without the negative powers.
    fn shift(&self, py: Python, powers: Vec<i64>) -> PyResult<Self> {
        made(py, || any::moved("shift", &self.0, |m| front::shift_rows(m, &powers)))
    }

    /// Row i reversed at degrees[i], or each entry at its own degree.
    fn reverse(&self, py: Python, degrees: Option<Vec<usize>>) -> PyResult<Self> {
        made(py, || any::moved("reverse", &self.0, |m| front::reverse_rows(m, degrees.as_deref())))
    }

    /// The pivot column of each row that is not zero.
    fn pivots(&self, shift: Option<Vec<i64>>) -> PyResult<Vec<Option<usize>>> {
        self.by_degrees("leading_positions", |m| front::pivot_columns(&m, shift.as_deref()))
    }

    fn leading_matrix(&self, py: Python, shift: Option<Vec<i64>>) -> PyResult<Self> {
        made(py, || any::moved("leading_matrix", &self.0, |m| m.leading_matrix(shift.as_deref())))
    }

    fn is_reduced(&self, py: Python, shift: Option<Vec<i64>>) -> PyResult<bool> {
        run(py, || any::is_reduced(&self.0, shift.as_deref()))
    }

    fn is_weak_popov(&self, shift: Option<Vec<i64>>) -> PyResult<bool> {
        self.by_degrees("is_weak_popov", |m| m.is_weak_popov(shift.as_deref()))
    }

    fn is_popov(&self, shift: Option<Vec<i64>>) -> PyResult<bool> {
        self.by_degrees("is_popov", |m| m.is_popov(shift.as_deref()))
    }

    fn is_hermite(&self) -> PyResult<bool> {
        self.by_degrees("is_hermite", |m| Ok(m.is_hermite()))
    }
}
