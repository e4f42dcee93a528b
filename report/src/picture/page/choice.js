// What the page knows of the network, and which station is chosen.
// The scripts are joined into one, so they share their top level.

/* global drawInspector, drawFocus */
/* exported view, hooks, byId, make, notify, choose, chosenStation, present, within, collisionsOf */

/**
 * @typedef {[x: number, y: number]} Spot
 * @typedef {[channel: number, bits: number, index: number]} Slot
 * @typedef {[sender: number, spoiler: number, receiver: number, halfDuplex: boolean]} Collision
 *
 * @typedef {object} Station
 * @property {number} number
 * @property {string} id
 * @property {string} label
 * @property {Spot} spot
 * @property {string} colour
 * @property {Slot[]} slots
 * @property {number[]} peers
 * @property {number} degree
 * @property {number[]} [receivers]
 * @property {number[]} [overhears]
 * @property {number} received
 * @property {[number, number, number, number]} [packets] its own offered and delivered, and those dropped and queued here
 * @property {number} [delay] the mean of its own, in seconds
 * @property {boolean} [collides]
 * @property {boolean} [unknown]
 *
 * @typedef {object} PageData
 * @property {Station[]} stations
 * @property {Collision[]} collisions
 * @property {Record<number, string>} beyond
 * @property {[id: string, label: string][]} absent
 * @property {number} radius
 * @property {number | null} range
 * @property {boolean} is_line
 * @property {boolean} is_part
 * @property {boolean} random_access
 * @property {number} [threshold] under a physical radio
 */

const view = {
  /** @type {PageData} */
  roster: { stations: [], collisions: [], beyond: {}, absent: [], radius: 1, range: null, is_line: false, is_part: false, random_access: false },
  /** @type {Map<number, Station>} */
  stations: new Map(),
  /** @type {number | null} */
  chosen: null,
  /** Whether the next station that is clicked gets a link to the chosen one. */
  linking: false,
};

/**
 * What only a live page can do, and where either page gets a station's receptions from.
 * @type {{
 *   change?: (change: object) => void,
 *   drag?: (station: Station, to: Spot) => Promise<unknown>,
 *   seek?: (station: number | string) => void,
 *   receptions?: (station: Station) => Receptions | undefined,
 * }}
 */
const hooks = {};

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Strings among the children become text, never markup.
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
function make(tag, attributes, ...children) {
  const element = document.createElement(tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.append(...children);
  return element;
}

let noticeTimer = 0;

/** @param {string} text */
function notify(text) {
  const notice = byId('notice');
  notice.textContent = text;
  notice.hidden = false;
  clearTimeout(noticeTimer);
  noticeTimer = setTimeout(() => { notice.hidden = true; }, 4000);
}

/** @param {number | null} number */
function choose(number) {
  view.chosen = number;
  view.linking = false;
  drawInspector();
  drawFocus();
}

function chosenStation() {
  return view.chosen === null ? undefined : view.stations.get(view.chosen);
}

/**
 * Takes up the data of a frame, once its pictures are on the page.
 * @param {PageData} roster
 */
function present(roster) {
  view.roster = roster;
  view.stations = new Map(roster.stations.map((station) => [station.number, station]));
  drawInspector();
  drawFocus();
}

/**
 * The drawn stations around one. Those that it only overhears are not its peers.
 * @param {Station} centre
 */
function within(centre) {
  /** @param {number[]} numbers */
  const stations = (numbers) => numbers.flatMap((number) => view.stations.get(number) || []);
  const first = stations(centre.peers);
  const second = new Set(first.flatMap((peer) => peer.peers));
  [centre.number, ...centre.peers].forEach((number) => second.delete(number));
  return { first, second: stations([...second]), overheard: stations(centre.overhears || []) };
}

/** @param {Station} station */
function collisionsOf({ number }) {
  return view.roster.collisions.filter(([sender, spoiler]) => sender === number || spoiler === number);
}

/** @param {number | string} wanted a station's number or id */
function seek(wanted) {
  const found = view.roster.stations.find(({ number, id }) => number === wanted || id === wanted);
  if (found) {
    choose(found.number);
  } else if (hooks.seek) {
    hooks.seek(wanted);
  } else {
    notify(view.roster.is_part ? 'That station is not among those drawn.' : 'There is no such station.');
  }
}

document.body.classList.add('running');

document.addEventListener('click', ({ target }) => {
  const button = /** @type {Element} */ (target).closest('[data-choose]');
  if (button) seek(Number(button.getAttribute('data-choose')));
});

document.addEventListener('keydown', ({ key }) => {
  if (key === 'Escape') choose(view.linking ? view.chosen : null);
});

byId('find').addEventListener('submit', (event) => {
  event.preventDefault();
  seek(/** @type {HTMLInputElement} */ (byId('find-id')).value);
});
