//! What an operation is given, and what it gives.

use std::path::Path;

use polmat::front::operations::{Arguments, Operation, Output};
use polmat::io::AnyDocument;
use polmat::rational::AnyMatrix;
use polmat::{Context, Verdict, front};

use crate::failure::Result;
use crate::flags::Flags;

pub trait Compute {
    /// The files that it reads.
    fn inputs(&self) -> Vec<&Path>;
    /// The files that it writes beside its result.
    fn side_outputs(&self) -> Vec<&Path> {
        Vec::new()
    }
    /// Its row in the table of operations, if that is not the first one of its subcommand.
    fn operation(&self) -> Option<&'static Operation> {
        None
    }
    /// Whether it takes an operand with a denominator for its fractions, as no release has taken only the numerators.
    fn always_divides(&self) -> bool {
        false
    }
    /// Whether its operand is the list of the terms of one sequence.
    fn reads_terms(&self) -> bool {
        false
    }
    /// Advice for a user who is waiting for the result.
    fn hint(&self, _inputs: &[AnyDocument]) -> Option<String> {
        None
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
    /// The name of the subcommand.
    pub name: &'a str,
    pub context: &'a Context,
    /// The documents that were read from [`Compute::inputs`].
    pub inputs: &'a [AnyDocument],
    pub flags: &'a Flags,
}

impl<'a> Call<'a> {
    /// The first operand.
    pub fn matrix(self) -> &'a AnyMatrix {
        &self.inputs[0].matrix
    }

    /// Runs an operation of the table on all inputs.
    pub fn run(self, operation: &Operation, arguments: &Arguments) -> Result<Output> {
        let run = |operands: &[&AnyMatrix]| Ok(operation.run(self.name, self.context, operands, arguments)?);
        // An allocation would show in the time of a tiny operation.
        match self.inputs {
            [a] => run(&[&a.matrix]),
            [a, b] => run(&[&a.matrix, &b.matrix]),
            inputs => run(&inputs.iter().map(|input| &input.matrix).collect::<Vec<_>>()),
        }
    }

    /// Runs an operation of the table on all inputs, for a result that is written as it is.
    pub fn outcome(self, operation: &Operation, arguments: &Arguments) -> Result<Outcome> {
        Ok(match self.run(operation, arguments)? {
            Output::Rank(rank) => Outcome::Rank(rank),
            Output::Indices(indices) => Outcome::Indices(indices),
            Output::Verdict(verdict) => Outcome::Verdict(verdict),
            Output::Matrix(matrix) => Outcome::Matrix(matrix),
            output => document(output)?.into(),
        })
    }
}

/// The first matrix of an output, with its keys.
pub fn document(output: Output) -> Result<AnyDocument> {
    match output {
        Output::Document(document) => Ok(*document),
        output => Ok(output.into_matrices()?.swap_remove(0).into()),
    }
}

pub enum Outcome {
    /// A result without keys. Making its document would show in the time of a tiny operation.
    Matrix(AnyMatrix),
    /// A result, and a matrix for each of [`Compute::side_outputs`].
    Documents(Box<AnyDocument>, Vec<AnyDocument>),
    Rank(usize),
    Indices(Vec<usize>),
    Verdict(Verdict),
}

impl<T: Into<AnyDocument>> From<T> for Outcome {
    fn from(result: T) -> Self {
        Self::Documents(Box::new(result.into()), Vec::new())
    }
}
