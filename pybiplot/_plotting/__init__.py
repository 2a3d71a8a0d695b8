"""A fit becomes a scene, which knows no plotting library, and a back end draws the scene.

- A `Medium` is what will be drawn on: the scales of type, markers and lines, the room, and whether
  it is for print.
- A `View` is one plane of a fit in one scaling. It holds the `Scene`, the words to print, and the
  drawn points by key.
- A `Layer` is a frozen dataclass. Its `add` draws what the frame must enclose, and its `fill` what
  crosses the frame, once that is known.
- A `MapKind` is a method's plot options, and the function that makes a `Map` of them. A fit names
  it as its `_map_kind`. A fit with options of its own also declares the plotting methods again,
  with `Unpack` of those options, so that an editor and `help` list them, as in `ca/result.py`.

A tool, such as `cluster`, passes its layers as `added` to its `FitView`'s `plot` and `chapter`.
"""
