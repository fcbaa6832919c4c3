"""Seeded scenarios with any mix of the field rules, as tables that travel by matrix and as Problems.

    case = field_scenario(seed, ("due", "fuel"), nodes=8)
    plan = solve(case.problem)
    scenario_referee().judge(scenario_referee().Scenario(case.write(folder)), plan_to_json(plan))

Limits are drawn, not planted, so some need may be out of reach. Travel times keep the triangle inequality.
"""

import csv
import math
import random
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

from relief_routes.core.model.problem import Rules

from .table_problem import SITE_TABLES, problem_of

PEOPLE = "priorities", "due", "short", "share", "partial"  # `share` makes stock short too
CLOCK = "hours", "fixed", "fuel", "shifts"
UNDER_WAY = "away", "loaded", "port_stock"
TASKS = ("tasks",)  # the referee knows no task without a store


@dataclass(frozen=True, eq=False)
class Case:
    tables: dict
    uses: tuple
    rules: Rules

    @cached_property
    def problem(self):
        return problem_of(self.tables, self.rules)

    def write(self, folder):
        folder.mkdir(parents=True, exist_ok=True)
        for name, rows in self.tables.items():
            with (folder / f"{name}.csv").open("w", encoding="utf-8", newline="") as file:
                writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
                writer.writeheader()
                writer.writerows(rows)
        return folder


def some_of(seed, rules=PEOPLE + CLOCK):
    """About half of them. Two make stock short, so each of those is drawn less often."""
    chance = random.Random(f"rules {seed}")
    return tuple(rule for rule in rules if chance.random() < (0.2 if rule in ("short", "share") else 0.5))


def field_scenario(seed, uses=PEOPLE + CLOCK, nodes=6, segments=2, rules=None):
    """Segments in a chain, joined by ports, each with a depot and one to three vehicles."""
    draft = _Draft(seed, uses, segments, stores=2, horizon=60 + 45 * nodes / segments + 60 * (segments - 1))
    chance = draft.chance
    wanted = [chance.sample(["water", "food", "people"], chance.randint(1, 2)) for _ in range(nodes)]
    needs = [Counter({name: chance.randint(1, 8) for name in names}) for names in wanted]
    draft.add_sites(needs, [chance.randrange(segments) for _ in needs])
    for home in range(segments):
        draft.add_fleet(home, chance.randint(1, 3), chance.randint(8, 20), draft.rates([0, 0.2, 0.5, 1]))
    return draft.finished(rules)


def tiny_scenario(seed, uses=None, rules=None):
    """For the brute force: one or two vehicles, and two to four units. Without `uses` it draws the rules too."""
    uses = some_of(seed, PEOPLE + CLOCK + TASKS) if uses is None else uses
    segments = 1 + (random.Random(f"segments {seed}").random() < 0.4)
    draft = _Draft(seed, uses, segments, stores=1, horizon=70 * segments)
    chance = draft.chance
    needs = [Counter() for _ in range(chance.randint(2, 3))]
    # Each of these multiplies what there is to try.
    heavy = {"tasks", "loaded", "port_stock"} & set(uses) or (segments == 2 and "fuel" in uses)
    for _ in range(5 - segments - bool(heavy)):
        chance.choice(needs)["water" if chance.random() < 0.55 else "people"] += 1
    needs = list(filter(None, needs))
    draft.add_sites(needs, [int(segments == 2 and chance.random() < 0.75) for _ in needs])
    rates = draft.rates([0, 0.5, 1, 3])
    for index, count in enumerate(chance.choice([[1], [2], [1, 1]]) if segments == 1 else [1, 1]):
        draft.add_fleet(index % segments, count, chance.randint(2, 4), rates)
        rates = rates if "shifts" in uses and segments == 2 else draft.rates([0, 0.5, 1, 3])
    return draft.finished(rules)


class _Draft:
    def __init__(self, seed, uses, segments, stores, horizon):
        assert set(uses) <= {*PEOPLE, *CLOCK, *UNDER_WAY, *TASKS}, uses
        self.chance, self.uses, self.horizon = random.Random(seed), tuple(uses), horizon
        self.tables, self.places, self.members = defaultdict(list), {}, [[] for _ in range(segments)]
        self.homes = {}  # by type, its segment and its speed
        self.stores = stores  # of each kind. Loads under way, and the number of shifts, grow with it

    def has(self, rule, odds=1.0):
        return self.chance.random() < odds and rule in self.uses

    def minute(self, low, high):
        return round(self.horizon * self.chance.uniform(low, high))

    def rates(self, choices):
        return {row["id"]: 4 * self.chance.randint(1, 3) if row["id"] == "clearing" else self.chance.choice(choices)
                for row in self.tables["cargo"]}

    def add_site(self, table, name, homes, amounts=(), **more):
        chance = self.chance
        x, y = self.places[name] = chance.randrange(20) + 10 * sum(homes), chance.randrange(20)
        row = {"id": name, "longitude": round(20 + x / 100, 2), "latitude": round(10 + y / 100, 2), **more}
        if table != "depots":
            if self.has("hours", 0.35):
                row["opens_min"] = self.minute(0.1, 0.6)
            if self.has("hours", 0.4 if table == "nodes" else 0.15):
                row["closes_min"] = row.get("opens_min", 0) + self.minute(0.25, 1.0)
            if self.has("fixed", 0.5):
                row["stop_min"] = chance.randint(1, 6)
        self.tables[table].append(row)
        self.tables["quantities"] += [{"site": name, "cargo": c, "quantity": q} for c, q in dict(amounts).items() if q]
        for home in homes:
            self.members[home].append(name)

    def add_sites(self, needs, homes):
        chance, stores, total = self.chance, self.stores, sum(needs, Counter())
        cargo = {"water": ("delivery", chance.randint(1, 2), 1), "people": ("pickup", 1, chance.randint(1, 2))}
        cargo.update({"food": ("delivery", 1, 2)} if total["food"] else {})
        if self.has("tasks"):
            cargo["clearing"] = chance.choice(["delivery", "pickup"]), 0, 0
            for need in chance.sample(needs, 1 + len(needs) // 4):
                need["clearing"] = 1
        for name, (direction, weight, volume) in cargo.items():
            urgency = {"people": chance.choice([1000, 1000, 3]), "food": 2}.get(name, 1)
            row = {"id": name, "direction": direction, "weight_kg": weight, "volume_m3": volume}
            self.tables["cargo"].append({**row, "priority": urgency} if self.has("priorities") else row)
        for index, (need, home) in enumerate(zip(needs, homes)):
            whole = self.has("partial", 0.6) or (sum(need.values()) == 1 and chance.random() < 0.3)
            more = {"service": "simultaneous" if whole else "split"}
            more.update({"priority": chance.randint(1, 4)} if self.has("priorities") else {})
            more.update({"due_min": self.minute(0.15, 0.8)} if self.has("due", 0.7) else {})
            self.add_site("nodes", f"{'M' if whole else 'N'}{index}", [home], need, **more)
        for table, letter, goods in (("warehouses", "W", ("water", "food")), ("relief_centres", "R", ("people",))):
            have = {name: total[name] for name in goods}
            if self.has("short", 0.7) or (letter == "W" and self.has("share")):
                have = {name: math.floor(units * chance.uniform(0.5, 0.9)) for name, units in have.items()}
            if letter == "R":
                have["people"] += stores**2 * (self.has("loaded", 0.9) + self.has("port_stock", 0.9))
            for index in range(stores * any(have.values())):
                own = {name: (units + index) // stores for name, units in have.items()}
                home = chance.randrange(len(self.members)) if chance.random() < 0.3 else 0
                self.add_site(table, f"{letter}{index}", [home], own)
        for index in range(len(self.members) - 1):
            self.add_site("ports", f"P{index}", [index, index + 1])
            if self.has("port_stock"):
                for name in chance.sample(["water", "people"], stores):
                    self.tables["quantities"].append({"site": f"P{index}", "cargo": name, "quantity": stores**2})

    def add_fleet(self, home, count, capacity, rates):
        chance, index = self.chance, len(self.homes)
        name, depot, speed = f"T{index}", f"D{index}", chance.choice([0.5, 1, 1, 2])
        self.add_site("depots", depot, [home])
        self.homes[name] = home, speed
        row = {"id": name, "max_weight_kg": capacity, "max_volume_m3": capacity + chance.randint(0, 1)}
        row.update(speed_kmh=60, travel="matrix")
        if self.has("fixed", 0.7):
            row["stop_min"] = chance.randint(1, 4)
        if self.has("fuel", 0.85):
            row.update(range_min=round(chance.uniform(28, 55) / speed), refuel_min=chance.choice([0, 3, 8]))
        shifts = chance.choice([1, 2, 2, 1 + self.stores]) * self.has("shifts", 0.85)
        start = chance.choice([0, 0, 6])
        for _ in range(shifts):
            end = start + round(self.minute(0.9, 1.6) / shifts / speed**0.5)
            self.tables["shifts"].append({"vehicle_type": name, "start_min": start, "end_min": end})
            start = end + self.minute(0, 0.5)
        row.update({} if shifts else {"start_min": start})
        row["returns"] = "yes" if chance.random() < 0.6 or shifts > 1 or "range_min" in row else "no"
        self.tables["vehicle_types"].append(row)
        self.tables["fleets"].append({"depot": depot, "vehicle_type": name, "count": count})
        self.tables["handling"] += [{"vehicle_type": name, "cargo": c, "minutes_per_unit": t} for c, t in rates.items()]

    def finished(self, rules):
        chance, tables, places = self.chance, self.tables, self.places
        rows = {row["id"]: row for table in SITE_TABLES for row in tables[table]}
        now = self.minute(0.05, 0.3) * bool(set(UNDER_WAY) & set(self.uses))
        for kind, fleet in zip(tables["vehicle_types"], tables["fleets"]):
            home, speed = self.homes[kind["id"]]
            sites = self.members[home]
            tables["travel_times"] += [
                {"vehicle_type": kind["id"], "from": a, "to": b, "minutes": math.dist(places[a], places[b]) / speed}
                for a in sites for b in sites if a != b
            ]
            stations = [site for site in sites if site[0] != "M" and site != fleet["depot"]]
            for site in chance.sample(stations, min(chance.randint(0, 2), len(stations)) * ("range_min" in kind)):
                rows[site]["fuel"] = ";".join(filter(None, [rows[site].get("fuel"), kind["id"]]))
            for number in range(1, fleet["count"] + 1):
                self._put_under_way({"depot": fleet["depot"], "vehicle_type": kind["id"], "number": number}, kind, now)
        settings = {**({"shortage": "share"} if self.has("share") else {}), **({"now_min": now} if now else {})}
        tables["scenario"] = [{"format": "relief-scenario", "version": 2, "name": "Drawn", **settings}]
        return Case({name: rows for name, rows in tables.items() if rows}, self.uses, rules or Rules())

    def _put_under_way(self, who, kind, now):
        chance, sites = self.chance, [site for site in self.members[self.homes[kind["id"]][0]] if site[0] != "D"]
        if self.has("away", 0.7) and sites:
            state = {**who, "site": chance.choice(sites), "ready_min": now + chance.choice([0, 0, 5])}
            if "range_min" in kind:
                state["range_left_min"] = round(kind["range_min"] * chance.uniform(0.2, 1))
            self.tables["vehicles"].append(state)
        if self.has("loaded", 0.6):
            for name in chance.sample(["water", "people"], self.stores):
                self.tables["aboard"].append({**who, "cargo": name, "quantity": chance.randint(1, self.stores)})
