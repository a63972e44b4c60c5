//! osu!mania maps at 120 BPM, with their first beat at 500 ms.

use std::ops::Range;
use std::path::PathBuf;

use beatloom::editor::Op;
use beatloom::storage::Places;

use super::songs::*;
use super::*;

pub const FIRST_POINT: &str = "500,500,4,1,0,100,1,0";

/// Points and notes are parted by spaces.
pub fn map_with(version: &str, points: &str, notes: &str) -> String {
    let lines =
        |text: &str| text.split_whitespace().map(|line| format!("{line}\n")).collect::<String>();
    format!(
        "osu file format v14\n\n[General]\nAudioFilename: song.wav\nPreviewTime: 700\nMode: 3\n\n\
         [Editor]\nBookmarks: 1000,2003\n\n[Metadata]\nTitle:Song\nArtist:Nobody\nCreator:me\n\
         Version:{version}\nSource:\nTags:old\n\n[Difficulty]\nHPDrainRate:8\nCircleSize:4\n\
         OverallDifficulty:8.0\n\n[Events]\n\n[TimingPoints]\n{}\n[HitObjects]\n{}",
        lines(points),
        lines(notes)
    )
}

/// `column` counts from 0.
pub fn tap(column: u32, time_ms: u32) -> String {
    format!("{},192,{time_ms},1,0,0:0:0:0: ", 64 + 128 * column)
}

pub fn hold(column: u32, start_ms: u32, end_ms: u32) -> String {
    format!("{},192,{start_ms},128,0,{end_ms}:0:0:0:0: ", 64 + 128 * column)
}

/// One on each of the first four beats.
pub fn four_taps() -> String {
    (0..4).map(|column| tap(column, 500 + 500 * column)).collect()
}

pub fn section<'a>(text: &'a str, name: &str) -> Vec<&'a str> {
    let after = text.split_once(&format!("[{name}]")).unwrap().1;
    after.lines().skip(1).take_while(|line| !line.is_empty()).collect()
}

/// The lines that only `old` has, each after `-`, and then those that only `new` has, after `+`.
pub fn changed_lines(old: &str, new: &str) -> Vec<String> {
    let only = |text: &str, other: &str, sign: char| -> Vec<String> {
        let own = text.lines().filter(|line| other.lines().all(|theirs| theirs != *line));
        own.map(|line| format!("{sign}{line}")).collect()
    };
    [only(old, new, '-'), only(new, old, '+')].concat()
}

/// A song's maps, opened with the first in view.
pub struct MapSet {
    pub open: OpenChart,
    pub files: Vec<PathBuf>,
    pub home: TempDir,
}

impl MapSet {
    pub fn of(texts: &[&str]) -> Self {
        Self::in_home(tempdir().unwrap(), texts)
    }

    /// The maps go into the folder `Song`.
    pub fn in_home(home: TempDir, texts: &[&str]) -> Self {
        let file = |(place, text): (usize, &&str)| {
            song_file(&home.path().join(format!("Song/{place}.osu")), text)
        };
        let files: Vec<_> = texts.iter().enumerate().map(file).collect();
        let open = OpenChart::at(&files[0], &Places::under(&home.path().join("user")));
        Self { open, files, home }
    }

    /// Beats from the first bar.
    pub fn at(&self, beats: f64) -> NoteBeat {
        self.open.project().origin() + Beat::snapped(beats, 48)
    }

    pub fn over(&self, from: f64, to: f64) -> Range<NoteBeat> {
        self.at(from)..self.at(to)
    }

    /// Saves, and returns the lines that this changed in each file.
    pub fn changes_by(&mut self, op: Op) -> Vec<Vec<String>> {
        let old: Vec<_> = self.files.iter().map(|file| text_of(file)).collect();
        self.saved_after(op);
        old.iter().zip(&self.files).map(|(old, file)| changed_lines(old, &text_of(file))).collect()
    }

    /// The first file's text.
    pub fn saved_after(&mut self, op: Op) -> String {
        self.open.apply(op);
        self.open.save().unwrap();
        text_of(&self.files[0])
    }

    /// Its points after `op`, as `time=speed`, or `time@beat length` for a tempo.
    pub fn points_after(&mut self, op: Op) -> String {
        points_text(&self.saved_after(op))
    }

    pub fn select_notes(&mut self, from: f64, to: f64) {
        let (from, to) = (self.at(from), self.at(to));
        let ids: Vec<_> =
            self.open.editor().chart().notes_touching(from, to).map(|(id, _)| id).collect();
        self.open.editor().select(ids);
    }
}

pub fn points_text(text: &str) -> String {
    let point = |line: &&str| {
        let fields: Vec<f64> = line.split(',').map(|field| field.parse().unwrap()).collect();
        match fields[1] < 0.0 {
            true => format!("{}={}", fields[0], (-1e6 / fields[1]).round() / 1e4),
            false => format!("{}@{}", fields[0], fields[1]),
        }
    };
    section(text, "TimingPoints").iter().map(point).collect::<Vec<_>>().join(" ")
}
