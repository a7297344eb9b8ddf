"""The keys and values of a rulebook in a railwayman's words. An unlisted key shows as written."""

from typing import Any

from pydantic import BaseModel

from siding.rules.consist import LIMITS
from siding.rules.quantities import runs
from siding.rules.rulebook import Section, Speed, Track
from siding.rules.text import Plural, Text, spell

LABELS = {
    "at_m": Text("Distance from the border"),
    "barrier_wagons": Text("Barrier wagons"),
    "border": Text("Border"),
    "box": Text("Where they are kept"),
    "brake_test": Text("Brake test"),
    "brake_test_minutes": Text("A brake test holds for"),
    "capacity_wagons": Text("Capacity, conventional wagons"),
    "chainage": Text("The border on the paper's scale"),
    "chainage_runs": Text("The paper's scale rises"),
    "checks": Text("Checks"),
    "clause": Text("Clause"),
    "clauses": Text("Clauses of the other rules"),
    "confirms": Text("Confirms"),
    "consent": Text("Consent"),
    "controller": Text("Protection"),
    "conventional_wagon_m": Text("One conventional wagon"),
    "counted": Text("Number of shoes"),
    "crossings": Text("Crossings"),
    "dangerous": Text("Dangerous goods"),
    "derailers": Text("Derailers"),
    "description": Text("Description"),
    "draw_back_minutes": Text("A cover for draw-backs holds for"),
    "draw_backs": Text("Room for draw-backs is counted"),
    "duties": Text("Duties"),
    "end": Text("End of the group"),
    "extra_shoes_per_200_axles": Text("Extra shoes on each side, for 200 axles"),
    "extra_shoes_per_side": Text("Extra shoes on each side"),
    "falls_towards": Text("The track falls"),
    "farthest_draw_back_m": Text("Farthest draw-back beyond the border"),
    "forbidden_cargo": Text("Forbidden cargo"),
    "from_axles": Text("From axles"),
    "from_m": Text("From"),
    "gates": Text("Gates"),
    "gradient_permille": Text("Gradient"),
    "hazards": Text("Hazards"),
    "headshunt_m": Text("Room to change track"),
    "heavy": Text("Heavy load"),
    "id": Text("Short name"),
    "included": Text("The norms allow for a storm"),
    "instructions": Text("Instructions for the crew"),
    "kind": Text("Why"),
    "landmarks": Text("Landmarks beyond the border"),
    "latitude": Text("Latitude"),
    "leading": Text("Leading on the way in"),
    "length_m": Text("Length"),
    "limits": Text("Limits"),
    "listed": Text("Shoe numbers"),
    "loaded_norm": Text("Norm for loaded wagons"),
    "loads": Text("Special loads"),
    "locomotive_length_m": Text("Length of the locomotive"),
    "locomotives": Text("Locomotive classes"),
    "longitude": Text("Longitude"),
    "mark": Text("Marking"),
    "max_conventional_wagons": Text("Longest consist, conventional wagons"),
    "name": Text("Name"),
    "names": Text("Name"),
    "norm": Text("Securing norm"),
    "note": Text("Note"),
    "notice_minutes": Text("Least notice before a delivery"),
    "oily": Text("Oily rails"),
    "only_in_dark": Text("Only in the dark"),
    "out_of_gauge": Text("Out of gauge"),
    "own_locomotive": Text("The owner may shunt with their own locomotive"),
    "permission": Text("Permission"),
    "place": Text("The place"),
    "plan": Text("Plan of work"),
    "points": Text("Points"),
    "rail": Text("Where the shoes go"),
    "readiness": Text("Readiness"),
    "readings": Text("Readings to be confirmed"),
    "representative_required": Text("The owner's representative must be there"),
    "run_round": Text("Where the locomotive runs round"),
    "sections": Text("Sections"),
    "securing": Text("Securing"),
    "securing_check": Text("Check of the securing"),
    "shoes": Text("Shoes"),
    "shoes_on_and_off": Text("Placing and removing shoes"),
    "side": Text("Side, looking inwards"),
    "sides": Text("Sides"),
    "source": Text("Copied from"),
    "special_loads": Text("Heavy and out-of-gauge loads"),
    "speed_kmh": Text("Highest speed"),
    "speeds": Text("Speeds"),
    "starts_at_m": Text("Distance from the border"),
    "station": Text("Station"),
    "strong_over_ms": Text("Strong means over"),
    "text": Text("Wording"),
    "time_zone": Text("Time zone"),
    "to_axles": Text("Up to axles"),
    "to_m": Text("To"),
    "total_length_m": Text("Total length"),
    "track": Text("Track"),
    "tracks": Text("Tracks"),
    "use": Text("Use"),
    "useful_length_m": Text("Useful length"),
    "valid_minutes": Text("Valid for"),
    "warnings": Text("Warnings"),
    "wind": Text("Wind"),
    "wind_included": Text("Allows for a storm"),
    "words": Text("Also called"),
    "work_minutes": Text("The work may take"),
    "working": Text("Way of working"),
    "yard_dispatcher": Text("A yard dispatcher must consent"),
} | {limit.key: limit.label for limit in LIMITS}
LABELS["max_measured_m"] = LABELS["max_length_m"]  # The field goes by another name than its key.
ENDS = {"near": Text("towards the border"), "far": Text("towards the buffer stop")}
ADMISSION = {
    "forbidden": Text("forbidden"),
    "by_agreement": Text("by the owner's agreement"),
    "admitted": Text("admitted"),
}
CHOICES = {
    **dict.fromkeys(["heavy", "out_of_gauge", "dangerous"], ADMISSION),
    "chainage_runs": {"inwards": Text("away from the border"), "outwards": Text("towards the border")},
    "confirms": {
        "gates": Text("the gates"),
        "crossings": Text("the crossings"),
        "derailers": Text("the derailers"),
        "representative": Text("the owner's representative"),
    },
    "controller": {"attended": Text("a person stops the road"), "crew": Text("the crew stops and looks")},
    "draw_backs": {"by_headshunt": Text("alike for all tracks"), "by_points": Text("up to the points")},
    "end": ENDS,
    "falls_towards": ENDS,
    "kind": {"reading": Text("the procedure is unclear"), "ours": Text("the procedure is silent")},
    "side": {"left": Text("left"), "right": Text("right")},
    "leading": {"wagons": Text("the wagons"), "locomotive": Text("the locomotive")},
}


def label(key: str) -> str:
    return str(LABELS.get(key) or key.replace("_", " ").capitalize())


def keys_of(part: BaseModel) -> list[str]:
    return list(type(part).model_fields)


def is_blank(value: object) -> bool:
    return value is None or value in ("", ())


def is_listing(value: object) -> bool:
    return isinstance(value, tuple) and any(isinstance(item, BaseModel) for item in value)


def shown(key: str, value: Any) -> str:
    """A value with the unit that ends its key. A whole part is written out on one line."""
    if is_blank(value):
        return ""
    if isinstance(value, BaseModel):
        return " · ".join(filter(None, [str(getattr(value, "text", "")), *particulars(value)]))
    if is_listing(value):
        return " ".join(f"({shown(key, item)})" for item in value)
    if isinstance(value, bool):
        return str(Text("yes") if value else Text("no"))
    if key == "listed":
        return spell(runs(value))
    if key in CHOICES:
        return str(CHOICES[key].get(value, value))
    return spell(_with_unit(key, value))


def telling_keys(part: BaseModel, *but: str) -> list[str]:
    """The keys that say something: a switch that is off, and is so by default, does not."""
    return [
        key
        for key, field in type(part).model_fields.items()
        if key not in but
        and not is_blank(value := getattr(part, key))
        and not (value is field.default is False)
        and not (key == "chainage_runs" and not getattr(part, "chainage", None))
    ]


def particulars(part: BaseModel, *but: str) -> list[str]:
    return [f"{label(key)}: {shown(key, getattr(part, key))}" for key in telling_keys(part, "text", *but)]


def _with_unit(key: str, value: Any) -> object:
    if key.endswith("_minutes") and isinstance(value, int):
        return Plural("%(count)s minute", "%(count)s minutes", count=value)
    units = {
        "m": Text("%(value)s m", value=value),
        "t": Text("%(value)s t", value=value),
        "kmh": Text("%(value)s km/h", value=value),
        "ms": Text("%(value)s m/s", value=value),
        "permille": Text("%(value)s ‰", value=value),
    }
    return units.get(key.rpartition("_")[2], value)


def title(item: BaseModel) -> str:
    """What people call one item of a list."""
    short, name = getattr(item, "id", ""), str(getattr(item, "names", None) or getattr(item, "name", ""))
    if isinstance(item, Section) and name != short:  # Crews call a section by its short name.
        return f"{short} ({name})"
    if isinstance(item, Track):
        return str(Text("Track %(track)s", track=short))
    if isinstance(item, Speed):
        return f"{spell(item.from_m)}–{shown('to_m', item.to_m)}"
    return name or str(getattr(item, "text", "")) or short
