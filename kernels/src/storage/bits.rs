//! Strings of bits, counted from the low end of their first word. They may start and end anywhere in a word.

use std::ops::Range;

use crate::Cell;

/// A borrowed string of bits.
#[derive(Clone, Copy)]
pub struct Bits<'a> {
    pub(super) words: &'a [u64],
    pub(super) first: usize,
    pub(super) len: usize,
}

/// A string of bits that is written. The other bits of its words stay as they are.
pub struct BitsMut<'a> {
    pub(super) words: &'a mut [u64],
    pub(super) first: usize,
    pub(super) len: usize,
}

/// The word whose low bits are set, up to 64 of them.
#[inline(always)]
pub fn low_bits(count: usize) -> u64 {
    std::hint::select_unpredictable(count < 64, (1 << (count % 64)) - 1, u64::MAX)
}

impl<'a> Bits<'a> {
    /// A range of the bits of some words.
    #[inline(always)]
    pub fn new(words: &'a [u64], range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end.div_ceil(64) <= words.len());
        Self { words, first: range.start, len: range.len() }
    }

    /// Their number.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.len
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.len == 0
    }

    /// As much of a range as there is.
    #[inline(always)]
    pub fn within(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len);
        let start = range.start.min(end);
        Self { first: self.first + start, len: end - start, ..self }
    }

    /// The 64 bits from `start` on. Those past the end are zero.
    #[inline(always)]
    pub fn word(self, start: usize) -> u64 {
        // Short entries are often empty, so nothing branches on the length.
        let (Some(last), start) = (self.words.len().checked_sub(1), start.min(self.len)) else { return 0 };
        let (index, shift) = ((self.first + start) / 64, (self.first + start) % 64);
        // The last word stands in for any that is missing, and the mask clears what comes from it.
        let [low, high] = [self.words[index.min(last)], self.words[(index + 1).min(last)]].map(u128::from);
        ((high << 64 | low) >> shift) as u64 & low_bits(self.len - start)
    }

    /// All bits, 64 at a time.
    #[inline(always)]
    pub fn words(self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator + 'a {
        (0..self.len.div_ceil(64)).map(move |index| self.word(64 * index))
    }

    /// Their number without the zeros at the end.
    #[inline(always)]
    pub fn trimmed_len(self) -> usize {
        if self.len < 53 {
            // The conversion is exact, so it neither rounds nor raises an exception. Its exponent is faster than a scan of bits.
            return (((self.word(0) << 1 | 1) as i64 as f64).to_bits() >> 52) as usize - 1023;
        }
        let mut end = self.len;
        while end > 0 {
            let start = end.saturating_sub(64);
            match self.within(start..end).word(0).checked_ilog2() {
                Some(top) => return start + top as usize + 1,
                None => end = start,
            }
        }
        0
    }
}

impl<'a> BitsMut<'a> {
    /// A range of the bits of some words.
    #[inline(always)]
    pub fn new(words: &'a mut [u64], range: Range<usize>) -> Self {
        assert!(range.start <= range.end && range.end.div_ceil(64) <= words.len());
        Self { words, first: range.start, len: range.len() }
    }

    /// Adds a word to the bits from `start` on. What falls past the end is dropped.
    #[inline(always)]
    pub fn add_word(&mut self, start: usize, word: u64) {
        if start < self.len {
            let (index, shift) = ((self.first + start) / 64, (self.first + start) % 64);
            let (both, last) = (u128::from(word & low_bits(self.len - start)) << shift, self.words.len() - 1);
            self.words[index] ^= both as u64;
            self.words[(index + 1).min(last)] ^= (both >> 64) as u64;
        }
    }

    /// Adds other bits to those from `start` on, as far as they fit.
    #[inline(always)]
    pub fn add(&mut self, start: usize, other: Bits) {
        if other.len <= 64 { self.add_word(start, other.word(0)) } else { self.add_long(start, other) }
    }

    fn add_long(&mut self, start: usize, other: Bits) {
        let other = other.within(0..self.len.saturating_sub(start));
        if other.len <= 64 {
            return self.add_word(start, other.word(0));
        }
        // Up to the end of a word, and then whole words.
        let head = (self.first + start).wrapping_neg() % 64;
        self.add_word(start, other.within(0..head).word(0));
        let (words, rest) = (&mut self.words[(self.first + start + head) / 64..], other.within(head..other.len));
        let (sources, shift, whole) = (&rest.words[rest.first / 64..], rest.first % 64, (rest.len - 1) / 64);
        for ((word, low), high) in words[..whole].iter_mut().zip(sources).zip(&sources[1..]) {
            *word ^= low >> shift | high << 1 << (63 - shift);
        }
        words[whole] ^= rest.word(64 * whole);
    }

    /// Sets the first bits to zero.
    #[inline]
    pub fn clear(&mut self, count: usize) {
        if let Some(last) = count.min(self.len).checked_sub(1).map(|last| self.first + last) {
            let words = &mut self.words[self.first / 64..=last / 64];
            let (below, above) =
                (words[0] & low_bits(self.first % 64), words[words.len() - 1] & !low_bits(last % 64 + 1));
            words.fill(0);
            words[0] |= below;
            words[words.len() - 1] |= above;
        }
    }

    /// Adds the reverse of other bits to the last ones.
    pub fn add_reversed(&mut self, other: Bits) {
        for (word, end) in other.words().zip((1..=self.len).rev().step_by(64)) {
            self.add_word(end.saturating_sub(64), word.reverse_bits() >> 64_usize.saturating_sub(end));
        }
    }
}

/// Writes a cell for each bit.
pub(super) fn unpack<C: Cell>(bits: Bits, out: &mut [C]) {
    /// The lowest bit of each byte.
    const LOW: u64 = 0x0101_0101_0101_0101;
    // Byte i keeps bit i of a copy, and the sum carries that to its top.
    let spread = |eight: u8| ((((u64::from(eight) * LOW) & 0x8040_2010_0804_0201) + 0x7f * LOW) >> 7) & LOW;
    for (cells, word) in out[..bits.len()].chunks_mut(64).zip(bits.words()) {
        let (whole, rest) = cells.as_chunks_mut::<8>();
        for (cells, eight) in whole.iter_mut().zip(word.to_le_bytes()) {
            *cells = spread(eight).to_le_bytes().map(|bit| C::cut(bit.into()));
        }
        (8 * whole.len()..).zip(rest).for_each(|(place, cell)| *cell = C::cut(word >> place & 1));
    }
}

/// Adds the lowest bit of each cell.
pub(super) fn pack<C: Cell>(cells: &[C], out: &mut BitsMut) {
    // The product has bit 8i of the factor at 56 + i, and no two of its terms meet.
    let gathered = |eight: &[C; 8]| {
        u64::from_le_bytes(eight.map(|c| c.word() as u8 & 1)).wrapping_mul(0x0102_0408_1020_4080) >> 56
    };
    for (start, cells) in (0..).step_by(64).zip(cells.chunks(64)) {
        let (whole, rest) = cells.as_chunks();
        let top = rest.iter().rev().fold(0, |bits, cell| bits << 1 | cell.word() & 1);
        out.add_word(start, whole.iter().rev().fold(top, |bits, eight| bits << 8 | gathered(eight)));
    }
}

/// Transposes the `rows`×`cols` corner of a block, whose other bits are zero. Only its first `cols` words are defined afterwards.
#[inline]
pub fn transpose_block(block: &mut [u64; 64], rows: usize, cols: usize) {
    /// Exchanges the two blocks off the diagonal in each square of twice this size, in the first words.
    #[inline(always)]
    fn exchange<const SIZE: usize>(block: &mut [u64; 64], words: usize) {
        let mask = u64::MAX / ((1 << SIZE) + 1);
        for square in block.chunks_exact_mut(2 * SIZE).take(words.div_ceil(2 * SIZE)) {
            for i in 0..SIZE {
                let difference = (square[i] >> SIZE ^ square[SIZE + i]) & mask;
                square[i] ^= difference << SIZE;
                square[SIZE + i] ^= difference;
            }
        }
    }
    // The exchanges commute. A flat corner takes the small ones first and a tall one last, so that most words
    // are still zero or no longer needed.
    let (size, words) = (rows.max(cols), rows.min(cols));
    macro_rules! each {
        ($($size:literal),*) => {{$(if size > $size {
            exchange::<$size>(block, words);
        })*}};
    }
    if rows < cols { each!(1, 2, 4, 8, 16, 32) } else { each!(32, 16, 8, 4, 2, 1) }
}

#[test]
fn bits_are_read_and_written_like_slices() {
    let words = [3, 5, 7, 11, 13, 17, 19, 23].map(|seed: u64| seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let cells =
        |words: &[u64]| (0..64 * words.len()).map(|index| words[index / 64] >> (index % 64) & 1).collect::<Vec<_>>();
    let edges = [0, 1, 52, 53, 63, 64, 65, 127, 128, 129, 256];
    for (from, to, len) in edges.into_iter().flat_map(|a| edges.into_iter().flat_map(move |b| edges.map(|c| (a, b, c))))
    {
        let (source, mut expected) =
            (Bits::new(&words[..usize::div_ceil(from + len, 64)], from..from + len), cells(&words));
        let part = expected[from..from + len].to_vec();
        assert_eq!(source.trimmed_len(), part.iter().rposition(|&bit| bit == 1).map_or(0, |last| last + 1));
        let mut changed = words;
        let mut target = BitsMut::new(&mut changed[..usize::div_ceil(to + len, 64)], to..to + len);
        target.clear(len / 2);
        target.add(0, source);
        target.add_reversed(source.within(0..len / 3));
        expected[to..to + len / 2].fill(0);
        (0..len).for_each(|index| expected[to + index] ^= part[index]);
        (0..len / 3).for_each(|index| expected[to + len - 1 - index] ^= part[index]);
        assert_eq!(cells(&changed), expected, "{from}, {to}, {len}");
    }
}

#[test]
fn each_corner_is_transposed() {
    for (rows, cols) in (1..=64).flat_map(|rows| (1..=64).map(move |cols| (rows, cols))) {
        let word =
            |i: usize| if i < rows { (i as u64 + 3).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - cols) } else { 0 };
        let mut block = std::array::from_fn(word);
        transpose_block(&mut block, rows, cols);
        assert!((0..cols).all(|j| (0..64).all(|i| block[j] >> i & 1 == word(i) >> j & 1)), "{rows}×{cols}");
    }
}
