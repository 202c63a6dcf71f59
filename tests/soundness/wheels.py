"""Small certificates on circles, for the forgeries of version 2 to start from."""

import copy
from fractions import Fraction

from soundness import builder
from soundness.scenes import STEP, decimal
from soundness.writer import Cert

COUNT, OVERLAP = 8, 4
TURN = COUNT * STEP


def wheel(s, lift, arc, *, length=TURN, turn=TURN, axis=None, blocks=(), scale=0, point=None, **statement):
    """The map x ↦ mod(lift, length) on the scene's axis. Each box of the block `arc` leads to all of them.

    By default interval k is (16k, 16k + 20), so an image meets no other if it lies in [16k + 4, 16k + 16]. `blocks`
    has other blocks by interval, and `point` is a formula and its block. On each other axis the cover is one cell: of a
    line, or at the scene's last end, the seam's of a circle.
    """
    axis, real = axis or builder.round_axis(turn, COUNT, OVERLAP), f"2^{-scale}"
    constant = f"mod(122*{real}, {TURN}*{real})" if s.end else f"122*{real}"

    def row(ours, other):
        return [copy.deepcopy(ours if i == s.axis else other) for i in range(s.dimension)]

    variables = ["x" if i == s.axis else f"u{i}" for i in range(s.dimension)]
    text = builder.statement(row(f"mod({lift}, {length})", constant), variables=variables, **statement)
    lo, hi = zip(*row(axis, builder.round_axis(TURN, COUNT, OVERLAP)), strict=True)
    cert = Cert(text, scale, list(lo), list(hi), [], [], shard_boxes=s.shard_boxes, turns=row(turn, TURN * -s.end))
    cover = sorted(k % len(axis[0]) for k in range(arc[0], sum(arc)))
    cert.keys = [cert.key(row(k, COUNT - 1)) for k in cover]
    cert.blocks = [row(list(dict(blocks).get(k, arc)), [COUNT - 1, 1]) for k in cover]
    if point:
        text["points"], cert.point_blocks = [row(point[0], f"122*{real}")], [row(list(point[1]), [COUNT - 1, 1])]
    return builder.fit_resolution(builder.add_witnesses(cert, 0))


def wrapped(cert, seams):
    """A scene's certificate with some axes bent into circles. `seams` has, by axis, the interval that becomes the last.

    The graph stays the same but for the numbers of its boxes. The old variables become definitions.
    """
    new, text = copy.deepcopy(cert), copy.deepcopy(cert.statement)
    new.blocks = [list(block) for block in cert.blocks]  # boxes may share one list
    new.statement, new.turns = text, [STEP * n * (axis in seams) for axis, n in enumerate(cert.axes)]

    def real(units):
        return decimal(units * Fraction(2) ** -cert.scale)

    def index(axis, k):
        return (k - seams[axis] - 1) % cert.axes[axis] if axis in seams else k

    for axis, seam in seams.items():
        name, turn, offset = text["variables"][axis], new.turns[axis], cert.lo[axis][seam + 1]
        for ends in (new.lo[axis], new.hi[axis]):
            ends[:] = [end - offset for end in ends[seam + 1 :] + [end + turn for end in ends[: seam + 1]]]
        angle, border = f"θ{axis}", real(cert.lo[axis][-1] + STEP // 2 - offset)
        text["variables"][axis] = angle
        move = f"where({angle} < {border}, {real(offset)}, {real(offset - turn)})"
        text["definitions"].insert(0, [name, f"{angle} + {move}"])
        text["map"][axis] = f"mod({text['map'][axis]} - {real(offset)}, {real(turn)})"
        for point in text["points"]:
            point[axis] += f" - {real(offset)}"
        for block in new.blocks + new.point_blocks:
            block[axis] = [index(axis, block[axis][0]), block[axis][1]]

    keys = [cert.key([index(axis, k) for axis, k in enumerate(cert.cell(key))]) for key in cert.keys]
    new.keys = sorted(keys)
    order = [keys.index(key) for key in new.keys]
    number = {old: box for box, old in enumerate(order)}
    new.blocks, new.depth, new.rank = ([column[old] for old in order] for column in (new.blocks, new.depth, new.rank))
    new.root, new.walks = number.get(cert.root, cert.root), [[number.get(u, u) for u in walk] for walk in cert.walks]
    return new
