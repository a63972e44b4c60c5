//! Work done off the interface's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, mpsc};

use crate::Failure;

/// Asks the interface to look at its inboxes. Called from any thread.
pub type Wake = Arc<dyn Fn() + Send + Sync>;

/// A job's link to whoever waits for it.
#[derive(Default)]
pub struct Progress {
    share: AtomicU32,
    cancelled: AtomicBool,
}

impl Progress {
    /// Notes the share done, from 0 to 1. Returns whether to go on.
    pub fn report(&self, share: f32) -> bool {
        self.share.store(share.to_bits(), Relaxed);
        !self.is_cancelled()
    }

    pub fn share(&self) -> f32 {
        f32::from_bits(self.share.load(Relaxed))
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.cancelled.load(Relaxed)
    }
}

/// Turns a panic into a message, so that a fault in one task does not cost the open work.
pub fn guarded<T>(work: impl FnOnce() -> Result<T, Failure>) -> Result<T, Failure> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic_text(&*panic);
        Err(Failure::new(format!(
            "Beatloom met an internal error ({text}). Your work is still open."
        )))
    })
}

pub(crate) fn panic_text(panic: &(dyn std::any::Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no details")
}

/// One piece of work on a thread of its own. Dropping it cancels it.
pub struct Job<T> {
    pub progress: Arc<Progress>,
    result: mpsc::Receiver<Result<T, Failure>>,
}

impl<T: Send + 'static> Job<T> {
    pub fn spawn(
        wake: &Wake,
        work: impl FnOnce(&Progress) -> Result<T, Failure> + Send + 'static,
    ) -> Self {
        let (progress, (answer, result)) = (Arc::<Progress>::default(), mpsc::channel());
        let own = progress.clone();
        let wake = wake.clone();
        std::thread::spawn(move || {
            if answer.send(guarded(|| work(&own))).is_ok() {
                wake();
            }
        });
        Self { progress, result }
    }
}

impl<T> Job<T> {
    /// The result, once.
    pub fn finished(&self) -> Option<Result<T, Failure>> {
        self.result.try_recv().ok()
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// The answer to a question that keeps changing. One job runs at a time, and questions that are
/// replaced while it runs are never worked on.
pub struct Latest<Question, Answer> {
    asked: Option<Question>,
    job: Option<Job<Answer>>,
    answer: Option<Answer>,
}

impl<Question, Answer> Default for Latest<Question, Answer> {
    fn default() -> Self {
        Self { asked: None, job: None, answer: None }
    }
}

impl<Question: PartialEq, Answer: Send + 'static> Latest<Question, Answer> {
    /// While [`is_busy`](Self::is_busy), that of an earlier question.
    pub fn answer(&self) -> Option<&Answer> {
        self.answer.as_ref()
    }

    pub fn is_busy(&self) -> bool {
        self.job.is_some()
    }

    /// `prepare` gathers what the work needs, if `question` is new. Returns whether an answer came.
    pub fn ask<Work: FnOnce() -> Answer + Send + 'static>(
        &mut self,
        question: Question,
        wake: &Wake,
        prepare: impl FnOnce() -> Work,
    ) -> bool {
        let finished = self.job.as_ref().and_then(Job::finished);
        let has_news = finished.is_some();
        if let Some(result) = finished {
            self.job = None;
            self.answer = result.ok();
        }
        if self.job.is_none() && self.asked.as_ref() != Some(&question) {
            let work = prepare();
            self.asked = Some(question);
            self.job = Some(Job::spawn(wake, |_| Ok(work())));
        }
        has_news
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_message() {
        let job = Job::<()>::spawn(&(Arc::new(|| {}) as Wake), |_| panic!("broken"));
        assert!(
            job.result.recv().unwrap().unwrap_err().to_string().contains("internal error (broken)")
        );
    }
}
