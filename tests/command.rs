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
fn the_estimate_follows_the_size_and_the_width_of_a_matrix() {
    let folder = tempfile::tempdir().unwrap();
    let estimate = |sizes: &str| {
        run_in(folder.path(), &format!("random --rows 128 {sizes} -o m.pmx"), "").ok();
        let info: serde_json::Value =
            serde_json::from_str(&run_in(folder.path(), "info m.pmx --format json", "").ok()).unwrap();
        assert!(info["nullspace_seconds"].as_f64().unwrap() > 0.0);
        info["nullspace_memory"].as_u64().unwrap()
    };
    let [wide, small, long, large_prime] = [
        "--cols 129 --degree 60 --modulus 7",
        "--cols 64 --degree 120 --modulus 7",
        "--cols 64 --degree 400 --modulus 7",
        "--cols 64 --degree 400 --modulus 2^61-1",
    ]
    .map(estimate);
    assert!(wide < small && small < long && 2 * long < large_prime, "{wide} {small} {long} {large_prime}");
    for degenerate in ["--cols 0 --degree 3", "--cols 1 --degree 0", "--cols 127 --degree 1"] {
        assert!(estimate(&format!("{degenerate} --modulus 2")) < 20 << 20);
    }
    let over_q = ["--cols 20 --degree 2", "--cols 20 --degree 8"].map(|rest| estimate(&format!("{rest} --modulus 0")));
    assert!(over_q[0] < over_q[1], "{over_q:?}");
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
        let run = run_limited(folder, "ulimit -v 2000000", &format!("row-basis {name} --modulus 97 --threads 2"));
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
fn the_variable_the_modulus_and_the_other_names_of_operations() {
    assert_eq!(run("kernel - --popov", COLUMN).ok(), run("nullspace - --popov", COLUMN).ok());
    let transposed = run("transpose - --variable s --modulus 2^31-1", "# denominator s\n[[s, -1]]").ok();
    assert_eq!(transposed, "modulus 2147483647\nvariable s\n# denominator s\n[[s],\n [2147483646]]\n");
    run("rank - --variable s", COLUMN).fails(2, "'x' is not the variable");
    run("convert - --variable R --format sage", "modulus 7 [[1]]").fails(2, "cannot be the variable");
}

#[test]
fn verify_checks_the_keys_that_a_file_states() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("m"), COLUMN).unwrap();
    let (kernel, verify) = (run("nullspace -", COLUMN).ok(), |text: &str| run_in(folder.path(), "verify m -", text));
    verify(&kernel).ok();
    verify(&kernel.replace("minimal true", "minimal false")).ok();
    verify(&kernel.replace("rank 1", "rank 2")).fails(1, "rank: ");
    for degrees in ["degrees 2", "degrees 1 1", "degrees"] {
        verify(&kernel.replace("degrees 1", degrees)).fails(1, "degrees: ");
    }
    verify(r#"{"minimal": true, "entries": [[[0, 0, 1], [0, -1]]]}"#).fails(1, "generation");
}

#[test]
#[cfg(target_os = "linux")]
fn output_goes_through_links_descriptors_and_pipes() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (path, content) =
        (|name| folder.path().join(name), |name| fs::read_to_string(folder.path().join(name)).unwrap());
    fs::write(path("m"), COLUMN).unwrap();
    let shell = |script: &str| {
        let mut shell = std::process::Command::new("sh");
        common::finish(shell.current_dir(&folder).arg("-c").arg(script).arg(common::binary()), b"")
    };
    symlink("/dev/stdout", path("screen")).unwrap();
    shell("echo a >log; for o in /dev/stdout screen; do $0 rank m -o $o >>log; done; $0 rank m -o /dev/fd/5 5>>log")
        .ok();
    shell("{ echo a; $0 rank m -o /dev/stdout; echo b; } >shared").ok();
    assert_eq!([content("log"), content("shared")], ["a\n1\n1\n1\n", "a\n1\nb\n"]);
    assert_eq!(shell("mkfifo pipe; $0 rank m -o pipe & cat pipe; wait").ok(), "1\n");

    symlink("later", path("dangling")).unwrap();
    symlink("loop", path("loop")).unwrap();
    shell("$0 convert m -o dangling").ok();
    assert!(path("dangling").is_symlink() && content("later").starts_with("modulus"));
    fs::hard_link(path("later"), path("twin")).unwrap();
    for command in ["rank m", "nullspace m"] {
        let expected = shell(&format!("$0 {command} -o twin; $0 {command}")).ok();
        assert_eq!(content("later"), expected);
    }
    shell("$0 rank m -o loop").fails(3, "links");
    shell("$0 rank m -o /dev/full").fails(3, "/dev/full");
    fs::set_permissions(path("m"), PermissionsExt::from_mode(0o444)).unwrap();
    shell("$0 rank m -o m").fails(3, "read-only");
    assert_eq!(content("m"), COLUMN);
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 9);
}

#[test]
#[cfg(target_os = "linux")]
fn tables_lists_and_decoded_text_count_against_the_limit() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str| run_in(folder.path(), &format!("{args} --threads 1"), "");
    // Four million rows without entries take nothing but lists.
    fs::write(folder.path().join("tall"), "modulus 97 shape 4000000 0").unwrap();
    run("info tall --max-memory 5M").fails(3, "memory limit");
    // This has 8 MB, and 4 MB more as UTF-8.
    let text: Vec<u8> =
        format!("modulus 97 [[1]]{}", " ".repeat(4 << 20)).encode_utf16().flat_map(u16::to_le_bytes).collect();
    fs::write(folder.path().join("wide"), text).unwrap();
    run("rank wide --max-memory 10M").fails(3, "memory limit");
    run("rank wide --max-memory 16M").ok();
    run("random --rows 1 --cols 1 --degree 300000 --modulus 2305843009213693951 -o long.pmx").ok();
    for megabytes in (20..120).step_by(7) {
        for args in ["mul long.pmx long.pmx -o /dev/null", "info tall"] {
            let run =
                run_limited(folder.path(), &format!("ulimit -v {}", megabytes << 10), &format!("{args} --threads 2"));
            // With less, the system cannot even load the program.
            assert!(matches!(run.code, Some(0 | 3 | 127)), "{megabytes} MB: {run:?}");
        }
    }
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
    let over_two: serde_json::Value =
        serde_json::from_str(&run(&format!("bench --isa {best} --modulus 2 --time 0 --format json"), "").ok()).unwrap();
    assert_eq!((&over_two[1]["class"], &over_two[1]["operation"]), (&"bits".into(), &"gemm".into()));
    let table = run("bench --isa scalar --modulus 2305843009213693951 --time 0", "").ok();
    assert!(
        table.contains("long (scalar code)") && table.contains("mul-add/s") && table.contains("G is 10^9"),
        "{table}"
    );
}

#[test]
fn relations_and_low_rows_are_found_and_verified() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("f"), COLUMN).unwrap();
    fs::write(folder.path().join("m"), "[[x^2 - 1]]").unwrap();
    let run = |args| run_in(folder.path(), args, "");
    assert_eq!(run("relations f m --popov --format csv").ok(), "x,96\n96,x\n");
    assert_eq!(run("relations f m --shift=0,5 --popov --max-degree 2 --format csv").ok(), "x^2 + 96,0\n");
    assert_eq!(run("approximant f --order 1000000000 --popov --max-degree 3 --format csv").ok(), "x,96\n");
    assert_eq!(run("interpolant f --points 1,2,3,4 --popov --max-degree 1 --format csv").ok(), "x,96\n");
    run("relations f m -o n.pmx").ok();
    assert_eq!(run("verify f n.pmx --modulo m").ok(), "ok\n");
    run("verify f n.pmx --modulo m --shift=0,5").fails(1, "reducedness");
    run("relations f f").fails(2, "1×1 modulus");
    run_in(folder.path(), "relations f -", "[[0]]").fails(1, "singular");
    run("charpoly m --modulus 97").fails(2, "constant matrix");
}

#[test]
fn smith_writes_its_transformations_or_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args| run_in(folder.path(), args, "");
    run("random --rows 5 --cols 4 --degree 4 --rank 3 --modulus 2 -o m.pmx").ok();
    run("smith m.pmx --write-u u.json --write-v ./u.json").fails(2, "two results");
    run("smith m.pmx --write-u s.txt -o s.txt").fails(2, "two results");
    run("smith m.pmx --write-u u.json --write-v missing/v.pmx").fails(3, "folder");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    let form = run("smith m.pmx --write-u u.json --write-v v.pmx").ok();
    assert_eq!(form, run("smith m.pmx").ok());
    assert!(fs::read(folder.path().join("u.json")).unwrap().starts_with(b"{"));
    run("mul u.json m.pmx -o um.pmx").ok();
    assert_eq!(run("mul um.pmx v.pmx").ok(), form);
    assert_eq!(run("smith m.pmx --write-v - -o /dev/null").ok(), run("convert v.pmx").ok());
}

#[test]
fn a_denominator_is_dropped_with_a_warning_or_as_the_flags_say() {
    let folder = tempfile::tempdir().unwrap();
    let run = |args: &str| run_in(folder.path(), args, "");
    for modulus in [97, 0] {
        fs::write(folder.path().join("a.txt"), format!("modulus {modulus} [[x, 1], [0, x]]")).unwrap();
        run("inverse a.txt -o i.txt").ok();
        let [warned, silent, divided] =
            ["", "--numerators", "--fractions"].map(|flag| run(&format!("det i.txt {flag}")));
        assert!(warned.err.contains("warning: i.txt has a denominator"), "{warned:?}");
        assert_eq!((&*silent.err, &*divided.err), ("", ""));
        let numerators = format!("modulus {modulus}\n[[x^2]]\n");
        assert_eq!([warned.ok(), silent.ok()], [numerators.clone(), numerators]);
        assert_eq!(divided.ok(), format!("modulus {modulus}\n# denominator x^2\n[[1]]\n"));

        // The inverse of the inverse has the denominator 1, of which nothing is lost.
        run("inverse i.txt --fractions -o b.txt").ok();
        let back = run("mul b.txt a.txt");
        assert_eq!((&*back.err, &back.out), ("", &run("mul a.txt a.txt").ok()));
        assert!(run("mul a.txt i.txt").err.contains("i.txt has a denominator"));
        assert_eq!(run("mul a.txt i.txt --fractions --format csv").ok(), "1,0\n0,1\n");
        run("popov i.txt --fractions").fails(2, "needs polynomials");
        run("det i.txt --fractions --numerators").fails(2, "cannot be used with");
        for (flag, keeps) in [("", true), ("--fractions", true), ("--numerators", false)] {
            let converted = run(&format!("convert i.txt {flag}"));
            assert!(converted.err.is_empty() && converted.out.contains("denominator") == keeps, "{converted:?}");
        }
    }
    fs::write(folder.path().join("jobs"), r#"{"id": "d", "args": ["det", "i.txt"]}"#).unwrap();
    let report = || fs::read_to_string(folder.path().join("out/report.jsonl")).unwrap();
    assert!(run("batch jobs --out out").err.contains("job d: i.txt has a") && report().contains("\"warnings\""));
    run("batch jobs --out out --fractions").ok();
    assert!(!report().contains("warnings") && run("convert out/d.pmx").ok().contains("denominator x^2"));
}

#[test]
fn terms_that_are_given_as_entries_get_a_warning() {
    for command in ["generator - --terms 6 --modulus 101", "reconstruct - --order 6 --modulus 101"] {
        let warned = run(command, "1, 1, 2, 3, 5, 8");
        assert!(warned.err.contains("warning: the 1×6 matrix is constant") && warned.err.contains("[[[1, 1, 2]]]"));
        assert_eq!((warned.code, &*run(command, "[[[1, 1, 2, 3, 5, 8]]]").err), (Some(0), ""));
    }
    assert!(run("generator - --terms 6 --modulus 101", "[[[1, 1, 2, 3, 5, 8]]]").ok().contains("x^2 + 100*x + 100"));
}
