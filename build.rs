//! Derives the families of CRT primes and their roots of unity, checks them, and writes the table. It also lists the first
//! primes for work over Q.

use std::fmt::Write;
use std::path::Path;

/// Name, bits, log₂ of the longest transform that each prime has at least, and the number of primes.
const FAMILIES: [(&str, u32, u32, usize); 3] = [("SHORT", 14, 8, 11), ("WORD", 30, 20, 6), ("DOUBLE", 50, 32, 4)];
/// How many of the primes for work over Q are listed. They are the odd multiples of 2^25, plus 1, from 2^50 down.
const FIRST_PRIMES: usize = 256;

fn pow(base: u64, exponent: u64, q: u64) -> u64 {
    let mul = |a: u64, b: u64| (u128::from(a) * u128::from(b) % u128::from(q)) as u64;
    (0..64).rev().fold(1, |x, bit| if exponent >> bit & 1 == 1 { mul(mul(x, x), base) } else { mul(x, x) })
}

/// A root of unity whose order is the greatest power of two that divides q − 1.
fn root_of_unity(q: u64) -> u64 {
    let adicity = (q - 1).trailing_zeros();
    let non_square = (2..q).find(|&g| pow(g, q / 2, q) == q - 1).expect("half of the residues are not squares");
    let root = pow(non_square, (q - 1) >> adicity, q);
    assert_eq!(pow(root, 1 << (adicity - 1), q), q - 1, "{root} has the wrong order modulo {q}");
    root
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut table = String::new();
    for (name, bits, adicity, count) in FAMILIES {
        let candidates = (0..1u64 << (bits - adicity)).rev().map(|c| (c << adicity) + 1);
        let mut primes: Vec<u64> = candidates.filter(|&q| primal_check::miller_rabin(q)).take(count).collect();
        assert_eq!(primes.len(), count, "{name} has too few primes");
        // A product takes the first few primes, and has the roots of unity that they all have.
        primes.sort_by_key(|&q| std::cmp::Reverse((q - 1).trailing_zeros().min(12)));
        let roots: Vec<u64> = primes.iter().map(|&q| root_of_unity(q)).collect();
        writeln!(table, "const {name}: CrtPrimes = CrtPrimes {{ primes: &{primes:?}, roots: &{roots:?} }};")?;
    }
    std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("crt_primes.rs"), table)?;
    let candidates = (0..1u64 << 25).rev().step_by(2).map(|odd| (odd << 25) + 1);
    let first: Vec<u64> = candidates.filter(|&q| primal_check::miller_rabin(q)).take(FIRST_PRIMES).collect();
    let table = format!("const FIRST_PRIMES: [u64; {FIRST_PRIMES}] = {first:?};");
    std::fs::write(Path::new(&std::env::var("OUT_DIR")?).join("first_primes.rs"), table)?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
