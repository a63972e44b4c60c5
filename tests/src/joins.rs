//! A join owns its own rows and no others, and what else an operation removes is named.

use beatloom::editor::ops::{self, Control, Edge, Order, Spot, Transition};
use beatloom::editor::{Editor, Moment};

use crate::set_edits::{built, clip, song_ids, titles};
use crate::support::*;

fn join_names(editor: &Editor) -> Vec<String> {
    editor.set().entries.iter().filter_map(|entry| Some(entry.exit.as_ref()?.name())).collect()
}

fn rows_of(editor: &Editor, kind: Kind) -> Vec<Span> {
    editor.project().mix().filter(|(_, row)| row.kind() == kind).map(|(_, row)| row.span).collect()
}

/// On the clip at `place`, this many beats into it.
pub fn add_row(editor: &mut Editor, place: usize, kind: Kind, beats: [i32; 2]) -> Id {
    let clip = clip(editor, place);
    editor
        .apply(ops::add_row(clip.deck, kind, span(beats[0], beats[1]).shifted(clip.start)))
        .unwrap();
    *editor.selection().first().unwrap()
}

/// The last song of the library, as a short clip over the one at `place`. Returns its LOAD.
pub fn add_voice(editor: &mut Editor, place: usize) -> Id {
    let start = clip(editor, place).start + beat(100);
    editor.apply(ops::add_clip(song_ids(editor)[7], 2, start, Some(Seconds(8.0)))).unwrap();
    *editor.selection().first().unwrap()
}

fn reopened(editor: &Editor) -> Editor {
    let folder = tempdir().unwrap();
    pdje::save(editor.project(), folder.path()).unwrap();
    Editor::starting_with(pdje::open(folder.path()).unwrap())
}

#[test]
fn a_flanger_in_a_join_stays_on_its_sound_under_any_style_and_length() {
    let mut editor = built(3, Transition::Crossfade);
    let flanger = add_row(&mut editor, 1, Kind::Flanger, [4, 12]);
    assert_eq!(join_names(&editor), ["Crossfade, edited", "Crossfade"]);
    let deck = clip(&editor, 1).deck;
    for op in
        [ops::set_join_style(deck, Transition::BassSwap), ops::set_join_length(deck, beat(64))]
    {
        editor = reopened(&editor);
        editor.apply(op).unwrap();
        assert_eq!(editor.take_remark(), None);
        assert_eq!(rows_of(&editor, Kind::Flanger), [span(4, 12).shifted(clip(&editor, 1).start)]);
    }
    assert_eq!(join_names(&editor), ["Bass swap, edited", "Crossfade"]);

    let mut editor = built(3, Transition::Crossfade);
    assert_eq!(add_row(&mut editor, 1, Kind::Flanger, [4, 12]), flanger);
    editor.apply(ops::move_in_set(deck, 0)).unwrap();
    editor.apply(ops::move_in_set(deck, 2)).unwrap();
    assert_eq!(editor.project().mix_row(flanger).unwrap().deck, deck);
}

#[test]
fn an_eq_that_looks_like_a_bass_swaps_is_still_the_users() {
    let mut editor = built(2, Transition::Crossfade);
    let [outgoing, incoming] = [0, 1].map(|place| clip(&editor, place));
    let cut = Action::Effect(Effect::Eq(Band::Low), Curve::flat(-30.0));
    let rows = [(incoming.deck, span(0, 16)), (outgoing.deck, span(16, 32))]
        .map(|(deck, beats)| MixRow::new(deck, beats.shifted(incoming.start), cut.clone()));
    editor
        .apply(beatloom::editor::Op::labelled("EQ", |draft| _ = rows.map(|row| draft.add(row))))
        .unwrap();
    let mut editor = reopened(&editor);
    editor.apply(ops::set_join_style(incoming.deck, Transition::Cut)).unwrap();
    assert_eq!(rows_of(&editor, Kind::Eq(Band::Low)).len(), 2);
}

#[test]
fn a_fade_that_is_cut_in_two_is_still_the_joins_and_is_named_when_a_style_replaces_it() {
    let mut editor = built(3, Transition::BassSwap);
    let incoming = clip(&editor, 1);
    let fader = Control { deck: incoming.deck, kind: Kind::Volume(GainStage::Fader) };
    editor.apply(ops::add_point(fader, incoming.start + beat(8), Some(0.9))).unwrap();
    let mut editor = reopened(&editor);
    assert_eq!(join_names(&editor), ["Bass swap, edited", "Bass swap"]);

    editor.apply(ops::set_join_length(incoming.deck, beat(64))).unwrap();
    let join = editor.set().entries[0].exit.clone().unwrap();
    let shaped: Vec<_> = join.by_hand.iter().map(|owned| owned.row.span).collect();
    assert_eq!((shaped[0].start, shaped.last().unwrap().last()), (beat(0), beat(64)));
    assert!(shaped.iter().any(|span| span.start == beat(16)) && join.styled.len() == 3);

    editor.apply(ops::set_join_style(incoming.deck, Transition::BassSwap)).unwrap();
    assert_eq!(editor.take_remark().unwrap(), "Also removed: the Fader that was shaped by hand");
    assert_eq!(join_names(&editor), ["Bass swap", "Bass swap"]);
}

#[test]
fn a_deleted_row_of_a_join_stays_deleted() {
    let mut editor = built(2, Transition::BassSwap);
    let incoming = clip(&editor, 1);
    let (eq, _) = incoming.rows.iter().find(|(_, row)| row.kind() == Kind::Eq(Band::Low)).unwrap();
    editor.apply(ops::delete([*eq].into())).unwrap();
    editor.apply(ops::set_join_length(incoming.deck, beat(16))).unwrap();
    assert_eq!(join_names(&editor), ["Bass swap, edited"]);
    assert_eq!(rows_of(&editor, Kind::Eq(Band::Low)).len(), 1);
}

#[test]
fn a_voice_outlives_the_song_under_it_and_the_songs_effects_are_named() {
    let spare_song = |editor: &Editor| vec![song_ids(editor)[5]];
    for way in 0..3 {
        let mut editor = built(3, Transition::Crossfade);
        let voice = add_voice(&mut editor, 1);
        add_row(&mut editor, 1, Kind::Phaser, [80, 90]);
        let host = clip(&editor, 1);
        let op = match way {
            0 => ops::remove_from_set(host.deck),
            1 => ops::delete([host.load].into()),
            _ => {
                ops::add_to_set(spare_song(&editor), Spot::InPlaceOf(host.deck), Order::Given, None)
            }
        };
        editor.apply(op).unwrap();
        let heir = if way == 2 { "f" } else { "c" };
        assert_eq!(
            editor.take_remark().unwrap(),
            format!("Also removed: Phaser. \"h\" stays, and is now over \"{heir}\"")
        );
        assert_eq!(titles(&editor), if way == 2 { "afc" } else { "ac" });
        assert_eq!(
            editor.project().mix_row(voice).unwrap().span.start,
            clip(&editor, 1).start + beat(100)
        );
    }
}

#[test]
fn an_effect_in_an_intro_keeps_the_intro_when_the_song_stops_being_the_first() {
    let mut editor = built(3, Transition::Crossfade);
    editor.apply(ops::move_in_set(clip(&editor, 1).deck, 0)).unwrap();
    let echo = add_row(&mut editor, 0, Kind::Echo, [8, 12]);
    editor.apply(ops::move_in_set(clip(&editor, 0).deck, 1)).unwrap();
    let row = editor.project().mix_row(echo).unwrap();
    assert_eq!((clip(&editor, 1).song_beat(row.span.start), row.span.length()), (beat(8), beat(4)));
}

#[test]
fn a_split_a_paste_and_a_duplicate_keep_the_stretch_mode_and_the_joins() {
    let mut editor = built(3, Transition::FilterSweep);
    let middle = clip(&editor, 1);
    let smooth = move |settings: &mut Settings| {
        _ = settings.clip_stretch.insert(middle.deck, Stretch::Smooth)
    };
    editor.apply(ops::change_settings("Smooth", smooth)).unwrap();
    editor.apply(ops::split_clip(middle.deck, middle.start + beat(200))).unwrap();
    assert_eq!(join_names(&editor), ["Filter sweep", "End to end", "Filter sweep"]);
    assert_eq!(editor.project().joins().count(), 2);

    let text = ops::copy(editor.project(), editor.arrangement(), editor.selection()).unwrap();
    let end = Moment::at(MixBeat(editor.arrangement().end()), editor.arrangement());
    editor.apply(ops::paste(text, end)).unwrap();
    editor.apply(ops::duplicate(beat(1), None)).unwrap();
    let clips = editor.arrangement().clips.iter();
    let smooth =
        clips.map(|clip| editor.project().settings().stretch_of(clip.deck) == Stretch::Smooth);
    assert_eq!(smooth.collect::<Vec<_>>(), [false, true, true, false, true, true]);
}

#[test]
fn a_tempo_step_by_hand_that_a_longer_join_passes_is_named() {
    let mut editor = built(2, Transition::Crossfade);
    let incoming = clip(&editor, 1);
    editor.apply(ops::set_tempo(incoming.start + beat(9), Bpm(99.0))).unwrap();
    editor.apply(ops::resize_clip(incoming.deck, Edge::End, incoming.end - beat(8))).unwrap();
    assert_eq!(editor.take_remark(), None);
    editor.apply(ops::set_join_length(incoming.deck, beat(64))).unwrap();
    assert_eq!(editor.take_remark().unwrap(), "Also removed: 1 tempo change");
}

#[test]
fn a_stored_join_whose_rows_another_program_has_removed_is_not_believed() {
    let editor = built(2, Transition::BassSwap);
    let mut project = editor.project().clone();
    editor.set().entries[0]
        .exit
        .iter()
        .flat_map(|join| join.row_ids())
        .for_each(|id| project.set(id, None));
    assert_eq!(join_names(&Editor::starting_with(project)), ["No fade"]);
}
