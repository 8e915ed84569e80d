//! Rows of bits, counted from the low end of the first word.

use std::ops::Range;

/// The 64 bits from `first` on. The row has a word beyond the one with that bit.
#[inline]
pub(crate) fn word_at(row: &[u64], first: usize) -> u64 {
    ((u128::from(row[first / 64 + 1]) << 64 | u128::from(row[first / 64])) >> (first % 64)) as u64
}

/// The bits of a range in its first and in its last word, if it is not empty.
fn edges(range: &Range<usize>) -> [(usize, u64); 2] {
    [
        (range.start / 64, u64::MAX << (range.start % 64)),
        ((range.end - 1) / 64, u64::MAX >> (63 - (range.end - 1) % 64)),
    ]
}

/// Copies a range of bits further on by `distance`.
pub(crate) fn copy_up(row: &mut [u64], range: Range<usize>, distance: usize) {
    if range.is_empty() {
        return;
    }
    let [(first, low), (last, high)] = edges(&(range.start + distance..range.end + distance));
    let (below, above, words, bits) = (row[first] & !low, row[last] & !high, distance / 64, (distance % 64) as u32);
    let mut carry = (first - words).checked_sub(1).map_or(0, |before| row[before]);
    if words > 0 {
        row.copy_within(first - words..=last - words, first);
    }
    if bits > 0 {
        for word in &mut row[first..=last] {
            (*word, carry) = (*word << bits | carry >> (64 - bits), *word);
        }
    }
    row[first] = row[first] & low | below;
    row[last] = row[last] & high | above;
}

#[test]
fn ranges_of_bits_move_like_slices() {
    let words = [3, 5, 7, 11, 13, 17, 19, 23].map(|seed: u64| seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let cells = |row: [u64; 8]| (0..512).map(|index| row[index / 64] >> (index % 64) & 1).collect::<Vec<_>>();
    let edges = [0, 1, 63, 64, 65, 127, 128, 200];
    for (start, len, distance) in
        edges.into_iter().flat_map(|a| edges.into_iter().flat_map(move |b| [1, 5, 64, 70].map(|c| (a, b, c))))
    {
        let (mut row, mut expected) = (words, cells(words));
        assert_eq!(
            word_at(&row, start),
            expected[start..start + 64].iter().rev().fold(0, |word, cell| word << 1 | cell)
        );
        copy_up(&mut row, start..start + len, distance);
        expected.copy_within(start..start + len, start + distance);
        assert_eq!(cells(row), expected, "{start}, {len}, {distance}");
    }
}
