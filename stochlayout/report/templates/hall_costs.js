// The estimate of a layout's cost. A box is [least x, least y, greatest x, greatest y], as in the package.
const hall = JSON.parse(document.getElementById("hall-data").textContent);
const { tolerance, aisles, copies } = hall;

const sum = (values) => values.reduce((total, each) => total + each, 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const middle = (box, axis) => (box[axis] + box[axis + 2]) / 2;
const side = (box, axis) => box[axis + 2] - box[axis];
const sameBox = (one, two) => one.every((value, at) => Math.abs(value - two[at]) <= tolerance);
const gapAlong = (one, two, axis) => Math.max(two[axis] - one[axis + 2], one[axis] - two[axis + 2]);
const gap = (one, two) => Math.max(gapAlong(one, two, 0), gapAlong(one, two, 1));
const shift = (one, two) => sum([0, 1].map((axis) => Math.abs(middle(one, axis) - middle(two, axis))));

/** The segments of aisle that a copy would border in this box. */
function bordered(copy, box) {
  return [...aisles.strip.keys()].filter((segment) => {
    const strip = aisles.strip[segment];
    const axis = aisles.axis[segment];
    const opposite = Math.abs(middle(box, axis) - middle(strip, axis)) <= side(strip, axis) / 2 + tolerance;
    return opposite && gap(box, strip) <= copies[copy].reach + tolerance;
  });
}

/** Where a box meets a centre line, with the whole way out to each end of the segment and in from each. */
function join(box, segment) {
  const strip = aisles.strip[segment];
  const axis = aisles.axis[segment];
  const at = clamp(middle(box, axis), strip[axis], strip[axis + 2]);
  const stub = Math.abs(middle(box, 1 - axis) - middle(strip, 1 - axis)) + Math.abs(middle(box, axis) - at);
  const toEnds = [at - strip[axis], strip[axis + 2] - at];
  const way = (end, heading) =>
    aisles.heads[segment][heading] || toEnds[end] <= tolerance ? stub + toEnds[end] : Infinity;
  return { segment, at, stub, out: [way(0, 0), way(1, 1)], in: [way(0, 1), way(1, 0)] };
}

/** A copy that borders no aisle joins the nearest one. */
function joinsOf(box, copy) {
  const own = bordered(copy, box).map((segment) => join(box, segment));
  if (own.length) return own;
  const all = aisles.strip.map((_, segment) => join(box, segment));
  return [all.reduce((best, each) => (each.stub < best.stub ? each : best))];
}

function wayBetween(starts, ends) {
  let best = Infinity;
  for (const start of starts) {
    const [low, high] = aisles.ends[start.segment];
    for (const end of ends) {
      for (let at = 0; at < 2; at++) {
        const to = aisles.ends[end.segment][at];
        const onward = Math.min(start.out[0] + aisles.ways[low][to], start.out[1] + aisles.ways[high][to]);
        best = Math.min(best, onward + end.in[at]);
      }
      const ahead = end.at - start.at;
      const allowed = aisles.heads[start.segment][Number(ahead > 0)] || Math.abs(ahead) <= tolerance;
      if (start.segment === end.segment && allowed) {
        best = Math.min(best, start.stub + Math.abs(ahead) + end.stub);
      }
    }
  }
  return best;
}

/** A function that gives the distance from one copy to another. */
function distancesIn(boxes) {
  if (aisles.strip.length) {
    const joins = boxes.map(joinsOf);
    return (one, two) => (one === two ? 0 : wayBetween(joins[one], joins[two]));
  }
  return (one, two) => {
    const across = Math.abs(middle(boxes[one], 0) - middle(boxes[two], 0));
    const up = Math.abs(middle(boxes[one], 1) - middle(boxes[two], 1));
    return hall.straight ? Math.hypot(across, up) : across + up;
  };
}

/** The row that each column gets in the cheapest matching of a square table: the Hungarian method. */
function matching(price) {
  const size = price.length;
  const [rowValue, columnValue] = [Array(size).fill(0), Array(size + 1).fill(0)];
  const owner = Array(size + 1).fill(-1); // the last column is where each new row starts
  for (let row = 0; row < size; row++) {
    const [slack, from, seen] = [Array(size).fill(Infinity), [], []];
    let column = size;
    for (owner[size] = row; owner[column] >= 0; ) {
      seen[column] = true;
      let next = -1;
      for (let each = 0; each < size; each++) {
        if (seen[each]) continue;
        const reduced = price[owner[column]][each] - rowValue[owner[column]] - columnValue[each];
        if (reduced < slack[each]) [slack[each], from[each]] = [reduced, column];
        if (next < 0 || slack[each] < slack[next]) next = each;
      }
      const least = slack[next];
      for (let each = 0; each <= size; each++) {
        if (seen[each]) {
          rowValue[owner[each]] += least;
          columnValue[each] -= least;
        } else if (each < size) slack[each] -= least;
      }
      column = next;
    }
    for (; column !== size; column = from[column]) owner[column] = owner[from[column]];
  }
  return owner.slice(0, size);
}

/** The cheapest way from today's layout, in which any copy may take the place of a like one. */
function relocation(boxes) {
  const found = { cost: 0, moved: boxes.map(() => false) };
  for (const kind of new Set(hall.today.map((each) => each.kind))) {
    const before = hall.today.filter((each) => each.kind === kind).map((each) => each.box);
    const after = [...copies.keys()].filter((copy) => copies[copy].kind === kind);
    const every = [...Array(Math.max(before.length, after.length)).keys()]; // a trade pays no move
    const moves = (old, at) => old in before && at in after && !sameBox(before[old], boxes[after[at]]);
    const paid = (old, at) =>
      copies[after[at]].moveCost + copies[after[at]].moveRate * shift(before[old], boxes[after[at]]);
    const price = every.map((old) => every.map((at) => (moves(old, at) ? paid(old, at) + 1e-9 : 0)));
    matching(price).forEach((old, at) => {
      if (!moves(old, at)) return;
      found.cost += paid(old, at);
      found.moved[after[at]] = true;
    });
  }
  return found;
}

/** Travel with the plan's flows, the moves from today, and the plan's other costs as they are. */
function estimate(boxes) {
  const distance = distancesIn(boxes);
  const { cost, moved } = relocation(boxes);
  const loaded = sum(hall.loaded.map(([one, two, price]) => price * distance(one, two)));
  const empty = sum(hall.empty.map((row, one) => sum(row.map((price, two) => price && price * distance(one, two)))));
  return { travel: loaded + empty, moving: cost, moved, distance, total: loaded + empty + cost + hall.held };
}
