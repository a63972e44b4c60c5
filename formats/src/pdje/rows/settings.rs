//! `beatloom.json`: the settings, and the lists of items that PDJE has no place for.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::{note, unknown_keys};
use crate::Error;
use crate::files::path_text;
use crate::model::{
    Beat, ChartId, Extras, FileExtras, Item, Marker, Note, ParkedItem, Pattern, Placement, RowFile,
    Settings, SongInfo, SongName, SongTiming, SourceFile, StoredJoin, TimingEvent, give_keys,
};
use crate::pdje::json::{Fields, Lines, document, elements, quoted, row_list};

const FORMAT_VERSION: u64 = 3;
const VERSION_KEY: &str = "format_version";
const BORROWED_KEY: &str = "borrowed_files";
/// What one entry of each list is called. The list's key is that with an `s`.
const LISTED: [&str; 10] = [
    "song_info",
    "join",
    "song_timing",
    "marker",
    "pattern",
    "placement",
    "timing_event",
    "unjudged_note",
    "spare",
    "source_file",
];
/// The settings whose types cannot hold keys that they do not know.
const CLOSED_SETTINGS: [&str; 4] = ["kit", "master", "meter", "midi"];

fn parse<T: DeserializeOwned + Into<Item>>(json: &str) -> Result<Item, String> {
    serde_json::from_str::<T>(json).map(T::into).map_err(|error| error.to_string())
}

/// A note's row with the number of its chart.
fn parse_note(json: &str) -> Result<Note, String> {
    let mut fields = Fields::parse(json)?;
    let chart = ChartId(fields.integer("chart")?.unwrap_or(0));
    note::from_json(&document(fields.rest()), chart)
}

fn note_with_chart(row: &Note) -> String {
    note::to_json(row).replacen('{', &format!("{{\"chart\":{},", row.chart.0), 1)
}

#[derive(Serialize, Deserialize)]
struct SpareEntry {
    title: String,
    #[serde(default)]
    composer: String,
    beat: Beat,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    before_warp_end: Option<Beat>,
    /// `note`, or the word of the list that the item would be in.
    kind: String,
    item: Box<RawValue>,
}

fn parse_spare(json: &str) -> Result<Item, String> {
    let entry: SpareEntry = serde_json::from_str(json).map_err(|error| error.to_string())?;
    let item = match entry.kind.as_str() {
        "note" => parse_note(entry.item.get())?.into(),
        word @ ("unjudged_note" | "marker" | "placement" | "timing_event") => {
            entry_from_json(word, entry.item.get())?
        }
        other => return Err(format!("kind is \"{other}\", which no spare can be")),
    };
    let mut parked = ParkedItem::new(SongName::new(entry.title, entry.composer), entry.beat, &item);
    parked.before_warp_end = entry.before_warp_end.unwrap_or_default();
    Ok(parked.into())
}

fn spare_to_json(spare: &ParkedItem) -> Option<String> {
    let (kind, json) = match &spare.item {
        Item::Note(note) => ("note", note_with_chart(note)),
        other => entry_to_json(other)?,
    };
    Some(compact(&SpareEntry {
        title: spare.song.title.clone(),
        composer: spare.song.composer.clone(),
        beat: spare.beat,
        before_warp_end: (spare.before_warp_end != Beat::ZERO).then_some(spare.before_warp_end),
        kind: kind.to_owned(),
        item: RawValue::from_string(json).ok()?,
    }))
}

/// One entry of the list of `word`s.
pub fn entry_from_json(word: &str, json: &str) -> Result<Item, String> {
    let item = match word {
        "marker" => parse::<Marker>(json),
        "pattern" => parse::<Pattern>(json),
        "placement" => parse::<Placement>(json),
        "song_info" => parse::<SongInfo>(json),
        "source_file" => parse::<SourceFile>(json),
        "timing_event" => parse::<TimingEvent>(json),
        "unjudged_note" => parse_note(json).map(|note| Item::Unjudged(note.into())),
        "spare" => parse_spare(json),
        "join" => parse::<StoredJoin>(json),
        "song_timing" => parse::<SongTiming>(json),
        _ => Err(format!("\"{word}\" is not a kind of item")),
    }?;
    match &item {
        Item::SongTiming(timing) => timing.validate().map(|()| item.clone()),
        Item::Pattern(pattern) => pattern.validate().map(|()| item.clone()),
        Item::Placement(placement) if placement.end <= placement.start => Err(format!(
            "end is {}; it must be after the start, {}",
            placement.end, placement.start
        )),
        _ => Ok(item),
    }
}

/// The item's word and its JSON, if it belongs in one of the lists.
pub fn entry_to_json(item: &Item) -> Option<(&'static str, String)> {
    match item {
        Item::Marker(marker) => Some(("marker", compact(marker))),
        Item::Pattern(pattern) => Some(("pattern", compact(pattern))),
        Item::Placement(placement) => Some(("placement", compact(placement))),
        Item::SongInfo(info) => Some(("song_info", compact(info))),
        Item::Source(file) => Some(("source_file", compact(file))),
        Item::Timing(event) => Some(("timing_event", compact(event))),
        Item::Unjudged(row) => Some(("unjudged_note", note_with_chart(row))),
        Item::Join(join) => Some(("join", compact(join))),
        Item::SongTiming(timing) => Some(("song_timing", compact(timing))),
        Item::Spare(spare) => Some(("spare", spare_to_json(spare)?)),
        _ => None,
    }
}

/// What an entry's unknown keys are kept under, if its type cannot hold them itself.
fn identity(item: &Item) -> Option<String> {
    match item {
        Item::Marker(marker) => Some(format!("marker {}", compact(marker))),
        Item::Pattern(pattern) => Some(format!("pattern {}", pattern.id.0)),
        Item::Placement(placement) => Some(format!("placement {}", compact(placement))),
        _ => None,
    }
}

fn compact(value: &impl Serialize) -> String {
    // These types hold only maps with plain keys, which always serialise.
    serde_json::to_string(value).unwrap_or_default()
}

/// The keys that `written` has and `known` lacks, as JSON.
fn unknown_keys_of(written: &str, known: &str) -> Option<String> {
    if written == known {
        return None;
    }
    let lacking = unknown_keys::lacking(
        &serde_json::from_str(written).ok()?,
        &serde_json::from_str(known).ok()?,
    )?;
    Some(lacking.to_string())
}

fn with_unknown_keys(known: String, lacking: Option<&str>) -> String {
    let restored = lacking.and_then(|lacking| {
        let mut value = serde_json::from_str(&known).ok()?;
        unknown_keys::restore(&mut value, &serde_json::from_str(lacking).ok()?);
        Some(value.to_string())
    });
    restored.unwrap_or(known)
}

pub struct OwnFile {
    /// The settings, and then the entries of every list.
    pub items: Vec<Item>,
    /// Files of other projects that are meant, although this one has the like at the same place.
    pub borrowed_files: BTreeSet<PathBuf>,
}

pub fn from_json(json: &str, path: &Path) -> Result<OwnFile, Error> {
    let malformed = |cause: String| Error::malformed(path, cause);
    let mut fields = Fields::parse(json).map_err(malformed)?;
    let version = match fields.integer::<u64>(VERSION_KEY).map_err(malformed)? {
        Some(version @ ..=FORMAT_VERSION) => version,
        Some(version) => {
            let mend = format!(
                "this Beatloom reads up to {FORMAT_VERSION}; update Beatloom to open the project"
            );
            return Err(Error::unsupported(
                path,
                format!("has format version {version}, and {mend}"),
            ));
        }
        None => return Err(malformed(format!("needs \"{VERSION_KEY}\": {FORMAT_VERSION}"))),
    };
    let mut extras = Extras::new();
    let listed = read_lists(json, &mut fields, &mut extras).map_err(malformed)?;
    let borrowed = fields.json(BORROWED_KEY).map_err(malformed)?.unwrap_or("[]");
    let borrowed: Vec<String> = serde_json::from_str(borrowed)
        .map_err(|_| malformed(format!("\"{BORROWED_KEY}\" must be a list of paths")))?;
    let mut settings = read_settings(fields.rest(), &mut extras).map_err(malformed)?;
    give_keys(&mut settings.charts);
    if version < 2 {
        for chart in settings.charts.iter_mut() {
            chart.upgrade_from_version_1();
        }
    }
    let extras = (!extras.is_empty()).then(|| FileExtras { file: RowFile::Own, extras }.into());
    Ok(OwnFile {
        items: [settings.into()].into_iter().chain(listed).chain(extras).collect(),
        borrowed_files: borrowed.iter().map(|text| path_text::read(text)).collect(),
    })
}

fn read_lists(
    json: &str,
    fields: &mut Fields<'_>,
    extras: &mut Extras,
) -> Result<Vec<Item>, String> {
    let mut items = Vec::new();
    let mut patterns = HashSet::new();
    for word in LISTED {
        let list = fields.json(&format!("{word}s"))?.unwrap_or("[]");
        let mut lines = Lines::new(json);
        for (number, entry) in
            (1..).zip(elements(list).map_err(|_| format!("\"{word}s\" must be a list"))?)
        {
            let mut placed = |cause| format!("{word} {number}, line {}: {cause}", lines.of(entry));
            let item = entry_from_json(word, entry).map_err(&mut placed)?;
            if let Item::Pattern(pattern) = &item
                && !patterns.insert(pattern.id)
            {
                return Err(placed(format!(
                    "id is {}, which an earlier pattern has",
                    pattern.id.0
                )));
            }
            let unknown =
                |identity| Some((identity, unknown_keys_of(entry, &entry_to_json(&item)?.1)?));
            extras.extend(identity(&item).and_then(unknown));
            items.push(item);
        }
    }
    Ok(items)
}

fn read_settings(entries: Extras, extras: &mut Extras) -> Result<Settings, String> {
    // Key by key first, so that an error can name its key.
    for (key, json) in &entries {
        let alone = serde_json::from_str::<Settings>(&document([(key.clone(), json.clone())]));
        let cause = |error: serde_json::Error| {
            error.to_string().split(" at line ").next().unwrap_or_default().to_owned()
        };
        let alone = alone.map_err(|error| format!("\"{key}\": {}", cause(error)))?;
        if CLOSED_SETTINGS.contains(&key.as_str())
            && let Some(known) = settings_by_key(&alone).get(key)
        {
            extras.extend(unknown_keys_of(json, known).map(|unknown| (key.clone(), unknown)));
        }
    }
    serde_json::from_str(&document(entries)).map_err(|error| error.to_string())
}

fn settings_by_key(settings: &Settings) -> BTreeMap<String, String> {
    let json = compact(settings);
    let by_key = serde_json::from_str::<BTreeMap<String, &RawValue>>(&json).unwrap_or_default();
    by_key.into_iter().map(|(key, value)| (key, value.get().to_owned())).collect()
}

/// One key a line, and one entry of a list a line.
pub fn to_json(settings: &Settings, items: &[&Item], borrowed: &BTreeSet<PathBuf>) -> String {
    let mut unknown: HashMap<&str, &str> = HashMap::new();
    for item in items {
        if let Item::FileExtras(keys) = item {
            unknown.extend(
                keys.extras.iter().map(|(identity, json)| (identity.as_str(), json.as_str())),
            );
        }
    }
    let mut lists: HashMap<&str, Vec<String>> = HashMap::new();
    for item in items {
        let Some((word, json)) = entry_to_json(item) else { continue };
        let lacking = identity(item).and_then(|identity| unknown.get(identity.as_str()).copied());
        lists.entry(word).or_default().push(with_unknown_keys(json, lacking));
    }
    let mut entries = vec![(VERSION_KEY.to_owned(), FORMAT_VERSION.to_string())];
    for (key, json) in settings_by_key(settings) {
        let json = with_unknown_keys(json, unknown.get(key.as_str()).copied());
        entries.push((key, json));
    }
    if !borrowed.is_empty() {
        entries.push((
            BORROWED_KEY.to_owned(),
            row_list(borrowed.iter().map(|path| quoted(&path_text::write(path)))),
        ));
    }
    entries.extend(
        LISTED
            .into_iter()
            .filter_map(|word| Some((format!("{word}s"), row_list(lists.remove(word)?)))),
    );
    document(entries)
}
