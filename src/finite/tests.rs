//! One suite of properties for every domain: word-size primes, extensions and long primes.

use rand::Rng;

use super::{FiniteField, FiniteMatrix, Number};
use crate::storage::base_field::BaseField;
use crate::testing::{GENERAL_FIELDS, PRIMES, Source, base_field, naive_det, naive_product};
use crate::{BasisOptions, Context, Method, NullspaceOptions, PolyMatrix, Result};

/// The operands of one run: random ones, or with every coefficient at an edge of its field.
struct Operands {
    source: Source,
    is_extreme: bool,
}

impl Operands {
    fn field(&self) -> FiniteField {
        FiniteField(self.source.field.clone())
    }

    /// The largest number mostly, and else one beside a power of two at which a word, a half or a digit ends.
    fn edge(&mut self) -> Number {
        let size = self.field().size().0;
        let bits = [1, 26, 30, 32, 64, 128][self.source.below(6)] * (1 + self.source.below(2));
        let near = (dashu_int::UBig::ONE << bits) - u8::from(self.source.random.random_bool(0.5));
        Number(if self.source.below(2) == 0 { size - 1_u8 } else { near % size })
    }

    fn matrix(&mut self, rows: usize, cols: usize, len: usize) -> Result<FiniteMatrix> {
        if !self.is_extreme {
            return Ok(FiniteMatrix(self.source.dense(rows, cols, len)));
        }
        FiniteMatrix::from_fn(&self.field(), rows, cols, |_, _| (0..len).map(|_| self.edge()).collect::<Vec<_>>())
    }

    /// A square matrix that is regular at 0.
    fn regular(&mut self, n: usize, len: usize) -> Result<FiniteMatrix> {
        let higher = self.matrix(n, n, len)?.0;
        PolyMatrix::sum_shifted(&[(&self.source.unimodular(n, 1), 0), (&higher, 1)]).map(FiniteMatrix)
    }
}

fn over_every_domain(property: impl Fn(&Context, &mut Operands) -> Result<()>) {
    let fields = PRIMES.iter().map(|&p| base_field(p)).chain(GENERAL_FIELDS.iter());
    for (field, is_extreme) in fields.flat_map(|field: &BaseField| [(field, false), (field, true)]) {
        println!("{field}, extreme: {is_extreme}");
        property(&Context::new().with_threads(1), &mut Operands { source: Source::over(field), is_extreme }).unwrap();
    }
}

fn times(a: &FiniteMatrix, b: &FiniteMatrix) -> FiniteMatrix {
    FiniteMatrix(naive_product(&a.0, &b.0))
}

#[test]
fn products_and_determinants_are_the_naive_ones() {
    over_every_domain(|context, operands| {
        let (a, b) = (operands.matrix(5, 5, 2)?, operands.matrix(5, 2, 7)?);
        assert_eq!(context.over_finite().mul(&a, &b)?, times(&a, &b));
        assert_eq!(context.over_finite().mul_range(&a, &b, 2..5)?.0, times(&a, &b).0.window(2..5)?);
        let det = context.over_finite().det(&a)?;
        assert_eq!(det.0, naive_det(&a.0));
        let point = operands.edge();
        assert_eq!(context.over_finite().det(&a.evaluate(point.clone())?)?, det.evaluate(point)?);
        Ok(())
    });
}

#[test]
fn both_methods_find_a_nullspace_that_passes_its_check() {
    over_every_domain(|context, operands| {
        let independent = operands.regular(2, 1)?.stack(&operands.matrix(3, 2, 2)?)?;
        let (m, over) =
            (independent.mul(&operands.regular(2, 1)?.augment(&operands.matrix(2, 1, 2)?)?)?, context.over_finite());
        let popov = NullspaceOptions::new().popov(true);
        let (kernel, lifted) =
            (over.nullspace(&m, &popov)?, over.nullspace(&m, &NullspaceOptions::new().method(Method::Lifting))?);
        assert_eq!((kernel.rank(), lifted.rank(), over.rank(&m)?), (Some(2), Some(2), 2));
        assert!(
            times(kernel.basis(), &m).is_zero()
                && times(lifted.basis(), &m).is_zero()
                && over.rank(lifted.basis())? == 3
        );
        assert_eq!(over.verify_nullspace(&m, kernel.basis(), &popov)?, Ok(()));
        let multiple = FiniteMatrix(PolyMatrix::sum_shifted(&[(&kernel.basis().0, 1)])?);
        assert!(over.verify_nullspace(&m, &multiple, &popov)?.is_err());
        Ok(())
    });
}

#[test]
fn approximants_and_interpolants_vanish() {
    over_every_domain(|context, operands| {
        let (f, over, popov) = (operands.matrix(3, 2, 6)?, context.over_finite(), BasisOptions::new().popov(true));
        let basis = over.approximant_basis(&f, &[6], &popov)?;
        assert!(times(&basis, &f).truncate(6)?.is_zero() && basis.is_popov(None)?);
        assert_eq!(over.verify_approximant_basis(&f, &[6], &basis, &popov)?, Ok(()));
        let points = [operands.edge(), operands.edge(), Number::from(1_u8)];
        let product = times(&over.interpolant_basis(&f, &points, &popov)?, &f);
        points.into_iter().try_for_each(|point| product.evaluate(point).map(|value| assert!(value.is_zero())))
    });
}

#[test]
fn systems_series_and_forms_satisfy_their_equations() {
    over_every_domain(|context, operands| {
        let (a, b, over) = (operands.regular(2, 2)?, operands.matrix(1, 2, 4)?, context.over_finite());
        assert_eq!(times(&over.expand(&a, &b, 7)?, &a).truncate(7)?, b);
        let solution = over.solve_left(&a, &b)?.expect("the matrix is regular");
        assert_eq!(times(solution.numerators(), &a), times(solution.denominator(), &b));
        let (quotient, remainder) = over.div_rem(&b, &a)?;
        assert_eq!(times(&quotient, &a).add(&remainder)?, b);
        let hermite = over.hermite(&a)?;
        assert!(hermite.is_hermite() && over.popov(&hermite, None)? == over.popov(&a, None)?);
        assert_eq!(times(&over.transformation(&a, &hermite)?, &a), hermite);
        Ok(())
    });
}

#[test]
fn numbers_come_back_from_arrays() {
    over_every_domain(|_, operands| {
        let (m, field) = (operands.matrix(2, 3, 4)?, operands.field());
        let mut words = vec![u64::MAX; 2 * 3 * 5 * field.words()];
        m.to_array(5, &mut words)?;
        assert_eq!(FiniteMatrix::from_array(&field, 2, 3, 5, &words)?, m);
        assert!(m.to_array(4, &mut words).is_err() && FiniteMatrix::from_array(&field, 2, 3, 4, &words).is_err());
        // The size is zero in a prime field, and no number of an extension.
        assert_eq!(m.scale(field.size()).ok().map(|m| m.is_zero()), (field.degree() == 1).then_some(true));
        Ok(())
    });
}

#[test]
fn conway_s_table_has_the_promised_fields() {
    for p in (2..1 << 16).filter(|&p| primal_check::miller_rabin(p)) {
        let bits = if p < 256 { 64 } else { 32 };
        for k in 2..=(1_u128 << bits).ilog(p.into()) as usize {
            let polynomial = super::conway_polynomial(p, k).unwrap_or_else(|| panic!("GF({p}^{k}) is missing"));
            // The constant term is a primitive root, up to its sign, and the same for each degree.
            let norm = |f: &[u64]| if f.len() % 2 == 1 { f[0] } else { p - f[0] };
            assert!(polynomial.len() == k + 1 && norm(&polynomial) == norm(&super::conway_polynomial(p, 2).unwrap()));
        }
    }
}
