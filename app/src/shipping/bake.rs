//! A project as one song at one tempo, which the runtime plays without its faults.

use std::path::PathBuf;

use beatloom_formats::model::{
    Action, Arrangement, Beat, ChartId, ChartView, DeckId, Frames, GridPoint, MixRow, Note,
    Project, Seconds, Song, SongName, Span,
};

use beatloom_formats::pdje::{Database, runtime_tempo_notes};
/// How far behind the notes the PDJE 0.9 runtime plays all audio.
pub(super) const RUNTIME_DELAY: Frames = Frames(4368);

/// `audio` is where the rendered mix will be, which lasts `length`. The tempo changes become BPM notes.
pub(super) fn baked(
    project: &Project,
    title: &str,
    audio: PathBuf,
    length: Seconds,
    cancel_delay: bool,
) -> Project {
    let arrangement = Arrangement::of(project);
    let bpm = arrangement.tempo.bpm_at(0.0);
    let song = Song::new(
        SongName::new(title, Database::BAKED_MIX),
        audio,
        bpm,
        if cancel_delay { RUNTIME_DELAY } else { Frames(0) },
    );
    let end = Beat::new(
        (length.0.max(arrangement.length().0) / bpm.beat_length().0 - 1e-9).ceil() as i64,
        1,
    );

    let mut baked = Project::with_tempo(bpm);
    baked.add(MixRow::new(
        DeckId(0),
        Span::point(Beat::ZERO),
        Action::Load { song: song.name.clone(), bpm },
    ));
    baked.add(MixRow::new(DeckId(0), Span::point(end), Action::Unload));
    baked.add(song);
    for note in runtime_tempo_notes(project.first_chart()) {
        baked.add(note);
    }
    for (_, note) in project.first_chart().notes().filter(|(_, note)| !note.is_tempo()) {
        baked.add(Note::clone(note));
    }
    baked
}

/// `project` with its placed patterns as one more song, which `audio` will hold.
/// The song's grid is the master tempo, so that nothing stretches it.
pub(super) fn with_patterns_as_song(project: &Project, title: &str, audio: PathBuf) -> Project {
    let (mut project, arrangement) = (project.clone(), Arrangement::of(project));
    if arrangement.placements.is_empty() {
        return project;
    }
    let name = project.unused_name(&SongName::new(title, Database::BAKED_PATTERNS));
    let bpm = arrangement.tempo.bpm_at(0.0);
    let mut song = Song::new(name.clone(), audio, bpm, Frames(0));
    song.grid = arrangement.tempo.steps().map(|(beat, bpm)| GridPoint::new(beat, bpm)).collect();
    let deck = (0..).map(DeckId).find(|deck| arrangement.clip(*deck).is_none()).unwrap_or_default();
    project.add(song);
    project.add(MixRow::new(deck, Span::point(Beat::ZERO), Action::Load { song: name, bpm }));
    project.add(MixRow::new(deck, Span::point(arrangement.end()), Action::Unload));
    for (id, _) in arrangement.placements.iter() {
        project.set(*id, None);
    }
    project
}

/// The chart's project with that chart as the first, which is the one that a track holds.
pub(super) fn as_one_track(chart: ChartView<'_>) -> Project {
    let mut project = chart.over_own_audio().unwrap_or_else(|| chart.project().clone());
    if chart.id() != ChartId::default() {
        for (id, _) in chart.project().first_chart().notes() {
            project.set(id, None);
        }
        for (id, note) in chart.notes() {
            project.set(id, Some(Note { chart: ChartId::default(), ..Note::clone(note) }.into()));
        }
    }
    project
}
