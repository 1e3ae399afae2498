//! Shares work among the workers.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use crate::{Error, Result};

/// Gives each job to the next free worker, in order, and each result to `done` on this thread.
pub(crate) fn in_parallel<W: Send, J: Sync, R: Send>(
    workers: &mut [W],
    jobs: &[J],
    work: impl Fn(&mut W, &J) -> Result<R> + Sync,
    mut done: impl FnMut(&J, R) -> Result<()>,
) -> Result<()> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(workers.len()).build();
    let pool = pool.map_err(|error| {
        Error::usage(format!("cannot start threads: {error}. Give a smaller `-j`"))
    })?;
    let (next, (results, finished)) = (AtomicUsize::new(0), std::sync::mpsc::channel());
    pool.in_place_scope(|scope| {
        for worker in workers {
            let (results, next, work) = (results.clone(), &next, &work);
            let span = tracing::Span::current();
            scope.spawn(move |_| {
                let _span = span.enter();
                while let Some(job) = jobs.get(next.fetch_add(1, Relaxed)) {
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
