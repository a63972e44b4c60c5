//! The timeline's context menus.

use beatloom_formats::model::{Beat, DeckId, Family, Id, Kind, MixBeat, Span};
use egui::Ui;

use crate::editor::ops;
use crate::ui::commands::{Command, EditCommand, PatternCommand};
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

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, spot: &Spot, out: &mut Outbox) {
    ui.set_min_width(170.0);
    let item = |ui: &mut Ui, out: &mut Outbox, command| {
        menu_item(ui, Command::Edit(command), scene.preferences, Some(scene.session), out)
    };
    let load =
        spot.item.and_then(|id| scene.project().mix_row(id)).filter(|_| spot.lane == Lane::Joins);
    if let Some((deck, (_, join))) =
        load.and_then(|load| Some((load.deck, scene.session.editor.set().join_into(load.deck)?)))
    {
        if ui.button("Hear the join").clicked() {
            out.send(SessionIntent::HearJoin(deck));
        }
        ui.menu_button("Length", |ui| join_lengths(ui, scene, deck, join, out));
        ui.separator();
        return join_styles(ui, deck, join, out);
    }
    if spot.is_on_a_point {
        return [EditCommand::Cut, EditCommand::Copy, EditCommand::Duplicate, EditCommand::Delete]
            .into_iter()
            .for_each(|command| item(ui, out, command));
    }
    if let (Some(deck), Lane::Automation(_, kind)) = (spot.deck, &spot.lane)
        && kind.info().curve.is_some()
        && ui.button("Shape over the range…").clicked()
    {
        out.send(Intent::show(LaneShape::new(
            scene.session,
            ops::Control { deck, kind: *kind },
            MixBeat(spot.beat),
        )));
    }
    if let Some(deck) = spot.deck {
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
                for kind in
                    ops::Transition::ALL.into_iter().filter(|kind| ui.button(kind.name()).clicked())
                {
                    out.send(ops::add_transition(
                        deck,
                        spot.beat,
                        kind,
                        scene.preferences.ramp_tempo,
                    ));
                }
            });
        });
        if ui.button("Split here").clicked() {
            out.send(ops::split_clip(deck, spot.beat));
        }
        ui.separator();
    }
    if spot.lane == Lane::Tempo
        && spot.item.is_none()
        && ui.button("Change the tempo here").clicked()
    {
        out.send(ops::set_tempo(spot.beat, scene.arrangement().tempo.bpm_at(spot.beat.as_f64())));
    }
    if spot.lane == Lane::Patterns && spot.item.is_some() {
        menu_item(
            ui,
            Command::Pattern(PatternCommand::Stamp),
            scene.preferences,
            Some(scene.session),
            out,
        );
    }
    if spot.item.is_some() {
        [EditCommand::Cut, EditCommand::Copy, EditCommand::Duplicate, EditCommand::Delete]
            .into_iter()
            .for_each(|command| item(ui, out, command));
    } else if ui.button("Paste here").clicked() {
        out.seek(MixBeat(spot.beat));
        out.send(Command::Edit(EditCommand::Paste));
    }
    if matches!(spot.lane, Lane::Rail(..)) {
        ui.separator();
        let commands = if spot.item.is_some() {
            &[
                EditCommand::Mirror,
                EditCommand::Reverse,
                EditCommand::Quantise,
                EditCommand::ApplyNoteType,
            ][..]
        } else {
            &[EditCommand::AddRail]
        };
        commands.iter().for_each(|command| item(ui, out, *command));
    }
}
