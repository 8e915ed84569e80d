//! The Taylor shift f(x) ↦ f(x + a). It divides by nothing, so the degree may exceed p.

use polmat_kernels::Update;

use crate::algorithms::thresholds::TAYLOR_LEAF;
use crate::domain::constant;
use crate::domain::engine::Engine;
use crate::domain::word::multiply;
use crate::runtime::limits::scratch;
use crate::storage::matrix::{Matrix, split_rows};
use crate::{PolyMatrix, Result};

struct Tables {
    /// Row k is (x + a)^k.
    pascal: Matrix,
    /// (x + a)^(TAYLOR_LEAF·2^k), as 1×1 matrices.
    powers: Vec<PolyMatrix>,
}

/// m(x + point).
pub(crate) fn taylor_shift(engine: Engine, m: &PolyMatrix, point: u64) -> Result<PolyMatrix> {
    if point == 0 || m.len() <= 1 {
        return Ok(m.clone());
    }
    let (p, size) = (engine.modulus(), m.len().min(TAYLOR_LEAF + 1));
    let mut pascal = Matrix::zero(size, size)?;
    pascal[(0, 0)] = 1;
    for (k, j) in (1..size).flat_map(|k| (0..=k).map(move |j| (k, j))) {
        pascal[(k, j)] = p.add(p.mul(pascal[(k - 1, j)], point), if j > 0 { pascal[(k - 1, j - 1)] } else { 0 });
    }
    let mut powers = vec![PolyMatrix::scalar(engine.field(), 1, pascal.row(size - 1))?];
    while TAYLOR_LEAF << powers.len() < m.len() {
        powers.push(multiply::product(engine.aside(), &powers[powers.len() - 1], &powers[powers.len() - 1])?);
    }
    m.entrywise(|column| shift_column(engine.aside(), column, &Tables { pascal, powers }))
}

/// f₀ + x^h·f₁ becomes f₀(x + a) + (x + a)^h·f₁(x + a). Zero entries cost nothing.
fn shift_column(engine: Engine, column: &PolyMatrix, tables: &Tables) -> Result<PolyMatrix> {
    let (nonzero, len) = (column.nonzero_rows(), column.len());
    let f = column.select_rows(&nonzero)?;
    let shifted = if len <= TAYLOR_LEAF {
        let (mut words, mut out) = (scratch([f.rows(), len])?, scratch([f.rows(), len])?);
        f.transpose()?.copy_row(0, 0, len.max(1), &mut words);
        let entries: Vec<&[u64]> = words.chunks(len.max(1)).collect();
        constant::gemm(
            engine,
            Update::Set,
            &entries,
            &tables.pascal.row_list()[..len],
            &mut split_rows(&mut out, f.rows(), len),
        )?;
        PolyMatrix::from_padded_words(engine.field(), [f.rows(), 1], len, out)?
    } else {
        let level = ((len - 1) / TAYLOR_LEAF).ilog2() as usize;
        let low = shift_column(engine, &f.window(0..TAYLOR_LEAF << level)?, tables)?;
        let high = multiply::product(
            engine,
            &shift_column(engine, &f.window(TAYLOR_LEAF << level..len)?, tables)?,
            &tables.powers[level],
        )?;
        PolyMatrix::sum_shifted(&[(&low, 0), (&high, 0)])?
    };
    shifted.spread([column.rows(), 1], &nonzero, &[0])
}
