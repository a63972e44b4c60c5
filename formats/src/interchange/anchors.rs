//! Anchor files, schema version 1: markers in seconds over a MIDI file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Serialize;
use serde_json::value::RawValue;

use super::assembly::Assembly;
use super::{Companion, Exported, Performance, Target, midi};
use crate::interchange::unwritable::Unwritable;
use crate::model::{BoundMidi, ChartView, Marker, Pin, Seconds};
use crate::pdje::{find_audio, relax};
use crate::{Error, limits, text};

/// A larger difference in duration means that the MIDI file is not the one that was marked.
const DRIFT: Seconds = Seconds(0.01);

#[derive(Serialize)]
struct Anchor {
    timestamp_seconds: f64,
    label: String,
}

#[derive(Serialize)]
struct AnchorFile<'a> {
    schema_version: u8,
    saved_at: &'a str,
    midi_path: String,
    midi_duration_seconds: f64,
    anchors: Vec<Anchor>,
}

type Object<'a> = HashMap<String, &'a RawValue>;

/// Python writes these bare, which is not JSON. Quoted, they get to be refused as not finite.
fn quote_non_finite(json: &str) -> String {
    let mut out = String::with_capacity(json.len());
    let mut rest = json;
    let mut in_string = false;
    while let Some(letter) = rest.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"]
            .into_iter()
            .find(|word| !in_string && rest.starts_with(word));
        let length = word.map_or(
            if letter == '\\' {
                rest.chars().take(2).map(char::len_utf8).sum()
            } else {
                letter.len_utf8()
            },
            str::len,
        );
        let quote = if word.is_some() { "\"" } else { "" };
        out.extend([quote, &rest[..length], quote]);
        rest = &rest[length..];
        in_string = in_string != (letter == '"');
    }
    out
}

fn shown(value: Option<&&RawValue>) -> String {
    value.map_or("missing".to_owned(), |value| value.get().chars().take(40).collect())
}

fn finite(object: &Object<'_>, key: &str) -> Result<f64, String> {
    match object.get(key).and_then(|value| value.get().trim_matches('"').trim().parse::<f64>().ok())
    {
        Some(number) if number.is_finite() => Ok(number),
        Some(_) => Err(format!("{key} is {}, which is not finite", shown(object.get(key)))),
        None => Err(format!("{key} is {}; it must be a number", shown(object.get(key)))),
    }
}

fn string(object: &Object<'_>, key: &str) -> Result<String, String> {
    let text = object.get(key).and_then(|value| serde_json::from_str(value.get()).ok());
    text.ok_or_else(|| format!("{key} is {}; it must be a string", shown(object.get(key))))
}

fn parse(json: &str) -> Result<AnchorFile<'static>, String> {
    let top: &RawValue =
        serde_json::from_str(json).map_err(|error| format!("is not valid JSON: {error}"))?;
    let top: Object<'_> =
        serde_json::from_str(top.get()).map_err(|_| "the top level must be an object")?;
    if finite(&top, "schema_version") != Ok(1.0) {
        return Err(format!(
            "unsupported schema version: {}; schema_version must be 1",
            shown(top.get("schema_version"))
        ));
    }
    let midi_path = string(&top, "midi_path")?;
    let midi_duration_seconds = finite(&top, "midi_duration_seconds")?;
    let list: Option<Vec<&RawValue>> =
        top.get("anchors").and_then(|list| serde_json::from_str(list.get()).ok());
    let anchor = |value: &RawValue| {
        let object: Object<'_> = serde_json::from_str(value.get())
            .map_err(|_| format!("it is {}; it must be an object", shown(Some(&value))))?;
        let label =
            if object.contains_key("label") { string(&object, "label")? } else { String::new() };
        Ok(Anchor { timestamp_seconds: finite(&object, "timestamp_seconds")?, label })
    };
    let list =
        list.ok_or_else(|| format!("anchors is {}; it must be a list", shown(top.get("anchors"))))?;
    let anchors = (1..).zip(list).map(|(number, value)| {
        anchor(value).map_err(|cause: String| format!("anchor {number}: {cause}"))
    });
    Ok(AnchorFile {
        schema_version: 1,
        saved_at: "",
        midi_path,
        midi_duration_seconds,
        anchors: anchors.collect::<Result<_, _>>()?,
    })
}

pub(super) fn import(bytes: &[u8], out: &mut Assembly<'_>) -> Result<(), Error> {
    let json = text::decode_unicode(bytes).map_err(|cause| out.refuse(cause))?;
    let too_deep = || Error::limit(out.path, format!("{} levels of nesting", limits::NESTING));
    let json = relax(json).ok_or_else(too_deep)?;
    let mut file = parse(&quote_non_finite(&json)).map_err(|cause| out.refuse(cause))?;
    let stated = Seconds(file.midi_duration_seconds);
    let found = out
        .options
        .midi_file
        .clone()
        .or_else(|| find_audio(Path::new(&file.midi_path), out.path.parent()?));
    let duration = match found.map(|path| crate::files::absolute(&path)).transpose()? {
        Some(path) => midi::import(&path, &text::read_bytes(&path)?, out)?,
        None => {
            out.warnings.push(format!(
                "The MIDI file \"{}\" was not found; locate it, or put it beside the anchor file",
                file.midi_path
            ));
            out.settings.midi =
                Some(BoundMidi { path: PathBuf::from(&file.midi_path), duration: stated });
            Seconds(stated.0.clamp(0.0, limits::TIMELINE.0))
        }
    };
    if (duration.0 - stated.0).abs() > DRIFT.0 {
        out.warnings.push(format!(
            "Drift: the anchors were made for {:.3} s of MIDI, and the file lasts {:.3} s",
            stated.0, duration.0
        ));
    }
    // The anchors are the markers. The MIDI file's own would come back as anchors that nobody set.
    for (id, _) in out.project.clone().markers() {
        out.project.set(id, None);
    }
    file.anchors.sort_by(|a, b| a.timestamp_seconds.total_cmp(&b.timestamp_seconds));
    for Anchor { timestamp_seconds, label } in file.anchors {
        let inside = timestamp_seconds.clamp(0.0, duration.0);
        out.lose(
            (inside != timestamp_seconds).into(),
            "Anchors outside the MIDI file, clamped to it",
        );
        out.project.add(Marker { label, pin: Pin::Time(Seconds(inside)) });
    }
    Ok(())
}

pub(super) fn export(
    chart: ChartView<'_>,
    target: Target<'_>,
    out: &mut Exported,
) -> Result<Vec<u8>, Unwritable> {
    let project = chart.project();
    let bound = match project.settings().midi.clone() {
        Some(bound) => bound,
        None => {
            let bytes = midi::export(chart, out)?;
            let path = target.path.with_file_name(target.stem() + ".mid");
            // Someone's own MIDI file of that name is not written over.
            let names = [path].into_iter().chain((2..).map(|number| {
                target.path.with_file_name(format!("{}-{number}.mid", target.stem()))
            }));
            let path = names
                .into_iter()
                .find(|path| !path.exists() || std::fs::read(path).is_ok_and(|old| old == bytes))
                .unwrap_or_default();
            let duration = Performance::parse(&path, &bytes)?.duration;
            out.companions.push((path.clone(), Companion::Bytes(bytes)));
            BoundMidi { path, duration }
        }
    };
    let tempo = project.master_tempo();
    let mut anchors: Vec<_> = project
        .markers()
        .map(|(_, marker)| Anchor {
            timestamp_seconds: marker.seconds(&tempo).0,
            label: marker.label.clone(),
        })
        .collect();
    if !anchors.iter().all(|anchor| anchor.timestamp_seconds.is_finite()) {
        return Err(Unwritable::EndlessMarker);
    }
    anchors.sort_by(|a, b| a.timestamp_seconds.total_cmp(&b.timestamp_seconds));
    out.lose(
        anchors
            .iter()
            .filter(|anchor| anchor.timestamp_seconds > bound.duration.0 + DRIFT.0)
            .count(),
        "Markers after the MIDI file's end, which readers clamp",
    );
    let midi_path = bound.path.to_string_lossy().into_owned();
    let file = AnchorFile {
        schema_version: 1,
        saved_at: target.now,
        midi_path,
        midi_duration_seconds: bound.duration.0,
        anchors,
    };
    Ok((serde_json::to_string_pretty(&file)? + "\n").into_bytes())
}
