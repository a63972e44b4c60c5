//! A chart with every trick keeps its times from each format to each other.

use std::fmt::Write;

use fastrand::Rng;

use crate::interchange::{export, import};
use crate::support::game_rules::{Judged, judged_notes};
use crate::support::*;

const BARS: usize = 24;

/// Eighths, some of them holds.
fn rows(random: &mut Rng) -> String {
    let mut held_for = [0; 4];
    let mut text = String::new();
    for line in 0..8 * BARS {
        if line > 0 && line % 8 == 0 {
            text += ",\n";
        }
        for held in &mut held_for {
            text.push(match *held {
                0 if line < 8 * (BARS - 1) && random.u8(..12) == 0 => {
                    *held = random.u8(2..7);
                    '2'
                }
                0 if random.u8(..4) == 0 => '1',
                1 => '3',
                _ => '0',
            });
            *held = held.saturating_sub(1);
        }
        text.push('\n');
    }
    text
}

/// Every spelling in either format, whether or not that format reads it.
fn timing(random: &mut Rng, warps_give_their_end: bool) -> String {
    let tempo = |random: &mut Rng| f64::from(random.u32(90_000..230_000)) / 1e3;
    let mut lists: [String; 5] = Default::default();
    let [bpms, stops, delays, warps, scrolls] = &mut lists;
    write!(bpms, "0={}", tempo(random)).unwrap();
    if random.u8(..3) == 0 {
        write!(stops, "-2=0.{},", random.u8(10..99)).unwrap();
    }
    let mut at = [0.0, 1.0, 4.0][random.usize(..3)];
    while at < 4.0 * (BARS - 3) as f64 {
        let (pause, bpm) = (f64::from(random.u32(20..900)) / 1e3, tempo(random));
        let beats = [0.25, 0.5, 1.0, 1.5][random.usize(..4)];
        let (end, middle) = (at + beats, at + 0.25);
        let warp = if warps_give_their_end { end } else { beats };
        let tricks = if at == 0.0 { 3 } else { 14 };
        let written = match random.u8(..tricks) {
            0 => write!(stops, "{at}={pause},"),
            1 => write!(delays, "{at}={pause},"),
            2 => write!(warps, "{at}={warp},"),
            3 => write!(stops, "{at}=-{pause},"),
            4 => write!(bpms, ",{at}={bpm}"),
            5 => write!(bpms, ",{at}=-{},{end}={bpm}", tempo(random)),
            6 => write!(bpms, ",{at}=100000000,{end}={bpm}"),
            7 => write!(stops, "{at}={pause},").and(write!(warps, "{at}={warp},")),
            8 => write!(stops, "{middle}={pause},").and(write!(warps, "{at}={warp},")),
            9 => write!(bpms, ",{middle}={bpm}").and(write!(warps, "{at}={warp},")),
            10 => write!(stops, "{at}=-0.2,{middle}={pause},"),
            11 => write!(stops, "{at}=-{pause},").and(write!(bpms, ",{middle}={bpm}")),
            12 => write!(stops, "{at}={pause},").and(write!(delays, "{at}=0.1,")),
            _ => write!(scrolls, "{at}=0.5,{end}=1,"),
        };
        written.unwrap();
        at += [6.0, 6.5, 7.25, 8.0][random.usize(..4)];
    }
    let stops_tag = if random.u8(..4) == 0 { "FREEZES" } else { "STOPS" };
    let offset = f64::from(random.i32(-2500..0)) / 1e3;
    format!(
        "#OFFSET:{offset};\n#BPMS:{bpms};\n#{stops_tag}:{stops};\n#DELAYS:{delays};\n#WARPS:{warps};\n#SCROLLS:{scrolls};\n"
    )
}

/// Timing points at any millisecond, with notes on the grid that each starts.
fn map(random: &mut Rng) -> String {
    let (mut points, mut notes) = (String::new(), String::new());
    let mut time = f64::from(random.u32(0..3000));
    for _ in 0..random.u8(1..7) {
        let length = 60_000.0 / f64::from(random.u32(90..230));
        writeln!(points, "{time},{length},{},1,0,100,1,0", random.u8(3..5)).unwrap();
        writeln!(points, "{},-{},4,1,0,100,0,0", time + 100.0, random.u8(50..200)).unwrap();
        let beats = random.u32(2..12);
        for beat in 0..beats {
            let start =
                time + length * (f64::from(beat) + [0.0, 0.25, 1.0 / 3.0][random.usize(..3)]);
            let x = 64 + 128 * random.u32(..4);
            if random.bool() {
                writeln!(notes, "{x},192,{},1,0,0:0:0:0:", start.floor()).unwrap();
            } else {
                writeln!(
                    notes,
                    "{x},192,{},128,0,{}:0:0:0:0:",
                    start.floor(),
                    (start + length / 2.0).floor()
                )
                .unwrap();
            }
        }
        time = (time + length * (f64::from(beats) + random.f64())).round();
    }
    format!(
        "osu file format v14\n[General]\nAudioFilename: song.wav\nMode: 3\n[Metadata]\nTitle:a\nVersion:b\n\
         [Difficulty]\nCircleSize:4\n[TimingPoints]\n{points}[HitObjects]\n{notes}"
    )
}

fn file(random: &mut Rng, extension: &str) -> String {
    let head = "#TITLE:a;\n#MUSIC:song.wav;\n";
    let chart = |tags: &str, random: &mut Rng| simfiles::chart("Hard", 9, tags, &rows(random));
    match (extension, random.u8(..4)) {
        ("osu", _) => map(random),
        ("sm", _) => format!(
            "{head}{}#NOTES:dance-single::Hard:9::\n{};",
            timing(random, false),
            rows(random)
        ),
        (_, 0) => format!("#VERSION:0.58;\n{head}{}{}", timing(random, true), chart("", random)),
        (_, 1) => format!(
            "#VERSION:0.83;\n{head}#OFFSET:0;#BPMS:0=99;{}",
            chart(&timing(random, false), random)
        ),
        _ => format!("#VERSION:0.83;\n{head}{}{}", timing(random, false), chart("", random)),
    }
}

/// Those of `notes` that `others` does not have.
fn missing(notes: &[Judged], others: &[Judged], tolerance: f64) -> Vec<Judged> {
    let mut others = others.to_vec();
    let mut missing = Vec::new();
    for note in notes {
        let is_it = |other: &Judged| {
            let end = |note: &Judged| note.end.unwrap_or(note.start);
            other.column == note.column
                && (other.start - note.start).abs() < tolerance
                && (end(other) - end(note)).abs() < tolerance
        };
        match others.iter().position(is_it) {
            Some(place) => _ = others.remove(place),
            None => missing.push(*note),
        }
    }
    missing
}

fn keeps_its_times_from(from: &str) {
    let seeds = std::env::var("BEATLOOM_SEEDS").map_or(30, |count| count.parse().unwrap());
    let folder = tempdir().unwrap();
    write_audio(&folder.path().join("song.wav"), &clicks(1));
    for seed in 0..seeds {
        let text = file(&mut Rng::with_seed(seed), from);
        let source = folder.path().join("a").with_extension(from);
        std::fs::write(&source, &text).unwrap();
        let project = import(&source).unwrap().project;
        let wanted = judged_notes(&text, from);
        assert!(wanted.len() > 1);
        for to in ["sm", "ssc", "osu"] {
            let out = tempdir().unwrap();
            let target = out.path().join("b").with_extension(to);
            let warnings = export(&project, &target);
            let written = songs::text_of(&target);
            let found = judged_notes(&written, to);
            // osu! has whole milliseconds.
            let tolerance = if from == "osu" {
                1.6e-3
            } else if to == "osu" {
                1.01e-3
            } else {
                1e-4
            };
            let timing = |text: &str| text.split("#NOTES").next().unwrap().to_owned();
            let case = format!(
                "seed {seed} to {to}\n{}\n{}\n{warnings:?}",
                timing(&text),
                timing(&written)
            );
            let (lost, invented) =
                (missing(&wanted, &found, tolerance), missing(&found, &wanted, tolerance));
            let counted: usize = warnings
                .iter()
                .filter(|warning| warning.contains("same millisecond"))
                .map(|warning| warning.rsplit(' ').next().unwrap().parse::<usize>().unwrap())
                .sum();
            assert!(
                invented.is_empty() && lost.len() == counted,
                "lost {:?}, invented {:?}, {case}",
                lost.first(),
                invented.first()
            );
        }
    }
}

#[test]
fn an_sm_keeps_its_times_in_every_format() {
    keeps_its_times_from("sm");
}

#[test]
fn an_ssc_keeps_its_times_in_every_format() {
    keeps_its_times_from("ssc");
}

#[test]
fn a_map_keeps_its_times_in_every_format() {
    keeps_its_times_from("osu");
}
