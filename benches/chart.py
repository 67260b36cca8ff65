#!/usr/bin/env python3
"""Draws docs/speed.svg from the ratios in docs/benchmarks.md."""

from html import escape

from harness import ROOT

# For each group, its colour and its bars: a label, and the first cell of the figure's row.
GROUPS = {
    "gem, against g.extension": (
        "#2b7a4b",
        {
            "Install 100 Python addons": "100 Python addons",
            "Install a C addon again": "One C addon, cached",
            "List 10 addons": "10 packages",
            "Install a Python addon": "One Python addon",
            "Build and install a C addon": "One C addon, empty cache",
        },
    ),
    "Bundled tools, against their nearest equals in GRASS": (
        "#3571a8",
        {
            "v.split": "v.split",
            "v.mkgrid": "v.mkgrid",
            "ps.map, to PDF": "PDF",
            "r.quantile.ref": "r.quantile.ref",
            "r.bitpattern": "r.bitpattern",
            "m.cogo": "Forward",
        },
    ),
}
WIDTH, LEFT, LONGEST, ROW = 720, 220, 440, 24


def ratios(page: str) -> dict[str, str]:
    """The column Ratio of every table, by the first cell of each row."""
    found: dict[str, str] = {}
    for paragraph in page.split("\n\n"):
        header, *rows = (line.split(" | ") for line in paragraph.strip().splitlines())
        header = [cell.strip("| ") for cell in header]
        if "Ratio" in header:
            column = header.index("Ratio")
            found |= {row[0].strip("| "): row[column].strip("| ") for row in rows[1:]}
    return found


def text(x: float, y: int, words: str, attributes: str = "") -> str:
    """One line of text."""
    return f'<text x="{x:.0f}" y="{y}"{attributes}>{escape(words)}</text>'


def main() -> None:
    """Draw a bar for each chosen figure, all to one scale."""
    known = ratios((ROOT / "docs/benchmarks.md").read_text())
    scale = LONGEST / max(map(float, known.values()))
    y = 30
    shapes = [text(16, y, "Times as fast", ' font-size="18" font-weight="bold"')]
    for heading, (colour, bars) in GROUPS.items():
        y += ROW + 10
        shapes.append(text(16, y, heading, f' font-weight="bold" fill="{colour}"'))
        for label, start in bars.items():
            (ratio,) = (value for row, value in known.items() if row.startswith(start))
            y, length = y + ROW, float(ratio) * scale
            place = f'x="{LEFT}" y="{y - 13}" width="{length:.0f}" height="16"'
            shapes += [
                text(LEFT - 8, y, label, ' text-anchor="end"'),
                f'<rect {place} fill="{colour}"/>',
                text(LEFT + length + 6, y, ratio),
            ]
    size = f'width="{WIDTH}" height="{y + 20}"'
    style = 'font-family="sans-serif" font-size="14" fill="#222"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} {style}>',
        f'<rect {size} fill="#fff"/>',
        *shapes,
        "</svg>\n",
    ]
    (ROOT / "docs/speed.svg").write_text("\n".join(lines))


if __name__ == "__main__":
    main()
