"""Someone walks the siding and reports what differs, by the ordinary means and with no late record."""

from tests.proofs.simulation.happenings import stock_in, strays_at
from tests.proofs.simulation.truth import BOX, DEFECTIVE, MISSING, differences
from tests.proofs.tables import Present
from tests.proofs.world import Command


def stocktake(truth):
    """Each report must be sent before the next is asked for."""
    # Strays that are struck from their place count as missing, until that place is stated again.
    wagons = (_consist, _strays, _strangers_out, _sections, _strays)
    for stage in (*wagons, _shoes_off, _shoes_back, _shoes_on, _box):
        present = Present()
        yield from stage(truth, present, differences(truth, present))


def _differing(wrong, kind):
    return {name: said for (found, name), said in wrong.items() if found == kind}


def _consist(truth, present, wrong):
    if _differing(wrong, "consist"):
        yield Command("shunter", "report_consist", present.holder.id, {"wagons": truth.wagons(truth.consist)})


def _places(wrong):
    """Also those where a wagon is to be looked for."""
    return sorted(
        {*_differing(wrong, "place"), *(at for _, at in _differing(wrong, "missing wagon").values())}
    )


def _strays(truth, present, wrong):
    yield from (strays_at(truth, place) for place in _places(wrong) if place not in truth.sections)


def _strangers_out(truth, present, wrong):
    """A wagon cannot be stated in one section while the record has it in another."""
    for section in _differing(wrong, "place"):
        recorded = [number for place, wagons in present.groups if place == section for number in wagons]
        if any(truth.place_of(number) not in ("", section) for number in recorded):
            yield stock_in(truth, section, [], ())


def _sections(truth, present, wrong):
    right = truth.shoes.keys() - _differing(wrong, "shoe").keys()
    for section in (place for place in _places(wrong) if place in truth.sections):
        yield stock_in(truth, section, truth.standing.get(section, []), right)


def _shoes_off(truth, present, wrong):
    if absent := [shoe.number for shoe in present.shoes if shoe.wagon_id and ("shoe", shoe.number) in wrong]:
        yield Command("owner", "report_shoes", body={"shoes": absent, "status": MISSING})


def _shoes_back(truth, present, wrong):
    shoes, lost = _differing(wrong, "shoe"), (MISSING, DEFECTIVE)
    if found := [
        number for number, (true, recorded) in shoes.items() if recorded in lost and true not in lost
    ]:
        yield Command("owner", "return_shoes", body={"shoes": found})


def _shoes_on(truth, present, wrong):
    for number, (true, _) in _differing(wrong, "shoe").items():
        if isinstance(true, tuple):
            wagon, section, side = true
            body = {"section": section, "shoes": {side: [number]}, "under": {side: wagon}}
            if wagon in truth.consist:
                far_end = truth.consist[: truth.consist.index(wagon) + 1]
                yield Command("shunter", "secure", present.holder.id, body | {"wagons": [*far_end]})
            else:
                yield Command("owner", "add_shoes", body=body | {"wagons": [wagon]})


def _box(truth, present, wrong):
    if present.box != truth.shoes_that_are(BOX):
        yield Command("owner", "check_stock", body={"in_box": truth.shoes_that_are(BOX)})
    for status in (MISSING, DEFECTIVE):
        differing = _differing(differences(truth, Present()), "shoe")
        if shoes := [number for number, (true, _) in differing.items() if true == status]:
            yield Command("owner", "report_shoes", body={"shoes": shoes, "status": status})
