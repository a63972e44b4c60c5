//! Any chart can stand anywhere in a set, and all of it comes along.

use std::path::{Path, PathBuf};

use beatloom::editor::Editor;
use beatloom::editor::ops::{self, Order, Spot, Transition};
use beatloom::editor::set::Recipe;
use beatloom_formats::interchange::{self, ExportOptions, Exported, ImportOptions, Target};
use fastrand::Rng;

use crate::set_edits::{clip, file_time, outline, random_change, rules, seeds};
use crate::support::simfiles::*;
use crate::support::*;

fn bring(editor: &mut Editor, files: &[PathBuf], style: Transition) {
    let songs = files.iter().map(|file| labelled_newcomer(file)).collect();
    let recipe = Some(Recipe::of(style, 4));
    editor.apply(ops::bring_songs(songs, Some(Spot::End), Order::Given, recipe)).unwrap();
}

fn marathon(files: &[PathBuf]) -> Editor {
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
    bring(&mut editor, files, Transition::Crossfade);
    editor
}

fn exported(project: &Project, name: &str) -> Exported {
    let target = Target { path: Path::new(name), has_audio: true, now: "" };
    interchange::export_chart(project.first_chart(), target, ExportOptions::default()).unwrap()
}

fn text(project: &Project, name: &str) -> String {
    String::from_utf8(exported(project, name).bytes).unwrap()
}

/// The value of the first such tag, with no line breaks.
fn tag(text: &str, name: &str) -> String {
    let rest = text.split_once(&format!("#{name}:")).unwrap_or_default().1;
    rest.split(';').next().unwrap().replace('\n', "")
}

/// The times of the judged notes, counted from the first.
fn times(chart: ChartView<'_>) -> Vec<f64> {
    let tempo = chart.note_tempo();
    let times: Vec<f64> =
        played_notes(chart).map(|note| tempo.seconds(note.span.start).0).collect();
    times.iter().map(|time| time - times[0]).collect()
}

fn read_back(project: &Project, name: &str) -> Project {
    let folder = tempdir().unwrap();
    std::fs::write(folder.path().join(name), text(project, name)).unwrap();
    interchange::import(&folder.path().join(name), &ImportOptions::default()).unwrap().project
}

fn assert_alike(got: &[f64], wanted: &[f64], tolerance: f64, what: &str) {
    for (got, wanted) in got.iter().zip(wanted) {
        assert!((got - wanted).abs() < tolerance, "{what}: {got} for {wanted}");
    }
    assert_eq!(got.len(), wanted.len(), "{what}");
}

fn events_near(chart: ChartView<'_>, place: NoteBeat) -> Vec<String> {
    let timing = chart.timing();
    let near = timing.events().iter().filter(|event| (event.beat - place).as_f64().abs() < 5.0);
    near.map(|event| format!("{}: {}", event.beat.0, ops::timing_label(event.cadence))).collect()
}

fn assert_on_their_sounds(editor: &Editor, what: &str) {
    let arrangement = editor.arrangement();
    for chart in editor.project().charts() {
        let chart = editor.project().chart(chart.id);
        let tempo = chart.note_tempo();
        for note in played_notes(chart) {
            let time = Seconds(tempo.seconds(note.span.start).0 + 2e-4);
            let clips =
                arrangement.clips.iter().filter(|clip| clip.name.title == note.arguments[0]);
            let wanted: f64 = note.arguments[1].parse().unwrap();
            let errors: Vec<f64> = clips
                .filter_map(|clip| Some(file_time(arrangement, clip, time)? - wanted))
                .collect();
            assert!(
                errors.iter().any(|error| error.abs() < 1e-3),
                "{what}: {:?} at {} is {errors:?} s off, at mix beat {}, among {:?}",
                note.arguments,
                note.span.start,
                arrangement.tempo.beats_at(time),
                events_near(chart, note.start())
            );
        }
    }
}

fn tricky_songs(folder: &Path, random: &mut Rng, count: u8) -> Vec<PathBuf> {
    let song = |letter: u8| {
        let own = if random.u8(..3) == 0 { random_timing(random) } else { String::new() };
        let charts = chart("Hard", 9, "", &taps(320)) + &chart("Challenge", 11, &own, &taps(320));
        write_simfile(
            folder,
            &char::from(b'a' + letter).to_string(),
            &(random_timing(random) + &charts),
        )
    };
    (0..count).map(song).collect()
}

#[test]
fn charts_with_random_tricks_survive_random_set_edits_and_an_export() {
    // With 182, a stop and a warp share a row in a chart that has its own timing.
    for seed in seeds(4).chain([182]) {
        let random = &mut Rng::with_seed(seed);
        let folder = tempdir().unwrap();
        let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
        bring(
            &mut editor,
            &tricky_songs(folder.path(), random, 5),
            Transition::ALL[seed as usize % 7],
        );
        for step in 0..12 {
            let what = format!("seed {seed}, step {step}, {:?}", editor.history().undo_label());
            println!("{what}: {:?}", outline(&editor));
            let mut problems = rules(&editor);
            problems.retain(|rule| *rule != "off-tempo" || step == 0);
            assert_eq!(problems, [""; 0], "{what}");
            assert_on_their_sounds(&editor, &what);
            if step % 11 == 0 {
                let again = read_back(editor.project(), "a.ssc");

                for chart in [ChartId(0), ChartId(1)] {
                    assert_alike(
                        &times(again.chart(chart)),
                        &times(editor.project().chart(chart)),
                        1e-3,
                        &what,
                    );
                }
                let old = read_back(editor.project(), "a.sm");
                assert_alike(
                    &times(old.first_chart()),
                    &times(editor.chart()),
                    1e-3,
                    &format!("{what}, .sm"),
                );
            }
            _ = editor.apply(random_change(&editor, random, 5));
        }
    }
}

/// When the game reaches each tempo step, and when it does by exact sums.
fn game_and_exact_times(text: &str) -> Vec<[f64; 2]> {
    let offset: f64 = tag(text, "OFFSET").parse().unwrap();
    let steps = tag(text, "BPMS");
    let steps: Vec<Vec<f64>> = steps
        .split(',')
        .map(|step| step.split('=').map(|part| part.parse().unwrap()).collect())
        .collect();
    let (mut game, mut exact) = (-offset as f32, -offset);
    let mut times = vec![[exact; 2]];
    for pair in steps.windows(2) {
        let beats = ((pair[1][0] - pair[0][0]) * 48.0).round() / 48.0;
        game += beats as f32 / (pair[0][1] as f32 / 60.0);
        exact += beats / pair[0][1] * 60.0;
        times.push([game.into(), exact]);
    }
    times
}

#[test]
fn the_games_own_sums_stay_within_half_a_millisecond_over_an_hour() {
    let folder = tempdir().unwrap();
    let random = &mut Rng::with_seed(1);
    let song = |number: u32| {
        // A band that drifts: a tempo for each beat of the first half.
        let bpm = 140.0 + f64::from(number % 7) * 3.1;
        let steps =
            (0..160).map(|beat| format!("{beat}={:.3}", bpm + f64::from(random.u8(..3)) / 4.0));
        let timing = format!("#OFFSET:0;#BPMS:{};", Vec::from_iter(steps).join(","));
        write_simfile(
            folder.path(),
            &number.to_string(),
            &(timing + &chart("Hard", 9, "", &taps(320))),
        )
    };
    let editor = marathon(&Vec::from_iter((0..30).map(song)));
    let text = text(editor.project(), "a.ssc");
    let tempo = editor.chart().note_tempo();
    let steps = tag(&text, "BPMS");
    let beats =
        steps.split(',').map(|step| step.split('=').next().unwrap().parse::<f64>().unwrap());
    let wanted: Vec<f64> = beats.map(|beats| tempo.seconds(Beat::snapped(beats, 48)).0).collect();
    assert!(wanted.len() > 2000 && wanted[wanted.len() - 1] > 3400.0, "{} steps", wanted.len());
    for clock in [0, 1] {
        let got: Vec<f64> = game_and_exact_times(&text).iter().map(|times| times[clock]).collect();
        assert_alike(&got, &wanted, 5e-4, ["the game", "exact sums"][clock]);
    }
}

fn plain(folder: &Path, title: &str, tags: &str, charts: &str) -> PathBuf {
    write_simfile(folder, title, &format!("#OFFSET:0;#BPMS:0=120;{tags}\n{charts}"))
}

#[test]
fn speeds_labels_fakes_and_keysounds_go_with_their_song() {
    let folder = tempdir().unwrap();
    let tags = "#SPEEDS:0=1=0=0,40=2=4=0,48=0.5=1.5=1;#LABELS:0=Song Start,44=Drop;#FAKES:32=4;#KEYSOUNDS:x.wav,kick.wav;";
    let rows = format!(
        "{},\n2000\n0100\n3000\n000M\n,\n1[1]000\n0000\n0000\n0000\n,\n{}",
        taps(32),
        taps(56)
    );
    let files =
        ["a", "b"].map(|title| plain(folder.path(), title, tags, &chart("Hard", 9, "", &rows)));
    for file in &files {
        std::fs::write(file.with_file_name("kick.wav"), "").unwrap();
    }
    let mut editor = marathon(&files);
    editor.apply(ops::move_in_set(clip(&editor, 1).deck, 0)).unwrap();
    let second = clip(&editor, 1);
    let zero = (second.start - second.song_beat(second.start)).floor();
    let at = |beat: i64| zero + beat;
    let ssc = text(editor.project(), "a.ssc");
    let speeds = tag(&ssc, "SPEEDS").replace(".000", "");
    assert!(speeds.starts_with("0=1=0=0,40=2=4=0,48=0.500=1.500=1,"), "{speeds}");
    assert!(
        speeds.ends_with(&format!("=1=0=0,{}=2=4=0,{}=0.500=1.500=1", at(40), at(48))),
        "{speeds}"
    );
    assert_eq!(tag(&ssc, "LABELS"), format!("44.000=Drop,{}.000=Drop", at(44)));
    assert_eq!(tag(&ssc, "FAKES"), format!("32.000=3.020833,{}.000=3.020833", at(32)));
    assert_eq!(tag(&ssc, "KEYSOUNDS"), "2-kick.wav,kick.wav");
    assert!(ssc.find("1[0]000").unwrap() < ssc.find("1[1]000").unwrap());
    for name in ["a.ssc", "a.sm"] {
        assert_eq!(times(read_back(editor.project(), name).first_chart()), times(editor.chart()));
    }
    for name in ["a.ssc", "a.osz"] {
        let packed = exported(editor.project(), name).companions;
        for sample in ["2-kick.wav", "kick.wav"] {
            assert!(packed.iter().any(|(path, _)| path.ends_with(sample)), "{name}: {sample}");
        }
    }
    assert!(exported(editor.project(), "a.sm").warnings.join(" ").contains("#SPEEDS"));
}

#[test]
fn a_song_starts_on_a_bar_line_after_one_with_odd_signatures() {
    let folder = tempdir().unwrap();
    let rows = chart("Hard", 9, "", &taps(160));
    let odd = plain(folder.path(), "a", "#TIMESIGNATURES:0=4=4,8=3=8,9.5=4=4;", &rows);
    let mut editor = marathon(&[
        odd,
        plain(folder.path(), "b", "", &rows),
        plain(folder.path(), "c", "", &rows),
    ]);
    for place in [2, 1, 2] {
        let bars = editor.chart().timing().bars();
        for note in played_notes(editor.chart()).filter(|note| note.arguments[0] != "a") {
            let is_on_a_line = bars.start(bars.bar_at(note.span.start)) == note.span.start;
            assert_eq!(is_on_a_line, note.rail == RailId(1), "{note:?}");
        }
        editor.apply(ops::move_in_set(clip(&editor, 0).deck, place)).unwrap();
    }
}

#[test]
fn a_song_can_be_listed_twice_and_a_last_freeze_is_no_tempo_to_list() {
    let folder = tempdir().unwrap();
    let rows = chart("Hard", 9, "", &taps(160));
    let frozen = write_simfile(folder.path(), "a", &format!("#OFFSET:0;#BPMS:0=130,158=2;{rows}"));
    let mut editor = marathon(&[frozen.clone(), plain(folder.path(), "b", "", &rows), frozen]);
    assert_eq!(editor.take_remark(), None);
    assert_on_their_sounds(&editor, "twice");
    assert_eq!(tag(&text(editor.project(), "a.ssc"), "DISPLAYBPM"), "120.000:130.000");
}

#[test]
fn a_chart_with_audio_of_its_own_and_other_tags_are_named() {
    let folder = tempdir().unwrap();
    let charts =
        chart("Hard", 9, "", &taps(64)) + &chart("Challenge", 12, "#MUSIC:fast.wav;", &taps(64));
    let mut project =
        import_with_analysis(&plain(folder.path(), "a", "#BGCHANGES:4=a.png;", &charts)).0;
    let left = interchange::detach(&mut project);
    assert_eq!(
        (left.charts, Vec::from_iter(left.features)),
        (vec!["Challenge 12".into()], vec!["#BGCHANGES".into()])
    );
    assert_eq!(
        (
            project.charts().len(),
            project.items().filter(|(_, item)| item.as_note().is_some()).count()
        ),
        (1, 64)
    );
}

#[test]
fn songs_joined_to_an_open_chart_or_one_by_one_give_the_marathon_of_all_at_once() {
    let folder = tempdir().unwrap();
    let song = |title, timing: &str, charts: &[(&str, u32, usize)]| {
        let charts =
            charts.iter().map(|(slot, level, beats)| chart(slot, *level, "", &taps(*beats)));
        write_simfile(folder.path(), title, &(timing.to_owned() + &String::from_iter(charts)))
    };
    let files = [
        song(
            "a",
            "#OFFSET:-0.9;#BPMS:0=140;#STOPS:100=0.428571;#SAMPLESTART:30;",
            &[("Hard", 9, 160)],
        ),
        song("b", "#OFFSET:0.009;#BPMS:0=150.051;", &[("Beginner", 2, 156), ("Hard", 12, 160)]),
        song("c", "#OFFSET:-0.2;#BPMS:0=133;", &[("Hard", 10, 160), ("Challenge", 13, 164)]),
    ];
    let at_once = marathon(&files);
    let opened = || {
        let (project, analysis) = import_with_analysis(&files[0]);
        let mut editor = Editor::starting_with(project);
        editor.apply(ops::set_analyses(vec![(clip(&editor, 0).name, analysis)])).unwrap();
        editor
    };
    let mut together = opened();
    bring(&mut together, &files[1..], Transition::Crossfade);
    assert!(together.take_remark().unwrap().contains("does not take the title"));
    let wanted = text(at_once.project(), "m.ssc");
    assert_eq!(text(together.project(), "m.ssc"), wanted);
    let tags =
        ["TITLE", "ARTIST", "SAMPLESTART", "METER", "DISPLAYBPM"].map(|name| tag(&wanted, name));
    assert_eq!(tags, ["m", "Various artists", "", "12", "133.000:150.051"]);

    let mut one_by_one = opened();
    bring(&mut one_by_one, &files[1..2], Transition::Crossfade);
    bring(&mut one_by_one, &files[2..], Transition::Crossfade);
    assert_eq!(outline(&one_by_one), outline(&at_once));
    for chart in at_once.project().charts() {
        assert_eq!(one_by_one.project().chart(chart.id).details().name, chart.name);
        let [got, wanted] =
            [&one_by_one, &at_once].map(|editor| times(editor.project().chart(chart.id)));
        assert_alike(&got, &wanted, 1e-4, &chart.name);
    }

    // With an effect on it the clip stays, and later songs are still on their bar lines.
    let mut worked_on = opened();
    crate::joins::add_row(&mut worked_on, 0, Kind::Flanger, [20, 24]);
    bring(&mut worked_on, &files[1..], Transition::Crossfade);
    assert_eq!(worked_on.project().mix().filter(|(_, row)| row.kind() == Kind::Flanger).count(), 1);
    for chart in worked_on.project().charts() {
        let chart = worked_on.project().chart(chart.id);
        assert!(chart.note_count() > 400);
        for note in played_notes(chart) {
            let column = (note.start() - chart.timing().origin).floor() % 4 + 1;
            assert_eq!((column as u64, note.span.start.denominator()), (note.rail.0, 1));
        }
    }
}

#[test]
fn inserted_beats_move_the_notes_the_timing_and_the_kept_tags_but_not_the_audio() {
    let folder = tempdir().unwrap();
    let timing = "#OFFSET:-0.3;#BPMS:0=150,100=160;#STOPS:192=0.4;#LABELS:0=A,\n40=B;#FAKES:30=4;#BGCHANGES:64=a.png,99999=-nosongbg-;";
    let file =
        write_simfile(folder.path(), "a", &(timing.to_owned() + &chart("Hard", 9, "", &taps(256))));
    let mut editor = Editor::starting_with(import_with_analysis(&file).0);
    let played = |editor: &Editor| editor.arrangement().lone_song().unwrap().played;
    let (before, heard) = (text(editor.project(), "a.ssc"), played(&editor));
    let at = editor.project().origin().0 + beat(32);
    editor.apply(ops::change_time(at, beat(8), true)).unwrap();
    let after = text(editor.project(), "a.ssc").replace(".000", "");
    assert_eq!(
        ["OFFSET", "BPMS", "STOPS", "LABELS", "FAKES", "BGCHANGES"].map(|name| tag(&after, name)),
        ["-0.3", "0=150,108=160", "200=0.400", "0=A,48=B", "30=12", "72=a.png,99999=-nosongbg-"]
    );
    assert!(!rules(&editor).contains(&"stretch-limit"));
    assert_alike(
        &[played(&editor).start.0, played(&editor).end.0],
        &[heard.start.0, heard.end.0],
        1e-3,
        "the audio",
    );
    editor.apply(ops::change_time(at, beat(-8), true)).unwrap();
    let again = text(editor.project(), "a.ssc");
    assert_eq!(tag(&again, "NOTES"), tag(&before, "NOTES"));
    assert_eq!(["STOPS", "FAKES"].map(|name| tag(&again, name)), ["192=0.4", "30.000=4.000"]);
}
