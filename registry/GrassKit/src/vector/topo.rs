//! The file `topo`: a header, and then the nodes, features, areas and isles.

use std::io;
use std::path::Path;

use super::Kind;
use super::binary::{Binary, is_wide};
use super::topology::{Bounds, Topology, index};

pub fn write(path: &Path, topology: &Topology, coor_size: u64) -> io::Result<()> {
    let wide = is_wide(coor_size);
    let header = if wide { 174 } else { 142 };
    let mut file = Binary::create(path)?;
    file.bytes(&vec![0; header])?;
    write_nodes(&mut file, topology)?;
    let features = file.position();
    write_features(&mut file, topology, wide)?;
    let areas = file.position();
    for area in topology.areas.ids() {
        write_list(&mut file, topology.areas.sides(area).iter().copied())?;
        write_list(&mut file, topology.isles_of(area))?;
        file.ints([topology.centroid_of(area).unwrap_or(0)])?;
    }
    let isles = file.position();
    for isle in topology.isles.ids() {
        write_list(&mut file, topology.isles.sides(isle).iter().copied())?;
        file.ints([topology.isles.partner[index(isle)]])?;
    }

    file.rewind()?;
    file.version(5, 1)?;
    file.count(header)?;
    file.bytes(&[topology.is_3d.into()])?;
    let Bounds { min, max } = Bounds::around(topology.bounds.iter().copied());
    file.doubles([max[1], min[1], max[0], min[0], max[2], min[2]])?;
    // The zeros here and below are for edges, volumes and holes, which GRASS never builds.
    let Topology { nodes, records, .. } = topology;
    let rings = [&topology.areas, &topology.isles].map(|rings| rings.bounds.len());
    for count in [nodes.len(), 0, records.len(), rings[0], rings[1], 0, 0] {
        file.count(count)?;
    }
    for kind in Kind::ALL {
        file.count(records.iter().filter(|record| record.kind == kind).count())?;
    }
    for offset in [header as u64, 0, features, areas, isles, 0, 0, coor_size] {
        file.offset(offset, wide)?;
    }
    file.finish()
}

fn write_nodes(file: &mut Binary, topology: &Topology) -> io::Result<()> {
    for (ends, &[x, y, z]) in topology.ends.chunk_by(|a, b| a.node == b.node).zip(&topology.nodes) {
        write_list(file, ends.iter().map(|end| end.side))?;
        ends.iter().try_for_each(|end| file.bytes(&end.angle.to_le_bytes()))?;
        if topology.is_3d {
            file.ints([0])?;
            file.doubles([x, y, z])?;
        } else {
            file.doubles([x, y])?;
        }
    }
    Ok(())
}

fn write_features(file: &mut Binary, topology: &Topology, wide: bool) -> io::Result<()> {
    for record in &topology.records {
        file.bytes(&[record.kind as u8])?;
        file.offset(record.offset, wide)?;
        match record.kind {
            Kind::Line => file.ints(record.nodes)?,
            Kind::Boundary => file.ints(record.nodes.into_iter().chain(record.areas))?,
            Kind::Centroid => file.ints([record.areas[0]])?,
            Kind::Face if topology.is_3d => file.ints([0; 3])?,
            Kind::Kernel if topology.is_3d => file.ints([0])?,
            Kind::Point | Kind::Face | Kind::Kernel => {}
        }
    }
    Ok(())
}

fn write_list(file: &mut Binary, ids: impl ExactSizeIterator<Item = i32>) -> io::Result<()> {
    file.count(ids.len())?;
    file.ints(ids)
}
