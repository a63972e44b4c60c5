//! Songs that bring their charts. The notes wait as parked items until the set plays their beats.

use std::collections::{BTreeMap, BTreeSet};

use beatloom_formats::model::{
    Arrangement, Beat, Chart, ChartId, ChartView, Id, Item, ParkedItem, Project, Seconds, Song,
    Span, TempoMap, TimingChange, TimingEvent,
};

use super::marathon_charts::{
    charts_of, rail_in, raise_level, remark_on_gap, set_charts, source_for,
};
use super::newcomer::Newcomer;
use crate::Draft;
use crate::ops::charts::with_note;
use crate::riding::{Skips, SongGrid, store_curve};
use crate::timing_curve::{ROWS_A_BEAT, SAME_MOMENT, TimingCurve};

/// The song of an imported chart, with the grid that is heard and its beat 0 on a bar line.
pub fn charted_song(imported: &Project) -> Option<Song> {
    let lone = Arrangement::of(imported).lone_song()?;
    let curve =
        TimingCurve::of_chart(imported.first_chart()).retimed(|time| time - lone.file_start.0);
    Some(curve.heard_song(&lone.song, lone.played.end, Beat::whole(4)))
}

/// One imported chart, with its beats as times in the song's file.
struct SourceChart<'a> {
    chart: ChartView<'a>,
    curve: TimingCurve,
    grid: SongGrid,
    tempo: TempoMap,
    skips: Skips,
    file_start: Seconds,
}

impl<'a> SourceChart<'a> {
    fn new(chart: ChartView<'a>, song: &Song) -> Self {
        let lone = Arrangement::of(chart.project()).lone_song();
        let mut file_start = lone.map(|lone| lone.file_start).unwrap_or_default();
        let timeline = TimingCurve::of_chart(chart);
        // The song's first beat is a whole frame, and the chart's row on it is taken to be too.
        let first_beat = Seconds(file_start.0 + song.first_beat.seconds().0);
        let rounding =
            timeline.time_of(Beat::snapped(timeline.beats_at(first_beat), ROWS_A_BEAT)).0
                - first_beat.0;
        if rounding.abs() < SAME_MOMENT.0 / 2.0 {
            file_start.0 += rounding;
        }
        let tempo = chart.note_tempo();
        let curve = timeline.retimed(|time| time - file_start.0);
        Self {
            chart,
            curve,
            grid: SongGrid::of(Some(song)),
            skips: Skips::of(&tempo),
            tempo,
            file_start,
        }
    }

    fn song_beat(&self, beat: Beat) -> Beat {
        self.grid.beat_at(Seconds(self.tempo.seconds(beat).0 - self.file_start.0))
    }

    /// `item`, which lies on `span` of the chart, as one that waits for its part of `song`.
    fn parked(&self, song: &Song, item: &Item, span: Span) -> ParkedItem {
        let heard = Span {
            start: self.song_beat(span.start),
            end: span.end.map(|end| self.song_beat(end)),
        };
        let mut parked = ParkedItem::new(song.name.clone(), heard.start, &item.with_span(heard));
        parked.before_warp_end = self.skips.depth(span.start);
        parked
    }

    /// Its scroll speeds and signatures, which have no sound and ride as notes do.
    fn silent_events(&self, song: &Song, mut signature: TimingChange) -> Vec<ParkedItem> {
        let mut parked = Vec::new();
        for event in self.chart.timing().events().iter().filter(|event| !event.cadence.moves_time())
        {
            let is_a_signature = matches!(event.cadence, TimingChange::Signature(_));
            if !is_a_signature || std::mem::replace(&mut signature, event.cadence) != event.cadence
            {
                let plain = TimingEvent::new(event.beat, event.cadence).into();
                parked.push(self.parked(song, &plain, Span::point(event.beat.0)));
            }
        }
        parked
    }
}

/// Gives the set a chart for each game and slot, and each chart the nearest that each song has.
pub(super) fn add_charts(draft: &mut Draft, newcomers: &[Newcomer], songs: &[Id]) {
    let targets = set_charts(draft, newcomers);
    let mut stand_ins = 0;
    let mut done = BTreeSet::new();
    let mut levels = Vec::new();
    let mut left_out = Vec::new();
    for (newcomer, id) in
        newcomers.iter().zip(songs).filter(|(newcomer, _)| !newcomer.charts.is_empty())
    {
        // A song that is listed twice has one chart.
        if !done.insert(*id) {
            continue;
        }
        let Some(song) = draft.project().song(*id).cloned() else { continue };
        let renamed = add_keysounds(draft, newcomer);
        for (id, _) in
            draft.project().clone().parked_items().filter(|(_, parked)| parked.song == song.name)
        {
            draft.remove_unasked(id);
        }
        let sources = charts_of(newcomer);
        let mut unused = sources.clone();
        let mut shared: Option<SharedTiming> = None;
        for target in &targets {
            let source = source_for(target, &targets, &sources);
            let timed = SourceChart::new(source.unwrap_or(newcomer.charts[0].first_chart()), &song);
            if let Some(source) = source {
                let slots = source.details().slot.zip(target.slot);
                stand_ins += usize::from(slots.is_some_and(|(own, wanted)| own != wanted));
                unused.retain(|own| {
                    !(own.id() == source.id() && std::ptr::eq(own.project(), source.project()))
                });
                levels.push((target.id, source.details().level));
                add_notes(draft, &song, &timed, target, &renamed);
            } else {
                remark_on_gap(draft, target);
            }
            add_timing(draft, &song, &timed, target.id, &mut shared);
        }
        for chart in unused {
            left_out.push(format!("\"{}\" of \"{}\"", chart.details().name, song.name.title));
        }
        add_markers(draft, &song, &newcomer.charts[0]);
        // Charts that hold no notes yet share the timing too.
        for chart in draft
            .project()
            .charts()
            .iter()
            .filter(|chart| targets.iter().all(|target| target.id != chart.id))
        {
            let timed = SourceChart::new(newcomer.charts[0].first_chart(), &song);
            add_timing(draft, &song, &timed, chart.id, &mut shared);
        }
    }
    for (chart, level) in levels {
        raise_level(draft, chart, level);
    }
    if !left_out.is_empty() {
        draft
            .remark(format!("Left out, since another chart has its slot: {}", left_out.join(", ")));
    }
    if stand_ins > 0 {
        draft.remark(format!("Songs that lack a difficulty use their closest one: {stand_ins}"));
    }
}

/// Gives the project the song's samples. Returns the new names of those whose own was taken.
fn add_keysounds(draft: &mut Draft, newcomer: &Newcomer) -> BTreeMap<String, String> {
    let mut info = draft.project().song_info();
    let count = info.assets.len();
    let mut renamed = BTreeMap::new();
    for mut asset in newcomer.charts.iter().flat_map(|file| file.song_info().assets) {
        let own = asset.name.clone();
        let known = info.assets.iter().find(|known| known.path == asset.path);
        if let Some(known) = known {
            renamed.insert(own.to_lowercase(), known.name.clone());
            continue;
        }
        let mut number = 1;
        while info.assets.iter().any(|other| other.name.to_lowercase() == asset.name.to_lowercase())
        {
            number += 1;
            asset.name = format!("{number}-{own}");
        }
        renamed.insert(own.to_lowercase(), asset.name.clone());
        info.assets.push(asset);
    }
    if info.assets.len() > count {
        // With one song in the library, the details would be that song's from now on.
        if draft.project().items().all(|(_, item)| !matches!(item, Item::SongInfo(_))) {
            info.title.clear();
            info.artist.clear();
        }
        draft.change_project(|project| project.set_song_info(info));
    }
    renamed
}

fn add_markers(draft: &mut Draft, song: &Song, imported: &Project) {
    let source = SourceChart::new(imported.first_chart(), song);
    let master = imported.master_tempo();
    for (_, marker) in imported.markers() {
        let beat = source.grid.beat_at(Seconds(marker.seconds(&master).0 - source.file_start.0));
        let item = Item::Marker(marker.clone()).with_span(Span::point(beat));
        draft.add(ParkedItem::new(song.name.clone(), beat, &item));
    }
}

fn add_notes(
    draft: &mut Draft,
    song: &Song,
    source: &SourceChart<'_>,
    target: &Chart,
    keysounds: &BTreeMap<String, String>,
) {
    let details = source.chart.details();
    let judged = source.chart.notes().filter(|(_, note)| !note.is_tempo());
    for (id, note) in judged.chain(source.chart.unjudged_notes()) {
        let Some(item) = source.chart.project().get(id) else { continue };
        let item = with_note(item, |note| {
            note.chart = target.id;
            note.rail = rail_in(target, &details, note.rail);
            let sound = note.keysound().map(|name| name.to_lowercase().replace('\\', "/"));
            if let Some(name) = sound.and_then(|name| keysounds.get(&name)) {
                note.set_keysound(name);
            }
        });
        draft.add(source.parked(song, &item, note.span));
    }
}

/// What one song gives the charts that have no timing of their own.
struct SharedTiming {
    curve: TimingCurve,
    events: Vec<ParkedItem>,
}

/// The first chart that shares its timing sets `shared`. One whose source differs gets its own.
fn add_timing(
    draft: &mut Draft,
    song: &Song,
    source: &SourceChart<'_>,
    chart: ChartId,
    shared: &mut Option<SharedTiming>,
) {
    let meter = draft.project().settings().meter;
    let events = source.silent_events(song, TimingChange::Signature(meter));
    let mut owner = draft.project().chart(chart).details().own_timing.then_some(chart);
    let mut curve = &source.curve;
    match shared {
        _ if owner.is_some() => {}
        None => *shared = Some(SharedTiming { curve: curve.clone(), events: events.clone() }),
        Some(shared) if shared.events == events && shared.curve.is_like(curve, meter.bar()) => {
            curve = &shared.curve;
            return draft.change_project(|project| store_curve(project, song, chart, curve));
        }
        Some(_) => {
            give_own_timing(draft, chart, song);
            owner = Some(chart);
        }
    }
    for parked in events {
        let item = Item::from(parked);
        draft.add(owner.map_or_else(|| item.clone(), |chart| item.in_chart(chart)));
    }
    draft.change_project(|project| store_curve(project, song, chart, curve));
}

/// Gives the chart a copy of the shared events, but for those of the song that is being added.
fn give_own_timing(draft: &mut Draft, chart: ChartId, but_for: &Song) {
    for (_, item) in draft.project().clone().items() {
        let is_shared = match item {
            Item::Timing(event) => event.chart.is_none(),
            Item::Spare(parked) => {
                parked.song != but_for.name
                    && matches!(&parked.item, Item::Timing(event) if event.chart.is_none())
            }
            _ => false,
        };
        if is_shared {
            draft.add(item.in_chart(chart));
        }
    }
    draft.change_settings(|settings| settings.chart_mut(chart).own_timing = true);
}
