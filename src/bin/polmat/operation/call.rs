//! What an operation is given, and what it gives.

use std::path::Path;

use polmat::io::AnyDocument;
use polmat::rational::AnyMatrix;
use polmat::{Context, PolyMatrix, Verdict, front};

use crate::failure::Result;
use crate::flags::Flags;

pub trait Compute {
    /// The files that it reads.
    fn inputs(&self) -> Vec<&Path>;
    /// The files that it writes beside its result.
    fn side_outputs(&self) -> Vec<&Path> {
        Vec::new()
    }
    /// Whether the entries of its operands may have denominators.
    fn takes_fractions(&self) -> bool {
        false
    }
    /// Whether its result has the denominator of its operand.
    fn keeps_denominator(&self) -> bool {
        false
    }
    /// A warning for operands that probably do not mean what their user thinks.
    fn warning(&self, _inputs: &[AnyDocument]) -> Option<String> {
        None
    }
    fn compute(&self, call: Call) -> Result<Outcome>;
}

/// The warning for a first operand that should hold this many terms of a sequence or a series.
pub fn terms_warning(inputs: &[AnyDocument], terms: usize) -> Option<String> {
    front::any::terms_warning(&inputs[0].matrix, terms, "[[1 + x + 2*x^2]] or [[[1, 1, 2]]]")
}

#[derive(Clone, Copy)]
pub struct Call<'a> {
    /// That of the subcommand.
    pub name: &'a str,
    pub context: &'a Context,
    /// Those of [`Compute::inputs`].
    pub inputs: &'a [AnyDocument],
    pub flags: &'a Flags,
}

impl<'a> Call<'a> {
    /// The first operand.
    pub fn matrix(self) -> &'a AnyMatrix {
        &self.inputs[0].matrix
    }

    /// The first two.
    pub fn pair(self) -> (&'a AnyMatrix, &'a AnyMatrix) {
        (self.matrix(), &self.inputs[1].matrix)
    }

    /// An operand of an operation that is only for prime fields.
    pub fn prime(self, index: usize) -> Result<&'a PolyMatrix> {
        Ok(front::any::prime(self.name, &self.inputs[index].matrix)?)
    }
}

pub enum Outcome {
    Matrix(AnyDocument),
    /// A result, and a matrix for each of [`Compute::side_outputs`].
    Several(AnyDocument, Vec<AnyDocument>),
    Rank(usize),
    Indices(Vec<usize>),
    Verdict(Verdict),
}

impl<T: Into<AnyDocument>> From<T> for Outcome {
    fn from(result: T) -> Self {
        Self::Matrix(result.into())
    }
}
