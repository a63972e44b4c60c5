//! Audio that one chart has in place of the song's, such as a rate edit.

use serde::{Deserialize, Serialize};

use super::{
    Asset, Bpm, ChartView, DeckId, Frames, Kind, Laid, Project, Seconds, Song, SongName,
    UnknownKeys,
};

/// The audio that a chart is played over, where that is not its project's mix.
///
/// It is placed by the chart's first beat, so it stays in sync whatever is done to the mix.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct OwnAudio {
    pub file: Asset,
    /// Where the chart's first bar begins in the file.
    #[serde(rename = "first_beat_seconds")]
    pub first_beat: Seconds,
    /// How much later than here the game that the chart came from plays the file.
    #[serde(rename = "game_delay_seconds")]
    pub game_delay: Seconds,
    /// `None` if the file was missing when the chart was read.
    #[serde(rename = "length_seconds", default, skip_serializing_if = "Option::is_none")]
    pub length: Option<Seconds>,
    #[serde(flatten)]
    pub(crate) unknown: UnknownKeys,
}

impl ChartView<'_> {
    /// Its project with its own audio as the whole mix, if it has any.
    pub fn over_own_audio(self) -> Option<Project> {
        let audio = self.details().audio?;
        let mut project = self.project.clone();
        let mut deck = DeckId(0);
        for (id, row) in self.project.mix() {
            if row.kind() == Kind::Tempo {
                deck = row.deck;
            } else {
                project.set(id, None);
            }
        }
        let others = self.project.songs().map(|(id, _)| id);
        let placements = self.project.placements().map(|(id, _)| id);
        for id in others.chain(placements).chain(self.project.joins().map(|(id, _)| id)) {
            project.set(id, None);
        }
        let file_start = Seconds(self.timing().start.0 - audio.first_beat.0);
        let last_note =
            self.notes().next_back().map(|(_, note)| self.note_tempo().seconds(note.span.last()));
        let charted = last_note.map_or(0.0, |time| time.0 - file_start.0 + 1.0);
        let from = (-file_start.0).max(0.0);
        let length = audio.length.map_or(charted, |length| length.0).max(from + 1.0);
        let name =
            project.unused_name(&SongName::new(&audio.file.name, project.song_info().artist));
        let song = Song::new(name, audio.file.path, Bpm::DEFAULT, Frames(0));
        let played = Seconds(from)..Seconds(length);
        let laid =
            Laid::new(&song, &project.master_tempo(), file_start, played, project.origin().0);
        for row in laid.rows(deck) {
            project.add(row);
        }
        project.add(laid.song);
        Some(project)
    }
}
