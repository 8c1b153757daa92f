"""Graf's addition theorem, which restates one body's outgoing waves as another's incident ones.

At distance L and bearing α, outgoing order n arrives as order m times Hₙ₋ₘ(kL) exp(i(n - m)α). In
axes that point along the link, the parts that are even and odd about it travel separately, which
halves the work. Orders are rows of lanes centred on m = 0, and `step` is 2 / kL.
"""

from ._lanes import Lanes, Row, bounded, inlined


@inlined
def carry(
    hankel: Row,
    step: Lanes,
    bearing: complex,
    source: Row,
    sent: int,
    target: Row,
    heard: int,
    room: Row,
) -> None:
    """Add to the orders up to `heard` of `target` those up to `sent` of `source`.

    `hankel` holds H₀ and H₁, and `room` has space for 3 `sent` + 2 `heard` + 2 entries.
    """
    if sent == heard == 0:
        target[0] += hankel[0] * source[0]
        return
    if sent == heard == 1:
        _carry_dipoles(hankel[0], hankel[1], step, bearing, source, target)
        return
    parts, waves = room + sent, room + (2 * sent + heard + 1)  # even parts at n, odd ones at -n
    below, wave, waves[0] = hankel[0], hankel[1], hankel[0]
    for p in range(1, sent + heard + 1):
        waves[p] = bounded(wave)
        below, wave = wave, step * p * wave - below
    phase, sign, total = bearing, -1.0, target[0] + waves[0] * source[0]
    for n in range(1, sent + 1):
        plus, minus = source[n] * phase, source[-n] * (sign * phase.conjugate())
        parts[n], parts[-n], total = plus + minus, plus - minus, total + waves[n] * (plus + minus)
        phase, sign = phase * bearing, -sign
    target[0], phase, sign = total, bearing * 0.5, -1.0
    for m in range(1, heard + 1):
        waves[-m] = waves[m] * sign
        even, odd = waves[-m] * source[0] * 2.0, total * 0.0
        for n in range(1, sent + 1):
            direct, mirrored = waves[n - m], waves[n + m] * sign
            even, odd = even + (direct + mirrored) * parts[n], odd + (direct - mirrored) * parts[-n]
        target[m] += (even + odd) * phase.conjugate()
        target[-m] += (even - odd) * (sign * phase)
        phase, sign = phase * bearing, -sign


@inlined
def _carry_dipoles(
    h0: Lanes, h1: Lanes, step: Lanes, bearing: complex, source: Row, target: Row
) -> None:
    """The commonest link, written out."""
    back = bearing.conjugate()
    plus, minus, middle = source[1] * bearing, source[-1] * back, source[0]
    mean = step * h1 * 0.5  # of H₀ and H₂
    even, odd = (h0 - mean) * (plus - minus) - h1 * middle, mean * (plus + minus)
    target[0] += h0 * middle + h1 * (plus - minus)
    target[1] += (odd + even) * back
    target[-1] += (odd - even) * bearing


@inlined
def tabulate(h0: Lanes, h1: Lanes, step: Lanes, bearing: complex, top: int, waves: Row) -> None:
    """Set `waves[p]` to Hₚ(kL) exp(ipα) for |p| ≤ `top`.

    An order that overflows in some lane is there for another lane's sake, and is left out.
    """
    below, wave, phase, mirrored = h0, h1, bearing, -bearing.conjugate()
    waves[0] = below
    for p in range(1, top + 1):
        waves[p], waves[-p] = bounded(wave) * phase, bounded(wave) * mirrored
        below, wave = wave, step * p * wave - below
        phase, mirrored = phase * bearing, mirrored * -bearing.conjugate()
