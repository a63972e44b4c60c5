//! Lowering the music under the clips that ask for it.

use std::ops::Range;

use beatloom_formats::model::{
    Action, Arrangement, Curve, Decibels, Dialect, Effect, GainStage, Interpolation, POINTS,
    Seconds, Settings, TempoMap,
};

use super::{ClipPlan, effects, frame_at};

/// The shortest ramp does not click.
const RAMPS: [f64; 2] = [0.02, 30.0];
const DEEPEST: f64 = 90.0;

struct Duck {
    whole: Range<i64>,
    /// Where it is at its depth.
    held: Range<i64>,
    depth: Decibels,
}

/// Gain rows in frames, by start.
pub(super) struct Ducks(Vec<(Range<i64>, Action)>);

impl Ducks {
    /// Two that meet become one, so that the music does not jump up between two sentences.
    pub fn of(
        arrangement: &Arrangement,
        settings: &Settings,
        tempo: &TempoMap,
        speed: f64,
    ) -> Self {
        let mut ducks: Vec<Duck> = Vec::new();
        for clip in &arrangement.clips {
            let is_heard = clip.song.is_some() && settings.lane_gains(clip.lane) != [0.0; 2];
            if !is_heard {
                continue;
            }
            let Some(ducking) = clip.own_time.and_then(|own| own.ducking) else {
                continue;
            };
            let ramp = |time: Seconds| Seconds(time.0.clamp(RAMPS[0], RAMPS[1]) / speed).frames().0;
            let held = frame_at(tempo, clip.start)..frame_at(tempo, clip.end);
            let whole = held.start - ramp(ducking.attack)..held.end + ramp(ducking.release);
            let depth = Decibels(ducking.depth.0.clamp(0.0, DEEPEST));
            match ducks.last_mut().filter(|last| whole.start < last.whole.end) {
                Some(last) => {
                    last.held.end = last.held.end.max(held.end);
                    last.whole.end = last.whole.end.max(whole.end);
                    last.depth.0 = last.depth.0.max(depth.0);
                }
                None => ducks.push(Duck { whole, held, depth }),
            }
        }
        let mut rows = Vec::new();
        for Duck { whole, held, depth } in ducks {
            let ramp = |from: f64, to: f64| {
                let share = |point: usize| from + (to - from) * point as f64 / (POINTS - 1) as f64;
                let gains = std::array::from_fn(|point| Decibels(-depth.0 * share(point)).gain());
                Action::Effect(
                    Effect::Volume(GainStage::Trim),
                    Curve::new(Interpolation::Linear, gains),
                )
            };
            rows.push((whole.start..held.start, ramp(0.0, 1.0)));
            rows.push((held.clone(), ramp(1.0, 1.0)));
            rows.push((held.end..whole.end, ramp(1.0, 0.0)));
        }
        Self(rows)
    }

    pub fn lower(&self, clip: &mut ClipPlan) {
        let rows = self.0.iter().map(|(frames, action)| (frames.clone(), action));
        let own = clip.effects.len();
        for mut duck in effects::plan(rows, &clip.frames, Dialect::Documented, 1.0) {
            // In series with the clip's own trims.
            duck.stage.1 += own;
            clip.effects.push(duck);
        }
        if clip.effects.len() > own {
            clip.effects.sort_by_key(|effect| effect.envelope.rise.start);
        }
    }
}
