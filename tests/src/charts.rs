//! StepMania and osu!mania files.

use crate::interchange::{imported, note_times, round_trip};
use crate::support::*;

fn sm(timing: &str, rows: &str) -> String {
    format!("#TITLE:A\\;B;\n#OFFSET:-0.5;\n{timing}\n#NOTES:dance-single::Hard:9::\n{rows}\n;")
}

const QUARTERS: &str = "1000\n0100\n0010\n0001\n,\n1000\n0000\n0000\n0000";

/// From the first note, since an import leaves room before the chart's first bar.
fn relative(project: &Project) -> Vec<(i64, Option<i64>, u64)> {
    let times = note_times(project);
    times
        .iter()
        .map(|(start, end, rail)| (start - times[0].0, end.map(|end| end - times[0].0), *rail))
        .collect()
}

fn starts(file: &str) -> Vec<f64> {
    relative(&imported("a.sm", file).unwrap().project)
        .into_iter()
        .map(|(start, ..)| start as f64 / 1e3)
        .collect()
}

#[test]
fn a_stop_comes_after_its_note_and_a_delay_before() {
    assert_eq!(starts(&sm("#BPMS:0=120,2=60;", QUARTERS)), [0.0, 0.5, 1.0, 2.0, 3.0]);
    assert_eq!(starts(&sm("#BPMS:0=120;#STOPS:1=0.25;", QUARTERS)), [0.0, 0.5, 1.25, 1.75, 2.25]);
    assert_eq!(starts(&sm("#BPMS:0=120;#DELAYS:1=0.25;", QUARTERS)), [0.0, 0.75, 1.25, 1.75, 2.25]);
}

#[test]
fn a_warp_skips_its_notes_and_says_so() {
    let ignored = sm("#BPMS:0=120;#WARPS:1.5=1;", QUARTERS);
    assert_eq!(starts(&ignored), [0.0, 0.5, 1.0, 1.5, 2.0], "an .sm has no #WARPS");
    let file = sm("#BPMS:0=120;#STOPS:1.5=-0.5;", QUARTERS);
    assert_eq!(starts(&file), [0.0, 0.5, 1.0, 1.5]);
    assert!(
        imported("a.sm", &file)
            .unwrap()
            .warnings
            .iter()
            .any(|warning| warning.to_lowercase().contains("warp"))
    );
}

#[test]
fn a_chart_reads_the_same_however_it_was_saved() {
    let clean = sm("#BPMS:0=120;", "2000\n0M00\n3000\n0001");
    let utf16: Vec<u8> =
        format!("\u{feff}{clean}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace('\n', " // note\n\n"),
        clean.replace("#BPMS", "#bpms"),
        clean.replace("-0.5;", "-0.5"),
    ];
    let wanted = note_times(&imported("a.sm", &clean).unwrap().project);
    assert_eq!(wanted, [(2000, Some(3000), 1), (2500, None, 2), (3500, None, 4)]);
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert_eq!(note_times(&imported("a.txt", &bytes).unwrap().project), wanted);
    }
}

#[test]
fn osu_times_land_on_the_simplest_beat_within_a_millisecond() {
    let file = |mode: u8| {
        format!(
            "osu file format v14\n[General]\nMode: {mode}\n[Difficulty]\nCircleSize:4\n[TimingPoints]\n100,400,4,1,0,100,1,0\n900,-50,4,1,0,100,0,0\n[HitObjects]\n64,192,100,1,0\n448,192,633,128,0,1301:0:0:0:0:\n"
        )
    };
    // The hold ends 1 ms after beat 3, which is the simplest fraction that near.
    assert_eq!(
        relative(&imported("a.osu", file(3)).unwrap().project),
        [(0, None, 1), (533, Some(1200), 4)]
    );
    assert!(imported("a.osu", file(0)).unwrap_err().contains("mania"));
}

#[test]
fn broken_charts_are_refused_by_name() {
    for file in [
        sm("#BPMS:0=fast;", QUARTERS),
        sm("#BPMS:0=0;", QUARTERS),
        "#TITLE:x;".to_owned(),
        String::new(),
    ] {
        assert!(imported("broken.sm", &file).unwrap_err().contains("broken.sm"), "{file}");
    }
}

#[test]
fn random_charts_keep_their_times_through_every_format() {
    for seed in 0..12 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut project = Project::with_tempo(Bpm(f64::from(random.u32(9000..24_000)) / 100.0));
        project.add(MixRow::new(
            DeckId(0),
            point(random.i32(1..30)),
            Action::Tempo(Bpm(f64::from(random.u32(60..300)))),
        ));
        project.add(KeyValue::new("title", &random::text(random)));
        for (whole, rail) in (0..20).flat_map(|half| (1..=4).map(move |rail| (2 * half, rail))) {
            let start = beat(whole) + Beat::new(random.i64(0..12), 12);
            project.add(Note::new(
                RailId(rail),
                Span { start, end: random.bool().then(|| start + Beat::new(random.i64(2..4), 4)) },
            ));
        }
        let by_rail = |project: &Project| {
            let mut times = note_times(project);
            times.sort_by_key(|(start, _, rail)| (*rail, *start));
            times
        };
        for name in ["a.sm", "a.ssc", "a.osu", "a.mid"] {
            let (before, after) = (by_rail(&project), by_rail(&round_trip(&project, name).project));
            assert_eq!(before.len(), after.len(), "seed {seed}, {name}");
            for (before, after) in before.iter().zip(after) {
                let ends = before
                    .1
                    .zip(after.1)
                    .map_or(before.1 == after.1 || name == "a.mid", |(a, b)| a.abs_diff(b) <= 1);
                assert!(
                    before.0.abs_diff(after.0) <= 1 && ends,
                    "seed {seed}, {name}: {before:?} became {after:?}"
                );
            }
        }
    }
}
