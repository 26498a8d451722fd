/* The presentation time on screen: the receiver's playhead, held back if samples come late. */

const WANTED_LEAD = 0.12; // seconds for decoding, and for sound to reach the speaker
const LONGEST_DELAY = 3;
const OFFSET_WINDOW = 20; // observations, of which there are ten a second
const NEED_WINDOW = 100;

const seconds = () => performance.now() / 1000;

export class Clock {
  /** From the page's time to the playhead. */
  #offset = NaN;
  #delay = 0;
  /** @type {number[]} */ #offsets = [];
  /** @type {number[]} */ #needs = [];

  /** NaN until the receiver has said. */
  now() {
    return seconds() + this.#offset - this.#delay;
  }

  /**
   * A message can only be late, so the earliest of the last few is believed.
   * @param {number} playhead
   */
  notePlayhead(playhead) {
    this.#offsets = [...this.#offsets.slice(1 - OFFSET_WINDOW), playhead - seconds()];
    this.#offset = Math.max(...this.#offsets);
  }

  /**
   * The delay grows at once, but shrinks only when it has long been too much: each change is heard.
   * @param {number} playhead
   * @param {number} reach how far the samples of a base asset had come by then
   */
  noteReach(playhead, reach) {
    const need = playhead + WANTED_LEAD - reach;
    if (need > LONGEST_DELAY) return;
    this.#needs = [...this.#needs.slice(1 - NEED_WINDOW), Math.max(need, 0)];
    const most = Math.max(...this.#needs);
    if (most > this.#delay || most < this.#delay - 2 * WANTED_LEAD)
      this.#delay = most && most + WANTED_LEAD / 2;
  }
}
