//! Holds `docs/operations.md` and the command against the table of operations.

use polmat::Context;
use polmat::front::operations::{Arguments, OPERATIONS, Operation, Resumes};
use polmat::rational::AnyMatrix;

fn documented_row(operation: &Operation) -> String {
    let answer = |yes: bool| if yes { "yes" } else { "no" };
    let command = operation.command.map_or("none".into(), |command| format!("`{command}`"));
    let denominators = answer(operation.takes_denominators());
    let resumes =
        if operation.resumes == Resumes::OverQ { "over Q" } else { answer(operation.resumes == Resumes::Always) };
    format!("| `{}` | {command} | {denominators} | {resumes} |", operation.name)
}

#[test]
fn the_manual_shows_the_table() {
    let shown: Vec<&str> =
        include_str!("../docs/operations.md").lines().filter(|line| line.starts_with("| `")).collect();
    assert_eq!(shown, OPERATIONS.iter().copied().map(documented_row).collect::<Vec<_>>());
}

#[test]
fn each_subcommand_of_the_table_exists() {
    let help = std::process::Command::new(env!("CARGO_BIN_EXE_polmat")).arg("--help").output().unwrap().stdout;
    let help = String::from_utf8(help).unwrap();
    for command in OPERATIONS.iter().filter_map(|operation| operation.command) {
        assert!(help.contains(&format!("\n  {command} ")), "{command}");
    }
}

#[test]
fn each_operation_takes_what_its_row_says_and_refuses_the_rest_by_name() {
    // An operation that needs a point takes the entry of its second operand.
    let arguments = Arguments { order: 2, orders: &[2], ..Arguments::default() };
    for operation in OPERATIONS {
        for (text, is_taken, refusal) in [
            ("modulus 7 [[2]]", true, ""),
            ("modulus 0 [[2]]", true, ""),
            ("modulus 7 [[1/x]]", operation.takes_denominators(), "label needs polynomials"),
        ] {
            let m: AnyMatrix = text.parse().unwrap();
            match operation.run("label", &Context::new(), &[&m; 3], &arguments) {
                Ok(_) => assert!(is_taken, "{} takes {text}", operation.name),
                Err(error) => {
                    assert!(!is_taken && error.to_string().starts_with(refusal), "{}: {error}", operation.name)
                }
            }
        }
    }
}
