/* From an ISOBMFF sample entry to the configuration of a WebCodecs decoder. */

/** @typedef {{type: string, body: Uint8Array, boxes: Map<string, Uint8Array>}} Entry */

const VISUAL_FIELDS = 78;
const AUDIO_FIELDS = [28, 44, 64]; // by QuickTime's version

/** @type {(bytes: Uint8Array) => DataView} */
const fieldsOf = bytes => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** @type {(bytes: Uint8Array) => string} */
const codeOf = bytes => String.fromCharCode(...bytes.subarray(0, 4)).replace(/[^ -~]/g, '?');

/** @type {(bytes: Iterable<number>) => string[]} */
const hexOf = bytes => [...bytes].map(byte => byte.toString(16).padStart(2, '0'));

/** @type {(value: number) => string} */
const twoDigits = value => String(value).padStart(2, '0');

/** With the children of those that only wrap others. @type {(bytes: Uint8Array) => [string, Uint8Array][]} */
function boxesOf(bytes) {
  const boxes = [];
  while (bytes.length >= 8) {
    const size = Math.max(fieldsOf(bytes).getUint32(0), 8), type = codeOf(bytes.subarray(4));
    const body = bytes.subarray(8, size);
    boxes.push(.../** @type {[string, Uint8Array][]} */ (
      type === 'rinf' || type === 'wave' ? boxesOf(body) : [[type, body]]));
    bytes = bytes.subarray(size);
  }
  return boxes;
}

/** @type {(hex: string, fieldSize: (body: Uint8Array) => number) => Entry} */
function readEntry(hex, fieldSize) {
  const bytes = Uint8Array.from(hex.match(/../g) ?? [], pair => parseInt(pair, 16));
  const body = bytes.subarray(8);
  const boxes = new Map(boxesOf(body.subarray(fieldSize(body))));
  if (boxes.has('sinf')) throw new Error('it is encrypted');
  return { type: codeOf(boxes.get('frma') ?? bytes.subarray(4)), body, boxes };
}

/** @type {(entry: Entry, type: string) => Uint8Array} */
function need(entry, type) {
  const box = entry.boxes.get(type);
  if (!box) throw new Error(`its ${entry.type} entry has no ${type} box`);
  return box;
}

/** ISO/IEC 14496-15 E.3. @type {(type: string, record: Uint8Array) => string} */
function hevcName(type, record) {
  const flags = [...fieldsOf(record).getUint32(2).toString(2).padStart(32, '0')].reverse().join('');
  return [
    type,
    ['', 'A', 'B', 'C'][record[1] >> 6] + (record[1] & 31),
    parseInt(flags, 2).toString(16),
    (record[1] & 32 ? 'H' : 'L') + record[12],
    ...hexOf(record.subarray(6, 12)),
  ].join('.').replace(/(\.00)+$/, '');
}

/** @type {(entry: Entry) => {codec: string, description?: Uint8Array}} */
function videoCodec(entry) {
  switch (entry.type) {
    case 'avc1': case 'avc3': {
      const description = need(entry, 'avcC');
      return { codec: `${entry.type}.${hexOf(description.subarray(1, 4)).join('')}`, description };
    }
    case 'hvc1': case 'hev1': {
      const description = need(entry, 'hvcC');
      return { codec: hevcName(entry.type, description), description };
    }
    case 'av01': {
      const [, profile, flags] = need(entry, 'av1C');
      const depth = 8 + (flags & 64 ? 2 : 0) + (flags & 32 ? 2 : 0);
      const level = twoDigits(profile & 31) + (flags & 128 ? 'H' : 'M');
      return { codec: `av01.${profile >> 5}.${level}.${twoDigits(depth)}` };
    }
    case 'vp09': {
      const [profile, level, flags] = need(entry, 'vpcC').subarray(4);
      return { codec: ['vp09', ...[profile, level || 10, flags >> 4].map(twoDigits)].join('.') };
    }
    default:
      return { codec: entry.type };
  }
}

/** The body of the MPEG-4 descriptor that `bytes` start with. @type {(bytes: Uint8Array) => Uint8Array} */
function descriptorBody(bytes) {
  let size = 0, at = 1;
  do size = size << 7 | bytes[at] & 127; while (bytes[at++] & 128);
  return bytes.subarray(at, at + size);
}

/** ISO/IEC 14496-1 7.2.6.5. @type {(esds: Uint8Array) => {codec: string, description?: Uint8Array}} */
function mpegCodec(esds) {
  const stream = descriptorBody(esds.subarray(4)), flags = stream[2];
  let at = flags & 128 ? 5 : 3;
  at += (flags & 64 ? 1 + stream[at] : 0) + (flags & 32 ? 2 : 0);
  const decoder = descriptorBody(stream.subarray(at));
  if (decoder[0] === 0x69 || decoder[0] === 0x6b) return { codec: 'mp3' };
  const description = descriptorBody(decoder.subarray(13));
  const type = description[0] >> 3;
  const objectType = type === 31 ? 32 + (fieldsOf(description).getUint16(0) >> 5 & 63) : type;
  return { codec: `mp4a.40.${objectType}`, description };
}

/** @type {(entry: Entry) => {codec: string, description?: Uint8Array}} */
function audioCodec(entry) {
  switch (entry.type) {
    case 'mp4a':
      return mpegCodec(need(entry, 'esds'));
    case 'Opus':
      return { codec: 'opus' };
    case 'fLaC':
      return {
        codec: 'flac',
        description: Uint8Array.of(...new TextEncoder().encode('fLaC'), ...need(entry, 'dfLa').subarray(4)),
      };
    default:
      return { codec: entry.type };
  }
}

/** Throws if the entry is malformed. @type {(hex: string) => VideoDecoderConfig} */
export function videoConfigOf(hex) {
  const entry = readEntry(hex, () => VISUAL_FIELDS), fields = fieldsOf(entry.body);
  return { ...videoCodec(entry), codedWidth: fields.getUint16(24), codedHeight: fields.getUint16(26) };
}

/** Throws if the entry is malformed. @type {(hex: string) => AudioDecoderConfig} */
export function audioConfigOf(hex) {
  const entry = readEntry(hex, body => AUDIO_FIELDS[body[9]] ?? 0), fields = fieldsOf(entry.body);
  return { ...audioCodec(entry), numberOfChannels: fields.getUint16(16), sampleRate: fields.getUint16(24) || 48000 };
}

/**
 * Gives the first of the configurations that the browser takes, or says why there is none.
 * @template {{codec: string}} Config
 * @param {{isConfigSupported(config: Config): Promise<{supported?: boolean}>} | undefined} Decoder
 * @param {() => Config[]} candidates
 * @returns {Promise<Config | string>}
 */
export async function negotiate(Decoder, candidates) {
  if (!Decoder) {
    return isSecureContext ? 'this browser has no WebCodecs'
      : 'browsers decode only for pages from localhost or over HTTPS';
  }
  try {
    const configs = candidates();
    for (const config of configs)
      if ((await Decoder.isConfigSupported(config)).supported) return config;
    return `this browser cannot decode ${configs[0].codec}`;
  } catch (error) {
    return error instanceof RangeError ? 'its sample entry is cut short' : /** @type {Error} */ (error).message;
  }
}
