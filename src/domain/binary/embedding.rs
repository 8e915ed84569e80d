//! GF(2^m) in terms of the field of the additive FFT, where m is a power of two. Its products then need no padding in t.
//!
//! Both fields contain Cantor's tower, in which u₀² + u₀ = 1 and uⱼ² + uⱼ = u₀⋯uⱼ₋₁. Any choice of those roots gives the same
//! table of multiplication on the products of distinct uⱼ. So a change of basis is an embedding, and no polynomial has to be factored.

use polmat_kernels::{BinaryModulus, Carryless, TRANSFORM_FIELD};

use super::linear::{LinearMap, Span, combination};

pub(super) enum Embedding {
    /// For m up to 64, GF(2^64) has the basis 1, θ, θ², … over the field. The coordinates in that basis have m bits each.
    Subfield { forward: LinearMap<u64>, back: LinearMap<u64> },
    /// GF(2^128) is GF(2^64)\[u\]. Each word of an element maps to two coefficients, and those of 1, u and u² map back.
    Quadratic { forward: [LinearMap<u128>; 2], back: [LinearMap<u128>; 3] },
}

#[derive(Clone, Copy)]
struct Multiplier<'a>(&'a dyn Carryless, &'a BinaryModulus);

impl Multiplier<'_> {
    fn times(self, a: u128, b: u128) -> u128 {
        let [a, b] = [a, b].map(|element| [element as u64, (element >> 64) as u64]);
        self.0.dot(self.1, &a[..self.1.words()], &b, 0)
    }

    /// The products of the uⱼ, each at the index whose bits are its j.
    fn tower_basis(self) -> Vec<u128> {
        let values = Span::new((0..self.1.degree()).map(|bit| self.times(1 << bit, 1 << bit) ^ 1 << bit));
        let mut basis = vec![1];
        while basis.len() < self.1.degree() {
            let root = values.coordinates(basis[basis.len() - 1]);
            (0..basis.len()).for_each(|index| basis.push(self.times(basis[index], root)));
        }
        basis
    }
}

/// Maps an element to the one that has the same coordinates in another basis.
fn change_of_basis<'a>(from: &[u128], to: &'a [u128]) -> impl Fn(u128) -> u128 + use<'a> {
    let span = Span::new(from.iter().copied());
    move |element| combination(to, span.coordinates(element))
}

impl Embedding {
    /// Whether the field of this degree has one that saves points. For 32 bits, Kronecker's substitution wastes nothing.
    pub fn pays(degree: usize) -> bool {
        degree.is_power_of_two() && degree != 1 && degree != 32
    }

    pub fn new(kernel: &dyn Carryless, modulus: &BinaryModulus) -> Self {
        let (own, target) = (Multiplier(kernel, modulus), Multiplier(kernel, &TRANSFORM_FIELD));
        let (own_basis, target_basis, degree) = (own.tower_basis(), target.tower_basis(), modulus.degree());
        if degree > 64 {
            let pairs: Vec<u128> =
                [0, 64].iter().flat_map(|shift| target_basis.iter().map(move |x| x << shift)).collect();
            let (forward, back) =
                (change_of_basis(&own_basis, &pairs), change_of_basis(&target_basis, &own_basis[..64]));
            let powers = [1, own_basis[64], own.times(own_basis[64], own_basis[64])];
            return Self::Quadratic {
                forward: [0, 64].map(|first| LinearMap::new((first..first + 64).map(|bit| forward(1 << bit)))),
                back: powers.map(|power| LinearMap::new((0..64).map(|bit| own.times(back(1 << bit), power)))),
            };
        }
        // The last root of the tower is in no proper subfield.
        let (embedded, theta) = (change_of_basis(&own_basis, &target_basis[..degree]), target_basis[32]);
        let mut images: Vec<u128> = (0..degree).map(|bit| embedded(1 << bit)).collect();
        (0..64 - degree).for_each(|bit| images.push(target.times(images[bit], theta)));
        let span = Span::new(images.iter().copied());
        Self::Subfield {
            forward: LinearMap::new(images.iter().map(|&image| image as u64)),
            back: LinearMap::new((0..64).map(|bit| span.coordinates(1 << bit) as u64)),
        }
    }
}
