// The map under the pointer: choosing, dragging, panning and zooming.

/* global view, hooks, byId, choose, chosenStation, within, collisionsOf, chosenReceptions, isSpoilt, markedInterferers */
/* exported drawFocus */

/** In pixels: how far a click may miss a station, and how far the pointer moves before it drags. */
const REACH = 14;
const SLACK = 4;

/** @type {{zoom: number, centre: Spot | null}} */
const camera = { zoom: 1, centre: null };

/** @type {{from: Spot, grabbed: Spot, station?: Station, to?: Spot, moved: boolean} | null} */
let gesture = null;

function map() {
  return /** @type {SVGSVGElement | null} */ (document.querySelector('svg.map'));
}

/**
 * The whole drawing's box, as it came.
 * @param {SVGSVGElement} svg
 */
function wholeOf(svg) {
  svg.dataset.whole = svg.dataset.whole || svg.getAttribute('viewBox') || '';
  const [left, top, width, height] = svg.dataset.whole.split(' ').map(Number);
  return { width, height, centre: /** @type {Spot} */ ([left + width / 2, top + height / 2]) };
}

/** Stations grow more slowly than the map, so that zooming in pulls them apart. */
function shrink() {
  return camera.zoom ** -0.75;
}

/** @param {SVGSVGElement} svg */
function aim(svg) {
  const { width, height, centre } = wholeOf(svg);
  const [x, y] = camera.centre || centre;
  const [across, down] = [width / camera.zoom, height / camera.zoom];
  svg.setAttribute('viewBox', `${x - across / 2} ${y - down / 2} ${across} ${down}`);
  svg.style.setProperty('--shrink', String(shrink()));
  svg.classList.toggle('close', view.roster.stations.length / camera.zoom ** 2 < 80);
}

/**
 * @param {number} factor
 * @param {Spot} [fixed] the spot that stays where it is
 */
function zoomBy(factor, fixed) {
  const svg = map();
  if (!svg) return;
  const zoom = Math.min(Math.max(camera.zoom * factor, 1), 200);
  const [x, y] = camera.centre || wholeOf(svg).centre;
  const [fx, fy] = fixed || [x, y];
  const kept = camera.zoom / zoom;
  camera.centre = zoom > 1 ? [fx + (x - fx) * kept, fy + (y - fy) * kept] : null;
  camera.zoom = zoom;
  drawFocus();
}

/**
 * Where a station is just now, which is under the pointer while it is dragged.
 * @param {Station} station
 */
function spotOf({ number, spot }) {
  return (gesture && gesture.station && gesture.station.number === number && gesture.to) || spot;
}

/**
 * A link, bent as the drawing bends it.
 * @param {number} from
 * @param {number} to
 */
function segment(from, to) {
  const [a, b] = [view.stations.get(from), view.stations.get(to)];
  if (!a || !b || a === b) return '';
  const [[x0, y0], [x1, y1]] = a.number < b.number ? [spotOf(a), spotOf(b)] : [spotOf(b), spotOf(a)];
  const top = (y0 + y1) / 2 - Math.min(0.6 * Math.abs(x1 - x0), 160);
  return `M${x0} ${y0}${view.roster.is_line ? `Q${(x0 + x1) / 2} ${top}` : ''} ${x1} ${y1}`;
}

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 */
function shape(tag, attributes) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  return element;
}

/**
 * Under a physical radio: the good links, the interferers' rings, and their lines to the receivers.
 * @param {Reception[]} receptions
 * @param {string[]} spoiling the links that are spoilt in either direction
 */
function radioMarks(receptions, spoiling) {
  const marked = markedInterferers(receptions);
  const good = new Set(receptions.map(({ sender, receiver }) => segment(sender, receiver)));
  spoiling.forEach((path) => good.delete(path));
  const lines = new Set(marked.filter(({ line }) => line).map(({ station, receiver }) => segment(station, receiver)));
  const ringed = new Set(marked.flatMap(({ station }) => view.stations.get(station) || []));
  const r = (1.4 * view.roster.radius + 4) * shrink();
  return [
    shape('path', { class: 'received', d: [...good].join('') }),
    shape('path', { class: 'interfering', d: [...lines].join('') }),
    ...[...ringed].map(spotOf).map(([cx, cy]) => shape('circle', { class: 'interferer', cx, cy, r })),
  ];
}

/** Dims all but the chosen station's two hops, and traces its links and collisions. */
function drawFocus() {
  const svg = map();
  if (!svg) return;
  aim(svg);
  const centre = chosenStation();
  svg.classList.toggle('choosing', Boolean(centre));
  svg.querySelectorAll('.focus').forEach((old) => old.remove());
  svg.querySelectorAll('.near').forEach((old) => old.classList.remove('near', 'party', 'chosen'));
  if (!centre) return;

  const { first, second, overheard } = within(centre);
  const radio = view.roster.threshold !== undefined;
  const { receptions } = chosenReceptions() || { receptions: [] };
  const collisions = radio ? [] : collisionsOf(centre);
  const spoilt = receptions.filter(isSpoilt);
  const parties = new Set([
    ...collisions.flatMap(([sender, spoiler, receiver]) => [sender, spoiler, receiver]),
    ...spoilt.flatMap(({ sender, receiver }) => [sender, receiver]),
    ...markedInterferers(receptions).map(({ station }) => station),
  ]);
  const near = new Set([centre, ...first, ...second, ...overheard].map(({ number }) => number));
  const outer = new Set(second.map(({ number }) => number));
  const [cx, cy] = spotOf(centre);
  for (const element of svg.querySelectorAll('.station')) {
    const number = Number(element.getAttribute('data-station'));
    if (near.has(number) || parties.has(number)) element.classList.add('near');
    if (parties.has(number)) element.classList.add('party');
    if (number === centre.number) {
      element.classList.add('chosen');
      element.setAttribute('transform', `translate(${cx} ${cy})`);
    }
  }
  const spoiling = [
    ...collisions.flatMap(([sender, spoiler, at]) => [segment(sender, at), segment(spoiler, at)]),
    ...spoilt.map(({ sender, receiver }) => segment(sender, receiver)),
  ];
  const inner = centre.peers.map((peer) => segment(centre.number, peer)).filter((path) => !spoiling.includes(path));
  const onward = first.flatMap(({ number, peers }) => peers.filter((peer) => outer.has(peer)).map((peer) => segment(number, peer)));
  const focus = shape('g', { class: 'focus' });
  focus.append(
    shape('circle', { class: 'range', cx, cy, r: view.roster.range || 0 }),
    shape('path', { class: 'second', d: radio ? '' : onward.join('') }),
    shape('path', { class: 'first', d: inner.join('') }),
    ...(radio ? radioMarks(receptions, spoiling) : []),
    shape('path', { class: 'spoiling', d: [...new Set(spoiling)].join('') }),
    shape('circle', { class: 'halo', cx, cy, r: (1.4 * view.roster.radius + 4) * shrink() }));
  svg.insertBefore(focus, svg.querySelector('.station'));
}

/**
 * The spot under the pointer, and the station there if any.
 * @param {MouseEvent} event
 */
function under({ clientX, clientY }) {
  const svg = map();
  const matrix = (svg && svg.getScreenCTM()) || new DOMMatrix();
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(matrix.inverse());
  let nearest = Math.max(REACH / matrix.a, 1.4 * view.roster.radius * shrink());
  let station;
  for (const candidate of view.roster.stations) {
    const distance = Math.hypot(candidate.spot[0] - x, candidate.spot[1] - y);
    if (distance < nearest) [nearest, station] = [distance, candidate];
  }
  return { spot: /** @type {Spot} */ ([x, y]), station };
}

/**
 * @param {Station | undefined} station
 * @param {boolean} shift
 */
function clicked(station, shift) {
  const chosen = chosenStation();
  if (hooks.change && chosen && station && station !== chosen && (shift || view.linking)) {
    const cut = !view.linking && chosen.peers.includes(station.number);
    hooks.change({ [cut ? 'link_down' : 'link_up']: [chosen.id, station.id] });
    choose(chosen.number);
  } else {
    choose(station ? station.number : null);
  }
}

byId('network').addEventListener('pointerdown', (event) => {
  if (event.button !== 0) return;
  const { spot, station } = under(event);
  gesture = { from: [event.clientX, event.clientY], grabbed: spot, station, moved: false };
  // The drawing may be replaced before the pointer is let go.
  byId('network').setPointerCapture(event.pointerId);
});

byId('network').addEventListener('pointermove', (event) => {
  const svg = map();
  if (!gesture || !svg || event.buttons === 0) return;
  const { from, grabbed, station } = gesture;
  gesture.moved = gesture.moved || Math.hypot(event.clientX - from[0], event.clientY - from[1]) > SLACK;
  if (!gesture.moved) return;
  const { spot } = under(event);
  if (station && hooks.drag) {
    gesture.to = spot;
    choose(station.number);
  } else {
    const [x, y] = camera.centre || wholeOf(svg).centre;
    camera.centre = [x + grabbed[0] - spot[0], y + grabbed[1] - spot[1]];
    aim(svg);
  }
});

byId('network').addEventListener('pointerup', (event) => {
  const ended = gesture;
  if (ended && ended.station && ended.to && hooks.drag) {
    hooks.drag(ended.station, ended.to).then(() => {
      if (gesture === ended) gesture = null;
    });
    return;
  }
  gesture = null;
  if (ended && !ended.moved) clicked(ended.station, event.shiftKey);
});

byId('network').addEventListener('pointercancel', () => { gesture = null; });

byId('network').addEventListener('wheel', (event) => {
  // Where the page itself scrolls, the wheel is left to it.
  if (!event.ctrlKey && document.documentElement.scrollHeight > window.innerHeight + 1) return;
  event.preventDefault();
  zoomBy(2 ** -Math.max(-0.5, Math.min(event.deltaY / (event.deltaMode ? 10 : 300), 0.5)), under(event).spot);
}, { passive: false });

byId('zoom-in').addEventListener('click', () => {
  const chosen = chosenStation();
  zoomBy(1.6, chosen && chosen.spot);
});
byId('zoom-out').addEventListener('click', () => zoomBy(1 / 1.6));
byId('zoom-fit').addEventListener('click', () => zoomBy(0));
