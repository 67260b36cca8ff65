//! The picture as SVG.

use super::{DOTS, FONT_SIZE, Mark, Picture};

pub fn write(picture: &Picture, title: &str) -> String {
    let ((x, y), (width, height)) = (picture.corner, picture.size);
    let mut lines = vec![
        r#"<?xml version="1.0" encoding="UTF-8"?>"#.to_owned(),
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}" font-family="DejaVu Sans, Verdana, sans-serif" font-size="{FONT_SIZE}" text-anchor="middle">"#
        ),
        format!("<title>{}</title>", escape(title)),
        format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="white"/>"#),
    ];
    lines.extend(picture.marks.iter().map(element));
    lines.join("\n") + "\n</svg>\n"
}

fn element(mark: &Mark) -> String {
    match mark {
        Mark::Path { points, fill, pen } => {
            let start = match fill {
                Some([red, green, blue]) => {
                    format!(r##"polygon fill="#{red:02x}{green:02x}{blue:02x}""##)
                }
                None => r#"polyline fill="none""#.to_owned(),
            };
            let [dot, gap] = DOTS;
            let dots = if pen.dotted {
                format!(r#" stroke-dasharray="{dot} {gap}""#)
            } else {
                String::new()
            };
            let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
            let (width, points) = (pen.width, points.join(" "));
            format!(r#"<{start} stroke="black" stroke-width="{width}"{dots} points="{points}"/>"#)
        }
        // Anchored in the middle, it stays centred in a viewer that has another font.
        Mark::Text { start: (x, y), width, text } => {
            format!(r#"<text x="{:.1}" y="{y}">{}</text>"#, x + width / 2.0, escape(text))
        }
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(char::is_control, " ")
}
