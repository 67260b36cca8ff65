//! Finds room on the paper for the blocks around a map.

use grass_kit::message;
use grass_kit::page::{Item, Point};

use super::Frame;
use super::draw::{INCH, Rect, shift};
use crate::description::{Place, WHITE};

const GAP: f64 = 6.0;
/// Printers cannot reach the very edge of a sheet.
const UNPRINTABLE: f64 = 14.0;

/// Something to place, drawn with its upper left corner at the origin.
pub struct Block {
    /// The instruction that asked for it.
    pub name: &'static str,
    pub items: Vec<Item>,
    pub size: [f64; 2],
    pub left: f64,
    /// Without one, it goes in the first free place below the map.
    pub top: Option<f64>,
}

/// The left and top that `where` asks for, on the page.
pub fn asked(place: Place, frame: &Frame) -> (Option<f64>, Option<f64>) {
    let points = |inches: f64| (inches > 0.0).then_some(inches * INCH);
    (points(place.x), points(place.y).map(|down| frame.paper[1] - down))
}

impl Block {
    fn at(&self, [left, top]: Point) -> Rect {
        Rect::new([left, top - self.size[1]], self.size)
    }
}

pub fn arrange(blocks: Vec<Block>, frame: &Frame) -> Vec<Item> {
    let paper = Rect::new([0.0; 2], frame.paper);
    let mut taken: Vec<Rect> =
        blocks.iter().filter_map(|block| Some(block.at([block.left, block.top?]))).collect();
    let mut items = Vec::new();
    for mut block in blocks {
        let place = match block.top {
            Some(top) => block.at([block.left, top]),
            None => {
                let place = beside_map(&block, &taken, frame).unwrap_or_else(|| {
                    message::warning(format_args!(
                        "There is no room for {} beside the map. Make the map smaller with \
                         maploc or scale, or choose a place with where",
                        block.name
                    ));
                    let place = over_map(&block, &taken, frame);
                    items.extend(place.grown(GAP / 2.0).paint(Some(WHITE), None));
                    place
                });
                taken.push(place);
                place
            }
        };
        if !paper.holds(place) {
            message::warning(format_args!("Part of {} lies off the paper", block.name));
        }
        shift(&mut block.items, [place.left, place.top]);
        items.append(&mut block.items);
    }
    items
}

/// Tries below the map and then to its right: within the margins first, and then in them.
fn beside_map(block: &Block, taken: &[Rect], frame: &Frame) -> Option<Rect> {
    let [left, right, top, bottom] = frame.margins;
    let [width, height] = frame.paper;
    let within =
        Rect { left: left.min(block.left), bottom, right: width - right, top: height - top };
    let printable = Rect { bottom: UNPRINTABLE, right: width - UNPRINTABLE, ..within };
    let obstacles: Vec<Rect> = taken.iter().copied().chain([Rect::of(frame)]).collect();

    let mut lefts: Vec<f64> = obstacles.iter().map(|rect| rect.right + 3.0 * GAP).collect();
    lefts.retain(|left| *left > block.left);
    lefts.sort_by(f64::total_cmp);
    let lefts = [&[block.left], &lefts[..], &[within.left]].concat();
    let mut tops: Vec<f64> = obstacles.iter().map(|rect| rect.bottom - GAP).collect();
    tops.retain(|top| *top < frame.top);
    tops.push(frame.top);
    tops.sort_by(|a, b| b.total_cmp(a));

    [within, printable].into_iter().find_map(|bounds| {
        (lefts.iter().flat_map(|left| tops.iter().map(|top| block.at([*left, *top]))))
            .find(|place| bounds.holds(*place) && is_free(*place, &obstacles))
    })
}

/// Stacks upwards from the lower left corner of the map.
fn over_map(block: &Block, taken: &[Rect], frame: &Frame) -> Rect {
    let floor = frame.bottom.max(frame.margins[3]);
    let ceiling = frame.paper[1] - frame.margins[2];
    let above = |y: f64| block.at([frame.left + GAP, (y + GAP + block.size[1]).min(ceiling)]);
    let floors = [floor].into_iter().chain(taken.iter().map(|rect| rect.top.max(floor)));
    floors.map(above).find(|place| is_free(*place, taken)).unwrap_or(above(floor))
}

fn is_free(place: Rect, obstacles: &[Rect]) -> bool {
    !obstacles.iter().any(|other| other.overlaps(place))
}
