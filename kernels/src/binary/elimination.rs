//! Gauss–Jordan elimination of a few rows over GF(2^m). A row stays unreduced until it is needed.

use super::field::{BinaryModulus, Sums, splat_scaled};
use super::lanes::Lanes;
use crate::storage::scratch;

/// Brings rows to reduced echelon form without moving them, and records the column of each row's pivot. It returns the product of
/// the pivots.
pub fn eliminate<L: Lanes, S: Sums<L>>(
    l: L,
    modulus: &BinaryModulus,
    rows: &mut [&mut [u64]],
    pivots: &mut [Option<usize>],
) -> u128 {
    let (len, size) = (rows.first().map_or(0, |row| row.len()), S::VECTORS * L::WORDS);
    let vectors = len.div_ceil(L::WORDS).max(1);
    scratch::with([rows.len() * vectors * size, vectors * L::WORDS], |[table, line]| {
        carryless!(l, {
            let (table, line) = (&mut table[..rows.len() * vectors * size], &mut line[..vectors * L::WORDS]);
            let (one, mut product) = (splat_scaled::<L, S>(l, modulus, 1), S::splat(l, &[1, 0]));
            line.fill(0);
            for (row, sums) in rows.iter().zip(table.chunks_exact_mut(vectors * size)) {
                line[..len].copy_from_slice(row);
                set_multiple::<L, S>(l, one, line, sums);
            }
            for (i, pivot) in pivots[..rows.len()].iter_mut().enumerate() {
                reduce::<L, S>(l, modulus, &table[i * vectors * size..], line);
                *pivot = line.iter().position(|&word| word != 0).map(|word| word / S::WORDS);
                let Some(place) = pivot.map(|column| column * S::WORDS) else { continue };
                let (first, leading) = (place / L::WORDS, modulus.read(&line[place..]));
                product = S::zero(l).mul_add(l, splat_scaled::<L, S>(l, modulus, leading), product).reduce(l, modulus);

                // Before the vector of the pivot, its row is zero.
                let (line, inverse) =
                    (&mut line[first * L::WORDS..], modulus.invert(leading).expect("the modulus is irreducible"));
                let own = &mut table[i * vectors * size..][first * size..vectors * size];
                set_multiple::<L, S>(l, splat_scaled::<L, S>(l, modulus, inverse), line, own);
                reduce::<L, S>(l, modulus, own, line);
                for (_, sums) in table.chunks_exact_mut(vectors * size).enumerate().filter(|&(other, _)| other != i) {
                    let sums = &mut sums[first * size..];
                    let factor =
                        modulus.read(&bytemuck::cast_slice(&[S::load(l, sums).reduce(l, modulus)])[place % L::WORDS..]);
                    let factor = splat_scaled::<L, S>(l, modulus, factor);
                    for (sums, words) in sums.chunks_exact_mut(size).zip(line.chunks_exact(L::WORDS)) {
                        S::load(l, sums).mul_add(l, factor, l.load(words)).store(l, sums);
                    }
                }
            }
            for (row, sums) in rows.iter_mut().zip(table.chunks_exact(vectors * size)) {
                reduce::<L, S>(l, modulus, sums, line);
                row.copy_from_slice(&line[..len]);
            }
            modulus.read(bytemuck::cast_slice(&[product]))
        })
    })
}

#[inline(always)]
fn set_multiple<L: Lanes, S: Sums<L>>(l: L, factor: L::V, line: &[u64], sums: &mut [u64]) {
    for (sums, words) in sums.chunks_exact_mut(S::VECTORS * L::WORDS).zip(line.chunks_exact(L::WORDS)) {
        S::zero(l).mul_add(l, factor, l.load(words)).store(l, sums);
    }
}

#[inline(always)]
fn reduce<L: Lanes, S: Sums<L>>(l: L, modulus: &BinaryModulus, sums: &[u64], line: &mut [u64]) {
    for (sums, words) in sums.chunks_exact(S::VECTORS * L::WORDS).zip(line.chunks_exact_mut(L::WORDS)) {
        l.store(words, S::load(l, sums).reduce(l, modulus));
    }
}
