//! Coefficients that take a bit, 1, 2 or 4 bytes or some words each, as their field requires: a buffer of them, and its slices.
//!
//! A slice carries its width, so most code needs no type for it. Loops get their typed cells from [`by_width!`].

use std::borrow::Cow;
use std::fmt;
use std::ops::{Bound, Range, RangeBounds};

use bytemuck::{cast_slice, cast_slice_mut};

use super::bits::{Bits, BitsMut, pack, unpack};
use crate::{Buffer, Cell, Modulus, OutOfMemory, Width};

/// A buffer of coefficients.
pub struct Packed {
    words: Buffer,
    len: usize,
    width: Width,
}

/// A slice of coefficients, aligned for its width.
#[derive(Clone, Copy)]
pub struct Coefficients<'a> {
    bytes: &'a [u8],
    width: Width,
    margins: Margins,
}

/// A mutable slice of coefficients. Each number that is written must fit the width.
pub struct CoefficientsMut<'a> {
    bytes: &'a mut [u8],
    width: Width,
    margins: Margins,
}

/// A slice of bits has whole words. So many of their bits come before it, and after it.
#[derive(Clone, Copy, Default)]
struct Margins {
    before: u8,
    after: u8,
}

impl Margins {
    const NONE: Self = Self { before: 0, after: 0 };

    /// The bits of a slice of so many bytes.
    #[inline(always)]
    fn bits(self, bytes: usize) -> Range<usize> {
        self.before.into()..8 * bytes - usize::from(self.after)
    }

    /// The bytes of the words that hold a range of bits, and its margins in those.
    #[inline(always)]
    fn around(bits: Range<usize>) -> (Range<usize>, Self) {
        if bits.is_empty() {
            return (0..0, Self::NONE);
        }
        let margins = Self { before: (bits.start % 64) as u8, after: (bits.end.wrapping_neg() % 64) as u8 };
        (bits.start / 64 * 8..bits.end.div_ceil(64) * 8, margins)
    }
}

impl Packed {
    /// None.
    pub fn empty(width: Width) -> Self {
        Self { words: Buffer::default(), len: 0, width }
    }

    /// `len` of unspecified value.
    #[inline]
    pub fn scratch(width: Width, len: usize) -> Result<Self, OutOfMemory> {
        Ok(Self { words: Buffer::scratch(width.words(len))?, len, width })
    }

    /// `len` of unspecified value, in a buffer that has room for them.
    #[inline]
    pub fn in_buffer(width: Width, words: Buffer, len: usize) -> Self {
        assert!(width.words(len) <= words.len());
        Self { words, len, width }
    }

    /// The first `len` coefficients, which are given in whole words. Unless they become narrower, they stay in their buffer.
    pub fn from_words(width: Width, words: Buffer, len: usize) -> Result<Self, OutOfMemory> {
        if !width.is_narrow() {
            return Ok(Self { words, len, width });
        }
        let mut packed = Self::scratch(width, len)?;
        packed.all_mut().copy_from(words[..len].into());
        Ok(packed)
    }

    /// All coefficients.
    #[inline(always)]
    pub fn all(&self) -> Coefficients<'_> {
        let (range, margins) = self.extent();
        Coefficients { bytes: &cast_slice(&self.words)[range], width: self.width, margins }
    }

    /// All coefficients, to be written.
    #[inline]
    pub fn all_mut(&mut self) -> CoefficientsMut<'_> {
        let (range, margins) = self.extent();
        CoefficientsMut { bytes: &mut cast_slice_mut(&mut self.words)[range], width: self.width, margins }
    }

    #[inline(always)]
    fn extent(&self) -> (Range<usize>, Margins) {
        if self.width.is_bit() {
            Margins::around(0..self.len)
        } else {
            (0..self.len * self.width.bytes(), Margins::NONE)
        }
    }

    /// The words of its buffer.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }
}

/// The bytes and the margins of a range of some coefficients.
#[inline(always)]
fn extent(range: impl RangeBounds<usize>, all: Coefficients) -> (Range<usize>, Margins) {
    let scaled = |unit: usize, size: usize| {
        let place = |bound, past_included: usize, unbounded| match bound {
            Bound::Included(&index) => (index + past_included) * unit,
            Bound::Excluded(&index) => (index + 1 - past_included) * unit,
            Bound::Unbounded => unbounded,
        };
        place(range.start_bound(), 0, 0)..place(range.end_bound(), 1, size)
    };
    if !all.width.is_bit() {
        return (scaled(all.width.bytes(), all.bytes.len()), Margins::NONE);
    }
    let bits = all.margins.bits(all.bytes.len());
    let part = scaled(1, bits.len());
    assert!(part.start <= part.end && part.end <= bits.len());
    Margins::around(bits.start + part.start..bits.start + part.end)
}

impl<'a> Coefficients<'a> {
    /// Coefficients of a field of this width, each of which is given in whole words.
    #[inline(always)]
    pub fn of_words(words: &'a [u64], width: Width) -> Self {
        Self {
            bytes: cast_slice(words),
            width: if width.is_narrow() { Width::EIGHT } else { width },
            margins: Margins::NONE,
        }
    }

    /// All their cells, each taken for a coefficient.
    #[inline(always)]
    pub fn flattened(self) -> Self {
        Self { width: self.width.cell(), ..self }
    }

    /// The size of each.
    #[inline(always)]
    pub fn width(self) -> Width {
        self.width
    }

    /// Their number.
    #[inline(always)]
    pub fn len(self) -> usize {
        if self.width.is_bit() { self.margins.bits(self.bytes.len()).len() } else { self.width.count(self.bytes.len()) }
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(self) -> bool {
        self.bytes.is_empty()
    }

    /// Their memory, if they are not bits.
    #[inline(always)]
    pub fn bytes(self) -> &'a [u8] {
        assert!(!self.width.is_bit());
        self.bytes
    }

    /// As bits, which they are unless there are none.
    #[inline(always)]
    pub fn bits(self) -> Bits<'a> {
        assert!(self.width.is_bit() || self.is_empty());
        let range = self.margins.bits(self.bytes.len());
        Bits { words: bytemuck::try_cast_slice(self.bytes).unwrap_or(&[]), first: range.start, len: range.len() }
    }

    /// As the integers of their width, which is one cell.
    #[inline(always)]
    pub fn cells<C: Cell>(self) -> &'a [C] {
        assert!(self.width == C::WIDTH);
        cast_slice(self.bytes)
    }

    /// A range of them.
    #[inline(always)]
    pub fn slice(self, range: impl RangeBounds<usize>) -> Self {
        let (range, margins) = extent(range, self);
        Self { bytes: &self.bytes[range], margins, ..self }
    }

    /// As much of a range as there is.
    #[inline(always)]
    pub fn within(self, range: Range<usize>) -> Self {
        let end = range.end.min(self.len());
        self.slice(range.start.min(end)..end)
    }

    /// The coefficient of x^power, which is zero past the end.
    #[inline(always)]
    pub fn get(self, power: usize) -> u64 {
        if self.width.is_bit() {
            let place = usize::from(self.margins.before).wrapping_add(power);
            return if power < self.len() {
                cast_slice::<u8, u64>(self.bytes)[place / 64] >> (place % 64) & 1
            } else {
                0
            };
        }
        by_width!(self.width, C => self.cells::<C>().get(power).map_or(0, |c| c.word()))
    }

    /// The last one, or zero.
    #[inline(always)]
    pub fn last(self) -> u64 {
        self.get(self.len().wrapping_sub(1))
    }

    /// Whether they are those of the polynomial 1, without trailing zeros.
    #[inline]
    pub fn is_one(self) -> bool {
        self.len() == 1 && self.flattened().get(0) == 1 && self.flattened().slice(1..).is_zero()
    }

    /// Whether all are zero.
    #[inline]
    pub fn is_zero(self) -> bool {
        if self.width.is_bit() { self.bits().trimmed_len() == 0 } else { self.bytes.iter().all(|&byte| byte == 0) }
    }

    /// Without trailing zeros.
    #[inline(always)]
    pub fn trimmed(self) -> Self {
        if self.width.is_bit() {
            return self.slice(..self.bits().trimmed_len());
        }
        let cells = self.flattened();
        let last = by_width!(cells.width, C => cells.cells::<C>().iter().rposition(|&c| c != 0));
        self.slice(..last.map_or(0, |last| self.width.count(last * cells.width.bytes()) + 1))
    }

    /// From the constant term up.
    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = u64> + DoubleEndedIterator + Clone + 'a {
        (0..self.len()).map(move |power| self.get(power))
    }

    /// Adds their little-endian bytes to a list. A bit takes a whole byte.
    #[inline]
    pub fn append_to(self, bytes: &mut Vec<u8>) {
        if self.width.is_bit() {
            let start = bytes.len();
            bytes.resize(start + self.len(), 0);
            return unpack(self.bits(), &mut bytes[start..]);
        }
        by_width!(self.width, C => bytes.extend(self.flattened().cells::<C>().iter().flat_map(|c| c.to_le_bytes())))
    }

    /// As words, which are a copy unless they are that already.
    pub fn to_words(self) -> Cow<'a, [u64]> {
        if !self.width.is_narrow() {
            return Cow::Borrowed(self.flattened().cells());
        }
        if self.width.is_bit() {
            let mut words = vec![0; self.len()];
            unpack(self.bits(), &mut words);
            return words.into();
        }
        by_width!(self.width, C => self.cells::<C>().iter().map(|c| c.word()).collect())
    }
}

impl<'a, C: Cell> From<&'a [C]> for Coefficients<'a> {
    #[inline(always)]
    fn from(cells: &'a [C]) -> Self {
        Self { bytes: cast_slice(cells), width: C::WIDTH, margins: Margins::NONE }
    }
}

impl<'a> From<Bits<'a>> for Coefficients<'a> {
    #[inline(always)]
    fn from(Bits { words, first, len }: Bits<'a>) -> Self {
        let (range, margins) = Margins::around(first..first + len);
        Self { bytes: &cast_slice(words)[range], width: Width::BIT, margins }
    }
}

impl Default for Coefficients<'_> {
    fn default() -> Self {
        <&[u64]>::default().into()
    }
}

impl PartialEq for Coefficients<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        if self.width == other.width && !self.width.is_bit() {
            self.bytes == other.bytes
        } else if self.width == other.width {
            self.len() == other.len() && self.bits().words().eq(other.bits().words())
        } else {
            self.flattened().iter().eq(other.flattened().iter())
        }
    }
}

impl fmt::Debug for Coefficients<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_list().entries(self.flattened().iter()).finish()
    }
}

impl<'a> CoefficientsMut<'a> {
    /// Coefficients of a field of this width, each of which has whole words.
    #[inline(always)]
    pub fn of_words(words: &'a mut [u64], width: Width) -> Self {
        Self {
            bytes: cast_slice_mut(words),
            width: if width.is_narrow() { Width::EIGHT } else { width },
            margins: Margins::NONE,
        }
    }

    /// As many coefficients of this width as some words hold.
    #[inline(always)]
    pub fn in_words(words: &'a mut [u64], width: Width) -> Self {
        Self { bytes: cast_slice_mut(words), width, margins: Margins::NONE }
    }

    /// All their words, if they are not narrow.
    #[inline(always)]
    pub fn words(&mut self) -> &mut [u64] {
        assert!(!self.width.is_narrow());
        cast_slice_mut(self.bytes)
    }

    /// To be read.
    #[inline(always)]
    pub fn read(&self) -> Coefficients<'_> {
        Coefficients { bytes: self.bytes, width: self.width, margins: self.margins }
    }

    /// As bits, which they are.
    #[inline(always)]
    pub fn bits(&mut self) -> BitsMut<'_> {
        assert!(self.width.is_bit());
        let range = self.margins.bits(self.bytes.len());
        BitsMut { words: cast_slice_mut(self.bytes), first: range.start, len: range.len() }
    }

    /// The size of each.
    #[inline(always)]
    pub fn width(&self) -> Width {
        self.width
    }

    /// Their number.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.read().len()
    }

    /// Whether there are none.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    /// As the integers of their width, which is one cell.
    #[inline(always)]
    pub fn cells<C: Cell>(&mut self) -> &mut [C] {
        assert!(self.width == C::WIDTH);
        cast_slice_mut(self.bytes)
    }

    /// A range of them.
    #[inline(always)]
    pub fn slice(&mut self, range: impl RangeBounds<usize>) -> CoefficientsMut<'_> {
        let (range, margins) = extent(range, self.read());
        CoefficientsMut { bytes: &mut self.bytes[range], width: self.width, margins }
    }

    /// Splits off the first `count`. Bits can be parted only between two words.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Self {
        let (range, margins) = extent(..count, self.read());
        let first;
        assert!(margins.after == 0 || count == self.len());
        (first, self.bytes) = std::mem::take(&mut self.bytes).split_at_mut(range.end);
        if count > 0 {
            self.margins = if self.bytes.is_empty() { Margins::NONE } else { Margins { before: 0, ..self.margins } };
        }
        Self { bytes: first, width: self.width, margins }
    }

    /// In parts of `size`, of which the last may be shorter. For bits, that is a multiple of 64.
    #[inline]
    pub fn chunks(mut self, size: usize) -> impl ExactSizeIterator<Item = Self> {
        let len = self.len();
        (0..len.div_ceil(size)).map(move |index| self.take(size.min(len - index * size)))
    }

    /// Sets all to zero.
    #[inline]
    pub fn clear(&mut self) {
        if self.width.is_bit() { self.bits().clear(usize::MAX) } else { self.bytes.fill(0) }
    }

    /// Writes one.
    #[inline(always)]
    pub fn set(&mut self, power: usize, word: u64) {
        if self.width.is_bit() {
            return self.slice(power..).convert([word][..].into());
        }
        by_width!(self.width, C => self.cells::<C>()[power] = C::cut(word))
    }

    /// Overwrites the first ones with `source`, which may have another width if that is one cell. A bit is the lowest of a cell.
    #[inline(always)]
    pub fn copy_from(&mut self, source: Coefficients) {
        if self.width == source.width && !self.width.is_bit() {
            self.bytes[..source.bytes.len()].copy_from_slice(source.bytes);
        } else if !source.is_empty() {
            self.convert(source);
        }
    }

    /// Overwrites the first ones with those that [`Coefficients::append_to`] has written, and returns the largest cell.
    pub fn copy_from_bytes(&mut self, bytes: &[u8]) -> u64 {
        if self.width.is_bit() {
            self.copy_from(bytes.into());
            return bytes.iter().copied().fold(0, u8::max).into();
        }
        by_width!(self.width, C => {
            let copy = |(cell, bytes): (&mut C, &[u8; size_of::<C>()])| {
                *cell = C::from_le_bytes(*bytes);
                *cell
            };
            cast_slice_mut(self.bytes).iter_mut().zip(bytes.as_chunks().0).map(copy).fold(0, C::max).word()
        })
    }

    fn convert(&mut self, source: Coefficients) {
        if self.width.is_bit() {
            let mut out = self.bits();
            assert!(source.len() <= out.len);
            out.clear(source.len());
            return match source.width {
                Width::BIT => out.add(0, source.bits()),
                width => by_width!(width, C => pack(source.cells::<C>(), &mut out)),
            };
        }
        if let count @ 2.. = self.width.cells() {
            let words = &mut self.words()[..source.len() * count];
            words.fill(0);
            return words.iter_mut().step_by(count).zip(source.iter()).for_each(|(x, word)| *x = word);
        }
        if source.width.is_bit() {
            return by_width!(self.width, C => unpack(source.bits(), self.cells::<C>()));
        }
        by_width!(self.width, C => by_width!(source.width, D => {
            let out = &mut self.cells::<C>()[..source.len()];
            out.iter_mut().zip(source.cells::<D>()).for_each(|(x, c)| *x = C::cut(c.word()));
        }))
    }

    /// Replaces each of the first ones by what `f` makes of it and of its partner in `other`, of the same width.
    #[inline(always)]
    pub fn combine(&mut self, other: Coefficients, f: impl Fn(u64, u64) -> u64) {
        by_width!(self.width, C => {
            let out = &mut self.cells::<C>()[..other.len()];
            out.iter_mut().zip(other.cells::<C>()).for_each(|(x, y)| *x = C::cut(f(x.word(), y.word())));
        })
    }

    /// Adds `other`, of the same width, to the first ones in characteristic two.
    #[inline]
    pub fn xor(&mut self, other: Coefficients) {
        if self.width.is_bit() {
            return self.bits().add(0, other.bits());
        }
        self.bytes[..other.bytes.len()].iter_mut().zip(other.bytes).for_each(|(x, y)| *x ^= y);
    }

    /// Adds `other`, of the same width, to the first ones. All are below an odd p.
    #[inline]
    pub fn add(&mut self, p: Modulus, other: Coefficients) {
        if self.width == Width::EIGHT {
            return self.combine(other, |x, y| p.add(x, y));
        }
        // In the cells' own arithmetic, which is vectorized: p − y is in [1, p], and the chosen result in [0, p).
        by_width!(self.width, C => {
            let (p, out) = (C::cut(p.get()), &mut self.cells::<C>()[..other.len()]);
            for (x, &y) in out.iter_mut().zip(other.cells::<C>()) {
                *x = if *x >= p - y { *x - (p - y) } else { *x + y };
            }
        })
    }
}

impl<'a, C: Cell> From<&'a mut [C]> for CoefficientsMut<'a> {
    #[inline(always)]
    fn from(cells: &'a mut [C]) -> Self {
        Self { bytes: cast_slice_mut(cells), width: C::WIDTH, margins: Margins::NONE }
    }
}
