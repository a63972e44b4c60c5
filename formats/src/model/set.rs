//! A mix seen as songs that follow each other.

use std::collections::BTreeSet;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{Action, Arrangement, Beat, Clip, DeckId, Seconds, UnknownKeys};

/// What the rows of a set cannot tell.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SetSettings {
    /// Whether a song that is added takes the set's tempo, in place of its own.
    pub one_tempo: bool,
    /// The clips that keep their place in the order.
    pub locked: BTreeSet<DeckId>,
    /// What its songs were last cut to.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub length: Option<PlannedLength>,
    #[serde(flatten)]
    unknown: UnknownKeys,
}

/// How long a set is meant to be.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum PlannedLength {
    /// Each song plays for about this long, with its joins.
    #[serde(rename = "each_seconds")]
    Each(Seconds),
    /// The whole set does.
    #[serde(rename = "whole_seconds")]
    Whole(Seconds),
}

impl SetSettings {
    pub(super) fn is_default(&self) -> bool {
        *self == Self::default()
    }
}

/// A part of a clip from its start or a cue to the next cue or its end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Passage {
    /// On the timeline.
    pub beats: Range<Beat>,
    /// Where on the timeline the song has its beat 0, or would have.
    pub zero: Beat,
}

impl Clip {
    /// Passages that cover the clip without a gap. The song is taken to run on through a pause.
    pub fn passages(&self) -> Vec<Passage> {
        let mut passages = vec![Passage { beats: self.start..self.end, zero: self.start }];
        let Some((_, song)) = &self.song else { return passages };
        let grid = song.tempo();
        for (_, row) in &self.rows {
            let at = row.span.start;
            let Action::Cue(place) = row.action else { continue };
            if !(self.start..self.end).contains(&at) {
                continue;
            }
            // A cue is a whole frame, and means the simplest beat that is so near.
            let after_first_beat = place.seconds().0 - song.first_beat.seconds().0;
            let [latest, earliest] = [-4e-5, 4e-5]
                .map(|error| at.as_f64() - grid.beats_at(Seconds(after_first_beat + error)));
            if let Some(last) = passages.last_mut() {
                last.beats.end = at;
            }
            let zero = Beat::simplest_between(earliest, latest);
            passages.push(Passage { beats: at..self.end, zero });
        }
        passages.retain(|passage| !passage.beats.is_empty());
        passages
    }

    /// Which beat of its song the clip plays at `beat`. Beyond its ends the song goes on.
    pub fn song_beat(&self, beat: Beat) -> Beat {
        let passages = self.passages();
        let passage = passages.iter().rfind(|passage| passage.beats.start <= beat);
        beat - passage.or(passages.first()).map_or(self.start, |passage| passage.zero)
    }

    /// Whether more than three quarters of it lie under `other`.
    pub fn is_layer_of(&self, other: &Self) -> bool {
        let shared = self.end.min(other.end) - self.start.max(other.start);
        shared * Beat::whole(4) > (self.end - self.start) * Beat::whole(3)
    }
}

impl Arrangement {
    /// The clips that follow each other, in order. Stems, samples and voices laid over them are left out.
    pub fn running_order(&self) -> Vec<&Clip> {
        let mut order: Vec<&Clip> = Vec::new();
        for clip in self.clips.iter().filter(|clip| clip.own_time.is_none()) {
            let is_longer = |last: &Clip| clip.end - clip.start > last.end - last.start;
            while order.pop_if(|last| is_longer(last) && last.is_layer_of(clip)).is_some() {}
            if !order.last().is_some_and(|last| clip.is_layer_of(last)) {
                order.push(clip);
            }
        }
        order
    }
}
