"""Plants like those that users bring: a functional layout today, many copies and parts, and priced moves.

python experiments/works.py 100 works.xlsx
"""

import argparse
from math import ceil, sqrt
from typing import Any, NamedTuple

import numpy as np
from openpyxl.utils import get_column_letter

import stochlayout as sl

_CELL, _SPREAD, _LOADED = 8, 0.3, 0.08


class Works(NamedTuple):
    """A plant's size and kind. `move_cost` is that of a middling machine, over its travel in one period."""

    machines: int = 100
    parts: int = 100
    most_copies: int = 8
    move_cost: float = 1.0
    periods: int = 4
    empty: bool = False  # empty travel is priced
    event: bool = False  # a contract for a fifth of the parts is won or lost in period 2
    tight: bool = False  # the greatest possible demand fills every type, where it would fill 75%
    families: int = 0  # of parts with like routes; with none, every route is drawn by itself
    by_distance: bool = False  # half of a move's price depends on how far it goes
    seed: int = 0
    # What machines are bought for: "overtime", "subcontracting", or "shortage" where nothing else helps.
    equipment: str = ""

    @property
    def traits(self) -> str:
        """What sets the plant apart, in words."""
        flags = {"empty travel": self.empty, "event": self.event, "tight": self.tight}
        flags |= {"families": bool(self.families), "moves by distance": self.by_distance}
        flags |= {f"buying against {self.equipment}": bool(self.equipment)}
        return ", ".join(name for name, on in flags.items() if on)

    def plant(self) -> sl.Plant:
        """Draw the plant."""
        random = np.random.default_rng([self.seed, self.machines, self.parts])
        counts = self._counts(random)
        routes = self._routes(len(counts), random)
        times = [random.uniform(1, 4, len(route)).round(1) for route in routes]
        first = random.choice([60, 120, 340, 800], self.parts, p=[0.35, 0.35, 0.2, 0.1])
        means = first[:, None] * random.uniform(0.75, 1.25, (self.parts, 1)) ** np.arange(self.periods)
        contract = random.permutation(self.parts)[: self.parts // 5 * self.event]
        peaks = np.ceil((1 + _SPREAD) * means)
        peaks[contract, 1:] *= 3
        work = np.zeros((len(counts), self.periods))
        for route, time, peak in zip(routes, times, peaks, strict=True):
            work[route] += time[:, None] * peak
        capacity = np.ceil(work.max(axis=1) / counts / (1 if self.tight else 0.75)) + 1

        rows = int(sqrt(1.15 * (self.machines + 2)))
        columns = ceil(1.15 * (self.machines + 2) / rows)
        trip = _CELL * (rows + columns) / 3
        travel = _LOADED * trip * sum(len(r) * m.mean() for r, m in zip(routes, means, strict=True))
        prices = self.move_cost * travel / self.machines * random.choice([0.3, 0.8, 1.8], len(counts))
        doors = {"A1": "goods in", f"A{rows}": "dispatch"}
        snake = [
            f"{get_column_letter(column + 1)}{row + 1}"
            for row in range(rows)
            for column in range(columns)[:: -1 if row % 2 else 1]
        ]
        names = [f"type {number + 1}" for number in range(len(counts))]
        free = (name for name in snake if name not in doors)
        plant = sl.Plant(
            name="works",
            periods=self.periods,
            floor={"grid": {"rows": rows, "columns": columns, "cell": [_CELL, _CELL]}},
            costs={"loaded": _LOADED, "empty": _LOADED / 2 * self.empty},
            machines=[{"name": name, "fixed_at": [at]} for at, name in doors.items()]
            + [
                {"name": name, "count": int(count), "capacity": float(time), **self._moving(price, trip)}
                for name, count, time, price in zip(names, counts, capacity, prices, strict=True)
            ],
            current_layout=doors | dict(zip(free, np.repeat(names, counts).tolist(), strict=False)),
            products=[
                {
                    "name": f"part {part + 1}",
                    "route": [
                        "goods in",
                        *({names[kind]: float(each)} for kind, each in zip(route, time, strict=True)),
                        "dispatch",
                    ],
                    "demand": [
                        {"uniform": {"low": int((1 - _SPREAD) * mean), "high": ceil((1 + _SPREAD) * mean)}}
                        for mean in means[part]
                    ],
                }
                for part, (route, time) in enumerate(zip(routes, times, strict=True))
            ],
            events=[_contract([f"part {part + 1}" for part in contract])] * self.event,
        )
        return self._equipped(plant, work, travel / self.machines, random) if self.equipment else plant

    def _equipped(
        self, plant: sl.Plant, work: np.ndarray, travel: float, random: np.random.Generator
    ) -> sl.Plant:
        """Today's copies can do 55% to 130% of their greatest `work`, and cost 6 periods' `travel`."""
        keys = plant.to_dict()
        for machine, peak in zip(keys["machines"][2:], work.max(axis=1), strict=True):
            count, price = machine["count"], round(6 * travel * random.uniform(0.5, 1.5))
            capacity = ceil(peak / count * random.uniform(0.55, 1.3)) + 1
            machine |= {"capacity": capacity, "min_count": 1, "max_count": ceil(count / 0.55) + 1}
            machine |= {"purchase_cost": price, "resale_value": price // 3, "upkeep_cost": price // 12}
            if self.equipment == "overtime":
                machine |= {"overtime_cost": round(2 * price / capacity, 4), "max_overtime": 0.3}
        if self.equipment == "subcontracting":
            made = sum(sum(each["demand"][0]["uniform"].values()) / 2 for each in keys["products"])
            for product in keys["products"]:
                product["subcontract_cost"] = round(self.machines * travel / made * random.uniform(4, 12), 2)
        return plant.replace(**keys, discount_rate=0.08)

    def _counts(self, random: np.random.Generator) -> np.ndarray:
        counts: list[int] = []
        while (left := self.machines - sum(counts)) > 0:
            count = min(int(random.integers(2, self.most_copies + 1)), left)
            counts.append(count if left - count != 1 else count - 1 if count > 2 else 3)
        return np.array(counts)

    def _routes(self, types: int, random: np.random.Generator) -> list[np.ndarray]:
        """A part of a family leaves out some of the family's steps, and may add one of its own."""
        longest = min(7, types)
        orders = [random.permutation(types) for _ in range(self.families or self.parts)]
        routes = []
        for part in range(self.parts):
            order, length = orders[part % len(orders)], random.integers(min(3, types), longest + 1)
            route = order[np.sort(random.permutation(longest)[:length])]
            if types > longest and random.random() < 0.3:
                route[random.integers(length)] = random.choice(order[longest:])
            routes.append(route)
        return routes

    def _moving(self, price: float, trip: float) -> dict[str, float]:
        if self.by_distance:
            return {"move_cost": round(price / 2), "move_cost_per_distance": round(price / 2 / trip, 2)}
        return {"move_cost": round(price)}


def _contract(parts: list[str]) -> dict[str, Any]:
    outcomes = [
        {"name": name, "probability": 0.5, "scale": dict.fromkeys(parts, factor)}
        for name, factor in (("won", 3.0), ("lost", 0.2))
    ]
    return {"name": "contract", "period": 2, "outcomes": outcomes}


FAMILY = (
    Works(25, 30, 4, 0.3),
    Works(25, 60, 3, 0.03, empty=True),
    Works(28, 40, 5, 1.0, event=True),
    Works(30, 50, 4, 0.1, tight=True, families=4),
    Works(30, 100, 2, 3.0, by_distance=True),
    Works(35, 30, 6, 0.1, event=True, families=5),
    Works(36, 80, 4, 1.0, empty=True, tight=True),
    Works(40, 60, 8, 0.3, periods=6),
    Works(45, 150, 5, 0.03, periods=3, tight=True),
    Works(50, 50, 3, 0.3, empty=True, event=True),
    Works(55, 200, 6, 1.0, families=8, by_distance=True),
    Works(60, 80, 8, 0.1, empty=True),
    Works(70, 100, 4, 3.0, tight=True),
    Works(80, 60, 6, 0.3, event=True, tight=True, families=6),
    Works(90, 300, 5, 1.0, periods=3, empty=True),
    Works(100, 100, 8, 0.03),
    Works(100, 150, 8, 1.0, event=True),
    Works(120, 120, 6, 0.3, empty=True, families=12),
    Works(120, 500, 8, 1.0, periods=3, tight=True),
    Works(300, 500, 8, 1.0),
    Works(25, 40, 4, 0.3, event=True, equipment="subcontracting"),
    Works(50, 80, 5, 1.0, empty=True, equipment="overtime"),
    Works(80, 100, 6, 0.3, event=True, families=6, equipment="shortage"),
    Works(120, 150, 8, 1.0, equipment="subcontracting"),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("machines", type=int)
    parser.add_argument("file")
    parser.add_argument("--parts", type=int, default=100)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    sl.write_plant(Works(given.machines, given.parts, seed=given.seed).plant(), given.file)


if __name__ == "__main__":
    main()
