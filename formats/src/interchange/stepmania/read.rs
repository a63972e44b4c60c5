//! Importing a simfile.

use std::collections::BTreeMap;

use super::tags::{self, Tag};
use super::timing::{Resolved, Timing};
use crate::interchange::assembly::{Assembly, Steps};
use crate::model::{Beat, Bpm, Meter, Note, Rail, RailId, Seconds, SongName, Span, TempoMap};
use crate::{Error, limits};

/// Tags that are kept as key-values, under their names in small letters.
const KEPT: [&str; 5] = ["TITLE", "SUBTITLE", "ARTIST", "GENRE", "CREDIT"];
/// Tags that say nothing worth a word when they are left out.
const TRIVIAL: [&str; 9] = [
    "VERSION",
    "RADARVALUES",
    "SELECTABLE",
    "TICKCOUNTS",
    "COMBOS",
    "DISPLAYBPM",
    "MUSICLENGTH",
    "LASTBEATHINT",
    "MUSIC",
];
const MOST_COLUMNS: usize = 64;

#[derive(Default)]
struct RawChart {
    /// The steps type, difficulty, meter and name.
    words: [String; 4],
    timing: Option<Timing>,
    notes: Option<(String, usize)>,
}

#[derive(Default)]
struct Simfile {
    values: BTreeMap<String, String>,
    timing: Timing,
    charts: Vec<RawChart>,
    /// Whether the tags now belong to a chart, as in `.ssc`.
    in_chart: bool,
    left_out: Vec<String>,
}

impl Simfile {
    fn take(&mut self, tag: &Tag, warnings: &mut Vec<String>) {
        let (text, chart) = (tag.text(), self.charts.last_mut().filter(|_| self.in_chart));
        match (tag.name.as_str(), chart) {
            ("NOTEDATA", _) => {
                self.charts.push(RawChart::default());
                self.in_chart = true;
            }
            ("NOTES" | "NOTES2", Some(chart)) => chart.notes = Some((text, tag.line)),
            ("NOTES" | "NOTES2", None) => match &tag.values[..] {
                [kind, name, difficulty, meter, _, notes, ..] => {
                    let words = [kind, difficulty, meter, name].map(|word| word.trim().to_owned());
                    self.charts.push(RawChart {
                        words,
                        timing: None,
                        notes: Some((notes.clone(), tag.line)),
                    });
                }
                _ => warnings.push(format!(
                    "Line {}: #NOTES lacks some of its six parts, and was left out",
                    tag.line
                )),
            },
            ("STEPSTYPE", Some(chart)) => chart.words[0] = text,
            ("DIFFICULTY", Some(chart)) => chart.words[1] = text,
            ("METER", Some(chart)) => chart.words[2] = text,
            ("CHARTNAME" | "DESCRIPTION", Some(chart)) if chart.words[3].is_empty() => {
                chart.words[3] = text
            }
            (name, chart) => {
                let is_timing = match chart.filter(|_| !text.is_empty()) {
                    Some(chart) => {
                        let mut timing =
                            chart.timing.clone().unwrap_or_else(|| self.timing.for_a_chart());
                        timing.take(tag, warnings).then(|| chart.timing = Some(timing)).is_some()
                    }
                    None => !self.in_chart && self.timing.take(tag, warnings),
                };
                let known = is_timing
                    || text.is_empty()
                    || KEPT.contains(&name)
                    || TRIVIAL.contains(&name)
                    || name == "TIMESIGNATURES";
                if !known && self.left_out.len() < 40 && !self.left_out.contains(&tag.name) {
                    self.left_out.push(tag.name.chars().take(30).collect());
                }
                self.values.entry(tag.name.clone()).or_insert(text);
            }
        }
    }

    fn value(&self, name: &str) -> &str {
        self.values.get(name).map_or("", String::as_str)
    }
}

pub fn import(bytes: &[u8], out: &mut Assembly<'_>) -> Result<(), Error> {
    let mut file = Simfile::default();
    for tag in tags::parse(&out.decode(bytes)) {
        if tag.cut_short && tag.name.starts_with("NOTES") {
            return Err(out.refuse(format!(
                "is cut short: the #NOTES of line {} has no closing semicolon",
                tag.line
            )));
        }
        file.take(&tag, &mut out.warnings);
    }
    file.charts.retain(|chart| chart.notes.is_some());
    let timings: Vec<&Timing> =
        file.charts.iter().map(|chart| chart.timing.as_ref().unwrap_or(&file.timing)).collect();
    let first = timings
        .first()
        .ok_or_else(|| out.refuse("holds no #NOTES, so there is no chart; is it cut short?"))?;
    let bpm =
        first.first_bpm().filter(|_| timings.iter().all(|timing| timing.first_bpm().is_some()));
    let bpm = bpm.ok_or_else(|| out.refuse("has no usable tempo; write one as #BPMS:0=120;"))?;
    let signature = file
        .value("TIMESIGNATURES")
        .split([',', '='])
        .skip(1)
        .map_while(|part| part.trim().parse().ok())
        .collect::<Vec<u8>>();
    if let [beats @ 1..=64, unit @ 1..=32, ..] = signature[..] {
        out.settings.meter = Meter { beats, unit };
    }

    // Whole bars go in front, to hold the audio before beat 0 and any difference between offsets.
    let beat_zero = |timing: &Timing| timing.first_delay().0 - timing.offset.0;
    let needed = timings
        .iter()
        .map(|timing| beat_zero(first) - beat_zero(timing))
        .filter(|gap| *gap != 0.0)
        .map(|gap| gap.max(0.0) + 0.01)
        .fold(beat_zero(first), f64::max);
    if needed.abs() > limits::TIMELINE.0 {
        return Err(Error::limit(out.path, "24 hours for a timeline"));
    }
    let lead = out.settings.meter.bar_start(
        (needed / (out.settings.meter.bar().as_f64() * bpm.beat_length().0)).ceil().max(0.0) as i64,
    );
    let audio_start = lead.as_f64() * bpm.beat_length().0 - beat_zero(first);

    let mut end = Seconds(0.0);
    for (index, (chart, timing)) in file.charts.iter().zip(&timings).enumerate() {
        let resolved = timing.resolve();
        let lead_bpm = if beat_zero(timing) == beat_zero(first) {
            bpm
        } else {
            Bpm(60.0 * lead.as_f64() / (audio_start + beat_zero(timing)))
        };
        let steps: Steps = [(Beat::ZERO, lead_bpm)]
            .into_iter()
            .chain(resolved.steps.iter().map(|(beat, bpm)| (*beat + lead, *bpm)))
            .collect();
        if index == 0 {
            out.offer_tempo(&steps);
        }
        let (mut notes, columns) = chart
            .notes
            .as_ref()
            .map(|(text, line)| read_notes(text, *line, &resolved, out))
            .transpose()?
            .unwrap_or_default();
        notes.iter_mut().for_each(|note| note.span = note.span.shifted(lead));
        let last = notes.iter().map(|note| note.span.last()).max().unwrap_or(lead);
        end.0 = end.0.max(TempoMap::new(steps.iter().copied()).seconds(last).0);
        let [kind, difficulty, meter, name] = &chart.words;
        let name = match difficulty.as_str() {
            "Edit" | "" if !name.is_empty() => name.clone(),
            _ => format!(
                "{difficulty} {meter}{}",
                if kind == "dance-single" { String::new() } else { format!(" ({kind})") }
            ),
        };
        out.add_chart(
            name.trim(),
            (1..=columns as u64).map(RailId).map(Rail::new).collect(),
            &steps,
            notes,
        )?;
    }
    KEPT.iter().for_each(|name| out.keep_value(&name.to_lowercase(), file.value(name)));
    out.warnings.extend(
        (!file.left_out.is_empty())
            .then(|| format!("Tags left out: #{}", file.left_out.join(", #"))),
    );
    out.add_song(
        SongName::new(file.value("TITLE"), file.value("ARTIST")),
        file.value("MUSIC"),
        Seconds(audio_start),
        end,
    )
}

/// A row's cells, without the keysounds and attacks in brackets after them.
fn cells(row: &str) -> impl Iterator<Item = char> {
    let mut depth = 0_usize;
    row.trim().chars().filter(move |letter| {
        let closing = "]}>".contains(*letter);
        depth = (depth + usize::from("[{<".contains(*letter))).saturating_sub(closing.into());
        depth == 0 && !closing
    })
}

/// The notes, and the number of columns.
fn read_notes(
    text: &str,
    line: usize,
    timing: &Resolved,
    out: &mut Assembly<'_>,
) -> Result<(Vec<Note>, usize), Error> {
    let (mut notes, mut columns) = (Vec::<Note>::new(), 0);
    // A routine chart has one part for each player.
    for part in text.split('&') {
        // For each column, the head that waits for its tail.
        let mut held = [None::<usize>; MOST_COLUMNS];
        for (bar, measure) in (0..).zip(part.split(',')) {
            let rows: Vec<&str> = measure.lines().filter(|row| !row.trim().is_empty()).collect();
            for (index, row) in (0..).zip(&rows) {
                let beat = Beat::new(4 * (bar * rows.len() as i64 + index), rows.len() as i64);
                for (column, cell) in cells(row).enumerate() {
                    let waiting = held.get_mut(column).ok_or_else(|| out.refuse(format!("the #NOTES of line {line} has a row of over {MOST_COLUMNS} columns in bar {}", bar + 1)))?;
                    columns = columns.max(column + 1);
                    let kind = match cell.to_ascii_uppercase() {
                        '0' => continue,
                        '3' => {
                            match waiting.take() {
                                Some(head) => notes
                                    .get_mut(head)
                                    .into_iter()
                                    .for_each(|head| head.span.end = Some(beat)),
                                None => out.lose(1, "Hold tails with no head, left out"),
                            }
                            continue;
                        }
                        '1' => Ok(Note::TAP),
                        '2' => Ok(Note::HOLD),
                        '4' => Ok(Note::ROLL),
                        'M' => Ok(Note::MINE),
                        'L' => Ok(Note::LIFT),
                        'F' => Err("Fake notes, left out"),
                        'K' => Err("Keysound-only cells, left out"),
                        _ => Err("Cells of an unknown kind, left out"),
                    };
                    let is_head = matches!(cell, '2' | '4');
                    let kind = kind.and_then(|kind| match () {
                        () if timing.is_warped(beat) => Err("Notes inside a warp, left out"),
                        () if timing.is_fake(beat) => Err("Fake notes, left out"),
                        () => Ok(kind),
                    });
                    if is_head {
                        // A head that is left out still takes its tail.
                        *waiting = Some(if kind.is_ok() { notes.len() } else { usize::MAX });
                    }
                    match kind {
                        Ok(_) if notes.len() >= limits::ROWS => {
                            return Err(Error::limit(out.path, format!("{} rows", limits::ROWS)));
                        }
                        Ok(kind) => notes.push(Note {
                            kind: kind.to_owned(),
                            ..Note::new(RailId(column as u64 + 1), Span::point(beat))
                        }),
                        Err(loss) => out.lose(1, loss),
                    }
                }
            }
        }
    }
    for note in notes.iter_mut().filter(|note| {
        [Note::HOLD, Note::ROLL].contains(&note.kind.as_str()) && note.span.end.is_none()
    }) {
        note.kind = Note::TAP.to_owned();
        out.lose(1, "Hold heads with no tail, made taps");
    }
    Ok((notes, columns))
}
