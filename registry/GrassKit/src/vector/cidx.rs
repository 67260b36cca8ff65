//! The file `cidx`: for each layer, the features and areas in order of category.
//!
//! Whatever has no category is listed under category 0 of layer 0.

use std::io;
use std::path::Path;

use super::Kind;
use super::binary::Binary;
use super::topology::Topology;

/// The kind that the file gives to areas.
const AREA: i32 = 7;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    layer: i32,
    category: i32,
    kind: i32,
    id: i32,
}

#[derive(Default)]
pub struct CategoryIndex(Vec<Entry>);

impl CategoryIndex {
    /// Features must come in order of `id`.
    pub fn add_feature(&mut self, id: i32, kind: Kind, categories: &[(i32, i32)]) {
        let categories = if categories.is_empty() { &[(0, 0)] } else { categories };
        let kind = kind as i32;
        self.0.extend(categories.iter().map(|&(layer, category)| Entry {
            layer,
            category,
            kind,
            id,
        }));
    }

    pub fn write(mut self, path: &Path, topology: &Topology, wide: bool) -> io::Result<()> {
        self.add_areas(topology);
        self.0.sort_unstable();
        let layers: Vec<_> = self.0.chunk_by(|a, b| a.layer == b.layer).collect();
        let kinds: Vec<_> = layers.iter().map(|entries| count_kinds(entries)).collect();
        let summary = |kinds: &Vec<_>| 16 + 8 * kinds.len() as u64 + if wide { 8 } else { 4 };
        let mut offset = 13 + kinds.iter().map(summary).sum::<u64>();

        let mut file = Binary::create(path)?;
        file.version(5, 0)?;
        // The header's size does not count the summaries of the layers.
        file.count(9)?;
        file.count(layers.len())?;
        for (entries, kinds) in layers.iter().zip(kinds) {
            file.ints([entries[0].layer])?;
            file.count(entries.len())?;
            file.count(entries.chunk_by(|a, b| a.category == b.category).count())?;
            file.count(kinds.len())?;
            for (kind, count) in kinds {
                file.ints([kind])?;
                file.count(count)?;
            }
            file.offset(offset, wide)?;
            offset += 12 * entries.len() as u64;
        }
        file.ints(self.0.iter().flat_map(|entry| [entry.category, entry.kind, entry.id]))?;
        file.finish()
    }

    fn add_areas(&mut self, topology: &Topology) {
        let features = self.0.len();
        for id in topology.areas.ids() {
            let Some(centroid) = topology.centroid_of(id) else {
                self.0.push(Entry { layer: 0, category: 0, kind: AREA, id });
                continue;
            };
            let mut at = self.0[..features].partition_point(|entry| entry.id < centroid);
            while at < features && self.0[at].id == centroid {
                self.0.push(Entry { kind: AREA, id, ..self.0[at] });
                at += 1;
            }
        }
    }
}

/// How many entries each kind has. GRASS lists the kinds as it meets them in the map, areas last.
fn count_kinds(entries: &[Entry]) -> Vec<(i32, usize)> {
    let mut found = [(i32::MAX, 0); AREA as usize + 1];
    for entry in entries {
        let (first, count) = &mut found[entry.kind as usize];
        (*first, *count) = (entry.id.min(*first), *count + 1);
    }
    let mut kinds: Vec<_> = (0..).zip(found).filter(|(_, (_, count))| *count > 0).collect();
    kinds.sort_by_key(|&(kind, (first, _))| (kind == AREA, first));
    kinds.into_iter().map(|(kind, (_, count))| (kind, count)).collect()
}
