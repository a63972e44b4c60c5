//! Made songs and projects.

use std::f32::consts::TAU;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use beatloom_formats::files::PendingFolder;
use beatloom_formats::model::{
    Action, Band, Beat, Bpm, DeckId, Dialect, Frames, GainStage, Kind, MixRow, Note, Pass, Project,
    RailId, Settings, Song, SongName, Span, Stretch,
};
use beatloom_formats::pdje;

use crate::Outcome;

pub const SONG_SECONDS: u32 = 160;
pub const MASTER: Bpm = Bpm(176.0);
pub const CLIP_BEATS: i32 = 440;

pub fn song_path(folder: &Path, index: i32) -> PathBuf {
    folder.join(format!("song{index}.wav"))
}

/// 26 files of drums and bass at 170 BPM and 44.1 kHz. They are links to one, which the cache cannot know.
pub fn write_songs(folder: &Path) -> Outcome {
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: 44_100,
        bits_per_sample: 16,
        sample_format: hound::SampleFormat::Int,
    };
    let mut file = BufWriter::new(std::fs::File::create(song_path(folder, 0))?);
    let mut writer = hound::WavWriter::new(&mut file, spec)?;
    let mut noise = 1_u32;
    for frame in 0..44_100 * SONG_SECONDS {
        let time = f64::from(frame) / 44_100.0;
        let [kick, hat, bass] =
            [60.0 / 170.0, 30.0 / 170.0, 1.0].map(|period| (time % period) as f32);
        for _side in 0..2 {
            noise = noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let hiss = noise as i32 as f32 / i32::MAX as f32;
            let sample = 0.4 * (TAU * 60.0 * kick).sin() * (-25.0 * kick).exp()
                + 0.15 * hiss * (-50.0 * hat).exp()
                + 0.1 * (TAU * 110.0 * bass).sin();
            writer.write_sample((sample * 32_767.0) as i16)?;
        }
    }
    writer.finalize()?;
    file.flush()?;
    Ok((1..26)
        .try_for_each(|index| std::fs::hard_link(song_path(folder, 0), song_path(folder, index)))?)
}

/// Stretched clips `apart` beats after each other, each with a filter, an EQ, a fader and an echo.
pub fn set(folder: &Path, clips: i32, apart: i32, stretch: Stretch) -> Project {
    let mut project = Project::with_tempo(MASTER);
    let mut settings = Settings::default();
    settings.stretch = stretch;
    project.add(settings);
    for index in 0..clips {
        let song = Song::new(
            SongName::new(format!("Song {index}"), ""),
            song_path(folder, index % 26),
            Bpm(170.0),
            Frames(0),
        );
        let deck = DeckId(index);
        let span =
            Span::between(Beat::whole(index * apart), Beat::whole(index * apart + CLIP_BEATS));
        project.add(MixRow::new(
            deck,
            Span::point(span.start),
            Action::Load { song: song.name.clone(), bpm: song.bpm() },
        ));
        project.add(MixRow::new(deck, Span::point(span.last()), Action::Unload));
        project.add(song);
        for kind in [
            Kind::Filter(Pass::Low),
            Kind::Eq(Band::Low),
            Kind::Volume(GainStage::Trim),
            Kind::Echo,
        ] {
            project.add(MixRow::new(deck, span, kind.default_action(MASTER, Dialect::Documented)));
        }
    }
    project
}

/// A set with `notes` spread evenly over it.
pub fn charted(folder: &Path, clips: i32, notes: i64) -> Project {
    let mut project = set(folder, clips, 408, Stretch::default());
    for index in 0..notes {
        let start = Beat::new(index * i64::from(clips) * 408 * 48 / notes, 48);
        project.add(Note::new(RailId(1 + index as u64 % 4), Span::point(start)));
    }
    project
}

pub fn saved(project: &Project, folder: PathBuf) -> Outcome<PathBuf> {
    pdje::create(project, PendingFolder::create(&folder)?)?;
    Ok(folder)
}
