//! The pieces that errors and notices are made of.

/// The end of a message about an unknown name: the nearest known one, or else a few of them.
pub(crate) fn suggest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 20;
    let known: Vec<&str> = known.into_iter().collect();
    let name: String = name.to_lowercase().chars().take(100).collect();
    let distance = |other: &str| strsim::osa_distance(&name, &other.to_lowercase());
    let shared = |other: &str| name.chars().zip(other.chars()).take_while(|(a, b)| a == b).count();
    match known.iter().min_by_key(|other| (distance(other), std::cmp::Reverse(shared(other)))) {
        None => String::new(),
        Some(nearest) if distance(nearest) <= name.chars().count().div_ceil(3) => {
            format!("; did you mean `{nearest}`?")
        }
        Some(_) => {
            let more = if known.len() > LISTED { ", …" } else { "" };
            let listed = known[..known.len().min(LISTED)].join("`, `");
            format!("; expected one of `{listed}`{more}")
        }
    }
}

/// "1 point", or "2 points".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few items, and how many more there are.
pub(crate) fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let more = items.len().saturating_sub(SHOWN);
    let shown = items.take(SHOWN).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

/// A user's text in backticks, cut short and with nothing that a terminal would act on.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let printable = |letter: char| if letter.is_control() { '\u{fffd}' } else { letter };
    let shown: String = text.chars().take(SHOWN).map(printable).collect();
    format!("`{shown}{}`", if text.chars().nth(SHOWN).is_some() { "…" } else { "" })
}
