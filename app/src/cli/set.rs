use std::ffi::OsString;
use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::files::{PendingFolder, content_name, path_text};
use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::library::Library;
use beatloom_formats::model::{Bpm, PlannedLength, Project, Seconds};
use beatloom_formats::pdje;
use clap::builder::{OsStringValueParser, TypedValueParser};

use crate::editor::ops::{self, Order, Spot};
use crate::editor::set::{Recipe, Transition};
use crate::editor::wording::{minutes_text, parse_time};
use crate::editor::{Editor, Relocation};
use crate::jobs::Progress;
use crate::library::{self, SongReader};
use crate::storage::Places;
use crate::{Failure, shipping};

#[derive(clap::Args)]
pub struct Arguments {
    /// Songs, folders, charts, M3U or PLS playlists, rekordbox XML or Traktor NML
    #[arg(required = true, value_name = "INPUT")]
    inputs: Vec<PathBuf>,
    /// A new or empty folder
    #[arg(short, long, value_name = "PROJECT")]
    output: PathBuf,
    /// As the inputs are listed, or by key and tempo
    #[arg(long, value_name = "given|auto", default_value = "given")]
    order: Order,
    /// auto, crossfade, blend, bass-swap, filter-sweep, echo-out, echo-swap, roll-out, spin-back or cut-over
    #[arg(long, value_name = "NAME", default_value = "crossfade")]
    transition: Style,
    /// The length of each join, where the songs have room for it
    #[arg(long, value_name = "N", default_value_t = Recipe::default().bars, value_parser = clap::value_parser!(i64).range(0..=256))]
    bars: i64,
    /// One playlist of a library, in place of all its songs
    #[arg(long, value_name = "NAME")]
    playlist: Option<String>,
    /// Do not take grids, names and cues from your library
    #[arg(long)]
    no_library: bool,
    /// Play about this much of each song: its strongest phrases
    #[arg(long, value_name = "SECONDS", value_parser = length, conflicts_with = "length")]
    each: Option<Seconds>,
    /// Cut the songs so that the whole set lasts this long
    #[arg(long, value_name = "M:SS", value_parser = length)]
    length: Option<Seconds>,
    /// Lay speech over the set from that time on, and lower the music under it. Can be repeated
    #[arg(long, value_name = "FILE@SECONDS", value_parser = OsStringValueParser::new().try_map(voice))]
    voice: Vec<Voice>,
}

/// `None` is chosen for each join.
#[derive(Clone, Copy)]
struct Style(Option<Transition>);

impl std::str::FromStr for Style {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.eq_ignore_ascii_case("auto") {
            return Ok(Self(None));
        }
        text.parse().map(|style| Self(Some(style))).map_err(|known| format!("{known}, and auto"))
    }
}

#[derive(Clone)]
struct Voice {
    file: PathBuf,
    at: Seconds,
}

fn voice(text: OsString) -> Result<Voice, String> {
    let text = path_text::write(Path::new(&text));
    let (file, time) =
        text.rsplit_once('@').ok_or("write the file, an @ and a time: hello.wav@30")?;
    Ok(Voice {
        file: path_text::read(file),
        at: parse_time(time).map_err(|error| error.to_string())?,
    })
}

fn length(text: &str) -> Result<Seconds, String> {
    let time = parse_time(text).map_err(|error| error.to_string())?;
    if time.0 > 0.0 { Ok(time) } else { Err("a length must be over 0".to_owned()) }
}

impl Arguments {
    /// All of one library's songs, joined as usual.
    pub fn of_library(library: &Path, output: &Path) -> Self {
        Self {
            inputs: vec![library.to_owned()],
            output: output.to_owned(),
            order: Order::Given,
            transition: Style(Some(Transition::Crossfade)),
            bars: Recipe::default().bars,
            playlist: None,
            no_library: false,
            each: None,
            length: None,
            voice: Vec::new(),
        }
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if arguments.playlist.is_some()
        && !arguments.inputs.iter().any(|input| Library::is_at(input) || !input.exists())
    {
        super::bad_usage("--playlist needs a rekordbox or Traktor library among the inputs");
    }
    let mut warnings = Vec::new();
    let mut sources = Vec::new();
    for input in &arguments.inputs {
        sources.extend(shipping::sources_at(input, arguments.playlist.as_deref(), &mut warnings)?);
    }
    let folder = PendingFolder::create(&arguments.output)?;
    let unpack_into = |file: &Path| {
        if !Format::of_content(file)?.is_an_archive() {
            return None;
        }
        let name = content_name(file).ok()?;
        Some(folder.scratch().join(pdje::AUDIO_FOLDER).join(name))
    };
    let (cache, own) = (AudioCache::default(), library::Library::at(Places::of_user().library()));
    let reader = if arguments.no_library {
        SongReader::plain(&cache)
    } else {
        SongReader::consulting(&own, &cache)
    };
    let spoken: Vec<PathBuf> = arguments.voice.iter().map(|voice| voice.file.clone()).collect();
    let spoken = SongReader::plain(&cache).read(&spoken, &Progress::default());
    let spoken = spoken.into_iter().collect::<Result<Vec<_>, _>>()?;
    let gathered = super::with_job_progress("Analysing", |progress: &Progress| {
        shipping::gather(sources, reader, &unpack_into, progress)
    });
    warnings.extend(own.take_notices().into_iter().chain(gathered.warnings));
    if !gathered.songs.iter().any(ops::Newcomer::is_heard) {
        let nothing = format!("{} holds no song that can be played", arguments.inputs[0].display());
        return Err(Failure::new(
            [nothing].into_iter().chain(warnings).collect::<Vec<_>>().join("\n"),
        ));
    }
    let length =
        arguments.each.map(PlannedLength::Each).or(arguments.length.map(PlannedLength::Whole));
    let recipe = Recipe { style: arguments.transition.0, bars: arguments.bars, length };
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
    editor.apply(ops::bring_songs(
        gathered.songs,
        Some(Spot::End),
        arguments.order,
        Some(recipe),
    ))?;
    warnings.extend(editor.take_remark());
    let music_ends = editor.arrangement().length();
    for (found, Voice { file, at }) in spoken.into_iter().zip(&arguments.voice) {
        if *at > music_ends {
            warnings.push(format!(
                "{} starts after the music has ended at {}",
                file.display(),
                minutes_text(music_ends)
            ));
        }
        editor.apply(ops::add_voice(found.song, found.facts, found.length, *at))?;
    }
    let mut project = editor.project().clone();
    let moved =
        Relocation::Folder { from: folder.scratch().to_owned(), to: folder.target().to_owned() };
    pdje::relink(&mut project, |path| moved.new_path(path));
    pdje::create(&project, folder)?;
    super::warn(warnings);
    Ok(())
}
