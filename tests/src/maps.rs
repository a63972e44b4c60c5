//! Finishing an osu!mania map: settings, timing, scroll speed, long notes and the ranking rules.

use std::collections::BTreeSet;

use beatloom::editor::line::{Shape, Wave};
use beatloom::editor::ops::{self, LengthChange, ScrollEdit, Shift, Stutter};
use beatloom::editor::{Moment, Refusal, ramps};
use beatloom::shipping::MapStudy;
use beatloom_formats::check::Problem;

use crate::support::maps::*;
use crate::support::songs::*;
use crate::support::*;

fn plain_set() -> MapSet {
    MapSet::of(&[
        &map_with("A", FIRST_POINT, &four_taps()),
        &map_with("B", FIRST_POINT, &tap(0, 500)),
    ])
}

#[test]
fn a_setting_changes_its_own_line_in_the_maps_that_it_is_for() {
    let mut set = plain_set();
    let od = ops::change_chart("OD", |chart| chart.overall_difficulty = Some(8.5));
    assert_eq!(
        set.changes_by(od),
        [vec!["-OverallDifficulty:8.0", "+OverallDifficulty:8.5"], vec![]]
    );
    let hp = ops::change_chart("HP", |chart| chart.drain_rate = Some(7.0));
    assert_eq!(set.changes_by(hp), [vec!["-HPDrainRate:8", "+HPDrainRate:7"], vec![]]);
    let terms = ops::change_song_info("tags", |info| {
        (info.tags, info.source_title) = (Some("new\nwords".into()), Some("東方".into()))
    });
    assert_eq!(
        set.changes_by(terms),
        [["-Source:", "-Tags:old", "+Source:東方", "+Tags:new words"]; 2]
    );
}

#[test]
fn bookmarks_are_markers_and_each_map_keeps_its_own() {
    let other = map_with("B", FIRST_POINT, &tap(0, 500)).replace("1000,2003", "1000,3000,x,-9000");
    let mut set = MapSet::of(&[&map_with("A", FIRST_POINT, &four_taps()), &other]);
    let markers: Vec<Id> = set.open.project().markers().map(|(id, _)| id).collect();
    assert_eq!(markers.len(), 3);
    let changes = set.changes_by(ops::add_marker(set.at(4.0).0));
    assert_eq!(changes[0][1], "+Bookmarks: 1000,2003,2500");
    assert_eq!(changes[1][1], "+Bookmarks: 1000,2500,3000,x,-9000");
    assert_eq!(
        set.changes_by(ops::delete(BTreeSet::from([markers[0]])))[0][1],
        "+Bookmarks: 2003,2500"
    );
    assert!(set.saved_after(ops::shift_grid(Seconds(0.01))).contains("Bookmarks: 2013,2510\n"));

    // In the game's editor, one is removed and one added.
    let named = set.open.project().markers().last().map(|(id, marker)| (id, marker.pin)).unwrap();
    set.saved_after(ops::replace("Name", named.0, Marker { label: "Drop".into(), pin: named.1 }));
    replace_in(&set.files[0], "2013,2510", "2510,4010");
    set.open.catch_up();
    let labels: Vec<_> =
        set.open.project().markers().map(|(_, marker)| marker.label.clone()).collect();
    assert_eq!(labels.iter().filter(|label| *label == "Drop").count(), 1);
    assert_eq!(labels.len(), 3);
}

#[test]
fn kiai_and_samples_are_events_that_outlast_the_points_that_carried_them() {
    let points = format!("{FIRST_POINT} 1500,-50,4,2,1,60,0,9 2500,-100,4,2,1,60,0,0");
    let mut set = MapSet::of(&[&map_with("A", &points, &four_taps())]);
    let text = set.saved_after(ops::remove_timing_event(set.at(2.0), TimingKind::Scroll));
    assert_eq!(section(&text, "TimingPoints")[1], "1500,-100,4,2,1,60,0,1");
    set.open.editor().undo();
    let changes = set.changes_by(ops::toggle_kiai(set.over(3.0, 6.0)));
    assert!(changes[0].contains(&"+2000,-50,4,2,1,60,0,0".to_owned()), "{changes:?}");
    set.open.editor().undo();
    let drum = ops::parse_timing_change(TimingKind::Samples, "Drum 2 35 %").unwrap();
    let text = set.saved_after(ops::set_timing_event(set.at(3.0), drum));
    assert_eq!(
        section(&text, "TimingPoints"),
        [FIRST_POINT, "1500,-50,4,2,1,60,0,9", "2000,-50,4,3,2,35,0,1", "2500,-100,4,3,2,35,0,0"]
    );
}

#[test]
fn a_timing_of_an_earlier_release_keeps_its_kiai_and_samples() {
    let points = format!("{FIRST_POINT} 1500,-50,4,2,1,60,0,1");
    let mut set = MapSet::of(&[&map_with("A", &points, &four_taps())]);
    let before = set.open.0.editor.chart().timing();
    let forget = beatloom::editor::Op::labelled("As it was stored", |draft| {
        for (id, event) in draft.project().clone().timing_events() {
            if event.cadence.kind() >= TimingKind::Kiai {
                draft.remove(id);
            }
        }
    });
    assert!(set.changes_by(forget)[0].is_empty());
    assert_eq!(set.open.0.editor.chart().timing(), before);
}

fn select_scrolls(set: &mut MapSet, range: std::ops::Range<NoteBeat>) {
    let editor = set.open.editor();
    let events = ops::selectable_events(editor.chart());
    let events = events.filter(|(_, event)| {
        event.cadence.kind() == TimingKind::Scroll && range.contains(&event.beat)
    });
    let ids: Vec<Id> = events.map(|(id, _)| id).chain(editor.selection().iter().copied()).collect();
    editor.select(ids);
}

#[test]
fn timing_events_are_moved_copied_and_deleted_with_notes() {
    let points = format!("{FIRST_POINT} 1000,-50,4,1,0,100,0,0 1500,-100,4,1,0,100,0,0");
    let mut set = MapSet::of(&[&map_with("A", &points, &four_taps())]);
    set.select_notes(1.0, 1.0);
    let range = set.over(1.0, 3.0);
    select_scrolls(&mut set, range);
    // One lands where the other was.
    let text = set.saved_after(ops::move_selected(Shift { beats: beat(1), ..Shift::default() }));
    assert_eq!(points_text(&text), "500@500 1500=2 2000=1");
    assert!(text.contains("192,192,1500,"));

    let to = set.at(6.0);
    let editor = set.open.editor();
    assert_eq!(editor.selection().len(), 3);
    let copied = ops::copy(editor.project(), editor.arrangement(), editor.selection()).unwrap();
    let paste = ops::paste_notes(copied, Moment::at(to, editor.arrangement()));
    assert_eq!(set.points_after(paste), "500@500 1500=2 2000=1 3500=2 4000=1");
    let back = ops::move_selected(Shift { beats: beat(-3), ..Shift::default() });
    assert_eq!(set.open.editor().apply(back), Err(Refusal::EventInTheWay));
    let pasted = BTreeSet::clone(set.open.editor().selection());
    assert_eq!(set.saved_after(ops::delete(pasted)), text);
}

#[test]
fn repeating_a_range_takes_its_scroll_speeds_along_each_time() {
    let points = format!("{FIRST_POINT} 1000,-50,4,1,0,100,0,0");
    let mut set = MapSet::of(&[&map_with("A", &points, &four_taps())]);
    set.select_notes(0.0, 3.0);
    let range = MixBeat(set.at(0.0).0)..MixBeat(set.at(4.0).0);
    set.open.apply(ops::duplicate(Beat::new(1, 4), Some(range.clone())));
    assert_eq!(
        set.points_after(ops::duplicate(Beat::new(1, 4), Some(range))),
        "500@500 1000=2 2500=1 3000=2 4500=1 5000=2"
    );
}

#[test]
fn a_ramp_is_written_as_steps_and_follows_its_points_in_one_difficulty() {
    let mut set = plain_set();
    let (start, end) = (set.at(1.0), set.at(2.0));
    set.open.apply(ops::move_scroll_point(start, start, 1.0));
    set.open.apply(ops::move_scroll_point(end, end, 3.0));
    let ramp = ops::set_ramp(start, Some(RampForm::Bent(0.5)), 4);
    assert_eq!(set.points_after(ramp), "500@500 1000=1 1125=1.5 1250=2 1375=2.5 1500=3");
    assert_eq!(
        set.points_after(ops::move_scroll_point(end, set.at(1.5), 2.0)),
        "500@500 1000=1 1125=1.5 1250=2"
    );
    let timing = set.open.0.editor.chart().timing();
    let form = ops::bend_through(&timing, set.at(1.25).as_f64(), 1.2);
    assert_eq!(set.points_after(ops::set_ramp(start, form, 4)), "500@500 1000=1 1125=1.2 1250=2");
    assert_eq!(set.points_after(ops::set_ramp(start, None, 4)), "500@500 1000=1 1250=2");
    assert_eq!(points_text(&text_of(&set.files[1])), "500@500");
}

#[test]
fn shapes_stutters_and_scaling_leave_what_follows_their_range() {
    let points = format!("{FIRST_POINT} 500,-200,4,1,0,100,0,0");
    let mut set = MapSet::of(&[&map_with("A", &points, &(tap(0, 1000) + &tap(1, 1250)))]);
    let range = set.over(1.0, 3.0);
    let mut written = |edit| {
        let points = set.points_after(ops::write_scroll(edit, range.clone()));
        set.open.editor().undo();
        points.replace("500@500 500=0.5 ", "")
    };
    let saw = Shape { wave: Wave::Saw, cycle: beat(1), from: 1.0, to: 2.0 };
    assert_eq!(written(ScrollEdit::Shape(saw, 2)), "1000=1 1250=1.5 1500=1 1750=1.5 2000=0.5");
    let stutter = Stutter { speed: 2.5, share: Beat::new(1, 4), cycle: None };
    assert_eq!(written(ScrollEdit::Stutter(stutter)), "1000=2.5 1062.5=0.5 1250=2.5 1437.5=0.5");
    assert_eq!(written(ScrollEdit::Scale(3.0)), "1000=1.5 2000=0.5");
    // The game plays no more than 10.
    assert_eq!(written(ScrollEdit::Scale(100.0)), "1000=10 2000=0.5");
}

#[test]
fn a_stutter_averages_1_and_scaling_keeps_what_lies_outside() {
    let random = &mut fastrand::Rng::with_seed(33);
    let mut set = plain_set();
    for _ in 0..30 {
        let start = f64::from(random.u8(..24)) / 4.0;
        let range = set.over(start, start + f64::from(random.u8(1..16)) / 4.0);
        let old = set.open.0.editor.chart().timing();
        let wave = random.choice(Wave::ALL).unwrap();
        let edit = match random.u8(..3) {
            0 => ScrollEdit::Stutter(Stutter {
                speed: 1.5,
                share: Beat::new(1, 2),
                cycle: Some(beat(1)),
            }),
            1 => ScrollEdit::Scale(2.0),
            _ => ScrollEdit::Shape(Shape { wave, cycle: beat(1), from: 0.5, to: 2.0 }, 4),
        };
        set.open.apply(ops::write_scroll(edit, range.clone()));
        let new = set.open.0.editor.chart().timing();
        let mut inside = Vec::new();
        for place in (0..12 * 16).map(|step| set.at(0.0).as_f64() + (f64::from(step) + 0.5) / 16.0)
        {
            let [old, new] = [&old, &new].map(|timing| ramps::speed_at(timing, place));
            if !(range.start.as_f64()..range.end.as_f64()).contains(&place) {
                assert_eq!(old, new, "{edit:?} over {range:?} at {place}");
                continue;
            }
            inside.push(new);
            assert!(edit != ScrollEdit::Scale(2.0) || (new - 2.0 * old).abs() < 1e-3);
        }
        if matches!(edit, ScrollEdit::Stutter(_)) {
            assert_eq!(inside.iter().sum::<f64>(), inside.len() as f64);
        }
    }
}

#[test]
fn normalising_undoes_each_tempo_and_also_reaches_an_ssc() {
    let points = format!("{FIRST_POINT} 2500,250,4,1,0,100,1,0 3000,500,4,1,0,100,1,0");
    let mut set = MapSet::of(&[&map_with("A", &points, &(four_taps() + &tap(0, 5000)))]);
    let to = ops::main_tempo(set.open.0.editor.chart());
    assert_eq!(to, Bpm(120.0));
    let normalise = || ScrollEdit::Normalise { to, keeps_speeds: false };
    let wanted = "500@500 2500@250 2500=0.5 3000@500";
    assert_eq!(set.points_after(ops::write_scroll(normalise(), set.over(0.0, 12.0))), wanted);
    assert_eq!(set.points_after(ops::write_scroll(normalise(), set.over(0.0, 12.0))), wanted);
    let ssc = set.home.path().join("out.ssc");
    let (chart, cache) = (set.open.0.editor.chart(), AudioCache::default());
    assert!(
        beatloom::shipping::export(
            chart,
            &chart_file(&ssc),
            &Default::default(),
            &cache,
            &mut |_| true
        )
        .is_ok()
    );
    let text = text_of(&ssc).replace('\n', "");
    assert!(text.contains("4.000=0.500,6.000=1.000;"), "{text}");
}

/// Each note of the first column as `start` or `start-end`.
fn spans(text: &str) -> String {
    let span = |line: &&str| match line.split([',', ':']).collect::<Vec<_>>()[..] {
        [_, _, start, "128", _, end, ..] => format!("{start}-{end}"),
        ref fields => fields[2].to_owned(),
    };
    section(text, "HitObjects")
        .iter()
        .filter(|line| line.starts_with("64,"))
        .map(span)
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn long_notes_change_in_bulk_and_never_run_into_the_next() {
    let notes = [tap(0, 500), hold(0, 1000, 1250), tap(0, 2000), tap(0, 2125), hold(0, 3000, 3062)];
    let mut set = MapSet::of(&[&map_with("A", FIRST_POINT, &notes.concat())]);
    let quarter = Beat::new(1, 4);
    for (change, wanted) in [
        (LengthChange::Extend, "500-875 1000-1875 2000 2125-2875 3000-3062"),
        (LengthChange::Invert, "500-1125 1250-1875 2000 2125-2875 3000-3062"),
        (LengthChange::Set(beat(1)), "500-875 1000-1500 2000 2125-2625 3000-3500"),
        (LengthChange::Add(-quarter), "500 1000-1125 2000 2125 3000"),
        (LengthChange::Scale(beat(8)), "500 1000-1875 2000 2125 3000-3500"),
        (LengthChange::TapsBelow(quarter), "500 1000-1250 2000 2125 3000"),
    ] {
        assert_eq!(
            spans(&set.saved_after(ops::change_lengths(change, quarter))),
            wanted,
            "{change:?}"
        );
        set.open.editor().undo();
    }
    set.select_notes(0.0, 0.0);
    let text = set.saved_after(ops::change_lengths(LengthChange::Extend, Beat::new(1, 2)));
    assert_eq!(spans(&text), "500-750 1000-1250 2000 2125 3000-3062");
}

#[test]
fn resnapping_counts_from_each_tempo_and_keeps_odd_divisions() {
    // The second tempo cuts a beat short, and 600 is a fifth.
    let points = format!("{FIRST_POINT} 1830,400,4,1,0,100,1,0");
    let notes = [tap(0, 600), tap(0, 1004), hold(0, 1247, 1504), tap(0, 1826), tap(0, 1933)];
    let mut set = MapSet::of(&[&map_with("A", &points, &notes.concat())]);
    assert_eq!(spans(&set.saved_after(ops::resnap(None))), "600 1000 1250-1500 1830 1930");
    assert_eq!(set.open.editor().apply(ops::resnap(None)), Err(Refusal::AlreadySnapped));
    assert_eq!(spans(&set.saved_after(ops::resnap(Some(2)))), "500 1000 1250-1500 1830 1930");
}

fn ranking(set: &MapSet, chart: u32) -> Vec<Problem> {
    let chart = set.open.project().chart(ChartId(chart));
    let mut problems = MapStudy::of(chart, &AudioCache::default()).unwrap().problems;
    problems.extend(beatloom::shipping::problems(chart, &AudioCache::default()));
    assert!(problems.iter().all(|problem| !problem.is_error()));
    problems
}

fn rules(problems: &[Problem]) -> Vec<&str> {
    Vec::from_iter(BTreeSet::from_iter(problems.iter().map(|problem| problem.rule)))
}

fn mend_all(set: &mut MapSet, chart: u32) {
    while let Some(fix) = ranking(set, chart).into_iter().find_map(|problem| problem.fix) {
        set.open.apply(ops::apply_edit("Fix".into(), fix.edit));
    }
    set.open.save().unwrap();
}

#[test]
fn each_ranking_rule_names_its_place_and_is_mended_where_it_can_be() {
    let points = format!(
        "{FIRST_POINT} 100,-100,4,1,0,100,0,0 1000,-50,4,1,0,100,0,0 1000,-5,4,1,0,100,0,1"
    );
    let notes = [
        tap(0, 1004),
        hold(0, 1500, 1531),
        hold(0, 2000, 3000),
        tap(0, 3000),
        hold(0, 3500, 4500),
        tap(0, 4000),
    ];
    let text = map_with("A", &points, &notes.concat()).replace("Time: 700", "Time: -1");
    let mut set = MapSet::of(&[&text]);
    let problems = ranking(&set, 0);
    let unmendable =
        ["empty-column", "no-background", "point-before-tempo", "scroll-limit", "short-drain"];
    let mendable = ["doubled-point", "no-preview", "overlapping-notes", "short-hold", "unsnapped"];
    assert_eq!(
        rules(&problems),
        Vec::from_iter(BTreeSet::from_iter([unmendable, mendable].concat()))
    );
    let of = |rule| problems.iter().find(|problem| problem.rule == rule).unwrap();
    assert_eq!(of("unsnapped").message, "The note is 4 ms after the nearest snap");
    assert_eq!(of("short-hold").beat, Some(set.at(2.0).0));
    assert_eq!(of("scroll-limit").beat, Some(set.at(1.0).0));
    mend_all(&mut set, 0);
    assert_eq!(rules(&ranking(&set, 0)), unmendable);
    let text = text_of(&set.files[0]);
    assert_eq!(spans(&text), "1000 1500 2000-2875 3000 3500-3875 4000");
    assert!(text.contains("PreviewTime: 1000\n"));
}

#[test]
fn a_difficulty_that_differs_takes_the_first_ones_details_and_tempos() {
    let notes = four_taps() + &hold(0, 2500, 3000);
    let other =
        map_with("B", "1000,250,4,1,0,100,1,0 1500,-50,4,1,0,100,0,0", &notes[tap(0, 500).len()..]);
    let other = other.replace("Tags:old", "Tags:other").replace("Time: 700", "Time: 900");
    let mut set = MapSet::of(&[&map_with("A", FIRST_POINT, &notes), &other]);
    assert_eq!(rules(&ranking(&set, 0)), ["no-background", "short-drain"]);
    assert_eq!(
        rules(&ranking(&set, 1)),
        ["details-differ", "no-background", "short-drain", "timing-differs"]
    );
    mend_all(&mut set, 1);
    assert_eq!(
        changed_lines(&other, &text_of(&set.files[1]))[3..],
        ["+PreviewTime: 700", "+Tags:old", &format!("+{FIRST_POINT}")]
    );
}

#[test]
fn only_a_map_has_stars_and_a_denser_one_has_more() {
    let stream =
        |step: u32| (0..200).map(|note| tap(note % 4, 500 + note * step)).collect::<String>();
    let set = MapSet::of(&[
        &map_with("A", FIRST_POINT, &stream(250)),
        &map_with("B", FIRST_POINT, &stream(125)),
    ]);
    let stars = |chart: ChartView<'_>| MapStudy::of(chart, &AudioCache::default())?.stars();
    let mut both = [0, 1].map(|id| stars(set.open.project().chart(ChartId(id))).unwrap());
    both.sort_by(f64::total_cmp);
    let [easy, hard] = both;
    assert_eq!(stars(set.open.0.editor.chart()), Some(easy));
    assert!(0.5 < easy && easy * 1.5 < hard, "{easy} {hard}");
    assert_eq!(stars(Project::default().first_chart()), None);
}
