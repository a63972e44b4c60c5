//! Looping a join while it is changed.

use beatloom_formats::model::DeckId;

use super::App;
use crate::editor::ops;
use crate::ui::intent::{Intent, SessionIntent};
use crate::ui::workspace::OpenProject;

impl App {
    pub(super) fn loop_join(&mut self, deck: Option<DeckId>) {
        let Some(OpenProject { session, views }) = &mut self.open else { return };
        session.join_work.looped =
            deck.and_then(|deck| Some((deck, session.loop_around_join(deck)?)));
        let range = session.join_work.looped.as_ref().map(|(_, range)| range.clone());
        session.transport.looping = range.is_some();
        session.transport.range.clone_from(&range);
        let Some(range) = range else {
            return session.transport.pause(&mut self.player, self.preferences.snap);
        };
        session.sync_sound(&self.player, &self.preferences);
        session.transport.play_from(&mut self.player, range.start.as_f64(), session.end());
        views.timeline.keep_in_view(range.start);
    }

    /// Keeps the loop on its join, and the playhead as far into it, until the user takes the loop over.
    pub(super) fn follow_looped_join(&mut self) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let Some((deck, old)) = session.join_work.looped.take() else { return };
        let transport = &session.transport;
        let is_ours =
            transport.looping && transport.is_playing() && transport.range.as_ref() == Some(&old);
        if !is_ours {
            return;
        }
        let Some(new) = session.loop_around_join(deck) else { return };
        if new != old {
            let into = session.transport.position() - old.start.as_f64();
            let place = Some(new.start.as_f64() + into)
                .filter(|place| (new.start.as_f64()..new.end.as_f64()).contains(place));
            session.transport.range = Some(new.clone());
            session.sync_sound(&self.player, &self.preferences);
            if new.start != old.start || place.is_none() {
                session.transport.play_from(
                    &mut self.player,
                    place.unwrap_or(new.start.as_f64()),
                    session.end(),
                );
            }
        }
        session.join_work.looped = Some((deck, new));
    }

    pub(super) fn try_another_join(&mut self, deck: DeckId) {
        let Some(OpenProject { session, .. }) = &mut self.open else { return };
        let Some((points, place, count)) = session.next_join_points(deck) else {
            return self.say("These songs have no other phrases with room for the join");
        };
        self.out.send(ops::set_join_points(deck, points));
        self.out.send(SessionIntent::LoopJoin(Some(deck)));
        self.out.send(Intent::Say(if place == count {
            "The join is back where it was".to_owned()
        } else {
            format!("Place {place} of {}", count - 1)
        }));
    }
}
