//! Whole transforms of one polynomial, in place on a caller's words of any alignment.
//!
//! `walk` has the layers, and `product` the pointwise product of each ring. This file picks the ring.

mod product;
mod walk;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::ntt::roots::Roots;
use crate::ring::{Float, Lazy62, Long, Montgomery32, Narrow, Ring, Solinas, Wide};
use crate::simd::backend::Isa;
use crate::simd::{Fma, Lane, Scalar, Simd, range};
use crate::{Backend, Modulus, OutOfMemory, with_standard_floats};

use product::Product;
use walk::{LEAST_VECTORS, Walk};

/// `u32` or `u64`.
pub trait Word: Pod + Ord + Into<u64> + Send + Sync {
    /// For an odd prime that fits the word, and a power of two from 2 on. That, or twice that if `negacyclic`, divides
    /// p − 1.
    fn plan(backend: Backend, modulus: Modulus, len: usize, negacyclic: bool) -> Result<InPlace<Self>, OutOfMemory>;
}

macro_rules! words {
    ($($word:ty),*) => {$(
        impl Word for $word {
            // The rings are compiled here, and not in each crate that names the word.
            #[inline(never)]
            fn plan(backend: Backend, modulus: Modulus, len: usize, negacyclic: bool) -> Planned<Self> {
                with_standard_floats(|| InPlace::new(backend, Request { modulus, len, negacyclic }))
            }
        }
    )*};
}
words!(u32, u64);

/// The transforms of one prime and length. Words are below p, and slices hold whole polynomials. They run in any
/// floating-point environment.
pub struct InPlace<W>(Box<dyn Routines<W>>);

trait Routines<W>: Send + Sync {
    fn are_below(&self, words: &[W]) -> bool;
    fn forward(&self, words: &mut [W]);
    fn inverse(&self, words: &mut [W]);
    fn multiply(&self, a: &mut [W], b: &[W]);
}

/// What is asked for.
#[derive(Clone, Copy)]
struct Request {
    modulus: Modulus,
    len: usize,
    negacyclic: bool,
}

impl<W: Word> InPlace<W> {
    fn new(backend: Backend, request: Request) -> Planned<W> {
        let Request { modulus, len, .. } = request;
        let fills = |vector_bytes: usize| len * size_of::<W>() >= LEAST_VECTORS * vector_bytes;
        match backend.0 {
            #[cfg(target_arch = "x86_64")]
            Isa::Avx2(s) if fills(32) => request.on_vectors(s),
            #[cfg(target_arch = "x86_64")]
            Isa::Avx512(s, _, ifma) if fills(64) => request.on_extensions(s, ifma),
            #[cfg(all(target_arch = "x86_64", feature = "model"))]
            Isa::Model(s, extended) if fills(64) => request.on_extensions(s, extended.then_some(s)),
            #[cfg(target_arch = "aarch64")]
            Isa::Neon(s) if fills(16) => request.on_vectors(s),
            _ if !fills(8) => Ok(Self(Box::new(Short::new(request)?))),
            _ if size_of::<W>() == 4 => request.on_halves(Scalar::default()),
            _ if modulus.get() < 1 << 61 => request.on(Long::<true>::new(modulus)),
            _ => request.on(Long::<false>::new(modulus)),
        }
    }

    /// Whether any words are all below p.
    pub fn are_below(&self, words: &[W]) -> bool {
        self.0.are_below(words)
    }

    /// From coefficients to values, in bit-reversed order.
    pub fn forward(&self, words: &mut [W]) {
        Self::run(|| self.0.forward(words));
    }

    /// The exact inverse of [`Self::forward`].
    pub fn inverse(&self, words: &mut [W]) {
        Self::run(|| self.0.inverse(words));
    }

    /// Multiplies each word of `a` by that of `b`, which is as long.
    pub fn multiply(&self, a: &mut [W], b: &[W]) {
        Self::run(|| self.0.multiply(a, b));
    }

    /// The rings on 32-bit lanes use no floating point, and a short transform would feel the switch.
    #[inline]
    fn run(work: impl FnOnce()) {
        if size_of::<W>() == 4 { work() } else { with_standard_floats(work) }
    }
}

type Planned<W> = Result<InPlace<W>, OutOfMemory>;

impl Request {
    /// The node of the tree in [`crate::ntt::tree`] that stands for x^len ∓ 1.
    fn node(self) -> usize {
        usize::from(self.negacyclic)
    }

    fn roots<R: Ring>(self, ring: R) -> Result<Roots, OutOfMemory> {
        Roots::new(ring, self.modulus.root_of_unity(), self.len << self.node())
    }

    fn on<W: Word, R: Product>(self, ring: R) -> Planned<W> {
        // Only the rings with lanes of this width are compiled for it.
        if const { size_of::<W>() == size_of::<R::Lane>() } {
            Ok(InPlace(Box::new(Walk::new(ring, self.roots(ring)?, self.len, self.node()))))
        } else {
            unreachable!("the ring has the lanes of the word")
        }
    }

    fn on_halves<W: Word, S: Simd>(self, s: S) -> Planned<W> {
        match self.modulus.get().ilog2() {
            ..30 => self.on(Narrow::<S, u32, true>::new(s, self.modulus)),
            30 => self.on(Narrow::<S, u32, false>::new(s, self.modulus)),
            _ => self.on(Montgomery32::new(s, self.modulus)),
        }
    }

    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    fn on_vectors<W: Word, S: Fma>(self, s: S) -> Planned<W> {
        match self.modulus.get().ilog2() {
            _ if size_of::<W>() == 4 => self.on_halves(s),
            ..50 => self.on(Float::new(s, self.modulus)),
            50..61 => self.on(Wide::<S, true>::new(s, self.modulus)),
            _ if self.modulus.get() == Solinas::<S>::P => self.on(Solinas::new(s, self.modulus)),
            61 => self.on(Lazy62::new(s, self.modulus)),
            _ => self.on(Wide::<S, false>::new(s, self.modulus)),
        }
    }

    #[cfg(target_arch = "x86_64")]
    fn on_extensions<W: Word, S: Fma, I: crate::simd::Ifma>(self, s: S, ifma: Option<I>) -> Planned<W> {
        use crate::ring::{Ifma52, Limbs};
        match (ifma.filter(|_| size_of::<W>() == 8), self.modulus.get().ilog2()) {
            (Some(i), ..50) => self.on(Ifma52::<I, true>::new(i, self.modulus)),
            (Some(i), 50..52) => self.on(Ifma52::<I, false>::new(i, self.modulus)),
            (Some(i), 62..) if self.modulus.get() != Solinas::<S>::P => self.on(Limbs::new(i, self.modulus)),
            _ => self.on_vectors(s),
        }
    }
}

/// A polynomial that fills too few vectors, as words of 64 bits on the stack.
struct Short {
    request: Request,
    ring: Long<false>,
    roots: Roots,
    scale: u64,
}

impl Short {
    fn new(request: Request) -> Result<Self, OutOfMemory> {
        let ring = Long::new(request.modulus);
        Ok(Self { request, ring, roots: request.roots(ring)?, scale: request.modulus.inv(request.len as u64) })
    }

    fn each<W: Word>(
        &self,
        words: &mut [W],
        transform: impl Fn(&crate::ntt::tree::Tree<Long<false>>, &mut [[u64; 1]]),
    ) {
        let (mut room, prefetcher) = ([[0]; LEAST_VECTORS * 2], crate::Prefetcher::default());
        let (room, tree) = (&mut room[..self.request.len], self.roots.tree(self.ring, 1, &prefetcher));
        for poly in words.chunks_exact_mut(self.request.len) {
            room.iter_mut().zip(&*poly).for_each(|(x, &word)| *x = [word.into()]);
            transform(&tree, room);
            poly.iter_mut().zip(&*room).for_each(|(word, &[x])| *word = word_of(x));
        }
    }
}

fn word_of<W: Word>(x: u64) -> W {
    if size_of::<W>() == 4 { cast_slice(&[u32::of(x)])[0] } else { cast_slice(&[x])[0] }
}

impl<W: Word> Routines<W> for Short {
    fn are_below(&self, words: &[W]) -> bool {
        words.iter().all(|&word| word.into() < self.request.modulus.get())
    }

    fn forward(&self, words: &mut [W]) {
        self.each(words, |tree, x| tree.forward_full(x, self.request.len, self.request.node()));
    }

    fn inverse(&self, words: &mut [W]) {
        self.each(words, |tree, x| {
            tree.inverse_full(x, self.request.len, self.request.node());
            x.iter_mut().for_each(|[x]| *x = self.request.modulus.mul(*x, self.scale));
        });
    }

    fn multiply(&self, a: &mut [W], b: &[W]) {
        a.iter_mut().zip(b).for_each(|(a, &b)| *a = word_of(self.request.modulus.mul((*a).into(), b.into())));
    }
}

impl<W: Word, R: Product> Routines<W> for Walk<R> {
    fn are_below(&self, words: &[W]) -> bool {
        let (s, p) = (self.ring.simd(), self.ring.modulus().get());
        if const { size_of::<W>() == 8 } {
            return range::are_below(s, &mut std::iter::once(cast_slice(words)), p);
        }
        vectorized!(s, words.iter().copied().fold(W::zeroed(), Ord::max)).into() < p
    }

    fn forward(&self, words: &mut [W]) {
        words.chunks_exact_mut(self.len).for_each(|poly| self.forward(cast_slice_mut(poly)));
    }

    fn inverse(&self, words: &mut [W]) {
        words.chunks_exact_mut(self.len).for_each(|poly| self.inverse(cast_slice_mut(poly)));
    }

    fn multiply(&self, a: &mut [W], b: &[W]) {
        product::pointwise(self.ring, cast_slice_mut(a), cast_slice(b));
    }
}
