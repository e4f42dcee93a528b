// The panel: the chosen station's slots, collisions and peers within two hops, or else the schedule.

/* global view, hooks, byId, make, choose, chosenStation, within, collisionsOf, receptionPanel, drawReceptions */
/* exported drawInspector, action */

/** The most stations that one group of lanes shows. */
const LANES = 60;

/** What the panel was last built from. Building it again would take the focus from its buttons. */
let inspected = '';

/**
 * @param {string} text
 * @param {() => void} act
 * @param {Record<string, string>} attributes
 */
function action(text, act, attributes = {}) {
  const button = make('button', { type: 'button', ...attributes }, text);
  button.addEventListener('click', act);
  return button;
}

/** @param {number} number */
function labelOf(number) {
  const station = view.stations.get(number);
  return station ? station.label : view.roster.beyond[number];
}

/** @param {Slot} slot */
function slotInWords([channel, bits, index]) {
  return `${index} of ${2 ** bits} on channel ${channel}`;
}

/**
 * Whether the two are at one time.
 * @param {Slot} a
 * @param {Slot} b
 */
function meet([, aBits, a], [, bBits, b]) {
  const bits = Math.min(aBits, bBits);
  return a >> (aBits - bits) === b >> (bBits - bits);
}

/** @param {Station[]} stations */
function useChannels(stations) {
  return stations.some(({ slots }) => slots.some(([channel]) => channel > 0));
}

/** @param {Station} station */
function nameButton({ number, label }) {
  return make('span', { class: 'who' }, make('button', { type: 'button', 'data-choose': String(number) }, label));
}

/**
 * A station's slots along the cycle. Those that take part in one of the collisions are ringed.
 * @param {Station} station
 * @param {Collision[]} collisions
 * @param {boolean} channels whether to write the channel on each
 */
function lane(station, collisions, channels) {
  /** @param {Slot} slot */
  const clashes = (slot) => collisions.some(([sender, spoiler, , halfDuplex]) => {
    const involved = sender === station.number || spoiler === station.number;
    const other = involved && view.stations.get(sender === station.number ? spoiler : sender);
    return other && other.slots.some((theirs) => meet(slot, theirs) && (halfDuplex || slot[0] === theirs[0]));
  });
  return make('div', { class: 'lane' }, ...station.slots.map((slot, place) => {
    const [channel, bits, index] = slot;
    const kind = `${place > 0 && !view.roster.random_access ? 'extra' : ''} ${clashes(slot) ? 'clash' : ''}`;
    const bar = make('i', { class: kind, title: `slot ${slotInWords(slot)}` }, channels ? String(channel) : '');
    bar.style.left = `${100 * index / 2 ** bits}%`;
    bar.style.width = `${100 / 2 ** bits}%`;
    bar.style.background = station.colour;
    return bar;
  }));
}

/**
 * What the bars mean, if they are of two kinds.
 * @param {Station[]} stations
 */
function barLegend(stations) {
  if (view.roster.random_access || stations.every(({ slots }) => slots.length < 2)) return [];
  return [make('ul', { class: 'legend' },
    make('li', {}, make('i', { class: 'key bar' }), 'guaranteed slot'),
    make('li', {}, make('i', { class: 'key bar pale' }), 'extra slot, held while it is spare'))];
}

/**
 * @param {Station} centre
 * @param {Collision[]} collisions
 */
function lanes(centre, collisions) {
  const { first, second, overheard } = within(centre);
  const { change } = hooks;
  const channels = useChannels([centre, ...first, ...second]);
  const rivals = new Set(collisions.flatMap(([sender, spoiler]) => [sender, spoiler]));
  /**
   * @param {Station} station
   * @param {string} [cut] the event that cuts its link to the centre
   */
  const row = (station, cut) => {
    const who = nameButton(station);
    if (change && cut) {
      const attributes = { class: 'cut', 'aria-label': `Cut the link to ${station.label}` };
      who.append(action('cut', () => change({ [cut]: [station.id, centre.id] }), attributes));
    }
    return [who, lane(station, collisions, channels)];
  };
  /**
   * @param {string} title
   * @param {Station[]} stations
   * @param {string} [cut]
   */
  const group = (title, stations, cut) => {
    const shown = [...stations].sort((a, b) => Number(rivals.has(b.number)) - Number(rivals.has(a.number)));
    const count = stations.length > LANES ? `${LANES} of ${stations.length}` : stations.length;
    const rows = shown.slice(0, LANES).flatMap((station) => row(station, cut));
    return rows.length > 0 ? [make('h3', {}, `${title} (${count})`), ...rows] : [];
  };
  const { receivers } = centre;
  const receiving = receivers ? first.filter(({ number }) => receivers.includes(number)) : [];
  return make('div', { class: 'lanes' },
    make('h3', {}, channels ? 'When each sends, and on which channel' : 'When each sends'),
    ...row(centre),
    ...group('Receivers', receiving, 'link_down'),
    ...group(receiving.length > 0 ? 'Other peers' : 'Peers', first.filter((peer) => !receiving.includes(peer)), 'link_down'),
    ...group('Heard one way', overheard, 'one_way_down'),
    ...group('Two hops away', second));
}

/**
 * One line for each other party, with all the receivers at which the two meet.
 * @param {Station} centre
 * @param {Collision[]} collisions
 */
function explanations(centre, collisions) {
  /** @param {number} number */
  const name = (number) => make('b', {}, labelOf(number));
  /** @type {Map<string, {other: number, words: (Node | string)[], kind: string}>} */
  const lines = new Map();
  for (const [sender, spoiler, receiver, halfDuplex] of collisions) {
    const other = sender === centre.number ? spoiler : sender;
    const { receivers, peers } = centre;
    // Two senders that spoil each other are listed once, in either order.
    const spoilt = sender === centre.number || (!halfDuplex && (receivers || peers).includes(receiver));
    const [by, victim] = spoilt ? [other, centre.number] : [centre.number, other];
    const key = [by, victim, halfDuplex].join();
    const line = lines.get(key);
    if (line) {
      line.words.push(', ', name(receiver));
    } else if (halfDuplex) {
      lines.set(key, { other, words: [name(by), ' cannot hear ', name(victim), ' while it sends'], kind: 'half duplex' });
    } else {
      lines.set(key, { other, words: [name(by), ' spoils ', name(victim), ' at ', name(receiver)], kind: 'hidden terminal' });
    }
  }
  if (lines.size === 0) {
    return centre.collides
      ? make('p', { class: 'quiet' }, 'It collides, in a crowd too large to list.')
      : make('p', { class: 'clear' }, 'It collides with nobody.');
  }
  return make('ul', { class: 'collisions' }, ...[...lines.values()].map(({ other, words, kind }) =>
    make('li', {}, make('button', { type: 'button', 'data-choose': String(other) },
      make('span', {}, ...words), make('small', {}, kind)))));
}

/**
 * Under a physical radio a station collides when what it sends is spoilt, whomever it disturbs.
 * @param {Station} station
 */
function radioVerdict({ collides }) {
  return collides
    ? make('p', { class: 'unclear' }, 'What it sends is spoilt at one receiver or more.')
    : make('p', { class: 'clear' }, 'Nothing that it sends is spoilt.');
}

/** @param {Station} station */
function facts({ slots, received, degree, peers, unknown, packets, delay }) {
  /** @param {number} share */
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  const more = slots.length > 1 ? `, and ${slots.length - 1} more` : '';
  const pairs = [
    [unknown ? 'Last known slot' : 'Slot', slots.length > 0 ? slotInWords(slots[0]) + more : 'none'],
    ['Sends', percent(slots.reduce((sum, [, bits]) => sum + 2 ** -bits, 0))],
    ['Receives', percent(received)],
    ['Peers', degree > peers.length ? `${degree} (${peers.length} drawn)` : String(degree)],
  ];
  if (packets) {
    const [offered, delivered, dropped, queued] = packets;
    pairs.push(
      ['Own packets delivered', `${delivered} of ${offered}`],
      ['Mean delay', delay === undefined ? '–' : `${(1000 * delay).toFixed(1)} ms`],
      ['Dropped here', String(dropped)],
      ['Queued', String(queued)]);
  }
  return make('dl', { class: 'facts' }, ...pairs.map(([term, text]) => make('div', {}, make('dt', {}, term), make('dd', {}, text))));
}

/** @param {Station} station */
function heading(station) {
  const { change } = hooks;
  const link = () => {
    view.linking = !view.linking;
    drawInspector();
  };
  const edits = change ? [
    action(view.linking ? 'Click a station' : 'Add link', link, { id: 'link', 'aria-pressed': String(view.linking) }),
    action('Remove', () => change({ leave: station.id }), { id: 'remove' }),
  ] : [];
  return make('div', { class: 'heading' }, make('h2', {}, `Station ${station.label}`), make('span', { class: 'quiet' }),
    ...edits, action('Close', () => choose(null)));
}

/**
 * @param {Station[]} listed
 * @param {number} linked how many of the drawn stations have peers
 */
function schedule(listed, linked) {
  const channels = useChannels(listed);
  const alone = view.roster.stations.length - linked;
  const who = listed.length < linked ? `the first ${listed.length} stations send` : 'each station sends';
  const rest = alone > 0 ? `; ${alone} without peers left out` : '';
  const note = make('span', { class: 'quiet' }, `when ${who}${channels ? ', and on which channel' : ''}${rest}`);
  const rows = listed.flatMap((station) => [nameButton(station), lane(station, collisionsOf(station), channels)]);
  return [make('div', { class: 'heading' }, make('h2', {}, 'Schedule'), note), ...barLegend(listed), make('div', { class: 'lanes' }, ...rows)];
}

function drawInspector() {
  drawReceptions();
  const station = chosenStation();
  byId('inspector').hidden = !station;
  byId('overview').hidden = Boolean(station);
  document.body.classList.toggle('linking', Boolean(station) && view.linking);
  const linked = view.roster.stations.filter(({ degree }) => degree > 0);
  const listed = linked.slice(0, LANES);
  const collisions = station ? collisionsOf(station) : view.roster.collisions;
  const source = JSON.stringify([station ? [station, within(station)] : [listed, linked.length, view.roster.stations.length], collisions, view.linking, Boolean(hooks.change)]);
  if (source === inspected) return;
  inspected = source;
  if (station) {
    const { first, second } = within(station);
    const findings = view.roster.threshold === undefined ? [explanations(station, collisions)] : [radioVerdict(station), receptionPanel];
    byId('inspector').replaceChildren(heading(station), facts(station), ...findings,
      ...barLegend([station, ...first, ...second]), lanes(station, collisions));
  } else {
    byId('schedule').replaceChildren(...schedule(listed, linked.length));
  }
}
