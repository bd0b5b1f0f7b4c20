//! A table as a LaTeX float, in the style of the `booktabs` package.

use super::Table;
use crate::text::{self, latex};

/// Headings longer than this are stacked, to keep columns narrow.
const HEADING_WIDTH: usize = 10;

impl Table {
    pub(crate) fn latex(&self) -> String {
        let columns = self.shown(usize::MAX);
        let side = |is_text| if is_text { "l" } else { "r" };
        let line = |cells: Vec<String>| format!("{} \\\\\n", cells.join(" & "));
        let alignment: String = columns.iter().map(|column| side(column.is_text)).collect();
        let headings = columns.iter().map(|column| {
            let lines: Vec<_> = text::wrapped(column.heading, HEADING_WIDTH)
                .iter()
                .map(|line| latex(line))
                .collect();
            format!(
                r"\begin{{tabular}}[b]{{@{{}}{}@{{}}}}{}\end{{tabular}}",
                side(column.is_text),
                lines.join(r"\\")
            )
        });
        let row = |row: usize| {
            line(
                columns
                    .iter()
                    .map(|column| latex(&column.cells[row]))
                    .collect(),
            )
        };
        let mut body: String = (0..self.len()).map(row).collect();
        if self.has_footer() {
            body += &format!("\\midrule\n{}", row(self.len()));
        }
        // LaTeX numbers tables itself, so the paper's numeral is dropped from the title.
        format!(
            r"% Needs \usepackage{{booktabs,graphicx}}. A table wider than the line is scaled to fit.
\begin{{table}}[htbp]
\centering
\caption{{{title}}}\label{{tab:{name}}}
\smallskip\footnotesize\setlength{{\tabcolsep}}{{4pt}}
\resizebox{{\ifdim\width>\linewidth\linewidth\else\width\fi}}{{!}}{{%
\begin{{tabular}}{{{alignment}}}
\toprule
{headings}\midrule
{body}\bottomrule
\end{{tabular}}}}
\par\smallskip\parbox{{\linewidth}}{{\scriptsize {note}}}
\end{{table}}
",
            title = latex(
                self.title
                    .strip_prefix("Table ")
                    .and_then(|rest| rest.split_once(". "))
                    .map_or(&self.title, |(_, title)| title)
            ),
            name = self.name,
            headings = line(headings.collect()),
            note = latex(&self.note),
        )
    }
}
