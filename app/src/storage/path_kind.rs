//! What a path stands for when it is opened.

use std::path::{Path, PathBuf};

use beatloom_formats::interchange::document::{ChartFile, SongFiles};
use beatloom_formats::interchange::{Format, refuse_unread_format};
use beatloom_formats::pdje;

use super::has_history;

#[derive(Clone, Debug, PartialEq)]
pub enum PathKind {
    Project,
    /// A simfile or a map: the one that was named, or the main one of a song folder.
    Chart(PathBuf),
    /// A folder of several songs.
    Pack,
    Other,
}

impl PathKind {
    /// Reads the disk. A chart file that is gone still counts, since its history may have it.
    pub fn of(path: &Path) -> Self {
        if pdje::project_folder(path).is_some() || has_history(path) {
            return Self::Project;
        }
        if !path.is_dir() {
            let format = Format::of_content(path).or(Format::of_name(path));
            // Opening one of another game says what it is.
            let is_a_chart =
                format.is_some_and(Format::is_a_chart_file) || refuse_unread_format(path).is_err();
            return if is_a_chart { Self::Chart(path.to_owned()) } else { Self::Other };
        }
        let songs = SongFiles::under(path);
        let Some(first) = songs.first() else { return Self::Other };
        // An osu! song at several rates is still one song's folder.
        let title = |song: &SongFiles| song.summary().map(|summary| summary.title).ok();
        let is_of_the_first = |song: &SongFiles| {
            Format::of_name(song.main()) == Some(Format::Osu) && title(song) == title(first)
        };
        if songs.iter().all(|song| song.folder() == path) && songs[1..].iter().all(is_of_the_first)
        {
            let opens =
                |file: &&PathBuf| ChartFile::read(file).is_ok_and(|own| own.check_map().is_ok());
            Self::Chart(first.paths().find(opens).map_or(first.main(), PathBuf::as_path).to_owned())
        } else {
            Self::Pack
        }
    }
}
