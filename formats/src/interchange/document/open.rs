//! A song's chart files as a project.

use std::path::Path;

use super::ChartFile;
use super::carry_over::carry_over;
use super::render::{Twin, render};
use crate::Error;
use crate::interchange::assembly::Assembly;
use crate::interchange::assets::Folder;
use crate::interchange::osu::{self, MapFile};
use crate::interchange::{ImportOptions, stepmania};
use crate::model::{Beat, NoteBeat, Project, SourceFile};

/// A song's files as a project.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Opened {
    pub project: Project,
    /// What is wrong with the files. Nothing is lost by it.
    pub warnings: Vec<String>,
}

/// Opens `files`, which [`SongFiles::read`](super::SongFiles::read) gave.
pub fn open(files: &[ChartFile], options: &ImportOptions<'_>) -> Result<Opened, Error> {
    open_with_lead_in(files, options, Beat::ZERO)
}

fn open_with_lead_in(
    files: &[ChartFile],
    options: &ImportOptions<'_>,
    lead_in: Beat,
) -> Result<Opened, Error> {
    let Some((main, others)) = files.split_first() else {
        return Err(Error::malformed(Path::new(""), "holds no chart file"));
    };
    crate::interchange::refuse_unread_format(&main.path)?;
    let mut assembly = Assembly::new(&main.path, options);
    assembly.least_lead_in = lead_in;
    if main.is_a_map() {
        let mut maps = Vec::new();
        for file in files {
            maps.push(MapFile { path: file.path.clone(), text: assembly.decode(&file.bytes) });
        }
        let place = main.path.parent().unwrap_or(&main.path);
        osu::import_maps(maps, place, Folder::new(place), &mut assembly)?;
    } else {
        stepmania::import(&main.bytes, &mut assembly)?;
        // No chart refers to a twin. As an item, its changes are steps and can be undone.
        for twin in others {
            assembly.project.add(SourceFile::new(twin.name(), twin.text_with_line_feeds()));
        }
    }
    let warnings = std::mem::take(&mut assembly.warnings);
    Ok(Opened { project: assembly.finish()?.project, warnings })
}

/// Opens `files`, which held `saved` before something else changed them.
///
/// The result differs from `saved` only by that change: charts keep their keys and their places,
/// and what the files cannot hold stays.
pub fn reopen(
    saved: &Project,
    files: &[ChartFile],
    options: &ImportOptions<'_>,
) -> Result<Opened, Error> {
    let Some(main) = files.first() else { return open(files, options) };
    let paths: Vec<&Path> = files.iter().map(|file| file.path.as_path()).collect();
    let Ok(rendered) = render(saved, &paths, Twin::Kept, options.audio_delays) else {
        return open(files, options);
    };
    let mut files = files.to_vec();
    if main.is_a_map() {
        let place = |file: &ChartFile| rendered.texts.iter().position(|old| old.path == file.path);
        files.sort_by_key(|file| place(file).unwrap_or(usize::MAX));
    }
    let NoteBeat(first_beat) =
        if main.is_a_map() { saved.origin() } else { stepmania::first_beat(saved) };
    let mut opened = open_with_lead_in(&files, options, first_beat)?;
    let origin = opened.project.origin().0;
    let old_files: Vec<ChartFile> =
        rendered.texts.iter().map(|old| ChartFile::empty(&old.path).with_text(&old.text)).collect();
    // What the files held of `saved`. Where the new files say the same, nothing was changed.
    let held = open_with_lead_in(&old_files, options, origin).map(|held| held.project);
    carry_over(saved, held.as_ref().unwrap_or(saved), &mut opened.project, origin - first_beat);
    Ok(opened)
}
