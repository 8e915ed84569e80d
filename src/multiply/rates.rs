//! The speed of each class of kernels on each back end, in nanoseconds.

use polmat_kernels::{Backend, Class};

/// `polmat bench --calibrate` measures these.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rates {
    /// One scalar multiply-add, with entries in the lanes.
    pub multiply_add: f64,
    /// The same with points in the lanes.
    pub lanewise: f64,
    /// Packing one vector of an operand.
    pub pack: f64,
    /// Reducing one vector of sums.
    pub finish: f64,
    /// One butterfly on vectors.
    pub butterfly: f64,
}

/// A class, the most bits of the primes that the row is for, and the rates in the order of their fields.
type Row = (Class, u32, [f64; 5]);

const SCALAR: &[Row] = &[
    (Class::Bytes, 6, [0.3705, 0.4051, 3.32, 2.78, 1.00]),
    (Class::Pairs, 14, [0.2523, 0.2523, 8.83, 6.91, 5.64]),
    (Class::Words, 30, [0.2319, 0.3081, 3.57, 2.10, 2.34]),
    (Class::Words, 31, [0.2349, 0.2679, 2.76, 3.27, 2.73]),
    (Class::Long, 61, [0.4070, 0.4070, 1.65, 2.96, 1.17]),
    (Class::Long, 64, [0.4399, 0.4399, 0.62, 3.41, 1.59]),
];
const AVX2: &[Row] = &[
    (Class::Bytes, 6, [0.0066, 0.0065, 0.47, 0.35, 1.00]),
    (Class::Pairs, 14, [0.0114, 0.0124, 0.97, 1.49, 1.02]),
    (Class::Shorts, 16, [0.0238, 0.0402, 0.81, 0.89, 1.18]),
    (Class::Exact, 26, [0.0412, 0.0425, 1.62, 0.83, 1.16]),
    (Class::Words, 30, [0.0476, 0.0570, 0.89, 1.09, 1.20]),
    (Class::Words, 31, [0.0404, 0.0425, 0.91, 2.48, 1.37]),
    (Class::Lopsided, 34, [0.0795, 0.0900, 1.28, 1.76, 1.19]),
    (Class::Halves, 47, [0.1208, 0.1306, 1.78, 3.44, 1.10]),
    (Class::Compensated, 50, [0.1216, 0.1407, 0.43, 0.65, 1.12]),
    (Class::Thirds, 61, [0.2009, 0.2017, 4.74, 5.28, 2.33]),
    (Class::Thirds, 64, [0.2010, 0.1864, 3.55, 6.58, 6.31]),
];
const AVX512: &[Row] = &[
    (Class::Bytes, 6, [0.0033, 0.0033, 0.62, 0.36, 1.00]),
    (Class::Quads, 7, [0.0026, 0.0026, 0.56, 1.08, 1.00]),
    (Class::Pairs, 14, [0.0052, 0.0062, 0.95, 0.92, 0.99]),
    (Class::Shorts, 16, [0.0102, 0.0181, 0.94, 0.64, 1.18]),
    (Class::Exact, 26, [0.0202, 0.0287, 1.37, 1.52, 1.15]),
    (Class::Words, 30, [0.0234, 0.0268, 0.85, 0.97, 1.14]),
    (Class::Words, 31, [0.0238, 0.0255, 0.79, 1.55, 1.44]),
    (Class::OneLimb, 50, [0.0253, 0.0365, 1.02, 1.48, 0.98]),
    (Class::OneLimb, 52, [0.0367, 0.0379, 0.88, 0.72, 1.50]),
    (Class::TwoLimbs, 63, [0.0681, 0.1786, 1.81, 5.00, 2.96]),
    (Class::TwoLimbs, 64, [0.0908, 0.1949, 1.84, 4.48, 3.41]),
];
const AVX512_BASE: &[Row] = &[
    (Class::Bytes, 6, [0.0034, 0.0034, 0.56, 0.29, 1.00]),
    (Class::Pairs, 14, [0.0057, 0.0057, 0.98, 0.96, 0.96]),
    (Class::Shorts, 16, [0.0104, 0.0192, 0.87, 0.84, 1.19]),
    (Class::Exact, 26, [0.0179, 0.0260, 1.47, 1.44, 1.18]),
    (Class::Words, 30, [0.0229, 0.0255, 0.74, 0.90, 1.20]),
    (Class::Words, 31, [0.0247, 0.0260, 0.69, 1.28, 1.44]),
    (Class::Lopsided, 34, [0.0355, 0.0355, 2.17, 1.16, 1.09]),
    (Class::Halves, 47, [0.0532, 0.0532, 3.74, 2.06, 1.12]),
    (Class::Compensated, 50, [0.0461, 0.0528, 0.62, 0.62, 1.10]),
    (Class::Thirds, 61, [0.0673, 0.0695, 5.78, 6.25, 2.21]),
    (Class::Thirds, 64, [0.0817, 0.0817, 7.70, 6.17, 5.12]),
];
const NEON: &[Row] = SCALAR;

/// How much longer a vector operation takes on a CPU that runs it as two halves.
const HALVED: f64 = 1.8;

impl Rates {
    pub(super) fn of(backend: Backend, class: Class, p: u64) -> Self {
        let extended = match class {
            Class::Quads | Class::Pairs | Class::Shorts => backend.has_vnni(),
            _ => backend.has_ifma(),
        };
        let table = match backend.name() {
            "avx512" if extended => AVX512,
            "avx512" => AVX512_BASE,
            "avx2" => AVX2,
            "neon" => NEON,
            _ => SCALAR,
        };
        let row = table.iter().find(|&&(other, bits, _)| other == class && p.ilog2() < bits).unwrap_or(&table[0]);
        let [multiply_add, lanewise, pack, finish, butterfly] =
            row.2.map(|rate| if backend.halves_vectors() { HALVED * rate } else { rate });
        Self { multiply_add, lanewise, pack, finish, butterfly }
    }
}
