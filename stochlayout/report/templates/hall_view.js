// The hall as SVG, in the plant's own unit with y turned upward. Names only ever become text nodes.
const canvas = document.getElementById("edit-hall");
const [hallWidth, hallDepth] = hall.walls.slice(2);
const margin = Math.max(hallWidth, hallDepth) / 100;
const MOST_PARTNERS = 8;

function set(element, attributes) {
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  return element;
}

function add(parent, tag, attributes = {}, text = "") {
  const element = set(document.createElementNS(canvas.namespaceURI, tag), attributes);
  element.textContent = text;
  return parent.appendChild(element);
}

const frameOf = (box, pad = 0) => ({
  x: box[0] - pad,
  y: hallDepth - box[3] - pad,
  width: side(box, 0) + 2 * pad,
  height: side(box, 1) + 2 * pad,
});
const centreOf = (box) => [middle(box, 0), hallDepth - middle(box, 1)];
const pixels = () => (canvas.getBoundingClientRect().width || 940) / (hallWidth + 2 * margin); // in a unit

/** The x and y in the hall of a pointer. */
function pointOf(event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(canvas.getScreenCTM().inverse());
  return [point.x, hallDepth - point.y];
}

function drawFloor() {
  set(canvas, { viewBox: [-margin, -margin, hallWidth + 2 * margin, hallDepth + 2 * margin].join(" ") });
  const named = (kind, { name, box }) => add(add(canvas, "rect", { class: kind, ...frameOf(box) }), "title", {}, name);
  add(canvas, "rect", { class: "ground", ...frameOf(hall.walls) });
  for (const zone of hall.zones) named("zone", zone);
  for (const strip of aisles.strip) add(canvas, "rect", { class: "aisle", ...frameOf(strip) });
  aisles.strip.forEach((strip, segment) => {
    const [back, onward] = aisles.heads[segment];
    if (back && onward) return;
    const angle = (aisles.axis[segment] ? -90 : 0) + (onward ? 0 : 180);
    const transform = `translate(${centreOf(strip)}) rotate(${angle}) scale(${Math.min(...sizeOf(strip)) / 4})`;
    add(canvas, "polygon", { class: "one-way", points: "1,0 -1,1 -1,-1", transform });
  });
  for (const obstacle of hall.obstacles) named("obstacle", obstacle);
  add(canvas, "rect", { class: "walls", ...frameOf(hall.walls) });
}

drawFloor();
const beneath = add(canvas, "g", { class: "guides" });
const shapes = copies.map(({ name, colour }, copy) => {
  const group = add(canvas, "g", { class: "machine", "data-copy": copy });
  add(group, "title", {}, name);
  return { group, body: add(group, "rect", { fill: colour }), name: add(group, "g"), drawn: "" };
});
const above = add(canvas, "g", { class: "guides" });

/** The words of a name in lines of at most so many letters. */
function wrapped(name, room) {
  return name.split(" ").reduce((lines, word) => {
    const joined = `${lines.at(-1)} ${word}`;
    return lines.length && joined.length <= room ? [...lines.slice(0, -1), joined] : [...lines, word];
  }, []);
}

/** The lines and their size for a copy in a box of so many pixels: its name, its label, or the ends of that. */
function fitted({ name, tag }, width, height) {
  const roomAt = (text, size) => Math.floor((width - 3) / size / (/[\u2e80-\uffef]/.test(text) ? 1 : 0.64));
  for (const text of [name, tag]) {
    for (let size = 13; size >= 9; size--) {
      const lines = wrapped(text, roomAt(text, size));
      const narrow = lines.every((line) => line.length <= roomAt(text, size));
      if (narrow && lines.length * size * 1.15 <= height) return [lines, size];
    }
  }
  const number = tag.match(/\d{0,3}$/)[0]; // which tells like copies apart
  const room = roomAt(tag, 9) - number.length - 1;
  return [room > 0 && height >= 9 ? [`${[...tag].slice(0, room).join("")}…${number}`] : [], 9];
}

function drawMachine(copy, box, pinned, scale) {
  const shape = shapes[copy];
  if (shape.drawn === (shape.drawn = `${box} ${pinned} ${scale}`)) return;
  set(shape.body, frameOf(box));
  const [width, height] = sizeOf(box).map((each) => each * scale);
  const upright = height > 1.3 * width && width < 70;
  const [lines, size] = upright ? fitted(copies[copy], height, width) : fitted(copies[copy], width, height);
  set(shape.name, { transform: `translate(${centreOf(box)}) scale(${1 / scale})` }).replaceChildren();
  lines.forEach((line, row) => {
    const y = (row - (lines.length - 1) / 2) * size * 1.15;
    add(shape.name, "text", { y, "font-size": size, transform: `rotate(${upright ? -90 : 0})` }, line);
  });
  if (pinned) {
    const transform = `translate(${width / 2 - 5} ${5 - height / 2}) rotate(35)`;
    add(shape.name, "path", { class: "pin", d: "M0 3V-6m0 0a4.5 4.5 0 1 1 .01 0", transform });
  }
}

/** The chosen copy's clearance and zones, today's places of its kind, and lines to those that it exchanges most with. */
function drawGuides(boxes, chosen) {
  for (const layer of [beneath, above]) layer.replaceChildren();
  if (chosen < 0) return;
  for (const { kind, box } of hall.today) {
    if (kind === copies[chosen].kind) add(beneath, "rect", { class: "home", ...frameOf(box) });
  }
  for (const zone of copies[chosen].zones ?? []) add(beneath, "rect", { class: "allowed", ...frameOf(hall.zones[zone].box) });
  add(beneath, "rect", { class: "clearance", ...frameOf(boxes[chosen], copies[chosen].clearance) });
  const weights = new Map();
  for (const [one, two, price] of hall.loaded.filter((flow) => flow[0] === chosen || flow[1] === chosen)) {
    weights.set(one + two - chosen, (weights.get(one + two - chosen) ?? 0) + price);
  }
  const partners = [...weights].sort((one, two) => two[1] - one[1]).slice(0, MOST_PARTNERS);
  for (const [other, weight] of partners) {
    const d = `M${centreOf(boxes[chosen])}L${centreOf(boxes[other])}`;
    add(above, "path", { class: "partner", d, "stroke-width": 1 + (6 * weight) / partners[0][1] });
  }
  add(above, "rect", { class: "chosen", ...frameOf(boxes[chosen]) });
}

function drawLayout({ boxes, pins }, chosen, moved, faults) {
  const [faulty, scale] = [new Set(faults.flatMap((fault) => fault.about)), pixels()];
  boxes.forEach((box, copy) => {
    const marks = { faulty: faulty.has(copy), moved: moved[copy], pinned: pins[copy], fixed: isFixed(copy, box) };
    for (const [mark, on] of Object.entries(marks)) shapes[copy].group.classList.toggle(mark, on);
    drawMachine(copy, box, pins[copy], scale);
  });
  drawGuides(boxes, chosen);
}
