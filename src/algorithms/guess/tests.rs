use super::ansatz::{Ansatz, derivative};
use super::search::LOW_ORDER;
use super::{Equation, EquationKind, GuessOptions, operators, scan};
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::testing::{LONG_PRIME, SOME_FIELDS, SQUARES, Source, naive_product, on_every_backend};
use crate::{Context, PolyMatrix};

use EquationKind::{Algebraic, Differential, Recurrence};

/// Fields whose characteristic is above the number of terms in these tests, or is just below that.
const ROOMY_FIELDS: [u64; 4] = [65537, u64::MAX - 58, SQUARES[1], LONG_PRIME];

fn series(field: &BaseField, terms: &[Element]) -> PolyMatrix {
    PolyMatrix::with_coefficients(field, terms).unwrap()
}

fn random_terms(source: &mut Source, count: usize) -> Vec<Element> {
    let f = source.dense(1, 1, count);
    (0..count).map(|k| f.coefficient_at(0, 0, k)).collect()
}

/// The matrix with a row for each unknown (i, j), and a column for each condition.
fn conditions(
    kind: EquationKind,
    f: &PolyMatrix,
    count: usize,
    first: i64,
    [order, degree]: [usize; 2],
) -> Vec<Vec<Element>> {
    let (field, mut rows) = (f.base_field(), Vec::new());
    let mut part = if kind == Algebraic { series(field, &[Element::ONE]) } else { f.clone() };
    for i in 0..=order {
        for j in 0..=degree {
            let entry = |k: usize| match kind {
                Recurrence => (0..j).fold(f.coefficient_at(0, 0, k + i), |c, _| {
                    field.scalars().mul(&c, &field.integer(first + k as i64))
                }),
                _ => k.checked_sub(j).map_or(Element::ZERO, |power| part.coefficient_at(0, 0, power)),
            };
            rows.push((0..if kind == Algebraic { count } else { count - order }).map(entry).collect());
        }
        part = if kind == Algebraic { naive_product(&part, f).truncate(count) } else { derivative(&part) }.unwrap();
    }
    rows
}

/// The dimension of the solutions, by dense linear algebra.
fn nullity(engine: Engine, rows: &[Vec<Element>]) -> usize {
    let matrix = Matrix::from_elements(engine.field(), [rows.len(), rows[0].len()], |i, j| rows[i][j].clone()).unwrap();
    rows.len() - constant::rank_profile(engine, matrix).unwrap().rank()
}

/// The left side of each condition on a row.
fn left_sides(kind: EquationKind, row: &PolyMatrix, f: &PolyMatrix, count: usize, first: i64) -> Vec<Element> {
    let (rows, scalars) =
        (conditions(kind, f, count, first, [row.cols() - 1, row.len() - 1]), f.base_field().scalars());
    let add = |k: usize| {
        move |sum, (u, of_unknown): (usize, &Vec<Element>)| {
            scalars.mul_add(&row.coefficient_at(0, u / row.len(), u % row.len()), &of_unknown[k], &sum)
        }
    };
    (0..rows[0].len()).map(|k| rows.iter().enumerate().fold(Element::ZERO, add(k))).collect()
}

fn satisfies(equation: &Equation, f: &PolyMatrix, count: usize) -> bool {
    left_sides(equation.keys.kind, &equation.row, f, count, equation.keys.first).iter().all(Element::is_zero)
}

/// A random equation, and terms that satisfy it.
fn planted(
    source: &mut Source,
    kind: EquationKind,
    [order, degree]: [usize; 2],
    count: usize,
) -> (PolyMatrix, PolyMatrix) {
    'again: loop {
        let mut row = source.shaped(1, order + 1, |_, _| degree + 1);
        let field = &row.base_field().clone();
        let (scalars, mut terms) = (field.scalars(), random_terms(source, if kind == Algebraic { 1 } else { order }));
        if kind == Algebraic {
            let value = left_sides(kind, &row, &series(field, &terms), 1, 0).remove(0);
            row = row.sub(&series(field, &[value]).spread_cols(order + 1, &[0]).unwrap()).unwrap();
        }
        // The last condition is affine in the last term.
        while terms.len() < count {
            let last = |term: Element| {
                let f = series(field, &[&terms[..], &[term]].concat());
                last_condition(kind, &row, &f, terms.len() + 1)
            };
            let (at_zero, at_one) = (last(Element::ZERO), last(Element::ONE));
            let slope = scalars.add(&at_zero, &scalars.neg(&at_one));
            if slope.is_zero() {
                continue 'again;
            }
            terms.push(scalars.mul(&at_zero, &scalars.inv(&slope)));
        }
        return (row.monic_at(order).unwrap(), series(field, &terms));
    }
}

fn last_condition(kind: EquationKind, row: &PolyMatrix, f: &PolyMatrix, count: usize) -> Element {
    let (field, order) = (f.base_field(), row.cols() - 1);
    if kind == Recurrence {
        let values = row.evaluate_at(&field.integer((count - 1 - order) as i64)).unwrap();
        let add = |sum, i| {
            field.scalars().mul_add(
                &values.coefficient_at(0, i, 0),
                &f.coefficient_at(0, 0, count - 1 - order + i),
                &sum,
            )
        };
        return (0..=order).fold(Element::ZERO, add);
    }
    let (ansatz, power) = (Ansatz::new(kind, f, count, &GuessOptions::new()).unwrap(), count - 1);
    let column = Context::new().run(field, |engine| ansatz.column_by_order(engine, order)).unwrap();
    row.mul(&column).unwrap().coefficient_at(0, 0, if kind == Algebraic { power } else { power - order })
}

fn guess(f: &PolyMatrix, count: usize, options: GuessOptions) -> super::Guess {
    Context::new().guess(f, count, &options).unwrap()
}

fn of_kind(kind: EquationKind) -> GuessOptions {
    GuessOptions::new().kind(kind)
}

#[test]
fn a_scan_has_the_dimensions_of_dense_linear_algebra() {
    on_every_backend(&[2, 7, 65537, SQUARES[1], LONG_PRIME], |engine, source| {
        for round in 0..9 {
            let (kind, count, first) = (EquationKind::ALL[round % 3], 28 + source.below(45), -(round as i64 % 2));
            let first = if kind == Recurrence { first } else { 0 };
            let f = match round / 3 {
                0 if engine.field().characteristic() > 100 => planted(source, kind, [3, 2], count).1,
                1 => series(
                    engine.field(),
                    &random_terms(source, count)
                        .into_iter()
                        .map(|c| if source.below(4) == 0 { c } else { Element::ZERO })
                        .collect::<Vec<_>>(),
                ),
                _ => source.dense(1, 1, count),
            };
            let ansatz = Ansatz::new(kind, &f, count, &GuessOptions::new().first(first))?;
            let dimension = |degrees: &[i128], most: usize| {
                degrees.iter().map(|&own| (most as i128 + 1 - own).max(0) as usize).sum::<usize>()
            };
            let (high, limit) = (2 + source.below(7), 4 + source.below(12));
            let low = if kind == Recurrence && ansatz.characteristic() < count { high } else { source.below(high) };
            for (order, degrees) in (low..).zip(scan::by_order(engine, &ansatz, low..=high, limit)?) {
                for degree in [2, limit] {
                    let expected = nullity(engine, &conditions(kind, &f, count, first, [order, degree]));
                    assert_eq!(dimension(&degrees, degree), expected, "{kind}, {order}, {degree}");
                }
            }
            for (degree, orders) in
                scan::by_degree(engine, &ansatz, high, limit)?.iter().enumerate().filter(|_| kind == Recurrence)
            {
                let expected = nullity(engine, &conditions(kind, &f, count, first, [limit, degree]));
                assert_eq!(dimension(orders, limit), expected, "by degree {degree}");
            }
        }
        Ok(())
    });
}

#[test]
fn recurrences_of_order_zero_are_those_of_dense_linear_algebra() {
    on_every_backend(&[2, 7, 65537, SQUARES[1], LONG_PRIME], |engine, source| {
        for (nonzero, first) in [(0, 0), (1, -3), (4, 5), (20, -1)] {
            let count = 20;
            let mut terms = vec![Element::ZERO; count];
            for term in random_terms(source, nonzero) {
                terms[source.below(count)] = term;
            }
            let f = series(engine.field(), &terms);
            let ansatz = Ansatz::new(Recurrence, &f, count, &GuessOptions::new().first(first))?;
            for degree in 0..count {
                let basis = ansatz.basis_by_order(engine, 0, degree)?;
                let dimension = if basis.rows() == 0 { 0 } else { degree + 2 - basis.len() };
                assert_eq!(dimension, nullity(engine, &conditions(Recurrence, &f, count, first, [0, degree])));
                if basis.rows() > 0 {
                    assert!(left_sides(Recurrence, &basis, &f, count, first).iter().all(Element::is_zero));
                }
            }
        }
        Ok(())
    });
}

#[test]
fn finds_a_random_equation_with_just_enough_terms_and_not_with_fewer() {
    let shapes = [[1, 0], [1, 40], [2, 3], [5, 7], [7, 1], [LOW_ORDER, 1], [LOW_ORDER + 1, 1], [40, 0], [19, 3]];
    for (index, (kind, shape)) in
        EquationKind::ALL.into_iter().flat_map(|kind| shapes.map(|shape| (kind, shape))).enumerate()
    {
        let ([order, degree], mut source) = (shape, Source::new(ROOMY_FIELDS[index % 4], index as u64));
        if kind == Algebraic && degree == 0 {
            continue;
        }
        let count = (order + 1) * (degree + 1) + 6 + if kind == Algebraic { 0 } else { order };
        let (row, f) = planted(&mut source, kind, shape, count);
        let equation = guess(&f, count, of_kind(kind).spare(6)).unwrap();
        assert!(equation.row == row, "{kind} {shape:?}");
        assert_eq!([equation.keys.order, equation.keys.degree, equation.keys.spare], [order, degree, 6]);
        assert_eq!(guess(&f, count, of_kind(kind).min_order(order).max_order(order).max_degree(degree)), Ok(equation));
        assert!(guess(&f, count, of_kind(kind).spare(7)).is_err(), "{kind} {shape:?}");
    }
}

#[test]
fn many_terms_give_the_same_equation_and_bounds_exclude_it() {
    for (kind, seed) in EquationKind::ALL.into_iter().zip(0..) {
        let (row, f) = planted(&mut Source::new(65537, seed), kind, [3, 4], 300);
        assert_eq!(guess(&f, 300, of_kind(kind)).unwrap().row, row);
        assert_eq!(guess(&f, 300, of_kind(kind).max_degree(4)).unwrap().row, row);
        assert_eq!(guess(&f, 300, of_kind(kind).min_order(6)).unwrap().row, row);
        assert_eq!(guess(&f, 300, of_kind(kind).max_order(3).max_degree(3)).unwrap_err().degree(kind, 3), Some(3));
        assert_eq!(guess(&f, 300, of_kind(kind).max_order(2)).unwrap_err().degree(kind, 3), None);
    }
}

#[test]
fn finds_an_equation_from_fewer_terms_than_it_has_coefficients() {
    for (kind, seed) in [Recurrence, Differential].into_iter().flat_map(|kind| (0..3).map(move |seed| (kind, seed))) {
        // The least equation of a sum has many apparent singularities.
        let mut source = Source::new([65537, u64::MAX - 58, LONG_PRIME][seed], seed as u64);
        let [a, b] = [0, 1].map(|_| planted(&mut source, kind, [3, 4], 260).1);
        let f = a.add(&b).unwrap();
        let least = guess(&f, 260, of_kind(kind)).unwrap();
        assert_eq!([least.keys.order, least.keys.degree], [6, 32]);
        for count in [166, 180, 230] {
            let found = guess(&f, count, of_kind(kind)).unwrap();
            assert!(found.row == least.row && count < 7 * 33 && found.keys.spare >= 4, "{kind} from {count} terms");
        }
        // A bound on the degree excludes it, but not its multiples.
        let multiple = guess(&f, 260, of_kind(kind).max_degree(16)).unwrap();
        assert!([multiple.keys.order, multiple.keys.degree] == [8, 16] && satisfies(&multiple, &f, 260));
    }
}

#[test]
fn the_common_right_divisor_of_random_multiples_is_their_factor() {
    on_every_backend(&[101, 65537, SQUARES[1]], |engine, source| {
        for (kind, count) in EquationKind::ALL.into_iter().flat_map(|kind| [2, 4].map(|count| (kind, count))) {
            let factor = source.shaped(1, 3, |_, _| 4);
            let mut powers = vec![factor.clone()];
            for last in 0..5 {
                powers.push(operators::left_multiples(engine, kind, &powers[last])?);
            }
            let mut multiple = |order: usize| {
                let spread = |power: &PolyMatrix| power.spread_cols(order + 3, &(0..power.cols()).collect::<Vec<_>>());
                source.shaped(1, order + 1, |_, _| 3).mul(&PolyMatrix::stack_all(
                    &powers[..=order].iter().map(spread).collect::<crate::Result<Vec<_>>>()?,
                )?)
            };
            let mut rows = vec![multiple(4)?, multiple(5)?];
            // These add nothing, so the first estimate of the order is too low.
            rows.extend(vec![operators::left_multiples(engine, kind, &rows[0])?; count - 2]);
            assert_eq!(operators::right_gcd(engine, kind, &rows)?.monic_at(2)?, factor.monic_at(2)?);
        }
        Ok(())
    });
}

#[test]
fn random_terms_have_no_equation_and_what_is_ruled_out_has_no_solution() {
    for (size, seed) in SOME_FIELDS.into_iter().chain([3, 5, 31]).flat_map(|size| (0..4).map(move |seed| (size, seed)))
    {
        let mut source = Source::new(size, seed);
        let count = 40 + source.below(40 << (seed % 3));
        let f = source.dense(1, 1, count);
        let ruled_out = guess(&f, count, GuessOptions::new()).expect_err(&format!("{size}, {seed}"));
        for (kind, order) in EquationKind::ALL.into_iter().flat_map(|kind| [1, 4, 17].map(|order| (kind, order))) {
            let degree = ruled_out.degree(kind, order);
            assert!(
                size < 1 << 15 || degree >= ((count - 5 - order) / (order + 1)).checked_sub(1),
                "{size} {kind} {order}"
            );
            let rows = degree.map(|degree| conditions(kind, &f, count, 0, [order, degree]));
            assert_eq!(
                rows.map_or(0, |rows| Context::new().run(f.base_field(), |engine| Ok(nullity(engine, &rows))).unwrap()),
                0
            );
        }
    }
}

#[test]
fn zeros_are_no_evidence() {
    let mut source = Source::new(65537, 0);
    let is_square = |k: usize| k.isqrt().pow(2) == k;
    let patterns: [&dyn Fn(usize) -> bool; 5] =
        [&|k| k % 2 == 0, &|k| k % 7 == 3, &is_square, &|k| k >= 110, &|k| k.is_power_of_two()];
    for is_kept in patterns {
        let terms = random_terms(&mut source, 150)
            .into_iter()
            .enumerate()
            .map(|(k, c)| if is_kept(k) { c } else { Element::ZERO });
        let f = series(source.dense(1, 1, 1).base_field(), &terms.collect::<Vec<_>>());
        assert!(guess(&f, 150, GuessOptions::new()).is_err());
    }
    // But a long run of them at the end is.
    let polynomial: PolyMatrix = "modulus 65537 [[1 + 2*x + 3*x^2]]".parse().unwrap();
    for (kind, row) in [(Recurrence, "x^3 - 3*x^2 + 2*x"), (Algebraic, "-1 - 2*x - 3*x^2, 1")] {
        assert_eq!(
            guess(&polynomial, 20, of_kind(kind)).unwrap().row,
            format!("modulus 65537 [[{row}]]").parse().unwrap()
        );
    }
    let zero = polynomial.truncate(0).unwrap();
    assert_eq!(EquationKind::ALL.map(|kind| guess(&zero, 20, of_kind(kind)).unwrap().keys.order), [0, 0, 1]);
}

#[test]
fn a_wrong_term_is_never_answered_with_an_equation_that_fails_at_it() {
    let (mut source, count) = (Source::new(65537, 1), 60);
    for kind in EquationKind::ALL {
        let (row, f) = planted(&mut source, kind, [2, 2], count + 30);
        for place in (0..count).step_by(5).chain([count - 2, count - 1]) {
            let error = PolyMatrix::number(f.base_field(), &Element::ONE).unwrap().times_power_of_x(place).unwrap();
            let wrong = f.add(&error).unwrap();
            let Ok(equation) = guess(&wrong, count, of_kind(kind)) else {
                assert!(kind != Recurrence, "{place}");
                continue;
            };
            assert!(satisfies(&equation, &wrong, count) && equation.row != row, "{kind} {place}");
            match kind {
                Recurrence => assert_eq!(
                    equation.keys.skipped,
                    (place.max(2) as i64 - 2..=place.min(count - 3) as i64).collect::<Vec<_>>()
                ),
                // No multiple of the equation of the right terms will do.
                _ => assert!(!satisfies(&equation, &f, count + 30) || equation.keys.order > 2, "{kind} {place}"),
            }
        }
    }
}

#[test]
fn small_fields_have_the_equations_of_automatic_and_of_periodic_sequences() {
    let over = |p: u64, terms: Vec<u64>| PolyMatrix::from_rows(crate::Field::new(p).unwrap(), &[[terms]]).unwrap();
    let thue_morse = over(2, (0..200_u32).map(|n| u64::from(n.count_ones() % 2)).collect());
    let equation = guess(&thue_morse, 200, of_kind(Algebraic)).unwrap();
    assert_eq!(equation.row, "modulus 2 [[x, (x + 1)^2, (x + 1)^3]]".parse().unwrap());
    // The indices repeat modulo 7: aₙ₊₁ = (n² + 1)·aₙ.
    let products = over(7, (0..90).scan(1, |a, n| Some(std::mem::replace(a, *a * (n * n + 1) % 7))).collect());
    assert_eq!(guess(&products, 90, GuessOptions::new()).unwrap().row, "modulus 7 [[-x^2 - 1, 1]]".parse().unwrap());
    // The same terms from the index 3 on.
    let later = guess(&products.window(3..90).unwrap(), 87, GuessOptions::new().first(3)).unwrap();
    assert_eq!((later.row, later.keys.first), ("modulus 7 [[-x^2 - 1, 1]]".parse().unwrap(), 3));
}
