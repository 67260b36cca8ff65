//! The legend of the vector maps.

use grass_kit::Result;
use grass_kit::database::Mapset;

use super::Frame;
use super::draw::{INCH, Rect, Type, solid};
use super::space::{Block, asked};
use crate::description::{VectorLayer, VectorLegend, VectorStyle, WHITE};
use crate::layout::vector::legend_sample;

pub fn block(
    legend: &VectorLegend,
    layers: &[VectorLayer],
    frame: &Frame,
) -> Result<Option<Block>> {
    let entries = entries(layers);
    if entries.is_empty() {
        return Ok(None);
    }
    let labels: Vec<String> = (entries.iter())
        .map(|entry| entry.first().map_or(Ok(String::new()), |layer| label(layer)))
        .collect::<Result<_>>()?;
    let letters = Type::new(&legend.lettering);
    let size = letters.size;
    let (margin, leading) = (0.4 * size, 1.5 * size);
    let sample = if legend.width > 0.0 { legend.width * INCH } else { 2.4 * size };
    let indent = sample + margin;
    let (left, top) = asked(legend.place, frame);
    let left = left.map_or(frame.left, |left| left - margin);
    let columns = legend.columns.clamp(1, entries.len());
    let rows = entries.len().div_ceil(columns);
    let even = (frame.right - left - margin) / columns as f64;
    let least = indent + letters.widest(&labels) + size;
    let span = legend.span.map_or(even.max(least), |inches| inches * INCH);

    let mut items = Vec::new();
    let mut right: f64 = 0.0;
    for (index, (entry, label)) in entries.iter().zip(&labels).enumerate() {
        let x = margin + (index / rows) as f64 * span;
        let y = -((index % rows + 1) as f64) * leading;
        for layer in entry.iter().rev() {
            let is_area = matches!(layer.style, VectorStyle::Areas(_));
            let inset = if is_area { sample / 5.0 } else { 0.0 };
            let extent = [sample - 2.0 * inset, 0.9 * size];
            items.extend(legend_sample(layer, [x + inset, y - 0.1 * size], extent)?);
        }
        items.push(letters.left(label, [x + indent, y]));
        right = right.max(x + indent + letters.width(label));
    }
    let size = [right + margin, rows as f64 * leading + 1.5 * margin];
    let border = legend.border.map(|color| solid(color, 1.0));
    items.splice(..0, Rect::new([0.0, -size[1]], size).paint(Some(WHITE), border));
    Ok(Some(Block { name: "vlegend", items, size, left, top }))
}

/// The layers of each entry. Those without a position fill the entries that no `lpos` names.
fn entries(layers: &[VectorLayer]) -> Vec<Vec<&VectorLayer>> {
    let position = |layer: &VectorLayer| {
        layer.legend_position.map(|position| position as usize).filter(|at| *at <= layers.len())
    };
    let mut loose = layers.iter().filter(|layer| position(layer).is_none());
    let mut entries = Vec::new();
    for at in 1..=layers.len() {
        let mut entry: Vec<_> = layers.iter().filter(|layer| position(layer) == Some(at)).collect();
        if entry.is_empty() {
            entry.extend(loose.next());
        }
        entries.push(entry);
    }
    entries.truncate(entries.iter().rposition(|entry| !entry.is_empty()).map_or(0, |at| at + 1));
    entries
}

fn label(layer: &VectorLayer) -> Result<String> {
    if let Some(label) = &layer.label {
        return Ok(label.clone());
    }
    let (name, mapset) = Mapset::current()?.find("vector", &layer.map)?;
    Ok(format!("{name} ({})", mapset.name()))
}
