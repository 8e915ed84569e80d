//! Constant matrices over GF(2), with 64 entries in a word.

use std::fmt;
use std::sync::Arc;

use super::elimination::{ensure_result, sort_by_pivot};
use super::modular::Update;
use super::view::{MatMut, MatRef};
use crate::domain::binary::bits::add_product;
use crate::domain::binary::bits::echelon::{echelonize, rows_by_pivot};
use crate::domain::binary::{BinaryDomain, BinaryEngine};
use crate::runtime::engine;
use crate::runtime::error::ensure_shape;
use crate::runtime::limits::check_shape;
use crate::runtime::settings::Settings;
use crate::storage::matrix::{Rows, split_rows};
use crate::storage::poly_matrix::transposed_bits;
use crate::{Context, Field, Result};

/// The kernels for constant matrices over GF(2) whose rows are packed, as in M4RI. Results come first in each method.
///
/// Entry j of a row is bit j mod 64 of its word ⌊j/64⌋, counted from the low end. The columns of a view are those words, and the bits
/// after the last entry are zero. Threads, cancellation and failures are as for [`Modular`](super::Modular).
///
/// ```
/// use polmat::kernels::{Binary, MatMut, MatRef, Update};
///
/// // The third row is the sum of the others.
/// let (gf2, a, mut basis) = (Binary::new(), MatRef::new(&[0b011, 0b110, 0b101], 3, 1)?, [0; 3]);
/// assert_eq!(gf2.nullspace(&mut MatMut::new(&mut basis, 3, 1)?, &a)?, 1);
/// assert_eq!(basis, [0b111, 0, 0]);
///
/// let mut product = [9];
/// gf2.gemm(Update::Set, &mut MatMut::new(&mut product, 1, 1)?, &MatRef::new(&basis[..1], 1, 1)?, &a)?;
/// assert_eq!(product, [0]);
/// # Ok::<(), polmat::Error>(())
/// ```
#[derive(Clone)]
pub struct Binary {
    settings: Settings,
    domain: Arc<BinaryDomain>,
}

impl Binary {
    /// With the settings of [`Context::new`].
    pub fn new() -> Self {
        Self::with_context(&Context::new())
    }

    /// With the back end, threads and cancellation of a context.
    pub fn with_context(context: &Context) -> Self {
        let domain = BinaryDomain::new(context.settings.backend, &Field::TWO.into());
        Self { settings: context.settings.clone(), domain: Arc::new(domain) }
    }

    /// Updates `c` by a·b. A row of `a` has an entry for each row of `b`.
    pub fn gemm(&self, update: Update, c: &mut MatMut, a: &MatRef, b: &MatRef) -> Result<()> {
        ensure_entries(a, b.rows())?;
        ensure_result(c, (a.rows(), b.cols))?;
        self.run(|engine| {
            c.rows.iter_mut().filter(|_| update == Update::Set).for_each(|row| row.fill(0));
            add_product(engine, &a.rows, &b.rows, &mut c.rows)
        })
    }

    /// Writes the transpose of a matrix whose rows have as many entries as `transpose` has rows.
    pub fn transpose(&self, transpose: &mut MatMut, a: &MatRef) -> Result<()> {
        ensure_entries(a, transpose.rows())?;
        ensure_result(transpose, (transpose.rows(), a.rows().div_ceil(64)))?;
        let words = transposed_bits(&a.rows, transpose.rows())?;
        transpose
            .rows
            .iter_mut()
            .zip(words.chunks(transpose.cols.max(1)))
            .for_each(|(row, words)| row.copy_from_slice(words));
        Ok(())
    }

    /// Brings `a` to its reduced row echelon form in place, with the zero rows last, and returns the rank.
    pub fn echelon(&self, a: &mut MatMut) -> Result<usize> {
        let pivots = self.pivots(&mut a.rows)?;
        Ok(sort_by_pivot(a, pivots))
    }

    /// Writes a basis of the rows v with v·a = 0 to the first rows of `basis`, and zeros to the others. It returns their number, and too
    /// few rows are an error; as many as `a` has are always enough. For the other side, transpose `a`.
    ///
    /// Each vector ends in a 1, further on than the vector before, where the others are 0.
    pub fn nullspace(&self, basis: &mut MatMut, a: &MatRef) -> Result<usize> {
        let (len, width) = (a.rows(), a.rows().div_ceil(64));
        ensure_result(basis, (basis.rows(), width))?;
        check_shape(64 * a.cols, 0)?;
        let mut words = transposed_bits(&a.rows, 64 * a.cols)?;
        let mut rows = split_rows(&mut words, 64 * a.cols, width);
        let pivots = self.pivots(&mut rows)?;
        let reduced = rows_by_pivot(&rows, &pivots);
        let (nullity, room) = (len - reduced.len(), basis.rows());
        ensure_shape!(nullity <= room, "the nullspace has {nullity} vectors, but there is room for {room}")?;

        // A free column says which of the columns with a pivot add up to it.
        let mut next_pivots = reduced.iter().map(|&(pivot, _)| pivot).peekable();
        let mut free = (0..len).filter(|column| next_pivots.next_if_eq(column).is_none());
        for vector in basis.rows.iter_mut() {
            vector.fill(0);
            if let Some(column) = free.next() {
                vector[column / 64] = 1 << (column % 64);
                reduced.iter().for_each(|(pivot, row)| {
                    vector[pivot / 64] |= (row[column / 64] >> (column % 64) & 1) << (pivot % 64)
                });
            }
        }
        Ok(nullity)
    }

    fn pivots(&self, rows: &mut [&mut [u64]]) -> Result<Rows<Option<usize>>> {
        let mut pivots: Rows<_> = std::iter::repeat_n(None, rows.len()).collect();
        self.run(|engine| echelonize(engine, rows, &mut pivots)).map(|()| pivots)
    }

    fn run<T>(&self, operation: impl FnOnce(BinaryEngine) -> Result<T>) -> Result<T> {
        engine::run(&self.settings, &*self.domain, operation)
    }
}

/// Checks that each row has the words of so many entries, and no bit after them.
fn ensure_entries(a: &MatRef, count: usize) -> Result<()> {
    let (words, needed) = (a.cols, count.div_ceil(64));
    ensure_shape!(words == needed, "a row of {count} entries takes {needed} words, not {words}")?;
    let long = a.rows.iter().position(|row| row.get(count / 64).is_some_and(|word| word >> (count % 64) != 0));
    long.map_or(Ok(()), |row| ensure_shape!(false, "row {row} has a bit after its {count} entries"))
}

impl Default for Binary {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Binary {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Binary").finish_non_exhaustive()
    }
}
