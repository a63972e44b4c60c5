//! Typing the value of one timing event, speed, label or fake range.

use beatloom_formats::interchange::{TagEntry, TagList};
use beatloom_formats::model::{Beat, NoteBeat, Seconds, Timing, TimingChange, TimingKind};
use egui::text::{CCursor, CCursorRange};
use egui::{TextEdit, Ui};

use super::{confirm, enter};
use crate::editor::ops;
use crate::ui::intent::{Dialog, DialogContext, Outbox};
use crate::ui::scene::Scene;
use crate::ui::widgets::hint;

pub struct TimingDialog {
    beat: NoteBeat,
    kind: TimingKind,
    text: String,
    can_delete: bool,
    is_fresh: bool,
}

impl TimingDialog {
    /// For the event of that kind on `beat`, or for a new one.
    pub fn new(timing: &Timing, beat: NoteBeat, kind: TimingKind) -> Self {
        let beat = if kind >= TimingKind::Scroll { beat } else { beat.max(timing.origin) };
        let own = timing.get(beat, kind).map(|event| event.cadence);
        let usual = match kind {
            TimingKind::Stop | TimingKind::Delay => {
                TimingChange::Stop(Seconds(timing.bpm_at(beat.as_f64()).beat_length().0))
            }
            TimingKind::Warp => TimingChange::Warp(Beat::whole(1)),
            TimingKind::Kiai => TimingChange::Kiai(!ops::is_kiai(timing, beat.as_f64())),
            TimingKind::Samples if timing.in_force(beat.as_f64(), kind).is_none() => {
                TimingChange::Samples(Default::default())
            }
            _ => timing
                .in_force(beat.as_f64(), kind)
                .map_or(TimingChange::Scroll(1.0), |event| event.cadence),
        };
        let can_delete = own.is_some() && !ops::is_fixed(timing, beat, kind);
        Self {
            beat,
            kind,
            text: ops::timing_value_text(own.unwrap_or(usual)),
            can_delete,
            is_fresh: true,
        }
    }

    fn meaning(&self) -> &'static str {
        match self.kind {
            TimingKind::Stop => "Seconds to wait after the notes of this beat.",
            TimingKind::Delay => "Seconds to wait before the notes of this beat.",
            TimingKind::Warp => "Beats that take no time. Their notes are not judged.",
            TimingKind::Signature => "Such as 3/4. A bar begins here.",
            TimingKind::Scroll => "How far apart the game draws the beats, as a factor.",
            TimingKind::Kiai => "On or off. The game flashes while it is on.",
            TimingKind::Samples => {
                "Normal, soft or drum, and a volume. \"soft 2 70%\" plays the map's own files with the number 2."
            }
            _ => "Beats a minute. The grid moves, and the music stays as it is.",
        }
    }
}

impl Dialog for TimingDialog {
    fn title(&self) -> &str {
        ops::kind_name(self.kind)
    }

    fn width(&self) -> f32 {
        400.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let entered = enter(ui);
        ui.horizontal(|ui| {
            ui.weak(place_text(scene, self.beat));
            value_field(ui, &mut self.text, &mut self.is_fresh);
            if self.can_delete && ui.button("Delete").clicked() {
                out.send(ops::remove_timing_event(self.beat, self.kind));
                ui.close();
            }
        });
        let typed = ops::parse_timing_change(self.kind, &self.text);
        match &typed {
            Ok(_) => hint(ui, self.meaning()),
            Err(refusal) => hint(ui, &refusal.to_string()),
        }
        let chosen = confirm(ui, "Set", typed.is_ok()) || entered;
        if chosen && let Some(cadence) = typed.ok() {
            out.send(ops::set_timing_event(self.beat, cadence));
            ui.close();
        }
    }
}

fn place_text(scene: Scene<'_>, beat: NoteBeat) -> String {
    format!("At {}, beat {}", scene.position_name(beat.into()), beat - scene.project().origin())
}

fn value_field(ui: &mut Ui, text: &mut String, is_fresh: &mut bool) {
    let mut field = TextEdit::singleline(text).desired_width(120.0).show(ui);
    // Selected, so that typing replaces it.
    if *is_fresh {
        let all = CCursorRange::two(CCursor::new(0), CCursor::new(text.chars().count()));
        field.state.cursor.set_char_range(Some(all));
        field.state.store(ui.ctx(), field.response.id);
    }
    *is_fresh &= !field.response.has_focus();
    field.response.response.accessible_name("Value").request_focus();
}

pub struct TagDialog {
    beat: NoteBeat,
    list: TagList,
    text: String,
    can_delete: bool,
    is_fresh: bool,
}

impl TagDialog {
    /// For the entry of `list` on `beat`, or for a new one. A new fake range is `length` long.
    pub fn new(entries: &[TagEntry], beat: NoteBeat, list: TagList, length: Beat) -> Self {
        let own = entries.iter().find(|entry| entry.beat == beat && entry.value.list() == list);
        let usual = match list {
            TagList::Speeds => "1".to_owned(),
            TagList::Fakes => length.to_string(),
            _ => String::new(),
        };
        let text = own.map_or(usual, |entry| ops::tag_value_text(&entry.value));
        Self { beat, list, text, can_delete: own.is_some(), is_fresh: true }
    }
}

impl Dialog for TagDialog {
    fn title(&self) -> &str {
        ops::tag_list_name(self.list)
    }

    fn width(&self) -> f32 {
        400.0
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(scene) = around.scene else { return ui.close() };
        let entered = enter(ui);
        ui.horizontal(|ui| {
            ui.weak(place_text(scene, self.beat));
            value_field(ui, &mut self.text, &mut self.is_fresh);
            if self.can_delete && ui.button("Delete").clicked() {
                out.send(ops::set_tag_value(self.list, self.beat, None));
                ui.close();
            }
        });
        let typed = ops::parse_tag_value(self.list, &self.text);
        match (&typed, self.list) {
            (Err(refusal), _) => hint(ui, &refusal.to_string()),
            (_, TagList::Speeds) => {
                hint(ui, "A factor on the player's speed. \"2 in 4\" reaches 2 in four beats.")
            }
            (_, TagList::Fakes) => hint(ui, "Beats whose notes are drawn, and not judged."),
            _ => hint(ui, "A name for this part of the song."),
        }
        let chosen = confirm(ui, "Set", typed.is_ok()) || entered;
        if chosen && let Some(value) = typed.ok() {
            out.send(ops::set_tag_value(self.list, self.beat, Some(value)));
            ui.close();
        }
    }
}
