//! What each version of our formats stored must open whole, for ever.

use std::path::Path;

use beatloom::editor::{NodeId, ops};

use crate::history::{open, save};
use crate::support::*;
use crate::window::User;

fn fixture(version: &str) -> TempDir {
    let folder = tempdir().unwrap();
    copy_folder(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures").join(version),
        folder.path(),
    );
    folder
}

#[test]
fn a_version_1_project_opens_with_its_history() {
    let folder = fixture("v1");
    let mut opened = open(&folder.path().join("project"));
    let (project, tree) = (opened.editor.project(), opened.editor.tree());
    assert_eq!((opened.notices.len(), tree.nodes.len(), tree.head), (0, 7, NodeId(6)));
    assert_eq!(
        (project.charts().len(), project.markers().count(), project.placements().count()),
        (2, 1, 1)
    );
    assert_eq!(
        (project.settings().stretch, project.settings().kit.slot(0).name.as_str()),
        (Stretch::Smooth, "Boom")
    );
    assert_eq!(project.patterns().next().unwrap().1.notes.len(), 25);
    opened.editor.go_to(NodeId(1));
    assert_eq!(
        (opened.editor.project().markers().count(), opened.editor.project().rails().len()),
        (0, 5)
    );
}

#[test]
fn version_1_preferences_are_followed() {
    let folder = fixture("v1");
    let mut user = User::start(folder.path());
    user.keys("Ctrl+N J 1");
    assert_eq!((user.chart().as_str(), user.harness.ctx.theme()), ("1@1/3", egui::Theme::Light));
}

/// Run once for each new version, with `BEATLOOM_FIXTURE` naming its folder.
#[test]
#[ignore = "writes a fixture"]
fn write_fixture() {
    let folder = Path::new(&std::env::var("BEATLOOM_FIXTURE").unwrap()).join("project");
    let project = beatloom::demo::project(Path::new("/songs"));
    pdje::create(&project, beatloom_formats::files::PendingFolder::create(&folder).unwrap())
        .unwrap();
    let mut opened = open(&folder);
    opened.editor.apply(ops::add_rail()).unwrap();
    opened.editor.undo();
    let mut kick = project.settings().kit.slot(0).clone();
    kick.name = "Boom".into();
    let stretch = ops::change_settings("Stretch", |settings| settings.stretch = Stretch::Smooth);
    for op in [
        ops::add_marker(Beat::new(1, 3)),
        ops::add_chart(false),
        ops::add_note(Note::new(RailId(1), span(1, 2))),
        ops::set_instrument(0, kick),
        stretch,
    ] {
        opened.editor.apply(op).unwrap();
    }
    save(&mut opened);
}
