//! Choosing the songs and the transition for an automatic set.

use std::collections::BTreeSet;

use beatloom_formats::model::Id;
use egui::{ScrollArea, Ui};

use super::confirm;
use super::joining::JoinChoices;
use crate::editor::ops::{self, Spot};
use crate::session::Session;
use crate::ui::commands::{Command, MixCommand, ViewCommand};
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::Outbox;
use crate::ui::widgets::{from_right, hint};

pub struct BuildSet {
    left_out: BTreeSet<Id>,
    choices: JoinChoices,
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
        Self { left_out, choices: JoinChoices::default() }
    }
}

impl Dialog for BuildSet {
    fn title(&self) -> &str {
        "Build a set"
    }

    fn width(&self) -> f32 {
        480.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let mut chosen = Vec::new();
        ScrollArea::vertical().max_height(240.0).min_scrolled_height(240.0).show(ui, |ui| {
            for (id, song) in scene.project().songs() {
                if scene
                    .project()
                    .settings()
                    .analysis(&song.name)
                    .is_some_and(|facts| facts.own_time.is_some())
                {
                    continue;
                }
                let facts = scene.project().settings().analysis(&song.name).filter(|facts| {
                    facts.is_measured() && (facts.confidence > 0.0 || !facts.tempos.is_empty())
                });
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
        self.choices.show(ui);
        hint(
            ui,
            "The songs are matched in loudness and joined on phrases, after those that the set has. Change any of it in the set list.",
        );
        if confirm(ui, "Build", !chosen.is_empty() && self.choices.recipe().is_some()) {
            out.send(ops::add_to_set(chosen, Spot::End, self.choices.order, self.choices.recipe()));
            out.send(Command::Mix(MixCommand::ShowSet));
            out.send(Command::View(ViewCommand::ZoomToFit));
        }
    }
}
