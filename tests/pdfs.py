"""Draws small catalogues as PDFs, the ways that makers' typesetters do."""

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.cidfonts import UnicodeCIDFont
from reportlab.pdfgen.canvas import Canvas

pdfmetrics.registerFont(UnicodeCIDFont("STSong-Light"))

SIZES, RATIOS, SPEEDS = (80, 100, 125, 160, 200), (10, 20, 40), (1500, 1000)
CAPTION = "KRX series: input power P1 (kW)"
WIDTH, HEIGHT, LEFT, TOP, FONT = 62, 26, 60, 700, 10


def power(size, ratio, n1):
    return round(size**2.6 * n1 / ratio**0.8 / 4e6, 2)


def torque(size, ratio, n1):
    return round(9550 * power(size, ratio, n1) * ratio * 0.9 / n1)


def expected(ratios=RATIOS, **quantities):
    return {
        (str(size), ratio, n1, name): value(size, ratio, n1)
        for size in SIZES
        for ratio in ratios
        for n1 in SPEEDS
        for name, value in (quantities or {"p1_kw": power}).items()
    }


def rating_rows(ratios=RATIOS, stacked=False):
    """`None` is a cell merged into the one above, or else the one to its left. A line break stacks values."""
    label = ["P1\nT2"] * stacked
    rows = [
        ["Ratio i", "n1 r/min", *[""] * stacked, "Size", *[None] * (len(SIZES) - 1)],
        [None, None, *[""] * stacked, *map(str, SIZES)],
    ]
    for ratio in ratios:
        for n1 in SPEEDS:
            cells = (f"{power(s, ratio, n1):.2f}" + f"\n{torque(s, ratio, n1)}" * stacked for s in SIZES)
            rows.append([str(ratio) if n1 == SPEEDS[0] else None, str(n1), *label, *cells])
    return rows


def draw(canvas, rows, caption=CAPTION, rules="all", bold=False, top=TOP):
    """`rules` is all, across or none. `bold` prints each text twice. A `^` raises what follows, as a footnote mark."""

    def write(text, x, y, centred=True):
        text, _, mark = text.partition("^")
        font = "Helvetica" if text.isascii() else "STSong-Light"
        width = canvas.stringWidth(text, font, FONT)
        canvas.setFont(font, FONT)
        for shift in (0, 0.3)[: 1 + bold]:
            canvas.drawString(x - centred * width / 2 + shift, y, text)
        canvas.setFont(font, 6)
        canvas.drawString(x + width / 2, y + 4, mark)

    write(caption, LEFT, top + 12, centred=False)
    for r, row in enumerate(rows):
        for c, text in enumerate(row):
            x, y = LEFT + c * WIDTH, top - r * HEIGHT
            if rules != "none" and (text is not None or not r):
                canvas.line(x, y, x + WIDTH, y)
            if rules == "all" and (text is not None or r):
                canvas.line(x, y, x, y - HEIGHT)
            lines = (text or "").split("\n")
            for at, line in enumerate(lines):
                write(line, x + WIDTH / 2, y - HEIGHT / 2 - 3.5 + 5.5 * (len(lines) - 1) - 11 * at)
    right, bottom = LEFT + len(rows[0]) * WIDTH, top - len(rows) * HEIGHT
    if rules != "none":
        canvas.line(LEFT, bottom, right, bottom)
    if rules == "all":
        canvas.line(right, top, right, bottom)


def write_pdf(path, *pages, turn=0, encrypt=None, **style):
    """A page is a table's rows, or a function that draws on the canvas. `turn` sets the tables sideways."""
    canvas = Canvas(str(path), pagesize=(800, 800), encrypt=encrypt)
    for page in pages:
        canvas.translate(400, 400)
        canvas.rotate(turn)
        canvas.translate(-400, -400)
        if callable(page):
            page(canvas)
        else:
            draw(canvas, page, **style)
        canvas.showPage()
    canvas.save()
    return path
