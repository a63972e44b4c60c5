use std::path::PathBuf;

use beatloom_engine::AudioCache;
use beatloom_engine::export::SampleFormat;
use beatloom_formats::model::{Beat, Decibels, Dialect, Stretch};
use beatloom_formats::pdje;

use crate::Failure;
use crate::shipping::{AudioOptions, Loudness, export_audio};

#[derive(clap::Args)]
#[command(group(clap::ArgGroup::new("level").args(["lufs", "limit"]).multiple(true)))]
pub struct Arguments {
    project: PathBuf,
    /// A .wav, .flac, .mp3 or .ogg file
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Where to start, such as 16, 16.5 or 33/2 [default: 0]
    #[arg(long, value_name = "BEAT")]
    from: Option<Beat>,
    /// Where to stop [default: the last UNLOAD]
    #[arg(long, value_name = "BEAT")]
    to: Option<Beat>,
    /// [default: f32 for WAV, s24 for FLAC]
    #[arg(long, value_name = "f32|s24|s16")]
    format: Option<SampleFormat>,
    /// In place of the project's setting
    #[arg(long, value_name = "documented|pdje-0.9")]
    dialect: Option<Dialect>,
    /// In place of the project's and the clips' settings
    #[arg(long, value_name = "smooth|beats")]
    stretch: Option<Stretch>,
    /// Write one file for each lane, named after OUT, in place of the master
    #[arg(long)]
    stems: bool,
    /// Write one file for each song instead
    #[arg(long, conflicts_with = "stems")]
    song_stems: bool,
    /// [default: 48000]
    #[arg(long, value_name = "44100|48000")]
    rate: Option<u32>,
    /// From 96 to 320 kbit/s [default: 320 for MP3, about 192 for Ogg]
    #[arg(long, value_name = "KBPS")]
    bitrate: Option<u32>,
    /// Mark each song as a chapter of the MP3, Ogg or FLAC
    #[arg(long)]
    chapters: bool,
    /// Normalise to this loudness
    #[arg(long, allow_negative_numbers = true, value_parser = level)]
    lufs: Option<f64>,
    /// Hold the true peak down with a limiter, so that --lufs is reached
    #[arg(long)]
    limit: bool,
    /// The true peak that normalising or the limiter may not pass
    #[arg(long, value_name = "DB", allow_negative_numbers = true, value_parser = level, default_value_t = -1.0, requires = "level")]
    true_peak: f64,
    /// Also write a cue sheet beside OUT
    #[arg(long)]
    cue: bool,
    /// Also write a .txt beside OUT, with a line for each song
    #[arg(long)]
    tracklist: bool,
    /// For the tags of an MP3, Ogg or FLAC [default: the project's]
    #[arg(long, allow_hyphen_values = true)]
    title: Option<String>,
    /// [default: the project's]
    #[arg(long, allow_hyphen_values = true)]
    artist: Option<String>,
    /// A JPEG or PNG picture
    #[arg(long, value_name = "FILE")]
    cover: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let encoding = AudioOptions {
        format: arguments.format,
        rate: arguments.rate,
        bitrate: arguments.bitrate,
        ..AudioOptions::default()
    };
    encoding.destination(&arguments.output).unwrap_or_else(|error| super::bad_usage(error));
    let from = arguments.from.unwrap_or_default();
    if from < Beat::ZERO || arguments.to.is_some_and(|to| to <= from) {
        super::bad_usage("--from must be 0 or more, and --to after it");
    }
    let mut project = pdje::open(&arguments.project)?;
    let mut settings = project.settings().clone();
    settings.dialect = arguments.dialect.unwrap_or(settings.dialect);
    if let Some(mode) = arguments.stretch {
        settings.stretch = mode;
        settings.clip_stretch = Default::default();
    }
    project.add(settings);

    let ceiling = Decibels(arguments.true_peak);
    let info = project.song_info();
    let file_name = || arguments.output.file_stem().unwrap_or_default().display().to_string();
    let options = AudioOptions {
        path: arguments.output.clone(),
        from,
        to: arguments.to,
        stems: arguments.stems || arguments.song_stems,
        stems_by_song: arguments.song_stems,
        chapters: arguments.chapters,
        normalise: arguments.lufs.map(|lufs| Loudness { lufs: Decibels(lufs), ceiling }),
        limit: arguments.limit.then_some(ceiling),
        cue_sheet: arguments.cue,
        tracklist: arguments.tracklist,
        title: arguments
            .title
            .clone()
            .or(Some(info.title).filter(|title| !title.is_empty()))
            .unwrap_or_else(file_name),
        artist: arguments.artist.clone().unwrap_or(info.artist),
        cover: arguments.cover.clone(),
        ..encoding
    };
    let guard = super::guard(&project, &arguments.project);
    super::warn(
        super::with_progress("Rendering", |progress| {
            export_audio(&project, &options, &guard, &AudioCache::default(), progress)
        })?
        .warnings,
    );
    Ok(())
}

fn level(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|level| (-70.0..=0.0).contains(level))
        .ok_or("write a level from -70 to 0")
}
