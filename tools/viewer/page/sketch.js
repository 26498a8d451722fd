/* Line drawings on a 2D canvas, flat or in perspective. */
import { add, axesOf, spread, toLocal, vectorOf } from './geometry.js';

/** @import {Pose, Vector} from './geometry.js' */
/** @typedef {{stroke?: string, fill?: string, width?: number, dash?: number[]}} Style */
/** @typedef {[number, number]} Spot */

const NEAREST = 0.01;

/** As in style.css. */
export const COLOURS = { live: '#3ddc97', coming: '#ffc857', off: '#8291a8', guide: '#ff7eb6', view: '#ffffff' };

/** @type {(colour: string, opacity: number) => string} */
export const faded = (colour, opacity) => colour + Math.round(opacity * 255).toString(16).padStart(2, '0');

export class Sketch {
  /**
   * Clears the canvas, and fits it to its place on the page. Lengths are in CSS pixels.
   * @param {HTMLCanvasElement} canvas
   */
  constructor(canvas) {
    this.width = canvas.clientWidth;
    this.height = canvas.clientHeight;
    canvas.width = Math.round(this.width * devicePixelRatio);
    canvas.height = Math.round(this.height * devicePixelRatio);
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.font = getComputedStyle(canvas).fontFamily;
    this.pen.lineJoin = 'round';
  }

  /** Joins the spots; only a filled shape closes by itself. @type {(spots: Spot[], style: Style) => void} */
  draw(spots, { stroke, fill, width = 1, dash = [] }) {
    const { pen } = this;
    pen.beginPath();
    for (const spot of spots) pen.lineTo(...spot);
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: width });
    pen.setLineDash(dash);
    if (fill) pen.fill();
    if (stroke) pen.stroke();
  }

  /** @type {(spot: Spot, radius: number, colour: string) => void} */
  dot(spot, radius, colour) {
    this.pen.beginPath();
    this.pen.arc(...spot, radius, 0, 2 * Math.PI);
    this.pen.fillStyle = colour;
    this.pen.fill();
  }

  /** @type {(spot: Spot, text: string, colour: string) => void} */
  label(spot, text, colour) {
    Object.assign(this.pen, { font: `600 12px ${this.font}`, textAlign: 'center', fillStyle: colour });
    this.pen.fillText(text, ...spot);
  }
}

/** What is seen from a pose. */
export class Perspective {
  /**
   * @param {Sketch} sketch
   * @param {Pose} pose
   */
  constructor(sketch, pose) {
    this.sketch = sketch;
    this.eye = vectorOf(pose);
    this.axes = axesOf(pose);
    this.scale = sketch.width / 2 / spread(pose.horizontal_fov);
  }

  /** @type {(point: Vector) => Vector} */
  #local(point) {
    return toLocal(this.axes, add(point, this.eye, -1));
  }

  /** @type {(local: Vector) => Spot} */
  #project([ahead, left, up]) {
    return [this.sketch.width / 2 - this.scale * left / ahead, this.sketch.height / 2 - this.scale * up / ahead];
  }

  /** Nothing, if it is behind. @type {(point: Vector) => Spot | undefined} */
  spotOf(point) {
    const local = this.#local(point);
    return local[0] > NEAREST ? this.#project(local) : undefined;
  }

  /** A closed shape, cut off where it passes behind the eye. @type {(points: Vector[], style: Style) => void} */
  draw(points, style) {
    const spots = points.map(point => this.#local(point)).flatMap((from, i, all) => {
      const to = all[(i + 1) % all.length], kept = from[0] > NEAREST ? [from] : [];
      if ((from[0] > NEAREST) === (to[0] > NEAREST)) return kept;
      return [...kept, add(from, add(to, from, -1), (NEAREST - from[0]) / (to[0] - from[0]))];
    }).map(local => this.#project(local));
    this.sketch.draw([...spots, ...spots.slice(0, 1)], style);
  }
}
