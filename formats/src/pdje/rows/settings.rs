//! `beatloom.json`.

use std::path::Path;

use serde::Serialize;

use crate::Error;
use crate::model::Settings;

const FORMAT_VERSION: u64 = 1;
const VERSION_KEY: &str = "format_version";

pub fn from_json(json: &str, path: &Path) -> Result<Settings, Error> {
    let malformed = |error: serde_json::Error| Error::malformed(path, error.to_string());
    let mut object: serde_json::Map<_, _> = serde_json::from_str(json).map_err(malformed)?;
    let version = object.remove(VERSION_KEY).map(|version| version.to_string());
    match version.as_deref().map(|text| text.trim_matches('"').parse::<f64>()) {
        Some(Ok(version)) if version <= FORMAT_VERSION as f64 => {}
        Some(Ok(version)) => {
            let cause = format!(
                "has format version {version}, and this Beatloom reads up to {FORMAT_VERSION}; \
                 update Beatloom to open the project"
            );
            return Err(Error::unsupported(path, cause));
        }
        _ => {
            return Err(Error::malformed(
                path,
                format!("needs \"{VERSION_KEY}\": {FORMAT_VERSION}"),
            ));
        }
    }
    // Read from the text first, since only that error has a line.
    serde_json::from_str::<Settings>(json).map_err(malformed)?;
    serde_json::from_value(object.into()).map_err(malformed)
}

pub fn to_json(settings: &Settings) -> String {
    #[derive(Serialize)]
    struct Versioned<'a> {
        format_version: u64,
        #[serde(flatten)]
        settings: &'a Settings,
    }
    let versioned = Versioned { format_version: FORMAT_VERSION, settings };
    // Settings hold only maps with plain keys, which always serialise.
    serde_json::to_string_pretty(&versioned).unwrap_or_default() + "\n"
}
