//! GF(2) as its users meet it: packed rows, the sequences of block Wiedemann, tables of exponents and files of bits.

#![cfg(feature = "cli")]

mod common;

use std::fs;

use common::{data, run, run_in};
use polmat::io::{AnyDocument, Document, Format, ReadOptions};
use polmat::kernels::{Binary, MatMut, MatRef, Modular, Update};
use polmat::{Error, Field, PolyMatrix, Result};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

fn gf2() -> Field {
    Field::new(2).unwrap()
}

/// The rows of a matrix that has a word for each entry, with 64 entries in a word.
fn packed(entries: &[u64], cols: usize) -> Vec<u64> {
    let word = |cells: &[u64]| cells.iter().rev().fold(0, |word, cell| word << 1 | cell);
    entries.chunks(cols).flat_map(|row| row.chunks(64).map(word)).collect()
}

#[test]
fn packed_rows_give_what_a_word_for_each_entry_gives() -> Result<()> {
    let (mut random, binary, modular) = (Random::seed_from_u64(1), Binary::new(), Modular::new(gf2()));
    for [m, k, n] in [[1_usize, 1_usize, 1_usize], [64, 64, 64], [65, 63, 129], [200, 130, 150], [70, 3, 300]] {
        let [a, b] = [m * k, k * n].map(|count| (0..count).map(|_| random.random_range(0..2)).collect::<Vec<u64>>());
        let sum = |index: usize| (0..k).fold(0, |sum, l| sum ^ a[index / n * k + l] & b[l * n + index % n]);
        let (mut c, [m_words, k_words, n_words]) =
            ((0..m * n).map(sum).collect::<Vec<_>>(), [m, k, n].map(|len| len.div_ceil(64)));
        let (mut product, [a, b]) = (vec![7; m * n_words], [packed(&a, k), packed(&b, n)]);
        binary.gemm(
            Update::Set,
            &mut MatMut::new(&mut product, m, n_words)?,
            &MatRef::new(&a, m, k_words)?,
            &MatRef::new(&b, k, n_words)?,
        )?;
        assert_eq!(product, packed(&c, n));

        let (mut transpose, operand) = (vec![7; n * m_words], MatRef::new(&product, m, n_words)?);
        binary.transpose(&mut MatMut::new(&mut transpose, n, m_words)?, &operand)?;
        assert_eq!(transpose, packed(&(0..m * n).map(|index| c[index % m * n + index / m]).collect::<Vec<_>>(), m));

        let (mut basis, mut expected) = (vec![7; m * m_words], vec![7; m * m]);
        let nullity = modular.nullspace_left(&mut MatMut::new(&mut expected, m, m)?, &MatRef::new(&c, m, n)?)?;
        assert_eq!(binary.nullspace(&mut MatMut::new(&mut basis, m, m_words)?, &operand)?, nullity);
        assert_eq!(basis, packed(&expected, m));

        drop(operand);
        assert_eq!(binary.echelon(&mut MatMut::new(&mut product, m, n_words)?)?, m - nullity);
        modular.echelon(&mut MatMut::new(&mut c, m, n)?)?;
        assert_eq!(product, packed(&c, n));
    }
    Ok(())
}

#[test]
fn misuse_of_packed_rows_is_an_error_that_changes_nothing() -> Result<()> {
    let (binary, mut out, zeros) = (Binary::new(), [7, 7], MatRef::new(&[0, 0], 2, 1)?);
    let results = [
        binary.gemm(Update::Set, &mut MatMut::new(&mut out, 2, 1)?, &MatRef::new(&[1, 4], 2, 1)?, &zeros),
        binary.gemm(Update::Set, &mut MatMut::new(&mut out, 1, 2)?, &zeros, &zeros),
        binary.transpose(&mut MatMut::new(&mut out, 2, 1)?, &MatRef::new(&[0, 0], 1, 2)?),
        binary.nullspace(&mut MatMut::new(&mut out[..1], 1, 1)?, &zeros).map(drop),
    ];
    assert!(
        results.iter().all(|result| matches!(result, Err(Error::ShapeMismatch(_)))) && out == [7, 7],
        "{results:?}"
    );
    Ok(())
}

/// 64 row vectors, with a word for each coordinate.
type Block = Vec<u64>;

/// The 64×64 matrix of the inner products of the vectors of two blocks.
fn inner_products(a: &Block, b: &Block) -> [u64; 64] {
    std::array::from_fn(|i| a.iter().zip(b).fold(0, |row, (x, y)| row ^ (y * (x >> i & 1))))
}

#[test]
fn block_wiedemann_finds_the_kernel_of_a_sparse_matrix() -> Result<()> {
    // As in factoring, there are a few more relations than primes, and each relation has a few primes.
    let (relations, primes, mut random) = (3000, 2980, Random::seed_from_u64(2));
    let sparse: Vec<Vec<usize>> =
        (0..relations).map(|_| (0..21).map(|_| random.random_range(0..primes)).collect()).collect();
    let times_matrix = |block: &Block| {
        let mut product = vec![0; relations];
        sparse.iter().zip(block).for_each(|(row, word)| row.iter().for_each(|&j| product[j] ^= word));
        product
    };
    let [start, projection]: [Block; 2] = [(); 2].map(|()| (0..relations).map(|_| random.random()).collect());
    let powers: Vec<Block> =
        std::iter::successors(Some(start), |block| Some(times_matrix(block))).take(2 * relations / 64 + 10).collect();
    let terms: Vec<u8> =
        powers[1..].iter().flat_map(|block| inner_products(block, &projection)).flat_map(u64::to_le_bytes).collect();

    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("A"), terms)?;
    run_in(folder.path(), "generator A --from cado --modulus 2 --term-shape 64x64 -o f.pmx", "").ok();
    let generator = Document::load(folder.path().join("f.pmx"), &ReadOptions::new())?.matrix;

    // The generator annihilates the powers from the first on, so the matrix annihilates its combination of those from the start.
    let mut kernel: Block = vec![0; relations];
    for (i, j) in (0..64).flat_map(|i| (0..64).map(move |j| (i, j))) {
        for (coefficient, block) in generator.entry(i, j).unwrap().iter().zip(&powers) {
            kernel.iter_mut().zip(block).for_each(|(sum, word)| *sum ^= (word >> j & coefficient) << i);
        }
    }
    assert!(times_matrix(&kernel).iter().all(|&word| word == 0));
    assert_eq!(Binary::new().echelon(&mut MatMut::new(&mut kernel, relations, 1)?)?, relations - primes);
    Ok(())
}

fn read(bytes: impl AsRef<[u8]>, options: &ReadOptions) -> Result<(String, Option<usize>)> {
    let (document, mut text) = (AnyDocument::read(bytes.as_ref(), options)?, Vec::new());
    document.write_with(&mut text, &Format::Csv.into())?;
    Ok((String::from_utf8(text).unwrap(), document.terms))
}

fn raw(words: &[u64]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

#[test]
fn a_sequence_is_read_from_raw_words_and_from_stacked_terms() -> Result<()> {
    for (terms, [rows, cols]) in [(1, [1, 1]), (64, [3, 64]), (130, [2, 70])] {
        let (m, mut entries) = (PolyMatrix::random(gf2(), rows, cols, terms - 1, 3)?, vec![0; terms * rows * cols]);
        m.to_array(terms, &mut entries)?;
        let by_term: Vec<u64> =
            (0..entries.len()).map(|index| entries[index % (rows * cols) * terms + index / (rows * cols)]).collect();
        let table = |width| {
            by_term
                .chunks(width)
                .map(|row| format!("{}\n", row.iter().map(u64::to_string).collect::<Vec<_>>().join(" ")))
        };
        let options = ReadOptions::new().field(gf2()).term_shape(rows, cols);
        for (bytes, options) in [
            (raw(&packed(&by_term, cols)), options.clone().format(Format::Cado)),
            (table(cols).collect::<String>().into(), options.clone()),
            (table(rows * cols).collect::<String>().into(), options),
        ] {
            let document = Document::read(&bytes, &options)?;
            assert_eq!((&document.matrix, document.terms), (&m, Some(terms)));
        }
    }
    let over =
        |field: &str| ReadOptions::new().finite_field(&field.parse().unwrap()).format(Format::Cado).term_shape(1, 2);
    assert_eq!(read(raw(&[1, 2, 3, 4, 0, 0]), &over("7"))?, ("3*x + 1,4*x + 2\n".into(), Some(3)));
    assert_eq!(read(raw(&[5, 0, 0, 1]), &over("2^127 - 1"))?, ("5,18446744073709551616\n".into(), Some(1)));
    for (bytes, options, cause) in [
        (raw(&[1, 2, 3]), over("7"), "whole number of terms"),
        (raw(&[1, 7]), over("7"), "not below the modulus"),
        (raw(&[4]), over("2"), "beyond its 2 columns"),
        (raw(&[1, 1]), over("4"), "prime"),
        (raw(&[1]), ReadOptions::new().field(gf2()).format(Format::Cado), "--term-shape"),
        ("1 0 1\n".into(), ReadOptions::new().field(gf2()).term_shape(1, 2), "whole terms"),
        ("[[x]]".into(), ReadOptions::new().field(gf2()).term_shape(1, 1), "constant"),
        ("[[1]]".into(), ReadOptions::new().field(gf2()).term_shape(0, 1), "rows and columns"),
    ] {
        let message = read(bytes, &options).expect_err(cause).to_string();
        assert!(message.contains(cause), "{message}");
    }
    Ok(())
}

#[test]
fn the_generator_takes_its_number_of_terms_from_the_file() {
    let generator = |flags: &str| run(&format!("generator - --modulus 2 --format csv {flags}"), "1\n1\n0\n1\n1\n0\n");
    assert_eq!(generator("--term-shape 1x1").ok(), "x^2 + x + 1\n");
    assert_eq!(generator("--term-shape 1x1 --terms 2").ok(), "x + 1\n");
    generator("--term-shape 1x1 --terms 7").fails(2, "has 6");
    generator("").fails(2, "--terms");
    assert_eq!(run("convert - --modulus 0 --term-shape 1x1 --format csv", "0\n1/2\n-1\n").ok(), "-x^2 + 1/2*x\n");
}

#[test]
fn tables_of_exponents_are_read_as_they_are_published() -> Result<()> {
    let options = ReadOptions::new().format(Format::Exponents);
    for text in [
        "0 -1 57\n1 2 -1\n",
        "\u{feff}# H\r\n  0\t−1\t57\r\n\r\n  1\t2\t-\r\n",
        "0,-1,57,\n1,2,-1,",
        "0;-1;57\n1;2;-1\n",
        "[0 -1 57; 1 2 -1]",
        "{{0, -1, 57},\n {1, 2, -1}}",
    ] {
        assert_eq!(read(text, &options)?.0, "1,0,x^57\nx,x^2,0\n", "{text}");
    }
    for (text, cause) in
        [("0 -2", "exponent"), ("0 1.5", "exponent"), ("0 1\n2", "differ"), ("0,,1", "empty"), ("", "no table")]
    {
        assert!(read(text, &options).is_err_and(|error| error.to_string().contains(cause)), "{text}");
    }
    assert!(matches!(read("0 99999999999", &options), Err(Error::Limit(_))));
    run("convert - --modulus 2 --format exponents", "[[x]]").fails(2, "read");
    Ok(())
}

#[test]
fn files_of_version_4_open_whole_and_version_1_can_be_asked_for() -> Result<()> {
    let load = |name| Document::load(data(name), &ReadOptions::new());
    let document = load("v4/inverse.txt")?;
    assert!(document.denominator.is_some() && load("v4/inverse.pmx")? == document && load("v1/bits.pmx")? == document);
    for (name, format) in [("v4/inverse.pmx", Format::Pmx), ("v1/bits.pmx", Format::Pmx1)] {
        let (bytes, mut again) = (fs::read(data(name))?, Vec::new());
        document.write(&mut again, format)?;
        assert_eq!(again, bytes);
        for place in 0..bytes.len() {
            let (mut damaged, options) = (bytes.clone(), ReadOptions::new().format(Format::Pmx));
            damaged[place] ^= 1;
            assert!(Document::read(&damaged, &options).is_err() && Document::read(&bytes[..place], &options).is_err());
        }
    }
    // Entries of any length start anywhere in a word.
    for [rows, cols, degree] in [[0, 3, 0], [70, 130, 0], [5, 7, 62], [3, 2, 700]] {
        let (m, mut bytes) = (Document::from(PolyMatrix::random(gf2(), rows, cols, degree, 4)?), Vec::new());
        m.write(&mut bytes, Format::Pmx)?;
        assert!(
            bytes.len() < 100 + rows * cols * (degree + 17) / 8 && Document::read(&bytes, &ReadOptions::new())? == m
        );
    }
    Ok(())
}
