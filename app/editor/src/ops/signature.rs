//! The time signature that a project's first songs give it.

use beatloom_formats::model::{Id, Meter};

use crate::Draft;

/// For a blank project. A signature that the user has chosen stays, and so does 4/4 for a mixture.
pub(super) fn take_signature_of(draft: &mut Draft, songs: &[Id]) {
    let project = draft.project();
    let beats_a_bar =
        |id: &Id| Some(project.settings().analysis(&project.song(*id)?.name)?.beats_a_bar());
    let Some(beats) = songs.first().and_then(beats_a_bar) else { return };
    let meter = Meter { beats, ..Meter::default() };
    let is_shared = songs.iter().all(|id| beats_a_bar(id) == Some(beats));
    if is_shared && meter != Meter::default() && project.settings().meter == Meter::default() {
        draft.change_settings(|settings| settings.meter = meter);
        draft.refresh();
    }
}
