//! What each edit does to the project.

use beatloom::editor::ops::{self, Edge, Scope, Shift, Transform};
use beatloom::editor::{Editor, Moment};

use crate::support::*;

pub fn chart(project: &Project) -> String {
    notes_of(project.first_chart())
}

pub fn notes_of(chart: ChartView<'_>) -> String {
    let note = |(_, note): (Id, &std::sync::Arc<Note>)| {
        format!(
            "{}@{}{}",
            note.rail,
            note.span.start,
            note.span.end.map(|end| format!("~{end}")).unwrap_or_default()
        )
    };
    chart.notes().map(note).collect::<Vec<_>>().join(", ")
}

fn with_notes_selected(notes: &[(u64, Span)]) -> Editor {
    let mut project = Project::with_tempo(Bpm(120.0));
    let ids: Vec<_> =
        notes.iter().map(|(rail, span)| project.add(Note::new(RailId(*rail), *span))).collect();
    let mut editor = Editor::starting_with(project);
    editor.select(ids);
    editor
}

#[test]
fn sevenths_and_thirteenths_survive_a_paste_across_a_tempo_change_into_another_project() {
    let from = with_notes_selected(&[
        (1, Span::point(Beat::new(1, 7))),
        (2, Span::point(Beat::new(15, 13))),
    ]);
    let mut to = with_notes_selected(&[]);
    to.apply(ops::set_tempo(beat(9), Bpm(242.0))).unwrap();
    to.apply(ops::paste(
        ops::copy(from.project(), from.arrangement(), from.selection()).unwrap(),
        Moment::at(MixBeat(Beat::new(57, 7)), to.arrangement()),
    ))
    .unwrap();
    assert_eq!(chart(to.project()), "1@8 1/7, 2@9 2/13");
    assert!(to.apply(ops::paste("hello".into(), Moment::default())).is_err());
}

#[test]
fn notes_keep_their_times_on_request_and_come_back_exactly() {
    let mut editor = with_notes_selected(&[(1, Span::between(Beat::new(1, 3), beat(6)))]);
    editor.apply(ops::keeping_note_times(ops::set_tempo(beat(0), Bpm(180.0)))).unwrap();
    assert_eq!(chart(editor.project()), "1@1/2~9");
    editor.apply(ops::keeping_note_times(ops::set_tempo(beat(0), Bpm(120.0)))).unwrap();
    assert_eq!(chart(editor.project()), "1@1/3~6");
}

#[test]
fn trimming_a_clip_leaves_its_sound_where_it_was() {
    let mut mix = Mix::of(&noise(6), 10);
    mix.effect(span(1, 3), FADER, 1.0);
    let (before, mut editor) = (render(&mix.project), Editor::starting_with(mix.project.clone()));
    editor.apply(ops::resize_clip(DeckId(0), Edge::Start, beat(4))).unwrap();
    let after = render(editor.project());
    assert!(peak(&after[..4 * BEAT]) == 0.0 && after[4 * BEAT + 32..] == before[4 * BEAT + 32..]);
    editor.apply(ops::resize_clip(DeckId(0), Edge::Start, beat(-5))).unwrap();
    assert_eq!(
        (editor.arrangement().clips[0].start, editor.arrangement().clips[0].rows.len()),
        (beat(0), 0)
    );
}

#[test]
fn a_clip_takes_its_rows_along_and_tempo_rows_keep_a_loaded_id() {
    let mut mix = Mix::of(&sine(1, 440.0), 8);
    mix.clip(1, &sine(1, 440.0), 120.0, span(8, 16));
    let fader = mix.effect(span(1, 3), FADER, 1.0);
    let mut editor = Editor::starting_with(mix.project.clone());
    let load = editor.arrangement().clips[0].load;
    editor.select([load]);
    editor.apply(ops::move_selected(Shift { beats: beat(4), ..Shift::default() })).unwrap();
    assert_eq!(editor.project().mix_row(fader).unwrap().span, span(5, 7));
    assert_eq!(editor.arrangement().clips.iter().map(|clip| clip.lane).collect::<Vec<_>>(), [1, 0]);
    editor.apply(ops::delete([load].into())).unwrap();
    assert_eq!(editor.project().mix().map(|(_, row)| row.deck).collect::<Vec<_>>(), [DeckId(1); 3]);
}

#[test]
fn renaming_a_song_or_changing_its_bpm_keeps_its_loads_in_step() {
    let mix = Mix::of(&sine(1, 440.0), 8);
    let (mut editor, (id, song)) =
        (Editor::starting_with(mix.project.clone()), mix.project.songs().next().unwrap());
    editor
        .apply(ops::change_song(
            "Edit",
            id,
            Song::new(SongName::new("New", "Name"), song.path.clone(), Bpm(87.5), Frames(9)),
        ))
        .unwrap();
    assert!(
        beatloom::shipping::problems(editor.project().first_chart(), &AudioCache::default())
            .is_empty()
    );
    let restore = ops::restore(mix.project.clone(), Scope::Part(Part::Values), "start");
    assert_eq!(editor.apply(restore), Err(beatloom::editor::Refusal::AlreadySo));
    assert_eq!(editor.tree().nodes.len(), 2);
}

#[test]
fn only_the_chosen_part_or_range_is_restored() {
    let mut editor = with_notes_selected(&[(1, point(1)), (1, point(5))]);
    let start = editor.project().clone();
    editor.apply(ops::transform(Transform::Mirror)).unwrap();
    editor.apply(ops::set_tempo(beat(0), Bpm(90.0))).unwrap();
    editor.apply(ops::restore(start.clone(), Scope::Beats(beat(4)..beat(8)), "start")).unwrap();
    assert_eq!(
        (chart(editor.project()).as_str(), editor.arrangement().tempo.bpm_at(0.0)),
        ("4@1, 1@5", Bpm(90.0))
    );
    editor.apply(ops::restore(start, Scope::Part(Part::Mix), "start")).unwrap();
    assert_eq!(
        (chart(editor.project()).as_str(), editor.arrangement().tempo.bpm_at(0.0)),
        ("4@1, 1@5", Bpm(120.0))
    );
}

#[test]
fn charts_share_the_mix_and_are_saved_apart() {
    let mut mix = Mix::of(&sine(1, 440.0), 8);
    mix.note(1, point(1));
    let (folder, mut editor) = (mix.saved(), Editor::starting_with(mix.project.clone()));
    editor.apply(ops::add_chart(true)).unwrap();
    editor.apply(ops::add_note(Note::new(RailId(2), point(2)))).unwrap();
    pdje::save(editor.project(), &folder).unwrap();
    let reopened = pdje::open(&folder).unwrap();
    assert_eq!([0, 1].map(|id| notes_of(reopened.chart(ChartId(id)))), ["1@1", "1@1, 2@2"]);
    editor.view(ChartId(0));
    editor.apply(ops::delete_chart()).unwrap();
    pdje::save(editor.project(), &folder).unwrap();
    let reopened = pdje::open(&folder).unwrap();
    assert_eq!(
        (chart(&reopened).as_str(), reopened.charts().len(), reopened.charts()[0].name.as_str()),
        ("1@1, 2@2", 1, "Chart 2")
    );
}

#[test]
fn mending_the_grid_of_a_lone_song_does_not_change_its_sound() {
    let mix = Mix::of(&noise(8), 16);
    let mut editor = Editor::starting_with(mix.project.clone());
    let (id, song) = mix.project.songs().next().unwrap();
    let mut slowing = Song::clone(song);
    slowing.grid.push(GridPoint::new(beat(8), Bpm(90.0)));
    for (changed, beats) in
        [(song.with_tempo_times(Beat::new(1, 2)), 8), (slowing, 14), (Song::clone(song), 16)]
    {
        editor.apply(ops::regrid("Grid", id, changed, Some(Seconds(8.0)))).unwrap();
        assert_eq!(editor.arrangement().end(), beat(beats));
        assert!(
            error_db(&render(editor.project()), &render(&mix.project)) < -100.0,
            "{beats} beats"
        );
    }
    editor.apply(ops::set_tempo(beat(0), Bpm(126.0))).unwrap();
    editor
        .apply(ops::regrid("Grid", id, song.with_tempo_times(beat(2)), Some(Seconds(8.0))))
        .unwrap();
    assert_eq!(
        (editor.arrangement().tempo.bpm_at(0.0), editor.arrangement().end()),
        (Bpm(126.0), beat(32))
    );
}

#[test]
fn a_load_row_shows_and_takes_its_names_as_plain_text() {
    let mix = Mix::of(&clicks(2), 4);
    let load = mix
        .project
        .items()
        .map(|(_, item)| item)
        .find(|item| pdje::cell(item, "type") == "5")
        .unwrap();
    assert_eq!(pdje::cell(load, "first"), "Song 0");
    // This name is also valid base64.
    assert_eq!(pdje::cell(&pdje::with_cell(load, "second", "YWJj").unwrap(), "second"), "YWJj");
}
