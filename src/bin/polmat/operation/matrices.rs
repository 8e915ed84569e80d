//! Making, multiplying and converting matrices.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::front::operations::{self, Arguments};
use polmat::io::AnyDocument;

use super::call::{Call, Compute, Outcome};
use crate::failure::{Failure, Result};

/// The product A·B
#[derive(Args)]
pub struct Mul {
    /// The left factor
    a: PathBuf,
    /// The right factor
    b: PathBuf,
}

impl Compute for Mul {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a, &self.b]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::MUL, &Arguments::default())
    }
}

/// A random matrix over the field of --modulus or --field. Over Q, its coefficients are integers from −128 to 127
#[derive(Args)]
pub struct Random {
    /// The number of rows
    #[arg(long, value_name = "M")]
    rows: usize,
    /// The number of columns
    #[arg(long, value_name = "N")]
    cols: usize,
    /// The highest degree
    #[arg(long, value_name = "D")]
    degree: usize,
    /// Exactly this rank
    #[arg(long, value_name = "R")]
    rank: Option<usize>,
}

impl Compute for Random {
    fn inputs(&self) -> Vec<&Path> {
        vec![]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let field = call.flags.modulus.as_ref().ok_or_else(|| Failure::input("random needs --modulus or --field"))?;
        Ok(field.random(call.context, [self.rows, self.cols], self.degree, self.rank)?.into())
    }
}

/// The transpose
#[derive(Args)]
pub struct Transpose {
    /// The matrix
    m: PathBuf,
}

impl Compute for Transpose {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn keeps_denominator(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        // The keys of a basis would be wrong for its transpose, but a denominator stays one.
        let mut document = AnyDocument::from(call.matrix().transpose()?);
        document.denominator.clone_from(&call.inputs[0].denominator);
        Ok(document.into())
    }
}

/// Rewrite a matrix in the format of --format or of the output's extension
#[derive(Args)]
pub struct Convert {
    /// The matrix
    m: PathBuf,
}

impl Compute for Convert {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn keeps_denominator(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        Ok(call.inputs[0].clone().into())
    }
}
