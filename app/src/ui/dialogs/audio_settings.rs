//! The device, its buffer, and how late its sound arrives.

use beatloom_engine::playback::{DeviceFormat, DeviceState};
use beatloom_formats::model::{Bpm, Milliseconds};
use egui::{Button, ComboBox, Key, Ui, vec2};

use super::done;
use crate::ui::intent::Dialog;
use crate::ui::intent::DialogContext;
use crate::ui::intent::{Intent, Outbox};
use crate::ui::widgets::{hint, number, row};

const BUFFERS: [u32; 7] = [64, 128, 256, 512, 1024, 2048, 4096];
const ENOUGH_TAPS: usize = 8;
/// People tap a little early, and a device is never early, so a tap is set against the tick before.
const EARLIEST_TAP: f64 = 0.2;

#[derive(Default)]
pub struct AudioSettingsDialog {
    /// While calibrating: how late each tap came, with no offset counted.
    taps: Option<Vec<Milliseconds>>,
}

/// How long after its tick a tap at `beat` came.
fn lateness(beat: f64, offset: Milliseconds) -> Milliseconds {
    let beat_ms = Bpm::DEFAULT.beat_length().0 * 1000.0;
    Milliseconds(
        ((beat + offset.0 / beat_ms + EARLIEST_TAP).rem_euclid(1.0) - EARLIEST_TAP) * beat_ms,
    )
}

/// The median, which one stray tap cannot move.
fn suggested(taps: &[Milliseconds]) -> Option<Milliseconds> {
    let mut sorted: Vec<f64> = taps.iter().map(|tap| tap.0).collect();
    sorted.sort_by(f64::total_cmp);
    (sorted.len() >= ENOUGH_TAPS).then(|| Milliseconds(sorted[sorted.len() / 2].round()))
}

impl Dialog for AudioSettingsDialog {
    fn title(&self) -> &str {
        "Audio settings"
    }

    fn show(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let preferences = around.preferences;
        row(ui, "Device", |ui| device_list(ui, around, out));
        row(ui, "Buffer", |ui| buffer_list(ui, preferences.buffer_frames, out));
        row(ui, "Status", |ui| match around.device {
            Some(DeviceState::Ready { format, .. }) => {
                let DeviceFormat { rate, channels, buffer_frames } = format;
                ui.label(format!(
                    "{rate} Hz, {channels} channels, a buffer of {buffer_frames} frames"
                ))
            }
            Some(DeviceState::Silent(reason)) => ui.add(
                egui::Label::new(egui::RichText::new(reason).color(ui.visuals().warn_fg_color))
                    .wrap(),
            ),
            None => ui.label("Looking…"),
        });
        ui.separator();
        row(ui, "Offset", |ui| {
            if let Some(offset) =
                number(ui, "Output offset", preferences.output_offset.0, -200.0..=1000.0, |field| {
                    field.fixed_decimals(0).suffix(" ms")
                })
            {
                out.send(Intent::prefer(move |preferences| {
                    preferences.output_offset = Milliseconds(offset)
                }));
            }
            if ui
                .button(if self.taps.is_some() { "Stop" } else { "Calibrate by tapping" })
                .clicked()
            {
                self.taps = self.taps.is_none().then(Vec::new);
                out.send(Intent::Calibrate(self.taps.is_some()));
            }
        });
        self.calibration(ui, around, out);
        done(ui);
    }

    fn closed(&mut self, out: &mut Outbox) {
        out.send(Intent::Calibrate(false));
    }
}

impl AudioSettingsDialog {
    fn calibration(&mut self, ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
        let Some(taps) = &mut self.taps else {
            return hint(
                ui,
                "Bluetooth plays later than it reports. The offset moves the playhead, recording and playtest to match what you hear.",
            );
        };
        let key = ui.input_mut(|input| input.consume_key(Default::default(), Key::Space));
        let button = ui.add_sized(
            vec2(ui.available_width(), 44.0),
            Button::new("Tap here, or press Space, on each tick"),
        );
        let pressed = button.hovered() && ui.input(|input| input.pointer.primary_pressed());
        if (key || pressed)
            && let Some(beat) = around.player.position()
        {
            taps.push(lateness(beat, around.preferences.output_offset));
        }
        match suggested(taps) {
            None => _ = ui.weak(format!("{} of {ENOUGH_TAPS} taps", taps.len())),
            Some(offset) if ui.button(format!("Use {} ms", offset.0)).clicked() => {
                out.send(Intent::prefer(move |preferences| preferences.output_offset = offset));
                out.send(Intent::Calibrate(false));
                self.taps = None;
            }
            Some(_) => {}
        }
    }
}

fn device_list(ui: &mut Ui, around: &DialogContext<'_>, out: &mut Outbox) {
    let chosen = &around.preferences.audio_device;
    let name = |id: &Option<String>| {
        let Some(id) = id else { return "System default" };
        around
            .devices
            .iter()
            .find(|device| device.id == *id)
            .map_or("Not connected", |device| &device.name)
    };
    let list = ComboBox::from_id_salt("device")
        .width(ui.available_width())
        .truncate()
        .selected_text(name(chosen));
    let list = list.show_ui(ui, |ui| {
        for id in
            [None].into_iter().chain(around.devices.iter().map(|device| Some(device.id.clone())))
        {
            if ui.selectable_label(id == *chosen, name(&id)).clicked() {
                out.send(Intent::prefer(|preferences| preferences.audio_device = id));
            }
        }
    });
    list.response.accessible_name("Device");
}

fn buffer_list(ui: &mut Ui, chosen: u32, out: &mut Outbox) {
    let name = |frames: u32| format!("{frames} frames, {:.0} ms", f64::from(frames) / 48.0);
    let list = ComboBox::from_id_salt("buffer").width(170.0).selected_text(name(chosen));
    let list = list.show_ui(ui, |ui| {
        for frames in BUFFERS {
            if ui.selectable_label(frames == chosen, name(frames)).clicked() {
                out.send(Intent::prefer(move |preferences| preferences.buffer_frames = frames));
            }
        }
    });
    list.response
        .accessible_name("Buffer")
        .on_hover_text("Smaller answers sooner. Choose a larger one if the sound crackles.");
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn taps_give_the_whole_delay_whatever_offset_is_set() {
        // 300 ms late, of which 100 are allowed for already, and one tap that missed.
        let beats = [4.4, 5.4, 6.4, 7.4, 8.9, 9.4, 10.4, 11.4];
        let taps = beats.map(|beat| lateness(beat, Milliseconds(100.0)));
        assert_eq!(suggested(&taps), Some(Milliseconds(300.0)));
        assert_eq!(suggested(&taps[1..]), None);
        assert_eq!(lateness(3.96, Milliseconds(0.0)).0.round(), -20.0);
    }
}
