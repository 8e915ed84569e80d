//! Normal forms, row bases and rank profiles.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::front::any;
use polmat::io::AnyDocument;
use polmat::rational::AnyMatrix;

use super::arguments::{Primitive, Shift};
use super::call::{Call, Compute, Outcome};
use crate::failure::Result;

#[derive(Args)]
struct Transformation {
    /// Instead of the result, a unimodular U such that U·M is the result above zero rows
    #[arg(long)]
    transformation: bool,
}

impl Transformation {
    fn result(&self, call: Call, basis: impl FnOnce() -> Result<AnyMatrix>) -> Result<AnyDocument> {
        if !self.transformation {
            return Ok(basis()?.into());
        }
        let m = any::prime("--transformation", call.matrix())?;
        Ok(call.context.transformation(m, any::prime(call.name, &basis()?)?)?.into())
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
        let form = || Ok(any::popov(call.context, call.matrix(), self.shift.get()?.as_deref(), self.weak)?);
        self.primitive.basis(call, false, || self.transformation.result(call, form))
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
        let form = || Ok(any::hermite(call.context, call.matrix())?);
        self.primitive.basis(call, false, || self.transformation.result(call, form))
    }
}

/// The Smith form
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
            return Ok(any::smith(call.context, call.matrix())?.into());
        }
        let smith = call.context.smith_decomposition(any::prime("smith with U or V", call.matrix())?)?;
        let wanted =
            [(&self.write_u, smith.u()), (&self.write_v, smith.v())].into_iter().filter(|(path, _)| path.is_some());
        Ok(Outcome::Several(smith.form().clone().into(), wanted.map(|(_, m)| m.clone().into()).collect()))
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
        let m = call.prime(0)?;
        self.transformation.result(call, || Ok(call.context.row_basis(m)?.into())).map(Into::into)
    }
}

/// The indices, from 0, of the rows that do not depend on those before them
#[derive(Args)]
pub struct RankProfile {
    /// The matrix
    m: PathBuf,
    /// Those of the columns
    #[arg(long)]
    columns: bool,
}

impl Compute for RankProfile {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        Ok(Outcome::Indices(any::rank_profile(call.context, call.matrix(), self.columns)?))
    }
}
