//! Shares work among the workers.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Result};

/// Gives each job to the next free worker, in order, and each result to `done` on this thread.
pub(crate) fn in_parallel<W: Send, J: Sync, R: Send>(
    workers: &mut [W],
    jobs: &[J],
    work: impl Fn(&mut W, &J) -> Result<R> + Sync,
    done: impl FnMut(&J, R) -> Result<()>,
) -> Result<()> {
    in_turns(workers, jobs, |_, _| Ok(()), || {}, work, done)
}

/// The same, but each worker calls `before`, with its index, whenever it is about to ask for a job.
/// That may keep it waiting until another has found none left, and has called `at_end`.
pub(super) fn in_turns<W: Send, J: Sync, R: Send>(
    workers: &mut [W],
    jobs: &[J],
    before: impl Fn(usize, &mut W) -> Result<()> + Sync,
    at_end: impl Fn() + Sync,
    work: impl Fn(&mut W, &J) -> Result<R> + Sync,
    mut done: impl FnMut(&J, R) -> Result<()>,
) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(workers.len()).build();
    let pool = pool.map_err(|error| {
        Error::usage(format!("cannot start threads: {error}. Give a smaller `-j`"))
    })?;
    let (next, (results, finished)) = (AtomicUsize::new(0), std::sync::mpsc::channel());
    pool.in_place_scope(|scope| {
        for (index, worker) in workers.iter_mut().enumerate() {
            let (results, span) = (results.clone(), tracing::Span::current());
            let (next, before, at_end, work) = (&next, &before, &at_end, &work);
            scope.spawn(move |_| {
                let (_span, _end) = (span.enter(), OnDrop(at_end));
                let mut turn = || {
                    before(index, worker)?;
                    let job = jobs.get(next.fetch_add(1, Relaxed));
                    job.map(|job| Ok((job, work(worker, job)?))).transpose()
                };
                while let Some(result) = turn().transpose() {
                    let has_failed = result.is_err();
                    let _ = results.send(result);
                    if has_failed {
                        break;
                    }
                }
            });
        }
        drop(results);
        let mut first_error = Ok(());
        for result in finished {
            // After an interruption, what other workers finish is still kept.
            if let Err(error) = result.and_then(|(job, result)| done(job, result)) {
                next.store(jobs.len(), Relaxed);
                first_error = first_error.and(Err(error));
            }
        }
        first_error
    })
}

/// Even a worker that panics must leave no other waiting.
pub(super) struct OnDrop<F: Fn()>(pub F);

impl<F: Fn()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}
