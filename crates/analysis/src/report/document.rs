//! The report as content, before it becomes a page, files or terminal text.

use super::tally::DOUBT;
use crate::figure::canvas::Canvas;
use crate::figure::chart::Chart;
use crate::figure::options::FigureWidth;
use crate::stats::FEWEST_NETWORKS;
use crate::table::Table;

pub(super) struct Figure {
    /// The stem of its file's name.
    pub name: String,
    pub caption: String,
    pub canvas: Canvas,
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
        if table.len() > 12 {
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

#[derive(Default)]
pub(super) struct Document {
    pub width: FigureWidth,
    /// What the campaign holds.
    pub overview: String,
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

    /// Adds a chart, whose notes follow its caption, unless it is empty.
    pub(super) fn chart(&mut self, name: &str, caption: &str, (chart, notes): (Chart, String)) {
        if !chart.is_empty() {
            self.push(Block::Figure(Figure {
                name: name.into(),
                caption: format!("{} {notes}", caption.trim()),
                canvas: chart.draw(self.width),
            }));
        }
    }

    /// Adds a finding, which is `doubtful` if it has a dagger.
    pub(super) fn finding(&mut self, sentences: String, doubtful: bool) {
        self.has_doubts |= doubtful;
        self.findings.push(sentences);
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.sections.iter().flat_map(|section| &section.blocks)
    }
}

/// The note under a table of intervals.
pub(super) fn interval_note() -> String {
    format!(
        "Intervals are Student's, over networks; none is given for fewer than {FEWEST_NETWORKS} networks, or where all have the same value."
    )
}
