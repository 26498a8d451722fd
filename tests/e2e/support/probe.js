/* Runs in each page before its own scripts, and lets the tests see and hear it from outside. */

/** When each beep began to leave the speaker, and when each flash was drawn, in milliseconds. */
const beeps = /** @type {number[]} */ ([]), flashes = /** @type {number[]} */ ([]);

/** The picture as rows of RGB, top first. */
function pixels() {
  const picture = /** @type {HTMLCanvasElement} */ (document.getElementById('picture'));
  const { width, height } = picture;
  const copy = /** @type {OffscreenCanvasRenderingContext2D} */ (new OffscreenCanvas(width, height).getContext('2d'));
  copy.drawImage(picture, 0, 0);
  const rgb = copy.getImageData(0, 0, width, height).data.filter((_, i) => i % 4 < 3);
  return { width, height, rgb: btoa(Array.from(rgb, byte => String.fromCharCode(byte)).join('')) };
}

/** @param {string} id */
function centreOf(id) {
  const box = document.getElementById(id)?.getBoundingClientRect();
  return box?.width ? [box.x + box.width / 2, box.y + box.height / 2] : undefined;
}

/** @param {(row: Uint8Array) => void} listener gets the middle row of the picture, in RGBA, as soon as it is drawn */
function watchCanvas(listener) {
  const { drawArrays } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.drawArrays = function (/** @type {[number, number, number]} */ ...parts) {
    drawArrays.apply(this, parts);
    if (this.getParameter(this.FRAMEBUFFER_BINDING)) return;
    const row = new Uint8Array(4 * this.drawingBufferWidth);
    this.readPixels(0, this.drawingBufferHeight >> 1, this.drawingBufferWidth, 1, this.RGBA, this.UNSIGNED_BYTE, row);
    listener(row);
  };
}

function recordBeepsAndFlashes() {
  let bright = true, loud = true;
  watchCanvas(([red]) => {
    if (!bright && red > 128) flashes.push(performance.now());
    bright = red > 128;
  });
  const { start } = AudioBufferSourceNode.prototype;
  AudioBufferSourceNode.prototype.start = function (when = 0) {
    const { contextTime = 0, performanceTime = 0 } = /** @type {AudioContext} */ (this.context).getOutputTimestamp();
    const onset = this.buffer?.getChannelData(0).findIndex(level => Math.abs(level) > 0.2) ?? -1;
    if (!loud && onset >= 0) beeps.push(performanceTime + 1000 * (when + onset / this.context.sampleRate - contextTime));
    loud = onset >= 0;
    start.call(this, when);
  };
}

/** For each picture drawn from now on, the least and the most red along its middle row. */
const reds = /** @type {number[][]} */ ([]);

function recordReds() {
  watchCanvas(row => {
    const levels = row.filter((_, i) => i % 4 === 0);
    reds.push([Math.min(...levels), Math.max(...levels)]);
  });
}

/** How many pixels of the line drawing have this colour. @param {number[]} colour */
function countDrawn(colour) {
  const drawing = /** @type {HTMLCanvasElement} */ (document.getElementById('drawing'));
  const data = drawing.getContext('2d')?.getImageData(0, 0, drawing.width, drawing.height).data ?? [];
  let count = 0;
  for (let at = 0; at < data.length; at += 4)
    count += Number(colour.every((level, i) => Math.abs(data[at + i] - level) < 8));
  return count;
}

Object.assign(globalThis, {
  probe: { pixels, centreOf, countDrawn, recordBeepsAndFlashes, beeps, flashes, recordReds, reds },
});
