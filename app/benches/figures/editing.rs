//! Edits, and opening large projects.

use std::path::Path;
use std::sync::Arc;

use beatloom::editor::{Editor, Op, ops};
use beatloom::storage::{self, Opened, Places};
use beatloom_formats::check::{check, recheck};
use beatloom_formats::model::{
    Beat, Bpm, Note, Pattern, PatternId, Project, RailId, Song, Span, StepNote,
};

use crate::{Outcome, data, percentile, timed};

fn tap(index: i64) -> Op {
    ops::add_note(Note::new(RailId(5), Span::point(Beat::new(index * 35 + 1, 7))))
}

pub fn open(project: &Path) -> Outcome<Opened> {
    let wake: beatloom::jobs::Wake = Arc::new(|| {});
    Ok(storage::open(project, &Places::under(&project.with_file_name("user")), &wake)
        .map_err(|failure| failure.to_string())?)
}

pub fn edits(folder: &Path) -> Outcome {
    let small = edits_at(folder, 2000)?;
    let large = edits_at(folder, 100_000)?;
    println!("  100,000 notes over 2,000: {:.2?}", [0, 1, 2].map(|kind| large[kind] / small[kind]));
    Ok(())
}

pub fn edits_at(folder: &Path, notes: i64) -> Outcome<[f64; 3]> {
    let mut editor = Editor::starting_with(data::charted(folder, 26, notes));
    let mut times = [const { Vec::new() }; 3];
    for index in 0..2000 {
        let (applied, time) = timed(|| editor.apply(tap(index)));
        applied?;
        times[0].push(time);
        times[1].push(timed(|| editor.undo()).1);
        times[2].push(timed(|| editor.redo()).1);
    }
    let medians = times.map(|mut times| percentile(&mut times, 50.0) * 1e3);
    println!("Edit, undo and redo at {notes} notes, median: {medians:.1?} µs");
    let playable = &|_: &Song| Ok(());
    let (known, whole) = timed(|| check(editor.project(), playable));
    let earlier = editor.project().clone();
    editor.apply(tap(2000))?;
    let mut again: Vec<_> = (0..100)
        .map(|_| timed(|| recheck(editor.project(), &earlier, &known, playable)).1)
        .collect();
    println!(
        "  Checking it all: {whole:.1} ms, and again after an edit {:.2} ms",
        percentile(&mut again, 50.0)
    );
    Ok(medians)
}

pub fn history(folder: &Path) -> Outcome {
    history_of(folder, 50_000)
}

pub fn history_of(folder: &Path, steps: i64) -> Outcome {
    let project =
        data::saved(&Project::with_tempo(Bpm(960.0)), folder.join(format!("history{steps}")))?;
    let mut opened = open(&project)?;
    for index in 0..steps {
        opened.editor.apply(ops::toggle_note(
            Note::new(RailId(1), Span::point(Beat::new(index % 30_000, 4))),
            4,
        ))?;
        // Runs of 1 to 20 notes, with a side branch every 1,000 steps.
        if index % 21 == 0 || index % 100 == 2 {
            opened.editor.apply(ops::change_settings("Pan", move |settings| {
                let mut lane = settings.lane(0);
                lane.pan = (index % 97) as f64 / 100.0;
                settings.set_lane(0, lane);
            }))?;
        }
        if index % 1000 == 999 {
            (0..50).for_each(|_| _ = opened.editor.undo());
        }
        if opened.editor.tree().nodes.len() as i64 > steps {
            break;
        }
    }
    opened.store.record(opened.editor.history_mut().take_records());
    opened.store.save(opened.editor.project().clone(), opened.editor.tree().head);
    opened.store.flush();
    drop(opened);
    let (opened, time) = timed(|| open(&project));
    println!("Opening {} history steps: {time:.0} ms", opened?.editor.tree().nodes.len() - 1);
    crate::window::history_frames(folder, &project)
}

pub fn patterns(folder: &Path) -> Outcome {
    for slots in [4, 16] {
        let mut project = Project::with_tempo(Bpm::DEFAULT);
        for id in 0..1024 {
            let mut pattern = Pattern::new(PatternId(id), "Full");
            pattern.length_steps = Pattern::MOST_STEPS;
            pattern.notes = (0..Pattern::MOST_STEPS)
                .flat_map(|step| (0..slots).map(move |slot| StepNote::new(step, slot, 60)))
                .collect();
            project.add(pattern);
        }
        let project = data::saved(&project, folder.join(format!("patterns{slots}")))?;
        let first = timed(|| open(&project)).1;
        let again = timed(|| open(&project));
        println!(
            "Opening {} patterns of 64 steps with {slots} notes each: {first:.0} ms, and with a history {:.0} ms",
            again.0?.editor.project().patterns().count(),
            again.1
        );
    }
    Ok(())
}
