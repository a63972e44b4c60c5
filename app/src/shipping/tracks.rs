//! When each song of a mix comes in, as a cue sheet and as a tracklist.

use std::ops::Range;
use std::path::Path;

use beatloom_engine::export::Tags;
use beatloom_formats::model::{Arrangement, Frames, Seconds, SongName};

/// A cue sheet counts tracks in two digits.
const MOST_CUE_TRACKS: usize = 99;
const TICKS_A_SECOND: u64 = 75;

pub struct Tracks(Vec<Track>);

struct Track {
    name: SongName,
    start: Seconds,
}

impl Track {
    /// `Artist - Title`.
    fn label(&self) -> String {
        let SongName { title, composer } = &self.name;
        one_line(&if composer.is_empty() { title.clone() } else { format!("{composer} - {title}") })
    }

    fn ticks(&self) -> u64 {
        (self.start.0 * TICKS_A_SECOND as f64).round() as u64
    }
}

fn one_line(text: &str) -> String {
    text.replace(char::is_control, " ")
}

impl Tracks {
    /// Counted from the start of `frames`. A song that was only split is one track.
    pub fn of(arrangement: &Arrangement, frames: Range<Frames>) -> Self {
        let frame = |beat| arrangement.tempo.seconds(beat).frames();
        let mut tracks: Vec<Track> = Vec::new();
        for clip in arrangement.running_order() {
            if frame(clip.start) >= frames.end || frame(clip.end) <= frames.start {
                continue;
            }
            let start = if tracks.is_empty() {
                Frames(0)
            } else {
                Frames((frame(clip.start).0 - frames.start.0).max(0))
            };
            let track = Track { name: clip.name.clone(), start: start.seconds() };
            // A range that begins in a join begins with the song that is coming in.
            tracks.pop_if(|last| last.ticks() == track.ticks());
            if tracks.last().is_none_or(|last| last.name != track.name) {
                tracks.push(track);
            }
        }
        Self(tracks)
    }

    /// A line a song: `0:00 Artist - Title`.
    pub fn list(&self) -> String {
        let line = |track: &Track| {
            let seconds = track.start.0 as u64;
            let time = match seconds / 3600 {
                0 => format!("{}:{:02}", seconds / 60, seconds % 60),
                hours => format!("{hours}:{:02}:{:02}", seconds / 60 % 60, seconds % 60),
            };
            format!("{time} {}\n", track.label())
        };
        self.0.iter().map(line).collect()
    }

    /// For a file that lasts until `end`.
    pub fn add_chapters(&self, tags: &mut Tags, end: Seconds) {
        for (place, track) in self.0.iter().enumerate() {
            let until = self.0.get(place + 1).map_or(end, |next| next.start);
            tags.add_chapter(&track.label(), track.start..until);
        }
    }

    pub fn cue_sheet(&self, audio: &Path, title: &str, performer: &str) -> String {
        let quoted = |text: &str| format!("\"{}\"", one_line(text).replace('"', "'"));
        let is_mp3 = audio.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("mp3"));
        let file = quoted(&audio.file_name().unwrap_or_default().to_string_lossy());
        let mut sheet = String::new();
        for (key, text) in [("PERFORMER", performer), ("TITLE", title)] {
            sheet.extend((!text.is_empty()).then(|| format!("{key} {}\n", quoted(text))));
        }
        sheet += &format!("FILE {file} {}\n", if is_mp3 { "MP3" } else { "WAVE" });
        for (number, track) in (1..).zip(&self.0) {
            let seconds = track.ticks() / TICKS_A_SECOND;
            sheet += &format!("  TRACK {number:02} AUDIO\n");
            sheet += &format!("    TITLE {}\n", quoted(&track.name.title));
            sheet += &format!("    PERFORMER {}\n", quoted(&track.name.composer));
            sheet += &format!(
                "    INDEX 01 {:02}:{:02}:{:02}\n",
                seconds / 60,
                seconds % 60,
                track.ticks() % TICKS_A_SECOND
            );
        }
        sheet
    }

    pub fn cue_sheet_warning(&self) -> Option<String> {
        (self.0.len() > MOST_CUE_TRACKS).then(|| {
            format!("The cue sheet has {} tracks, and many programs read only {MOST_CUE_TRACKS}; export the set in parts", self.0.len())
        })
    }
}
