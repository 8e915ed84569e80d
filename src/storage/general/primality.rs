//! The Baillie–PSW test, and the recognition of prime powers.

use dashu_base::{BitTest, SquareRoot};
use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;

/// The Jacobi symbol of a word and an odd word.
fn jacobi(mut a: u64, mut n: u64) -> i8 {
    let mut sign = 1;
    while a != 0 {
        let twos = a.trailing_zeros();
        a >>= twos;
        if (twos % 2 == 1 && matches!(n % 8, 3 | 5)) != (a % 4 == 3 && n % 4 == 3) {
            sign = -sign;
        }
        (a, n) = (n % a, a);
    }
    if n == 1 { sign } else { 0 }
}

/// An even number as an odd one, and its power of two.
fn odd_part(even: UBig) -> (UBig, usize) {
    let twos = even.trailing_zeros().expect("the number is not zero");
    (even >> twos, twos)
}

/// The strong test of Miller and Rabin to the base 2, for an odd number.
fn is_strong_probable_prime(n: &UBig) -> bool {
    let (ring, (odd, twos)) = (ConstDivisor::new(n.clone()), odd_part(n - 1_u8));
    let (one, first) = (ring.reduce(1_u8), ring.reduce(2_u8).pow(&odd));
    first == one || std::iter::successors(Some(first), |x| Some(x.sqr())).take(twos).any(|x| x == -one.clone())
}

/// The strong Lucas test with Selfridge's parameters, for an odd number without small factors.
fn is_lucas_probable_prime(n: &UBig) -> bool {
    if n.sqrt().sqr() == *n {
        return false;
    }
    // D runs through 5, −7, 9, …, which are 1 modulo 4. So its symbol modulo n is that of n modulo |D|.
    let symbols = (5_u64..).step_by(2).map(|size| (size, jacobi(n % size, size)));
    let Some((size, -1)) = symbols.into_iter().find(|&(_, symbol)| symbol != 1) else { return false };
    let (ring, (odd, twos)) = (ConstDivisor::new(n.clone()), odd_part(n + 1_u8));
    let q = if size % 4 == 1 { -ring.reduce(size / 4) } else { ring.reduce(size / 4 + 1) };
    // Vₖ, Vₖ₊₁ and Qᵏ, for P = 1 and Q = (1 − D)/4.
    let (mut v, mut next, mut power) = (ring.reduce(2_u8), ring.reduce(1_u8), ring.reduce(1_u8));
    for bit in (0..odd.bit_len()).rev() {
        let middle = &v * &next - &power;
        if odd.bit(bit) {
            let higher = &power * &q;
            (v, next, power) = (middle, next.sqr() - higher.clone().dbl(), higher * power);
        } else {
            (v, next, power) = (v.sqr() - power.clone().dbl(), middle, power.sqr());
        }
    }
    // D·Uₖ = 2Vₖ₊₁ − Vₖ.
    let doublings = std::iter::successors(Some((v.clone(), power)), |(v, power)| {
        Some((v.sqr() - power.clone().dbl(), power.sqr()))
    });
    next.dbl() == v || doublings.take(twos).any(|(v, _)| v == ring.reduce(0_u8))
}

/// Whether a number is a prime. Below 2^64 that is certain, and no larger composite number is known to pass.
pub(crate) fn is_prime(n: &UBig) -> bool {
    match u64::try_from(n) {
        Ok(word) => primal_check::miller_rabin(word),
        Err(_) => {
            (2..200_u64).all(|divisor| n % divisor != 0) && is_strong_probable_prime(n) && is_lucas_probable_prime(n)
        }
    }
}

/// The prime and the exponent of a number that is the power of a prime, where the exponent is at least 2.
pub(crate) fn prime_power(n: &UBig) -> Option<(UBig, usize)> {
    let mut exponents = (2..n.bit_len()).filter(|&exponent| primal_check::miller_rabin(exponent as u64));
    let (root, exponent) = exponents
        .find_map(|exponent| Some((n.nth_root(exponent), exponent)).filter(|(root, _)| root.pow(exponent) == *n))?;
    if is_prime(&root) { Some((root, exponent)) } else { prime_power(&root).map(|(p, inner)| (p, inner * exponent)) }
}

#[test]
fn each_half_of_the_test_has_its_known_pseudoprimes_and_no_others() {
    let composites = || (2001..20_000_u64).step_by(2).filter(|&n| !primal_check::miller_rabin(n));
    let passing = |test: fn(&UBig) -> bool| composites().filter(|&n| test(&n.into())).collect::<Vec<_>>();
    // A001262 and A217255 of the OEIS.
    assert_eq!(passing(is_strong_probable_prime), [2047, 3277, 4033, 4681, 8321, 15841]);
    assert_eq!(passing(is_lucas_probable_prime), [5459, 5777, 10877, 16109, 18971]);
    let mut primes = (2001..20_000_u64).filter(|&n| primal_check::miller_rabin(n)).map(UBig::from);
    assert!(primes.all(|p| is_strong_probable_prime(&p) && is_lucas_probable_prime(&p)));
}

#[test]
fn long_primes_and_their_powers_are_recognized() {
    let mersenne = |exponent: usize| (UBig::ONE << exponent) - 1_u8;
    // Each such number with a prime exponent passes the test to the base 2.
    assert_eq!((65..700).filter(|&e| is_prime(&mersenne(e))).collect::<Vec<_>>(), [89, 107, 127, 521, 607]);
    assert_eq!(prime_power(&mersenne(89).pow(6)), Some((mersenne(89), 6)));
    assert_eq!(prime_power(&(UBig::ONE << 1024)), Some((2_u8.into(), 1024)));
    assert_eq!(
        [UBig::from(6_u8).pow(40), mersenne(89), UBig::ONE, UBig::ZERO].map(|n| prime_power(&n)),
        [None, None, None, None]
    );
}
