//! Shifted degrees, pivots and leading matrices.

use std::ops::Range;

use super::PolyMatrix;
use crate::Result;
use crate::runtime::error::ensure_shape;
use crate::runtime::parallel;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::pattern::Pattern;

/// The fewest columns that one thread scans: their spans fill some cache lines of each row.
const SCANNED_COLUMNS: usize = 16;

/// A shift or a shifted degree. It is wide enough that no sum of an `i64` and degrees overflows.
pub(crate) type Shift = i128;

/// A user's shift for `len` columns; none is zero.
pub(crate) fn widen(shift: Option<&[i64]>, len: usize) -> Result<Vec<Shift>> {
    let Some(shift) = shift else { return Ok(vec![0; len]) };
    ensure_shape!(shift.len() == len, "the shift has {} entries, but {len} are needed", shift.len())?;
    Ok(shift.iter().map(|&s| s.into()).collect())
}

/// The indices of `keys` by increasing key, and by index among equals.
pub(crate) fn argsort<T: Ord>(keys: &[T]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..keys.len()).collect();
    order.sort_by_key(|&i| &keys[i]);
    order
}

/// The shift that starts at 0 and has the same order, with no gap between its values above `widest`.
pub(crate) fn compress(shift: &[Shift], widest: usize) -> Vec<Shift> {
    let mut compressed = vec![0; shift.len()];
    for pair in argsort(shift).windows(2) {
        compressed[pair[1]] = compressed[pair[0]] + (shift[pair[1]] - shift[pair[0]]).min(widest as Shift);
    }
    compressed
}

/// The items at these indices.
pub(crate) fn pick<T: Copy>(items: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&i| items[i]).collect()
}

impl PolyMatrix {
    /// The degrees of the entries (i, i), none of which is zero.
    pub(crate) fn diagonal_degrees(&self) -> Vec<usize> {
        (0..self.rows).map(|i| self.len_at(i, i) - 1).collect()
    }

    /// The degree of each row, or `None` for a zero row.
    pub fn row_degrees(&self) -> Vec<Option<usize>> {
        self.row_lens().into_iter().map(|len| len.checked_sub(1)).collect()
    }

    /// The degree of each column, or `None` for a zero column.
    pub fn column_degrees(&self) -> Vec<Option<usize>> {
        self.col_lens().into_iter().map(|len| len.checked_sub(1)).collect()
    }

    /// For each row v, the greatest deg vⱼ + shiftⱼ, or `None` for a zero row.
    pub fn shifted_row_degrees(&self, shift: &[i64]) -> Result<Vec<Option<i128>>> {
        let shift = widen(Some(shift), self.cols)?;
        Ok((0..self.rows).map(|i| self.pivot(i, &shift).map(|(degree, _)| degree)).collect())
    }

    /// The constant matrix of the coefficients that reach the shifted degree of their row.
    ///
    /// ```
    /// # use polmat::PolyMatrix;
    /// let m: PolyMatrix = "modulus 7 [[3*x^2, x], [1, 5*x]]".parse()?;
    /// assert_eq!(m.leading_matrix(None)?, "modulus 7 [[3, 0], [0, 5]]".parse()?);
    /// assert_eq!(m.leading_matrix(Some(&[0, 1]))?, "modulus 7 [[3, 1], [0, 5]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn leading_matrix(&self, shift: Option<&[i64]>) -> Result<Self> {
        Self::constant(&self.field, self.leading(&widen(shift, self.cols)?)?)
    }

    /// What `of_row` finds in the lengths of each row, on all threads.
    #[inline]
    pub(crate) fn scan_rows<T: Send>(&self, of_row: impl Fn(usize) -> T + Sync) -> Vec<T> {
        parallel::scan(self.rows, 1, self.rows * self.cols, |rows| rows.map(&of_row).collect())
    }

    /// For each column, what `update` makes of `start`, given the row, the column and the length of each entry in turn.
    #[inline]
    pub(crate) fn scan_cols<T: Clone + Send + Sync>(
        &self,
        start: T,
        update: impl Fn(&mut T, [usize; 2], usize) + Sync,
    ) -> Vec<T> {
        parallel::scan(self.cols, SCANNED_COLUMNS, self.rows * self.cols, |cols: Range<usize>| {
            let mut states = vec![start.clone(); cols.len()];
            for i in 0..self.rows {
                let entries = states.iter_mut().zip(cols.clone().map(self.row_spans(i))).zip(cols.clone());
                entries.for_each(|((state, span), j)| update(state, [i, j], span.len as usize));
            }
            states
        })
    }

    pub(crate) fn row_lens(&self) -> Vec<usize> {
        if self.is_full() { vec![self.len; self.rows] } else { self.scan_rows(|i| self.row_len(i)) }
    }

    /// The length of the longest entry of a row.
    #[inline]
    pub(crate) fn row_len(&self, row: usize) -> usize {
        let spans = self.listed_spans(row);
        match spans.first() {
            Some(first) if first.len == self.len as u64 => return self.len,
            None if self.has_bit_rows() => return self.bit_row(row).iter().any(|&word| word != 0).into(),
            _ => {}
        }
        // Several maxima do not wait for each other.
        let (quads, rest) = spans.as_chunks::<4>();
        let longest = quads.iter().fold([0; 4], |most: [u64; 4], quad| [0, 1, 2, 3].map(|k| most[k].max(quad[k].len)));
        longest.into_iter().chain(rest.iter().map(|span| span.len)).max().unwrap_or(0) as usize
    }

    /// Whether all entries have the same length.
    pub(crate) fn is_full(&self) -> bool {
        self.size == self.rows * self.cols * self.len
    }

    pub(crate) fn col_lens(&self) -> Vec<usize> {
        if self.is_full() {
            return vec![self.len; self.cols];
        }
        self.scan_cols(0, |most, _, len| *most = len.max(*most))
    }

    /// The number of entries that are not zero.
    pub(crate) fn count_nonzero(&self) -> usize {
        if self.len > 0 && self.is_full() {
            self.rows * self.cols
        } else {
            self.scan_rows(|i| self.lens(i).filter(|&len| len > 0).count()).iter().sum()
        }
    }

    pub(crate) fn pattern(&self) -> Result<Pattern> {
        Pattern::from_fn(self.rows, self.cols, |i, j| self.len_at(i, j) > 0)
    }

    /// The indices of the rows that are not zero.
    pub(crate) fn nonzero_rows(&self) -> Vec<usize> {
        (0..self.rows).filter(|&i| self.lens(i).any(|len| len > 0)).collect()
    }

    /// A row's shifted degree, and the rightmost column that reaches it.
    pub(crate) fn pivot(&self, row: usize, shift: &[Shift]) -> Option<(Shift, usize)> {
        let degrees = self.lens(row).zip(shift).enumerate().filter(|&(_, (len, _))| len > 0);
        degrees.map(|(j, (len, s))| (len as Shift - 1 + s, j)).max()
    }

    /// The shifted degrees and the pivot columns of a matrix with no zero row.
    pub(crate) fn pivots(&self, shift: &[Shift]) -> (Vec<Shift>, Vec<usize>) {
        // Most shifts are so small that a degree and a column fit one word, which compares much faster.
        let least = shift.iter().copied().min().unwrap_or(0);
        if shift.iter().any(|s| s - least >= 1 << 30) || self.len >= 1 << 30 || self.cols > u32::MAX as usize {
            return (0..self.rows).map(|i| self.pivot(i, shift).expect("no row is zero")).unzip();
        }
        let keys: Vec<u64> = shift.iter().zip(0..).map(|(s, j)| ((s - least) as u64) << 32 | j).collect();
        let key = |(len, key): (usize, &u64)| (((len as u64) << 32) + key) * u64::from(len > 0);
        let pivot = |i| self.lens(i).zip(&keys).map(key).max().filter(|&key| key > 0).expect("no row is zero");
        self.scan_rows(pivot).into_iter().map(|key| (least + Shift::from(key >> 32) - 1, key as u32 as usize)).unzip()
    }

    pub(crate) fn leading(&self, shift: &[Shift]) -> Result<Matrix> {
        let degrees = self.scan_rows(|i| self.pivot(i, shift).map(|(degree, _)| degree));
        let reaches = |i: usize, j: usize| Some(self.len_at(i, j) as Shift - 1 + shift[j]) == degrees[i];
        if self.field.words() > 1 {
            let entry = |i, j| if reaches(i, j) { self.leading_coefficient(i, j) } else { Element::ZERO };
            return Matrix::from_elements(&self.field, [self.rows, self.cols], entry);
        }
        Matrix::from_entries(self.rows, self.cols, 4.0, |i, j| if reaches(i, j) { self.at(i, j).last() } else { 0 })
    }
}
