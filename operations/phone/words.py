"""The app's texts. Its scripts fill in what stands in braces."""

from operations.services.catalogue import ACTIONS
from siding.rules.consist import LIMITS, Excess
from siding.rules.loads import too_near_in_words
from siding.rules.text import Text

WORDS = {name: work.label for name, work in ACTIONS.items() if work.offline} | {
    "back": Text("Back"),
    "no_data": Text("This phone has no data yet. Sign in once while there is signal."),
    "sign_in": Text("Sign in"),
    "trying": Text("Looking for contact…"),
    "online": Text("In contact."),
    "offline": Text("No contact. Permissions go by radio only."),
    "signed_out": Text("Your sign-in has expired. What you record is kept on this phone."),
    "age": Text("Data from {time} ({age})"),
    "version": Text("{siding}: rulebook {version}"),
    "shoe_check": Text("Shoe check"),
    "hazards": Text("{siding}: picture, speeds and hazards"),
    "how_many": Text("How many wagons?"),
    "four_axles": Text("Counted at four axles each."),
    "set_axles": Text("Set the axles"),
    "axles": Text("Axles"),
    "fewer": Text("Two axles fewer"),
    "more": Text("Two axles more"),
    "no_norm": Text("There is no norm for this group here. Do not leave it."),
    "all_loaded": Text("Every wagon is loaded"),
    "in_wind": Text("In strong wind"),
    "in_calm": Text("Without strong wind"),
    "windy": Text("Strong wind is in force."),
    "wheels": Text("Run the wheels onto the shoes."),
    "movement": Text("{siding}: movement {id}"),
    "open_movement": Text("Open the movement"),
    "plan": Text("Briefing"),
    "not_entered": Text(
        "At last contact the consist was outside. Cross the border only as permitted by radio."
    ),
    "stopped": Text("At last contact the movement was stopped. Call by radio."),
    "done": Text("No planned move is left. Ask to leave by radio, and name the wagons and shoes."),
    "do_test_brakes": Text("Connect and test the brakes"),
    "do_secure": Text("Place the shoes"),
    "do_uncouple": Text("Uncouple"),
    "do_couple": Text("Couple"),
    "do_remove_shoes": Text("Take the shoes off"),
    "group": Text("Wagons: {wagons}. Axles: {axles}. Its wagon nearest the locomotive: {last}"),
    "cut": Text("Cut between {last} (stays) and {next}."),
    "cut_at_locomotive": Text("Cut between {last} (stays) and the locomotive."),
    "choose": Text("Choose shoes"),
    "already_on": Text("Already on:"),
    "lacking": Text("{n} short"),
    "working": Text("On the siding"),
    "irregularities": Text("Entries that landed as irregularities"),
    "other": Text("Something else"),
    "leave": Text("Leave wagons"),
    "section": Text("Section"),
    "wagons": Text("Wagons, from the far end"),
    "short": Text("{section}, {side}: needs {needed}, has {placed}."),
    "untested": Text("The brakes have not been tested since the last coupling."),
    "under_consist": Text("Shoes lie under the consist: {shoes}."),
    "stray_shoes": Text(
        "No norm says what holds wagons outside a section. Their shoes stay on until they are coupled."
    ),
    "twice": Text("A shoe is listed twice."),
    "none_chosen": Text("Choose at least one shoe."),
    "anyway": Text("It has already been done"),
    "irregular": Text("Record it as an irregularity"),
    "not_sent": Text("What you just pressed may not have reached the server. Say it by radio."),
    "press_again": Text("To keep work on shoes, couplings or brakes on this phone, press it again here."),
    "discard": Text("Delete the entry, and report it by radio"),
    "barred": Text("Do not go on. Wait, or leave without the rest of the work"),
    "unsent": Text("Not sent yet"),
    "not_kept": Text("This phone could not keep the entry. Report it by radio."),
    "report_consist": Text("Consist reported"),
    "confirm_wheels_clear": Text("The wheels are clear"),
    "do_report_consist": Text("The consist differs"),
    "consist": Text("The consist, from the far end"),
    "tap_wagon": Text("Tap a wagon to move it, strike it or correct it."),
    "locomotive": Text("Locomotive"),
    "figures": Text("Axles: {axles} · {length_m} m · {gross_t} t"),
    "totals": Text("Wagons: {wagons}. Axles: {axles}."),
    "leaves": Text("Leaves with the locomotive"),
    "add": Text("Add a wagon"),
    "reverse": Text("Turn the list round"),
    "send_consist": Text("Report this consist"),
    "drop_changes": Text("Go back without reporting"),
    "unreported": Text("The consist: changes not reported yet"),
    "wagon": Text("Wagon {number}"),
    "place": Text("Its place, counted from the far end"),
    "strike": Text("It is not there"),
    "struck": Text("Not there"),
    "put_back": Text("It is there after all"),
    "added": Text("Added"),
    "moved": Text("Moved"),
    "corrected": Text("Corrected"),
    "correct": Text("Correct its figures"),
    "keep_figures": Text("Keep these figures"),
    "number": Text("Wagon number"),
    "length_m": Text("Length, m"),
    "gross_t": Text("Gross mass, t"),
    "loaded": Text("Loaded"),
    "heavy": Text("Heavy load"),
    "out_of_gauge": Text("Out of gauge"),
    "bound_for": Text("Bound for"),
    "not_a_number": Text("A wagon number has 8 or 12 digits."),
    "check_digit": Text("The check digit is wrong: one of the digits is mistyped."),
    "listed": Text("This wagon is in the list already."),
    "list_full": Text("The list is full. Report the rest by radio."),
    "bad_axles": Text("An axle count is an even number from 2 to 32."),
    "bad_measure": Text("Give a number above zero, and at most {most}."),
    "unusual": Text("These figures are unusual. Check them, and press again if they are right."),
    "other_consist": Text(
        "Readiness was declared for another consist. Tell the station master by radio "
        "before you cross the border."
    ),
    "no_fit": Text("The plan no longer fits the wagons"),
    "no_fit_later": Text(
        "The plan's later steps no longer fit the wagons. Ask by radio, or go on by choice."
    ),
    "to_leave": Text("{section}: {wagons} still to set down"),
    "to_fetch": Text("{section}: {wagons} still to fetch"),
    "by_choice": Text("Leave wagons by choice, or ask by radio how to go on."),
    "no_room": Text("{section} holds {capacity} m, and {occupied} m of wagons would stand there."),
    "way_blocked": Text("Wagons in {before} stand in the way to {section}."),
    "stand": Text("Do not move"),
    "do_not_enter": Text("Do not cross the border"),
    "cut_here": Text("Cut the consist where it stands."),
    "cannot_cut": Text("If that cannot be done, ask the station master by radio."),
    "shoe_missing": Text(
        "Missing from under the consist: {shoes}. Look under every wheel, "
        "and say by radio that they are clear."
    ),
    "paused": Text(
        "The movement is paused in {section}: the gates are not fixed, and the road is not stopped. "
        "End the pause by radio."
    ),
    "draw_back": Text(
        "Going on to {section} draws the consist back over the border. Ask the station master by radio."
    ),
    "cover_over": Text("The cover for draw-backs has run out."),
    "special_load": Text("The owner must agree to heavy or out-of-gauge wagons on track {track}."),
    "dangerous_load": Text(
        "The owner must agree to these special loads: %(wagons)s. Tracks: %(tracks)s.",
        wagons="{wagons}",
        tracks="{track}",
    ),
    "too_near": too_near_in_words("{wagons}", "{count}"),
    "un_number": Text("UN number"),
    "un": Text("UN %(number)s", number="{number}"),
    "bad_un_number": Text(
        "A UN number has four digits, such as 1005; “%(typed)s” does not.", typed="{typed}"
    ),
    "too_many": Text("The most wagons in {section} are {most}, and {count} would stand there."),
    "too_far": Text(
        "Going on to %(section)s would draw back %(beyond)s m over the border; the limit is %(limit)s m. "
        "Leave wagons first.",
        section="{section}",
        beyond="{beyond}",
        limit="{limit}",
    ),
    "no_room_inside": Text(
        "The owner's locomotive never draws back, and going on to %(section)s takes %(lacking)s m more "
        "track than it has inside. Move fewer wagons at a time, or ask for the carrier's locomotive.",
        section="{section}",
        lacking="{lacking}",
    ),
    "not_named": Text(
        "The draw-back passes what the permission does not name: %(landmarks)s. "
        "The station master must grant that.",
        landmarks="{landmarks}",
    ),
    "way_there": Text("The way there"),
    "inwards": Text("Inwards"),
    "outwards": Text("Outwards"),
    "draws_back": Text("draws back over the border, %(metres)s m", metres="{metres}"),
    "not_started": Text("At last contact the work had not started. Its start must be entered first."),
    "own_work_barred": Text("Do not go on. Wait, or end the work without the rest"),
    "own_work_done": Text("No planned move is left. Enter the end of the work when there is signal."),
    "by_radio": Text("It has been settled by radio"),
    "go_on": Text("Go on with the work"),
    "settled": Text("You go on as settled by radio."),
    "brakes_age": Text("Brake test: {age}"),
    "brakes_over": Text("The brake test has run out."),
    "faults": Text("Open faults at last contact"),
    "undo": Text("Undo"),
    "take_back": Text("Take back this entry?"),
    "only_if_wrong": Text("Only if it was wrong. The record will be as it was before it."),
    "yes_take_back": Text("Yes, take it back"),
    "keep_entry": Text("No, keep it"),
    "not_as_sent": Text("The server has remarks on what this phone sent"),
    "understood": Text("Understood"),
}
# Phones keep each siding's limits under these names.
LIMITS_BY_NAME = {limit.key.removeprefix("max_"): limit for limit in LIMITS}


def for_the_scripts() -> dict[str, object]:
    """How a limit is judged comes with the scripts, so that data of any release can be read by them."""
    limits = LIMITS_BY_NAME.items()
    texts = WORDS | {f"over_{name}": each.offline or LIMITS[each](Excess()) for name, each in limits}
    judged = [{"name": name, "figure": each.figure, "per": each.per} for name, each in limits]
    return {name: str(text) for name, text in texts.items()} | {"limits": judged}
