//! Nullspaces and the other minimal bases.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::Method;
use polmat::front::{self, any};

use super::arguments::{Form, LowRows, Primitive, list};
use super::call::{Call, Compute, Outcome};
use crate::failure::Result;

/// The certified rank of M, and a basis of the rows v with v·M = 0
#[derive(Args)]
#[command(visible_alias = "kernel")]
pub struct Nullspace {
    /// The matrix
    m: PathBuf,
    /// auto, lifting (Storjohann and Villard) or approximant (Zhou, Labahn and Storjohann)
    #[arg(long, default_value_t)]
    method: Method,
    /// The columns v with M·v = 0
    #[arg(long)]
    right: bool,
    #[command(flatten)]
    form: Form,
    /// Only the minimal vectors of (shifted) degree at most D
    #[arg(long, value_name = "D")]
    max_degree: Option<usize>,
    #[command(flatten)]
    primitive: Primitive,
}

impl Compute for Nullspace {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn takes_fractions(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let options = front::nullspace_options(self.form.options()?, self.right, self.method, self.max_degree);
        self.primitive.basis(call, self.right, || Ok(call.matrix().nullspace(call.context, &options)?.into()))
    }
}

/// The certified rank
#[derive(Args)]
pub struct Rank {
    /// The matrix
    m: PathBuf,
}

impl Compute for Rank {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.m]
    }

    fn takes_fractions(&self) -> bool {
        true
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        Ok(Outcome::Rank(call.matrix().rank(call.context)?))
    }
}

/// A minimal basis of the rows v with v·F ≡ 0 mod x^N
#[derive(Args)]
pub struct Approximant {
    /// The matrix of series
    f: PathBuf,
    /// One order, or one for each column
    #[arg(long, value_name = "N,…", value_delimiter = ',', required = true)]
    order: Vec<String>,
    #[command(flatten)]
    form: LowRows,
    #[command(flatten)]
    primitive: Primitive,
}

impl Compute for Approximant {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.f]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let (orders, options) = (list("order", &self.order)?, self.form.options()?);
        self.primitive
            .basis(call, false, || Ok(any::approximant(call.context, call.matrix(), &orders, &options)?.into()))
    }
}

/// Whether N is a minimal nullspace basis of M with the keys that it states, and if not, what fails
#[derive(Args)]
pub struct Verify {
    /// The matrix
    m: PathBuf,
    /// The basis
    n: PathBuf,
    /// N is a basis of the columns v with M·v = 0
    #[arg(long)]
    right: bool,
    /// N is an approximant basis of these orders
    #[arg(long, value_name = "N,…", value_delimiter = ',', conflicts_with = "right")]
    order: Option<Vec<String>>,
    /// N is a basis of the relations of M modulo the rows of this matrix
    #[arg(long, value_name = "FILE", conflicts_with_all = ["right", "order"])]
    modulo: Option<PathBuf>,
    #[command(flatten)]
    form: Form,
}

impl Compute for Verify {
    fn inputs(&self) -> Vec<&Path> {
        [&self.m, &self.n].into_iter().chain(&self.modulo).map(PathBuf::as_path).collect()
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let (context, m, basis, options) = (call.context, call.matrix(), &call.inputs[1], self.form.options()?);
        Ok(Outcome::Verdict(match (&self.order, call.inputs.get(2)) {
            (_, Some(modulus)) => any::verify_relations(context, [m, &modulus.matrix], basis, &options)?,
            (Some(order), None) => any::verify_approximant(context, m, &list("order", order)?, basis, &options)?,
            (None, None) => any::verify_nullspace(
                context,
                m,
                basis,
                &front::nullspace_options(options, self.right, Method::Auto, None),
            )?,
        }))
    }
}

/// The same as approximant, modulo the product of x − a over the points
#[derive(Args)]
pub struct Interpolant {
    /// The matrix
    f: PathBuf,
    /// The points, which may repeat
    #[arg(long, value_name = "A,…", value_delimiter = ',', allow_hyphen_values = true, num_args = 1, required = true)]
    points: Vec<String>,
    #[command(flatten)]
    form: LowRows,
}

impl Compute for Interpolant {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.f]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let p = i128::from(call.prime(0)?.field().modulus());
        let points: Vec<u64> =
            list::<i128>("points", &self.points)?.into_iter().map(|point| point.rem_euclid(p) as u64).collect();
        Ok(call.context.interpolant_basis(call.prime(0)?, &points, &self.form.options()?)?.into())
    }
}

/// A minimal basis of the rows v with v·F ≡ 0 modulo the rows of M
#[derive(Args)]
pub struct Relations {
    /// The matrix
    f: PathBuf,
    /// The square, regular modulus
    m: PathBuf,
    #[command(flatten)]
    form: LowRows,
}

impl Compute for Relations {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.f, &self.m]
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let (f, m) = (call.prime(0)?, call.prime(1)?);
        Ok(call.context.relation_basis(f, m, &self.form.options()?)?.into())
    }
}
