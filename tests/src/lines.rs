//! Lines of points over PDJE's rows, and what they sound like.

use beatloom::editor::Editor;
use beatloom::editor::line::{Line, Sample, Shape, Wave};
use beatloom::editor::ops::{self, Control};

use crate::support::*;

const LOW_PASS: Control = Control { deck: DeckId(0), kind: Kind::Filter(Pass::Low) };
const VOLUME: Control = Control { deck: DeckId(0), kind: Kind::Volume(GainStage::Fader) };

fn line(editor: &Editor, kind: Kind) -> Line {
    let arrangement = editor.arrangement();
    Line::of(editor.project(), &arrangement.tempo, &arrangement.clips[0], kind).unwrap()
}

/// `beat:level` for each point.
pub fn points_of(editor: &Editor, kind: Kind) -> String {
    let points = line(editor, kind)
        .points()
        .into_iter()
        .map(|point| format!("{}:{}", point.beat, (point.level * 100.0).round() / 100.0));
    points.collect::<Vec<_>>().join(" ")
}

#[test]
fn a_sweep_is_straight_in_octaves_over_several_rows_and_has_two_points() {
    let mix = Mix::of(&noise(1), 64);
    let mut editor = Editor::starting_with(mix.project.clone());
    editor.apply(ops::add_point(LOW_PASS, beat(8), None)).unwrap();
    editor.apply(ops::add_point(LOW_PASS, beat(40), Some(0.0))).unwrap();
    editor.select([editor.arrangement().clips[0].load]);
    editor
        .apply(ops::move_selected(ops::Shift { beats: Beat::new(1, 3), ..Default::default() }))
        .unwrap();
    assert_eq!(points_of(&editor, LOW_PASS.kind), "8 1/3:1 40 1/3:0");
    let rows = &editor.arrangement().clips[0].rows;
    assert!((3..=5).contains(&rows.len()), "{} rows", rows.len());
    for (_, row) in rows.iter().filter(|(_, row)| row.action.curve().unwrap().needed() > 1) {
        for progress in (0..=50).map(|step| f64::from(step) / 50.0) {
            let beats = row.span.start.as_f64() + row.span.length().as_f64() * progress;
            let wanted = 20_000.0 * 0.001_f64.powf((beats - 25.0 / 3.0) / 32.0);
            let semitones = 12.0
                * (row.action.curve().unwrap().shape(Dialect::Documented).at(progress) / wanted)
                    .log2();
            assert!(semitones.abs() < 1.0, "{semitones} off at {beats}");
        }
    }
}

#[test]
fn an_inserted_fade_stays_down_and_its_hold_goes_with_it() {
    let mix = Mix::of(&sine(10, 440.0), 16);
    let mut editor = Editor::starting_with(mix.project.clone());
    editor.apply(ops::add_row(DeckId(0), VOLUME.kind, point(2))).unwrap();
    let fade = *editor.selection().first().unwrap();
    editor.apply(ops::resize(fade, ops::Edge::End, beat(6))).unwrap();
    assert_eq!(
        (
            points_of(&editor, VOLUME.kind).as_str(),
            peak(&render(editor.project())[6 * BEAT + 16..])
        ),
        ("2:1 6:0", 0.0)
    );
    editor.apply(ops::delete([fade].into())).unwrap();
    assert!(*editor.project() == mix.project);
}

#[test]
fn every_effect_sounds_the_same_when_its_row_is_split_and_after_a_seek() {
    for kind in Kind::ALL
        .into_iter()
        .filter(|kind| kind.info().curve.is_some() || *kind == Kind::Compressor)
    {
        let mut action = kind.default_action(Bpm(120.0), Dialect::Documented);
        action.curve_mut().into_iter().for_each(|curve| *curve = Curve::flat(curve.points()[4]));
        let sound = |spans: &[Span]| {
            let mut mix = Mix::of(&noise(3), 6);
            spans.iter().for_each(|span| _ = mix.row(0, *span, action.clone()));
            (render(&mix.project), render_from(&mix.project, 4 * BEAT, BEAT))
        };
        let (whole, _) = sound(&[span(1, 5)]);
        let (split, sought) = sound(&[
            Span::between(beat(1), Beat::new(17, 7)),
            Span::between(Beat::new(17, 7), beat(5)),
        ]);
        assert!(
            error_db(&split, &whole) < -120.0
                && error_db(&sought, &whole[4 * BEAT..5 * BEAT]) < -70.0,
            "{kind:?}"
        );
    }
}

#[test]
fn a_square_and_a_duck_are_in_time_and_do_not_click() {
    let mix = Mix::of(&sine(10, 110.0), 16);
    for (wave, quiet, loud) in
        [(Wave::Square, 0.75, 0.25), (Wave::Duck, 0.03, 0.85), (Wave::Saw, 0.97, 0.03)]
    {
        let mut editor = Editor::starting_with(mix.project.clone());
        editor
            .apply(ops::shape_line(
                VOLUME,
                Shape { wave, cycle: beat(1), from: 1.0, to: 0.0 },
                beat(4)..beat(12),
            ))
            .unwrap();
        let heard = render(editor.project());
        let level = |beats: f64| {
            rms(&heard[(beats * BEAT as f64) as usize - 218..][..436]) / rms(&heard[..BEAT])
        };
        assert!((4..12).all(|at| level(f64::from(at) + quiet) < 0.05 && level(f64::from(at) + loud) > 0.95), "{wave:?}");
        assert!(steepest(&heard[BEAT..15 * BEAT]) < 0.008 && level(14.0) > 0.99, "{wave:?}");
    }
}

#[test]
fn random_edits_leave_rows_that_adjoin_and_points_that_survive_a_save() {
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut mix = Mix::of(&noise(1), 64);
        mix.row(0, point(20), Action::Tempo(Bpm(150.0)));
        let control = [LOW_PASS, VOLUME, Control { kind: Kind::Echo, ..VOLUME }][seed as usize % 3];
        let mut editor = Editor::starting_with(mix.project.clone());
        for _ in 0..25 {
            let at = Beat::new(random.i64(0..=256), 4);
            let level = f64::from(random.u8(..=20)) / 20.0;
            let point = random.choice(line(&editor, control.kind).points());
            let samples = (0..40).map(|step| Sample {
                beats: at.as_f64() + f64::from(step) / 9.0,
                level: (f64::from(step) / 9.0).sin().abs(),
            });
            let op = match (random.u8(..8), point) {
                (0, Some(point)) => ops::move_point(control, point, at, level),
                (1, Some(point)) => ops::remove_points(control, point.beat..=point.beat.max(at)),
                (2, _) => ops::pull_segment(control, at.as_f64(), level),
                (3, _) => ops::draw_line(control, samples.collect(), 0.02),
                (4, _) => ops::shape_line(
                    control,
                    Shape {
                        wave: Wave::ALL[random.usize(..5)],
                        cycle: beat(2),
                        from: level,
                        to: 0.5,
                    },
                    at..at + beat(5),
                ),
                (5, Some(point)) => ops::move_points(
                    control,
                    point.beat..=point.beat.max(at),
                    Beat::new(random.i64(-9..9), 2),
                    0.1,
                ),
                _ => {
                    editor.apply(ops::add_point(control, at, Some(level))).unwrap();
                    let line = line(&editor, control.kind);
                    let is_there = |beats: f64| {
                        (line.level_at(beats, &editor.arrangement().tempo) - level).abs() < 1e-3
                    };
                    assert!(
                        is_there(at.as_f64()),
                        "seed {seed}: {level} at {at}: {}",
                        points_of(&editor, control.kind)
                    );
                    continue;
                }
            };
            editor.apply(op).unwrap();
            assert_eq!(
                line(&editor, control.kind).rows.len(),
                editor.arrangement().clips[0].rows.len(),
                "seed {seed}"
            );
        }
        assert_eq!(
            beatloom::shipping::problems(editor.chart(), &AudioCache::default())
                .iter()
                .filter(|problem| problem.rule != "off-tempo")
                .count(),
            0
        );
        mix.project = editor.project().clone();
        let reopened = Editor::starting_with(pdje::open(&mix.saved()).unwrap());
        assert_eq!(
            line(&reopened, control.kind).points(),
            line(&editor, control.kind).points(),
            "seed {seed}"
        );
    }
}
