//! The pattern that carries the demo through its transition.

use beatloom_formats::model::{Automation, Control, Lock, Pattern, PatternId, Retrigger, StepNote};

const SNARE: u8 = 1;
const HAT: u8 = 2;
const CLAP: u8 = 4;
const CHORD: u8 = 14;

pub(super) fn pattern() -> Pattern {
    let mut pattern = Pattern::new(PatternId(1), "Build-up");
    pattern.length_steps = 32;
    let mut add = |step, slot, pitch, velocity, shape: &dyn Fn(&mut StepNote)| {
        let mut note = StepNote::new(step, slot, pitch);
        note.velocity = velocity;
        shape(&mut note);
        pattern.notes.push(note);
    };
    for step in (1..32).step_by(2) {
        add(step, HAT, 60, 60, &|note| note.ratchets = if step % 8 == 7 { 3 } else { 1 });
    }
    for step in [4, 12, 20] {
        add(step, CLAP, 60, 55, &|_| {});
    }
    for step in [2, 6, 10, 18, 22] {
        add(step, CHORD, 57, 60, &|note| {
            note.locks.extend((step == 10).then_some(Lock { control: Control::Cutoff, value: 0.8 }))
        });
    }
    add(26, SNARE, 54, 30, &|note| {
        note.length_steps = 6;
        note.retrigger = Some(Retrigger { hits_per_step: 2, pitch_ramp: 7, velocity_ramp: 35 });
    });
    pattern.automation.push(Automation {
        slot: CHORD,
        control: Control::Cutoff,
        points: [0.35, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.7],
    });
    pattern
}
