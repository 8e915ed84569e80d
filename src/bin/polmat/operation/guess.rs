//! Equations from the terms of a sequence.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::front::operations::{self, Arguments};
use polmat::{EquationKind, front};

use super::call::{Call, Compute, Outcome};
use crate::failure::{Failure, Result};

/// A recurrence, a differential equation or an algebraic equation, from the first terms of a sequence
#[derive(Args)]
pub struct Guess {
    /// A list of numbers, lines `n a(n)` as in a b-file of the OEIS, or a 1×1 matrix; over Q unless a field is named
    #[arg(value_name = "TERMS")]
    file: PathBuf,
    /// recurrence, differential or algebraic [default: each in turn, until one has an equation]
    #[arg(long)]
    kind: Option<EquationKind>,
    /// The number of terms to use, which a 1×1 matrix needs [default: all]
    #[arg(long, value_name = "N")]
    terms: Option<usize>,
    /// The index of the first term [default: that in the file, or 0]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    first: Option<i64>,
    /// The order at which the search starts
    #[arg(long, value_name = "R", default_value_t = 0)]
    min_order: usize,
    /// The order at which it ends [default: any for a recurrence; else 64, or √N if that is more]
    #[arg(long, value_name = "R")]
    max_order: Option<usize>,
    /// The greatest degree of a coefficient
    #[arg(long, value_name = "D")]
    max_degree: Option<usize>,
    /// How many more conditions than unknowns an equation must satisfy [default: 4, or up to 30 over a small field]
    #[arg(long, value_name = "K")]
    spare: Option<usize>,
}

impl Guess {
    /// The number of terms to use, from the number that the file shows.
    fn count_of_terms(&self, given: Option<usize>) -> Result<usize> {
        match (self.terms, given) {
            (Some(asked), Some(given)) if asked > given => {
                Err(Failure::input(format!("--terms asks for {asked} terms, but there are only {given}")))
            }
            (Some(count), _) | (None, Some(count)) => Ok(count),
            (None, None) => Err(Failure::input(
                "a 1×1 matrix does not show how many of its coefficients are terms; give that number with --terms",
            )),
        }
    }
}

impl Compute for Guess {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.file]
    }

    fn reads_terms(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let list = &call.inputs[0];
        let first = self.first.or(list.first).unwrap_or(0);
        let guess = front::guess_options(self.kind, first, self.min_order, self.max_order, self.max_degree, self.spare);
        let order = self.count_of_terms(list.terms)?;
        call.outcome(&operations::GUESS, &Arguments { order, guess: Some(&guess), ..Arguments::default() })
    }
}
