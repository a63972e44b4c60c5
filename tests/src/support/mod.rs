//! Signals, projects and measurements that many tests share.

pub mod game_rules;
pub mod maps;
pub mod random;
pub mod simfiles;
pub mod songs;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use beatloom::jobs::Wake;
use beatloom_engine::export::{self, Destination};
pub use beatloom_engine::{AudioCache, Frame, Plan, Renderer};
use beatloom_formats::files::PendingFolder;
pub use beatloom_formats::model::*;
pub use beatloom_formats::pdje;
pub use tempfile::{TempDir, tempdir};

pub const RATE: usize = 48_000;
/// Frames in a beat at 120 BPM.
pub const BEAT: usize = 24_000;
pub const FADER: Effect = Effect::Volume(GainStage::Fader);

pub fn beat(whole: i32) -> Beat {
    Beat::whole(whole)
}

pub fn point(at: i32) -> Span {
    Span::point(beat(at))
}

pub fn span(start: i32, end: i32) -> Span {
    Span::between(beat(start), beat(end))
}

pub fn no_wake() -> Wake {
    Arc::new(|| {})
}

pub fn signal(seconds: usize, sample: impl Fn(f64) -> f64) -> Vec<Frame> {
    (0..seconds * RATE).map(|frame| [sample(frame as f64 / RATE as f64) as f32; 2]).collect()
}

pub fn sine(seconds: usize, hertz: f64) -> Vec<Frame> {
    signal(seconds, |time| 0.4 * (TAU * hertz * time).sin())
}

pub fn noise(seconds: usize) -> Vec<Frame> {
    let mut random = fastrand::Rng::with_seed(1);
    (0..seconds * RATE).map(|_| [(); 2].map(|()| random.f32() * 0.5 - 0.25)).collect()
}

/// A 4 kHz burst every half second from 0.5 s on, over a quiet tone.
pub fn clicks(seconds: usize) -> Vec<Frame> {
    let burst = |since: f64| 0.6 * (TAU * 4000.0 * since).cos() * (-since * 1200.0).exp();
    signal(seconds, |time| {
        0.05 * (TAU * 220.0 * time).sin() + if time < 0.5 { 0.0 } else { burst(time % 0.5) }
    })
}

/// How many frames after `expected` the loudest sample near it is.
pub fn lateness(audio: &[Frame], expected: usize) -> i64 {
    let near = expected.saturating_sub(4000)..(expected + 4000).min(audio.len());
    let loudest = near.max_by(|a, b| audio[*a][0].abs().total_cmp(&audio[*b][0].abs())).unwrap();
    assert!(audio[loudest][0].abs() > 0.15, "no click near frame {expected}");
    loudest as i64 - expected as i64
}

pub fn rms(audio: &[Frame]) -> f64 {
    (audio.iter().map(|frame| f64::from(frame[0]).powi(2)).sum::<f64>() / audio.len() as f64).sqrt()
}

pub fn peak(audio: &[Frame]) -> f32 {
    audio.as_flattened().iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}

/// The largest step between two samples, which is what a click is.
pub fn steepest(audio: &[Frame]) -> f32 {
    audio.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs()).fold(0.0, f32::max)
}

/// By counting upward zero crossings.
pub fn hertz(audio: &[Frame]) -> f64 {
    audio.windows(2).filter(|pair| pair[0][0] < 0.0 && pair[1][0] >= 0.0).count() as f64
        * RATE as f64
        / audio.len() as f64
}

pub fn error_db(got: &[Frame], want: &[Frame]) -> f64 {
    assert_eq!(got.len(), want.len());
    let (got, want) = (got.as_flattened(), want.as_flattened());
    let error: f64 = got.iter().zip(want).map(|(a, b)| f64::from(a - b).powi(2)).sum();
    let power: f64 = want.iter().map(|sample| f64::from(*sample).powi(2)).sum();
    10.0 * (error / power + 1e-24).log10()
}

/// A WAV gets floats under the plain header, which every game reads.
pub fn write_audio(path: &Path, frames: &[Frame]) -> PathBuf {
    if path.extension().is_none_or(|extension| extension != "wav") {
        export::frames(frames, Destination::new(path, None).unwrap()).unwrap();
        return path.to_owned();
    }
    let (length, rate) = (8 * frames.len() as u32, RATE as u32);
    let tag = |name: &[u8; 4]| u32::from_le_bytes(*name);
    let format = [tag(b"fmt "), 16, 2 << 16 | 3, rate, 8 * rate, 32 << 16 | 8];
    let header = [&[tag(b"RIFF"), 36 + length, tag(b"WAVE")], &format[..], &[tag(b"data"), length]];
    let words = header
        .concat()
        .into_iter()
        .chain(frames.as_flattened().iter().map(|sample| sample.to_bits()));
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, words.flat_map(u32::to_le_bytes).collect::<Vec<_>>()).unwrap();
    path.to_owned()
}

pub fn chart_file(path: &Path) -> beatloom::shipping::ChartOptions {
    beatloom::shipping::ChartOptions { path: path.to_owned(), ..Default::default() }
}

pub fn plan(project: &Project) -> Arc<Plan> {
    Arc::new(Plan::new(&Arrangement::of(project), project.settings()))
}

pub fn render_from(project: &Project, from: usize, frames: usize) -> Vec<Frame> {
    let mut out = vec![[0.0; 2]; frames];
    Renderer::new(plan(project), &AudioCache::default(), Frames(from as i64))
        .render(&mut out)
        .unwrap();
    out
}

pub fn render(project: &Project) -> Vec<Frame> {
    render_from(project, 0, plan(project).length().0 as usize)
}

/// Without the BPM notes.
pub fn played_notes(chart: ChartView<'_>) -> impl Iterator<Item = &Arc<Note>> {
    chart.notes().map(|(_, note)| note).filter(|note| !note.is_tempo())
}

/// Every item as the text that it is saved as, in the order of the files.
pub fn lines(project: &Project) -> Vec<String> {
    let mut lines: Vec<_> = project.items().map(|(_, item)| pdje::item_to_text(item)).collect();
    lines.sort_by_key(|line| {
        Some(line.split(' ').next().unwrap().to_owned())
            .filter(|word| word != "song")
            .unwrap_or(line.clone())
    });
    lines
}

pub fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.path().is_dir() {
            true => copy_folder(&entry.path(), &to.join(entry.file_name())),
            false => _ = std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap(),
        }
    }
}

/// This test binary again, running only the ignored test `name`.
pub fn child(name: &str) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args([name, "--exact", "--ignored", "--nocapture", "--quiet"]);
    command
}

/// A project at 120 BPM in a scratch folder.
pub struct Mix {
    pub folder: TempDir,
    pub project: Project,
}

impl Mix {
    /// With `audio` unstretched on deck 0 for `beats`.
    pub fn of(audio: &[Frame], beats: i32) -> Self {
        let mut mix = Self { folder: tempdir().unwrap(), project: Project::with_tempo(Bpm(120.0)) };
        mix.clip(0, audio, 120.0, span(0, beats));
        mix
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn clip(&mut self, deck: i32, audio: &[Frame], bpm: f64, place: Span) {
        let path = write_audio(&self.path(&format!("song{deck}.wav")), audio);
        let song =
            Song::new(SongName::new(format!("Song {deck}"), "Test"), path, Bpm(bpm), Frames(0));
        self.row(
            deck,
            Span::point(place.start),
            Action::Load { song: song.name.clone(), bpm: Bpm(bpm) },
        );
        self.row(deck, Span::point(place.last()), Action::Unload);
        self.project.add(song);
    }

    pub fn stretch(&mut self, mode: Stretch) {
        let mut settings = self.project.settings().clone();
        settings.stretch = mode;
        self.project.add(settings);
    }

    pub fn row(&mut self, deck: i32, place: Span, action: Action) -> Id {
        self.project.add(MixRow::new(DeckId(deck), place, action))
    }

    pub fn effect(&mut self, place: Span, effect: Effect, value: f64) -> Id {
        self.row(0, place, Action::Effect(effect, Curve::flat(value)))
    }

    pub fn note(&mut self, rail: u64, place: Span) -> Id {
        self.project.add(Note::new(RailId(rail), place))
    }

    /// Writes the project, and returns its folder.
    pub fn saved(&self) -> PathBuf {
        let folder = self.path("project");
        pdje::create(&self.project, PendingFolder::create(&folder).unwrap()).unwrap();
        folder
    }
}

/// A path or a message, with the separators that it has on Linux.
pub fn slashed(text: impl AsRef<std::ffi::OsStr>) -> String {
    text.as_ref().to_string_lossy().replace('\\', "/")
}
