//! Series, and the fractions and generators that they come from.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::front::any;
use polmat::front::operations::{self, Arguments};
use polmat::io::AnyDocument;

use super::call::{Call, Compute, Outcome, terms_warning};
use crate::failure::{Failure, Result};

/// The series B·A⁻¹ mod x^N, for A regular at 0
#[derive(Args)]
pub struct Expand {
    /// The square matrix
    a: PathBuf,
    /// The numerator [default: the identity]
    b: Option<PathBuf>,
    /// The number of terms
    #[arg(long, value_name = "N")]
    order: usize,
}

impl Compute for Expand {
    fn inputs(&self) -> Vec<&Path> {
        [Some(self.a.as_path()), self.b.as_deref()].into_iter().flatten().collect()
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::EXPAND, &Arguments { order: self.order, ..Arguments::default() })
    }
}

/// The left fraction D⁻¹·N of least degrees with a given series, as the matrix [N | D]
#[derive(Args)]
pub struct Reconstruct {
    /// The series
    h: PathBuf,
    /// The number of its terms
    #[arg(long, value_name = "N")]
    order: usize,
}

impl Compute for Reconstruct {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.h]
    }

    fn warning(&self, inputs: &[AnyDocument]) -> Option<String> {
        terms_warning(inputs, self.order)
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let arguments = Arguments { order: self.order, ..Arguments::default() };
        let parts = call.run(&operations::RECONSTRUCT_FRACTION, &arguments)?.into_matrices()?;
        Ok(any::augment(&parts[0], &parts[1])?.into())
    }
}

/// The minimal left generator of a sequence of matrices (block Berlekamp-Massey)
#[derive(Args)]
pub struct Generator {
    /// The matrix whose coefficient of x^k is term k
    s: PathBuf,
    /// The number of terms [default with --term-shape: all that the file has]
    #[arg(long, value_name = "N")]
    terms: Option<usize>,
}

impl Compute for Generator {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.s]
    }

    fn warning(&self, inputs: &[AnyDocument]) -> Option<String> {
        terms_warning(inputs, self.terms.filter(|_| inputs[0].terms.is_none())?)
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let order = match (self.terms, call.inputs[0].terms) {
            (Some(asked), Some(given)) if asked > given => {
                return Err(Failure::input(format!("--terms asks for {asked} terms, but the file has {given}")));
            }
            (Some(terms), _) | (None, Some(terms)) => terms,
            (None, None) => {
                return Err(Failure::input("give the number of terms with --terms, or their shape with --term-shape"));
            }
        };
        call.outcome(&operations::MINIMAL_GENERATOR, &Arguments { order, ..Arguments::default() })
    }
}
