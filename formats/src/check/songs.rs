//! Rules about the library and the LOAD rows that name it.

use super::{Problem, Severity, Subject};
use crate::limits;
use crate::model::{Action, Beat, Bpm, Frames, GridPoint, Id, MixRow, Song, SongName};

fn loads<'a>(
    subject: &'a Subject<'_>,
) -> impl Iterator<Item = (Id, &'a MixRow, &'a SongName, Bpm)> {
    subject.project.mix().filter_map(|(id, row)| match &row.action {
        Action::Load { song, bpm } => Some((id, &**row, song, *bpm)),
        _ => None,
    })
}

/// A fault of a song that is not on the timeline stops nothing.
fn severity(subject: &Subject<'_>, song: Id) -> Severity {
    let mut loaded = subject.arrangement.clips.iter().filter_map(|clip| clip.song.as_ref());
    if loaded.any(|(id, _)| *id == song) { Severity::Error } else { Severity::Warning }
}

pub(super) fn missing_song(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, _, name, bpm) in loads(subject) {
        if subject.project.find_song(name, bpm).is_none() {
            let message = format!("The library has no song {name}; add it or delete the clip");
            found.push(Problem::error("missing-song", id, message));
        }
    }
}

pub(super) fn stale_load_bpm(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, row, name, bpm) in loads(subject) {
        let Some((_, song)) = subject.project.find_song(name, bpm) else { continue };
        if song.bpm() != bpm && !song.grid.is_empty() {
            let action = Action::Load { song: name.clone(), bpm: song.bpm() };
            let matching = subject.replacing(id, MixRow { action, ..row.clone() });
            let message = format!(
                "The LOAD says {} BPM but {name} has {}, so PDJE will not find the song; make them equal",
                bpm.0,
                song.bpm().0
            );
            found
                .push(Problem::error("load-bpm", id, message).fixed_by("Use the song's", matching));
        }
    }
}

pub(super) fn missing_audio(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, song) in subject.project.songs() {
        if let Err(cause) = (subject.audio)(song) {
            let message = format!("{} cannot be played: {cause}", song.name);
            found.push(Problem::new(
                severity(subject, id),
                Problem::MISSING_AUDIO,
                Some(id),
                message,
            ));
        }
    }
}

pub(super) fn missing_own_audio(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let details = subject.chart.details();
    let Some(audio) = details.audio else { return };
    let song = Song::new(SongName::default(), audio.file.path, Bpm::DEFAULT, Frames(0));
    if let Err(cause) = (subject.audio)(&song) {
        let message = format!("The audio of \"{}\" cannot be played: {cause}", details.name);
        found.push(Problem::warning(Problem::MISSING_CHART_AUDIO, Id::SETTINGS, message));
    }
}

pub(super) fn missing_pictures(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let info = subject.project.song_info();
    for (what, picture) in [("banner", &info.banner), ("background", &info.background)] {
        if let Some(picture) = picture.as_ref().filter(|picture| !picture.path.is_file()) {
            let message = format!("The {what} {} was not found; choose another", picture.name);
            found.push(Problem::warning("missing-picture", Id::SETTINGS, message));
        }
    }
}

pub(super) fn no_grid(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, song) in subject.project.songs().filter(|(_, song)| song.grid.is_empty()) {
        let loaded_as =
            loads(subject).find(|(.., name, _)| **name == song.name).map(|(.., bpm)| bpm);
        let bpm = loaded_as.filter(|bpm| bpm.is_valid()).unwrap_or(Bpm::DEFAULT);
        let mended = Song { grid: vec![GridPoint::new(Beat::ZERO, bpm)], ..Song::clone(song) };
        let message = format!("{} has no BPM row; add one at beat 0", song.name);
        let problem = Problem::new(severity(subject, id), "no-grid", Some(id), message);
        found.push(problem.fixed_by("Add one", subject.replacing(id, mended)));
    }
}

pub(super) fn long_names(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for (id, song) in subject.project.songs() {
        for (what, text) in [("title", &song.name.title), ("composer", &song.name.composer)] {
            if text.len() > limits::NAME_BYTES {
                let start: String = text.chars().take(24).collect();
                let message = format!(
                    "The {what} \"{start}…\" is too long: {} bytes, over PDJE's limit of {}; shorten it",
                    text.len(),
                    limits::NAME_BYTES
                );
                found.push(Problem::new(severity(subject, id), "long-name", Some(id), message));
            }
        }
    }
}
