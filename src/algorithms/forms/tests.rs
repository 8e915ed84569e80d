use crate::algorithms::linearization::linearized;
use crate::testing::{SMALL_FIELDS, SOME_FIELDS, SQUARES, STRUCTURES, Source, naive_popov, naive_product, wide};
use crate::{Context, Error, PolyMatrix};

/// The shift for which the Popov form is the Hermite form.
fn steep(n: usize) -> Vec<i128> {
    (0..n).map(|j| ((n - j) as i128) << 40).collect()
}

fn small_matrix(source: &mut Source, seed: u64) -> PolyMatrix {
    let (m, r, n) = (source.below(7), source.below(5), source.below(7));
    match seed % 5 {
        0 => source.sparse(m, n, 5, 3),
        1 => source.dense(m, r, 2).mul(&source.sparse(r, n, 4, 2)).unwrap(),
        2 => source.unimodular(n, 2).mul(&source.shaped(n, n, |i, j| (i + 2 * j + r) % 4)).unwrap(),
        3 => source.unimodular(r, 2).mul(&source.sparse(r, r, 4, 2)).unwrap().mul(&source.dense(r, r, 2)).unwrap(),
        _ => source.dense(m, n, 3),
    }
}

fn check_transformation(m: &PolyMatrix, form: &PolyMatrix) {
    let u = Context::new().transformation(m, form).unwrap();
    let zeros = PolyMatrix::zero_over(m.base_field(), m.rows() - form.rows(), m.cols()).unwrap();
    assert_eq!(u.mul(m).unwrap(), form.stack(&zeros).unwrap());
    assert_eq!(Context::new().det(&u).unwrap().degree(), Some(0));
}

#[test]
fn forms_equal_the_naive_ones() {
    let context = Context::new();
    for (p, seed) in SMALL_FIELDS.into_iter().flat_map(|p| (0..150).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed);
        let m = small_matrix(&mut source, seed);
        let shift = source.shift(m.cols());
        let (popov, hermite) = (context.popov(&m, Some(&shift)).unwrap(), context.hermite(&m).unwrap());
        assert_eq!(popov, naive_popov(&m, &wide(&shift)), "{m:?} {shift:?}");
        assert_eq!(hermite, naive_popov(&m, &steep(m.cols())), "{m:?}");
        assert!(
            popov.is_popov(Some(&shift)).unwrap() && popov.is_reduced(Some(&shift)).unwrap() && hermite.is_hermite()
        );
        let (weak, basis) = (context.weak_popov(&m, Some(&shift)).unwrap(), context.row_basis(&m).unwrap());
        assert!(weak.is_weak_popov(Some(&shift)).unwrap() && basis.degree() <= m.degree());
        for other in [&weak, &basis] {
            assert_eq!((other.rows(), naive_popov(other, &wide(&shift))), (popov.rows(), popov.clone()));
        }
        let first_entries: Vec<usize> =
            (0..hermite.rows()).filter_map(|i| hermite.lens(i).position(|len| len > 0)).collect();
        assert_eq!(context.column_rank_profile(&m).unwrap(), first_entries);
        assert_eq!(context.row_rank_profile(&m.transpose().unwrap()).unwrap(), first_entries);
        check_transformation(&m, if seed % 2 == 0 { &popov } else { &hermite });
    }
}

#[test]
fn the_tests_for_forms_reject_near_misses() {
    let matrix = |text: &str| format!("modulus 7 {text}").parse::<PolyMatrix>().unwrap();
    let forms = |text| {
        let m = matrix(text);
        [m.is_reduced(None).unwrap(), m.is_weak_popov(None).unwrap(), m.is_popov(None).unwrap(), m.is_hermite()]
    };
    assert_eq!(forms("[[x, 1], [0, x]]"), [true; 4]);
    assert_eq!(forms("[[2x, 1], [0, x]]"), [true, true, false, false]);
    assert_eq!(forms("[[x, 1], [x, x]]"), [true, true, false, false]);
    assert_eq!(forms("[[0, x], [x, 1]]"), [true, false, false, false]);
    assert_eq!(forms("[[1, x], [0, x^2]]"), [false, false, false, true]);
    assert_eq!(forms("[[1, 0], [0, 0]]"), [false; 4]);
    let m = matrix("[[x, 0], [0, 1]]");
    for other in ["[[1, 0], [0, 1]]", "[[x^2, 0], [0, 1]]", "[[x, 0]]", "[[x, 0], [x, 0]]", "[[x, 0], [0, 1], [0, 1]]"]
    {
        assert!(matches!(Context::new().transformation(&m, &matrix(other)), Err(Error::InvalidArgument(_))), "{other}");
    }
}

/// A Smith form with `n` factors, of which each `period`-th gains a divisor of this degree.
fn chain(source: &mut Source, n: usize, period: usize, degree: usize) -> PolyMatrix {
    let mut factors = vec![PolyMatrix::identity_over(source.field, 1).unwrap()];
    for i in 1..n {
        let gain = if i % period == 0 { degree } else { 0 };
        let monic = PolyMatrix::sum_shifted(&[(&source.dense(1, 1, gain), 0), (&factors[0], gain)]).unwrap();
        factors.push(factors[i - 1].mul(&monic).unwrap());
    }
    PolyMatrix::collect(source.field, [n, n], |i, j| if i == j { factors[i].at(0, 0) } else { Default::default() })
        .unwrap()
}

#[test]
fn large_matrices_with_known_invariant_factors() {
    let context = Context::new();
    for (p, period, degree) in SOME_FIELDS.into_iter().flat_map(|p| [(p, 19, 70), (p, 3, 4), (p, 99, 0)]) {
        let (mut source, n) = (Source::new(p, 0), 20);
        let smith = chain(&mut source, n, period, degree);
        let right = smith.mul(&source.unimodular(n, 3)).unwrap();
        let a = source.unimodular(n, 6).mul(&right).unwrap();
        assert_eq!(context.smith(&a).unwrap(), smith);
        let determinant =
            (0..n).fold(smith.poly(0, 0).unwrap(), |product, i| product.mul(&smith.poly(i, i).unwrap()).unwrap());
        assert_eq!(context.det(&a).unwrap(), determinant);

        // A form of the right shape and determinant, whose rows generate those of a, is the form.
        let shift = source.shift(n);
        let (popov, hermite) = (context.popov(&a, Some(&shift)).unwrap(), context.hermite(&a).unwrap());
        assert!(popov.is_popov(Some(&shift)).unwrap() && hermite.is_hermite());
        for form in [&popov, &hermite] {
            assert_eq!(context.det(form).unwrap(), determinant);
            assert!(context.div_rem(&right, form).unwrap().1.is_zero());
        }

        let padded = smith.spread([n + 4, n + 2], &(0..n).collect::<Vec<_>>(), &(0..n).collect::<Vec<_>>()).unwrap();
        let m = source.unimodular(n + 4, 2).mul(&padded).unwrap().mul(&source.unimodular(n + 2, 2)).unwrap();
        assert_eq!(context.smith(&m).unwrap(), padded);
        let hermite = context.hermite(&m).unwrap();
        assert!(hermite.is_hermite() && context.popov(&hermite, None).unwrap() == context.popov(&m, None).unwrap());
    }
}

#[test]
fn smith_forms_of_small_matrices_have_the_gcds_of_the_entries_and_of_the_maximal_minors() {
    let context = Context::new();
    for (p, seed) in [2, 3].into_iter().flat_map(|p| (0..100).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed);
        let m = small_matrix(&mut source, seed);
        let (smith, rank) = (context.smith(&m).unwrap(), m.rank().unwrap());
        let factors: Vec<PolyMatrix> = (0..rank).map(|i| smith.poly(i, i).unwrap()).collect();
        assert_eq!(smith.size(), factors.iter().map(PolyMatrix::len).sum::<usize>());
        assert!(factors.windows(2).all(|pair| context.div_rem(&pair[1], &pair[0]).unwrap().1.is_zero()));
        let entries = m.view([m.rows() * m.cols(), 1], |i, _| Some((i / m.cols(), i % m.cols()))).unwrap();
        assert!(rank == 0 || naive_popov(&entries, &[0]) == factors[0]);
        let core = naive_popov(&naive_popov(&m, &vec![0; m.cols()]).transpose().unwrap(), &vec![0; rank]);
        assert_eq!(context.det(&core).unwrap(), context.det(&smith.block(0..rank, 0..rank).unwrap()).unwrap());
    }
}

fn check_forms(m: &PolyMatrix, shift: &[i64]) {
    let context = Context::new();
    let flat = naive_popov(m, &vec![0; m.cols()]);
    assert_eq!(context.popov(m, None).unwrap(), flat, "{m:?}");
    // A matrix in the form, whose rows generate the same module, is the form.
    let (popov, hermite) = (context.popov(m, Some(shift)).unwrap(), context.hermite(m).unwrap());
    assert!(popov.is_popov(Some(shift)).unwrap() && hermite.is_hermite(), "{m:?} {shift:?}");
    for form in [&popov, &hermite] {
        assert_eq!(naive_popov(form, &vec![0; m.cols()]), flat, "{m:?} {shift:?}");
    }
    let basis = context.row_basis(m).unwrap();
    assert!(
        basis.rows() == flat.rows() && basis.degree() <= m.degree() && naive_popov(&basis, &vec![0; m.cols()]) == flat
    );
    let first_entries: Vec<usize> =
        (0..hermite.rows()).filter_map(|i| hermite.lens(i).position(|len| len > 0)).collect();
    assert_eq!(context.column_rank_profile(m).unwrap(), first_entries);
    assert_eq!([m.rank().unwrap(), m.transpose().unwrap().rank().unwrap()], [flat.rows(); 2]);
}

#[test]
fn forms_of_structured_matrices_equal_the_naive_ones() {
    let mut count = 0;
    for (p, seed) in SMALL_FIELDS.into_iter().flat_map(|p| (0..4 * STRUCTURES).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed as u64);
        let (rows, cols) = [(13, 13), (13, 13), (10, 7), (7, 9)][seed / STRUCTURES];
        let mut m = source.structured(seed, rows, cols, 60);
        if seed < STRUCTURES {
            m = m.mul(&source.structured(1, cols, cols, 0)).unwrap();
        }
        count += usize::from(rows == cols && linearized(&m).unwrap().is_some());
        check_forms(&m, &source.shift(cols));
    }
    assert!(count >= 9, "{count}");
}

#[test]
fn forms_of_tall_and_wide_matrices_equal_the_naive_ones() {
    for (p, seed) in SMALL_FIELDS.into_iter().flat_map(|p| (0..24).map(move |seed| (p, seed))) {
        let mut source = Source::new(p, seed);
        let (long, short) = ([35, 36, 38, 39, 70, 150][seed as usize % 6], 3);
        // Later lines bring what the earlier ones lack, so that many blocks count.
        let late = PolyMatrix::build(
            source.field,
            [long, long],
            |i, j| usize::from(i == j) * (1 + (long - i) / 20),
            |_, _, out| out[out.len() - source.field.words()] = 1,
        )
        .unwrap();
        let factor = if seed % 4 == 3 { source.structured(2, short, short, 0) } else { source.unimodular(short, 2) };
        let tall = match seed % 4 {
            0 => source.dense(long, short, 3),
            1 => late.mul(&source.dense(long, short, 2)).unwrap(),
            _ => source.sparse(long, short, 4, 9),
        };
        for m in [tall.mul(&factor).unwrap(), tall.mul(&factor).unwrap().transpose().unwrap()] {
            check_forms(&m, &source.shift(m.cols()));
        }
    }
}

#[test]
fn matrices_in_a_form_are_left_alone() {
    let (context, mut source) = (Context::new(), Source::new(65537, 0));
    let identity = PolyMatrix::identity_over(source.field, 30).unwrap();
    let m = source.shaped(30, 30, |i, j| if i == j + 1 { 21 } else { 0 }).add(&identity).unwrap();
    let shift: Vec<i64> = (0..30).map(|j| 20 * j).collect();
    assert_eq!(context.weak_popov(&m, Some(&shift)).unwrap(), m);
    assert_eq!(context.popov(&m, Some(&shift)).unwrap(), identity);
}

#[test]
fn smith_transformations_are_unimodular_and_of_bounded_degree() {
    let context = Context::new();
    for (p, seed) in
        [2, 3, 65537, u64::MAX - 58, SQUARES[1]].into_iter().flat_map(|p| (0..150).map(move |seed| (p, seed)))
    {
        let mut source = Source::new(p, seed);
        let (rows, n, cols) = (1 + source.below(8), 1 + source.below(7), 1 + source.below(8));
        let m = match seed % 10 {
            5 => source.derogatory(n),
            6 => source.dense(rows, n, 2).mul(&source.derogatory(n)).unwrap().mul(&source.dense(n, cols, 1)).unwrap(),
            7 => source.structured(seed as usize / 10, rows, cols, 9),
            8 => source.structured(0, n + 3, n + 3, 4),
            9 => {
                let smith = chain(&mut source, n + 3, 1, 1);
                source.shuffled(&smith)
            }
            _ => small_matrix(&mut source, seed),
        };
        let smith = context.smith_decomposition(&m).unwrap();
        assert_eq!(*smith.form(), context.smith(&m).unwrap());
        assert_eq!(naive_product(&naive_product(smith.u(), &m), smith.v()), *smith.form(), "{m:?}");
        let rank = m.rank().unwrap();
        let bound = rank * m.degree().unwrap_or(0) + if p <= 3 { rank } else { 0 };
        for side in [smith.u(), smith.v()] {
            assert_eq!(context.det(side).unwrap().degree(), Some(0), "{m:?}");
            assert!(side.degree().unwrap_or(0) <= bound, "{side:?} for {m:?}");
        }
    }
}

#[test]
fn rows_of_falling_degrees_are_normalized_in_parts() {
    for (p, seed) in [2, 65537].into_iter().flat_map(|p| (0..12).map(move |seed| (p, seed))) {
        let (mut source, long) = (Source::new(p, seed), [18, 19, 20, 70][seed as usize % 4]);
        let m = source.shaped(12, 12 + seed as usize % 3, |i, _| 1 + long * 4 / (4 + i * i));
        let shift: Vec<i64> = (0..m.cols()).map(|_| source.below(1 + seed as usize / 4) as i64).collect();
        assert_eq!(
            Context::new().popov(&m, Some(&shift)).unwrap(),
            naive_popov(&m, &wide(&shift)),
            "p = {p}, seed {seed}"
        );
    }
}
