// What keeps a layout from being built. Each fault has the copies that it concerns, and a sentence.
const length = (value) => String(Number(value.toPrecision(7)));
const inset = (inner, outer) =>
  Math.min(inner[0] - outer[0], inner[1] - outer[1], outer[2] - inner[2], outer[3] - inner[3]);

function tooNear(space, what, clearance) {
  if (space < -tolerance) return `overlaps ${what}`;
  return `stands ${length(Math.max(space, 0))} from ${what}, within the clearance of ${length(clearance)}`;
}

function hasShape({ flexible, sides, area, turns }, width, depth) {
  if (flexible) {
    const short = Math.min(width, depth);
    return Math.abs((width * depth) / area - 1) <= tolerance && short >= sides[0] * (1 - tolerance) - tolerance;
  }
  return sameBox([width, depth], sides) || (turns && sameBox([depth, width], sides));
}

/** Why a copy may not stand in a box, whatever else is on the floor. */
function* ownFaults(copy, box) {
  const { clearance, zones } = copies[copy];
  if (!hasShape(copies[copy], side(box, 0), side(box, 1))) yield "has a shape that the plant does not allow";
  const within = inset(box, hall.walls);
  if (within < -tolerance) yield "reaches past a wall";
  else if (within < clearance - tolerance) yield tooNear(within, "a wall", clearance);
  for (const obstacle of hall.obstacles) {
    const space = gap(box, obstacle.box);
    if (space < clearance - tolerance) yield tooNear(space, `the obstacle ${obstacle.name}`, clearance);
  }
  if (zones && !zones.some((zone) => inset(box, hall.zones[zone].box) >= -tolerance)) {
    yield `lies outside its zones: ${zones.map((zone) => hall.zones[zone].name).join(", ")}`;
  }
  if (aisles.strip.some((strip) => gap(box, strip) < -tolerance)) yield "stands on an aisle";
  else if (aisles.strip.length && !bordered(copy, box).length) yield "borders no aisle";
}

function* ruleFaults({ distance, moving, moved }) {
  const like = (kind) => [...copies.keys()].filter((copy) => copies[copy].kind === kind);
  for (const { key, kinds, distance: limit } of hall.rules.spacings) {
    for (const one of like(kinds[0])) {
      for (const two of like(kinds[1]).filter((each) => (kinds[0] === kinds[1] ? each > one : true))) {
        const ways = [distance(one, two), distance(two, one)];
        const worst = key === "apart" ? Math.min(...ways) : Math.max(...ways);
        if ((key === "apart" ? limit - worst : worst - limit) <= 1e-9 * limit) continue;
        const rule = `the rule asks for at ${key === "apart" ? "least" : "most"} ${length(limit)}`;
        yield [[one, two], `${copies[one].name} is ${length(worst)} from ${copies[two].name}, and ${rule}`];
      }
    }
  }
  const { money, moves } = hall.rules;
  if (moves !== null && sum(moved) > moves) yield [[], `The rules allow at most ${moves} moves at the start`];
  if (money !== null && moving > money * (1 + 1e-9)) yield [[], "The moves cost more than the relocation budget"];
}

function faultsOf(boxes, priced) {
  const found = [];
  boxes.forEach((box, one) => {
    const { name, clearance } = copies[one];
    for (const how of ownFaults(one, box)) found.push([[one], `${name} ${how}`]);
    for (let two = one + 1; two < boxes.length; two++) {
      const [space, needed] = [gap(box, boxes[two]), Math.max(clearance, copies[two].clearance)];
      if (space < needed - tolerance) found.push([[one, two], `${name} ${tooNear(space, copies[two].name, needed)}`]);
    }
  });
  for (const { kind, name, box } of hall.fixed) {
    if (boxes.some((each, copy) => copies[copy].kind === kind && sameBox(each, box))) continue;
    found.push([[], `${name} is not at its fixed place, x ${length(box[0])}, y ${length(box[1])}`]);
  }
  return [...found, ...ruleFaults(priced)].map(([about, text]) => ({ about, text: `${text}.` }));
}
