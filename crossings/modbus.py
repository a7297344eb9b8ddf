"""Modbus TCP, as a client and as a server. Only this module knows pymodbus, whose API changes often."""

import logging
from collections.abc import Awaitable, Callable
from typing import Any, Protocol

from pymodbus.client import AsyncModbusTcpClient
from pymodbus.constants import ExcCodes
from pymodbus.exceptions import ModbusException, NoSuchIdException
from pymodbus.pdu import ModbusPDU
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import SimData, SimDevice

from crossings.link import LinkError
from crossings.wiring import COILS, DISCRETE_INPUTS, WRITE_COIL

# It would log every failed poll; the callers report a failure once.
logging.getLogger("pymodbus").setLevel(logging.CRITICAL)


class Client:
    def __init__(self, host: str, port: int, unit: int) -> None:
        self.host, self.port, self.unit = host, port, unit
        self._connection: AsyncModbusTcpClient | None = None

    async def read(self, function: int, span: range) -> list[int]:
        client = await self._connected()
        ask = {
            1: client.read_coils,
            2: client.read_discrete_inputs,
            3: client.read_holding_registers,
            4: client.read_input_registers,
        }[function]
        answer = await _answer(function, lambda: ask(span.start, count=len(span), device_id=self.unit))
        values = answer.bits if function in (COILS, DISCRETE_INPUTS) else answer.registers
        if len(values) < len(span):
            raise LinkError("short answer")
        return [int(value) for value in values[: len(span)]]

    async def write(self, function: int, address: int, value: int) -> None:
        client = await self._connected()
        if function == WRITE_COIL:
            await _answer(function, lambda: client.write_coil(address, bool(value), device_id=self.unit))
        else:
            await _answer(function, lambda: client.write_register(address, value, device_id=self.unit))

    def close(self) -> None:
        if self._connection:
            self._connection.close()
            self._connection = None

    async def _connected(self) -> AsyncModbusTcpClient:
        if not (self._connection and self._connection.connected):
            self.close()
            # With retries, pymodbus would send a reset again when only the answer was lost.
            self._connection = AsyncModbusTcpClient(self.host, port=self.port, retries=0, reconnect_delay=0)
            if not await self._connection.connect():
                raise LinkError("no connection")
        return self._connection


async def _answer(function: int, request: Callable[[], Awaitable[ModbusPDU]]) -> ModbusPDU:
    try:
        answer = await request()
    except ModbusException as error:
        raise LinkError("no answer") from error
    if answer.isError():
        raise LinkError(f"Modbus exception {answer.exception_code}")
    if answer.function_code != function:
        raise LinkError("answer to another function")
    return answer


class Device(Protocol):
    """What a server serves. A LookupError is an illegal address, and a LinkError is silence."""

    def read(self, function: int, span: range) -> list[int]: ...

    def write(self, function: int, address: int, value: int) -> None: ...


class _Store:
    # pymodbus reads a written value back under the code of the write.
    def __init__(self, device: Device, unit: int) -> None:
        self.device, self.unit = device, unit

    async def async_getValues(self, unit: int, function: int, address: int, count: int = 1) -> Any:
        table = {5: 1, 15: 1, 6: 3, 16: 3}.get(function, function)
        return self._served(unit, lambda: self.device.read(table, range(address, address + count)))

    async def async_setValues(self, unit: int, function: int, address: int, values: list[int]) -> Any:
        def write() -> None:
            for nth, value in enumerate(values):
                self.device.write({15: 5, 16: 6}.get(function, function), address + nth, int(value))

        return self._served(unit, write)

    def _served(self, unit: int, serve: Callable[[], Any]) -> Any:
        try:
            return serve() if unit == self.unit else ExcCodes.GATEWAY_NO_RESPONSE
        except LookupError:
            return ExcCodes.ILLEGAL_ADDRESS
        except LinkError as error:
            raise NoSuchIdException(str(error)) from error


async def serve(device: Device, *, host: str, port: int, unit: int) -> tuple[int, Callable[[], None]]:
    """Serves on the running loop. Returns the port, which is a free one if 0 was asked, and a stop."""
    server: Any = ModbusTcpServer(
        SimDevice(0, [SimData(0)]), address=(host, port), ignore_missing_devices=True
    )
    server.context = _Store(device, unit)
    if not await server.listen():
        raise LinkError(f"Cannot listen on {host}:{port}. Is the port taken? Choose another with --port.")
    return server.transport.sockets[0].getsockname()[1], server.close
