"""The upper half of a product of 64-bit integers, which numpy does not have."""

from ..rejection import Ints

HALF = 31  # bits
LOWER_HALF = 2**HALF - 1


def scaled_product(a: Ints, b: Ints) -> Ints:
    """Find a·b/2^62, rounded down. It is exact if neither factor exceeds 2^62 in magnitude.

    This is long multiplication, with two digits in base 2^31. The lower digits are not negative, and below 2^31.
    """
    a_upper, a_lower = a >> HALF, a & LOWER_HALF
    b_upper, b_lower = b >> HALF, b & LOWER_HALF
    middle = a_upper * b_lower + a_lower * b_upper + (a_lower * b_lower >> HALF)
    product: Ints = a_upper * b_upper + (middle >> HALF)
    return product
