//! What someone has said about a song: its tags, a DJ program's list, or the user.

use std::path::Path;

use beatloom_engine::analysis::{Attacks, Register};
use beatloom_engine::{AudioCache, AudioInfo};
use beatloom_formats::interchange::library::Track;
use beatloom_formats::model::{
    Beat, Bpm, CuePoint, FilePosition, Frames, GridPoint, Key, Seconds, Song, SongAnalysis,
    SongName, TempoMap,
};
use serde::{Deserialize, Serialize};

use crate::editor::grid;

/// Rhythm games keep each song under one of these names, in a folder with its title.
const GENERIC_NAMES: [&str; 4] = ["song", "audio", "music", "track"];
/// The kinds of file whose start other programs' decoders place otherwise.
const DECODED_DIFFERENTLY: [&str; 4] = ["mp3", "m4a", "mp4", "aac"];
/// By how much at most.
const DECODER_DIFFERENCE: Seconds = Seconds(0.06);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Grid {
    first_beat_frames: i64,
    tempos: Vec<(Beat, Bpm)>,
}

impl Grid {
    pub fn new(first_beat: Frames, points: &[GridPoint]) -> Self {
        let tempos = points.iter().map(|point| (point.beat, point.bpm)).collect();
        Self { first_beat_frames: first_beat.0, tempos }
    }

    pub fn of(song: &Song) -> Self {
        Self::new(song.first_beat, &song.grid)
    }

    pub fn first_beat(&self) -> Frames {
        Frames(self.first_beat_frames)
    }

    pub fn bpm(&self) -> Option<Bpm> {
        self.tempos.first().map(|(_, bpm)| *bpm)
    }

    pub fn points(&self) -> Vec<GridPoint> {
        self.tempos.iter().map(|(beat, bpm)| GridPoint::new(*beat, *bpm)).collect()
    }

    pub fn give_to(&self, song: &mut Song) {
        (song.first_beat, song.grid) = (self.first_beat(), self.points());
    }
}

/// What is `None` has not been said.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preparation {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub artist: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub grid: Option<Grid>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub key: Option<Key>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cues: Option<Vec<CuePoint>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beats_a_bar: Option<u8>,
    /// For a song with no grid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bpm: Option<Bpm>,
    #[serde(rename = "seconds", skip_serializing_if = "Option::is_none")]
    pub length: Option<Seconds>,
    /// How far a list's grid and cues have been moved onto the sound, once that has been heard.
    #[serde(rename = "decoder_shift_seconds", skip_serializing_if = "Option::is_none")]
    pub decoder_shift: Option<Seconds>,
}

/// `Artist - Title`, with or without a track number before it.
fn names_in(stem: &str) -> (Option<&str>, &str) {
    let is_a_number =
        |text: &str| text.len() <= 3 && text.bytes().all(|byte| byte.is_ascii_digit());
    let numbered = [" - ", ". "]
        .iter()
        .filter_map(|mark| stem.split_once(mark))
        .find(|(first, _)| is_a_number(first));
    let rest = numbered.map_or(stem, |(_, rest)| rest);
    let mut halves = [" - ", " – ", "_-_"].iter().filter_map(|dash| rest.split_once(dash));
    match halves.find(|(artist, title)| !artist.trim().is_empty() && !title.trim().is_empty()) {
        Some((artist, title)) => (Some(artist.trim()), title.trim()),
        None => (None, stem),
    }
}

impl Preparation {
    pub fn of_file_name(path: &Path) -> Self {
        let stem = path.file_stem().unwrap_or_default();
        let is_generic = GENERIC_NAMES.iter().any(|name| stem.eq_ignore_ascii_case(name));
        let folder = if is_generic { path.parent().and_then(Path::file_name) } else { None };
        let stem = folder.unwrap_or(stem).to_string_lossy();
        let (artist, title) = names_in(&stem);
        Self { title: Some(title.to_owned()), artist: artist.map(str::to_owned), ..Self::default() }
    }

    pub fn of_tags(info: &AudioInfo) -> Self {
        Self {
            title: info.title.clone(),
            // A file with a title has been tagged, so its name is not asked for an artist.
            artist: info.artist.clone().or(info.title.as_ref().map(|_| String::new())),
            key: info.key.as_deref().and_then(Key::named),
            bpm: info.bpm,
            length: info.length,
            ..Self::default()
        }
    }

    pub fn of_track(track: &Track) -> Self {
        Self {
            title: track.title.clone(),
            artist: track.artist.clone(),
            grid: track.grid.as_ref().map(|(first_beat, points)| Grid::new(*first_beat, points)),
            key: track.key,
            cues: Some(track.cues.clone()).filter(|cues| !cues.is_empty()),
            beats_a_bar: None,
            bpm: track.bpm,
            length: track.length,
            decoder_shift: None,
        }
    }

    /// All that a project has of the song.
    pub fn of_song(song: &Song, analysis: Option<&SongAnalysis>) -> Self {
        Self {
            title: Some(song.name.title.clone()),
            artist: Some(song.name.composer.clone()),
            grid: Some(Grid::of(song)),
            key: analysis.and_then(|facts| facts.key),
            cues: analysis.map(|facts| facts.cues.clone()),
            beats_a_bar: analysis.map(SongAnalysis::beats_a_bar),
            decoder_shift: analysis.and_then(|facts| facts.decoder_shift),
            ..Self::default()
        }
    }

    /// Only what is otherwise in `old`.
    pub fn since(self, old: &Self) -> Self {
        Self {
            title: self.title.filter(|new| old.title.as_ref() != Some(new)),
            artist: self.artist.filter(|new| old.artist.as_ref() != Some(new)),
            grid: self.grid.filter(|new| old.grid.as_ref() != Some(new)),
            key: self.key.filter(|new| old.key != Some(*new)),
            beats_a_bar: self.beats_a_bar.filter(|new| *new != old.beats_a_bar.unwrap_or(4)),
            cues: self.cues.filter(|new| *new != old.cues.clone().unwrap_or_default()),
            ..Self::default()
        }
    }

    /// What this says, and where it is silent what `weaker` does.
    pub fn or(self, weaker: &Self) -> Self {
        Self {
            title: self.title.or_else(|| weaker.title.clone()),
            artist: self.artist.or_else(|| weaker.artist.clone()),
            grid: self.grid.or_else(|| weaker.grid.clone()),
            key: self.key.or(weaker.key),
            cues: self.cues.or_else(|| weaker.cues.clone()),
            beats_a_bar: self.beats_a_bar.or(weaker.beats_a_bar),
            bpm: self.bpm.or(weaker.bpm),
            length: self.length.or(weaker.length),
            decoder_shift: self.decoder_shift.or(weaker.decoder_shift),
        }
    }

    pub fn bar(&self) -> Beat {
        Beat::whole(self.beats_a_bar.unwrap_or(4).max(1).into())
    }

    /// What holds for any file with the same sound.
    pub fn without_names(self) -> Self {
        Self { title: None, artist: None, ..self }
    }

    /// A grid that a person gave is trusted.
    pub fn give_to(&self, song: &mut Song, analysis: &mut SongAnalysis) {
        let SongName { title, composer } = &mut song.name;
        if let Some(own) = &self.title {
            title.clone_from(own);
        }
        if let Some(own) = &self.artist {
            composer.clone_from(own);
        }
        if let Some(own) = &self.cues {
            analysis.cues.clone_from(own);
        }
        analysis.key = self.key.or(analysis.key);
        analysis.set_beats_a_bar(self.beats_a_bar.unwrap_or(analysis.beats_a_bar()));
        analysis.decoder_shift =
            self.decoder_shift.filter(|shift| shift.0 != 0.0).or(analysis.decoder_shift);
        if let Some(own) = &self.grid {
            own.give_to(song);
            grid::trust(analysis);
        }
    }

    /// As a list has it, in the times of the program that the song came from.
    pub fn track(&self, path: &Path) -> Track {
        let back = self.clone().shifted(Seconds(-self.decoder_shift.unwrap_or_default().0));
        let mut track = Track::default();
        track.path = path.to_owned();
        (track.title, track.artist) = (back.title, back.artist);
        (track.key, track.bpm, track.length) = (back.key, back.bpm, back.length);
        track.grid = back.grid.map(|grid| (grid.first_beat(), grid.points()));
        track.cues = back.cues.unwrap_or_default();
        track
    }

    fn shifted(mut self, late: Seconds) -> Self {
        let bar = self.bar();
        if let Some(own) = &mut self.grid {
            let mut song =
                Song::new(SongName::default(), Default::default(), Bpm::DEFAULT, Frames(0));
            own.give_to(&mut song);
            *own = Grid::of(&grid::moved(&song, late, bar));
        }
        for cue in self.cues.iter_mut().flatten() {
            cue.place.0 = (cue.place.0 + late.0).max(0.0);
        }
        self
    }

    /// Whether this is a list's grid that [`aligned`](Self::aligned) would have to listen for.
    pub fn needs_aligning(&self, path: &Path) -> bool {
        let ending = path.extension().unwrap_or_default();
        self.grid.is_some()
            && self.decoder_shift.is_none()
            && DECODED_DIFFERENTLY.iter().any(|own| ending.eq_ignore_ascii_case(own))
    }

    /// With a list's grid and cues moved onto the drums of the file at `path`, which last `until`.
    pub fn aligned(
        self,
        path: &Path,
        until: Seconds,
        cache: &AudioCache,
        cancelled: &dyn Fn() -> bool,
    ) -> Self {
        if !self.needs_aligning(path) {
            return self;
        }
        let Some(own) = self.grid.as_ref() else {
            return self;
        };
        let Ok(attacks) = Attacks::measure(cache, path, cancelled) else { return self };
        let late = lateness_of_sound(own, &attacks, until).unwrap_or_default();
        Self { decoder_shift: Some(late), ..self.shifted(late) }
    }
}

/// How much later than the grid's beats the song's drums are, if most of its beats agree.
fn lateness_of_sound(grid: &Grid, attacks: &Attacks, until: Seconds) -> Option<Seconds> {
    const AGREEMENT: Seconds = Seconds(0.004);
    let tempo = TempoMap::new(grid.tempos.iter().copied());
    let place = |seconds: f64| FilePosition(Seconds(seconds).exact_frames());
    let beats =
        (0..1 << 14).map(|beat| grid.first_beat().seconds().0 + tempo.seconds_at(beat.into()).0);
    let beats: Vec<f64> = beats.take_while(|time| *time < until.0).collect();
    let in_register = |register| {
        let near = |time: &f64| {
            let attack = attacks.strongest(
                register,
                place(time - DECODER_DIFFERENCE.0),
                place(time + DECODER_DIFFERENCE.0),
            )?;
            Some(attack.place.seconds().0 - time)
        };
        let mut errors: Vec<f64> = beats.iter().filter_map(near).collect();
        errors.sort_by(f64::total_cmp);
        let median = *errors.get(errors.len() / 2)?;
        Some((errors.iter().filter(|error| (*error - median).abs() < AGREEMENT.0).count(), median))
    };
    let registers =
        [Register::Low, Register::Middle, Register::High].into_iter().filter_map(in_register);
    let (agreeing, late) = registers.max_by_key(|(agreeing, _)| *agreeing)?;
    (agreeing >= 8 && agreeing * 3 >= beats.len()).then_some(Seconds(late))
}

#[test]
fn a_file_name_gives_an_artist_only_before_a_dash() {
    let names = |path: &str| {
        let Preparation { title, artist, .. } = Preparation::of_file_name(Path::new(path));
        format!("{}|{}", artist.unwrap_or_default(), title.unwrap())
    };
    assert_eq!(
        [
            "A-ha - Take - Live.mp3",
            "03 - Band - Song.mp3",
            "03. Band – Song.ogg",
            "03 - Song.wav",
            "Band - Song/audio.mp3",
            " - .wav"
        ]
        .map(names),
        ["A-ha|Take - Live", "Band|Song", "Band|Song", "|03 - Song", "Band|Song", "| - "]
    );
}
