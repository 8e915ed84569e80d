//! The command's flags, messages and exit codes.

#![cfg(feature = "cli")]

mod common;

use std::fs;
use std::process::Stdio;

use common::{command, run, run_in, run_limited};
use serde_json::Value;

const COLUMN: &str = "modulus 97\n[[1], [x]]";

#[test]
fn results_are_written_as_documented_and_are_input_again() {
    let kernel = run("nullspace - --popov", COLUMN).ok();
    assert_eq!(kernel, "# rank 1\n# degrees 1\n# minimal true\n# method approximant\nmodulus 97\n[[x, 96]]\n");
    assert_eq!(run("--format json rank -", &kernel).ok(), "1\n");
    assert_eq!(run("inverse -", "modulus 7 [[2x]]").ok(), "modulus 7\n# denominator x\n[[4]]\n");
    assert_eq!(run("rank-profile - --columns", "modulus 7 [[0, x, x]]").ok(), "[1]\n");
    assert_eq!(run("hermite - --transformation", "modulus 7 [[2x]]").ok(), "modulus 7\n[[4]]\n");
    assert_eq!(run("generator - --terms 3", "modulus 7 [[1 + 2x + 4x^2]]").ok(), "modulus 7\n[[x + 5]]\n");
    assert_eq!(run("reconstruct - --order 3", "modulus 7 [[1 + x + x^2]]").ok(), "modulus 7\n[[6, x + 6]]\n");
    assert_eq!(run("interpolant - --points -1,8 --popov", "modulus 7 [[1]]").ok(), "modulus 7\n[[x^2 + 6]]\n");
    assert_eq!(run("nullspace - --shift -5,0 --popov --format csv", COLUMN).ok(), "96*x,1\n");
    assert_eq!(run("nullspace - --shift= --format csv", "modulus 7 shape 0 2").ok(), "# shape 0 0\n");
    assert!(run("info -", COLUMN).ok().contains("row_degrees     0 1"));
}

#[test]
fn files_follow_their_extension_and_verify() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args| run_in(folder.path(), args, "");
    run("random --rows 7 --cols 5 --degree 6 --rank 3 --modulus 2 -o m.pmx").ok();
    assert_eq!(run("rank m.pmx").ok(), "3\n");
    run("nullspace m.pmx --right -o n.npy").ok();
    assert!(fs::read(folder.path().join("n.npy")).unwrap().starts_with(b"\x93NUMPY"));
    assert_eq!(run("verify m.pmx n.npy --right").ok(), "ok\n");
    run("approximant m.pmx --order 4 -o a.json").ok();
    assert_eq!(run("verify m.pmx a.json --order 4").ok(), "ok\n");
    run("verify m.pmx a.json").fails(1, "product");
    run("verify m.pmx a.json --order 3").fails(1, "generation");
    assert_eq!(run("divide a.json a.json --remainder --format csv").ok(), "0,0,0,0,0,0,0\n".repeat(7));
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 3);
}

#[test]
fn seeds_fix_the_output_and_statistics_come_last() {
    let random = |seed: &str| run(&format!("random --rows 2 --cols 2 --degree 9 --modulus 97 {seed}"), "").ok();
    assert!(random("") == random("") && random("--seed 1") != random("--seed 2"));
    let timed = run("rank - --stats --repeat 2 --threads 3 --isa scalar", COLUMN);
    let stats: Value = serde_json::from_str(timed.err.lines().last().unwrap()).unwrap();
    assert!(stats["isa"] == "scalar" && stats["threads"] == 3 && stats["seconds"].is_f64());
}

#[test]
fn each_kind_of_failure_has_its_exit_code() {
    run("inverse -", "modulus 7 [[x, x], [1, 1]]").fails(1, "its rank is 1");
    run("expand - --order 3", "modulus 7 [[x]]").fails(1, "singular at x = 0");
    run("solve - formats/good/native.txt", "modulus 97 [[0, 0, 1]]").fails(1, "no solution");
    run("rank - --modulus 91", "[[1]]").fails(2, "composite");
    run("rank -", "[[1]]").fails(2, "--modulus");
    run("rank missing.txt", "").fails(2, "missing.txt");
    run("mul - formats/good/native.txt", COLUMN).fails(2, "cannot multiply a 2×1 by a 2×3");
    run("nullspace - --method lifting --popov", COLUMN).fails(2, "need not be minimal");
    run("nullspace - --shift 1", COLUMN).fails(2, "2 are needed");
    run("nullspace - --shift 1,9223372036854775808", COLUMN).fails(2, "range");
    run(if cfg!(target_arch = "aarch64") { "rank - --isa avx2" } else { "rank - --isa neon" }, COLUMN)
        .fails(2, "cannot run");
    run("approximant - --order 99999999999", COLUMN).fails(3, "limit");
    run("random --rows 16777216 --cols 16777216 --degree 999999 --modulus 2", "").fails(3, "memory");
    run("expand - --order 100000000 --max-memory 20M", "modulus 97 [[1 + x]]").fails(3, "memory limit");
    run("rank - -o no/such/folder", COLUMN).fails(3, "cannot write");
}

#[test]
#[cfg(target_os = "linux")]
fn bad_files_are_refused_by_name_and_cause_in_little_memory() {
    let causes = [
        ("cut-short.txt", 2, "cut short"),
        ("decimal.txt", 2, "decimal"),
        ("denominator-is-zero.txt", 2, "denominator is zero"),
        ("empty.txt", 2, "empty"),
        ("floats.npy", 2, "integers"),
        ("huge-expansion.txt", 3, "limit"),
        ("huge-power.txt", 3, "limit"),
        ("huge-shape.json", 3, "limit"),
        ("negative-power.txt", 2, "negative"),
        ("other-modulus.txt", 2, "101"),
        ("ragged-rows.txt", 2, "differ in length"),
        ("rational-function.txt", 2, "rational"),
        ("two-variables.txt", 2, "two variables"),
    ];
    let refuse = |folder: &std::path::Path, name: &str, code, cause| {
        let run = run_limited(folder, "ulimit -v 2000000", &format!("rank {name} --modulus 97 --threads 2"));
        run.fails(code, &format!("{name}: "));
        assert!(run.err.replace(name, "").contains(cause), "{run:?}");
    };
    causes.iter().for_each(|&(name, code, cause)| refuse(&common::data("formats/bad"), name, code, cause));
    let folder = tempfile::tempdir().unwrap();
    for (start, bracket, code, cause) in [
        ("", "[", 2, "expected"),
        ("", "{", 2, "expected"),
        ("[[", "(", 3, "nested"),
        ("{\"entries\":", "[", 2, "JSON"),
        ("[[", "x^999999999", 3, "limit"),
    ] {
        fs::write(folder.path().join("deep"), start.to_owned() + &bracket.repeat(1_000_000).replace("9x", "9*x"))
            .unwrap();
        refuse(folder.path(), "deep", code, cause);
    }
}

#[test]
#[cfg(unix)]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("out.txt"), "old").unwrap();
    run_limited(
        folder.path(),
        "trap '' XFSZ; ulimit -f 8",
        "random --rows 40 --cols 40 --degree 40 --modulus 97 -o out.txt",
    )
    .fails(3, "out.txt");
    assert_eq!(fs::read_to_string(folder.path().join("out.txt")).unwrap(), "old");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    let args = "random --rows 100 --cols 100 --degree 50 --modulus 97".split(' ');
    let mut child = command().args(args).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn bench_reports_each_layer() {
    let best = polmat::Isa::available().pop().unwrap();
    let lines: Vec<Value> =
        serde_json::from_str(&run(&format!("bench --isa {best} --modulus 65537 --time 0 --format json"), "").ok())
            .unwrap();
    assert!(lines.iter().map(|line| &line["operation"]).eq(["peak", "ntt", "gemm", "product", "nullspace"]));
    assert!(lines.iter().all(|line| line["rate"].as_f64().unwrap() > 0.0));
    assert!(lines.iter().all(|line| line["scalar"] == (best == polmat::Isa::Scalar)));
    let table = run("bench --isa scalar --modulus 2305843009213693951 --time 0", "").ok();
    assert!(
        table.contains("long (scalar code)") && table.contains("mul-add/s") && table.contains("G is 10^9"),
        "{table}"
    );
}
