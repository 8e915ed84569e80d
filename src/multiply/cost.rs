//! The cost model, in nanoseconds, and all of its constants. They only steer choices between
//! methods: no result depends on them.

use polmat_kernels::{Backend, Class, Layout};

use super::arithmetic::Route;
use super::plan::{Frame, Scheme};
use super::{Arithmetic, Problem};

/// The speed of one class of kernels on one back end. `polmat bench --calibrate` measures these.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    /// One scalar multiply-add of a large product in the layout `Entries`.
    pub multiply_add: f64,
    /// The same in the layout `Points`, for a small product.
    pub pointwise: f64,
    /// Reducing one vector of sums.
    pub finish: f64,
    /// One butterfly on vectors.
    pub butterfly: f64,
}

const fn rates([multiply_add, pointwise, finish, butterfly]: [f64; 4]) -> Rates {
    Rates { multiply_add, pointwise, finish, butterfly }
}

/// The rates for primes of 16, 30, 31, 50, 52, 60 and 64 bits, each on the narrowest class that takes it.
type Table = [[f64; 4]; 7];

const SCALAR: Table = [
    [0.480, 0.550, 1.000, 2.800],
    [0.350, 0.385, 3.000, 3.000],
    [0.450, 0.480, 3.100, 3.400],
    [0.700, 0.700, 2.200, 1.400],
    [0.700, 0.700, 2.200, 1.400],
    [0.700, 0.700, 2.200, 1.400],
    [0.700, 0.700, 2.200, 1.700],
];
const AVX2: Table = [
    [0.022, 0.029, 1.200, 1.280],
    [0.052, 0.068, 2.000, 1.300],
    [0.070, 0.088, 1.900, 1.400],
    [0.125, 0.125, 0.700, 1.450],
    [0.700, 0.700, 2.200, 1.400],
    [0.700, 0.700, 2.200, 1.400],
    [0.700, 0.700, 2.200, 1.700],
];
const AVX512: Table = [
    [0.018, 0.019, 1.500, 2.540],
    [0.047, 0.049, 2.500, 2.540],
    [0.056, 0.057, 2.600, 2.700],
    [0.041, 0.072, 2.300, 1.940],
    [0.070, 0.072, 1.400, 2.230],
    [0.123, 0.241, 4.500, 5.000],
    [0.171, 0.243, 5.000, 4.900],
];

/// Setting up any method but the schoolbook one.
pub(super) const SETUP: f64 = 500.0;
/// Calling the kernels for one transform, or for one row of the grids.
const CALL: f64 = 35.0;
/// Moving one word of a grid that fits the cache, and of one that does not.
const MOVE: [f64; 2] = [0.1, 0.3];
/// Transposing one word between lanes.
const TURN: f64 = 0.12;
/// The words of grids that fit the second-level cache.
const CACHE_WORDS: f64 = 100_000.0;
/// The words of grids beyond which they are written past the cache.
const STREAM_WORDS: f64 = 1.5e6;
/// Reading or writing one coefficient of a matrix.
const COEFFICIENT: f64 = 0.3;
/// Finding one entry of a matrix.
const ENTRY: f64 = 2.5;

impl Rates {
    pub(super) fn of(backend: Backend, class: Class, p: u64) -> Self {
        let row = match (class, p.ilog2()) {
            (Class::Short, _) => 0,
            (Class::Word, ..30) => 1,
            (Class::Word, _) => 2,
            (_, ..50) => 3,
            (_, 50..52) => 4,
            (_, 52..61) => 5,
            _ => 6,
        };
        // NEON has not been timed: a vector is taken to cost as on AVX2, with half the lanes.
        let stretched = |[a, b, c, d]: [f64; 4], per_lane: f64, per_vector: f64| {
            [a * per_lane, b * per_lane, c * per_vector, d * per_vector]
        };
        rates(match backend.name() {
            "avx512" if row < 3 || backend.has_ifma() => AVX512[row],
            "avx512" if row == 3 => stretched(AVX2[row], 0.8, 1.6),
            "avx2" => AVX2[row],
            "neon" if row <= 3 => stretched(AVX2[row], 2.0, 1.0),
            _ => SCALAR[row],
        })
    }
}

fn vectors(count: usize, lanes: usize) -> f64 {
    ((count + lanes - 1) >> lanes.ilog2()) as f64
}

impl Route {
    /// A product of packed panels in the layout `Entries`.
    fn panels(&self, [m, k, n]: [usize; 3]) -> f64 {
        let lanes = self.kernel.lanes();
        // Short tiles leave the multipliers waiting for their operands.
        let rate = if m < 6 || k < 8 { self.rates.pointwise } else { self.rates.multiply_add };
        m.max(2) as f64 * vectors(n, lanes) * ((k * lanes) as f64 * rate + self.rates.finish)
    }

    /// A product of constant matrices, packing included.
    pub fn gemm_time(&self, [m, k, n]: [usize; 3]) -> f64 {
        let padded = m.next_multiple_of(self.kernel.lanes());
        2.0 * CALL + self.panels([m, k, n]) + COEFFICIENT * (padded as f64 * k as f64 + 0.6 * (k + m) as f64 * n as f64)
    }
}

pub(super) fn schoolbook(problem: &Problem) -> f64 {
    let [m, k, n] = problem.dims.map(|dimension| dimension as f64);
    let frame = problem.trimmed();
    let terms = (frame.lens[0] as f64 * frame.lens[1] as f64)
        .min(problem.len() as f64 * frame.lens[0].min(frame.lens[1]) as f64);
    m * n * (problem.len() as f64 * (6.0 + 2.0 * k) + 0.7 * k * terms)
}

pub(super) fn unrolled(route: &Route, problem: &Problem, transposed: bool) -> f64 {
    let [m, k, n] = problem.dims;
    let (m, n, terms) = if transposed { (n, m, problem.trimmed().lens[1]) } else { (m, n, problem.trimmed().lens[0]) };
    let copies = (k * terms) as f64 * n as f64 * (ENTRY + 1.5 * COEFFICIENT * problem.len() as f64);
    let entries = (m * k + m * n) as f64 + if transposed { (m * k + k * n + m * n) as f64 } else { 0.0 };
    0.6 * SETUP + copies + ENTRY * entries + route.gemm_time([m, k * terms, n * problem.len()])
}

/// The top coefficients of a wrapped product.
pub(super) fn excess(route: &Route, problem: &Problem, frame: &Frame) -> f64 {
    let window = super::Window::of(frame.points..frame.end);
    Problem::new(problem.dims, frame.lens, window).map_or(0.0, |top| {
        schoolbook(&top).min(unrolled(route, &top, false)) + SETUP + 4.0 * ENTRY * (top.dims[0] * top.dims[2]) as f64
    })
}

/// The parts of a product by evaluation, each for one prime.
#[derive(Clone, Copy, Debug)]
pub(super) struct Phases {
    /// The left and the right operand.
    pub forward: [f64; 2],
    pub pointwise: f64,
    pub inverse: f64,
    /// Whether the operands, and the result, are too large to stay in the last-level cache.
    pub streams: [bool; 2],
}

impl Phases {
    pub fn total(&self, primes: usize) -> f64 {
        SETUP + primes as f64 * (0.3 * SETUP + self.forward[0] + self.forward[1] + self.pointwise + self.inverse)
    }
}

pub(super) fn phases(arithmetic: &Arithmetic, problem: &Problem, scheme: &Scheme) -> Phases {
    let (route, [m, k, n]) = (&arithmetic.routes[scheme.route], problem.dims);
    let (rates, lanes, words, rows) =
        (route.rates, route.kernel.lanes(), route.kernel.words() as f64, scheme.rows as f64);
    let (entries, across) = (scheme.layout == Layout::Entries, scheme.layout != Layout::Points);
    let (width, (grid_rows, columns)) = (if across { lanes } else { 1 }, scheme.grid(lanes));
    let strips = scheme.strips(problem.dims, lanes).map(|count| count as f64);
    let cached = rows * words * (strips[0] + strips[1] + strips[2]) <= CACHE_WORDS;
    let moving =
        (grid_rows * columns) as f64 * words * (MOVE[usize::from(!cached)] + if columns > 1 { TURN } else { 0.0 });

    // A transform of `len` coefficients, or to as many, for each lane.
    let transform = |len: usize| {
        let arithmetic = if scheme.ntt {
            let (size, inner) =
                (scheme.rows.next_power_of_two(), if across { 0.0 } else { 1.3 * f64::from(lanes.ilog2()) });
            let truncation = if size == scheme.rows { 0.0 } else { 0.7 * size as f64 * rates.butterfly + CALL };
            // Layers that do not fit the second-level cache cost about double.
            let outer = f64::from((size * route.kernel.words() / CACHE_WORDS as usize + 1).ilog2());
            0.5 * rows * (f64::from(size.ilog2()) + inner + outer + 1.0) * rates.butterfly + truncation
        } else {
            CALL + 1.45 * route.panels([scheme.rows, len, 1])
        };
        CALL * if across { 1.0 } else { 1.7 } + arithmetic + moving + width as f64 * (ENTRY + COEFFICIENT * len as f64)
    };
    let pointwise = if entries {
        route.panels(problem.dims)
    } else {
        let rate =
            if m.min(n) >= 8 && k >= 8 { (1.2 * rates.multiply_add).min(rates.pointwise) } else { rates.pointwise };
        // Each operand is a whole vector, so large matrices outgrow the first-level cache sooner.
        let spill = if (k * n) as f64 * words > 16_000.0 { 1.25 } else { 1.0 };
        m as f64 * n as f64 * ((k * lanes) as f64 * rate * spill + rates.finish)
    };
    let remainders = if route.family.is_some() { 1.5 * COEFFICIENT * (width * problem.len()) as f64 } else { 0.0 };
    let operands = rows * words * (strips[0] + strips[1]);
    Phases {
        streams: [operands > STREAM_WORDS, operands + rows * words * strips[2] * scheme.primes as f64 > STREAM_WORDS],
        forward: [0, 1].map(|side| strips[side] * transform(scheme.frame.lens[side])),
        pointwise: grid_rows as f64 * (0.3 * CALL + pointwise),
        inverse: strips[2] * (transform(problem.len()) + remainders),
    }
}

/// What keeping the right operand changes for each prime: no transform, but its grid is read cold.
pub(super) fn keeping_right(arithmetic: &Arithmetic, problem: &Problem, scheme: &Scheme) -> f64 {
    let kernel = &arithmetic.routes[scheme.route].kernel;
    let strips = scheme.strips(problem.dims, kernel.lanes())[1] as f64;
    let words = strips * (scheme.rows * kernel.words()) as f64;
    let reading = if words * scheme.primes as f64 > CACHE_WORDS { 0.4 * MOVE[1] * words } else { 0.0 };
    reading - phases(arithmetic, problem, scheme).forward[1]
}
