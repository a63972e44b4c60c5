//! The status bar, and the hint shown while a file is dragged over the window.

use beatloom_engine::playback::DeviceState;
use egui::{
    Align, Align2, Button, Context, FontId, Frame, Label, LayerId, Layout, Margin, Order, Panel,
    ProgressBar, RichText, Stroke, StrokeKind, Ui,
};

use crate::editor::ops::{counted, describe};
use crate::session::Session;
use crate::storage::Health;
use crate::ui::commands::{AppCommand, Command, FileCommand, Tab, ViewCommand};
use crate::ui::intent::{Intent, Outbox, RunningTask};
use crate::ui::scene::Scene;
use crate::ui::theme::Palette;
use crate::ui::widgets::from_right;

pub struct Status<'a> {
    pub device: Option<&'a DeviceState>,
    pub tasks: Vec<RunningTask<'a>>,
    pub notice: Option<&'a str>,
}

pub fn status_bar(ui: &mut Ui, status: &Status<'_>, scene: Option<Scene<'_>>, out: &mut Outbox) {
    let palette = Palette::of(ui.ctx());
    (ui.spacing_mut().interact_size.y, ui.spacing_mut().button_padding.y) = (19.0, 1.0);
    ui.horizontal(|ui| {
        from_right(ui, |ui| {
            let (device, colour) = match status.device {
                Some(DeviceState::Ready { name, format }) => {
                    (format!("{name}, {} kHz", f64::from(format.rate) / 1000.0), palette.weak)
                }
                Some(DeviceState::Silent(reason)) => {
                    (format!("No sound: {reason}"), palette.warning)
                }
                None => ("Looking for an audio device…".to_owned(), palette.weak),
            };
            let short: String = device.chars().take(60).collect();
            if ui
                .add(Button::new(RichText::new(short).small().color(colour)).frame(false))
                .on_hover_text(format!("{device}\nClick for the audio settings"))
                .clicked()
            {
                out.send(Command::App(AppCommand::AudioSettings));
            }
            if let Some(scene) = scene {
                problem_count(ui, scene, out);
            }
            for RunningTask { index, label, share } in &status.tasks {
                if ui.small_button("Cancel").accessible_name(format!("Cancel {label}")).clicked() {
                    out.send(Intent::CancelTask(*index));
                }
                ui.add(ProgressBar::new(*share).desired_width(110.0).desired_height(6.0))
                    .accessible_name(format!("Progress of {label}"));
                ui.small(*label);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                let text = status
                    .notice
                    .map(|notice| RichText::new(notice).color(palette.strong))
                    .or_else(|| scene.map(|scene| RichText::new(summary(scene)).weak()));
                ui.add(Label::new(text.unwrap_or_default().size(12.0)).truncate());
            });
        });
    });
}

/// Opens the list, whichever workspace is shown.
fn problem_count(ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
    let problems = &scene.session.findings.report.problems;
    let Some(worst) = problems.first() else { return };
    let colour = if worst.is_error() { scene.palette.error } else { scene.palette.warning };
    let text =
        RichText::new(counted(problems.len(), "problem")).small().color(scene.palette.on_colour);
    if ui.add(Button::new(text).fill(colour)).on_hover_text(&worst.message).clicked() {
        out.send(Command::View(ViewCommand::Tab(Tab::Problems)));
    }
}

/// A strip that stays for as long as work is at risk.
pub fn health_banner(ui: &mut Ui, session: &Session, out: &mut Outbox) {
    let what = if session.document.is_some() { "song" } else { "project" };
    let text = match &session.health {
        Health { folder_is_gone: true, history, .. } => {
            format!("The {what}'s folder is gone. {}", history.as_deref().unwrap_or_default())
        }
        Health { history: Some(trouble), .. } => trouble.clone(),
        Health { unreadable: Some(cause), .. } => {
            format!("The saved {what} cannot be read. {cause}")
        }
        _ => return,
    };
    let palette = Palette::of(ui.ctx());
    let frame =
        Frame::new().fill(palette.tint(palette.error, 0.3)).inner_margin(Margin::symmetric(8, 4));
    Panel::bottom("health").frame(frame).show(ui, |ui| {
        ui.horizontal(|ui| {
            from_right(ui, |ui| {
                if ui.button("Save elsewhere…").clicked() {
                    out.send(Command::File(FileCommand::SaveAs));
                }
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    ui.add(Label::new(RichText::new(text).color(palette.strong)).truncate());
                });
            });
        });
    });
}

fn summary(scene: Scene<'_>) -> String {
    let notes = counted(scene.chart().note_count() - scene.chart().tempo_notes().count(), "note");
    let clips = counted(scene.arrangement().clips.len(), "clip");
    let selected = match scene.selection().len() {
        0 => String::new(),
        count @ 1000.. => format!("  ·  {count} selected"),
        _ => format!("  ·  {} selected", describe(scene.project(), scene.selection())),
    };
    format!("{clips}, {notes}, {}{selected}", scene.arrangement().length())
}

pub fn drop_hint(ctx: &Context, palette: &Palette) {
    if ctx.input(|input| input.raw.hovered_files.is_empty()) {
        return;
    }
    let painter = ctx.layer_painter(LayerId::new(Order::Foreground, egui::Id::unique("drop hint")));
    let area = ctx.content_rect();
    painter.rect(
        area,
        0.0,
        palette.canvas.gamma_multiply(0.6),
        Stroke::new(3.0, palette.accent),
        StrokeKind::Inside,
    );
    painter.text(
        area.center(),
        Align2::CENTER_CENTER,
        "Drop songs, a chart, a pack or a project",
        FontId::proportional(22.0),
        palette.strong,
    );
}
