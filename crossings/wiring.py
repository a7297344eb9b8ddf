"""Where a crossing's relays are on its Modbus I/O module. Addresses count from 0, as on the wire."""

from collections import defaultdict
from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from siding.rules.rulebook import Part

Address = Annotated[int, Field(ge=0, le=0xFFFF, strict=True)]
COILS, DISCRETE_INPUTS, WRITE_COIL, WRITE_REGISTER = 1, 2, 5, 6
MOST_IN_ONE_REQUEST = {1: 2000, 2: 2000, 3: 125, 4: 125}


class Contact(Part):
    function: Literal[1, 2, 3, 4] = 2
    address: Address
    bit: int = Field(default=0, ge=0, le=15, strict=True)
    inverted: StrictBool = False

    @model_validator(mode="after")
    def _bit_of_a_register(self) -> Self:
        if self.bit and self.function in (COILS, DISCRETE_INPUTS):
            raise ValueError("only a register, function 3 or 4, has bits")
        return self

    def is_on(self, value: int) -> bool:
        return bool(value >> self.bit & 1) != self.inverted


class WiredContacts(Part):
    open: Contact
    closed: Contact
    maintenance: Contact
    main_feeder: Contact | None = None
    reserve_feeder: Contact | None = None
    battery_ok: Contact | None = None

    @property
    def by_name(self) -> dict[str, Contact]:
        return {name: contact for name, contact in self if contact}

    @property
    def spans(self) -> dict[int, range]:
        """For each function, the addresses that one request must cover."""
        used = defaultdict(list)
        for contact in self.by_name.values():
            used[contact.function].append(contact.address)
        return {function: range(min(found), max(found) + 1) for function, found in used.items()}

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if len({(c.function, c.address, c.bit) for c in self.by_name.values()}) < len(self.by_name):
            raise ValueError("two contacts are on the same input")
        if (self.main_feeder is None) != (self.reserve_feeder is None):
            raise ValueError("wire both main_feeder and reserve_feeder, or neither")
        for function, span in self.spans.items():
            if len(span) > MOST_IN_ONE_REQUEST[function]:
                raise ValueError(f"the addresses of function {function} are too far apart for one request")
        return self


# A process that has died cannot switch an output off, so Harutee never times the pulse itself.
class ResetOutput(Part):
    """One write starts a pulse, which the module ends by itself after `module_pulse_ms`."""

    function: Literal[5, 6] = 5
    address: Address
    value: Annotated[Address, Field(gt=0)] = 1
    module_pulse_ms: int = Field(ge=50, le=10_000, strict=True)


class CloseOutput(Part):
    address: Address
    inverted: StrictBool = False


class Wiring(Part):
    host: str | None = Field(default=None, pattern=r"^[0-9A-Za-z:][0-9A-Za-z.:_-]*$", max_length=253)
    port: Annotated[Address, Field(gt=0)] = 502
    unit: int = Field(default=1, ge=0, le=255, strict=True)
    contacts: WiredContacts
    reset: ResetOutput | None = None
    close_request: CloseOutput | None = None

    @model_validator(mode="after")
    def _coils_used_once(self) -> Self:
        coils = [each.address for each in self.contacts.by_name.values() if each.function == COILS]
        coils += [self.reset.address] if self.reset and self.reset.function == WRITE_COIL else []
        coils += [self.close_request.address] if self.close_request else []
        if len(set(coils)) < len(coils):
            raise ValueError("an output shares its coil with a contact or another output")
        return self
