//! The cursor, the range and the state of playback.

use std::ops::Range;

use beatloom_engine::playback::Player;
use beatloom_formats::model::{Arrangement, Beat, MixBeat, NoteBeat};

use crate::editor::Position;

pub const SPEEDS: [f64; 8] = [0.25, 0.5, 0.75, 0.9, 1.0, 1.25, 1.5, 2.0];

pub struct Transport {
    /// Where edits go. While playing it is the snap line nearest to what is heard.
    pub cursor: MixBeat,
    /// The same place where it was set by the notes' clock. Inside a warp only this tells it.
    pub note_cursor: Option<NoteBeat>,
    /// Where the charts' first bar was when `note_cursor` was set.
    origin: NoteBeat,
    /// The mix beat at which playback of a part stops.
    pub stop_at: Option<f64>,
    /// The mix beat that is being heard, while playing.
    pub heard: Option<f64>,
    /// Whether playback loops the current pattern, and leaves the song where it is.
    pub pattern_mode: bool,
    /// The beat of that loop, while it plays.
    pub pattern_heard: Option<f64>,
    /// Where playback was paused, and goes on from unless the cursor is moved.
    paused_at: Option<f64>,
    /// Whether playback began before the end, and so stops there.
    stops_at_end: bool,
    /// The loop, and what range commands act on.
    pub range: Option<Range<MixBeat>>,
    pub looping: bool,
    pub speed: f64,
}

impl Default for Transport {
    fn default() -> Self {
        Self {
            cursor: MixBeat::ZERO,
            note_cursor: None,
            origin: NoteBeat::ZERO,
            stop_at: None,
            heard: None,
            pattern_mode: false,
            pattern_heard: None,
            paused_at: None,
            stops_at_end: false,
            range: None,
            looping: false,
            speed: 1.0,
        }
    }
}

impl Transport {
    /// Where the playhead is drawn, in mix beats.
    pub fn position(&self) -> f64 {
        self.heard.unwrap_or(self.cursor.as_f64())
    }

    pub fn is_playing(&self) -> bool {
        self.heard.or(self.pattern_heard).is_some()
    }

    pub fn looped(&self) -> Option<Range<Beat>> {
        if !self.looping || self.pattern_mode {
            return None;
        }
        self.range.as_ref().map(|range| range.start.0..range.end.0)
    }

    /// Plays from the cursor, or from the start of the loop or the mix if it is at their end.
    pub fn play(&mut self, player: &mut Player, end: MixBeat) {
        if self.pattern_mode {
            player.play(0.0);
            return self.pattern_heard = Some(0.0);
        }
        let from = match self.looped() {
            Some(range) if self.cursor.0 >= range.end => range.start.as_f64(),
            None if self.cursor == end => 0.0,
            _ => self.paused_at.unwrap_or(self.cursor.as_f64()),
        };
        self.play_from(player, from, end);
    }

    pub fn play_from(&mut self, player: &mut Player, beat: f64, end: MixBeat) {
        player.play(beat);
        self.heard = Some(beat);
        self.stop_at = None;
        self.stops_at_end = beat < end.as_f64() && end > MixBeat::ZERO;
    }

    pub fn pause(&mut self, player: &mut Player, snap: u32) {
        if let Some(beat) = player.pause() {
            self.halt(beat, snap);
        }
    }

    /// Notes that playback has stopped at `beat`.
    pub fn halt(&mut self, beat: f64, snap: u32) {
        if self.pattern_heard.take().is_some() {
            return;
        }
        self.heard = None;
        self.paused_at = Some(beat.max(0.0));
        self.put_cursor_near(beat, snap);
    }

    fn put_cursor_near(&mut self, beat: f64, snap: u32) {
        self.cursor = MixBeat(Beat::snapped(beat.max(0.0), snap));
        self.note_cursor = None;
    }

    /// Moves the cursor, and playback with it.
    pub fn seek(
        &mut self,
        player: &mut Player,
        to: Position,
        arrangement: &Arrangement,
        end: MixBeat,
    ) {
        self.cursor = to.in_mix(arrangement).max(MixBeat::ZERO);
        self.note_cursor =
            if let Position::Note(beat) = to { Some(beat.max(NoteBeat::ZERO)) } else { None };
        self.origin = arrangement.timing.origin;
        self.paused_at = None;
        if self.heard.is_some() {
            self.play_from(player, self.cursor.as_f64(), end);
        }
    }

    /// Goes on `by` later, because the sound under the playhead has moved so far.
    pub fn shift(&mut self, player: &mut Player, by: Beat, end: MixBeat) {
        self.cursor = (self.cursor + by).max(MixBeat::ZERO);
        self.note_cursor = None;
        self.paused_at = None;
        if let Some(heard) = self.heard {
            let stop_at = self.stop_at.map(|stop| stop + by.as_f64());
            self.play_from(
                player,
                (player.position().unwrap_or(heard) + by.as_f64()).max(0.0),
                end,
            );
            self.stop_at = stop_at;
        }
    }

    /// Keeps a cursor that is on a note beat there, through a change of timing or of chart.
    pub fn keep_cursor(&mut self, arrangement: &Arrangement) {
        let origin = arrangement.timing.origin;
        let put_in_front = origin - std::mem::replace(&mut self.origin, origin);
        if let Some(beat) = &mut self.note_cursor {
            *beat = (*beat + put_in_front).max(NoteBeat::ZERO);
            self.cursor = arrangement.to_mix(*beat);
        }
    }

    /// Follows the audio clock. Called once a frame.
    pub fn follow(&mut self, player: &mut Player, snap: u32, end: MixBeat) {
        if !self.is_playing() {
            return;
        }
        let Some(beat) = player.position() else { return };
        if self.pattern_heard.is_some() {
            return self.pattern_heard = Some(beat);
        }
        self.heard = Some(beat);
        self.put_cursor_near(beat, snap);
        if self.stop_at.take_if(|stop| beat >= *stop).is_some() {
            self.pause(player, snap);
        } else if self.stops_at_end
            && beat >= end.as_f64()
            && self.looped().is_none_or(|range| beat >= range.end.as_f64())
        {
            player.pause();
            self.heard = None;
            self.paused_at = None;
            self.cursor = end;
        }
    }
}
