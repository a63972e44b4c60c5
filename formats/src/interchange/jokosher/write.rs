//! Exporting version 0.11.1.

use std::collections::HashMap;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::AUDIO_FOLDER;
use crate::interchange::unwritable::Unwritable;
use crate::interchange::xml::escaped;
use crate::interchange::{Companion, Exported, Target, credits};
use crate::model::{
    Action, Arrangement, Clip, Dialect, Effect, Interpolation, Kind, Lane, POINTS, Project, Seconds,
};

/// Jokosher holds one gain for each time, so a step takes this long.
const STEP: Seconds = Seconds(0.002);
const LOUDEST: f64 = 2.0;

enum Value<'a> {
    Text(&'a str),
    Float(f64),
    Int(u8),
    Bool(bool),
}

fn parameters(values: &[(&str, Value<'_>)]) -> String {
    let parameter = |(name, value): &(&str, Value<'_>)| {
        let (kind, text) = match value {
            Value::Text(text) => ("str", escaped(text)),
            Value::Float(number) => ("float", format!("{number:?}")),
            Value::Int(number) => ("int", number.to_string()),
            Value::Bool(on) => ("bool", if *on { "True" } else { "False" }.to_owned()),
        };
        format!("<{name} type=\"{kind}\" value=\"{text}\"/>")
    };
    format!("<Parameters>{}</Parameters>", values.iter().map(parameter).collect::<String>())
}

pub fn export(
    project: &Project,
    target: Target<'_>,
    out: &mut Exported,
) -> Result<Vec<u8>, Unwritable> {
    let (arrangement, settings, [title, artist]) =
        (Arrangement::of(project), project.settings(), credits(project, target));
    let head = parameters(&[
        ("name", Value::Text(&title)),
        ("author", Value::Text(&artist)),
        ("bpm", Value::Float(arrangement.tempo.bpm_at(0.0).0)),
        ("meter_nom", Value::Int(settings.meter.beats)),
        ("meter_denom", Value::Int(settings.meter.unit)),
        ("volume", Value::Float(1.0)),
    ]);
    let mut xml = format!(
        "<?xml version=\"1.0\" ?>\n<JokosherProject version=\"0.11.1\">\n{head}\n<Undo/>\n<Redo/>\n"
    );
    let mut ids = 1..;
    let mut copies = HashMap::new();
    // Clips on one lane never overlap, so a lane is an instrument.
    for index in 0..arrangement.lanes.max(settings.lanes.len()) {
        let lane = settings.lane(index);
        out.lose(
            (lane.gain.gain() > LOUDEST + 1e-9).into(),
            "Lanes louder than Jokosher's +6 dB, turned down to it",
        );
        let strip = parameters(&[
            ("name", Value::Text(&lane.label(index))),
            ("volume", Value::Float(lane.gain.gain().min(LOUDEST))),
            ("pan", Value::Float(lane.pan)),
            ("isMuted", Value::Bool(lane.mute)),
            ("isSolo", Value::Bool(lane.solo)),
        ]);
        xml += &format!("<Instrument id=\"{}\">\n{strip}\n", ids.next().unwrap_or(0));
        for (clip, id) in arrangement.clips.iter().filter(|clip| clip.lane == index).zip(&mut ids) {
            xml += &event(clip, id, &arrangement, settings.dialect, target, &mut copies, out);
        }
        xml += "</Instrument>\n";
    }
    out.lose(
        project.charts().iter().map(|chart| project.chart(chart.id).note_count()).sum(),
        "Notes, left out",
    );
    out.lose(project.placements().count(), "Placed patterns, left out");
    out.lose(project.markers().count(), "Markers, left out");
    out.lose(
        arrangement.tempo.steps().count() - 1,
        "Tempo changes, which Jokosher's ruler does not follow",
    );
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packed.write_all((xml + "</JokosherProject>\n").as_bytes())?;
    Ok(packed.finish()?)
}

fn event(
    clip: &Clip,
    id: u32,
    arrangement: &Arrangement,
    dialect: Dialect,
    target: Target<'_>,
    copies: &mut HashMap<PathBuf, String>,
    out: &mut Exported,
) -> String {
    let start = arrangement.tempo.seconds(clip.start).0;
    let end = arrangement.tempo.seconds(clip.end).0;
    let song = clip.song.as_ref().map(|(_, song)| song.path.as_path()).unwrap_or(Path::new(""));
    let stem = target.stem();
    let offset = plain_offset(clip, arrangement);
    let mut beside = |name: String, companion| {
        out.companions.push((target.path.with_file_name(AUDIO_FOLDER).join(&name), companion));
        name
    };
    let (file, offset, fades) = match offset.zip(fade_points(clip, arrangement, dialect)) {
        _ if !song.is_file() => {
            out.warnings.push(format!(
                "The audio of {} is missing, so its event only names the file",
                clip.name
            ));
            (
                song.to_string_lossy().into_owned(),
                offset.unwrap_or(0.0),
                fade_points(clip, arrangement, dialect).unwrap_or_default(),
            )
        }
        Some((offset, fades)) => {
            let name = || {
                beside(
                    format!("{stem}-{id}-{}", song.file_name().unwrap_or_default().display()),
                    Companion::Copy(song.to_owned()),
                )
            };
            (copies.entry(song.to_owned()).or_insert_with(name).clone(), offset, fades)
        }
        None => {
            let name = beside(format!("{stem}-{id}-rendered.wav"), Companion::Clip(clip.deck));
            out.warnings.push(format!(
                "{} on {} is stretched or has effects, so it is exported as rendered audio",
                clip.name,
                Lane::name(clip.lane)
            ));
            (name, 0.0, Vec::new())
        }
    };
    let values = parameters(&[
        ("name", Value::Text(&clip.name.title)),
        ("file", Value::Text(&file)),
        ("start", Value::Float(start)),
        ("offset", Value::Float(offset)),
        ("duration", Value::Float(end - start)),
    ]);
    let points: String = fades.iter().map(|(time, gain)| fade_point(*time, *gain)).collect();
    format!("<Event id=\"{id}\">\n{values}\n<FadePoints>{points}</FadePoints>\n</Event>\n")
}

fn fade_point(time: f64, gain: f64) -> String {
    format!(
        "<FadePoint keytype=\"float\" keyvalue=\"{time:?}\" type=\"float\" value=\"{gain:?}\"/>"
    )
}

/// Where in its file the clip starts, if it plays straight through from there.
fn plain_offset(clip: &Clip, arrangement: &Arrangement) -> Option<f64> {
    let course = clip.course(&arrangement.tempo);
    let is_straight =
        course.iter().enumerate().all(|(index, leg)| leg.rate == 1.0 && (index == 0 || !leg.jump));
    course.first().map(|leg| leg.source.0).filter(|offset| is_straight && *offset >= 0.0)
}

/// The clip's gain as straight lines, if that is all that its rows do.
fn fade_points(
    clip: &Clip,
    arrangement: &Arrangement,
    dialect: Dialect,
) -> Option<Vec<(f64, f64)>> {
    let since_start =
        |beat| arrangement.tempo.seconds(beat).0 - arrangement.tempo.seconds(clip.start).0;
    let mut points = Vec::<(f64, f64)>::new();
    let mut reached = clip.start;
    for (_, row) in clip.rows.iter().filter(|(_, row)| row.kind() != Kind::Cue) {
        let Action::Effect(Effect::Volume(_), curve) = &row.action else { return None };
        let straight = matches!(curve.interpolation, Interpolation::Linear | Interpolation::Flat)
            && curve.points().iter().all(|gain| (0.0..=1.0).contains(gain));
        if !straight || row.span.start < reached || row.span.last() > clip.end {
            return None;
        }
        let shape = curve.shape(dialect);
        let from = since_start(row.span.start);
        let to = since_start(row.span.last());
        if row.span.start > reached {
            points.extend([(since_start(reached), 1.0), (from, 1.0)]);
        }
        points.extend(
            (0..POINTS)
                .map(|index| shape.point_position(index))
                .chain([1.0])
                .map(|progress| (from + (to - from) * progress, shape.at(progress))),
        );
        reached = row.span.last();
    }
    points.extend((!points.is_empty() && reached < clip.end).then(|| (since_start(reached), 1.0)));
    points.dedup_by(|later, earlier| {
        later.0 - earlier.0 < 1e-9 && (later.1 - earlier.1).abs() < 1e-9
    });
    // Points on the line between their neighbours say nothing, and two on one time are a step.
    let mut kept: Vec<(f64, f64)> = Vec::new();
    for (time, gain) in points {
        let time = kept
            .last()
            .map_or(time, |last| if time <= last.0 + 1e-9 { last.0 + STEP.0 } else { time });
        if let [.., (before, from), (middle, between)] = kept[..]
            && (from + (gain - from) * (middle - before) / (time - before) - between).abs() < 1e-7
        {
            kept.pop();
        }
        kept.push((time, gain));
    }
    Some(kept)
}
