"""What a rulebook may write as the paper does: positions in pickets and kilometres, and runs of numbers."""

import re
from decimal import Decimal
from typing import Any

POSITIONS = {"starts_at_m", "at_m", "from_m", "to_m"}
UNITS = (("km|км", 1000), ("pk|пк", 100))


def in_metres(raw: dict[str, Any]) -> dict[str, Any]:
    """The rulebook with every position as metres from the border."""
    border = raw.get("border", {})
    inwards = -1 if border.get("chainage_runs") == "outwards" else 1

    def measured(written: object, sign: int) -> Decimal:
        on_paper = _on_the_papers_scale(str(written))
        if on_paper is None:
            return Decimal(str(written))
        zero = _on_the_papers_scale(str(border["chainage"]))
        return sign * (on_paper - (Decimal(border["chainage"]) if zero is None else zero))

    def converted(parts: list[dict[str, Any]], sign: int) -> list[dict[str, Any]]:
        return [part | {key: measured(part[key], sign) for key in POSITIONS & part.keys()} for part in parts]

    lists = {name: converted(parts, inwards) for name, parts in raw.items() if isinstance(parts, list)}
    return raw | lists | {"border": border | {"landmarks": converted(border.get("landmarks", []), -inwards)}}


def _on_the_papers_scale(written: str) -> Decimal | None:
    """Wherever the units stand, the figures run from kilometres through pickets to metres."""
    units = [metres for name, metres in UNITS if re.search(name, written, re.IGNORECASE)]
    figures = map(Decimal, re.findall(r"\d+(?:\.\d+)?", written.replace(",", ".")))
    return Decimal(sum(a * b for a, b in zip(figures, [*units, 1], strict=False))) if units else None


def shoe_numbers(shoes: dict[str, Any]) -> frozenset[int]:
    written = shoes.get("numbers") or f"1-{shoes['count']}"
    runs = re.findall(r"(\d+)(?:\s*[^\d\s,;]+\s*(\d+))?", written)
    return frozenset(number for first, last in runs for number in range(int(first), int(last or first) + 1))
