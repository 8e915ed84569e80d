//! The test of a caller's words.

use bytemuck::cast_slice;

use super::Simd;

/// Whether all words are below p. Not every back end can compare such lanes, so it looks at the borrow of p − 1 − x.
pub fn are_below<S: Simd>(s: S, rows: &mut dyn Iterator<Item = &[u64]>, p: u64) -> bool {
    vectorized!(s, {
        // Where p − 1 has its top bit, x is greater if both it and the difference have theirs; elsewhere if either has.
        let (greatest, mut both, mut either) = (s.splat(p - 1), s.zero(), s.zero());
        let mut look = |x| {
            let difference = s.sub::<u64>(greatest, x);
            (both, either) = (s.or(both, s.and(x, difference)), s.or(either, s.or(x, difference)));
        };
        for row in rows {
            let mut vectors = row.chunks_exact(S::WORDS);
            for words in &mut vectors {
                look(s.load(words));
            }
            if !vectors.remainder().is_empty() {
                look(s.load(vectors.remainder()));
            }
        }
        cast_slice::<_, i64>(&[if (p - 1) >> 63 == 1 { both } else { either }]).iter().all(|&lane| lane >= 0)
    })
}
