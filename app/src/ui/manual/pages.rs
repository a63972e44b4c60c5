//! The pages and pictures of `docs`, built into the program so that they are always its own.

use std::sync::LazyLock;

use super::markdown::{Block, parse};

macro_rules! built_in {
    ($include:ident: $($name:literal),* $(,)?) => {
        &[$(($name, $include!(concat!("../../../../docs/", $name)))),*]
    };
}

/// In the order in which they are listed.
const TEXTS: &[(&str, &str)] = built_in!(include_str:
    "first-chart.md",
    "feet.md",
    "maps.md",
    "packs.md",
    "first-mix.md",
    "mixing.md",
    "library.md",
    "patterns.md",
    "history.md",
    "import-export.md",
    "shipping.md",
    "terms.md",
    "keys.md",
    "installing.md",
    "rows.md",
    "command-line.md",
    "formats.md",
    "performance.md",
);

const PICTURES: &[(&str, &[u8])] = built_in!(include_bytes:
    "chart.png",
    "history.png",
    "join.png",
    "library.png",
    "map.png",
    "pack.png",
    "patterns.png",
    "screenshot.png",
);

pub(super) struct Page {
    pub file: &'static str,
    pub blocks: Vec<Block>,
}

pub(super) static PAGES: LazyLock<Vec<Page>> =
    LazyLock::new(|| TEXTS.iter().map(|(file, text)| Page { file, blocks: parse(text) }).collect());

/// A block of a page, by their indexes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Place {
    pub page: usize,
    pub block: usize,
}

impl Page {
    pub fn title(&self) -> &str {
        self.blocks.first().and_then(Block::heading).unwrap_or(self.file)
    }
}

pub(super) fn picture(file: &str) -> Option<&'static [u8]> {
    PICTURES.iter().find(|(name, _)| *name == file).map(|(_, bytes)| *bytes)
}

/// Where a link on page `from` leads. `None` for anything outside the manual.
pub(super) fn follow(link: &str, from: usize) -> Option<Place> {
    let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
    let page =
        if file.is_empty() { from } else { PAGES.iter().position(|page| page.file == file)? };
    let is_named = |block: &Block| block.heading().is_some_and(|text| anchor_of(text) == anchor);
    let block = if anchor.is_empty() { 0 } else { PAGES[page].blocks.iter().position(is_named)? };
    Some(Place { page, block })
}

/// As the sites that show Markdown make it.
fn anchor_of(heading: &str) -> String {
    let is_dropped = |letter: char| !letter.is_alphanumeric() && !" -".contains(letter);
    heading.to_lowercase().replace(is_dropped, "").replace(' ', "-")
}

/// The heading of each section that has all of the words.
pub(super) fn search(words: &str) -> Vec<Place> {
    let words = words.to_lowercase();
    let mut found = Vec::new();
    for (page, own) in PAGES.iter().enumerate() {
        let mut block = 0;
        for section in own.blocks.chunk_by(|_, next| next.heading().is_none()) {
            let text = section.iter().map(Block::plain_text).collect::<String>().to_lowercase();
            if words.split_whitespace().all(|word| text.contains(word)) {
                found.push(Place { page, block });
            }
            block += section.len();
        }
    }
    found
}

#[test]
fn every_page_is_built_in_and_every_link_and_picture_is_found() {
    let docs = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs");
    for entry in docs.read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let is_built_in = follow(&name, 0).is_some() || picture(&name).is_some();
        assert!(is_built_in || name == "architecture.md", "{name}");
    }
    for (index, page) in PAGES.iter().enumerate() {
        for block in &page.blocks {
            if let Block::Picture { file, .. } = block {
                assert!(picture(file).is_some(), "{file} in {}", page.file);
            }
            for link in block.spans().filter_map(|span| span.link.as_deref()) {
                let is_outside = link.starts_with("https:")
                    || (link.starts_with("../") && docs.join(link).exists());
                assert!(is_outside || follow(link, index).is_some(), "{link} in {}", page.file);
            }
        }
    }
}
