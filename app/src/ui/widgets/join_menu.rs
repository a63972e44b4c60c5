//! Choosing a join's style and length, in the set list and on the timeline.

use beatloom_formats::model::{Beat, DeckId};
use egui::Ui;

use crate::editor::ops::{self, Transition};
use crate::editor::set::Join;
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;

const LENGTHS_IN_BARS: [i64; 8] = [0, 1, 2, 4, 8, 12, 16, 32];

fn bars_text(bars: f64) -> String {
    if bars == 1.0 {
        "1 bar".to_owned()
    } else {
        format!("{} bars", (bars * 100.0).round() / 100.0)
    }
}

/// `8 bars`, of a join or of a gap.
pub fn join_length_text(scene: Scene<'_>, join: &Join) -> String {
    bars_text((join.length / scene.project().settings().meter.bar()).as_f64().abs())
}

/// For the join that leads into `deck`'s clip.
pub fn join_styles(ui: &mut Ui, scene: Scene<'_>, deck: DeckId, join: &Join, out: &mut Outbox) {
    if join.length < Beat::ZERO && ui.button("Close the gap").clicked() {
        out.send(SessionIntent::Rearrange(ops::close_gap(deck)));
    }
    if join.own_style.is_none()
        && let Some(edits) = join.edits_text()
    {
        ui.set_max_width(220.0);
        ui.small(edits);
        ui.separator();
    }
    let auto = ui.selectable_label(join.auto_length.is_some(), "Auto");
    if auto.on_hover_text("Chosen for the two songs, with one bass at a time").clicked() {
        out.send(SessionIntent::Rearrange(ops::set_join_auto(deck)));
    }
    let is_plain =
        join.length > Beat::ZERO && join.auto_length.is_none() && join.own_style.is_none();
    for style in Transition::ALL {
        if ui.selectable_label(is_plain && join.style == Some(style), style.name()).clicked() {
            out.send(SessionIntent::Rearrange(ops::set_join_style(deck, style)));
        }
    }
    let own_styles = &scene.preferences.join_styles;
    if !own_styles.is_empty() {
        ui.separator();
        ui.menu_button("Forget a style of mine", |ui| {
            for name in own_styles
                .iter()
                .map(|style| style.name.clone())
                .filter(|name| ui.button(name).clicked())
            {
                out.send(Intent::prefer(move |own| {
                    own.join_styles.retain(|style| style.name != name)
                }));
            }
        });
    }
    for style in own_styles {
        if ui.selectable_label(join.own_style.as_ref() == Some(&style.name), &style.name).clicked()
        {
            out.send(SessionIntent::Rearrange(ops::set_join_own_style(deck, style.clone())));
        }
    }
}

pub fn join_lengths(ui: &mut Ui, scene: Scene<'_>, deck: DeckId, join: &Join, out: &mut Outbox) {
    for bars in LENGTHS_IN_BARS {
        let length = scene.project().settings().meter.bar_start(bars);
        let text = if bars == 0 { "No overlap".to_owned() } else { bars_text(bars as f64) };
        if ui.selectable_label(join.length == length, text).clicked() {
            out.send(SessionIntent::Rearrange(ops::set_join_length(deck, length)));
        }
    }
}
