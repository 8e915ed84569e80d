//! Matrices and sets of bits.

use polmat_kernels::Buffer;

use crate::Result;
use crate::runtime::limits::zeroed;

/// A matrix of bits. Each row is a set of columns.
pub(crate) struct Pattern {
    pub rows: usize,
    pub cols: usize,
    words: Buffer,
}

impl Pattern {
    pub fn from_fn(rows: usize, cols: usize, is_set: impl Fn(usize, usize) -> bool) -> Result<Self> {
        let width = cols.div_ceil(64);
        let mut words = zeroed([rows, width])?;
        for (index, word) in words.iter_mut().enumerate() {
            let (i, first) = (index / width, index % width * 64);
            *word = (first..cols.min(first + 64)).fold(0, |word, j| word | u64::from(is_set(i, j)) << (j - first));
        }
        Ok(Self { rows, cols, words })
    }

    pub fn row(&self, i: usize) -> &[u64] {
        let width = self.cols.div_ceil(64);
        &self.words[i * width..][..width]
    }

    pub fn transpose(&self) -> Result<Self> {
        Self::from_fn(self.cols, self.rows, |j, i| self.row(i)[j / 64] >> (j % 64) & 1 == 1)
    }

    /// The columns in which any of these rows has an entry.
    pub fn union(&self, rows: &[usize]) -> Set {
        let mut words = vec![0; self.cols.div_ceil(64)];
        for &i in rows {
            words.iter_mut().zip(self.row(i)).for_each(|(word, other)| *word |= other);
        }
        Set(words)
    }
}

/// A set of the numbers below some bound, such as some of the columns of a [`Pattern`].
#[derive(Clone)]
pub(crate) struct Set(Vec<u64>);

impl Set {
    /// All numbers below `len`.
    pub fn full(len: usize) -> Self {
        Self((0..len).step_by(64).map(|first| u64::MAX >> (64 - (len - first).min(64))).collect())
    }

    /// Those of some numbers that are below a bound.
    pub fn of(bound: usize, members: impl Iterator<Item = usize>) -> Self {
        let mut words = vec![0; bound.div_ceil(64)];
        members.filter(|&member| member < bound).for_each(|member| words[member / 64] |= 1 << (member % 64));
        Self(words)
    }

    pub fn contains(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn members(&self) -> Vec<usize> {
        let mut members = Vec::with_capacity(self.len());
        for (index, mut word) in self.0.iter().copied().enumerate() {
            while word != 0 {
                members.push(64 * index + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
        members
    }

    pub fn intersection(mut self, other: &Self) -> Self {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word &= other);
        self
    }

    /// How many members a row has too.
    pub fn count_shared(&self, row: &[u64]) -> usize {
        shared(&self.0, row)
    }

    /// Takes out a member, and tells whether it was there.
    pub fn remove(&mut self, member: usize) -> bool {
        let (word, bit) = (&mut self.0[member / 64], 1 << (member % 64));
        std::mem::replace(word, *word & !bit) & bit != 0
    }

    /// Takes out the members of another set, each moved up by an offset.
    pub fn remove_shifted(&mut self, other: &Self, offset: isize) {
        let (words, bits) = (offset.div_euclid(64), offset.rem_euclid(64));
        let word = |index: isize| {
            usize::try_from(index).ok().and_then(|index| other.0.get(index)).map_or(0, |&word| u128::from(word))
        };
        for (own, index) in self.0.iter_mut().zip(-words..) {
            *own &= !(((word(index) << 64 | word(index - 1)) << bits >> 64) as u64);
        }
    }

    /// Takes out the least member that a row has too.
    pub fn take_from(&mut self, row: &[u64]) -> Option<usize> {
        let index = self.0.iter().zip(row).position(|(word, other)| word & other != 0)?;
        let member = 64 * index + (self.0[index] & row[index]).trailing_zeros() as usize;
        self.remove(member);
        Some(member)
    }
}

/// The number of columns in which two rows both have an entry.
pub(crate) fn shared(a: &[u64], b: &[u64]) -> usize {
    a.iter().zip(b).map(|(a, b)| (a & b).count_ones() as usize).sum()
}
