// Where a copy goes when it is dragged, nudged, turned or reshaped.
const exact = (value) => Math.round(value * 1e9) / 1e9; // as the package stores a length
const boxAt = (x, y, width, depth) => [x, y, x + width, y + depth].map(exact);

/** A box of this size with its least corner here, kept between the walls. */
function placed(corner, size) {
  const [x, y] = corner.map((value, axis) => clamp(value, 0, Math.max(hall.walls[axis + 2] - size[axis], 0)));
  return boxAt(x, y, ...size);
}

const sizeOf = (box) => [side(box, 0), side(box, 1)];
const isFixed = (copy, box) => hall.fixed.some((each) => each.kind === copies[copy].kind && sameBox(each.box, box));

/** The places of this size where the copy costs no move, or must stand. */
function homesOf(copy, box, start) {
  const like = [...hall.today, ...hall.fixed].filter((each) => each.kind === copies[copy].kind);
  return [...like.map((each) => each.box), start].filter((each) => sameBox(sizeOf(each), sizeOf(box)));
}

/** The values of the box's least x (or y) at which it just clears something near it, or fills a zone's edge. */
function stopsAlong(axis, copy, box, boxes) {
  const { clearance, zones } = copies[copy];
  const size = side(box, axis);
  const beside = (other, space) =>
    gapAlong(box, other, 1 - axis) <= space + tolerance ? [other[axis] - space - size, other[axis + 2] + space] : [];
  const inside = (room, space) => [room[axis] + space, room[axis + 2] - space - size];
  return [
    ...inside(hall.walls, clearance),
    ...(zones ?? []).flatMap((zone) => inside(hall.zones[zone].box, 0)),
    ...aisles.strip.flatMap((strip) => beside(strip, 0)),
    ...hall.obstacles.flatMap((each) => beside(each.box, clearance)),
    ...boxes.flatMap((each, other) => (other === copy ? [] : beside(each, Math.max(clearance, copies[other].clearance)))),
  ];
}

/** The box, drawn to a home or to a stop that is within `pull`, and otherwise to the grid. */
function snapped(copy, box, boxes, start, grid, pull) {
  const home = homesOf(copy, box, start).find((each) => shift(each, box) <= 1.5 * pull);
  if (home) return home;
  const corner = [0, 1].map((axis) => {
    const away = (stop) => Math.abs(stop - box[axis]);
    const near = stopsAlong(axis, copy, box, boxes).filter((stop) => away(stop) <= pull);
    return near.sort((one, two) => away(one) - away(two))[0] ?? Math.round(box[axis] / grid) * grid;
  });
  return placed(corner, sizeOf(box));
}

/** The box a step further along an axis, or at the first of some stops on the way. */
function nudged(box, axis, step, stops) {
  const ways = stops.map((stop) => (stop - box[axis]) * Math.sign(step)).filter((way) => way > tolerance);
  const corner = box.slice(0, 2);
  corner[axis] += Math.sign(step) * Math.min(Math.abs(step), ...ways);
  return placed(corner, sizeOf(box));
}

/** The box with other sides about the same centre, but with the side that faces an aisle left in place. */
function resized(copy, box, size) {
  const corner = [0, 1].map((axis) => middle(box, axis) - size[axis] / 2);
  for (const segment of bordered(copy, box).slice(0, 1)) {
    const across = 1 - aisles.axis[segment];
    const beyond = middle(box, across) > middle(aisles.strip[segment], across);
    corner[across] = beyond ? box[across] : box[across + 2] - size[across];
  }
  return placed(corner, size);
}

/** An area with one side as near to `wish` as its limits allow. */
function reshaped(copy, box, axis, wish) {
  const { sides, area } = copies[copy];
  const own = clamp(wish, ...sides);
  return placed(box.slice(0, 2), axis ? [area / own, own] : [own, area / own]);
}
