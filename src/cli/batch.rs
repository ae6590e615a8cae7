//! Runs many jobs on all the threads, under a progress bar if there is a terminal.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};

/// Messages are printed above it.
pub static PROGRESS: Mutex<Option<ProgressBar>> = Mutex::new(None);

/// Does `work` for each job, and returns the results in order.
///
/// `work` is told how many threads it may use. Many jobs get one each, since loading a model uses
/// only one; a few get them all, in turn.
pub fn run<J: Sync, R: Send>(
    jobs: &[J],
    threads: Option<usize>,
    work: impl Fn(&J, Option<usize>) -> R + Sync,
) -> Vec<R> {
    if let [job] = jobs {
        return vec![work(job, threads)];
    }
    let cores =
        threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let (workers, each) = if jobs.len() >= 2 * cores { (cores, Some(1)) } else { (1, threads) };
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len}, {eta} left")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(jobs.len() as u64).with_style(style);
    let show = |bar| *PROGRESS.lock().unwrap_or_else(PoisonError::into_inner) = bar;
    show(Some(bar.clone()));
    let next = AtomicUsize::new(0);
    let worker = || -> Vec<(usize, R)> {
        let taken = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&index| index < jobs.len());
        taken.map(|index| (index, work(&jobs[index], each))).inspect(|_| bar.inc(1)).collect()
    };
    let mut results: Vec<_> = std::thread::scope(|scope| {
        let others: Vec<_> = (1..workers).map(|_| scope.spawn(worker)).collect();
        let own = worker();
        others
            .into_iter()
            .flat_map(|thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            })
            .chain(own)
            .collect()
    });
    bar.finish_and_clear();
    show(None);
    results.sort_by_key(|(index, _)| *index);
    results.into_iter().map(|(_, result)| result).collect()
}
