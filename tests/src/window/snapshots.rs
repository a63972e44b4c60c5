//! Pictures of the main views. `UPDATE_SNAPSHOTS=1 scripts/test snapshots` draws them anew.

use egui_kittest::SnapshotOptions;
use egui_kittest::kittest::Queryable;

use super::User;
use crate::support::*;

impl User {
    fn snapshot(&mut self, name: &str) {
        self.harness.remove_cursor();
        // Until the status bar's line has gone.
        self.harness.run_steps(170);
        self.wait();
        // The history shows the time of day.
        if let Some(list) = self.harness.query_by_label("History steps").map(|list| list.rect()) {
            self.harness.mask(list.with_min_x(list.right() - 90.0).with_max_y(list.top() + 26.0));
        }
        let options = SnapshotOptions::new().output_path("snapshots").max_failed_pixels(20);
        self.harness.snapshot_options(name, &options);
    }
}

#[test]
fn a_pack_looks_as_it_did() {
    let home = tempdir().unwrap();
    let song = |name: &str, text: String| {
        songs::song_file(&home.path().join("Night Shift").join(name), text)
    };
    let titles = ["Afterglow", "Blue Hour", "Last Train", "Neon Rain", "Overpass", "Sodium Light"];
    for (place, title) in titles.into_iter().enumerate() {
        let text = songs::sm(title).replace("120.000", &(128 + 9 * place).to_string());
        let text = text
            .replace(" 3:", &format!(" {}:", 2 + place % 3))
            .replace(" 9:", &format!(" {}:", 8 + place));
        let fault = if place == 2 { "#BANNER:banner.png;" } else { "" };
        song(&format!("{title}/{title}.sm"), text + fault);
    }
    let mut user = User::start(home.path());
    user.harness.set_size(egui::vec2(1200.0, 460.0));
    user.drop_file(&home.path().join("Night Shift"));
    user.keys("Down Shift+Down");
    user.snapshot("pack");
}

#[test]
fn the_main_views_look_as_they_did() {
    let home = tempdir().unwrap();
    let mut user = User::start(home.path());
    user.snapshot("start");
    user.click("Demo");
    user.click_at(user.on_bar("Deck A EQ low", 64.0));
    user.snapshot("mix");
    user.keys("Ctrl+2 Home PageDown PageDown PageDown");
    user.snapshot("chart");
    user.keys("Shift+F5");
    user.listen(3 * RATE);
    user.snapshot("playtest");
    user.keys("Escape");
    user.command("Light theme");
    user.command("Patterns workspace");
    user.snapshot("patterns-light");
    user.keys("Ctrl+1 Escape");
    user.harness.set_size(egui::vec2(656.0, 376.0));
    user.snapshot("smallest");
    user.keys("Ctrl+2");
    user.snapshot("smallest-chart");
    user.keys("Ctrl+4");
    user.snapshot("smallest-history");
}

#[test]
fn a_map_looks_as_it_did() {
    let home = tempdir().unwrap();
    let note = |row: u32| match row % 8 {
        2 => maps::hold(row / 8 % 4, 500 + 125 * row, 875 + 125 * row),
        _ => maps::tap((row / 8 + 1 + row % 3) % 4, 500 + 125 * row),
    };
    let notes: String = (0..44).map(note).collect();
    let text = maps::map_with("Another", maps::FIRST_POINT, &notes);
    let file = songs::song_file(&home.path().join("Song/Song.osu"), text);
    let mut user = User::start(home.path());
    user.drop_file(&file);
    user.keys("End Home Shift+PageDown K");
    user.command("Ramp or shape");
    user.click("Sine");
    user.fill("From", "0.5");
    user.fill("Every", "2");
    user.click("Write");
    user.keys(
        "Escape Escape End Home Shift+Up C Escape Escape Up Up Up Shift+Up H E Escape Escape F9",
    );
    user.snapshot("map");
}
