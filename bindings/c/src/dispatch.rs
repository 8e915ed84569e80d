//! The way from a C function to the table of operations.

use polmat::front::operations::{Arguments, Operation, Output};
use polmat::io::AnyDocument;
use polmat::rational::AnyMatrix;

use crate::context::{Context, run};
use crate::matrix::{Matrix, get, give_all};
use crate::output::Out;
use crate::status::{Result, Status};

/// A call of an operation by a C function.
#[derive(Clone, Copy)]
pub struct Call<'a> {
    operation: &'a Operation,
    /// The name of the C function, for messages.
    function: &'a str,
    context: Option<&'a Context>,
}

pub fn call<'a>(operation: &'a Operation, function: &'a str, context: Option<&'a Context>) -> Call<'a> {
    Call { operation, function, context }
}

impl Call<'_> {
    /// Runs the operation on matrices, none of which may be NULL.
    #[inline(always)]
    pub fn run<const K: usize>(self, operands: [Option<&Matrix>; K], arguments: &Arguments) -> Result<Output> {
        let mut matrices = [get(operands[0])?; K];
        for (matrix, operand) in matrices.iter_mut().zip(operands) {
            *matrix = get(operand)?;
        }
        run(self.context, |context| self.operation.run(self.function, context, &matrices, arguments))
    }

    /// Runs an operation that gives `N` matrices. A negative answer is a failure.
    pub fn matrices<const K: usize, const N: usize>(
        self,
        operands: [Option<&Matrix>; K],
        arguments: &Arguments,
    ) -> Result<[AnyMatrix; N]> {
        let found = self.run(operands, arguments)?.into_matrices()?;
        Ok(found.try_into().expect("the operation gives that many matrices"))
    }

    /// Runs an operation that gives one matrix.
    #[inline(always)]
    pub fn matrix<const K: usize>(self, operands: [Option<&Matrix>; K], arguments: &Arguments) -> Result<AnyMatrix> {
        match self.run(operands, arguments)? {
            Output::Matrix(matrix) => Ok(matrix),
            output => Ok(output.into_matrices()?.swap_remove(0)),
        }
    }

    /// Runs an operation that gives a matrix with keys.
    #[inline(always)]
    pub fn document<const K: usize>(
        self,
        operands: [Option<&Matrix>; K],
        arguments: &Arguments,
    ) -> Result<Box<AnyDocument>> {
        match self.run(operands, arguments)? {
            Output::Document(document) => Ok(document),
            Output::No(no) => Err(no.into()),
            _ => unreachable!("the result has keys"),
        }
    }

    /// Runs a check, which fails unless the basis passes it.
    pub fn verify<const K: usize>(self, operands: [Option<&Matrix>; K], arguments: &Arguments) -> Result<()> {
        self.matrices(operands, arguments).map(|[]| ())
    }

    /// The body of a function that takes only matrices, and gives matrices.
    pub fn give<const K: usize, const N: usize>(
        self,
        outs: [Out<*mut Matrix>; N],
        operands: [Option<&Matrix>; K],
    ) -> Status {
        give_all(outs, || self.matrices(operands, &Arguments::default()))
    }
}
