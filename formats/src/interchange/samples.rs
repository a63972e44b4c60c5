//! Which samples a game plays for a chart, and when.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::assets::{sample_stem, spelled_alike};
use super::family::Family;
use super::osu::{self, Sections};
use crate::model::{
    Arrangement, ChartView, Game, Hitsound, Note, NoteBeat, NoteSound, SampleSet, Seconds,
    SectionSound, SongInfo, Timing,
};
use crate::{limits, text};

/// A note takes the samples of a section that begins this soon after it, as in the game.
const SECTION_LENIENCY: Seconds = Seconds(0.005);

/// Something that can be played for a note.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Sample {
    File(PathBuf),
    /// One for which the map has no file, and which the game takes from its skin.
    Plain(SampleSet, Hitsound),
}

/// One playing of a sample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SampleHit {
    /// On the timeline.
    pub time: Seconds,
    pub sample: Sample,
    /// 1 is the file's own level.
    pub gain: f32,
}

/// All that a chart's notes and sample events play.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SampleScore {
    /// By time.
    pub hits: Vec<SampleHit>,
    /// The names of the keysounds that the song has no file for.
    pub missing: BTreeSet<String>,
}

/// A song's assets by their names in small letters, with and without a sample's ending.
struct Files<'a>(HashMap<String, &'a Path>);

impl<'a> Files<'a> {
    fn of(info: &'a SongInfo) -> Self {
        let mut files = HashMap::new();
        for asset in &info.assets {
            let name = spelled_alike(&asset.name);
            // By their names, .wav comes last, and the games try it first.
            files.insert(sample_stem(&name).to_owned(), asset.path.as_path());
            files.insert(name, asset.path.as_path());
        }
        Self(files)
    }

    fn find(&self, name: &str) -> Option<Sample> {
        let name = spelled_alike(name.trim_matches('"'));
        let path = self.0.get(&name).or_else(|| self.0.get(sample_stem(&name)))?;
        Some(Sample::File(path.to_path_buf()))
    }

    fn hitsound(&self, set: SampleSet, hitsound: Hitsound, index: u32) -> Sample {
        let number = if index > 1 { index.to_string() } else { String::new() };
        let name = format!("{}-hit{}{number}", set.name(), hitsound.name());
        match self.find(&name) {
            Some(own) if index > 0 => own,
            _ => Sample::Plain(set, hitsound),
        }
    }
}

impl SampleScore {
    /// It reads the song's storyboard, if there is one.
    pub fn of(chart: ChartView<'_>) -> Self {
        let info = chart.project().song_info();
        let (files, timing, tempo) = (Files::of(&info), chart.timing(), chart.note_tempo());
        let sections = Sections::of(&timing);
        let has_hitsounds = chart.details().game == Some(Game::Keys);
        let mut score = Self::default();
        let cells = chart.unjudged_notes().filter(|(_, note)| note.kind == Note::CELL);
        for (_, note) in chart.notes().chain(cells) {
            if note.is_tempo() || note.kind == Note::MINE {
                continue;
            }
            let (sound, time) = (note.sound(), tempo.seconds(note.span.start));
            let soon = tempo.beat_near(Seconds(time.0 + SECTION_LENIENCY.0), Seconds(1e-4));
            let section = sections.at(NoteBeat(soon).max(note.start())).sound;
            let volume = f64::from(sound.volume_percent.unwrap_or(section.volume_percent));
            match &sound.keysound {
                Some(name) => score.add_file(&files, name, time, volume),
                None if has_hitsounds => {
                    for sample in hitsounds(&sound, section, &files) {
                        score.add(sample, time, volume);
                    }
                }
                None => {}
            }
        }
        score.add_sample_events(chart, &info, &files, &timing);
        score.hits.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
        score
    }

    fn add(&mut self, sample: Sample, time: Seconds, volume_percent: f64) {
        let gain = (volume_percent / 100.0).clamp(0.0, 1.0) as f32;
        if time.0.abs() < limits::TIMELINE.0 && gain > 0.0 {
            self.hits.push(SampleHit { time, sample, gain });
        }
    }

    fn add_file(&mut self, files: &Files<'_>, name: &str, time: Seconds, volume_percent: f64) {
        match files.find(name) {
            Some(sample) => self.add(sample, time, volume_percent),
            None => _ = self.missing.insert(name.to_owned()),
        }
    }

    fn add_sample_events(
        &mut self,
        chart: ChartView<'_>,
        info: &SongInfo,
        files: &Files<'_>,
        timing: &Timing,
    ) {
        let project = chart.project();
        let file = chart.details().source.and_then(|source| project.source_file(&source.file));
        let Some(file) = file.filter(|file| Family::of(file) == Family::Osu) else { return };
        let mut events = osu::sample_events(&file.text);
        for asset in info.assets.iter().filter(|own| own.name.to_lowercase().ends_with(".osb")) {
            // Problems names an asset that cannot be read.
            let bytes = text::read_bytes(&asset.path).unwrap_or_default();
            events.extend(osu::sample_events(&text::decode_any(&bytes).0));
        }
        let game_zero = game_zero(chart, info, timing);
        for event in events {
            let time = Seconds(game_zero.0 + event.time.0);
            self.add_file(files, &event.name, time, event.volume_percent);
        }
    }
}

/// The timeline's time at the time 0 of the chart's file.
fn game_zero(chart: ChartView<'_>, info: &SongInfo, timing: &Timing) -> Seconds {
    if let Some(own) = chart.details().audio {
        return Seconds(timing.start.0 - own.first_beat.0 - own.game_delay.0);
    }
    let arrangement = Arrangement::of(chart.project());
    match arrangement.lone_song() {
        Some(lone) => Seconds(lone.file_start.0 - info.game_delay(&lone.song.path).0),
        None => {
            let origin_time = info.source.as_ref().map_or(0.0, |source| source.origin_time.0);
            Seconds(arrangement.timing.start.0 - origin_time)
        }
    }
}

/// In osu!mania, a whistle, a finish or a clap takes the normal sound's place.
fn hitsounds(sound: &NoteSound, section: SectionSound, files: &Files<'_>) -> Vec<Sample> {
    let set = sound.set.unwrap_or(section.set);
    let index = sound.index.unwrap_or(section.index);
    let mut samples = Vec::new();
    for hitsound in Hitsound::ALL.into_iter().filter(|hitsound| sound.has(*hitsound)) {
        let is_normal = hitsound == Hitsound::Normal;
        let set = if is_normal { set } else { sound.addition_set.unwrap_or(set) };
        samples.push(files.hitsound(set, hitsound, index));
    }
    if samples.is_empty() {
        samples.push(files.hitsound(set, Hitsound::Normal, index));
    }
    samples
}
