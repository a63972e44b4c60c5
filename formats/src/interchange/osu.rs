//! osu!mania's `.osu`.

use std::collections::HashMap;

use super::assembly::{Assembly, Steps};
use super::{Exported, Target, credits};
use crate::model::{
    Beat, Bpm, Meter, Note, Project, Rail, RailId, Seconds, SongName, Span, TempoMap,
};
use crate::{Error, limits};

const FIELD_WIDTH: f64 = 512.0;
const MOST_KEYS: usize = 18;
const SLIDER: u32 = 2;
const SPINNER: u32 = 8;
const HOLD: u32 = 128;

struct TimingPoint {
    time: Seconds,
    /// Milliseconds a beat, or if negative a change of slider speed.
    beat_ms: f64,
    beats_per_bar: f64,
}

/// The lines of each section with their numbers, and every `key: value` among them.
struct Sections<'a> {
    lines: HashMap<&'a str, Vec<(usize, &'a str)>>,
    values: HashMap<&'a str, &'a str>,
}

impl<'a> Sections<'a> {
    fn of(text: &'a str) -> Self {
        let (mut sections, mut current) =
            (Self { lines: HashMap::new(), values: HashMap::new() }, "");
        let lines = if text.contains('\n') { text.split('\n') } else { text.split('\r') };
        for (number, line) in (1..)
            .zip(lines.map(str::trim))
            .filter(|(_, line)| !line.is_empty() && !line.starts_with("//"))
        {
            match (
                line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')),
                line.split_once(':'),
            ) {
                (Some(name), _) => current = name,
                (_, Some((key, value)))
                    if ["General", "Metadata", "Difficulty"].contains(&current) =>
                {
                    _ = sections.values.insert(key.trim(), value.trim())
                }
                _ => sections.lines.entry(current).or_default().push((number, line)),
            }
        }
        sections
    }

    fn value(&self, keys: &[&str]) -> &'a str {
        keys.iter()
            .find_map(|key| self.values.get(key).copied().filter(|value| !value.is_empty()))
            .unwrap_or_default()
    }

    fn section(&self, name: &str) -> &[(usize, &'a str)] {
        self.lines.get(name).map_or(&[], Vec::as_slice)
    }
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn import(bytes: &[u8], out: &mut Assembly<'_>) -> Result<(), Error> {
    let text = out.decode(bytes);
    let file = Sections::of(&text);
    if file.section("HitObjects").is_empty()
        && !text.contains("[HitObjects]")
        && ["3", ""].contains(&file.value(&["Mode"]))
    {
        return Err(out.refuse("has no [HitObjects], so it is cut short or no osu!mania map"));
    }
    let mode = [("3", ""), ("1", "osu!taiko"), ("2", "osu!catch")]
        .into_iter()
        .find(|(mode, _)| *mode == file.value(&["Mode"]))
        .map_or("osu!standard", |(_, name)| name);
    if !mode.is_empty() {
        return Err(Error::unsupported(
            out.path,
            format!("is an {mode} map; only osu!mania can be imported"),
        ));
    }
    let keys = number(file.value(&["CircleSize"]))
        .map(|keys| keys.round() as usize)
        .filter(|keys| (1..=MOST_KEYS).contains(keys));
    let keys = keys.ok_or_else(|| {
        out.refuse(format!(
            "CircleSize is \"{}\"; write the number of keys, 1 to {MOST_KEYS}",
            file.value(&["CircleSize"])
        ))
    })?;

    if file.section("HitObjects").len() + file.section("TimingPoints").len() > limits::ROWS {
        return Err(Error::limit(out.path, format!("{} rows", limits::ROWS)));
    }
    let mut points = Vec::new();
    for (line, text) in file.section("TimingPoints") {
        match text.split(',').map_while(number).collect::<Vec<_>>()[..] {
            [time, beat_ms, ref rest @ ..] => points.push(TimingPoint {
                time: Seconds(time / 1000.0),
                beat_ms,
                beats_per_bar: rest.first().copied().unwrap_or(4.0),
            }),
            _ => {
                out.warnings.push(format!("Line {line}: the timing point \"{text}\" was left out"))
            }
        }
    }
    points.sort_by(|a, b| a.time.0.total_cmp(&b.time.0));
    let tempos: Vec<&TimingPoint> = points.iter().filter(|point| point.beat_ms > 0.0).collect();
    let first = *tempos.first().ok_or_else(|| out.refuse("has no timing point with a tempo"))?;
    let slider_speed =
        number(file.value(&["SliderMultiplier"])).filter(|speed| *speed > 0.0).unwrap_or(1.4)
            * 100.0;
    let object = |(line, text): &(usize, &str)| {
        read_object(text, &points, &tempos, slider_speed).ok_or_else(|| {
            out.refuse(format!("line {line}: \"{text}\" is no whole note; is the file cut short?"))
        })
    };
    let objects: Vec<_> =
        file.section("HitObjects").iter().map(object).collect::<Result<_, _>>()?;
    let times = || objects.iter().flat_map(|(_, start, end)| [*start].into_iter().chain(*end));
    if times()
        .chain(tempos.iter().map(|point| point.time.0))
        .any(|time| time.abs() > limits::TIMELINE.0)
    {
        return Err(Error::limit(out.path, "24 hours for a timeline"));
    }

    out.settings.meter = Meter { beats: (first.beats_per_bar as u8).clamp(1, 64), unit: 4 };
    let (bar, length) = (out.settings.meter.bar(), beat_length(first));
    let lead = out.settings.meter.bar_start(
        ((first.time.0 - times().fold(0.0, f64::min)) / (bar.as_f64() * length)).ceil().max(0.0)
            as i64,
    );
    let (steps, audio_start) = (tempo_steps(&tempos, lead), lead.as_f64() * length - first.time.0);
    let tempo = TempoMap::new(steps.iter().copied());

    // Editors round or cut times to milliseconds, each in one way throughout. The window that gives
    // the simplest fractions is that way, and using it for all keeps the notes' distances true too.
    let snap = |time: f64, early: f64| {
        let [from, to] = [-early, 1.04 - early].map(|milliseconds| {
            tempo.beats_at(Seconds(audio_start + time + milliseconds / 1000.0))
        });
        Beat::simplest_between(from, to).max(Beat::ZERO)
    };
    let roughness = |early: &f64| {
        times().take(4000).map(|time| snap(time, *early).denominator().ilog2()).sum::<u32>()
    };
    let early = [0.52, 0.04, 0.28, 0.76, 1.0].into_iter().min_by_key(roughness).unwrap_or(0.52);
    let note = |(x, start, end): &(f64, f64, Option<f64>)| {
        let (column, start) =
            (((x * keys as f64 / FIELD_WIDTH) as u64).min(keys as u64 - 1), snap(*start, early));
        Note::new(
            RailId(column + 1),
            Span { start, end: end.map(|end| snap(end, early)).filter(|end| *end > start) },
        )
    };
    out.offer_tempo(&steps);
    let name = Some(file.value(&["Version"])).filter(|name| !name.is_empty()).unwrap_or("Main");
    out.add_chart(
        name,
        (1..=keys as u64).map(RailId).map(Rail::new).collect(),
        &steps,
        objects.iter().map(note).collect(),
    )?;
    out.lose(points.len() - tempos.len(), "Scroll speed changes, left out");
    out.lose(file.section("Events").len(), "Backgrounds, breaks and storyboard lines, left out");
    let name = SongName::new(
        file.value(&["TitleUnicode", "Title"]),
        file.value(&["ArtistUnicode", "Artist"]),
    );
    [
        ("title", name.title.as_str()),
        ("artist", &name.composer),
        ("credit", file.value(&["Creator"])),
    ]
    .into_iter()
    .for_each(|(key, text)| out.keep_value(key, text));
    out.add_song(
        name,
        file.value(&["AudioFilename"]),
        Seconds(audio_start),
        Seconds(audio_start + times().fold(0.0, f64::max) + 0.002),
    )
}

/// In seconds, within what osu! itself allows.
fn beat_length(point: &TimingPoint) -> f64 {
    point.beat_ms.clamp(6.0, 60_000.0) / 1000.0
}

/// A note's x, and its start and end in seconds.
fn read_object(
    text: &str,
    points: &[TimingPoint],
    tempos: &[&TimingPoint],
    slider_speed: f64,
) -> Option<(f64, f64, Option<f64>)> {
    let fields: Vec<&str> = text.split(',').collect();
    let field = |index: usize| number(fields.get(index)?.split(':').next()?);
    let (x, start, kind) = (field(0)?, field(2)? / 1000.0, field(3)? as u32);
    let end = if kind & (HOLD | SPINNER) != 0 {
        Some(field(5)? / 1000.0)
    } else if kind & SLIDER != 0 {
        let tempo =
            tempos.get(tempos.partition_point(|point| point.time.0 <= start).saturating_sub(1))?;
        let latest = points[..points.partition_point(|point| point.time.0 <= start)].last();
        let slowness = latest
            .filter(|point| point.beat_ms < 0.0)
            .map_or(1.0, |point| (-point.beat_ms / 100.0).clamp(0.1, 10.0));
        Some(start + field(6)? * field(7)? / slider_speed * slowness * beat_length(tempo))
    } else {
        None
    };
    Some((x, start, end))
}

/// Each timing point lands on a whole beat. If it is off the beat, the one before it gives way.
fn tempo_steps(tempos: &[&TimingPoint], lead: Beat) -> Steps {
    let bpm = |seconds: f64| {
        Some(60.0 / seconds).map(|bpm| {
            if (bpm - (bpm * 1e3).round() / 1e3).abs() < 1e-7 {
                (bpm * 1e3).round() / 1e3
            } else {
                bpm
            }
        })
    };
    let (mut steps, mut beat, mut time, mut length) =
        (Steps::new(), lead, tempos[0].time.0, beat_length(tempos[0]));
    let mut step = |beat: Beat, length: f64| steps.extend(bpm(length).map(|bpm| (beat, Bpm(bpm))));
    step(Beat::ZERO, length);
    for point in &tempos[1..] {
        let (gap, beats) = (point.time.0 - time, ((point.time.0 - time) / length).round());
        if (gap - beats * length).abs() <= 1e-3 {
            (beat, time) = (beat + Beat::new(beats as i64, 1), time + beats * length);
        } else {
            let whole = (beats - 1.0).max(0.0);
            step(beat + Beat::new(whole as i64, 1), gap - whole * length);
            (beat, time) = (beat + Beat::new(whole as i64 + 1, 1), point.time.0);
        }
        length = beat_length(point);
        step(beat, length);
    }
    steps
}

pub(super) fn export(
    project: &Project,
    target: Target<'_>,
    out: &mut Exported,
) -> Result<Vec<u8>, String> {
    let (rails, tempo, charts) = (project.rails(), project.note_tempo(), project.charts());
    if rails.len() > MOST_KEYS {
        return Err(format!(
            "the chart has {} rails, and osu!mania has at most {MOST_KEYS} keys",
            rails.len()
        ));
    }
    let one_line = |text: &str| text.replace(char::is_control, " ");
    let [title, artist] = credits(project, target).map(|text| one_line(&text));
    let name = one_line(
        charts
            .iter()
            .find(|chart| chart.id == project.chart_in_view())
            .map_or("", |chart| &chart.name),
    );
    let (audio, keys, bar) = (
        out.mix_file(target),
        rails.len().max(1),
        project.settings().meter.bar().as_f64().round().max(1.0),
    );
    let mut text = format!(
        "osu file format v14\n\n[General]\nAudioFilename: {audio}\nMode: 3\n\n\
         [Metadata]\nTitle:{title}\nTitleUnicode:{title}\nArtist:{artist}\nArtistUnicode:{artist}\nCreator:\nVersion:{name}\n\n\
         [Difficulty]\nHPDrainRate:7\nCircleSize:{keys}\nOverallDifficulty:7\nApproachRate:5\nSliderMultiplier:1.4\nSliderTickRate:1\n\n[TimingPoints]\n"
    );
    let milliseconds = |beat: Beat| tempo.seconds(beat).0 * 1000.0;
    for (beat, bpm) in tempo.steps() {
        text += &format!(
            "{:.3},{},{bar},1,0,100,1,0\n",
            milliseconds(beat),
            (60_000.0 / bpm.0).clamp(6.0, 60_000.0)
        );
    }
    text += "\n[HitObjects]\n";
    let notes = || project.notes().map(|(_, note)| note).filter(|note| !note.is_tempo());
    for note in notes().filter(|note| note.kind != Note::MINE) {
        let column = rails.iter().position(|rail| rail.id == note.rail).unwrap_or(0);
        let (x, start) = (
            ((column as f64 + 0.5) * FIELD_WIDTH / keys as f64) as u32,
            milliseconds(note.span.start).round(),
        );
        text += &match note.span.end.map(|end| milliseconds(end).round()).filter(|end| *end > start)
        {
            Some(end) => format!("{x},192,{start},{HOLD},0,{end}:0:0:0:0:\n"),
            None => format!("{x},192,{start},1,0,0:0:0:0:\n"),
        };
    }
    out.lose(notes().filter(|note| note.kind == Note::MINE).count(), "Mines, left out");
    out.lose(
        notes()
            .filter(|note| ![Note::TAP, Note::HOLD, Note::MINE].contains(&note.kind.as_str()))
            .count(),
        "Notes of other types, written as taps or holds",
    );
    out.lose(charts.len() - 1, "Other charts, each of which needs a file of its own");
    out.lose(project.markers().count(), "Markers, left out");
    Ok(text.into_bytes())
}
