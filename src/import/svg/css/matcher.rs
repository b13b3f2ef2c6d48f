//! Matches selectors against a document that nobody points at, clicks or scrolls.
//!
//! A selector is matched from its last compound to its first, with backtracking. That can take
//! exponential time, so every step is counted.

use std::collections::HashMap;

use usvg::roxmltree::{Node, NodeId};

use super::selector::{AttributeTest, Combinator, List, Selector, Siblings, Simple};
use crate::Result;
use crate::import::svg::effort::Effort;
use crate::import::svg::xml::attribute;

/// The cost of testing one simple selector, or of moving to another element.
const STEPS_PER_TEST: usize = 8;
/// The cost of keeping an element's place among its siblings, which is set by memory.
const STEPS_PER_RANK: usize = 24;

/// Matches selectors against the elements of one document.
#[derive(Default)]
pub struct Matcher {
    /// The element that a `use` shows, while its copy is styled. The copy is a tree of its own, in
    /// which that element has no parent and no siblings.
    pub copy_root: Option<NodeId>,
    /// Each element's place among its siblings, from the start and from the end, by the siblings
    /// that count. All siblings are ranked at once, so `:nth-child()` takes linear time.
    ranks: HashMap<(Series, NodeId), Option<[u32; 2]>>,
}

/// The key of the siblings that count: 0 for all, 1 for those of a tag, or else the address of a
/// list of selectors and the copy in which it is matched.
type Series = (usize, Option<NodeId>);

type Compounds = [(Combinator, Vec<Simple>)];

impl Matcher {
    pub fn matches(
        &mut self,
        selector: &Selector,
        node: Node,
        effort: &mut Effort,
    ) -> Result<bool> {
        self.ends_at(&selector.compounds, node, effort)
    }

    fn ends_at(&mut self, compounds: &Compounds, node: Node, effort: &mut Effort) -> Result<bool> {
        let Some(((combinator, last), before)) = compounds.split_last() else { return Ok(true) };
        let passes = self.compound(last, node, effort)?;
        if !passes || before.is_empty() {
            return Ok(passes);
        }
        let mut at = node;
        while self.copy_root != Some(at.id()) {
            let next = match combinator {
                Combinator::Descendant | Combinator::Child => at.parent_element(),
                Combinator::NextSibling | Combinator::LaterSibling => at.prev_sibling_element(),
            };
            let Some(next) = next else { break };
            let passes = self.ends_at(before, next, effort)?;
            if passes || matches!(combinator, Combinator::Child | Combinator::NextSibling) {
                return Ok(passes);
            }
            at = next;
        }
        Ok(false)
    }

    /// Whether `compounds` match onward from `node`, as `:has()` asks.
    fn leads_to(&mut self, compounds: &Compounds, node: Node, effort: &mut Effort) -> Result<bool> {
        let Some(((combinator, first), after)) = compounds.split_first() else { return Ok(true) };
        let is_alone = self.copy_root == Some(node.id());
        let later = node.next_siblings().skip(1).take_while(|_| !is_alone).filter(Node::is_element);
        let test = |other: Node| {
            effort.spend(1)?;
            Ok(other.is_element()
                && self.compound(first, other, effort)?
                && self.leads_to(after, other, effort)?)
        };
        match combinator {
            Combinator::Descendant => any(node.descendants().skip(1), test),
            Combinator::Child => any(node.children(), test),
            Combinator::NextSibling => any(later.take(1), test),
            Combinator::LaterSibling => any(later, test),
        }
    }

    fn compound(&mut self, compound: &[Simple], node: Node, effort: &mut Effort) -> Result<bool> {
        Ok(!any(compound, |simple| Ok(!self.simple(simple, node, effort)?))?)
    }

    fn list(&mut self, list: &List, node: Node, effort: &mut Effort) -> Result<bool> {
        any(list.iter(), |selector| self.matches(selector, node, effort))
    }

    fn simple(&mut self, simple: &Simple, node: Node, effort: &mut Effort) -> Result<bool> {
        effort.spend(STEPS_PER_TEST + node.attributes().len() / 4)?;
        Ok(match simple {
            Simple::Universal => true,
            Simple::Never => false,
            Simple::Tag(tag) => node.tag_name().name() == tag,
            Simple::Id(id) => attribute(node, "id") == Some(id),
            Simple::Class(class) => {
                let classes = attribute(node, "class").unwrap_or_default();
                effort.spend(classes.len() / 4)?;
                classes.split_ascii_whitespace().any(|own| own == class)
            }
            Simple::Attribute(test) => test.passes(node, effort)?,
            Simple::Root => node.parent_element().is_none(),
            Simple::Empty => !any(node.children(), |child| {
                effort.spend(1).map(|()| child.is_element() || child.is_text())
            })?,
            Simple::Link => {
                node.has_tag_name("a") && node.attributes().any(|own| own.name() == "href")
            }
            Simple::Language(code) => {
                effort.spend(node.ancestors().map(|at| 1 + at.attributes().len()).sum())?;
                let mut attributes = node.ancestors().flat_map(|at| at.attributes());
                let language = attributes.find(|own| own.name() == "lang");
                effort.spend(language.map_or(0, |own| own.value().len()))?;
                language.is_some_and(|own| compare('|', &own.value().to_ascii_lowercase(), code))
            }
            Simple::Nth(nth) => self.rank(&nth.among, node, effort)?.is_some_and(|ranks| {
                let past = i64::from(ranks[usize::from(nth.from_end)]) - nth.offset;
                past == 0 || (past.signum() == nth.step.signum() && past % nth.step == 0)
            }),
            Simple::Is(list) | Simple::Where(list) => self.list(list, node, effort)?,
            Simple::Not(list) => !self.list(list, node, effort)?,
            Simple::Has(list) => {
                any(list.iter(), |one| self.leads_to(&one.compounds, node, effort))?
            }
        })
    }

    fn rank(
        &mut self,
        among: &Siblings,
        node: Node,
        effort: &mut Effort,
    ) -> Result<Option<[u32; 2]>> {
        if self.copy_root == Some(node.id()) {
            let counts = match among {
                Siblings::Matching(list) => self.list(list, node, effort)?,
                _ => true,
            };
            return Ok(counts.then_some([1, 1]));
        }
        let series = match among {
            Siblings::All => (0, None),
            Siblings::SameTag => (1, None),
            Siblings::Matching(list) => (list.as_ptr().addr(), self.copy_root),
        };
        if !self.ranks.contains_key(&(series, node.id())) {
            let mut groups: HashMap<&str, Vec<NodeId>> = HashMap::new();
            for sibling in node.parent().iter().flat_map(Node::children).filter(Node::is_element) {
                effort.spend(STEPS_PER_RANK)?;
                let group = match among {
                    Siblings::SameTag => sibling.tag_name().name(),
                    Siblings::Matching(list) if !self.list(list, sibling, effort)? => {
                        self.ranks.insert((series, sibling.id()), None);
                        continue;
                    }
                    _ => "",
                };
                groups.entry(group).or_default().push(sibling.id());
            }
            for group in groups.values() {
                for (id, rank) in group.iter().zip(1..) {
                    self.ranks.insert((series, *id), Some([rank, group.len() as u32 + 1 - rank]));
                }
            }
        }
        Ok(self.ranks.get(&(series, node.id())).copied().flatten())
    }
}

impl AttributeTest {
    fn passes(&self, node: Node, effort: &mut Effort) -> Result<bool> {
        let namespace = self.namespace.as_deref();
        let named = node.attributes().filter(|own| {
            own.name() == self.name && (namespace == Some("*") || namespace == own.namespace())
        });
        any(named, |own| {
            let Some((operator, wanted)) = &self.comparison else { return Ok(true) };
            effort.spend((own.value().len() + wanted.len()) / 4)?;
            Ok(match self.ignores_case {
                true => compare(
                    *operator,
                    &own.value().to_ascii_lowercase(),
                    &wanted.to_ascii_lowercase(),
                ),
                false => compare(*operator, own.value(), wanted),
            })
        })
    }
}

fn compare(operator: char, value: &str, wanted: &str) -> bool {
    match operator {
        '=' => value == wanted,
        '|' => {
            value.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
        }
        _ if wanted.is_empty() => false,
        '~' => value.split_ascii_whitespace().any(|word| word == wanted),
        '^' => value.starts_with(wanted),
        '$' => value.ends_with(wanted),
        _ => value.contains(wanted),
    }
}

/// `Iterator::any` with a test that can fail.
fn any<T>(
    items: impl IntoIterator<Item = T>,
    mut test: impl FnMut(T) -> Result<bool>,
) -> Result<bool> {
    for item in items {
        if test(item)? {
            return Ok(true);
        }
    }
    Ok(false)
}
