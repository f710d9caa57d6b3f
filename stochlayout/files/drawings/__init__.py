"""A hall in a DXF drawing. These modules import ezdxf and Shapely, so import them only when they are needed.

`dxf_file` opens a drawing, and `strokes` flattens it. `walls`, `aisles` and `footprints` each find one kind
of thing, `drawn_hall` puts them together, and `joining` makes a plant. `writing` goes the other way.
"""

import logging

# Without a home folder, importing ezdxf would print that it cannot keep a list of fonts, which are not used.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())
