//! Determinants, linear systems and division.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::front::operations::{self, Arguments, Operation};

use super::call::{Call, Compute, Outcome};
use crate::failure::Result;

/// The determinant, as a 1×1 matrix
#[derive(Args)]
pub struct Det {
    /// The square matrix
    a: PathBuf,
}

impl Compute for Det {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::DET, &Arguments::default())
    }
}

/// det(x·I − A) for a constant matrix, as a 1×1 matrix
#[derive(Args)]
pub struct Charpoly {
    /// The square matrix, of degree 0 unless --coefficients is given
    a: PathBuf,
    /// The row of the coefficients of det(y·I − A) from y⁰ up, for entries of any degree
    #[arg(long)]
    coefficients: bool,
}

impl Compute for Charpoly {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a]
    }

    fn operation(&self) -> Option<&'static Operation> {
        self.coefficients.then_some(&operations::CHARPOLY_COEFFICIENTS)
    }

    fn always_divides(&self) -> bool {
        self.coefficients
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(self.operation().unwrap_or(&operations::CHARPOLY), &Arguments::default())
    }
}

/// A solution of X·A = B over K(x), as numerators and a denominator
#[derive(Args)]
pub struct Solve {
    /// The matrix, of any shape and rank
    a: PathBuf,
    /// The right-hand sides
    b: PathBuf,
    /// Solve A·X = B
    #[arg(long)]
    right: bool,
    /// A polynomial X, or exit 1 if there is none
    #[arg(long)]
    polynomial: bool,
}

impl Compute for Solve {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a, &self.b]
    }

    fn operation(&self) -> Option<&'static Operation> {
        self.polynomial.then_some(&operations::POLYNOMIAL_SOLUTION)
    }

    fn always_divides(&self) -> bool {
        self.polynomial
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(
            self.operation().unwrap_or(&operations::SOLVE),
            &Arguments { right: self.right, ..Arguments::default() },
        )
    }
}

/// The inverse over K(x), as numerators and a denominator
#[derive(Args)]
pub struct Inverse {
    /// The square matrix
    a: PathBuf,
}

impl Compute for Inverse {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::INVERSE, &Arguments::default())
    }
}

/// The quotient Q of A = Q·B + R, where R·B⁻¹ is strictly proper
#[derive(Args)]
pub struct Divide {
    /// The dividend
    a: PathBuf,
    /// The regular divisor
    b: PathBuf,
    /// The remainder R instead
    #[arg(long)]
    remainder: bool,
}

impl Compute for Divide {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a, &self.b]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let mut parts = call.run(&operations::DIVIDE, &Arguments::default())?.into_matrices()?;
        Ok(parts.swap_remove(usize::from(self.remainder)).into())
    }
}
