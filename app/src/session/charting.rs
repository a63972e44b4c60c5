//! The attacks that are heard, for putting beats on.

use std::ops::Range;

use beatloom_engine::analysis::{Attack, Register};
use beatloom_formats::model::{Clip, MixBeat, Seconds};

use super::{Loaded, Session};

impl Session {
    /// The strongest attack that is heard within `reach` of `time`, and when it is heard.
    pub fn attack_near(
        &self,
        time: Seconds,
        reach: Seconds,
        register: Register,
    ) -> Option<(Seconds, Attack)> {
        let of_clip = |clip: &Clip| {
            let route = self.sound.plan.route(clip.deck)?;
            let (from, to) =
                route.source_between(Seconds(time.0 - reach.0), Seconds(time.0 + reach.0))?;
            let Loaded::Ready(attacks) = self.media.attacks(&clip.song.as_ref()?.1.path) else {
                return None;
            };
            let attack = attacks.strongest(register, from, to)?;
            let share = (attack.place.0 - from.0) / (to.0 - from.0);
            Some((Seconds(time.0 + (2.0 * share - 1.0) * reach.0), attack))
        };
        self.heard_arrangement()
            .clips
            .iter()
            .filter_map(of_clip)
            .max_by(|a, b| a.1.strength.total_cmp(&b.1.strength))
    }

    /// Asks for the attacks of the songs that play in `range`. Returns whether any is still to come.
    pub fn awaits_attacks(&self, range: &Range<MixBeat>) -> bool {
        let clips = self
            .heard_arrangement()
            .clips
            .iter()
            .filter(|clip| clip.start < range.end.0 && clip.end > range.start.0);
        let songs = clips.filter_map(|clip| clip.song.as_ref());
        songs.filter(|(_, song)| matches!(self.media.attacks(&song.path), Loaded::Waiting)).count()
            > 0
    }
}
