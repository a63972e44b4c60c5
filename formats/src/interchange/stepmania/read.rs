//! Importing a simfile.

use std::collections::HashSet;
use std::path::PathBuf;

use super::cells::{Refusal, read_notes};
use super::fields;
use super::keysounds::Keysounds;
use super::measures::MOST_COLUMNS;
use super::simfile::{NOTES, Simfile, Syntax};
use super::tags::Block;
use super::timing::{Reading, TIMING_TAGS, has_own_timing};
use crate::interchange::assembly::Assembly;
use crate::interchange::assets::{Folder, sample_key, spelled_alike};
use crate::interchange::timed_charts::TimedChart;
use crate::model::{Beat, Chart, ChartSource, Game, Rail, RailId, Seconds, Timing};
use crate::{Error, limits, text};

/// The song that the game takes from the folder when the file names none that is there.
fn folder_song(folder: &mut Folder, keysounds: &Keysounds) -> Option<PathBuf> {
    let samples: HashSet<String> = keysounds.names().iter().map(|name| sample_key(name)).collect();
    let is_song = |name: &str| {
        [".ogg", ".oga", ".mp3", ".wav", ".flac"].iter().any(|ending| name.ends_with(ending))
    };
    let songs = folder.files_where(|name| {
        is_song(name) && !name.starts_with("intro") && !samples.contains(&sample_key(name))
    });
    songs.into_iter().next()
}

pub fn import(bytes: &[u8], out: &mut Assembly<'_>) -> Result<(), Error> {
    let text = text::with_line_feeds(out.decode(bytes));
    let name = out.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let file = Simfile::parse(&text, &name);
    let source = out.keep_source(name, text);
    warn_of_oddities(&file, out);

    let shared = Reading::of_song(&file.song, file.syntax());
    let own = |chart: &Block| {
        has_own_timing(chart, file.syntax()).then(|| Reading::of_chart(chart, &file.song))
    };
    let owns: Vec<Option<Reading>> = file.charts.iter().map(own).collect();
    let mut readings: Vec<&Reading> =
        owns.iter().map(|own| own.as_ref().unwrap_or(&shared)).collect();
    if readings.is_empty() {
        readings.push(&shared);
    }
    if !readings.iter().all(|reading| reading.has_tempo) {
        return Err(out.refuse("has no usable tempo; write one as #BPMS:0=120;"));
    }
    for warning in
        [&shared].into_iter().chain(owns.iter().flatten()).flat_map(|reading| &reading.warnings)
    {
        if !out.warnings.contains(warning) {
            out.warnings.push(warning.clone());
        }
    }

    let place = out.path.parent().unwrap_or(out.path);
    let mut folder = Folder::new(place);
    let music = fields::music(&file);
    let named = folder.find(&music).filter(|path| path.is_file());
    let keysounds = Keysounds::of(&file.song);
    let taken = if named.is_none() { folder_song(&mut folder, &keysounds) } else { None };
    if let Some(path) = &taken {
        out.warnings.push(format!(
            "#MUSIC:{music}; names no file that is there, so {} is taken, as the game would",
            path.display()
        ));
    }
    let found = named.or(taken);
    let is_keysounded = found.is_none() && music.is_empty() && !keysounds.names().is_empty();
    let audio = if is_keysounded {
        None
    } else {
        out.chart_audio(&music, found, place, |delays| delays.stepmania)
    };
    let timings: Vec<Timing> = readings.iter().map(|reading| reading.timing.clone()).collect();
    let stage = out.stage(&timings, audio.as_ref(), Seconds(f64::MAX))?;
    out.share_timing(&shared.timing.after_lead_in(stage.lead_in, stage.game_zero));

    for (index, block) in file.charts.iter().enumerate() {
        let mut details = fields::read_chart(block, file.is_ssc);
        details.is_keysounded = is_keysounded;
        details.own_timing = owns[index].is_some();
        details.source = Some(ChartSource::new(&source, index));
        let own_music = fields::music_of(block, &file.song);
        if spelled_alike(&own_music) != spelled_alike(&music) {
            let start = readings[index].timing.start;
            details.audio =
                out.own_audio(&own_music, &mut folder, start, |delays| delays.stepmania);
        }
        let timing = &stage.timings[index];
        let Some(mut chart) =
            timed_chart(block, details, timing, readings[index], stage.lead_in, out)?
        else {
            continue;
        };
        for note in chart.notes.iter_mut().chain(&mut chart.unjudged) {
            keysounds.give_to(note);
        }
        out.add_timed_chart(chart)?;
    }
    fields::bring_assets(&file, &mut folder);
    let info = fields::read_song(&file.song, &mut folder);
    out.add_chart_song(info, source, audio, folder, &stage)
}

fn warn_of_oddities(file: &Simfile, out: &mut Assembly<'_>) {
    for line in &file.broken_charts {
        out.warnings
            .push(format!("Line {line}: #NOTES lacks some of its six parts, and is not read"));
    }
    match file.charts.last().and_then(|chart| chart.0.last()) {
        None => out.warnings.push("The file holds no chart yet".to_owned()),
        Some(tag) if tag.closing.is_empty() => {
            out.warnings.push(format!(
                "The #{} of line {} has no closing semicolon; is the file cut short?",
                tag.name, tag.line
            ));
        }
        Some(_) => {}
    }
    for chart in file.charts.iter().filter(|chart| !has_own_timing(chart, file.syntax())) {
        let differs =
            |name: &&&str| !chart.text(name).is_empty() && chart.text(name) != file.song.text(name);
        if let Some(tag) = TIMING_TAGS.iter().find(differs).and_then(|name| chart.tag(name)) {
            let cause = match file.syntax() {
                Syntax::OldSsc => "below version 0.7",
                _ => "that has no #BPMS or other timing",
            };
            out.warnings.push(format!(
                "Line {}: the game does not read the #{} of a chart {cause}",
                tag.line, tag.name
            ));
        }
    }
}

fn timed_chart(
    block: &Block,
    mut details: Chart,
    timing: &Timing,
    reading: &Reading,
    lead_in: Beat,
    out: &mut Assembly<'_>,
) -> Result<Option<TimedChart>, Error> {
    let Some(rows) = block.tag(NOTES) else { return Ok(None) };
    let notes =
        read_notes(&rows.raw, lead_in, &timing.warps(), &reading.fakes).map_err(|refusal| {
            match refusal {
                Refusal::TooManyNotes => Error::limit(out.path, format!("{} rows", limits::ROWS)),
                Refusal::TooManyColumns(bar) => out.refuse(format!(
                    "the #NOTES of line {} has a row of over {MOST_COLUMNS} columns in bar {bar}",
                    rows.line
                )),
            }
        })?;
    out.lose(notes.in_warps, "Notes inside a warp, kept but not judged");
    out.lose(
        notes.unjudged.len() - notes.in_warps,
        "Fakes, keysounds and stray cells, kept but not judged",
    );
    out.lose(notes.heads_with_no_tail, "Hold heads with no tail, made taps");
    let usual = details.game.as_ref().and_then(Game::columns).unwrap_or(4);
    let columns = if notes.columns == 0 { usual } else { notes.columns };
    details.rails = (1..=columns as u64).map(RailId).map(Rail::new).collect();
    Ok(Some(TimedChart {
        details,
        timing: timing.clone(),
        notes: notes.judged,
        unjudged: notes.unjudged,
    }))
}
