//! Keeping the player's plan, loop and ticks in step with the project.

use std::ops::Range;
use std::sync::Arc;

use beatloom_engine::Plan;
use beatloom_engine::playback::{Player, Ticks};
use beatloom_formats::model::{Arrangement, Beat, PatternId, Project};

use super::{Loaded, Session};
use crate::session::Preferences;

#[derive(Default)]
pub struct Sound {
    /// The project as it is shown, at normal speed. Waveforms are drawn along its routes.
    pub plan: Arc<Plan>,
    planned: Option<Arc<Arrangement>>,
    sent: Option<Sent>,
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
    /// The switches, and the revision and side whose notes were sent.
    ticks: ([bool; 4], u64, bool),
}

impl Sound {
    /// After something else has used the player.
    pub fn send_again(&mut self) {
        (self.sent, self.striking) = (None, false);
    }
}

/// An auditioned note has rung out by this beat.
const STRIKE_BEATS: f64 = 4.0;

impl Session {
    pub fn strike(&mut self, player: &mut Player, slot: u8, pitch: u8) {
        player.set_plan(self.struck(slot, pitch));
        player.set_loop(None);
        player.set_ticks(Ticks::default());
        player.play(0.0);
        (self.sound.sent, self.sound.striking) = (None, true);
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
        let pattern =
            self.pattern().map(|pattern| pattern.id).filter(|_| self.transport.pattern_mode);
        let (sound, shown) = (&mut self.sound, self.editor.arrangement());
        if !sound.planned.as_ref().is_some_and(|planned| Arc::ptr_eq(planned, shown)) {
            (sound.plan, sound.planned) =
                (Arc::new(Plan::new(shown, self.editor.project().settings())), Some(shown.clone()));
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
        let note_tick = preferences.note_tick && pattern.is_none();
        let midi = project
            .settings()
            .midi
            .as_ref()
            .filter(|_| preferences.hear_midi && pattern.is_none())
            .and_then(|bound| match self.media.midi(&bound.path) {
                Loaded::Ready(file) => Some(file),
                _ => None,
            });
        let ticks = (
            [preferences.beat_tick, note_tick, midi.is_some(), self.is_charting()],
            self.editor.revision(),
            other.is_some(),
        );
        let now = Sent {
            arrangement: arrangement.clone(),
            speed: self.transport.speed,
            drop_pitch: preferences.drop_pitch,
            pattern,
            looped: self.transport.looped(),
            ticks,
        };
        let (sound, sent) = (&self.sound, self.sound.sent.as_ref());
        if sent.is_none_or(|sent| {
            !Arc::ptr_eq(&sent.arrangement, arrangement)
                || (sent.speed, sent.drop_pitch, sent.pattern)
                    != (now.speed, now.drop_pitch, pattern)
        }) {
            let as_shown = other.is_none() && now.speed == 1.0;
            player.set_plan(if let Some(looped) = pattern.and_then(|_| self.looped_pattern()) {
                looped
            } else if as_shown {
                sound.plan.clone()
            } else if now.drop_pitch {
                Arc::new(Plan::like_tape(arrangement, project.settings(), now.speed))
            } else {
                Arc::new(Plan::at_speed(arrangement, project.settings(), now.speed))
            });
        }
        if sent.is_none_or(|sent| sent.looped != now.looped) {
            player.set_loop(now.looped.clone());
        }
        if sent.is_none_or(|sent| sent.ticks != ticks) {
            let ticks = if preferences.beat_tick && self.is_charting() {
                Ticks::default().on_note_beats(arrangement)
            } else if preferences.beat_tick {
                Ticks::default().on_mix_beats(arrangement)
            } else {
                Ticks::default()
            };
            let ticks = midi.into_iter().fold(ticks, Ticks::with_midi);
            player.set_ticks(if note_tick {
                ticks.on_chart(project.chart(self.editor.chart().id()))
            } else {
                ticks
            });
        }
        self.sound.sent = Some(now);
    }
}
