// The report's pictures are in the file already. This lets a station be chosen.

/* global hooks, byId, present */

/**
 * `picture/receptions.rs` tells what a row holds.
 * @typedef {object} PackedReceptions
 * @property {number} cycle
 * @property {Record<number, number[][]>} rows
 * @property {Record<number, string>} labels
 * @property {boolean} strongest_only
 */

/**
 * @param {number} receiver
 * @param {number[]} row
 * @returns {Reception}
 */
function unpack(receiver, [sender, causes, sinr, signal, ...rest]) {
  const interferers = rest.flatMap((station, at) => (at % 2 === 0 ? { station, power: rest[at + 1] / 10 } : []));
  const [drowned, halfDuplex, contested] = [1, 2, 4].map((bit) => (causes & bit) !== 0);
  return { sender, receiver, sinr: sinr / 10, signal: signal / 10, interferers, drowned, half_duplex: halfDuplex, contested };
}

/** @type {PageData & {receptions?: PackedReceptions}} */
const stored = JSON.parse(byId('roster').textContent || '');

hooks.receptions = ({ number, peers, degree }) => {
  if (!stored.receptions) return undefined;
  const { cycle, rows, labels, strongest_only: strongestOnly } = stored.receptions;
  const receptions = [number, ...peers].flatMap((receiver) => (rows[receiver] || [])
    .filter(([sender]) => sender === number || receiver === number)
    .map((row) => unpack(receiver, row)));
  const omitted = [
    degree > peers.length && 'Links to stations that are not drawn are left out.',
    strongestOnly && 'A report of this many links names only the strongest interferer of each.',
  ];
  return { cycle, station: number, receptions, labels, omitted: omitted.filter(Boolean).join(' ') };
};

present(stored);
