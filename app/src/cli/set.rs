use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::files::{PendingFolder, content_name};
use beatloom_formats::interchange::Format;
use beatloom_formats::interchange::library::Library;
use beatloom_formats::model::{Bpm, Project};
use beatloom_formats::pdje;

use crate::editor::ops::{self, Order, Spot};
use crate::editor::set::{Recipe, Transition};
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
    /// crossfade, bass-swap, filter-sweep, echo-out, roll-out, spin-back or cut-over
    #[arg(long, value_name = "NAME", default_value = "crossfade")]
    transition: Transition,
    /// The length of each join, where the songs have room for it
    #[arg(long, value_name = "N", default_value_t = Recipe::default().bars, value_parser = clap::value_parser!(i64).range(0..=256))]
    bars: i64,
    /// One playlist of a library, in place of all its songs
    #[arg(long, value_name = "NAME")]
    playlist: Option<String>,
    /// Do not take grids, names and cues from your library
    #[arg(long)]
    no_library: bool,
}

impl Arguments {
    /// All of one library's songs, joined as usual.
    pub fn of_library(library: &Path, output: &Path) -> Self {
        let Recipe { style, bars } = Recipe::default();
        Self {
            inputs: vec![library.to_owned()],
            output: output.to_owned(),
            order: Order::Given,
            transition: style,
            bars,
            playlist: None,
            no_library: false,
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
        let name =
            content_name(file).ok().filter(|_| Format::of_content(file) == Some(Format::Osz))?;
        Some(folder.scratch().join(pdje::AUDIO_FOLDER).join(name))
    };
    let (cache, own) = (AudioCache::default(), library::Library::at(Places::of_user().library()));
    let reader = if arguments.no_library {
        SongReader::plain(&cache)
    } else {
        SongReader::consulting(&own, &cache)
    };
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
    let recipe = Recipe { style: arguments.transition, bars: arguments.bars };
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
    editor.apply(ops::bring_songs(
        gathered.songs,
        Some(Spot::End),
        arguments.order,
        Some(recipe),
    ))?;
    warnings.extend(editor.take_remark());
    let mut project = editor.project().clone();
    let moved =
        Relocation::Folder { from: folder.scratch().to_owned(), to: folder.target().to_owned() };
    pdje::relink(&mut project, |path| moved.new_path(path));
    pdje::create(&project, folder)?;
    super::warn(warnings);
    Ok(())
}
