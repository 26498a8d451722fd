/* One video asset: keeps its samples from the last key frame, and decodes just ahead of the clock. */
import { negotiate, videoConfigOf } from './codecs.js';

/** @import {Clock} from './clock.js' */
/** @import {Sample} from './stream.js' */
/** @typedef {{frame: VideoFrame, time: number}} Picture */

/** How far behind the clock the screen may stay, in seconds, to wait for a slow decoder. */
export const LONGEST_WAIT = 0.15;
export const SAME_TIME = 0.002;

const DECODE_AHEAD = 0.1;
const MOST_SAMPLES = 2000;
const MOST_FAILURES = 3;

export class VideoTrack {
  /** Why it cannot be shown, if it cannot. */
  problem = '';
  /** Where the samples so far end. */
  reach = -Infinity;

  /** @type {Sample[]} */ #samples = [];
  /** How many of them the decoder has had. */
  #fed = 0;
  /** @type {Picture[]} */ #pictures = [];
  /** @type {VideoDecoder | undefined} */ #decoder;
  /** @type {(VideoDecoderConfig | undefined)[]} */ #configs = [];
  #entry = 0;
  #failures = 0;
  #wanted = false;
  #clock;

  /**
   * @param {string[]} entries
   * @param {Clock} clock
   * @param {boolean} oneOfMany hardware has only a few decoders, which are left for large pictures
   */
  constructor(entries, clock, oneOfMany) {
    this.#clock = clock;
    entries.forEach(async (entry, i) => {
      const result = await negotiate(globalThis.VideoDecoder, () => {
        const config = { ...videoConfigOf(entry), optimizeForLatency: true };
        /** @type {VideoDecoderConfig} */
        const software = { ...config, hardwareAcceleration: 'prefer-software' };
        return oneOfMany ? [software, config] : [config];
      });
      if (typeof result === 'string') this.problem = result;
      else this.#configs[i + 1] = result;
      this.#feed();
    });
  }

  /** @param {Sample} sample */
  add(sample) {
    // A catch-up may bring again what we have.
    const again = sample.key ? this.#samples.findIndex(old => old.key && old.time > sample.time - SAME_TIME) : -1;
    if (again >= 0) {
      this.#samples.length = again;
      this.reach = -Infinity;
      if (this.#fed > again) this.close();
    }
    if (this.#samples.length === MOST_SAMPLES) this.#forget(MOST_SAMPLES / 2);
    this.#samples.push(sample);
    this.reach = Math.max(this.reach, sample.time + sample.duration);
    this.#feed();
  }

  /** @param {boolean} wanted whether to decode, or only to stay ready */
  advance(wanted) {
    const now = this.#clock.now();
    this.#forget(Math.max(0, this.#samples.findLastIndex(sample => sample.key && sample.time <= now - LONGEST_WAIT)));
    if (!wanted) this.close();
    this.#wanted = wanted;
    this.#feed();
  }

  /** The time of the newest decoded picture. */
  get newest() {
    return this.#pictures.at(-1)?.time ?? -Infinity;
  }

  /**
   * The last picture that starts by this time. Earlier ones are released.
   * @param {number} time
   * @returns {Picture | undefined}
   */
  pictureAt(time) {
    const pictures = this.#pictures;
    while (pictures.length > 1 && pictures[1].time <= time + SAME_TIME) pictures.shift()?.frame.close();
    return pictures[0]?.time <= time + SAME_TIME ? pictures[0] : undefined;
  }

  /** At the end of the stream, brings out the pictures that the decoder holds for reordering. */
  drain() {
    if (this.#decoder?.state !== 'configured' || !this.#fed || this.#fed < this.#samples.length) return;
    this.#forget(this.#fed);
    this.#entry = 0;
    this.#decoder.flush().catch(() => { /* closed meanwhile, or reported by its error callback */ });
  }

  /** Releases the decoder. It can start again from the samples that are kept. */
  close() {
    if (this.#decoder?.state !== 'closed') this.#decoder?.close();
    for (const { frame } of this.#pictures.splice(0)) frame.close();
    this.#decoder = undefined;
    this.#wanted = false;
    this.#fed = this.#entry = 0;
  }

  /** @param {number} count */
  #forget(count) {
    if (count > this.#fed) this.#entry = 0;
    this.#samples.splice(0, count);
    this.#fed = Math.max(0, this.#fed - count);
  }

  #open() {
    const decoder = new VideoDecoder({
      output: frame => {
        if (this.#failures >= MOST_FAILURES) this.problem = '';
        this.#failures = 0;
        this.#pictures.push({ frame, time: frame.timestamp / 1e6 });
        this.pictureAt(this.#clock.now() - LONGEST_WAIT);
        this.#feed();
      },
      error: error => this.#fail(error),
    });
    decoder.addEventListener('dequeue', () => this.#feed());
    return decoder;
  }

  /** @param {Error} error */
  #fail(error) {
    if (++this.#failures >= MOST_FAILURES) this.problem = `its decoder fails: ${error.message}`;
    this.#forget(Math.max(this.#fed, 1));
    this.close();
  }

  #feed() {
    while (this.#wanted && this.#fed < this.#samples.length) {
      const sample = this.#samples[this.#fed], config = this.#configs[sample.entry], now = this.#clock.now();
      if (!config || this.newest > now + DECODE_AHEAD || this.#decoder?.state === 'closed' ||
        (this.#decoder?.decodeQueueSize ?? 0) >= (sample.time < now ? 30 : 2)) return;
      this.#fed++;
      if (sample.key || sample.entry === this.#entry) this.#decode(sample, config);
    }
  }

  /**
   * @param {Sample} sample
   * @param {VideoDecoderConfig} config
   */
  #decode(sample, config) {
    try {
      this.#decoder ??= this.#open();
      if (sample.entry !== this.#entry) this.#decoder.configure(config);
      this.#entry = sample.entry;
      this.#decoder.decode(new EncodedVideoChunk({
        type: sample.key ? 'key' : 'delta',
        timestamp: Math.round(sample.time * 1e6),
        duration: Math.round(sample.duration * 1e6),
        data: sample.data,
      }));
    } catch (error) {
      this.#fail(/** @type {Error} */ (error));
    }
  }
}
