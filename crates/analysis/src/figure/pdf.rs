//! A canvas as a PDF page of its own size, with the part of the font that it uses.

use std::collections::BTreeMap;

use pdf_writer::types::{
    CidFontType, FontFlags, LineCapStyle, LineJoinStyle, SystemInfo, UnicodeCmap,
};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;
use zeno::{Command, Point};

use super::canvas::{Canvas, Colour, HALO, Item, POINTS_PER_PIXEL, Pen, Text};
use super::font::{self, FACE};
use super::png::deflated;
use crate::error::{Error, Result};
use crate::text;

const CATALOGUE: Ref = Ref::new(1);
const PAGES: Ref = Ref::new(2);
const PAGE: Ref = Ref::new(3);
const CONTENT: Ref = Ref::new(4);
const INFO: Ref = Ref::new(5);
const FONT: Ref = Ref::new(6);
const GLYPHS: Ref = Ref::new(7);
const DESCRIPTOR: Ref = Ref::new(8);
const FONT_FILE: Ref = Ref::new(9);
const CHARACTERS: Ref = Ref::new(10);

const FONT_KEY: Name = Name(b"F");
const IDENTITY: SystemInfo = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

pub(super) fn write(canvas: &Canvas, title: &str) -> Result<Vec<u8>> {
    let [width, height] =
        [canvas.width, canvas.height].map(|side| (side * POINTS_PER_PIXEL) as f32);
    let mut pdf = Pdf::new();
    // Publishers' checks and older TeX take no later version.
    pdf.set_version(1, 4);
    pdf.catalog(CATALOGUE).pages(PAGES);
    pdf.pages(PAGES).kids([PAGE]).count(1);
    pdf.document_info(INFO)
        .title(TextStr(&text::printable(title)));
    let mut page = pdf.page(PAGE);
    page.parent(PAGES)
        .media_box(Rect::new(0.0, 0.0, width, height))
        .contents(CONTENT);
    page.resources().fonts().pair(FONT_KEY, FONT);
    page.finish();

    let mut glyphs = GlyphRemapper::new();
    let characters = canvas.texts().flat_map(|text| text.words.chars());
    let codes: BTreeMap<char, u16> = characters
        .map(|character| (character, glyphs.remap(font::glyph(character).0)))
        .collect();
    embed(&mut pdf, &glyphs, &codes)?;

    let mut content = Content::new();
    let scale = POINTS_PER_PIXEL as f32;
    content.transform([scale, 0.0, 0.0, -scale, 0.0, height]);
    content.set_line_join(LineJoinStyle::RoundJoin);
    for item in &canvas.items {
        match item {
            Item::Shape {
                shape, fill, pen, ..
            } => paint(&mut content, &shape.outline(), *fill, *pen),
            Item::Text(text) => show(&mut content, text, &codes),
        }
    }
    pdf.stream(CONTENT, &deflated(&content.finish())?)
        .filter(Filter::FlateDecode);
    Ok(pdf.finish())
}

fn shares(colour: Colour) -> [f32; 3] {
    colour.channels().map(|channel| f32::from(channel) / 255.0)
}

fn paint(content: &mut Content, outline: &[Command], fill: Option<Colour>, pen: Option<Pen>) {
    if outline.is_empty() {
        return;
    }
    if let Some([red, green, blue]) = fill.map(shares) {
        content.set_fill_rgb(red, green, blue);
    }
    if let Some(pen) = pen {
        let [red, green, blue] = shares(pen.colour);
        content
            .set_stroke_rgb(red, green, blue)
            .set_line_width(pen.width as f32);
        match pen.dashed {
            true => content
                .set_dash_pattern(Pen::DASHES, 0.0)
                .set_line_cap(LineCapStyle::ButtCap),
            false => content
                .set_dash_pattern([], 0.0)
                .set_line_cap(LineCapStyle::RoundCap),
        };
    }
    let mut last = Point::ZERO;
    for step in outline {
        match *step {
            Command::MoveTo(to) => content.move_to(to.x, to.y),
            Command::LineTo(to) => content.line_to(to.x, to.y),
            Command::CurveTo(a, b, to) => content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y),
            // PDF has only cubic curves.
            Command::QuadTo(via, to) => {
                let [a, b] = [last, to].map(|end| (end + via * 2.0) / 3.0);
                content.cubic_to(a.x, a.y, b.x, b.y, to.x, to.y)
            }
            Command::Close => content.close_path(),
        };
        if let Command::MoveTo(to)
        | Command::LineTo(to)
        | Command::QuadTo(_, to)
        | Command::CurveTo(_, _, to) = *step
        {
            last = to;
        }
    }
    match (fill, pen) {
        (Some(_), Some(_)) => content.fill_nonzero_and_stroke(),
        (Some(_), None) => content.fill_nonzero(),
        (None, _) => content.stroke(),
    };
}

fn show(content: &mut Content, text: &Text, codes: &BTreeMap<char, u16>) {
    if text.halo {
        paint(content, &text.outline(), None, Some(HALO));
    }
    let [red, green, blue] = shares(text.colour);
    let bytes: Vec<u8> = (text.words.chars())
        .flat_map(|character| codes[&character].to_be_bytes())
        .collect();
    content
        .set_fill_rgb(red, green, blue)
        .begin_text()
        .set_font(FONT_KEY, text.size as f32)
        .set_text_matrix(text.matrix())
        .show(Str(&bytes))
        .end_text();
}

/// Adds the glyphs, their widths, and the characters that they stand for when text is copied.
fn embed(pdf: &mut Pdf, glyphs: &GlyphRemapper, codes: &BTreeMap<char, u16>) -> Result<()> {
    let subset = subsetter::subset(font::file(), 0, glyphs).map_err(Error::internal)?;
    // Six capitals tell this subset from those of the other figures in a paper.
    let hash = blake3::hash(&subset);
    let tag = hash.as_bytes()[..6].iter().map(|byte| b'A' + byte % 26);
    let name: Vec<u8> = tag.chain(*b"+DejaVuSansCondensed").collect();
    let name = Name(&name);
    let thousandths = |units: i16| (1000.0 * font::share(units)) as f32;

    pdf.type0_font(FONT)
        .base_font(name)
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(GLYPHS)
        .to_unicode(CHARACTERS);
    let widths = (glyphs.remapped_gids())
        .map(|glyph| (1000.0 * font::advance(ttf_parser::GlyphId(glyph))) as f32);
    pdf.cid_font(GLYPHS)
        .subtype(CidFontType::Type2)
        .base_font(name)
        .system_info(IDENTITY)
        .font_descriptor(DESCRIPTOR)
        .cid_to_gid_map_predefined(Name(b"Identity"))
        .widths()
        .consecutive(0, widths);
    let bounds = FACE.global_bounding_box();
    let [left, bottom, right, top] =
        [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max].map(thousandths);
    pdf.font_descriptor(DESCRIPTOR)
        .name(name)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, bottom, right, top))
        .italic_angle(0.0)
        .ascent(thousandths(FACE.ascender()))
        .descent(thousandths(FACE.descender()))
        .cap_height(thousandths(
            FACE.capital_height().unwrap_or(FACE.ascender()),
        ))
        .stem_v(80.0)
        .font_file2(FONT_FILE);
    pdf.stream(FONT_FILE, &deflated(&subset)?)
        .filter(Filter::FlateDecode)
        .pair(Name(b"Length1"), subset.len() as i32);

    let mut characters = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    for (&character, &code) in codes.iter().filter(|(_, code)| **code != 0) {
        characters.pair(code, character);
    }
    pdf.cmap(CHARACTERS, &characters.finish());
    Ok(())
}
