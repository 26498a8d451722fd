/*
 * Reads /stream. A record is size(32) kind(8), and size - 1 more bytes:
 *   kind 0  a message in JSON
 *   kind 1  asset index(8) sync(8) sample entry(32) time(64) duration(32), both in microseconds,
 *           and the sample
 */

/** @import {Orientation, Pose, Region, Vector} from './geometry.js' */
/** @typedef {[left: number, top: number, width: number, height: number]} Rectangle */
/** @typedef {{projected: Rectangle, packed: Rectangle, transform: number}} PackedRegion */
/** @typedef {{x: number, y: number, z: number}} Point */
/** @typedef {{group: number, low: Vector, high: Vector}} Box */

/**
 * @typedef {object} Asset
 * @property {'asset'} type
 * @property {number} index
 * @property {number} packet_id
 * @property {boolean} announced
 * @property {number} bit_rate
 * @property {PackedRegion[]} packing
 * @property {string} [asset_id]
 * @property {string} [track]
 * @property {string} [handler]
 * @property {string[]} [sample_entries] in hexadecimal
 * @property {string} [projection]
 * @property {string} [stereo]
 * @property {Orientation} [initial_orientation]
 * @property {Region[]} [coverage]
 * @property {number} [quality_ranking]
 * @property {Point} [head_min]
 * @property {number} [data_type]
 * @property {number} [asset_group_id]
 * @property {{type: string, packet_id: number | null}[]} [relations]
 * @property {number} [viewpoint_id]
 * @property {string} [viewpoint_label]
 * @property {number} [camera_id]
 * @property {boolean} [camera_is_virtual]
 * @property {Point} [camera_position]
 */

/**
 * @typedef {object} State
 * @property {'state'} type
 * @property {string} flow
 * @property {number} now the receiver's clock, in seconds
 * @property {number} playhead
 * @property {boolean} guided
 * @property {boolean} traced
 * @property {boolean} recording
 * @property {boolean} ended
 * @property {number} bytes
 * @property {number} packets
 * @property {number} packets_lost
 * @property {number} packets_repaired
 * @property {number[]} selectable asset indexes
 * @property {number[]} selected
 * @property {number[]} renderable asset groups
 * @property {Pose} [pose]
 * @property {number} [viewpoint]
 * @property {{description: string, region: Region}} [roi]
 */

/**
 * @typedef {object} Sample
 * @property {'sample'} type
 * @property {number} index
 * @property {boolean} key
 * @property {number} entry
 * @property {number} time in seconds
 * @property {number} duration
 * @property {Uint8Array} data
 */

/** @typedef {Asset | State | Sample | {type: 'groups', boxes: Box[]} | {type: 'switch', wait: number}} Message */

const RETRY_MILLISECONDS = 1000;

/** @type {(record: Uint8Array) => Message} */
function parse(record) {
  if (record[0] === 0) return JSON.parse(new TextDecoder().decode(record.subarray(1)));
  const fields = new DataView(record.buffer, record.byteOffset);
  return {
    type: 'sample',
    index: record[1],
    key: record[2] === 1,
    entry: fields.getUint32(3),
    time: Number(fields.getBigInt64(7)) / 1e6,
    duration: fields.getUint32(15) / 1e6,
    data: record.subarray(19),
  };
}

/** @type {(body: ReadableStream<Uint8Array>, take: (message: Message) => void) => Promise<void>} */
async function readRecords(body, take) {
  const reader = body.getReader();
  const size = new Uint8Array(4);
  let part = size, filled = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    for (let chunk = next.value; chunk.length;) {
      const count = Math.min(chunk.length, part.length - filled);
      part.set(chunk.subarray(0, count), filled);
      chunk = chunk.subarray(count);
      filled += count;
      if (filled < part.length) continue;
      if (part !== size) take(parse(part));
      part = part === size ? new Uint8Array(new DataView(size.buffer).getUint32(0)) : size;
      filled = 0;
    }
  }
}

/**
 * Follows the stream for ever, connecting again whenever it breaks.
 * @param {{opened(): void, take(message: Message): void, closed(why: string): void}} listener
 */
export async function follow(listener) {
  for (;;) {
    const request = new AbortController();
    let why = 'The receiver is not answering.';
    try {
      const response = await fetch('stream', { signal: request.signal });
      if (response.ok && response.body) {
        listener.opened();
        await readRecords(response.body, message => {
          try {
            listener.take(message);
          } catch (error) {
            reportError(error);
          }
        });
      } else {
        why = `Refused: ${await response.text()}`;
      }
    } catch {
      request.abort();
    }
    listener.closed(why);
    await new Promise(resolve => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}
