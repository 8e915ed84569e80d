//! Every kernel against naive arithmetic, on every back end, at the edges of each class of prime.

use polmat_kernels::{
    Backend, Buffer, Class, Columns, Combiner, Kernel, Layout, Modulus, Ntt, NttShape, Pointwise, Side, Update, Values,
};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

/// The largest prime below 2^bits that is 1 modulo `step`.
fn prime_below(bits: u32, step: u64) -> u64 {
    let top = (u64::MAX >> (64 - bits)) / step;
    (0..=top).rev().map(|c| c * step + 1).find(|&p| primal_check::miller_rabin(p)).unwrap()
}

fn prime_above(bits: u32) -> u64 {
    (1 << bits..).find(|&p| primal_check::miller_rabin(p)).unwrap()
}

const EDGES: [u32; 9] = [7, 16, 30, 31, 32, 50, 52, 61, 63];

fn edge_primes() -> Vec<u64> {
    let edges = EDGES.into_iter().flat_map(|bits| [prime_below(bits, 2), prime_above(bits)]);
    // Here 2^32 mod p is about p/2, the worst case of the fold.
    let worst_fold = (0..(1u64 << 33) / 5).rev().find(|&p| primal_check::miller_rabin(p)).unwrap();
    edges.chain([2, 3, worst_fold, prime_below(64, 2)]).collect()
}

fn kernels(p: u64) -> impl Iterator<Item = (String, Kernel)> {
    Backend::variants().into_iter().flat_map(move |backend| {
        let classes = Class::ALL.into_iter().filter(move |class| class.admits(backend, p));
        classes.map(move |class| (format!("{backend:?} {class:?} p={p}"), Kernel::new(backend, class, Modulus::new(p))))
    })
}

fn mul(a: u64, b: u64, p: u64) -> u64 {
    (u128::from(a) * u128::from(b) % u128::from(p)) as u64
}

fn add(a: u64, b: u64, p: u64) -> u64 {
    ((u128::from(a) + u128::from(b)) % u128::from(p)) as u64
}

#[test]
fn the_expected_back_end_runs() {
    let best = Backend::available().pop().unwrap().name();
    if let Ok(expected) = std::env::var("POLMAT_EXPECT_ISA") {
        assert_eq!(best, expected);
    }
    assert_eq!(Backend::available()[0].name(), "scalar");
}

#[test]
fn scalar_arithmetic_matches_wide_integers() {
    let mut random = Random::seed_from_u64(1);
    for p in edge_primes() {
        let m = Modulus::new(p);
        let values: Vec<u64> = [0, 1, p / 2, p - 1, 1 << (p - 1).ilog2()]
            .into_iter()
            .chain((0..30).map(|_| random.random_range(0..p)))
            .collect();
        for &a in &values {
            assert!(a == 0 || mul(a, m.inv(a), p) == 1);
            assert_eq!(m.mul(u64::MAX, a), mul(u64::MAX, a, p));
            for &b in &values {
                assert_eq!((m.mul(a, b), m.add(a, b), m.add(m.sub(a, b), b)), (mul(a, b, p), add(a, b, p), a));
            }
        }
        assert_eq!(m.dot(std::iter::repeat_n((p - 1, p - 1), 1001)), 1001 % p);
        assert!(p == 2 || m.pow(m.root_of_unity(), 1 << (m.two_adicity() - 1)) == p - 1);
    }
}

fn check_gemm(p: u64, [m, k, n]: [usize; 3], mut left: impl FnMut() -> u64, mut right: impl FnMut() -> u64) {
    let a: Vec<u64> = (0..m * k).map(|_| left()).collect();
    let b: Vec<u64> = (0..k * n).map(|_| right()).collect();
    let product: Vec<u64> =
        (0..m * n).map(|e| (0..k).fold(0, |sum, t| add(sum, mul(a[e / n * k + t], b[t * n + e % n], p), p))).collect();
    let (a, b): (Vec<_>, Vec<_>) = (a.chunks(k).collect(), b.chunks(n).collect());
    for (name, kernel) in kernels(p) {
        for update in [Update::Set, Update::Add, Update::Subtract] {
            let mut c = vec![p - 1; m * n];
            kernel.gemm(update, &a, &b, &mut c.chunks_mut(n).collect::<Vec<_>>());
            let expected = product.iter().map(|&x| match update {
                Update::Set => x,
                Update::Add => add(p - 1, x, p),
                Update::Subtract => p - 1 - x,
            });
            assert!(c.into_iter().eq(expected), "{name} {update:?} {m}x{k}x{n}");
        }
    }
}

#[test]
fn gemm_matches_the_naive_product() {
    let (mut first, mut second) = (Random::seed_from_u64(2), Random::seed_from_u64(3));
    for p in edge_primes() {
        let blocks = [[2, 513, 3], [513, 2, 3], [2, 3, 530], [65, 9, 5]];
        for dims in [[1, 1, 1], [5, 7, 9], [6, 8, 16], [15, 33, 49], [17, 2, 33]].into_iter().chain(blocks) {
            check_gemm(p, dims, || first.random_range(0..p), || second.random_range(0..p));
        }
    }
}

/// The extremes of unsigned operands, of centered ones, and of the bytes of the 16-bit kernel.
fn extremes(p: u64) -> [u64; 4] {
    [p - 1, p / 2, p.div_ceil(2) % p, 0xfeff % p]
}

#[test]
fn gemm_takes_extreme_operands() {
    for p in edge_primes() {
        for (a, b) in extremes(p).into_iter().flat_map(|a| extremes(p).map(|b| (a, b))) {
            check_gemm(p, [6, 512, 1], || a, || b);
        }
    }
}

/// A column of one-point "transforms" is an operand as it stands, so `multiply` sees exactly the
/// values given, with no scaling in between, and sums as long as wanted.
#[test]
fn panels_take_the_longest_sums_of_extreme_operands() {
    for p in edge_primes().into_iter().filter(|&p| p > 2) {
        for (name, kernel) in kernels(p) {
            let (lanes, words) = (kernel.lanes(), kernel.words());
            let ntt = Ntt::new(&kernel, NttShape { layout: Layout::Entries, rows: 1, dual: None }, p, 1).unwrap();
            let mut work = Buffer::scratch(words).unwrap();
            let panels = |value, side, count: usize| {
                let (mut grid, mut work) = (Buffer::scratch(count * words).unwrap(), Buffer::scratch(words).unwrap());
                Columns::split(&mut grid[..words], words, words, words)
                    .next()
                    .unwrap()
                    .fill(side, false, |to| ntt.forward(&vec![value; lanes], &mut work, to, 0));
                (1..count).for_each(|i| grid.copy_within(..words, i * words));
                grid
            };
            for (a, b) in extremes(p).into_iter().flat_map(|a| extremes(p).map(|b| (a, b))) {
                for (layout, size, terms) in [
                    (Layout::Entries, 6, 8201),
                    (Layout::Points, 1, 4200),
                    (Layout::Points, 6, 9),
                    (Layout::Points, 1, 8),
                    (Layout::Points, 1, 4),
                ] {
                    let width = if layout == Layout::Entries { 1 } else { size };
                    let (left, right) = (panels(a, Side::Left, size * terms), panels(b, Side::Right, width * terms));
                    let mut grid = Buffer::scratch(size * width * words).unwrap();
                    let (dims, operands) = ([size, terms, width], [(&left[..], 0), (&right[..], 0)]);
                    kernel.multiply(Pointwise {
                        layout,
                        dims,
                        points: 1,
                        operands,
                        out: &mut grid,
                        stride: words,
                        stream: false,
                    });
                    let mut out = vec![0; lanes];
                    ntt.inverse(
                        Values { words: &grid[grid.len() - words..], rows: 1, strides: [0; 2] },
                        &mut work,
                        0..1,
                        &mut out,
                    );
                    assert_eq!(
                        out,
                        vec![mul(mul(a, b, p), terms as u64, p); lanes],
                        "{name} {layout:?} {terms} {a}*{b}"
                    );
                }
            }
        }
    }
}

/// The coefficients of a·b, through transforms of the given shape.
fn convolve(kernel: &Kernel, shape: NttShape, bound: u64, a: &[u64], b: &[u64]) -> Vec<u64> {
    let (ntt, lanes, words) = (Ntt::new(kernel, shape, bound, 1).unwrap(), kernel.lanes(), kernel.words());
    let mut work = Buffer::scratch(ntt.work_len()).unwrap();
    let stream = shape.rows % 4 == 2;
    let copies = if shape.layout == Layout::Entries { lanes } else { 1 };
    let [left, right] = [(a, Side::Left), (b, Side::Right)].map(|(coefficients, side)| {
        let mut grid = Buffer::scratch(shape.rows * words).unwrap();
        let strip: Vec<u64> = coefficients.iter().flat_map(|&c| std::iter::repeat_n(c, copies)).collect();
        Columns::split(&mut grid, words, words, words)
            .next()
            .unwrap()
            .fill(side, stream, |to| ntt.forward(&strip, &mut work, to, 0));
        grid
    });
    let mut grid = Buffer::scratch(shape.rows * words).unwrap();
    let (layout, points, operands) = (shape.layout, shape.rows, [(&left[..], words), (&right[..], words)]);
    kernel.multiply(Pointwise { layout, dims: [1; 3], points, operands, out: &mut grid, stride: 0, stream });
    let mut out = vec![0; shape.rows * lanes];
    ntt.inverse(Values { words: &grid, rows: 5, strides: [0, 5 * words] }, &mut work, 0..shape.rows, &mut out);
    out.into_iter().skip(copies - 1).step_by(copies).collect()
}

#[test]
fn transforms_give_plain_middle_and_cyclic_products() {
    let mut random = Random::seed_from_u64(4);
    for p in EDGES[1..].iter().chain(&[64]).map(|&bits| prime_below(bits, 1 << 12)) {
        for (name, kernel) in kernels(p) {
            let entries = (1..=34).chain([255, 256, 257, 600, 1024]).map(|rows| (Layout::Entries, rows));
            for (layout, rows) in entries.chain([2, 4, 6, 10, 66].map(|rows| (Layout::Points, rows))) {
                let points = if layout == Layout::Points { rows * kernel.lanes() } else { rows };
                let short = (points / 2 + 1).min(20);
                let cyclic = rows.is_power_of_two().then_some((None, 2 * points + 1, 0));
                let kinds = [(None, points + 1 - short, 0), (Some(Side::Right), points, short - 1)];
                for (dual, long, valid) in kinds.into_iter().chain(cyclic) {
                    let (bound, extreme) = (if rows % 3 == 0 { u64::MAX } else { p }, rows % 5 == 1);
                    let mut draw = |len| {
                        (0..len)
                            .map(|_| if extreme { bound - 1 } else { random.random_range(0..bound) })
                            .collect::<Vec<_>>()
                    };
                    let (a, b) = (draw(short), draw(long));
                    let mut expected = vec![0; points];
                    for (i, j) in (0..short).flat_map(|i| (0..long).map(move |j| (i, j))) {
                        expected[(i + j) % points] = add(expected[(i + j) % points], mul(a[i], b[j], p), p);
                    }
                    let got = convolve(&kernel, NttShape { layout, rows, dual }, bound, &a, &b);
                    assert_eq!(got[valid..], expected[valid..], "{name} {layout:?} {rows} {dual:?} {long}");
                }
            }
        }
    }
}

#[test]
fn strips_transpose_ragged_slices() {
    for (name, kernel) in kernels(1 << 17 | 29) {
        let lanes = kernel.lanes();
        for (rows, count) in [1, 2, 3, 7, 8, 9, 21].into_iter().flat_map(|rows| [(rows, 1), (rows, lanes)]) {
            let slices: Vec<Vec<u64>> =
                (0..count).map(|i| (1..=(rows + 1 - i % 3) as u64).map(|t| 100 * i as u64 + t).collect()).collect();
            let (mut strip, mut back) = (vec![7; rows * lanes], vec![7; rows * count]);
            kernel.gather(&slices.iter().map(Vec::as_slice).collect::<Vec<_>>(), &mut strip);
            kernel.scatter(&strip, &mut back);
            for (i, t) in (0..lanes).flat_map(|i| (0..rows).map(move |t| (i, t))) {
                let expected = slices.get(i).and_then(|slice| slice.get(t)).copied().unwrap_or(0);
                assert_eq!(strip[t * lanes + i], expected, "{name}");
                assert!(i >= count || back[i * rows + t] == expected, "{name}");
            }
        }
    }
}

#[test]
fn remaindering_is_right_up_to_its_bound() {
    for (bits, step, most) in [(30, 1 << 20, 6), (50, 1 << 32, 4)] {
        let candidates = (0..(1u64 << bits) / step).rev().map(|c| c * step + 1);
        let family: Vec<u64> = candidates.filter(|&q| primal_check::miller_rabin(q)).take(most).collect();
        for primes in (1..=most).map(|count| &family[..count]) {
            // 0, 1, (M − 1)/2 and (M − 3)/2, modulo any odd number or 2.
            let values = |m: u64| {
                let product = primes.iter().fold(1, |x, &q| x * u128::from(q) % (2 * u128::from(m)));
                let half = (((product + 2 * u128::from(m) - 1) / 2) % u128::from(m)) as u64;
                [0, 1, half, add(half, m - 1, m)]
            };
            for (p, backend) in
                edge_primes().into_iter().flat_map(|p| Backend::variants().into_iter().map(move |b| (p, b)))
            {
                let combiner = Combiner::new(backend, Modulus::new(p), primes);
                let scaled = |(i, &q): (usize, &u64)| values(q).map(|v| mul(v, combiner.scale(i), q));
                let mut out = [0; 4];
                combiner.combine(&primes.iter().enumerate().flat_map(scaled).collect::<Vec<_>>(), 4, &mut out);
                assert_eq!(out, values(p), "{backend:?} p={p} {primes:?}");
            }
        }
    }
}

#[test]
fn impossible_buffers_are_errors() {
    assert!(Buffer::zeroed(usize::MAX / 4).is_err());
    Buffer::scratch(10_000).unwrap().fill(1);
    assert!(Buffer::zeroed(10_000).unwrap().iter().all(|&word| word == 0));
}
