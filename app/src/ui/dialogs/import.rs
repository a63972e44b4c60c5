//! Importing another program's file, into a new project or the open one.

use std::path::PathBuf;

use beatloom_formats::interchange::{Format, MidiOptions, Performance, RailMapping};
use beatloom_formats::model::{Project, TempoMap};
use egui::{ScrollArea, Ui};

use super::{Question, confirm};
use crate::editor::ops;
use crate::session::Services;
use crate::ui::commands::{Command, ViewCommand};
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Intent, Outbox, TaskKind};
use crate::ui::widgets::{PathField, Pick, hint, number, row};
use crate::{Failure, shipping};

pub struct ImportDialog {
    path: PathBuf,
    into_open: bool,
    /// Whether it is a chart file, which opens as itself and not as a new project.
    is_a_document: bool,
    /// Whether it is a song with charts, and whether that is to join the set.
    into_set: Option<bool>,
    /// The index, name and number of notes of each MIDI track that has any.
    tracks: Option<Vec<(usize, String, usize)>>,
    midi: MidiOptions,
    rails: u8,
    /// The MIDI file that an anchor file names and that is not there, and where it is now.
    lost_midi: Option<(PathBuf, PathField)>,
}

impl ImportDialog {
    /// Reads the file once, which refuses a bad one, and asks only if there is something to ask.
    pub fn begin(
        path: PathBuf,
        format: Format,
        has_project: bool,
        services: &Services,
    ) -> Result<Intent, Failure> {
        if format.is_a_chart_file() && !has_project {
            return Ok(Intent::Open(path));
        }
        let unpacked = services.places.unpacked_from(&path);
        let trial =
            shipping::import(&path, &services.cache, |options| options.unpack_into = unpacked)?;
        let lost = trial
            .project
            .settings()
            .midi
            .as_ref()
            .map(|bound| bound.path.clone())
            .filter(|path| !path.is_file());
        let tracks =
            (format == Format::Midi).then(|| Performance::read(&path)).transpose()?.map(|file| {
                let count = |index| file.notes.iter().filter(|note| note.track == index).count();
                file.tracks
                    .iter()
                    .enumerate()
                    .map(|(index, name)| (index, name.clone(), count(index)))
                    .filter(|(.., count)| *count > 0)
                    .collect()
            });
        let lost_midi = lost.map(|lost| {
            (lost, PathField::new(Pick::Files(&crate::extensions::MIDI), None).focused())
        });
        let dialog = Self {
            path,
            into_open: false,
            is_a_document: format.is_a_chart_file(),
            into_set: format.is_for_a_game().then_some(false),
            tracks,
            midi: MidiOptions::default(),
            rails: 4,
            lost_midi,
        };
        let asks = has_project || dialog.tracks.is_some() || dialog.lost_midi.is_some();
        Ok(if asks {
            Intent::show(dialog)
        } else {
            services.switch_to(trial.project, &dialog.label(), trial.warnings)
        })
    }

    fn label(&self) -> String {
        format!("Import {}", self.path.file_name().unwrap_or_default().display())
    }

    fn midi_choices(&mut self, ui: &mut Ui, snap: u32) {
        let Some(tracks) = &self.tracks else { return };
        ScrollArea::vertical().max_height(150.0).min_scrolled_height(150.0).show(ui, |ui| {
            for (index, name, count) in tracks {
                let mut wanted = !self.midi.skipped_tracks.contains(index);
                let skipped = &mut self.midi.skipped_tracks;
                if ui
                    .checkbox(
                        &mut wanted,
                        format!("Track {} {name}: {}", index + 1, ops::counted(*count, "note")),
                    )
                    .changed()
                    && !skipped.remove(index)
                {
                    skipped.insert(*index);
                }
            }
        });
        ui.separator();
        ui.radio_value(&mut self.midi.rails, RailMapping::ByPitch, "A rail for each pitch");
        ui.radio_value(
            &mut self.midi.rails,
            RailMapping::Spread(self.rails),
            "Spread from low to high over a few rails",
        );
        ui.radio_value(
            &mut self.midi.rails,
            RailMapping::Cycle(self.rails),
            "Go round a few rails as the pitch rises",
        );
        if let RailMapping::Spread(rails) | RailMapping::Cycle(rails) = &mut self.midi.rails {
            self.rails = row(ui, "Rails", |ui| {
                number(ui, "Number of rails", *rails, 1..=18, |field| field.speed(0.05))
            })
            .unwrap_or(*rails);
            *rails = self.rails;
        }
        let mut quantise = self.midi.quantise.is_some();
        ui.checkbox(&mut quantise, format!("Quantise to the snap, 1/{snap} beat"));
        self.midi.quantise = quantise.then_some(snap);
    }

    fn task(&self, open: Option<&Project>, services: Services) -> Intent {
        let tempo: Option<TempoMap> =
            open.filter(|project| !ops::is_blank(project)).map(Project::master_tempo);
        let path = self.path.clone();
        let label = self.label();
        let midi = self.midi.clone();
        let joins = open.is_some();
        let midi_file = self.lost_midi.as_ref().and_then(|(_, field)| field.path());
        Intent::task("Importing", TaskKind::Blocking, move |_| {
            let imported = shipping::import(&path, &services.cache, |options| {
                options.tempo = tempo;
                options.midi = midi;
                options.midi_file = midi_file;
                options.unpack_into = services.places.unpacked_from(&path);
            })?;
            if !joins {
                return Ok(vec![services.switch_to(imported.project, &label, imported.warnings)]);
            }
            let merged = [
                ops::merge(label, imported.project).into(),
                Command::View(ViewCommand::ZoomToFit).into(),
            ];
            Ok(merged
                .into_iter()
                .chain(Question::done(
                    format!("Imported {}", path.display()),
                    "Not everything was carried over",
                    imported.warnings,
                ))
                .collect())
        })
    }
}

impl Dialog for ImportDialog {
    fn title(&self) -> &str {
        "Import a file"
    }

    fn width(&self) -> f32 {
        500.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        ui.weak(self.path.display().to_string());
        self.midi_choices(ui, around.preferences.snap);
        if let Some((lost, field)) = &mut self.lost_midi {
            hint(
                ui,
                &format!(
                    "The MIDI file {} was not found. Where is it now? Leave this empty to import only the anchors.",
                    lost.display()
                ),
            );
            field.show(ui, "MIDI file", around.services);
        }
        if around.scene.is_some() {
            ui.separator();
            let is_for_the_set = self.into_set == Some(true);
            let alone = if self.is_a_document { "Open it by itself" } else { "As a new project" };
            for (into_open, text) in [(false, alone), (true, "Into the open project, as one step")]
            {
                if ui.radio(self.into_open == into_open && !is_for_the_set, text).clicked() {
                    self.into_open = into_open;
                    self.into_set = self.into_set.map(|_| false);
                }
            }
            if let Some(into_set) = &mut self.into_set {
                ui.radio_value(into_set, true, "As the next song of the set, with its charts");
            }
        }
        let opens_it = self.is_a_document && !self.into_open && self.into_set != Some(true);
        let is_confirmed = confirm(ui, if opens_it { "Open" } else { "Import" }, true);
        if is_confirmed && opens_it {
            out.send(Intent::Open(self.path.clone()));
        } else if is_confirmed && self.into_set == Some(true) {
            out.send(Intent::BringToSet(vec![self.path.clone()], ops::Spot::End));
        } else if is_confirmed {
            let scene = if self.into_open { around.scene } else { None };
            out.send(self.task(scene.map(|scene| scene.project()), around.services.clone()));
        }
    }
}
