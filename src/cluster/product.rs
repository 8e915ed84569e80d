//! The tasks of a product of two remote matrices.

use polmat_kernels::{Dims, Factors, Side};

use super::bands;
use super::cuts::{Cut, Cutting, Machines, Product};
use super::link::Started;
use super::pieces::RemoteBlock;
use super::remote::Remote;
use super::task::{Action, SharedProduct};
use super::workers::Handle;
use crate::Result;
use crate::algorithms::placed::Placed;
use crate::domain::interface::{Engine, Window};
use crate::domain::word::plan::Problem;

/// Of one worker. The operands of the second arrive while it multiplies those of the first.
const TILES_PER_TURN: usize = 2;

/// A band of rows of a factor, as its values for each share of the points.
struct Evaluated {
    rows: usize,
    shares: Vec<Handle>,
}

/// A window of a·b.
pub(super) fn product<'a>(engine: Engine, a: &Remote<'a>, b: &Remote<'a>, window: Window) -> Result<Remote<'a>> {
    let (cluster, shape) = (a.cluster, [a.rows(), b.cols()]);
    if a.outline().is_zero() || b.outline().is_zero() || window.start >= window.end {
        return a.sibling(shape, Vec::new());
    }
    let local_shares = |[rows, cols]: [usize; 2]| {
        let first = |count: usize, bands: usize| (0..count.div_ceil(bands)).collect::<Vec<_>>();
        Ok([a.select_rows(&first(a.rows(), rows))?.share_at(0), b.select_cols(&first(b.cols(), cols))?.share_at(0)])
    };
    loop {
        let (machines, factors) = (cluster.machines.get(), Factors::new(a.outline(), b.outline()));
        let cut =
            Product { domain: &*cluster.domain, machines, factors, window, local_shares: &local_shares }.best_cut()?;
        let blocks = match cut.by_points {
            Some(problem) => by_points(engine, a, b, &cut, problem)?,
            None => Some(by_tiles(engine, a, b, &cut, window)?),
        };
        match blocks {
            Some(blocks) => return a.sibling(shape, blocks),
            // The workers have different CPUs, and cannot read each other's values.
            None => cluster.machines.set(Machines { cutting: Cutting::Tiles, ..machines }),
        }
    }
}

/// The tiles run in turns, a few for each worker: what waits for a worker would take memory. A worker keeps a band on the right
/// while those on the left pass.
fn by_tiles(engine: Engine, a: &Remote, b: &Remote, cut: &Cut, window: Window) -> Result<Vec<RemoteBlock>> {
    let left: Vec<Remote> = cut.rows.iter().map(|rows| a.select_rows(rows)).collect::<Result<_>>()?;
    let right: Vec<Remote> = cut.cols.iter().map(|cols| b.select_cols(cols)).collect::<Result<_>>()?;
    let pairs = (0..right.len()).flat_map(|j| (0..left.len()).map(move |i| (i, j)));
    let tiles: Vec<_> = pairs.filter(|&(i, j)| !left[i].outline().is_zero() && !right[j].outline().is_zero()).collect();
    let (mut blocks, first_seat) = (Vec::new(), if cut.workers == 1 { Remote::best_seat(&[a, b]) } else { 0 });
    let (mut kept, turn_len): (Vec<Option<(usize, Remote)>>, _) =
        (vec![None; cut.workers], TILES_PER_TURN * cut.workers);
    for (turn, some) in tiles.chunks(turn_len).enumerate() {
        engine.check()?;
        let start = |(place, &(i, j)): (usize, &(usize, usize))| {
            let (seat, kept) = (first_seat + place % cut.workers, &mut kept[place % cut.workers]);
            let band = match kept.take() {
                Some((index, band)) if index == j => band,
                _ => right[j].brought_to(seat, window.end)?,
            };
            let handle = Remote::start(&[&left[i], &band], window.end, Action::Product(window), seat)?;
            *kept = Some((j, band));
            Ok(Started { handle, seat, places: [cut.rows[i].clone(), cut.cols[j].clone()] })
        };
        blocks.extend(a.cluster.finish(some.iter().enumerate().map(start).collect::<Result<_>>()?)?);
        engine.items(0..turn + 1, tiles.len().div_ceil(turn_len)).report();
    }
    Ok(blocks)
}

/// `None` if a worker has refused the values of another.
fn by_points(engine: Engine, a: &Remote, b: &Remote, cut: &Cut, problem: Problem) -> Result<Option<Vec<RemoteBlock>>> {
    let (cluster, mut blocks, rounds) = (a.cluster, Vec::new(), cut.rows.len().div_ceil(cut.workers));
    for (index, cols) in cut.cols.iter().enumerate() {
        let problem = Problem { dims: Dims { cols: cols.len(), ..problem.dims }, ..problem };
        let (field, threads) = (a.outline().field(), cluster.machines.get().threads);
        let product = SharedProduct { field, problem, shares: cut.workers, threads };
        let right = evaluate_right(engine, &b.select_cols(cols)?, product, rounds)?;
        for (round, bands) in cut.rows.chunks(cut.workers).enumerate() {
            engine.check()?;
            let Some(finished) = cluster.try_finish(start_round(a, bands, cols, product, &right)?)? else {
                return Ok(None);
            };
            blocks.extend(finished);
            engine.items(0..index * rounds + round + 1, cut.cols.len() * rounds).report();
        }
    }
    Ok(Some(blocks))
}

/// Has a worker evaluate a band, and sets its shares apart.
fn evaluate(band: &Remote, product: SharedProduct, side: Side, seat: usize) -> Result<Evaluated> {
    let list = Remote::start(&[band], product.problem.window.end, Action::Evaluate(product, side), seat)?;
    let shares = (0..product.shares)
        .map(|share| band.cluster.submit(Action::Pick(share), std::slice::from_ref(&list), Some(seat)));
    Ok(Evaluated { rows: band.rows(), shares: shares.collect::<Result<_>>()? })
}

/// The values of the right factor, each share on the worker that multiplies by it. They are made in so many rounds at most.
fn evaluate_right(engine: Engine, b: &Remote, product: SharedProduct, rounds: usize) -> Result<Vec<Evaluated>> {
    let (cluster, mut all) = (b.cluster, Vec::new());
    for round in bands::bands(&vec![1; b.rows()], rounds * product.shares).chunks(product.shares) {
        engine.check()?;
        for (seat, rows) in round.iter().enumerate() {
            let Evaluated { rows, shares } = evaluate(&b.select_rows(rows)?, product, Side::Right, seat)?;
            // A share that has moved is no longer held by the worker that has made it.
            let moved = |(share, handle): (usize, Handle)| {
                if share == seat { Ok(handle) } else { cluster.submit(Action::Move, &[handle], Some(share)) }
            };
            all.push(Evaluated { rows, shares: shares.into_iter().enumerate().map(moved).collect::<Result<_>>()? });
        }
        if rounds > 1 {
            let arrived = |share: usize| {
                let shares: Vec<Handle> =
                    all[all.len() - round.len()..].iter().map(|band| band.shares[share].clone()).collect();
                cluster.submit(Action::Acknowledge, &shares, Some(share))
            };
            cluster.workers.fetch(&(0..product.shares).map(arrived).collect::<Result<Vec<_>>>()?)?;
        }
    }
    Ok(all)
}

/// Starts the three phases for one band of rows on each worker.
fn start_round(
    a: &Remote,
    bands: &[Vec<usize>],
    cols: &[usize],
    product: SharedProduct,
    right: &[Evaluated],
) -> Result<Vec<Started>> {
    let evaluate_left = |(seat, rows): (usize, &Vec<usize>)| evaluate(&a.select_rows(rows)?, product, Side::Left, seat);
    let (cluster, left) = (a.cluster, bands.iter().enumerate().map(evaluate_left).collect::<Result<Vec<_>>>()?);
    let multiply = |share: usize| {
        let rows = Factors::new(&left[..], right).map(|bands| bands.iter().map(|band| band.rows).collect());
        let inputs: Vec<Handle> = left.iter().chain(right).map(|band| band.shares[share].clone()).collect();
        cluster.submit(Action::Multiply { product, share, rows }, &inputs, Some(share))
    };
    let lists: Vec<Handle> = (0..product.shares).map(multiply).collect::<Result<_>>()?;
    let interpolate = |(seat, rows): (usize, &Vec<usize>)| {
        let pick = |(share, list)| cluster.submit(Action::Pick(seat), std::slice::from_ref(list), Some(share));
        let shares: Vec<Handle> = lists.iter().enumerate().map(pick).collect::<Result<_>>()?;
        let handle = cluster.submit(Action::Interpolate(product, rows.len()), &shares, Some(seat))?;
        Ok(Started { handle, seat, places: [rows.clone(), cols.to_vec()] })
    };
    bands.iter().enumerate().map(interpolate).collect()
}
