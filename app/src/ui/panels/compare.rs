//! The differences between the present step and another, as a list.

use beatloom_formats::model::{Action, Change, Item};
use egui::{Button, RichText, ScrollArea, Ui};

use crate::editor::Place;
use crate::editor::ops::cadence_label;
use crate::editor::ops::counted;
use crate::session::Verdict;
use crate::ui::commands::{Command, PlayCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::hint;

pub(super) fn tools(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let Some(comparison) = &scene.session.comparison else { return };
    let tree = scene.session.editor.tree();
    ui.weak("Hear");
    for (side, node, is_other) in [("A", tree.head, false), ("B", comparison.node, true)] {
        let title: String = tree
            .nodes
            .get(&node)
            .map(|node| node.name.as_ref().unwrap_or(&node.label).chars().take(28).collect())
            .unwrap_or_default();
        let heard = comparison.hearing_other == is_other;
        if ui
            .add(Button::new(format!("{side}: {title}")).selected(heard))
            .on_hover_text("B flips between the two while it plays")
            .clicked()
            && !heard
        {
            out.send(Command::Play(PlayCommand::FlipComparison));
        }
    }
    if ui.button("Stop comparing").clicked() {
        out.send(Command::Play(PlayCommand::StopComparing));
    }
}

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let Some(changes) =
        scene.session.comparison.as_ref().map(|comparison| &comparison.edit.changes)
    else {
        return;
    };
    if changes.is_empty() {
        return hint(
            ui,
            "The two are the same. Go to another step in the history to see how it differs from B.",
        );
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(
        ui,
        ui.spacing().interact_size.y,
        changes.len(),
        |ui, shown| {
            for change in &changes[shown] {
                let verdict = Verdict::of(change);
                let word = match verdict {
                    Verdict::Added => "Added",
                    Verdict::Removed => "Removed",
                    Verdict::Changed => "Changed",
                };
                ui.horizontal(|ui| {
                    ui.add_sized(
                        [56.0, 18.0],
                        egui::Label::new(
                            RichText::new(word).small().color(scene.palette.verdict(verdict)),
                        ),
                    );
                    if ui
                        .add(
                            Button::new(describe(scene, change))
                                .truncate()
                                .frame_when_inactive(false),
                        )
                        .clicked()
                    {
                        out.0.extend(
                            change
                                .before
                                .as_ref()
                                .and_then(Place::of)
                                .map(|place| SessionIntent::Reveal(place).into()),
                        );
                        out.send(SessionIntent::Jump(change.id));
                    }
                });
            }
        },
    );
}

fn describe(scene: Scene<'_>, change: &Change) -> String {
    match [&change.before, &change.after].map(|item| item.as_ref().map(|item| words(scene, item))) {
        [Some(before), Some(after)] if before != after => format!("{after}, was {before}"),
        [before, after] => after.or(before).unwrap_or_default(),
    }
}

fn words(scene: Scene<'_>, item: &Item) -> String {
    let what = match item {
        Item::Mix(row) => match &row.action {
            Action::Load { song, .. } => format!("Clip of {song}"),
            Action::Unload => "Clip end".to_owned(),
            Action::Tempo(bpm) => format!("Tempo {} BPM", bpm.0),
            _ => row.kind().name().to_owned(),
        },
        Item::Timing(event) => cadence_label(event.cadence),
        Item::SongInfo(_) => "The song's details".to_owned(),
        Item::Note(note) | Item::Unjudged(note) => {
            let charts = scene.project().charts();
            let chart = match charts.iter().find(|chart| chart.id == note.chart) {
                Some(_) if charts.len() == 1 => String::new(),
                Some(chart) => format!(" of \"{}\"", chart.name),
                None => " of another chart".to_owned(),
            };
            format!("{} on rail {}{chart}", note.kind, note.rail)
        }
        Item::Song(song) => format!("Song {}, {} BPM", song.name, song.bpm().0),
        Item::Value(value) => format!("Key {} = {}", value.key, value.text()),
        Item::Marker(marker) => format!("Marker {}", marker.label),
        Item::Pattern(pattern) => {
            format!("\"{}\" with {}", pattern.name, counted(pattern.notes.len(), "note"))
        }
        Item::Placement(_) => "Placed pattern".to_owned(),
        Item::Spare(spare) => format!("Kept for beat {} of {}", spare.beat, spare.song),
        Item::Settings(_) => "Project settings".to_owned(),
        _ => "Other data".to_owned(),
    };
    match Place::of(item) {
        Some(Place { start, last, .. }) if start == last => {
            format!("{what} at {}", scene.position_name(start))
        }
        Some(Place { start, last, .. }) => {
            format!("{what} at {} to {}", scene.position_name(start), scene.position_name(last))
        }
        None => what,
    }
}
