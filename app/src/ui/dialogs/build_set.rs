//! Choosing the songs and the transition for an automatic set.

use std::collections::BTreeSet;

use beatloom_formats::model::Id;
use egui::{ComboBox, ScrollArea, Ui};

use super::confirm;
use crate::editor::ops::{self, Transition};
use crate::session::Session;
use crate::ui::commands::{Command, ViewCommand};
use crate::ui::intent::Dialog;
use crate::ui::intent::Outbox;
use crate::ui::intent::Surroundings;
use crate::ui::widgets::{from_right, hint, row};

pub struct BuildSet {
    left_out: BTreeSet<Id>,
    transition: Transition,
    overlap_bars: i64,
}

impl BuildSet {
    /// Songs that are on the timeline already start out unticked.
    pub fn new(session: &Session) -> Self {
        let left_out = session
            .editor
            .arrangement()
            .clips
            .iter()
            .filter_map(|clip| Some(clip.song.as_ref()?.0))
            .collect();
        Self { left_out, transition: Transition::Crossfade, overlap_bars: 8 }
    }
}

impl Dialog for BuildSet {
    fn title(&self) -> &str {
        "Build a set"
    }

    fn width(&self) -> f32 {
        480.0
    }

    fn show(&mut self, ui: &mut Ui, around: &Surroundings<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let mut chosen = Vec::new();
        ScrollArea::vertical().max_height(240.0).min_scrolled_height(240.0).show(ui, |ui| {
            for (id, song) in scene.project().songs() {
                let facts = scene
                    .project()
                    .settings()
                    .facts(&song.name)
                    .filter(|facts| !facts.tempos.is_empty());
                let mut wanted = facts.is_some() && !self.left_out.contains(&id);
                ui.horizontal(|ui| {
                    if ui
                        .add_enabled(
                            facts.is_some(),
                            egui::Checkbox::new(
                                &mut wanted,
                                song.name.title.chars().take(44).collect::<String>(),
                            ),
                        )
                        .changed()
                        && !self.left_out.remove(&id)
                    {
                        self.left_out.insert(id);
                    }
                    let key = facts
                        .and_then(|facts| facts.key)
                        .map(|key| key.camelot())
                        .unwrap_or_default();
                    from_right(ui, |ui| {
                        ui.weak(facts.map_or("no beat".to_owned(), |_| {
                            format!("{:.1} BPM   {key:>3}   ", song.bpm().0)
                        }))
                    });
                });
                chosen.extend(wanted.then_some(id));
            }
        });
        ui.separator();
        row(ui, "Transition", |ui| {
            let list = ComboBox::from_id_salt("transition")
                .width(180.0)
                .selected_text(self.transition.name());
            list.show_ui(ui, |ui| {
                Transition::ALL.into_iter().for_each(|kind| {
                    _ = ui.selectable_value(&mut self.transition, kind, kind.name())
                })
            })
            .response
            .accessible_name("Transition");
        });
        row(ui, "Overlap", |ui| {
            [4, 8, 16].into_iter().for_each(|bars| {
                _ = ui.radio_value(&mut self.overlap_bars, bars, format!("{bars} bars"))
            })
        });
        hint(
            ui,
            "The songs are ordered by key and tempo, matched in loudness, and placed after what is on the timeline. Every row can be edited afterwards.",
        );
        if confirm(ui, "Build", !chosen.is_empty()) {
            out.send(ops::build_set(chosen, self.transition, self.overlap_bars));
            out.send(Command::View(ViewCommand::ZoomToFit));
        }
    }
}
