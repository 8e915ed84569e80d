//! The kernels of characteristic two, against products that go bit by bit.

use polmat_kernels::{
    AdditiveTransform, BinaryModulus, CARRYLESS_SLACK, Carryless, CarrylessProduct, Dims, Factors, Karatsuba,
    TRANSFORM_FIELD, WordSeries, bit_kernel, multipliers,
};
use rand::{Rng, SeedableRng};

use super::{Random, backends};

/// The degrees and the tails of irreducible polynomials, on both sides of the end of each word. Two have many terms.
const MODULI: [(usize, u128); 9] = [
    (2, 3),
    (8, 0x1b),
    (60, (1 << 60) - 1),
    (63, 3),
    (64, 0x1b),
    (65, 1 << 18 | 1),
    (100, (1 << 100) - 1),
    (127, 3),
    (128, 0x87),
];

/// Each multiplier once.
fn kernels() -> Vec<&'static dyn Carryless> {
    let mut all: Vec<_> = backends().flat_map(multipliers).collect();
    all.sort_by_key(|kernel| name(*kernel));
    all.dedup_by_key(|kernel| name(*kernel));
    all
}

fn name(kernel: &dyn Carryless) -> String {
    format!("{} words in {} ns", kernel.words(), kernel.nanoseconds())
}

fn unreduced(a: u64, b: u64) -> u128 {
    (0..64).filter(|bit| a >> bit & 1 == 1).fold(0, |sum, bit| sum ^ u128::from(b) << bit)
}

fn mask(modulus: &BinaryModulus) -> u128 {
    u128::MAX >> (128 - modulus.degree())
}

fn times(modulus: &BinaryModulus, a: u128, b: u128) -> u128 {
    let times_t = |x: u128| (x << 1 & mask(modulus)) ^ (modulus.top_power() * (x >> (modulus.degree() - 1)));
    (0..modulus.degree()).rev().fold(0, |sum, bit| times_t(sum) ^ (b * (a >> bit & 1)))
}

/// A third of them are the largest.
fn elements(modulus: &BinaryModulus, count: usize, random: &mut Random) -> Vec<u128> {
    (0..count).map(|_| if random.random_ratio(1, 3) { u128::MAX } else { random.random() } & mask(modulus)).collect()
}

/// With slack that is not zero.
fn stored(modulus: &BinaryModulus, elements: &[u128]) -> Vec<u64> {
    let words = elements.iter().flat_map(|&x| [x as u64, (x >> 64) as u64].into_iter().take(modulus.words()));
    words.chain([u64::MAX; CARRYLESS_SLACK]).collect()
}

fn random_words(count: usize, random: &mut Random) -> Vec<u64> {
    (0..count).map(|_| if random.random_ratio(1, 4) { u64::MAX } else { random.random() }).collect()
}

#[test]
fn bits_are_packed_and_unpacked_at_any_length() {
    let mut random = Random::seed_from_u64(8);
    for (backend, len) in backends().flat_map(|backend| [1_usize, 3, 8, 63, 64, 65, 200].map(|len| (backend, len))) {
        let cells: Vec<u64> = (0..len).map(|_| random.random_range(0..2)).collect();
        let (mut words, mut back) = (vec![u64::MAX; len.div_ceil(64)], vec![7; len]);
        bit_kernel(backend).pack(&cells, &mut words);
        let is_right = |bit: usize| words[bit / 64] >> (bit % 64) & 1 == cells.get(bit).copied().unwrap_or(0);
        assert!((0..64 * words.len()).all(is_right), "{backend:?}");
        bit_kernel(backend).unpack(&words, &mut back);
        assert_eq!(back, cells, "{backend:?}");
    }
}

#[test]
fn products_of_bits_hold_across_words_vectors_and_tables() {
    let mut random = Random::seed_from_u64(9);
    for [rows, terms, words] in
        [[1, 1, 1], [15, 65, 3], [16, 2, 5], [16, 3, 1], [17, 64, 16], [33, 63, 17], [70, 130, 33], [300, 69, 7]]
    {
        let mut lines = |count, len| (0..count).map(|_| random_words(len, &mut random)).collect::<Vec<_>>();
        let (mut a, b, c) = (lines(rows, usize::div_ceil(terms, 64)), lines(terms, words), lines(rows, words));
        a.iter_mut().for_each(|row| *row.last_mut().unwrap() &= u64::MAX >> (terms.wrapping_neg() % 64));
        let sum =
            |i: usize, j: usize| (0..terms).fold(c[i][j], |sum, l| sum ^ (b[l][j] * (a[i][l / 64] >> (l % 64) & 1)));
        let expected: Vec<Vec<u64>> = (0..rows).map(|i| (0..words).map(|j| sum(i, j)).collect()).collect();
        for backend in backends() {
            let (mut found, [a, b]) = (c.clone(), [&a, &b].map(|m| m.iter().map(Vec::as_slice).collect::<Vec<_>>()));
            bit_kernel(backend).add_product(&a, &b, &mut found.iter_mut().map(Vec::as_mut_slice).collect::<Vec<_>>());
            assert!(found == expected, "{backend:?}, {rows}×{terms}×{words}");
        }
    }
}

#[test]
fn packed_products_hold_in_each_slot() {
    let mut random = Random::seed_from_u64(20);
    for (degree, tail) in [(2, 3), (4, 15), (8, 0x1b), (10, 1023), (11, 5), (12, 4095), (16, 0x2d), (32, 0x8d)] {
        let modulus = BinaryModulus::new(degree, tail);
        let [slots, bits] = modulus.slots();
        let packed = |elements: &[u128]| {
            let word = |part: &[u128]| part.iter().rev().fold(0, |word, element| word << bits | element);
            stored(&modulus, &elements.chunks(slots).map(word).collect::<Vec<_>>())
        };
        for [m, k, words] in [[1, 1, 1], [2, 3, 17], [3, 131, 5]] {
            let n = words * slots;
            let [a, b, c] = [m * k, k * n, m * n].map(|count| elements(&modulus, count, &mut random));
            let entry =
                |at: usize| (0..k).fold(c[at], |sum, l| sum ^ times(&modulus, a[at / n * k + l], b[l * n + at % n]));
            let (left, right, expected) =
                (&stored(&modulus, &a), &packed(&b), (0..m * n).map(entry).collect::<Vec<_>>());
            for kernel in kernels() {
                let (dims, mut out) = (Dims::new(m, k, words), packed(&c));
                let job =
                    CarrylessProduct { dims, left, left_stride: k, right, right_stride: words, result_stride: words };
                kernel.add_packed_product(&modulus, &job, &mut out);
                assert!(out == packed(&expected), "{}, {modulus:?}, {m}×{k}×{n}", name(kernel));
            }
        }
    }
}

#[test]
fn products_in_a_field_hold_across_vectors_and_blocks() {
    let mut random = Random::seed_from_u64(10);
    for modulus in MODULI.map(|(degree, tail)| BinaryModulus::new(degree, tail)) {
        for [m, k, n] in [[1, 1, 1], [1, 4, 9], [2, 3, 17], [3, 2, 57], [3, 131, 13]] {
            // Each row of the result has one more element, which must not change.
            let [a, b, c] = [m * k, k * n, m * (n + 1)].map(|count| elements(&modulus, count, &mut random));
            let entry = |i: usize, j: usize| (0..k).fold(0, |sum, l| sum ^ times(&modulus, a[i * k + l], b[l * n + j]));
            let mut expected = c.clone();
            (0..m * n).for_each(|index| expected[index + index / n] ^= entry(index / n, index % n));
            let scaled: Vec<u128> = a.iter().map(|&x| modulus.scaled(x)).collect();
            let ([left, plain, right], words) = ([&scaled, &a, &b].map(|x| stored(&modulus, x)), modulus.words());
            for kernel in kernels() {
                let ([left_stride, right_stride, result_stride], mut out) =
                    ([k, n, n + 1].map(|len| len * words), stored(&modulus, &c));
                let job = CarrylessProduct {
                    dims: Dims::new(m, k, n),
                    left: &left,
                    left_stride,
                    right: &right,
                    right_stride,
                    result_stride,
                };
                kernel.add_product(&modulus, &job, &mut out);
                assert!(out == stored(&modulus, &expected), "{}, {modulus:?}, {m}×{k}×{n}", name(kernel));
                assert_eq!(kernel.dot(&modulus, &plain[..left_stride], &right, right_stride), entry(0, 0));
            }
        }
    }
}

#[test]
fn elimination_gives_the_rows_of_gauss_and_jordan() {
    let mut random = Random::seed_from_u64(11);
    for modulus in MODULI.map(|(degree, tail)| BinaryModulus::new(degree, tail)) {
        assert_eq!((modulus.invert(0), modulus.invert(1)), (None, Some(1)));
        for [m, n] in [[1, 1], [3, 2], [4, 9], [6, 17]] {
            let mut rows: Vec<Vec<u128>> = (0..m).map(|_| elements(&modulus, n, &mut random)).collect();
            rows[0][..n / 2].fill(0);
            rows[m / 2] = rows[0].clone();
            let (mut expected, mut expected_pivots, mut product) = (rows.clone(), Vec::new(), 1);
            for i in 0..m {
                expected_pivots.push(expected[i].iter().position(|&x| x != 0));
                let Some(j) = expected_pivots[i] else { continue };
                let inverse = modulus.invert(expected[i][j]).unwrap();
                product = times(&modulus, product, expected[i][j]);
                let own: Vec<u128> = expected[i].iter().map(|&x| times(&modulus, inverse, x)).collect();
                assert_eq!(own[j], 1);
                for row in &mut expected {
                    *row = row.iter().zip(&own).map(|(&x, &y)| x ^ times(&modulus, row[j], y)).collect();
                }
                expected[i] = own;
            }
            let words = |rows: &[Vec<u128>]| {
                rows.iter().map(|row| stored(&modulus, row)[..n * modulus.words()].to_vec()).collect::<Vec<_>>()
            };
            for kernel in kernels() {
                let (mut found, mut pivots) = (words(&rows), vec![Some(99); m]);
                let mut lines: Vec<_> = found.iter_mut().map(Vec::as_mut_slice).collect();
                assert_eq!(kernel.eliminate(&modulus, &mut lines, &mut pivots), product);
                assert!(found == words(&expected) && pivots == expected_pivots, "{}, {modulus:?}", name(kernel));
            }
        }
    }
}

/// A transform of one column, which is in the last lane of a table.
fn transformed(kernel: &dyn Carryless, transform: &AdditiveTransform, column: &[u64], points: usize) -> Vec<u64> {
    let width = kernel.words();
    let mut table = vec![0; points.next_power_of_two() * width];
    table.chunks_mut(width).zip(column).for_each(|(row, &x)| row[width - 1] = x);
    kernel.transform(transform, &mut table, width);
    table.chunks(width).take(points).map(|row| row[width - 1]).collect()
}

#[test]
fn the_additive_transform_evaluates_interpolates_and_has_its_transpose() {
    let mut random = Random::seed_from_u64(12);
    let mul = |a: u64, b: u64| times(&TRANSFORM_FIELD, a.into(), b.into()) as u64;
    let dot = |a: &[u64], b: &[u64]| a.iter().zip(b).fold(0, |sum, (&x, &y)| sum ^ mul(x, y));
    for (kernel, points) in
        kernels().into_iter().flat_map(|kernel| (2..20).chain([127, 128, 129, 300, 513]).map(move |n| (kernel, n)))
    {
        let run = |transform: &AdditiveTransform, column: &[u64]| transformed(kernel, transform, column, points);
        // The values of x are the points.
        let places = run(&AdditiveTransform::evaluation(2, points), &[0, 1]);
        let interpolation = AdditiveTransform::interpolation(points);
        for len in [1, points / 3 + 1, points / 2 + 1, points] {
            let (f, weights) = (random_words(len, &mut random), random_words(points, &mut random));
            let evaluation = AdditiveTransform::evaluation(len, points);
            let values = run(&evaluation, &f);
            for index in [0, 1, points / 2, points - 1] {
                assert_eq!(
                    values[index],
                    f.iter().rev().fold(0, |sum, &c| mul(sum, places[index]) ^ c),
                    "{len} of {points}"
                );
            }
            let back = run(&interpolation, &values);
            assert!(back[..len] == f && back[len..].iter().all(|&c| c == 0), "{}, {len} of {points}", name(kernel));
            assert_eq!(dot(&run(&evaluation.transposed(), &weights), &f), dot(&weights, &values), "{len} of {points}");
            assert_eq!(
                dot(&run(&interpolation.clone().transposed(), &weights), &values),
                dot(&weights, &f),
                "{len} of {points}"
            );
        }
    }
}

#[test]
fn karatsuba_gives_products_and_correlations_from_any_base_case() {
    let (mut random, dims @ Dims { rows: m, terms: k, cols: n }) = (Random::seed_from_u64(13), Dims::new(2, 2, 3));
    for ([s, t], is_correlation) in [[1, 1], [2, 2], [3, 3], [2, 9], [9, 2], [7, 5], [5, 7], [11, 11]]
        .into_iter()
        .flat_map(|lens| [(lens, false), (lens, true)])
    {
        let [right_len, len] = if is_correlation { [s + t - 1, t] } else { [t, s + t - 1] };
        let [a, b] = [m * k * s, k * n * right_len].map(|count| random_words(count + CARRYLESS_SLACK, &mut random));
        let mut expected = vec![0; 2 * m * n * len + CARRYLESS_SLACK];
        for [i, l, j, u, v] in (0..m * k * n * s * t)
            .map(|x| [x % m, x / m % k, x / (m * k) % n, x / (m * k * n) % s, x / (m * k * n * s)])
        {
            let [right, power] = if is_correlation { [u + v, v] } else { [v, u + v] };
            let product = unreduced(a[(i * s + u) * k + l], b[(l * right_len + right) * n + j]);
            expected[(2 * i * len + power) * n + j] ^= product as u64;
            expected[((2 * i + 1) * len + power) * n + j] ^= (product >> 64) as u64;
        }
        for method in
            kernels().into_iter().flat_map(|kernel| [1, 2, 11].map(|leaf| Karatsuba::with_leaf(kernel, dims, leaf)))
        {
            let (mut out, mut work) = (vec![0; expected.len()], vec![7; method.work_len(Factors::new(s, t))]);
            let (a, b) = (
                WordSeries { words: &a[..], stride: s * k, len: s },
                WordSeries { words: &b[..], stride: right_len * n, len: right_len },
            );
            let add = if is_correlation { Karatsuba::add_correlation } else { Karatsuba::add_product };
            add(&method, a, b, WordSeries { words: &mut out[..], stride: len * n, len }, &mut work);
            assert!(out == expected, "{s} by {t}, {is_correlation}");
        }
    }
}
