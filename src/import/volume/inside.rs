//! Which voxels are inside: those from a level up, or those with certain labels.

use super::census::Census;
use super::samples::Samples;
use crate::import::reading::Reading;
use crate::util::digits::{decade, rounded, significant};
use crate::util::phrases::{counted, quoted};
use crate::volume::{RowList, Rows, Run};
use crate::{Error, Notice, NoticeKind, Result, Setting, limits};

/// A chosen level is rounded to within this share of the range of values, so that it is short to type.
const LEVEL_PRECISION: f64 = 1e-3;
/// The most labels that a message lists.
const LISTED_LABELS: usize = 40;

/// The values that are inside, unless it is inverted.
pub(in crate::import) enum Inside {
    From(f64),
    /// They rise.
    Labels(Vec<i64>),
}

impl Inside {
    /// What the options ask for, or else what suits the values.
    pub(super) fn choose(samples: &Samples, reading: &mut Reading) -> Result<Self> {
        let select = reading.selected();
        if let Some(level) = reading.level()? {
            if select.is_some() {
                let message = "give either a level or labels to select, not both";
                return Err(Error::input(message).with_setting(Setting::Level));
            }
            return Ok(Self::From(level));
        }
        let census = Census::of(samples)?;
        let (values, mask_level) = (census.whole_values(), census.mask_level());
        let mut labels = values.clone().unwrap_or_default();
        labels.retain(|label| *label != 0);
        let is_label_map = mask_level.is_none() && values.is_some() && census.has_regions();
        if is_label_map || select.is_some() {
            labels.iter().for_each(|label| reading.offer(&label.to_string()));
        }
        if let Some(select) = select {
            reading.wants(|_| true);
            return selected(select, values).map(Self::Labels);
        }
        if let Some(level) = mask_level {
            return Ok(Self::From(level));
        }
        if is_label_map {
            let (count, all) = (counted(labels.len(), "label"), label_list(&labels));
            let message = format!("the file is read as a label map, with all its {count}: {all}");
            reading.add_notices([
                Notice::new(NoticeKind::Default, message).with_setting(Setting::Select)
            ]);
            return Ok(Self::Labels(labels));
        }
        let step = decade((census.range[1] - census.range[0]) * LEVEL_PRECISION);
        let level = rounded(census.otsu_level(samples)?, step);
        let message = format!(
            "no level was given, so it is {level}, by Otsu's method; {}",
            range_of(&census)
        );
        reading
            .add_notices([Notice::new(NoticeKind::Default, message).with_setting(Setting::Level)]);
        Ok(Self::From(level))
    }

    /// The runs of the voxels that are inside, and the number that are NaN, which never are.
    pub fn rows(&self, samples: &Samples, invert: bool) -> Result<(Rows, usize)> {
        let label_of = |value: f64| {
            let label = match self {
                Self::From(level) => (value >= *level).then_some(0),
                Self::Labels(labels) => labels.binary_search(&(value as i64)).ok(),
            };
            if invert { label.is_none().then_some(0) } else { label }
        };
        let (mut all, mut all_missing) = (RowList::default(), 0);
        samples.map_rows(
            |rows| {
                let (mut list, mut missing) = (RowList::default(), 0);
                for row in rows {
                    samples.encoding.stretches(row, |start, end, value| {
                        if value.is_nan() {
                            missing += (end - start) as usize;
                        } else if let Some(label) = label_of(value) {
                            list.push(Run { start, end, label: label as u32 });
                        }
                    });
                    list.end_row();
                }
                (list, missing)
            },
            |(list, missing)| {
                all_missing += missing;
                all.append(list)
            },
        )?;
        let labels = match self {
            Self::Labels(labels) if !invert => labels.clone(),
            _ => Vec::new(),
        };
        Ok((all.finish(samples.size, labels), all_missing))
    }

    /// The error for an array of which nothing is inside.
    pub fn nothing(&self, samples: &Samples, invert: bool) -> Error {
        let rule = match self {
            Self::From(level) if invert => format!("no value is below {level}"),
            Self::From(level) => format!("no value is {level} or more"),
            Self::Labels(_) => "every value is a label, and those are inverted".to_owned(),
        };
        match Census::of(samples) {
            Ok(census) => Error::input(format!("nothing is inside: {rule}; {}", range_of(&census)))
                .with_setting(Setting::Level),
            Err(error) => error,
        }
    }
}

/// The labels in a selection such as `3,7`, each of which must be among the array's `values`.
fn selected(select: &str, values: Option<Vec<i64>>) -> Result<Vec<i64>> {
    let Some(values) = values else {
        let most = limits::LABELS.most;
        return Err(Error::input(format!(
            "the file has no labels to select: its values are not whole, or more than {most} differ"
        ))
        .with_setting(Setting::Level));
    };
    let label = |name: &str| {
        name.trim().parse().ok().filter(|label| values.contains(label)).ok_or_else(|| {
            let (name, values) = (quoted(name.trim()), label_list(&values));
            Error::input(format!("there is no label {name}; the values are {values}"))
                .with_setting(Setting::Select)
        })
    };
    let mut labels = select.split(',').map(label).collect::<Result<Vec<i64>>>()?;
    labels.sort_unstable();
    labels.dedup();
    Ok(labels)
}

/// Rising labels, as in "1 to 4, 7, 8".
fn label_list(labels: &[i64]) -> String {
    let groups = labels.chunk_by(|a, b| a.checked_add(1) == Some(*b));
    let items = groups.flat_map(|group| match group {
        [first, _, .., last] => vec![format!("{first} to {last}")],
        _ => group.iter().map(i64::to_string).collect(),
    });
    let mut items: Vec<String> = items.collect();
    if items.len() > LISTED_LABELS {
        items.splice(LISTED_LABELS - 1..items.len() - 1, ["…".to_owned()]);
    }
    items.join(", ")
}

fn range_of(census: &Census) -> String {
    match census.range.map(|end| significant(end, 6)) {
        [low, high] if low < high => format!("the values run from {low} to {high}"),
        [low, high] if low == high => format!("every value is {low}"),
        _ => "no value is a finite number".to_owned(),
    }
}
