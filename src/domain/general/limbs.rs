//! The constants with which rows of limbs are combined modulo a prime of a few words.

use dashu_base::BitTest;
use dashu_int::UBig;
use polmat_kernels::{Backend, DigitKernel, DigitLayout, LIMB_BITS, LimbModulus, MAX_LIMBS, digit_kernel};

use crate::storage::general::LongPrime;

/// Each list of weights is for a [`Combination`](polmat_kernels::Combination) of the limbs of one residue.
pub(super) struct Limbs {
    pub layout: DigitLayout,
    pub modulus: LimbModulus,
    /// The words of the prime.
    pub prime: Vec<u64>,
    /// The weights that leave a residue as it is.
    pub identity: Vec<u64>,
    /// For each limb, the weights that turn a factor into the weight with which that limb is subtracted.
    pub negated_weights: Vec<Vec<u64>>,
    pub kernel: Box<dyn DigitKernel>,
}

impl Limbs {
    /// `None` if the prime is too long.
    pub fn new(backend: Backend, p: &LongPrime) -> Option<Self> {
        let layout = Some(LimbModulus::layout(p.prime.bit_len())).filter(|layout| layout.count() <= MAX_LIMBS)?;
        let (count, bits) = (layout.count(), LIMB_BITS as usize);
        let limb = |n: &UBig, index: usize| (n >> (index * bits)) % (1_u64 << bits);
        let weights_of = |factor: UBig| {
            let weights: Vec<UBig> = (0..count).map(|term| (&factor << ((term + 2) * bits)) % &p.prime).collect();
            (0..count * count).map(|place| limb(&weights[place % count], place / count)).collect()
        };
        Some(Self {
            modulus: LimbModulus::new(&(0..count).map(|index| limb(&p.prime, index)).collect::<Vec<_>>()),
            prime: p.words().to_vec(),
            identity: weights_of(UBig::ONE),
            negated_weights: (0..count).map(|index| weights_of((&p.prime - 1_u8) << ((index + 2) * bits))).collect(),
            layout,
            kernel: digit_kernel(backend),
        })
    }
}
