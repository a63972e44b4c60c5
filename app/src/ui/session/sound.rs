//! Keeping the player's plan, loop and ticks in step with the project.

use std::ops::Range;
use std::sync::Arc;

use beatloom_engine::Plan;
use beatloom_engine::playback::{Player, Ticks};
use beatloom_formats::model::{Arrangement, Beat, Project};

use super::{Loaded, Session};
use crate::ui::preferences::Preferences;

#[derive(Default)]
pub struct Sound {
    /// The project as it is shown, at normal speed. Waveforms are drawn along its routes.
    pub plan: Arc<Plan>,
    planned: Option<Arc<Arrangement>>,
    sent: Option<Sent>,
}

struct Sent {
    arrangement: Arc<Arrangement>,
    speed: f64,
    looped: Option<Range<Beat>>,
    /// The three switches, and the revision and side whose notes were sent.
    ticks: ([bool; 3], u64, bool),
}

impl Sound {
    /// After something else has used the player.
    pub fn send_again(&mut self) {
        self.sent = None;
    }
}

impl Session {
    /// Sends the player whatever has changed. An edit to a note replans nothing.
    pub fn sync_sound(&mut self, player: &Player, preferences: &Preferences) {
        let (sound, shown) = (&mut self.sound, self.editor.arrangement());
        if !sound.planned.as_ref().is_some_and(|planned| Arc::ptr_eq(planned, shown)) {
            (sound.plan, sound.planned) =
                (Arc::new(Plan::new(shown, self.editor.project().settings())), Some(shown.clone()));
        }
        let other = self.comparison.as_ref().filter(|comparison| comparison.hearing_other);
        let (project, arrangement): (&Project, _) = other
            .map_or((self.editor.project(), shown), |other| (&other.project, &other.arrangement));
        let midi =
            project.settings().midi.as_ref().filter(|_| preferences.hear_midi).and_then(|bound| {
                match self.media.midi(&bound.path) {
                    Loaded::Ready(file) => Some(file),
                    _ => None,
                }
            });
        let ticks = (
            [preferences.beat_tick, preferences.note_tick, midi.is_some()],
            self.editor.revision(),
            other.is_some(),
        );
        let now = Sent {
            arrangement: arrangement.clone(),
            speed: self.transport.speed,
            looped: self.transport.looped(),
            ticks,
        };
        let sent = sound.sent.as_ref();
        if sent.is_none_or(|sent| {
            !Arc::ptr_eq(&sent.arrangement, arrangement) || sent.speed != now.speed
        }) {
            let as_shown = other.is_none() && now.speed == 1.0;
            player.set_plan(if as_shown {
                sound.plan.clone()
            } else {
                Arc::new(Plan::at_speed(arrangement, project.settings(), now.speed))
            });
        }
        if sent.is_none_or(|sent| sent.looped != now.looped) {
            player.set_loop(now.looped.clone());
        }
        if sent.is_none_or(|sent| sent.ticks != ticks) {
            let ticks = if preferences.beat_tick {
                Ticks::default().on_beats(project.settings().meter)
            } else {
                Ticks::default()
            };
            let ticks = midi.into_iter().fold(ticks, Ticks::with_midi);
            player.set_ticks(if preferences.note_tick { ticks.on_notes(project) } else { ticks });
        }
        sound.sent = Some(now);
    }
}
