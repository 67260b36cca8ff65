//! The file `sidx`: one R-tree each of the nodes, features, areas and isles.
//!
//! In any map a box is stored with three dimensions and searched in two.

use std::io;
use std::path::Path;

use super::binary::{Binary, is_wide};
use super::topology::{Bounds, FANOUT, Topology, Tree};

/// What the header says of a tree.
struct Summary {
    pages: usize,
    items: usize,
    root_level: usize,
    root: u64,
}

pub fn write(path: &Path, topology: &Topology, coor_size: u64) -> io::Result<()> {
    let Topology { nodes, bounds, areas, isles, .. } = topology;
    let boxes = [bounds, &areas.bounds, &isles.bounds];
    let items = nodes.len() + boxes.iter().map(|boxes| boxes.len()).sum::<usize>();
    // With the pages above it, an item takes less than this.
    let wide = is_wide(64 * items as u64);
    let width = |wide| if wide { 8 } else { 4 };
    let header = 81 + 7 * width(wide) + width(is_wide(coor_size));

    let mut file = Binary::create(path)?;
    file.bytes(&vec![0; header])?;
    let mut trees = vec![write_tree(&mut file, nodes.len(), |at| Bounds::at(nodes[at]), wide)?];
    for boxes in boxes {
        trees.push(write_tree(&mut file, boxes.len(), |at| boxes[at], wide)?);
    }

    file.rewind()?;
    file.version(5, 1)?;
    file.bytes(&[width(wide) as u8])?;
    file.count(header)?;
    // The axes and the sides of a box that GRASS compares.
    file.bytes(&[topology.is_3d.into(), 2, 4])?;
    // A page's size in memory, then the most and the fewest entries of inner pages and of leaves.
    file.ints([512, FANOUT as i32, FANOUT as i32, 3, 3])?;
    for Summary { pages, items, root_level, root } in trees {
        [pages, items, root_level].into_iter().try_for_each(|count| file.count(count))?;
        file.offset(root, wide)?;
    }
    // Faces, volumes and holes have no trees.
    (0..3).try_for_each(|_| file.offset(0, wide))?;
    file.offset(coor_size, is_wide(coor_size))?;
    file.finish()
}

/// Writes the leaves and then each level above them, so that a page's children are in place.
fn write_tree(
    file: &mut Binary,
    items: usize,
    bounds: impl Fn(usize) -> Bounds,
    wide: bool,
) -> io::Result<Summary> {
    let tree = Tree::new(items, &bounds);
    let mut pages = Vec::new();
    let mut below = 0;
    for (level, boxes) in tree.levels.iter().enumerate() {
        let start = pages.len();
        for page in 0..boxes.len() {
            pages.push(file.position());
            let children = tree.children(level, page);
            file.count(children.len())?;
            file.count(level)?;
            for child in (children.start..).take(FANOUT) {
                let (Bounds { min, max }, target) = match level {
                    _ if child >= children.end => (Bounds::default(), 0),
                    0 => (bounds(tree.items[child] as usize), u64::from(tree.items[child]) + 1),
                    _ => (tree.levels[level - 1][child], pages[below + child]),
                };
                file.doubles(min)?;
                file.doubles(max)?;
                file.offset(target, wide)?;
            }
        }
        below = start;
    }
    Ok(Summary { pages: pages.len(), items, root_level: tree.levels.len() - 1, root: pages[below] })
}
