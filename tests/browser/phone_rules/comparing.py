"""Where the two sides differ, and which kinds of outcome the cases have reached."""

import re

from operations.phone.words import LIMITS_BY_NAME, for_the_scripts
from siding.rules.places import is_astray

# The phone's words for each of the server's codes.
CODES = {
    "stopped": "stopped",
    "under_consist": "shoe_under_consist",
    "way_blocked": "way_blocked",
    "no_room": "no_room",
    "too_many": "no_room",
    "no_norm": "no_norm",
    "stray_shoes": "no_norm",
    "short": "under_secured",
    "untested": "brakes_not_tested",
    "brakes_over": "brakes_not_tested",
    "shoe_missing": "wheels_not_clear",
    "paused": "paused",
    "draw_back": "draw_back_not_permitted",
    "not_named": "draw_back_not_permitted",
    "too_far": "draw_back_too_far",
    "no_room_inside": "draw_back_too_far",
    "too_near": "too_few_barrier_wagons",
    "dangerous_load": "loads_not_agreed",
    "special_load": "loads_not_agreed",
    **{f"over_{name}": limit.code for name, limit in LIMITS_BY_NAME.items()},
}
# These come ready in the phone's data.
PATTERNS = {
    "Works block the way": "works_on_the_way",
    "without the owner's representative": "representative_absent",
} | {
    re.sub(r"\\{\w+\\}", ".+", re.escape(text)): CODES[name]
    for name, text in for_the_scripts().items()
    if name in CODES
}
STANDING = {
    "wheels_not_clear",
    "paused",
    "too_few_barrier_wagons",
    *(limit.code for limit in LIMITS_BY_NAME.values()),
}
JUDGED = ("objections", "in_hindsight")


def codes(sentences):
    return sorted(
        next((code for p, code in PATTERNS.items() if re.search(p, said)), said) for said in sentences
    )


def _figures(sentence):
    return re.findall(r"\d+(?:\.\d+)?", sentence)


def _ground(ground):
    """The plan apart. Only the groups of one section have an order."""
    places = {n: group["section"] for group in ground["groups"] + ground["strays"] for n in group["wagons"]}
    wagons = {
        (number, name, value)
        for number, figures in ground["wagons"].items()
        for name, value in (figures | {"found_in": figures.get("found_in") or places.get(number)}).items()
        if value
    }
    return {
        **{
            name: ground[name]
            for name in ("consist", "box", "just_coupled", "worked_in", "astray_in", "brakes_tested_at")
        },
        **{name: sorted(ground[name], key=lambda group: group["section"]) for name in ("groups", "strays")},
        "shoes": sorted(ground["shoes"], key=lambda shoe: shoe["number"]),
        "shoes_unaccounted": sorted(ground["shoes_unaccounted"]),
        "wagons": wagons,
        "to_stand": ground["to_stand"],
    }


def _steps(ground):
    return [(step["action"], step["section"], step["wagons"]) for step in ground["steps"]]


def _task(task):
    return task | {"shoes": sorted(task["shoes"])} if task and task["event"] == "remove_shoes" else task


def _stands_on_shoes_elsewhere(turn):
    said = turn["entry"]["event"], turn["objections"]
    return said in (("secure", ["shoe_under_consist"]), ("uncouple", ["wrong_section"]))


def _judges_the_journey_sooner(turn):
    """The phone bars the way to a section until shoes show that the consist is there; the server, the cut."""
    entry, (worked_in, stands_in) = turn["entry"], turn["position"]
    is_journey = worked_in not in ("", entry.get("section")), stands_in != entry.get("section")
    return entry["event"] == "uncouple" and is_journey[0] != is_journey[1]


def _must_stay_on_its_shoes(view):
    """They lie elsewhere than its last work. The phone takes it to be there, and does not free it."""
    ground, task = view["ground"], view["task"] or {}
    on_shoes = {shoe["section"] for shoe in ground["shoes"] if shoe["wagon"] in ground["consist"]}
    goes_back = [step["section"] for step in ground["steps"][:1]] == [ground["worked_in"]]
    is_freed = task.get("event") == "remove_shoes" and ground["worked_in"] not in on_shoes
    return bool(view["must_stand"]) and goes_back and is_freed and not all(map(is_astray, on_shoes))


def _pairs(turn, phone):
    """What is compared, the server's word and the phone's."""
    objections = codes(phone["objections"])
    if _judges_the_journey_sooner(turn):
        objections = [code for code in objections if code not in STANDING]
        turn = turn | {n: [c for c in turn[n] if c not in STANDING] for n in JUDGED if n in turn}
    if _stands_on_shoes_elsewhere(turn):  # The server says no more than that.
        yield "objects to the shoes", True, "shoe_under_consist" in objections
    else:
        yield "objections", turn["objections"], objections
    if "in_hindsight" in turn:
        yield "objections in hindsight", turn["in_hindsight"], objections
    if not (view := turn.get("view")):
        return
    yield from (
        (name, value, _ground(phone["ground"])[name]) for name, value in _ground(view["ground"]).items()
    )
    yield "ways", view["ways"], phone["ways"]
    yield from (("securing", *both) for both in zip(view["groups"], phone["groups"], strict=True))
    # One that proves too long for its pause is stopped. Until it hears that, the phone holds it as paused.
    both = view["must_stand"], codes(phone["must_stand"])
    yield "must stand", *([code for code in said if code != "paused" or not view["stopped"]] for said in both)
    if view["is_task_the_phones"] and _steps(view["ground"]) == _steps(phone["ground"]):
        yield "task", None if _must_stay_on_its_shoes(view) else view["task"], _task(phone["task"])


def differences(played, answers):
    """The first of each case: what follows it would only repeat it."""
    for case, turns in zip(played["cases"], answers["cases"], strict=True):
        for nth, (turn, phone) in enumerate(zip(case["turns"], turns, strict=True)):
            if found := [pair for pair in _pairs(turn, phone) if pair[1] != pair[2]]:
                yield _told(case, nth, found)
                break
    for table, phone in zip(played["tables"], answers["tables"], strict=True):
        where = f"{table['data']['siding']['id']}, seed {table['seed']}"
        for norm, looked_up in zip(table["norms"], phone["norms"], strict=True):
            if looked_up != [norm["shoes"]] * 2:
                yield f"{where}: norm {norm}, but at work and in the shoe check {looked_up}"
        for consist, said in zip(table["limits"], phone["limits"], strict=True):
            if len(said) != len(consist["over"]) or any(
                codes([own]) != [code] or _figures(own) != _figures(message)[: len(_figures(own))]
                for own, (code, message) in zip(said, consist["over"], strict=True)
            ):
                yield f"{where}: limits {consist}, but the phone says {said}"


def _told(case, last, found):
    lines = [f"{case['siding']}, seed {case['seed']}, turn {last}:"]
    for what, server, phone in found[:3]:
        if isinstance(server, set):
            server, phone = server - phone, phone - server
        lines.append(f"  {what}\n    server: {server}\n    phone:  {phone}")
    for turn in case["turns"][: last + 1]:
        heard = f"contact {turn.get('news', '')}; " if "contact" in turn else ""
        lines.append(f"  {heard}{'' if turn['kept'] else 'tried '}{turn['entry']}")
    return "\n".join(lines)


def outcomes(played, answers):
    reached = {code for table in played["tables"] for each in table["limits"] for code, _ in each["over"]}
    for case, turns in zip(played["cases"], answers["cases"], strict=True):
        for turn, phone in zip(case["turns"], turns, strict=True):
            event = turn["entry"]["event"]
            reached |= {f"{event}: {code}" for code in turn["objections"] or ["right"]}
            reached |= {f"must stand: {code}" for code in turn.get("view", {}).get("must_stand", [])}
            reached |= {"done anyway" for _ in turn.get("in_hindsight", [])}
            for what, server, _ in _pairs(turn, phone):
                if what == "task":
                    reached.add(f"task: {server and server['event']}")
    return reached
