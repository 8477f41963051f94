"""Products of a vector and a table: the loops that gain from being vectorised.

A table is flat. Its rows begin `step` values apart, and may overlap.
"""

from ...streamer.kernel import vectorised_in_kernels
from ...streamer.types import Floats


@vectorised_in_kernels
def weigh_rows(table: Floats, step: int, weights: Floats, sums: Floats) -> None:
    """Add to `sums` each row times its weight. There must be an even number of them."""
    for row in range(0, len(weights), 2):
        a, b = weights[row], weights[row + 1]
        first, second = table[row * step :], table[(row + 1) * step :]
        for index in range(len(sums)):
            sums[index] += a * first[index] + b * second[index]


@vectorised_in_kernels
def dot_rows(table: Floats, step: int, vector: Floats, products: Floats) -> None:
    """Fill in the product of each row with `vector`. There must be an even number of them."""
    for row in range(0, len(products), 2):
        a = b = 0.0
        first, second = table[row * step :], table[(row + 1) * step :]
        for index in range(len(vector)):
            a, b = a + first[index] * vector[index], b + second[index] * vector[index]
        products[row], products[row + 1] = a, b
