//! Exporting notes, tempo and markers as MIDI.

use std::collections::BTreeSet;

use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::interchange::Exported;
use crate::interchange::unwritable::Unwritable;
use crate::model::{Beat, Bpm, ChartView, Kind, Note, Seconds, TempoMap};

/// Where no resolution holds every position, this has 2, 3, 5 and 7 and is finer than 20 µs.
const FINE_TICKS: i64 = 26_880;
const LONGEST_DELTA: i64 = (1 << 28) - 1;
const MIDDLE_C: usize = 60;

/// MIDI's tempo is whole microseconds a beat, in 24 bits.
const SLOWEST_MICROS: f64 = 16_777_215.0;

/// The tempo's steps. A stop is slower than MIDI can go, so it takes some of the ticks after it.
fn steps_midi_can_hold(tempo: &TempoMap, ticks: i64) -> Vec<(Beat, Bpm)> {
    let slowest = SLOWEST_MICROS / 1e6;
    let mut steps: Vec<_> = tempo.steps().collect();
    for index in 1..steps.len() {
        let (start, stop) = steps[index - 1];
        let (end, after) = steps[index];
        let excess = (end - start).as_f64() * (stop.beat_length().0 - slowest);
        let gain_a_beat = slowest - after.beat_length().0;
        if excess <= 0.0 || gain_a_beat <= 0.0 {
            continue;
        }
        let later =
            Beat::new(((end.as_f64() + excess / gain_a_beat) * ticks as f64).ceil() as i64, ticks);
        if steps.get(index + 1).is_none_or(|(next, _)| later < *next) {
            let seconds = tempo.seconds(later).0 - tempo.seconds(start).0;
            steps[index - 1].1 = Bpm(60.0 * (later - start).as_f64() / seconds);
            steps[index].0 = later;
        }
    }
    steps
}

fn micros(bpm: Bpm) -> f64 {
    (6e7 / bpm.0).round().clamp(1.0, SLOWEST_MICROS)
}

fn played_notes(chart: ChartView<'_>) -> impl Iterator<Item = &Note> {
    chart.notes().map(|(_, note)| &**note).filter(|note| !note.is_tempo())
}

/// From a chart's beats and times to the file's ticks.
struct Clock {
    ticks_a_beat: i64,
    tempo: TempoMap,
    /// The tempo as MIDI can hold it.
    written: TempoMap,
}

impl Clock {
    fn of(chart: ChartView<'_>) -> Self {
        let tempo = chart.note_tempo();
        let beats = played_notes(chart)
            .flat_map(|note| [note.span.start, note.span.last()])
            .chain(tempo.steps().map(|(beat, _)| beat));
        let divisions: BTreeSet<i64> = beats.map(Beat::denominator).collect();
        let ticks_a_beat = (480..32_768)
            .step_by(24)
            .find(|ticks| divisions.iter().all(|division| ticks % division == 0))
            .unwrap_or(FINE_TICKS);
        let mut clock = Self { ticks_a_beat, written: tempo.clone(), tempo };
        let steps = steps_midi_can_hold(&clock.tempo, ticks_a_beat).into_iter();
        clock.written = TempoMap::new(steps.map(|(beat, bpm)| {
            (Beat::new(clock.nearest_tick(beat.as_f64()), ticks_a_beat), Bpm(6e7 / micros(bpm)))
        }));
        clock
    }

    fn nearest_tick(&self, beats: f64) -> i64 {
        (beats * self.ticks_a_beat as f64).round().max(0.0) as i64
    }

    /// Where MIDI's coarser tempo moves a time, the time wins.
    fn tick_at(&self, time: Seconds) -> i64 {
        let on_beat = self.nearest_tick(self.tempo.beats_at(time));
        let heard = self.written.seconds_at(on_beat as f64 / self.ticks_a_beat as f64);
        if (heard.0 - time.0).abs() < 2e-4 {
            on_beat
        } else {
            self.nearest_tick(self.written.beats_at(time))
        }
    }
}

pub fn export(chart: ChartView<'_>, out: &mut Exported) -> Result<Vec<u8>, Unwritable> {
    let project = chart.project();
    let clock = Clock::of(chart);
    let resolution = Timing::Metrical((clock.ticks_a_beat as u16).into());
    let mut file = Smf::new(Header::new(Format::Parallel, resolution));
    file.tracks = vec![conductor_track(chart, &clock), note_track(chart, &clock)];
    let clips = project.mix().filter(|(_, row)| row.kind() == Kind::Load).count();
    out.lose(clips, "Clips, whose audio MIDI cannot hold");
    out.lose(project.charts().len() - 1, "Other charts, each of which needs a file of its own");
    let mut bytes = Vec::new();
    file.write_std(&mut bytes)?;
    Ok(bytes)
}

/// The signatures, the tempo and the markers.
fn conductor_track<'a>(chart: ChartView<'a>, clock: &Clock) -> Vec<TrackEvent<'a>> {
    let master = chart.project().master_tempo();
    let timing = chart.timing();
    let signatures = timing.signatures().map(|(beat, meter)| {
        // The first holds for the bars in front too.
        let tick = if beat == timing.origin { 0 } else { clock.nearest_tick(beat.as_f64()) };
        (tick, MetaMessage::TimeSignature(meter.beats, meter.unit.max(1).ilog2() as u8, 24, 8))
    });
    let steps = clock.written.steps().map(|(beat, bpm)| {
        (clock.nearest_tick(beat.as_f64()), MetaMessage::Tempo((micros(bpm) as u32).into()))
    });
    let markers = chart.project().markers().map(|(_, marker)| {
        (clock.tick_at(marker.seconds(&master)), MetaMessage::Marker(marker.label.as_bytes()))
    });
    let messages = signatures.chain(steps).chain(markers);
    track(messages.map(|(tick, message)| (tick, TrackEventKind::Meta(message))).collect())
}

fn note_track(chart: ChartView<'_>, clock: &Clock) -> Vec<TrackEvent<'static>> {
    let rails = chart.rails();
    let tick_of = |beat: Beat| clock.tick_at(clock.tempo.seconds(beat));
    let mut ends = Vec::new();
    let mut starts = Vec::new();
    for note in played_notes(chart) {
        let argument = |index: usize, range: std::ops::Range<u8>| {
            note.arguments[index].trim().parse().ok().filter(|value| range.contains(value))
        };
        let rail_place = rails.iter().position(|rail| rail.id == note.rail).unwrap_or(0);
        let key = argument(0, 0..128).unwrap_or((MIDDLE_C + rail_place).min(127) as u8).into();
        let vel = argument(1, 1..128).unwrap_or(100).into();
        let channel = argument(2, 0..16).unwrap_or(0).into();
        let event = |message| TrackEventKind::Midi { channel, message };
        let start = tick_of(note.span.start);
        let end = note.span.end.map_or(start + clock.ticks_a_beat / 8, tick_of).max(start + 1);
        starts.push((start, event(MidiMessage::NoteOn { key, vel })));
        ends.push((end, event(MidiMessage::NoteOff { key, vel: 0.into() })));
    }
    // On one tick, a note ends before the next begins.
    track(ends.into_iter().chain(starts).collect())
}

fn track(mut events: Vec<(i64, TrackEventKind<'_>)>) -> Vec<TrackEvent<'_>> {
    events.sort_by_key(|(tick, _)| *tick);
    let mut track = Vec::new();
    let mut now = 0;
    for (tick, kind) in events {
        while tick - now > LONGEST_DELTA {
            track.push(TrackEvent {
                delta: (LONGEST_DELTA as u32).into(),
                kind: TrackEventKind::Meta(MetaMessage::Text(b"")),
            });
            now += LONGEST_DELTA;
        }
        track.push(TrackEvent {
            delta: ((tick - std::mem::replace(&mut now, tick)) as u32).into(),
            kind,
        });
    }
    track.push(TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(MetaMessage::EndOfTrack) });
    track
}
