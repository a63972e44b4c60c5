//! One join, large: both songs with their phrases and curves, and the loudness of their sum.

mod dragging;
mod picture;

use beatloom_formats::model::{Beat, DeckId, JoinLoudness};
use egui::{Button, Ui};

use crate::editor::ops;
use crate::editor::set::OwnStyle;
use crate::ui::dialogs::Rename;
use crate::ui::intent::{Intent, Outbox, SessionIntent};
use crate::ui::scene::Scene;
use crate::ui::widgets::{hint, join_length_text, join_lengths, join_styles};

#[derive(Default)]
pub(super) struct JoinEditor {
    drag: Option<dragging::Drag>,
}

fn save_style(scene: Scene<'_>, deck: DeckId) -> Option<Intent> {
    let style = OwnStyle::of(scene.session.editor.set(), deck, String::new())?;
    Some(Intent::show(Rename::a_join_style(move |name| {
        let mut style = style.clone();
        Intent::prefer(move |preferences| {
            let wanted = Some(name.trim()).filter(|name| !name.is_empty()).unwrap_or("My style");
            let numbered = (2..).map(|number| format!("{wanted} {number}"));
            let is_free =
                |name: &String| preferences.join_styles.iter().all(|own| own.name != *name);
            style.name =
                [wanted.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
            preferences.join_styles.push(style);
        })
    })))
}

impl JoinEditor {
    pub fn cancel_gesture(&mut self) -> bool {
        self.drag.take().is_some()
    }

    pub fn tools(&self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let (session, set) = (scene.session, scene.session.editor.set());
        let Some(deck) = session.join_in_hand() else { return };
        let Some(((pair, join), place)) = set.pair_into(deck).zip(set.place_of(deck)) else {
            return;
        };
        let is_looping = session.join_work.looped.is_some();
        for (text, name, other) in
            [("‹", "The join before", place - 1), ("›", "The next join", place + 1)]
        {
            let other =
                if other > 0 { set.entries.get(other).map(|entry| &entry.clip) } else { None };
            let button = ui
                .add_enabled(other.is_some(), Button::new(text))
                .accessible_name(name)
                .on_hover_text(name);
            if button.clicked()
                && let Some(clip) = other
            {
                out.send(SessionIntent::Jump(clip.load));
                out.0.extend(is_looping.then(|| SessionIntent::LoopJoin(Some(clip.deck)).into()));
            }
        }
        if ui
            .add(Button::new("Loop").selected(is_looping))
            .accessible_name("Loop the join")
            .clicked()
        {
            out.send(SessionIntent::LoopJoin(if is_looping { None } else { Some(deck) }));
        }
        ui.menu_button(join.name(), |ui| join_styles(ui, scene, deck, join, out));
        ui.menu_button(join_length_text(scene, join), |ui| {
            join_lengths(ui, scene, deck, join, out)
        });
        if ui.button("Try another").on_hover_text("Loops the next best phrases to mix on").clicked()
        {
            out.send(Intent::WhenAnalysed(Box::new(SessionIntent::TryAnotherJoin(deck).into())));
        }
        if ui.add_enabled(join.length > Beat::ZERO, Button::new("Save the style…")).clicked() {
            out.0.extend(save_style(scene, deck));
        }
        let loudness = JoinLoudness::of(scene.arrangement(), scene.project().settings(), pair);
        if loudness.is_some_and(|own| own.dip().0 > JoinLoudness::HOLE.0)
            && ui.button("Mend the dip").clicked()
        {
            out.send(ops::mend_dip(deck));
        }
    }

    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, out: &mut Outbox) {
        let deck = self.drag.as_ref().map(|drag| drag.deck).or(scene.session.join_in_hand());
        let Some((pair, join)) = deck.and_then(|deck| scene.session.editor.set().pair_into(deck))
        else {
            return hint(ui, "Put two songs in the set, and their join is shown here.");
        };
        let beats_before = self.drag.as_ref().map(|drag| drag.beats_before);
        let picture = picture::Picture::new(ui, scene, pair, join, beats_before);
        picture.paint(ui);
        dragging::handle(ui, &picture, &mut self.drag, out);
    }
}
