//! Determinants, linear systems and division.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::front::any;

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

    fn takes_fractions(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        Ok(any::det(call.context, call.matrix())?.into())
    }
}

/// det(x·I − A) for a constant matrix, as a 1×1 matrix
#[derive(Args)]
pub struct Charpoly {
    /// The square matrix of degree 0
    a: PathBuf,
}

impl Compute for Charpoly {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        Ok(any::charpoly(call.context, call.matrix())?.into())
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
}

impl Compute for Solve {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.a, &self.b]
    }

    fn takes_fractions(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let (a, b) = call.pair();
        Ok(any::solve(call.context, a, b, self.right)??.into())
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

    fn takes_fractions(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        Ok(call.matrix().inverse(call.context)?.into())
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
        let (a, b) = (call.prime(0)?, call.prime(1)?);
        let (quotient, remainder) = call.context.div_rem(a, b)?;
        Ok(if self.remainder { remainder } else { quotient }.into())
    }
}
