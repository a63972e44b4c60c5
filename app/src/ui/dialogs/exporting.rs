//! Running an export in the background, with a question before it replaces anything.

use std::path::PathBuf;
use std::sync::Arc;

use beatloom_formats::files::absolute;

use super::Question;
use crate::jobs::Progress;
use crate::session::{FinishedExport, Services, Session, SessionId};
use crate::shipping::{self, Guard, Replacing, Stopped, Written, WrittenFile};
use crate::storage::ExportRequest;
use crate::ui::intent::{Intent, SessionIntent, TaskKind};

const MOST_LISTED: usize = 12;

type Write = dyn Fn(&Guard, &Progress) -> Result<Written, Stopped> + Send + Sync;

pub(super) struct Export {
    file: PathBuf,
    guard: Guard,
    write: Arc<Write>,
    /// What the project is to remember of it.
    request: Option<(SessionId, ExportRequest)>,
    /// The warnings that need not be shown.
    known_warnings: Vec<String>,
}

/// Exports the open project. A repetition shows only the warnings that the last one did not have.
pub fn start_export(
    mut request: ExportRequest,
    is_repeated: bool,
    session: &Session,
    services: &Services,
) -> Vec<Intent> {
    let file = match &mut request {
        ExportRequest::Audio(options) => &mut options.path,
        ExportRequest::Chart(export) => &mut export.options.path,
    };
    // The next start may have another working folder.
    *file = absolute(file).unwrap_or(file.clone());
    let file = file.clone();
    let project = session.editor.project().clone();
    let cache = services.cache.clone();
    let write: Arc<Write> = match request.clone() {
        ExportRequest::Audio(options) => Arc::new(move |guard, progress| {
            shipping::export_audio(&project, &options, guard, &cache, &mut |share| {
                progress.report(share)
            })
        }),
        ExportRequest::Chart(export) => {
            let chart = project.chart_with_key(export.chart);
            if chart.is_none() && shipping::holds_one_chart(&file) {
                return vec![Intent::Say(format!(
                    "The chart of {} has been deleted",
                    file.display()
                ))];
            }
            Arc::new(move |guard, progress| {
                let chart = project.chart(chart.unwrap_or_default());
                shipping::export(chart, &export.options, guard, &cache, &mut |share| {
                    progress.report(share)
                })
            })
        }
    };
    let mut export = Export::new(file, session.guard(&services.places), write);
    export.request = Some((session.id, request.clone()));
    if is_repeated {
        export.known_warnings.clone_from(&session.exports.warnings);
    } else if matches!(request, ExportRequest::Audio(_)) {
        // An earlier take of a mix may be wanted beside this one.
        export.guard.written.clear();
    }
    // The dialog offers it again even if this fails.
    vec![SessionIntent::RememberExport(Box::new(request)).into(), export.start()]
}

impl Export {
    pub fn new(file: PathBuf, guard: Guard, write: Arc<Write>) -> Self {
        Self { file, guard, write, request: None, known_warnings: Vec::new() }
    }

    pub fn start(mut self) -> Intent {
        Intent::task("Exporting", TaskKind::Free, move |progress| {
            match (self.write)(&self.guard, progress) {
                Ok(written) => Ok(self.finish(written)),
                Err(Stopped::Failed(failure)) => Err(failure),
                Err(Stopped::WouldReplace(files)) => {
                    let question = self.question_about(&files);
                    if let Replacing::Only(agreed) = &mut self.guard.replacing {
                        agreed.extend(files);
                    }
                    // Enter is Cancel, since it is often still down from the dialog before.
                    Ok(vec![Intent::show(question.or("Cancel").answer("Replace", self.start()))])
                }
            }
        })
    }

    fn finish(self, Written { files, warnings }: Written) -> Vec<Intent> {
        let mut new_warnings = warnings.clone();
        new_warnings.retain(|warning| !self.known_warnings.contains(warning));
        let said = format!("Exported {}", self.file.display());
        let mut intents = Question::done(said, "Exported, with remarks", new_warnings);
        if let Some((session, request)) = self.request {
            let files = files.iter().filter_map(|file| WrittenFile::at(file)).collect();
            let finished = FinishedExport { session, request, files, warnings };
            intents.push(SessionIntent::Exported(Box::new(finished)).into());
        }
        intents
    }

    fn question_about(&self, files: &[PathBuf]) -> Question {
        let mut lines = Vec::new();
        for file in files.iter().take(MOST_LISTED) {
            let state = match self.guard.has_written(file) {
                Some(_) => "has been changed since it was exported",
                None => "exists already",
            };
            lines.push(format!("{} {state}.", file.display()));
        }
        if files.len() > MOST_LISTED {
            lines.push(format!("and {} more", files.len() - MOST_LISTED));
        }
        match files.len() {
            1 => Question::new("Replace this file?", lines.concat()),
            count => Question::new(format!("Replace these {count} files?"), lines.join("\n")),
        }
    }
}
