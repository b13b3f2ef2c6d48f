//! CSS stays within the stated limits, and ordinary large drawings stay below them.

use polyfield::ErrorKind;

use super::{page, paint, square};
use crate::import::*;

#[test]
fn css_that_expands_hugely_or_nests_deeply_is_refused() {
    let variables = |count: usize, value: &dyn Fn(usize) -> String| {
        let list: String = (1..count).map(|at| format!("--v{at}:{};", value(at - 1))).collect();
        square(0, 9, &format!(r#"style="--v0:1;{list}""#))
    };
    let long_path = format!("<style>path{{d:path('M0 0{}')}}</style>", " ".repeat(1 << 20));
    for body in [
        variables(40, &|under| format!("var(--v{under}) var(--v{under})")),
        variables(100, &|under| format!("calc(var(--v{under}))")),
        variables(5000, &|under| format!("var(--v{})", under + 2)),
        format!("<style>{}</style>", "g{".repeat(50_000)),
        square(0, 9, &format!(r#"style="width:{}""#, "calc(".repeat(50_000))),
        square(0, 9, r#"stroke="red" style="stroke-width:calc(1e30px * 1e30)""#),
        long_path + &"<path/>".repeat(100),
    ] {
        assert_eq!(refusal("a.svg", page(&body)).kind(), ErrorKind::Limit, "{body:.130}");
    }
}

#[test]
fn an_error_in_a_styled_value_is_placed_in_the_file() {
    let body = "<style>circle{r:1e30px}</style>\n\n<circle/>";
    assert_eq!(refusal("a.svg", page(body)).line(), Some(3));
}

#[test]
fn many_rules_and_many_siblings_do_not_multiply() {
    let rules: String = (0..20_000).map(|at| format!(".c{at}{{fill:none}}")).collect();
    let groups: String = (0..20_000).map(|at| format!(r#"<g class="c{at}"/>"#)).collect();
    let sheet = format!("<style>{rules} :nth-last-child(2n+2){{fill:none}}</style>");
    assert_eq!(area(&paint(&(sheet + &groups + &square(0, 10, "")))), 100.0);
}

#[test]
fn a_cycle_of_styled_copies_ends() {
    let tile = square(0, 10, r#"fill="var(--c, red)""#);
    let body = format!(r##"<g id="a">{tile}<use href="#b"/></g><g id="b"><use href="#a"/></g>"##);
    assert_eq!(area(&paint(&body)), 100.0);
}
