//! Whether a product of integer matrices goes through primes.

pub(crate) struct IntegerProduct {
    /// The products of two coefficients in its definition.
    pub pairs: f64,
    /// The coefficients of each factor, and their words.
    pub sizes: [f64; 2],
    pub words: [f64; 2],
    pub results: f64,
    pub primes: f64,
    /// Whether the result is most likely zero, which needs no recombination.
    pub vanishes: bool,
}

/// The nanoseconds to set up a prime, to move a coefficient through its product, and to add a product of integers.
pub(crate) const PRIME: f64 = 4e3;
const COEFFICIENT: f64 = 5.0;
const INTEGER: f64 = 25.0;
/// The nanoseconds to reduce a word modulo a prime, or to lift one.
const WORD: f64 = 1.5;

/// The primes that hold integers within a bound, with their sign and the bit that is spared for rounding.
pub(crate) fn primes_for(bound: f64) -> f64 {
    ((bound + 2.0) / 49.99).floor() + 1.0
}

/// The nanoseconds of a product modulo one prime, with those of the words that go in and out.
pub(crate) fn one_prime(product: f64, words: usize) -> f64 {
    PRIME + product + WORD * words as f64
}

/// The nanoseconds of a product of integers of so many words: the schoolbook method, and then Karatsuba's.
fn multiplication(a: f64, b: f64) -> f64 {
    (0.7 * a * b).min(4.4 * a.max(b) * a.min(b).powf(0.585))
}

/// The nanoseconds of the definition.
pub(crate) fn direct_time(&IntegerProduct { pairs, sizes, words, .. }: &IntegerProduct) -> f64 {
    let [a, b] = [0, 1].map(|side| words[side] / sizes[side].max(1.0));
    pairs * (INTEGER + multiplication(a, b))
}

/// Whether the definition is faster.
pub(crate) fn is_direct(
    product @ &IntegerProduct { sizes, words, results, primes, vanishes, .. }: &IntegerProduct,
) -> bool {
    // The tables of only so many primes are kept.
    let setup = if primes > 16.0 { 5.0 * PRIME } else { PRIME };
    let each_prime = setup + COEFFICIENT * (sizes[0] + sizes[1] + results) + 0.5 * (words[0] + words[1]);
    let recombination = if vanishes { 0.0 } else { results * multiplication(primes, primes) };
    direct_time(product) <= primes * each_prime + recombination
}

/// The nanoseconds to recombine an integer from its residues modulo so many primes.
pub(crate) fn recombination_time(primes: usize) -> f64 {
    10.0 * primes as f64 + multiplication(primes as f64, primes as f64)
}

/// The nanoseconds of a rational reconstruction modulo so many primes, by Lehmer's method.
pub(crate) fn reconstruction_time(primes: usize) -> f64 {
    primes as f64 * (500.0 + 3.0 * primes as f64)
}
