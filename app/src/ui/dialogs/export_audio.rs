//! Rendering the mix to a file.

use std::path::Path;
use std::sync::Arc;

use beatloom_engine::export::{Destination, SampleFormat};
use beatloom_formats::model::Decibels;
use egui::{Button, Ui};

use super::confirm;
use super::exporting::Export;
use crate::shipping::{AudioOptions, Guard, export_audio};
use crate::ui::intent::Dialog;
use crate::ui::intent::Outbox;
use crate::ui::intent::Surroundings;
use crate::ui::widgets::{PathField, Pick, number, row};

const FORMATS: [(&str, &str, SampleFormat); 5] = [
    ("WAV 16", "wav", SampleFormat::S16),
    ("WAV 24", "wav", SampleFormat::S24),
    ("WAV float", "wav", SampleFormat::F32),
    ("FLAC 16", "flac", SampleFormat::S16),
    ("FLAC 24", "flac", SampleFormat::S24),
];

pub struct ExportAudio {
    file: PathField,
    guard: Guard,
    format: SampleFormat,
    only_range: bool,
    stems: bool,
    normalise: bool,
    lufs: Decibels,
    ceiling: Decibels,
    cue_sheet: bool,
}

impl ExportAudio {
    pub fn new(file: &Path, guard: Guard) -> Self {
        Self {
            file: PathField::new(Pick::New, Some(&guard.proposal(file))).focused(),
            guard,
            format: SampleFormat::S24,
            only_range: false,
            stems: false,
            normalise: false,
            lufs: Decibels(-14.0),
            ceiling: Decibels(-1.0),
            cue_sheet: false,
        }
    }
}

impl Dialog for ExportAudio {
    fn title(&self) -> &str {
        "Export audio"
    }

    fn width(&self) -> f32 {
        520.0
    }

    fn show(&mut self, ui: &mut Ui, around: &Surroundings<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let entered = !row(ui, "File", |ui| self.file.show(ui, "Audio file", around.services))
            .is_empty()
            && super::enter(ui);
        let path = self.file.path().unwrap_or_default();
        row(ui, "Format", |ui| {
            for (name, ending, format) in FORMATS {
                if ui
                    .add(Button::new(name).selected(
                        format == self.format
                            && path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending)),
                    ))
                    .clicked()
                {
                    self.format = format;
                    self.file.set(&self.guard.proposal(&path.with_extension(ending)));
                }
            }
        });
        let range = scene.session.transport.range.clone();
        row(ui, "Part", |ui| {
            ui.radio_value(&mut self.only_range, false, "The whole set");
            ui.add_enabled_ui(range.is_some(), |ui| {
                ui.radio_value(&mut self.only_range, true, "The range")
                    .on_disabled_hover_text("Drag a range along the top of the ruler first")
            });
        });
        row(ui, "Files", |ui| {
            ui.radio_value(&mut self.stems, false, "The master");
            ui.radio_value(&mut self.stems, true, "A stem for each deck");
        });
        row(ui, "Also", |ui| ui.checkbox(&mut self.cue_sheet, "Cue sheet"));
        row(ui, "Level", |ui| {
            ui.checkbox(&mut self.normalise, "Normalise to");
            ui.add_enabled_ui(self.normalise, |ui| {
                self.lufs.0 = number(ui, "Loudness", self.lufs.0, -70.0..=0.0, |field| {
                    field.speed(0.1).fixed_decimals(1).suffix(" LUFS")
                })
                .unwrap_or(self.lufs.0);
                ui.label("with true peaks under");
                self.ceiling.0 = number(ui, "Ceiling", self.ceiling.0, -70.0..=0.0, |field| {
                    field.speed(0.1).fixed_decimals(1).suffix(" dB")
                })
                .unwrap_or(self.ceiling.0);
            });
        });
        let refusal = Destination::new(&path, Some(self.format)).err();
        refusal
            .iter()
            .for_each(|refusal| _ = ui.colored_label(scene.palette.warning, refusal.to_string()));
        if !(confirm(ui, "Export", refusal.is_none()) || (entered && refusal.is_none())) {
            return;
        }
        ui.close();
        let range = range.filter(|_| self.only_range);
        let (from, to) = (
            range.as_ref().map(|range| range.start.0).unwrap_or_default(),
            range.map(|range| range.end.0),
        );
        let normalise = self.normalise.then_some((self.lufs, self.ceiling));
        let options = AudioOptions {
            path,
            format: Some(self.format),
            from,
            to,
            stems: self.stems,
            normalise,
            cue_sheet: self.cue_sheet,
        };
        let project = scene.project().clone();
        let cache = around.services.cache.clone();
        let export = Export {
            file: options.path.clone(),
            guard: scene.session.guard(&around.services.places),
            write: Arc::new(move |guard, progress| {
                export_audio(&project, &options, guard, &cache, &mut |share| progress.report(share))
            }),
        };
        out.send(export.start());
    }
}
