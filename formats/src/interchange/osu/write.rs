//! Exporting a map, or every difficulty as a package.

use std::collections::HashSet;

use super::fields;
use super::map::{METADATA, Map};
use super::write_map::write_map;
use crate::interchange::assets::{inside, spelled_alike};
use crate::interchange::delivery::Delivery;
use crate::interchange::family::Family;
use crate::interchange::unwritable::Unwritable;
use crate::interchange::{Companion, ExportOptions, Exported, Format, Target};
use crate::model::{Chart, ChartView, Project, SourceFile};

const NEW_SET: &str =
    "The set's ids are left out, since osu!lazer would delete the installed set for this one";

pub(super) fn source_of<'a>(project: &'a Project, chart: &Chart) -> Option<&'a SourceFile> {
    let file = project.source_file(&chart.source.as_ref()?.file)?;
    Some(&**file).filter(|file| Family::of(file) == Family::Osu)
}

/// The chart's file, unless it is a duplicate of another of `charts`, and so a new map to the game.
pub(super) fn own_source<'a>(
    project: &'a Project,
    chart: &Chart,
    charts: &[Chart],
) -> Option<&'a SourceFile> {
    let file = source_of(project, chart)?;
    let sharers: Vec<_> = charts.iter().filter(|other| other.source == chart.source).collect();
    if sharers.len() == 1 {
        return Some(file);
    }
    let name = fields::read_chart(&Map::parse_head(&file.text), 0).name;
    let original = sharers.into_iter().min_by_key(|other| (other.name != name, other.key))?;
    (original.id == chart.id).then_some(file)
}

pub fn export(
    chart: ChartView<'_>,
    target: Target<'_>,
    options: ExportOptions<'_>,
    out: &mut Exported,
) -> Result<Vec<u8>, Unwritable> {
    let project = chart.project();
    let delivery = delivery(project, target, options, out);
    let details = chart.details();
    let mut map = write_map(chart, source_of(project, &details), &delivery, out)?.map;
    rename_background(&mut map, &delivery, target, out);
    if delivery.has_other_sound && details.audio.is_none() && fields::forget_ids(&mut map) {
        out.warnings.push(NEW_SET.to_owned());
    }
    out.lose(project.charts().len() - 1, "Other charts, which an .osz would hold too");
    Ok(map.to_string().into_bytes())
}

/// Gives the map a background that osu!lazer can read the name of.
fn rename_background(
    map: &mut Map,
    delivery: &Delivery<'_>,
    target: Target<'_>,
    out: &mut Exported,
) {
    let Some([old, new]) = fields::take_commas_out_of_background(map) else { return };
    let picture =
        delivery.info.all_assets().find(|own| spelled_alike(&own.name) == spelled_alike(&old));
    let Some((picture, place)) = picture.filter(|own| own.path.is_file()).zip(inside(&new)) else {
        return;
    };
    let place = target.path.with_file_name(place);
    if out.companions.iter().all(|(other, _)| *other != place) {
        out.companions.push((place, Companion::Copy(picture.path.clone())));
        out.warnings.push(format!(
            "osu!lazer cannot read a comma in a background's name, so it is now {new}"
        ));
    }
}

/// Whether every map of an imported `.osz` goes out, over the audio that it had.
fn is_the_whole_set(project: &Project, delivery: &Delivery<'_>) -> bool {
    let charts = project.charts();
    let has_its_chart = |file: &SourceFile| {
        charts
            .iter()
            .any(|chart| chart.source.as_ref().is_some_and(|source| source.file == file.key))
    };
    delivery.info.source.as_ref().is_some_and(|source| source.is_whole_set)
        && !delivery.has_other_sound
        && project.source_files().all(has_its_chart)
}

pub fn export_archive(
    project: &Project,
    target: Target<'_>,
    mut options: ExportOptions<'_>,
    out: &mut Exported,
) -> Result<(), Unwritable> {
    options.vorbis = true;
    for (name, text) in export_maps(project, target, options, HashSet::new(), out)? {
        out.companions
            .push((target.path.with_file_name(name), Companion::Bytes(text.into_bytes())));
    }
    out.is_archive = true;
    Ok(())
}

/// The file name and the text of each chart. No name is among the `taken`, which are in small letters.
pub fn export_maps(
    project: &Project,
    target: Target<'_>,
    options: ExportOptions<'_>,
    mut taken: HashSet<String>,
    out: &mut Exported,
) -> Result<Vec<(String, String)>, Unwritable> {
    let delivery = delivery(project, target, options, out);
    let charts = project.charts();
    let keeps_ids = options.in_place || is_the_whole_set(project, &delivery);
    let mut has_left_its_set = false;
    let mut maps = Vec::new();
    for details in &charts {
        let source = own_source(project, details, &charts);
        let earlier = out.warnings.len();
        let mut map = write_map(project.chart(details.id), source, &delivery, out)
            .map_err(|cause| Unwritable::Map { name: details.name.clone(), source: cause.into() })?
            .map;
        for warning in &mut out.warnings[earlier..] {
            *warning = format!("\"{}\": {warning}", details.name);
        }
        let is_as_it_was = |file: &SourceFile| {
            fields::background(&Map::parse(&file.text)) == fields::background(&map)
        };
        if !options.in_place || !source.or(delivery.source).is_some_and(is_as_it_was) {
            rename_background(&mut map, &delivery, target, out);
        }
        has_left_its_set |= !keeps_ids && fields::forget_ids(&mut map);
        let keeps_its_name = |file: &&SourceFile| {
            options.in_place
                || (file_stem(&Map::parse(&file.text)) == file_stem(&map)
                    && file.name.to_lowercase().ends_with(".osu"))
        };
        let name = source.filter(keeps_its_name).map(|file| file.name.clone());
        maps.push((name.filter(|name| taken.insert(name.to_lowercase())), map));
    }
    if has_left_its_set {
        out.warnings.push(NEW_SET.to_owned());
        let before = out.companions.len();
        out.companions.retain(|(place, _)| Format::of_name(place) != Some(Format::Osu));
        out.lose(
            before - out.companions.len(),
            "Maps for other modes, which have those ids, left out",
        );
    }
    let mut files = Vec::new();
    for (name, map) in maps {
        let name = name.unwrap_or_else(|| free_name(&file_stem(&map), &mut taken));
        files.push((name, map.to_string()));
    }
    Ok(files)
}

fn free_name(stem: &str, taken: &mut HashSet<String>) -> String {
    let numbered = (2..).map(|number| format!("{stem} {number}.osu"));
    let mut names = [format!("{stem}.osu")].into_iter().chain(numbered);
    names.find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}

/// `Artist - Title (Creator) [Version]`, as any system can store it.
fn file_stem(map: &Map) -> String {
    const MOST_BYTES_A_PART: usize = 56;
    let [artist, title, creator, version] = ["Artist", "Title", "Creator", "Version"].map(|key| {
        let value = map.value(METADATA, key);
        &value[..value.floor_char_boundary(MOST_BYTES_A_PART)]
    });
    let stem = format!("{artist} - {title} ({creator}) [{version}]");
    let safe = stem.replace(['\\', '/', ':', '*', '?', '"', '<', '>', '|'], "");
    safe.trim_start_matches(['.', ' ']).to_owned()
}

fn delivery<'a>(
    project: &'a Project,
    target: Target<'_>,
    options: ExportOptions<'_>,
    out: &mut Exported,
) -> Delivery<'a> {
    let delivery = Delivery::new(project, Family::Osu, fields::audio_name, target, options, out);
    let named = project.markers().filter(|(_, marker)| !marker.label.is_empty());
    out.lose(named.count(), "Markers' names, which bookmarks do not have");
    let info = &delivery.info;
    let fields = [
        ("the subtitle", !info.subtitle.is_empty()),
        ("the genre", !info.genre.is_empty()),
        ("the banner", info.banner.is_some()),
        ("the preview's length", info.preview_length.is_some()),
        (
            "difficulty slots and levels",
            project.charts().iter().any(|chart| chart.slot.is_some() || chart.level.is_some()),
        ),
    ];
    let lost: Vec<_> =
        fields.into_iter().filter(|(_, is_set)| *is_set).map(|(name, _)| name).collect();
    if !lost.is_empty() {
        out.warnings
            .push(format!("Left out, since osu! has no place for them: {}", lost.join(", ")));
    }
    delivery
}
