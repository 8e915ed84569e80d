//! Products, division and common divisors of single polynomials, by the algorithms for matrices.

use super::nullspace::{self, ColumnRank};
use super::{approximant, lifting};
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// Each entry times f.
pub(crate) fn times(engine: Engine, m: &PolyMatrix, f: &Poly) -> Result<PolyMatrix> {
    m.entrywise(|column| multiply::product(engine, column, f))
}

fn column_over(engine: Engine, column: &PolyMatrix, f: &Poly) -> Result<PolyMatrix> {
    let direct = engine.domain().direct_quotient(engine, column, f)?;
    direct.map_or_else(|| lifting::quotient_by_reduced(engine, column, f), Ok)
}

/// The quotient of each entry by a nonzero f.
pub(crate) fn over(engine: Engine, m: &PolyMatrix, f: &Poly) -> Result<PolyMatrix> {
    m.entrywise(|column| column_over(engine, column, f))
}

/// The remainder of each entry by a nonzero f.
pub(crate) fn modulo(engine: Engine, m: &PolyMatrix, f: &Poly) -> Result<PolyMatrix> {
    m.entrywise(|column| lifting::remainder(engine, column, &column_over(engine, column, f)?, f))
}

/// The product of any number of polynomials, by a balanced tree.
pub(crate) fn product(engine: Engine, factors: &[Poly]) -> Result<Poly> {
    match factors {
        [] => Poly::number(engine.field(), &Element::ONE),
        [f] => Ok(f.clone()),
        _ => {
            let (low, high) = factors.split_at(factors.len() / 2);
            multiply::windowed(engine, &product(engine, low)?, &product(engine, high)?, Window::ALL)
        }
    }
}

/// b / gcd(a, b), monic, for nonzero a and b: the first entry of the nullspace of a above b.
pub(crate) fn cofactor(engine: Engine, a: &Poly, b: &Poly) -> Result<Poly> {
    nullspace::minimal(engine, &a.stack(b)?, &[0, 0], None, ColumnRank::Independent)?.poly(0, 0)?.monic()
}

/// The inverse of a modulo f, if there is one, for deg a < deg f.
///
/// Reversed, u·a + v·f = 1 says that (u, v) is an approximant of order 2·deg f − 1.
pub(crate) fn inverse_modulo(engine: Engine, a: &Poly, f: &Poly) -> Result<Option<Poly>> {
    let n = f.len() - 1;
    let low =
        approximant::basis(engine, &a.stack(f)?.reverse(|_, _| n + 1)?, &[2 * n - 1], &[0, 0], Some(n as i128 - 1))?;
    if low.rows() == 0 {
        return Ok(None);
    }
    let u = low.poly(0, 0)?.reverse(|_, _| n)?;
    let unit = modulo(engine, &multiply::product(engine, &u, a)?, f)?;
    (unit.len() == 1).then(|| u.scale_by(unit.monic_factor(0, 0))).transpose()
}

/// A gcd of nonzero a and b, which need not be monic.
fn gcd_of_two(engine: Engine, a: &Poly, b: &Poly) -> Result<Poly> {
    if let Some(common) = engine.domain().direct_gcd(engine, a, b)? {
        return Ok(common);
    }
    let rest = cofactor(engine, a, b)?;
    if rest.len() == b.len() { Poly::number(engine.field(), &Element::ONE) } else { column_over(engine, b, &rest) }
}

/// The monic gcd of a nonzero f and all entries of m.
pub(crate) fn gcd(engine: Engine, f: &Poly, m: &PolyMatrix) -> Result<Poly> {
    gcd_with_column(engine, f, &m.as_column()?)?.monic()
}

/// The first entries mostly leave so little of f that the others cost nothing.
fn gcd_with_column(engine: Engine, f: &Poly, column: &PolyMatrix) -> Result<Poly> {
    let (mut common, mut done) = (f.clone(), 0);
    while common.len() > 1 && done < column.rows() {
        let batch = done..column.rows().min(2 * done + 1);
        let rests = modulo(engine, &column.block(batch.clone(), 0..1)?, &common)?;
        common = match rests.nonzero_rows()[..] {
            [] => common,
            [only] => gcd_of_two(engine, &rests.poly(only, 0)?, &common)?,
            ref rows => gcd_with_column(engine, &common, &rests.select_rows(rows)?)?,
        };
        done = batch.end;
    }
    Ok(common)
}

/// The monic gcd of the two shortest entries of a row that are not zero, or of its only one.
fn gcd_of_shortest(engine: Engine, m: &PolyMatrix, row: usize) -> Result<Poly> {
    let mut cols: Vec<usize> = (0..m.cols()).filter(|&j| m.len_at(row, j) > 0).collect();
    cols.sort_by_key(|&j| m.len_at(row, j));
    let shortest = m.poly(row, cols[0])?;
    let Some(&next) = cols.get(1).filter(|_| shortest.len() > 1) else { return shortest.monic() };
    gcd_of_two(engine, &m.poly(row, next)?, &shortest)?.monic()
}

/// Each entry over f, if f divides them all.
fn exactly_over(engine: Engine, m: &PolyMatrix, f: &Poly) -> Result<Option<PolyMatrix>> {
    let quotient = over(engine, m, f)?;
    Ok((times(engine, &quotient, f)? == *m).then_some(quotient))
}

/// Each row over the monic gcd of its entries, and a column of those gcds. No row is zero.
///
/// Mostly two entries of a row have its gcd, and mostly that is 1 or the same in all rows.
pub(crate) fn split_row_gcds(engine: Engine, m: &PolyMatrix) -> Result<(PolyMatrix, PolyMatrix)> {
    let (mut rows, mut gcds) = (Vec::new(), Vec::new());
    for i in 0..m.rows() {
        let mut common = gcd_of_shortest(engine, m, i)?;
        if common.len() > 1 {
            if i == 0
                && let Some(rest) = exactly_over(engine, m, &common)?
            {
                let (rows, gcds) = split_row_gcds(engine, &rest)?;
                return Ok((rows, multiply::product(engine, &gcds, &common)?));
            }
            let row = m.block(i..i + 1, 0..m.cols())?;
            common = gcd(engine, &common, &row)?;
            rows.push((i, over(engine, &row, &common)?));
        }
        gcds.push(common);
    }
    if rows.is_empty() {
        return Ok((m.clone(), Poly::number(engine.field(), &Element::ONE)?.view([m.rows(), 1], |_, _| Some((0, 0)))?));
    }
    let mut divided = rows.into_iter().peekable();
    let row = |i: usize| {
        divided.next_if(|(own, _)| *own == i).map_or_else(|| m.block(i..i + 1, 0..m.cols()), |(_, row)| Ok(row))
    };
    Ok((PolyMatrix::stack_all(&(0..m.rows()).map(row).collect::<Result<Vec<_>>>()?)?, PolyMatrix::stack_all(&gcds)?))
}

/// Whether the entries of each row have no common factor. No row is zero.
#[cfg(feature = "rational")]
pub(crate) fn has_coprime_rows(engine: Engine, m: &PolyMatrix) -> Result<bool> {
    for i in 0..m.rows() {
        let common = gcd_of_shortest(engine, m, i)?;
        if common.len() > 1 && gcd(engine, &common, &m.block(i..i + 1, 0..m.cols())?)?.len() > 1 {
            return Ok(false);
        }
    }
    Ok(true)
}
