//! The demo: two songs of our own, mixed, with a pattern and a chart.

mod chart;
mod fill;
mod score;
mod synth;

use std::path::Path;

use beatloom_engine::export::{self, Destination, SampleFormat};
use beatloom_formats::model::{
    Action, Band, Beat, Bpm, Curve, DeckId, Effect, Frames, GainStage, Interpolation, MixRow, Pass,
    Placement, Project, Song, SongName, Span,
};

use self::score::{SONGS, Score};
use crate::Failure;

/// Where each song is loaded. They overlap for four bars.
const STARTS: [i32; 2] = [0, 56];

fn file(score: &Score, folder: &Path) -> std::path::PathBuf {
    folder.join(format!("{}.flac", score.title))
}

/// Synthesises the songs that `folder` does not have yet.
pub fn write_songs(folder: &Path) -> Result<(), Failure> {
    let write = |score: &Score| {
        let path = file(score, folder);
        if !path.is_file() {
            export::frames(&score.render(), Destination::new(&path, Some(SampleFormat::S16))?)?;
        }
        Ok(())
    };
    std::thread::scope(|threads| {
        let second = threads.spawn(|| write(&SONGS[1]));
        write(&SONGS[0]).and(
            second
                .join()
                .unwrap_or_else(|_| Err(Failure::new("The demo could not be synthesised"))),
        )
    })
}

/// The project, with its songs in `folder`.
pub fn project(folder: &Path) -> Project {
    let mut project = Project::with_tempo(Bpm(SONGS[0].bpm));
    let point = |beat| Span::point(Beat::whole(beat));
    for ((score, start), deck) in SONGS.iter().zip(STARTS).zip([DeckId(0), DeckId(1)]) {
        let song = Song::new(
            SongName::new(score.title, "Beatloom"),
            file(score, folder),
            Bpm(score.bpm),
            Frames(0),
        );
        project.add(MixRow::new(
            deck,
            point(start),
            Action::Load { song: song.name.clone(), bpm: song.bpm() },
        ));
        project.add(MixRow::new(deck, point(start + score.beats()), Action::Unload));
        project.add(song);
    }
    for (beat, bpm) in [(56, 124.0), (64, 126.0), (72, SONGS[1].bpm)] {
        project.add(MixRow::new(DeckId(0), point(beat), Action::Tempo(Bpm(bpm))));
    }
    let fader = Effect::Volume(GainStage::Fader);
    let bass = Effect::Eq(Band::Low);
    let rows = [
        (
            0,
            0..16,
            Effect::Filter(Pass::Low),
            [350.0, 500.0, 750.0, 1200.0, 2200.0, 4500.0, 9000.0, 18_000.0],
        ),
        (0, 56..72, bass, [0.0, 0.0, 0.0, -3.0, -24.0, -30.0, -30.0, -30.0]),
        (
            0,
            64..72,
            Effect::Filter(Pass::High),
            [30.0, 60.0, 120.0, 240.0, 450.0, 800.0, 1400.0, 2400.0],
        ),
        (0, 64..72, fader, [1.0, 0.95, 0.88, 0.78, 0.64, 0.46, 0.24, 0.0]),
        (1, 56..64, fader, [0.0, 0.22, 0.43, 0.62, 0.78, 0.9, 0.97, 1.0]),
        (1, 56..72, bass, [-30.0, -30.0, -30.0, -24.0, -3.0, 0.0, 0.0, 0.0]),
        (
            1,
            120..128,
            Effect::Filter(Pass::Low),
            [18_000.0, 12_000.0, 7000.0, 4000.0, 2200.0, 1200.0, 600.0, 300.0],
        ),
    ];
    for (deck, beats, effect, points) in rows {
        let span = Span::between(Beat::whole(beats.start), Beat::whole(beats.end));
        project.add(MixRow::new(
            DeckId(deck),
            span,
            Action::Effect(effect, Curve::new(Interpolation::Cosine, points)),
        ));
    }
    let pattern = fill::pattern();
    project.add(Placement { pattern: pattern.id, start: Beat::whole(56), end: Beat::whole(72) });
    project.add(pattern);
    for note in chart::notes() {
        project.add(note);
    }
    project
}
