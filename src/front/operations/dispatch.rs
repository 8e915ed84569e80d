//! What an operation is, and how it is run on matrices of any kind.

use crate::finite::Number;
use crate::front::{self, No};
use crate::io::AnyDocument;
use crate::rational::{AnyMatrix, Pair, QMatrix};
use crate::{BasisOptions, Context, Error, GuessOptions, Method, NullspaceOptions, PolyMatrix, Result, Verdict};

/// The most matrices that an operation takes.
const MAX_OPERANDS: usize = 3;

/// A row of the table of operations.
pub struct Operation {
    /// Its unique name, by which Python asks for it.
    pub name: &'static str,
    /// The subcommand that offers it, if there is one.
    pub command: Option<&'static str>,
    /// Whether a checkpoint serves it.
    pub resumes: Resumes,
    pub(super) code: Code,
}

/// The fields over which an operation resumes from a checkpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Resumes {
    /// None.
    Never,
    /// Only Q, where the finished primes are saved.
    OverQ,
    /// All.
    Always,
}

type Function<M> = fn(&Context, &[&M], &Arguments) -> Result<Output>;

/// The code of an operation for each kind of matrix that it takes.
pub(super) enum Code {
    /// Polynomials over a finite field, and over Q.
    Polynomials(Function<PolyMatrix>, Function<QMatrix>),
    /// Rational functions over either, too.
    Fractions(Function<AnyMatrix>),
}

/// All that an operation may take beside matrices. Each reads only its own arguments.
#[derive(Default)]
pub struct Arguments<'a> {
    /// The shift of a basis or a form, whether a basis is to be the Popov one, and its greatest degree.
    pub basis: BasisOptions,
    /// The method of a nullspace.
    pub method: Method,
    /// Whether the vectors or the unknowns are columns.
    pub right: bool,
    /// Whether a weak Popov form is enough.
    pub weak: bool,
    /// The number of terms of a series or a sequence.
    pub order: usize,
    /// The orders of approximants: one, or one for each column.
    pub orders: &'a [usize],
    /// The points of interpolants, or the one of a Taylor shift, as the numbers of elements. A second operand has more points as its
    /// entries.
    pub points: &'a [Number],
    /// The first coefficient of a product that is wanted.
    pub start: usize,
    /// The coefficient after the last one, unless all are wanted.
    pub end: Option<usize>,
    /// The document of a basis that is verified, whose keys are checked too.
    pub claims: Option<&'a AnyDocument>,
    /// The options of a guess, unless they are the default ones.
    pub guess: Option<&'a GuessOptions>,
}

impl Arguments<'_> {
    pub(super) fn nullspace_options(&self) -> NullspaceOptions {
        front::nullspace_options(self.basis.clone(), self.right, self.method)
    }
}

/// What an operation gives.
pub enum Output {
    /// One matrix.
    Matrix(AnyMatrix),
    /// Several matrices, in the order that the row of the operation states.
    Matrices(Vec<AnyMatrix>),
    /// A matrix with keys, such as a rank or a denominator.
    Document(Box<AnyDocument>),
    /// A rank.
    Rank(usize),
    /// Indices of rows or of columns.
    Indices(Vec<usize>),
    /// Whether a basis has passed its checks.
    Verdict(Verdict),
    /// What was asked for does not exist.
    No(No),
}

impl Operation {
    /// Whether the entries of its operands may have denominators.
    pub fn takes_denominators(&self) -> bool {
        matches!(self.code, Code::Fractions(_))
    }

    /// Whether a checkpoint serves it over the field of this modulus, which is 0 for Q.
    pub fn can_resume(&self, modulus: u64) -> bool {
        self.resumes == Resumes::Always || (self.resumes == Resumes::OverQ && modulus == 0)
    }

    /// Runs it. A refusal of its operands calls it by `label`, which is the name that the user has typed.
    pub fn run(
        &self,
        label: &str,
        context: &Context,
        operands: &[&AnyMatrix],
        arguments: &Arguments,
    ) -> Result<Output> {
        let (count @ 1..=MAX_OPERANDS, [first, ..]) = (operands.len(), operands) else {
            return Err(Error::InvalidArgument(format!("{label} cannot take {} matrices", operands.len())));
        };
        match self.code {
            Code::Polynomials(over_finite, over_q) => {
                let pair = |k: usize| Pair::of(label, first, operands[k.min(count - 1)]);
                match (pair(1)?, pair(2)?) {
                    (Pair::Finite(a, b), Pair::Finite(_, c)) => over_finite(context, &[a, b, c][..count], arguments),
                    (Pair::Q(a, b), Pair::Q(_, c)) => over_q(context, &[a, b, c][..count], arguments),
                    _ => unreachable!("both pairs have the first operand"),
                }
            }
            Code::Fractions(run) => run(context, operands, arguments),
        }
    }
}

impl Output {
    /// The matrices in it, followed by a common denominator if it has one, or why there are none.
    pub fn into_matrices(self) -> Result<Vec<AnyMatrix>, No> {
        match self {
            Self::Matrix(matrix) => Ok(vec![matrix]),
            Self::Matrices(matrices) => Ok(matrices),
            Self::Document(document) => Ok([document.matrix].into_iter().chain(document.denominator).collect()),
            Self::Rank(_) | Self::Indices(_) | Self::Verdict(Ok(())) => Ok(Vec::new()),
            Self::Verdict(Err(defect)) => Err(defect.into()),
            Self::No(no) => Err(no),
        }
    }
}
