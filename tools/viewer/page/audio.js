/* One audio asset, played so that each sample is heard when the clock reaches it. */
import { audioConfigOf, negotiate } from './codecs.js';

/** @import {Clock} from './clock.js' */
/** @import {Sample} from './stream.js' */

const SCHEDULE_AHEAD = 0.5; // seconds
const TOLERANCE = 0.03; // within which sound runs on without a break
const MOST_SAMPLES = 2000;

export class AudioTrack {
  problem = '';
  reach = -Infinity;

  /** @type {Sample[]} */ #samples = [];
  /** Of the samples in the decoder, whose own timestamps need not follow gaps. @type {number[]} */
  #times = [];
  /** @type {AudioDecoderConfig | undefined} */ #config;
  /** @type {AudioDecoder | undefined} */ #decoder;
  /** @type {AudioContext | undefined} */ #context;
  /** Where the sound so far ends, on the context's clock. */
  #end = 0;
  #clock;

  /**
   * @param {string[]} entries
   * @param {Clock} clock
   */
  constructor(entries, clock) {
    this.#clock = clock;
    negotiate(globalThis.AudioDecoder, () => [audioConfigOf(entries[0])]).then(result => {
      if (typeof result === 'string') this.problem = result;
      else this.#config = result;
    });
  }

  /** @param {Sample} sample */
  add(sample) {
    if (this.#samples.length < MOST_SAMPLES) this.#samples.push(sample);
    this.reach = sample.time + sample.duration;
  }

  /** @param {boolean} wanted */
  advance(wanted) {
    const now = this.#clock.now(), config = this.#config;
    this.#samples = this.#samples.filter(sample => sample.time + sample.duration > now);
    if (!wanted || !config) return this.close();
    try {
      const decoder = this.#decoder ??= this.#open(config);
      while (this.#context?.state === 'running' && this.#samples[0]?.time < now + SCHEDULE_AHEAD) {
        const [{ time, data }] = this.#samples.splice(0, 1);
        this.#times.push(time);
        decoder.decode(new EncodedAudioChunk({ type: 'key', timestamp: Math.round(time * 1e6), data }));
      }
    } catch (error) {
      this.#fail(/** @type {Error} */ (error));
    }
  }

  close() {
    this.#closeDecoder();
    this.#context?.close();
    this.#context = undefined;
    this.#end = 0;
  }

  #closeDecoder() {
    if (this.#decoder?.state !== 'closed') this.#decoder?.close();
    this.#decoder = undefined;
    this.#times = [];
  }

  /** @param {Error} error */
  #fail(error) {
    this.problem = `its decoder fails: ${error.message}`;
    this.#closeDecoder();
  }

  /** @param {AudioDecoderConfig} config */
  #open(config) {
    // At the track's own rate, buffers join without a click.
    this.#context ??= new AudioContext({ sampleRate: config.sampleRate });
    const decoder = new AudioDecoder({
      output: data => {
        this.problem = '';
        this.#schedule(data, this.#times.shift() ?? 0);
        data.close();
      },
      error: error => this.#fail(error),
    });
    decoder.configure(config);
    return decoder;
  }

  /**
   * @param {AudioData} data
   * @param {number} time
   */
  #schedule(data, time) {
    const context = this.#context;
    const { contextTime = 0, performanceTime = 0 } = context?.getOutputTimestamp() ?? {};
    if (!context || !performanceTime) return;
    const heardNow = contextTime + (performance.now() - performanceTime) / 1000;
    const due = heardNow + time - this.#clock.now();
    const start = Math.abs(due - this.#end) < TOLERANCE ? this.#end : due;
    if (start < Math.max(context.currentTime, this.#end)) return;

    const buffer = context.createBuffer(data.numberOfChannels, data.numberOfFrames, data.sampleRate);
    for (let planeIndex = 0; planeIndex < data.numberOfChannels; planeIndex++)
      data.copyTo(buffer.getChannelData(planeIndex), { planeIndex, format: 'f32-planar' });
    const source = new AudioBufferSourceNode(context, { buffer });
    const aligned = Math.round(start * context.sampleRate) / context.sampleRate;
    source.connect(context.destination);
    source.start(aligned);
    this.#end = aligned + buffer.duration;
  }
}
