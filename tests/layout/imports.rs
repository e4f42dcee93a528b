//! Reads a crate's modules, and finds those that import each other in a circle.
//!
//! It works on tokens, so it sees the paths in macro calls, and none in comments or strings.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::{BTreeMap, BTreeSet};

type Path = Vec<String>;

/// Ends the search where a name stands for itself, as in `use rand::rand`.
const MOST_RE_EXPORTS: u32 = 8;

#[derive(Default)]
struct Module {
    /// What its `use` items bind, by name.
    names: BTreeMap<String, Path>,
    globs: Vec<Path>,
    /// Every path that it mentions, as written.
    paths: BTreeSet<Path>,
}

/// The modules by their paths from the root.
pub struct Crate(BTreeMap<Path, Module>);

impl Crate {
    /// `source` gives the text of a file by its path below `src/`.
    pub fn read(source: &dyn Fn(&str) -> Option<String>) -> Self {
        let mut modules = Self(BTreeMap::new());
        modules.scan(&[], source("lib.rs").unwrap().parse().unwrap(), source);
        modules
    }

    fn scan(&mut self, at: &[String], text: TokenStream, source: &dyn Fn(&str) -> Option<String>) {
        self.0.entry(at.into()).or_default();
        let tokens: Vec<_> = text.into_iter().collect();
        let mut rest = &tokens[..];
        loop {
            let module = self.0.get_mut(at).unwrap();
            rest = match rest {
                [] => return,
                [TokenTree::Ident(word), TokenTree::Ident(name), body, rest @ ..]
                    if word == "mod" =>
                {
                    let child = [at, &[name.to_string()]].concat();
                    let text = if let TokenTree::Group(body) = body {
                        body.stream()
                    } else {
                        let stem = child.join("/");
                        let file = source(&format!("{stem}.rs"))
                            .or_else(|| source(&format!("{stem}/mod.rs")));
                        file.unwrap_or_else(|| panic!("no file for {stem}")).parse().unwrap()
                    };
                    self.scan(&child, text, source);
                    rest
                }
                // `use<..>` is a bound, and no import.
                [TokenTree::Ident(word), next, ..] if word == "use" && !is(next, '<') => {
                    let end = rest.iter().position(|token| is(token, ';')).unwrap();
                    module.import(Path::new(), &rest[1..end]);
                    &rest[end..]
                }
                [TokenTree::Ident(_), ..] => {
                    let (path, rest) = split_path(rest);
                    // A lone word in lower case is a variable, though a module may have its name.
                    if path.len() > 1 || path[0].starts_with(char::is_uppercase) {
                        module.paths.insert(path);
                    }
                    rest
                }
                [TokenTree::Group(group), rest @ ..] => {
                    self.scan(at, group.stream(), source);
                    rest
                }
                [_, rest @ ..] => rest,
            };
        }
    }

    /// The module that defines what `path` means in `at`. For an outside item, the last on the way.
    fn home(&self, at: &[String], path: &[String], re_exports: u32) -> Path {
        let Some((first, rest)) = path.split_first().filter(|_| re_exports < MOST_RE_EXPORTS)
        else {
            return at.into();
        };
        let (module, child) = (&self.0[at], [at, &path[..1]].concat());
        match first.as_str() {
            "crate" => self.home(&[], rest, re_exports),
            "super" => self.home(&at[..at.len() - 1], rest, re_exports),
            "self" => self.home(at, rest, re_exports),
            _ if self.0.contains_key(&child) => self.home(&child, rest, re_exports),
            _ if module.names.contains_key(first) => {
                self.home(at, &[&module.names[first], rest].concat(), re_exports + 1)
            }
            _ => {
                let others = module.globs.iter().filter(|glob| glob[0] != *first);
                let mut opened = others.map(|glob| self.home(at, glob, re_exports + 1));
                match opened.find(|other| other != at && self.offers(other, first)) {
                    Some(other) => self.home(&other, path, re_exports + 1),
                    None => at.into(),
                }
            }
        }
    }

    fn offers(&self, at: &[String], name: &str) -> bool {
        let (module, name) = (&self.0[at], [name.to_owned()]);
        module.names.contains_key(&name[0])
            || module.paths.contains(&name[..])
            || self.0.contains_key(&[at, &name].concat())
    }

    /// Each import between two children of one module that lies on a circle of such imports.
    pub fn circular_imports(&self) -> Vec<String> {
        let mut imports: BTreeMap<(Path, Path), BTreeSet<String>> = BTreeMap::new();
        for (from, module) in &self.0 {
            for path in &module.paths {
                let to = self.home(from, path, 0);
                // Where neither path leaves the other, these are a module and its own part.
                if let Some(fork) = from.iter().zip(&to).position(|(a, b)| a != b) {
                    let siblings = (from[..=fork].into(), to[..=fork].into());
                    let line = format!("{} imports {}", from.join("::"), to.join("::"));
                    imports.entry(siblings).or_default().insert(line);
                }
            }
        }
        let leads = |start: &Path, goal: &Path| {
            let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
            while let Some(at) = open.pop() {
                let next = imports.keys().filter(|(from, _)| from == at).map(|(_, to)| to);
                open.extend(next.filter(|&to| seen.insert(to)));
            }
            seen.contains(goal)
        };
        let circular = imports.iter().filter(|((from, to), _)| leads(to, from));
        circular.flat_map(|(_, lines)| lines.iter().cloned()).collect()
    }
}

impl Module {
    fn import(&mut self, mut path: Path, tree: &[TokenTree]) {
        let (more, rest) = split_path(tree);
        let skip = usize::from(!path.is_empty() && more == ["self"]);
        path.extend(more.into_iter().skip(skip));
        match rest {
            [.., TokenTree::Group(list)] if list.delimiter() == Delimiter::Brace => {
                let list: Vec<_> = list.stream().into_iter().collect();
                let trees = list.split(|token| is(token, ',')).filter(|tree| !tree.is_empty());
                return trees.for_each(|tree| self.import(path.clone(), tree));
            }
            // A path that begins with `::` leads out of the crate.
            _ if path.is_empty() => return,
            [.., star] if is(star, '*') => self.globs.push(path.clone()),
            [_as, name] => drop(self.names.insert(name.to_string(), path.clone())),
            _ => drop(self.names.insert(path[path.len() - 1].clone(), path.clone())),
        }
        self.paths.insert(path);
    }
}

fn is(token: &TokenTree, mark: char) -> bool {
    matches!(token, TokenTree::Punct(punct) if punct.as_char() == mark)
}

/// The path with which `tokens` begin, and what follows it.
fn split_path(tokens: &[TokenTree]) -> (Path, &[TokenTree]) {
    match tokens {
        [TokenTree::Ident(first), a, b, rest @ ..] if is(a, ':') && is(b, ':') => {
            let (path, rest) = split_path(rest);
            ([vec![first.to_string()], path].concat(), rest)
        }
        [TokenTree::Ident(last), rest @ ..] => (vec![last.to_string()], rest),
        _ => (Path::new(), tokens),
    }
}
