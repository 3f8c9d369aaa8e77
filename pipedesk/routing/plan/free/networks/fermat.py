"""The best place for one junction, in closed form."""

import math

from pipedesk.compiled import lean_kernel
from pipedesk.routing.world.vectors import Vector, cross, dot, minus, moved


@lean_kernel
def fermat_point(a: Vector, b: Vector, c: Vector, prices: Vector) -> Vector:
    """The point whose distances to a, b and c, times their prices, add up to the least.

    Its barycentric weight at a corner is 1 / (cot A + cot B), where A is the triangle's angle there, and B the angle
    opposite that corner's price in a triangle made of the prices. If A + B reaches 180°, the corner is the point.
    """
    at_a, at_b, at_c = prices
    if at_a >= at_b + at_c:
        return a
    if at_b >= at_a + at_c:
        return b
    if at_c >= at_a + at_b:
        return c
    ab, ac, bc = minus(b, a), minus(c, a), minus(c, b)
    normal = cross(ab, ac)
    area = math.sqrt(dot(normal, normal))
    heron = math.sqrt(abs((at_a + at_b + at_c) * (at_b + at_c - at_a) * (at_a + at_c - at_b) * (at_a + at_b - at_c)))
    under_a = heron * dot(ab, ac) + area * (at_b * at_b + at_c * at_c - at_a * at_a)
    under_b = -heron * dot(ab, bc) + area * (at_a * at_a + at_c * at_c - at_b * at_b)
    under_c = heron * dot(ac, bc) + area * (at_a * at_a + at_b * at_b - at_c * at_c)
    if min(under_a, under_b, under_c) <= 1e-200:
        return a if under_a <= min(under_b, under_c) else b if under_b <= under_c else c
    total = 1 / under_a + 1 / under_b + 1 / under_c
    return moved(moved(a, ab, 1 / under_b / total), ac, 1 / under_c / total)
