//! Each operation against its image modulo another prime, on random input and on input that misleads the first primes.

use dashu_int::{IBig, UBig};

use super::{OTHER, dense, image, like};
use crate::rational::{AnyMatrix, QMatrix, QPoly, Rational, Reducer, primes};
use crate::testing::{STRUCTURES, Source, contexts, field};
use crate::{BasisOptions, Context, Defect, Error, Field, Method, NullspaceOptions, RationalMatrix, Result};

fn message(error: Error) -> String {
    error.to_string()
}

fn any_image(m: &AnyMatrix) -> AnyMatrix {
    match m {
        AnyMatrix::Q(m) => image(m).into(),
        AnyMatrix::Fractions(m) => {
            AnyMatrix::fractions(any_image(m.numerators()), any_image(m.denominators())).unwrap()
        }
        _ => panic!("the matrix is not over Q"),
    }
}

/// Holds each operation on m against the same one modulo another prime.
pub(super) fn check_operations(context: &Context, m: &QMatrix, b: &QMatrix, shifts: [&[i64]; 2]) -> Result<()> {
    println!("{m}");
    check_bases_and_forms(context, m, b, shifts)?;
    check_series_and_relations(context, m, b, shifts[0])?;
    check_over_functions(context, m, b)
}

fn check_bases_and_forms(context: &Context, m: &QMatrix, b: &QMatrix, shifts: [&[i64]; 2]) -> Result<()> {
    let (q, reduced, transposed) = (context.over_q(), image(m), m.transpose()?);
    assert_eq!(image(&q.mul(m, &transposed)?), context.mul(&reduced, &image(&transposed))?);
    assert_eq!(q.rank(m)?, context.rank(&reduced)?);
    assert_eq!(q.row_rank_profile(m)?, context.row_rank_profile(&reduced)?);
    assert_eq!(q.column_rank_profile(m)?, context.column_rank_profile(&reduced)?);
    for right in [false, true] {
        let whole = NullspaceOptions::new().right(right).shift(shifts[usize::from(right)]).popov(true);
        for options in
            [whole.clone().max_degree(2), whole.clone(), NullspaceOptions::new().right(right).method(Method::Echelon)]
        {
            let (kernel, expected) = (q.nullspace(m, &options)?, context.nullspace(&reduced, &options)?);
            assert_eq!((&image(kernel.basis()), kernel.degrees()), (expected.basis(), expected.degrees()));
            assert_eq!(kernel.rank(), expected.rank());
        }
        assert_eq!(q.verify_nullspace(m, q.nullspace(m, &whole)?.basis(), &whole)?, Ok(()));
    }
    let (orders, whole): (Vec<_>, _) =
        ((0..m.cols()).map(|j| 4 - j % 3).collect(), BasisOptions::new().shift(shifts[0]));
    for options in [whole.clone().max_degree(1), whole.clone()] {
        let expected = context.approximant_basis(&reduced, &orders, &options.clone().popov(true))?;
        assert_eq!(image(&q.approximant_basis(m, &orders, &options)?), expected);
    }
    assert_eq!(q.verify_approximant_basis(m, &orders, &q.approximant_basis(m, &orders, &whole)?, &whole)?, Ok(()));
    assert_eq!(image(&q.popov(m, Some(shifts[1]))?), context.popov(&reduced, Some(shifts[1]))?);
    assert_eq!(image(&q.hermite(m)?), context.hermite(&reduced)?);
    assert_eq!(image(&q.smith(m)?), context.smith(&reduced)?);
    let reduce = |x: RationalMatrix<QMatrix>| RationalMatrix {
        numerators: image(&x.numerators),
        denominator: image(&x.denominator),
    };
    assert_eq!(q.solve_left(m, b)?.map(reduce), context.solve_left(&reduced, &image(b))?);
    assert_eq!(q.solve_right(m, m)?.map(reduce), context.solve_right(&reduced, &reduced)?);
    if m.rows() == m.cols() {
        assert_eq!(image(&q.det(m)?), context.det(&reduced)?);
        assert_eq!(image(&q.charpoly(&m.truncate(1)?)?), context.charpoly(&reduced.truncate(1)?)?);
        assert_eq!(q.inverse(m).map(reduce).map_err(message), context.inverse(&reduced).map_err(message));
    }
    Ok(())
}

fn check_series_and_relations(context: &Context, m: &QMatrix, b: &QMatrix, shift: &[i64]) -> Result<()> {
    let (q, reduced, options) = (context.over_q(), image(m), BasisOptions::new().shift(shift).popov(true));
    let points = ["0", "1/2", "-3", "1/2"].map(|point| point.parse::<Rational>().unwrap());
    let residues = points.each_ref().map(|point| Reducer::new(field(OTHER)).of_fraction(point).unwrap());
    assert_eq!(image(&q.taylor_shift(m, &points[1])?), context.taylor_shift(&reduced, residues[1])?);
    assert_eq!(
        image(&q.interpolant_basis(m, &points, &options)?),
        context.interpolant_basis(&reduced, &residues, &options)?
    );
    for terms in [1, 4] {
        // So few terms may have several minimal generators, but those have the same degrees.
        let (generator, reversed) =
            (image(&q.minimal_generator(m, terms)?), reduced.window(0..terms)?.reverse(|_, _| terms)?);
        assert!(
            generator.is_popov(None)?
                && generator.row_degrees() == context.minimal_generator(&reduced, terms)?.row_degrees()
        );
        let (residual, lens) = (generator.mul(&reversed)?.truncate(terms)?, generator.row_lens());
        assert!(residual.row_lens().into_iter().zip(lens).all(|(own, len)| own < len));
        assert_eq!(
            q.reconstruct_fraction(m, terms)?.map(|x| [image(&x.denominator), image(&x.numerator)]),
            context.reconstruct_fraction(&reduced, terms)?.map(|x| [x.denominator, x.numerator])
        );
    }
    if m.rows() != m.cols() {
        return Ok(());
    }
    let (series, popov) = (q.expand(m, b, 4).map_err(message), BasisOptions::new().popov(true));
    assert_eq!(series.as_ref().map(image), context.expand(&reduced, &image(b), 4).map_err(message).as_ref().cloned());
    let dividend = q.mul(&q.mul(b, &m.transpose()?)?, &m.transpose()?)?;
    assert_eq!(
        q.div_rem(&dividend, m).map(|(quotient, rest)| (image(&quotient), image(&rest))).map_err(message),
        context.div_rem(&image(&dividend), &reduced).map_err(message)
    );
    let relations = q.relation_basis(b, m, &popov).map_err(message);
    assert_eq!(
        relations.as_ref().map(image),
        context.relation_basis(&image(b), &reduced, &popov).map_err(message).as_ref().cloned()
    );
    if let Ok(relations) = relations {
        assert_eq!(q.verify_relation_basis(b, m, &relations, &popov)?, Ok(()));
    }
    Ok(())
}

fn check_over_functions(context: &Context, m: &QMatrix, b: &QMatrix) -> Result<()> {
    let multiple = context.over_q().mul(&context.over_q().mul(b, &m.transpose()?)?, m)?;
    let [m, b, multiple] = [m.clone(), b.clone(), multiple].map(AnyMatrix::from);
    let reduced = any_image(&m);
    let (echelon, expected) = (m.rref(context)?, reduced.rref(context)?);
    assert_eq!((&any_image(echelon.form()), echelon.pivots()), (expected.form(), expected.pivots()));
    let [own, expected] = [m.structure(context)?, reduced.structure(context)?];
    assert_eq!(
        (&any_image(own.factors()), own.rank(), own.infinite()),
        (expected.factors(), expected.rank(), expected.infinite())
    );
    assert_eq!((own.left_indices(), own.right_indices()), (expected.left_indices(), expected.right_indices()));
    for b in [b, multiple] {
        let solution = m.solve_left_polynomial(context, &b)?;
        assert_eq!(solution.as_ref().map(any_image), reduced.solve_left_polynomial(context, &any_image(&b))?);
    }
    if m.shape()[0] == m.shape()[1] {
        assert_eq!(any_image(&m.charpoly_coefficients(context)?), reduced.charpoly_coefficients(context)?);
    }
    Ok(())
}

/// Multiplies each transformation out, and takes its determinant.
pub(super) fn check_transformations(context: &Context, m: &QMatrix) -> Result<()> {
    let q = context.over_q();
    let is_unimodular = |u: &QMatrix| q.det(u).map(|det| det.degree() == Some(0));
    for basis in [q.popov(m, None)?, q.hermite(m)?, q.row_basis(m)?] {
        let (u, zeros) = (q.transformation(m, &basis)?, QMatrix::zero(m.rows() - basis.rows(), m.cols())?);
        assert!(q.mul(&u, m)? == basis.stack(&zeros)? && is_unimodular(&u)?, "{u}");
        assert_eq!(basis.rows(), q.rank(m)?);
    }
    let smith = q.smith_decomposition(m)?;
    assert_eq!((&q.mul(&q.mul(&smith.u, m)?, &smith.v)?, &q.smith(m)?), (&smith.form, &smith.form));
    assert!(is_unimodular(&smith.u)? && is_unimodular(&smith.v)?);
    Ok(())
}

#[test]
fn each_operation_matches_its_image_modulo_another_prime() -> Result<()> {
    let (mut source, contexts) = (Source::new(97, 15), contexts());
    for case in 0..120 {
        let context = contexts[case % contexts.len()].clone().with_threads(1 + case % 3);
        let (rows, bits) = (source.below(6), [2, 9, 70][source.below(3)]);
        let (cols, inner) = (if case % 2 == 0 { rows } else { source.below(6) }, 1 + source.below(4));
        let m = match case % 4 {
            0 | 1 if rows * cols > 0 => {
                let pattern = source.structured(case / 4 % STRUCTURES, rows, cols, 5);
                like(&mut source, &pattern, bits)
            }
            _ => {
                let (a, b) = (dense(&mut source, [rows, inner, 2], bits), dense(&mut source, [inner, cols, 2], 3));
                context.over_q().mul(&a, &b)?
            }
        };
        let shifts = [rows, cols].map(|len| (0..len).map(|_| source.below(5) as i64 - 2).collect::<Vec<_>>());
        check_operations(&context, &m, &dense(&mut source, [2, cols, 2], bits), [&shifts[0], &shifts[1]])?;
        if bits * m.size() < 400 {
            check_transformations(&context, &m)?;
        }
    }
    Ok(())
}

/// The factors are short or long, and repeat or not, so that each certificate of the Smith form has its turn.
#[test]
fn planted_invariant_factors_are_found() -> Result<()> {
    let (mut source, context) = (Source::new(97, 27), Context::new());
    let q = context.over_q();
    for (bits, [rows, cols]) in
        [3, 300].into_iter().flat_map(|bits| [[4, 4], [4, 6], [6, 5]].map(|shape| (bits, shape)))
    {
        for powers in [[0, 0, 0, 1], [0, 0, 1, 1], [0, 1, 1, 2], [1, 1, 1, 1], [0, 1, 2, 3]] {
            let factor = dense(&mut source, [1, 1, 2], bits);
            let power =
                |count| (0..count).try_fold(QMatrix::identity(1)?, |power, _| q.mul(&power, &factor))?.monic_at(0);
            let factors = powers.into_iter().map(power).collect::<Result<Vec<_>>>()?;
            let column = QMatrix::build([4, 1], |i, _| factors[i].at(0, 0).clone())?;
            let form = column.view([rows, cols], |i, j| (i == j && i < 4).then_some((i, 0)))?;
            let mut unimodular = |n| {
                let lower = dense(&mut source, [n, n, 2], 3).view([n, n], |i, j| (i > j).then_some((i, j)))?;
                let lower = lower.add(&QMatrix::identity(n)?)?;
                q.mul(&lower, &lower.transpose()?)
            };
            assert_eq!(q.smith(&q.mul(&q.mul(&unimodular(rows)?, &form)?, &unimodular(cols)?)?)?, form, "{powers:?}");
        }
    }
    Ok(())
}

/// Each of these looks like another matrix modulo the factors of U.
const TRAPS: [&str; 31] = [
    "[[U]]",
    "[[U + 1]]",
    "[[U*x + 1]]",
    "[[1/U, x], [1, U*x + 1/U]]",
    // The rank drops, or the profile moves.
    "[[1, x], [x, x^2 + U]]",
    "[[1, 1, x], [1, 1 + U, 0]]",
    "[[1, x, 1], [x, x^2 + U, x], [x + 1, x^2 + x + U, x + 1]]",
    // A gcd appears, or loses its degree, or both.
    "[[x], [x + U]]",
    "[[(U*x + 1)*x], [(U*x + 1)*(x + 1)]]",
    "[[(U*x + 1)*x], [(U*x + 1)*(x + U)]]",
    "[[(U*x + 1)*x, 0], [(U*x + 1)*(x + 1), 0], [1, 1]]",
    // Invariant factors merge.
    "[[x, 0], [0, x + U]]",
    "[[x, U], [0, x]]",
    "[[x - 1, U, 0], [0, x - 1, 0]]",
    "[[1, x], [U*x, 1]]",
    "[[1 + U*x^3], [x + U], [x^2]]",
    "[[x, 0, 0], [0, x*(x + U), 0], [0, 0, (U*x + 1)*x]]",
    "[[x, 1, 0, 0], [0, x + U, 0, 0], [0, 0, x, 1], [0, 0, U, U*x + 1]]",
    "[[x, x], [x, 2*x + U]]",
    // Cramer's rule cancels, its determinant loses its degree, or it vanishes.
    "[[x, 1], [x + U, 2], [x, 3]]",
    "[[1, 0], [U*x^2 + x, 1], [1, U*x + 1]]",
    "[[1, 1], [1, 2], [U, U*x], [1, 1 + U]]",
    "[[x, 1, 1, 1, 0], [1, x, 1, 1, 0], [1, x, 1, 1 + U, 0], [x + U, 1, 1, 1, 0], [x + 1, x + 1, 2, 2, 0]]",
    // The constant coefficient is singular, or the leading one, or a series has a shorter recurrence.
    "[[x + U, 1], [0, U*x + 1]]",
    "[[1 + x + x^2 + (1 + U)*x^3]]",
    // A Kronecker index falls, or a zero moves to infinity.
    "[[x, 1, 0], [0, U*x, 1]]",
    "[[U*x + 1, 0, 0], [0, x, U]]",
    // The pivots of the nullspace move, and with them the reduced solution.
    "[[U], [1]]",
    "[[1], [U*x], [2]]",
    // The indices keep their sum, but are less even.
    "[[1, x^2, U*x]]",
    "[[1], [x^3], [U*x], [0]]",
];

/// Sparse matrices, some of whose coefficients vanish or become 1 modulo the first primes.
#[test]
fn random_multiples_of_the_first_primes_mislead_no_operation() -> Result<()> {
    let mut source = Source::new(97, 28);
    for case in 0..200 {
        let unlucky: IBig = primes::fields().take(1 + case % 2).map(|field| IBig::from(field.modulus())).product();
        let coefficients = [0.into(), 0.into(), 1.into(), 1.into(), (-1).into(), 2.into(), &unlucky + 1, unlucky];
        let [rows, cols] = [(); 2].map(|()| 1 + source.below(4));
        let mut draw = |shape| {
            QMatrix::compute(shape, |_, _| {
                QPoly::new((0..source.below(4)).map(|_| coefficients[source.below(8)].clone()).collect(), UBig::ONE)
            })
        };
        check_operations(&Context::new(), &draw([rows, cols])?, &draw([1, cols])?, [&vec![0; rows], &vec![0; cols]])?;
    }
    Ok(())
}

#[test]
fn the_first_primes_may_be_unlucky() -> Result<()> {
    let first: Vec<u64> = primes::fields().take(24).map(Field::modulus).collect();
    let odd_ones: Vec<u64> = first.iter().copied().skip(1).step_by(2).collect();
    for unlucky in [&first[..1], &first[..3], &first[..], &odd_ones] {
        let product = unlucky.iter().map(u64::to_string).collect::<Vec<_>>().join("*");
        for trap in TRAPS {
            let m: QMatrix = trap.replace('U', &format!("({product})")).parse()?;
            let b = QMatrix::from_fn(1, m.cols(), |_, j| [j as u64 + 1])?;
            check_operations(&Context::new(), &m, &b, [&vec![0; m.rows()], &vec![0; m.cols()]])?;
            check_transformations(&Context::new(), &m)?;
        }
        // Modulo those primes, this system has a solution and this vector generates.
        let parse = |text: &str| text.replace('U', &format!("({product})")).parse::<QMatrix>();
        let (context, options) = (Context::new(), NullspaceOptions::new());
        assert_eq!(context.over_q().solve_left(&parse("[[1, x]]")?, &parse("[[1, x + U]]")?)?, None);
        let verify = |basis| context.over_q().verify_nullspace(&parse("[[1], [x]]")?, &parse(basis)?, &options);
        assert_eq!(verify("[[x*(U*x + 1), -U*x - 1]]")?, Err(Defect::NotGenerating));
        assert_eq!(verify("[[x + U, -1]]")?, Err(Defect::NotInModule));
        // Modulo those primes, these are bases of the rows, this is a relation, and these fractions cancel.
        for (m, basis) in
            [("[[1, x]]", "[[1, x + U]]"), ("[[1, x]]", "[[U*x + 1, U*x^2 + x]]"), ("[[U*x + 1]]", "[[1]]")]
        {
            assert!(context.over_q().transformation(&parse(m)?, &parse(basis)?).is_err(), "{m} and {basis}");
        }
        let [f, modulus, basis] = [parse("[[1]]")?, parse("[[x]]")?, parse("[[x + U]]")?];
        assert_eq!(
            context.over_q().verify_relation_basis(&f, &modulus, &basis, &BasisOptions::new())?,
            Err(Defect::NotInModule)
        );
        let fractions = |above, below| AnyMatrix::fractions(parse(above)?.into(), parse(below)?.into());
        let whole = fractions("[[x*(x + U), (U*x + 1)*x]]", "[[x^2, (U*x + 1)*(x + 1)]]")?;
        assert_eq!(whole.in_lowest_terms(&context)?.parts()?, fractions("[[x + U, x]]", "[[x, x + 1]]")?.parts()?);
    }
    Ok(())
}

#[test]
fn random_matrices_have_their_rank_and_follow_the_seed() -> Result<()> {
    for (seed, [rows, cols, rank]) in [[4, 5, 0], [4, 5, 2], [1, 1, 1], [6, 3, 3]].into_iter().enumerate() {
        let draw = |seed| Context::new().with_seed(seed as u64).over_q().random_of_rank(rows, cols, 3, rank);
        assert_eq!(image(&draw(seed)?).rank()?, rank);
        assert!(draw(seed)? == draw(seed)? && (rank == 0 || draw(seed)? != draw(seed + 1)?));
    }
    Ok(())
}

#[test]
fn the_checker_names_each_defect() -> Result<()> {
    let (context, m): (_, QMatrix) = (Context::new(), "[[1/2], [x], [0]]".parse()?);
    for (basis, verdict) in [
        ("[[x, -1/2, 0], [0, 0, 1]]", Ok(())),
        ("[[x, -1, 0], [0, 0, 1]]", Err(Defect::NotInModule)),
        ("[[0, 0, x], [0, 0, 1]]", Err(Defect::Dependent)),
        ("[[0, 0, 1]]", Err(Defect::Incomplete)),
        ("[[x, -1/2, x^2], [0, 0, 1]]", Err(Defect::NotReduced)),
        ("[[x, -1/2, 0], [0, 0, x - 1/3]]", Err(Defect::NotGenerating)),
        ("[[2*x, -1, 0], [0, 0, 1]]", Err(Defect::NotPopov)),
    ] {
        assert_eq!(
            context.over_q().verify_nullspace(&m, &basis.parse()?, &NullspaceOptions::new().popov(true))?,
            verdict
        );
    }
    Ok(())
}
