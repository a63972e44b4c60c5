//! The background work that is under way.

use std::time::{Duration, Instant};

use crate::Failure;
use crate::jobs::{Job, Wake};
use crate::ui::intent::{Intent, RunningTask, Task, TaskKind};

/// Long enough for a cancelled export to remove its partial file.
const LONGEST_WAIT_AT_EXIT: Duration = Duration::from_secs(3);

struct Running {
    label: String,
    kind: TaskKind,
    job: Job<Vec<Intent>>,
}

#[derive(Default)]
pub(super) struct Tasks(Vec<Running>);

impl Tasks {
    pub fn start(&mut self, Task { label, kind, work }: Task, wake: &Wake) {
        self.0.push(Running { label, kind, job: Job::spawn(wake, work) });
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The label of a task that writes files, and that quitting would cut short.
    pub fn writing(&self) -> Option<&str> {
        self.0.iter().find(|task| task.kind == TaskKind::Free).map(|task| task.label.as_str())
    }

    pub fn cancel(&self, index: usize) {
        self.0.get(index).inspect(|task| task.job.progress.cancel());
    }

    pub fn drop_those_for_the_project(&mut self) {
        self.0.retain(|task| task.kind != TaskKind::ForProject);
    }

    fn listed(&self, blocking: bool) -> impl Iterator<Item = RunningTask<'_>> {
        let tasks = self
            .0
            .iter()
            .enumerate()
            .filter(move |(_, task)| (task.kind == TaskKind::Blocking) == blocking);
        tasks.map(|(index, task)| RunningTask {
            index,
            label: &task.label,
            share: task.job.progress.share(),
        })
    }

    pub fn shown(&self) -> Vec<RunningTask<'_>> {
        self.listed(false).collect()
    }

    pub fn blocking(&self) -> Option<RunningTask<'_>> {
        self.listed(true).next()
    }

    /// Each finished task's label and result. One that was cancelled and gave up has no intents.
    pub fn take_finished(&mut self) -> Vec<(String, Result<Vec<Intent>, Failure>)> {
        let mut finished = Vec::new();
        self.0.retain(|task| {
            let Some(result) = task.job.finished() else { return true };
            let given_up = result.is_err() && task.job.progress.is_cancelled();
            finished.push((
                task.label.clone(),
                if given_up {
                    Ok(vec![Intent::Say(format!("{}: cancelled", task.label))])
                } else {
                    result
                },
            ));
            false
        });
        finished
    }

    pub fn stop_and_wait(&mut self) {
        for index in 0..self.0.len() {
            self.cancel(index);
        }
        let began = Instant::now();
        while !self.is_empty() && began.elapsed() < LONGEST_WAIT_AT_EXIT {
            self.take_finished();
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}
