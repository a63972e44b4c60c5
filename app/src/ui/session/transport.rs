//! The cursor, the range and the state of playback.

use std::ops::Range;

use beatloom_engine::playback::Player;
use beatloom_formats::model::Beat;

pub const SPEEDS: [f64; 8] = [0.25, 0.5, 0.75, 0.9, 1.0, 1.25, 1.5, 2.0];

pub struct Transport {
    /// Where edits go. While playing it is the snap line nearest to what is heard.
    pub cursor: Beat,
    /// The beat that is being heard, while playing.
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
    pub range: Option<Range<Beat>>,
    pub looping: bool,
    pub speed: f64,
}

impl Default for Transport {
    fn default() -> Self {
        Self {
            cursor: Beat::ZERO,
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
    /// Where the playhead is drawn.
    pub fn position(&self) -> f64 {
        self.heard.unwrap_or(self.cursor.as_f64())
    }

    pub fn is_playing(&self) -> bool {
        self.heard.or(self.pattern_heard).is_some()
    }

    pub fn looped(&self) -> Option<Range<Beat>> {
        self.range.clone().filter(|_| self.looping && !self.pattern_mode)
    }

    /// Plays from the cursor, or from the start of the loop or the mix if it is at their end.
    pub fn play(&mut self, player: &mut Player, end: Beat) {
        if self.pattern_mode {
            player.play(0.0);
            return self.pattern_heard = Some(0.0);
        }
        let from = match self.looped() {
            Some(range) if self.cursor >= range.end => range.start.as_f64(),
            None if self.cursor == end => 0.0,
            _ => self.paused_at.unwrap_or(self.cursor.as_f64()),
        };
        self.play_from(player, from, end);
    }

    pub fn play_from(&mut self, player: &mut Player, beat: f64, end: Beat) {
        player.play(beat);
        (self.heard, self.stops_at_end) = (Some(beat), beat < end.as_f64() && end > Beat::ZERO);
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
        (self.heard, self.paused_at, self.cursor) =
            (None, Some(beat.max(0.0)), Beat::snapped(beat.max(0.0), snap));
    }

    /// Moves the cursor, and playback with it.
    pub fn seek(&mut self, player: &mut Player, beat: Beat, end: Beat) {
        (self.cursor, self.paused_at) = (beat.max(Beat::ZERO), None);
        if self.heard.is_some() {
            self.play_from(player, self.cursor.as_f64(), end);
        }
    }

    /// Follows the audio clock. Called once a frame.
    pub fn follow(&mut self, player: &mut Player, snap: u32, end: Beat) {
        let Some(beat) = player.position().filter(|_| self.is_playing()) else { return };
        if self.pattern_heard.is_some() {
            return self.pattern_heard = Some(beat);
        }
        (self.heard, self.cursor) = (Some(beat), Beat::snapped(beat.max(0.0), snap));
        if self.stops_at_end
            && beat >= end.as_f64()
            && self.looped().is_none_or(|range| beat >= range.end.as_f64())
        {
            player.pause();
            (self.heard, self.paused_at, self.cursor) = (None, None, end);
        }
    }
}
