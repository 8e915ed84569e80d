//! A matrix of any kind, with the keys of a result.

use crate::io::Document;
use crate::io::document::SourceVariable;
use crate::rational::{AnyMatrix, EchelonForm, QMatrix, Structure, either};
use crate::runtime::error::ensure_shape;
use crate::{Equation, EquationKeys, Method, Nullspace, PolyMatrix, RationalMatrix, Result};

/// A [`Document`] whose matrix may also be over Q or any finite field, or have denominators. This needs the feature `rational`.
///
/// A matrix over a prime field is read and written exactly as a [`Document`] is.
///
/// ```
/// use polmat::io::{AnyDocument, Format, ReadOptions};
///
/// let document = AnyDocument::read(b"R.<t> = QQ[]; matrix(R, [[t/3 - 1]])", &ReadOptions::new())?;
/// let mut json = Vec::new();
/// document.write_with(&mut json, &Format::Json.into())?;
/// assert_eq!(json, b"{\"modulus\":0,\"rows\":1,\"cols\":1,\"entries\":[[[\"-1\",\"1/3\"]]]}\n");
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnyDocument {
    /// The matrix.
    pub matrix: AnyMatrix,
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
    /// For a reduced row echelon form, the columns of its pivots.
    pub pivots: Option<Vec<usize>>,
    /// For the structure of a matrix, its left Kronecker indices.
    pub left_indices: Option<Vec<usize>>,
    /// For the structure of a matrix, its right Kronecker indices.
    pub right_indices: Option<Vec<usize>>,
    /// For the structure of a matrix, its orders at infinity.
    pub infinite: Option<Vec<usize>>,
    /// For a solution, the common denominator as a 1×1 matrix.
    pub denominator: Option<AnyMatrix>,
    /// For a sequence that was [read by its terms](crate::io::ReadOptions::term_shape), their number. No file keeps it.
    pub terms: Option<usize>,
    /// For a [list of terms](crate::io::ReadOptions::term_list) that has indices, the first one. No file keeps it.
    pub first: Option<i64>,
    /// For a guessed equation, what its row means.
    pub equation: Option<EquationKeys>,
    pub(crate) variable: SourceVariable,
}

impl AnyDocument {
    /// The matrix that the document stands for: its entries over its denominator, if it has one.
    ///
    /// ```
    /// use polmat::Context;
    /// use polmat::io::AnyDocument;
    /// use polmat::rational::AnyMatrix;
    ///
    /// let (context, a): (_, AnyMatrix) = (Context::new(), "modulus 97 [[x, 1], [0, x]]".parse()?);
    /// let det = AnyDocument::from(a.inverse(&context)?).to_fractions()?.det(&context)?;
    /// assert_eq!(*det.denominator(), "modulus 97 [[x^2]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn to_fractions(&self) -> Result<AnyMatrix> {
        let Some(denominator) = &self.denominator else { return Ok(self.matrix.clone()) };
        ensure_shape!(denominator.shape() == [1, 1], "the denominator must be a 1×1 matrix")?;
        let [rows, cols] = self.matrix.shape().map(|count| std::iter::repeat_n(0, count));
        AnyMatrix::fractions(
            self.matrix.clone(),
            either!("a denominator", |denominator| denominator.submatrix(rows, cols))?,
        )
    }

    /// The keys of a document, with other matrices.
    pub(super) fn with_keys(keys: Document, matrix: AnyMatrix, denominator: Option<AnyMatrix>) -> Self {
        let Document {
            rank,
            degrees,
            minimal,
            method,
            profile,
            pivots,
            left_indices,
            right_indices,
            infinite,
            terms,
            equation,
            variable,
            ..
        } = keys;
        Self {
            matrix,
            rank,
            degrees,
            minimal,
            method,
            profile,
            pivots,
            left_indices,
            right_indices,
            infinite,
            denominator,
            terms,
            first: None,
            equation,
            variable,
        }
    }

    /// A document with the keys of this one, and with the given matrix and denominator.
    pub(crate) fn keys_with(&self, matrix: PolyMatrix, denominator: Option<Vec<u64>>) -> Document {
        let Self {
            rank,
            degrees,
            minimal,
            method,
            profile,
            pivots,
            left_indices,
            right_indices,
            infinite,
            terms,
            equation,
            variable,
            ..
        } = self.clone();
        Document {
            matrix,
            rank,
            degrees,
            minimal,
            method,
            profile,
            pivots,
            left_indices,
            right_indices,
            infinite,
            denominator,
            terms,
            equation,
            variable,
        }
    }

    pub(super) fn of(mut document: Document) -> Result<Self> {
        let (matrix, coefficients) = (document.matrix.clone(), document.denominator.take());
        let denominator = coefficients.map(|poly| PolyMatrix::from_rows(matrix.field(), &[[poly]])).transpose()?;
        Ok(Self::with_keys(document, matrix.into(), denominator.map(Into::into)))
    }
}

impl From<AnyMatrix> for AnyDocument {
    fn from(matrix: AnyMatrix) -> Self {
        Self {
            matrix,
            rank: None,
            degrees: None,
            minimal: None,
            method: None,
            profile: None,
            pivots: None,
            left_indices: None,
            right_indices: None,
            infinite: None,
            denominator: None,
            terms: None,
            first: None,
            equation: None,
            variable: SourceVariable::default(),
        }
    }
}

impl From<PolyMatrix> for AnyDocument {
    fn from(matrix: PolyMatrix) -> Self {
        AnyMatrix::from(matrix).into()
    }
}

#[cfg(feature = "fields")]
impl From<crate::finite::FiniteMatrix> for AnyDocument {
    fn from(matrix: crate::finite::FiniteMatrix) -> Self {
        AnyMatrix::from(matrix).into()
    }
}

impl From<QMatrix> for AnyDocument {
    fn from(matrix: QMatrix) -> Self {
        AnyMatrix::from(matrix).into()
    }
}

impl<M: Into<AnyMatrix>> From<Nullspace<M>> for AnyDocument {
    fn from(Nullspace { basis, rank, degrees, minimal, method }: Nullspace<M>) -> Self {
        Self { rank, degrees: Some(degrees), minimal: Some(minimal), method: Some(method), ..basis.into().into() }
    }
}

impl<M: Into<AnyMatrix>> From<RationalMatrix<M>> for AnyDocument {
    fn from(RationalMatrix { numerators, denominator }: RationalMatrix<M>) -> Self {
        Self { denominator: Some(denominator.into()), ..numerators.into().into() }
    }
}

impl From<EchelonForm> for AnyDocument {
    fn from(echelon: EchelonForm) -> Self {
        Self { pivots: Some(echelon.pivots().into()), ..echelon.form().clone().into() }
    }
}

impl From<Structure> for AnyDocument {
    fn from(structure: Structure) -> Self {
        Self {
            rank: Some(structure.rank()),
            left_indices: Some(structure.left_indices().into()),
            right_indices: Some(structure.right_indices().into()),
            infinite: Some(structure.infinite().into()),
            ..structure.factors().clone().into()
        }
    }
}

impl<M: Into<AnyMatrix>> From<Equation<M>> for AnyDocument {
    fn from(Equation { row, keys }: Equation<M>) -> Self {
        Self { equation: Some(keys), ..row.into().into() }
    }
}
