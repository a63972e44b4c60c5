//! Gradual changes of scroll speed, which the games get as steps.

use beatloom_formats::model::{
    Beat, NoteBeat, Ramp, RampForm, Timing, TimingChange, TimingEvent, TimingKind,
};

use crate::line::bent;

/// A longer ramp takes larger steps.
const MOST_STEPS: i64 = 4096;

/// To four decimals, which keeps files readable.
pub fn rounded_speed(speed: f64) -> f64 {
    (speed * 1e4).round() / 1e4 + 0.0
}

/// How far across a lane a speed lies. 1 is in the middle, and there is room for any.
pub fn level_of_speed(speed: f64) -> f64 {
    speed.max(0.0) / (1.0 + speed.max(0.0))
}

pub fn speed_of_level(level: f64) -> f64 {
    let level = level.clamp(0.0, 0.99);
    level / (1.0 - level)
}

/// The scroll speeds that the author has set, by beat.
pub fn scroll_points(timing: &Timing) -> impl DoubleEndedIterator<Item = &TimingEvent> {
    timing.of_kind(TimingKind::Scroll).filter(|event| !event.is_ramp_step)
}

pub fn speed_at(timing: &Timing, beats: f64) -> f64 {
    timing.in_force(beats, TimingKind::Scroll).map_or(1.0, |event| event.cadence.amount())
}

/// How much of its way a ramp has gone at `share` of its length.
pub fn way_at(form: RampForm, share: f64) -> f64 {
    match form {
        RampForm::Bent(bend) => bent(bend.clamp(0.01, 0.99), share),
        RampForm::Eased => (1.0 - (std::f64::consts::PI * share).cos()) / 2.0,
    }
}

fn steps(start: &TimingEvent, ramp: Ramp, end: &TimingEvent) -> Vec<TimingEvent> {
    let (from, to) = (start.cadence.amount(), ramp.to.unwrap_or(end.cadence.amount()));
    let length = end.beat - start.beat;
    let line = Beat::new(1, ramp.division.max(1).into());
    let step = line * Beat::new((length / line).floor() / MOST_STEPS + 1, 1);
    let mut steps = Vec::new();
    let (mut beat, mut before) = (NoteBeat(start.beat.0.next_line(ramp.division.max(1))), from);
    while beat < end.beat {
        let way = way_at(ramp.form, ((beat - start.beat) / length).as_f64());
        let speed = rounded_speed(from + (to - from) * way);
        if speed != before {
            let mut event = TimingEvent::new(beat, TimingChange::Scroll(speed));
            event.is_ramp_step = true;
            steps.push(event);
        }
        (beat, before) = (beat + step, speed);
    }
    steps
}

pub fn without_steps(timing: &Timing) -> Timing {
    timing.moved(|event| (!event.is_ramp_step).then_some(event.beat))
}

/// `timing` with the steps that its ramps have between their points as those are now.
pub fn with_fresh_steps(timing: Timing) -> Timing {
    if timing.events().iter().all(|event| event.ramp.is_none() && !event.is_ramp_step) {
        return timing;
    }
    let points: Vec<&TimingEvent> = scroll_points(&timing).collect();
    let mut events = without_steps(&timing).events().to_vec();
    for pair in points.windows(2) {
        if pair[0].beat < pair[1].beat
            && let Some(ramp) = pair[0].ramp
        {
            events.extend(steps(pair[0], ramp, pair[1]));
        }
    }
    Timing::new(timing.origin, timing.start, events)
}

/// Makes the speeds on either side of `beat` independent, and leaves them as they are.
///
/// A ramp that passes through it becomes plain points.
pub fn cut_at(timing: &mut Timing, beat: NoteBeat) {
    let before = scroll_points(timing).rfind(|point| point.beat < beat).cloned();
    let next = scroll_points(timing).find(|point| point.beat >= beat).cloned();
    if let Some(mut start) = before.filter(|point| point.ramp.is_some()) {
        match next.filter(|next| next.beat == beat).zip(start.ramp.as_mut()) {
            Some((next, ramp)) => ramp.to = ramp.to.or(Some(next.cadence.amount())),
            None => {
                start.ramp = None;
                let later =
                    timing.of_kind(TimingKind::Scroll).filter(|step| step.beat > start.beat);
                let steps: Vec<_> = later.take_while(|step| step.is_ramp_step).cloned().collect();
                for step in steps {
                    timing.set(step.beat, step.cadence);
                }
            }
        }
        timing.insert(start);
    }
    if timing.get(beat, TimingKind::Scroll).is_none() {
        timing.set(beat, TimingChange::Scroll(speed_at(timing, beat.as_f64())));
    }
}
