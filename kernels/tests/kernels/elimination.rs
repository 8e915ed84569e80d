//! Eliminations and row operations.

use polmat_kernels::{Buffer, ChosenRows, Determinants, Modulus, PackedEntries, RowSubtraction};
use rand::{Rng, SeedableRng};

use super::{Random, add, edge_primes, extremes, kernels, mul};

#[test]
fn elimination_takes_extreme_operands() {
    for p in edge_primes().into_iter().filter(|&p| p > 3) {
        for (name, kernel) in kernels(p) {
            for x in extremes(p) {
                // These are [x, x; x, −x] times the rows of the echelon form.
                let (twice, square) = (mul(x, 2, p), mul(x, x, p));
                let mut rows =
                    [[x, x, twice, 0], [x, p - x, 0, mul(twice, p - 1, p)]].map(|row| [&[0; 37][..], &row].concat());
                let (mut pivots, mut determinant) = ([None; 2], 1);
                kernel.eliminate(&mut rows.each_mut().map(|row| &mut row[..]), &mut pivots, Some(&mut determinant));
                assert_eq!((pivots, determinant), ([Some(37), Some(38)], mul(square, p - 2, p)), "{name}");
                assert_eq!([&rows[0][37..], &rows[1][37..]], [[1, 0, 1, p - 1], [0, 1, 1, 1]], "{name}");
            }
        }
    }
}

#[test]
fn rows_in_lanes_take_both_kinds_of_update() {
    let mut random = Random::seed_from_u64(7);
    for p in edge_primes() {
        for ((name, kernel), (terms, extreme)) in kernels(p).flat_map(|kernel| {
            [(1, 0), (2, 1), (3, 1), (4, 0), (4, 1), (4, 2), (6, 9), (70, 9)].map(|case| (kernel.clone(), case))
        }) {
            let (cells, width) = (3 * kernel.lanes(), 3 * kernel.words());
            let mut draw = |count| -> Vec<u64> {
                (0..count).map(|_| if extreme < 3 { extremes(p)[extreme] } else { random.random_range(0..p) }).collect()
            };
            let (factors, rows) = (draw(7 * terms), draw((terms + 7) * cells));
            let entry = |i: usize, j: usize| {
                (0..terms).fold(rows[(terms + i) * cells + j], |sum, t| {
                    add(sum, p - mul(factors[i * terms + t], rows[t * cells + j], p), p)
                })
            };
            for packs in [true, false] {
                let (mut table, mut got) = (Buffer::scratch((terms + 7) * width).unwrap(), vec![0; 7 * cells]);
                kernel.to_lanes(&rows, &mut table);
                let indices: Vec<usize> = (0..terms + 7).collect();
                if packs {
                    let (sources, targets) = table.split_at_mut(terms * width);
                    let (factors, sources): (Vec<_>, Vec<_>) =
                        (factors.chunks(terms).collect(), sources.chunks(width).collect());
                    kernel.subtract_product(&factors, &sources, &mut targets.chunks_mut(width).collect::<Vec<_>>());
                } else {
                    let ((sources, targets), parts) = (indices.split_at(terms), [0..width / 3, width / 3..width]);
                    kernel.subtract_multiples(RowSubtraction {
                        table: &mut table,
                        stride: width,
                        parts,
                        sources,
                        targets,
                        factors: &factors,
                    });
                }
                let targets = &table[terms * width..];
                kernel.to_words(targets, &mut got);
                assert!(
                    got.iter().copied().eq((0..7 * cells).map(|index| entry(index / cells, index % cells))),
                    "{name} {terms}"
                );
                let chosen = ChosenRows { table: &table, stride: width, rows: &indices[terms..] };
                kernel.read_columns(chosen, 1, &[0, cells - 2], &mut got, 7);
                assert!((0..7).all(|i| [got[i], got[7 + i]] == [entry(i, 1), entry(i, cells - 1)]), "{name}");
            }
        }
    }
}

/// Constant factors of either sign meet constant rows, so that all four products of a pass have the greatest magnitude.
#[test]
fn products_that_share_a_reduction_take_extreme_operands() {
    for p in edge_primes() {
        let m = Modulus::new(p);
        // Some rings multiply by the constant times 2^32.
        let unscaled = |w: u64| if p == 2 { w } else { mul(w, m.inv((1 << 32) % p), p) };
        for (name, kernel) in kernels(p) {
            let (cells, width) = (kernel.lanes(), kernel.words());
            for (x, factor) in extremes(p).into_iter().flat_map(|x| [p / 2, p.div_ceil(2), p - 1].map(|w| (x, w))) {
                for factor in [factor, unscaled(factor)] {
                    let (mut table, mut got) = (Buffer::scratch(6 * width).unwrap(), vec![0; cells]);
                    kernel.to_lanes(&vec![x; 6 * cells], &mut table);
                    // The second subtraction takes sources that the first has left unreduced.
                    for (sources, targets) in [([0; 4], [1]), ([1; 4], [2])] {
                        let (table, parts, factors) = (&mut table[..], [0..width, 0..0], &[factor; 4]);
                        kernel.subtract_multiples(RowSubtraction {
                            table,
                            stride: width,
                            parts,
                            sources: &sources,
                            targets: &targets,
                            factors,
                        });
                    }
                    kernel.to_words(&table[2 * width..3 * width], &mut got);
                    let step = |source| m.sub(x, mul(4, mul(factor, source, p), p));
                    assert_eq!(got, vec![step(step(x)); cells], "{name}: {x}, {factor}");
                }
            }
        }
    }
}

/// The determinant by elimination without pivoting, unless a leading minor of less than full size is zero.
fn determinant_without_pivoting(mut a: Vec<Vec<u64>>, p: u64) -> Option<u64> {
    let (m, n, mut determinant) = (Modulus::new(p), a.len(), 1);
    for k in 0..n {
        let (pivot, below) = a[k..].split_first_mut().unwrap();
        determinant = mul(determinant, pivot[k], p);
        for row in below {
            let factor = mul(row[k], m.inv((pivot[k] > 0).then_some(pivot[k])?), p);
            row.iter_mut().zip(&*pivot).for_each(|(x, &y)| *x = m.sub(*x, mul(factor, y, p)));
        }
    }
    Some(determinant)
}

#[test]
fn determinants_at_points_match_elimination_and_name_the_zero_pivots() {
    let (mut random, mut failures) = (Random::seed_from_u64(9), 0);
    for p in edge_primes().into_iter().filter(|&p| p > 2) {
        for (name, kernel) in kernels(p) {
            // The larger size passes the capacity of several classes.
            for (n, len, vectors) in [(2, 1, 1), (5, 3, 2), (10, 2, 1)] {
                let entries: Vec<Vec<u64>> =
                    (0..n * n).map(|_| (0..len).map(|_| random.random_range(0..p)).collect()).collect();
                let points: Vec<u64> =
                    (1..vectors * kernel.lanes() + usize::from(n == 2)).map(|_| random.random_range(0..p)).collect();
                let value = |entry: &[u64], x| entry.iter().rev().fold(0, |value, &c| add(mul(value, x, p), c, p));
                let at = |x| entries.chunks(n).map(|row| row.iter().map(|entry| value(entry, x)).collect()).collect();
                let expected: Vec<_> = points.iter().map(|&x| determinant_without_pivoting(at(x), p)).collect();
                failures += expected.iter().filter(|value| value.is_none()).count();

                let mut block = Determinants::new(&kernel, [n, n], vectors).unwrap();
                for evaluates in [true, false].into_iter().filter(|_| !points.is_empty()) {
                    if evaluates {
                        let packed =
                            PackedEntries::new(&kernel, &entries.iter().map(Vec::as_slice).collect::<Vec<_>>());
                        block.evaluate(&packed.unwrap(), &points).unwrap();
                    } else {
                        for (index, entry) in entries.iter().enumerate() {
                            block.set_values(
                                index,
                                points.iter().map(|&x| value(entry, x)).collect::<Vec<_>>()[..].into(),
                            );
                        }
                    }
                    let mut got = vec![0; points.len()];
                    let failed = block.eliminate(&mut got);
                    let got: Vec<_> =
                        (0..).zip(got).map(|(place, value)| (!failed.contains(&place)).then_some(value)).collect();
                    assert_eq!(got, expected, "{name}: {n}×{n}");
                }
            }
        }
    }
    assert!(failures > 0);
}
