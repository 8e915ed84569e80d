use super::expansion::{expand_by, schedule};
use super::schedule::{Levels, Schedule};
use super::taylor;
use crate::storage::element::Element;
use crate::testing::{SOME_FIELDS, Source, naive_product, on_every_backend};
use crate::{Context, Error, PolyMatrix};

/// A matrix of this length that is regular at 0.
fn regular(source: &mut Source, n: usize, len: usize) -> PolyMatrix {
    PolyMatrix::sum_shifted(&[
        (&source.unimodular(n, 1), 0),
        (&source.extreme(n, n, 1), len - 1),
        (&source.dense(n, n, len - 2), 1),
    ])
    .unwrap()
}

#[test]
fn every_schedule_gives_the_expansion() {
    on_every_backend(&SOME_FIELDS, |engine, source| {
        for (n, p, d, b_len, order) in [(1, 1, 1, 1, 40), (3, 2, 4, 5, 131), (4, 1, 3, 20, 100), (2, 5, 2, 1, 66)] {
            let (a, b) = (regular(source, n, d + 1), source.dense(p, n, b_len).add(&source.sparse(p, n, 1, 1))?);
            let plain = [d, 2 * d + 1, order].map(|digit| Schedule { digit, levels: None });
            let high = [(1, 1), (1, 0), (3, 3), (3, 1), (4, 0), (4, 2)]
                .map(|(top, bottom)| Schedule { digit: d, levels: Some(Levels { top, bottom }) });
            let wide = [
                Schedule { digit: 4 * d, levels: Some(Levels { top: 3, bottom: 2 }) },
                Schedule { digit: 2 * d, levels: Some(Levels { top: 2, bottom: 2 }) },
            ];
            for schedule in plain.into_iter().chain(high).chain(wide) {
                let series = expand_by(engine, &a, &b, order, schedule)?;
                assert!(
                    series.len() <= order && naive_product(&series, &a).window(0..order)? == b,
                    "{n} {p} {schedule:?}"
                );
            }
        }
        Ok(())
    });
}

#[test]
fn only_very_long_expansions_take_high_order_lifting() {
    let mut source = Source::new(998244353, 0);
    let (a, b) = (regular(&mut source, 128, 9), source.dense(1, 128, 9));
    let takes = |order| {
        Context::new().run(source.field, |engine| Ok(schedule(engine, &a, &b, order).levels.is_some())).unwrap()
    };
    assert!(!takes(100) && takes(1 << 22));
}

#[test]
fn series_inverses_of_every_small_order() {
    let (context, mut source) = (Context::new(), Source::new(3, 0));
    for a in [
        regular(&mut source, 3, 4),
        source.unimodular(3, 2).window(0..1).unwrap(),
        source.unimodular(3, 3),
        source.dense(0, 0, 1),
    ] {
        for order in 0..40 {
            let product = naive_product(&context.series_inverse(&a, order).unwrap(), &a);
            assert_eq!(
                product.truncate(order).unwrap(),
                PolyMatrix::identity_over(source.field, a.rows()).unwrap().truncate(order).unwrap()
            );
        }
    }
    let singular: PolyMatrix = "modulus 3 [[x, 0], [0, 1]]".parse().unwrap();
    assert!(matches!(context.series_inverse(&singular, 0), Err(Error::SingularAtZero { rank: 1, size: 2 })));
}

#[test]
fn taylor_shifts_match_horner_s_rule_at_degrees_above_p() {
    on_every_backend(&SOME_FIELDS, |engine, source| {
        let point = source.field.point(source.field.size() - 1);
        let m = source.shaped(2, 4, |i, j| [0, 1, 2, 64, 65, 128, 129, 300][4 * i + j]);
        let linear = PolyMatrix::with_coefficients(source.field, &[point.clone(), Element::ONE])?.times_identity(2)?;
        let mut expected = m.window(0..0)?;
        for power in (0..m.len()).rev() {
            expected = naive_product(&linear, &expected).add(&m.window(power..power + 1)?)?;
        }
        assert!(taylor::taylor_shift(engine, &m, &point)? == expected);
        let short = m.block(0..1, 0..4)?;
        assert!(taylor::taylor_shift(engine, &short, &point)? == expected.block(0..1, 0..4)?);
        Ok(())
    });
}
