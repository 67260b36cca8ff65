//! What a map has besides its data: grids, texts, the header, legends and the scale bar.
//!
//! Each goes where GRASS puts it. Where that would cover another or leave the paper, and the user
//! gave no place, `space` finds a better one.

mod colortable;
mod draw;
mod geogrid;
mod grid;
mod header;
mod notes;
mod numbers;
mod project;
mod scalebar;
mod space;
mod texts;
mod vlegend;

use grass_kit::Result;
use grass_kit::page::Item;

pub use grid::grids;
pub use header::header_height;
pub use texts::{clear_texts, opaque_texts};

use super::frame::Frame;
use crate::description::Description;

/// The header, scale bar, map information, legends and comments.
pub fn margins(description: &Description, frame: &Frame) -> Result<Vec<Item>> {
    let mut blocks = Vec::new();
    if let Some(bar) = &description.scalebar {
        blocks.push(scalebar::block(bar, frame)?);
    }
    if let Some(info) = &description.mapinfo {
        blocks.push(notes::mapinfo(info, description.grid.as_ref(), frame)?);
    }
    if let Some(legend) = &description.vlegend {
        blocks.extend(vlegend::block(legend, &description.vectors, frame)?);
    }
    if let Some(table) = &description.colortable {
        blocks.extend(colortable::block(table, description, frame)?);
    }
    blocks.extend(description.comments.iter().map(|comments| notes::comments(comments, frame)));

    let mut items = header::items(description, frame)?;
    items.extend(space::arrange(blocks, frame));
    Ok(items)
}
