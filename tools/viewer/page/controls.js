/* Dragging, the wheel and the keys. */
import { add, directionOf, vectorOf } from './geometry.js';

/** @import {Steering} from './steering.js' */
/** @typedef {'turn' | 'nod' | 'ahead' | 'left' | 'up'} Motion */

const DEGREES_A_SECOND = 80;

/** By their place on the keyboard. @type {Record<string, [Motion, number] | undefined>} */
const HELD_KEYS = {
  ArrowLeft: ['turn', 1], ArrowRight: ['turn', -1], ArrowUp: ['nod', 1], ArrowDown: ['nod', -1],
  KeyW: ['ahead', 1], KeyS: ['ahead', -1], KeyA: ['left', 1], KeyD: ['left', -1],
  KeyE: ['up', 1], KeyQ: ['up', -1],
};

export class Controls {
  /** Metres a second; 0 where the service does not let the viewer move. */
  pace = 0;
  /** 1 where dragging pulls the picture along, and -1 where it turns the viewer. */
  grip = 1;

  /** @type {Set<string>} */ #held = new Set();
  /** So that the briefest press still moves. @type {Set<string>} */ #tapped = new Set();
  #steering;

  /**
   * @param {HTMLElement} surface
   * @param {Steering} steering
   * @param {Record<string, (() => void) | undefined>} shortcuts by key
   */
  constructor(surface, steering, shortcuts) {
    this.#steering = steering;
    this.#followPointer(surface);
    surface.addEventListener('wheel', event => {
      event.preventDefault();
      steering.zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.03 : 0.001)));
    }, { passive: false });
    addEventListener('keydown', event => {
      const shortcut = shortcuts[event.key];
      if (event.ctrlKey || event.metaKey || event.altKey || !(HELD_KEYS[event.code] || shortcut)) return;
      event.preventDefault();
      if (HELD_KEYS[event.code]) [this.#held, this.#tapped].forEach(keys => keys.add(event.code));
      else shortcut?.();
    });
    addEventListener('keyup', event => this.#held.delete(event.code));
    addEventListener('blur', () => this.#held.clear());
  }

  /** @param {HTMLElement} surface */
  #followPointer(surface) {
    /** @type {PointerEvent | undefined} */
    let last;
    surface.addEventListener('pointerdown', event => {
      if (event.button !== 0) return;
      surface.setPointerCapture(event.pointerId);
      last = event;
    });
    surface.addEventListener('lostpointercapture', () => { last = undefined; });
    surface.addEventListener('pointermove', event => {
      if (last?.pointerId !== event.pointerId) return;
      const { pose } = this.#steering, degrees = this.grip * pose.horizontal_fov / surface.clientWidth;
      this.#steering.move({
        azimuth: pose.azimuth + (event.clientX - last.clientX) * degrees,
        elevation: pose.elevation + (event.clientY - last.clientY) * degrees,
      });
      last = event;
    });
  }

  /** @param {number} seconds since the last call */
  advance(seconds) {
    const motion = { turn: 0, nod: 0, ahead: 0, left: 0, up: 0 };
    const keys = new Set([...this.#held, ...this.#tapped]);
    this.#tapped.clear();
    if (!keys.size) return;
    for (const key of keys) {
      const [name, sign] = HELD_KEYS[key] ?? ['turn', 0];
      motion[name] += sign * Math.min(seconds, 0.2);
    }
    const { pose } = this.#steering;
    let position = add(vectorOf(pose), directionOf(pose.azimuth, 0), motion.ahead * this.pace);
    position = add(position, directionOf(pose.azimuth + 90, 0), motion.left * this.pace);
    this.#steering.move({
      azimuth: pose.azimuth + motion.turn * DEGREES_A_SECOND,
      elevation: pose.elevation + motion.nod * DEGREES_A_SECOND,
      x: position[0], y: position[1], z: position[2] + motion.up * this.pace,
    });
  }
}
