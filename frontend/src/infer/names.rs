//! What a module exports, and looking names up.

use rustc_hash::FxHashMap;

use super::Inference;
use crate::context::{BindingId, Meaning};
use crate::core_ir::Name;
use crate::diagnostic::{NameProblem, Whereabouts, suggest};
use crate::scope::Namespace;
use crate::source::{Author, FileId};
use crate::syntax::ast;
use crate::types::{Constructor, Node};

/// A module's own top-level declarations; not those that it opens.
#[derive(Clone)]
pub struct Interface {
    pub name: Name,
    pub file: FileId,
    pub author: Author,
    /// Part of it did not parse, so names may be missing.
    pub(super) is_damaged: bool,
    exports: Vec<(Namespace, Name, Meaning)>,
    latest: FxHashMap<(Namespace, Name), usize>,
}

impl Interface {
    pub(super) fn new(name: Name, file: FileId, author: Author) -> Self {
        Self { name, file, author, is_damaged: false, exports: Vec::new(), latest: FxHashMap::default() }
    }

    pub(super) fn export(&mut self, namespace: Namespace, name: &Name, meaning: Meaning) {
        self.latest.insert((namespace, name.clone()), self.exports.len());
        self.exports.push((namespace, name.clone(), meaning));
    }

    pub fn exports(&self) -> &[(Namespace, Name, Meaning)] {
        &self.exports
    }

    /// Its values, overloads and instances.
    pub fn bindings(&self) -> impl Iterator<Item = BindingId> {
        self.exports.iter().filter_map(|export| export.2.binding())
    }

    /// The library keeps the names that start with `_` to itself.
    fn shows(&self, name: &str, reader: Author) -> bool {
        self.author == Author::User || reader == Author::Library || !name.starts_with('_')
    }

    pub(super) fn find(&self, namespace: Namespace, name: &Name, reader: Author) -> Option<&Meaning> {
        let index = self.latest.get(&(namespace, name.clone())).filter(|_| self.shows(name, reader))?;
        Some(&self.exports[*index].2)
    }
}

impl Inference {
    pub(super) fn open(&mut self, interface: &Interface) {
        self.module.is_incomplete |= interface.is_damaged;
        let reader = self.module.interface.author;
        for (namespace, name, meaning) in interface.exports.iter().filter(|export| interface.shows(&export.1, reader)) {
            if self.at_top_level() {
                self.set_qualifier(meaning, None);
            }
            self.bring_into_scope(*namespace, name, meaning.clone());
        }
    }

    /// Sets the module that is printed before a variant type's name.
    pub(super) fn set_qualifier(&mut self, meaning: &Meaning, qualifier: Option<Name>) {
        if let Meaning::Type(name) = meaning
            && let (false, Node::Constructor(Constructor::Data(data), _)) =
                (name.is_alias, self.context.store.view(name.body))
        {
            self.context.store.data_types[data].qualifier = qualifier;
        }
    }

    pub(super) fn find(&self, namespace: Namespace, path: &ast::Path) -> Option<&Meaning> {
        match &path.module {
            None => self.context.scopes.find(namespace, &path.name),
            Some(module) => {
                self.module.imports.get(module)?.as_ref()?.find(namespace, &path.name, self.module.interface.author)
            }
        }
    }

    /// Looks a name up, and reports it if it is unknown.
    pub(super) fn resolve(&mut self, namespace: Namespace, path: &ast::Path) -> Option<Meaning> {
        let meaning = self.find(namespace, path).cloned();
        if meaning.is_none() {
            match self.whereabouts(namespace, path) {
                Some(whereabouts) => self.report(
                    path.span,
                    NameProblem::Unknown {
                        namespace,
                        module: path.module.clone(),
                        name: path.name.clone(),
                        whereabouts,
                    },
                ),
                None => self.context.report.add_consequence(),
            }
        }
        meaning
    }

    /// The best guess at what an unknown name was meant to be, or nothing if an earlier error explains it.
    fn whereabouts(&self, namespace: Namespace, path: &ast::Path) -> Option<Whereabouts> {
        let (name, reader) = (&path.name, self.module.interface.author);
        if self.context.report.is_full() {
            return None;
        }
        if let Some(module) = &path.module {
            let interface = self.module.imports.get(module)?.as_ref().filter(|interface| !interface.is_damaged)?;
            let exports =
                interface.exports.iter().filter(|export| export.0 == namespace && interface.shows(&export.1, reader));
            return Some(Whereabouts::Similar(suggest(name, exports.map(|export| &export.1))));
        }
        if self.is_damaged(name) {
            return None;
        }
        let later = self
            .module
            .definitions
            .get(name)
            .filter(|span| namespace == Namespace::Value && span.start > path.span.start);
        let exporter = self.interfaces.iter().rfind(|interface| interface.find(namespace, name, reader).is_some());
        Some(
            if let Some(own) = self.item.defining.iter().rfind(|own| namespace == Namespace::Value && own.name == *name)
            {
                Whereabouts::BeingDefined(own.span)
            } else if let Some(&later) = later {
                Whereabouts::Later(later)
            } else if let Some(exporter) = exporter {
                Whereabouts::InModule(exporter.name.clone())
            } else {
                Whereabouts::Similar(suggest(name, self.context.scopes.names_at(namespace, self.context.scopes.now())))
            },
        )
    }

    pub(super) fn is_damaged(&self, name: &str) -> bool {
        self.module.is_incomplete || self.module.damaged.contains(name)
    }

    pub(super) fn note_definitions(&mut self, file: &ast::File) {
        let mut note =
            |name: &ast::Identifier| _ = self.module.definitions.entry(name.name.clone()).or_insert(name.span);
        for item in &file.items {
            match item {
                ast::Item::Declaration(ast::Declaration::Overload(signatures)) => {
                    signatures.iter().for_each(|(name, _)| note(name))
                }
                ast::Item::Declaration(ast::Declaration::Let(group)) => {
                    for binding in &group.bindings {
                        match &binding.target {
                            ast::Target::Name(name) => note(name),
                            ast::Target::Pattern(pattern) => pattern.each_variable(&mut note),
                            ast::Target::Instance(_) => {}
                        }
                    }
                }
                _ => {}
            }
        }
    }
}
