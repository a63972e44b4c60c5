//! Importing every version from 0.1 to 1.0.

use std::ops::Range;
use std::path::Path;

use roxmltree::Node;

use crate::interchange::xml::{self, children};

use super::AUDIO_FOLDER;
use crate::interchange::assembly::{Assembly, Recording};
use crate::model::{
    Action, Beat, Bpm, Curve, Decibels, Effect, GainStage, Interpolation, Lane, Meter, MixRow,
    POINTS, Seconds, SongName, Span,
};
use crate::{Error, text};

const VERSIONS: [&str; 7] = ["0.1", "0.2", "0.9", "1.0", "0.10", "0.11", "0.11.1"];
const SILENT: Decibels = Decibels(-200.0);

fn text_of<'a>(node: Node<'a, 'a>, name: &'static str) -> Option<&'a str> {
    children(children(node, "Parameters").next()?, name)
        .next()?
        .attribute("value")
        .filter(|value| *value != "None")
}

fn finite(node: Node<'_, '_>, name: &str, text: &str, out: &Assembly<'_>) -> Result<f64, Error> {
    let line = || node.document().text_pos_at(node.range().start).row;
    let number = text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    number.ok_or_else(|| {
        out.refuse(format!("line {}: {name} is \"{text}\"; it must be a finite number", line()))
    })
}

fn number(
    node: Node<'_, '_>,
    name: &'static str,
    default: f64,
    out: &Assembly<'_>,
) -> Result<f64, Error> {
    text_of(node, name).map_or(Ok(default), |text| finite(node, name, text, out))
}

fn unpacked(bytes: Vec<u8>, out: &Assembly<'_>) -> Result<Vec<u8>, Error> {
    if !bytes.starts_with(&[0x1F, 0x8B]) {
        return Ok(bytes);
    }
    let gzip = flate2::read::MultiGzDecoder::new(&bytes[..]);
    text::read_limited(gzip, out.path).map_err(|error| match error {
        Error::Io { source, .. } => {
            out.refuse(format!("is cut short or damaged: its gzip cannot be unpacked ({source})"))
        }
        other => other,
    })
}

fn require_known_project(root: Node<'_, '_>, out: &Assembly<'_>) -> Result<(), Error> {
    if !root.has_tag_name("JokosherProject") {
        let name = root.tag_name().name();
        return Err(out.refuse(format!("is not a Jokosher project: its root is <{name}>")));
    }
    match root.attribute("version").filter(|version| !VERSIONS.contains(version)) {
        Some(version) => Err(Error::unsupported(
            out.path,
            format!("has Jokosher version {version}; the known ones are {}", VERSIONS.join(", ")),
        )),
        None => Ok(()),
    }
}

pub fn import(bytes: Vec<u8>, out: &mut Assembly<'_>) -> Result<(), Error> {
    let bytes = unpacked(bytes, out)?;
    let xml = out.decode(&bytes);
    let document = xml::parse(&xml, out.path, "Jokosher project")?;
    let root = document.root_element();
    require_known_project(root, out)?;
    let bpm = Bpm(number(root, "bpm", Bpm::DEFAULT.0, out)?);
    if !(1.0..=100_000.0).contains(&bpm.0) {
        return Err(out.refuse(format!("bpm is {}; write a tempo from 1 to 100000", bpm.0)));
    }
    out.offer_tempo(&vec![(Beat::ZERO, bpm)]);
    let [beats, unit] =
        [number(root, "meter_nom", 4.0, out)?, number(root, "meter_denom", 4.0, out)?]
            .map(|part| (part as u8).clamp(1, 64));
    out.settings.meter = Meter { beats, unit };
    for (key, name) in [("title", "name"), ("artist", "author")] {
        out.keep_value(key, text_of(root, name).unwrap_or_default());
    }

    let volume = number(root, "volume", 1.0, out)?;
    let mut lanes = 0;
    for instrument in children(root, "Instrument") {
        let lane = lane_of(instrument, volume, out)?;
        let used = add_events(instrument, lanes, out)?;
        for index in lanes..lanes + used {
            out.settings.set_lane(index, lane.clone());
        }
        lanes += used;
        if lanes > Lane::MOST {
            return Err(Error::limit(out.path, format!("{} lanes", Lane::MOST)));
        }
    }
    report_losses(root, out);
    Ok(())
}

fn lane_of(
    instrument: Node<'_, '_>,
    master_volume: f64,
    out: &Assembly<'_>,
) -> Result<Lane, Error> {
    let volume = (master_volume * number(instrument, "volume", 1.0, out)?).clamp(0.0, 4.0);
    let mut lane = Lane::default();
    lane.name = text_of(instrument, "name").unwrap_or_default().to_owned();
    lane.mute = text_of(instrument, "isMuted") == Some("True");
    lane.solo = text_of(instrument, "isSolo") == Some("True");
    lane.gain = Decibels(Decibels::from_gain(volume).0.max(SILENT.0));
    lane.pan = number(instrument, "pan", 0.0, out)?.clamp(-1.0, 1.0);
    Ok(lane)
}

/// Events that overlap get further lanes. Returns how many lanes were used.
fn add_events(
    instrument: Node<'_, '_>,
    first_lane: usize,
    out: &mut Assembly<'_>,
) -> Result<usize, Error> {
    let mut events = children(instrument, "Event")
        .map(|event| Ok((number(event, "start", 0.0, out)?, event)))
        .collect::<Result<Vec<_>, Error>>()?;
    events.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    let mut ends = vec![Seconds(0.0)];
    for (start, event) in events {
        let free = ends.iter().position(|end| end.0 <= start.max(0.0) + 1e-6).unwrap_or(ends.len());
        ends.resize(ends.len().max(free + 1), Seconds(0.0));
        ends[free] = add_event(event, start, first_lane + free, out)?.unwrap_or(ends[free]);
    }
    Ok(ends.len())
}

fn report_losses(root: Node<'_, '_>, out: &mut Assembly<'_>) {
    let count = |name| root.descendants().filter(|node| node.has_tag_name(name)).count();
    let stacked = children(root, "Undo")
        .chain(children(root, "Redo"))
        .flat_map(|stack| stack.children())
        .filter(Node::is_element)
        .count();
    out.lose(count("DeadInstrument"), "Deleted instruments, not imported");
    out.lose(count("DeadEvent"), "Deleted events, not imported");
    out.lose(stacked, "Undo and redo steps, not imported");
    out.lose(count("GlobalEffect"), "Instrument effects, not imported");
}

/// Returns where the clip ends, if the event has anything to play.
fn add_event(
    event: Node<'_, '_>,
    start: f64,
    lane: usize,
    out: &mut Assembly<'_>,
) -> Result<Option<Seconds>, Error> {
    let name = text_of(event, "name");
    let folder = out.path.with_file_name(AUDIO_FOLDER);
    let Some(file) = text_of(event, "file")
        .or(name)
        .map(|file| file.trim_start_matches("file://"))
        .filter(|file| !file.is_empty())
    else {
        out.lose(1, "Events with no audio, left out");
        return Ok(None);
    };
    let (path, file_length) = out.find_audio(file, &folder);
    let fades = fades_of(event, out)?;
    let offset = number(event, "offset", 0.0, out)?.max(0.0);
    let length = number(
        event,
        "duration",
        file_length
            .map(|length| length.0 - offset)
            .or(fades.last().map(|fade| fade.time))
            .unwrap_or(0.0),
        out,
    )?;
    // What lies before the timeline's start is cut off.
    let cut = (-start).max(0.0);
    if length - cut < 1e-3 {
        out.lose(1, "Events with no length, left out");
        return Ok(None);
    }
    let title = name.map_or_else(
        || Path::new(file).file_stem().unwrap_or_default().to_string_lossy().into_owned(),
        str::to_owned,
    );
    let recording = Recording {
        name: SongName::new(title, ""),
        path,
        start: Seconds(start + cut),
        offset: Seconds(offset + cut),
        length: Seconds(length - cut),
        lane,
    };
    let (deck, _) = out.add_clip(recording)?;

    for (times, curve) in fader_rows(fades, cut..length) {
        let [from, to] = [times.start, times.end].map(|time| out.beat_at(Seconds(start + time)));
        let action = Action::Effect(Effect::Volume(GainStage::Fader), curve);
        out.project.add(MixRow::new(deck, Span::between(from, to), action));
    }
    Ok(Some(Seconds(start + length)))
}

#[derive(Clone, Copy)]
struct Fade {
    /// In seconds from the event's start.
    time: f64,
    gain: f64,
}

/// By time.
fn fades_of(event: Node<'_, '_>, out: &Assembly<'_>) -> Result<Vec<Fade>, Error> {
    let mut fades = Vec::new();
    for point in children(event, "FadePoints").flat_map(|list| children(list, "FadePoint")) {
        let value = |old: &str, new: &str| {
            finite(
                point,
                old,
                point.attribute(old).or(point.attribute(new)).unwrap_or_default(),
                out,
            )
        };
        fades.push(Fade { time: value("position", "keyvalue")?, gain: value("fade", "value")? });
    }
    fades.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(fades)
}

/// Flat beyond the end points, and one straight row between each pair, as far as they are `heard`.
fn fader_rows(fades: Vec<Fade>, heard: Range<f64>) -> Vec<(Range<f64>, Curve)> {
    let before = fades.first().map(|fade| Fade { time: f64::MIN, ..*fade });
    let after = fades.last().map(|fade| Fade { time: f64::MAX, ..*fade });
    let points: Vec<Fade> = before.into_iter().chain(fades).chain(after).collect();
    let row = |[from, to]: &[Fade; 2]| {
        let times = from.time.max(heard.start)..to.time.min(heard.end);
        let gain = |index: usize| {
            let time = times.start + (times.end - times.start) * index as f64 / (POINTS - 1) as f64;
            let gain =
                from.gain + (to.gain - from.gain) * (time - from.time) / (to.time - from.time);
            (gain * 1e9).round() / 1e9
        };
        let curve = if from.gain == to.gain {
            Curve::flat(from.gain)
        } else {
            Curve::new(Interpolation::Linear, std::array::from_fn(gain))
        };
        let matters = (from.gain != 1.0 || to.gain != 1.0) && times.end - times.start > 1e-5;
        matters.then_some((times, curve))
    };
    points.array_windows().filter_map(row).collect()
}
