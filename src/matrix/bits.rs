//! Rows of bits, counted from the low end of the first word.

use std::ops::Range;

/// Packs words that are 0 or 1. The last word written ends in zeros.
pub(crate) fn pack(cells: &[u64], out: &mut [u64]) {
    let byte = |cells: &[u64]| cells.iter().enumerate().fold(0, |byte, (index, cell)| byte | cell << index);
    for (word, cells) in out.iter_mut().zip(cells.chunks(64)) {
        let (whole, rest) = cells.as_chunks::<8>();
        *word = whole.iter().rev().fold(byte(rest), |word, cells| word << 8 | byte(cells));
    }
}

/// The inverse of [`pack`], for whole words.
pub(crate) fn unpack(words: &[u64], out: &mut [u64]) {
    for (word, cells) in words.iter().zip(out.as_chunks_mut::<64>().0) {
        for (byte, cells) in word.to_le_bytes().into_iter().zip(cells.as_chunks_mut::<8>().0) {
            *cells = std::array::from_fn(|index| u64::from(byte) >> index & 1);
        }
    }
}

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

pub(crate) fn clear(row: &mut [u64], range: Range<usize>) {
    if !range.is_empty() {
        let [(first, low), (last, high)] = edges(&range);
        let (below, above) = (row[first] & !low, row[last] & !high);
        row[first..=last].fill(0);
        row[first] |= below;
        row[last] |= above;
    }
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
    let cells: Vec<u64> = (0..512_u64).map(|index| (index * index * 7 / 11) % 2).collect();
    let edges = [0, 1, 63, 64, 65, 127, 128, 200];
    for (start, len, distance) in
        edges.into_iter().flat_map(|a| edges.into_iter().flat_map(move |b| [1, 5, 64, 70].map(|c| (a, b, c))))
    {
        let (mut row, mut expected, mut got) = ([0; 8], cells.clone(), [0; 512]);
        pack(&cells, &mut row);
        assert_eq!(word_at(&row, start), cells[start..start + 64].iter().rev().fold(0, |word, cell| word << 1 | cell));
        copy_up(&mut row, start..start + len, distance);
        clear(&mut row, start..start + distance.min(len));
        unpack(&row, &mut got);
        expected.copy_within(start..start + len, start + distance);
        expected[start..start + distance.min(len)].fill(0);
        assert_eq!(got[..], expected, "{start}, {len}, {distance}");
    }
}
