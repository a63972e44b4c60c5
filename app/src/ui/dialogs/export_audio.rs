//! Rendering the mix to a file.

use std::path::Path;

use beatloom_engine::export::{self, Destination, SampleFormat};
use beatloom_formats::model::Frames;
use egui::{Button, Ui};

use super::{Dialog, Question, Surroundings, confirm};
use crate::shipping;
use crate::ui::intent::{Intent, Outbox, TaskKind};
use crate::ui::widgets::{PathField, Pick, row};

const FORMATS: [(&str, &str, SampleFormat); 5] = [
    ("WAV 16", "wav", SampleFormat::S16),
    ("WAV 24", "wav", SampleFormat::S24),
    ("WAV float", "wav", SampleFormat::F32),
    ("FLAC 16", "flac", SampleFormat::S16),
    ("FLAC 24", "flac", SampleFormat::S24),
];

pub struct ExportAudio {
    file: PathField,
    format: SampleFormat,
    only_range: bool,
}

impl ExportAudio {
    pub fn new(file: &Path) -> Self {
        Self {
            file: PathField::new(Pick::New, Some(file)).focused(),
            format: SampleFormat::S24,
            only_range: false,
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
                    (self.format, self.file.text) =
                        (format, path.with_extension(ending).display().to_string());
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
        let refusal = Destination::new(&path, Some(self.format)).err();
        refusal
            .iter()
            .for_each(|refusal| _ = ui.colored_label(scene.palette.warning, refusal.to_string()));
        if !(confirm(ui, "Export", refusal.is_none()) || (entered && refusal.is_none())) {
            return;
        }
        ui.close();
        let (project, cache, format, range) = (
            scene.project().clone(),
            around.services.cache.clone(),
            self.format,
            range.filter(|_| self.only_range),
        );
        let target = path.clone();
        let export = Intent::task("Exporting", TaskKind::Free, move |progress| {
            let (plan, _) = shipping::sound_plan(&project, &cache)?;
            let frame = |beat| project.master_tempo().seconds(beat).frames();
            let frames = range
                .map_or(Frames(0)..plan.length(), |range| frame(range.start)..frame(range.end));
            let report = export::mix(
                plan,
                &cache,
                frames,
                Destination::new(&path, Some(format))?,
                &mut |share| progress.report(share),
            )?;
            let warning = report
                .warning()
                .map(|warning| Intent::show(Question::notice("The export clipped", warning)));
            Ok([Intent::Say(format!("Exported {}", path.display()))]
                .into_iter()
                .chain(warning)
                .collect())
        });
        out.send(super::unless_replacing(target, export));
    }
}
