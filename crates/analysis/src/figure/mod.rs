//! Charts of statistics and drawings of designs, as SVG, PDF or PNG.
//!
//! A figure is laid out once, on a [`canvas::Canvas`], with the measures of a font that the program
//! carries. Each format only writes that out, so the three agree.

mod axis;
pub(crate) mod canvas;
pub(crate) mod chart;
mod course;
pub(crate) mod drawing;
pub(crate) mod font;
pub(crate) mod grid;
pub(crate) mod ink;
mod labels;
mod layout;
pub(crate) mod options;
mod pdf;
mod png;
pub(crate) mod sketch;
pub(crate) mod svg;
