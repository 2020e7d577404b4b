"""A map's image, in the formats that Nav2's own library, GraphicsMagick, writes."""

import random
import unittest

from harness import Case, call, changes, result


class Images(Case):
    def test_each_format_gives_the_same_grid(self):
        draw = random.Random(1)
        rows = ["." + "".join(draw.choices(".#", [3, 1], k=20)) for _ in range(7)]
        shades = " ".join("255" if cell == "." else "0" for cell in "".join(rows))
        original = self.write("original.pgm", f"P2 21 7 255 {shades}\n")
        settings = changes(features=[{"cells": [[0, 0]]}], world__map=str(self.folder / "map.yaml"))
        palette, colour = ["-type", "Palette"], ["-type", "TrueColor"]
        for kind, *options in (
            *(
                [kind, *form]
                for kind in ("pbm", "pgm", "ppm")
                for form in ([], ["-compress", "None"])
            ),
            ["ppm", "-depth", 16],
            ["png", *palette],
            ["jpeg", "-quality", 100],
            ["jpeg", "-quality", 100, "-interlace", "Line", *colour],
            *([kind, *form] for kind in ("bmp", "bmp2", "bmp3") for form in ([], colour)),
            ["bmp", "-type", "TrueColorMatte"],
            *(["bmp", "-type", "Grayscale", "-compress", form] for form in ("None", "RLE")),
        ):
            with self.subTest(kind=kind, options=options):
                call("gm", "convert", original, *options, f"{kind}:{self.folder / 'image'}")
                self.write("map.yaml", "{image: image, resolution: 1, free_thresh: 0.196}")
                drawing = result("check", "paper", *settings, "--draw")["drawing"]
                self.assertEqual([row.replace("*", ".") for row in drawing], rows)


if __name__ == "__main__":
    unittest.main()
