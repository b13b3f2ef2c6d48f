//! Round numbers, for people to read and type again.

/// The next number below with two significant digits, so that it is easy to type again.
pub(crate) fn round_down(value: f64) -> f64 {
    let exponent = value.log10().floor() - 1.0;
    let digits = (value / 10f64.powf(exponent) + 1e-9).floor();
    format!("{digits}e{exponent}").parse().unwrap_or(value)
}

/// The nearest number with so many significant digits.
pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// The nearest multiple of `step`, with no more decimals than `step` has.
pub(crate) fn rounded(value: f64, step: f64) -> f64 {
    let decimals = (-step.log10() - 1e-9).ceil().clamp(0.0, 40.0) as usize;
    format!("{:.decimals$}", (value / step).round() * step).parse().unwrap_or(value) + 0.0
}

/// The power of ten at or below a length.
pub(crate) fn decade(length: f64) -> f64 {
    10f64.powf(length.max(1e-30).log10().floor())
}

/// A round step of 1, 2 or 5 times a power of ten, of which `range` holds at most `most`.
pub(crate) fn tick_spacing(range: f64, most: f64) -> f64 {
    let power = decade(range / most);
    power
        * [1.0, 2.0, 5.0]
            .into_iter()
            .find(|factor| range / (power * factor) <= most * 1.001)
            .unwrap_or(10.0)
}

/// A value with as many digits as ticks this far apart need.
pub(crate) fn label(value: f64, spacing: f64) -> String {
    let decimals = (-spacing.log10() - 1e-9).ceil().max(0.0) as usize;
    let trimmed =
        |scaled: f64| format!("{scaled:.3}").trim_end_matches('0').trim_end_matches('.').to_owned();
    let text = match value.abs() {
        size if size < spacing / 1e3 => "0".to_owned(),
        size if size >= 1e12 || decimals > 4 => format!("{value:.1e}"),
        size if size >= 1e9 => trimmed(value / 1e9) + " G",
        size if size >= 1e6 => trimmed(value / 1e6) + " M",
        _ => format!("{value:.decimals$}"),
    };
    text.replace('-', "−")
}
