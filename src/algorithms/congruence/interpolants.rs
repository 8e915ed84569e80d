//! Interpolant bases: relations modulo a multiple of the identity.

use std::collections::HashMap;

use super::points::{PointTree, vanishing_at};
use crate::algorithms::forms::{self, Wanted};
use crate::algorithms::univariate;
use crate::domain::interface::Engine;
use crate::runtime::error::ensure_shape;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// A minimal basis of the rows v with v·f ≡ 0 modulo ∏(x − a) over the points.
pub(crate) fn interpolants(engine: Engine, f: &PolyMatrix, points: &[Element], wanted: Wanted) -> Result<PolyMatrix> {
    let modulus = vanishing_at(engine.unreported(), points)?;
    relations_of_residues(engine, univariate::modulo(engine.unreported(), f, &modulus)?, &modulus, wanted)
}

fn relations_of_residues(engine: Engine, mut f: PolyMatrix, modulus: &Poly, wanted: Wanted) -> Result<PolyMatrix> {
    if f.cols() > 2 * f.rows() {
        // A basis of the columns sets the same conditions.
        f = forms::row_basis(engine.unreported(), &f.transpose()?)?.transpose()?;
    }
    forms::relations(engine, &f, &modulus.times_identity(f.cols())?, wanted)
}

/// The values at so many points as a sequence, whose coefficient of x^k belongs to point k. They are given so, or as a
/// constant matrix with a column for each point.
pub(crate) fn sequence_of_values(values: &PolyMatrix, points: usize) -> Result<PolyMatrix> {
    let (len, cols) = (values.len(), values.cols());
    if len <= 1 && cols == points && points > 1 {
        let value = |i, _, k| values.coefficient_at(i, k, 0);
        return PolyMatrix::from_elements(values.base_field(), [values.rows(), 1], |_, _| points, value);
    }
    ensure_shape!(len != 1 || points <= 1, "there are {cols} columns of values, but {points} points")?;
    ensure_shape!(len <= points, "an entry has {len} values as its coefficients, but there are only {points} points")?;
    Ok(values.clone())
}

/// A minimal basis of the rows v for which v(aₖ) times the coefficient of x^k in `values` is zero, at each point aₖ.
///
/// A point that repeats has further conditions, which go to further columns.
pub(crate) fn interpolants_of_values(
    engine: Engine,
    values: &PolyMatrix,
    points: &[Element],
    wanted: Wanted,
) -> Result<PolyMatrix> {
    let (distinct, occurrences) = occurrences(points);
    let (cols, layers) = (values.cols(), occurrences.iter().map(Vec::len).max().unwrap_or(0));
    let value = |i, j: usize, point: usize| {
        occurrences[point].get(j / cols).map_or(Element::ZERO, |&k| values.coefficient_at(i, j % cols, k))
    };
    let layered =
        PolyMatrix::from_elements(engine.field(), [values.rows(), cols * layers], |_, _| distinct.len(), value)?;
    let tree = PointTree::new(engine.unreported(), &distinct)?;
    let numerators = layered.entrywise(|column| tree.numerators(engine.unreported(), column))?;
    relations_of_residues(engine, numerators, tree.vanishing(), wanted)
}

/// The distinct points, and the indices at which each occurs.
fn occurrences(points: &[Element]) -> (Vec<Element>, Vec<Vec<usize>>) {
    let (mut places, mut distinct, mut occurrences) = (HashMap::new(), Vec::new(), Vec::<Vec<usize>>::new());
    for (index, point) in points.iter().enumerate() {
        let place = *places.entry(point).or_insert(distinct.len());
        if place == distinct.len() {
            distinct.push(point.clone());
            occurrences.push(Vec::new());
        }
        occurrences[place].push(index);
    }
    (distinct, occurrences)
}
