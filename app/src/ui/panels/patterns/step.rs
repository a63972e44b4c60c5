//! The chosen step's note, its locks and its mixer event.

use beatloom_formats::model::{
    Control, Lock, MixerAction, MixerEvent, Pattern, Retrigger, StepNote,
};
use egui::Ui;

use super::controls::{control, effect, named, new_effect, pick, removable, whole};
use crate::editor::wording::pitch_name;
use crate::session::Sequencer;
use crate::ui::intent::{Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{hint, row};

pub(super) fn show(ui: &mut Ui, scene: Scene<'_>, pattern: &mut Pattern, out: &mut Outbox) {
    let chosen @ Sequencer { slot, step, pitch, .. } = scene.session.sequencer;
    let here = pattern.notes.iter_mut().filter(|note| {
        (note.slot, note.step) == (slot, step) && (note.pitch == pitch || !chosen.pitch_view)
    });
    let note = here.min_by_key(|note| note.pitch != pitch);
    let played =
        note.as_ref().map(|note| format!(", {}", pitch_name(note.pitch))).unwrap_or_default();
    ui.strong(format!("{}, step {}{played}", scene.arrangement().kit.slot(slot).name, step + 1));
    match note {
        Some(note) => {
            let before = note.pitch;
            timing(ui, note);
            locks(ui, scene, note);
            if note.pitch != before {
                out.send(SessionIntent::Sequencer(Sequencer { pitch: note.pitch, ..chosen }));
            }
        }
        None => hint(ui, "Click the grid to enter a note. Right-click one to see it here."),
    }
    ui.separator();
    let place = pattern.mixer.iter().position(|event| (event.slot, event.step) == (slot, step));
    let current = place.map_or("None".to_owned(), |place| named(pattern.mixer[place].action).1);
    let actions = [MixerAction::Mute, MixerAction::Solo, MixerAction::Drop]
        .map(|action| (Some(action), named(action).1));
    let picked = row(ui, "Mixer", |ui| {
        pick(ui, "Mixer event", &current, [(None, "None".to_owned())].into_iter().chain(actions))
    });
    if let Some(place) = place {
        whole(
            ui,
            "Lasts",
            &mut pattern.mixer[place].length_steps,
            1..=Pattern::MOST_STEPS,
            " steps",
        );
    }
    if let Some(action) = picked {
        let length_steps = place.map_or(4, |place| pattern.mixer.remove(place).length_steps);
        pattern.mixer.extend(action.map(|action| MixerEvent { step, slot, action, length_steps }));
    }
}

fn timing(ui: &mut Ui, note: &mut StepNote) {
    ui.columns_const(|[left, right]| {
        whole(left, "Pitch", &mut note.pitch, 0..=127, "");
        whole(left, "Velocity", &mut note.velocity, 0..=127, "");
        whole(left, "Length", &mut note.length_steps, 1..=8, " steps");
        whole(left, "Timing", &mut note.micro_ticks, -60..=60, " ticks");
        let mut retriggers = note.retrigger.is_some();
        if right
            .checkbox(&mut retriggers, "Retrigger")
            .on_hover_text("Repeat for the note's whole length")
            .changed()
        {
            note.retrigger = retriggers.then_some(Retrigger {
                hits_per_step: 2,
                pitch_ramp: 0,
                velocity_ramp: 0,
            });
        }
        let Some(roll) = &mut note.retrigger else {
            return whole(right, "Ratchets", &mut note.ratchets, 1..=4, "");
        };
        whole(right, "Hits a step", &mut roll.hits_per_step, 1..=8, "");
        whole(right, "Pitch ramp", &mut roll.pitch_ramp, -48..=48, " st");
        whole(right, "Level ramp", &mut roll.velocity_ramp, -127..=127, "");
    });
}

fn locks(ui: &mut Ui, scene: Scene<'_>, note: &mut StepNote) {
    note.locks.retain_mut(|lock| {
        removable(ui, &format!("the {:?} lock", lock.control), |ui| {
            control(ui, lock.control, &mut lock.value)
        })
    });
    note.effect.take_if(|insert| !effect(ui, insert));
    ui.horizontal(|ui| {
        ui.add_enabled_ui(note.locks.len() < StepNote::MOST_LOCKS, |ui| {
            let free = Control::ALL
                .into_iter()
                .filter(|control| note.locks.iter().all(|lock| lock.control != *control));
            if let Some(control) = pick(ui, "Add a lock", "Add a lock", free.map(named)) {
                note.locks.push(Lock {
                    control,
                    value: scene.arrangement().kit.slot(note.slot).controls[control as usize],
                });
            }
        });
        if note.effect.is_none() {
            note.effect = new_effect(
                ui,
                "Lock an effect",
                scene.arrangement().tempo.bpm_at(scene.session.transport.position()),
            )
            .map(Box::new);
        }
    });
}
