//! The product of two polynomials that are plain slices.

use polmat_kernels::{Dims, Factors, Span, Update};

use super::direct::{self, pairs};
use super::evaluate::{self, Evaluator};
use crate::Result;
use crate::domain::interface::Window;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::gemm;
use crate::domain::word::plan::{self, Kind, Plan, Problem, ProductMethod};
use crate::runtime::limits::scratch;
use crate::storage::matrix::Rows;
use crate::storage::poly_matrix::Entries;

/// Up to this length, the schoolbook formula for the low half of a product beats any method for the whole.
const SHORT_PRODUCT: usize = 128;

/// Fills `out` with a·b. No factor is empty, and `out` has one coefficient less than both together.
pub(crate) fn of_slices(engine: WordEngine, a: &[u64], b: &[u64], out: &mut [u64]) -> Result<()> {
    let problem = Problem::new(Dims::new(1, 1, 1), Factors::new(a.len(), b.len()), Window::ALL);
    execute_on_slices(engine, &plan::best(engine.arithmetic(), problem.expect("no factor is empty")), a, b, out)
}

pub(super) fn execute_on_slices(engine: WordEngine, plan: &Plan, a: &[u64], b: &[u64], out: &mut [u64]) -> Result<()> {
    let (p, spans) = (engine.modulus(), [a, b].map(|poly| Span::new(0, poly.len())));
    let (left, right) = (Entries::single(a, &spans[0]), Entries::single(b, &spans[1]));
    let coefficient = |power| p.dot(pairs(a, b, power));
    match plan.method {
        ProductMethod::Schoolbook => out.iter_mut().enumerate().for_each(|(power, x)| *x = coefficient(power)),
        ProductMethod::Convolution => direct::convolution(engine, left, right, &plan.problem, out.into())?,
        ProductMethod::Unrolled { .. } => {
            // From the degree of the short factor on, each of its coefficients meets a tail of the long one.
            let (short, long) = if a.len() <= b.len() { (a, b) } else { (b, a) };
            let (low, high) = out.split_at_mut(short.len() - 1);
            low.iter_mut().enumerate().for_each(|(power, x)| *x = coefficient(power));
            let tails: Rows<&[u64]> = (0..short.len()).rev().map(|skipped| &long[skipped..]).collect();
            gemm::gemm(engine, Update::Set, &[short], &tails, &mut [high])?;
        }
        ProductMethod::Evaluate(scheme) => {
            evaluate::single_product(engine, &Evaluator::new(engine, plan.problem, scheme)?, left, right, out.into())?;
            let points = if scheme.frame.kind == Kind::Wrapped { scheme.frame.points } else { out.len() };
            for power in points..out.len() {
                out[power] = coefficient(power);
                out[power - points] = p.sub(out[power - points], out[power]);
            }
        }
    }
    Ok(())
}

/// Replaces `a` by as many coefficients of a·b. The factors are equally long.
pub(crate) fn truncated_in_place(engine: WordEngine, a: &mut [u64], b: &[u64]) -> Result<()> {
    let (p, len) = (engine.modulus(), a.len());
    if len <= SHORT_PRODUCT {
        let mut reversed = scratch([len])?;
        reversed.iter_mut().zip(b.iter().rev()).for_each(|(x, &c)| *x = c);
        (0..len).rev().for_each(|power| a[power] = p.dot_of_slices(a, &reversed[len - 1 - power..]));
        return Ok(());
    }
    let mut whole = scratch([2 * len - 1])?;
    of_slices(engine, a, b, &mut whole)?;
    a.copy_from_slice(&whole[..len]);
    Ok(())
}
