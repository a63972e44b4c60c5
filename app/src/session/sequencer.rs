//! What is chosen in the Patterns panel, and playing it from the keyboard.

use std::ops::Range;
use std::sync::Arc;

use beatloom_engine::Plan;
use beatloom_formats::model::{
    Arrangement, Beat, Pattern, PatternId, Placement, Project, Settings, StepNote,
};

use super::Session;

/// Hours at any tempo.
const ENDLESS: i32 = 100_000;
const MAJOR_SCALE: [u8; 10] = [0, 2, 4, 5, 7, 9, 11, 12, 14, 16];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sequencer {
    pub pattern: Option<PatternId>,
    pub slot: u8,
    pub step: u8,
    /// Whether the step was picked after anything on the timeline, so that Delete means it.
    pub step_picked: bool,
    /// Which of several notes on the step is meant.
    pub pitch: u8,
    /// Whether the grid's rows are the slot's pitches, rather than the slots.
    pub pitch_view: bool,
    /// Whether the digit keys play the instruments, rather than chart notes.
    pub recording: bool,
}

impl Session {
    /// The pattern in the panel.
    pub fn pattern(&self) -> Option<&Arc<Pattern>> {
        let patterns = &self.editor.arrangement().patterns;
        self.sequencer.pattern.and_then(|id| patterns.get(&id)).or(patterns.values().next())
    }

    /// Where a pattern is placed by a command: the range, or else four bars from the cursor's.
    pub fn beats_for_pattern(&self) -> Range<Beat> {
        let range = self
            .transport
            .range
            .clone()
            .unwrap_or_else(|| self.editor.phrase_from(self.transport.cursor));
        range.start.0..range.end.0
    }

    /// `pattern` alone from beat 0, at the tempo under the cursor.
    fn alone(&self, mut pattern: Pattern, beats: Beat) -> Arrangement {
        let bpm = self.editor.arrangement().tempo.bpm_at(self.transport.cursor.as_f64());
        let mut project = Project::with_tempo(pattern.tempo.take().unwrap_or(bpm));
        let mut settings = Settings::default();
        pattern.chain = None;
        settings.kit = self.editor.arrangement().kit.clone();
        project.add(Placement { pattern: pattern.id, start: Beat::ZERO, end: beats });
        project.add(pattern);
        project.add(settings);
        Arrangement::of(&project)
    }

    /// What pattern mode plays.
    pub(super) fn looped_pattern(&self) -> Option<Arc<Plan>> {
        let looped = self.alone(Pattern::clone(self.pattern()?), Beat::whole(ENDLESS));
        Some(Arc::new(Plan::at_speed(&looped, &Settings::default(), self.transport.speed)))
    }

    /// One note of a slot, for an audition.
    pub fn struck(&self, slot: u8, pitch: u8) -> Arc<Plan> {
        let mut pattern = Pattern::default();
        let mut note = StepNote::new(0, slot, pitch);
        note.length_steps = 2;
        pattern.notes.push(note);
        let beats = pattern.beats();
        Arc::new(Plan::new(&self.alone(pattern, beats), &Settings::default()))
    }

    /// How many steps into the panel's pattern the music is.
    pub fn pattern_playhead(&self) -> Option<f64> {
        let pattern = self.pattern()?;
        let arrangement = self.editor.arrangement();
        let steps = f64::from(pattern.length_steps);
        let beat = self.transport.pattern_heard.or(self.transport.heard)?;
        let here = arrangement.placements.iter().filter(|(_, placement)| {
            self.transport.heard.is_some()
                && (placement.start.as_f64()..placement.end.as_f64()).contains(&beat)
        });
        let mut turns = here.filter_map(|(_, placement)| {
            arrangement.sequence(*placement).turns().find(|turn| turn.beats.end > beat)
        });
        let share = turns.find(|turn| turn.pattern.id == pattern.id).map(|turn| {
            (arrangement.tempo.seconds_at(beat).0 - turn.time.start.0)
                / (turn.time.end.0 - turn.time.start.0)
        });
        Some(share.map_or((beat * 4.0).rem_euclid(steps), |share| share * steps))
    }

    /// The slot and the pitch of the digit key at `place` in the row: a slot, or a note of the scale
    /// in the pitch view.
    pub fn sound_of_key(&self, place: usize, shifted: bool) -> (u8, u8) {
        let slot = if self.sequencer.pitch_view {
            self.sequencer.slot
        } else {
            (place as u8 + 8 * u8::from(shifted)).min(15)
        };
        let own = self.editor.arrangement().kit.slot(slot).pitch;
        let pitch = if self.sequencer.pitch_view {
            (own + MAJOR_SCALE[place] + 12 * u8::from(shifted)).min(127)
        } else {
            own
        };
        (slot, pitch)
    }
}
