//! The timeline's context menus.

use beatloom_formats::model::{Beat, DeckId, Family, Id, Kind, MixBeat, Span};
use egui::Ui;

use crate::editor::ops;
use crate::ui::commands::{Command, EditCommand as E, PatternCommand, Tab, ViewCommand};
use crate::ui::dialogs::LaneShape;
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::tools::Lane;
use crate::ui::widgets::{join_lengths, join_styles, menu_item};

/// Where the right button was clicked.
pub(super) struct Spot {
    pub item: Option<Id>,
    pub is_on_a_point: bool,
    pub lane: Lane,
    pub deck: Option<DeckId>,
    pub beat: Beat,
}

const CLIPBOARD: [E; 4] = [E::Cut, E::Copy, E::Duplicate, E::Delete];
const ON_NOTES: [E; 4] = [E::Mirror, E::Reverse, E::Quantise, E::ApplyNoteType];

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, spot: &Spot, out: &mut Outbox) {
    ui.set_min_width(170.0);
    let load = if spot.lane == Lane::Joins {
        spot.item.and_then(|id| scene.project().mix_row(id))
    } else {
        None
    };
    if let Some(load) = load
        && let Some((_, join)) = scene.session.editor.set().join_into(load.deck)
    {
        if ui.button("Hear the join").clicked() {
            out.send(SessionIntent::HearJoin(load.deck));
        }
        if ui.button("Edit the join").clicked() {
            out.select(spot.item);
            out.send(Command::View(ViewCommand::Tab(Tab::Join)));
        }
        if ui.button("Try another place").clicked() {
            out.send(Intent::WhenAnalysed(Box::new(
                SessionIntent::TryAnotherJoin(load.deck).into(),
            )));
        }
        ui.menu_button("Length", |ui| join_lengths(ui, scene, load.deck, join, out));
        ui.separator();
        return join_styles(ui, scene, load.deck, join, out);
    }
    if spot.is_on_a_point {
        return items(ui, scene, &CLIPBOARD, out);
    }
    if let Some(deck) = spot.deck {
        on_clip(ui, scene, spot, deck, out);
        ui.separator();
    }
    if spot.lane == Lane::Tempo
        && spot.item.is_none()
        && ui.button("Change the tempo here").clicked()
    {
        out.send(ops::set_tempo(spot.beat, scene.arrangement().tempo.bpm_at(spot.beat.as_f64())));
    }
    if spot.lane == Lane::Patterns && spot.item.is_some() {
        let stamp = Command::Pattern(PatternCommand::Stamp);
        menu_item(ui, stamp, scene.preferences, Some(scene.session), out);
    }
    if spot.item.is_some() {
        items(ui, scene, &CLIPBOARD, out);
    } else if ui.button("Paste here").clicked() {
        out.seek(MixBeat(spot.beat));
        out.send(Command::Edit(E::Paste));
    }
    if matches!(spot.lane, Lane::Rail(..)) {
        ui.separator();
        items(ui, scene, if spot.item.is_some() { &ON_NOTES } else { &[E::AddRail] }, out);
    }
}

fn items(ui: &mut Ui, scene: Scene<'_>, commands: &[E], out: &mut Outbox) {
    for command in commands {
        menu_item(ui, Command::Edit(*command), scene.preferences, Some(scene.session), out);
    }
}

fn on_clip(ui: &mut Ui, scene: Scene<'_>, spot: &Spot, deck: DeckId, out: &mut Outbox) {
    if let Lane::Automation(_, kind) = spot.lane
        && kind.info().curve.is_some()
        && ui.button("Shape over the range…").clicked()
    {
        let control = ops::Control { deck, kind };
        out.send(Intent::show(LaneShape::new(scene.session, control, MixBeat(spot.beat))));
    }
    for family in Family::ON_A_CLIP {
        ui.menu_button(family.name(), |ui| {
            for kind in Kind::ALL.into_iter().filter(|kind| kind.info().family == family) {
                if ui.button(kind.name()).on_hover_text(kind.info().summary).clicked() {
                    out.send(ops::add_row(deck, kind, Span::point(spot.beat)));
                }
            }
        });
    }
    ui.add_enabled_ui(ops::overlap_of(scene.arrangement(), deck, spot.beat).is_some(), |ui| {
        ui.menu_button("Transition", |ui| {
            for kind in ops::Transition::ALL {
                if ui.button(kind.name()).clicked() {
                    out.send(ops::add_transition(
                        deck,
                        spot.beat,
                        kind,
                        scene.preferences.ramp_tempo,
                    ));
                }
            }
        });
    });
    if ui.button("Split here").clicked() {
        out.send(ops::split_clip(deck, spot.beat));
    }
}
