//! MIDI, anchor and Jokosher files.

use std::fs;
use std::io::Write;
use std::path::Path;

use beatloom::shipping;
use beatloom_formats::interchange::Imported;

use crate::support::*;

pub fn import(path: &Path) -> Result<Imported, String> {
    shipping::import(path, &AudioCache::default(), |_| {}).map_err(|failure| failure.to_string())
}

pub fn export(project: &Project, path: &Path) -> Vec<String> {
    let cache = AudioCache::default();
    shipping::export(
        project.first_chart(),
        &chart_file(path),
        &Default::default(),
        &cache,
        &mut |_| true,
    )
    .unwrap()
    .warnings
}

pub fn imported(name: &str, content: impl AsRef<[u8]>) -> Result<Imported, String> {
    let folder = tempdir().unwrap();
    fs::write(folder.path().join(name), content).unwrap();
    fs::write(folder.path().join("piano.mid"), piano()).unwrap();
    import(&folder.path().join(name))
}

pub fn round_trip(project: &Project, name: &str) -> Imported {
    let folder = tempdir().unwrap();
    export(project, &folder.path().join(name));
    import(&folder.path().join(name)).unwrap()
}

/// Each note's start and end in milliseconds, and its rail.
pub fn note_times(project: &Project) -> Vec<(i64, Option<i64>, u64)> {
    times_of(project.first_chart())
}

pub fn times_of(chart: ChartView<'_>) -> Vec<(i64, Option<i64>, u64)> {
    let tempo = chart.note_tempo();
    let time = |beat| (tempo.seconds(beat).0 * 1e3).round() as i64;
    chart
        .notes()
        .filter(|(_, note)| !note.is_tempo())
        .map(|(_, note)| (time(note.span.start), note.span.end.map(time), note.rail.0))
        .collect()
}

pub fn markers(project: &Project) -> Vec<(f64, String)> {
    let mut markers: Vec<_> = project
        .markers()
        .map(|(_, marker)| (marker.seconds(&project.master_tempo()).0, marker.label.clone()))
        .collect();
    markers.sort_by(|a, b| a.0.total_cmp(&b.0));
    markers
}

/// Two notes of two seconds each, at 120 BPM.
pub fn piano() -> Vec<u8> {
    let track = [0, 0x90, 60, 100, 0x60, 60, 0, 0, 64, 50, 0x60, 0x80, 64, 0, 0, 0xFF, 0x2F, 0];
    [b"MThd\0\0\0\x06\0\0\0\x01\0\x18MTrk\0\0\0".as_slice(), &[track.len() as u8], &track].concat()
}

const ANCHORS: &str = r#"{"schema_version": 1, "midi_path": "piano.mid", "midi_duration_seconds": 4.0, "anchors": [{"timestamp_seconds": 1.5, "label": "A"}]}"#;

#[test]
fn each_anchor_rule_has_its_own_reason() {
    let anchor = r#"{"timestamp_seconds": 1.5, "label": "A"}"#;
    let rules = [
        ("]}", "]", "not valid JSON"),
        (ANCHORS, "[1]", "top level must be an object"),
        ("\"schema_version\": 1,", "", "schema version: missing"),
        ("\"schema_version\": 1", "\"schema_version\": 2", "schema version: 2"),
        ("\"schema_version\": 1", "\"schema_version\": \"x\"", "schema version: \"x\""),
        ("\"midi_path\": \"piano.mid\",", "", "midi_path is missing"),
        ("\"piano.mid\"", "7", "midi_path is 7; it must be a string"),
        ("\"midi_duration_seconds\": 4.0,", "", "midi_duration_seconds is missing"),
        ("4.0", "\"long\"", "it must be a number"),
        ("4.0", "Infinity", "not finite"),
        ("\"anchors\"", "\"marks\"", "anchors is missing"),
        (&format!("[{anchor}]"), "{}", "it must be a list"),
        (anchor, "3", "anchor 1: it is 3; it must be an object"),
        ("\"timestamp_seconds\": 1.5,", "", "anchor 1: timestamp_seconds is missing"),
        ("1.5", "null", "anchor 1: timestamp_seconds is null"),
        ("1.5", "NaN", "not finite"),
        ("1.5", "1e999", "not finite"),
        ("\"A\"", "5", "anchor 1: label is 5; it must be a string"),
    ];
    assert_eq!(markers(&imported("a.anchors.json", ANCHORS).unwrap().project), [(1.5, "A".into())]);
    for (old, new, reason) in rules {
        let refusal = imported("a.anchors.json", ANCHORS.replace(old, new)).unwrap_err();
        assert!(refusal.contains(reason) && refusal.contains("a.anchors.json"), "{refusal}");
    }
}

#[test]
fn anchors_are_clamped_with_a_count_and_drift_is_reported() {
    let file = ANCHORS
        .replace("4.0", "9.0")
        .replace("[", r#"[{"timestamp_seconds": 8}, {"timestamp_seconds": -1}, "#);
    let found = imported("a.anchors.json", file).unwrap();
    assert_eq!(
        markers(&found.project).into_iter().map(|(time, _)| time).collect::<Vec<_>>(),
        [0.0, 1.5, 4.0]
    );
    let warnings = found.warnings.join("\n");
    assert!(warnings.contains("clamped to it: 2") && warnings.contains("Drift"), "{warnings}");
}

#[test]
fn saved_anchors_are_sorted_and_indented_and_keep_a_windows_path() {
    let mut project =
        imported("a.anchors.json", ANCHORS.replace("piano.mid", r"C:\\Musik\\gone.mid"))
            .unwrap()
            .project;
    project.add(Marker { label: "はじめ".into(), pin: Pin::Beat(beat(1)) });
    let folder = tempdir().unwrap();
    export(&project, &folder.path().join("b.anchors.json"));
    let text = fs::read_to_string(folder.path().join("b.anchors.json")).unwrap();
    assert!(text.contains("\n  \"midi_path\": \"C:\\\\Musik\\\\gone.mid\",\n"), "{text}");
    assert!(
        text.contains("[\n    {\n      \"timestamp_seconds\": 0.5,\n      \"label\": \"はじめ\"\n"),
        "{text}"
    );
}

#[test]
fn random_markers_come_back_from_anchors_and_midi() {
    for seed in 0..20 {
        let (random, mut project) =
            (&mut fastrand::Rng::with_seed(seed), Project::with_tempo(Bpm(120.0)));
        project.add(Note::new(RailId(60), span(0, 64)));
        for whole in 0..random.i32(1..30) {
            project.add(Marker {
                label: format!("M{}.", random::text(random)),
                pin: Pin::Beat(beat(whole) + Beat::new(random.i64(0..8), 8)),
            });
        }
        for name in ["a.anchors.json", "a.mid"] {
            assert_eq!(
                markers(&round_trip(&project, name).project),
                markers(&project),
                "seed {seed}, {name}"
            );
        }
    }
}

#[test]
fn midi_with_running_status_is_read_and_every_cut_of_it_is_refused() {
    assert_eq!(
        note_times(&imported("a.mid", piano()).unwrap().project),
        [(0, Some(2000), 60), (2000, Some(4000), 64)]
    );
    for length in 0..piano().len() {
        assert!(
            imported("cut.mid", &piano()[..length]).unwrap_err().contains("cut.mid"),
            "{length} bytes"
        );
    }
}

fn gzip(parts: impl IntoIterator<Item = impl AsRef<[u8]>>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    parts.into_iter().for_each(|part| packer.write_all(part.as_ref()).unwrap());
    packer.finish().unwrap()
}

const JOKOSHER: &str = r#"<?xml version="1.0"?><JokosherProject version="1.0">
<Parameters><name type="str" value="Jam &amp; co"/><bpm type="int" value="90"/><meter_nom type="int" value="3"/><meter_denom type="int" value="4"/></Parameters>
<Notes text="u''"/><Undo><Action><Command object="E2" function="Resurrect"/></Action></Undo><Redo/>
<Instrument id="1"><Parameters><name type="str" value="Voice"/><volume type="float" value="0.5"/><pan type="float" value="-1.0"/><isMuted type="bool" value="False"/></Parameters>
 <Event id="1"><Parameters><start type="float" value="1.0"/><duration type="float" value="2.0"/><offset type="float" value="0.5"/><name type="str" value="Take"/><file type="str" value="take.wav"/></Parameters>
  <FadePoints><FadePoint position="0.0" fade="0.0"/><FadePoint position="1.0" fade="1.0"/></FadePoints></Event>
 <DeadEvent id="2"><Parameters><start type="float" value="0.0"/><duration type="float" value="9.0"/><file type="str" value="take.wav"/></Parameters></DeadEvent>
</Instrument>
<DeadInstrument id="2"><Event id="3"><Parameters><duration type="float" value="9.0"/><file type="str" value="take.wav"/></Parameters></Event></DeadInstrument>
</JokosherProject>"#;

#[test]
fn a_jokosher_project_plays_its_living_events_with_exact_fades() {
    let folder = tempdir().unwrap();
    write_audio(&folder.path().join("audio/take.wav"), &signal(4, |time| time / 8.0));
    fs::write(folder.path().join("jam.jokosher"), gzip([JOKOSHER])).unwrap();
    let found = import(&folder.path().join("jam.jokosher")).unwrap();
    assert_eq!(found.warnings.len(), 3, "{:?}", found.warnings);
    assert_eq!(
        (found.project.settings().lane(0).name.as_str(), found.project.settings().meter.beats),
        ("Voice", 3)
    );
    let heard = render(&found.project);
    assert_eq!(heard.len(), 3 * RATE);
    for (time, wanted) in [(0.5, 0.0), (1.25, 0.5 * 0.25 * 0.75 / 8.0), (2.5, 0.5 * 2.0 / 8.0)] {
        let [left, right] = heard[(time * RATE as f64) as usize];
        assert!((left - wanted).abs() < 1e-4 && right == 0.0, "at {time} s: {left}");
    }
}

#[test]
fn random_arrangements_sound_the_same_through_jokosher() {
    for seed in 0..5 {
        let (random, mut mix) = (&mut fastrand::Rng::with_seed(seed), Mix::of(&sine(3, 200.0), 4));
        for deck in 1..4 {
            let start = random.i32(0..6);
            mix.clip(
                deck,
                &sine(3, f64::from(random.u32(100..900))),
                120.0,
                span(start, start + 3),
            );
            mix.row(
                deck,
                span(start, start + 3),
                Action::Effect(
                    FADER,
                    Curve::new(Interpolation::Linear, std::array::from_fn(|_| random.f64())),
                ),
            );
        }
        export(&mix.project, &mix.path("out/a.jokosher"));
        let back = import(&mix.path("out/a.jokosher")).unwrap();
        assert!(error_db(&render(&back.project), &render(&mix.project)) < -30.0, "seed {seed}");
    }
}

#[test]
fn wrong_cut_and_oversized_jokosher_files_are_refused() {
    let (whole, spaces) = (gzip([JOKOSHER]), gzip([vec![b' '; 1 << 20]]));
    let files = [
        (whole[..whole.len() / 2].to_vec(), "cut short"),
        (gzip(["<html/>"]), "not a Jokosher project"),
        (gzip([JOKOSHER.replace("Project version=\"1.0\"", "Project version=\"7\"")]), "version 7"),
        (gzip([JOKOSHER.replace("\"2.0\"", "\"nan\"")]), "duration is \"nan\""),
        (gzip(["<a>".repeat(100)]), "limit"),
        (spaces.repeat(257), "limit"),
    ];
    for (bytes, reason) in files {
        let refusal = imported("a.jokosher", bytes).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
}
