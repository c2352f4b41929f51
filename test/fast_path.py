#!/usr/bin/env python3
"""Call each of the extension's functions by the fast-path protocol, and print what came of it.

Connects by the usual PG* variables.  A type that has no binary form is passed as NULL.
"""
import ctypes
import struct
import sys
from typing import Optional

FILTER = b'{"filterql":1,"where":{"field":"a","op":"exists"}}'
VALUES: dict[str, bytes] = {
    "jsonb": b"\1{}", "json": b"{}", "filterql": b"\1" + FILTER, "text": b"auto", "name": b"t", "cstring": FILTER,
    "bytea": b"x", "boolean": b"\1", "regclass": struct.pack(">i", 1259), "oid": struct.pack(">i", 1259),
    "integer": struct.pack(">i", 1), "smallint": struct.pack(">h", 1),
    "timestamp with time zone": struct.pack(">q", 800000000000000)}
COMMAND_OK = 1

pq = ctypes.CDLL("libpq.so.5")
for name in ("PQconnectdb", "PQexec", "PQfn"):
    getattr(pq, name).restype = ctypes.c_void_p
for name in ("PQgetvalue", "PQresultErrorField", "PQerrorMessage"):
    getattr(pq, name).restype = ctypes.c_char_p


class Argument(ctypes.Structure):
    _fields_ = [("length", ctypes.c_int), ("is_int", ctypes.c_int), ("data", ctypes.c_char_p)]


def call(connection: ctypes.c_void_p, oid: int, values: list[Optional[bytes]]) -> str:
    arguments = (Argument * len(values))(*(Argument(-1 if v is None else len(v), 0, v) for v in values))
    answer, length = ctypes.create_string_buffer(1 << 20), ctypes.c_int()
    result = ctypes.c_void_p(pq.PQfn(connection, oid, answer, ctypes.byref(length), 0, arguments, len(values)))
    if pq.PQresultStatus(result) == COMMAND_OK:
        return "ok " + answer.raw[:max(length.value, 0)].hex()[:16]
    state = pq.PQresultErrorField(result, ord("C"))
    if state is None:
        sys.exit(pq.PQerrorMessage(connection).decode())
    return f"error {state.decode()}"


def main() -> None:
    connection = ctypes.c_void_p(pq.PQconnectdb(b""))
    functions = ctypes.c_void_p(pq.PQexec(
        connection, b"SELECT oid, oid::regprocedure FROM pg_proc WHERE proname LIKE 'filterql%'"))
    for row in range(pq.PQntuples(functions)):
        signature = pq.PQgetvalue(functions, row, 1).decode()
        values = [VALUES.get(kind) for kind in signature[signature.index("(") + 1:-1].split(",")]
        if signature.startswith(("filterql_eval(", "filterql_value(")):
            values[0] = b'\1{"a":1}'
        print(f"{signature}: {call(connection, int(pq.PQgetvalue(functions, row, 0)), values)}")


if __name__ == "__main__":
    main()
