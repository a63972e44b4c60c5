//! Keeping the player's plan, loop and ticks in step with the project.

use std::ops::Range;
use std::sync::Arc;

use beatloom_engine::playback::{Player, Ticks};
use beatloom_engine::{Plan, Samples};
use beatloom_formats::model::{Arrangement, Beat, ChartView, MixBeat, PatternId, Project};

use super::{Loaded, Session};
use crate::session::Preferences;

#[derive(Default)]
pub struct Sound {
    /// The project as it is shown, at normal speed. Waveforms are drawn along its routes.
    pub plan: Arc<Plan>,
    planned: Option<Arc<Arrangement>>,
    sent: Option<Sent>,
    /// What was sent last, without the chart's samples.
    mix: Arc<Plan>,
    /// Whether the player holds one note of an instrument in place of the mix.
    striking: bool,
}

struct Sent {
    arrangement: Arc<Arrangement>,
    speed: f64,
    drop_pitch: bool,
    /// In pattern mode.
    pattern: Option<PatternId>,
    looped: Option<Range<Beat>>,
    ticks: Ticking,
    samples: Option<Sampling>,
}

/// All that the chart's samples depend on.
#[derive(Clone, Copy, PartialEq)]
struct Sampling {
    with_hitsounds: bool,
    revision: u64,
    of_the_other_side: bool,
}

/// All that the ticks depend on.
#[derive(Clone, Copy, PartialEq)]
struct Ticking {
    on_beats: bool,
    on_notes: bool,
    with_midi: bool,
    by_the_charts_clock: bool,
    revision: u64,
    of_the_other_side: bool,
}

impl Sent {
    fn plays_like(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.arrangement, &other.arrangement)
            && self.speed == other.speed
            && self.drop_pitch == other.drop_pitch
            && self.pattern == other.pattern
    }
}

impl Ticking {
    /// Without the MIDI file.
    fn ticks(self, arrangement: &Arrangement, chart: ChartView<'_>) -> Ticks {
        let ticks = if !self.on_beats {
            Ticks::default()
        } else if self.by_the_charts_clock {
            Ticks::default().on_note_beats(arrangement)
        } else {
            Ticks::default().on_mix_beats(arrangement)
        };
        if self.on_notes { ticks.on_chart(chart) } else { ticks }
    }
}

impl Sound {
    /// After something else has used the player.
    pub fn send_again(&mut self) {
        self.sent = None;
        self.striking = false;
    }
}

/// An auditioned note has rung out by this beat.
const STRIKE_BEATS: f64 = 4.0;

impl Session {
    /// The mix, or in the Chart workspace the audio of a chart that has its own.
    pub fn heard_arrangement(&self) -> &Arc<Arrangement> {
        if self.is_charting() { self.editor.chart_sound() } else { self.editor.arrangement() }
    }

    /// Where playback ends.
    pub fn end(&self) -> MixBeat {
        let keysounds =
            self.editor.arrangement().tempo.beats_at(self.findings.report.keysounds_end);
        self.editor.end().max(MixBeat(Beat::snapped(keysounds.ceil(), 1)))
    }

    pub fn strike(&mut self, player: &mut Player, slot: u8, pitch: u8) {
        player.set_plan(self.struck(slot, pitch));
        player.set_loop(None);
        player.set_ticks(Ticks::default());
        player.play(0.0);
        self.sound.sent = None;
        self.sound.striking = true;
    }

    /// Gives the player back to the mix once a struck note is over, or at once if `now`.
    pub fn end_strike(&mut self, player: &mut Player, now: bool) {
        if self.sound.striking && (now || player.position().is_none_or(|beat| beat > STRIKE_BEATS))
        {
            player.pause();
            self.sound.send_again();
        }
    }

    /// Sends the player whatever has changed. An edit to a note replans nothing.
    pub fn sync_sound(&mut self, player: &Player, preferences: &Preferences) {
        let pattern = if self.transport.pattern_mode {
            self.pattern().map(|pattern| pattern.id)
        } else {
            None
        };
        let shown = &self.heard_arrangement().clone();
        let sound = &mut self.sound;
        if !sound.planned.as_ref().is_some_and(|planned| Arc::ptr_eq(planned, shown)) {
            sound.plan = Arc::new(Plan::new(shown, self.editor.project().settings()));
            sound.planned = Some(shown.clone());
        }
        if sound.striking {
            return;
        }
        let other = self
            .comparison
            .as_ref()
            .filter(|comparison| comparison.hearing_other)
            .map(|comparison| &comparison.other);
        let (project, arrangement): (&Project, _) = other
            .map_or((self.editor.project(), shown), |other| (&other.project, &other.arrangement));
        let bound = if preferences.hear_midi && pattern.is_none() {
            project.settings().midi.as_ref()
        } else {
            None
        };
        let midi = bound.and_then(|bound| match self.media.midi(&bound.path) {
            Loaded::Ready(file) => Some(file),
            _ => None,
        });
        let chart = project.chart(self.editor.chart().id());
        let details = chart.details();
        let with_hitsounds = preferences.hitsounds && self.is_charting() && details.game.is_some();
        let has_samples = (with_hitsounds || details.is_keysounded) && pattern.is_none();
        let now = Sent {
            samples: has_samples.then_some(Sampling {
                with_hitsounds,
                revision: self.editor.revision(),
                of_the_other_side: other.is_some(),
            }),
            arrangement: arrangement.clone(),
            speed: self.transport.speed,
            drop_pitch: preferences.drop_pitch,
            pattern,
            looped: self.transport.looped(),
            ticks: Ticking {
                on_beats: preferences.beat_tick,
                on_notes: preferences.note_tick && pattern.is_none(),
                with_midi: midi.is_some(),
                by_the_charts_clock: self.is_charting(),
                revision: self.editor.revision(),
                of_the_other_side: other.is_some(),
            },
        };
        let sent = self.sound.sent.as_ref();
        let has_another_mix = sent.is_none_or(|sent| !sent.plays_like(&now));
        if has_another_mix {
            self.sound.mix = self.plan_for(&now, project);
        }
        if has_another_mix || sent.is_some_and(|sent| sent.samples != now.samples) {
            let samples = match now.samples {
                Some(Sampling { with_hitsounds: true, .. }) => Some(Samples::as_played(chart)),
                Some(_) => Samples::music(chart),
                None => None,
            };
            let mix = &self.sound.mix;
            let sampled = samples.map(|samples| Arc::new(mix.with_samples(samples, mix.length())));
            player.set_plan(sampled.unwrap_or(mix.clone()));
        }
        if sent.is_none_or(|sent| sent.looped != now.looped) {
            player.set_loop(now.looped.clone());
        }
        if sent.is_none_or(|sent| sent.ticks != now.ticks) {
            let ticks = now.ticks.ticks(arrangement, chart);
            player.set_ticks(midi.into_iter().fold(ticks, Ticks::with_midi));
        }
        self.sound.sent = Some(now);
    }

    fn plan_for(&self, wanted: &Sent, project: &Project) -> Arc<Plan> {
        let Sent { arrangement, speed, .. } = wanted;
        if let Some(looped) = wanted.pattern.and_then(|_| self.looped_pattern()) {
            looped
        } else if *speed == 1.0 && Arc::ptr_eq(arrangement, self.heard_arrangement()) {
            self.sound.plan.clone()
        } else if wanted.drop_pitch {
            Arc::new(Plan::like_tape(arrangement, project.settings(), *speed))
        } else {
            Arc::new(Plan::at_speed(arrangement, project.settings(), *speed))
        }
    }
}
