//! Modal dialogs. Each keeps its own state and, like a panel, only emits intents.

mod audio_settings;
mod build_set;
mod change_time;
mod copy_sounds;
mod database;
mod export_audio;
mod export_chart;
mod exporting;
mod import;
mod joining;
mod key_sheet;
mod lane_shape;
mod lengths;
mod library;
mod locate;
mod log_view;
mod long_notes;
mod mastering;
mod note_types;
mod pack;
mod palette;
mod playlist;
mod playtest_settings;
mod push;
mod scroll_speed;
mod simple;
mod timing_event;

use egui::{Context, Event, Frame, Id, Key, Modal, ProgressBar, RichText, ScrollArea, Ui};

pub use audio_settings::AudioSettingsDialog;
pub use build_set::BuildSet;
pub use change_time::ChangeTime;
pub use copy_sounds::CopySounds;
pub use database::{DatabaseBrowser, take_lacking_songs};
pub use export_audio::ExportAudio;
pub use export_chart::ExportChart;
pub use exporting::start_export;
pub use import::ImportDialog;
pub use joining::Joining;
pub use key_sheet::KeySheet;
pub use lane_shape::LaneShape;
pub use lengths::PlanLengths;
pub use library::{ExportList, SetOfSongs};
pub use locate::LocateAudio;
pub use log_view::LogView;
pub use long_notes::LongNotes;
pub use mastering::Mastering;
pub use note_types::NoteTypes;
pub use pack::{SetTag, ShiftSync, SongChoice, ZipPack};
pub use palette::CommandPalette;
pub use playlist::PlaylistDialog;
pub use playtest_settings::PlaytestSettings;
pub use push::PushDialog;
pub use scroll_speed::ScrollDialog;
pub use simple::{PathDialog, Question, Rename, Unsaved};
pub use timing_event::{TagDialog, TimingDialog};

use super::intent::{Dialog, DialogContext, Intent, Outbox};
use super::widgets::{from_right, primary};

const UNFOCUSED: &str = "no field has the keyboard";

fn modal(ctx: &Context, title: &str, width: f32, content: impl FnOnce(&mut Ui)) -> bool {
    let frame = Frame::popup(&ctx.global_style()).inner_margin(16).corner_radius(8);
    let shown = Modal::new(Id::unique(("dialog", title))).frame(frame).show(ctx, |ui| {
        ui.set_width(width.min(ctx.content_rect().width() - 56.0));
        ui.spacing_mut().item_spacing.y = 7.0;
        ui.label(RichText::new(title).size(17.0).strong());
        let tallest = ctx.content_rect().height() - 90.0;
        ScrollArea::vertical().max_height(tallest).min_scrolled_height(tallest).show(ui, content);
    });
    // A click beside a dialog does not close it, since that would lose what was typed.
    shown.response.should_close()
        || (!shown.any_popup_open
            && ctx.input_mut(|input| input.consume_key(Default::default(), Key::Escape)))
}

/// Shows the dialog that was opened last.
pub fn show_top(
    ctx: &Context,
    dialogs: &mut Vec<Box<dyn Dialog>>,
    around: &DialogContext<'_>,
    out: &mut Outbox,
) {
    let Some(dialog) = dialogs.last_mut() else { return };
    let title = dialog.title().to_owned();
    // Noted now, since a field gives up the keyboard on the Enter that is meant for it.
    let unfocused = ctx.memory(|memory| memory.focused().is_none());
    ctx.data_mut(|data| data.insert_temp(Id::unique(UNFOCUSED), unfocused));
    if modal(ctx, &title, dialog.width(), |ui| dialog.show(ui, around, out)) {
        dialog.closed(out);
        dialogs.pop();
        ctx.request_repaint();
    }
}

pub fn show_progress(ctx: &Context, task: usize, label: &str, share: f32, out: &mut Outbox) {
    let cancelled = modal(ctx, &format!("{label}…"), 320.0, |ui| {
        if share > 0.0 {
            ui.add(ProgressBar::new(share).desired_height(8.0)).accessible_name("Progress");
            ui.horizontal(|ui| {
                from_right(ui, |ui| ui.button("Cancel").clicked().then(|| ui.close()))
            });
        }
    });
    if cancelled {
        out.send(Intent::CancelTask(task));
    }
}

/// The last row of a dialog. Returns whether `verb` was chosen, and closes on either button.
fn confirm(ui: &mut Ui, verb: &str, enabled: bool) -> bool {
    ui.add_space(6.0);
    let (yes, no) = ui
        .horizontal(|ui| {
            from_right(ui, |ui| {
                (primary(ui, enabled, verb).clicked(), ui.button("Cancel").clicked())
            })
        })
        .inner;
    let yes = yes || (enabled && free_enter(ui));
    if yes || no {
        ui.close();
    }
    yes
}

fn done(ui: &mut Ui) {
    ui.add_space(6.0);
    if ui.horizontal(|ui| from_right(ui, |ui| primary(ui, true, "Done").clicked())).inner
        || free_enter(ui)
    {
        ui.close();
    }
}

fn enter(ui: &Ui) -> bool {
    let pressed = |event: &Event| {
        matches!(event, Event::Key { key: Key::Enter, pressed: true, repeat: false, .. })
    };
    ui.input(|input| input.events.iter().any(pressed))
}

/// An Enter that no field or button has a claim to.
fn free_enter(ui: &Ui) -> bool {
    enter(ui) && ui.data(|data| data.get_temp(Id::unique(UNFOCUSED))) == Some(true)
}
