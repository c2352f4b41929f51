"""A session with the server, through psql and the usual PG* variables."""
import json
import subprocess
import time
from typing import Any, Iterator, Optional

LOST_CONNECTION = 2  # an exit status of psql
RECOVERY_SECONDS = 60


class Failure(Exception):
    """A statement raised an error."""


class Crash(Failure):
    """The backend died."""


def quote(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"


class Session:
    """Connects when first asked, and again after a failure.  With no database it takes libpq's default."""

    def __init__(self, database: Optional[str] = None) -> None:
        self.target = "client_encoding=UTF8" + (f" dbname={database}" if database else "")
        self.settings = "SET client_min_messages = error; SET statement_timeout = '1min';"
        self.psql: Optional[subprocess.Popen[str]] = None

    def answers(self, scripts: list[str]) -> Iterator[Any]:
        """The answer of each script, which must be one JSON value.  The caller must take them all."""
        text = "".join(script + ";\n" for script in scripts)
        if self.psql is None:
            self.psql = subprocess.Popen(["psql", "-XqAt", "-v", "ON_ERROR_STOP=1", "-d", self.target],
                                         stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
                                         encoding="utf-8", errors="backslashreplace")
            text = self.settings + text
        assert self.psql.stdin and self.psql.stdout
        try:
            self.psql.stdin.write(text)
            self.psql.stdin.flush()
        except BrokenPipeError:
            pass  # psql has stopped at an error, which is read below

        for _ in scripts:
            line = self.psql.stdout.readline()
            try:
                answer = json.loads(line)
            except ValueError:
                raise self.failure(line) from None
            yield answer

    def failure(self, first_line: str) -> Failure:
        assert self.psql
        psql, self.psql = self.psql, None
        message = (first_line + psql.communicate()[0]).strip()
        return Crash(message) if psql.returncode == LOST_CONNECTION else Failure(message)

    def value(self, expression: str) -> Any:
        return next(self.answers([f"SELECT coalesce(to_jsonb({expression}), 'null')"]))

    def run(self, statements: str) -> None:
        next(self.answers([f"{statements}; SELECT 0"]))

    def set(self, values: dict[str, str]) -> None:
        """Settings that a new connection gets too."""
        self.settings += "".join(f"SET {name} = {quote(value)};" for name, value in values.items())
        self.run(self.settings)

    def await_recovery(self) -> None:
        """The postmaster may still take a connection just after a crash, so one must last a moment."""
        deadline = time.monotonic() + RECOVERY_SECONDS
        while True:
            try:
                self.value("pg_sleep(0.3)::text")
                return
            except Failure:
                if time.monotonic() > deadline:
                    raise
                time.sleep(0.1)

    def close(self) -> None:
        if self.psql is not None:
            self.psql.communicate()
            self.psql = None
