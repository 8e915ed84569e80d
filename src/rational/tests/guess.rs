//! Guessing and interpolants of values, against known equations and at unlucky primes.

use dashu_int::{IBig, UBig};

use super::{OTHER, dense, image};
use crate::rational::equations::holds;
use crate::rational::guess::SEARCH_PRIME;
use crate::rational::{QMatrix, QPoly, Rational, primes};
use crate::testing::Source;
use crate::{BasisOptions, Context, EquationKind, Guess, GuessOptions, Result};

use EquationKind::{Algebraic, Differential, Recurrence};

fn series(terms: Vec<IBig>) -> Result<QMatrix> {
    QPoly::new(terms, UBig::ONE).map(QMatrix::single)
}

fn catalan(count: usize) -> Vec<IBig> {
    (0..count).scan(IBig::ONE, |c, n| Some(std::mem::replace(c, &*c * (4 * n + 2) / (n + 2)))).collect()
}

fn guess(context: &Context, f: &QMatrix, count: usize, kind: EquationKind) -> Result<Guess<QMatrix>> {
    context.over_q().guess(f, count, &GuessOptions::new().kind(kind))
}

/// The equations of the Catalan numbers times the powers of U.
const OF_CATALAN: [(EquationKind, &str); 3] = [
    (Recurrence, "[[-U*(4*x + 2), x + 2]]"),
    (Differential, "[[2*U, 10*U*x - 2, 4*U*x^2 - x]]"),
    (Algebraic, "[[1, -1, U*x]]"),
];

/// Checks the equations of the Catalan numbers times the powers of a number.
pub(super) fn check_catalan(context: &Context, ratio: &IBig) -> Result<()> {
    let f = series(catalan(30).into_iter().zip(0..).map(|(c, n)| c * ratio.pow(n)).collect())?;
    for (kind, row) in OF_CATALAN {
        let expected: QMatrix = row.replace('U', &ratio.to_string()).parse()?;
        assert_eq!(guess(context, &f, 30, kind)?.map(|equation| equation.row), Ok(expected));
    }
    Ok(())
}

#[test]
fn the_prime_of_the_search_and_the_first_primes_may_be_unlucky() -> Result<()> {
    let (context, first) =
        (Context::new(), |count| primes::fields().take(count).map(|field| IBig::from(field.modulus())));
    let search = IBig::from(SEARCH_PRIME);
    for unlucky in [IBig::ONE, search.clone(), first(1).product(), &search * first(5).product::<IBig>()] {
        check_catalan(&context, &unlucky)?;
        // Modulo those primes, these terms have an equation.
        let mut source = Source::new(97, 0);
        let noisy = series(catalan(30).into_iter().map(|c| c + &unlucky * (1 + source.below(1000))).collect())?;
        assert!(context.over_q().guess(&noisy, 30, &GuessOptions::new())?.is_err());
        // And these have no value.
        let scaled = series(catalan(30))?.scale(&Rational::integer(unlucky).inverse())?;
        assert_eq!(guess(&context, &scaled, 30, Recurrence)?.unwrap().row, "[[-4*x - 2, x + 2]]".parse()?);
    }
    Ok(())
}

#[test]
fn terms_that_are_no_sequence_or_too_many_are_an_error() -> Result<()> {
    for [rows, cols] in [[0, 0], [1, 0], [2, 1]] {
        let guess = guess(&Context::new(), &QMatrix::zero(rows, cols)?, 9, Recurrence);
        assert!(matches!(guess, Err(crate::Error::ShapeMismatch(_))));
    }
    assert!(matches!(
        guess(&Context::new(), &QMatrix::identity(1)?, usize::MAX, Algebraic),
        Err(crate::Error::Limit(_))
    ));
    Ok(())
}

#[test]
fn the_exact_check_sees_each_wrong_term() -> Result<()> {
    for (kind, row) in OF_CATALAN {
        let row: QMatrix = row.replace('U', "1").parse()?;
        // A factor x delays each failure, which must still be seen.
        let delayed = Context::new().over_q().mul(&"[[x]]".parse()?, &row)?;
        for row in [Some(&row), (kind != Recurrence).then_some(&delayed)].into_iter().flatten() {
            for wrong in 0..=12 {
                let f =
                    series(catalan(12).into_iter().enumerate().map(|(n, c)| c + usize::from(n == wrong)).collect())?;
                assert_eq!(
                    Context::new().over_q().run(|engine| holds(engine, kind, row, &f, 12, 0))?,
                    wrong == 12,
                    "{kind} {wrong}"
                );
            }
        }
    }
    Ok(())
}

#[test]
fn finds_the_least_recurrence_of_a_binomial_sum_from_fewer_terms_than_it_has_coefficients() -> Result<()> {
    let binomials = |n: usize| (0..=n).scan(IBig::ONE, move |b, k| Some(std::mem::replace(b, &*b * (n - k) / (k + 1))));
    let f = series((0..520).map(|n| binomials(n).map(|b| b.pow(12)).sum()).collect())?;
    let [few, many] = [400, 520].map(|count| guess(&Context::new(), &f, count, Recurrence).unwrap().unwrap());
    assert_eq!([few.keys.order, few.keys.degree], [6, 71]);
    assert!(few.row == many.row && 400 < (few.keys.order + 1) * (few.keys.degree + 1));
    Ok(())
}

/// Checks an interpolant basis of values against the one modulo another prime.
pub(super) fn check_interpolants(context: &Context, values: &QMatrix, points: &[Rational]) -> Result<()> {
    let options = BasisOptions::new().popov(true);
    let basis = context.over_q().interpolant_basis_of_values(values, points, &options)?;
    let row = image(&QMatrix::from_fn(1, points.len(), |_, k| [points[k].clone()])?);
    let residues: Vec<u64> = row.iter_entries().map(|entry| entry.first().copied().unwrap_or(0) % OTHER).collect();
    assert_eq!(image(&basis), context.interpolant_basis_of_values(&image(values), &residues, &options)?);
    Ok(())
}

#[test]
fn interpolants_of_values_are_those_modulo_another_prime() -> Result<()> {
    let (context, mut source, unlucky) = (Context::new(), Source::new(97, 0), primes::first().modulus());
    // Two points are equal, and two more are so modulo the first prime, which also divides a denominator.
    let points =
        ["0", "1/2", "-3", "1/2", &unlucky.to_string(), &format!("1/{unlucky}")].map(|text| text.parse().unwrap());
    for shape in [[3, 1, 6], [4, 2, 6], [2, 6, 1]] {
        check_interpolants(&context, &dense(&mut source, shape, 70), &points)?;
    }
    // Modulo the first prime, the constant row (1, −1) would do.
    let values = format!("[[1, 1, 1], [1, 1, 1 + {unlucky}]]").parse()?;
    check_interpolants(&context, &values, &points[..3])
}
