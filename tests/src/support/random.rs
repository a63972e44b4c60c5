//! Seeded random projects and edits.

use beatloom::editor::ops::{self, Edge, Scope, Shift, Transform};
use beatloom::editor::{Editor, Op};
use fastrand::Rng;

use super::*;

pub fn beat_in(random: &mut Rng, beats: i64) -> Beat {
    let division = [1, 2, 3, 4, 7, 13, 192][random.usize(..7)];
    Beat::new(random.i64(0..beats * division), division)
}

pub fn text(random: &mut Rng) -> String {
    let pieces = [
        "TAP",
        "夜明け",
        "it's \"x\"",
        "a\\b",
        "; DROP TABLE TRACK --",
        "é",
        "../",
        "<&>",
        " ",
        "\n",
        "dGVzdA==",
        "🎵",
    ];
    (0..random.usize(0..4)).map(|_| pieces[random.usize(..pieces.len())]).collect()
}

/// Any row that goes on a clip, with values from its usual range, or from anywhere if `wild`.
pub fn action(random: &mut Rng, kind: Kind, wild: bool) -> Action {
    let extremes = [0.0, -0.0, 1e-300, -1.0, 1.5, 1e9, -1e9, 1e308, -1e308];
    let mut value = |parameter: &Parameter| match parameter.unit {
        _ if wild && random.bool() => extremes[random.usize(..extremes.len())],
        Unit::FilePosition => f64::from(random.u32(..200_000)),
        _ => parameter.denormalise(random.f64()),
    };
    let (info, mut action) = (kind.info(), kind.default_action(Bpm(120.0), Dialect::Documented));
    action
        .values_mut()
        .into_iter()
        .zip(info.parameters)
        .for_each(|(slot, parameter)| *slot = value(parameter));
    if let (Some(curve), Some(parameter)) = (action.curve_mut(), info.curve) {
        let points = [(); 8].map(|()| value(&parameter));
        *curve = Curve::new(Interpolation::ALL[random.usize(..4)], points);
    }
    action
}

pub fn clip_kind(random: &mut Rng) -> Kind {
    Kind::ALL[random.usize(3..Kind::ALL.len())]
}

/// Two decks, a tempo change, rows of any kind and notes with awkward text.
pub fn mix(random: &mut Rng, wild: bool) -> Mix {
    let mut mix = Mix::of(&noise(5), 6);
    mix.clip(1, &sine(5, 330.0), 100.0 + random.f64() * 40.0, span(2, 6));
    mix.row(
        0,
        Span::point(beat(1) + beat_in(random, 4)),
        Action::Tempo(Bpm(90.0 + random.f64() * 60.0)),
    );
    for _ in 0..random.usize(4..14) {
        let (kind, start) = (clip_kind(random), beat(2) + beat_in(random, 2));
        let end = kind.has_length().then(|| start + beat_in(random, 2));
        mix.row(random.i32(0..2), Span { start, end }, action(random, kind, wild));
    }
    for _ in 0..random.usize(..20) {
        let start = beat_in(random, 6);
        let note = Note::new(
            RailId(random.u64(..) >> random.u32(..64)),
            Span { start, end: random.bool().then(|| start + beat(1)) },
        );
        mix.project.add(Note {
            kind: text(random),
            detail: random.u16(..),
            arguments: [(); 3].map(|()| text(random)),
            ..note
        });
    }
    mix.stretch(Stretch::ALL[random.usize(..2)]);
    mix
}

/// Selects something at random, and makes one edit of any kind.
pub fn edit(random: &mut Rng, editor: &mut Editor) {
    let project = editor.project().clone();
    let placed = project
        .mix()
        .map(|(id, _)| id)
        .chain(project.first_chart().notes().map(|(id, _)| id))
        .chain(project.placements().map(|(id, _)| id));
    editor.select(placed.filter(|_| random.u8(..5) == 0).take(6).collect::<Vec<_>>());
    let (at, edge) = (beat_in(random, 24), if random.bool() { Edge::Start } else { Edge::End });
    let deck = random.choice(&editor.arrangement().clips).map_or(DeckId(0), |clip| clip.deck);
    let (song_id, song) = random
        .choice(project.songs().collect::<Vec<_>>())
        .map(|(id, song)| (id, Song::clone(song)))
        .unwrap();
    let (any, rail, words) = (
        editor.selection().first().copied().unwrap_or(song_id),
        RailId(random.u64(1..6)),
        text(random),
    );
    let transforms = [
        Transform::Mirror,
        Transform::Reverse,
        Transform::Rotate(1),
        Transform::Scale(Beat::new(3, 2)),
        Transform::Quantise(3),
    ];
    let bpm = Bpm(f64::from(random.u16(600..2000)) / 10.0);
    let op: Op = match random.u8(..41) {
        0 | 1 => ops::toggle_note(
            Note::new(rail, Span { start: at, end: random.bool().then(|| at + beat(1)) }),
            4,
        ),
        2 => ops::add_row(deck, clip_kind(random), Span::point(at)),
        3 => ops::add_clip(song_id, random.usize(..3), at, Some(Seconds(4.0))),
        4 => ops::resize_clip(deck, edge, at),
        5 => ops::resize(any, edge, at),
        6 => ops::set_tempo(at, bpm),
        7 => ops::keeping_note_times(ops::set_tempo(at, bpm)),
        8 => ops::move_selected(Shift {
            beats: at - beat(12),
            rails: random.isize(-1..=1),
            lanes: random.isize(-1..=1),
        }),
        9 => ops::delete((**editor.selection()).clone()),
        10 => ops::duplicate(Beat::new(1, 4), None),
        11 => ops::paste(
            ops::copy(&project, editor.arrangement(), editor.selection()).unwrap_or_default(),
            beatloom::editor::Moment::at(MixBeat(at), editor.arrangement()),
        ),
        12 => ops::transform(transforms[random.usize(..transforms.len())]),
        13 => ops::change_notes("type", move |note| note.kind.clone_from(&words)),
        14 => ops::change_song(
            "Grid",
            song_id,
            Song {
                grid: vec![GridPoint::new(Beat::ZERO, bpm)],
                first_beat: Frames(random.i64(0..999)),
                ..song
            },
        ),
        15 => ops::add_songs(vec![(
            Song {
                name: SongName::new(words, "x"),
                path: format!("/missing/{at}.wav").into(),
                ..song
            },
            Some(SongAnalysis::default()),
        )]),
        16 => ops::change_settings("Mute", |settings| {
            let mut lane = settings.lane(0);
            (lane.mute, settings.dialect) = (!lane.mute, Dialect::Pdje09);
            settings.set_lane(0, lane);
        }),
        17 => ops::add_key_value(),
        18 => ops::set_cell(any, "first", "1".into()),
        19 => ops::change_time(at, beat(random.i32(-3..4)), random.bool()),
        20 => ops::add_chart(random.bool()),
        21 => ops::delete_chart(),
        22 => ops::make_first_chart(),
        23 => ops::change_rail(rail, Rail::new(RailId(random.u64(1..9)))),
        24 => ops::add_note(Note::tempo_step(at, bpm)),
        25 => ops::remove_rail(rail),
        26 => ops::add_marker(at),
        27 => ops::split_clip(deck, at),
        28 => ops::slip_clip(deck, -at),
        29 => ops::loop_region(deck, at..at + beat(1)),
        30 => ops::add_transition(deck, at, ops::Transition::ALL[random.usize(..9)], random.bool()),
        31 => ops::merge("Import".into(), editor.project_at(Default::default())),
        32 => ops::add_to_set(vec![song_id], ops::Spot::End, ops::Order::Given, None),
        33 => ops::add_pattern(
            Pattern::new(ops::free_pattern_id(&project), words),
            Some(at..at + beat(4)),
        ),
        34 | 35 => ops::record_hit(PatternId(1), at.as_f64(), random.u8(..16), random.u8(..128)),
        36 => ops::delete_pattern(PatternId(random.u32(1..4))),
        37 => {
            ops::set_instrument(random.u8(..16), Instrument::presets()[random.usize(..16)].clone())
        }
        38 => ops::stamp(project.placements().map(|(id, _)| id).collect()),
        39 => ops::change_pattern("Effect", PatternId(1), move |pattern| {
            pattern.effects.push(Insert::new(Kind::Echo, bpm))
        }),
        _ => {
            let scope =
                [Scope::Part(Part::Mix), Scope::Part(Part::Notes), Scope::Beats(at..at + beat(8))]
                    [random.usize(..3)]
                .clone();
            ops::restore(
                editor.project_at(
                    *random.choice(editor.tree().nodes.keys().collect::<Vec<_>>()).unwrap(),
                ),
                scope,
                "then",
            )
        }
    };
    // A refusal is as good a case as any.
    let _ = editor.apply(op);
}
