//! The timing events of the field, each a line with a flag.

use std::collections::HashMap;

use beatloom_formats::interchange::{TagEntry, TagValue};
use beatloom_formats::model::{NoteBeat, TimingChange, TimingKind};
use egui::{Align2, Color32, Rangef, Rect, Stroke, StrokeKind, pos2};

use super::contents::{Handle, Handles};
use super::stage::Stage;
use crate::editor::ops::{selectable_events, tag_value_text, timing_label};
use crate::ui::widgets::{TAG_HEIGHT, paint_tag};

/// From the rails to a flag.
pub(super) const FLAG_POLE: f32 = 14.0;

/// Each event as a line where it acts and a flag beside it, and what a pause or warp takes as a band.
pub(super) fn paint_timing(stage: &Stage<'_>, handles: &mut Handles) {
    let arrangement = stage.scene.arrangement();
    let palette = stage.scene.palette;
    let [from, to] = stage.visible_beats();
    let band = |heights: [f32; 2], kind| {
        let rect =
            Rect::from_x_y_ranges(stage.across, Rangef::new(heights[0], heights[1]).as_positive());
        stage.painter.rect_filled(rect, 0.0, palette.cadence(kind).gamma_multiply(0.14));
    };
    let shown = selectable_events(stage.scene.chart())
        .filter(|(_, event)| (from..=to).contains(&event.beat));
    let items: HashMap<_, _> =
        shown.map(|(id, event)| ((event.beat, event.cadence.kind()), id)).collect();
    let mut flags = Vec::new();
    for event in arrangement.timing.events().iter().take_while(|event| event.beat <= to) {
        let kind = event.cadence.kind();
        let beats = event.beat.as_f64();
        let reach = match event.cadence {
            TimingChange::Warp(length) => length.as_f64(),
            TimingChange::Stop(_) => 1.0 / 192.0,
            TimingChange::Delay(_) => -1.0 / 192.0,
            _ => 0.0,
        };
        if kind == TimingKind::Bridge
            || event.is_ramp_step
            || beats + reach.max(0.0) < from.as_f64()
        {
            continue;
        }
        let y = stage.axis.y(beats);
        if reach != 0.0 {
            band([y, stage.axis.y(beats + reach)], kind);
        }
        let handle = Some(Handle::Event(event.beat, kind, items.get(&(event.beat, kind)).copied()));
        let ramp = if event.ramp.is_some() { ", ramp" } else { "" };
        flags.push(Flag {
            beat: event.beat,
            label: timing_label(event.cadence) + ramp,
            colour: palette.cadence(kind),
            handle,
        });
    }
    for TagEntry { beat, value, .. } in
        stage.scene.session.studied().iter().flat_map(|own| &own.tags)
    {
        let (label, kind, end) = match value {
            TagValue::Speed(speed) => {
                (timing_label(TimingChange::Speed(*speed)), TimingKind::Speed, *beat)
            }
            TagValue::Fakes(beats) => (format!("Fakes {beats}"), TimingKind::Warp, *beat + *beats),
            other => (tag_value_text(other), TimingKind::Signature, *beat),
        };
        if *beat <= to && end >= from {
            band([*beat, end].map(|edge| stage.axis.y(edge.as_f64())), kind);
            flags.push(Flag { beat: *beat, label, colour: palette.cadence(kind), handle: None });
        }
    }
    paint_kiai(stage);
    flags.sort_by_key(|flag| flag.beat);
    paint_flags(stage, flags, handles);
}

struct Flag {
    beat: NoteBeat,
    label: String,
    colour: Color32,
    handle: Option<Handle>,
}

fn paint_flags(stage: &Stage<'_>, flags: Vec<Flag>, handles: &mut Handles) {
    let palette = stage.scene.palette;
    let later = stage.axis.scale.signum() as f32;
    let mut last_flag = f32::MIN;
    for Flag { beat, label, colour, handle } in flags {
        let y = stage.axis.y(beat.as_f64());
        let is_selected =
            matches!(handle, Some(Handle::Event(.., Some(id))) if stage.scene.is_selected(id));
        let line = if is_selected { palette.strong } else { colour.gamma_multiply(0.8) };
        stage.painter.hline(stage.across, y, Stroke::new(1.5, line));
        // Flags that would cover one another queue up, as far as they can still be told to belong.
        let along = (y * later).max(last_flag + TAG_HEIGHT + 1.0);
        if along - y * later > 3.5 * TAG_HEIGHT {
            continue;
        }
        last_flag = along;
        let pole = pos2(stage.across.max + FLAG_POLE, along * later);
        stage.painter.line_segment([pos2(stage.across.max, y), pole], Stroke::new(1.0, colour));
        let flag = paint_tag(&stage.painter, palette, pole, Align2::LEFT_CENTER, &label, colour);
        if is_selected {
            stage.painter.rect_stroke(
                flag,
                3.0,
                Stroke::new(2.0, palette.strong),
                StrokeKind::Middle,
            );
        }
        handles.extend(handle.map(|handle| (flag, handle)));
    }
}

/// A stripe along the rails wherever it is on.
fn paint_kiai(stage: &Stage<'_>) {
    let mut switches = stage.scene.arrangement().timing.of_kind(TimingKind::Kiai).peekable();
    while let Some(switch) = switches.next() {
        let start = switch.beat.as_f64().max(stage.visible.start);
        let end =
            switches.peek().map_or(f64::MAX, |next| next.beat.as_f64()).min(stage.visible.end);
        if switch.cadence == TimingChange::Kiai(true) && start < end {
            let heights = Rangef::new(stage.axis.y(start), stage.axis.y(end)).as_positive();
            let stripe =
                Rect::from_x_y_ranges(stage.across.max + 2.0..=stage.across.max + 6.0, heights);
            stage.painter.rect_filled(stripe, 0.0, stage.scene.palette.cadence(TimingKind::Kiai));
        }
    }
}
