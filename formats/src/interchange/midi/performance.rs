//! What a MIDI file plays.

use std::collections::{HashMap, VecDeque};
use std::path::Path;

use midly::num::u7;
use midly::{Format, Fps, MetaMessage, MidiMessage, Timing, TrackEventKind};

use crate::model::{Beat, Bpm, Meter, Seconds, Span, TempoMap};
use crate::{Error, limits, text};

/// One note of a MIDI file, in the file's own beats.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MidiNote {
    pub span: Span,
    pub pitch: u8,
    pub velocity: u8,
    /// From 0.
    pub channel: u8,
    pub track: usize,
}

/// What a MIDI file plays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Performance {
    /// By start.
    pub notes: Vec<MidiNote>,
    pub tempo: TempoMap,
    /// To the last end of a track.
    pub duration: Seconds,
    /// Each track's name.
    pub tracks: Vec<String>,
    pub(super) signatures: Vec<(Beat, Meter)>,
    pub(super) markers: Vec<(Beat, String)>,
    pub(super) other_events: usize,
    pub(super) warnings: Vec<String>,
}

struct Chunks<'a> {
    header: midly::Header,
    tracks: Vec<&'a [u8]>,
    /// How many tracks the header counts.
    stated: usize,
}

const TRACK: &[u8] = b"MTrk";
const END_OF_TRACK: &[u8] = &[0xFF, 0x2F, 0];

fn position_of(word: &[u8], bytes: &[u8]) -> Option<usize> {
    bytes.windows(word.len()).position(|found| found == word)
}

/// Each track's events. Sizes and the count are often wrong, and players go by the tracks' own marks.
fn tracks(mut rest: &[u8]) -> Result<Vec<&[u8]>, String> {
    let mut tracks = Vec::new();
    while let Some((&[a, b, c, d, size @ ..], after)) = rest.split_first_chunk::<8>() {
        let is_track = [a, b, c, d] == TRACK;
        let stated = after.split_at_checked(u32::from_be_bytes(size) as usize);
        let fits = |(content, next): &(&[u8], &[u8])| {
            next.is_empty()
                || next.starts_with(TRACK)
                || (is_track && content.ends_with(END_OF_TRACK))
        };
        let (content, next) = stated.filter(fits).unwrap_or_else(|| {
            let from = if is_track { after } else { &rest[1..] };
            from.split_at(position_of(TRACK, from).unwrap_or(from.len()))
        });
        if is_track
            && stated.is_none()
            && next.is_empty()
            && position_of(END_OF_TRACK, content).is_none()
        {
            return Err(format!("is cut short in track {}", tracks.len() + 1));
        }
        tracks.extend(is_track.then_some(content));
        rest = next;
    }
    if tracks.is_empty() {
        Err("is cut short before its first track".to_owned())
    } else {
        Ok(tracks)
    }
}

fn chunks(bytes: &[u8]) -> Result<Chunks<'_>, String> {
    // A RIFF wrapper has only a short header before the file proper.
    let start = bytes
        .windows(4)
        .take(256)
        .position(|word| word == b"MThd")
        .ok_or("is not a MIDI file: it has no MThd header")?;
    // The parser overflows on this one frame rate, which is not a real one.
    if bytes.get(start + 12) == Some(&0x80) {
        return Err("has a damaged header (128 frames a second)".to_owned());
    }
    let header =
        midly::parse(&bytes[start..]).map_err(|error| format!("has a damaged header ({error})"))?.0;
    let stated = bytes
        .get(start + 10..start + 12)
        .map_or(0, |count| usize::from(u16::from_be_bytes([count[0], count[1]])));
    Ok(Chunks { header, tracks: tracks(&bytes[start..])?, stated })
}

/// A variable-length number, and what follows it.
fn varying(bytes: &[u8]) -> Option<(usize, &[u8])> {
    let length = bytes.iter().take(4).position(|byte| byte & 0x80 == 0)? + 1;
    Some((
        bytes[..length].iter().fold(0, |sum, byte| sum << 7 | usize::from(byte & 0x7F)),
        &bytes[length..],
    ))
}

/// The track with every status byte written out. midly follows the standard in ending a running
/// status at a meta event, and real files do not.
fn with_every_status(mut track: &[u8]) -> Option<Vec<u8>> {
    let mut out = Vec::with_capacity(track.len() * 4 / 3);
    let mut running = None;
    while !track.is_empty() {
        let (_, event) = varying(track)?;
        out.extend_from_slice(&track[..track.len() - event.len()]);
        let (status, data) =
            if *event.first()? >= 0x80 { (event[0], &event[1..]) } else { (running?, event) };
        let counted = |skip: usize| {
            varying(data.get(skip..)?).map(|(length, rest)| data.len() - rest.len() + length)
        };
        let length = match status {
            0xFF => counted(1)?,
            0xF0 | 0xF7 => counted(0)?,
            0xC0..=0xDF => 1,
            0x80..=0xEF => 2,
            _ => return None,
        };
        running = if status < 0xF0 { Some(status) } else { running };
        out.push(status);
        // Players take a velocity of 128 for the loudest.
        let highest = if status < 0xF0 { 0x7F } else { 0xFF };
        out.extend(data.get(..length)?.iter().map(|byte| highest.min(*byte)));
        // What follows the end of a track is padding.
        track = if status == 0xFF && data.first() == Some(&0x2F) { &[] } else { &data[length..] };
    }
    Some(out)
}

impl Performance {
    /// An error names the file and the cause.
    pub fn read(path: &Path) -> Result<Self, Error> {
        Self::parse(path, &text::read_bytes(path)?)
    }

    pub(crate) fn parse(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        let Chunks { header, mut tracks, stated } =
            chunks(bytes).map_err(|cause| Error::malformed(path, cause))?;
        let tempo = TempoMap::new([]);
        let mut file = Self {
            notes: Vec::new(),
            tempo,
            duration: Seconds(0.0),
            tracks: Vec::new(),
            signatures: Vec::new(),
            markers: Vec::new(),
            other_events: 0,
            warnings: Vec::new(),
        };
        if tracks.len() < stated {
            file.warnings.push(format!(
                "The header counts {stated} tracks, and the file has only {}",
                tracks.len()
            ));
        }
        if header.format == Format::Sequential && tracks.len() > 1 {
            file.warnings.push(format!(
                "This format 2 file holds {} sequences, and only the first was read",
                tracks.len()
            ));
            tracks.truncate(1);
        }
        // With timecode, ticks are time, and are laid on beats at the default tempo.
        let (beats, ticks) = match header.timing {
            Timing::Metrical(ticks) => (1, i64::from(ticks.as_int())),
            Timing::Timecode(Fps::Fps29, ticks) => (2 * 1001, 30_000 * i64::from(ticks)),
            Timing::Timecode(rate, ticks) => (2, i64::from(rate.as_int()) * i64::from(ticks)),
        };
        if ticks == 0 {
            return Err(Error::malformed(path, "divides a beat into 0 ticks"));
        }
        let mut steps = vec![(Beat::ZERO, Bpm::DEFAULT)];
        let mut end = Beat::ZERO;
        for (index, track) in tracks.into_iter().enumerate() {
            let damaged =
                || Error::malformed(path, format!("track {} is damaged or cut short", index + 1));
            let beat_of = |tick: i64| Beat::new(tick.saturating_mul(beats), ticks);
            end = end.max(
                file.read_track(
                    &with_every_status(track).ok_or_else(damaged)?,
                    &beat_of,
                    &mut steps,
                )
                .ok_or_else(damaged)?,
            );
            if file.notes.len() > limits::ROWS {
                return Err(Error::limit(path, format!("{} rows", limits::ROWS)));
            }
        }
        file.notes.sort_by_key(|note| note.span.start);
        if beats != 1 {
            steps.clear();
        }
        file.tempo = TempoMap::new(steps);
        file.duration = file.tempo.seconds(end);
        if file.duration > limits::TIMELINE {
            Err(Error::limit(path, "24 hours for a timeline"))
        } else {
            Ok(file)
        }
    }

    /// Returns where the track ends.
    fn read_track(
        &mut self,
        bytes: &[u8],
        beat_of: &dyn Fn(i64) -> Beat,
        steps: &mut Vec<(Beat, Bpm)>,
    ) -> Option<Beat> {
        let track = self.tracks.len();
        let first_note = self.notes.len();
        let mut tick = 0;
        let mut sounding: HashMap<(u8, u7), VecDeque<usize>> = HashMap::new();
        self.tracks.push(String::new());
        let mut events = midly::EventIter::new(bytes);
        while !events.unread().is_empty() && self.notes.len() <= limits::ROWS {
            let event = events.next()?.ok()?;
            tick += i64::from(event.delta.as_int());
            let beat = beat_of(tick);
            match event.kind {
                TrackEventKind::Midi { channel, message: MidiMessage::NoteOn { key, vel } }
                    if vel > 0 =>
                {
                    sounding.entry((channel.into(), key)).or_default().push_back(self.notes.len());
                    self.notes.push(MidiNote {
                        span: Span::point(beat),
                        pitch: key.into(),
                        velocity: vel.into(),
                        channel: channel.into(),
                        track,
                    });
                }
                TrackEventKind::Midi {
                    channel,
                    message: MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. },
                } => {
                    if let Some(index) =
                        sounding.get_mut(&(channel.into(), key)).and_then(VecDeque::pop_front)
                    {
                        self.notes[index].span.end = Some(beat);
                    }
                }
                TrackEventKind::Meta(MetaMessage::Tempo(micros)) => {
                    steps.push((beat, Bpm(6e7 / f64::from(micros.as_int()))))
                }
                TrackEventKind::Meta(MetaMessage::Marker(label)) => {
                    self.markers.push((beat, text::decode_any(label).0))
                }
                TrackEventKind::Meta(MetaMessage::TrackName(name)) => {
                    self.tracks[track] = text::decode_any(name).0
                }
                TrackEventKind::Meta(MetaMessage::TimeSignature(
                    beats @ 1..=64,
                    power @ 0..=5,
                    ..,
                )) => self.signatures.push((beat, Meter { beats, unit: 1 << power })),
                TrackEventKind::Meta(_) => {}
                _ => self.other_events += 1,
            }
        }
        // A note that is never ended lasts as long as its track.
        for note in self.notes[first_note..].iter_mut() {
            note.span.end = note.span.end.or(Some(beat_of(tick)));
        }
        Some(beat_of(tick))
    }
}
