//! Binds a back end, a class of arithmetic and a modulus at run time.

use std::sync::{Arc, OnceLock};

use super::routines::RingRoutines;
use crate::gemm::micro_kernels::MicroKernels;
use crate::gemm::{driver, pointwise};
use crate::ntt::roots::Roots;
use crate::sys::fork::Lock;
use crate::{
    Backend, ChosenRows, Class, CoefficientsMut, Digits, Dims, Lanewise, Modulus, OutOfMemory, PackedFactor, Place,
    Pointwise, Polys, Prefetcher, RowSubtraction, Strip, Update, Writer,
};

/// The kernels for one modulus. Cloning is cheap.
#[derive(Clone)]
pub struct Kernel(Arc<Shared>);

struct Shared {
    ring: Box<dyn RingRoutines>,
    dot: Box<dyn MicroKernels>,
    class: Class,
    modulus: Modulus,
    lanes: usize,
    words: usize,
    capacity: usize,
    root: OnceLock<u64>,
    roots: Lock<Option<Arc<Roots>>>,
}

impl Kernel {
    /// The kernels of a class that [admits](Class::admits) the modulus.
    pub fn new(backend: Backend, class: Class, modulus: Modulus) -> Self {
        let (ring, dot) = class.routines(backend, modulus);
        let (lanes, words, capacity) = (ring.lanes(), ring.words(), dot.capacity());
        let (root, roots) = (OnceLock::new(), Lock::new(None));
        Self(Arc::new(Shared { ring, dot, class, modulus, lanes, words, capacity, root, roots }))
    }

    /// Spares the search for a root of unity of the greatest order that is a power of two.
    #[must_use]
    pub fn with_root(self, root: u64) -> Self {
        self.0.root.get_or_init(|| root);
        self
    }

    pub(crate) fn ring(&self) -> &dyn RingRoutines {
        &*self.0.ring
    }

    pub(crate) fn dot(&self) -> &dyn MicroKernels {
        &*self.0.dot
    }

    /// Twiddle factors for at least `points` points. The tables are kept, and grow on demand.
    pub(crate) fn roots(&self, points: usize) -> Result<Arc<Roots>, OutOfMemory> {
        assert!(points.ilog2() <= self.modulus().two_adicity());
        let mut kept = self.0.roots.lock();
        if let Some(roots) = kept.as_ref().filter(|roots| roots.points >= points) {
            return Ok(roots.clone());
        }
        // The shorter tables go first, if no transform holds them.
        *kept = None;
        let root = *self.0.root.get_or_init(|| self.modulus().root_of_unity());
        let roots = self.ring().roots(root, points)?;
        Ok(kept.insert(Arc::new(roots)).clone())
    }

    /// The class of arithmetic.
    pub fn class(&self) -> Class {
        self.0.class
    }

    /// The modulus.
    pub fn modulus(&self) -> Modulus {
        self.0.modulus
    }

    /// The residues in a vector.
    pub fn lanes(&self) -> usize {
        self.0.lanes
    }

    /// The words in a vector.
    pub fn words(&self) -> usize {
        self.0.words
    }

    /// The bits of a lane.
    pub fn lane_bits(&self) -> u32 {
        (64 * self.0.words / self.0.lanes) as u32
    }

    /// The products that a sum takes before it must be reduced.
    pub fn capacity(&self) -> usize {
        self.0.capacity
    }

    /// Whether all words of any rows are below p.
    pub fn are_below<'a>(&self, rows: impl Iterator<Item = &'a [u64]>) -> bool {
        self.ring().are_below(&mut rows.map(|row| -> &[u64] { row }))
    }

    /// Updates `c` by a·b, for matrices given as lists of rows with entries below p. Rows of `a` and
    /// `b` may be short, and then end in zeros; the rows of `c` have one length.
    pub fn gemm(&self, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
        driver::gemm(self.dot(), update, a, b, c);
    }

    /// Packs a right operand of [`Self::gemm`] for many products. It has at least one row, and `width` is not zero.
    pub fn pack_factor(&self, b: &[&[u64]], width: usize) -> Result<PackedFactor, OutOfMemory> {
        PackedFactor::new(self.dot(), b, width)
    }

    /// [`Self::gemm`], with a right operand that this kernel has packed.
    pub fn gemm_packed(&self, update: Update, a: &[&[u64]], b: &PackedFactor, c: &mut [&mut [u64]]) {
        b.multiply(self.dot(), update, a, c);
    }

    /// Brings a few rows to reduced echelon form without moving them, and records the column of each
    /// row's pivot. If every row has one, `determinant` is multiplied by the factor that was lost.
    pub fn eliminate(&self, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>) {
        self.ring().eliminate(rows, pivots, determinant);
    }

    /// Runs the inner loop of [`Self::gemm`] alone, with operands in cache and no reduction, and
    /// returns the number of multiply-adds.
    pub fn inner_loop(&self, rounds: usize) -> usize {
        self.dot().inner_loop(rounds)
    }

    /// Runs pointwise products with entries in the lanes. `spare` is as long as a left row, or empty if the
    /// left operand is packed at once.
    pub fn multiply_entries(&self, job: Pointwise, spare: &mut [u64]) {
        pointwise::of_entries(self.dot(), job, false, spare);
    }

    /// The words of a right operand with entries in the lanes, once it is packed.
    pub fn packed_words(&self, dims: Dims) -> usize {
        pointwise::packed_words(self.dot(), dims)
    }

    /// Runs pointwise products with points in the lanes. `spare` has a vector for each entry on the left.
    pub fn multiply_lanes(&self, job: Lanewise, spare: &mut [u64]) {
        pointwise::of_vectors(self.dot(), job, spare, &Prefetcher::default());
    }

    /// Converts words below p to the vectors that fill `out`, padding with zeros. Such vectors start at a
    /// multiple of their size, and a lane of zero bits is a zero.
    pub fn to_lanes(&self, words: &[u64], out: &mut [u64]) {
        self.ring().to_lanes(words, out);
    }

    /// The bytes of a lane that is 1, and then zeros.
    pub fn one(&self) -> [u8; 8] {
        self.ring().one()
    }

    /// The inverse of [`Self::to_lanes`], for whole vectors.
    pub fn to_words(&self, vectors: &[u64], out: &mut [u64]) {
        self.ring().to_words(vectors, out);
    }

    /// Writes some lanes of each row of vectors as a column of words in `out`, whose rows are `stride` apart.
    /// The lanes are counted from `first`, and increase.
    pub fn read_columns(&self, rows: ChosenRows, first: usize, lanes: &[usize], out: &mut [u64], stride: usize) {
        self.ring().read_columns(rows, first, lanes, out, stride);
    }

    /// Subtracts factors·sources from the targets. The factors are words, and the other rows are vectors, of one
    /// length. There is at least one of each.
    pub fn subtract_product(&self, factors: &[&[u64]], sources: &[&[u64]], targets: &mut [&mut [u64]]) {
        driver::subtract_product(self.dot(), factors, sources, targets);
    }

    /// Subtracts multiples of rows without packing them, which beats [`Self::subtract_product`] for a few sources.
    pub fn subtract_multiples(&self, job: RowSubtraction) {
        self.ring().subtract_multiples(job);
    }

    /// Gathers polynomials with coefficients below `bound` into the rows of a strip that fill `words`,
    /// and prepares them for the transforms of any kernel with these lanes.
    pub fn gather<'a>(&self, strip: Strip, polys: Polys, bound: u64, words: &'a mut [u64]) -> Digits<'a> {
        self.ring().gather(strip, polys, words);
        self.ring().split(words, bound)
    }

    /// Copies consecutive rows of `values` to their place in a grid.
    pub fn write(&self, to: &mut Writer, place: Place, values: &[u64]) {
        self.ring().write(to, place, values);
    }

    /// Writes integer lanes as words, if they are narrower, and returns the words.
    pub fn widen<'a>(&self, lanes: &'a [u64], words: &'a mut [u64]) -> &'a [u64] {
        if self.lanes() == self.words() {
            return lanes;
        }
        self.ring().widen(lanes, words);
        words
    }

    /// Fills `out` with polynomials of `len` coefficients, which start `skip` into the strip's first runs.
    pub fn scatter(&self, strip: Strip, words: &[u64], skip: usize, len: usize, out: CoefficientsMut) {
        self.ring().scatter(strip, words, skip, len, out);
    }
}
