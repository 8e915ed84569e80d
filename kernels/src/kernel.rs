//! Binds a back end, a class of arithmetic and a modulus at run time.

use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::backend::Isa;
use crate::crt::{self, Weights};
use crate::ring::{self, Bytes, Dot, Long, Ring, Shorts, Words};
use crate::simd::Simd;
use crate::transform::{self, Roots};
use crate::{
    Backend, Layout, LinearMap, Modulus, Ntt, Operands, Pointwise, Update, Values, eliminate, gemm, linear_map, panel,
    strip,
};

/// A way to do modular arithmetic, good for a range of primes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    /// Below 2^16: 16-bit dot products. Below 2^7, [`Kernel::gemm`] uses 8-bit ones.
    Short,
    /// From 2^7 to 2^31: 32-bit lanes with 64-bit sums.
    Word,
    /// From 2^16 to 2^50: IFMA, or double FMA. With IFMA, up to 2^52.
    Double,
    /// From 2^50 on: two limbs on IFMA, else the scalar multiplier.
    Full,
}

impl Class {
    /// All classes, narrowest first.
    pub const ALL: [Self; 4] = [Self::Short, Self::Word, Self::Double, Self::Full];

    /// Whether this class can work modulo `p` on `backend`.
    pub fn admits(self, backend: Backend, p: u64) -> bool {
        let double = if backend.has_ifma() { 1 << 52 } else { 1 << 50 };
        match self {
            Self::Short => p < 1 << 16,
            Self::Word => (1 << 7..1 << 31).contains(&p),
            Self::Double => (1 << 16..double).contains(&p),
            Self::Full => p >= double,
        }
    }
}

/// The kernels for one modulus. Cloning is cheap.
#[derive(Clone)]
pub struct Kernel(Arc<Shared>);

struct Shared {
    routines: Arc<dyn Routines>,
    /// Those of `gemm`, which for tiny primes differ.
    constant_routines: Arc<dyn ConstantRoutines>,
    modulus: Modulus,
    lanes: usize,
    words: usize,
    root: OnceLock<u64>,
    roots: Mutex<Option<Arc<Roots>>>,
}

type Pair = (Arc<dyn Routines>, Option<Arc<dyn ConstantRoutines>>);

fn shorts<S: Simd>(s: S, m: Modulus) -> Pair {
    let shorts = Shorts::new(s, m);
    (Arc::new(shorts), Bytes::new(shorts.ring()).map(|bytes| Arc::new(bytes) as _))
}

fn words<S: Simd>(s: S, m: Modulus) -> Pair {
    (
        if m.get() < 1 << 30 { Arc::new(Words::<S, true>::new(s, m)) } else { Arc::new(Words::<S, false>::new(s, m)) },
        None,
    )
}

impl Kernel {
    /// The kernels of a class that [admits](Class::admits) the modulus.
    pub fn new(backend: Backend, class: Class, modulus: Modulus) -> Self {
        assert!(class.admits(backend, modulus.get()));
        let (routines, constant) = match (class, backend.0) {
            (Class::Double | Class::Full, _) => (Self::word_routines(backend, modulus), None),
            (Class::Short, Isa::Scalar(s)) => shorts(s, modulus),
            (Class::Word, Isa::Scalar(s)) => words(s, modulus),
            #[cfg(target_arch = "x86_64")]
            (Class::Short, Isa::Avx2(s)) => shorts(s, modulus),
            #[cfg(target_arch = "x86_64")]
            (Class::Word, Isa::Avx2(s)) => words(s, modulus),
            #[cfg(target_arch = "x86_64")]
            (Class::Short, Isa::Avx512(_, Some(s), _)) => shorts(s, modulus),
            #[cfg(target_arch = "x86_64")]
            (Class::Short, Isa::Avx512(s, None, _)) => shorts(s, modulus),
            #[cfg(target_arch = "x86_64")]
            (Class::Word, Isa::Avx512(s, ..)) => words(s, modulus),
            #[cfg(target_arch = "aarch64")]
            (Class::Short, Isa::Neon(s)) => shorts(s, modulus),
            #[cfg(target_arch = "aarch64")]
            (Class::Word, Isa::Neon(s)) => words(s, modulus),
        };
        let (lanes, words) = routines.vector_size();
        let constant_routines = constant.unwrap_or_else(|| routines.clone());
        Self(Arc::new(Shared {
            routines,
            constant_routines,
            modulus,
            lanes,
            words,
            root: OnceLock::new(),
            roots: Mutex::new(None),
        }))
    }

    /// Spares the search for a root of unity of the greatest order that is a power of two.
    #[must_use]
    pub fn with_root(self, root: u64) -> Self {
        self.0.root.get_or_init(|| root);
        self
    }

    /// The best arithmetic on 64-bit lanes. Its ring works for any prime.
    pub(crate) fn word_routines(backend: Backend, m: Modulus) -> Arc<dyn Routines> {
        match (backend.0, m.get().ilog2()) {
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx512(_, _, Some(s)), bits) => match bits {
                ..50 => Arc::new(ring::Ifma52::<_, true>::new(s, m)),
                50..52 => Arc::new(ring::Ifma52::<_, false>::new(s, m)),
                52..63 => Arc::new(ring::Limbs::<_, true>::new(s, m)),
                _ => Arc::new(ring::Limbs::<_, false>::new(s, m)),
            },
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx512(s, ..), ..50) => Arc::new(ring::Float::new(s, m)),
            #[cfg(target_arch = "x86_64")]
            (Isa::Avx2(s), ..50) => Arc::new(ring::Float::new(s, m)),
            #[cfg(target_arch = "aarch64")]
            (Isa::Neon(s), ..50) => Arc::new(ring::Float::new(s, m)),
            (_, ..61) => Arc::new(Long::<true>::new(m)),
            _ => Arc::new(Long::<false>::new(m)),
        }
    }

    pub(crate) fn routines(&self) -> &dyn Routines {
        &*self.0.routines
    }

    /// Twiddle factors for at least `points` points. The tables are kept, and grow on demand.
    pub(crate) fn roots(&self, points: usize) -> Option<Arc<Roots>> {
        let mut roots = self.0.roots.lock().unwrap_or_else(PoisonError::into_inner);
        if roots.as_ref().is_none_or(|roots| roots.points < points) {
            *roots = Some(Arc::new(
                self.routines().roots(*self.0.root.get_or_init(|| self.modulus().root_of_unity()), points)?,
            ));
        }
        roots.clone()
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

    /// Updates `c` by a·b, for matrices given as lists of rows with entries below p. Rows of `a` and
    /// `b` may be short, and then end in zeros; the rows of `c` have one length.
    pub fn gemm(&self, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
        self.0.constant_routines.gemm(update, a, b, c);
    }

    /// Brings a few rows to reduced echelon form without moving them, and records the column of each
    /// row's pivot. If every row has one, `determinant` is multiplied by the factor that was lost.
    pub fn eliminate(&self, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>) {
        self.routines().eliminate(rows, pivots, determinant);
    }

    /// Runs the inner loop of [`Self::gemm`] alone, with operands in cache and no reduction, and
    /// returns the number of multiply-adds.
    pub fn inner_loop(&self, rounds: usize) -> usize {
        self.0.constant_routines.inner_loop(rounds)
    }

    /// Transposes up to `lanes` slices into a strip: row t holds word t of each, or zero.
    pub fn gather(&self, slices: &[&[u64]], strip: &mut [u64]) {
        self.routines().gather(slices, strip);
    }

    /// Transposes the first lanes of a strip into the consecutive slices that fill `out`.
    pub fn scatter(&self, strip: &[u64], out: &mut [u64]) {
        self.routines().scatter(strip, out);
    }

    /// Runs pointwise products.
    pub fn multiply(&self, job: Pointwise) {
        self.routines().multiply(job);
    }
}

/// The generic algorithms, with their types erased.
pub(crate) trait Routines: ConstantRoutines {
    fn vector_size(&self) -> (usize, usize);
    fn radix(&self) -> u64;
    fn loose_bound(&self) -> u64;
    fn constant(&self, w: u64) -> [u64; 2];
    fn roots(&self, root: u64, points: usize) -> Option<Roots>;
    fn gather(&self, slices: &[&[u64]], strip: &mut [u64]);
    fn scatter(&self, strip: &[u64], out: &mut [u64]);
    fn multiply(&self, job: Pointwise);
    fn forward(&self, ntt: &Ntt, coefficients: &[u64], work: &mut [u64], to: &mut Operands, index: usize);
    fn inverse(&self, ntt: &Ntt, from: Values, work: &mut [u64], range: Range<usize>, out: &mut [u64]);
    fn pack_map(&self, rows: &[&[u64]], scale: u64, staging: &mut [u64], panels: &mut [u64]);
    fn map_forward(
        &self,
        map: &LinearMap,
        layout: Layout,
        strip: &[u64],
        work: &mut [u64],
        to: &mut Operands,
        index: usize,
    );
    fn map_inverse(&self, map: &LinearMap, layout: Layout, from: Values, work: &mut [u64], strip: &mut [u64]);
    fn eliminate(&self, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>);
    fn weight(&self, w: u64) -> [u64; 2];
    fn combine(&self, weights: &Weights, residues: &[u64], stride: usize, out: &mut [u64]);
}

/// The part of [`Routines`] that also works when several terms share a lane.
pub(crate) trait ConstantRoutines: Send + Sync {
    fn gemm(&self, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]);
    fn inner_loop(&self, rounds: usize) -> usize;
}

impl<D: Dot> ConstantRoutines for D {
    fn gemm(&self, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) {
        gemm::gemm(self, update, a, b, c);
    }

    fn inner_loop(&self, rounds: usize) -> usize {
        panel::inner_loop(self, rounds)
    }
}

impl<D: Dot> Routines for D {
    fn vector_size(&self) -> (usize, usize) {
        (D::R::LANES, <D::R as Ring>::S::WORDS)
    }

    fn radix(&self) -> u64 {
        Dot::radix(*self)
    }

    fn loose_bound(&self) -> u64 {
        self.ring().loose_bound()
    }

    fn constant(&self, w: u64) -> [u64; 2] {
        self.ring().constant(w).map(Into::into)
    }

    fn roots(&self, root: u64, points: usize) -> Option<Roots> {
        Roots::new(self.ring(), root, points)
    }

    fn gather(&self, slices: &[&[u64]], strip: &mut [u64]) {
        strip::gather(self.ring().simd(), D::R::LANES, slices, 0, strip);
    }

    fn scatter(&self, strip: &[u64], out: &mut [u64]) {
        strip::scatter(self.ring().simd(), D::R::LANES, strip, out);
    }

    fn multiply(&self, job: Pointwise) {
        panel::pointwise(self, job);
    }

    fn forward(&self, ntt: &Ntt, coefficients: &[u64], work: &mut [u64], to: &mut Operands, index: usize) {
        transform::forward(self, ntt, coefficients, work, to, index);
    }

    fn inverse(&self, ntt: &Ntt, from: Values, work: &mut [u64], range: Range<usize>, out: &mut [u64]) {
        transform::inverse(&self.ring(), ntt, from, work, range, out);
    }

    fn pack_map(&self, rows: &[&[u64]], scale: u64, staging: &mut [u64], panels: &mut [u64]) {
        linear_map::pack(self, rows, scale, staging, panels);
    }

    fn map_forward(
        &self,
        map: &LinearMap,
        layout: Layout,
        strip: &[u64],
        work: &mut [u64],
        to: &mut Operands,
        index: usize,
    ) {
        linear_map::forward(self, map, layout, strip, work, to, index);
    }

    fn map_inverse(&self, map: &LinearMap, layout: Layout, from: Values, work: &mut [u64], strip: &mut [u64]) {
        linear_map::inverse(self, map, layout, from, work, strip);
    }

    fn eliminate(&self, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>) {
        eliminate::eliminate(self, rows, pivots, determinant);
    }

    fn weight(&self, w: u64) -> [u64; 2] {
        crt::weight(self, w)
    }

    fn combine(&self, weights: &Weights, residues: &[u64], stride: usize, out: &mut [u64]) {
        crt::combine(self, weights, residues, stride, out);
    }
}
