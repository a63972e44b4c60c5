//! The chosen slot's instrument.

use beatloom_formats::model::{Chord, ChordType, Control, Instrument, Kit, SLOTS, Tone, Voicing};
use egui::Ui;

use super::controls::{control, named, pick, removable, share, whole};
use crate::editor::ops;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{PathField, Pick, row, text_field};

#[derive(Default)]
pub(super) struct InstrumentEditor {
    /// With the slot and the file that it was made for.
    sample: Option<(u8, std::path::PathBuf, PathField)>,
}

impl InstrumentEditor {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let slot = scene.session.sequencer.slot;
        let kit = &scene.arrangement().kit;
        let mut edited = kit.slot(slot).clone();
        let mut hear = false;
        ui.horizontal(|ui| {
            if let Some(preset) = pick(
                ui,
                "Preset",
                "Preset",
                Instrument::presets().map(|preset| (preset.clone(), preset.name)),
            ) {
                let rail = edited.rail;
                edited = preset;
                hear = true;
                edited.rail = rail;
            }
            let rails = scene.chart().rails().into_iter().map(|rail| (Some(rail.id), rail.label()));
            let rails: Vec<_> = [(None, "No rail".to_owned())].into_iter().chain(rails).collect();
            let current = rails
                .iter()
                .find(|(rail, _)| *rail == edited.rail)
                .map_or("New rail".to_owned(), |(_, name)| name.clone());
            edited.rail = pick(ui, "Rail to stamp on", &current, rails).unwrap_or(edited.rail);
            hear |= ui.button("Hear").clicked();
            edited.name =
                text_field(ui, "Instrument name", &edited.name).unwrap_or(edited.name.clone());
        });
        match &mut edited.tone {
            Tone::Chord(chord) => chord_fields(ui, chord, kit),
            Tone::Sampler(path) => {
                self.sample.take_if(|(shown, file, _)| (*shown, &*file) != (slot, &*path));
                let (.., field) = self.sample.get_or_insert_with(|| {
                    (
                        slot,
                        path.clone(),
                        PathField::new(Pick::Files(crate::extensions::AUDIO), Some(path)),
                    )
                });
                if let Some(file) =
                    row(ui, "Sample", |ui| field.show(ui, "Sample file", scene.services)).first()
                {
                    (*path, hear) = (std::path::absolute(file).unwrap_or(file.clone()), true);
                }
            }
            _ => {}
        }
        if !kit.is_chord(slot) {
            ui.columns(2, |columns| {
                for (index, (which, value)) in
                    Control::ALL.into_iter().zip(&mut edited.controls).enumerate()
                {
                    control(&mut columns[index / 8], which, value);
                }
            });
        }
        whole(ui, "Usual pitch", &mut edited.pitch, 0..=127, "");
        let pitch = edited.pitch;
        if edited != *kit.slot(slot) {
            out.amend(ops::set_instrument(slot, edited));
        }
        out.0.extend(hear.then(|| SessionIntent::Strike { slot, pitch }.into()));
    }
}

fn chord_fields(ui: &mut Ui, chord: &mut Chord, kit: &Kit) {
    ui.horizontal(|ui| {
        chord.kind = pick(ui, "Chord type", &named(chord.kind).1, ChordType::ALL.map(named))
            .unwrap_or(chord.kind);
        chord.voicing = pick(ui, "Voicing", &named(chord.voicing).1, Voicing::ALL.map(named))
            .unwrap_or(chord.voicing);
        ui.checkbox(&mut chord.enabled, "On");
    });
    whole(ui, "Inversion", &mut chord.inversion, 0..=3, "");
    whole(ui, "Top voice", &mut chord.pitch_spread, -12..=12, " st");
    share(ui, "Velocity spread", &mut chord.velocity_spread);
    chord.links.retain(|slot| {
        removable(ui, &kit.slot(*slot).name, |ui| _ = ui.label(&kit.slot(*slot).name))
    });
    if chord.links.len() < Chord::MOST_LINKS {
        let slots = (0..SLOTS as u8)
            .filter(|slot| !kit.is_chord(*slot))
            .map(|slot| (slot, kit.slot(slot).name.clone()));
        chord.links.extend(pick(ui, "Link a slot", "Link a slot", slots));
    }
}
