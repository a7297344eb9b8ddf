"""The figures of a rulebook, read straight from its TOML."""

import tomllib
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from math import ceil
from typing import Any, NamedTuple

from operations.audit.network import Network, Stretch
from operations.audit.notation import in_metres, shoe_numbers

ENDLESS = Decimal("Infinity")
USUAL_LOADS = {"heavy": "by_agreement", "out_of_gauge": "by_agreement", "dangerous": "admitted"}


class Wagon(NamedTuple):
    number: str
    axles: int
    length_m: Decimal
    gross_t: Decimal
    loaded: bool
    heavy: bool = False
    out_of_gauge: bool = False
    cargo: str = ""
    tare_t: Decimal = Decimal(0)
    un_number: str = ""

    @property
    def marks(self) -> set[tuple[str, str]]:
        """Each kind of special load that it has, and for dangerous goods each UN number."""
        kinds = {(kind, "") for kind in ("heavy", "out_of_gauge") if getattr(self, kind)}
        return kinds | {("dangerous", number) for number in self.un_number.split(", ") if number}

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> "Wagon":
        measures = Decimal(stored["length_m"]), Decimal(stored["gross_t"])
        marks = bool(stored.get("loaded")), bool(stored.get("heavy")), bool(stored.get("out_of_gauge"))
        cargo, tare_t = stored.get("cargo", ""), Decimal(stored.get("tare_t") or 0)
        un_number = stored.get("un_number", "")
        return cls(stored["number"], stored["axles"], *measures, *marks, cargo, tare_t, un_number)


def length_m(wagons: Iterable[Wagon]) -> Decimal:
    return Decimal(sum(wagon.length_m for wagon in wagons))


class Book:
    def __init__(self, raw: dict[str, Any]) -> None:
        self.raw = raw
        self.sections = {each["id"]: each for each in raw["sections"]}
        self.network = Network(raw)
        self.shoes = shoe_numbers(raw["shoes"])
        self.loads = USUAL_LOADS | raw.get("loads", {})
        self.permission_lasts = timedelta(minutes=int(self.figure("permission", "valid_minutes", 30)))
        self.readiness_lasts = timedelta(minutes=int(self.figure("readiness", "valid_minutes", 120)))
        self.cover_lasts = timedelta(minutes=int(self.figure("permission", "draw_back_minutes", 120)))
        self.brake_test_lasts = timedelta(minutes=int(self.figure("working", "brake_test_minutes", 120)))
        self.wagon_m = self.figure("limits", "conventional_wagon_m", 14)
        self.admits_own_work = raw.get("working", {}).get("own_locomotive", False)
        self.needs_consent = raw.get("working", {}).get("yard_dispatcher", True)
        self.needs_representative = raw.get("working", {}).get("representative_required", False)

    def figure(self, table: str, key: str, default: int | str = "Infinity") -> Decimal:
        return Decimal(self.raw.get(table, {}).get(key, default))

    def confirmed_by(self, checks: Sequence[str]) -> set[str]:
        return {each.get("confirms", "") for each in self.raw["readiness"]["checks"] if each["id"] in checks}

    @property
    def derailers_at_the_border_m(self) -> list[Decimal]:
        """Those with no points and no section between them and the border."""
        others = [each["at_m"] for each in self.raw.get("points", [])]
        first = min(others + [each["starts_at_m"] for each in self.sections.values()])
        return [each["at_m"] for each in self.raw.get("derailers", []) if each["at_m"] < first]

    def daylight_checks(self) -> set[str]:
        return {each["id"] for each in self.raw["readiness"]["checks"] if not each.get("only_in_dark")}

    def allows(self, consist: Sequence[Wagon]) -> bool:
        amounts: list[tuple[str, Decimal | int]] = [
            ("max_length_m", length_m(consist)),
            ("max_wagons", len(consist)),
            ("max_axles", sum(wagon.axles for wagon in consist)),
            ("max_gross_t", sum(wagon.gross_t for wagon in consist)),
            *(("max_axle_load_t", wagon.gross_t / wagon.axles) for wagon in consist),
        ]
        fits = length_m(consist) <= self.wagon_m * self.figure("limits", "max_conventional_wagons")
        shielded = not any(wagon.un_number for wagon in consist[::-1][: self.loads.get("barrier_wagons", 0)])
        return fits and shielded and all(amount <= self.figure("limits", limit) for limit, amount in amounts)

    def admissions(self, marks: Iterable[tuple[str, str]]) -> set[str]:
        """Of those that are not simply admitted."""
        return {self.loads[kind] for kind, _ in marks} - {"admitted"}

    def as_agreed(self, wagon: Wagon) -> tuple[object, ...]:
        goods = [wagon.un_number] if wagon.un_number and self.loads["dangerous"] != "admitted" else []
        return wagon.number, wagon.heavy, wagon.out_of_gauge, *goods

    def useful_m(self, section: str) -> Decimal:
        return Decimal(self.sections[section].get("useful_length_m", self.sections[section]["length_m"]))

    def room_m(self, section: str) -> Decimal:
        wagons = Decimal(self.sections[section].get("capacity_wagons", "Infinity"))
        return min(self.useful_m(section), self.wagon_m * wagons)

    def has_room(self, section: str, wagons: Collection[Wagon]) -> bool:
        most = self.sections[section].get("max_wagons", len(wagons))
        return len(wagons) <= most and length_m(wagons) <= self.room_m(section)

    def norm(self, section: str, wagons: Sequence[Wagon], *, windy: bool) -> dict[str, int] | None:
        if section not in self.sections:
            return None
        axles, loaded = sum(wagon.axles for wagon in wagons), all(wagon.loaded for wagon in wagons)
        wind = self.raw["wind"]
        by_axles = ceil(wind.get("extra_shoes_per_200_axles", 0) * axles / 200)
        extra = by_axles or wind.get("extra_shoes_per_side", 0)
        needed = {}
        for side in self.sections[section]["sides"]:
            row = (loaded and _row(side.get("loaded_norm", []), axles)) or _row(side["norm"], axles)
            if not row:
                return None
            needed[side["id"]] = row["shoes"] + (extra if windy and not row.get("wind_included") else 0)
        return needed

    def end_wagon(self, section: str, side: str, wagons: Sequence[str]) -> str:
        ends = {each["id"]: each["end"] for each in self.sections[section]["sides"]}
        return wagons[-1] if ends[side] == "near" else wagons[0]

    def track(self, section: str) -> str:
        """Empty for a place outside the sections."""
        return str(self.sections[section]["track"]) if section in self.sections else ""

    def locomotive_m(self, locomotive: str) -> Decimal:
        usual = self.figure("border", "locomotive_length_m", 20)
        classes = {
            each["id"]: Decimal(each.get("length_m", usual)) for each in self.raw.get("locomotives", [])
        }
        return classes.get(locomotive, max(classes.values(), default=usual))

    def room_to_change_m(
        self, last: str, following: str, occupied: Collection[str], works: Collection[Stretch]
    ) -> Decimal:
        """How long a consist may be that goes from one place to the other inside the border."""
        if last == following or not {last, following} <= self.network.places.keys():
            return ENDLESS
        parting_m = self.network.parting_m(last, following, occupied, works)
        if self.raw.get("border", {}).get("draw_backs") == "by_points":
            return ENDLESS if parting_m is None else parting_m
        from_tracks, to_tracks = (
            {each.track for each in self.network.places[end]} for end in (last, following)
        )
        stays_on_its_track = parting_m is None and from_tracks & to_tracks
        return ENDLESS if stays_on_its_track else self.figure("border", "headshunt_m", 0)

    def cover_reach_m(self, named: Collection[str]) -> Decimal:
        """A cover ends at the first landmark beyond the border that it does not name."""
        landmarks = self.raw.get("border", {}).get("landmarks", [])
        return min((Decimal(each["at_m"]) for each in landmarks if each["id"] not in named), default=ENDLESS)


def _row(rows: list[dict[str, Any]], axles: int) -> dict[str, Any] | None:
    reached = 0
    for row in rows:
        if row.get("from_axles", reached + 1) <= axles <= row["to_axles"]:
            return row
        reached = row["to_axles"]
    return None


@lru_cache(maxsize=32)
def read_book(source: str) -> Book:
    return Book(
        in_metres(tomllib.loads(source.removeprefix("\ufeff").replace("\xa0", " "), parse_float=Decimal))
    )
