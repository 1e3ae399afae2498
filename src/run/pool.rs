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
    in_turns(workers, jobs, |_| {}, work, done)
}

/// What a worker is about to do.
#[derive(Clone, Copy)]
pub(super) enum Next {
    /// That of this index asks for a job.
    Ask(usize),
    /// No job is left.
    End,
}

/// The same, but `before` may keep a worker waiting until another has come to the end.
pub(super) fn in_turns<W: Send, J: Sync, R: Send>(
    workers: &mut [W],
    jobs: &[J],
    before: impl Fn(Next) + Sync,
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
            let (results, next, before, work) = (results.clone(), &next, &before, &work);
            let span = tracing::Span::current();
            scope.spawn(move |_| {
                let _span = span.enter();
                let _end = OnDrop(|| before(Next::End));
                loop {
                    before(Next::Ask(index));
                    let Some(job) = jobs.get(next.fetch_add(1, Relaxed)) else { break };
                    let _ = results.send((job, work(worker, job)));
                }
            });
        }
        drop(results);
        let mut first_error = Ok(());
        for (job, result) in finished {
            // After an interruption, what other workers finish is still kept.
            if let Err(error) = result.and_then(|result| done(job, result)) {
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
