//! What the checks found.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Weak};

use beatloom_formats::check::Problem;
use beatloom_formats::model::{DeckId, Id, Item, MixBeat, NoteBeat};
use egui::{Align, Button, Layout, RichText, ScrollArea, Ui};

use super::Tab;
use crate::editor::{Op, ops};
use crate::session::Report;
use crate::ui::commands::{Command, FileCommand, ViewCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{Icon, from_right, hint, icon_button};

/// Fewer like problems than this are listed one by one.
const SMALLEST_GROUP: usize = 3;

enum Line {
    /// The places in the report of problems that break one rule.
    Group(Vec<usize>),
    Problem {
        place: usize,
        is_in_group: bool,
    },
}

#[derive(Default)]
pub(super) struct ProblemsPanel {
    open_rules: BTreeSet<&'static str>,
    lines: Vec<Line>,
    /// What the lines were made from.
    listed: Weak<Report>,
}

impl ProblemsPanel {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let report = &scene.session.findings.report;
        let problems = &report.problems;
        if problems.is_empty() {
            return hint(ui, "No problems. The project is checked after every edit.");
        }
        if !self.listed.ptr_eq(&Arc::downgrade(report)) {
            self.listed = Arc::downgrade(report);
            self.lines = lines(problems, &self.open_rules);
        }
        ui.spacing_mut().item_spacing.y = 2.0;
        let height = ui.spacing().interact_size.y;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            height,
            self.lines.len(),
            |ui, shown| {
                for listed in &self.lines[shown] {
                    ui.horizontal(|ui| {
                        from_right(ui, |ui| match listed {
                            Line::Problem { place, is_in_group } => {
                                line(ui, scene, &problems[*place], *is_in_group, out)
                            }
                            Line::Group(places) => {
                                let rule = problems[places[0]].rule;
                                if group_line(
                                    ui,
                                    scene,
                                    places,
                                    self.open_rules.contains(rule),
                                    out,
                                ) {
                                    self.open_rules = &self.open_rules ^ &BTreeSet::from([rule]);
                                    self.listed = Weak::new();
                                }
                            }
                        })
                    });
                }
            },
        );
    }
}

/// Each group stands where its first problem would.
fn lines(problems: &[Problem], open_rules: &BTreeSet<&str>) -> Vec<Line> {
    let mut groups = BTreeMap::<_, Vec<usize>>::new();
    for (place, problem) in problems.iter().enumerate() {
        groups.entry((problem.is_error(), problem.rule)).or_default().push(place);
    }
    let mut lines = Vec::new();
    for (place, problem) in problems.iter().enumerate() {
        let group = &groups[&(problem.is_error(), problem.rule)];
        if group.len() < SMALLEST_GROUP {
            lines.push(Line::Problem { place, is_in_group: false });
        } else if group[0] == place {
            lines.push(Line::Group(group.clone()));
            if open_rules.contains(problem.rule) {
                lines.extend(group.iter().map(|&place| Line::Problem { place, is_in_group: true }));
            }
        }
    }
    lines
}

fn severity(ui: &mut Ui, scene: Scene<'_>, problem: &Problem) {
    let text = if problem.is_error() {
        RichText::new("Error").color(scene.palette.error)
    } else {
        RichText::new("Warning").color(scene.palette.warning)
    };
    ui.add_sized([52.0, 18.0], egui::Label::new(text.small()));
}

/// Returns whether it was clicked, to open or close it.
fn group_line(
    ui: &mut Ui,
    scene: Scene<'_>,
    places: &[usize],
    is_open: bool,
    out: &mut Outbox,
) -> bool {
    let problems = &scene.session.findings.report.problems;
    let first = &problems[places[0]];
    let fixes = || places.iter().filter_map(|place| problems[*place].fix.as_ref());
    ui.add_space(12.0);
    if let Some(fix) = fixes().next() {
        if ui.button("Fix all").on_hover_text(fix.label).clicked() {
            let edits: Vec<_> = fixes().map(|fix| fix.edit.clone()).collect();
            out.send(ops::apply_edits(
                format!("Fix {}: {}", ops::counted(edits.len(), "problem"), fix.label),
                edits,
            ));
        }
    } else if first.rule == Problem::MISSING_AUDIO && ui.button("Locate…").clicked() {
        out.send(Command::File(FileCommand::LocateAudio));
    }
    let text = format!("{} like this: {}", places.len(), placed_message(first));
    let content = |ui: &mut Ui| {
        severity(ui, scene, first);
        let name = if is_open { "Close the group" } else { "Open the group" };
        let arrow = icon_button(ui, if is_open { Icon::Open } else { Icon::Closed }, name, false);
        (arrow | ui.add(Button::new(text).truncate().frame_when_inactive(false))).clicked()
    };
    ui.with_layout(Layout::left_to_right(Align::Center), content).inner
}

/// A problem that has no beat is found by its file and row, unless it names its song and audio.
fn placed_message(problem: &Problem) -> String {
    match (problem.beat, problem.row) {
        (Some(_), _) => problem.message.clone(),
        _ if problem.rule == Problem::MISSING_AUDIO => problem.message.clone(),
        _ if problem.item == Some(Id::SETTINGS) => problem.message.clone(),
        (None, Some(row)) => format!("{}, row {row}: {}", problem.file, problem.message),
        (None, None) => format!("{}: {}", problem.file, problem.message),
    }
}

fn offer_set_mend(ui: &mut Ui, scene: Scene<'_>, problem: &Problem, out: &mut Outbox) {
    let (label, mend): (_, fn(DeckId) -> Op) = match problem.rule {
        Problem::GAP => ("Close the gap", ops::close_gap),
        Problem::DIP => ("Mend the dip", ops::mend_dip),
        Problem::OFF_TEMPO => ("Use its own tempo", ops::take_own_tempo),
        Problem::BEAT_CLASH => ("Line them up", ops::line_up_beats),
        Problem::TRICKS_IN_GRID => {
            ("Move them into the charts", |_| ops::separate_timing_from_sound())
        }
        _ => return,
    };
    if let Some(load) = problem.item.and_then(|id| scene.project().mix_row(id))
        && ui.button(label).clicked()
    {
        out.send(SessionIntent::Rearrange(mend(load.deck)));
    }
}

fn line(ui: &mut Ui, scene: Scene<'_>, problem: &Problem, is_in_group: bool, out: &mut Outbox) {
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
        if is_in_group {
            ui.add_space(80.0)
        } else {
            severity(ui, scene, problem)
        }
        let item = problem.item.and_then(|id| scene.project().get(id));
        let position = |beat| match item {
            Some(Item::Note(_) | Item::Unjudged(_) | Item::Timing(_)) => NoteBeat(beat).into(),
            _ => MixBeat(beat).into(),
        };
        let place =
            problem.beat.map(|beat| scene.position_name(position(beat))).unwrap_or_default();
        ui.label(RichText::new(format!("{place:>9}")).monospace().weak());
        let clicked = ui
            .add(Button::new(placed_message(problem)).truncate().frame_when_inactive(false))
            .on_hover_text(problem.to_string())
            .clicked();
        if clicked && let Some(id) = problem.item {
            out.send(SessionIntent::Jump(id));
            // A row that cannot be drawn is mended in the table.
            if matches!(scene.project().get(id), Some(Item::Unreadable(_))) {
                out.send(Command::View(ViewCommand::Tab(Tab::Rows)));
            }
        }
    });
}
