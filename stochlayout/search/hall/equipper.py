"""Where a copy that is bought might stand in a hall."""

import numpy as np

from stochlayout.model.floors.hall import hall_of
from stochlayout.model.floors.hall_data import boxes_of, centres_of, encoded
from stochlayout.model.floors.hall_packing import further_box
from stochlayout.search.equipment.equipper import Equipper, Openings
from stochlayout.support.arrays import Floats, Ints


class HallEquipper(Equipper):
    """Offers a place that the type has at other times, and those nearest to its rivals' partners."""

    def openings(self, layouts: Ints, kind: int, flows: Floats, known: Ints) -> Openings:
        data, hall = self.instance.data, hall_of(self.instance.data)
        rivals, first = self.rivals[kind, data.kind], int(data.first_copy[kind])
        pull = (flows + flows.swapaxes(1, 2))[:, rivals] * hall.all_distances(layouts)[:, rivals]
        node = int(pull.sum(axis=(1, 2)).argmax())
        partners = np.argsort(-pull[node].sum(axis=0), kind="stable")
        wishes = centres_of(boxes_of(layouts[node, partners[hall.present(layouts[node])[partners]]]))
        held, made = np.unique(known[:, data.kind == kind].reshape(-1, 4), axis=0), dict[bytes, list[Ints]]()

        def best(where: Ints, base: Ints, count: int) -> list[Ints]:
            if (key := where.tobytes() + base.tobytes()) not in made:
                sold = centres_of(boxes_of(where[hall.present(where) & ~hall.present(base)]))
                boxes = [
                    further_box(hall, base, first, held[: len(held) * (not turn)], wish)
                    for turn, wish in enumerate([*sold, *wishes, None][:count])
                ]
                made[key] = [encoded(box) for box in boxes if box is not None]
            return made[key]

        return best
