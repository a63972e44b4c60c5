//! What the Chart workspace works out from the sound: attacks, and the notes suggested on them.

use std::ops::Range;

use beatloom_engine::analysis::{Attack, Register};
use beatloom_formats::model::{Clip, MixBeat, Note, NoteBeat, Seconds};

use super::{Loaded, Session};
use crate::editor::suggest::{Candidate, suggest};

/// An attack further than this from a line is not on it.
const OFF_THE_LINE: Seconds = Seconds(0.04);
/// Enough for an hour of sixteenths.
const MOST_LINES: usize = 50_000;

#[derive(Clone, Copy, PartialEq)]
pub struct SuggestOptions {
    pub register: Register,
    /// The share of the attacks that get a note.
    pub density: f32,
}

#[derive(PartialEq)]
struct Inputs {
    options: SuggestOptions,
    revision: u64,
    range: Option<Range<MixBeat>>,
    snap: u32,
}

/// Notes that are shown as ghosts until they are accepted.
pub struct Suggestion {
    pub options: SuggestOptions,
    /// `None` while the songs are being listened to.
    pub notes: Option<Vec<Note>>,
    made_from: Option<Inputs>,
}

impl Default for Suggestion {
    fn default() -> Self {
        Self {
            options: SuggestOptions { register: Register::Middle, density: 0.6 },
            notes: None,
            made_from: None,
        }
    }
}

impl Session {
    /// The strongest attack that is heard within `reach` of `time`, and when it is heard.
    pub fn attack_near(
        &self,
        time: Seconds,
        reach: Seconds,
        register: Register,
    ) -> Option<(Seconds, Attack)> {
        let of_clip = |clip: &Clip| {
            let route = self.sound.plan.route(clip.deck)?;
            let (from, to) =
                route.source_between(Seconds(time.0 - reach.0), Seconds(time.0 + reach.0))?;
            let Loaded::Ready(attacks) = self.media.attacks(&clip.song.as_ref()?.1.path) else {
                return None;
            };
            let attack = attacks.strongest(register, from, to)?;
            let share = (attack.place.0 - from.0) / (to.0 - from.0);
            Some((Seconds(time.0 + (2.0 * share - 1.0) * reach.0), attack))
        };
        self.heard_arrangement()
            .clips
            .iter()
            .filter_map(of_clip)
            .max_by(|a, b| a.1.strength.total_cmp(&b.1.strength))
    }

    /// Asks for the attacks of the songs that play in `range`. Returns whether any is still to come.
    pub fn awaits_attacks(&self, range: &Range<MixBeat>) -> bool {
        let clips = self
            .heard_arrangement()
            .clips
            .iter()
            .filter(|clip| clip.start < range.end.0 && clip.end > range.start.0);
        let songs = clips.filter_map(|clip| clip.song.as_ref());
        songs.filter(|(_, song)| matches!(self.media.attacks(&song.path), Loaded::Waiting)).count()
            > 0
    }

    /// Brings the suggested notes up to date. Returns whether they have changed.
    pub fn update_suggestion(&mut self, snap: u32) -> bool {
        let Some(mut suggestion) = self.suggestion.take() else { return false };
        let inputs = Inputs {
            options: suggestion.options,
            revision: self.editor.revision(),
            range: self.transport.range.clone(),
            snap,
        };
        let range = inputs.range.clone().unwrap_or(MixBeat::ZERO..self.editor.end());
        let is_due = suggestion.made_from.as_ref() != Some(&inputs) && !self.awaits_attacks(&range);
        if is_due {
            let lines = self.lines_with_attacks(range, snap, inputs.options.register);
            suggestion.notes = Some(suggest(self.editor.chart(), lines, inputs.options.density));
            suggestion.made_from = Some(inputs);
        }
        self.suggestion = Some(suggestion);
        is_due
    }

    fn lines_with_attacks(
        &self,
        range: Range<MixBeat>,
        snap: u32,
        register: Register,
    ) -> Vec<Candidate> {
        let arrangement = self.editor.arrangement();
        let tempo = &arrangement.note_tempo;
        let warps = arrangement.timing.warps();
        let start = arrangement.to_note(range.start).max(arrangement.timing.origin);
        let end = arrangement.to_note(range.end);
        let first = NoteBeat(start.0.previous_line(snap).next_line(snap));
        let lines =
            std::iter::successors(Some(first), |line| Some(NoteBeat(line.0.next_line(snap))));
        let candidate = |beat: NoteBeat| {
            let half_a_line =
                arrangement.timing.bpm_at(beat.as_f64()).beat_length().0 / f64::from(2 * snap);
            let reach = Seconds(half_a_line.abs().min(OFF_THE_LINE.0));
            let (_, attack) = self.attack_near(tempo.seconds(beat.0), reach, register)?;
            Some(Candidate { beat, strength: attack.strength })
        };
        lines
            .take(MOST_LINES)
            .take_while(|line| *line < end)
            .filter(|line| !warps.contains(*line))
            .filter_map(candidate)
            .collect()
    }
}
