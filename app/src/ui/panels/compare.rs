//! How two steps differ, as a list from which a difference can be taken across.

use std::ops::Range;
use std::sync::{Arc, Weak};

use egui::{
    Align, Button, Label, Layout, RichText, ScrollArea, Sense, Stroke, Ui, WidgetInfo, vec2,
};

use crate::editor::NodeId;
use crate::editor::compare::{CURVE_SAMPLES, Curves, Difference, Differences, Verdict};
use crate::editor::ops::{self, Direction, counted};
use crate::session::{Compared, Diff};
use crate::ui::commands::{Command, PlayCommand};
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{from_right, heading, hint};

const LONGEST_TITLE: usize = 28;
const CURVES_WIDTH: f32 = 96.0;

fn title_of(scene: Scene<'_>, node: NodeId) -> &str {
    scene.session.editor.tree().nodes.get(&node).map_or("", |node| node.title())
}

pub(super) fn tools(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let Some(comparison) = &scene.session.comparison else {
        heading(ui, "What it changed");
        if let Some(Diff { compared: Compared::Steps(steps), .. }) = scene.session.listed_diff() {
            let is_single = scene.session.editor.tree().step(steps.to) == Some(*steps);
            let lead = if is_single { "Step" } else { "Up to step" };
            ui.add(
                Label::new(format!("{lead} {}: {}", steps.to, title_of(scene, steps.to)))
                    .truncate(),
            );
        }
        return;
    };
    ui.weak("Hear");
    let head = scene.session.editor.tree().head;
    for (side, node, is_other) in [("A", head, false), ("B", comparison.node, true)] {
        let whole = title_of(scene, node);
        let mut title: String = whole.chars().take(LONGEST_TITLE).collect();
        title.extend((title.len() < whole.len()).then_some('…'));
        let is_heard = comparison.hearing_other == is_other;
        let button = ui.add(Button::new(format!("{side}: {title}")).selected(is_heard));
        if button
            .on_hover_text(format!("{whole}\nB flips between the two while it plays"))
            .clicked()
            && !is_heard
        {
            out.send(Command::Play(PlayCommand::FlipComparison));
        }
    }
    if ui.button("Stop comparing").clicked() {
        out.send(Command::Play(PlayCommand::StopComparing));
    }
}

/// By places in the list of differences.
enum Line {
    Heading(Range<usize>),
    Difference(usize),
}

#[derive(Default)]
pub struct CompareList {
    lines: Vec<Line>,
    /// What the lines were made from.
    listed: Weak<Differences>,
}

impl CompareList {
    pub(super) fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let Some(diff) = scene.session.listed_diff() else {
            let is_coming = scene.session.is_comparing_in_background();
            return hint(
                ui,
                if is_coming { "Comparing…" } else { "Point at a step to see what it changed." },
            );
        };
        if diff.differences.list.is_empty() {
            return hint(
                ui,
                match diff.compared {
                    Compared::WithPresent(_) => {
                        "The two are the same. Go to another step in the history to see how it differs from B."
                    }
                    Compared::Steps(_) => "The project was the same before and after.",
                },
            );
        }
        if !self.listed.ptr_eq(&Arc::downgrade(&diff.differences)) {
            self.listed = Arc::downgrade(&diff.differences);
            self.lines = lines(&diff.differences);
        }
        ui.spacing_mut().item_spacing.y = 2.0;
        let height = ui.spacing().interact_size.y;
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            height,
            self.lines.len(),
            |ui, shown| {
                for line in &self.lines[shown] {
                    ui.horizontal(|ui| {
                        from_right(ui, |ui| {
                            ui.add_space(12.0);
                            match line {
                                Line::Heading(places) => {
                                    group_line(ui, scene, diff, places.clone(), out)
                                }
                                Line::Difference(place) => {
                                    difference_line(ui, scene, diff, *place, out)
                                }
                            }
                        })
                    });
                }
            },
        );
    }
}

fn lines(differences: &Differences) -> Vec<Line> {
    let mut lines = Vec::new();
    let mut start = 0;
    for group in differences.list.chunk_by(|a, b| a.group == b.group) {
        let places = start..start + group.len();
        start = places.end;
        lines.push(Line::Heading(places.clone()));
        lines.extend(places.map(Line::Difference));
    }
    lines
}

fn take_button(ui: &mut Ui, diff: &Diff, places: Range<usize>, what: &str, out: &mut Outbox) {
    let (verb, help) = match (diff.compared, diff.direction) {
        (Compared::WithPresent(_), _) => {
            ("Take", "Make it as it is in B, and keep everything else")
        }
        (_, Direction::Older) => ("Undo", "Make it as it was before, and keep everything else"),
        (_, Direction::Newer) => ("Take", "Make this change here too"),
    };
    let text = if places.len() > 1 { format!("{verb} all") } else { verb.to_owned() };
    let button = ui.add(Button::new(&text).min_size(vec2(64.0, 0.0)));
    if button.accessible_name(format!("{text}: {what}")).on_hover_text(help).clicked() {
        out.send(ops::take_differences(diff.differences.clone(), places, diff.direction));
    }
}

fn group_line(ui: &mut Ui, scene: Scene<'_>, diff: &Diff, places: Range<usize>, out: &mut Outbox) {
    let differences = &diff.differences;
    let heading = differences.heading(differences.list[places.start].group);
    let count = places.len();
    if count > 1 {
        take_button(ui, diff, places, &heading, out);
        ui.weak(counted(count, "difference"));
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add(Label::new(RichText::new(heading).color(scene.palette.strong)).truncate());
    });
}

fn difference_line(ui: &mut Ui, scene: Scene<'_>, diff: &Diff, place: usize, out: &mut Outbox) {
    let differences = &diff.differences;
    let difference = &differences.list[place];
    let title = differences.title(difference);
    take_button(ui, diff, place..place + 1, &title, out);
    if let Some(curves) = differences.curves(difference) {
        both_curves(ui, scene, &curves, &title);
    }
    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
        ui.add_sized([64.0, 18.0], Label::new(verdict_word(scene, difference)));
        let clicked = ui.add(Button::new(&title).truncate().frame_when_inactive(false)).clicked();
        ui.add(Label::new(RichText::new(differences.values(difference)).weak()).truncate());
        if clicked {
            out.0.extend(
                differences.place(difference).map(|place| SessionIntent::Reveal(place).into()),
            );
            out.0.extend(
                difference.patch.new.first().map(|entry| SessionIntent::Jump(entry.id).into()),
            );
        }
    });
}

fn verdict_word(scene: Scene<'_>, difference: &Difference) -> RichText {
    let verdict = difference.verdict();
    let word = match verdict {
        Verdict::Added => "Added",
        Verdict::Removed => "Removed",
        Verdict::Changed => "Changed",
    };
    RichText::new(word).small().color(scene.palette.verdict(verdict))
}

fn both_curves(ui: &mut Ui, scene: Scene<'_>, curves: &Curves, title: &str) {
    let (area, response) =
        ui.allocate_exact_size(vec2(CURVES_WIDTH, ui.spacing().interact_size.y), Sense::hover());
    response
        .widget_info(|| WidgetInfo::labeled(egui::Role::Image, true, format!("Curves of {title}")));
    ui.painter().rect_filled(area, 3.0, scene.palette.canvas);
    for (values, verdict) in [(&curves.old, Verdict::Removed), (&curves.new, Verdict::Added)] {
        let point = |(index, value): (usize, &f64)| {
            let across = index as f32 / (CURVE_SAMPLES - 1) as f32;
            let level = curves.parameter.normalise(*value).clamp(0.0, 1.0) as f32;
            area.shrink(2.5).lerp_inside(vec2(across, 1.0 - level))
        };
        ui.painter().line(
            values.iter().enumerate().map(point).collect(),
            Stroke::new(1.25, scene.palette.verdict(verdict)),
        );
    }
    response.on_hover_text("Red is before, and green after");
}
