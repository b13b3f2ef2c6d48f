//! Custom properties, and their substitution for `var()`.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::tokens::{STEPS_PER_TOKEN, Token, check_depth, trim, weight};
use crate::import::svg::effort::Effort;
use crate::{Result, limits};

/// The cost of looking for a name among one element's custom properties.
const STEPS_PER_LOOKUP: usize = 8;

/// The custom properties that one element sets, over those that it inherits.
#[derive(Default)]
pub struct Variables {
    /// Values with no `var()` left in them. `None` hides an inherited value.
    own: HashMap<String, Option<Rc<[Token]>>>,
    inherited: Option<Rc<Variables>>,
}

/// Whether `tokens` have a `var()` in them.
pub fn has_variable(tokens: &[Token]) -> bool {
    let is_variable = |token: &Token| matches!(token, Token::Function(name, _) if name == "var");
    tokens.iter().any(|token| token.any(&is_variable))
}

impl Variables {
    /// These variables with an element's own on top, which may refer to each other in any order.
    pub fn with(
        self: &Rc<Self>,
        declared: BTreeMap<&str, &[Token]>,
        effort: &mut Effort,
    ) -> Result<Rc<Self>> {
        let mut substitution = Substitution::new(self, declared, effort);
        while let Some((name, _)) = substitution.pending.first_key_value() {
            substitution.value(name)?;
        }
        Ok(Rc::new(Self { own: substitution.resolved, inherited: Some(self.clone()) }))
    }

    /// `tokens` with each `var()` replaced, or `None` if one has neither a value nor a fallback.
    pub fn substitute(&self, tokens: &[Token], effort: &mut Effort) -> Result<Option<Vec<Token>>> {
        Substitution::new(self, BTreeMap::new(), effort).replace(tokens, 0)
    }
}

struct Substitution<'a> {
    inherited: &'a Variables,
    pending: BTreeMap<&'a str, &'a [Token]>,
    resolved: HashMap<String, Option<Rc<[Token]>>>,
    /// The variables being resolved, outermost first, and whether each is part of a cycle.
    open: Vec<(&'a str, bool)>,
    effort: &'a mut Effort,
}

impl<'a> Substitution<'a> {
    fn new(
        inherited: &'a Variables,
        pending: BTreeMap<&'a str, &'a [Token]>,
        effort: &'a mut Effort,
    ) -> Self {
        Self { inherited, pending, resolved: HashMap::new(), open: Vec::new(), effort }
    }

    fn value(&mut self, name: &str) -> Result<Option<Rc<[Token]>>> {
        self.effort.spend(self.open.len())?;
        if let Some(start) = self.open.iter().position(|(open, _)| *open == name) {
            self.open[start..].iter_mut().for_each(|(_, is_cyclic)| *is_cyclic = true);
            return Ok(None);
        }
        if let Some((name, tokens)) = self.pending.remove_entry(name) {
            self.open.push((name, false));
            limits::FILE_DEPTH.check(self.open.len())?;
            let value = match tokens {
                [keyword] if keyword.is("initial") => None,
                _ => self.replace(tokens, 0)?,
            };
            let is_cyclic = self.open.pop().is_some_and(|(_, is_cyclic)| is_cyclic);
            self.resolved.insert(name.to_owned(), value.filter(|_| !is_cyclic).map(Rc::from));
        }
        let ancestors = std::iter::successors(Some(self.inherited), |at| at.inherited.as_deref());
        for values in [&self.resolved].into_iter().chain(ancestors.map(|at| &at.own)) {
            self.effort.spend(STEPS_PER_LOOKUP + name.len() / 8)?;
            if let Some(value) = values.get(name) {
                return Ok(value.clone());
            }
        }
        Ok(None)
    }

    /// `depth` is the number of brackets around `tokens`.
    fn replace(&mut self, tokens: &[Token], depth: usize) -> Result<Option<Vec<Token>>> {
        let mut replaced = Vec::new();
        for token in tokens {
            let more = match token {
                Token::Function(name, arguments) if name == "var" => {
                    self.reference(trim(arguments), depth)?
                }
                Token::Function(name, inner) => {
                    self.effort.spend(STEPS_PER_TOKEN + name.len())?;
                    let inner = self.replace(inner, depth + 1)?;
                    inner.map(|inner| vec![Token::Function(name.clone(), inner)])
                }
                Token::Block(bracket, inner) => {
                    self.effort.spend(STEPS_PER_TOKEN)?;
                    self.replace(inner, depth + 1)?.map(|inner| vec![Token::Block(*bracket, inner)])
                }
                _ => Some(self.copy(std::slice::from_ref(token), depth)?),
            };
            let Some(more) = more else { return Ok(None) };
            replaced.extend(more);
        }
        Ok(Some(replaced))
    }

    fn reference(&mut self, arguments: &[Token], depth: usize) -> Result<Option<Vec<Token>>> {
        let [Token::Ident(name), rest @ ..] = arguments else { return Ok(None) };
        match (self.value(name)?, trim(rest)) {
            (Some(value), _) => self.copy(&value, depth).map(Some),
            (None, [Token::Delim(','), fallback @ ..]) => self.replace(trim(fallback), depth),
            (None, _) => Ok(None),
        }
    }

    fn copy(&mut self, tokens: &[Token], depth: usize) -> Result<Vec<Token>> {
        fn levels(tokens: &[Token]) -> usize {
            tokens.iter().map(|token| 1 + levels(token.inner())).max().unwrap_or(0)
        }
        self.effort.spend(STEPS_PER_TOKEN * weight(tokens))?;
        check_depth(depth + levels(tokens))?;
        Ok(tokens.to_vec())
    }
}
