"""Tables in makers' house styles, typeset or as page images, and what a reader must make of them."""

import pypdfium2 as pdfium
from PIL import ImageOps
from reportlab.platypus import Table

from pipelines.read.markup import plain
from tests.pdfs import power, torque, write_pdf

UP, LEFT = "^", "<"  # a cell merged into the one above, or into the one to its left

GROUPED = [
    ["Size", "Ratio", "n1 = 1400 rpm", LEFT, LEFT, "n1 = 900 rpm", LEFT, LEFT, "Weight\nkg"],
    [UP, UP, *["n2\nrpm", "Power\nkW", "Torque\nNm"] * 2, UP],
    *(
        [
            f"KRX {size}" if i == 10 else UP,
            str(i),
            *(
                text
                for n1 in (1400, 900)
                for text in (f"{n1 / i:.0f}", f"{power(size, i, n1):.2f}", str(torque(size, i, n1)))
            ),
            str(size // 4) if i == 10 else UP,
        ]
        for size in (80, 100, 125)
        for i in (10, 20, 30, 40)
    ),
]
DATA_SHEET = [
    ["Ratio", "i", "", "3", "4", "5", "7", "8", "10"],
    ["Nominal output torque", "T2N", "Nm", "31", "36", "38", "35", "30", "27"],
    ["Max. acceleration torque", "T2B", "Nm", "55", "64", "68", "63", "54", "48"],
    ["Nominal input speed", "n1N", "rpm", "3300", LEFT, "4000", LEFT, LEFT, LEFT],
    ["Max. input speed", "n1max", "rpm", "6000", *[LEFT] * 5],
    ["Max. radial force", "Fr", "N", "2700", *[LEFT] * 5],
    ["Moment of inertia", "J", "kgcm2", "0.22", "0.15", "0.12", "0.10", "0.09", "0.09"],
    ["Weight", "m", "kg", "1.9", *[LEFT] * 5],
]
BANNERED = [
    ["Ratio", "Output speed\nrpm", "Rated torque\nNm", "Input power\nkW", "Radial load\nN"],
    *(
        row
        for size in (50, 63)
        for row in (
            [f"WG {size}, n1 = 1400 rpm", *[LEFT] * 4],
            *(
                [str(i), f"{1400 / i:.0f}", str(size + i), f"{size * 14 / i / 50:.2f}", str(size * 30 + i * 10)]
                for i in (10, 20, 40, 50)
            ),
        )
    ),
]
LOOKS = ["grid", "level rules", "white rules", "dark header", "boxed header", "upright rules", "stripes", "bare"]
TABLES = {"grouped": (GROUPED, 2), "data sheet": (DATA_SHEET, 1), "bannered": (BANNERED, 1)}


def look(name, header):
    whole, head, body = ((0, 0), (-1, -1)), ((0, 0), (-1, header - 1)), ((0, header), (-1, -1))
    dark = [("BACKGROUND", *head, "#1f4e8c"), ("TEXTCOLOR", *head, "white")]
    return {
        "grid": [("GRID", *whole, 0.5, "black")],
        "level rules": [("LINEBELOW", *whole, 0.4, "grey"), ("LINEABOVE", (0, 0), (-1, 0), 1, "black")],
        "white rules": [*dark, ("BACKGROUND", *body, "#d9e3f0"), ("INNERGRID", *whole, 1.5, "white")],
        "dark header": [*dark, ("LINEBELOW", *body, 0.4, "grey")],
        "boxed header": [("GRID", *head, 0.5, "black"), ("BACKGROUND", *head, "#dddddd")],
        "upright rules": [
            ("GRID", *head, 0.5, "black"),
            ("BOX", *whole, 1, "black"),
            ("LINEAFTER", *body, 0.5, "black"),
        ],
        "stripes": [*dark, ("ROWBACKGROUNDS", *body, ["white", "#e4e4e4"]), ("LINEAFTER", *whole, 1, "white")],
        "bare": [],
    }[name]


def spans_of(rows):
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            if text not in (UP, LEFT):
                wide = next((n for n, other in enumerate(row[c + 1 :]) if other != LEFT), len(row) - c - 1)
                high = next((n for n, other in enumerate(rows[r + 1 :]) if other[c] != UP), len(rows) - r - 1)
                yield r, c, high + 1, wide + 1


def place(canvas, rows, style=(), left=50, top=700, size=8, widths=None):
    """Draws the table, and gives the height of its foot."""
    whole = ((0, 0), (-1, -1))
    common = [("ALIGN", *whole, "CENTER"), ("VALIGN", *whole, "MIDDLE"), ("FONT", *whole, "Helvetica", size)]
    merges = [("SPAN", (c, r), (c + w - 1, r + h - 1)) for r, c, h, w in spans_of(rows) if h * w > 1]
    texts = [["" if text in (UP, LEFT) else text for text in row] for row in rows]
    table = Table(texts, widths, style=[*common, *merges, *style])
    foot = top - table.wrapOn(canvas, 700, 700)[1]
    table.drawOn(canvas, left, foot)
    return foot


def write(canvas, x, y, text, size=9, font="Helvetica"):
    canvas.setFont(font, size)
    canvas.drawString(x, y, text)


def styled_page(path, table, style):
    rows, header = TABLES[table]

    def page(canvas):
        write(canvas, 50, 770, "Acme Drives", 8)
        write(canvas, 600, 770, "Selection tables", 8)
        canvas.line(50, 764, 700, 764)
        write(canvas, 50, 712, "Rated values", 12, "Helvetica-Bold")
        widths = [110, *[42] * 8] if rows is DATA_SHEET else 62
        foot = place(canvas, rows, look(style, header), widths=widths)
        write(canvas, 50, foot - 14, "Values hold for a uniform load.", 7)

    return write_pdf(path, page)


def rendered(pdf, dpi):
    """Without the blank paper that is more than an inch under the print, which takes as long to search as the rest."""
    image = pdfium.PdfDocument(pdf)[0].render(dpi / 72).to_pil()
    foot = ImageOps.invert(image.convert("L")).getbbox()[3]
    return image.crop((0, 0, image.width, min(foot + dpi, image.height)))


def as_image(pdf, dpi=180, suffix=".webp"):
    rendered(pdf, dpi).save(pdf.with_suffix(suffix), quality=80)
    return pdf.with_suffix(suffix)


def filled(cells, header):
    """The body with each merged cell in all its places, under one row with each column's headings run together."""
    places = {}
    for r, c, high, wide, text in cells:
        places |= {
            (r + down, c + across): (r, "".join(plain(text).split()))
            for down in range(high)
            for across in range(wide)
            if text
        }
    height, width = (max(place[axis] for place in places) + 1 for axis in (0, 1))
    grid = [[places.get((r, c), (r, "")) for c in range(width)] for r in range(height)]
    headings = ["".join(text for _, text in dict.fromkeys(column)) for column in zip(*grid[:header], strict=True)]
    return [headings, *([text for _, text in row] for row in grid[header:])]


def as_printed(rows, header):
    return filled(((r, c, high, wide, rows[r][c]) for r, c, high, wide in spans_of(rows)), header)


def as_read(table, body_rows):
    cells = ((r, c, cell.rows, cell.cols, cell.text) for r, row in enumerate(table.rows) for c, cell in enumerate(row))
    return filled(cells, max(len(table.rows) - body_rows, 1))
