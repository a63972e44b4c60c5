use std::path::{Path, PathBuf};

use beatloom_engine::AudioCache;
use beatloom_formats::files::{ScratchFolder, absolute};
use beatloom_formats::interchange::Format;
use beatloom_formats::model::{Beat, Bpm, Game, Note, NoteBeat, Project};

use crate::editor::drafting::{self, LEVELS, Style};
use crate::editor::{Editor, ops};
use crate::library::SongReader;
use crate::listening::Listener;
use crate::{Failure, shipping, songs};

const SIXTEENTHS: u32 = 4;

#[derive(clap::Args)]
pub struct Arguments {
    /// A song, a chart file or a project
    input: PathBuf,
    /// As In The Groove rates it
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(i64::from(*LEVELS.start())..=i64::from(*LEVELS.end())))]
    level: u32,
    /// A .ssc, .sm, .osz or .osu file, which gets the input's charts and then the new one
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Thin out the chart of this name, in place of listening to the music
    #[arg(long, value_name = "CHART")]
    from: Option<String>,
    /// Another number gives another draft
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Let the feet cross over
    #[arg(long)]
    crossovers: bool,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Some(format) = Format::of_name(&arguments.output).filter(|format| format.is_for_a_game())
    else {
        super::bad_usage(format!(
            "{} must end in .ssc, .sm, .osz or .osu",
            arguments.output.display()
        ));
    };
    let cache = AudioCache::default();
    let unpacked = ScratchFolder::reserve_in(&std::env::temp_dir());
    let mut editor = if songs::has_audio_ending(&arguments.input) && !arguments.input.is_dir() {
        with_the_song(&arguments.input, &cache)?
    } else {
        Editor::starting_with(super::project_or_charts(
            &arguments.input,
            &cache,
            Some(unpacked.path()),
        )?)
    };
    let style = Style { seed: arguments.seed, has_crossovers: arguments.crossovers };
    if let Some(name) = &arguments.from {
        editor.view(super::chart_named(editor.project(), name, &arguments.input)?);
        let notes = drafting::easier(editor.chart(), arguments.level, style);
        editor.apply(ops::add_drafted_chart(arguments.level, notes))?;
    } else {
        start_a_chart(&mut editor, arguments.level, format)?;
        let notes = from_the_music(&editor, arguments.level, style, &cache)?;
        editor.apply(ops::add_notes(notes))?;
    }
    if editor.chart().notes().all(|(_, note)| note.is_tempo()) {
        return Err(Failure::new(format!(
            "{} has nothing to put notes on",
            arguments.input.display()
        )));
    }
    let options = shipping::ChartOptions { path: arguments.output.clone(), ..Default::default() };
    let mut guard = super::guard(editor.project(), &arguments.input);
    if !arguments.input.is_dir() {
        (guard.project_folder, guard.copies_folder) =
            (None, Some(crate::storage::Places::of_user().replaced()));
    }
    super::warn(
        shipping::export(editor.chart(), &options, &guard, &cache, &mut |_| true)?.warnings,
    );
    Ok(())
}

fn with_the_song(file: &Path, cache: &AudioCache) -> Result<Editor, Failure> {
    let files = [absolute(file)?];
    let mut editor = Editor::starting_with(Project::with_tempo(Bpm::DEFAULT));
    for found in super::with_job_progress("Analysing", |progress| {
        SongReader::plain(cache).read(&files, progress)
    }) {
        let found = found?;
        editor.apply(ops::add_song_as_clip(
            found.song,
            Some(found.facts),
            0,
            Beat::ZERO,
            Some(found.length),
        ))?;
    }
    Ok(editor)
}

/// Brings an empty chart of `level` into view. The blank one of a bare song serves as that.
fn start_a_chart(editor: &mut Editor, level: u32, format: Format) -> Result<(), Failure> {
    let first = editor.chart().details();
    let is_blank = first.source.is_none()
        && editor.project().charts().len() == 1
        && editor.chart().notes().all(|(_, note)| note.is_tempo());
    if !is_blank {
        editor.apply(ops::add_chart(false))?;
    }
    if first.game.is_none() && matches!(format, Format::Osu | Format::Osz) {
        editor.apply(ops::set_game(Game::Keys, editor.chart().rails().len()))?;
    }
    Ok(editor.apply(ops::give_level(level))?)
}

fn from_the_music(
    editor: &Editor,
    level: u32,
    style: Style,
    cache: &AudioCache,
) -> Result<Vec<Note>, Failure> {
    let chart = editor.chart();
    let beats = drafting::lines_in(
        chart,
        &(NoteBeat::ZERO..editor.arrangement().to_note(editor.end())),
        SIXTEENTHS,
    );
    let lines = Listener::measuring(editor.chart_sound().clone(), cache)?
        .lines(chart, &beats, SIXTEENTHS, None);
    Ok(drafting::from_music(chart, lines, level, style))
}
