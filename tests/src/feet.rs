//! The footing of pad charts, their counts, and drafts.

use beatloom::editor::drafting::{self, Line, Style};
use beatloom::editor::feet::{Footing, TechCounts};
use beatloom::editor::stream::Stream;
use beatloom::editor::{Editor, ops};

use crate::support::*;

/// Sixteenths at 140 BPM. A word is a row of rails' digits, or `-` for none.
fn charted(rails: u64, rows: &str) -> Project {
    let mut project = Project::with_tempo(Bpm(140.0));
    let mut settings = project.settings().clone();
    settings.charts = vec![Chart::new(ChartId::default(), "Main", rails)];
    project.add(settings);
    for (place, row) in (0..).zip(rows.split(' ')) {
        for rail in row.chars().filter_map(|digit| digit.to_digit(10)) {
            project.add(Note::new(RailId(rail.into()), Span::point(Beat::new(place, 4))));
        }
    }
    project
}

fn footing(project: &Project) -> (String, TechCounts) {
    let footing = Footing::of(project.first_chart()).unwrap();
    (footing.letters(), footing.counts(|_| true))
}

fn with(project: &Project, notes: Vec<Note>) -> Project {
    let mut project = project.clone();
    notes.into_iter().for_each(|note| _ = project.add(note));
    project
}

/// Two bars of made music in turn, 64 bars long, with a sound that lasts.
fn music() -> Vec<Line> {
    let mut random = fastrand::Rng::with_seed(1);
    let strengths: Vec<f32> = (0..32).map(|_| 0.05 + random.f32().powi(2)).collect();
    let line =
        |place| Line::of_music(NoteBeat(Beat::new(place, 4)), strengths[place as usize % 32], 0.5);
    (0..1024).map(line).collect()
}

#[test]
fn each_kind_of_step_gets_its_feet_and_its_count() {
    let none = TechCounts::default();
    for (rails, rows, feet, counts) in [
        (4, "1 3 2 4 1", "LRLRL", none),
        (4, "4 1 4 1 3 4 3 1 4 1 4", "RLRLRLRLRLR", TechCounts { crossovers: 1, ..none }),
        (4, "1 3 3 4", "LRLR", TechCounts { footswitches: 1, ..none }),
        (4, "4 1 1 4", "RLLR", TechCounts { jacks: 1, ..none }),
        (4, "4 12 4 1", "RLLRL", TechCounts { brackets: 1, ..none }),
        (4, "14 - - - 14", "LRLR", none),
        (8, "1 3 2 4 3 5 4 6 5 8", "LRLRLRLRLR", none),
    ] {
        assert_eq!(footing(&charted(rails, rows)), (feet.to_owned(), counts), "{rows}");
    }
    assert_eq!(footing(&charted(8, "12345678 1 8")).0.len(), 10);
    assert!(Footing::of(charted(5, "1 2").first_chart()).is_none());
}

#[test]
fn a_hold_keeps_its_foot_and_a_fixed_foot_is_obeyed_and_saved() {
    let held = with(&charted(4, "- 2 3 2"), vec![Note::new(RailId(1), span(0, 2))]);
    assert_eq!(footing(&held).0, "LRRR");
    let mut editor = Editor::starting_with(charted(4, "2 3"));
    let all: Vec<_> = editor.chart().notes().map(|(id, _)| id).collect();
    editor.select(all);
    editor.apply(ops::fix_foot(Some(Foot::Right))).unwrap();
    let folder = tempdir().unwrap();
    pdje::save(editor.project(), folder.path()).unwrap();
    let (feet, counts) = footing(&pdje::open(folder.path()).unwrap());
    assert_eq!((feet.as_str(), counts.doublesteps), ("RR", 1));
    editor.apply(ops::fix_foot(None)).unwrap();
    assert_eq!(footing(editor.project()).1.doublesteps, 0);
}

#[test]
fn the_breakdown_has_runs_and_breaks() {
    let bar = |is_stream: bool| if is_stream { "1 2 3 4 " } else { "1 - - - " }.repeat(4);
    let project = charted(4, &[false, true, true, false, true, false].map(bar).concat());
    let chart = project.first_chart();
    let stream = Stream::of(chart, chart.notes().map(|(_, note)| note.start()));
    assert_eq!(stream, Stream { breakdown: "2 (1) 1".into(), peak: 9.333 });
}

#[test]
fn drafts_have_their_levels_density_repeat_with_the_music_and_never_doublestep() {
    for (seed, (rails, level, rate)) in
        (0..).zip([(4, 3, 1.53), (4, 7, 2.9), (8, 9, 3.85), (4, 12, 5.1)])
    {
        let empty = charted(rails, "");
        let style = Style { seed, has_crossovers: level == 12 };
        let project =
            with(&empty, drafting::from_music(empty.first_chart(), music(), level, style));
        let rows: std::collections::BTreeSet<_> =
            played_notes(project.first_chart()).map(|note| note.span.start).collect();
        assert!(
            (rows.len() as f64 / (256.0 * 60.0 / 140.0) - rate).abs() < 0.2,
            "level {level}: {}",
            rows.len()
        );
        assert!(rows.range(..beat(248)).all(|row| rows.contains(&(*row + beat(8)))));
        let jumps = played_notes(project.first_chart()).count() - rows.len();
        assert!(
            (0.02..0.12).contains(&(jumps as f64 / rows.len() as f64)),
            "level {level}: {jumps}"
        );
        let counts = footing(&project).1;
        assert_eq!(
            (counts.doublesteps, counts.spins, counts.crossovers > 0),
            (0, 0, level == 12),
            "level {level}"
        );
    }
}

#[test]
fn a_rewrite_keeps_the_rhythm_and_an_easier_chart_some_of_it() {
    let hard = charted(4, &"1 1 1 - 14 - 2 2 ".repeat(40));
    let chart = hard.first_chart();
    let beats = |notes: &[Note]| notes.iter().map(|note| note.span.start).collect::<Vec<_>>();
    let own: Vec<Note> = played_notes(chart).map(|note| Note::clone(note)).collect();
    let new =
        drafting::rewritten(chart, &chart.notes().map(|(id, _)| id).collect(), Style::default());
    assert_eq!(beats(&new), beats(&own));
    let counts = footing(&with(&charted(4, ""), new)).1;
    assert_eq!((counts.jacks, counts.doublesteps), (0, 0));
    let easy = beats(&drafting::easier(chart, 3, Style::default()));
    assert!(
        easy.iter().all(|row| beats(&own).contains(row)) && (35..90).contains(&easy.len()),
        "{}",
        easy.len()
    );
}

#[test]
fn keys_are_spread_over_both_hands_with_no_jack() {
    let empty = charted(7, "");
    let notes = drafting::stream(
        empty.first_chart(),
        &(NoteBeat::ZERO..NoteBeat(beat(100))),
        4,
        Style::default(),
    );
    assert!(notes.len() == 400 && notes.windows(2).all(|pair| pair[0].rail != pair[1].rail));
    assert!((1..=7).all(|rail| notes.iter().filter(|note| note.rail == RailId(rail)).count() > 40));
}
