use dashu_int::UBig;
use polmat_kernels::{Backend, Dims, MAX_LIMB_TERMS, Update};

use super::cost::{self, Way};
use super::domain::{GeneralDomain, GeneralEngine};
use super::leaf::{DigitTable, LimbTable};
use super::{eliminate, gemm, product, rank_in_extension};
use crate::domain::binary::BinaryDomain;
use crate::domain::interface::{Domain, Engine, Window};
use crate::domain::leaf::elements::ElementTable;
use crate::domain::leaf::iterative::all_rows;
use crate::domain::leaf::pivoting::ElementPivoting;
use crate::domain::leaf::reference::by_elimination;
use crate::domain::leaf::table::Cells;
use crate::domain::uneven::problem_of;
use crate::domain::{constant, multiply};
use crate::finite::FiniteField;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::general::{GeneralField, MAX_TERMS};
use crate::testing::{GENERAL_FIELDS, Source, contexts, naive_det, naive_nullspace, naive_product, wide};
use crate::{Context, PolyMatrix, Result};

fn run(context: &Context, field: &'static BaseField, test: impl Fn(Engine, GeneralEngine, &mut Source) -> Result<()>) {
    println!("{:?}, {field}", context.settings.backend);
    let BaseField::General(general) = field else { panic!("the field is a word-size prime") };
    let domain = GeneralDomain::of(context.settings.backend, general);
    context.run(field, |engine| test(engine, engine.over(&*domain), &mut Source::over(field))).unwrap();
}

/// The fields that this domain serves.
fn fields() -> impl Iterator<Item = &'static BaseField> {
    GENERAL_FIELDS.iter().filter(|field| !BinaryDomain::serves(field))
}

/// Runs a test over each field, on every back end.
fn on_every_backend(test: impl Fn(Engine, GeneralEngine, &mut Source) -> Result<()>) {
    contexts().iter().for_each(|context| fields().for_each(|field| run(context, field, &test)));
}

/// Runs a test of code that is the same on all back ends.
fn over_each_field(test: impl Fn(Engine, GeneralEngine, &mut Source) -> Result<()>) {
    fields().for_each(|field| run(&Context::new(), field, &test));
}

/// Runs a test of the scalars, which the fields of the binary domain have too.
fn on_scalars(test: impl Fn(&GeneralField, &mut Source) -> Result<()>) {
    for field in GENERAL_FIELDS.iter() {
        let BaseField::General(general) = field else { panic!("the field is a word-size prime") };
        test(general, &mut Source::over(field)).unwrap();
    }
}

/// Inner products in the field, and each system that takes so many terms or far more.
fn ways(domain: &GeneralDomain, terms: usize) -> impl Iterator<Item = Way<'_>> {
    [terms, 1 << 13, 1 << 40]
        .into_iter()
        .flat_map(|terms| domain.systems.choices(terms))
        .map(Way::Residues)
        .chain([Way::Direct])
}

/// A sum of products of the numbers of elements, on big integers alone.
fn by_definition(field: &FiniteField, pairs: &[[UBig; 2]]) -> UBig {
    let (p, k) = (field.characteristic().0, field.degree());
    let digits = |number: &UBig| (0..k).map(|index| number / p.pow(index) % &p).collect::<Vec<_>>();
    let mut sums = vec![UBig::ZERO; 2 * k - 1];
    for [a, b] in pairs.iter().map(|pair| pair.each_ref().map(digits)) {
        (0..k * k).for_each(|index| sums[index / k + index % k] += &a[index / k] * &b[index % k]);
    }
    for top in (k..2 * k - 1).rev() {
        let factor = &p - &sums[top] % &p;
        sums[top - k..].iter_mut().zip(field.polynomial().unwrap()).for_each(|(sum, &c)| *sum += &factor * c);
    }
    sums[..k].iter().rev().fold(UBig::ZERO, |number, sum| number * &p + sum % &p)
}

#[test]
fn scalars_follow_the_definition_of_their_field() {
    on_scalars(|general, source| {
        let (field, scalars) = (FiniteField(source.field.clone()), source.field.scalars());
        let number = |x: &Element| general.number(&general.padded(x));
        let edges = [UBig::ZERO, UBig::ONE, &general.order - 1_u8, &general.order - 2_u8, &general.order >> 1];
        let mut elements: Vec<Element> = edges.iter().map(|edge| general.numbered(edge.as_words()).unwrap()).collect();
        elements.extend((0..4).map(|_| source.field.random(&mut source.random)));
        assert!(elements.iter().map(number).take(5).eq(edges) && general.numbered(general.order.as_words()).is_none());
        for (a, b) in elements.iter().flat_map(|a| elements.iter().map(move |b| (a, b))) {
            assert_eq!(number(&scalars.mul(a, b)), by_definition(&field, &[[number(a), number(b)]]));
            assert_eq!(number(&scalars.add(a, b)), by_definition(&field, &[a, b].map(|x| [number(x), UBig::ONE])));
            assert!(
                scalars.add(a, &scalars.neg(a)).is_zero()
                    && (a.is_zero() || scalars.mul(a, &scalars.inv(a)) == Element::ONE)
            );
        }
        // The longest sum of the largest products.
        let (largest, mut sum) = (general.padded(&elements[2]), vec![0; general.words()]);
        general.arithmetic().dot(&largest.repeat(MAX_TERMS), &largest, 0, &mut sum);
        let square = by_definition(&field, &[[number(&elements[2]), number(&elements[2])]]);
        assert_eq!(
            general.number(&sum),
            by_definition(&field, &[[square, UBig::from(MAX_TERMS) % field.characteristic().0]])
        );
        Ok(())
    });
}

#[test]
fn sums_multiples_and_values_are_those_of_the_scalars() {
    on_scalars(|_, source| {
        let (field, c) = (source.field, source.field.random(&mut source.random));
        let (a, b) = (source.shaped(2, 2, |i, j| [0, 3, 256, 513][2 * i + j]), source.extreme(2, 2, 4));
        let diagonal = |poly: &[Element]| PolyMatrix::with_coefficients(field, poly)?.times_identity(2);
        let factors = diagonal(&[Element::ONE])?.augment(&diagonal(&[Element::ZERO, Element::ZERO, Element::ONE])?)?;
        assert_eq!(PolyMatrix::sum_shifted(&[(&a, 0), (&b, 2)])?, naive_product(&factors, &a.stack(&b)?));
        assert_eq!((a.sub(&b)?.add(&b)?, a.neg()?.add(&a)?.is_zero()), (a.clone(), true));
        assert_eq!(a.scale_by(c.clone())?, naive_product(&diagonal(std::slice::from_ref(&c))?, &a));
        let horner = |i, j| {
            (0..a.len())
                .rev()
                .fold(Element::ZERO, |sum, power| field.scalars().mul_add(&sum, &c, &a.coefficient_at(i, j, power)))
        };
        assert_eq!(a.evaluate_at(&c)?, PolyMatrix::from_elements(field, [2, 2], |_, _| 1, |i, j, _| horner(i, j))?);
        Ok(())
    });
}

#[test]
fn each_way_to_a_constant_product_gives_the_naive_one() {
    on_every_backend(|_, engine, source| {
        for [m, k, n] in [[1, 1, 1], [3, 5, 11], [2, 2, 16]] {
            let random =
                [source.shaped(m, k, |i, j| usize::from(j + i % 2 < k)), source.dense(k, n, 1), source.dense(m, n, 1)];
            let extreme = [source.extreme(m, k, 1), source.extreme(k, n, 1), source.extreme(m, n, 1)];
            let cancelling = [random[0].clone(), random[1].clone(), naive_product(&random[0], &random[1])];
            for [a, b, c] in [random, extreme, cancelling] {
                let (left, right, product) = (a.coefficient(0)?, b.coefficient(0)?, naive_product(&a, &b));
                // Zeros at the end of a row may be left out.
                let rows: Vec<_> = (0..m).map(|i| &left.row(i)[..left.words * (k - 1 + a.len_at(i, k - 1))]).collect();
                let expected =
                    [(Update::Add, c.add(&product)?), (Update::Subtract, c.sub(&product)?), (Update::Set, product)];
                for (way, (update, expected)) in
                    ways(engine.domain(), k).flat_map(|way| expected.iter().map(move |case| (way, case)))
                {
                    let mut out = c.coefficient(0)?;
                    gemm::by_way(engine, way, *update, &rows, &right.row_list(), &mut out.row_list_mut())?;
                    assert_eq!(PolyMatrix::constant(source.field, out)?, *expected, "{m}x{k}x{n}, {update:?}");
                }
            }
        }
        Ok(())
    });
}

/// The products are checked on a vector, as the naive ones would take long.
#[test]
fn large_constant_products_go_by_blocks_bands_and_threads() {
    for field in [6, 15, 22].map(|index| &GENERAL_FIELDS[index]) {
        run(&Context::new().with_threads(3), field, |engine, _, source| {
            for [m, k, n] in [[530, 3, 70], [4, 600, 5], [40, 40, 700]] {
                let (a, b, v) = (source.dense(m, k, 1), source.dense(k, n, 1), source.dense(n, 1, 1));
                let mut c = source.dense(m, n, 1).coefficient(0)?;
                engine.domain().gemm(
                    engine,
                    Update::Set,
                    &a.coefficient(0)?.row_list(),
                    &b.coefficient(0)?.row_list(),
                    &mut c.row_list_mut(),
                )?;
                assert_eq!(
                    naive_product(&PolyMatrix::constant(field, c)?, &v),
                    naive_product(&a, &naive_product(&b, &v))
                );
            }
            Ok(())
        });
    }
}

#[test]
fn each_way_to_a_polynomial_product_gives_the_naive_one() {
    on_every_backend(|_, engine, source| {
        let uneven =
            (source.shaped(3, 2, |i, j| [0, 1, 2, 0, 9, 1][2 * i + j]), source.shaped(2, 2, |i, j| 1 + 17 * i * j));
        for (a, b) in
            [(source.dense(2, 3, 4), source.dense(3, 1, 7)), (source.extreme(1, 2, 5), source.extreme(2, 1, 5)), uneven]
        {
            let whole = naive_product(&a, &b);
            for range in [0..usize::MAX, 0..3, 4..7] {
                let (problem, expected) =
                    (problem_of(&a, &b, Window::of(range.clone())).unwrap(), whole.window(range)?);
                for way in ways(engine.domain(), a.cols() * a.len()) {
                    assert_eq!(product::by_way(engine, (way, 0.0), [&a, &b], &problem, None)?, expected);
                }
            }
        }
        Ok(())
    });
}

/// Each coefficient in the middle sums as many of the largest products as a system takes, or one more.
#[test]
fn each_system_serves_up_to_its_capacity() {
    let mut tested = 0;
    for field in fields() {
        let BaseField::General(general) = field else { continue };
        let domain = GeneralDomain::of(Backend::fastest(), general);
        let capacities =
            domain.systems.choices(1).map(|choice| choice.capacity as usize).filter(|&capacity| capacity < 20_000);
        for len in capacities.flat_map(|capacity| [capacity, capacity + 1]) {
            run(&Context::new(), field, |_, engine, source| {
                let (a, one) = (source.extreme(1, 1, len), source.extreme(1, 1, 1));
                let expected = naive_product(&one, &one).scale_by(general.residue(&len.into()))?;
                let problem = problem_of(&a, &a, Window::of(len - 1..len)).unwrap();
                for choice in engine.domain().systems.choices(len) {
                    assert_eq!(
                        product::by_way(engine, (Way::Residues(choice), 0.0), [&a, &a], &problem, None)?,
                        expected
                    );
                }
                Ok(())
            });
            tested += 1;
        }
    }
    assert!(tested >= 20);
}

#[test]
fn the_longest_prime_and_the_largest_extensions_multiply() {
    for field in ["2^4096 - 2549", "2^409", "3^263"] {
        run(&Context::new(), Box::leak(Box::new(field.parse::<FiniteField>().unwrap().0)), |_, engine, source| {
            for (a, b) in
                [(source.dense(1, 2, 2), source.dense(2, 1, 2)), (source.extreme(1, 2, 2), source.extreme(2, 1, 2))]
            {
                let (problem, expected) = (problem_of(&a, &b, Window::ALL).unwrap(), naive_product(&a, &b));
                for way in ways(engine.domain(), 4) {
                    assert_eq!(product::by_way(engine, (way, 0.0), [&a, &b], &problem, None)?, expected);
                }
            }
            Ok(())
        });
    }
}

#[test]
fn long_products_are_the_same_on_any_number_of_threads() {
    for field in [6, 15, 22].map(|index| &GENERAL_FIELDS[index]) {
        let (a, b) =
            (Source::over(field).dense(9, 9, 150), Source::over(field).shaped(9, 8, |i, j| 20 * ((i + j) % 7)));
        let product = |threads| crate::runtime::trace::record(threads, || Context::new().mul(&a, &b)).0.unwrap();
        let (expected, point) = (product(1), field.point(12345));
        assert!(product(2) == expected && product(5) == expected);
        let value = |m: &PolyMatrix| m.evaluate_at(&point).unwrap();
        assert_eq!(value(&expected), naive_product(&value(&a), &value(&b)));
    }
}

#[test]
fn eliminations_find_the_naive_nullspace_and_determinant() {
    over_each_field(|engine, own, source| {
        for [m, r, n] in [[3, 0, 2], [4, 4, 4], [7, 3, 9], [14, 11, 12], [90, 2, 2]] {
            let a = multiply::product(engine, &source.sparse(m, r, 1, 3), &source.dense(r, n, 1))?;
            let found = PolyMatrix::constant(source.field, constant::nullspace(engine, &a.coefficient(0)?)?)?;
            assert_eq!(found, naive_nullspace(&a, &vec![0; m]), "{m}x{n}");
        }
        let a = source.shaped(4, 4, |i, j| usize::from(i + j > 0));
        assert_eq!(constant::determinant(engine, a.coefficient(0)?)?, naive_det(&a).coefficient_at(0, 0, 0));
        // The blocked method gives the rows of the base case.
        let a = source.shaped(20, 24, |i, j| usize::from(j != 2 && i != 5));
        let ([mut blocked, mut whole], mut pivots) = ([a.coefficient(0)?, a.coefficient(0)?], vec![None; 20]);
        eliminate::eliminate(&own.domain().field, &mut whole.row_list_mut(), &mut pivots, None)?;
        assert_eq!(*constant::pivot_columns(engine, &mut blocked.row_list_mut())?, pivots);
        assert_eq!(*blocked.row_list(), *whole.row_list());
        Ok(())
    });
}

#[test]
fn each_table_finds_the_basis_of_the_definition() {
    over_each_field(|engine, own, source| {
        for (m, n, order) in [(1, 1, 3), (2, 1, 9), (5, 2, 6), (3, 5, 4), (9, 4, 4)] {
            for f in [source.dense(m, n, order), source.sparse(m, n, order, 2), source.extreme(m, n, 2)] {
                let (shift, orders) = (wide(&source.shift(m)), (0..n).map(|j| order - 2 * (j % 2)).collect::<Vec<_>>());
                let (expected, cells) =
                    (Some(by_elimination(engine, &f, &orders, &shift)?), Cells::whole(m, n, order, order));
                assert_eq!(
                    all_rows::<ElementPivoting<ElementTable>>(own.erased(), &f, cells, &orders, &shift).ok(),
                    expected
                );
                if own.domain().multiples.is_some() {
                    assert_eq!(all_rows::<ElementPivoting<DigitTable>>(own, &f, cells, &orders, &shift).ok(), expected);
                }
                if own.domain().limbs.is_some() {
                    assert_eq!(all_rows::<ElementPivoting<LimbTable>>(own, &f, cells, &orders, &shift).ok(), expected);
                }
                let kernel = engine.domain().nullspace_leaf(engine, &f, 3 * order, &shift)?;
                assert!(kernel.is_none_or(|kernel| naive_product(&kernel, &f).is_zero()
                    && kernel.rows() == naive_nullspace(&f, &shift).rows()));
            }
        }
        Ok(())
    });
}

#[test]
fn tiny_problems_stay_in_the_field_and_large_ones_leave_it() {
    over_each_field(|_, engine, _| {
        let is_direct = |size| matches!(cost::gemm(engine.domain(), Dims::new(size, size, size)).0, Way::Direct);
        assert!(is_direct(1) && !is_direct(200));
        assert!(engine.domain().is_elimination_leaf(4, 8) && !engine.domain().is_elimination_leaf(32, 100));
        Ok(())
    });
}

#[test]
fn a_factor_is_reused_with_its_images() {
    over_each_field(|engine, _, source| {
        for (size, len) in [(1, 2), (6, if source.field.words() > 4 { 3 } else { 12 })] {
            let (a, b, c, mut kept) =
                (source.dense(size, size, len), source.dense(size, 2, 3 * len), source.extreme(2, size, len), None);
            let middle = multiply::keeping(engine, &a, &b, Window::of(len..3 * len), &mut kept)?;
            assert!(kept.is_some() || size == 1 || source.field.words() > 4);
            assert_eq!(middle, naive_product(&a, &b).window(len..3 * len)?);
            assert_eq!(multiply::reusing(engine, &c, &a, kept)?, naive_product(&c, &a));
        }
        Ok(())
    });
}

#[test]
fn the_basis_does_not_depend_on_the_bands_of_digits_or_limbs() {
    for field in [6, 15, 22].map(|index| &GENERAL_FIELDS[index]) {
        let (f, orders) = (Source::over(field).dense(40, 19, 9), (0..19).map(|j| 9 - j / 7).collect::<Vec<_>>());
        let basis = |threads| {
            let leaf = |engine: Engine| engine.domain().approximant_leaf(engine, &f, &orders, &[0; 40]);
            crate::runtime::trace::record(threads, || Context::new().run(field, leaf)).0.unwrap()
        };
        assert!(basis(1) == basis(3));
    }
}

#[test]
fn an_extension_shows_the_rank_that_a_tiny_field_hides() -> Result<()> {
    for p in [2, 3, 31] {
        let mut source = Source::new(p, 0);
        // Each entry is a multiple of x^p − x.
        let vanishing: Vec<u64> = (0..=p).map(|power| if power == 1 { p - 1 } else { u64::from(power == p) }).collect();
        let regular = PolyMatrix::scalar(source.field, 24, &vanishing)?.mul(&source.dense(24, 24, 1500))?;
        let deficient =
            regular.block(0..23, 0..24)?.stack(&regular.block(0..1, 0..24)?.add(&regular.block(1..2, 0..24)?)?)?;
        let seen = |m: &PolyMatrix| Context::new().run(source.field, |engine| rank_in_extension(engine, m));
        assert_eq!((seen(&regular)?, seen(&deficient)?), (Some(24), Some(23)), "p = {p}");
        assert_eq!(seen(&regular.window(0..2)?)?, None);
        assert_eq!((Context::new().rank(&regular)?, Context::new().rank(&deficient)?), (24, 23));
    }
    Ok(())
}

/// The largest primes of their limbs, and the least of one more.
#[test]
fn a_table_of_limbs_takes_its_most_pivots_on_every_back_end() {
    for name in ["2^83 - 55", "2^83 + 75", "2^139 - 187", "2^335 - 321"] {
        let field = Box::leak(Box::new(name.parse::<FiniteField>().unwrap().0));
        for context in contexts() {
            run(&context, field, |_, own, source| {
                let n = MAX_LIMB_TERMS / own.domain().limbs.as_ref().unwrap().layout.count() - 1;
                assert!(cost::step_on_limbs(own.domain(), [n + 2, n], 1).is_finite());
                assert!(cost::step_on_limbs(own.domain(), [n + 2, n + 1], 1).is_infinite());
                let largest =
                    PolyMatrix::sum_shifted(&[(&source.dense(n + 2, n, 1), 0), (&source.extreme(n + 2, n, 1), 1)])?;
                let (cells, orders, shift) = (Cells::whole(n + 2, n, 2, 2), vec![2; n], vec![0; n + 2]);
                let found = all_rows::<ElementPivoting<LimbTable>>(own, &largest, cells, &orders, &shift).ok();
                assert!(
                    found.is_some()
                        && found
                            == all_rows::<ElementPivoting<ElementTable>>(
                                own.erased(),
                                &largest,
                                cells,
                                &orders,
                                &shift
                            )
                            .ok()
                );
                Ok(())
            });
        }
    }
}
