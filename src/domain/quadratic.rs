//! GF(p²) by the definitions, as a domain for the tests. It has only what a domain must have, so the algorithms pass their
//! tests over it only if they assume nothing of a prime field.

use polmat_kernels::Modulus;

use super::interface::{Domain, Engine, Update, Window};
use super::scalars::Scalars;
use crate::storage::base_field::{BaseField, Element, Quadratic};
use crate::{PolyMatrix, Result};

impl Quadratic {
    /// The field with p² elements.
    pub fn new(p: u64) -> Self {
        // For odd p, t² − t − r is irreducible if its discriminant 1 + 4r is no square.
        let is_irreducible = |r: &u64| p == 2 || Modulus::new(p).pow((1 + 4 * r) % p, p / 2) == p - 1;
        Self { p, r: (1..p).find(is_irreducible).expect("half of the residues are no squares") }
    }

    fn parts(self, x: &Element) -> [u64; 2] {
        [x.word() % self.p, x.word() / self.p]
    }

    fn element(self, [a, b]: [u64; 2]) -> Element {
        Element::from_word(a % self.p + b % self.p * self.p)
    }

    /// Adds `factor` times a row, which may be short, to another.
    fn add_multiple(self, sum: &mut [u64], factor: &Element, row: impl IntoIterator<Item = u64>) {
        for (x, y) in sum.iter_mut().zip(row) {
            *x = self.mul_add(factor, &Element::from_word(y), &Element::from_word(*x)).word();
        }
    }
}

impl Scalars for Quadratic {
    fn add(&self, x: &Element, y: &Element) -> Element {
        let ([a, b], [c, d]) = (self.parts(x), self.parts(y));
        self.element([a + c, b + d])
    }

    fn neg(&self, x: &Element) -> Element {
        self.element(self.parts(x).map(|part| self.p - part))
    }

    fn mul(&self, x: &Element, y: &Element) -> Element {
        let ([a, b], [c, d], p) = (self.parts(x), self.parts(y), self.p);
        self.element([a * c % p + b * d % p * self.r % p, a * d % p + b * ((c + d) % p) % p])
    }

    /// The conjugate over the norm.
    fn inv(&self, x: &Element) -> Element {
        let [a, b] = self.parts(x);
        let conjugate = self.element([a + b, self.p - b]);
        let norm = self.mul(x, &conjugate).word();
        self.mul(&conjugate, &Element::from_word(Modulus::new(self.p).inv(norm)))
    }
}

impl Domain for Quadratic {
    fn field(&self) -> BaseField {
        BaseField::Quadratic(*self)
    }

    fn gemm(&self, _: Engine, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()> {
        for (sum, factors) in c.iter_mut().zip(a) {
            if update == Update::Set {
                sum.fill(0);
            }
            for (factor, row) in factors.iter().map(|&word| Element::from_word(word)).zip(b) {
                let factor = if update == Update::Subtract { self.neg(&factor) } else { factor };
                self.add_multiple(sum, &factor, row.iter().copied());
            }
        }
        Ok(())
    }

    fn eliminate(&self, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], mut determinant: Option<&mut Element>) {
        for k in 0..rows.len() {
            pivots[k] = rows[k].iter().position(|&word| word != 0);
            let Some(column) = pivots[k] else { continue };
            let (pivot, mut monic) = (Element::from_word(rows[k][column]), vec![0; rows[k].len()]);
            self.add_multiple(&mut monic, &self.inv(&pivot), rows[k].iter().copied());
            for row in rows.iter_mut() {
                let factor = self.neg(&Element::from_word(row[column]));
                self.add_multiple(row, &factor, monic.iter().copied());
            }
            rows[k].copy_from_slice(&monic);
            if let Some(determinant) = determinant.as_deref_mut() {
                *determinant = self.mul(determinant, &pivot);
            }
        }
    }

    fn product(&self, _: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        let terms = |i, j| (0..a.cols()).filter(move |&l| a.len_at(i, l) > 0 && b.len_at(l, j) > 0);
        let len = |i, j| terms(i, j).map(|l| a.len_at(i, l) + b.len_at(l, j) - 1).max().unwrap_or(0).min(window.end);
        let parts = |m: &PolyMatrix| -> Vec<Vec<[u64; 2]>> {
            m.iter_entries()
                .map(|entry| entry.iter().map(|&word| self.parts(&Element::from_word(word))).collect())
                .collect()
        };
        let (left, right) = (parts(a), parts(b));
        let product = PolyMatrix::build(self.field(), [a.rows(), b.cols()], len, |i, j, out| {
            // The coefficients of 1, t and t² are summed as integers. Each term is below 2^33, as p is below 2^16.
            let mut sums = vec![[0; 3]; out.len()];
            for l in terms(i, j) {
                for (power, &[u, v]) in left[i * a.cols() + l].iter().enumerate().take(out.len()) {
                    for (sum, &[y, z]) in sums[power..].iter_mut().zip(&right[l * b.cols() + j]) {
                        *sum = [sum[0] + u * y, sum[1] + u * z + v * y, sum[2] + v * z];
                    }
                }
            }
            for (word, [ones, linear, square]) in out.iter_mut().zip(sums) {
                *word = self.element([ones + square % self.p * self.r, linear + square]).word();
            }
        })?;
        assert!(!window.divisible || product.window(0..window.start)?.is_zero(), "the product is not divisible");
        product.window(window.start..window.end)
    }
}

#[test]
fn it_is_a_field_and_no_prime_field() {
    for field in [2, 3, 7].map(Quadratic::new) {
        let elements = || (0..field.p * field.p).map(Element::from_word);
        assert!(elements().skip(1).all(|x| field.mul(&x, &field.inv(&x)) == Element::ONE));
        assert!((0..field.p).fold(Element::ZERO, |sum, _| field.add(&sum, &Element::ONE)).is_zero());
        for (x, y) in elements().flat_map(|x| elements().map(move |y| (x.clone(), y))) {
            for z in elements() {
                assert_eq!(field.mul(&x, &field.add(&y, &z)), field.mul_add(&x, &y, &field.mul(&x, &z)));
                assert_eq!(field.mul(&x, &field.mul(&y, &z)), field.mul(&field.mul(&x, &y), &z));
            }
        }
    }
}
