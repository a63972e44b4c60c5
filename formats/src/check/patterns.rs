//! Rules about patterns and their placements.

use super::{Problem, Subject};
use crate::model::{Bpm, Frames, Id, Song, SongName, Tone};

pub(super) fn missing_pattern(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    let known = &subject.arrangement.patterns;
    for (id, placement) in subject
        .project
        .placements()
        .filter(|(_, placement)| !known.contains_key(&placement.pattern))
    {
        let message =
            format!("There is no pattern {}, so this placement is silent", placement.pattern.0);
        found.push(
            Problem::warning("missing-pattern", id, message)
                .fixed_by("Delete it", subject.removing(id)),
        );
    }
}

pub(super) fn missing_samples(subject: &Subject<'_>, found: &mut Vec<Problem>) {
    for instrument in &subject.project.settings().kit.0 {
        if let Tone::Sampler(path) = &instrument.tone
            && !path.as_os_str().is_empty()
            && let Err(cause) = (subject.audio)(&Song::new(
                SongName::default(),
                path.clone(),
                Bpm::DEFAULT,
                Frames(0),
            ))
        {
            let message =
                format!("The sample of \"{}\" cannot be played: {cause}", instrument.name);
            found.push(Problem::warning("missing-sample", Id::SETTINGS, message));
        }
    }
}
