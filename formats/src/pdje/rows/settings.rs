//! `beatloom.json`: the settings, and the lists of items that PDJE has no place for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::value::RawValue;

use crate::Error;
use crate::files::path_text;
use crate::model::{Item, Marker, Pattern, Placement, Settings};
use crate::pdje::json::{Fields, Lines, document, elements, quoted, row_list};

const FORMAT_VERSION: u64 = 1;
const VERSION_KEY: &str = "format_version";
const BORROWED_KEY: &str = "borrowed_files";
/// What one entry of each list is called. The list's key is that with an `s`.
pub const LISTED: [&str; 3] = ["marker", "pattern", "placement"];

/// One entry of the list of `word`s.
pub fn entry_from_json(word: &str, json: &str) -> Result<Item, String> {
    let item = match word {
        "marker" => serde_json::from_str::<Marker>(json).map(Item::from),
        "pattern" => serde_json::from_str::<Pattern>(json).map(Item::from),
        "placement" => serde_json::from_str::<Placement>(json).map(Item::from),
        _ => return Err(format!("\"{word}\" is not a kind of item")),
    }
    .map_err(|error| error.to_string())?;
    match &item {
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
        _ => None,
    }
}

fn compact(value: &impl Serialize) -> String {
    // These types hold only maps with plain keys, which always serialise.
    serde_json::to_string(value).unwrap_or_default()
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
    match fields.integer::<u64>(VERSION_KEY).map_err(malformed)? {
        Some(..=FORMAT_VERSION) => {}
        Some(version) => {
            let cause = format!(
                "has format version {version}, and this Beatloom reads up to {FORMAT_VERSION}; update Beatloom to open the project"
            );
            return Err(Error::unsupported(path, cause));
        }
        None => return Err(malformed(format!("needs \"{VERSION_KEY}\": {FORMAT_VERSION}"))),
    }
    let (mut items, mut patterns) = (Vec::new(), std::collections::HashSet::new());
    for word in LISTED {
        let (list, mut lines) = (
            fields.json(&format!("{word}s")).map_err(malformed)?.unwrap_or("[]"),
            Lines::new(json),
        );
        for (number, entry) in
            (1..).zip(elements(list).map_err(|_| malformed(format!("\"{word}s\" must be a list")))?)
        {
            let mut placed =
                |cause| malformed(format!("{word} {number}, line {}: {cause}", lines.of(entry)));

            let item = entry_from_json(word, entry).map_err(&mut placed)?;
            if let Item::Pattern(pattern) = &item
                && !patterns.insert(pattern.id)
            {
                return Err(placed(format!(
                    "id is {}, which an earlier pattern has",
                    pattern.id.0
                )));
            }
            items.push(item);
        }
    }
    let borrowed = fields.json(BORROWED_KEY).map_err(malformed)?.unwrap_or("[]");
    let borrowed: Vec<String> = serde_json::from_str(borrowed)
        .map_err(|_| malformed(format!("\"{BORROWED_KEY}\" must be a list of paths")))?;
    let entries = fields.rest();
    // Key by key first, so that an error can name its key.
    for entry in &entries {
        let alone = serde_json::from_str::<Settings>(&document([entry.clone()]));
        alone.map_err(|error| {
            malformed(format!(
                "\"{}\": {}",
                entry.0,
                error.to_string().split(" at line ").next().unwrap_or_default()
            ))
        })?;
    }
    let settings: Settings =
        serde_json::from_str(&document(entries)).map_err(|error| malformed(error.to_string()))?;
    Ok(OwnFile {
        items: [settings.into()].into_iter().chain(items).collect(),
        borrowed_files: borrowed.iter().map(|text| path_text::read(text)).collect(),
    })
}

/// One key a line, and one entry of a list a line.
pub fn to_json(
    settings: &Settings,
    entries: &[(&str, String)],
    borrowed: &BTreeSet<PathBuf>,
) -> String {
    let borrowed = (!borrowed.is_empty()).then(|| {
        let paths = borrowed.iter().map(|path| quoted(&path_text::write(path)));
        (BORROWED_KEY.to_owned(), row_list(paths))
    });
    let json = compact(settings);
    let own = serde_json::from_str::<std::collections::BTreeMap<String, &RawValue>>(&json)
        .unwrap_or_default();
    let list = |word: &str| {
        let rows: Vec<_> = entries
            .iter()
            .filter(|(kind, _)| *kind == word)
            .map(|(_, json)| json.clone())
            .collect();
        (!rows.is_empty()).then(|| (format!("{word}s"), row_list(rows)))
    };
    let own = own.into_iter().map(|(key, value)| (key, value.get().to_owned()));
    document(
        [(VERSION_KEY.to_owned(), FORMAT_VERSION.to_string())]
            .into_iter()
            .chain(own)
            .chain(borrowed)
            .chain(LISTED.into_iter().filter_map(list)),
    )
}
