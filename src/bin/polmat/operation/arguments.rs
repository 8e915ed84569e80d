//! The arguments that several operations have.

use clap::Args;
use polmat::io::AnyDocument;
use polmat::{BasisOptions, front};

use super::call::{Call, Outcome};
use crate::failure::{Failure, Result};

/// The limit on a degree, which is that on the points too.
const MOST_POINTS: u128 = 1 << 30;

#[derive(Args)]
pub struct Shift {
    /// The shift s: the degree of a row v is then max(deg v_j + s_j)
    #[arg(long, value_name = "S,…", value_delimiter = ',', allow_hyphen_values = true, num_args = 1)]
    shift: Option<Vec<String>>,
}

#[derive(Args)]
pub struct Form {
    #[command(flatten)]
    shift: Shift,
    /// The Popov form, which is unique [default: ordered weak Popov form]
    #[arg(long)]
    popov: bool,
}

#[derive(Args)]
pub struct LowRows {
    #[command(flatten)]
    form: Form,
    /// Only the rows of (shifted) degree at most D
    #[arg(long, value_name = "D")]
    max_degree: Option<usize>,
}

#[derive(Args)]
pub struct Primitive {
    /// Over Q, scale each vector to coprime integer coefficients, with a positive pivot
    #[arg(long)]
    primitive: bool,
}

impl Primitive {
    /// Computes a basis of rows or of columns, and scales it if that is asked for.
    pub fn basis(&self, call: Call, columns: bool, compute: impl FnOnce() -> Result<AnyDocument>) -> Result<Outcome> {
        if self.primitive && call.matrix().modulus() != 0 {
            return Err(Failure::input("--primitive is only for matrices over Q"));
        }
        let mut basis = compute()?;
        if self.primitive {
            basis.matrix = front::any::primitive(&basis.matrix, columns)?;
        }
        Ok(basis.into())
    }
}

/// The items of a comma-separated list, which is empty for a matrix with no rows or columns.
pub fn list<T: std::str::FromStr>(flag: &str, items: &[String]) -> Result<Vec<T>> {
    let parse = |item: &String| {
        item.trim()
            .parse()
            .map_err(|_| Failure::input(format!("--{flag}: '{item}' is not an integer in the allowed range")))
    };
    if items == [""] { Ok(Vec::new()) } else { items.iter().map(parse).collect() }
}

/// The points of a list, in which `a..b` stands for the integers from a to b.
pub fn with_ranges_spelled_out(items: &[String]) -> Result<Vec<String>> {
    let mut points = Vec::new();
    for item in list::<String>("points", items)? {
        let Some((low, high)) = item.split_once("..") else {
            points.push(item);
            continue;
        };
        let ends = low.trim().parse::<i128>().ok().zip(high.strip_prefix('=').unwrap_or(high).trim().parse().ok());
        match ends.filter(|(low, high)| low <= high) {
            Some((low, high)) if high.abs_diff(low) < MOST_POINTS => points.extend((low..=high).map(|n| n.to_string())),
            Some(_) => return Err(Failure::limit(format!("--points: '{item}' has more than {MOST_POINTS} points"))),
            None => {
                return Err(Failure::input(format!("--points: '{item}' is no range from an integer up to another")));
            }
        }
    }
    Ok(points)
}

impl Shift {
    pub fn get(&self) -> Result<Option<Vec<i64>>> {
        self.shift.as_ref().map(|items| list("shift", items)).transpose()
    }
}

impl Form {
    pub fn options(&self) -> Result<BasisOptions> {
        Ok(front::basis_options(self.shift.get()?, self.popov))
    }
}

impl LowRows {
    pub fn options(&self) -> Result<BasisOptions> {
        Ok(front::up_to(self.form.options()?, self.max_degree))
    }
}
