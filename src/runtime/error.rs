//! The errors of every operation.

use crate::Isa;
use std::fmt;

/// The result of an operation.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation gave no result.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The modulus is not a prime.
    #[error("the modulus {0} is {kind}; it must be a prime below 2^64", kind = if *.0 < 2 { "not a prime" } else { "composite" })]
    NotPrime(u64),
    /// Two operands are over different fields, whose moduli are given.
    #[error("the operands are over different fields, GF({0}) and GF({1})")]
    FieldMismatch(u64, u64),
    /// The shapes of the operands, or the length of a list, do not fit the operation.
    #[error("{0}")]
    ShapeMismatch(String),
    /// An argument is out of range, or options contradict each other.
    #[error("{0}")]
    InvalidArgument(String),
    /// A square matrix had to be regular.
    #[error("the matrix is singular: its rank is {rank}, not {size}")]
    #[non_exhaustive]
    Singular {
        /// Its certified rank.
        rank: usize,
        /// Its number of rows.
        size: usize,
    },
    /// A matrix had to be regular at x = 0, for its inverse to be a power series.
    #[error("the matrix is singular at x = 0: its constant term has rank {rank}, not {size}")]
    #[non_exhaustive]
    SingularAtZero {
        /// The rank of its constant term.
        rank: usize,
        /// Its number of rows.
        size: usize,
    },
    /// The CPU lacks the instruction set that was asked for.
    #[error("this CPU cannot run the back end {0}")]
    UnsupportedIsa(Isa),
    /// Input is not a matrix in a known format.
    #[error(transparent)]
    Parse(#[from] ParseError),
    /// A size is past a limit, or memory ran out.
    #[error("{0}")]
    Limit(String),
    /// The flag given to [`Context::cancel_on`](crate::Context::cancel_on) was set.
    #[error("the computation was cancelled")]
    Cancelled,
    /// Reading or writing failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

/// Why input is not a matrix, and where.
#[derive(Clone, Debug)]
pub struct ParseError {
    pub(crate) position: Option<(usize, usize)>,
    pub(crate) message: String,
    /// Whether the input may be right, but needs the reader of Q and of fractions.
    pub(crate) needs_exact: bool,
}

impl ParseError {
    pub(crate) fn new(position: Option<(usize, usize)>, message: impl Into<String>) -> Self {
        Self { position, message: message.into(), needs_exact: false }
    }

    /// The line and the column, both from 1, for input that is text.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.position
    }
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some((line, column)) = self.position {
            write!(f, "line {line}, column {column}: ")?;
        }
        f.write_str(&self.message)
    }
}

impl std::error::Error for ParseError {}

/// An allocation as a [`Result`]. A `From` would put the kernels' error type in the public interface.
pub(crate) fn allocated<T>(result: Result<T, polmat_kernels::OutOfMemory>) -> Result<T> {
    result.map_err(|refusal| {
        let requested = refusal.requested;
        Error::Limit(match refusal.limit {
            Some(limit) => format!("{requested} more bytes would pass the memory limit of {limit} bytes"),
            None => format!("out of memory: {requested} bytes could not be allocated"),
        })
    })
}

/// `Ok` if the condition holds, else a [`Error::ShapeMismatch`] with the formatted message.
macro_rules! ensure_shape {
    ($condition:expr, $($message:tt)*) => {
        if $condition { Ok(()) } else { Err($crate::Error::ShapeMismatch(format!($($message)*))) }
    };
}
pub(crate) use ensure_shape;

/// Marks the refusal of something that only the exact reader takes.
#[cold]
pub(crate) fn needs_exact(error: Error) -> Error {
    if let Error::Parse(error) = error { Error::Parse(ParseError { needs_exact: true, ..error }) } else { error }
}
