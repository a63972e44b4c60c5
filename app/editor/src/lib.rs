//! The open document: edits, selection and history. No egui, and no files.

mod chart_order;
pub mod compare;
mod conflict;
mod draft;
pub mod drafting;
pub mod feet;
pub mod grid;
mod history;
pub mod line;
pub mod ops;
pub mod outline;
mod outside_change;
mod place;
mod queries;
pub mod ramps;
mod refusal;
mod relocation;
mod riding;
pub mod set;
mod side_effects;
mod snapshot;
pub mod stream;
pub mod timestamp;
mod timing_curve;
pub mod wording;

use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

use beatloom_formats::model::{Arrangement, ChartId, ChartView, Edit, Id, Project};

use draft::Outcome;
pub use draft::{Draft, Op};
pub use history::{
    Earlier, History, Motion, Node, NodeId, OPENING, PackedEdit, Record, Run, Steps, Tree,
};
pub use outside_change::OutsideChange;
pub use place::{Moment, Place, Position};
pub use queries::Likeness;
pub use refusal::Refusal;
pub use relocation::Relocation;
pub use snapshot::Snapshot;

pub type Selection = Arc<BTreeSet<Id>>;

/// A project with what is derived from its mix.
#[derive(Clone)]
struct State {
    project: Project,
    /// The chart in view, whose timing `arrangement` has.
    chart: ChartId,
    arrangement: Arc<Arrangement>,
    /// The mix that is the chart's own audio, if it has any. It is made when it is first asked for.
    own_audio: Arc<OnceLock<Option<Arc<Arrangement>>>>,
    /// Read from `arrangement` when it is first asked for.
    set: Arc<OnceLock<set::Set>>,
    selection: Selection,
}

impl State {
    /// Derives again only what `project` changes.
    fn with(&self, project: Project, chart: ChartId, selection: Selection) -> Self {
        let same = chart == self.chart && project.shares_arrangement(&self.project);
        let arrangement = if same {
            self.arrangement.clone()
        } else {
            Arc::new(Arrangement::of_chart(project.chart(chart)))
        };
        let set = if same { self.set.clone() } else { Arc::default() };
        let own_audio = if same { self.own_audio.clone() } else { Arc::default() };
        Self { project, chart, arrangement, own_audio, set, selection }
    }
}

/// A gesture in progress. It is seen and heard, but not in the history yet.
struct Gesture {
    label: String,
    label_needs_place: bool,
    is_a_mend: bool,
    touched: BTreeSet<Id>,
    before: State,
}

/// The project on both sides of a correction of its songs.
pub struct Mend {
    pub before: Project,
    pub after: Project,
}

pub struct Editor {
    state: State,
    gesture: Option<Gesture>,
    history: History,
    /// Rises whenever the project that is shown changes.
    revision: u64,
    remark: Option<String>,
    /// The steps since it was opened that were mends.
    mend_steps: BTreeSet<NodeId>,
    /// Those that were made, undone or redone, until they are taken.
    mends: Vec<Mend>,
    /// What [`Draft::rides`] starts as.
    pub rides: bool,
}

impl Editor {
    /// `project` must be what the history's head holds.
    pub fn new(mut project: Project, history: History) -> Self {
        project.reserve(history.tree().highest_item());
        let arrangement = Arc::new(Arrangement::of(&project));
        Self {
            state: State {
                project,
                chart: ChartId::default(),
                arrangement,
                own_audio: Arc::default(),
                set: Arc::default(),
                selection: Selection::default(),
            },
            rides: true,
            gesture: None,
            history,
            revision: 0,
            remark: None,
            mend_steps: BTreeSet::new(),
            mends: Vec::new(),
        }
    }

    /// An editor whose history begins with `project`.
    pub fn starting_with(project: Project) -> Self {
        let history = History::new(Tree::starting_with(&project, "New project"));
        Self::new(project, history)
    }

    pub fn project(&self) -> &Project {
        &self.state.project
    }

    /// The chart in view.
    pub fn chart(&self) -> ChartView<'_> {
        self.state.project.chart(self.state.chart)
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot {
            project: self.state.project.clone(),
            chart: self.state.chart,
            arrangement: self.arrangement().clone(),
        }
    }

    pub fn arrangement(&self) -> &Arc<Arrangement> {
        &self.state.arrangement
    }

    /// What the chart in view is played over: its own audio, or else the mix.
    pub fn chart_sound(&self) -> &Arc<Arrangement> {
        let own = self.state.own_audio.get_or_init(|| {
            let project = self.chart().over_own_audio()?;
            Some(Arc::new(Arrangement::of_chart(project.chart(self.state.chart))))
        });
        own.as_ref().unwrap_or(self.arrangement())
    }

    pub fn set(&self) -> &set::Set {
        self.state.set.get_or_init(|| set::Set::of(&self.state.project, &self.state.arrangement))
    }

    pub fn selection(&self) -> &Selection {
        &self.state.selection
    }

    pub fn tree(&self) -> &Tree {
        self.history.tree()
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    /// For naming, marking and pruning, which leave the project as it is.
    pub fn history_mut(&mut self) -> &mut History {
        &mut self.history
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn is_modified(&self) -> bool {
        self.gesture.is_some() || self.tree().head != self.tree().saved
    }

    pub fn in_gesture(&self) -> bool {
        self.gesture.is_some()
    }

    pub fn select(&mut self, ids: impl IntoIterator<Item = Id>) {
        let project = &self.state.project;
        self.state.selection =
            Arc::new(ids.into_iter().filter(|id| project.get(*id).is_some()).collect());
    }

    /// Goes on from where `old`, an editor of the same project, was looking.
    pub fn take_place_of(&mut self, old: &Self) {
        self.revision = old.revision;
        self.view(self.project().chart_with_key(old.chart().key()).unwrap_or_default());
        self.state.selection = old.selection().clone();
    }

    /// Brings another chart into view. This is no step.
    pub fn view(&mut self, chart: ChartId) {
        self.commit();
        self.show(self.state.with(self.project().clone(), chart, Selection::default()));
    }

    /// Carries out `op` as a step of its own. An error is the op's reason for refusing.
    pub fn apply(&mut self, op: Op) -> Result<(), Refusal> {
        self.commit();
        self.amend(op)?;
        self.commit();
        Ok(())
    }

    /// Shows `op` in place of what the gesture has done so far.
    pub fn preview(&mut self, op: Op) -> Result<(), Refusal> {
        let before = self.gesture.as_ref().map_or(&self.state, |gesture| &gesture.before).clone();
        self.run(op, before)
    }

    /// Shows `op` on top of what the gesture has done so far.
    pub fn amend(&mut self, op: Op) -> Result<(), Refusal> {
        self.run(op, self.state.clone())
    }

    fn run(&mut self, op: Op, from: State) -> Result<(), Refusal> {
        let mut draft = Draft::new(
            from.project.clone(),
            from.chart,
            from.arrangement.clone(),
            from.selection.clone(),
        );
        draft.rides = self.rides;
        let label = op.run(&mut draft)?;

        let chart = draft.chart().id();
        let (label_needs_place, is_a_mend) = (draft.label_needs_place, draft.is_a_mend);
        ops::voices::keep_durations(&mut draft);
        let Outcome { project, selection, touched, remark } = draft.finish();
        self.remark = remark;
        let gesture = self.gesture.get_or_insert_with(|| Gesture {
            label: String::new(),
            label_needs_place,
            is_a_mend,
            touched: BTreeSet::new(),
            before: from.clone(),
        });
        gesture.label = label;
        gesture.label_needs_place = label_needs_place;
        gesture.touched.extend(touched);
        self.show(from.with(project, chart, selection));
        Ok(())
    }

    /// What the last operation did on the side.
    pub fn take_remark(&mut self) -> Option<String> {
        self.remark.take()
    }

    fn show(&mut self, state: State) {
        self.state = state;
        self.revision += 1;
    }

    /// Ends the gesture as one step, or as none if it changed nothing.
    pub fn commit(&mut self) {
        let Some(gesture) = self.gesture.take() else { return };
        let edit = Edit::among(&gesture.before.project, self.project(), gesture.touched);
        if edit.is_empty() {
            return;
        }
        let label = if gesture.label_needs_place {
            wording::step_label(&gesture.label, &edit, self.project(), self.arrangement())
        } else {
            gesture.label
        };
        self.history.push(label, edit, [gesture.before.selection, self.state.selection.clone()]);
        if gesture.is_a_mend {
            self.mend_steps.insert(self.tree().head);
            self.mends.push(Mend { before: gesture.before.project, after: self.project().clone() });
        }
    }

    pub fn cancel(&mut self) {
        if let Some(gesture) = self.gesture.take() {
            self.show(gesture.before);
        }
    }

    /// These three return the place on the timeline that changed last, if there is one.
    pub fn undo(&mut self) -> Option<Place> {
        self.step(|history, project| history.undo(project))
    }

    pub fn redo(&mut self) -> Option<Place> {
        self.step(|history, project| history.redo(project))
    }

    /// Travels by one step. Further travel only looks at the past, so it is no mend.
    fn step(
        &mut self,
        walk: impl FnOnce(&mut History, &mut Project) -> Option<(Selection, Option<Place>)>,
    ) -> Option<Place> {
        self.commit();
        let (from, before) = (self.tree().head, self.project().clone());
        let place = self.travel(walk);
        let to = self.tree().head;
        if from != to && self.mend_steps.contains(&from.max(to)) {
            self.mends.push(Mend { before, after: self.project().clone() });
        }
        place
    }

    pub fn take_mends(&mut self) -> Vec<Mend> {
        std::mem::take(&mut self.mends)
    }

    pub fn go_to(&mut self, node: NodeId) -> Option<Place> {
        self.travel(|history, project| history.go_to(node, project))
    }

    fn travel(
        &mut self,
        walk: impl FnOnce(&mut History, &mut Project) -> Option<(Selection, Option<Place>)>,
    ) -> Option<Place> {
        self.commit();
        let mut project = self.state.project.clone();
        let (selection, place) = walk(&mut self.history, &mut project)?;
        // The chart that the step changed comes into view, and one that is gone leaves it.
        let selected = selection.iter().find_map(|id| project.note(*id)).map(|note| note.chart);

        let chart = selected
            .or(place.and_then(|place| place.chart))
            .filter(|id| project.charts().iter().any(|chart| chart.id == *id));
        let chart = chart.or(project.chart_with_key(self.chart().key()));
        self.show(self.state.with(project, chart.unwrap_or_default(), selection));
        place
    }

    /// The project as it is at `node`, without going there.
    pub fn project_at(&self, node: NodeId) -> Project {
        let head = self.gesture.as_ref().map_or(&self.state, |gesture| &gesture.before);
        self.tree().walked(head.project.clone(), self.tree().head, node)
    }

    /// Points every step at the files' new places.
    pub fn relocate(&mut self, relocation: &Relocation) {
        self.commit();
        self.history.relocate(relocation);
        let mut project = self.project().clone();
        beatloom_formats::pdje::relink(&mut project, |path| relocation.new_path(path));
        self.show(self.state.with(project, self.state.chart, self.selection().clone()));
    }

    /// Puts steps above the root. Every node gets another id.
    pub fn take_earlier(&mut self, earlier: Earlier) {
        self.commit();
        if let Some(tree) = earlier.above(self.tree(), self.project().highest_id()) {
            self.state.project.reserve(tree.highest_item());
            self.history.replace(tree);
            self.mend_steps.clear();
        }
    }

    /// Records that the saved files have changed, as a step after the saved one, and goes there.
    pub fn take_outside_change(&mut self, difference: OutsideChange) {
        self.go_to(self.tree().saved);
        // This op never refuses.
        let _ = self.apply(difference.into_op());
        self.history.mark_saved(self.tree().head);
    }
}
