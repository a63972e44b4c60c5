//! The banner and the background, read off the interface's thread.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use egui::{ColorImage, Image, TextureHandle, TextureOptions, Ui, vec2};

use crate::Failure;
use crate::jobs::Job;
use crate::ui::scene::Scene;

const LONGEST_SIDE: u32 = 512;
const MOST_KEPT: usize = 8;

enum Picture {
    Reading(Job<ColorImage>),
    Ready(TextureHandle),
    Failed(String),
}

#[derive(Default)]
pub(super) struct Pictures(HashMap<PathBuf, Picture>);

fn read(path: &Path) -> Result<ColorImage, Failure> {
    let decode = || image::ImageReader::open(path)?.with_guessed_format()?.decode();
    let whole = decode().map_err(|error| Failure::new(format!("{}: {error}", path.display())))?;
    let small = whole
        .thumbnail(LONGEST_SIDE.min(whole.width()), LONGEST_SIDE.min(whole.height()))
        .into_rgba8();
    Ok(ColorImage::from_rgba_unmultiplied(
        [small.width() as usize, small.height() as usize],
        &small,
    ))
}

impl Pictures {
    pub fn show(&mut self, ui: &mut Ui, scene: Scene<'_>, name: &str, path: &Path) {
        if self.0.len() > MOST_KEPT {
            self.0.clear();
        }
        let file = path.to_owned();
        let picture = self.0.entry(file.clone()).or_insert_with(|| {
            Picture::Reading(Job::spawn(&scene.services.wake, move |_| read(&file)))
        });
        if let Picture::Reading(job) = picture
            && let Some(result) = job.finished()
        {
            *picture = match result {
                Ok(image) => {
                    Picture::Ready(ui.ctx().load_texture(name, image, TextureOptions::LINEAR))
                }
                Err(failure) => Picture::Failed(failure.to_string()),
            };
        }
        match picture {
            Picture::Reading(_) => ui.weak("Reading the picture…"),
            Picture::Ready(texture) => {
                let image = Image::new(&*texture)
                    .max_size(vec2(ui.available_width(), 110.0))
                    .corner_radius(3.0);
                ui.add(image.alt_text(format!("{name} picture")))
            }
            Picture::Failed(reason) => ui
                .colored_label(scene.palette.warning, "The picture cannot be shown")
                .on_hover_text(&*reason),
        };
    }
}
