//! Mix rows seen as clips on lanes.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{
    Action, Bars, Beat, ChartView, DeckId, Id, Kit, Lane, MixRow, OwnTime, Pattern, PatternId,
    Placement, Project, Seconds, Sequence, Song, SongName, TempoMap, Timing, clocks,
};

/// A deck id that has a LOAD and, after it, an UNLOAD.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clip {
    pub deck: DeckId,
    /// The LOAD row, whose id also stands for the clip.
    pub load: Id,
    pub unload: Id,
    pub start: Beat,
    pub end: Beat,
    pub lane: usize,
    pub name: SongName,
    /// `None` when the library has no song of that name.
    pub song: Option<(Id, Arc<Song>)>,
    /// The effects and deck moves, by start.
    pub rows: Vec<(Id, Arc<MixRow>)>,
    /// Set if it plays at its file's own speed, whatever the tempo is.
    pub own_time: Option<OwnTime>,
}

/// Everything about the mix that is derived rather than stored.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arrangement {
    /// By start.
    pub clips: Vec<Clip>,
    pub lanes: usize,
    /// By start.
    pub placements: Vec<(Id, Placement)>,
    pub patterns: BTreeMap<PatternId, Arc<Pattern>>,
    pub kit: Arc<Kit>,
    pub tempo: TempoMap,
    pub note_tempo: TempoMap,
    /// Of the chart that this was made for, as `note_tempo` is.
    pub timing: Arc<Timing>,
    /// In mix beats, by the first chart's signatures.
    pub bars: Bars,
    /// In note beats.
    pub note_bars: Bars,
    pub(super) clocks_agree: bool,
}

impl Arrangement {
    /// With the first chart's timing.
    pub fn of(project: &Project) -> Self {
        Self::of_chart(project.viewed_chart())
    }

    /// The chart's project, with that chart's timing.
    pub fn of_chart(chart: ChartView<'_>) -> Self {
        let project = chart.project();
        let mut decks: BTreeMap<DeckId, Vec<(Id, &Arc<MixRow>)>> = BTreeMap::new();
        for (id, row) in project.mix() {
            decks.entry(row.deck).or_default().push((id, row));
        }
        let mut clips: Vec<_> = decks.values().filter_map(|rows| clip(project, rows)).collect();
        clips.sort_by_key(|clip| (clip.start, clip.deck));
        let lanes = assign_lanes(&mut clips, &project.settings().clip_lanes);
        let mut placements: Vec<_> = project.placements().collect();
        placements.sort_by_key(|(_, placement)| placement.start);
        let patterns =
            project.patterns().rev().map(|(_, pattern)| (pattern.id, pattern.clone())).collect();
        let kit = project.settings().kit.clone();
        let tempo = project.master_tempo();
        let note_tempo = chart.note_tempo();
        let timing = Arc::new(chart.timing_under(&note_tempo));
        let first = project.first_chart();
        let bars = if chart.id() == first.id() {
            mix_bars(&timing, &note_tempo, &tempo)
        } else {
            mix_bars(&first.timing(), &first.note_tempo(), &tempo)
        };
        Self {
            clips,
            lanes,
            placements,
            patterns,
            kit,
            bars,
            note_bars: timing.bars(),
            clocks_agree: tempo == note_tempo,
            timing,
            tempo,
            note_tempo,
        }
    }

    /// `None` if no clip is on that deck.
    pub fn clip(&self, deck: DeckId) -> Option<&Clip> {
        self.clips.iter().find(|clip| clip.deck == deck)
    }

    /// What `placement` plays.
    pub fn sequence(&self, placement: Placement) -> Arc<Sequence> {
        Sequence::new(placement, &self.patterns, self.kit.clone(), &self.tempo, 1.0)
    }

    /// The last UNLOAD, or the end of the last placement if that is later.
    pub fn end(&self) -> Beat {
        let placed = self.placements.iter().map(|(_, placement)| placement.end);
        self.clips.iter().map(|clip| clip.end).chain(placed).max().unwrap_or_default()
    }

    /// The time of its [`end`](Self::end).
    pub fn length(&self) -> Seconds {
        self.tempo.seconds(self.end())
    }
}

fn mix_bars(timing: &Timing, note_tempo: &TempoMap, master: &TempoMap) -> Bars {
    let in_mix = |beat: Beat| {
        if note_tempo == master {
            beat
        } else {
            clocks::exactly(beat, clocks::convert(beat.as_f64(), note_tempo, master))
        }
    };
    Bars::new(
        in_mix(timing.origin.0),
        Default::default(),
        timing.signatures().map(|(beat, meter)| (in_mix(beat.0), meter)),
    )
}

fn clip(project: &Project, rows: &[(Id, &Arc<MixRow>)]) -> Option<Clip> {
    let (load, row, name, bpm) = rows.iter().find_map(|(id, row)| match &row.action {
        Action::Load { song, bpm } => Some((*id, row, song, *bpm)),
        _ => None,
    })?;
    let start = row.span.start;
    let (unload, last) =
        rows.iter().find(|(_, row)| row.action == Action::Unload && row.span.start > start)?;
    let own = rows.iter().filter(|(_, row)| {
        !matches!(row.action, Action::Load { .. } | Action::Unload | Action::Tempo(_))
    });
    Some(Clip {
        deck: row.deck,
        load,
        unload: *unload,
        start,
        end: last.span.start,
        lane: 0,
        name: name.clone(),
        own_time: project.settings().analysis(name).and_then(|facts| facts.own_time),
        song: project.find_song(name, bpm).map(|(id, song)| (id, song.clone())),
        rows: own.map(|(id, row)| (*id, Arc::clone(row))).collect(),
    })
}

/// Gives each clip its stored lane if that has room, or else the first that has. Returns the count.
fn assign_lanes(clips: &mut [Clip], stored: &BTreeMap<DeckId, usize>) -> usize {
    let mut lanes: Vec<BTreeMap<Beat, Beat>> = Vec::new();
    let mut place = |clip: &mut Clip, lane: usize| {
        lanes.resize(lanes.len().max(lane + 1), BTreeMap::new());
        let before = lanes[lane].range(..clip.end).next_back();
        let free = before.is_none_or(|(_, end)| *end <= clip.start);
        if free {
            lanes[lane].insert(clip.start, clip.end);
            clip.lane = lane;
        }
        free
    };
    let mut unplaced = Vec::new();
    for clip in clips {
        let lane = stored.get(&clip.deck).filter(|lane| **lane < Lane::MOST);
        if !lane.is_some_and(|lane| place(clip, *lane)) {
            unplaced.push(clip);
        }
    }
    for clip in unplaced {
        if !(0..Lane::MOST).any(|lane| place(clip, lane)) {
            clip.lane = Lane::MOST - 1;
        }
    }
    lanes.len()
}
