//! The determinant of a tiny matrix, by Laplace expansion and the schoolbook product, in one buffer.

use crate::domain::word::engine::WordEngine;
use crate::domain::word::multiply::interleaved_product;
use crate::runtime::limits::scratch;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// The minors of the first k + 1 rows are sums of those of the first k, times signed entries of the next row.
pub(super) fn expand(engine: WordEngine, a: &PolyMatrix) -> Result<Poly> {
    let (p, n, len) = (engine.modulus(), a.rows(), a.len());
    let len_of_minor = |size: usize| size * (len - 1) + 1;
    let room = len_of_minor(n);
    let mut words = scratch([(1 << n) + 3 * n, room])?;
    // Each set of columns has its minor at the place whose bits they are.
    let (minors, rest) = words.split_at_mut(room << n);
    let (row, factors) = rest.split_at_mut(n * room);
    let (entries, cofactors) = factors.split_at_mut(n * room);

    a.copy_row(0, 0, len, &mut row[..n * len]);
    (0..n).for_each(|j| minors[room << j..][..len].copy_from_slice(&row[j * len..][..len]));
    for size in 2..=n {
        a.copy_row(size - 1, 0, len, &mut row[..n * len]);
        let shorter = len_of_minor(size - 1);
        for set in (0..1_usize << n).filter(|set| set.count_ones() as usize == size) {
            for (term, j) in (0..n).filter(|j| set >> j & 1 == 1).enumerate() {
                let is_negative = (size - term).is_multiple_of(2);
                for (power, &c) in row[j * len..][..len].iter().enumerate() {
                    entries[power * size + term] = if is_negative { p.neg(c) } else { c };
                }
                for (place, &c) in minors[(set ^ 1 << j) * room..][..shorter].iter().rev().enumerate() {
                    cofactors[place * size + term] = c;
                }
            }
            let out = &mut minors[set * room..][..len_of_minor(size)];
            interleaved_product(p, [entries, cofactors], [len, shorter], size, 0, out);
        }
    }
    PolyMatrix::of_words(engine.field(), &minors[(room << n) - room..])
}
