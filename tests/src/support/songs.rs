//! Song folders as the games have them, and a chart file open without a window.

use std::fs;
use std::path::{Path, PathBuf};

use beatloom::editor::{Editor, Op};
use beatloom::storage::{self, Opened, Places, SaveRemarks, StoreEvent};

use super::*;

pub const ROWS: &str = "1000\n0100\n0010\n0001\n";

/// With an Easy and a Hard chart, and tags that Beatloom does not model.
pub fn sm(title: &str) -> String {
    format!(
        "// made for a test\n#TITLE:{title};\n#ARTIST:Nobody;\n#MUSIC:song.wav;\n#OFFSET:-0.250;\n\
         #SAMPLESTART:1.000;\n#BPMS:0.000=120.000;\n#BGCHANGES:4.000=a.avi=1.000=1=0=0;\n\n\
         #NOTES:\n dance-single:\n me:\n Easy:\n 3:\n 0,0,0,0,0:\n{ROWS};\n\n\
         #NOTES:\n dance-single:\n me:\n Hard:\n 9:\n 0,0,0,0,0:\n{ROWS}, // bar 2\n{ROWS};\n"
    )
}

pub fn ssc(title: &str) -> String {
    format!(
        "#VERSION:0.83;\n#TITLE:{title};\n#ARTIST:Nobody;\n#MUSIC:song.wav;\n#OFFSET:-0.250000;\n\
         #SAMPLESTART:1.000;\n#BPMS:0.000=120.000;\n{}",
        simfiles::chart("Easy", 3, "", ROWS)
    )
}

pub fn map(version: &str, audio: &str, times_ms: &[u32]) -> String {
    let notes: String =
        times_ms.iter().map(|time| format!("64,192,{time},1,0,0:0:0:0:\n")).collect();
    format!(
        "osu file format v14\n\n[General]\nAudioFilename: {audio}\nPreviewTime: 700\nMode: 3\n\n\
         [Editor]\nBookmarks: 1000,2000\n\n[Metadata]\nTitle:Song\nArtist:Nobody\nCreator:me\n\
         Version:{version}\nBeatmapID:7\n\n[Difficulty]\nCircleSize:4\n\n[Events]\n2,3000,4000\n\n\
         [TimingPoints]\n500,500,4,1,0,100,1,0\n\n[HitObjects]\n{notes}"
    )
    .replace('\n', "\r\n")
}

/// Writes the file, and six seconds of sound beside it.
pub fn song_file(path: &Path, content: impl AsRef<[u8]>) -> PathBuf {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    if !path.with_file_name("song.wav").exists() {
        write_audio(&path.with_file_name("song.wav"), &clicks(6));
    }
    fs::write(path, content).unwrap();
    path.to_owned()
}

pub fn text_of(path: &Path) -> String {
    fs::read_to_string(path).unwrap()
}

/// As a game or another editor would.
pub fn replace_in(path: &Path, old: &str, new: &str) {
    let text = text_of(path);
    assert!(text.contains(old), "{text} has no {old}");
    fs::write(path, text.replacen(old, new, 1)).unwrap();
}

pub fn names_in(folder: &Path) -> Vec<String> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<_> = entries.map(|name| name.into_string().unwrap()).collect();
    names.sort();
    names
}

/// Dropping it without [`close`](Self::close) is a crash.
pub struct OpenChart(pub Opened);

impl OpenChart {
    pub fn at(file: &Path, places: &Places) -> Self {
        Self(storage::open_document(file, places, &AudioCache::default(), &no_wake()).unwrap())
    }

    pub fn editor(&mut self) -> &mut Editor {
        &mut self.0.editor
    }

    pub fn project(&self) -> &Project {
        self.0.editor.project()
    }

    pub fn labels(&self) -> Vec<&str> {
        self.0.editor.tree().nodes.values().map(|node| node.label.as_str()).collect()
    }

    pub fn apply(&mut self, op: Op) {
        self.0.editor.apply(op).unwrap();
        self.record();
    }

    fn record(&mut self) {
        self.0.store.record(self.0.editor.history_mut().take_records());
    }

    /// Adds or removes a tap on this beat of the file.
    pub fn toggle(&mut self, rail: u64, at: i32) {
        let note = Note::new(RailId(rail), Span::point(self.project().origin().0 + beat(at)));
        self.apply(beatloom::editor::ops::toggle_note(note, 4));
    }

    /// Lets the store look at the files, and takes in what it finds. Returns its other events.
    pub fn catch_up(&mut self) -> Vec<StoreEvent> {
        self.record();
        self.0.store.flush();
        let mut others = Vec::new();
        while let Some(event) = self.0.store.next_event() {
            match event {
                StoreEvent::ChangedOutside { difference, .. } => {
                    self.0.editor.take_outside_change(difference);
                    self.record();
                    self.0.store.took_outside_change(self.project().clone());
                }
                StoreEvent::Moved { relocation, .. } => {
                    self.0.editor.relocate(&relocation);
                    self.0.store.followed_move();
                }
                other => others.push(other),
            }
        }
        others
    }

    /// The error is what the window would say.
    pub fn save(&mut self) -> Result<SaveRemarks, String> {
        self.record();
        self.0.store.save(self.project().clone(), self.0.editor.tree().head);
        let mut remarks = SaveRemarks::default();
        for event in self.catch_up() {
            match event {
                StoreEvent::SaveRemarks(said) => remarks = said,
                StoreEvent::Saved(node) => self.0.editor.history_mut().mark_saved(node),
                StoreEvent::SaveFailed(failure) => return Err(failure.to_string()),
                StoreEvent::SaveWouldReplace(cause) => return Err(cause),
                _ => {}
            }
        }
        Ok(remarks)
    }

    pub fn close(mut self) {
        self.record();
        self.0.store.close();
    }
}
