//! The `polmat` command: arguments in, results out.

#![forbid(unsafe_code)]

mod args;
mod batch;
mod bench;
mod checkpoint;
mod failure;
mod files;
mod flags;
mod info;
mod input;
mod machine;
mod operation;
mod output;
mod signal;

use std::io::Write;
use std::process::ExitCode;
use std::sync::Once;
use std::time::Instant;

use clap::Parser;

use args::{Cli, Command};
use failure::{Failure, Result};
use flags::Flags;
use operation::Operation;

fn main() -> ExitCode {
    let outcome = run(Cli::parse());
    if let Some(failure) = outcome.as_ref().err().filter(|failure| !failure.message.is_empty()) {
        failure::report(&failure.message);
    }
    signal::pass_on();
    outcome.map_or_else(|failure| ExitCode::from(failure.code), |()| ExitCode::SUCCESS)
}

fn run(Cli { command, flags }: Cli) -> Result<()> {
    signal::install();
    let flags = flags.with_field()?;
    machine::limit_memory(flags.max_memory.unwrap_or_else(machine::memory));
    // The main thread works too, so that one thread means no second one. More threads than cores would only wait.
    let cores = || std::thread::available_parallelism().map_or(usize::MAX, usize::from);
    let threads = flags.threads.map_or(0, usize::from);
    let threads = if threads > 1 { threads.min(cores()) } else { threads };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread();
    pool.build_global().map_err(|error| Failure::limit(format!("cannot start the threads: {error}")))?;
    match command {
        Command::Operation(operation) => single(&operation, &flags),
        Command::Info { matrix } => checkpoint::refuse(&flags).and_then(|()| info::run(matrix.as_deref(), &flags)),
        Command::Batch(options) => batch::run(&options, &flags),
        Command::Bench(options) => checkpoint::refuse(&flags).and_then(|()| bench::run(&options, &flags)),
    }
}

fn single(operation: &Operation, flags: &Flags) -> Result<()> {
    let mut context = flags.context()?;
    output::check(&operation.side_outputs(), flags)?;
    let inputs = operation.load(&operation.inputs(), flags, &mut failure::warn)?;
    let checkpoint = checkpoint::open(operation, inputs.first().map(|input| input.matrix.modulus()), flags)?;
    let _deferral = checkpoint.is_some().then(signal::defer);
    if let Some(checkpoint) = &checkpoint {
        context = context.with_checkpoint(checkpoint);
    }
    let bar = output::progress_bar(flags, 1000, "{elapsed:>4} [{wide_bar}] {percent:>3}%");
    if !bar.is_hidden() {
        let (bar, start, hint, hinted) = (bar.clone(), Instant::now(), operation.hint(&inputs), Once::new());
        context = context.on_progress(move |progress| {
            // A short run shows no bar.
            if start.elapsed().as_millis() > 300 {
                bar.set_position((1000.0 * progress.fraction()) as u64);
            }
            if let Some(hint) = hint.as_ref().filter(|_| start.elapsed().as_secs() >= 1) {
                hinted.call_once(|| bar.suspend(|| failure::report(format_args!("note: {hint}"))));
            }
        });
    }
    let (mut seconds, mut runs) = (f64::INFINITY, 0);
    let outcome = loop {
        let start = Instant::now();
        let outcome = operation.compute(&context, &inputs, flags);
        (seconds, runs) = (seconds.min(start.elapsed().as_secs_f64()), runs + 1);
        if runs == flags.repeat || outcome.is_err() {
            break outcome;
        }
    };
    bar.finish_and_clear();
    drop(inputs);
    let outcome = outcome.or_else(|failure| checkpoint::close(checkpoint.as_ref(), Err(failure)))?;
    let written = checkpoint::close(checkpoint.as_ref(), output::write(&outcome, &operation.side_outputs(), flags));
    if flags.stats {
        let stats =
            serde_json::json!({"seconds": seconds, "isa": context.isa().name(), "threads": flags.thread_count()});
        // The statistics are the last line, after any message.
        let _ = match &written {
            Err(failure) if !failure.message.is_empty() => {
                writeln!(std::io::stderr(), "polmat: {}\n{stats}", failure.message)
            }
            _ => writeln!(std::io::stderr(), "{stats}"),
        };
        return written.map_err(|failure| Failure { message: String::new(), ..failure });
    }
    written
}
