//! A determinant over GF(2) whose degree is below m is its own value at the generator of GF(2^m).

use polmat_kernels::{BinaryModulus, Bits, TRANSFORM_FIELD};

use crate::domain::binary::domain::BinaryDomain;
use crate::runtime::limits::scratch;
use crate::storage::matrix::{Rows, split_rows};
use crate::{PolyMatrix, Result};

/// t^128 + t^7 + t^2 + t + 1.
const DOUBLE_FIELD: BinaryModulus = BinaryModulus::new(128, 0x87);
/// With more rows, the general method is faster.
const MAX_ROWS: usize = 48;

/// `None` if the degree may be too high.
pub(crate) fn of_low_degree(domain: &BinaryDomain, a: &PolyMatrix) -> Result<Option<PolyMatrix>> {
    let (n, degree) = (a.rows(), || (0..a.rows()).map(|i| a.row_len(i).saturating_sub(1)).sum::<usize>());
    let Some(modulus) =
        [&TRANSFORM_FIELD, &DOUBLE_FIELD].into_iter().find(|field| n <= MAX_ROWS && degree() < field.degree())
    else {
        return Ok(None);
    };
    let (words, mut pivots): (_, Rows<_>) = (modulus.words(), std::iter::repeat_n(None, n).collect());
    let mut values = scratch([n, n, words])?;
    for (value, entry) in values.chunks_exact_mut(words).zip((0..n).flat_map(|i| a.bit_entries(i, 0..n))) {
        value.iter_mut().enumerate().for_each(|(index, word)| *word = entry.word(64 * index));
    }
    let product = domain.carryless.eliminate(modulus, &mut split_rows(&mut values, n, n * words), &mut pivots);
    let bits = if pivots.contains(&None) { [0; 2] } else { [product as u64, (product >> 64) as u64] };
    PolyMatrix::collect(a.base_field(), [1, 1], |_, _| Bits::new(&bits, 0..128).into()).map(Some)
}
