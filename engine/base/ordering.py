"""Names in the order of the numbers in them."""

import re
from collections import Counter
from collections.abc import Iterable

_NUMBER = re.compile(r"(\d+)")
_DECIMAL = re.compile(r"(?<!\d)(?<!\d\.)(\d+)(?:\.(\d+))?(?!\.?\d)|(\d+)")
_WIDTH = 30  # digits: more than any counter or clock has


def natural_key(text: str) -> tuple[list[str], str]:
    """Sorts "frame2" before "frame10"."""
    return [part.zfill(_WIDTH) if part.isdigit() else part for part in _NUMBER.split(text.casefold())], text


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Also "t0.25" before "t0.5" before "t1". But in "run1.9" and "run1.10" the last zero shows a counter."""

    def padded(number: re.Match[str]) -> str:
        return (number[1] or number[3]) + (number[2] or "").ljust(_WIDTH, "0")

    every = list(names)
    counts = Counter(number for name in every for number in set(_DECIMAL.findall(name)))
    fractions = [digits for (_, digits, _), count in counts.items() if digits and count < len(every)]
    if not fractions or any(len(digits) > 1 and digits.endswith("0") for digits in fractions):
        return sorted(every, key=natural_key)
    return sorted(
        every, key=lambda name: (_DECIMAL.sub(lambda n: padded(n).zfill(2 * _WIDTH), name.casefold()), name)
    )
