//! Exporting notes, tempo and markers as MIDI.

use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use crate::interchange::Exported;
use crate::model::{Beat, Bpm, ChartView, Seconds, TempoMap};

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

pub fn export(chart: ChartView<'_>, out: &mut Exported) -> Result<Vec<u8>, String> {
    let project = chart.project();
    let tempo = chart.note_tempo();
    let master = project.master_tempo();
    let rails = chart.rails();
    let notes = || chart.notes().map(|(_, note)| note).filter(|note| !note.is_tempo());
    let beats = notes()
        .flat_map(|note| [note.span.start, note.span.last()])
        .chain(tempo.steps().map(|(beat, _)| beat));
    let divisions: std::collections::BTreeSet<i64> = beats.map(Beat::denominator).collect();
    let ticks = (480..32_768)
        .step_by(24)
        .find(|ticks| divisions.iter().all(|division| ticks % division == 0))
        .unwrap_or(FINE_TICKS);

    // Where MIDI's coarser tempo moves a time, the time wins.
    let micros = |bpm: Bpm| (6e7 / bpm.0).round().clamp(1.0, SLOWEST_MICROS);
    let exact_tick = |beat: f64| (beat * ticks as f64).round().max(0.0);
    let written =
        TempoMap::new(steps_midi_can_hold(&tempo, ticks).into_iter().map(|(beat, bpm)| {
            (Beat::new(exact_tick(beat.as_f64()) as i64, ticks), Bpm(6e7 / micros(bpm)))
        }));
    let tick_at = |time: Seconds| {
        let on_beat = exact_tick(tempo.beats_at(time));
        (if (written.seconds_at(on_beat / ticks as f64).0 - time.0).abs() < 2e-4 {
            on_beat
        } else {
            exact_tick(written.beats_at(time))
        }) as i64
    };

    let timing = chart.timing();
    let signatures = timing.signatures().map(|(beat, meter)| {
        // The first holds for the bars in front too.
        let tick = if beat == timing.origin { 0.0 } else { exact_tick(beat.as_f64()) };
        (
            tick as i64,
            MetaMessage::TimeSignature(meter.beats, meter.unit.max(1).ilog2() as u8, 24, 8),
        )
    });
    let steps = written.steps().map(|(beat, bpm)| {
        (exact_tick(beat.as_f64()) as i64, MetaMessage::Tempo((micros(bpm) as u32).into()))
    });
    let markers = project.markers().map(|(_, marker)| {
        (tick_at(marker.seconds(&master)), MetaMessage::Marker(marker.label.as_bytes()))
    });
    let conductor = signatures
        .chain(steps)
        .chain(markers)
        .map(|(tick, message)| (tick, TrackEventKind::Meta(message)));

    let mut ends = Vec::new();
    let mut starts = Vec::new();
    for note in notes() {
        let argument = |index: usize, range: std::ops::Range<u8>| {
            note.arguments[index].trim().parse().ok().filter(|value| range.contains(value))
        };
        let by_rail = || {
            (MIDDLE_C + rails.iter().position(|rail| rail.id == note.rail).unwrap_or(0)).min(127)
                as u8
        };
        let key = argument(0, 0..128).unwrap_or_else(by_rail).into();
        let vel = argument(1, 1..128).unwrap_or(100).into();
        let channel = argument(2, 0..16).unwrap_or(0).into();
        let start = tick_at(tempo.seconds(note.span.start));
        let end = note
            .span
            .end
            .map_or(start + ticks / 8, |end| tick_at(tempo.seconds(end)))
            .max(start + 1);
        starts.push((
            start,
            TrackEventKind::Midi { channel, message: MidiMessage::NoteOn { key, vel } },
        ));
        ends.push((
            end,
            TrackEventKind::Midi { channel, message: MidiMessage::NoteOff { key, vel: 0.into() } },
        ));
    }
    let mut file = Smf::new(Header::new(Format::Parallel, Timing::Metrical((ticks as u16).into())));
    // On one tick, a note ends before the next begins.
    file.tracks = vec![track(conductor.collect()), track(ends.into_iter().chain(starts).collect())];
    out.lose(
        project.mix().filter(|(_, row)| row.kind() == crate::model::Kind::Load).count(),
        "Clips, whose audio MIDI cannot hold",
    );
    out.lose(project.charts().len() - 1, "Other charts, each of which needs a file of its own");
    let mut bytes = Vec::new();
    file.write_std(&mut bytes).map_err(|error| error.to_string())?;
    Ok(bytes)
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
