// The live page: frames come from the run, and commands go to it.

/* global hooks, byId, make, notify, choose, present, action, drawInspector, drawFocus */

/**
 * @typedef {object} Status
 * @property {number} cycle
 * @property {boolean} paused
 * @property {boolean} settled
 * @property {boolean} [stalled]
 * @property {boolean} ended
 * @property {number} pace_ms
 * @property {number} loss
 *
 * @typedef {{status: Status, parts: Record<string, string>, roster: PageData}} Frame
 */

const token = new URLSearchParams(location.search).get('token');
const query = token === null ? '' : `?token=${encodeURIComponent(token)}`;
const paceInput = /** @type {HTMLSelectElement} */ (byId('pace'));
const lossInput = /** @type {HTMLInputElement} */ (byId('loss'));

const live = {
  /** @type {EventSource | null} */
  source: null,
  /** The newest frame that is not yet shown, as JSON. Older ones are never parsed. */
  waiting: '',
  /** @type {Record<string, string>} */
  shown: {},
  paused: false,
  ended: false,
  /** A button that is replaced while it is pressed would lose its click. */
  pressed: false,
  /** @type {Status | null} */
  status: null,
  /**
   * The last answer about a station's receptions.
   * @type {Receptions | null}
   */
  receptions: null,
  /** The station and the cycle that were last asked about, and whether the answer is still to come. */
  asked: '',
  asking: false,
};

/**
 * The answer, or null once the user has been told why there is none.
 * @param {string} path
 * @param {unknown} body
 * @returns {Promise<any>}
 */
async function post(path, body) {
  try {
    const headers = { 'Content-Type': 'application/json' };
    const response = await fetch(path + query, { method: 'POST', headers, body: JSON.stringify(body) });
    if (response.ok) return await response.json();
    notify(await response.text());
  } catch (error) {
    notify('The run does not answer.');
  }
  return null;
}

/**
 * What is known of a station's receptions. If that is old it asks again, one question at a time.
 * @param {Station} station
 */
function receptionsOf({ number }) {
  const { status, receptions } = live;
  const question = `${number} ${status && status.cycle}`;
  if (status && !status.ended && !live.ended && !live.asking && live.asked !== question) {
    Object.assign(live, { asked: question, asking: true });
    post('receptions', number).then((answer) => {
      Object.assign(live, { receptions: answer || live.receptions, asking: false });
      showReceptions();
    });
  }
  return receptions && receptions.station === number ? receptions : undefined;
}

function showReceptions() {
  if (live.pressed || !live.asked) return;
  drawInspector();
  drawFocus();
}

/** @param {Status | null} status the answer to a change */
function changed(status) {
  if (status && status.paused) notify('The change takes effect with the next step.');
}

/**
 * @param {string} text
 * @param {string} tone
 * @param {boolean} steerable
 */
function showState(text, tone, steerable) {
  byId('state').textContent = text;
  byId('state').className = `badge ${tone}`;
  byId('controls').toggleAttribute('disabled', !steerable);
}

/** @param {Status} status */
function showStatus({ cycle, paused, settled, stalled, pace_ms: pace, loss }) {
  live.paused = paused;
  if (paused) showState('paused', '', true);
  else if (stalled) showState('stalled', 'bad', true);
  else showState(settled ? 'settled' : 'running', settled ? 'good' : 'busy', true);
  byId('cycle').textContent = `cycle ${cycle.toLocaleString('en')}`;
  // Setting the same text would replace the node under a pressed pointer.
  const verb = paused ? 'Resume' : 'Pause';
  if (byId('pause').textContent !== verb) byId('pause').textContent = verb;
  if (![...paceInput.options].some(({ value }) => Number(value) === pace)) {
    paceInput.add(new Option(`${pace} ms`, String(pace)));
  }
  if (document.activeElement !== paceInput) paceInput.value = String(pace);
  if (document.activeElement !== lossInput) lossInput.value = String(Number((100 * loss).toPrecision(6)));
}

/** @param {PageData['absent']} absent */
function showAbsent(absent) {
  const source = JSON.stringify(absent);
  if (live.shown.absent === source) return;
  live.shown.absent = source;
  const buttons = absent.map(([id, label]) => action(label, () => post('command', { change: { join: id } }).then(changed)));
  const list = [make('h3', {}, 'Away: click to bring back'), make('div', { class: 'chips' }, ...buttons)];
  byId('absent').replaceChildren(...(absent.length > 0 ? list : []));
}

function showFrame() {
  if (!live.waiting || live.pressed) return;
  const { status, parts, roster } = /** @type {Frame} */ (JSON.parse(live.waiting));
  live.waiting = '';
  for (const [id, markup] of Object.entries(parts)) {
    // The run has escaped all text in it.
    if (live.shown[id] !== markup) byId(id).innerHTML = markup;
    live.shown[id] = markup;
  }
  live.status = status;
  showStatus(status);
  // The frames of packets can be lost under any protocol.
  lossInput.disabled = roster.random_access && !parts.packets;
  lossInput.title = lossInput.disabled ? 'Random access sends no control messages that could be lost' : '';
  showAbsent(roster.absent);
  present(roster);
}

/** The run draws only while somebody watches, and a hidden tab does not. */
function connect() {
  if (live.source) live.source.close();
  if (document.hidden || live.ended) return;
  const source = new EventSource(`events${query}`);
  live.source = source;
  source.addEventListener('message', ({ data }) => {
    live.waiting = data;
    requestAnimationFrame(showFrame);
  });
  source.addEventListener('open', () => showState('waiting for a cycle', '', false));
  source.addEventListener('error', () => showState('no connection', 'bad', false));
  source.addEventListener('end', () => {
    source.close();
    Object.assign(live, { ended: true, pressed: false });
    Object.assign(hooks, { change: undefined, drag: undefined, seek: undefined });
    showFrame();
    showAbsent([]);
    drawInspector();
    showState('ended', '', false);
  });
}

hooks.change = (change) => post('command', { change }).then(changed);
hooks.drag = ({ number }, to) => post('drag', { station: number, to }).then(changed);
hooks.receptions = receptionsOf;
hooks.seek = (station) => post('focus', station).then((number) => number === null || choose(number));

byId('pause').addEventListener('click', () => post('command', live.paused ? 'resume' : 'pause'));
byId('step').addEventListener('click', () => post('command', { step: 1 }));
byId('stop').addEventListener('click', () => post('command', 'stop'));
paceInput.addEventListener('change', () => post('command', { pace: Number(paceInput.value) }));
lossInput.addEventListener('change', () => {
  if (lossInput.reportValidity()) post('command', { change: { loss: Number(lossInput.value) / 100 } }).then(changed);
});
byId('whole').addEventListener('change', ({ target }) => {
  document.body.classList.toggle('lately', !(/** @type {HTMLInputElement} */ (target).checked));
});

byId('details').addEventListener('pointerdown', () => { live.pressed = true; });
for (const release of ['pointerup', 'pointercancel', 'blur']) {
  window.addEventListener(release, () => setTimeout(() => {
    live.pressed = false;
    showFrame();
    showReceptions();
  }));
}

document.body.classList.add('lately');
byId('hint').textContent = 'Click or drag a station. Shift-click links or cuts.';
document.addEventListener('visibilitychange', connect);
connect();
