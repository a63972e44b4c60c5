//! Rendering the mix to a file.

use crate::ui::intent::Intent;
use std::path::Path;

use beatloom_engine::export::{Destination, SampleFormat};
use egui::{Button, ComboBox, TextEdit, Ui};

use super::confirm;
use super::exporting::start_export;
use super::mastering::loudness_fields;
use crate::session::Session;
use crate::shipping::{AudioOptions, Guard, Loudness};
use crate::storage::ExportRequest;
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::{PathField, Pick, row};

/// The lossy ones take any sample format.
const FORMATS: [(&str, &str, Option<SampleFormat>); 7] = [
    ("WAV 16", "wav", Some(SampleFormat::S16)),
    ("WAV 24", "wav", Some(SampleFormat::S24)),
    ("WAV float", "wav", Some(SampleFormat::F32)),
    ("FLAC 16", "flac", Some(SampleFormat::S16)),
    ("FLAC 24", "flac", Some(SampleFormat::S24)),
    ("MP3", "mp3", None),
    ("Ogg", "ogg", None),
];

pub struct ExportAudio {
    file: PathField,
    cover: PathField,
    guard: Guard,
    options: AudioOptions,
    only_range: bool,
    normalises: bool,
    limits: bool,
    loudness: Loudness,
}

fn first_options(session: &Session, folder: &Path) -> AudioOptions {
    let info = session.editor.project().song_info();
    AudioOptions {
        path: folder.join(format!("{}.wav", session.stem())),
        format: Some(SampleFormat::S24),
        title: if info.title.is_empty() { session.stem() } else { info.title },
        artist: info.artist,
        chapters: true,
        ..AudioOptions::default()
    }
}

impl ExportAudio {
    pub const TITLE: &str = "Export audio";

    pub fn new(session: &Session, folder: &Path, guard: Guard) -> Self {
        let last = session.exports.audio.clone();
        let options = last.unwrap_or_else(|| first_options(session, folder));
        Self {
            file: PathField::new(Pick::New, Some(&guard.proposal(&options.path))).focused(),
            cover: PathField::new(Pick::Files(crate::extensions::COVERS), options.cover.as_deref()),
            guard,
            only_range: options.to.is_some() && session.transport.range.is_some(),
            normalises: options.normalise.is_some(),
            limits: options.limit.is_some() || options.normalise.is_none(),
            loudness: options.normalise.unwrap_or_default(),
            options,
        }
    }

    fn has_ending(&self, ending: &str) -> bool {
        self.options.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
    }

    fn format_buttons(&mut self, ui: &mut Ui) {
        for (name, ending, format) in FORMATS {
            let is_chosen =
                self.has_ending(ending) && (format.is_none() || format == self.options.format);
            if ui.add(Button::new(name).selected(is_chosen)).clicked() {
                self.options.format = format.or(self.options.format);
                self.file.set(&self.guard.proposal(&self.options.path.with_extension(ending)));
            }
        }
    }

    fn quality_fields(&mut self, ui: &mut Ui) {
        let is_lossy = self.has_ending("mp3") || self.has_ending("ogg");
        let usual = if self.has_ending("mp3") { 320 } else { 192 };
        let AudioOptions { rate, bitrate, .. } = &mut self.options;
        ui.radio_value(rate, None, "48 kHz");
        ui.radio_value(rate, Some(44_100), "44.1 kHz");
        bitrate.take_if(|_| !is_lossy);
        if is_lossy {
            let name = |kilobits: u32| format!("{kilobits} kbit/s");
            let list =
                ComboBox::from_id_salt("bitrate").selected_text(name(bitrate.unwrap_or(usual)));
            let choices = |ui: &mut Ui| {
                Destination::BITRATES.map(|own| ui.selectable_value(bitrate, Some(own), name(own)))
            };
            list.show_ui(ui, choices).response.accessible_name("Bitrate");
        }
    }

    fn level_fields(&mut self, ui: &mut Ui, scene: Scene<'_>) {
        row(ui, "Level", |ui| {
            ui.checkbox(&mut self.normalises, "Normalise to");
            ui.add_enabled_ui(self.normalises, |ui| loudness_fields(ui, &mut self.loudness));
        });
        row(ui, "", |ui| match scene.project().settings().master {
            _ if self.normalises => {
                _ = ui.checkbox(&mut self.limits, "Use the limiter to reach it")
            }
            Some(master) => {
                _ = ui
                    .weak(format!("As you hear it: {:+.1} dB, through the limiter", master.gain.0))
            }
            None => _ = ui.weak("As you hear it"),
        });
    }

    fn tag_fields(&mut self, ui: &mut Ui, around: &DialogContext<'_>) {
        for (name, text) in
            [("Title", &mut self.options.title), ("Artist", &mut self.options.artist)]
        {
            row(ui, name, |ui| {
                ui.add(TextEdit::singleline(text).desired_width(f32::INFINITY))
                    .accessible_name(format!("{name} tag"))
            });
        }
        if self.has_ending("wav") {
            return;
        }
        row(ui, "Cover", |ui| {
            ui.push_id("cover", |ui| self.cover.show(ui, "Cover picture", around.services))
        });
    }

    fn start(&self, scene: Scene<'_>, out: &mut Outbox) {
        let range = if self.only_range { scene.session.transport.range.clone() } else { None };
        let options = AudioOptions {
            from: range.as_ref().map(|range| range.start.0).unwrap_or_default(),
            to: range.map(|range| range.end.0),
            normalise: self.normalises.then_some(self.loudness),
            limit: (self.normalises && self.limits).then_some(self.loudness.ceiling),
            cover: if self.has_ending("wav") { None } else { self.cover.path() },
            ..self.options.clone()
        };
        let request = ExportRequest::Audio(Box::new(options));
        out.0.extend(start_export(request, false, scene.session, scene.services));
    }
}

impl Dialog for ExportAudio {
    fn title(&self) -> &str {
        Self::TITLE
    }

    fn width(&self) -> f32 {
        560.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let entered = !row(ui, "File", |ui| self.file.show(ui, "Audio file", around.services))
            .is_empty()
            && super::enter(ui);
        self.options.path = self.file.path().unwrap_or_default();
        row(ui, "Format", |ui| self.format_buttons(ui));
        row(ui, "Quality", |ui| self.quality_fields(ui));
        row(ui, "Part", |ui| {
            ui.radio_value(&mut self.only_range, false, "The whole set");
            ui.add_enabled_ui(scene.session.transport.range.is_some(), |ui| {
                ui.radio_value(&mut self.only_range, true, "The range")
                    .on_disabled_hover_text("Drag a range along the top of the ruler first")
            });
        });
        row(ui, "Files", |ui| {
            let AudioOptions { stems, stems_by_song, .. } = &mut self.options;
            let mut choice = stems.then_some(*stems_by_song);
            ui.radio_value(&mut choice, None, "The master");
            ui.radio_value(&mut choice, Some(false), "A stem for each deck");
            ui.radio_value(&mut choice, Some(true), "A stem for each song");
            (*stems, *stems_by_song) = (choice.is_some(), choice == Some(true));
        });
        row(ui, "Also", |ui| {
            ui.checkbox(&mut self.options.cue_sheet, "Cue sheet");
            ui.checkbox(&mut self.options.tracklist, "Tracklist");
            if !self.has_ending("wav") {
                ui.checkbox(&mut self.options.chapters, "A chapter for each song");
            }
        });
        self.level_fields(ui, scene);
        if !self.has_ending("wav") || self.options.cue_sheet {
            self.tag_fields(ui, around);
        }
        let refusal = self.options.destination(&self.options.path).err();
        if let Some(refusal) = &refusal {
            ui.colored_label(scene.palette.warning, refusal.to_string());
        }
        if confirm(ui, "Export", refusal.is_none()) || (entered && refusal.is_none()) {
            ui.close();
            let file = self.file.path().unwrap_or_default();
            out.send(Intent::prefer(move |preferences| {
                preferences.remember_folder(Self::TITLE, &file)
            }));
            self.start(scene, out);
        }
    }
}
