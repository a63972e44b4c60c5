//! Writing the project as another program's file.

use std::path::Path;
use std::sync::Arc;

use beatloom_formats::interchange::Format;
use egui::{Button, Ui};

use super::exporting::Export;
use super::{confirm, enter};
use crate::session::Session;
use crate::shipping::{self, ChartOptions, Guard};
use crate::ui::intent::Dialog;
use crate::ui::intent::Outbox;
use crate::ui::intent::Surroundings;
use crate::ui::widgets::{PathField, Pick, hint, row};

pub struct ExportChart {
    file: PathField,
    guard: Guard,
}

impl ExportChart {
    /// With a MIDI file bound, the anchors go beside it and take its name.
    pub fn new(session: &Session, folder: &Path, guard: Guard) -> Self {
        let anchors = session
            .editor
            .project()
            .settings()
            .midi
            .as_ref()
            .map(|bound| bound.path.with_extension("anchors.json"));
        Self {
            file: PathField::new(
                Pick::New,
                Some(&anchors.unwrap_or_else(|| folder.join(session.name() + ".ssc"))),
            )
            .focused(),
            guard,
        }
    }
}

impl Dialog for ExportChart {
    fn title(&self) -> &str {
        "Export for another program"
    }

    fn width(&self) -> f32 {
        580.0
    }

    fn show(&mut self, ui: &mut Ui, around: &Surroundings<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let entered = !row(ui, "File", |ui| self.file.show(ui, "File to write", around.services))
            .is_empty()
            && enter(ui);
        let path = self.file.path().unwrap_or_default();
        let current = Format::of_name(&path);
        row(ui, "Format", |ui| {
            for format in Format::KNOWN.iter().copied().filter(|format| {
                ui.add(Button::new(format.name()).selected(current == Some(*format))).clicked()
            }) {
                let stem = current
                    .iter()
                    .flat_map(|old| old.endings())
                    .find_map(|ending| self.file.text.strip_suffix(ending));
                self.file.text =
                    format!("{}{}", stem.unwrap_or(&self.file.text), format.endings()[0]);
                self.file.set(&self.guard.proposal(&self.file.path().unwrap_or_default()));
            }
        });
        hint(
            ui,
            match current {
                Some(Format::Sm | Format::Ssc) => {
                    "Every chart, with the rendered mix beside it as its audio."
                }
                Some(Format::Osu) => {
                    "The chart in view, with the rendered mix beside it as its audio."
                }
                Some(Format::Midi) => "The notes of the chart in view, the tempo and the markers.",
                Some(Format::Anchors) => "The markers, in seconds over the MIDI file.",
                Some(_) => "The lanes and clips, with their audio in a folder beside the file.",
                None => "Choose a format.",
            },
        );
        if (confirm(ui, "Export", current.is_some()) || entered) && current.is_some() {
            let project = scene.project().clone();
            let chart = scene.chart().id();
            let options = ChartOptions { path: path.clone(), rendered: false, vorbis: true };
            let cache = around.services.cache.clone();
            let export = Export {
                file: path.clone(),
                guard: scene.session.guard(&around.services.places),
                write: Arc::new(move |guard, progress| {
                    shipping::export(project.chart(chart), &options, guard, &cache, &mut |share| {
                        progress.report(share)
                    })
                }),
            };
            out.send(export.start());
            ui.close();
        }
    }
}
