// Under a physical radio: the chosen station's SINR on each link, and who interferes.

/* global view, hooks, make, chosenStation, drawFocus */
/* exported receptionPanel, drawReceptions, chosenReceptions, isSpoilt, markedInterferers */

/**
 * @typedef {object} Reception
 * @property {number} sender
 * @property {number} receiver
 * @property {number} sinr
 * @property {number} signal
 * @property {{station: number, power: number}[]} interferers
 * @property {boolean} drowned
 * @property {boolean} half_duplex
 * @property {boolean} contested
 *
 * @typedef {object} Receptions
 * @property {number} cycle
 * @property {number} station
 * @property {Reception[]} receptions
 * @property {Record<number, string>} labels
 * @property {string} [omitted] what a report leaves out, in words
 */

/** The most links that are listed, and the decibels that a gauge spans below and above the threshold. */
const LINKS = 60;
const BELOW = 15;
const ABOVE = 30;

const receptionNote = make('h3', {});
const receptionTable = make('div', {});
const receptionPanel = make('div', { id: 'receptions' }, receptionNote, receptionTable);

/** What the table was last built from. Building it again would take the focus from its buttons. */
let tabulated = '';

/**
 * The row under the pointer or with the focus.
 * @type {Reception | null}
 */
let traced = null;

function chosenReceptions() {
  const station = chosenStation();
  return station && hooks.receptions && view.roster.threshold !== undefined ? hooks.receptions(station) : undefined;
}

/** @param {Reception} reception */
function isSpoilt({ drowned, half_duplex: halfDuplex, contested }) {
  return drowned || halfDuplex || contested;
}

/**
 * The strongest of each reception, or all of the traced one. A line leads from some to the receiver.
 * @param {Reception[]} receptions
 */
function markedInterferers(receptions) {
  const one = receptions.find(({ sender, receiver }) => traced && sender === traced.sender && receiver === traced.receiver);
  if (one) return one.interferers.map(({ station }) => ({ station, receiver: one.receiver, line: true }));
  return receptions.flatMap(({ interferers, receiver, drowned }) =>
    interferers.slice(0, 1).map(({ station }) => ({ station, receiver, line: drowned })));
}

/** @param {number} value */
function decibels(value) {
  return value.toFixed(1).replace('-', '−');
}

/** @param {number} excess of the SINR over the threshold */
function gauge(excess) {
  /** @param {number} span */
  const percent = (span) => `${100 * span / (BELOW + ABOVE)}%`;
  const [bar, tick] = [make('i', {}), make('i', { class: 'tick' })];
  const shown = Math.max(-BELOW, Math.min(excess, ABOVE));
  Object.assign(bar.style, { left: percent(BELOW + Math.min(shown, 0)), width: percent(Math.abs(shown)) });
  tick.style.left = percent(BELOW);
  const title = `${decibels(Math.abs(excess))} dB ${excess < 0 ? 'below' : 'above'} the threshold`;
  return make('div', { class: 'gauge', title }, bar, tick);
}

/**
 * @param {Receptions} found
 * @param {Reception} reception
 */
function receptionRow({ station, labels }, reception) {
  /** @param {number} number */
  const name = (number) => {
    const drawn = view.stations.get(number);
    return make('button', { type: 'button', 'data-choose': String(number) }, drawn ? drawn.label : labels[number]);
  };
  const { sender, receiver, sinr, signal, interferers, drowned, half_duplex: halfDuplex, contested } = reception;
  const causes = [drowned && 'too low', halfDuplex && 'half duplex', contested && 'tuner taken'].filter(Boolean);
  const others = interferers.map((it) => make('span', {}, name(it.station), ` ${decibels(it.power)}`));
  const row = make('tr', { class: isSpoilt(reception) ? 'bad' : 'good' },
    make('th', {}, ...(sender === station ? ['to ', name(receiver)] : ['from ', name(sender)])),
    make('td', { class: 'sinr' }, decibels(sinr)),
    make('td', {}, gauge(sinr - (view.roster.threshold || 0))),
    make('td', { class: 'verdict' }, causes.join(',\n') || 'good'),
    make('td', { class: 'signal' }, decibels(signal)),
    make('td', { class: 'interferers' }, ...(others.length > 0 ? others : ['none'])));
  for (const event of ['pointerenter', 'focusin', 'pointerleave', 'focusout']) {
    row.addEventListener(event, () => {
      traced = ['pointerenter', 'focusin'].includes(event) ? reception : null;
      drawFocus();
    });
  }
  return row;
}

/**
 * A link's two directions stand together. Spoilt links come first, and then the weakest.
 * @param {Receptions} found
 */
function receptionList(found) {
  /** @type {Map<number, Reception[]>} */
  const byPeer = new Map();
  for (const reception of found.receptions) {
    const peer = reception.sender === found.station ? reception.receiver : reception.sender;
    const known = byPeer.get(peer) || [];
    byPeer.set(peer, reception.sender === peer ? [reception, ...known] : [...known, reception]);
  }
  /** @param {Reception[]} link */
  const worst = (link) => Math.min(...link.map(({ sinr }) => sinr));
  const links = [...byPeer.values()].sort((a, b) => Number(b.some(isSpoilt)) - Number(a.some(isSpoilt)) || worst(a) - worst(b));
  const notes = [links.length === 0 && 'Nothing is sent to it or by it.', links.length > LINKS && `These are the worst ${LINKS} of ${links.length} links.`, found.omitted];
  const titles = ['Link', 'SINR\ndB', '', '', 'Signal\ndBm', 'Strongest interferers\ndBm'];
  const table = make('table', {}, make('thead', {}, make('tr', {}, ...titles.map((title) => make('th', {}, title)))),
    ...links.slice(0, LINKS).map((link) => make('tbody', {}, ...link.map((it) => receptionRow(found, it)))));
  return [...(links.length > 0 ? [table] : []), ...notes.flatMap((note) => (note ? make('p', { class: 'quiet' }, note) : []))];
}

function drawReceptions() {
  const found = chosenReceptions();
  const threshold = `the threshold of ${view.roster.threshold} dB`;
  const absence = hooks.change ? 'Waiting for its receptions' : 'The run has ended. With --out, its report has the receptions.';
  receptionNote.textContent = found ? `Its links in cycle ${found.cycle.toLocaleString('en')}, each at its worst instant, against ${threshold}` : absence;
  const source = found ? JSON.stringify([found.station, found.receptions]) : '';
  if (source === tabulated) return;
  tabulated = source;
  traced = null;
  receptionTable.replaceChildren(...(found ? receptionList(found) : []));
}
