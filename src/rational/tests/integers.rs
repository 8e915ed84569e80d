//! The ways to an integer result, on both sides of their bounds and thresholds.

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{dense, image, integer};
use crate::rational::crt::Crt;
use crate::rational::product::Factors;
use crate::rational::reduction::in_batches;
use crate::rational::{
    QMatrix, QPoly, Rational, Reducer, dependencies, euclid, gcd, primes, product, substitution, words,
};
use crate::testing::{Source, contexts, naive_det, naive_product};
use crate::{Context, Error, Field, Result};

/// Each coefficient has the greatest magnitude of so many bits, and the sign of its entry.
fn extreme([rows, cols, len]: [usize; 3], bits: usize, sign: impl Fn(usize, usize) -> i8) -> Result<QMatrix> {
    let greatest = (IBig::ONE << bits) - IBig::ONE;
    QMatrix::compute([rows, cols], |i, j| QPoly::new(vec![&greatest * sign(i, j); len], UBig::ONE))
}

fn hadamard_sign(i: usize, j: usize) -> i8 {
    if (i & j).count_ones().is_multiple_of(2) { 1 } else { -1 }
}

#[test]
fn the_product_in_words_is_right_until_it_refuses() -> Result<()> {
    for context in contexts() {
        let (mut source, mut taken) = (Source::new(97, 4), [0, 0]);
        for bits in [1, 8, 27, 28, 29, 30, 31, 32, 63, 64] {
            for [rows, terms, cols, len] in [[1, 1, 1, 1], [2, 2, 2, 2], [3, 4, 5, 4], [5, 1, 2, 33], [9, 17, 3, 2]] {
                let (left, right) = ([rows, terms, len], [terms, cols, len]);
                let random = [dense(&mut source, left, bits), dense(&mut source, [terms, cols, len + 2], bits)];
                for [a, b] in [[extreme(left, bits, |_, _| -1)?, extreme(right, bits, hadamard_sign)?], random] {
                    let expected = naive_product(&image(&a), &image(&b));
                    let product = Factors::new(&a, &b, len + 1)?.in_words(context.settings.backend, |_| true)?;
                    taken[usize::from(product.is_some())] += 1;
                    assert!(product.is_none_or(|product| image(&product) == expected.truncate(len + 1).unwrap()));
                    assert_eq!(image(&context.over_q().mul(&a, &b)?), expected, "{bits} bits");
                }
            }
        }
        assert!(taken[0] > 30 && taken[1] > 30, "{taken:?}");
    }
    Ok(())
}

#[test]
fn tiny_minors_are_right_until_they_outgrow_double_words() -> Result<()> {
    let (mut source, mut taken) = (Source::new(97, 5), [0, 0]);
    for (n, len) in [
        (1, 3),
        (2, 1),
        (2, 2),
        (2, 3),
        (2, 4),
        (2, 5),
        (2, 6),
        (2, 7),
        (2, words::SCALAR_LEN),
        (2, words::SCALAR_LEN + 1),
        (2, words::VECTOR_LEN),
        (2, words::VECTOR_LEN + 1),
        (3, 4),
        (4, 1),
        (4, 3),
        (6, 1),
        (7, 1),
    ] {
        for bits in [3, 64].into_iter().chain([60, 124].into_iter().flat_map(|total| total / n - 5..total / n + 3)) {
            let shape = [n + 2, n, len];
            for m in [extreme(shape, bits, hadamard_sign)?, dense(&mut source, shape, bits).clear_rows()?.0] {
                let (square, reduced) = (m.block(0..n, 0..n)?, image(&m));
                assert_eq!(image(&Context::new().over_q().det(&square)?), naive_det(&image(&square)), "{square}");
                let minors = words::cramer(&m).transpose()?;
                taken[usize::from(minors.is_some())] += 1;
                for (index, minor) in minors.iter().flat_map(|minors| minors.entries()[1..].iter().enumerate()) {
                    let rows: Vec<usize> = (0..n).map(|i| if i == index % n { n + index / n } else { i }).collect();
                    assert_eq!(image(&QMatrix::single(minor.negated()?)), naive_det(&reduced.select_rows(&rows)?));
                }
            }
        }
    }
    assert!(taken[0] > 50 && taken[1] > 50, "{taken:?}");
    Ok(())
}

#[test]
fn substitution_finds_the_dependencies_that_the_primes_find() -> Result<()> {
    let (mut source, mut taken) = (Source::new(97, 7), [0, 0]);
    Context::new().run(primes::first(), |engine| {
        for case in 0..300 {
            let ([rows, inner, cols], bits) = ([(); 3].map(|()| source.below(6)), [1, 2, 16, 70][case % 4]);
            let right = dense(&mut source, [inner, cols, 1 + case % 3], bits);
            let left = if case % 5 == 0 {
                extreme([rows, inner, 3], bits, hadamard_sign)?
            } else {
                dense(&mut source, [rows, inner, 2], bits)
            };
            let m = if case % 7 == 0 { left } else { product::product(engine, &left, &right)? }.clear_cols()?.0;
            let found = substitution::dependencies(engine, &m)?;
            taken[usize::from(found.is_some())] += 1;
            if let (Some(found), Some(expected)) = (found, dependencies::within(engine, &m, usize::MAX)?) {
                assert_eq!((found.profile, found.combinations), (expected.profile, expected.combinations), "{m}");
            }
        }
        Ok(())
    })?;
    assert!(taken[0] > 5 && taken[1] > 200, "{taken:?}");
    Ok(())
}

/// The first prime hides the second column, whose determinant with the first one vanishes at a power of two.
#[test]
fn substitution_notices_a_rank_that_the_prime_hides() -> Result<()> {
    let p = primes::first().modulus();
    Context::new().run(primes::first(), |engine| {
        for power in 0..140 {
            let m: QMatrix = format!("[[1, {p}*x], [x, {p}*2^{power}*x]]").parse()?;
            assert!(substitution::dependencies(engine, &m)?.is_none(), "{m}");
            assert_eq!(dependencies::dependencies(engine, &m)?.profile, [0, 1]);
        }
        Ok(())
    })
}

#[test]
fn long_coefficients_keep_their_images_down_a_remainder_tree() -> Result<()> {
    let mut source = Source::new(97, 6);
    for (words, count, batches) in [(512, 600, 1), (514, 256, 1), (514, 257, 2), (900, 600, 4)] {
        let (m, fields): (_, Vec<Field>) =
            (dense(&mut source, [1, 2, 2], 64 * words), primes::fields().take(count).collect());
        let mut seen = Vec::new();
        in_batches(std::slice::from_ref(&m), &fields, &mut |short, batch| {
            seen.push(batch.to_vec());
            for &field in batch {
                assert_eq!(short[0].image(field)?, m.image(field)?);
            }
            Ok(())
        })?;
        assert_eq!((seen.len(), seen.concat()), (batches, fields));
    }
    Ok(())
}

#[test]
fn a_determinant_beyond_all_primes_is_refused_before_the_first() -> Result<()> {
    let m = extreme([4, 4, 1], 12_000_000, hadamard_sign)?;
    let context = Context::new().on_progress(|progress| assert_eq!(progress.fraction(), 0.0));
    assert!(matches!(context.over_q().det(&m), Err(Error::Limit(_))));
    Ok(())
}

#[test]
fn the_products_by_primes_and_by_definition_agree_where_their_bound_is_reached() -> Result<()> {
    let mut source = Source::new(97, 1);
    Context::new().run(primes::first(), |engine| {
        // The bound passes the products of one, two and three primes, and of a whole table of them.
        for bits in (19..25).chain(44..50).chain(69..75).chain(1192..1200).chain([4000]) {
            let full = |sign: i8| extreme([4, 4, 4], bits, |_, _| sign);
            let random = [(); 2].map(|()| dense(&mut source, [4, 4, 3], bits));
            for ([a, b], order) in [([full(1)?, full(1)?], usize::MAX), ([full(1)?, full(-1)?], 4), (random, 3)] {
                let factors = Factors::new(&a, &b, order)?;
                let product = factors.directly(engine)?;
                assert_eq!(factors.by_primes(engine, factors.bound())?, product, "{bits} bits");
                assert_eq!(image(&product), image(&a).mul(&image(&b))?.truncate(order)?);
            }
        }
        Ok(())
    })
}

#[test]
fn a_determinant_may_reach_its_bound() -> Result<()> {
    for bits in 5..40 {
        let hadamard = extreme([8, 8, 1], bits, hadamard_sign)?;
        assert_eq!(Context::new().over_q().det(&hadamard)?, format!("[[8^4*(2^{bits} - 1)^8]]").parse()?);
    }
    Ok(())
}

#[test]
fn fractions_come_back_from_their_residues_though_one_is_wrong() -> Result<()> {
    let mut source = Source::new(97, 2);
    Context::new().run(primes::first(), |engine| {
        for (above, below) in [
            (0, 1),
            (1, 1),
            (300, 1),
            (1, 300),
            (61, 63),
            (3000, 2500),
            (7000, 9000),
            (9000, 8000),
            (40, 40_000),
            (30_000, 20_000),
        ] {
            let c = Rational::new(integer(&mut source, above), integer(&mut source, below).into_parts().1 + 1_u8)?;
            let fields: Vec<Field> = primes::fields().take((above + below) / 50 + 5).collect();
            let (crt, mut residues): (_, Vec<u64>) = (
                Crt::new(&fields)?,
                fields.iter().map(|&field| Reducer::new(field).of_fraction(&c).unwrap()).collect(),
            );
            for factor in [1, fields[0].modulus()] {
                let x = crt.times(&UBig::ONE)?.integer(residues.iter().copied())?;
                let found = euclid::simplest(engine, &x, crt.modulus())?.unwrap();
                assert_eq!(found.denominator, c.denominator() * factor, "{above} over {below} bits");
                assert_eq!(crt.times(&found.denominator)?.integer(residues.iter().copied())?, c.numerator() * factor);
                residues[0] = 12345;
            }
            assert!(euclid::simplest(engine, &integer(&mut source, 50 * fields.len() - 2), crt.modulus())?.is_none());
        }
        Ok(())
    })
}

/// Both sides of the threshold, with a common factor of each size, and quotients that are all 1 or huge.
#[test]
fn the_gcd_of_long_integers_is_that_of_dashu() -> Result<()> {
    let (mut source, long) = (Source::new(97, 22), gcd::DIRECT_BITS);
    let fibonacci = (0..3 * long / 2 + 5000).fold([IBig::ONE, IBig::ONE], |[a, b], _| [&a + b, a]);
    let mut pairs = vec![fibonacci, [IBig::ONE << (2 * long), (IBig::ONE << (2 * long)) - 1]];
    for [common, a, b] in [
        [1, long, long],
        [1, long + 9, long + 70],
        [long, long, 2 * long],
        [2 * long, 9, 5000],
        [99, 2 * long, 2 * long],
    ] {
        let common = integer(&mut source, common) | IBig::ONE;
        pairs.push([a, b].map(|bits| integer(&mut source, bits) * &common));
    }
    pairs.push([pairs[3][0].clone(), pairs[3][0].clone()]);
    for [a, b] in pairs {
        assert_eq!(gcd::gcd(&a, &(&b).unsigned_abs())?, (&a).gcd(&b));
    }
    Ok(())
}
