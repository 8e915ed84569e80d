//! Kronecker's substitution: polynomials over GF(2^m) as polynomials whose coefficients are *digits*, which are words over GF(2)\[t\].
//!
//! The product of two coefficients takes a *slot* of 2m − 1 bits. A digit has as many coefficients as it has room for, each at the
//! start of a slot. A coefficient that fits no digit is cut into several, which are followed by enough zeros for their products.

use std::ops::Range;

use polmat_kernels::{BinaryModulus, by_width, low_bits};
use polmat_kernels::{
    Bits, Buffer, CARRYLESS_SLACK, CarrylessProduct, Cell, CoefficientsMut, Dims, Factors, Packed, Side, Span, Width,
};

use super::domain::BinaryDomain;
use crate::domain::problem::Problem;
use crate::runtime::limits::{resident, scratch};
use crate::{PolyMatrix, Result};

#[derive(Clone, Copy, Debug)]
struct Packing {
    /// Of a digit: 32 or 64.
    bits: usize,
    slot: usize,
    /// So many coefficients take `stride` digits, of which the first `pieces` are not zero. This or those are 1.
    group: usize,
    stride: usize,
    pieces: usize,
}

impl Packing {
    #[inline]
    fn new(degree: usize, bits: usize) -> Self {
        let (slot, pieces) = (2 * degree - 1, degree.div_ceil(bits));
        Self { bits, slot, group: bits.saturating_sub(degree) / slot + 1, stride: 2 * pieces - 1, pieces }
    }

    /// The digits of so many coefficients, which are not none.
    #[inline]
    fn digits(&self, len: usize) -> usize {
        (len - 1) / self.group * self.stride + self.pieces
    }
}

/// Where the digits of a polynomial are among some words. They may go backwards.
#[derive(Clone, Copy)]
struct Places {
    first: usize,
    step: isize,
}

impl Places {
    #[inline(always)]
    fn of(self, digit: usize) -> usize {
        self.first.wrapping_add_signed(self.step.wrapping_mul(digit as isize))
    }
}

/// A window of a product, as one of polynomials of digits. The coefficients of that are called *sums*.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    packing: Packing,
    /// The coefficients of the factors that reach the window, and their digits.
    coefficients: Factors<Range<usize>>,
    pub digits: Factors<usize>,
    /// The window in their product, and the sums that reach it.
    window: Range<usize>,
    sums: Range<usize>,
    /// A bound on the sums that are not zero, which is no less than the digits of a factor.
    bound: usize,
    /// Whether only the sums of the window are computed, as the correlation of the left factor with the reverse of the right one.
    /// They then come in reverse too.
    pub is_correlation: bool,
}

impl Layout {
    /// The whole product, for digits of so many bits.
    #[inline]
    pub fn new(degree: usize, bits: usize, problem: &Problem) -> Self {
        let (packing, frame) = (Packing::new(degree, bits), problem.trimmed());
        let (Packing { group, stride, .. }, digits) = (packing, frame.lens.map(|len| packing.digits(len)));
        // The two factors of a term each end within a group.
        let bound =
            ((frame.points + group - 2) / group + 1).saturating_mul(stride).clamp(digits.most(), digits.sum() - 1);
        let sums =
            (frame.start + 1).saturating_sub(group) / group * stride..(frame.end.div_ceil(group) * stride).min(bound);
        let coefficients = Factors::new(frame.coefficients(Side::Left), frame.coefficients(Side::Right));
        Self { packing, coefficients, digits, window: frame.start..frame.end, sums, bound, is_correlation: false }
    }

    /// The same window as a correlation, if that is shorter.
    pub fn as_correlation(&self) -> Option<Self> {
        (self.digits.left + self.sums.len() <= self.bound).then(|| Self { is_correlation: true, ..self.clone() })
    }

    /// Whether the left factor is taken from its constant term on.
    pub fn starts_at_zero(&self) -> bool {
        self.coefficients.left.start == 0
    }

    /// The digits that are stored of a factor.
    pub fn len(&self, side: Side) -> usize {
        if side == Side::Right && self.is_correlation { self.points() } else { self.digits[side] }
    }

    /// The sums that are computed.
    pub fn result_len(&self) -> usize {
        if self.is_correlation { self.sums.len() } else { self.digits.sum() - 1 }
    }

    /// The points of an evaluation.
    pub fn points(&self) -> usize {
        if self.is_correlation { self.digits.left + self.sums.len() - 1 } else { self.bound }
    }

    /// The places of the digits of the right factor or of the sums, in a column of a table whose rows are `step` words apart.
    #[inline(always)]
    fn places(&self, is_reversed: bool, column: usize, step: usize) -> Places {
        let (last, step) = (self.sums.end - 1, step as isize);
        if is_reversed {
            Places { first: column + last * step as usize, step: -step }
        } else {
            Places { first: column, step }
        }
    }

    /// Writes the digits of some entries of a row of a factor over zeros, as the first columns of a table whose rows are `step` words
    /// apart.
    pub fn read(&self, side: Side, m: &PolyMatrix, (row, cols): (usize, Range<usize>), table: &mut [u64], step: usize) {
        let (Packing { bits, slot, group, stride, pieces }, coefficients) =
            (self.packing, self.coefficients[side].clone());
        let is_reversed = side == Side::Right && self.is_correlation;
        let stored =
            if is_reversed { self.sums.end.saturating_sub(self.points())..self.sums.end } else { 0..self.digits[side] };
        let (mask, places) = (low_bits(bits), |column| self.places(is_reversed, column, step));
        if slot == 1 {
            for (column, entry) in m.bit_entries(row, cols).enumerate() {
                let (entry, places) = (entry.within(coefficients.clone()), places(column));
                for digit in stored.start..stored.end.min((entry.len() + bits - 1) >> bits.ilog2()) {
                    table[places.of(digit)] = entry.word(digit * bits) & mask;
                }
            }
            return;
        }
        for (column, entry) in m.entries(row, cols).enumerate() {
            let (entry, places) = (entry.within(coefficients.clone()), places(column));
            let mut put = |digit: usize, word: u64| {
                if stored.contains(&digit) {
                    table[places.of(digit)] = word;
                }
            };
            if pieces == 1 {
                by_width!(entry.width(), C => for (digit, cells) in entry.cells::<C>().chunks(group).enumerate() {
                    put(digit, cells.iter().rev().fold(0, |word, c| word << (slot % 64) | c.word()));
                });
                continue;
            }
            for (index, words) in entry.flattened().cells::<u64>().chunks(entry.width().cells()).enumerate() {
                (0..pieces).for_each(|piece| {
                    put(index * stride + piece, words[piece * bits / 64] >> (piece * bits % 64) & mask)
                });
            }
        }
    }
}

/// The entries of a product while it is computed. Over GF(2) each has whole words.
pub(super) struct Output {
    words: Buffer,
    shape: [usize; 2],
    len: usize,
    /// The cells of an entry, and their width.
    pub pitch: usize,
    width: Width,
}

impl Output {
    #[inline]
    pub fn new(domain: &BinaryDomain, shape: [usize; 2], layout: &Layout) -> Result<Self> {
        let (len, width) = (layout.window.len(), domain.field.width());
        let (pitch, width) = if width.is_bit() { (len.div_ceil(64), Width::EIGHT) } else { (len, width) };
        Ok(Self {
            words: resident([width.words((shape[0] * shape[1]).saturating_mul(pitch))])?,
            shape,
            len,
            pitch,
            width,
        })
    }

    /// The cells of each so many rows.
    #[inline]
    pub fn bands(&mut self, rows: usize) -> impl ExactSizeIterator<Item = CoefficientsMut<'_>> {
        let (size, all) = (self.shape[1] * self.pitch, CoefficientsMut::in_words(&mut self.words, self.width));
        { all }.take(self.shape[0] * size).chunks(rows * size)
    }

    #[inline]
    pub fn into_matrix(self, domain: &BinaryDomain) -> Result<PolyMatrix> {
        let (Self { words, shape, len, pitch, .. }, width) = (self, domain.field.width());
        if !width.is_bit() {
            return PolyMatrix::from_padded(
                &domain.field,
                shape,
                len,
                Packed::in_buffer(width, words, shape[0] * shape[1] * len),
            );
        }
        let data = Packed::in_buffer(width, words, 64 * shape[0] * shape[1] * pitch);
        PolyMatrix::from_spans(&domain.field, shape, data, |i, j| Span::new(64 * (i * shape[1] + j) * pitch, len))
    }
}

/// The sums of some entries, as the first columns of a table.
#[derive(Clone, Copy)]
pub(super) struct Sums<'a> {
    /// The low word of each, and for digits of 64 bits the high one.
    pub low: &'a [u64],
    pub high: &'a [u64],
    /// The words from one row to the next.
    pub step: usize,
}

/// Turns sums into coefficients. Each thread has its own.
pub(super) struct Writer<'a> {
    domain: &'a BinaryDomain,
    layout: &'a Layout,
    room: Buffer,
}

impl<'a> Writer<'a> {
    /// For up to so many entries at a time.
    #[inline]
    pub fn new(domain: &'a BinaryDomain, layout: &'a Layout, entries: usize) -> Result<Self> {
        let len = layout.window.len();
        let room =
            domain.modulus().map_or(len / 64 + 4, |modulus| 2 * (entries * len * modulus.words() + CARRYLESS_SLACK));
        Ok(Self { domain, layout, room: scratch([room])? })
    }

    /// Fills the cells of some entries of an [`Output`].
    pub fn write(&mut self, sums: Sums, mut out: CoefficientsMut) {
        match self.domain.modulus() {
            Some(modulus) => self.write_elements(modulus, sums, out),
            None => self.write_bits(sums, out.words()),
        }
    }

    fn write_bits(&mut self, Sums { low, high, step }: Sums, out: &mut [u64]) {
        let Layout { packing: Packing { bits, .. }, window, sums, is_correlation, .. } = self.layout;
        let first = window.start - sums.start * bits;
        let joined = &mut self.room[..(first + window.len()).div_ceil(64)];
        for (column, out) in out.chunks_exact_mut(window.len().div_ceil(64)).enumerate() {
            let (places, mut carry) = (self.layout.places(*is_correlation, column, step), 0);
            let sum =
                |words: &[u64], index: usize| if index < sums.len() { words[places.of(sums.start + index)] } else { 0 };
            for (index, word) in joined.iter_mut().enumerate() {
                (*word, carry) = if *bits == 64 {
                    (carry ^ sum(low, index), sum(high, index))
                } else {
                    (carry ^ sum(low, 2 * index) ^ sum(low, 2 * index + 1) << 32, sum(low, 2 * index + 1) >> 32)
                };
            }
            out.iter_mut()
                .zip(Bits::new(joined, first..first + window.len()).words())
                .for_each(|(slot, word)| *slot = word);
        }
    }

    /// Each coefficient is gathered as L + t^m·H. One product with the element t^m then reduces them all.
    fn write_elements(&mut self, modulus: &BinaryModulus, Sums { low, high, step }: Sums, mut out: CoefficientsMut) {
        let Layout { packing: Packing { bits, slot, group, stride, .. }, window, sums, is_correlation, .. } =
            self.layout;
        let (degree, words, half) = (modulus.degree() as u32, modulus.words(), self.room.len() / 2);
        let (lows, highs) = self.room.split_at_mut(half);
        let (size, mask) = (window.len() * words, u128::MAX >> (128 - degree));
        let entries = lows.chunks_exact_mut(size).zip(highs.chunks_exact_mut(size)).take(out.len() / window.len());
        for (column, (lows, highs)) in entries.enumerate() {
            let places = self.layout.places(*is_correlation, column, step);
            let sum = |index: usize| match places.of(index) {
                _ if !sums.contains(&index) => 0,
                place if *bits == 32 => u128::from(low[place]),
                place => u128::from(high[place]) << 64 | u128::from(low[place]),
            };
            if *stride > 1 {
                for (index, (low, high)) in
                    window.clone().zip(lows.chunks_exact_mut(words).zip(highs.chunks_exact_mut(words)))
                {
                    let (mut below, mut above) = (0_u128, 0_u128);
                    for piece in (0..*stride).rev() {
                        (below, above) =
                            (below << bits ^ sum(index * stride + piece), above << bits | below >> (128 - bits));
                    }
                    modulus.write(below & mask, low);
                    modulus.write(below.unbounded_shr(degree) | above << (128 - degree), high);
                }
                continue;
            }
            // The slots of a sum beyond a group belong to the next one.
            let (mut index, mut left) = (window.start / group, group - window.start % group);
            let merged =
                |index: usize| sum(index) ^ if *group > 1 { sum(index.wrapping_sub(1)) >> (group * slot) } else { 0 };
            let (mut slots, mask) = (merged(index) >> ((group - left) * slot), mask as u64);
            for (low, high) in lows.iter_mut().zip(highs) {
                if left == 0 {
                    (index, left) = (index + 1, *group);
                    slots = merged(index);
                }
                (*low, *high, slots, left) =
                    (slots as u64 & mask, (slots >> degree) as u64 & mask >> 1, slots >> slot, left - 1);
            }
        }
        let mut factor = [0; 2];
        modulus.write(modulus.scaled(modulus.top_power()), &mut factor);
        let dims = Dims::new(1, 1, out.len());
        let job =
            CarrylessProduct { dims, left: &factor, left_stride: 0, right: highs, right_stride: 0, result_stride: 0 };
        self.domain.carryless.add_product(modulus, &job, lows);
        out.copy_from(polmat_kernels::Coefficients::of_words(&lows[..dims.cols * words], out.width()));
    }
}
