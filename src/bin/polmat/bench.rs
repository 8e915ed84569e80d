//! `polmat bench`: throughput on this CPU, and the rates of the cost model.

use polmat::front::field::AnyField;
use polmat::io::Format;
use polmat::measure::{self, RateRow, Subject};
use polmat::{Context, Field, Isa, NullspaceOptions, PolyMatrix};
use serde_json::{Value, json};

use crate::failure::{Failure, Result};
use crate::flags::Flags;
use crate::output;

/// Primes of 14, 16, 23, 30, 40, 50 and 60 bits, with roots of unity.
const PRIMES: [u64; 7] = [12289, 61441, 7340033, 998244353, 1099511592961, 1108307720798209, 882705526964617217];

const LEGEND: &str = "
G is 10^9 and M is 10^6. A mul-add is one product and one sum modulo p; a polynomial product counts them at one
point for each coefficient. The class is that of constant matrices, and the peak is its inner loop alone.";

#[derive(clap::Args)]
pub struct Options {
    /// Measure the rates of the planner's cost model instead, in the form of its source
    #[arg(long, conflicts_with = "strassen")]
    calibrate: bool,
    /// Compare levels of Strassen-Winograd with the classical product at this size instead
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(16..))]
    strassen: Option<u16>,
    /// The least time that each measurement is repeated for
    #[arg(long, value_name = "MS", default_value_t = 200)]
    time: u32,
}

pub fn run(options: &Options, flags: &Flags) -> Result<()> {
    let (isas, seconds) = (flags.isa()?.map_or_else(Isa::available, |isa| vec![isa]), f64::from(options.time) / 1e3);
    let fields = match flags.modulus.as_ref().map(AnyField::word_modulus) {
        Some(Some(p)) => vec![Field::new(p)?],
        Some(None) => {
            return Err(Failure::input(
                "bench measures the kernels of primes below 2^64; time other fields with --repeat and --stats",
            ));
        }
        None => PRIMES.into_iter().map(Field::new).collect::<polmat::Result<_>>()?,
    };
    let (mut lines, mut tables) = (Vec::new(), Vec::new());
    for isa in isas {
        let context = Context::new().with_isa(isa)?;
        if options.calibrate {
            for bare in [false, true].into_iter().filter(|&bare| !bare || isa == Isa::Avx512) {
                let rows = measure::calibrate(&context, bare, seconds)?;
                tables.push(rates_table(isa, bare, &rows));
                let column = |part: fn(&RateRow) -> Value| rows.iter().map(part).collect::<Value>();
                lines.push(json!({"isa": isa.name(), "extensions": !bare, "rates": column(|row| json!(row.rates.map(|(_, rate)| rate))),
                                  "classes": column(|row| json!(row.class)), "bits": column(|row| json!(row.bits))}));
            }
            continue;
        }
        for &field in &fields {
            lines.extend(throughput(&context, field, options.strassen.map(usize::from), seconds)?);
        }
    }
    let text = if output::format(flags) == Format::Json {
        Value::from(lines).to_string()
    } else if options.calibrate {
        tables.join("\n")
    } else {
        let heading = format!(
            "{:7} {:>20} {:20} {:10} {:18} {:>10} {:>8} {:13} {:>7}",
            "isa", "modulus", "class", "operation", "size", "seconds", "rate", "unit", "of peak"
        );
        let rows = lines.iter().map(table_row);
        [heading].into_iter().chain(rows).chain([LEGEND.into()]).collect::<Vec<_>>().join("\n")
    };
    output::print(&text, flags)
}

/// Kernels run on one thread; the product and the nullspace on all, and their peak counts all.
fn throughput(context: &Context, field: Field, strassen: Option<usize>, seconds: f64) -> Result<Vec<Value>> {
    let subject = Subject::new(context, field);
    let (peak, threads) = (subject.peak(seconds), rayon::current_num_threads() as f64);
    let (class, scalar) = subject.class();
    let line = |operation: &str, size: String, time: f64, work: f64, unit: &str, peak: Option<f64>| {
        let (isa, rate) = (context.isa().name(), work / time);
        json!({"isa": isa, "modulus": field.modulus(), "class": class, "scalar": scalar,
               "operation": operation, "size": size, "seconds": time,
               "rate": rate, "unit": unit, "share_of_peak": peak.map(|peak| rate / peak)})
    };
    let products = |operation, size, time, work, peak| line(operation, size, time, work, "mul-add/s", Some(peak));
    if let Some(n) = strassen {
        let level = |levels: u32| -> Result<Value> {
            let time = measure::best_time(seconds, subject.gemm(n, levels)?)?;
            Ok(products("strassen", format!("{n}, {levels} levels"), time, (n as f64).powi(3), peak * threads))
        };
        return (0..if subject.has_strassen() { 4 } else { 1 }).map(level).collect();
    }
    let mut lines = vec![products("peak", "inner loop".into(), 1e9 / peak, 1e9, peak)];
    if let Some((run, butterflies)) = subject.ntt(1024)? {
        lines.push(line(
            "ntt",
            "1024 points".into(),
            measure::best_time(seconds, run)?,
            butterflies,
            "butterfly/s",
            None,
        ));
    }
    let gemm = measure::best_time(seconds, subject.gemm(512, 0)?)?;
    lines.push(products("gemm", "512".into(), gemm, 512f64.powi(3), peak * threads));

    // The work of a product is that of its pointwise products, at one point for each coefficient.
    let (a, b) = (PolyMatrix::random(field, 64, 64, 255, 1)?, PolyMatrix::random(field, 64, 64, 255, 2)?);
    let product = measure::best_time(seconds, || context.mul(&a, &b).map(drop))?;
    lines.push(products("product", "64x64, degree 255".into(), product, 511.0 * 64f64.powi(3), peak * threads));
    let m = PolyMatrix::random(field, 64, 32, 128, 3)?;
    let nullspace = measure::best_time(seconds, || context.nullspace(&m, &NullspaceOptions::new()).map(drop))?;
    lines.push(line("nullspace", "64x32, degree 128".into(), nullspace, 64.0 * 32.0 * 129.0, "coefficient/s", None));
    Ok(lines)
}

fn table_row(line: &Value) -> String {
    let (text, number) = (|key| line[key].as_str().unwrap_or(""), |key| line[key].as_f64().unwrap_or(0.0));
    let (scale, prefix) = if number("rate") >= 1e9 { (1e9, 'G') } else { (1e6, 'M') };
    let rate = format!("{:6.1} {prefix} {:13}", number("rate") / scale, text("unit"));
    let share = line["share_of_peak"].as_f64().map_or(String::new(), |share| format!("{:.0}%", 100.0 * share));
    let (isa, modulus, operation, size) = (text("isa"), line["modulus"].to_string(), text("operation"), text("size"));
    let class = format!("{}{}", text("class"), if line["scalar"] == true { " (scalar code)" } else { "" });
    format!("{isa:7} {modulus:>20} {class:20} {operation:10} {size:18} {:10.6} {rate} {share:>7}", number("seconds"))
        .trim_end()
        .into()
}

/// Rates as they stand in the source.
fn rates_table(isa: Isa, bare: bool, rows: &[RateRow]) -> String {
    let row = |RateRow { class, bits, rates }: &RateRow| {
        let fields = rates.map(|(name, rate)| format!("{name}: {rate:.4}")).join(", ");
        format!("    Rates {{ class: {class}, bits: {bits}, {fields} }},\n")
    };
    let (name, suffix) = (isa.name().to_uppercase(), if bare { "_BASE" } else { "" });
    format!("const {name}{suffix}: &[Rates] = &[\n{}];", rows.iter().map(row).collect::<String>())
}
