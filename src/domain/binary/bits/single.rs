//! The product of two polynomials that are plain slices, with a word for each coefficient.

use polmat_kernels::{CARRYLESS_SLACK, Dims, Factors, Karatsuba, WordSeries};

use crate::Result;
use crate::domain::binary::domain::BinaryEngine;
use crate::runtime::limits::{scratch, zeroed};

/// Fills `out` with a·b. No factor is empty, and `out` has one coefficient less than both together.
///
/// It uses Karatsuba's method at any length, as that needs no memory outside the pool.
pub(crate) fn of_slices(engine: BinaryEngine, a: &[u64], b: &[u64], out: &mut [u64]) -> Result<()> {
    let (domain, lens) = (engine.domain(), Factors::new(a.len().div_ceil(64), b.len().div_ceil(64)));
    let packed = |poly: &[u64], len: usize| {
        zeroed([len + CARRYLESS_SLACK]).map(|mut words| {
            domain.bits.pack(poly, &mut words[..len]);
            words
        })
    };
    let (left, right, len) = (packed(a, lens.left)?, packed(b, lens.right)?, lens.left + lens.right - 1);
    let (method, _) = Karatsuba::plan(domain.carryless, Dims::new(1, 1, 1), lens);
    let (mut sums, mut work) = (zeroed([2 * (len + 1) + CARRYLESS_SLACK])?, scratch([method.work_len(lens)])?);
    engine.check()?;
    method.add_product(
        WordSeries { words: &left, stride: lens.left, len: lens.left },
        WordSeries { words: &right, stride: lens.right, len: lens.right },
        WordSeries { words: &mut sums, stride: len + 1, len },
        &mut work,
    );
    // The high word of each sum belongs to the next digit.
    let (digits, highs) = sums.split_at_mut(len + 1);
    digits[1..].iter_mut().zip(&*highs).for_each(|(digit, high)| *digit ^= high);
    domain.bits.unpack(&digits[..out.len().div_ceil(64)], out);
    Ok(())
}
