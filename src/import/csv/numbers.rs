//! Numbers as spreadsheets write them, with either decimal mark and with grouped thousands.

/// A cell's number, as far as the cell alone determines it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Numeral {
    /// A number with no decimal mark.
    Whole(f64),
    /// A number, the decimal mark that it shows, and whether the other mark groups its thousands.
    Marked { value: f64, mark: char, grouped: bool },
    /// Such as 1,234, where `mark` may be a decimal mark or may group thousands.
    Ambiguous { decimal: f64, whole: f64, mark: char },
}

fn other(mark: char) -> char {
    if mark == '.' { ',' } else { '.' }
}

/// Whether `digits` are in groups of three after the first, as in 12,345,678.
fn is_grouped(digits: &str, separators: &[char]) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+']).split(separators);
    let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().unwrap_or_default();
    ((1..=3).contains(&first.len()) && !first.starts_with('0') && is_digits(first))
        && groups.all(|group| group.len() == 3 && is_digits(group))
}

impl Numeral {
    pub fn parse(cell: &str) -> Option<Self> {
        const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
        if cell.contains('−') {
            return Self::parse(&cell.replace('−', "-"));
        }
        let Some(at) = cell.rfind(['.', ',']) else {
            let spaced =
                || cell.replace(SPACERS, "").parse().ok().filter(|_| is_grouped(cell, &SPACERS));
            return cell.parse().ok().or_else(spaced).map(Self::Whole);
        };
        let (head, mark, tail) = (&cell[..at], char::from(cell.as_bytes()[at]), &cell[at + 1..]);
        if tail.len() == 3 && is_grouped(cell, &[mark]) {
            let whole = cell.replace(mark, "").parse().ok()?;
            return Some(match cell.replace(',', ".").parse() {
                Ok(decimal) => Self::Ambiguous { decimal, whole, mark },
                Err(_) => Self::Marked { value: whole, mark: other(mark), grouped: true },
            });
        }
        if let Ok(value) = cell.parse() {
            return Some(Self::Marked { value, mark, grouped: false });
        }
        let grouped = head.contains(other(mark));
        let separators: &[char] = if grouped { &[other(mark)] } else { &SPACERS };
        if tail.is_empty() || (head.contains(separators) && !is_grouped(head, separators)) {
            return None;
        }
        let value = format!("{}.{tail}", head.replace(separators, "")).parse().ok()?;
        Some(Self::Marked { value, mark, grouped })
    }
}

/// How a table's cells use `.` and `,`, which settles the ambiguous ones. Each pair of flags is for
/// `.` and then `,`.
#[derive(Default)]
pub(super) struct MarkUsage {
    decimal: [bool; 2],
    grouping: [bool; 2],
    ambiguous: [bool; 2],
    whole: bool,
}

impl MarkUsage {
    pub fn observe(&mut self, numeral: Numeral) {
        match numeral {
            Numeral::Whole(_) => self.whole = true,
            Numeral::Ambiguous { mark, .. } => self.ambiguous[usize::from(mark == ',')] = true,
            Numeral::Marked { mark, grouped, .. } => {
                self.decimal[usize::from(mark == ',')] = true;
                self.grouping[usize::from(mark != ',')] |= grouped;
            }
        }
    }

    /// The value, or both readings if the table does not settle it.
    pub fn resolve(&self, numeral: Numeral, delimiter: u8) -> Result<f64, [f64; 2]> {
        let (decimal, whole, own) = match numeral {
            Numeral::Whole(value) | Numeral::Marked { value, .. } => return Ok(value),
            Numeral::Ambiguous { decimal, whole, mark } => {
                (decimal, whole, usize::from(mark == ','))
            }
        };
        // Semicolons go with decimal commas. A fixed three decimals would leave no bare integer.
        let is_usual = match (delimiter, own) {
            (b';', _) => !self.whole,
            (_, own) => own == 0,
        };
        match (self.decimal[own], self.decimal[1 - own]) {
            (true, _) if !self.grouping[own] => Ok(decimal),
            (false, true) if self.grouping[own] => Ok(whole),
            (false, false) if is_usual && !self.ambiguous[1 - own] => Ok(decimal),
            _ => Err([decimal, whole]),
        }
    }
}
