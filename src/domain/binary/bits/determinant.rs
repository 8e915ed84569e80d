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
/// Up to this many rows, all minors take less time than the inverses of the pivots.
const MINOR_ROWS: usize = 5;

/// An n×n determinant over GF(2^64). Each set of columns has its minor in the first rows.
fn by_minors(domain: &BinaryDomain, n: usize, entries: &[u64]) -> u64 {
    let mut minors = [1; 1 << MINOR_ROWS];
    for set in 1..1_usize << n {
        let (size, mut factors, mut cofactors) = (set.count_ones() as usize, [0; MINOR_ROWS], [0; MINOR_ROWS]);
        for (term, j) in (0..n).filter(|j| set >> j & 1 == 1).enumerate() {
            (factors[term], cofactors[term]) = (entries[(size - 1) * n + j], minors[set ^ 1 << j]);
        }
        minors[set] = if size == 1 {
            factors[0]
        } else {
            domain.carryless.dot(&TRANSFORM_FIELD, &factors[..size], &cofactors, 1) as u64
        };
    }
    minors[(1 << n) - 1]
}

/// `None` if the degree may be too high.
pub(crate) fn of_low_degree(domain: &BinaryDomain, a: &PolyMatrix) -> Result<Option<PolyMatrix>> {
    let (n, degree) = (a.rows(), || (0..a.rows()).map(|i| a.row_len(i).saturating_sub(1)).sum::<usize>());
    let Some(modulus) =
        [&TRANSFORM_FIELD, &DOUBLE_FIELD].into_iter().find(|field| n <= MAX_ROWS && degree() < field.degree())
    else {
        return Ok(None);
    };
    let words = modulus.words();
    let mut values = scratch([n, n, words])?;
    for (value, entry) in values.chunks_exact_mut(words).zip((0..n).flat_map(|i| a.bit_entries(i, 0..n))) {
        value.iter_mut().enumerate().for_each(|(index, word)| *word = entry.word(64 * index));
    }
    let value = if n <= MINOR_ROWS && words == 1 {
        by_minors(domain, n, &values).into()
    } else {
        let mut pivots: Rows<_> = std::iter::repeat_n(None, n).collect();
        let product = domain.carryless.eliminate(modulus, &mut split_rows(&mut values, n, n * words), &mut pivots);
        if pivots.contains(&None) { 0 } else { product }
    };
    let bits = [value as u64, (value >> 64) as u64];
    PolyMatrix::collect(a.base_field(), [1, 1], |_, _| Bits::new(&bits, 0..128).into()).map(Some)
}
