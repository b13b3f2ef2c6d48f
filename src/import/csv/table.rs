//! Finds the table in a file: its delimiter, its header and its rows of data.

use std::ops::Range;

use super::numbers::{MarkUsage, Numeral};
use crate::limits::Limit;
use crate::util::phrases::{counted, quoted};
use crate::{Error, Result, files, limits};

/// How many rows are looked at to tell the layout. More allows longer titles, and costs time.
const SAMPLE: usize = 200;
/// In order of preference, since a comma may also be a decimal mark.
const DELIMITERS: [u8; 5] = *b"\t;|, ";

/// A test of a cell's text.
type Test = fn(&str) -> bool;

struct Row {
    line: usize,
    /// Its cells, as indices into those of the whole table, less any empty ones at the end.
    cells: Range<usize>,
    is_comment: bool,
}

/// A table's cells as text.
pub(super) struct Table {
    /// All the cells end to end, and where each starts and stops.
    text: String,
    stops: Vec<u32>,
    rows: Vec<Row>,
    delimiter: u8,
    /// A name for every column.
    pub header: Option<Vec<String>>,
    /// The columns that hold anything.
    pub columns: Vec<usize>,
}

impl Table {
    /// `is_name` knows the usual names of columns, and `is_unit` what may stand under them.
    pub fn parse(text: &str, is_name: Test, is_unit: Test) -> Result<Self> {
        let text = files::with_plain_line_ends(text);
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
        let mut table = Self::split(text, delimiter(text, is_name))?;
        table.find_data(is_name, is_unit)?;
        Ok(table)
    }

    /// Cuts the text into rows and cells, with no regard to what they hold.
    fn split(text: &str, delimiter: u8) -> Result<Self> {
        let mut table = Self {
            text: String::new(),
            stops: vec![0],
            rows: Vec::new(),
            delimiter,
            header: None,
            columns: Vec::new(),
        };
        let breaks = text.bytes().filter(|byte| *byte == b'\n').count();
        let is_cut = |pair: &[u8]| pair[0] == delimiter && (delimiter != b' ' || pair[1] != b' ');
        limits::VALUES
            .check(breaks + text.as_bytes().windows(2).filter(|pair| is_cut(pair)).count())?;
        let mut reader = (csv::ReaderBuilder::new().delimiter(delimiter))
            .has_headers(false)
            .flexible(true)
            .from_reader(text.as_bytes());
        let mut record = csv::StringRecord::new();
        while reader.read_record(&mut record).map_err(Error::input)? {
            // The reader's position lies before the blank lines that it passed over.
            let (line, byte) = record.position().map_or((1, 0), |at| (at.line(), at.byte()));
            let blanks = text.as_bytes()[byte as usize..].iter().take_while(|byte| **byte == b'\n');
            table.push(line as usize + blanks.count(), &record);
        }
        Ok(table)
    }

    fn push(&mut self, line: usize, record: &csv::StringRecord) {
        let is_comment = record.get(0).map(str::trim_start).is_some_and(|first| {
            // A spreadsheet's errors, such as #N/A and #DIV/0!, are bad cells.
            first.starts_with('#') && first != "#N/A" && !first.ends_with(['!', '?'])
        });
        let first = self.stops.len() - 1;
        let mut end = first;
        for (index, cell) in record.iter().enumerate() {
            let cell = if is_comment && index == 0 { &cell.trim_start()[1..] } else { cell };
            let cell = cell.trim().trim_matches('"');
            if !(cell.is_empty() && self.delimiter == b' ') {
                self.text.push_str(cell);
                self.stops.push(self.text.len() as u32);
            }
            if !cell.is_empty() {
                end = self.stops.len() - 1;
            }
        }
        self.stops.truncate(end + 1);
        if end > first {
            self.rows.push(Row { line, cells: first..end, is_comment });
        }
    }

    fn cells(&self, row: &Row) -> impl Iterator<Item = &str> + use<'_> {
        row.cells.clone().map(|at| &self.text[self.stops[at] as usize..self.stops[at + 1] as usize])
    }

    fn filled(&self, row: &Row) -> impl Iterator<Item = &str> + use<'_> {
        self.cells(row).filter(|cell| !cell.is_empty())
    }

    fn numerals(&self, row: &Row) -> usize {
        self.cells(row).filter_map(Numeral::parse).count()
    }

    /// Drops titles, comments and headers. A row that may be damaged data stays, to be refused.
    fn find_data(&mut self, is_name: Test, is_unit: Test) -> Result<()> {
        // The data starts at the first row that has the usual count of numbers.
        let sample = &self.rows[..self.rows.len().min(SAMPLE)];
        let count = |row: &Row| if row.is_comment { 0 } else { self.numerals(row) };
        let counts: Vec<usize> = sample.iter().map(count).collect();
        let frequency = |count: usize| counts.iter().filter(|other| **other == count).count();
        let usual = counts.iter().copied().filter(|count| *count > 0);
        let usual = usual.max_by_key(|count| (frequency(*count), *count)).unwrap_or(1);
        let first_full = counts.iter().position(|count| *count >= usual).unwrap_or(counts.len());

        let names = |at: &usize| self.cells(&sample[*at]).filter(|cell| is_name(cell)).count();
        let is_text = |at: &usize| {
            let starts_as_number =
                |cell: &str| cell.starts_with(|first: char| first.is_ascii_digit());
            self.numerals(&sample[*at]) == 0 && !self.cells(&sample[*at]).all(starts_as_number)
        };
        let is_wide = |at: &usize| self.filled(&sample[*at]).count() >= usual;
        // Above a header, notes may hold numbers. They do not outnumber the data below it.
        let named = (0..sample.len().min(first_full + 10).min(first_full.max(sample.len() / 2)))
            .filter(|at| is_text(at) && names(at) >= usual.min(2))
            .filter(|at| (0..*at).all(|above| counts[above] < self.filled(&sample[above]).count()))
            .max_by_key(|at| (names(at), is_wide(at), std::cmp::Reverse(*at)));
        // A header with no known name is the row of text just above the data.
        let unnamed = first_full.checked_sub(1).filter(|at| {
            let is_as_wide =
                || self.filled(&sample[*at]).count() == self.filled(&sample[first_full]).count();
            is_text(at) && !sample[*at].is_comment && (first_full == sample.len() || is_as_wide())
        });
        let header_row = named.or(unnamed);
        // A row above the data is damaged data if it is as wide, or starts with a number that is
        // not the count of the rows below it.
        let is_damaged = |at: &usize| {
            let first = self.filled(&sample[*at]).next().unwrap_or_default();
            let leads = Numeral::parse(first).is_some()
                && (usual == 1 || first.parse::<usize>().ok() != Some(self.rows.len() - at - 1));
            !sample[*at].is_comment && !is_text(at) && (is_wide(at) || leads)
        };
        let start = match named {
            Some(at) => at + 1,
            None => {
                (0..first_full).find(is_damaged).filter(|_| unnamed.is_none()).unwrap_or(first_full)
            }
        };
        self.header = header_row.map(|at| self.cells(&sample[at]).map(str::to_owned).collect());

        let mut rows = std::mem::take(&mut self.rows).split_off(start);
        if let (Some(first), Some(_)) = (rows.first(), named)
            && self.filled(first).all(is_unit)
        {
            let units: Vec<String> = self.cells(&rows.remove(0)).map(str::to_owned).collect();
            for (name, unit) in self.header.iter_mut().flatten().zip(units) {
                *name = format!("{name} {unit}").trim().to_owned();
            }
        }
        // Files that were joined repeat their header.
        let repeats =
            |row: &Row| self.header.as_ref().is_some_and(|names| self.cells(row).eq(names));
        rows.retain(|row| !row.is_comment && !repeats(row));
        self.rows = rows;
        self.find_columns()
    }

    /// Lists the columns that hold data, and refuses a row that is wider than the table.
    fn find_columns(&mut self) -> Result<()> {
        let width = match &self.header {
            Some(names) => names.len(),
            None => self.rows.iter().take(2).map(|row| row.cells.len()).max().unwrap_or(0),
        };
        let mut used = vec![false; width];
        for row in &self.rows {
            if row.cells.len() > width {
                let cells = counted(row.cells.len(), "cell");
                let hint = match self.delimiter {
                    b',' => "; numbers with decimal commas need semicolons between them",
                    _ => "",
                };
                let message = format!("this row has {cells}, and the table has {width}{hint}");
                return Err(Error::input(message).at_line(row.line));
            }
            used.iter_mut().zip(self.cells(row)).for_each(|(used, cell)| *used |= !cell.is_empty());
        }
        // A first column with no name holds the row numbers that data frames write.
        let is_named = |at: &usize| self.header.as_ref().map(|names| !names[*at].is_empty());
        self.columns = (0..width).filter(|at| is_named(at).unwrap_or(used[*at])).collect();
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn line(&self, row: usize) -> usize {
        self.rows[row].line
    }

    pub fn cell(&self, row: usize, column: usize) -> &str {
        let at = self.rows[row].cells.clone().nth(column);
        at.map_or("", |at| &self.text[self.stops[at] as usize..self.stops[at + 1] as usize])
    }

    /// The finite numbers in `columns`, row after row.
    pub fn numbers(&self, columns: &[usize]) -> Result<Vec<f64>> {
        let places = || (0..self.len()).flat_map(|row| columns.iter().map(move |at| (row, *at)));
        let refuse = |(row, column): (usize, usize), cause: &str| {
            let name = self.header.as_ref().map(|names| format!(" ({})", quoted(&names[column])));
            let cell = self.cell(row, column);
            let fault =
                if cell.is_empty() { "the cell is empty".into() } else { quoted(cell) + cause };
            let place = format!("column {}{}", column + 1, name.unwrap_or_default());
            Error::input(format!("{place}: {fault}")).at_line(self.line(row))
        };
        let mut usage = MarkUsage::default();
        let mut numerals = Vec::new();
        for place in places() {
            let numeral = Numeral::parse(self.cell(place.0, place.1));
            numerals.push(numeral.ok_or_else(|| refuse(place, " is not a number"))?);
            usage.observe(numerals[numerals.len() - 1]);
        }
        let value = |(place, numeral)| match usage.resolve(numeral, self.delimiter) {
            Ok(value) if value.is_finite() => Ok(value),
            Ok(_) => Err(refuse(place, " is not a finite number")),
            Err([decimal, whole]) => {
                let advice = format!("write {whole}, or {} with a fourth decimal", decimal);
                Err(refuse(place, &format!(" could be {decimal} or {whole}; {advice}")))
            }
        };
        places().zip(numerals).map(value).collect()
    }
}

/// Refuses a text whose rows are sure to be too many, without keeping any.
pub(super) fn check_rows(text: &str, limit: Limit) -> Result<()> {
    let is_row = |line: &&[u8]| !line.starts_with(b"#") && line.iter().any(u8::is_ascii_digit);
    let rows = text.as_bytes().split(|byte| matches!(byte, b'\n' | b'\r')).filter(is_row).count();
    // Titles may hold digits too.
    if rows > limit.most as usize + SAMPLE { limit.check(rows) } else { Ok(()) }
}

/// The delimiter that Excel's `sep=` line states, or else the one that gives most rows of numbers.
fn delimiter(text: &str, is_name: Test) -> u8 {
    if let Some([stated, b'\n' | b'"', ..]) =
        text.trim_start_matches('"').strip_prefix("sep=").map(str::as_bytes)
        && stated.is_ascii()
    {
        return *stated;
    }
    let lines = text.lines().filter(|line| !line.trim().is_empty());
    let lines: Vec<&str> =
        lines.take(SAMPLE).map(|line| &line[..line.floor_char_boundary(4096)]).collect();
    // Under the name of one column, a comma can only be a decimal mark.
    if let [name, rest @ ..] = &lines[..]
        && is_name(name.trim())
        && !name.bytes().any(|byte| DELIMITERS.contains(&byte))
        && rest.iter().all(|line| Numeral::parse(line.trim()).is_some())
    {
        return b';';
    }
    let sample = lines.join("\n");
    let score = |delimiter: &u8| {
        let Ok(table) = Table::split(&sample, *delimiter) else { return [0; 2] };
        let is_split =
            |row: &&Row| lines[row.line - 1].trim_matches(' ').contains(char::from(*delimiter));
        let rows = || table.rows.iter().filter(is_split);
        let several = rows().filter(|row| table.numerals(row) >= 2).count();
        [several, rows().filter(|row| table.numerals(row) == table.filled(row).count()).count()]
    };
    let scores = DELIMITERS.iter().rev().map(|delimiter| (score(delimiter), *delimiter));
    let best = scores.max_by_key(|(score, _)| score[0] + score[1]);
    best.filter(|(score, _)| *score != [0; 2]).map_or(b',', |(_, delimiter)| delimiter)
}
