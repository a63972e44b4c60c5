//! What each version of our formats stored must open whole, for ever.

use std::path::Path;

use beatloom::editor::{Editor, NodeId, ops};

use crate::comparing::{listed, since, take};
use crate::history::{open, save};
use crate::interchange::{export, times_of};
use crate::round_trips::SSC;
use crate::set_edits::rules;
use crate::support::*;
use crate::window::User;

fn fixture(version: &str) -> TempDir {
    let folder = tempdir().unwrap();
    copy_folder(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(version),
        folder.path(),
    );
    folder
}

#[test]
fn a_version_1_project_opens_with_its_history() {
    let folder = fixture("v1");
    let mut opened = open(&folder.path().join("project"));
    let (project, tree) = (opened.editor.project(), opened.editor.tree());
    assert_eq!((opened.notices.len(), tree.nodes.len(), tree.head), (0, 7, NodeId(6)));
    assert_eq!(
        (project.charts().len(), project.markers().count(), project.placements().count()),
        (2, 1, 1)
    );
    assert_eq!(
        (project.settings().stretch, project.settings().kit.slot(0).name.as_str()),
        (Stretch::Smooth, "Boom")
    );
    assert_eq!(project.patterns().next().unwrap().1.notes.len(), 25);
    opened.editor.go_to(NodeId(1));
    assert_eq!(
        (opened.editor.project().markers().count(), opened.editor.chart().rails().len()),
        (0, 5)
    );
}

/// The times that version 1 gave the notes of a chart.
fn times_of_version_1(file: &Path) -> Vec<(i64, Option<i64>, u64)> {
    let notes: Vec<serde_json::Value> =
        serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    let time = |seconds: &serde_json::Value| Some((seconds.as_f64()? * 1e3).round() as i64);
    notes
        .iter()
        .map(|note| {
            (time(&note["start"]).unwrap(), time(&note["end"]), note["rail_id"].as_u64().unwrap())
        })
        .collect()
}

#[test]
fn version_1_stops_and_warps_keep_their_notes_their_sound_and_every_step() {
    let scratch = fixture("v1");
    let folder = scratch.path().join("gimmicks");
    let mut opened = open(&folder.join("project"));
    let tree = opened.editor.tree().clone();
    assert_eq!((tree.nodes.len(), tree.saved, opened.unsaved), (8, NodeId(6), Some(NodeId(7))));
    let steps: Vec<_> =
        tree.nodes.keys().map(|node| lines(&opened.editor.project_at(*node))).collect();
    opened.editor.go_to(tree.saved);
    for chart in 0..2 {
        let wanted = times_of_version_1(&folder.join(format!("notes-{chart}.json")));
        assert_eq!(times_of(opened.editor.project().chart(ChartId(chart))), wanted);
    }
    let details = opened.editor.project().first_chart().details();
    assert_eq!((details.slot, details.level), (Some(Slot::Hard), Some(9)));
    let timing = crate::timing::events(opened.editor.project().first_chart()).join(", ");
    assert!(
        ["Stop 0.5 s", "Delay 0.125 s", "Stop 0.25 s", "Warp 1 beat"]
            .iter()
            .all(|event| timing.contains(event)),
        "{timing}"
    );

    let mut heard = opened.editor.project().clone();
    let song = write_audio(&folder.join("song.wav"), &clicks(7));
    pdje::relink(&mut heard, |_| Some(song.clone()));
    let sound = render(&heard);
    assert_eq!(
        [1.75, 4.25, 7.25].map(|seconds| lateness(&sound, (seconds * 48_000.0) as usize)),
        [0; 3]
    );

    opened.editor.apply(ops::add_rail()).unwrap();
    save(&mut opened);
    drop(opened);
    let again = open(&folder.join("project"));
    assert!(tree.nodes.keys().map(|node| lines(&again.editor.project_at(*node))).eq(steps));
}

#[test]
fn a_version_1_database_is_pulled_with_the_same_notes() {
    let scratch = fixture("v1");
    let folder = scratch.path().join("gimmicks");
    let pulled = pdje::Database::open(&folder.join("root")).unwrap().pull("Gimmicks").unwrap();
    assert_eq!(
        times_of(pulled.project.first_chart()),
        times_of_version_1(&folder.join("notes-0.json"))
    );
}

#[test]
fn a_version_2_project_opens_with_its_history_and_writes_its_source_back() {
    let folder = fixture("v2");
    let mut opened = open(&folder.path().join("project"));
    assert_eq!((opened.notices.len(), opened.editor.tree().nodes.len()), (0, 3));
    assert_eq!(opened.editor.chart().details().level, Some(12));
    opened.editor.go_to(NodeId(0));
    export(opened.editor.project(), &folder.path().join("a.ssc"));
    assert_eq!(std::fs::read_to_string(folder.path().join("a.ssc")).unwrap(), SSC);
}

#[test]
fn version_1_preferences_are_followed() {
    let folder = fixture("v1");
    let mut user = User::start(folder.path());
    user.keys("Ctrl+N J 1");
    assert_eq!((user.chart().as_str(), user.harness.ctx.theme()), ("1@1/3", egui::Theme::Light));
}

#[test]
fn the_joins_of_a_version_2_set_are_recognised_once_and_keep_what_was_made_by_hand() {
    let scratch = fixture("v2");
    let mut editor = open(&scratch.path().join("set/project")).editor;
    let names = |editor: &Editor| {
        Vec::from_iter(
            editor.set().entries.iter().filter_map(|entry| Some(entry.exit.as_ref()?.name())),
        )
    };
    assert_eq!(names(&editor), ["Crossfade, edited", "Bass swap, edited", "Echo out"]);
    let second = editor.set().entries[1].clip.deck;
    editor.apply(ops::set_join_style(second, ops::Transition::FilterSweep)).unwrap();
    assert_eq!(names(&editor), ["Filter sweep, edited", "Bass swap, edited", "Echo out"]);
    assert_eq!((editor.take_remark(), editor.project().joins().count()), (None, 3));
}

#[test]
fn each_chart_of_a_version_2_history_gets_one_key_in_all_its_steps() {
    let scratch = fixture("v2");
    let mut editor = open(&scratch.path().join("charts/project")).editor;
    let mut keys = std::collections::BTreeMap::new();
    for node in editor.tree().nodes.keys() {
        let project = editor.project_at(*node);
        for chart in project.charts() {
            // Each chart has its taps on a hundred beats of its own.
            for note in played_notes(project.chart(chart.id)) {
                assert_eq!(
                    *keys.entry(note.span.start.floor() / 100).or_insert(chart.key),
                    chart.key
                );
            }
        }
    }
    assert_eq!(std::collections::BTreeSet::from_iter(keys.values()).len(), 4);
    let then = editor.project_at(NodeId(9));
    editor.apply(ops::restore(then, ops::Scope::Part(Part::Notes), "then")).unwrap();
    let counts = editor
        .project()
        .charts()
        .into_iter()
        .map(|chart| (editor.project().chart(chart.id).note_count(), chart.name));
    let wanted = [(1, "Middling"), (1, "Chart of Doom"), (0, "Hard"), (2, "Easy")];
    assert_eq!(counts.collect::<Vec<_>>(), wanted.map(|(count, name)| (count, name.to_owned())));
}

#[test]
fn a_version_2_marathon_that_a_stop_has_broken_offers_its_mend() {
    let scratch = fixture("v2");
    let mut editor = open(&scratch.path().join("marathon/project")).editor;
    let length = |editor: &Editor| editor.arrangement().tempo.seconds(editor.arrangement().end()).0;
    let notes = played_notes(editor.chart()).count();
    assert!(rules(&editor).contains(&"tricks-in-grid") && length(&editor) > 800.0);
    editor.apply(ops::separate_timing_from_sound()).unwrap();
    assert_eq!((rules(&editor), played_notes(editor.chart()).count()), (Vec::new(), notes));
    assert!(length(&editor) < 200.0, "{}", length(&editor));
    assert_eq!(
        editor
            .chart()
            .timing()
            .of_kind(TimingKind::Stop)
            .filter(|stop| stop.cadence.amount() > 0.1)
            .count(),
        1
    );
}

#[test]
fn a_version_3_marathon_opens_with_its_joins_its_songs_timing_and_every_step() {
    let scratch = fixture("v3");
    let opened = open(&scratch.path().join("project"));
    let steps = std::fs::read_to_string(scratch.path().join("steps.txt")).unwrap();
    assert_eq!((opened.notices.len(), steps_text(&opened.editor)), (0, steps));
    let project = opened.editor.project();
    assert_eq!((project.joins().count(), project.song_timings().count()), (1, 2));
    let timing = crate::timing::events(project.first_chart()).join(", ");
    assert!(["Stop 0.496 s", "Speed ×2"].iter().all(|event| timing.contains(event)), "{timing}");
}

#[test]
fn every_step_of_each_old_history_is_reached_compared_and_taken() {
    for (version, name) in [
        ("v1", ""),
        ("v1", "gimmicks"),
        ("v2", ""),
        ("v2", "set"),
        ("v2", "charts"),
        ("v2", "marathon"),
    ] {
        let scratch = fixture(version);
        let mut editor = open(&scratch.path().join(name).join("project")).editor;
        for node in editor.tree().nodes.clone().values() {
            let Some(parent) = node.parent else { continue };
            for (start, goal) in [(parent, node.id), (node.id, parent)] {
                editor.go_to(start);
                let what = format!("{version} {name}, {}, from {start}", node.label);
                assert!(!since(&editor, goal).list.is_empty(), "{what}");
                let outcome = take(&mut editor, node.id);
                // That step broke its set, and is refused for it.
                if outcome.is_err() && (name, goal) == ("marathon", node.id) {
                    continue;
                }
                assert_eq!(
                    (outcome, listed(&since(&editor, goal))),
                    (Ok(()), Vec::new()),
                    "{what}"
                );
            }
        }
    }
}

/// Run once for each new version, with `BEATLOOM_FIXTURE` naming its folder.
#[test]
#[ignore = "writes a fixture"]
fn write_fixture() {
    let folder = Path::new(&std::env::var("BEATLOOM_FIXTURE").unwrap()).join("project");
    let scratch = tempdir().unwrap();
    let timings =
        [("a", "#BPMS:0=120;#STOPS:20=0.5;"), ("b", "#BPMS:0=126;#SPEEDS:24=2=1=0;#WARPS:30=2;")];
    let songs = timings.map(|(title, timing)| {
        let text =
            format!("#OFFSET:0;{timing}\n{}", simfiles::chart("Hard", 9, "", &simfiles::taps(48)));
        let mut song =
            simfiles::labelled_newcomer(&simfiles::write_simfile(scratch.path(), title, &text));
        song.song.path = format!("/songs/{title}.wav").into();
        song
    });
    let empty = Project::with_tempo(Bpm::DEFAULT);
    pdje::create(&empty, beatloom_formats::files::PendingFolder::create(&folder).unwrap()).unwrap();
    let mut opened = open(&folder);
    let editor = &mut opened.editor;
    editor
        .apply(ops::bring_songs(songs.into(), Some(ops::Spot::End), ops::Order::Given, None))
        .unwrap();
    editor.apply(ops::move_in_set(editor.set().entries[1].clip.deck, 0)).unwrap();
    editor.apply(ops::change_chart("name", |chart| chart.name = "Long haul".into())).unwrap();
    editor.apply(ops::add_marker(beat(4))).unwrap();
    save(&mut opened);
    std::fs::write(folder.with_file_name("steps.txt"), steps_text(&opened.editor)).unwrap();
}

/// A line for each step: its parent, its charts, and a digest of its rows, songs and notes.
fn steps_text(editor: &Editor) -> String {
    let mut text = String::new();
    for node in editor.tree().nodes.values() {
        let project = editor.project_at(node.id);
        let mut digest = flate2::Crc::new();
        for line in lines(&project).iter().filter(|line| !line.starts_with("settings")) {
            digest.update(line.as_bytes());
        }
        let chart =
            |chart: &Chart| format!("{} {}", chart.name, project.chart(chart.id).note_count());
        let charts: Vec<_> = project.charts().iter().map(chart).collect();
        let parent = node.parent.map(|parent| parent.0);
        text += &format!(
            "{} after {parent:?}: {}: {charts:?} {:08x}\n",
            node.id,
            node.label,
            digest.sum()
        );
    }
    text
}

#[test]
fn every_step_of_a_version_2_history_is_as_it_was_before_and_after_a_save() {
    for name in ["set", "charts", "marathon"] {
        let scratch = fixture("v2");
        let folder = scratch.path().join(name);
        let stored = std::fs::read_to_string(folder.join("steps.txt")).unwrap();
        for _ in 0..2 {
            let mut opened = open(&folder.join("project"));
            assert_eq!(opened.notices, [""; 0], "{name}");
            assert_eq!(steps_text(&opened.editor), stored, "{name}");
            save(&mut opened);
        }
    }
}

#[test]
fn a_chart_files_history_and_last_export_of_version_1_are_found() {
    let folder = fixture("v3");
    let places = beatloom::storage::Places::under(&folder.path().join("document/user"));
    let file = folder.path().join("document/Song/a.sm");
    let mut chart = songs::OpenChart::at(&file, &places);
    assert_eq!(chart.labels(), ["Open a.sm", "Shift the sync +9 ms"]);
    let export = chart.0.exports.chart.as_ref().unwrap();
    assert_eq!(
        (slashed(&export.options.path).as_str(), chart.0.exports.written.len()),
        ("/songs/out/a.ssc", 1)
    );
    chart.editor().undo();
    chart.save().unwrap();
    assert!(songs::text_of(&file).contains("#OFFSET:-0.250;"));
}
