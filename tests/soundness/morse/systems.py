"""Random honest Morse certificates, and random damage to them, from a seeded random.Random."""

import copy
import math

from soundness import systems, systems_in_pieces
from soundness.morse import builder, oracle
from soundness.morse.writer import EXIT, NO_SET

PARAMETERS = [["n", "2", "2"], ["p", "4/3", "4/3"]]
SIDES = [("-1", "1"), ("-1", "1"), ("0", "1"), ("-0.7", "1.1"), ("-4/3", "1")]

# In the variable u, and another one v.
LINES = [
    "0.9*tanh(4*{u}) + {v}/16",
    "-0.8*tanh(5*{u})",
    "3*{u} - {v}/8",
    "a*{u}^2",
    "{u}/8 + 0.01/({u} - 0.3)",
    "sqrt({u} + 0.5)/2",
    "where({u} < 0.1, -0.6, 0.7) + {v}/32",
    "where({u} < 0.1, 0.7, -0.6)",
    "floor(2*{u})/2 + 0.2",
    "{u}/4 + 1.7",
]
ANGLES = [
    "mod({u} - 0.15*sin(2*pi*{u}), 1)",
    "mod({u} + 1/3, 1)",
    "mod(0.3*sin({u}) + {v}/8, 2*pi)",
    "mod((floor(3*{u}/p + 0.5) + 1)*p/3, p)",
]


def component(rng, name, names):
    match rng.randrange(8):
        case 0:
            return f"0.5*({systems.term(rng, [*names, 'a'], 2)})"
        case 1:
            formula = systems_in_pieces.component(rng, names, rng.choice(systems_in_pieces.LENGTHS))
            is_nested = formula.count("where") > 1  # a checker may then make fewer cuts than the oracle does
            return component(rng, name, names) if is_nested else formula
        case choice:
            return rng.choice(ANGLES if choice < 4 else LINES).format(u=name, v=rng.choice(names))


def statement(rng, d):
    names = list("xyz"[:d])
    formulas = [component(rng, name, names) for name in names]
    region = [() if formula.startswith("mod(") else rng.choice(SIDES) for formula in formulas]
    parameters = [["a", *rng.choice([["0.5", "0.5"], ["0.4", "0.6"]])], *PARAMETERS]
    return builder.statement(formulas, region, parameters=parameters)


def grids(rng, d):
    """Each cuts some axes of the one before in two, three or five."""
    found = [[1] * d]
    while len(found) < 5:
        grid = [n * rng.choice([1, 2, 2, 3, 5]) for n in found[-1]]
        if math.prod(grid) > [40, 64, 64][d - 1] and len(found) > 1:
            break
        if grid != found[-1]:
            found.append(grid)
    return found


def certificate(rng, d):
    """Its sets may lie on several levels, and its roots anywhere in them."""
    chosen = {}
    cert = builder.build(
        statement(rng, d),
        grids(rng, d),
        also_split=lambda *place: chosen.setdefault(place, rng.random() < 1 / 4),
        is_settled=lambda level: level > 1 and rng.random() < 1 / 2,
        choose_root=rng.choice,
    )
    if not any(cell.blocks for cell in cert.cells):
        return certificate(rng, d)
    cert.shard_rows = rng.choice([len(cert.cells) // 4 + 1, len(cert.cells) // 2 + 1, 2**18])
    _disguise(rng, cert)
    return cert


def _disguise(rng, cert):
    """Change the witnesses in ways that keep them true."""
    shift, factor = rng.choice([0, -127, 120, 2**15 - 3, -(2**40)]), rng.randint(1, 3)
    for cell in cert.cells:
        cell.height, cell.rank = cell.height * factor + shift, cell.rank * factor - shift
        cell.depth += rng.randint(-3, 3) if cell.set == NO_SET else shift
    for reach in cert.reaches:
        reach += reach[: rng.randrange(2)]
        rng.shuffle(reach)


def _change_a_witness(rng, cert):
    column = rng.choice(["set", "height", "height", "reach", "reach", "depth", "rank"])
    in_sets = [cell for cell in cert.cells if cell.set != NO_SET]
    cell = rng.choice(in_sets if in_sets and rng.random() < 1 / 2 else cert.cells)
    other = getattr(rng.choice(cert.cells), column)
    setattr(cell, column, rng.choice([other, getattr(cell, column) + rng.choice([-1, 1])]))


def _change_a_block(rng, cert):
    side = rng.choice(rng.choice(rng.choice([cell for cell in cert.cells if cell.blocks]).blocks))
    to_first, to_size = rng.choice([(-1, 1), (0, 1), (0, 2), (1, -1), (0, -1), (1, 0), (-1, 0)])
    side[:] = side[0] + to_first, side[1] + to_size


def _change_the_blocks(rng, cert):
    cell, other = rng.choice(cert.cells), rng.choice(cert.cells)
    cell.blocks = copy.deepcopy(rng.choice([[], other.blocks, (cell.blocks or [])[1:]]))


def _change_a_key(rng, cert):
    rng.choice(cert.cells).key += rng.choice([-1, 1])


def _change_a_reach(rng, cert):
    reach, member = rng.choice(cert.reaches), rng.randrange(EXIT, len(cert.roots))
    reach[:] = set(reach) ^ {member}


def _change_a_set(rng, cert):
    if cert.roots:
        k = rng.randrange(len(cert.roots))
        cert.roots[k] = rng.choice(sorted(oracle.members(cert, k)))
        cert.periods[k] = rng.choice([cert.periods[k], 1, 2])


def _change_the_resolution(rng, cert):
    diameter = math.isqrt(math.floor(oracle.figures(cert).square * 10**6))
    cert.statement["resolution"] = f"{max(diameter + rng.choice([-1, 2]), 1)}/1000"


def damaged(rng, cert):
    """A copy with one change, which may leave it true."""
    cert = copy.deepcopy(cert)
    changes = [_change_a_witness, _change_a_block] * 3
    changes += [_change_the_blocks, _change_a_key, _change_a_reach, _change_a_set, _change_the_resolution]
    rng.choice(changes)(rng, cert)
    return cert
