//! Normal forms, row bases and rank profiles.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::front;
use polmat::front::operations::{self, Arguments};

use super::arguments::{Primitive, Shift};
use super::call::{Call, Compute, Outcome, document};
use crate::failure::Result;

#[derive(Args)]
struct Transformation {
    /// Instead of the result, a unimodular U such that U·M is the result above zero rows
    #[arg(long)]
    transformation: bool,
}

impl Transformation {
    /// The basis of a call, or the transformation to it if that is asked for.
    fn result(&self, call: Call, basis: Outcome) -> Result<Outcome> {
        let basis = match basis {
            Outcome::Matrix(basis) if self.transformation => basis.into(),
            Outcome::Documents(basis, _) if self.transformation => *basis,
            basis => return Ok(basis),
        };
        let inputs = &[call.inputs[0].clone(), basis];
        Call { inputs, ..call }.outcome(&operations::TRANSFORMATION, &Arguments::default())
    }
}

/// The Popov form of the rows, without zero rows
#[derive(Args)]
pub struct Popov {
    /// The matrix
    m: PathBuf,
    #[command(flatten)]
    shift: Shift,
    /// An ordered weak Popov form, which is cheaper
    #[arg(long)]
    weak: bool,
    #[command(flatten)]
    transformation: Transformation,
    #[command(flatten)]
    primitive: Primitive,
}

impl Compute for Popov {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let basis = front::basis_options(self.shift.get()?, false);
        let arguments = Arguments { basis, weak: self.weak, ..Arguments::default() };
        let form = self.primitive.basis(call, false, || document(call.run(&operations::POPOV, &arguments)?))?;
        self.transformation.result(call, form)
    }
}

/// The Hermite form of the rows, without zero rows
#[derive(Args)]
pub struct Hermite {
    /// The matrix
    m: PathBuf,
    #[command(flatten)]
    transformation: Transformation,
    #[command(flatten)]
    primitive: Primitive,
}

impl Compute for Hermite {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let form = || document(call.run(&operations::HERMITE, &Arguments::default())?);
        self.transformation.result(call, self.primitive.basis(call, false, form)?)
    }
}

/// The reduced row echelon form over K(x), without zero rows
#[derive(Args)]
pub struct Rref {
    /// The matrix
    m: PathBuf,
}

impl Compute for Rref {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn always_divides(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::RREF, &Arguments::default())
    }
}

/// The Smith form or, for entries with denominators, the Smith–McMillan form
#[derive(Args)]
pub struct Smith {
    /// The matrix
    m: PathBuf,
    /// Also write a unimodular U such that U·M·V is the form
    #[arg(long, value_name = "FILE")]
    write_u: Option<PathBuf>,
    /// Also write that V
    #[arg(long, value_name = "FILE")]
    write_v: Option<PathBuf>,
}

impl Compute for Smith {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn side_outputs(&self) -> Vec<&Path> {
        self.write_u.iter().chain(&self.write_v).map(PathBuf::as_path).collect()
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        if self.side_outputs().is_empty() {
            return call.outcome(&operations::SMITH, &Arguments::default());
        }
        let mut parts = call.run(&operations::SMITH_DECOMPOSITION, &Arguments::default())?.into_matrices()?;
        let form = parts.remove(0);
        let wanted = parts.into_iter().zip([&self.write_u, &self.write_v]).filter(|(_, path)| path.is_some());
        Ok(Outcome::Documents(Box::new(form.into()), wanted.map(|(m, _)| m.into()).collect()))
    }
}

/// The invariant factors that are not 1, with the rank, the Kronecker indices and the orders at infinity
#[derive(Args)]
pub struct Structure {
    /// The matrix
    m: PathBuf,
}

impl Compute for Structure {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn always_divides(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::STRUCTURE, &Arguments::default())
    }
}

/// A basis of the module that the rows generate
#[derive(Args)]
pub struct RowBasis {
    /// The matrix
    m: PathBuf,
    #[command(flatten)]
    transformation: Transformation,
}

impl Compute for RowBasis {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        self.transformation.result(call, call.outcome(&operations::ROW_BASIS, &Arguments::default())?)
    }
}

/// The indices, from 0, of the rows that do not depend on those before them
#[derive(Args)]
pub struct RankProfile {
    /// The matrix
    m: PathBuf,
    /// The indices of the columns instead
    #[arg(long)]
    columns: bool,
}

impl Compute for RankProfile {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::RANK_PROFILE, &Arguments { right: self.columns, ..Arguments::default() })
    }
}
