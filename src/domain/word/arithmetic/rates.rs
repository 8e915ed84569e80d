//! The speed of each class of kernels on each back end, in nanoseconds.

use polmat_kernels::Class::*;
use polmat_kernels::{Backend, Class};

/// `polmat bench --calibrate` measures these. The tables are from Zen 5, whose 256-bit pipes are those of
/// Zen 3 and Zen 4.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    pub class: Class,
    /// The most bits of the primes that they are for.
    pub bits: u32,
    /// One scalar multiply-add, with entries in the lanes.
    pub product: f64,
    /// Like `product`, where each lane has a point of its own.
    pub lanewise: f64,
    /// Packing one vector of an operand.
    pub pack: f64,
    /// Reducing one vector of sums.
    pub finish: f64,
    /// One butterfly on vectors.
    pub butterfly: f64,
}

#[rustfmt::skip]
const SCALAR: &[Rates] = &[
    Rates { class: Bytes, bits: 6, product: 0.3705, lanewise: 0.4051, pack: 3.32, finish: 2.78, butterfly: 1.00 },
    Rates { class: Pairs, bits: 14, product: 0.2523, lanewise: 0.2523, pack: 8.83, finish: 6.91, butterfly: 5.64 },
    Rates { class: Words, bits: 30, product: 0.2319, lanewise: 0.3081, pack: 3.57, finish: 2.10, butterfly: 2.34 },
    Rates { class: Words, bits: 31, product: 0.2349, lanewise: 0.2679, pack: 2.76, finish: 3.27, butterfly: 2.73 },
    Rates { class: Long, bits: 61, product: 0.4070, lanewise: 0.4070, pack: 1.65, finish: 2.96, butterfly: 1.17 },
    Rates { class: Long, bits: 64, product: 0.4399, lanewise: 0.4399, pack: 0.62, finish: 3.41, butterfly: 1.59 },
];
#[rustfmt::skip]
const AVX2: &[Rates] = &[
    Rates { class: Bytes, bits: 6, product: 0.0068, lanewise: 0.0065, pack: 0.47, finish: 0.35, butterfly: 1.01 },
    Rates { class: Pairs, bits: 14, product: 0.0111, lanewise: 0.0144, pack: 0.92, finish: 1.52, butterfly: 0.96 },
    Rates { class: Shorts, bits: 16, product: 0.0232, lanewise: 0.0409, pack: 0.80, finish: 0.86, butterfly: 1.23 },
    Rates { class: Exact, bits: 26, product: 0.0372, lanewise: 0.0496, pack: 1.55, finish: 0.84, butterfly: 1.21 },
    Rates { class: Words, bits: 30, product: 0.0465, lanewise: 0.0641, pack: 0.84, finish: 1.08, butterfly: 1.20 },
    Rates { class: Words, bits: 31, product: 0.0354, lanewise: 0.0425, pack: 0.85, finish: 2.08, butterfly: 1.32 },
    Rates { class: Lopsided, bits: 34, product: 0.0759, lanewise: 0.0900, pack: 1.23, finish: 1.70, butterfly: 1.18 },
    Rates { class: Halves, bits: 47, product: 0.1103, lanewise: 0.1367, pack: 1.72, finish: 3.40, butterfly: 1.08 },
    Rates { class: Compensated, bits: 50, product: 0.1181, lanewise: 0.1731, pack: 0.46, finish: 0.74, butterfly: 1.15 },
    Rates { class: TwoWords, bits: 60, product: 0.1300, lanewise: 0.1600, pack: 2.80, finish: 7.20, butterfly: 2.09 },
    Rates { class: Thirds, bits: 61, product: 0.1875, lanewise: 0.2271, pack: 4.97, finish: 7.21, butterfly: 2.09 },
    Rates { class: Thirds, bits: 64, product: 0.2035, lanewise: 0.1908, pack: 3.47, finish: 7.34, butterfly: 5.44 },
];
#[rustfmt::skip]
const AVX512: &[Rates] = &[
    Rates { class: Bytes, bits: 6, product: 0.0033, lanewise: 0.0033, pack: 0.62, finish: 0.36, butterfly: 1.00 },
    Rates { class: Quads, bits: 7, product: 0.0026, lanewise: 0.0026, pack: 0.56, finish: 1.09, butterfly: 1.00 },
    Rates { class: Pairs, bits: 14, product: 0.0060, lanewise: 0.0062, pack: 1.13, finish: 0.98, butterfly: 0.98 },
    Rates { class: Shorts, bits: 16, product: 0.0122, lanewise: 0.0182, pack: 0.99, finish: 0.66, butterfly: 1.16 },
    Rates { class: Exact, bits: 26, product: 0.0209, lanewise: 0.0302, pack: 1.46, finish: 1.58, butterfly: 1.22 },
    Rates { class: Words, bits: 30, product: 0.0253, lanewise: 0.0283, pack: 0.86, finish: 1.00, butterfly: 1.20 },
    Rates { class: Words, bits: 31, product: 0.0217, lanewise: 0.0255, pack: 0.79, finish: 1.52, butterfly: 1.42 },
    Rates { class: OneLimb, bits: 50, product: 0.0308, lanewise: 0.0412, pack: 1.15, finish: 1.24, butterfly: 1.11 },
    Rates { class: OneLimb, bits: 52, product: 0.0367, lanewise: 0.0379, pack: 0.88, finish: 0.72, butterfly: 1.50 },
    Rates { class: TwoLimbs, bits: 63, product: 0.0736, lanewise: 0.1557, pack: 1.66, finish: 4.17, butterfly: 2.74 },
    Rates { class: TwoLimbs, bits: 64, product: 0.0956, lanewise: 0.1949, pack: 1.72, finish: 3.91, butterfly: 3.05 },
];
#[rustfmt::skip]
const AVX512_BASE: &[Rates] = &[
    Rates { class: Bytes, bits: 6, product: 0.0034, lanewise: 0.0034, pack: 0.56, finish: 0.29, butterfly: 1.00 },
    Rates { class: Pairs, bits: 14, product: 0.0057, lanewise: 0.0057, pack: 0.98, finish: 0.96, butterfly: 0.96 },
    Rates { class: Shorts, bits: 16, product: 0.0104, lanewise: 0.0192, pack: 0.87, finish: 0.84, butterfly: 1.19 },
    Rates { class: Exact, bits: 26, product: 0.0179, lanewise: 0.0260, pack: 1.47, finish: 1.44, butterfly: 1.18 },
    Rates { class: Words, bits: 30, product: 0.0229, lanewise: 0.0255, pack: 0.74, finish: 0.90, butterfly: 1.20 },
    Rates { class: Words, bits: 31, product: 0.0247, lanewise: 0.0260, pack: 0.69, finish: 1.28, butterfly: 1.44 },
    Rates { class: Lopsided, bits: 34, product: 0.0355, lanewise: 0.0355, pack: 2.17, finish: 1.16, butterfly: 1.09 },
    Rates { class: Halves, bits: 47, product: 0.0532, lanewise: 0.0532, pack: 3.74, finish: 2.06, butterfly: 1.12 },
    Rates { class: Compensated, bits: 50, product: 0.0461, lanewise: 0.0528, pack: 0.62, finish: 0.62, butterfly: 1.10 },
    Rates { class: Thirds, bits: 61, product: 0.0673, lanewise: 0.0695, pack: 5.78, finish: 6.25, butterfly: 2.21 },
    Rates { class: Thirds, bits: 64, product: 0.0817, lanewise: 0.0817, pack: 7.70, finish: 6.17, butterfly: 5.12 },
];
/// NEON has not been timed. These count its instructions, at three for each cycle.
#[rustfmt::skip]
const NEON: &[Rates] = &[
    Rates { class: Bytes, bits: 6, product: 0.028, lanewise: 0.028, pack: 0.5, finish: 0.6, butterfly: 1.0 },
    Rates { class: Pairs, bits: 14, product: 0.028, lanewise: 0.028, pack: 0.8, finish: 1.5, butterfly: 1.1 },
    Rates { class: Exact, bits: 26, product: 0.055, lanewise: 0.060, pack: 1.4, finish: 1.2, butterfly: 1.1 },
    Rates { class: Words, bits: 30, product: 0.055, lanewise: 0.055, pack: 0.8, finish: 0.8, butterfly: 1.1 },
    Rates { class: Words, bits: 31, product: 0.055, lanewise: 0.055, pack: 0.7, finish: 1.4, butterfly: 1.3 },
    Rates { class: Lopsided, bits: 34, product: 0.110, lanewise: 0.120, pack: 1.1, finish: 1.4, butterfly: 1.1 },
    Rates { class: Halves, bits: 47, product: 0.165, lanewise: 0.180, pack: 1.3, finish: 2.4, butterfly: 1.1 },
    Rates { class: Compensated, bits: 50, product: 0.240, lanewise: 0.240, pack: 0.5, finish: 0.8, butterfly: 1.1 },
    Rates { class: TwoWords, bits: 60, product: 0.190, lanewise: 0.220, pack: 2.0, finish: 6.0, butterfly: 2.9 },
    Rates { class: Thirds, bits: 61, product: 0.275, lanewise: 0.300, pack: 3.8, finish: 5.5, butterfly: 2.9 },
    Rates { class: Thirds, bits: 64, product: 0.275, lanewise: 0.300, pack: 3.4, finish: 6.2, butterfly: 5.5 },
];

/// How much longer a vector operation takes on a CPU that runs it as two halves, from the rates of Zen 4.
const HALVED: f64 = 1.8;

/// The rows for a class, narrowest first.
fn rows(backend: Backend, class: Class) -> impl Iterator<Item = &'static Rates> {
    let extended = match class {
        Quads | Pairs | Shorts => backend.has_vnni(),
        _ => backend.has_ifma(),
    };
    let table = match backend.name() {
        "avx512" if extended => AVX512,
        "avx512" => AVX512_BASE,
        "avx2" => AVX2,
        "neon" => NEON,
        _ => SCALAR,
    };
    table.iter().filter(move |row| row.class == class)
}

impl Rates {
    /// The most bits of the primes in each row for a class.
    pub fn edges(backend: Backend, class: Class) -> impl Iterator<Item = u32> {
        rows(backend, class).map(|row| row.bits)
    }

    pub(super) fn of(backend: Backend, class: Class, p: u64) -> Self {
        let row = rows(backend, class).find(|row| p.ilog2() < row.bits);
        let row = *row.expect("each table has the classes of its back end");
        let slower = if backend.halves_vectors() { HALVED } else { 1.0 };
        Self {
            product: slower * row.product,
            lanewise: slower * row.lanewise,
            pack: slower * row.pack,
            finish: slower * row.finish,
            butterfly: slower * row.butterfly,
            ..row
        }
    }
}
