//! The texts that a song's chart files are to have, for a project.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::interchange::family::is_a_map;
use crate::interchange::other_game::list_what_stays_behind;
use crate::interchange::unwritable::Unwritable;
use crate::interchange::{
    AudioDelays, Companion, ExportOptions, Exported, Format, Target, osu, stepmania,
};
use crate::model::{Action, Arrangement, Clip, Item, Kind, Project, SourceFile};

/// What becomes of an `.sm` beside the `.ssc`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Twin {
    /// It keeps the text that it has at this step.
    Kept,
    /// It gets the same charts.
    InStep,
}

/// What one chart file is to say.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChartText {
    pub path: PathBuf,
    pub text: String,
}

/// A song, picture or sample that the charts name, and the place where the game looks for it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FileCopy {
    pub from: PathBuf,
    pub to: PathBuf,
}

/// A project as its song's files. A map that is not among them has been deleted.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rendered {
    pub texts: Vec<ChartText>,
    pub copies: Vec<FileCopy>,
    /// The kinds of thing in the project that only a project can hold, such as `effects`.
    pub unheld: Vec<&'static str>,
    /// What the game will not play as it is drawn.
    pub warnings: Vec<String>,
}

/// `files` are the song's, in the order of [`SongFiles::paths`](super::SongFiles::paths). The
/// first need not exist yet. Fails if the notes do not fit the song's own audio file.
pub fn render(
    project: &Project,
    files: &[&Path],
    twin: Twin,
    audio_delays: Option<AudioDelays<'_>>,
) -> Result<Rendered, Error> {
    let main = files.first().copied().unwrap_or(Path::new(""));
    let refuse = |cause: &dyn std::fmt::Display| Error::unsupported(main, cause.to_string());
    let format = format_of(main, project);
    let mut rendered = Rendered { unheld: unheld(project, format), ..Rendered::default() };
    let held = held_part(project, format).map_err(|cause| refuse(&cause))?;
    let options = ExportOptions { audio_delays, in_place: true, ..ExportOptions::default() };
    let target = Target { path: main, has_audio: false, now: "" };
    let mut out = Exported::default();
    if format == Format::Osu {
        let taken = names_of_other_files(files);
        for (name, text) in osu::export_maps(&held, target, options, taken, &mut out)
            .map_err(|cause| refuse(&cause))?
        {
            // A name that is not Unicode is known only by what can be read of it.
            let is_it =
                |path: &&&Path| path.file_name().is_some_and(|own| own.to_string_lossy() == name);
            let path = files
                .iter()
                .find(is_it)
                .map_or(main.with_file_name(&name), |path| path.to_path_buf());
            rendered.texts.push(ChartText { path, text });
        }
    } else {
        let is_ssc = format == Format::Ssc;
        let text = stepmania::export(held.first_chart(), is_ssc, target, options, &mut out);
        if let Some(cause) = out.refused_charts.pop() {
            return Err(refuse(&cause));
        }
        rendered
            .texts
            .push(ChartText { path: main.to_owned(), text: text.map_err(|cause| refuse(&cause))? });
        if let Some(path) = files.get(1) {
            rendered.add_twin(&held, Target { path, ..target }, twin, options);
        }
    }
    if let Some(family) = format.entry().family {
        list_what_stays_behind(&held, family, &mut out);
    }
    rendered.warnings.splice(..0, out.warnings);
    for (to, companion) in out.companions {
        if let Companion::Copy(from) = companion {
            rendered.copies.push(FileCopy { from, to });
        }
    }
    Ok(rendered)
}

impl Rendered {
    fn add_twin(
        &mut self,
        held: &Project,
        target: Target<'_>,
        twin: Twin,
        options: ExportOptions<'_>,
    ) {
        let name = target.path.file_name().unwrap_or_default().to_string_lossy();
        let text = if twin == Twin::Kept {
            twin_source(held, &name).map(|source| source.text.clone())
        } else {
            let mut out = Exported::default();
            let text = stepmania::export(held.first_chart(), false, target, options, &mut out);
            out.warnings.extend(text.as_ref().err().map(ToString::to_string));
            self.warnings.extend(out.warnings.iter().map(|warning| format!("{name}: {warning}")));
            text.ok()
        };
        self.texts.extend(text.map(|text| ChartText { path: target.path.to_owned(), text }));
    }
}

fn twin_source<'a>(project: &'a Project, name: &str) -> Option<&'a SourceFile> {
    project.source_files().find(|file| file.name == name && !project.uses_source(file))
}

/// A file whose ending is wrong for its content stays what it is.
fn format_of(main: &Path, project: &Project) -> Format {
    let by_name = Format::of_name(main);
    let source = project.song_info().source.and_then(|source| project.source_file(&source.file));
    match source {
        Some(file) if Format::of_name(Path::new(&file.name)) == by_name => {
            if is_a_map(&file.text) {
                Format::Osu
            } else {
                stepmania::format_of(file)
            }
        }
        _ => by_name.unwrap_or(Format::Ssc),
    }
}

/// In small letters.
fn names_of_other_files(files: &[&Path]) -> HashSet<String> {
    let folder = files.first().and_then(|main| main.parent()).unwrap_or(Path::new("."));
    let mut names = HashSet::new();
    for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
        if !files.contains(&entry.path().as_path()) {
            names.insert(entry.file_name().to_string_lossy().to_lowercase());
        }
    }
    names
}

/// The clip of the audio that the charts were read with, or else the one that was made first.
pub(super) fn main_clip<'a>(project: &Project, arrangement: &'a Arrangement) -> Option<&'a Clip> {
    let audio = project.song_info().source.map(|source| source.audio);
    let plays_other_audio = |clip: &Clip| {
        let name = clip.song.as_ref().and_then(|(_, song)| song.path.file_name());
        name.map(|name| name.to_string_lossy().into_owned()) != audio
    };
    arrangement.clips.iter().min_by_key(|clip| (plays_other_audio(clip), clip.load))
}

fn is_an_effect(action: &Action) -> bool {
    matches!(action, Action::Effect(..) | Action::Compressor(_) | Action::Move(_))
}

fn unheld(project: &Project, format: Format) -> Vec<&'static str> {
    let kinds = [
        ("effects", project.mix().any(|(_, row)| is_an_effect(&row.action))),
        ("other songs", project.songs().count() > 1),
        ("patterns", project.patterns().next().is_some()),
        ("markers", format != Format::Osu && project.markers().next().is_some()),
        ("the master's settings", project.settings().master.is_some()),
    ];
    kinds.into_iter().filter(|(_, is_there)| *is_there).map(|(name, _)| name).collect()
}

/// The charts over their own song, and nothing else.
fn held_part(project: &Project, format: Format) -> Result<Project, Unwritable> {
    let arrangement = Arrangement::of(project);
    let clip = main_clip(project, &arrangement);
    let source = project.song_info().source;
    let mut held = project.clone();
    for (id, item) in project.items() {
        let is_held = match item {
            Item::Mix(row) if row.kind() == Kind::Tempo => true,
            Item::Mix(row) => {
                clip.is_some_and(|clip| clip.deck == row.deck) && !is_an_effect(&row.action)
            }
            Item::Marker(_) => format == Format::Osu,
            Item::Placement(_) => false,
            _ => true,
        };
        if !is_held {
            held.set(id, None);
        }
    }
    let Some(clip) = clip else {
        if source.is_some_and(|source| !source.audio.is_empty()) {
            return Err(Unwritable::SongIsGone);
        }
        return Ok(held);
    };
    if arrangement.clips.len() > 1 && (source.is_none() || project.song_timings().next().is_some())
    {
        return Err(Unwritable::SeveralSongs);
    }
    let is_split =
        arrangement.clips.iter().any(|other| other.name == clip.name && other.deck != clip.deck);
    if is_split || Arrangement::of(&held).lone_song().is_none() {
        return Err(Unwritable::SongIsChanged);
    }
    Ok(held)
}
