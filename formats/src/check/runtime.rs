//! Where the PDJE 0.9 runtime would not play a project as Beatloom does.

use super::{Problem, locate};
use crate::model::{
    Action, Arrangement, Beat, Clip, Dialect, Frames, Id, Interpolation, Kind, MixRow, Project,
};

type RowTest = fn(&Clip, &MixRow) -> bool;

const FAULTS: &[(&str, &str, RowTest)] = &[
    (
        Problem::LATE_EFFECT,
        "The runtime plays an effect late by its clip's start when that is after beat 0, and can crash",
        |clip, row| {
            clip.start > Beat::ZERO
                && matches!(row.action, Action::Effect(..) | Action::Compressor(_))
        },
    ),
    (
        "runtime-pause",
        "The runtime closes the gap of a pause and puts the silence at the clip's end",
        |_, row| row.kind() == Kind::Pause,
    ),
    (
        "runtime-move",
        "The runtime reads a spin, reverse or pitch from the wrong place, and swaps the channels going backwards",
        |_, row| matches!(row.kind(), Kind::Spin | Kind::Reverse | Kind::Pitch),
    ),
    ("runtime-unclamped", "The runtime does not clamp values that are out of range", |_, row| {
        row.action.clamped() != row.action
    }),
];

const DIALECT_DIFFERENCES: &[(&str, &str, RowTest)] = &[
    (
        "dialect-curve",
        "The runtime puts curve points at eighths of a row, not sevenths; the pdje-0.9 dialect previews that",
        |_, row| row.action.curve().is_some_and(|curve| curve.interpolation != Interpolation::Flat),
    ),
    (
        "dialect-echo",
        "The runtime delays an echo by BPM / 60 seconds, not one beat; the pdje-0.9 dialect previews that",
        |_, row| row.kind() == Kind::Echo,
    ),
    (
        "dialect-compressor",
        "The runtime reads compressor times as whole seconds; the pdje-0.9 dialect previews that",
        |_, row| row.kind() == Kind::Compressor,
    ),
];

/// The faults that `project` would meet as it is. An error is a row that crashes the runtime.
pub fn runtime_faults(project: &Project) -> Vec<Problem> {
    let arrangement = Arrangement::of(project);
    let mut found = differences(project, &arrangement);
    found.extend(crashes(project, &arrangement));
    locate(project.viewed_chart(), found)
}

/// Where the runtime plays something other than what Beatloom does.
fn differences(project: &Project, arrangement: &Arrangement) -> Vec<Problem> {
    let settings = project.settings();
    let clips = || arrangement.clips.iter();
    let rows = || clips().flat_map(|clip| clip.rows.iter().map(move |(id, row)| (clip, *id, row)));
    let mut found = Vec::new();
    // One warning for each kind of fault, at the first place that meets it.
    let mut warn = |rule, message: &str, places: Vec<Id>| {
        let count =
            if places.len() > 1 { format!(" ({} places)", places.len()) } else { String::new() };
        found.extend(
            places.first().map(|first| Problem::warning(rule, *first, format!("{message}{count}"))),
        );
    };
    let loads = |test: &dyn Fn(&Clip) -> bool| {
        clips().filter(|clip| test(clip)).map(|clip| clip.load).collect()
    };

    let first = |clip: &Clip| clip.load == arrangement.clips[0].load;
    warn("runtime-delay", "The runtime plays all audio 91 ms behind the notes", loads(&first));
    let stretched = |clip: &Clip| {
        clip.course(&arrangement.tempo).iter().any(|leg| ![0.0, 1.0].contains(&leg.rate))
    };
    let drift =
        "The runtime lets a stretched clip drift, by about 225 ms a minute from 120 to 128 BPM";
    warn("runtime-drift", drift, loads(&stretched));
    warn(
        "runtime-own-time",
        "The runtime stretches a clip in its own time to the tempo, and does not duck the music under it",
        loads(&|clip| clip.own_time.is_some()),
    );
    let mixed = |clip: &Clip| settings.lane_gains(clip.lane) != [1.0; 2];
    warn(
        "runtime-lanes",
        "The runtime knows nothing of a lane's mute, solo, gain and pan",
        loads(&mixed),
    );
    let mastered = |clip: &Clip| settings.master.is_some() && first(clip);
    warn(
        "runtime-master",
        "The runtime knows nothing of the master's gain and limiter",
        loads(&mastered),
    );
    warn(
        Problem::CLOSE_EVENTS,
        "The runtime crashes on two cues, tempo steps or other events of a deck that are under a millisecond apart",
        clips().flat_map(|clip| close_events(project, arrangement, clip)).collect(),
    );
    let differences =
        if settings.dialect == Dialect::Documented { DIALECT_DIFFERENCES } else { &[] };
    for (rule, message, test) in FAULTS.iter().chain(differences) {
        warn(
            rule,
            message,
            rows().filter(|(clip, _, row)| test(clip, row)).map(|(_, id, _)| id).collect(),
        );
    }
    let long_notes = project
        .viewed_chart()
        .notes()
        .filter(|(_, note)| note.span.end.is_some())
        .map(|(id, _)| id);
    warn(
        "runtime-long-note",
        "The runtime reports a wrong end time for a long note",
        long_notes.collect(),
    );

    found
}

/// Something at which the runtime starts a new stretch of a deck's sound.
struct DeckEvent {
    frame: Frames,
    id: Id,
    kind: Kind,
}

/// The rows that follow another event of `clip` too soon.
fn close_events(project: &Project, arrangement: &Arrangement, clip: &Clip) -> Vec<Id> {
    const LEAST_APART: Frames = Frames(48);
    let mut events = Vec::new();
    let mut add = |beat: Beat, id, kind| {
        events.push(DeckEvent { frame: arrangement.tempo.seconds(beat).frames(), id, kind })
    };
    add(clip.start, clip.load, Kind::Load);
    add(clip.end, clip.unload, Kind::Unload);
    for (id, row) in &clip.rows {
        if matches!(row.action, Action::Cue(_) | Action::Pause | Action::Move(_)) {
            for beat in [row.span.start].into_iter().chain(row.span.end) {
                add(beat, *id, row.kind());
            }
        }
    }
    let is_inside = |beat: Beat| (clip.start..=clip.end).contains(&beat);
    for (id, row) in project.mix() {
        if row.kind() == Kind::Tempo && is_inside(row.span.start) {
            add(row.span.start, id, Kind::Tempo);
        }
    }
    // The song's own steps, which in an imported chart lie on the master's.
    let steps = clip.song.iter().flat_map(|(_, song)| song.grid.iter().skip(1));
    let passages = clip.passages();
    for step in steps {
        for passage in &passages {
            let beat = passage.zero + step.beat;
            if passage.beats.contains(&beat) {
                add(beat, clip.load, Kind::Load);
            }
        }
    }
    events.sort_by_key(|event| event.frame);
    let mut found = Vec::new();
    for pair in events.windows(2) {
        let is_harmless = |kind| matches!(kind, Kind::Load | Kind::Unload | Kind::Tempo);
        let are_tempos = pair.iter().all(|event| event.kind == Kind::Tempo);
        // Every project has a tempo on its first LOAD.
        let are_one = pair[0].frame == pair[1].frame
            && !are_tempos
            && pair.iter().all(|event| is_harmless(event.kind));
        if pair[1].frame.0 - pair[0].frame.0 < LEAST_APART.0 && !are_one {
            found.push(pair[1].id);
        }
    }
    found.dedup();
    found
}

fn crashes(project: &Project, arrangement: &Arrangement) -> Vec<Problem> {
    let clips = || arrangement.clips.iter();
    let rows = clips().flat_map(|clip| clip.rows.iter().map(move |(id, row)| (clip, *id, row)));
    let mut found = Vec::new();
    for (clip, id, row) in rows.filter(|(.., row)| row.kind().has_length()) {
        let fault = match row.span.end {
            Some(end) if end > clip.end => "ends after its clip's UNLOAD",
            Some(end) if end > row.span.start => continue,
            _ => "has no end",
        };
        let message =
            format!("{} {fault}, which crashes the runtime; mend it, or bake", row.kind().name());
        found.push(Problem::error("runtime-crash", id, message));
    }
    for clip in
        clips().filter(|clip| clip.song.as_ref().is_some_and(|(_, song)| song.first_beat.0 < 0))
    {
        let message = format!(
            "The first beat of {} is before its file begins, which the runtime cannot read; bake",
            clip.name
        );
        found.push(Problem::error("runtime-crash", clip.load, message));
    }
    for (id, row) in project
        .mix()
        .filter(|(_, row)| row.kind() == Kind::Tempo && arrangement.clip(row.deck).is_none())
    {
        let message = format!(
            "The tempo row has id {}, which no clip has, and PDJE refuses that; mend it, or bake",
            row.deck
        );
        found.push(Problem::error("runtime-crash", id, message));
    }
    found
}
