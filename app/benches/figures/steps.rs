//! What one step of the history costs in memory and on the disk.

use std::path::Path;

use beatloom::editor::ops::{self, Order, Shift, Spot};
use beatloom::editor::{Editor, Op};
use beatloom_formats::model::{
    Beat, Bpm, ChartId, Decibels, Frames, Note, Project, RailId, Seconds, Song, SongAnalysis,
    SongName, Span, TimingChange,
};

use crate::editing::open;
use crate::{Outcome, data, percentile, timed};

pub fn costs(folder: &Path) -> Outcome {
    settings(folder)?;
    nudge(folder)?;
    reorder(folder)?;
    drag(folder)
}

/// Songs of 150 s with a full analysis each.
fn library(folder: &Path, songs: i32) -> Project {
    let mut project = Project::with_tempo(Bpm::DEFAULT);
    let mut settings = project.settings().clone();
    for index in 0..songs {
        let name = SongName::new(format!("Song {index}"), "");
        let bpm = Bpm(140.0 + f64::from(index % 13) * 2.5);
        let mut analysis = SongAnalysis::default();
        analysis.peak = 0.9;
        analysis.lufs = Some(Decibels(-9.0));
        analysis.body = [Seconds(0.0), Seconds(150.0)];
        analysis.tempos = vec![bpm; 4];
        settings.set_analysis(&name, Some(analysis));
        project.add(Song::new(name, data::song_path(folder, index % 26), bpm, Frames(0)));
    }
    project.add(settings);
    project
}

/// Only Linux tells.
fn resident_kilobytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find(|line| line.starts_with("VmRSS"))?;
    line.split_whitespace().nth(1)?.parse().ok()
}

fn settings(folder: &Path) -> Outcome {
    const STEPS: u32 = 2000;
    let path = data::saved(&library(folder, 2000), folder.join("library"))?;
    let mut opened = open(&path)?;
    let before = resident_kilobytes();
    for index in 0..STEPS {
        opened.editor.apply(ops::change_settings("Pan", move |settings| {
            let mut lane = settings.lane(0);
            lane.pan = f64::from(index + 1) / f64::from(STEPS);
            settings.set_lane(0, lane);
        }))?;
    }
    opened.store.record(opened.editor.history_mut().take_records());
    opened.store.flush();
    let made = resident_kilobytes();
    // The first is kept, so that its memory is not used again.
    let copy = folder.join("library copy");
    data::saved(opened.editor.project(), copy.clone())?;
    std::fs::create_dir_all(copy.join(".beatloom"))?;
    std::fs::copy(path.join(".beatloom/history.sqlite"), copy.join(".beatloom/history.sqlite"))?;
    let again = open(&copy)?;
    if let (Some(before), Some(made), Some(read)) = (before, made, resident_kilobytes()) {
        let steps = f64::from(STEPS);
        println!(
            "A settings step with 2,000 songs: {:.1} KB of memory, and {:.1} KB when {} are read again",
            (made - before) / steps,
            (read - made) / steps,
            again.editor.tree().nodes.len() - 1
        );
    }
    Ok(())
}

/// The bytes that the history file has for `op`, and the milliseconds that it takes.
fn stored(project: &Project, folder: &Path, op: Op) -> Outcome<(u32, f64)> {
    let path = data::saved(project, folder.to_owned())?;
    let mut opened = open(&path)?;
    let (applied, time) = timed(|| opened.editor.apply(op));
    applied?;
    opened.store.record(opened.editor.history_mut().take_records());
    opened.store.flush();
    let query = "SELECT octet_length(changes) + length(selected_before) + length(selected_after)
        FROM step ORDER BY id DESC";
    let journal = rusqlite::Connection::open(path.join(".beatloom/history.sqlite"))?;
    Ok((journal.query_row(query, [], |row| row.get(0))?, time))
}

fn nudge(folder: &Path) -> Outcome {
    let mut editor = Editor::starting_with(library(folder, 1));
    let songs = editor.project().songs().map(|(id, _)| id).collect();
    editor.apply(ops::add_to_set(songs, Spot::End, Order::Given, None))?;
    editor.apply(ops::shift_grid(Seconds(0.01)))?;
    let mut project = editor.project().clone();
    let mut timing = project.first_chart().timing();
    for index in 1..=300 {
        let bpm = Bpm(140.0 + f64::from(index) / 50.0);
        timing.set(timing.origin + Beat::whole(index), TimingChange::Tempo(bpm));
    }
    project.set_timing(ChartId::default(), &timing)?;
    let (bytes, _) = stored(&project, &folder.join("nudge"), ops::shift_grid(Seconds(0.001)))?;
    println!("A nudge of the grid with 300 timing events stores {bytes} bytes");
    Ok(())
}

fn reorder(folder: &Path) -> Outcome {
    let mut editor = Editor::starting_with(library(folder, 50));
    let songs = editor.project().songs().map(|(id, _)| id).collect();
    editor.apply(ops::add_to_set(songs, Spot::End, Order::Given, None))?;
    let note =
        |index: i64| Note::new(RailId(1 + index as u64 % 4), Span::point(Beat::new(index, 2)));
    editor
        .apply(ops::add_notes((0..2 * editor.arrangement().end().floor()).map(note).collect()))?;
    for _ in 0..4 {
        editor.apply(ops::add_chart(true))?;
    }
    let notes = editor.chart().note_count() * 5;
    let last = editor.set().entries.last().ok_or("the set is empty")?.clip.deck;
    let (bytes, time) =
        stored(editor.project(), &folder.join("marathon"), ops::move_in_set(last, 0))?;
    println!(
        "Moving the last of 50 songs to the front, under {notes} notes in 5 charts: {} KB, {time:.0} ms",
        bytes / 1000
    );
    Ok(())
}

fn drag(folder: &Path) -> Outcome {
    let mut editor = Editor::starting_with(data::charted(folder, 26, 100_000));
    let last = editor.arrangement().clips.last().ok_or("there is no clip")?.load;
    editor.select([last]);
    let mut times = Vec::new();
    for beats in 1..=50 {
        let shift = Shift { beats: Beat::whole(beats), ..Shift::default() };
        let (shown, time) = timed(|| editor.preview(ops::move_selected(shift)));
        shown?;
        times.push(time);
    }
    println!("Dragging a clip at 100,000 notes, each move: {:.1} ms", percentile(&mut times, 50.0));
    Ok(())
}
