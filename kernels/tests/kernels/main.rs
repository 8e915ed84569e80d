//! Every kernel against naive arithmetic, on every back end, at the edges of each class of prime.

mod binary;
mod convolution;
mod elimination;
mod integers;

use polmat_kernels::{
    Backend, Buffer, Class, Columns, Dims, Factors, Kernel, Lanewise, Modulus, Packed, Place, Points, Pointwise, Polys,
    Prefetcher, Preparation, Reading, Shape, Side, Span, Strip, Transform, Update, Width, combiner, crt_scale,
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

/// Where a class ends, or changes its kernels or its limbs.
const EDGES: [u32; 18] = [6, 7, 14, 16, 26, 30, 31, 32, 34, 46, 47, 48, 50, 52, 57, 60, 61, 63];

fn edge_primes() -> Vec<u64> {
    let edges = EDGES.into_iter().flat_map(|bits| [prime_below(bits, 2), prime_above(bits)]);
    // Here 2^32 mod p is about p/2, the worst case of the fold.
    let worst_fold = (0..(1u64 << 33) / 5).rev().find(|&p| primal_check::miller_rabin(p)).unwrap();
    edges.chain([2, 3, worst_fold, prime_below(64, 2)]).collect()
}

/// All that tests can run. With `POLMAT_TEST_NO_MODEL` set, the model of AVX-512 is left out, as under valgrind it takes minutes.
fn backends() -> impl Iterator<Item = Backend> {
    let skips_model = std::env::var_os("POLMAT_TEST_NO_MODEL").is_some();
    Backend::variants().into_iter().filter(move |backend| !(skips_model && backend.is_model()))
}

fn kernels(p: u64) -> impl Iterator<Item = (String, Kernel)> {
    backends().flat_map(move |backend| {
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
    assert!(!Backend::available().into_iter().any(Backend::is_model));
    for backend in Backend::variants() {
        let extensions = [(backend.has_ifma(), "+ifma"), (backend.has_vnni(), "+vnni")];
        let extensions: String = extensions.into_iter().filter_map(|(has, name)| has.then_some(name)).collect();
        println!("back end: {}{extensions} {}", backend.name(), if backend.is_model() { "model" } else { "cpu" });
    }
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
        // A sum of products has no carry up to a power of four of terms.
        for len in [1, 2, 4, 5, 16, 17, 64, 65, 256, 257] {
            assert_eq!(m.dot_of_slices(&vec![p - 1; len], &vec![p - 1; len + 1]), len as u64 % p);
        }
        for four in values.windows(4).chain([&[p - 1; 4][..]]).filter(|_| p > 2) {
            let [a, b, c, d] = [four[0], four[1], four[2], four[3]];
            let (ad, bc) = (mul(a, d, p), mul(b, c, p));
            assert_eq!(m.dot_by([a, b, c, d], [d, c, b, a].map(|x| m.multiplier(x))), mul(2, add(ad, bc, p), p));
            assert_eq!(mul(m.scaled_difference([a, d], [b, c]), m.pow(2, 64), p), m.sub(ad, bc));
            assert_eq!(m.mul_by(1, m.combined(m.multiplier(a), m.multiplier(d))), ad);
        }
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
            let mut again = c.clone();
            kernel.gemm(update, &a, &b, &mut c.chunks_mut(n).collect::<Vec<_>>());
            let packed = kernel.pack_factor(&b, n).unwrap();
            kernel.gemm_packed(update, &a, &packed, &mut again.chunks_mut(n).collect::<Vec<_>>());
            assert_eq!(again, c);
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
        let blocks = [[2, 1030, 3], [2, 4100, 1], [2, 3, 1100], [49, 13, 5], [8, 11, 70], [9, 12, 64]];
        for dims in [[1, 1, 1], [5, 7, 9], [6, 8, 16], [15, 33, 49], [17, 2, 33]].into_iter().chain(blocks) {
            check_gemm(p, dims, || first.random_range(0..p), || second.random_range(0..p));
        }
    }
}

#[test]
fn gemm_packs_a_tall_operand_in_blocks() {
    let (mut first, mut second) = (Random::seed_from_u64(5), Random::seed_from_u64(6));
    let p = prime_below(46, 2);
    check_gemm(p, [2100, 256, 1], || first.random_range(0..p), || second.random_range(0..p));
}

/// The operands that are largest when they are unsigned, centered, or cut into bytes or balanced limbs.
fn extremes(p: u64) -> Vec<u64> {
    let (bits, residue) = (p.ilog2() + 1, |x: i128| x.rem_euclid(p.into()) as u64);
    let mut extremes = vec![p - 1, p / 2, p.div_ceil(2) % p];
    if (9..=16).contains(&bits) {
        // 256 times the second is about p/2.
        extremes.extend([(p - 256) | 255, mul(p / 2, Modulus::new(p).inv(256), p)].map(|x| x % p));
    }
    if (32..=47).contains(&bits) {
        let base = 1_i128 << (bits - 1).div_ceil(2);
        let largest = (i128::from(p) / 2 - base / 2) / base * base + base / 2 - 1;
        extremes.extend([largest, -largest].map(residue));
    }
    if bits > 47 {
        // The limbs are the digits of a residue, less half their ranges.
        let base = 1_i128 << bits.div_ceil(3);
        let (top, low) = (i128::from(p) / (base * base), base * base - 1);
        let offset = base / 2 + base / 2 * base + i128::from(p) / (2 * base * base) * base * base;
        extremes.extend([0, (top - 1) * base * base + low, (base - 1) * base].map(|digits| residue(digits - offset)));
    }
    if (48..=60).contains(&bits) {
        // With two limbs, both are least at once, or they are as far apart as can be.
        let base = 1_i128 << (bits / 2);
        let top = i128::from(p) / base;
        let offset = base / 2 + (top + 1) / 2 * base;
        extremes.extend([0, base - 1, top * base].map(|digits| residue(digits - offset)));
    }
    extremes
}

/// The words of values that are the same in each lane.
fn filled(kernel: &Kernel, value: u64, vectors: usize) -> Buffer {
    let (p, lanes) = (kernel.modulus().get(), kernel.lanes());
    let (mut strip, mut work) = (Buffer::scratch(lanes).unwrap(), Buffer::scratch(64).unwrap());
    let digits = kernel.gather(
        Strip { width: lanes, run: 1 },
        Polys { data: [value][..].into(), spans: &vec![Span::new(0, 1); lanes], skip: 0, len: 1 },
        p,
        &mut strip,
    );
    let vector = one_point(kernel).forward(Side::Left, digits, 1, &mut work, &Prefetcher::default());
    let mut words = Buffer::scratch(vectors * vector.len()).unwrap();
    words.chunks_mut(vector.len()).for_each(|slot| slot.copy_from_slice(vector));
    words
}

/// A transform at one point changes only the representation.
fn one_point(kernel: &Kernel) -> Transform {
    let points = if kernel.modulus().get() == 2 { Points::Cosets { order: 1 } } else { Points::Roots };
    Transform::new(kernel, Shape { points, rows: 1, reading: Reading::Plain, lens: Factors::new(1, 1), range: 0..1 }, 1)
        .unwrap()
}

/// The first value of a pointwise product.
fn first_value(kernel: &Kernel, product: &[u64]) -> u64 {
    let [mut work, mut lanes, mut words] = [(); 3].map(|()| Buffer::scratch(64).unwrap());
    one_point(kernel).inverse(
        product,
        0,
        Place { row: 0, column: 0, width: kernel.words() },
        &mut work,
        &mut lanes,
        &Prefetcher::default(),
    );
    kernel.widen(&lanes, &mut words)[0]
}

/// Pointwise products see exactly the values given, with no scaling in between.
#[test]
fn products_take_the_longest_sums_of_extreme_operands() {
    for p in edge_primes() {
        for (name, kernel) in kernels(p) {
            // Sums that fill their room once and twice, that need no last fold, and that take several blocks.
            let full = kernel.capacity().min(2100);
            let lengths = [2, 4, 8, 128, 129, full / 4 * 4, full, full + 1, 2 * full, 2 * full + 1];
            let operands: Vec<_> = extremes(p).into_iter().map(|x| (x, filled(&kernel, x, 2 * full + 150))).collect();
            let [mut left, mut spare] = [(); 2].map(|()| Buffer::scratch(operands[0].1.len()).unwrap());
            for ((a, first), (b, right)) in operands.iter().flat_map(|a| operands.iter().map(move |b| (a, b))) {
                for terms in lengths {
                    let (dims, expected) = (Dims { rows: 1, terms, cols: 1 }, mul(mul(*a, *b, p), terms as u64, p));
                    left.copy_from_slice(first);
                    let (left_stride, right_stride) = (left.len(), right.len());
                    kernel.multiply_entries(
                        Pointwise { dims, left: &mut left, left_stride, right, right_stride, far: true },
                        &mut spare,
                    );
                    assert_eq!(first_value(&kernel, &left), expected, "{name}: {terms} times {a}·{b}");
                    if terms <= 600 {
                        left.copy_from_slice(first);
                        kernel.multiply_lanes(Lanewise { dims, vectors: 1, left: &mut left, right }, &mut spare);
                        assert_eq!(first_value(&kernel, &left), expected, "{name}: in lanes, {terms} times {a}·{b}");
                    }
                }
            }
        }
    }
}

#[test]
fn gemm_takes_extreme_operands() {
    for p in edge_primes() {
        for (a, b) in extremes(p).into_iter().flat_map(|a| [(a, a), (a, p - 1)]) {
            check_gemm(p, [6, 128, 1], || a, || b);
        }
    }
}

fn packed(width: Width, words: &[u64]) -> Packed {
    let mut packed = Packed::scratch(width, words.len()).unwrap();
    packed.all_mut().copy_from(words.into());
    packed
}

/// The range of a·b that a shape gives, through grids of one entry.
fn convolve(kernel: &Kernel, shape: &Shape, bound: u64, a: &[u64], b: &[u64]) -> Vec<u64> {
    let (transform, run) = (Transform::new(kernel, shape.clone(), 1).unwrap(), shape.points.run(kernel.lanes()));
    let vectors = run.div_ceil(kernel.lanes());
    let (strip, width) = (Strip { width: vectors * kernel.lanes(), run }, vectors * kernel.words());
    let (stride, dims) = (2 * width, Dims { rows: 1, terms: 1, cols: 1 });
    let mut work = Buffer::scratch((transform.work_rows() * width).max(transform.multiply_len(dims, stride))).unwrap();
    let [mut left, mut right] = [(a, Side::Left), (b, Side::Right)].map(|(coefficients, side)| {
        let mut grid = Buffer::zeroed(shape.rows * stride).unwrap();
        let mut words = Buffer::scratch(transform.strip_rows(coefficients.len()) * strip.width).unwrap();
        let polys = Polys {
            data: coefficients.into(),
            spans: &[Span::new(0, coefficients.len())],
            skip: 0,
            len: coefficients.len(),
        };
        let values = transform.forward(
            side,
            kernel.gather(strip, polys, bound, &mut words),
            vectors,
            &mut work,
            &Prefetcher::default(),
        );
        let columns = Columns::split(&mut grid, stride, width, width).next().unwrap();
        columns.fill(shape.rows % 4 == 2, |writer| kernel.write(writer, Place { row: 0, column: 0, width }, values));
        grid
    });
    let completed = shape.rows.is_multiple_of(3);
    for (index, row) in right.chunks_mut(stride).enumerate().filter(|_| completed) {
        transform.complete(row, index, 1);
    }
    let job = Pointwise { dims, left: &mut left, left_stride: stride, right: &right, right_stride: stride, far: true };
    transform.multiply(job, 0, if completed { Preparation::Completed } else { Preparation::None }, &mut work);
    let [mut lanes, mut words] =
        [width, strip.width].map(|row| Buffer::scratch(transform.result_rows().len() * row).unwrap());
    transform.inverse(&left, stride, Place { row: 0, column: 0, width }, &mut work, &mut lanes, &Prefetcher::default());
    let mut out = vec![0; shape.range.len()];
    kernel.scatter(strip, kernel.widen(&lanes, &mut words), shape.range.start % run, out.len(), (&mut out[..]).into());
    out
}

#[test]
fn transforms_give_plain_middle_and_cyclic_products() {
    let mut random = Random::seed_from_u64(4);
    for p in [14, 16, 26, 30, 31, 50, 52, 61, 63, 64].map(|bits| prime_below(bits, 3 << 12)) {
        for (name, kernel) in kernels(p) {
            let roots = (1..=18).chain([31, 32, 33, 256, 257, 600, 1024]).map(|rows| (Points::Roots, rows));
            let blocks =
                [(1, 1), (1, 3), (2, 4), (4, 5), (8, 6)].map(|(vectors, rows)| (Points::Blocks { vectors }, rows));
            let cosets = [(1, 5), (1, 70), (2, 6), (3, 9), (8, 24), (12, 24)]
                .map(|(order, rows)| (Points::Cosets { order }, rows));
            for (points, rows) in roots.chain(blocks).chain(cosets) {
                let size = rows * points.run(kernel.lanes());
                let short = (size / 2 + 1).min(12);
                let wraps = rows.is_power_of_two() && !matches!(points, Points::Cosets { .. });
                let kinds = [(Reading::Plain, size + 1 - short, 0), (Reading::Middle(Side::Right), size, short - 1)];
                for (reading, long, start) in
                    kinds.into_iter().chain(wraps.then_some((Reading::Plain, 2 * size + 1, 0)))
                {
                    // Integers of one, two and four digits, at the edges of those ranges and within them.
                    let bound = [u64::MAX, p, 1 << 16, p, 1 << 32, p, (1 << 16) + 1][rows % 7];
                    let mut draw = |len| -> Vec<u64> {
                        (0..len)
                            .map(|_| if rows % 5 == 1 { bound - 1 } else { random.random_range(0..bound) })
                            .collect()
                    };
                    let (a, b) = (draw(short), draw(long));
                    let mut expected = vec![0; size];
                    for (i, j) in (0..short).flat_map(|i| (0..long).map(move |j| (i, j))) {
                        expected[(i + j) % size] = add(expected[(i + j) % size], mul(a[i], b[j], p), p);
                    }
                    let shape = Shape { points, rows, reading, lens: Factors::new(short, long), range: start..size };
                    assert_eq!(convolve(&kernel, &shape, bound, &a, &b), expected[start..], "{name} {shape:?} {bound}");
                }
            }
        }
    }
}

#[test]
fn strips_hold_ragged_polynomials_of_each_width() {
    let widths = [Width::ONE, Width::TWO, Width::FOUR, Width::EIGHT];
    for ((name, kernel), width) in
        kernels(prime_above(40)).flat_map(|kernel| widths.map(|width| (kernel.clone(), width)))
    {
        // The coefficients are near the top of the width, where a signed conversion would show.
        let (lanes, greatest) = (kernel.lanes(), u64::MAX >> (64 - 8 * width.bytes()).max(24));
        for (len, count, run) in [1, 2, 3, 7, 8, 9, 21, 64, 70]
            .into_iter()
            .flat_map(|len| [(len, 1, 1), (len, 2 * lanes, 1), (len, 3, lanes)])
        {
            let polys: Vec<Vec<u64>> = (0..count)
                .map(|i| (1..=(len - i % 3 % len) as u64).map(|t| greatest - (100 * i as u64 + t) % 251).collect())
                .collect();
            let strip = Strip { width: (count * run).next_multiple_of(lanes), run };
            let (mut words, mut back) =
                (Buffer::scratch(len.div_ceil(run) * strip.width).unwrap(), packed(width, &vec![7; len * count]));
            words.fill(7);
            // Each comes after two coefficients that are skipped, and the longest are followed by too many.
            let (mut data, mut spans) = (Vec::new(), Vec::new());
            for poly in &polys {
                let extra = if poly.len() == len { 2 } else { 0 };
                spans.push(Span::new(data.len(), 2 + poly.len() + extra));
                data.extend([9, 9].iter().chain(poly).chain(&[9, 9][..extra]));
            }
            kernel.gather(
                strip,
                Polys { data: packed(width, &data).all(), spans: &spans, skip: 2, len },
                1 << 40,
                &mut words,
            );
            kernel.scatter(strip, &words, 0, len, back.all_mut());
            for (i, t) in (0..strip.width / run).flat_map(|i| (0..len).map(move |t| (i, t))) {
                let expected = polys.get(i).and_then(|poly| poly.get(t)).copied().unwrap_or(0);
                assert_eq!(words[t / run * strip.width + i * run + t % run], expected, "{name}");
                assert!(i >= count || back.all().get(i * len + t) == expected, "{name}");
            }
        }
    }
}

/// ⌊63·∏primes / 64⌋ modulo `m`, the greatest value that remaindering must recover.
fn greatest_value(primes: &[u64], m: u64) -> u64 {
    let wide = 64 * u128::from(m);
    (primes.iter().fold(63 % wide, |x, &q| x * u128::from(q) % wide) / 64) as u64
}

#[test]
fn remaindering_is_right_up_to_its_bound() {
    for (bits, step, most, lane_bits) in [(14, 1 << 8, 11, 16), (30, 1 << 20, 6, 32), (50, 1 << 32, 4, 64)] {
        let candidates = (0..(1u64 << bits) / step).rev().map(|c| c * step + 1);
        let family: Vec<u64> = candidates.filter(|&q| primal_check::miller_rabin(q)).take(most).collect();
        for primes in (1..=most).map(|count| &family[..count]) {
            let value = |index: usize, m: u64| match index % 4 {
                2 => greatest_value(primes, m),
                3 => add(greatest_value(primes, m), m - 1, m),
                small => small as u64,
            };
            for (p, backend) in edge_primes().into_iter().flat_map(|p| backends().map(move |b| (p, b))) {
                let (mut residues, mut out) = (Buffer::zeroed(32 * primes.len()).unwrap(), [0; 32]);
                for (words, &q) in residues.chunks_mut(32).zip(primes) {
                    for (index, bit) in (0..32).map(|index| (index, index * lane_bits)) {
                        words[bit / 64] |= mul(value(index, q), crt_scale(primes, q), q) << (bit % 64);
                    }
                }
                combiner(backend, Modulus::new(p), primes, lane_bits as u32).combine(&residues, 32, &mut out);
                assert_eq!(out, std::array::from_fn(|index| value(index, p)), "{backend:?} p={p} {primes:?}");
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
