//! Running an export in the background, with a question before it replaces anything.

use std::path::PathBuf;
use std::sync::Arc;

use super::Question;
use crate::jobs::Progress;
use crate::shipping::{Guard, Replacing, Stopped};
use crate::ui::intent::{Intent, TaskKind};

const MOST_LISTED: usize = 12;

/// Writes the files, and returns the warnings.
type Write = dyn Fn(&Guard, &Progress) -> Result<Vec<String>, Stopped> + Send + Sync;

pub(super) struct Export {
    pub file: PathBuf,
    pub guard: Guard,
    pub write: Arc<Write>,
}

impl Export {
    pub fn start(mut self) -> Intent {
        Intent::task("Exporting", TaskKind::Free, move |progress| {
            match (self.write)(&self.guard, progress) {
                Ok(warnings) => Ok(Question::done(
                    format!("Exported {}", self.file.display()),
                    "Exported, with remarks",
                    warnings,
                )),
                Err(Stopped::Failed(failure)) => Err(failure),
                Err(Stopped::WouldReplace(files)) => {
                    let question = question_about(&files);
                    if let Replacing::Only(agreed) = &mut self.guard.replacing {
                        agreed.extend(files);
                    }
                    // Enter is Cancel, since it is often still down from the dialog before.
                    Ok(vec![Intent::show(question.or("Cancel").answer("Replace", self.start()))])
                }
            }
        })
    }
}

fn question_about(files: &[PathBuf]) -> Question {
    let mut lines: Vec<_> =
        files.iter().take(MOST_LISTED).map(|file| file.display().to_string()).collect();
    if files.len() > MOST_LISTED {
        lines.push(format!("and {} more", files.len() - MOST_LISTED));
    }
    match files.len() {
        1 => Question::new("Replace this file?", format!("{} exists already.", lines.concat())),
        count => Question::new(format!("Replace these {count} files?"), lines.join("\n")),
    }
}
