//! `--draw`, which `solve` and `show` share.

use std::path::PathBuf;

use spansweep_analysis::{Assessment, FigureFormat, design_page, draw_as};
use spansweep_network::Network;
use spansweep_sweep::{Plan, Row};

use crate::failure::Result;
use crate::output;

#[derive(clap::Args)]
pub struct DrawArgs {
    /// Draw the design as FILE.svg, FILE.pdf or FILE.png, or as FILE.html: a page with its routes,
    /// verdicts, bill and worst failures. Repeat it for several
    #[arg(long, value_name = "FILE", value_parser = drawing)]
    draw: Vec<Drawing>,
}

#[derive(Clone)]
struct Drawing {
    file: PathBuf,
    /// The page has none.
    format: Option<FigureFormat>,
}

impl DrawArgs {
    pub fn check_writable(&self) -> Result {
        (self.draw.iter()).try_for_each(|drawing| output::check_writable(&drawing.file))
    }

    pub fn has_page(&self) -> bool {
        self.draw.iter().any(|drawing| drawing.format.is_none())
    }

    /// Draws a cell's design in each file that was named.
    pub fn write(
        &self,
        plan: &Plan,
        network: &Network,
        row: &Row<()>,
        assessed: Option<&Assessment>,
    ) -> Result {
        for Drawing { file, format } in &self.draw {
            let Some((design, assessed)) = row.record.design.as_ref().zip(assessed) else {
                output::warn("there is no design to draw");
                break;
            };
            let (bytes, has_letters) = match *format {
                Some(format) => draw_as(format, network, design, &row.cell.to_string())?,
                None => (design_page(plan, network, row, assessed)?.into(), true),
            };
            if !has_letters {
                output::warn(
                    "the font of PDF and PNG shows boxes for some letters of these names; SVG and HTML use the viewer's fonts",
                );
            }
            output::write_file(file, &bytes)?;
        }
        Ok(())
    }
}

fn drawing(name: &str) -> Result<Drawing, &'static str> {
    const FIX: &str = "give a name that ends in .svg, .pdf, .png or .html";
    let file = PathBuf::from(name);
    let extension = file.extension().and_then(|extension| extension.to_str());
    let format = match &*extension.unwrap_or("svg").to_ascii_lowercase() {
        "html" | "htm" => None,
        extension => Some(extension.parse().map_err(|_| FIX)?),
    };
    Ok(Drawing { file, format })
}
