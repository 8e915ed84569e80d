use std::any::Any;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use dashu_base::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use rand::Rng;

use super::crt::Crt;
use super::product::Factors;
use super::remote::{serve_primes, with_prime_workers};
use super::request::{PrimeWorkers, Request, Work};
use super::{AnyMatrix, QMatrix, QPoly, Rational, Reducer, euclid, gcd, primes};
use crate::testing::{STRUCTURES, Source, contexts, field};
use crate::{BasisOptions, Context, Defect, Error, Field, NullspaceOptions, PolyMatrix, RationalMatrix, Result};

/// No computation over Q uses it.
const OTHER: u64 = (1 << 61) - 1;

fn image(m: &QMatrix) -> PolyMatrix {
    m.reduce(field(OTHER)).unwrap()
}

fn integer(source: &mut Source, bits: usize) -> IBig {
    let words: Vec<u64> = (0..bits.div_ceil(64)).map(|_| source.random.random()).collect();
    IBig::from_parts(source.random.random::<bool>().into(), UBig::from_words(&words) >> (64 * words.len() - bits))
}

/// A matrix with the degrees of another, and numerators of this many bits.
fn like(source: &mut Source, pattern: &PolyMatrix, bits: usize) -> QMatrix {
    let entry = |i, j| {
        let numerators = (0..pattern.at(i, j).len()).map(|_| integer(source, bits)).collect();
        QPoly::new(numerators, [1_u8, 1, 2, 21][source.below(4)].into())
    };
    QMatrix::compute([pattern.rows(), pattern.cols()], entry).unwrap()
}

fn dense(source: &mut Source, [rows, cols, len]: [usize; 3], bits: usize) -> QMatrix {
    let pattern = source.extreme(rows, cols, len);
    like(source, &pattern, bits)
}

/// Holds each operation on m against the same one modulo another prime.
fn check_operations(context: &Context, m: &QMatrix, b: &QMatrix, shifts: [&[i64]; 2]) -> Result<()> {
    println!("{m}");
    let (q, reduced, transposed) = (context.over_q(), image(m), m.transpose()?);
    assert_eq!(image(&q.mul(m, &transposed)?), context.mul(&reduced, &image(&transposed))?);
    assert_eq!(q.rank(m)?, context.rank(&reduced)?);
    assert_eq!(q.row_rank_profile(m)?, context.row_rank_profile(&reduced)?);
    assert_eq!(q.column_rank_profile(m)?, context.column_rank_profile(&reduced)?);
    for right in [false, true] {
        let whole = NullspaceOptions::new().right(right).shift(shifts[usize::from(right)]).popov(true);
        for options in [whole.clone().max_degree(2), whole.clone()] {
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
        let message = |error: Error| error.to_string();
        assert_eq!(q.inverse(m).map(reduce).map_err(message), context.inverse(&reduced).map_err(message));
    }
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
    }
    Ok(())
}

/// Three workers in this process. All primes are worth sending to them.
#[derive(Default)]
struct LocalWorkers {
    kinds_of_work: Mutex<BTreeSet<usize>>,
}

impl PrimeWorkers for LocalWorkers {
    fn count(&self) -> usize {
        3
    }

    fn least_time(&self) -> f64 {
        0.0
    }

    fn place(&self, matrices: Vec<QMatrix>) -> Result<Arc<dyn Any + Send + Sync>> {
        Ok(Arc::new(matrices))
    }

    fn run(&self, tasks: Vec<Vec<u8>>, matrices: &Arc<dyn Any + Send + Sync>) -> Result<Vec<Vec<u8>>> {
        let serve = |task: &Vec<u8>| {
            self.kinds_of_work.lock().unwrap().insert(Request::of_task(task, Vec::new())?.0.work as usize);
            serve_primes(&Context::new(), task, matrices.downcast_ref::<Vec<_>>().unwrap().clone())
        };
        tasks.iter().map(serve).collect()
    }
}

#[test]
fn workers_can_take_the_primes_of_each_operation() -> Result<()> {
    let (mut source, workers) = (Source::new(97, 25), Arc::new(LocalWorkers::default()));
    let context = with_prime_workers(Context::new(), workers.clone());
    for [rows, inner, cols] in [[4, 4, 4], [5, 2, 5], [5, 3, 3], [2, 2, 4]] {
        let m = context
            .over_q()
            .mul(&dense(&mut source, [rows, inner, 2], 90), &dense(&mut source, [inner, cols, 2], 3))?;
        let shifts = [rows, cols].map(|len| (0..len).map(|_| source.below(5) as i64 - 2).collect::<Vec<_>>());
        check_operations(&context, &m, &dense(&mut source, [2, cols, 2], 90), [&shifts[0], &shifts[1]])?;
    }
    // Only a profile that skips a column needs more primes than the rank.
    let repeated = dense(&mut source, [4, 2, 2], 200).submatrix(0..4, [0, 0, 1])?;
    assert_eq!(context.over_q().column_rank_profile(&repeated)?, [0, 2]);
    let a = dense(&mut source, [12, 12, 20], 90);
    assert_eq!(image(&context.over_q().mul(&a, &a)?), image(&a).mul(&image(&a))?);
    assert_eq!(*workers.kinds_of_work.lock().unwrap(), (0..=Work::Smith as usize).collect());
    Ok(())
}

/// A trace cuts the steps for more threads than a test could start.
#[test]
fn results_do_not_depend_on_the_number_of_threads() -> Result<()> {
    let mut source = Source::new(97, 26);
    let (square, tall) = (dense(&mut source, [6, 6, 5], 20), dense(&mut source, [9, 5, 5], 20));
    let job = |context: Context| -> Result<_> {
        let (q, options) = (context.over_q(), NullspaceOptions::new());
        Ok([q.hermite(&square)?, q.nullspace(&tall, &options)?.basis().clone(), q.det(&square)?])
    };
    let expected = job(Context::new().with_threads(1))?;
    for threads in [3, 64] {
        assert!(crate::runtime::trace::record(threads, || job(Context::new())).0? == expected, "{threads}");
    }
    Ok(())
}

/// Each of these looks like another matrix modulo the factors of U.
const TRAPS: [&str; 16] = [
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
];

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
        }
        // Modulo those primes, this system has a solution and this vector generates.
        let parse = |text: &str| text.replace('U', &format!("({product})")).parse::<QMatrix>();
        let (context, options) = (Context::new(), NullspaceOptions::new());
        assert_eq!(context.over_q().solve_left(&parse("[[1, x]]")?, &parse("[[1, x + U]]")?)?, None);
        let verify = |basis| context.over_q().verify_nullspace(&parse("[[1], [x]]")?, &parse(basis)?, &options);
        assert_eq!(verify("[[x*(U*x + 1), -U*x - 1]]")?, Err(Defect::NotGenerating));
        assert_eq!(verify("[[x + U, -1]]")?, Err(Defect::NotInModule));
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

#[test]
fn both_products_agree_where_their_bound_is_reached() -> Result<()> {
    let mut source = Source::new(97, 1);
    Context::new().run(primes::first(), |engine| {
        // The bound passes the products of one, two and three primes, and of a whole table of them.
        for bits in (19..25).chain(44..50).chain(69..75).chain(1192..1200).chain([4000]) {
            let greatest = (IBig::ONE << bits) - IBig::ONE;
            let full = |sign: i8| QMatrix::compute([4, 4], |_, _| QPoly::new(vec![&greatest * sign; 4], UBig::ONE));
            let random = [(); 2].map(|()| dense(&mut source, [4, 4, 3], bits));
            for ([a, b], order) in [([full(1)?, full(1)?], usize::MAX), ([full(1)?, full(-1)?], 4), (random, 3)] {
                let factors = Factors::new(&a, &b, order)?;
                let product = factors.directly(engine)?;
                assert_eq!(factors.by_primes(engine)?, product, "{bits} bits");
                assert_eq!(image(&product), image(&a).mul(&image(&b))?.truncate(order)?);
            }
        }
        Ok(())
    })
}

#[test]
fn a_determinant_may_reach_its_bound() -> Result<()> {
    for bits in 5..40 {
        let sign = |i: usize, j: usize| if (i & j).count_ones().is_multiple_of(2) { 1_i64 } else { -1 };
        let hadamard = QMatrix::from_fn(8, 8, |i, j| [sign(i, j) * ((1 << bits) - 1)])?;
        assert_eq!(Context::new().over_q().det(&hadamard)?, format!("[[8^4*(2^{bits} - 1)^8]]").parse()?);
    }
    Ok(())
}

#[test]
fn fractions_come_back_from_their_residues_though_one_is_wrong() -> Result<()> {
    let mut source = Source::new(97, 2);
    Context::new().run(primes::first(), |engine| {
        for (above, below) in [(0, 1), (1, 1), (300, 1), (1, 300), (61, 63), (3000, 2500)] {
            let c = Rational::new(integer(&mut source, above), integer(&mut source, below).into_parts().1 + 1_u8)?;
            let fields: Vec<Field> = primes::fields().take((above + below) / 50 + 5).collect();
            let (crt, mut residues): (_, Vec<u64>) = (
                Crt::new(&fields)?,
                fields.iter().map(|&field| Reducer::new(field).of_fraction(&c).unwrap()).collect(),
            );
            for factor in [1, fields[0].modulus()] {
                let x = crt.times(&UBig::ONE)?.integer(residues.iter().copied())?;
                let found = euclid::simplest(engine, &x, crt.modulus())?.unwrap();
                assert_eq!(found.denominator, c.denominator() * factor, "{above} over {below} bits");
                assert_eq!(crt.times(&found.denominator)?.integer(residues.iter().copied())?, c.numerator() * factor);
                residues[0] = 12345;
            }
            assert!(euclid::simplest(engine, &integer(&mut source, 50 * fields.len() - 2), crt.modulus())?.is_none());
        }
        Ok(())
    })
}

#[test]
fn entries_with_denominators_match_their_cleared_form() -> Result<()> {
    let context = Context::new();
    for modulus in [0, 2, 97] {
        let parse = |text: &str| format!("modulus {modulus} {text}").parse::<AnyMatrix>();
        let fraction =
            |above, below| Ok::<_, Error>(RationalMatrix { numerators: parse(above)?, denominator: parse(below)? });
        let singular = parse("[[t^-2, 1], [1/(t + 3), t^2/(t + 3)]]")?;
        assert_eq!((singular.rank(&context)?, singular.det(&context)?), (1, fraction("[[0]]", "[[1]]")?));
        assert!(matches!(singular.inverse(&context), Err(Error::Singular { rank: 1, size: 2 })));
        let kernel = |right| singular.nullspace(&context, &NullspaceOptions::new().popov(true).right(right));
        assert_eq!(*kernel(false)?.basis(), parse("[[t^2, -t - 3]]")?);
        assert_eq!(*kernel(true)?.basis(), parse("[[t^2], [-1]]")?);

        let a = parse("[[1/t, 1, 0], [0, t/(t^2 + t), 0], [0, 0, (t + 1)^-1]]")?;
        assert_eq!(a.det(&context)?, fraction("[[1]]", "[[t*(t + 1)^2]]")?);
        assert_eq!(a.inverse(&context)?, fraction("[[t, -t^2 - t, 0], [0, t + 1, 0], [0, 0, t + 1]]", "[[1]]")?);
        assert_eq!(
            a.solve_left(&context, &parse("[[t^-2, 0, 1]]")?)?,
            Some(fraction("[[1, -t - 1, t^2 + t]]", "[[t]]")?)
        );
        assert_eq!(
            a.solve_right(&context, &parse("[[1], [0], [t^-2]]")?)?,
            Some(fraction("[[t^3], [0], [t + 1]]", "[[t^2]]")?)
        );
        assert_eq!(singular.solve_left(&context, &parse("[[1, 1]]")?)?, None);
    }
    Ok(())
}

#[test]
fn progress_grows_to_one_and_can_cancel() -> Result<()> {
    let m = dense(&mut Source::new(97, 3), [7, 6, 4], 100);
    let (seen, stop) = (Arc::new(Mutex::new(Vec::new())), Arc::new(AtomicBool::new(false)));
    let log = seen.clone();
    let watched = Context::new().on_progress(move |progress| log.lock().unwrap().push(progress.fraction()));
    watched.over_q().nullspace(&m, &NullspaceOptions::new())?;
    let seen = seen.lock().unwrap();
    assert!(seen.len() > 5 && seen.is_sorted() && seen.last() == Some(&1.0));
    let stopped = Context::new().cancel_on(stop.clone()).on_progress(move |_| stop.store(true, Relaxed));
    assert!(matches!(stopped.over_q().nullspace(&m, &NullspaceOptions::new()), Err(Error::Cancelled)));
    Ok(())
}

/// Both sides of the threshold, with a common factor of each size, and quotients that are all 1 or huge.
#[test]
fn the_gcd_of_long_integers_is_that_of_dashu() -> Result<()> {
    let (mut source, long) = (Source::new(97, 22), gcd::DIRECT_BITS);
    let fibonacci = (0..3 * long / 2 + 5000).fold([IBig::ONE, IBig::ONE], |[a, b], _| [&a + b, a]);
    let mut pairs = vec![fibonacci, [IBig::ONE << (2 * long), (IBig::ONE << (2 * long)) - 1]];
    for [common, a, b] in [
        [1, long, long],
        [1, long + 9, long + 70],
        [long, long, 2 * long],
        [2 * long, 9, 5000],
        [99, 2 * long, 2 * long],
    ] {
        let common = integer(&mut source, common) | IBig::ONE;
        pairs.push([a, b].map(|bits| integer(&mut source, bits) * &common));
    }
    pairs.push([pairs[3][0].clone(), pairs[3][0].clone()]);
    for [a, b] in pairs {
        assert_eq!(gcd::gcd(&a, &(&b).unsigned_abs())?, (&a).gcd(&b));
    }
    Ok(())
}

#[test]
fn steps_on_long_integers_can_be_cancelled() -> Result<()> {
    let mut source = Source::new(97, 23);
    let [a, b] = [(); 2].map(|()| integer(&mut source, 2 * gcd::DIRECT_BITS));
    let m = QMatrix::single(QPoly::new(vec![a.clone(), b.clone(), a.clone()], UBig::ONE)?);
    let (fields, large) = (primes::fields().take(9000).collect::<Vec<_>>(), Rational::integer(a.clone()));
    let steps: [&dyn Fn() -> Result<()>; 6] = [
        &|| Rational::new(a.clone(), (&b).unsigned_abs()).map(drop),
        &|| m.primitive().map(drop),
        &|| m.scale(&large).map(drop),
        &|| m.evaluate(&large).map(drop),
        &|| Crt::new(&fields).map(drop),
        &|| m.add(&m).map(drop),
    ];
    for (index, step) in steps.into_iter().enumerate() {
        let outcome = crate::runtime::interrupt::watching(&Arc::new(AtomicBool::new(true)), step);
        assert!(matches!(outcome, Err(Error::Cancelled)), "{index}");
    }
    Ok(())
}
