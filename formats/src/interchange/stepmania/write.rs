//! Exporting a simfile.

use std::collections::{BTreeMap, BTreeSet};

use super::ROWS_PER_BEAT;
use super::tags::escaped;
use crate::interchange::{Exported, Target, credits};
use crate::model::{Beat, Note, Project, TempoMap};

const STEPS_TYPES: [(usize, &str); 8] = [
    (3, "dance-threepanel"),
    (4, "dance-single"),
    (5, "pump-single"),
    (6, "dance-solo"),
    (7, "kb7-single"),
    (8, "dance-double"),
    (9, "pnm-nine"),
    (10, "pump-double"),
];
const DIFFICULTIES: [&str; 5] = ["Beginner", "Easy", "Medium", "Hard", "Challenge"];
/// StepMania takes a faster tempo for a warp, and drops the notes in it.
const FASTEST_BPM: f64 = 9_999_999.0;
const MOST_ROWS: i64 = 1920;
const MOST_BARS: i64 = 1_000_000;

pub fn export(
    project: &Project,
    ssc: bool,
    target: Target<'_>,
    out: &mut Exported,
) -> Result<Vec<u8>, String> {
    let ([title, artist], shared, meter) = (
        credits(project, target).map(|text| escaped(&text)),
        project.note_tempo(),
        project.settings().meter,
    );
    let mut text = if ssc {
        format!("#VERSION:0.83;\n#TIMESIGNATURES:0={}={};\n", meter.beats, meter.unit)
    } else {
        String::new()
    };
    text += &format!(
        "#TITLE:{title};\n#ARTIST:{artist};\n#MUSIC:{};\n{}",
        escaped(&out.mix_file(target)),
        timing(&shared)
    );
    for chart in project.charts() {
        let (own, tempo) = (project.viewing(chart.id), project.viewing(chart.id).note_tempo());
        let steps_type = STEPS_TYPES.into_iter().find(|(columns, _)| *columns >= own.rails().len());
        let Some((columns, kind)) = steps_type.filter(|_| ssc || tempo == shared) else {
            let cause = if steps_type.is_none() {
                "has more than StepMania's 10 columns"
            } else {
                "has a timing of its own, which only .ssc holds"
            };
            if chart.id == project.chart_in_view() {
                return Err(format!("the chart \"{}\" {cause}", chart.name));
            }
            out.warnings.push(format!("The chart \"{}\" {cause}, and is left out", chart.name));
            continue;
        };
        let difficulty =
            DIFFICULTIES.into_iter().find(|known| chart.name.starts_with(known)).unwrap_or("Edit");
        let level = chart.name.split(' ').find_map(|word| word.parse::<u16>().ok()).unwrap_or(1);
        let (name, bars) = (escaped(&chart.name), bars(&own, columns, out)?);
        text += &match ssc {
            true => {
                let own_timing = if tempo == shared { String::new() } else { timing(&tempo) };
                format!(
                    "\n#NOTEDATA:;\n#STEPSTYPE:{kind};\n#DESCRIPTION:{name};\n#DIFFICULTY:{difficulty};\n#METER:{level};\n{own_timing}#NOTES:\n{bars};\n"
                )
            }
            false => format!(
                "\n#NOTES:\n     {kind}:\n     {name}:\n     {difficulty}:\n     {level}:\n     0,0,0,0,0:\n{bars};\n"
            ),
        };
    }
    out.lose(project.markers().count(), "Markers, left out");
    Ok(text.into_bytes())
}

/// Tempos on StepMania's rows. Whatever happens between two rows becomes a stop or an average.
fn timing(tempo: &TempoMap) -> String {
    let row = Beat::new(1, ROWS_PER_BEAT.into());
    let on_or_before = |beat: Beat| beat.next_line(ROWS_PER_BEAT) - row;
    let rows: BTreeSet<Beat> = tempo
        .steps()
        .flat_map(|(beat, _)| [on_or_before(beat), on_or_before(beat) + row])
        .collect();
    let (mut bpms, mut stops, mut last) = (Vec::new(), Vec::new(), 0.0);
    for beat in rows {
        let (from, to) = (beat.as_f64(), (beat + row).as_f64());
        let (seconds, mut bpm) =
            (tempo.seconds(beat + row).0 - tempo.seconds(beat).0, tempo.bpm_at(from).0);
        if tempo.changes_between(from, to).next().is_some() {
            let usual = bpm.max(tempo.bpm_at(to - 1e-7).0).min(FASTEST_BPM);
            let extra = seconds - (to - from) * 60.0 / usual;
            bpm = if extra > 1e-3 { usual } else { (to - from) * 60.0 / seconds };
            stops.extend((extra > 1e-3).then(|| format!("{from:.6}={extra:.7}")));
        }
        if std::mem::replace(&mut last, bpm) != bpm {
            bpms.push(format!("{from:.6}={}", bpm.min(FASTEST_BPM)));
        }
    }
    format!("#OFFSET:0.000;\n#BPMS:{};\n#STOPS:{};\n", bpms.join(",\n"), stops.join(",\n"))
}

fn bars(project: &Project, columns: usize, out: &mut Exported) -> Result<String, String> {
    let (rails, four) = (project.rails(), Beat::whole(4));
    let mut cells: BTreeMap<i64, Vec<(Beat, usize, u8)>> = BTreeMap::new();
    let (mut unknown, mut off_grid, mut covered) = (0, 0, 0);
    for (_, note) in project.notes().filter(|(_, note)| !note.is_tempo()) {
        let (column, end) = (
            rails.iter().position(|rail| rail.id == note.rail).unwrap_or(0),
            note.span.end.filter(|end| *end > note.span.start),
        );
        let head = match (note.kind.as_str(), end) {
            (Note::ROLL, Some(_)) => b'4',
            (_, Some(_)) => b'2',
            (Note::MINE, None) => b'M',
            (Note::LIFT, None) => b'L',
            _ => b'1',
        };
        unknown += usize::from(
            ![Note::TAP, Note::HOLD, Note::ROLL, Note::MINE, Note::LIFT]
                .contains(&note.kind.as_str()),
        );
        off_grid += usize::from(i64::from(ROWS_PER_BEAT) % note.span.start.denominator() != 0);
        for (beat, cell) in [(note.span.start, head)].into_iter().chain(end.map(|end| (end, b'3')))
        {
            let bar = (beat / four).floor();
            cells.entry(bar).or_default().push((beat / four - Beat::new(bar, 1), column, cell));
        }
    }
    let last = cells.keys().next_back().copied().unwrap_or(0);
    if last > MOST_BARS {
        return Err(format!("the chart is over the limit of {MOST_BARS} bars"));
    }
    let mut bars = Vec::new();
    for cells in (0..=last).map(|bar| cells.remove(&bar).unwrap_or_default()) {
        let fits = |rows: &i64| cells.iter().all(|(place, ..)| rows % place.denominator() == 0);
        let rows = (4..MOST_ROWS).step_by(4).find(fits).unwrap_or(MOST_ROWS) as usize;
        let mut grid = ("0".repeat(columns) + "\n").repeat(rows).into_bytes();
        for (place, column, cell) in cells {
            let row = ((place.as_f64() * rows as f64).round() as usize).min(rows - 1);
            // Where a long note ends on the next one's row, its tail stays.
            let slot = &mut grid[row * (columns + 1) + column];
            covered += usize::from(*slot != b'0');
            *slot = if *slot == b'3' { b'3' } else { cell };
        }
        bars.push(String::from_utf8_lossy(&grid).into_owned());
    }
    out.lose(unknown, "Notes of other types, written as taps or holds");
    out.lose(off_grid, "Notes between 192nds, which StepMania rounds when it plays");
    out.lose(covered, "Notes that share a cell with another, left out");
    Ok(bars.join(",\n"))
}
