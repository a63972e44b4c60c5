//! What a song list shows of a simfile, read without its notes.

use super::fields;
use super::measures::parts;
use super::simfile::{NOTES, Simfile};
use super::tags::Block;
use super::timing::{Reading, has_own_timing};
use crate::interchange::listing::{Summary, tempo_range};
use crate::model::{Beat, Bpm, Seconds};

fn last_beat(chart: &Block) -> Option<Beat> {
    let mut last = None;
    for measures in parts(&chart.tag(NOTES)?.raw) {
        let own = measures.iter().rev().find_map(|measure| measure.cells().last());
        last = last.max(own.map(|(beat, ..)| beat));
    }
    last
}

pub(in crate::interchange) fn summary(text: &str, name: &str) -> Summary {
    let file = Simfile::parse(text, name);
    let shared = Reading::of_song(&file.song, file.syntax());
    let mut summary = Summary {
        title: file.song.text("TITLE"),
        subtitle: file.song.text("SUBTITLE"),
        artist: file.song.text("ARTIST"),
        romanised: [file.song.text("TITLETRANSLIT"), file.song.text("ARTISTTRANSLIT")].join(" "),
        ..Summary::default()
    };
    for block in &file.charts {
        summary.charts.push(fields::read_chart(block, file.is_ssc));
        let own =
            has_own_timing(block, file.syntax()).then(|| Reading::of_chart(block, &file.song));
        let timing = &own.as_ref().unwrap_or(&shared).timing;
        if let Some(beat) = last_beat(block) {
            let end = timing.start.0 + timing.tempo().seconds(beat).0;
            summary.length = Seconds(summary.length.0.max(end));
        }
        if summary.tempo.is_none() {
            summary.tempo = tempo_range(timing);
        }
    }
    let listed = file.song.text("DISPLAYBPM");
    let listed: Vec<Bpm> =
        listed.split(':').filter_map(|bpm| bpm.trim().parse().ok()).map(Bpm).collect();
    match (listed.first(), listed.last()) {
        (Some(low), Some(high)) if low.is_valid() && high.is_valid() => {
            summary.tempo = Some(*low..=*high)
        }
        _ if summary.tempo.is_none() && shared.has_tempo => {
            summary.tempo = tempo_range(&shared.timing)
        }
        _ => {}
    }
    summary
}
