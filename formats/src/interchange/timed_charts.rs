//! What the games' files have in common on import: a song, and charts that are timed against it.

use std::path::{Path, PathBuf};

use super::GameDelays;
use super::assembly::{Assembly, Recording};
use super::assets::Folder;
use crate::model::{
    Beat, Bpm, Chart, DeckId, Frames, Item, Laid, Note, NoteBeat, OwnAudio, Seconds, Song,
    SongInfo, SongName, SongSource, SourceFile, Timing,
};
use crate::{Error, limits};

/// A game's audio file, which may be missing.
pub(super) struct ChartAudio {
    pub path: PathBuf,
    length: Option<Seconds>,
    /// The game's time at our first sample of it.
    delay: Seconds,
}

impl GameDelays {
    /// For a file that cannot be read: the least that an MP3 at 44.1 kHz has.
    pub(super) fn by_name(path: &Path) -> Self {
        let is_mp3 = path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("mp3"));
        Self { stepmania: Seconds(if is_mp3 { 1105.0 / 44_100.0 } else { 0.0 }), osu: Seconds(0.0) }
    }
}

/// The timeline of an import.
pub(super) struct Stage {
    /// With their beats counted from the timeline's start.
    pub timings: Vec<Timing>,
    /// The beats that were put in front.
    pub lead_in: Beat,
    /// The timeline's time at the game's time 0.
    pub game_zero: Seconds,
}

pub(super) struct TimedChart {
    pub details: Chart,
    pub timing: Timing,
    pub notes: Vec<Note>,
    pub unjudged: Vec<Note>,
}

impl Assembly<'_> {
    /// The audio that a chart in `folder` calls `name`, as the game that `delay_in` picks plays it.
    pub fn chart_audio(
        &mut self,
        name: &str,
        found: Option<PathBuf>,
        folder: &Path,
        delay_in: fn(GameDelays) -> Seconds,
    ) -> Option<ChartAudio> {
        let path = match found {
            Some(path) => path,
            None if name.is_empty() => {
                self.warnings.push("The file names no audio".to_owned());
                return None;
            }
            None => self.find_audio(name, folder).0,
        };
        let length = self.options.audio_length.and_then(|length| length(&path));
        let delays = self.options.audio_delays.and_then(|delays| delays(&path));
        Some(ChartAudio {
            delay: delay_in(delays.unwrap_or_else(|| GameDelays::by_name(&path))),
            path,
            length,
        })
    }

    /// The audio called `name`, for a chart that reaches its first beat at the game's time `start`.
    pub fn own_audio(
        &mut self,
        name: &str,
        folder: &mut Folder,
        start: Seconds,
        delay_in: fn(GameDelays) -> Seconds,
    ) -> Option<OwnAudio> {
        let file = folder.asset(name)?;
        let warning = format!("The audio {name} of some charts was not found");
        if !file.path.is_file() && !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        let audio = self.chart_audio(name, Some(file.path.clone()), Path::new(""), delay_in)?;
        Some(OwnAudio {
            file,
            first_beat: Seconds(start.0 - audio.delay.0),
            game_delay: audio.delay,
            length: audio.length,
            unknown: Default::default(),
        })
    }

    /// Puts `timings`, which start at the game's times, on a timeline that also holds the whole of
    /// the audio and the game's time `earliest`. The master tempo follows the first.
    pub fn stage(
        &mut self,
        timings: &[Timing],
        audio: Option<&ChartAudio>,
        earliest: Seconds,
    ) -> Result<Stage, Error> {
        let audio_start = audio.map_or(0.0, |audio| audio.delay.0);
        let lead_in_start = timings.first().map_or(0.0, |first| {
            first.start.0 - self.least_lead_in.as_f64() * first.first_bpm().beat_length().0
        });
        let laid =
            Timing::lay_out(timings, Seconds(earliest.0.min(audio_start).min(lead_in_start)));
        let laid = laid.map_err(|_| Error::limit(self.path, "24 hours for a timeline"))?;
        if self.options.tempo.is_none() {
            self.master = laid.timings[0].tempo();
        }
        Ok(Stage { timings: laid.timings, lead_in: laid.added, game_zero: laid.shift })
    }

    /// Stores the events of the timing that charts share.
    pub fn share_timing(&mut self, timing: &Timing) {
        self.project.store_events(None, timing);
        self.settings.meter = self.project.settings().meter;
    }

    pub fn add_timed_chart(
        &mut self,
        TimedChart { details, timing, notes, unjudged }: TimedChart,
    ) -> Result<(), Error> {
        let has_own_timing = details.own_timing;
        let chart = self.add_chart_under(details, &timing.tempo(), notes)?;
        if has_own_timing {
            self.project.store_events(Some(chart), &timing);
        }
        for note in unjudged {
            self.project.add(Item::Unjudged(Note { chart, ..note }.into()));
        }
        Ok(())
    }

    /// Keeps the file's text, and returns its key.
    pub fn keep_source(&mut self, name: String, text: String) -> String {
        let file = SourceFile::new(name, text);
        let key = file.key.clone();
        if self.project.source_file(&key).is_none() {
            self.project.add(file);
        }
        key
    }

    /// Adds the song that the file with the key `source` is for, once its charts are in.
    pub fn add_chart_song(
        &mut self,
        mut info: SongInfo,
        source: String,
        audio: Option<ChartAudio>,
        folder: Folder,
        stage: &Stage,
    ) -> Result<(), Error> {
        let pictures = info
            .banner
            .iter()
            .chain(&info.background)
            .chain(&info.cd_title)
            .map(|picture| picture.path.as_path());
        let known: Vec<&Path> =
            pictures.chain(audio.as_ref().map(|audio| audio.path.as_path())).collect();
        info.assets = folder.into_assets(&known);
        info.origin = NoteBeat(stage.lead_in);
        info.source = Some(SongSource {
            file: source,
            audio: audio
                .iter()
                .filter_map(|audio| audio.path.file_name())
                .map(|name| name.to_string_lossy())
                .collect(),
            game_delay: audio.as_ref().map(|audio| audio.delay).unwrap_or_default(),
            origin_time: Seconds(stage.timings[0].start.0 - stage.game_zero.0),
            had_a_cd_title: info.cd_title.is_some(),
            ..info.source.take().unwrap_or_default()
        });
        for (key, text) in info.key_values() {
            self.keep_value(key, text);
        }
        let name = SongName::new(&info.title, &info.artist);
        self.project.set_song_info(info);
        audio.map_or(Ok(()), |audio| self.add_chart_clip(name, audio, stage))
    }

    fn add_chart_clip(
        &mut self,
        name: SongName,
        audio: ChartAudio,
        stage: &Stage,
    ) -> Result<(), Error> {
        let start = Seconds((stage.game_zero.0 + audio.delay.0).max(0.0));
        let end_of = |chart: &Chart| {
            let view = self.project.chart(chart.id);
            let last = view.notes().map(|(_, note)| note.span.last()).max()?;
            Some(view.note_tempo().seconds(last).0)
        };
        let over_the_song = self.settings.charts.iter().filter(|chart| chart.audio.is_none());
        let last_note = over_the_song.filter_map(end_of).fold(0.0, f64::max);
        // Audio of no known length lasts as long as its charts.
        let length =
            Seconds(audio.length.unwrap_or_default().0.max(last_note + 0.002 - start.0).max(1.0));
        if self.options.tempo.is_some() {
            let whole =
                Recording { name, path: audio.path, start, offset: Seconds(0.0), length, lane: 0 };
            return self.add_clip(whole).map(drop);
        }
        if start.0 + length.0 > limits::TIMELINE.0 {
            return Err(Error::limit(self.path, "24 hours for a timeline"));
        }
        let song = Song::new(self.project.unused_name(&name), audio.path, Bpm::DEFAULT, Frames(0));
        let laid = Laid::new(&song, &self.master, start, Seconds(0.0)..length, stage.lead_in);
        for row in laid.rows(DeckId(0)) {
            self.project.add(row);
        }
        self.project.add(laid.song);
        Ok(())
    }
}
