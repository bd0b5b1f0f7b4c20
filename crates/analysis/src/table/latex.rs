//! A table as LaTeX floats, in the style of the `booktabs` package.

use std::ops::Range;

use super::fitting::{Column, FONT, Fitted, SPACE, width, without_constants};
use super::{Format, Table};
use crate::text::{self, latex};

const POINTS_PER_INCH: f64 = 72.27;
/// The lines that fit on a page of 8.8 inches, under a caption.
const LINES_ON_PAGE: usize = 58;
/// LaTeX stops when too many floats are waiting for their pages.
const MOST_WAITING: usize = 12;
/// The files of data have the rest of a longer cell.
const LONGEST_CELL: usize = 1000;

impl Table {
    /// The table for a line of `inches`. What is too wide goes on below, and what is too long in a
    /// further float.
    pub(crate) fn latex(&self, inches: f64, spans_columns: bool) -> String {
        let line = inches * POINTS_PER_INCH;
        let mut shown = self.shown(usize::MAX);
        for cell in shown.iter_mut().flat_map(|column| &mut column.cells) {
            *cell = text::shortened(cell, LONGEST_CELL);
        }
        let note = match Fitted::new(&shown, line).parts().count() {
            1 => self.note.clone(),
            _ => without_constants(&mut shown) + &self.note,
        };
        let fitted = Fitted::new(&shown, line);
        let rows = self.len() + usize::from(self.has_footer());
        let most = LINES_ON_PAGE
            .saturating_sub(lines(&note, line))
            .max(LINES_ON_PAGE / 2);

        let (mut floats, mut used) = (vec![String::new()], 0);
        for columns in fitted.parts() {
            let part = Part {
                columns,
                above: &fitted.above,
                line,
                footer: self.has_footer().then_some(self.len()),
            };
            for (rows, height) in part.pages(rows, most) {
                if used > 0 && used + height > most {
                    floats.push(String::new());
                    used = 0;
                }
                used += height;
                if let Some(float) = floats.last_mut() {
                    *float += &part.tabular(rows);
                }
            }
        }

        // LaTeX numbers tables itself, so the paper's numeral is dropped from the title.
        let numbered = (self.title.strip_prefix("Table ")).and_then(|rest| rest.split_once(". "));
        let title = latex(numbered.map_or(&self.title, |(_, title)| title));
        let (kind, [size, leading]) = (if spans_columns { "table*" } else { "table" }, FONT);
        let mut file = format!(
            "% Needs \\usepackage{{booktabs}}, and a line of {} inches. All its text has {size} points.\n",
            text::trimmed(inches, 2)
        );
        for (index, body) in floats.iter().enumerate() {
            let caption = match index {
                0 => format!(r"\caption{{{title}}}\label{{tab:{}}}", self.name),
                _ => format!(r"\addtocounter{{table}}{{-1}}\caption[]{{{title} (continued)}}"),
            };
            let note = match index + 1 == floats.len() && !note.is_empty() {
                true => format!(
                    "\\parbox{{\\linewidth}}{{\\raggedright {}}}\n",
                    prose(&note, line)
                ),
                false => String::new(),
            };
            if index > 0 && index % MOST_WAITING == 0 {
                file += "\\clearpage\n";
            }
            file += &format!(
                "\\begin{{{kind}}}[tbp]\n\\centering\n{caption}\n\
                 \\smallskip\\fontsize{{{size}}}{{{leading}}}\\selectfont\\setlength{{\\tabcolsep}}{{{}pt}}\n\
                 {body}{note}\\end{{{kind}}}\n",
                SPACE / 2.0
            );
        }
        file
    }
}

/// About how many lines of this length `words` take.
fn lines(words: &str, line: f64) -> usize {
    (width(words) / line).ceil() as usize
}

/// `words`, of which one that is longer than a `line` may break anywhere.
fn breakable(words: &str, line: f64) -> String {
    let word = |word: &str| match width(word) > line {
        true => Vec::from_iter(word.chars().map(|letter| latex(&letter.to_string())))
            .join(r"\allowbreak{}"),
        false => latex(word),
    };
    Vec::from_iter(words.split(' ').map(word)).join(" ")
}

fn prose(words: &str, line: f64) -> String {
    let part = |(words, is_code)| match is_code {
        true => format!(
            r"\textit{{{}}}",
            breakable(words, line).replace("--", "-{}-")
        ),
        false => breakable(words, line),
    };
    text::code_parts(words).into_iter().map(part).collect()
}

/// Some columns of a table.
struct Part<'a> {
    columns: Vec<&'a Column<'a>>,
    above: &'a [Column<'a>],
    line: f64,
    /// The row that sums the others up.
    footer: Option<usize>,
}

impl Part<'_> {
    /// The names above a row, if it is the `first` of a page or they differ from those of the last.
    fn heading(&self, row: usize, first: usize) -> Option<String> {
        let cells = |row: usize| {
            self.above
                .iter()
                .map(move |column| &column.shown.cells[row])
        };
        let named = self
            .above
            .iter()
            .zip(cells(row))
            .filter(|(_, cell)| !cell.is_empty());
        let names =
            Vec::from_iter(named.map(|(column, cell)| format!("{}: {cell}", column.shown.heading)));
        (!names.is_empty() && (row == first || cells(row).ne(cells(row - 1))))
            .then(|| names.join("; "))
    }

    /// The width that a heading across the columns may take.
    fn across(&self) -> f64 {
        let own: f64 = self.columns.iter().map(|column| column.width + SPACE).sum();
        (0.9 * own).max(0.5 * self.line).min(self.line)
    }

    /// The rows in runs of at most `most` lines, each with its count of lines.
    fn pages(&self, rows: usize, most: usize) -> Vec<(Range<usize>, usize)> {
        let head = 3 + (self.columns.iter()).fold(1, |most, column| column.heading.len().max(most));
        let height = |row: usize, first: usize| {
            let heading = self
                .heading(row, first)
                .map_or(0, |words| 1 + lines(&words, self.across()));
            heading + (self.columns.iter()).fold(1, |most, column| column.lines(row).max(most))
        };
        let mut pages: Vec<(Range<usize>, usize)> = Vec::new();
        for row in 0..rows {
            match pages.last_mut() {
                Some((rows, used)) if *used + height(row, rows.start) <= most => {
                    (rows.end, *used) = (row + 1, *used + height(row, rows.start));
                }
                _ => pages.push((row..row + 1, head + height(row, row))),
            }
        }
        pages
    }

    fn tabular(&self, rows: Range<usize>) -> String {
        let side = |column: &Column| if column.shown.is_text() { "l" } else { "r" };
        let line = |cell: &dyn Fn(&Column) -> String| {
            let cells = Vec::from_iter(self.columns.iter().map(|column| cell(column)));
            format!("{} \\\\\n", cells.join(" & "))
        };
        let paragraph = |width: f64, words: String| {
            format!(r"\parbox[t]{{{width:.1}pt}}{{\raggedright {words}\strut}}")
        };
        let headings = line(&|column| {
            let lines = Vec::from_iter(column.heading.iter().map(|line| latex(line)));
            format!(
                r"\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{}\end{{tabular}}",
                side(column),
                lines.join(r"\\")
            )
        });
        let mut body = String::new();
        for row in rows.clone() {
            if self.footer == Some(row) {
                body += "\\midrule\n";
            }
            if let Some(words) = self.heading(row, rows.start) {
                let space = if row > rows.start {
                    "\\addlinespace\n"
                } else {
                    ""
                };
                let words = format!(r"\itshape {}", breakable(&words, self.across()));
                let (count, words) = (self.columns.len(), paragraph(self.across(), words));
                body +=
                    &format!("{space}\\multicolumn{{{count}}}{{@{{}}l@{{}}}}{{{words}}} \\\\\n");
            }
            body += &line(&|column| {
                let words = match column.shown.format {
                    Format::Prose => prose(&column.shown.cells[row], column.width),
                    _ => breakable(&column.shown.cells[row], column.width),
                };
                if column.wraps {
                    paragraph(column.width, words)
                } else {
                    words
                }
            });
        }
        let sides: String = self.columns.iter().map(|column| side(column)).collect();
        format!(
            "\\begin{{tabular}}{{@{{}}{sides}@{{}}}}\n\\toprule\n{headings}\\midrule\n{body}\\bottomrule\n\
             \\end{{tabular}}\\par\\medskip\n"
        )
    }
}
