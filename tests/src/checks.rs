//! Each rule finds its fault, and its fix mends it.

use beatloom::shipping::problems;
use beatloom_formats::check::runtime_faults;

use crate::support::*;

fn rules(project: &Project) -> Vec<&'static str> {
    problems(project.first_chart(), &AudioCache::default())
        .iter()
        .map(|problem| problem.rule)
        .collect()
}

fn first_of(mix: &Mix, kind: Kind) -> Id {
    mix.project.mix().find(|(_, row)| row.kind() == kind).unwrap().0
}

fn change_song(mix: &mut Mix, change: impl Fn(&mut Song)) {
    let (id, mut song) =
        mix.project.songs().next().map(|(id, song)| (id, Song::clone(song))).unwrap();
    change(&mut song);
    mix.project.set(id, Some(song.into()));
}

fn typed(mix: &mut Mix, kind: &str) {
    mix.project.add(Note { kind: kind.into(), ..Note::default() });
}

#[test]
fn each_rule_finds_its_fault_alone() {
    type Case = (&'static str, bool, fn(&mut Mix));
    let cases: [Case; 25] = [
        ("no-tempo", true, |mix| mix.project.set(first_of(mix, Kind::Tempo), None)),
        ("two-tempos", true, |mix| _ = mix.row(0, point(0), Action::Tempo(Bpm(130.0)))),
        ("tempo-deck", true, |mix| _ = mix.row(7, point(2), Action::Tempo(Bpm(130.0)))),
        ("tempo-note", true, |mix| typed(mix, "BPM")),
        ("bpm-prefix", false, |mix| typed(mix, "BPM_UP")),
        ("unload-count", true, |mix| mix.project.set(first_of(mix, Kind::Unload), None)),
        ("unload-count", true, |mix| _ = mix.row(0, point(9), Action::Unload)),
        ("load-count", true, |mix| _ = mix.row(5, point(1), Action::Pause)),
        ("load-order", true, |mix| {
            mix.project.set(
                first_of(mix, Kind::Unload),
                Some(MixRow::new(DeckId(0), point(0), Action::Unload).into()),
            )
        }),
        ("load-bpm", true, |mix| change_song(mix, |song| song.grid[0].bpm = Bpm(121.0))),
        ("no-grid", true, |mix| change_song(mix, |song| song.grid.clear())),
        ("missing-song", false, |mix| change_song(mix, |song| song.name.title.push('!'))),
        ("missing-audio", false, |mix| std::fs::write(mix.path("song0.wav"), "<html>").unwrap()),
        ("long-name", false, |mix| {
            _ = mix.project.add(Song::new(
                SongName::new("é".repeat(95), ""),
                mix.path("song0.wav"),
                Bpm(1.0),
                Frames(0),
            ))
        }),
        ("stretch-limit", false, |mix| _ = mix.row(0, point(2), Action::Tempo(Bpm(961.0)))),
        ("timeline-limit", false, |mix| _ = mix.row(0, point(172_801), Action::Tempo(Bpm(120.0)))),
        ("outside-clip", true, |mix| _ = mix.effect(span(6, 10), FADER, 0.5)),
        ("no-length", true, |mix| _ = mix.effect(point(6), FADER, 0.5)),
        ("out-of-range", true, |mix| {
            _ = mix.effect(span(1, 2), Effect::Echo { bpm: Bpm(120.0), feedback: 1.2 }, 0.5)
        }),
        ("curve-values", true, |mix| {
            _ = mix.row(
                0,
                span(1, 2),
                Action::Effect(
                    FADER,
                    Curve { interpolation: Interpolation::Linear, values: vec![1.0] },
                ),
            )
        }),
        ("ends-before-start", true, |mix| _ = mix.note(1, span(4, 2))),
        ("before-zero", true, |mix| _ = mix.note(1, point(-1))),
        ("duplicate-note", true, |mix| {
            _ = [mix.note(1, point(1)), mix.note(1, point(1)), mix.note(2, point(1))]
        }),
        ("overlapping-notes", true, |mix| {
            _ = [mix.note(1, span(1, 4)), mix.note(1, point(3)), mix.note(1, point(4))]
        }),
        ("note-after-end", true, |mix| _ = [mix.note(1, point(8)), mix.note(1, point(9))]),
    ];
    for (rule, has_fix, spoil) in cases {
        let mut mix = Mix::of(&sine(1, 440.0), 8);
        assert_eq!(rules(&mix.project), [""; 0]);
        spoil(&mut mix);
        assert_eq!(rules(&mix.project), [rule]);
        let fix = problems(mix.project.first_chart(), &AudioCache::default()).remove(0).fix;
        assert_eq!(fix.is_some(), has_fix, "{rule}");
        if let Some(fix) = fix {
            fix.edit.apply(&mut mix.project);
            assert_eq!(rules(&mix.project), [""; 0], "{rule}");
        }
    }
}

#[test]
fn an_unreadable_row_is_reported_with_its_file_line_and_value() {
    let mut mix = Mix::of(&sine(1, 440.0), 8);
    mix.effect(span(1, 2), FADER, 0.125);
    let file = mix.saved().join("Mixes/mixmetadata.PDJE");
    std::fs::write(&file, std::fs::read_to_string(&file).unwrap().replace("0.125", "nan")).unwrap();
    let found = problems(pdje::open(&file).unwrap().first_chart(), &AudioCache::default());
    assert_eq!(
        found[0].to_string(),
        "error: Mixes/mixmetadata.PDJE, row 4: line 6: the Fader curve holds \"nan\"; write a finite number"
    );
}

#[test]
fn the_runtimes_faults_are_listed_only_where_they_are_met() {
    let mut mix = Mix::of(&sine(1, 440.0), 8);
    let faults = |mix: &Mix| {
        runtime_faults(&mix.project)
            .iter()
            .map(|fault| fault.rule)
            .collect::<std::collections::BTreeSet<_>>()
    };
    assert_eq!(faults(&mix), ["runtime-delay"].into());
    mix.clip(1, &sine(1, 440.0), 128.0, span(4, 8));
    mix.row(1, span(5, 9), Kind::Echo.default_action(Bpm(120.0), Dialect::Documented));
    mix.row(0, point(2), Action::Pause);
    mix.note(1, span(1, 2));
    let met = [
        "runtime-delay",
        "runtime-drift",
        "runtime-late-effect",
        "runtime-crash",
        "runtime-pause",
        "runtime-long-note",
        "dialect-echo",
    ];
    assert_eq!(faults(&mix), met.into());
}

#[test]
fn checking_again_after_any_edit_finds_what_checking_everything_does() {
    use beatloom_formats::check::{check, recheck};
    let mut flagged = 0;
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut editor =
            beatloom::editor::Editor::starting_with(random::mix(&mut random, true).project);
        let (mut earlier, mut known) = (Project::default(), Vec::new());
        for _ in 0..150 {
            if random.u8(..4) == 0 {
                random::edit(&mut random, &mut editor);
            }
            // Straight into the project, since the editor keeps notes from colliding.
            let mut project =
                if random.u8(..20) == 0 { editor.project().clone() } else { earlier.clone() };
            let start = Beat::new(random.i64(-2..80), 2);
            let end = random.bool().then(|| start + Beat::new(random.i64(-1..12), 2));
            let note = Note::new(RailId(random.u64(1..3)), Span { start, end });
            let victim = project.first_chart().notes().nth(random.usize(..30)).map(|(id, _)| id);
            match victim {
                Some(id) if random.bool() => project.set(id, random.bool().then(|| note.into())),
                _ => _ = project.add(note),
            }
            known = recheck(&project, &earlier, &known, &|_| Ok(()));
            assert_eq!(known, check(&project, &|_| Ok(())), "seed {seed}");
            flagged += known.iter().filter(|problem| problem.rule == "overlapping-notes").count();
            earlier = project;
        }
    }
    assert!(flagged > 500, "{flagged}");
}
