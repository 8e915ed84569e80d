//! Clearing the numbers in the denominators of a matrix over Q, and dividing by them again.

use dashu_base::{BitTest, Signed, UnsignedAbs};
use dashu_int::{IBig, UBig};
use polmat_kernels::with_standard_floats;

use super::budget::pace;
use super::gcd::{content, gcd, lcm};
use super::matrix::QMatrix;
use super::poly::{QPoly, collect_exactly};
use crate::Result;
use crate::runtime::parallel;

impl QMatrix {
    /// Each row times the positive number that makes its coefficients coprime integers.
    ///
    /// ```
    /// # use polmat::rational::QMatrix;
    /// let m: QMatrix = "[[x - 1/6, 3/4], [10, -4*x]]".parse()?;
    /// assert_eq!(m.primitive()?, "[[12*x - 2, 9], [5, -2*x]]".parse()?);
    /// # Ok::<(), polmat::Error>(())
    /// ```
    pub fn primitive(&self) -> Result<Self> {
        let primitive_row = |row: &[QPoly]| {
            let denominator = lcm(row.iter().map(QPoly::denominator))?;
            let integral = collect_exactly(row.iter().map(|entry| entry.scaled(denominator.as_ibig(), &UBig::ONE)))?;
            let content =
                content(UBig::ZERO, integral.iter().flat_map(|entry| entry.numerators().iter()))?.max(UBig::ONE);
            collect_exactly(integral.iter().map(|entry| entry.scaled(&IBig::ONE, &content)))
        };
        let rows = with_standard_floats(|| {
            parallel::map(self.rows(), self.linear_time() as usize, |i| primitive_row(self.row(i)))
        })?;
        Self::from_rows(&rows, self.cols())
    }

    /// Each row times its least common denominator, and those.
    pub(super) fn clear_rows(&self) -> Result<(Self, Vec<UBig>)> {
        if self.is_integral() {
            return Ok((self.clone(), vec![UBig::ONE; self.rows()]));
        }
        let factors = collect_exactly((0..self.rows()).map(|i| lcm(self.row(i).iter().map(QPoly::denominator))))?;
        Ok((self.map(|i, entry| entry.scaled(factors[i].as_ibig(), &UBig::ONE))?, factors))
    }

    /// Whether clearing the denominators of the rows gives shorter integers than clearing those of the columns. The costlier side
    /// is given up once it has passed the other.
    pub(super) fn is_cheaper_to_clear_rows(&self) -> Result<bool> {
        let bits_within = |m: &Self, most: usize| -> Result<Option<usize>> {
            let mut total = 0;
            for i in 0..m.rows() {
                let mut common = UBig::ONE;
                for entry in m.row(i) {
                    common = lcm([&common, entry.denominator()].into_iter())?;
                    if total + m.cols() * common.bit_len() > most {
                        return Ok(None);
                    }
                }
                total += m.cols() * common.bit_len();
            }
            Ok(Some(total))
        };
        if self.is_integral() {
            return Ok(false);
        }
        let (is_tall, transposed) = (self.rows() >= self.cols(), self.transpose()?);
        let [short_lines, long_lines] = if is_tall { [self, &transposed] } else { [&transposed, self] };
        let bits = bits_within(short_lines, usize::MAX)?.expect("no size is above the greatest");
        Ok(bits_within(long_lines, bits)?.is_none() == is_tall)
    }

    /// Each row times the constant that makes its entry in one column monic.
    pub(super) fn monic_at(&self, col: usize) -> Result<Self> {
        let factors: Vec<_> = (0..self.rows()).map(|i| self.at(i, col).monic_factor()).collect();
        self.map(|i, entry| entry.scaled(&factors[i].0, &factors[i].1))
    }

    /// Each column times its least common denominator, and those.
    pub(super) fn clear_cols(&self) -> Result<(Self, Vec<UBig>)> {
        if self.is_integral() {
            return Ok((self.clone(), vec![UBig::ONE; self.cols()]));
        }
        let (transpose, factors) = self.transpose()?.clear_rows()?;
        Ok((transpose.transpose()?, factors))
    }

    /// An integer matrix over an integer that is not zero.
    ///
    /// A gcd takes far longer than a product. So the divisor has one gcd with the product of the leading coefficients, which is
    /// mostly short, and has all that cancels in any entry.
    pub(super) fn divided_by(&self, divisor: &IBig) -> Result<Self> {
        let (denominator, mut product) = (divisor.unsigned_abs(), IBig::ONE);
        for leading in self.entries().iter().filter_map(|entry| entry.numerators().iter().next_back()) {
            // An entry that becomes monic takes its own gcd.
            if *leading != *divisor {
                product = pace(2 * denominator.bit_len()).map(|()| product * &*leading % divisor)?;
            }
        }
        let common = gcd(&product, &denominator)?;
        self.map(|_, entry| {
            entry.ensure_room(1, 0)?;
            let numerators = entry.numerators().iter();
            let is_monic = numerators.clone().next_back().is_some_and(|leading| *leading == *divisor);
            let signed = numerators.map(|c| if divisor.is_negative() { -c.into_owned() } else { c.into_owned() });
            QPoly::with_common_factor_in(
                signed.collect(),
                denominator.clone(),
                if is_monic { &denominator } else { &common }.clone(),
            )
        })
    }
}
