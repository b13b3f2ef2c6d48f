"""Writes the test fonts beside this file. Needs fontTools.

Every glyph is a rectangle from x = 100, in an em of 1000, so a test can measure it exactly.
"""

from pathlib import Path

from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection
from fontTools.ttLib.tables.TupleVariation import TupleVariation

HERE = Path(__file__).parent


def bar(width, height):
    pen = TTGlyphPen(None)
    if height:
        pen.moveTo((100, 0))
        for point in [(100, height), (100 + width, height), (100 + width, 0)]:
            pen.lineTo(point)
        pen.closePath()
    return pen.glyph()


def font(family, style, heights, width=100, weight=400):
    """`heights` maps a letter, or the name of a glyph with no letter, to its height."""
    names = {key: key if len(key) > 1 else f"uni{ord(key):04X}" for key in heights}
    glyphs = {".notdef": bar(width, 10)} | {names[key]: bar(width, heights[key]) for key in heights}
    builder = FontBuilder(1000)
    builder.updateHead(created=0, modified=0)
    builder.font.recalcTimestamp = False
    builder.setupGlyphOrder(list(glyphs))
    builder.setupCharacterMap({ord(key): names[key] for key in heights if len(key) == 1})
    builder.setupGlyf(glyphs)
    builder.setupHorizontalMetrics({name: (width + 200, 100) for name in glyphs})
    builder.setupHorizontalHeader(ascent=1000, descent=-500)
    postscript = f"{family.replace(' ', '')}-{style}"
    builder.setupNameTable({"familyName": family, "styleName": style, "psName": postscript})
    builder.setupOS2(usWeightClass=weight)
    builder.setupPost()
    return builder


# The I is 100 wide at weight 200, and 1 wider for every 2 more, up to 800. At a width of 50% it is
# 50 narrower. The default instance is the lightest, as in many real families.
variable = font("Test Variable", "Thin", {"I": 700}, weight=200)
instances = [("Regular", 400, 100), ("Bold", 700, 100), ("Poster", 760, 100), ("Narrow", 400, 50)]
variable.setupFvar(
    [("wght", 200, 200, 800, "Weight"), ("wdth", 50, 100, 100, "Width")],
    [
        {"stylename": name, "location": {"wght": wght, "wdth": wdth}}
        for name, wght, wdth in instances
    ],
)


def widened(axis, peak, by):
    moves = [0, 0, by, by, 0, by, 0, 0]
    return TupleVariation({axis: (min(peak, 0), peak, max(peak, 0))}, [(x, 0) for x in moves])


variable.setupGvar({"uni0049": [widened("wght", 1, 300), widened("wdth", -1, -50)]})
variable.save(HERE / "variable.ttf")

family = TTCollection()
faces = [("Regular", 100, 400), ("Light", 50, 300), ("Black", 300, 900)]
family.fonts = [font("Test Static", style, {"I": 700}, *rest).font for style, *rest in faces]
family.save(HERE / "static.ttc")

# A glyph's height is 50 times its place in this list. The last two are joined forms of beh.
letters = [" ", "a", "b", "1", "2", "(", ")", "!", "א", "ב", "ب", "initial", "final"]
scripts = font("Test Scripts", "Regular", {key: 50 * place for place, key in enumerate(letters)})
scripts.addOpenTypeFeatures("""
    languagesystem arab dflt;
    feature init { sub uni0628 by initial; } init;
    feature fina { sub uni0628 by final; } fina;
""")
scripts.save(HERE / "scripts.ttf")
