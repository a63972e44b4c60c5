//! The log, to read and to copy into a report.

use std::path::PathBuf;

use egui::{Label, RichText, ScrollArea, Ui};

use super::done;
use crate::Failure;
use crate::storage::Log;
use crate::ui::intent::{Dialog, DialogContext, Intent, Outbox};

const MOST_LINES: usize = 400;

pub struct LogView {
    path: PathBuf,
    /// The latest lines.
    text: String,
}

impl LogView {
    /// Reads the disk, so call it from a task.
    pub fn of(log: &Log) -> Result<Self, Failure> {
        log.flush();
        let path = log.path().to_owned();
        let bytes = std::fs::read(&path)
            .map_err(|error| Failure::new(format!("{}: {error}", path.display())))?;
        let whole = String::from_utf8_lossy(&bytes);
        let lines: Vec<&str> = whole.lines().collect();
        Ok(Self { path, text: lines[lines.len().saturating_sub(MOST_LINES)..].join("\n") })
    }
}

impl Dialog for LogView {
    fn title(&self) -> &str {
        "Log"
    }

    fn width(&self) -> f32 {
        760.0
    }

    fn show(&mut self, ui: &mut Ui, _: &DialogContext<'_>, out: &mut Outbox) {
        ui.weak("Send this with a report of a fault. It can name your files, and is sent nowhere unless you do.");
        let height = (ui.ctx().content_rect().height() - 200.0).clamp(60.0, 380.0);
        let area = ScrollArea::vertical().stick_to_bottom(true).auto_shrink(false);
        area.max_height(height).min_scrolled_height(height).show(ui, |ui| {
            ui.add(Label::new(RichText::new(&self.text).monospace().size(11.0)).selectable(true));
        });
        ui.horizontal(|ui| {
            let path = self.path.display().to_string();
            for (what, text) in [("the log", &self.text), ("its path", &path)] {
                if ui.button(format!("Copy {what}")).clicked() {
                    ui.ctx().copy_text(text.clone());
                    out.send(Intent::Say(format!("Copied {what}")));
                }
            }
            ui.add(Label::new(RichText::new(path).weak()).truncate());
        });
        done(ui);
    }
}
