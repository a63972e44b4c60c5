use std::path::PathBuf;
use std::sync::Arc;

use crate::Failure;
use crate::editor::ops::counted;
use crate::jobs::Wake;
use crate::storage::{self, Places, StoreEvent};

#[derive(clap::Args)]
pub struct Arguments {
    project: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let wake: Wake = Arc::new(|| {});
    let opened = storage::open(&arguments.project, &Places::of_user(), &wake)?;
    if let Some(cause) = opened.unreadable {
        return Err(Failure::new(cause));
    }
    let Some(folder) = &opened.folder else {
        opened.store.close();
        let mend = "is open in a window; use File > Collect files there";
        return Err(Failure::new(format!("{} {mend}", arguments.project.display())));
    };
    super::warn(&opened.notices);
    let collected = super::with_progress("Collecting", |progress| {
        storage::collect(opened.editor.tree(), folder, progress)
    })?;
    opened.store.relink(collected.relocation);
    opened.store.flush();
    while let Some(event) = opened.store.next_event() {
        match event {
            StoreEvent::SaveFailed(failure) | StoreEvent::SavedWithFault(_, failure) => {
                return Err(failure);
            }
            StoreEvent::SaveWouldReplace(cause) => return Err(Failure::new(cause)),
            StoreEvent::SaveHasNoFolder => {
                return Err(Failure::new(format!("{} is gone", folder.display())));
            }
            StoreEvent::Health(health) => super::warn(health.history),
            _ => {}
        }
    }
    super::warn(collected.missing.iter().map(|file| format!("{} was not found", file.display())));
    super::print([format!(
        "Collected {} into {}",
        counted(collected.copied, "file"),
        folder.display()
    )])
}
