//! The figure as SVG. Text stays text, so the viewer supplies the font.

use std::io::{self, Write};

use quick_xml::escape::escape;

use super::{Anchor, Mark, Page, Pen, Text};

pub(super) fn write(page: Page, marks: &[Mark], out: &mut impl Write) -> io::Result<()> {
    let Page { width, height } = page;
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    write!(out, r#"<svg xmlns="http://www.w3.org/2000/svg" "#)?;
    write!(
        out,
        r#"width="{width:.2}pt" height="{height:.2}pt" viewBox="0 0 {width:.2} {height:.2}" "#
    )?;
    writeln!(out, r#"font-family="DejaVu Sans, Verdana, sans-serif" stroke-linejoin="round">"#)?;
    for mark in std::iter::once(&Mark::Blank((0.0, 0.0), (width, height))).chain(marks) {
        match mark {
            Mark::Line(points, Pen { colour: [red, green, blue], width, dash }) => {
                write!(
                    out,
                    r##"<polyline fill="none" stroke="#{red:02x}{green:02x}{blue:02x}" "##
                )?;
                if let Some(dash) = dash {
                    write!(out, r#"stroke-dasharray="{dash}" "#)?;
                }
                let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.2},{y:.2}")).collect();
                writeln!(out, r#"stroke-width="{width}" points="{}"/>"#, points.join(" "))?;
            }
            Mark::Blank((x, y), (right, bottom)) => {
                let (width, height) = (right - x, bottom - y);
                write!(out, r#"<rect x="{x:.2}" y="{y:.2}" "#)?;
                writeln!(out, r#"width="{width:.2}" height="{height:.2}" fill="white"/>"#)?;
            }
            Mark::Text(Text { text, at: (x, y), anchor, size, upward }) => {
                let anchor = match anchor {
                    Anchor::Start => "start",
                    Anchor::Middle => "middle",
                    Anchor::End => "end",
                };
                write!(out, r#"<text x="{x:.2}" y="{y:.2}" font-size="{size:.2}" "#)?;
                if *upward {
                    write!(out, r#"transform="rotate(-90 {x:.2} {y:.2})" "#)?;
                }
                writeln!(out, r#"text-anchor="{anchor}">{}</text>"#, escape(text))?;
            }
        }
    }
    writeln!(out, "</svg>")
}
