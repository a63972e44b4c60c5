//! Simfiles with every trick, and a marathon of them with no audio to analyse.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use beatloom::editor::ops::{Newcomer, charted_song};
use beatloom_formats::interchange::{self, ImportOptions};
use fastrand::Rng;

use super::*;

/// A `#NOTES` value with a tap on each of the chart's beats.
pub fn taps(beats: usize) -> String {
    vec!["1000\n0100\n0010\n0001\n"; beats / 4].join(",\n")
}

pub fn chart(slot: &str, level: u32, tags: &str, rows: &str) -> String {
    format!(
        "#NOTEDATA:;#STEPSTYPE:dance-single;#DIFFICULTY:{slot};#METER:{level};{tags}\n#NOTES:\n{rows};\n"
    )
}

/// Writes `title/a.ssc` beside an audio file that is only there.
pub fn write_simfile(folder: &Path, title: &str, text: &str) -> PathBuf {
    let folder = folder.join(title);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("song.wav"), "").unwrap();
    let head = format!("#VERSION:0.83;\n#TITLE:{title};\n#ARTIST:{title}'s;\n#MUSIC:song.wav;\n");
    std::fs::write(folder.join("a.ssc"), head + text).unwrap();
    folder.join("a.ssc")
}

/// Timing tags for 320 beats, with tricks of the kinds that authors use.
pub fn random_timing(random: &mut Rng) -> String {
    let bpm = f64::from(random.u32(95_000..205_000)) / 1e3;
    let beat = 60.0 / bpm;
    let mut lists: [String; 6] = Default::default();
    let [bpms, stops, delays, warps, scrolls, speeds] = &mut lists;
    write!(bpms, "0={bpm}").unwrap();
    let mut at = 0;
    loop {
        at += [8, 12, 16, 17, 32, 64][random.usize(..6)];
        if at > 300 {
            break;
        }
        let written = match random.u8(..10) {
            0 => write!(stops, "{at}={:.6},", beat * [0.5, 1.0, 4.0][random.usize(..3)]),
            1 => write!(stops, "{at}={:.3},", 0.05 + random.f64()),
            2 => write!(delays, "{at}={beat:.6},"),
            3 => write!(warps, "{at}.5={},", random.u8(1..5)),
            4 => {
                write!(stops, "{at}={:.6},", beat / 2.0).unwrap();
                write!(bpms, ",{at}={},{}={bpm}", 2.0 * bpm, at + 1)
            }
            5 => write!(bpms, ",{at}={},{}={bpm}", bpm * [0.5, 2.0][random.usize(..2)], at + 4),
            6 => {
                write!(stops, "{at}={beat:.6},").unwrap();
                write!(warps, "{at}=1,")
            }
            7 => write!(bpms, ",{at}={:.3},{}={bpm}", bpm * 0.93, at + 7),
            8 => write!(scrolls, "{at}=0.5,{}=1,", at + 2),
            _ => write!(speeds, "{at}=2=1=0,{}=1=0.5=1,", at + 4),
        };
        written.unwrap();
    }
    let offset = f64::from(random.i32(-2500..400)) / 1e3;
    format!(
        "#OFFSET:{offset};#BPMS:{bpms};#STOPS:{stops};#DELAYS:{delays};#WARPS:{warps};#SCROLLS:{scrolls};#SPEEDS:{speeds};\n"
    )
}

/// The imported file, with audio that lasts until just after its last note, and what would be heard of that.
pub fn import_with_analysis(path: &Path) -> (Project, SongAnalysis) {
    let project = interchange::import(path, &ImportOptions::default()).unwrap().project;
    let mut analysis = SongAnalysis::default();
    let end = Arrangement::of(&project).lone_song().unwrap().played.end;
    analysis.peak = 0.9;
    analysis.lufs = Some(Decibels(-9.0));
    analysis.body = [Seconds(0.0), end];
    analysis.end = Some(end);
    beatloom::editor::grid::trust(&mut analysis);
    (project, analysis)
}

/// Each note says which song it is of, and where in that file it sounds.
pub fn labelled_newcomer(path: &Path) -> Newcomer {
    let (mut project, analysis) = import_with_analysis(path);
    interchange::detach(&mut project);
    let old = project.clone();
    let song = charted_song(&old).unwrap();
    let file_start = Arrangement::of(&old).lone_song().unwrap().file_start;
    for chart in old.charts() {
        let tempo = old.chart(chart.id).note_tempo();
        for (id, note) in old.chart(chart.id).notes().filter(|(_, note)| !note.is_tempo()) {
            let mut note = Note::clone(note);
            let place = tempo.seconds(note.span.start).0 - file_start.0;
            note.arguments = [song.name.title.clone(), place.to_string(), String::new()];
            project.set(id, Some(note.into()));
        }
    }
    Newcomer { song, analysis, has_own_grid: true, charts: vec![project] }
}
