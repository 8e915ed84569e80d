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
    (Class::Bytes, 6, [0.4730, 0.4898, 5.2047, 3.1055, 1.0000]),
    (Class::Pairs, 14, [0.4600, 0.5202, 5.7581, 7.8389, 7.0652]),
    (Class::Words, 30, [0.4324, 0.4324, 2.4044, 3.8666, 3.0520]),
    (Class::Words, 31, [0.4710, 0.4710, 1.5375, 2.8921, 3.5547]),
    (Class::Long, 61, [0.8406, 0.8406, 0.9947, 2.1665, 1.6440]),
    (Class::Long, 64, [0.7053, 0.7053, 0.5678, 2.5025, 2.0891]),
];
const AVX2: &[Row] = &[
    (Class::Bytes, 6, [0.0083, 0.0111, 0.9001, 0.1876, 1.0000]),
    (Class::Pairs, 14, [0.0152, 0.0177, 1.3890, 0.9922, 1.0636]),
    (Class::Shorts, 16, [0.0421, 0.0644, 0.9032, 0.5164, 1.2778]),
    (Class::Exact, 26, [0.0466, 0.0523, 1.6425, 2.1724, 1.2548]),
    (Class::Words, 30, [0.0622, 0.0622, 1.7545, 1.2951, 1.3848]),
    (Class::Words, 31, [0.0677, 0.0688, 0.6013, 1.1556, 1.6336]),
    (Class::Lopsided, 34, [0.0930, 0.1211, 1.7198, 2.0362, 1.2758]),
    (Class::Halves, 47, [0.1377, 0.1605, 2.0096, 3.3716, 1.2435]),
    (Class::Compensated, 50, [0.1672, 0.1672, 0.7680, 1.0708, 1.2929]),
    (Class::Thirds, 61, [0.2604, 0.3382, 4.3197, 8.7891, 2.3879]),
    (Class::Thirds, 64, [0.2503, 0.3472, 3.9727, 11.6363, 6.5268]),
];
const AVX512: &[Row] = &[
    (Class::Bytes, 6, [0.0043, 0.0043, 0.9008, 0.5446, 1.0000]),
    (Class::Quads, 7, [0.0025, 0.0034, 0.8823, 1.4906, 1.0000]),
    (Class::Pairs, 14, [0.0066, 0.0076, 1.4814, 1.3847, 1.2817]),
    (Class::Shorts, 16, [0.0159, 0.0269, 0.6238, 0.6532, 1.5266]),
    (Class::Exact, 26, [0.0200, 0.0200, 2.4346, 1.8958, 1.3023]),
    (Class::Words, 30, [0.0221, 0.0292, 1.1598, 1.5031, 1.7742]),
    (Class::Words, 31, [0.0253, 0.0253, 1.2878, 1.4461, 2.0207]),
    (Class::OneLimb, 50, [0.0378, 0.0378, 0.9392, 1.0104, 1.6044]),
    (Class::OneLimb, 52, [0.0370, 0.0517, 0.7485, 1.6170, 2.0796]),
    (Class::TwoLimbs, 63, [0.1011, 0.2111, 1.7614, 2.2206, 3.7486]),
    (Class::TwoLimbs, 64, [0.0933, 0.1987, 1.6156, 2.5628, 4.1383]),
];
const AVX512_BASE: &[Row] = &[
    (Class::Bytes, 6, [0.0045, 0.0046, 0.8230, 0.6033, 1.0000]),
    (Class::Pairs, 14, [0.0082, 0.0118, 0.9125, 1.3974, 1.4631]),
    (Class::Shorts, 16, [0.0153, 0.0271, 1.2544, 0.9585, 1.6773]),
    (Class::Exact, 26, [0.0166, 0.0265, 2.1206, 2.1002, 1.6707]),
    (Class::Words, 30, [0.0287, 0.0313, 1.3029, 1.2516, 1.6411]),
    (Class::Words, 31, [0.0281, 0.0296, 1.3903, 1.3501, 1.8454]),
    (Class::Lopsided, 34, [0.0472, 0.0928, 2.0306, 1.6916, 1.5378]),
    (Class::Halves, 47, [0.0617, 0.1135, 3.8899, 4.1983, 1.5600]),
    (Class::Compensated, 50, [0.0767, 0.0767, 1.0949, 0.2531, 1.5606]),
    (Class::Thirds, 61, [0.1111, 0.1849, 5.8110, 8.9855, 2.8065]),
    (Class::Thirds, 64, [0.1117, 0.2207, 6.2408, 11.3473, 5.7978]),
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
