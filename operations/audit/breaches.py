"""Each way in which a record can go against the safety rules, with the number of the rule."""

from enum import Enum

from siding.rules.findings import Finding
from siding.rules.text import Text


class Breach(Enum):
    OUT_OF_TURN = 1, Text("The movement's state did not allow this.")
    WRONG_ROLE = 1, Text("It was not done by a person in a role that may do it.")
    NO_PERMISSION = 1, Text("No permission for this had been granted and read back.")
    OWN_REQUEST = 1, Text("The station master had made the request or declared readiness.")
    LANDMARK_NOT_NAMED = 1, Text("A draw-back passed a landmark that its permission did not name.")
    DRAW_BACK_TOO_FAR = 2, Text("A draw-back went farther than the rulebook allows.")
    OVER_LIMITS = 2, Text("The consist was over the limits.")
    NO_PLACE = 2, Text("A group lacked room, a norm or shoes.")
    NOT_READY = 2, Text("The owner's readiness or agreement was not in force.")
    WAY_NOT_HELD = 2, Text("The gates were not fixed open, or a derailer or works blocked the way.")
    WARNING_NOT_SIGNED = 2, Text("A warning in force had not been signed for.")
    TRACK_NOT_AGREED = 2, Text("A special load went to a track that the owner had not agreed to.")
    FORBIDDEN_LOAD = 2, Text("A load that the rulebook forbids was let in.")
    WRONGLY_PASSED = 2, Text("A fault was passed that no reason can pass, or without a reason and the mark.")
    PAUSE_NOT_CLEAR = 2, Text("The locomotive and the wagons did not fit in the section of the pause.")
    PAUSE_IGNORED = 2, Text("The consist moved, or had a permission, while it was paused.")
    SIDING_HELD = 3, Text("Another movement held the siding.")
    STALE_DECISION = 4, Text("A change did not void the decisions made before it.")
    UNDER_SECURED = 5, Text("Wagons were left without the shoes of their norm.")
    SHOES_OFF_TOO_SOON = 6, Text("Shoes came off wagons that were not otherwise held.")
    BRAKES_NOT_TESTED = 6, Text("The brakes had not been tested since the last coupling.")
    SHOE_UNDER_CONSIST = 7, Text("A shoe lay under the consist.")
    IN_TWO_PLACES = 7, Text("A wagon or a shoe was already somewhere else.")
    LOSS_IGNORED = 8, Text("A condition was lost, with no stop and the permission left standing.")
    STOP_IGNORED = 8, Text("A stop was passed over, or a consist that might be moving was not stopped.")
    EXPIRED = 9, Text("The permission had expired.")
    CROSSING_UNPROTECTED = 9, Text("No attendant and no fresh reading protected a crossing.")
    ROWS_DIFFER = 10, Text("The database does not hold what the journal says.")
    REPEATED = 10, Text("One entry from a phone took effect twice.")
    NOT_MARKED = 11, Text("What was entered afterwards is not marked as an irregularity.")
    LATE_PERMISSION = 11, Text("An entry made afterwards created a permission.")
    FACT_IGNORED = (
        12,
        Text("Wagons or figures were reported and accepted, and the record does not hold them."),
    )
    OTHER_CONSIST = 12, Text("Readiness or a permission was left standing for another consist.")
    WHEELS_NOT_CLEAR = 12, Text("A shoe was missing from under the consist, and nobody had looked for it.")
    CLOSED_OVER_FAULT = (
        13,
        Text("Unsecured wagons were accepted without a reason, or could have been secured."),
    )
    UNASKED_NOT_NAMED = 13, Text("Wagons that nobody had asked for were about to leave, and were not named.")
    STOP_OVERRULED = (
        13,
        Text("Another person's stop was lifted with no word from them, no reason and no mark."),
    )
    FAULT_LOST = 13, Text("An open fault has gone from the database, and no entry mends it.")
    COVER_RUN_OUT = 14, Text("The cover for draw-backs had run out.")
    BRAKE_TEST_RUN_OUT = 14, Text("The brake test had run out.")
    WRONG_LIFE = 14, Text("A cover or a brake test was given another life than the rulebook's.")
    NOTHING_TO_UNDO = 15, Text("What was taken back was not the last piece of work of an open movement.")
    NOT_ITS_MAKER = 15, Text("Work was taken back by someone other than its maker or a station master.")
    UNDO_PERMITS = 15, Text("Taking back an entry made or revived readiness, a permission or a cover.")
    UNDO_NOT_STOPPED = 15, Text("A crossing of the border was taken back without a stop.")
    THROUGH_WAGONS = (
        16,
        Text("Wagons stood on every way that the plan, the permission or the work could take."),
    )

    @property
    def rule(self) -> int:
        return int(self.value[0])

    def at(self, siding: str, place: Text) -> Finding:
        text = Text(
            "Siding %(siding)s, %(place)s: safety rule %(rule)s is broken. %(how)s",
            siding=siding,
            place=place,
            rule=self.rule,
            how=self.value[1],
        )
        return Finding(self.name.lower(), "", text)
