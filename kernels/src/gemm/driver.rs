//! The cache-blocked product of constant matrices.
//!
//! As in BLIS, the loops over blocks are compiled once. They reach a class of primes only through its [`MicroKernels`].

use super::micro_kernels::MicroKernels;
use super::pack::{InLanes, Operand, Origin};
use super::panel::{Geometry, Out, PanelFormat};
use super::write_back::{Destination, InLanesMut, Update};
use crate::storage::scratch;
use crate::{Buffer, Dims, OutOfMemory, Prefetcher};

/// The bytes of a row on the left in one block of terms, if it has one pass: a tile's rows then stay in
/// the first-level cache.
const TERM_BYTES: usize = 4096;
/// The most terms in a block if there are several passes.
const SPLIT_TERMS: usize = 256;
/// The words of the left operand that are packed together; each such block packs the right one anew.
const LEFT_WORDS: usize = 1 << 19;
/// The words of the right operand that stay in the second-level cache while the left one passes.
const RIGHT_WORDS: usize = 28 << 10;
const MAX_VECTORS: usize = 32;
/// Rows whose results are written back together: whole tiles of any height.
const RESULT_ROWS: usize = 24;

/// The sizes of the blocks of one product, whose columns are counted in vectors.
#[derive(Clone, Copy)]
pub struct Blocking<'k> {
    kernels: &'k dyn MicroKernels,
    geometry: &'static Geometry,
    /// Whether the lanes are neighbouring columns of one product. If not, each lane has a product of its own.
    splat: bool,
    whole: Dims,
    block: Dims,
    format: PanelFormat,
}

/// Room for a block of the right operand and for some rows of the result, and the memory to prefetch meanwhile.
pub struct Workspace<'a> {
    right: &'a mut [u64],
    result: &'a mut [u64],
    pub prefetcher: &'a Prefetcher,
}

/// A packed block of a left operand.
#[derive(Clone, Copy)]
pub struct PackedLeft<'a> {
    pub panels: &'a [u64],
    pub first_row: usize,
    pub rows: usize,
    pub first_term: usize,
    pub terms: usize,
}

impl<'k> Blocking<'k> {
    /// Plans one product with at least one term. The lanes of a vector are neighbouring columns.
    pub fn new(kernels: &'k dyn MicroKernels, whole: Dims) -> Self {
        Self::plan(kernels, whole, true)
    }

    /// Plans as many products as a vector has lanes, with at least one term.
    pub fn lanewise(kernels: &'k dyn MicroKernels, whole: Dims) -> Self {
        Self::plan(kernels, whole, false)
    }

    /// The blocks of terms depend only on the number of terms, so a packed left operand serves any right one.
    fn plan(kernels: &'k dyn MicroKernels, whole: Dims, splat: bool) -> Self {
        let geometry = kernels.geometry();
        let fitting = if geometry.passes > 1 {
            SPLIT_TERMS
        } else {
            (TERM_BYTES >> geometry.unit_bytes.ilog2()) * geometry.group
        };
        let most = if geometry.folds { fitting } else { fitting.min(kernels.capacity()) / 4 * 4 };
        let most = if splat { most } else { most.min(SPLIT_TERMS) };
        let even = |count: usize, most: usize| if count <= most { count } else { count.div_ceil(count.div_ceil(most)) };
        let terms = even(whole.terms, most).next_multiple_of(4).min(whole.terms);
        let format = geometry.format(terms, splat);
        let rows = even(whole.rows, (LEFT_WORDS / format.left.panel).max(RESULT_ROWS));
        let cols = even(whole.cols, (RIGHT_WORDS / format.right.panel).clamp(2, MAX_VECTORS)).next_multiple_of(2);
        Self { kernels, geometry, splat, whole, block: Dims { rows, terms, cols: cols.min(whole.cols) }, format }
    }

    /// Whether the left operand is packed at once.
    pub fn has_one_left_block(&self) -> bool {
        (self.block.rows, self.block.terms) == (self.whole.rows, self.whole.terms)
    }

    /// The words that a packed row on the left takes at most.
    pub fn left_panel(&self) -> usize {
        // A shorter panel may have a gap where this one has none.
        self.format.left.panel + 8
    }

    /// Calls `work` with room for a block of the left operand, and with what [`Workspace::new`] takes.
    pub fn with_room(&self, work: impl FnOnce(&mut [u64], [&mut [u64]; 2])) {
        let block = self.block;
        let sizes = [
            block.rows * self.left_panel(),
            block.cols * (self.format.right.panel + 8),
            RESULT_ROWS * block.cols * self.geometry.words,
        ];
        scratch::with(sizes, |[left, right, result]| work(left, [right, result]));
    }

    /// The first term and the size of each block of terms, and what it does to the destination.
    pub fn term_blocks(&self, update: Update) -> impl Iterator<Item = (usize, usize, Update)> + use<> {
        let (all, step) = (self.whole.terms, self.block.terms);
        let later = if update == Update::Set { Update::Add } else { update };
        (0..all).step_by(step).map(move |first| (first, step.min(all - first), if first == 0 { update } else { later }))
    }

    /// Packs a left operand that [is one block](Self::has_one_left_block).
    pub fn pack_whole<'a>(&self, matrix: &Operand, panels: &'a mut [u64]) -> PackedLeft<'a> {
        let Dims { rows, terms, .. } = self.whole;
        self.kernels.pack_left(matrix, Origin { row: 0, lane: 0 }, [rows, terms], 1, panels);
        PackedLeft { panels, first_row: 0, rows, first_term: 0, terms }
    }

    /// The words of the whole right operand once it is packed.
    pub fn right_words(&self) -> usize {
        self.right_start(self.whole.terms.next_multiple_of(self.block.terms))
    }

    /// Where the panels of a block of terms start in it.
    fn right_start(&self, first_term: usize) -> usize {
        // A shorter panel may have a gap where this one has none.
        first_term / self.block.terms * self.whole.cols * (self.format.right.panel + 8)
    }

    /// Packs the right operand for any number of left ones.
    pub fn pack_whole_right(&self, matrix: &Operand, panels: &mut [u64]) {
        for (row, terms, _) in self.term_blocks(Update::Set) {
            let panels = &mut panels[self.right_start(row)..];
            self.kernels.pack_right(matrix, Origin { row, lane: 0 }, [terms, self.whole.cols], panels);
        }
    }

    /// Updates `c` by scale·a·b over the radix. `panels` is the room for a block of `a`.
    pub fn multiply(
        &self,
        (a, scale): (&Operand, u64),
        b: &Operand,
        (c, update): (&mut Destination, Update),
        panels: &mut [u64],
        space: &mut Workspace,
    ) {
        for (first_term, terms, update) in self.term_blocks(update) {
            for first_row in (0..self.whole.rows).step_by(self.block.rows) {
                let rows = self.block.rows.min(self.whole.rows - first_row);
                let lane = first_term * if self.splat { 1 } else { self.geometry.lanes };
                self.kernels.pack_left(a, Origin { row: first_row, lane }, [rows, terms], scale, panels);
                self.multiply_packed(PackedLeft { panels, first_row, rows, first_term, terms }, b, (c, update), space);
            }
        }
    }

    /// Updates some rows of `c` by some terms of the product, over the radix.
    pub fn multiply_packed(
        &self,
        a: PackedLeft,
        b: &Operand,
        (c, update): (&mut Destination, Update),
        space: &mut Workspace,
    ) {
        let (Self { kernels, geometry, splat, .. }, PackedLeft { rows, terms, .. }) = (*self, a);
        let mut vector = 0;
        while vector < self.whole.cols {
            let cols = self.block.cols.min(self.whole.cols - vector);
            let origin = Origin { row: a.first_term, lane: vector * geometry.lanes };
            let right = if let Operand::Panels(all) = b {
                &all[self.right_start(a.first_term) + vector * geometry.format(terms, splat).right.panel..]
            } else {
                kernels.pack_right(b, origin, [terms, cols], space.right);
                &*space.right
            };
            if let (Update::Set, Some(out)) = (update, c.direct(geometry, a.first_row, vector)) {
                kernels.multiply(splat, Dims { rows, terms, cols }, [a.panels, right], out, space.prefetcher);
            } else {
                let left_panel = geometry.format(terms, splat).left.panel;
                for row in (0..rows).step_by(RESULT_ROWS) {
                    let dims = Dims { rows: RESULT_ROWS.min(rows - row), terms, cols };
                    let result = &mut space.result[..dims.rows * cols * geometry.words];
                    let out = Out { vectors: &mut *result, stride: cols, step: 1 };
                    kernels.multiply(splat, dims, [&a.panels[row * left_panel..], right], out, space.prefetcher);
                    kernels.write_back(result, cols, c, [a.first_row + row, vector], update);
                }
            }
            vector += cols;
        }
    }

    /// Updates `c` by a·b, where `a` has words below p.
    fn multiply_words(&self, a: &[&[u64]], b: &Operand, c: (&mut Destination, Update)) {
        let (a, prefetcher) = ((&Operand::Words(a), self.kernels.radix()), Prefetcher::default());
        self.with_room(|panels, mut room| self.multiply(a, b, c, panels, &mut Workspace::new(&mut room, &prefetcher)));
    }
}

impl<'a> Workspace<'a> {
    /// Borrows the room that [`Blocking::with_room`] has given.
    pub fn new([right, result]: &'a mut [&mut [u64]; 2], prefetcher: &'a Prefetcher) -> Self {
        Self { right, result, prefetcher }
    }
}

/// Updates `c` by a·b. Rows of `a` and `b` may be shorter than their matrix is wide, and then end
/// in zeros; the rows of `c` have one length.
pub fn gemm(kernels: &dyn MicroKernels, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
    assert_eq!(a.len(), c.len());
    let width = c.first().map_or(0, |row| row.len());
    if b.is_empty() || width == 0 {
        if update == Update::Set {
            c.iter_mut().for_each(|row| row.fill(0));
        }
        return;
    }
    let whole = Dims { rows: a.len(), terms: b.len(), cols: kernels.geometry().vectors(width) };
    Blocking::new(kernels, whole).multiply_words(a, &Operand::Words(b), (&mut Destination::Words(c), update));
}

/// The blocks of a product by a right operand of `[terms, width]` that is packed once. Its panels do not depend on `rows`.
fn of_factor(kernels: &dyn MicroKernels, rows: usize, [terms, width]: [usize; 2]) -> Blocking<'_> {
    Blocking::new(kernels, Dims { rows, terms, cols: kernels.geometry().vectors(width) })
}

/// A right operand of `gemm` in the layout that the micro-kernel reads in place.
pub struct PackedFactor {
    panels: Buffer,
    shape: [usize; 2],
}

impl PackedFactor {
    /// Packs the first `width` columns of `b`, which has rows and columns.
    pub(crate) fn new(kernels: &dyn MicroKernels, b: &[&[u64]], width: usize) -> Result<Self, OutOfMemory> {
        let blocking = of_factor(kernels, 1, [b.len(), width]);
        let mut panels = Buffer::scratch(blocking.right_words())?;
        blocking.pack_whole_right(&Operand::Words(b), &mut panels);
        Ok(Self { panels, shape: [b.len(), width] })
    }

    /// Updates `c` by `a` times the factor, with the kernels that have packed it.
    pub(crate) fn multiply(&self, kernels: &dyn MicroKernels, update: Update, a: &[&[u64]], c: &mut [&mut [u64]]) {
        assert!(a.len() == c.len() && c.iter().all(|row| row.len() == self.shape[1]));
        if !a.is_empty() {
            let (b, c) = (Operand::Panels(&self.panels), &mut Destination::Words(c));
            of_factor(kernels, a.len(), self.shape).multiply_words(a, &b, (c, update));
        }
    }
}

/// Subtracts factors·sources from the targets. The factors are words below p, and the other rows are whole vectors.
pub fn subtract_product(
    kernels: &dyn MicroKernels,
    factors: &[&[u64]],
    sources: &[&[u64]],
    targets: &mut [&mut [u64]],
) {
    let whole = Dims { rows: targets.len(), terms: sources.len(), cols: sources[0].len() / kernels.geometry().words };
    let (sources, mut targets) =
        (Operand::Lanes(InLanes::Rows(sources)), Destination::Lanes(InLanesMut::Rows(targets)));
    Blocking::new(kernels, whole).multiply_words(factors, &sources, (&mut targets, Update::Subtract));
}
