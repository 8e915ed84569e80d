//! The integers in which moduli are written. Without the feature `fields` none is long, and they have 128 bits.
//!
//! Each operation gives `None` where its result would be too long.

pub use implementation::*;

#[cfg(feature = "fields")]
mod implementation {
    use dashu_base::BitTest;

    pub type Integer = dashu_int::IBig;

    /// Far more bits than any field has.
    const MAX_BITS: usize = 1 << 14;
    /// No field has a size of more bits.
    const SIZE_BITS: usize = 4096;

    fn bounded(n: Integer) -> Option<Integer> {
        (n.bit_len() <= MAX_BITS).then_some(n)
    }

    pub fn of_short(n: i128) -> Integer {
        n.into()
    }

    pub fn add(a: Integer, b: Integer) -> Option<Integer> {
        bounded(a + b)
    }

    pub fn mul(a: Integer, b: Integer) -> Option<Integer> {
        bounded(a * b)
    }

    pub fn pow(base: Integer, exponent: u32) -> Option<Integer> {
        (base.bit_len().saturating_sub(1) * exponent as usize <= MAX_BITS).then(|| base.pow(exponent as usize))
    }

    /// The value of a literal that does not fit 128 bits.
    pub fn of_literal(text: &str) -> Option<Integer> {
        let (digits, radix) =
            text.strip_prefix("0x").or(text.strip_prefix("0X")).map_or((text, 10), |digits| (digits, 16));
        bounded(Integer::from_str_radix(Some(digits).filter(|digits| digits.len() <= MAX_BITS)?, radix).ok()?)
    }

    pub fn to_short(n: &Integer) -> Option<i128> {
        i128::try_from(n).ok()
    }

    /// The words of an integer that is not negative, from the lowest up.
    pub fn words(n: &Integer) -> Option<Vec<u64>> {
        n.as_ubig().map(|n| n.as_words().to_vec())
    }

    /// The word-size prime of which an integer is a higher power, and the exponent.
    pub fn prime_power(n: &Integer) -> Option<(u64, usize)> {
        let (p, exponent) = crate::storage::general::prime_power(n.as_ubig().filter(|n| n.bit_len() <= SIZE_BITS)?)?;
        Some((p.try_into().ok()?, exponent))
    }
}

#[cfg(not(feature = "fields"))]
mod implementation {
    pub type Integer = i128;

    pub fn of_short(n: i128) -> Integer {
        n
    }

    pub fn add(a: Integer, b: Integer) -> Option<Integer> {
        a.checked_add(b)
    }

    pub fn mul(a: Integer, b: Integer) -> Option<Integer> {
        a.checked_mul(b)
    }

    pub fn pow(base: Integer, exponent: u32) -> Option<Integer> {
        base.checked_pow(exponent)
    }

    pub fn of_literal(_: &str) -> Option<Integer> {
        None
    }

    pub fn to_short(n: &Integer) -> Option<i128> {
        Some(*n)
    }

    pub fn words(&n: &Integer) -> Option<Vec<u64>> {
        (n >= 0).then(|| vec![n as u64, (n >> 64) as u64])
    }

    pub fn prime_power(&n: &Integer) -> Option<(u64, usize)> {
        let roots = (2..128).map(|degree| ((n as f64).powf(1.0 / f64::from(degree)).round() as u64, degree));
        let is_root = |&(root, degree): &(u64, u32)| i128::from(root).checked_pow(degree) == Some(n);
        roots
            .filter(is_root)
            .find(|&(root, _)| primal_check::miller_rabin(root))
            .map(|(root, degree)| (root, degree as usize))
    }
}
