//! The finite and the infinite structure of a matrix, and its Kronecker indices.
//!
//! For the rank r and the degree d, the index sum theorem says that r·d is the sum of the degrees of the invariant factors, of the
//! orders at infinity and of all indices. Over a finite field that is a check. Over Q it helps to certify the indices.
//!
//! Modulo a prime that keeps the rank, the nullspaces have at least as many vectors up to each degree as over Q. If the indices there have
//! the right sum, the numbers are equal from one below the greatest index on. The vectors of lower degree are computed over Q.

use super::clearing::{divided, over_one_denominator};
use super::steps::{self, STEP, moved, unreported, view};
use crate::rational::any::{AnyMatrix, Polynomials};
use crate::rational::matrix::QMatrix;
use crate::rational::primes;
use crate::{Context, NullspaceOptions, PolyMatrix, RationalMatrix, Result};

/// The zeros of a matrix, finite and infinite, and the degrees of its two nullspaces. For a pencil, they fix its Kronecker form. All
/// lists ascend.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Structure {
    factors: AnyMatrix,
    rank: usize,
    indices: [Vec<usize>; 2],
    infinite: Vec<usize>,
}

impl Structure {
    /// The row of the invariant factors that are not 1. If the matrix has denominators, they are those of the Smith–McMillan form.
    pub fn factors(&self) -> &AnyMatrix {
        &self.factors
    }

    /// The rank.
    pub fn rank(&self) -> usize {
        self.rank
    }

    /// The left Kronecker indices, which are the degrees of a minimal basis of the rows v with v·M = 0.
    pub fn left_indices(&self) -> &[usize] {
        &self.indices[0]
    }

    /// The right Kronecker indices, which are the degrees of a minimal basis of the columns v with M·v = 0.
    pub fn right_indices(&self) -> &[usize] {
        &self.indices[1]
    }

    /// The positive orders at 0 of the invariant factors of x^d·M(1/x), for the degree d of M. The degree of a fraction is that of its
    /// numerator less that of its denominator.
    pub fn infinite(&self) -> &[usize] {
        &self.infinite
    }
}

impl AnyMatrix {
    /// The rank, the invariant factors, the structure at infinity and the Kronecker indices.
    ///
    /// ```
    /// use polmat::Context;
    /// use polmat::rational::AnyMatrix;
    ///
    /// let pencil: AnyMatrix = "modulus 0 [[x - 2, 0, 0, 0], [0, 1, 0, 0], [0, 0, x, 1]]".parse()?;
    /// let structure = pencil.structure(&Context::new())?;
    /// assert_eq!(*structure.factors(), "modulus 0 [[x - 2]]".parse()?);
    /// assert_eq!((structure.rank(), structure.infinite(), structure.right_indices()), (3, &[1][..], &[1][..]));
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn structure(&self, context: &Context) -> Result<Structure> {
        context.job(&[&"structure", self], |context| {
            let RationalMatrix { numerators: m, denominator } = over_one_denominator(context, self)?;
            let factors = invariant_factors(context, &m)?;
            let (context, [_, rank], degree) =
                (&unreported(context), factors.shape(), degrees(&m)?.len().saturating_sub(1));
            let infinite = orders_at_infinity(context, &m, degree, rank)?;
            let zeros = degrees(&factors)?.size() - rank + infinite.iter().sum::<usize>();
            let indices = kronecker_indices(context, &m, rank, rank * degree - zeros)?;
            Ok(Structure { factors: without_ones(&divided(context, factors, &denominator)?)?, rank, indices, infinite })
        })
    }
}

fn degrees(m: &AnyMatrix) -> Result<PolyMatrix> {
    Polynomials::of(STEP, m)?.degrees()
}

/// The row of those that are not zero.
fn invariant_factors(context: &Context, m: &AnyMatrix) -> Result<AnyMatrix> {
    let form = steps::smith(context, m)?;
    view(&form, [1, degrees(&form)?.count_nonzero()], |_, j| Some((j, j)))
}

/// The entries of a row that are not 1.
fn without_ones(row: &AnyMatrix) -> Result<AnyMatrix> {
    let [numerators, denominators] = row.parts()?;
    let (above, below) = (degrees(&numerators)?, degrees(&denominators)?);
    let kept: Vec<usize> = (0..above.cols()).filter(|&j| above.len_at(0, j) + below.len_at(0, j) > 2).collect();
    row.rearranged(&|part| view(part, [1, kept.len()], |_, j| Some((0, kept[j]))))
}

fn orders_at_infinity(context: &Context, m: &AnyMatrix, degree: usize, rank: usize) -> Result<Vec<usize>> {
    if moved(m, |m| m.window(degree..degree + 1))?.rank(context)? == rank {
        return Ok(Vec::new());
    }
    // In a reduced matrix, the orders are what the degrees of the rows lack. A reduced transpose does as well.
    for lines in [m.clone(), m.transpose()?] {
        let lens: Vec<usize> = degrees(&lines)?.row_lens().into_iter().filter(|&len| len > 0).collect();
        if lens.len() == rank && moved(&lines, |m| m.leading_matrix(None))?.rank(context)? == rank {
            let mut orders: Vec<usize> =
                lens.into_iter().map(|len| degree + 1 - len).filter(|&order| order > 0).collect();
            orders.sort_unstable();
            return Ok(orders);
        }
    }
    let factors = invariant_factors(context, &moved(m, |m| m.reverse(|_, _| degree + 1))?)?;
    // Reversing a polynomial at its own degree removes its power of x.
    let (whole, rest) = (degrees(&factors)?, degrees(&moved(&factors, |f| f.reverse(|i, j| f.len_at(i, j)))?)?);
    Ok((0..rank).map(|j| whole.len_at(0, j) - rest.len_at(0, j)).filter(|&order| order > 0).collect())
}

/// The left and the right indices, which add up to `sum`.
fn kronecker_indices(context: &Context, m: &AnyMatrix, rank: usize, sum: usize) -> Result<[Vec<usize>; 2]> {
    let of_finite = |m: &PolyMatrix| -> Result<_> {
        let mut indices = [Vec::new(), Vec::new()];
        for (side, lines) in [m.rows(), m.cols()].into_iter().enumerate().filter(|&(_, lines)| lines > rank) {
            indices[side] = context.nullspace(m, &NullspaceOptions::new().right(side == 1))?.degrees;
            indices[side].sort_unstable();
            if indices[side].len() + rank > lines {
                return Ok(None);
            }
        }
        Ok((indices.iter().flatten().sum::<usize>() == sum).then_some(indices))
    };
    match Polynomials::of(STEP, m)? {
        Polynomials::Finite(m) => Ok(of_finite(m)?.expect("the index sum theorem holds")),
        Polynomials::Q(m) => {
            for image in primes::images(m) {
                let Some(indices) = of_finite(&image?)? else { continue };
                if has_low_indices(context, m, false, &indices[0])? && has_low_indices(context, m, true, &indices[1])? {
                    return Ok(indices);
                }
            }
            unreachable!("the last item is an error")
        }
    }
}

/// Whether one nullspace over Q has those of some ascending indices that are at least 2 below the greatest.
fn has_low_indices(context: &Context, m: &QMatrix, right: bool, indices: &[usize]) -> Result<bool> {
    let low = &indices[..indices.partition_point(|&index| Some(&(index + 2)) <= indices.last())];
    let Some(&limit) = low.last() else { return Ok(true) };
    let mut degrees = context.over_q().nullspace(m, &NullspaceOptions::new().right(right).max_degree(limit))?.degrees;
    degrees.sort_unstable();
    Ok(degrees == low)
}
