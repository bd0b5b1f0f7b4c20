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
                r"\shortstack[{}]{{{}}}",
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
        format!(
            "% Needs \\usepackage{{booktabs}}.\n\\begin{{table}}[htbp]\n\\centering\\footnotesize\\setlength{{\\tabcolsep}}{{3pt}}\n\
             \\caption{{{title}}}\\label{{tab:{name}}}\n\\begin{{tabular}}{{{alignment}}}\n\\toprule\n{headings}\\midrule\n\
             {body}\\bottomrule\n\\end{{tabular}}\n\\par\\smallskip\\parbox{{\\linewidth}}{{\\scriptsize {note}}}\n\\end{{table}}\n",
            title = latex(&self.title),
            name = self.name,
            headings = line(headings.collect()),
            note = latex(&self.note),
        )
    }
}
