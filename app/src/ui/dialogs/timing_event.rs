//! Typing the value of one timing event.

use beatloom_formats::model::{Beat, Cadence, CadenceKind, NoteBeat, Seconds, Timing};
use egui::text::{CCursor, CCursorRange};
use egui::{TextEdit, Ui};

use super::{confirm, enter};
use crate::editor::ops;
use crate::ui::intent::{Dialog, Outbox, Surroundings};
use crate::ui::widgets::hint;

pub struct TimingDialog {
    beat: NoteBeat,
    kind: CadenceKind,
    text: String,
    can_delete: bool,
    is_fresh: bool,
}

impl TimingDialog {
    /// For the event of that kind on `beat`, or for a new one.
    pub fn new(timing: &Timing, beat: NoteBeat, kind: CadenceKind) -> Self {
        let beat = if kind == CadenceKind::Scroll { beat } else { beat.max(timing.origin) };
        let own = timing.get(beat, kind).map(|event| event.cadence);
        let usual = match kind {
            CadenceKind::Stop | CadenceKind::Delay => {
                Cadence::Stop(Seconds(timing.bpm_at(beat.as_f64()).beat_length().0))
            }
            CadenceKind::Warp => Cadence::Warp(Beat::whole(1)),
            _ => timing
                .in_force(beat.as_f64(), kind)
                .map_or(Cadence::Scroll(1.0), |event| event.cadence),
        };
        let can_delete = own.is_some() && !ops::is_fixed(timing, beat, kind);
        Self {
            beat,
            kind,
            text: ops::cadence_text(own.unwrap_or(usual)),
            can_delete,
            is_fresh: true,
        }
    }

    fn meaning(&self) -> &'static str {
        match self.kind {
            CadenceKind::Stop => "Seconds to wait after the notes of this beat.",
            CadenceKind::Delay => "Seconds to wait before the notes of this beat.",
            CadenceKind::Warp => "Beats that take no time. Their notes are not judged.",
            CadenceKind::Signature => "Such as 3/4. A bar begins here.",
            CadenceKind::Scroll => "How far apart the game draws the beats, as a factor.",
            _ => "Beats a minute. The grid moves, and the music stays as it is.",
        }
    }
}

impl Dialog for TimingDialog {
    fn title(&self) -> &str {
        ops::kind_name(self.kind)
    }

    fn width(&self) -> f32 {
        360.0
    }

    fn show(&mut self, ui: &mut Ui, around: &Surroundings<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let entered = enter(ui);
        ui.horizontal(|ui| {
            ui.weak(format!("At {}", scene.position_name(self.beat.into())));
            let mut field = TextEdit::singleline(&mut self.text).desired_width(120.0).show(ui);
            // Selected, so that typing replaces it.
            if self.is_fresh {
                let all =
                    CCursorRange::two(CCursor::new(0), CCursor::new(self.text.chars().count()));
                field.state.cursor.set_char_range(Some(all));
                field.state.store(ui.ctx(), field.response.id);
            }
            self.is_fresh &= !field.response.has_focus();
            field.response.response.accessible_name("Value").request_focus();
            if self.can_delete && ui.button("Delete").clicked() {
                out.send(ops::remove_cadence(self.beat, self.kind));
                ui.close();
            }
        });
        let typed = ops::read_cadence(self.kind, &self.text);
        match &typed {
            Ok(_) => hint(ui, self.meaning()),
            Err(refusal) => hint(ui, &refusal.to_string()),
        }
        let chosen = confirm(ui, "Set", typed.is_ok()) || entered;
        if let Some(cadence) = typed.ok().filter(|_| chosen) {
            out.send(ops::set_cadence(self.beat, cadence));
            ui.close();
        }
    }
}
