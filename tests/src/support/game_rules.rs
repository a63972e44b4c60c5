//! When each game judges each note of a file. It shares no code with the importers: it walks the
//! rows one by one with a clock in hand.

use std::collections::BTreeMap;

const ROWS: f64 = 48.0;
const FASTEST: f64 = 9_999_999.0;

#[derive(Clone, Copy, Debug)]
pub struct Judged {
    pub column: usize,
    pub start: f64,
    pub end: Option<f64>,
}

type Tags = BTreeMap<String, String>;

/// The song's tags, and then each chart's.
fn blocks(text: &str) -> Vec<Tags> {
    let text: String =
        text.lines().map(|line| line.split("//").next().unwrap().to_owned() + "\n").collect();
    let mut blocks = vec![Tags::new()];
    for (name, value) in
        text.split(';').filter_map(|tag| tag.trim().strip_prefix('#')?.split_once(':'))
    {
        if name == "NOTEDATA" || (name == "NOTES" && value.contains(':')) {
            blocks.push(Tags::new());
        }
        let value = value.rsplit(':').next().unwrap().trim();
        blocks.last_mut().unwrap().insert(name.to_owned(), value.to_owned());
    }
    blocks
}

/// Each value by its row.
fn list(tags: &Tags, name: &str) -> BTreeMap<i64, f64> {
    let entries = tags.get(name).into_iter().flat_map(|list| list.split(','));
    let number = |text: &str| text.trim().parse::<f64>().unwrap();
    entries
        .filter_map(|entry| entry.split_once('='))
        .map(|(beat, value)| ((number(beat) * ROWS).round() as i64, number(value)))
        .collect()
}

struct Row {
    time: f64,
    is_judged: bool,
}

/// In an `.sm`, time that was taken back is owed, and rows pass at once until it is paid.
fn sm_rows(song: &Tags, count: i64) -> Vec<Row> {
    let (bpms, delays) = (list(song, "BPMS"), list(song, "DELAYS"));
    let stops = list(song, if song.contains_key("FREEZES") { "FREEZES" } else { "STOPS" });
    let early: f64 = stops.range(..0).map(|(_, stop)| stop).sum();
    let mut time = early - song["OFFSET"].parse::<f64>().unwrap();
    let (mut bpm, mut owed) = (bpms[&0], 0.0);
    let mut rows = Vec::new();
    for row in 0..count {
        bpm = bpms.get(&row).copied().unwrap_or(bpm);
        let delay = delays.get(&row).copied().unwrap_or(0.0).max(0.0);
        let stop = stops.get(&row).copied().unwrap_or(0.0);
        let pause = if stop > 0.0 { (stop - owed).max(0.0) } else { 0.0 };
        owed = (owed - stop).max(0.0);
        let length = if bpm > FASTEST { 0.0 } else { 60.0 / bpm / ROWS };
        let is_skipped = length <= 0.0 || owed >= length / 2.0;
        owed = if is_skipped { (owed - length).max(0.0) } else { 0.0 };
        rows.push(Row { time: time + delay, is_judged: !is_skipped || pause + delay > 0.0 });
        time += delay + pause + if is_skipped { 0.0 } else { length };
    }
    rows
}

/// An `.ssc` drops whatever is negative, and takes every tempo literally.
fn ssc_rows(song: &Tags, chart: &Tags, count: i64) -> Vec<Row> {
    let is_old = song["VERSION"].parse::<f64>().unwrap() < 0.7;
    let has_own = ["BPMS", "STOPS", "DELAYS", "WARPS", "SCROLLS"]
        .iter()
        .any(|name| !list(chart, name).is_empty());
    let tags = if has_own && !is_old { chart } else { song };
    let positive = |name| {
        let mut entries = list(tags, name);
        entries.retain(|row, value| *row >= 0 && *value > 0.0);
        entries
    };
    let [bpms, stops, delays, warps] = ["BPMS", "STOPS", "DELAYS", "WARPS"].map(positive);
    let mut time = -tags.get("OFFSET").unwrap_or(&song["OFFSET"]).parse::<f64>().unwrap();
    let (mut bpm, mut warp_end) = (60.0, 0);
    let mut rows = Vec::new();
    for row in 0..count {
        bpm = bpms.get(&row).copied().unwrap_or(bpm);
        if let Some(value) = warps.get(&row).map(|beats| (beats * ROWS).round() as i64) {
            warp_end = warp_end.max(if is_old && value > row { value } else { row + value });
        }
        let [delay, stop] = [&delays, &stops].map(|list| list.get(&row).copied().unwrap_or(0.0));
        let is_skipped = row < warp_end;
        rows.push(Row { time: time + delay, is_judged: !is_skipped || stop + delay > 0.0 });
        time += delay + stop + if is_skipped { 0.0 } else { 60.0 / bpm / ROWS };
    }
    rows
}

fn simfile(text: &str, is_ssc: bool) -> Vec<Judged> {
    let blocks = blocks(text);
    let (song, chart) = (&blocks[0], &blocks[1]);
    let measures: Vec<Vec<&str>> =
        chart["NOTES"].split(',').map(|measure| measure.split_whitespace().collect()).collect();
    let count = 192 * measures.len() as i64;
    let rows = if is_ssc { ssc_rows(song, chart, count) } else { sm_rows(song, count) };
    let mut notes: Vec<(Judged, bool)> = Vec::new();
    for (bar, lines) in measures.iter().enumerate() {
        for (place, line) in lines.iter().enumerate() {
            let row = &rows[192 * bar + 192 * place / lines.len()];
            for (column, cell) in line.chars().enumerate() {
                if cell == '3' {
                    notes.iter_mut().rfind(|(note, _)| note.column == column).unwrap().0.end =
                        Some(row.time);
                } else if "124".contains(cell) {
                    notes.push((Judged { column, start: row.time, end: None }, row.is_judged));
                }
            }
        }
    }
    notes.into_iter().filter(|(_, is_judged)| *is_judged).map(|(note, _)| note).collect()
}

/// For four keys.
fn map(text: &str) -> Vec<Judged> {
    let lines = text.split("[HitObjects]").nth(1).unwrap().split_whitespace();
    let note = |line: &str| {
        let fields: Vec<f64> =
            line.split([',', ':']).take(6).map(|field| field.parse().unwrap()).collect();
        let is_a_hold = fields[3] as u32 & 128 != 0;
        Judged {
            column: (fields[0] / 128.0) as usize,
            start: fields[2] / 1e3,
            end: is_a_hold.then_some(fields[5] / 1e3),
        }
    };
    lines.map(note).collect()
}

/// The first chart's notes, in seconds of the audio.
pub fn judged_notes(text: &str, extension: &str) -> Vec<Judged> {
    if extension == "osu" { map(text) } else { simfile(text, extension == "ssc") }
}
