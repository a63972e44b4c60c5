//! Whether a command can run now, and whether it is on.

use super::{
    AppCommand, ChartCommand as C, Command, EditCommand as E, MixCommand as M, PatternCommand,
    PlayCommand as P, Toggle, ViewCommand,
};
use crate::session::Preferences;
use crate::session::Session;

impl Toggle {
    pub fn flag(self, preferences: &mut Preferences) -> &mut bool {
        match self {
            Self::LightTheme => &mut preferences.light,
            Self::Follow => &mut preferences.follow,
            Self::AutoAdvance => &mut preferences.auto_advance,
            Self::KeepNoteTimes => &mut preferences.keep_note_times,
            Self::BeatTick => &mut preferences.beat_tick,
            Self::NoteTick => &mut preferences.note_tick,
            Self::Spectrogram => &mut preferences.spectrogram,
            Self::HearMidi => &mut preferences.hear_midi,
            Self::RampTempo => &mut preferences.ramp_tempo,
            Self::Ride => &mut preferences.ride,
            Self::DropPitch => &mut preferences.drop_pitch,
            Self::EmptyRails => &mut preferences.empty_rails,
            Self::Downwards => &mut preferences.field.downwards,
            Self::LeftPanel => &mut preferences.layout.left.is_shown,
            Self::RightPanel => &mut preferences.layout.right.is_shown,
            Self::BottomPanel => &mut preferences.layout.bottom.is_shown,
        }
    }
}

impl Command {
    /// Whether holding its key down does it again and again.
    pub fn repeats(self) -> bool {
        matches!(
            self,
            Self::Edit(E::Undo | E::Redo | E::Nudge(_) | E::Duplicate)
                | Self::Play(P::Step(_) | P::Extend(_) | P::Bar(_))
                | Self::Chart(C::NudgeGrid(_))
                | Self::View(ViewCommand::Zoom(_))
                | Self::App(AppCommand::Scale(_))
        )
    }

    /// `None` for a command that is no switch.
    pub fn is_on(self, preferences: &Preferences, session: Option<&Session>) -> Option<bool> {
        match self {
            Self::Toggle(toggle) => Some(*toggle.flag(&mut preferences.clone())),
            Self::Mix(M::ClipSnap(snap)) => Some(snap == preferences.clip_snap),
            Self::Pattern(PatternCommand::Mode) => {
                Some(session.is_some_and(|session| session.transport.pattern_mode))
            }
            Self::Pattern(PatternCommand::Record) => {
                Some(session.is_some_and(|session| session.sequencer.recording))
            }
            Self::View(ViewCommand::Workspace(own)) => Some(
                session.is_some_and(|session| session.workspace == own && !session.shows_history),
            ),
            Self::View(ViewCommand::History) => {
                Some(session.is_some_and(|session| session.shows_history))
            }
            Self::View(ViewCommand::Spacing(own)) => Some(preferences.field.spacing == own),
            Self::Chart(C::Suggest) => {
                Some(session.is_some_and(|session| session.suggestion.is_some()))
            }
            Self::Mix(M::Record) => Some(session.is_some_and(|session| session.records_strips)),
            Self::Play(P::Loop) => Some(session.is_some_and(|session| session.transport.looping)),
            _ => None,
        }
    }

    /// What the command needs and does not have.
    pub fn lacks(self, session: Option<&Session>) -> Option<&'static str> {
        let Some(session) = session else {
            return (!matches!(self, Self::App(_) | Self::Toggle(Toggle::LightTheme)))
                .then_some("Open a project first");
        };
        let (editor, project) = (&session.editor, session.editor.project());
        let unless = |has: bool, lack| (!has).then_some(lack);
        match self {
            Self::File(super::FileCommand::Collect) => {
                unless(session.folder.is_some(), "Save the project first")
            }
            Self::Edit(E::InsertRow(_) | E::InsertTempo | E::InsertTempoNote)
            | Self::Mix(M::Split | M::Slip(_) | M::LoopRegion | M::Transition(_))
                if session.is_charting() =>
            {
                Some("That changes the mix, so do it in the Mix workspace")
            }
            Self::Chart(C::NudgeGrid(_) | C::ShiftGrid(_)) => unless(
                editor.arrangement().lone_song().is_some(),
                "Only the grid of one song at its own speed can be moved",
            ),
            Self::Chart(C::Suggest) => {
                unless(!editor.arrangement().clips.is_empty(), "Put a song on a deck first")
            }
            Self::Chart(C::Accept) => unless(
                session.suggestion.iter().any(|suggestion| {
                    suggestion.notes.as_ref().is_some_and(|notes| !notes.is_empty())
                }),
                "No notes are suggested",
            ),
            Self::Edit(E::Undo) => unless(
                editor.in_gesture() || editor.history().undo_label().is_some(),
                "There is nothing to undo",
            ),
            Self::Edit(E::GoTo(super::Landmark::LastSave)) => {
                unless(session.folder.is_some(), "The project has never been saved")
            }
            Self::Edit(E::Redo) => {
                unless(editor.history().redo_label().is_some(), "There is nothing to redo")
            }
            Self::Edit(E::Delete) if session.sequencer.step_picked || session.points.is_some() => {
                None
            }
            Self::Edit(
                E::Cut
                | E::Copy
                | E::Duplicate
                | E::Delete
                | E::Nudge(_)
                | E::Reverse
                | E::Scale(..)
                | E::Quantise,
            ) => unless(!editor.selection().is_empty(), "Select something first"),
            Self::Edit(E::SelectLike(_) | E::ShiftRails(_) | E::Mirror | E::ApplyNoteType) => {
                unless(
                    editor.selection().iter().any(|id| project.note(*id).is_some()),
                    "Select a note first",
                )
            }
            Self::Edit(E::SelectRange) => unless(
                session.transport.range.is_some(),
                "Drag a range along the top of the ruler first",
            ),
            Self::Mix(M::BuildSet | M::Analyse) => {
                unless(project.songs().next().is_some(), "Add some songs first")
            }
            Self::Mix(M::OrderSet | M::HearJoin) => {
                unless(editor.set().entries.len() > 1, "Put two songs in the set first")
            }
            Self::Mix(M::Master | M::CopyTracklist) => unless(
                editor.arrangement().end() > Default::default(),
                "Put a song on a deck first",
            ),
            Self::Mix(M::ShiftKey(_) | M::MatchKey | M::Shape) => {
                unless(session.target_clip().is_some(), "Select a clip first")
            }
            Self::Mix(M::Audition | M::AnalyseAgain) => {
                unless(session.target_song().is_some(), "Select a song first")
            }
            Self::Mix(M::LoopRegion) if session.transport.range.is_none() => {
                Some("Drag a range along the top of the ruler first")
            }
            Self::Edit(E::InsertRow(_))
            | Self::Mix(
                M::Split | M::Slip(_) | M::LoopRegion | M::Transition(_) | M::MatchLoudness,
            ) if session.editor.arrangement().clips.is_empty() => {
                Some("Put a song on a deck first")
            }
            Self::Edit(E::InsertRow(_))
            | Self::Mix(M::Split | M::Slip(_) | M::LoopRegion | M::Transition(_)) => {
                unless(session.target_clip().is_some(), "Select a clip first")
            }
            Self::Pattern(PatternCommand::New { copy: false }) => None,
            Self::Pattern(PatternCommand::Stamp) => {
                unless(project.placements().next().is_some(), "Place a pattern first")
            }
            Self::Pattern(_) => unless(session.pattern().is_some(), "Make a pattern first"),
            Self::Edit(E::DeleteChart) => {
                unless(project.charts().len() > 1, "A project needs one chart")
            }
            Self::Edit(E::MakeFirstChart) => {
                unless(editor.chart().id() != Default::default(), "This is the first chart")
            }
            Self::Play(P::FlipComparison | P::StopComparing) => unless(
                session.comparison.is_some(),
                "Right-click a step in the history to compare with",
            ),
            _ => None,
        }
    }
}
