//! Choosing notes from the lines on which the music has an attack.

use beatloom_formats::model::{ChartView, Note, NoteBeat, RailId, Span};

/// A line of the grid with an attack on it.
#[derive(Clone, Copy, Debug)]
pub struct Candidate {
    pub beat: NoteBeat,
    pub strength: f32,
}

/// Taps on the strongest `share` of the lines that have no note yet.
///
/// The hands or feet take turns, and no tap shares its rail with the note before it or after it.
pub fn suggest(chart: ChartView<'_>, mut lines: Vec<Candidate>, share: f32) -> Vec<Note> {
    let rails: Vec<RailId> = chart.rails().iter().map(|rail| rail.id).collect();
    let drawn: Vec<&Note> =
        chart.notes().map(|(_, note)| &**note).filter(|note| !note.is_tempo()).collect();
    lines.retain(|line| drawn.binary_search_by_key(&line.beat, |note| note.start()).is_err());
    lines.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    lines.truncate((lines.len() as f32 * share).ceil() as usize);
    lines.sort_by_key(|line| line.beat);

    let mut taps: Vec<Note> = Vec::new();
    for (index, line) in lines.iter().enumerate() {
        let (earlier, later) =
            drawn.split_at(drawn.partition_point(|note| note.start() < line.beat));
        let latest_tap =
            taps.last().filter(|tap| earlier.last().is_none_or(|note| note.start() < tap.start()));
        let row_before = earlier.iter().rev().take_while(|note| {
            latest_tap.is_none() && note.start() == earlier[earlier.len() - 1].start()
        });
        let is_last_before =
            |note: &Note| lines.get(index + 1).is_none_or(|next| next.beat > note.start());
        let row_after = later
            .iter()
            .take_while(|note| note.start() == later[0].start() && is_last_before(note));
        let beside: Vec<RailId> =
            row_before.chain(row_after).copied().chain(latest_tap).map(|note| note.rail).collect();
        let held: Vec<RailId> =
            chart.notes_touching(line.beat, line.beat).map(|(_, note)| note.rail).collect();
        let is_free =
            |rail: &RailId| !held.contains(rail) && (rails.len() == 1 || !beside.contains(rail));
        let rail = by_preference(&rails, taps.len()).find(is_free);
        taps.extend(rail.map(|rail| Note::new(rail, Span::point(line.beat.0))));
    }
    taps
}

/// The rails for tap number `turn`: first those of the side whose turn it is.
fn by_preference(rails: &[RailId], turn: usize) -> impl Iterator<Item = RailId> {
    let (left, right) = rails.split_at(rails.len() / 2);
    let [own, other] = if turn.is_multiple_of(2) { [left, right] } else { [right, left] };
    // Steps of the golden ratio visit every rail evenly and never tidy_decks into a pattern.
    let first = ((turn.div_ceil(2) as f64 * 0.618_034).fract() * own.len() as f64) as usize;
    own[first..].iter().chain(&own[..first]).chain(other).copied()
}
