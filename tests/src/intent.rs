//! Random set, chart, timing and restore operations. Every note stays on its sound and in its chart,
//! and nothing that was made by hand vanishes unnamed.

use std::collections::{BTreeMap, BTreeSet};

use beatloom::editor::ops::{self, Direction, Scope, Transition};
use beatloom::editor::{Editor, NodeId, Op};
use fastrand::Rng;

use crate::comparing::since;
use crate::joins::{add_row, add_voice};
use crate::set_edits::{built, file_time, outline, random_change, rules, seeds};
use crate::support::*;

/// No join writes these, and each stands for one thing that the user has made.
const BY_HAND: [Kind; 5] =
    [Kind::Flanger, Kind::Phaser, Kind::Distortion, Kind::Robot, Kind::Panner];

/// Adds notes that say which chart, which song and which place in its file they are for.
fn add_labelled_notes(editor: &mut Editor, random: &mut Rng, count: usize) {
    let arrangement = editor.arrangement().clone();
    let mut notes: BTreeMap<Beat, Note> = BTreeMap::new();
    for _ in 0..count {
        let start = Beat::new(random.i64(8..arrangement.end().floor() * 4 - 8), 4);
        let time = arrangement.note_tempo.seconds(start);
        let clip = &editor.set().entry_at(arrangement.tempo.beats_at(time) + 1e-4).unwrap().clip;
        let Some(place) = file_time(&arrangement, clip, time) else { continue };
        let mut note = Note::new(RailId(random.u64(1..5)), Span::point(start));
        note.arguments =
            [clip.name.title.clone(), place.to_string(), editor.chart().key().0.to_string()];
        if editor.chart().note_at(note.rail, note.start()).is_none()
            && !arrangement.timing.warps().contains(note.start())
        {
            notes.insert(start, note);
        }
    }
    editor.apply(ops::add_notes(notes.into_values().collect())).unwrap();
}

pub fn assert_each_note_is_on_its_sound(project: &Project, what: &str) {
    let arrangement = Arrangement::of(project);
    let set = beatloom::editor::set::Set::of(project, &arrangement);
    for chart in project.charts() {
        let tempo = project.chart(chart.id).note_tempo();
        for note in played_notes(project.chart(chart.id)) {
            assert_eq!(note.arguments[2], chart.key.0.to_string(), "{what}: in another chart");
            let time = tempo.seconds(note.span.start);
            let clip = &set.entry_at(arrangement.tempo.beats_at(time) + 5e-4).unwrap().clip;
            let wanted: f64 = note.arguments[1].parse().unwrap();
            let late =
                file_time(&arrangement, clip, Seconds(time.0 + 2e-4)).map(|place| place - wanted);
            assert!(
                clip.name.title == note.arguments[0] && late.is_some_and(|late| late.abs() < 1e-3),
                "{what}: the note of {:?} at {} is over {}, {late:?} s off",
                note.arguments,
                note.span.start,
                clip.name
            );
        }
    }
}

/// What the user has made, each with the word that a message must have if it goes.
fn made_by_hand(project: &Project) -> BTreeSet<(String, String)> {
    let mut made = BTreeSet::new();
    for (id, item) in project.items() {
        let item = if let Item::Spare(parked) = item { &parked.item } else { item };
        match item {
            Item::Note(note) | Item::Unjudged(note) if !note.is_tempo() => {
                made.insert((note.arguments.join(" "), "note".to_owned()));
            }
            Item::Mix(row) if BY_HAND.contains(&row.kind()) => {
                made.insert((row.kind().name().to_owned(), row.kind().name().to_owned()));
            }
            Item::Mix(row) if matches!(&row.action, Action::Load { song, .. } if song.title == "h") =>
            {
                made.insert(("the voice".to_owned(), "\"h\"".to_owned()));
            }
            Item::Marker(_) => _ = made.insert((id.0.to_string(), "marker".to_owned())),
            _ => {}
        }
    }
    made
}

/// With the words for what it is asked to remove.
fn random_operation(editor: &Editor, random: &mut Rng) -> (Op, &'static [&'static str]) {
    const ROWS: &[&str] = &["Flanger", "Phaser", "Distortion", "Robot", "Panner", "\"h\""];
    const ALL: &[&str] =
        &["Flanger", "Phaser", "Distortion", "Robot", "Panner", "\"h\"", "note", "marker"];
    let node = NodeId(random.u32(1..editor.tree().nodes.len() as u32));
    let at = Beat::new(random.i64(16..editor.arrangement().end().floor() - 16), 1);
    let restore = |scope| ops::restore(editor.project_at(node), scope, "then");
    let changes = [
        TimingChange::Stop(Seconds(0.3)),
        TimingChange::Delay(Seconds(0.1)),
        TimingChange::Scroll(2.0),
    ];
    match random.u8(..20) {
        0 => (ops::add_chart(false), &[]),
        1 => (ops::make_first_chart(), &[]),
        2 => (ops::delete_chart(), &[]),
        3 => (
            ops::keeping_note_times(ops::set_timing_event(
                NoteBeat(at),
                changes[random.usize(..3)],
            )),
            &[],
        ),
        4 => (ops::add_marker(at), &[]),
        5 | 6 => (restore(Scope::Part(Part::Notes)), &["note"]),
        7 | 8 => (restore(Scope::Part(Part::Mix)), ROWS),
        9 => (restore(Scope::Beats(at..at + beat(random.i32(8..300)))), ALL),
        10 => {
            let notes =
                editor.chart().notes().filter(|(_, note)| !note.is_tempo() && random.u8(..5) == 0);
            (ops::delete(notes.map(|(id, _)| id).collect()), &["note"])
        }
        11 => {
            let differences = since(editor, node);
            let is_of_the_set = |own: &&_| {
                use beatloom::editor::compare::{Difference, Subject};
                matches!(own, Difference { subject: Subject::Clip(_) | Subject::Join(_), .. })
            };
            let places: Vec<_> = (0..differences.list.len())
                .filter(|place| is_of_the_set(&&differences.list[*place]))
                .collect();
            let place = random.choice(places).unwrap_or(differences.list.len());
            (ops::take_differences(differences, place..place + 1, Direction::Older), &["\"h\""])
        }
        _ => (random_change(editor, random, 7), &[]),
    }
}

#[test]
fn every_note_stays_on_its_sound_and_in_its_chart_and_nothing_vanishes_unnamed() {
    let mut done = 0;
    // With 160 and 267, the restored state had another master tempo under a chart with a stop.
    for seed in seeds(8).chain([160, 267]) {
        let random = &mut Rng::with_seed(seed);
        let mut editor = built(5, Transition::ALL[seed as usize % 7]);
        add_labelled_notes(&mut editor, random, 120);
        add_voice(&mut editor, random.usize(..5));
        for (place, kind) in BY_HAND.into_iter().enumerate() {
            let start = [2, 20, 150, 340][random.usize(..4)];
            add_row(&mut editor, place, kind, [start, start + 6]);
        }
        for round in 0..40 {
            editor.view(random.choice(editor.project().charts()).unwrap().id);
            if random.u8(..6) == 0 {
                add_labelled_notes(&mut editor, random, 30);
            }
            let (before, head) = (made_by_hand(editor.project()), editor.tree().head);
            let (op, asked) = random_operation(&editor, random);
            if editor.apply(op).is_err() || editor.tree().head == head {
                continue;
            }
            done += 1;
            let remark = editor.take_remark().unwrap_or_default();
            let what = format!(
                "seed {seed}, round {round}, {:?} ({remark})",
                editor.history().undo_label()
            );
            println!("{what}: {:?}", outline(&editor));
            assert_each_note_is_on_its_sound(editor.project(), &what);
            let removed = remark.strip_prefix("Also removed: ").unwrap_or_default();
            for (thing, word) in before.difference(&made_by_hand(editor.project())) {
                assert!(
                    asked.contains(&word.as_str()) || removed.contains(word),
                    "{what}: {thing} is gone"
                );
            }
            let mut problems = rules(&editor);
            problems.retain(|rule| *rule != "off-tempo");
            assert_eq!(problems, [""; 0], "{what}");
        }
    }
    assert!(done > seeds(8).count() * 15, "only {done} operations were carried out");
}
