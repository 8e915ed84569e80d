//! The library in a host that has changed its floating-point environment.
//!
//! Tables and helper threads outlive a call, so this is a single test: its first calls find nothing cached.

#![cfg(all(feature = "fields", target_env = "gnu", any(target_arch = "x86_64", target_arch = "aarch64")))]

use std::ffi::c_int;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use polmat::finite::FiniteMatrix;
use polmat::io::{AnyDocument, Format, ReadOptions};
use polmat::kernels::{MatMut, MatRef, Modular, Ntt, Update, Word, Wrap};
use polmat::rational::{QMatrix, Rational};
use polmat::{Checkpoint, Context, Field, Isa, NullspaceOptions, PolyMatrix, Result};
use polmat_kernels::{Class, FloatEnvironment};

#[link(name = "m")]
unsafe extern "C" {
    safe fn fesetround(mode: c_int) -> c_int;
    safe fn fegetround() -> c_int;
    safe fn feenableexcept(exceptions: c_int) -> c_int;
    safe fn fedisableexcept(exceptions: c_int) -> c_int;
    safe fn feclearexcept(exceptions: c_int) -> c_int;
    safe fn fetestexcept(exceptions: c_int) -> c_int;
}

const NEAREST: c_int = 0;
/// Upward, downward and toward zero.
const DIRECTED: [c_int; 3] =
    if cfg!(target_arch = "x86_64") { [0x800, 0x400, 0xc00] } else { [1 << 22, 2 << 22, 3 << 22] };
const ALL_EXCEPTIONS: c_int = if cfg!(target_arch = "x86_64") { 0x3d } else { 0x1f };

#[derive(Clone, Copy, Debug)]
struct Host {
    rounding: c_int,
    /// Most aarch64 CPUs cannot trap, and ignore this.
    traps: bool,
}

impl Host {
    /// Runs some calls in this environment, and checks that they leave it as it was, without a flag raised.
    fn run<T>(self, calls: impl FnOnce() -> T) -> T {
        feclearexcept(ALL_EXCEPTIONS);
        assert_eq!(fesetround(self.rounding), 0);
        feenableexcept(if self.traps { ALL_EXCEPTIONS } else { 0 });
        let before = FloatEnvironment::of_caller();
        let result = calls();
        let after = (FloatEnvironment::of_caller(), fegetround(), fetestexcept(ALL_EXCEPTIONS));
        fedisableexcept(ALL_EXCEPTIONS);
        fesetround(NEAREST);
        assert_eq!(after, (before, self.rounding, 0), "{self:?}");
        result
    }
}

/// Below each bound of a class, the largest prime with 128 roots of unity, if there is one, and 2^60 − 93.
fn fields() -> Vec<Field> {
    let bounds =
        Class::ALL.into_iter().flat_map(|class| class.variant_bounds().iter().copied().chain([class.primes().end]));
    let largest = |bound: u64| (1..bound / 128).rev().find_map(|c| Field::new(128 * c + 1).ok());
    let mut fields: Vec<Field> = bounds.filter_map(largest).collect();
    fields.extend([2, 61, 127, (1 << 60) - 93].map(|p| Field::new(p).unwrap()));
    fields.sort_by_key(|field| field.modulus());
    fields.dedup();
    fields
}

fn transform<W: Word + TryFrom<u64> + std::fmt::Debug>(
    context: &Context,
    field: Field,
    words: &[u64],
) -> Result<String> {
    let Ok(ntt) = Ntt::<W>::with_context(context, field, 128, Wrap::Cyclic) else { return Ok(String::new()) };
    let mut a: Vec<W> = words[..128].iter().filter_map(|&word| W::try_from(word).ok()).collect();
    ntt.forward(&mut a)?;
    let b = a.clone();
    ntt.pointwise(&mut a, &b)?;
    ntt.inverse(&mut a)?;
    Ok(format!("{a:?}"))
}

fn over_a_prime(context: &Context, field: Field) -> Result<Vec<String>> {
    let (low_rank, square) = (context.random_of_rank(field, 24, 24, 4, 20)?, PolyMatrix::random(field, 6, 6, 40, 1)?);
    assert_eq!(context.rank(&low_rank)?, 20);
    let kernel = context.nullspace(&low_rank, &NullspaceOptions::new())?;
    let (mut words, mut product) = (vec![0; 900], vec![0; 900]);
    PolyMatrix::random(field, 30, 30, 0, 2)?.to_array(1, &mut words)?;
    let a = MatRef::new(&words, 30, 30)?;
    Modular::with_context(context, field).gemm(Update::Set, &mut MatMut::new(&mut product, 30, 30)?, &a, &a)?;
    Ok(vec![
        kernel.basis().to_string(),
        context.prepare_left(&square, 6, 40)?.mul(&square)?.to_string(),
        context.det(&square)?.to_string(),
        format!("{product:?}"),
        transform::<u32>(context, field, &words)?,
        transform::<u64>(context, field, &words)?,
    ])
}

/// What needs no context: reading, writing, rearranging on several threads, and integers long enough for a transform.
fn without_a_context() -> Result<Vec<String>> {
    let market = "%%MatrixMarket matrix array real general\n1 2\n1.2300e2\n4500e-2\n";
    let read = |text: &str, field| AnyDocument::read(text.as_bytes(), &ReadOptions::new().field(field));
    let large = PolyMatrix::random(Field::new(65537)?, 300, 300, 1, 3)?;
    let long: QMatrix = "[[3^400000*x + 1/7, 5^9000]]".parse()?;
    let factor: Rational = "9".repeat(150_000).parse()?;
    let scaled = long.scale(&factor)?.add(&long)?.primitive()?.evaluate(&factor)?;
    let mut text = Vec::new();
    AnyDocument::from(scaled.clone()).write_with(&mut text, &Format::Json.into())?;
    Ok(vec![
        format!("{:?}", read(market, "2^61 - 1".parse()?)?),
        format!("{:?}", read("[[(x + 3)^500]]", Field::new((1 << 50) - 27)?)?),
        format!("{:?}", "3^40".parse::<Field>()),
        large.transpose()?.add(&large)?.to_string(),
        format!("{:?} {}", scaled.entry(0, 1), String::from_utf8_lossy(&text)),
    ])
}

fn all_results() -> Result<Vec<String>> {
    let over_q: QMatrix = "[[x + 2^70, 3, x], [1/5, x^2 - 3^50, 7], [x, 2^90*x, 1]]".parse()?;
    let mut results = without_a_context()?;
    for (isa, threads) in Isa::available().into_iter().flat_map(|isa| [(isa, 2), (isa, 1)]) {
        let context = Context::new().with_isa(isa)?.with_threads(threads);
        for field in fields() {
            results.extend(over_a_prime(&context, field)?);
        }
        for field in ["3^3", "1125899906842597^2 defined by a^2 - 2", "2^127 - 1"] {
            let m = FiniteMatrix::random(&field.parse()?, 6, 6, 8, 5)?;
            results.push(context.over_finite().det(&m)?.scale(2_u8)?.to_string());
        }
        results.push(context.over_q().hermite(&over_q)?.to_string());
    }
    Ok(results)
}

/// A callback sees the host's environment on any thread, and neither its own change nor its panic has an effect.
fn check_callbacks(host: Host) -> Result<()> {
    let m = PolyMatrix::random(Field::new((1 << 60) - 93)?, 16, 8, 200, 4)?;
    let (options, seen, folder) = (NullspaceOptions::new(), Arc::new(Mutex::new(Vec::new())), tempfile::tempdir()?);
    let note = move |seen: &Mutex<Vec<c_int>>| {
        seen.lock().unwrap().push(fegetround());
        fesetround(DIRECTED[usize::from(host.rounding == DIRECTED[0])]);
    };
    let (of_progress, of_warnings, warnings) = (seen.clone(), seen.clone(), Arc::new(AtomicUsize::new(0)));
    let count = warnings.clone();
    let checkpoint =
        Checkpoint::open(folder.path().join("state"))?.every(std::time::Duration::ZERO).on_warning(move |_| {
            count.fetch_add(1, Relaxed);
            note(&of_warnings);
        });
    // With a file in the place of its folder, each save fails.
    std::fs::remove_dir(folder.path().join("state")).and_then(|()| std::fs::write(folder.path().join("state"), ""))?;
    let context = Context::new().with_threads(2).with_checkpoint(&checkpoint).on_progress(move |_| note(&of_progress));
    assert_eq!(host.run(|| context.nullspace(&m, &options))?.basis(), m.nullspace()?.basis());
    let entry = |_, _| {
        note(&seen);
        [1]
    };
    host.run(|| QMatrix::from_fn(2, 2, entry))?;
    let seen = seen.lock().unwrap();
    assert!(warnings.load(Relaxed) > 0 && seen.len() > 9 && seen.iter().all(|&mode| mode == host.rounding), "{seen:?}");

    let panicking = Context::new().on_progress(|_| std::panic::resume_unwind(Box::new(())));
    assert!(host.run(|| catch_unwind(AssertUnwindSafe(|| panicking.nullspace(&m, &options)))).is_err());
    Ok(())
}

#[test]
fn each_environment_gives_the_usual_results_and_is_left_as_it_was() -> Result<()> {
    let mut hosts = DIRECTED.map(|rounding| Host { rounding, traps: false }).to_vec();
    hosts.push(Host { rounding: NEAREST, traps: true });
    let mut results = Vec::new();
    for &host in &hosts {
        polmat::release_memory();
        results.push((host, host.run(all_results)?));
        check_callbacks(host)?;
    }
    // Once with the tables and the threads that the last host has left, and once afresh.
    let after = all_results()?;
    polmat::release_memory();
    let expected = all_results()?;
    assert!(after == expected);
    for (host, found) in results {
        assert_eq!(found.iter().zip(&expected).position(|(a, b)| a != b), None, "{host:?}");
    }
    Ok(())
}
