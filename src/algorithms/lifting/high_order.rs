//! High-order lifting (Storjohann, 2003), with digits of d = deg A coefficients.
//!
//! The *component* of level ℓ is the pair of digits of A⁻¹ around the power K = 2^ℓ·d. It takes a
//! residue K coefficients further with two products, and each component gives the next.

use super::schedule::Levels;
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply::{self, Fixed};
use crate::{PolyMatrix, Result};

/// The residue whose expansion starts with these digits.
fn residue_of(engine: Engine, a: &PolyMatrix, digits: &PolyMatrix) -> Result<PolyMatrix> {
    multiply::windowed(engine, digits, a, Window::of(0..a.len() - 1))
}

/// The digits at the component's power in the expansions of these residues.
fn digits_ahead(engine: Engine, d: usize, residues: &PolyMatrix, component: &PolyMatrix) -> Result<PolyMatrix> {
    multiply::windowed(engine, residues, component, Window::of(d..2 * d))
}

fn next_component(engine: Engine, a: &PolyMatrix, component: &PolyMatrix) -> Result<PolyMatrix> {
    let (n, d) = (a.rows(), a.len() - 1);
    let both = component.pieces([2 * n, n], |i, j| (i % n, j, i / n * d..(i / n + 1) * d))?;
    let ahead = digits_ahead(engine, d, &residue_of(engine, a, &both)?, component)?;
    PolyMatrix::sum_shifted(&[(&ahead.block(0..n, 0..n)?, 0), (&ahead.block(n..2 * n, 0..n)?, d)])
}

/// Residues of the expansion of `residue`·a⁻¹, 2^bottom digits apart and covering `digits` digits,
/// one below the other. `component` is that of level 0: a⁻¹ mod x^2d.
pub(super) fn spread_residues(
    engine: Engine,
    a: &PolyMatrix,
    component: PolyMatrix,
    residue: PolyMatrix,
    digits: usize,
    Levels { top, bottom }: Levels,
) -> Result<PolyMatrix> {
    let (p, d, unreported) = (residue.rows(), a.len() - 1, engine.unreported());
    let mut components = vec![component];
    for level in 0..top {
        let next = next_component(unreported, a, &components[components.len() - 1])?;
        if level < bottom {
            components.clear();
        }
        components.push(next);
        engine.items(0..level as usize + 1, top as usize + 1).report();
    }

    let farthest = components.pop().expect("the top level is there");
    let ahead = Fixed::new(unreported, &farthest, p, d, Window::of(d..2 * d))?;
    let back = Fixed::new(unreported, a, p, d, Window::of(0..d))?;
    let mut chain = vec![residue];
    for index in 1..digits.div_ceil(1 << top) {
        chain.push(back.times(unreported, &ahead.times(unreported, &chain[index - 1])?)?);
    }

    let mut residues = PolyMatrix::stack_all(&chain)?;
    for (level, component) in (bottom..top).zip(components).rev() {
        let (old, count) = (residues.rows() / p, digits.div_ceil(1 << level).max(1));
        let leaders = residues.block(0..(count - old) * p, 0..a.rows())?;
        let between = residue_of(unreported, a, &digits_ahead(unreported, d, &leaders, &component)?)?;
        // The old and the new blocks of rows take turns.
        let row = |i: usize| i / p % 2 * old * p + i / p / 2 * p + i % p;
        residues =
            PolyMatrix::stack_all(&[residues, between])?.select_rows(&(0..count * p).map(row).collect::<Vec<_>>())?;
    }
    Ok(residues)
}
