//! The elimination of one step for a residual of very few columns, in scalar registers.

use polmat_kernels::{Modulus, Multiplier};

use crate::domain::leaf::table::RowOperations;

/// The most columns. For more, the rows of an echelon form fill vectors well enough.
pub(super) const FEW_COLUMNS: usize = 4;

/// A constant matrix modulo an odd prime, by columns.
pub(super) struct Columns<'a> {
    pub words: &'a [u64],
    pub stride: usize,
    pub count: usize,
    /// The index in the table of each row.
    pub rows: &'a [usize],
}

/// Fills in a step, whose pivots are the first independent rows.
pub(super) fn find_step(p: Modulus, columns: &Columns, step: &mut RowOperations) {
    match columns.count {
        0 => {}
        1 => express_rows::<1>(p, columns, step),
        2 => express_rows::<2>(p, columns, step),
        3 => express_rows::<3>(p, columns, step),
        _ => express_rows::<FEW_COLUMNS>(p, columns, step),
    }
}

/// A combination of the pivots.
#[derive(Clone, Copy)]
struct Combination<const N: usize> {
    value: [u64; N],
    /// The multiple of each pivot in it.
    multiples: [u64; N],
}

impl<const N: usize> Combination<N> {
    /// Cancels an entry by that of `other`, without a division. Only the first `pivots` multiples can be nonzero.
    #[inline(always)]
    fn cancel(&mut self, p: Modulus, other: &Self, column: usize, pivots: usize) {
        let (own, theirs) = (self.value[column], other.value[column]);
        for (x, &y) in self.value.iter_mut().zip(&other.value) {
            *x = p.scaled_difference([theirs, *x], [own, y]);
        }
        for (x, &y) in self.multiples.iter_mut().zip(&other.multiples).take(pivots) {
            *x = p.scaled_difference([theirs, *x], [own, y]);
        }
    }
}

/// Fraction-free Gauss-Jordan elimination, one row at a time.
struct Echelon<const N: usize> {
    rank: usize,
    /// Each is zero in the columns of the others.
    rows: [Combination<N>; N],
    columns: [usize; N],
}

impl<const N: usize> Echelon<N> {
    /// Takes a row as the next pivot, if it is independent of those so far.
    #[inline(always)]
    fn insert(&mut self, p: Modulus, value: [u64; N]) -> bool {
        let (rank, mut row) = (self.rank, Combination { value, multiples: [0; N] });
        row.multiples[rank] = 1;
        for (other, &column) in self.rows[..rank].iter().zip(&self.columns) {
            row.cancel(p, other, column, rank + 1);
        }
        let Some(column) = row.value.iter().position(|&x| x != 0) else { return false };
        self.rows[..rank].iter_mut().for_each(|other| other.cancel(p, &row, column, rank + 1));
        (self.rows[rank], self.columns[rank], self.rank) = (row, column, rank + 1);
        true
    }

    /// For each pivot, the weights of a row's entries in its multiple. One inversion serves all.
    #[inline(always)]
    fn inverse(&self, p: Modulus) -> [[Multiplier; N]; N] {
        let diagonal = |k: usize| self.rows[k].value[self.columns[k]];
        let (mut before, mut product) = ([0; N], diagonal(0));
        for (k, before) in before.iter_mut().enumerate().take(self.rank).skip(1) {
            (*before, product) = (product, p.mul(product, diagonal(k)));
        }
        let (mut weights, mut inverse) = ([[p.multiplier(0); N]; N], p.multiplier(p.inv(product)));
        for k in (0..self.rank).rev() {
            let mut scale = inverse;
            if k > 0 {
                scale = p.combined(inverse, p.multiplier(before[k]));
                inverse = p.combined(inverse, p.multiplier(diagonal(k)));
            }
            for (weights, &multiple) in weights.iter_mut().zip(&self.rows[k].multiples) {
                weights[self.columns[k]] = p.combined(p.multiplier(multiple), scale);
            }
        }
        weights
    }
}

fn express_rows<const N: usize>(p: Modulus, columns: &Columns, step: &mut RowOperations) {
    let lines: [&[u64]; N] = std::array::from_fn(|j| &columns.words[j * columns.stride..][..columns.rows.len()]);
    let row_at = |place: usize| lines.map(|line| line[place]);
    let zero = Combination { value: [0; N], multiples: [0; N] };
    let mut echelon = Echelon { rank: 0, rows: [zero; N], columns: [0; N] };
    for (place, &row) in columns.rows.iter().enumerate() {
        let value = row_at(place);
        if value.iter().fold(0, |bits, x| bits | x) != 0 {
            let is_pivot = echelon.rank < N && echelon.insert(p, value);
            if is_pivot { step.pivots.push(row) } else { step.targets.push(place) }
        }
    }
    if step.targets.is_empty() {
        return;
    }
    let weights = echelon.inverse(p);
    step.factors.resize(step.targets.len() * echelon.rank, 0);
    for (target, factors) in step.targets.iter_mut().zip(step.factors.chunks_exact_mut(echelon.rank)) {
        let value = row_at(*target);
        factors.iter_mut().zip(&weights).for_each(|(factor, &weights)| *factor = p.dot_by(value, weights));
        *target = columns.rows[*target];
    }
}
