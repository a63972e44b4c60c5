//! What the checks found.

use beatloom_formats::check::Problem;
use beatloom_formats::model::{DeckId, Item, MixBeat, NoteBeat};
use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::Tab;
use crate::editor::{Op, ops};
use crate::ui::commands::{Command, FileCommand, ViewCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{from_right, hint};

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let problems = &scene.session.findings.report.problems;
    if problems.is_empty() {
        return hint(ui, "No problems. The project is checked after every edit.");
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    ScrollArea::vertical().auto_shrink(false).show_rows(
        ui,
        ui.spacing().interact_size.y,
        problems.len(),
        |ui, shown| {
            for problem in &problems[shown] {
                ui.horizontal(|ui| from_right(ui, |ui| line(ui, scene, problem, out)));
            }
        },
    );
}

fn offer_set_mend(ui: &mut Ui, scene: Scene<'_>, problem: &Problem, out: &mut Outbox) {
    let (label, mend): (_, fn(DeckId) -> Op) = match problem.rule {
        Problem::GAP => ("Close the gap", ops::close_gap),
        Problem::OFF_TEMPO => ("Use its own tempo", ops::take_own_tempo),
        Problem::BEAT_CLASH => ("Line them up", ops::line_up_beats),
        _ => return,
    };
    if let Some(load) = problem.item.and_then(|id| scene.project().mix_row(id))
        && ui.button(label).clicked()
    {
        out.send(SessionIntent::Rearrange(mend(load.deck)));
    }
}

fn line(ui: &mut Ui, scene: Scene<'_>, problem: &Problem, out: &mut Outbox) {
    ui.add_space(12.0);
    match &problem.fix {
        Some(fix) if ui.button(fix.label).clicked() => {
            out.send(ops::apply_edit(format!("Fix: {}", fix.label), fix.edit.clone()))
        }
        None if problem.rule == Problem::MISSING_AUDIO && ui.button("Locate…").clicked() => {
            out.send(Command::File(FileCommand::LocateAudio))
        }
        None => offer_set_mend(ui, scene, problem, out),
        _ => {}
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        let (word, colour) = if problem.is_error() {
            ("Error", scene.palette.error)
        } else {
            ("Warning", scene.palette.warning)
        };
        ui.add_sized([52.0, 18.0], egui::Label::new(RichText::new(word).small().color(colour)));
        let item = problem.item.and_then(|id| scene.project().get(id));
        let position = |beat| match item.and_then(Item::as_note) {
            Some(_) => NoteBeat(beat).into(),
            None => MixBeat(beat).into(),
        };
        let place =
            problem.beat.map(|beat| scene.position_name(position(beat))).unwrap_or_default();
        ui.label(RichText::new(format!("{place:>9}")).monospace().weak());
        let clicked = ui
            .add(Button::new(&problem.message).truncate().frame_when_inactive(false))
            .on_hover_text(problem.to_string())
            .clicked();
        if let Some(id) = problem.item.filter(|_| clicked) {
            out.send(SessionIntent::Jump(id));
            // A row that cannot be drawn is mended in the table.
            if matches!(scene.project().get(id), Some(Item::Unreadable(_))) {
                out.send(Command::View(ViewCommand::Tab(Tab::Rows)));
            }
        }
    });
}
