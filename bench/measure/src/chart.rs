//! Horizontal bar charts, as SVG.

use unicode_width::UnicodeWidthStr;

use crate::table::printable;

pub struct Chart {
    pub title: String,
    pub subtitle: String,
    pub bars: Vec<Bar>,
    /// A value to mark with a line across all bars.
    pub reference: Option<f64>,
}

pub struct Bar {
    pub label: String,
    pub value: f64,
    /// The ends of a whisker.
    pub range: Option<(f64, f64)>,
    /// Written after the bar.
    pub caption: String,
    pub colour: Colour,
}

#[derive(Clone, Copy)]
pub enum Colour {
    Blue,
    Orange,
    Grey,
}

const MARGIN: f64 = 16.0;
const GAP: f64 = 8.0;
const HEADING_HEIGHT: f64 = 64.0;
const ROW_HEIGHT: f64 = 24.0;
const BAR_HEIGHT: f64 = 16.0;
const PLOT_WIDTH: f64 = 420.0;
const FONT_SIZE: f64 = 13.0;
const TITLE_SIZE: f64 = 16.0;
const INK: &str = "#222";

impl Chart {
    pub fn to_svg(&self) -> String {
        let left = MARGIN + widest(self.bars.iter().map(|bar| &bar.label), FONT_SIZE) + GAP;
        let largest = self.bars.iter().map(Bar::reach).chain(self.reference).fold(f64::MIN_POSITIVE, f64::max);
        let x = |value: f64| left + value / largest * PLOT_WIDTH;
        let bottom = HEADING_HEIGHT + ROW_HEIGHT * self.bars.len() as f64;
        let captions_end = x(largest) + GAP + widest(self.bars.iter().map(|bar| &bar.caption), FONT_SIZE);
        let heading_end = MARGIN + widest([&self.title], TITLE_SIZE).max(widest([&self.subtitle], FONT_SIZE));
        let (width, height) = ((captions_end.max(heading_end) + MARGIN).ceil(), bottom + MARGIN);

        let mut elements = vec![
            format!("<title>{}</title>", escape(&self.title)),
            format!(r#"<rect width="{width}" height="{height}" fill="white"/>"#),
            text(MARGIN, 22.0, &format!(r#" font-size="{TITLE_SIZE}" font-weight="bold""#), &self.title),
            text(MARGIN, 43.0, r##" fill="#555""##, &self.subtitle),
        ];
        if let Some(reference) = self.reference {
            let outline = format!("M{:.1} {HEADING_HEIGHT}V{bottom}", x(reference));
            elements.push(format!(r##"<path d="{outline}" stroke="#999" stroke-dasharray="4 3"/>"##));
        }
        for (row, bar) in self.bars.iter().enumerate() {
            elements.extend(bar.draw(HEADING_HEIGHT + ROW_HEIGHT * (row as f64 + 0.5), x));
        }
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let style = format!(r#"font-family="sans-serif" font-size="{FONT_SIZE}" fill="{INK}""#);
        format!("<svg xmlns=\"http://www.w3.org/2000/svg\" {size} {style}>\n{}\n</svg>\n", elements.join("\n"))
    }
}

impl Bar {
    fn reach(&self) -> f64 {
        self.range.map_or(self.value, |(_, high)| high.max(self.value))
    }

    fn draw(&self, middle: f64, x: impl Fn(f64) -> f64) -> Vec<String> {
        let fill = match self.colour {
            Colour::Blue => "#4c8fd0",
            Colour::Orange => "#eb9a3c",
            Colour::Grey => "#aab0b8",
        };
        let (left, top, length) = (x(0.0), middle - BAR_HEIGHT / 2.0, x(self.value) - x(0.0));
        let halo = r#" stroke="white" stroke-width="4" paint-order="stroke""#;
        let mut elements = vec![
            text(left - GAP, middle, r#" text-anchor="end""#, &self.label),
            format!(r#"<rect x="{left:.1}" y="{top}" width="{length:.1}" height="{BAR_HEIGHT}" fill="{fill}"/>"#),
            text(x(self.reach()) + GAP, middle, halo, &self.caption),
        ];
        if let Some((low, high)) = self.range {
            let (low, high, tip) = (x(low), x(high), middle - 4.0);
            let outline = format!("M{low:.1} {tip}v8m0 -4H{high:.1}m0 -4v8");
            elements.push(format!(r#"<path d="{outline}" fill="none" stroke="{INK}"/>"#));
        }
        elements
    }
}

/// Text whose middle is at height `y`.
fn text(x: f64, y: f64, attributes: &str, content: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{:.1}"{attributes}>{}</text>"#, y + FONT_SIZE * 0.35, escape(content))
}

/// A generous guess, since the viewer picks the font.
fn widest<'a>(texts: impl IntoIterator<Item = &'a String>, font_size: f64) -> f64 {
    texts.into_iter().map(|text| printable(text).width()).max().unwrap_or(0) as f64 * font_size * 0.62
}

fn escape(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn svg(bars: &[(&str, f64)]) -> String {
        let bar = |&(label, value): &(&str, f64)| Bar {
            label: label.into(),
            value,
            range: None,
            caption: String::new(),
            colour: Colour::Blue,
        };
        Chart { title: "Time".into(), subtitle: String::new(), bars: bars.iter().map(bar).collect(), reference: None }
            .to_svg()
    }

    #[test]
    fn lengths_are_in_proportion() {
        let svg = svg(&[("a", 2.0), ("b", 0.5)]);
        assert!(svg.contains(r#"width="420.0""#) && svg.contains(r#"width="105.0""#), "{svg}");
    }

    #[test]
    fn nothing_but_zeros_is_still_a_chart() {
        assert!(svg(&[("a", 0.0)]).contains(r#"width="0.0""#));
    }

    #[test]
    fn labels_stay_text() {
        assert!(svg(&[("<b>&\u{1}", 1.0)]).contains(r">&lt;b&gt;&amp;\u{1}</text>"));
    }
}
