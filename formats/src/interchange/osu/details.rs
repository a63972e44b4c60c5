//! The details that the difficulties of one set must have alike.

use super::fields::{self, SOURCE, TAGS};
use super::map::{GENERAL, METADATA, Map};
use super::write::source_of;
use crate::interchange::family::Family;
use crate::model::{ChartView, SongInfo, SourceFile};

/// A value that each map repeats, with the keys that hold it.
struct Detail {
    name: &'static str,
    section: &'static str,
    keys: &'static [&'static str],
    /// Whether the song still has the value of this map. If not, every map gets the song's.
    is_as_in: fn(&SongInfo, &Map) -> bool,
}

fn is_as_read(own: Option<&str>, map: &Map, key: &str) -> bool {
    own.is_none_or(|own| own == map.value(METADATA, key))
}

const DETAILS: [Detail; 5] = [
    Detail {
        name: "title",
        section: METADATA,
        keys: &["Title", "TitleUnicode"],
        is_as_in: |info, map| {
            fields::names(map, "Title").each_ref() == [&info.title, &info.title_romanised]
        },
    },
    Detail {
        name: "artist",
        section: METADATA,
        keys: &["Artist", "ArtistUnicode"],
        is_as_in: |info, map| {
            fields::names(map, "Artist").each_ref() == [&info.artist, &info.artist_romanised]
        },
    },
    Detail {
        name: "source",
        section: METADATA,
        keys: &[SOURCE],
        is_as_in: |info, map| is_as_read(info.source_title.as_deref(), map, SOURCE),
    },
    Detail {
        name: "tags",
        section: METADATA,
        keys: &[TAGS],
        is_as_in: |info, map| is_as_read(info.tags.as_deref(), map, TAGS),
    },
    Detail {
        name: "preview",
        section: GENERAL,
        keys: &["PreviewTime"],
        is_as_in: |info, map| info.preview == fields::preview(map),
    },
];

/// What a chart's map has otherwise than the map that the song was read from.
pub(crate) struct DifferingDetails {
    pub names: Vec<&'static str>,
    /// The chart's file with the song's values.
    pub mended: SourceFile,
}

pub(crate) fn differing_details(chart: ChartView<'_>) -> Option<DifferingDetails> {
    let (project, details) = (chart.project(), chart.details());
    let info = project.song_info();
    let own = source_of(project, &details)?;
    let first = project.source_file(&info.source.as_ref()?.file)?;
    if Family::of(first) != Family::Osu || first.key == own.key {
        return None;
    }
    let (first, mut map) = (Map::parse_head(&first.text), Map::parse(&own.text));
    let mut names = Vec::new();
    for Detail { name, section, keys, is_as_in } in DETAILS {
        let differs = keys.iter().any(|key| map.value(section, key) != first.value(section, key));
        // Other audio has its chorus at another time.
        let may_differ = section == GENERAL && details.audio.is_some();
        if differs && !may_differ && is_as_in(&info, &first) {
            names.push(name);
            for key in keys.iter() {
                map.set_value(section, key, first.value(section, key));
            }
        }
    }
    let mut mended = own.clone();
    mended.text = map.to_string();
    (!names.is_empty()).then_some(DifferingDetails { names, mended })
}
