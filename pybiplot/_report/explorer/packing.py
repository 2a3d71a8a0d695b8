"""The explorer's data travel as one compressed text, which no label can break out of.

Unpacked, it is a length of 4 bytes, so many bytes of JSON, and then the arrays, in little-endian
order. In the JSON an array is {"$": type, "at": offset, "length": count}. See unpack.js.
"""

import base64
import hashlib
import json
import zlib
from typing import Any

import numpy as np

from pybiplot._arrays import all_whole

_WHOLE_TYPES = ("u1", "i1", "u2", "i2", "i4")
_ALIGNMENT = 8


def packed(content: Any) -> str:
    arrays, known = bytearray(), dict[bytes, int]()

    def reference(value: Any) -> Any:
        if isinstance(value, np.generic):
            return value.item()
        kind = _narrowest(value)
        stored = np.ascontiguousarray(value, dtype=f"<{kind}").tobytes()
        # Planes share their dimensions, so equal arrays are stored once.
        if (key := hashlib.sha256(stored).digest()) not in known:
            known[key] = len(arrays)
            arrays.extend(stored + bytes(-len(stored) % _ALIGNMENT))
        return {"$": kind, "at": known[key], "length": value.size}

    head = json.dumps(content, default=reference, separators=(",", ":"), allow_nan=False).encode()
    head += b" " * (-(len(head) + 4) % _ALIGNMENT)
    whole = zlib.compress(len(head).to_bytes(4, "little") + head + arrays, level=3)
    return base64.b64encode(whole).decode()


def single(values: np.ndarray) -> np.ndarray:
    """Return places in single precision, which is enough to draw them, if it has their range."""
    fits = 1e-20 < np.nanmax(np.abs(values), initial=0) < 1e30
    return values.astype(np.float32) if fits else values


def _narrowest(values: np.ndarray) -> str:
    """Return the least type that holds every value exactly."""
    if values.dtype == np.float32:
        return "f4"
    if values.dtype.kind == "f" and not all_whole(values):
        return "f8"
    low, high = values.min(initial=0), values.max(initial=0)
    return next(
        (t for t in _WHOLE_TYPES if np.iinfo(t).min <= low and high <= np.iinfo(t).max), "f8"
    )
