//! How one job gains from threads: `cargo bench --bench scaling [OPERATION:ROWSxCOLSxDEGREE:MODULUS ...]`.
//!
//! For each job it measures one thread, two threads and two independent copies. It then replays a trace for 2, 16 and 64
//! threads, and lists the sections of the code that keep the 64 waiting. The operations are `nullspace`, `approximant`, `det`,
//! `popov`, `hermite` and `mul`. The modulus 0 stands for Q, with coefficients of 10 bits.
//! `POLMAT_ISA` names the back end, and `POLMAT_ROUNDS` the number of runs of each kind.

use std::time::Instant;

use polmat::measure::{SectionTime, Trace, hand_over};
use polmat::rational::QMatrix;
use polmat::{BasisOptions, Context, Error, Field, NullspaceOptions, PolyMatrix, Result};

const JOBS: [&str; 9] = [
    "nullspace:512x256x64:2147483647",
    "nullspace:16x8x16000:2147483647",
    "nullspace:1040x1000x1:2147483647",
    "nullspace:512x256x64:2",
    "nullspace:65x64x200:2147483647",
    "nullspace:768x384x48:2147483647",
    "nullspace:64x32x9000:2147483647",
    "det:384x384x64:2147483647",
    "det:64x64x4000:2147483647",
];
/// The number of integers from which a coefficient over Q is drawn.
const INTEGERS: u64 = 2039;
const REPLAYED: [usize; 3] = [2, 16, 64];
/// A section is listed if it costs this share of the time on the most threads.
const LISTED: f64 = 0.02;

struct Job {
    operation: String,
    matrix: PolyMatrix,
    /// Takes the place of that matrix, if it is given.
    over_q: Option<QMatrix>,
    context: Context,
}

impl Job {
    fn parse(text: &str) -> Result<Self> {
        let malformed = || Error::InvalidArgument(format!("{text} is not OPERATION:ROWSxCOLSxDEGREE:MODULUS"));
        let (operation, numbers) = text.split_once(':').ok_or_else(malformed)?;
        let numbers: Vec<u64> =
            numbers.split([':', 'x']).map(str::parse).collect::<Result<_, _>>().map_err(|_| malformed())?;
        let [rows, cols, degree, modulus] = numbers[..] else { return Err(malformed()) };
        let field = Field::new(if modulus == 0 { INTEGERS } else { modulus })?;
        let matrix = PolyMatrix::random(field, rows as usize, cols as usize, degree as usize, 1)?;
        let entry = |i, j| {
            matrix.entry(i, j).unwrap_or_default().iter().map(|&c| c as i64 - INTEGERS as i64 / 2).collect::<Vec<_>>()
        };
        let over_q = (modulus == 0).then(|| QMatrix::from_fn(matrix.rows(), matrix.cols(), entry)).transpose()?;
        let isa = std::env::var("POLMAT_ISA").ok().filter(|name| name != "auto");
        let context = isa.map_or_else(|| Ok(Context::new()), |name| Context::new().with_isa(name.parse()?))?;
        Ok(Self { operation: operation.into(), matrix, over_q, context })
    }

    /// With 0 threads, a trace decides on their number.
    fn run(&self, threads: usize) -> Result<()> {
        let (context, m) = (self.context.clone().with_threads(threads), &self.matrix);
        let (q, orders) = (context.over_q(), [m.degree().map_or(1, |degree| degree + 1)]);
        match (&*self.operation, &self.over_q) {
            ("nullspace", None) => context.nullspace(m, &NullspaceOptions::new()).map(drop),
            ("nullspace", Some(m)) => q.nullspace(m, &NullspaceOptions::new()).map(drop),
            ("approximant", None) => context.approximant_basis(m, &orders, &BasisOptions::new()).map(drop),
            ("approximant", Some(m)) => q.approximant_basis(m, &orders, &BasisOptions::new()).map(drop),
            ("det", None) => context.det(m).map(drop),
            ("det", Some(m)) => q.det(m).map(drop),
            ("popov", None) => context.popov(m, None).map(drop),
            ("popov", Some(m)) => q.popov(m, None).map(drop),
            ("hermite", None) => context.hermite(m).map(drop),
            ("hermite", Some(m)) => q.hermite(m).map(drop),
            ("mul", None) => context.mul(m, &m.transpose()?).map(drop),
            ("mul", Some(m)) => q.mul(m, &m.transpose()?).map(drop),
            (other, _) => Err(Error::InvalidArgument(format!("{other} is no operation of this benchmark"))),
        }
    }

    fn run_two_copies(&self) -> Result<()> {
        std::thread::scope(|scope| {
            let other = scope.spawn(|| self.run(1));
            self.run(1).and(other.join().expect("a job does not panic"))
        })
    }
}

fn seconds(run: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    run().map(|()| start.elapsed().as_secs_f64())
}

fn median(mut times: Vec<f64>) -> f64 {
    times.sort_unstable_by(f64::total_cmp);
    times[times.len() / 2]
}

/// All kinds of run take turns, so that they meet the same noise.
fn measure(name: &str, rounds: usize, hand_over: f64) -> Result<()> {
    let job = Job::parse(name)?;
    let (mut times, mut traces) = (<[Vec<f64>; 3]>::default(), REPLAYED.map(|_| Vec::new()));
    // The first run also builds tables, and takes its memory from the system.
    job.run(2)?;
    for _ in 0..rounds {
        let round = [seconds(|| job.run(1))?, seconds(|| job.run(2))?, seconds(|| job.run_two_copies())?];
        times.iter_mut().zip(round).for_each(|(times, time)| times.push(time));
        for (traces, threads) in traces.iter_mut().zip(REPLAYED) {
            traces.push(Trace::record(threads, || job.run(0))?.1);
        }
    }
    let [one, two, copies] = times.map(median);
    let replays = traces.each_ref().map(|traces| Trace::median(traces).replay(hand_over));
    let totals = replays.each_ref().map(|sections| sections.values().map(SectionTime::total).sum::<f64>());
    println!("{name}: {one:.3} s on one thread");
    println!(
        "  two threads: {:.2} times as fast, and {:.2} of the throughput of two copies",
        one / two,
        copies / two / 2.0
    );
    let gains: Vec<String> =
        REPLAYED.iter().zip(totals).map(|(threads, total)| format!("{:.1} on {threads}", one / total)).collect();
    let work =
        |at: usize| replays[at].values().map(|time| time.serial + time.shared * REPLAYED[at] as f64).sum::<f64>();
    let works: Vec<String> = (0..REPLAYED.len()).map(|at| format!("{:.2}", work(at) / one)).collect();
    println!("  replayed: {}, for {} times the work", gains.join(", "), works.join(", "));
    // Two cores of one machine slow each other down, and the copies tell by how much.
    let serial: f64 = replays[0].values().map(|time| time.serial).sum();
    let [plain, slowed] = [totals[0], serial + (totals[0] - serial) * copies / one].map(|time| time / two);
    println!(
        "  on two it predicts {plain:.2} of the measured time, or {slowed:.2} with cores as slow as under two copies"
    );

    let last = REPLAYED.len() - 1;
    let mut sections: Vec<_> = replays[last].iter().filter(|(_, time)| time.total() >= LISTED * totals[last]).collect();
    sections.sort_by(|a, b| b.1.total().total_cmp(&a.1.total()));
    println!("  {} steps on {} threads:{:>24}  waiting   shared", traces[last][0].steps(), REPLAYED[last], "serial");
    for (section, time) in sections {
        let [serial, waiting, shared] =
            [time.serial, time.waiting, time.shared].map(|part| 100.0 * part / totals[last]);
        println!("    {section:38} {serial:5.1}%   {waiting:5.1}%   {shared:5.1}%");
    }
    Ok(())
}

fn main() -> Result<()> {
    let named: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    let rounds = std::env::var("POLMAT_ROUNDS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(3).max(1);
    let hand_over = hand_over()?;
    println!("A hand-over takes {:.2} µs.", 1e6 * hand_over);
    let jobs = if named.is_empty() { JOBS.map(String::from).to_vec() } else { named };
    jobs.iter().try_for_each(|name| measure(name, rounds, hand_over))
}
