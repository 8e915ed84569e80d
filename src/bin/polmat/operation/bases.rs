//! Nullspaces and the other minimal bases.

use std::path::{Path, PathBuf};

use clap::Args;
use polmat::Method;
use polmat::finite::Number;
use polmat::front::field::AnyField;
use polmat::front::operations::{self, Arguments};
use polmat::io::AnyDocument;
use polmat::rational::{AnyMatrix, QMatrix, Rational};
use polmat::{front, measure};

use super::arguments::{Form, LowRows, Primitive, list, with_ranges_spelled_out};
use super::call::{Call, Compute, Outcome, document};
use crate::failure::{Failure, Result};

/// From this ratio of the lengths of their coefficients on, the command points from a minimal basis to the echelon one.
const FAR_LONGER: f64 = 8.0;

/// The certified rank of M, and a basis of the rows v with v·M = 0
#[derive(Args)]
#[command(visible_alias = "kernel")]
pub struct Nullspace {
    /// The matrix
    m: PathBuf,
    /// auto, lifting (Storjohann and Villard), approximant (Zhou, Labahn and Storjohann) or echelon
    #[arg(long, default_value_t)]
    method: Method,
    /// The reduced echelon basis without its denominators, which need not be minimal, and is far cheaper over Q
    #[arg(long, conflicts_with = "method")]
    echelon: bool,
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

    fn hint(&self, inputs: &[AnyDocument]) -> Option<String> {
        let AnyMatrix::Q(m) = &inputs[0].matrix else { return None };
        let is_minimal = !self.echelon && self.method != Method::Echelon && self.max_degree.is_none();
        let ratio = is_minimal.then(|| measure::minimal_over_echelon(m, self.right).ok()).flatten()?;
        (ratio >= FAR_LONGER).then(|| {
            format!("a minimal basis may have {ratio:.0} times as long coefficients as that of --echelon, which is far cheaper")
        })
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let basis = front::up_to(self.form.options()?, self.max_degree);
        let method = if self.echelon { Method::Echelon } else { self.method };
        let arguments = Arguments { basis, method, right: self.right, ..Arguments::default() };
        self.primitive.basis(call, self.right, || document(call.run(&operations::NULLSPACE, &arguments)?))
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

    fn compute(&self, call: Call) -> Result<Outcome> {
        call.outcome(&operations::RANK, &Arguments::default())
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
        let orders = &list("order", &self.order)?;
        let arguments = Arguments { orders, basis: self.form.options()?, ..Arguments::default() };
        self.primitive.basis(call, false, || document(call.run(&operations::APPROXIMANT_BASIS, &arguments)?))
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
        let arguments = Arguments {
            basis: self.form.options()?,
            right: self.right,
            claims: Some(&call.inputs[1]),
            ..Arguments::default()
        };
        match (&self.order, call.inputs) {
            (_, [f, basis, modulus]) => {
                let inputs = &[f, modulus, basis].map(Clone::clone);
                Call { name: "relations", inputs, ..call }.outcome(&operations::VERIFY_RELATION_BASIS, &arguments)
            }
            (Some(order), _) => {
                let orders = &list("order", order)?;
                call.outcome(&operations::VERIFY_APPROXIMANT_BASIS, &Arguments { orders, ..arguments })
            }
            (None, _) => call.outcome(&operations::VERIFY_NULLSPACE, &arguments),
        }
    }
}

/// A minimal basis of the rows v with v·F ≡ 0 modulo the product of x − a over the points
#[derive(Args)]
pub struct Interpolant {
    /// The matrix
    f: PathBuf,
    /// The points, which may repeat: integers, fractions over Q, polynomials in the generator of an extension field, or
    /// ranges such as 0..57, which has both its ends
    #[arg(long, value_name = "A,…", value_delimiter = ',', allow_hyphen_values = true, num_args = 1, required = true)]
    points: Vec<String>,
    /// F has the values at the points: column k or, if F is not constant, its coefficient of x^k is the value at point k
    #[arg(long)]
    values: bool,
    #[command(flatten)]
    form: LowRows,
}

impl Compute for Interpolant {
    fn inputs(&self) -> Vec<&Path> {
        vec![&self.f]
    }

    fn operation(&self) -> Option<&'static operations::Operation> {
        self.values.then_some(&operations::INTERPOLANT_BASIS_OF_VALUES)
    }

    fn compute(&self, call: Call) -> Result<Outcome> {
        let (basis, texts) = (self.form.options()?, &with_ranges_spelled_out(&self.points)?);
        let operation = self.operation().unwrap_or(&operations::INTERPOLANT_BASIS);
        if let Some(terms) = call.inputs[0].terms.filter(|&terms| self.values && terms != texts.len()) {
            return Err(Failure::input(format!("there are {terms} values, but {} points", texts.len())));
        }
        if call.matrix().modulus() == 0 {
            let point = |text: &String| text.parse().map_err(|error| Failure::input(format!("--points: {error}")));
            let points: Vec<Rational> = texts.iter().map(point).collect::<Result<_>>()?;
            let inputs =
                &[call.inputs[0].clone(), QMatrix::from_fn(1, points.len(), |_, j| [points[j].clone()])?.into()];
            return Call { inputs, ..call }.outcome(operation, &Arguments { basis, ..Arguments::default() });
        }
        let field = AnyField { generator: call.flags.generator().map(Into::into), ..AnyField::of(call.matrix()) };
        let points: Vec<Number> = match field.word_modulus() {
            Some(p) => list::<i128>("points", texts)?
                .into_iter()
                .map(|point| (point.rem_euclid(p.into()) as u64).into())
                .collect(),
            None => {
                let element =
                    |text: &String| field.element(text).map_err(|error| Failure::input(format!("--points: {error}")));
                texts.iter().map(element).collect::<Result<_>>()?
            }
        };
        call.outcome(operation, &Arguments { points: &points, basis, ..Arguments::default() })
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
        call.outcome(&operations::RELATION_BASIS, &Arguments { basis: self.form.options()?, ..Arguments::default() })
    }
}
