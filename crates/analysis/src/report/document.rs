//! The report as content, before it becomes a page, files or terminal text.

use super::factor::Factor;
use super::results::Results;
use super::tally::DOUBT;
use crate::error::Result;
use crate::figure::canvas::Canvas;
use crate::figure::chart::Chart;
use crate::figure::grid;
use crate::figure::options::FigureWidth;
use crate::figure::svg;
use crate::stats::FEWEST_NETWORKS;
use crate::table::Table;

pub(super) struct Figure {
    /// The stem of its file's name.
    pub name: String,
    pub caption: String,
    /// As its files have it, at the width that was asked for.
    pub canvas: Canvas,
    /// As the page has it, at the default width.
    pub svg: String,
}

pub(super) enum Block {
    Text(String),
    Figure(Figure),
    Table(Table),
    /// A table that the page keeps closed until it is asked for.
    Folded(Table),
    /// A table that is written as files only, to keep the page short.
    Filed(Table),
}

impl Block {
    pub(super) fn folded_if_long(table: Table) -> Self {
        if table.len() > 24 {
            Self::Folded(table)
        } else {
            Self::Table(table)
        }
    }
}

pub(super) struct Section {
    pub title: &'static str,
    pub blocks: Vec<Block>,
}

/// How far a document had come.
pub(super) struct Bookmark {
    sections: usize,
    findings: usize,
    digest: usize,
}

#[derive(Default)]
pub(super) struct Document {
    pub width: FigureWidth,
    /// What the campaign holds.
    pub overview: String,
    /// The answer: a few paragraphs and one figure.
    pub lead: Vec<Block>,
    pub findings: Vec<String>,
    pub warnings: Vec<String>,
    /// Whether any value is marked for its wide gaps.
    pub has_doubts: bool,
    pub sections: Vec<Section>,
    /// The tables that the terminal shows.
    pub digest: Vec<Table>,
}

impl Document {
    /// Starts a section. One that stays empty is not shown.
    pub(super) fn section(&mut self, title: &'static str) {
        self.sections.push(Section {
            title,
            blocks: Vec::new(),
        });
    }

    pub(super) fn push(&mut self, block: Block) {
        if let Some(section) = self.sections.last_mut() {
            section.blocks.push(block);
        }
    }

    /// Adds a table as the kind of block that `place` makes, unless it is empty.
    pub(super) fn table(&mut self, place: fn(Table) -> Block, mut table: Table) {
        if table.is_flagged() {
            self.has_doubts = true;
            table = table.noting(&format!("† Here {DOUBT}."));
        }
        if !table.is_empty() {
            self.push(place(table));
        }
    }

    /// A figure that `draw` lays out for any width.
    pub(super) fn figure(
        &self,
        name: &str,
        caption: String,
        draw: &dyn Fn(FigureWidth) -> Canvas,
    ) -> Block {
        let canvas = draw(self.width);
        let svg = match self.width == FigureWidth::default() {
            true => svg::write(&canvas, &caption),
            false => svg::write(&draw(FigureWidth::default()), &caption),
        };
        Block::Figure(Figure {
            name: name.into(),
            caption,
            canvas,
            svg,
        })
    }

    /// Charts as one figure, whose notes follow its caption, unless they are empty.
    pub(super) fn charted(
        &self,
        name: &str,
        caption: &str,
        (mut charts, notes): (Vec<Chart>, String),
    ) -> Option<Block> {
        charts.retain(|chart| !chart.is_empty());
        let caption = format!("{} {}", caption.trim(), notes.trim());
        (!charts.is_empty())
            .then(|| self.figure(name, caption, &|width| grid::draw(&charts, width)))
    }

    pub(super) fn chart(&mut self, name: &str, caption: &str, charts: (Vec<Chart>, String)) {
        if let Some(figure) = self.charted(name, caption, charts) {
            self.push(figure);
        }
    }

    /// Shows a table in the terminal too, unless it is so long that it would scroll the answer away.
    pub(super) fn digest_if_short(&mut self, table: Table) {
        self.digest.extend((table.len() <= 30).then_some(table));
    }

    pub(super) fn bookmark(&self) -> Bookmark {
        Bookmark {
            sections: self.sections.len(),
            findings: self.findings.len(),
            digest: self.digest.len(),
        }
    }

    /// Of the sections since a bookmark, shows only the figures, and keeps the tables as files.
    pub(super) fn file_since(&mut self, bookmark: &Bookmark) {
        self.findings.truncate(bookmark.findings);
        self.digest.truncate(bookmark.digest);
        for section in &mut self.sections[bookmark.sections..] {
            let filed = |block| match block {
                Block::Text(_) => None,
                Block::Table(table) | Block::Folded(table) => Some(Block::Filed(table)),
                other => Some(other),
            };
            section.blocks = section.blocks.drain(..).filter_map(filed).collect();
        }
    }

    /// Adds a table that `make` gives a row for each scheme, if asked. The one without is its files
    /// alone where the schemes vary, since they may move differently.
    pub(super) fn by_scheme(
        &mut self,
        results: &Results,
        make: impl Fn(&[Factor]) -> Result<Table>,
    ) -> Result<Table> {
        let mut table = make(&[])?;
        if results.varies(Factor::Scheme) {
            self.table(Block::Filed, table);
            table = make(&[Factor::Scheme])?;
        }
        self.table(Block::folded_if_long, table.clone());
        Ok(table)
    }

    /// Adds a finding, which is `doubtful` if it has a dagger.
    pub(super) fn finding(&mut self, sentences: String, doubtful: bool) {
        self.has_doubts |= doubtful;
        self.findings.push(sentences);
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &Block> {
        (self.lead.iter()).chain(self.sections.iter().flat_map(|section| &section.blocks))
    }
}

/// The note under a table of intervals.
pub(super) fn interval_note() -> String {
    format!(
        "Intervals are Student's, over networks; none is given for fewer than {FEWEST_NETWORKS} networks, or where all have the same value."
    )
}
