#!/usr/bin/env python3
"""Check that every route gives the right answer, in random databases, schemas, rows, filters and queries.

Connects with psql and the usual PG* variables, as a superuser, and makes scratch databases.  Each world has a
seed of its own, which picks its topic and its database too: --seed SEED --cases 100 runs that world alone.
"""
import argparse
import random
import sys
from collections import Counter
from itertools import islice
from typing import Any, Callable, Iterator, Optional

from cases import Case, Route
from databases import DEFINITIONS, Database
from server import Crash, Failure, Session
from topic_alerts import alert_cases
from topic_areas import area_cases
from topic_cql2 import cql2_cases
from topic_cursors import cursor_cases
from topic_equalities import equality_cases
from topic_mongodb import mongodb_cases
from topic_odata import odata_cases
from topic_relations import relation_cases
from topic_shapes import shape_cases
from topic_terms import strict_cases, term_cases
from topic_values import clock_cases, messy_cases, text_cases, typed_cases
from world import to_json

CASES_PER_WORLD = 100

# None of these may change an answer.  With jit on, a long filter is planned otherwise, though nothing is compiled.
SETTINGS = {"TimeZone": ["Pacific/Chatham", "UTC", "America/Havana"], "DateStyle": ["ISO", "German", "SQL, DMY"],
            "jit": ["on", "off"], "jit_above_cost": ["1e30"], "enable_nestloop": ["on", "on", "off"],
            "enable_partitionwise_join": ["on", "off"], "constraint_exclusion": ["partition", "on"]}

TOPICS: dict[str, Callable[[random.Random, Database], Iterator[Case]]] = {
    "typed": typed_cases, "messy": messy_cases, "texts": text_cases, "clocks": clock_cases, "shapes": shape_cases,
    "relations": relation_cases, "areas": area_cases, "terms": term_cases, "strict": strict_cases,
    "cursors": cursor_cases, "odata": odata_cases, "cql2": cql2_cases, "mongodb": mongodb_cases,
    "alerts": alert_cases, "equalities": equality_cases}


def database_of(seed: int) -> str:
    """Each round of the topics starts one database further, so that successive seeds go through every pair."""
    rounds, topic = divmod(seed, len(TOPICS))
    return list(DEFINITIONS)[(rounds + topic) % len(DEFINITIONS)]


def difference(case: Case, route: Route, wanted: Any, got: Any) -> str:
    lines = [f"{route.name}: wanted {str(wanted)[:600]}, got {str(got)[:600]}", route.sql]
    if route.wanted is None:
        lines.append(f"against: {case.routes[0].sql}")
    elif case.rows and all(type(n) is int for n in got + wanted):
        lines += [f"row {n}: {to_json(case.rows[n])[:600]}" for n in sorted(set(got) ^ set(wanted))[:2]]
    return "\n  ".join(lines)


class Run:
    def __init__(self, most_reports: int) -> None:
        self.home = Session()
        self.databases: dict[str, Optional[Database]] = {}
        self.skipped: dict[str, str] = {}
        self.counts: Counter[str] = Counter()
        self.invited: Counter[str] = Counter()
        self.used: Counter[str] = Counter()
        self.most_reports = most_reports

    def database(self, name: str) -> Optional[Database]:
        if name not in self.databases:
            self.databases[name] = database = Database(name, self.skipped)
            if not database.create(self.home):
                self.databases[name] = None
        return self.databases[name]

    def report(self, place: str, text: str, is_crash: bool = False) -> None:
        self.counts["disagreements"] += 1
        if self.counts["disagreements"] <= self.most_reports or is_crash:
            print(f"{place}: {'THE BACKEND CRASHED: ' * is_crash}{text}", flush=True)

    def report_failure(self, database: Database, place: str, failure: Failure, sql: str) -> None:
        self.report(place, f"{failure}\n  {sql}", isinstance(failure, Crash))
        if isinstance(failure, Crash):
            self.counts["crashes"] += 1
            for session in [self.home] + [each.oracle for each in self.databases.values() if each]:
                session.close()
            database.session.await_recovery()

    def check_case(self, database: Database, place: str, case: Case) -> None:
        answers: list[Any] = []
        try:
            for answer in database.session.answers([route.sql for route in case.routes]):
                answers.append(answer)
        except Failure as failure:
            self.report_failure(database, place, failure, case.routes[len(answers)].sql)
            return

        wrong = []
        for route, answer in zip(case.routes, answers):
            if route.index:
                answer, used = answer
                self.invited[route.index] += 1
                self.used[route.index] += used
            wanted = answers[0] if route.wanted is None else route.wanted
            if answer != wanted:
                wrong.append((route, wanted, answer))
        if wrong:
            others = ", ".join(route.name for route, _, _ in wrong[1:])
            self.report(place, difference(case, *wrong[0]) + f"\n  also wrong: {others}" * bool(others))

    def check_world(self, seed: int, topic: str, count: int) -> None:
        database = self.database(database_of(seed))
        if database is None:
            return
        rng = random.Random(seed)
        place = f"seed {seed} ({topic} in {database.name})"
        try:
            database.start_world()
            database.session.set({name: rng.choice(values) for name, values in SETTINGS.items()})
            for number, case in enumerate(islice(TOPICS[topic](rng, database), count), 1):
                self.counts["cases"] += 1
                self.check_case(database, f"{place}, case {number}", case)
        except Failure as failure:
            self.report_failure(database, place, failure, "while making the world")
        database.session.close()

    def summary(self) -> str:
        lines = [f"skipped {feature}: {reason}" for feature, reason in self.skipped.items()]
        lines += [f"{kind} index: used in {self.used[kind]} of {count} cases"
                  for kind, count in sorted(self.invited.items())]
        lines += [f"{self.counts['crashes']} crashes"] * (self.counts["crashes"] > 0)
        return "\n".join(lines + [f"{self.counts['cases']} cases, {self.counts['disagreements']} disagreements"])

    def clean_up(self) -> None:
        for database in filter(None, self.databases.values()):
            database.drop(self.home)
        self.home.close()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=1, help="of the first world")
    parser.add_argument("--topic", choices=list(TOPICS), help="the topic of every world")
    parser.add_argument("--reports", type=int, default=20, help="how many disagreements to print")
    arguments = parser.parse_args()

    run = Run(arguments.reports)
    try:
        run.home.value("true")
        for seed, first in enumerate(range(0, arguments.cases, CASES_PER_WORLD), arguments.seed):
            run.check_world(seed, arguments.topic or list(TOPICS)[seed % len(TOPICS)],
                            min(CASES_PER_WORLD, arguments.cases - first))
        print(run.summary(), flush=True)
    finally:
        run.clean_up()
    return 1 if run.counts["disagreements"] or not run.counts["cases"] else 0


if __name__ == "__main__":
    sys.exit(main())
