//! Finds the values that a `match` misses and the arms that no value reaches, in one search: it splits the values by
//! the constructor at one place, as a decision tree would, until the first arm left matches all that remain.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::core_ir::{DataId, Literal, Name};
use crate::limits;
use crate::syntax::written;
use crate::typed::Pattern;
use crate::types::Store;

pub struct Coverage {
    /// A few values that no arm matches, written as patterns.
    pub missed: Vec<String>,
    pub unreachable: Vec<usize>,
}

const EXAMPLES: usize = 3;
/// An example is written only down to this depth.
const EXAMPLE_DEPTH: usize = 12;
static WILDCARD: Pattern = Pattern::Wildcard;

/// Takes each arm's pattern and whether it has a guard. Gives nothing if the search would take too long.
pub fn check<'a>(store: &Store, arms: impl Iterator<Item = (&'a Pattern, bool)>) -> Option<Coverage> {
    let rows: Vec<_> =
        arms.enumerate().map(|(arm, (pattern, is_guarded))| Row { cells: vec![pattern], arm, is_guarded }).collect();
    let mut search = Search { store, is_reached: vec![false; rows.len()], steps_left: limits::COVERAGE_STEPS };
    let missed = search.explore(rows, 1)?.into_iter().map(|values| search.write(&values[0], EXAMPLE_DEPTH)).collect();
    Some(Coverage {
        missed,
        unreachable: (0..search.is_reached.len()).filter(|&arm| !search.is_reached[arm]).collect(),
    })
}

/// What one arm still asks of the places that have not been split.
#[derive(Clone)]
struct Row<'a> {
    cells: Vec<&'a Pattern>,
    arm: usize,
    is_guarded: bool,
}

/// One of the ways in which a place is split.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    Tuple(usize),
    Array(usize),
    Variant(DataId, usize),
    /// Every field that some arm mentions: a label, and how many newer fields have the same one.
    Record(Vec<(Name, usize)>),
    Bool(bool),
    /// The characters from this one up to the next that some arm treats differently.
    Char(u8),
    Int(i64),
    Float(u64),
    String(std::sync::Arc<[u8]>),
}

/// A value that no arm matches. Where it has no head, any value will do.
#[derive(Clone, Default)]
struct Value {
    head: Option<Head>,
    parts: Vec<Value>,
}

struct Search<'s> {
    store: &'s Store,
    is_reached: Vec<bool>,
    steps_left: usize,
}

fn peel(mut pattern: &Pattern) -> &Pattern {
    while let Pattern::Bind(_, inner) = pattern {
        pattern = inner;
    }
    pattern
}

pub fn is_wildcard(pattern: &Pattern) -> bool {
    matches!(peel(pattern), Pattern::Wildcard)
}

/// Takes a column out of a row. An or-pattern there gives one row for each alternative.
fn take_cell<'a>(cell: &'a Pattern, row: Row<'a>, taken: &mut Vec<(&'a Pattern, Row<'a>)>) {
    match peel(cell) {
        Pattern::Or(alternatives) => {
            alternatives.iter().for_each(|alternative| take_cell(alternative, row.clone(), taken))
        }
        cell => taken.push((cell, row)),
    }
}

fn numbered_fields(fields: &[(Name, Pattern)]) -> BTreeMap<(Name, usize), &Pattern> {
    let mut counts: BTreeMap<&Name, usize> = BTreeMap::new();
    fields
        .iter()
        .map(|(label, pattern)| {
            ((label.clone(), *counts.entry(label).and_modify(|count| *count += 1).or_insert(0)), pattern)
        })
        .collect()
}

fn character_range(pattern: &Pattern) -> Option<(u8, u8)> {
    match *pattern {
        Pattern::Literal(Literal::Char(only)) => Some((only, only)),
        Pattern::CharRange(first, last) => Some((first, last)),
        _ => None,
    }
}

/// The heads that a pattern matches, given all patterns of its column.
fn heads_of(column: &[&Pattern]) -> impl Fn(&Pattern) -> Vec<Head> + use<> {
    let ranges = column.iter().filter_map(|&pattern| character_range(pattern));
    let mut boundaries: Vec<_> = ranges.flat_map(|(first, last)| [first, last.wrapping_add(1)]).collect();
    boundaries.sort_unstable();
    boundaries.dedup();
    let records =
        column.iter().filter_map(|pattern| if let Pattern::Record(fields, _) = pattern { Some(fields) } else { None });
    let fields: BTreeMap<_, _> = records.flat_map(|fields| numbered_fields(fields)).collect();
    let fields: Vec<_> = fields.into_keys().collect();
    move |pattern| {
        if let Some((first, last)) = character_range(pattern) {
            return boundaries.iter().copied().filter(|start| (first..=last).contains(start)).map(Head::Char).collect();
        }
        vec![match pattern {
            Pattern::Tuple(items) => Head::Tuple(items.len()),
            Pattern::Array(items) => Head::Array(items.len()),
            Pattern::Construct(data, index, _) => Head::Variant(*data, *index),
            Pattern::Record(..) => Head::Record(fields.clone()),
            Pattern::Literal(Literal::Bool(value)) => Head::Bool(*value),
            Pattern::Literal(Literal::Int(value)) => Head::Int(*value),
            Pattern::Literal(Literal::Float(value)) => Head::Float((value + 0.0).to_bits()),
            Pattern::Literal(Literal::String(bytes)) => Head::String(bytes.clone()),
            _ => return Vec::new(),
        }]
    }
}

impl Search<'_> {
    /// Marks the arms that some value reaches, and gives a few rows of values that reach none.
    fn explore(&mut self, rows: Vec<Row>, width: usize) -> Option<Vec<Vec<Value>>> {
        self.steps_left = self.steps_left.checked_sub((rows.len() + 1) * (1 + width / 16))?;
        let Some((first, column)) = rows.iter().enumerate().find_map(|(index, row)| {
            let column = row.cells.iter().position(|&cell| !is_wildcard(cell));
            self.is_reached[row.arm] |= column.is_none();
            (column.is_some() || !row.is_guarded).then_some((index, column))
        }) else {
            return Some(vec![vec![Value::default(); width]]);
        };
        let Some(column) = column else { return Some(Vec::new()) };
        let mut taken = Vec::new();
        for mut row in rows.into_iter().skip(first) {
            let ends_search = !row.is_guarded && row.cells.iter().all(|&cell| is_wildcard(cell));
            take_cell(row.cells.remove(column), row, &mut taken);
            if ends_search {
                break;
            }
        }
        self.split(&taken, column, width)
    }

    fn split<'a>(&mut self, rows: &[(&'a Pattern, Row<'a>)], column: usize, width: usize) -> Option<Vec<Vec<Value>>> {
        let cells: Vec<_> = rows.iter().map(|row| row.0).collect();
        let heads_of = heads_of(&cells);
        let mut branches: IndexMap<Head, Vec<usize>, FxBuildHasher> = IndexMap::default();
        for (index, cell) in cells.iter().enumerate() {
            heads_of(cell).into_iter().for_each(|head| branches.entry(head).or_default().push(index));
        }
        let wildcards: Vec<_> = (0..rows.len()).filter(|&index| is_wildcard(cells[index])).collect();
        let mut missed = Vec::new();
        let unlisted = self.unlisted(&branches, &cells);
        if !unlisted.is_empty() {
            for values in self.explore(wildcards.iter().map(|&index| rows[index].1.clone()).collect(), width - 1)? {
                missed.extend(
                    unlisted
                        .iter()
                        .map(|value| [&values[..column], std::slice::from_ref(value), &values[column..]].concat()),
                );
            }
        }
        for (head, mut members) in branches {
            members.extend(&wildcards);
            members.sort_unstable();
            let arity = self.arity(&head);
            let narrowed = members.into_iter().map(|index| {
                let (cell, mut row) = rows[index].clone();
                row.cells.splice(column..column, parts(cell, &head, arity));
                row
            });
            for mut values in self.explore(narrowed.collect(), width - 1 + arity)? {
                let whole = Value { head: Some(head.clone()), parts: values.drain(column..column + arity).collect() };
                values.insert(column, whole);
                missed.push(values);
            }
            missed.truncate(EXAMPLES);
        }
        Some(missed)
    }

    fn arity(&self, head: &Head) -> usize {
        match head {
            Head::Tuple(length) | Head::Array(length) => *length,
            Head::Variant(data, index) => usize::from(self.store.data_types[*data].variants[*index].1.is_some()),
            Head::Record(fields) => fields.len(),
            _ => 0,
        }
    }

    /// A few values whose heads no arm names.
    fn unlisted(&self, listed: &IndexMap<Head, Vec<usize>, FxBuildHasher>, cells: &[&Pattern]) -> Vec<Value> {
        let (all, wanted): (Box<dyn Iterator<Item = Head>>, _) = match listed.keys().next() {
            None => return vec![Value::default()],
            Some(Head::Tuple(_) | Head::Record(_)) => return Vec::new(),
            Some(&Head::Variant(data, _)) => (
                Box::new((0..self.store.data_types[data].variants.len()).map(move |index| Head::Variant(data, index))),
                EXAMPLES,
            ),
            Some(Head::Bool(_)) => (Box::new([false, true].into_iter().map(Head::Bool)), 1),
            Some(Head::Char(_)) => {
                let is_matched = |code: &u8| {
                    cells
                        .iter()
                        .filter_map(|&cell| character_range(cell))
                        .any(|(first, last)| (first..=last).contains(code))
                };
                (
                    Box::new(
                        (b'a'..=b'z')
                            .chain(b' '..=255)
                            .chain(0..b' ')
                            .filter(move |code| !is_matched(code))
                            .map(Head::Char),
                    ),
                    1,
                )
            }
            Some(Head::Array(_)) => (Box::new((0..).map(Head::Array)), 1),
            Some(Head::Int(_)) => (Box::new((0..).map(Head::Int)), 1),
            Some(Head::Float(_)) => (Box::new((0..).map(|whole| Head::Float(f64::from(whole).to_bits()))), 1),
            Some(Head::String(_)) => (Box::new((0..).map(|length| Head::String(vec![b'*'; length].into()))), 1),
        };
        let unlisted = all.filter(|head| !listed.contains_key(head)).take(wanted);
        unlisted.map(|head| Value { parts: vec![Value::default(); self.arity(&head)], head: Some(head) }).collect()
    }

    fn write(&self, value: &Value, depth: usize) -> String {
        let Some(head) = &value.head else { return "_".to_owned() };
        let Some(depth) = depth.checked_sub(1) else { return "...".to_owned() };
        let joined =
            |separator| value.parts.iter().map(|part| self.write(part, depth)).collect::<Vec<_>>().join(separator);
        match head {
            Head::Variant(data, index) => {
                match (&*self.store.data_types[*data].variants[*index].0, value.parts.first()) {
                    (name, None) => name.to_owned(),
                    ("::", Some(pair)) => match &pair.parts[..] {
                        [head, tail] => format!("{} :: {}", self.write_argument(head, depth), self.write(tail, depth)),
                        _ => "_ :: _".to_owned(),
                    },
                    (name, Some(payload)) => format!("{name} {}", self.write_argument(payload, depth)),
                }
            }
            Head::Tuple(_) => format!("({})", joined(", ")),
            Head::Array(_) => format!("[|{}|]", joined("; ")),
            Head::Record(fields) => {
                let fields = fields.iter().zip(&value.parts).filter(|(_, part)| part.head.is_some());
                let fields: Vec<_> = fields
                    .map(|((label, _), part)| format!("{} = {}", written(label), self.write(part, depth)))
                    .collect();
                if fields.is_empty() { "_".to_owned() } else { format!("{{ {} }}", fields.join("; ")) }
            }
            Head::Bool(value) => value.to_string(),
            Head::Char(code) => format!("'{}'", code.escape_ascii()),
            Head::Int(value) => value.to_string(),
            Head::Float(bits) => format!("{:?}", f64::from_bits(*bits)),
            Head::String(bytes) => format!("{:?}", String::from_utf8_lossy(bytes)),
        }
    }

    fn write_argument(&self, value: &Value, depth: usize) -> String {
        let text = self.write(value, depth);
        let is_application = matches!(value.head, Some(Head::Variant(..))) && !value.parts.is_empty();
        if is_application || text.starts_with('-') { format!("({text})") } else { text }
    }
}

/// The patterns for the parts of a head.
fn parts<'a>(pattern: &'a Pattern, head: &Head, arity: usize) -> Vec<&'a Pattern> {
    match (pattern, head) {
        (Pattern::Tuple(items) | Pattern::Array(items), _) => items.iter().collect(),
        (Pattern::Construct(_, _, Some(payload)), _) => vec![payload],
        (Pattern::Record(fields, _), Head::Record(all)) => {
            let fields = numbered_fields(fields);
            all.iter().map(|field| fields.get(field).copied().unwrap_or(&WILDCARD)).collect()
        }
        _ => vec![&WILDCARD; arity],
    }
}
