//! Tables of figures, for a terminal or for Markdown, and the units in them.

use bytesize::ByteSize;
use unicode_width::UnicodeWidthStr;

/// The first column holds names and is aligned left. The others hold figures and are aligned right.
pub struct Table {
    /// The heading comes first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub fn new(heading: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let mut table = Self { rows: Vec::new() };
        table.push(heading);
        table
    }

    /// Adds a row. Cells that it lacks at the end are left blank.
    pub fn push(&mut self, cells: impl IntoIterator<Item = impl AsRef<str>>) {
        self.rows.push(cells.into_iter().map(|cell| printable(cell.as_ref())).collect());
    }

    pub fn to_text(&self) -> String {
        self.aligned().iter().map(|row| format!("{}\n", row.join("   ").trim_end())).collect()
    }

    pub fn to_markdown(&self) -> String {
        let mut rows = self.aligned();
        let rule = rows[0].iter().enumerate().map(|(column, title)| {
            let dashes = "-".repeat(title.width().max(2) - 1);
            if column == 0 { format!(":{dashes}") } else { format!("{dashes}:") }
        });
        rows.insert(1, rule.collect());
        rows.iter().map(|row| format!("| {} |\n", row.join(" | "))).collect()
    }

    fn aligned(&self) -> Vec<Vec<String>> {
        let mut aligned = vec![Vec::new(); self.rows.len()];
        for column in 0..self.rows[0].len() {
            let cells: Vec<_> = self.rows.iter().map(|row| row.get(column).map_or("", String::as_str)).collect();
            let width = cells.iter().map(|cell| cell.width()).max().unwrap_or(0);
            for (row, cell) in aligned.iter_mut().zip(cells) {
                let padding = " ".repeat(width - cell.width());
                row.push(if column == 0 { format!("{cell}{padding}") } else { format!("{padding}{cell}") });
            }
        }
        aligned
    }
}

/// Writes as escapes the characters that would steer a terminal, or that XML cannot hold.
pub fn printable(text: &str) -> String {
    let is_unfit = |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}');
    text.chars().map(|c| if is_unfit(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// To three significant digits.
pub fn duration(seconds: f64) -> String {
    let (amount, unit) = if seconds < 0.9995 { (seconds * 1e3, "ms") } else { (seconds, "s") };
    let decimals = usize::from(amount < 99.95) + usize::from(amount < 9.995);
    format!("{amount:.decimals$} {unit}")
}

pub fn bytes(count: u64) -> String {
    ByteSize(count).to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_line_up_after_wide_characters() {
        let mut table = Table::new(["name", "time"]);
        table.push(["木木木", "1"]);
        table.push(["a\n"]);
        assert_eq!(table.to_text(), "name     time\n木木木      1\na\\n\n");
        assert_eq!(
            table.to_markdown(),
            "| name   | time |\n| :----- | ---: |\n| 木木木 |    1 |\n| a\\n    |      |\n"
        );
    }

    #[test]
    fn durations_keep_three_digits() {
        let shown = [0.000_25, 0.009_999, 0.012_34, 0.999_7, 12.34, 250.0].map(duration);
        assert_eq!(shown, ["0.25 ms", "10.0 ms", "12.3 ms", "1.00 s", "12.3 s", "250 s"]);
    }
}
