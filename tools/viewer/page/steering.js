/* The pose on screen. The user's moves go to the receiver; anybody else's come from it. */
import { clamp, RADIANS, spread, wrap } from './geometry.js';

/** @import {Pose} from './geometry.js' */
/** @import {Service} from './service.js' */
/** @typedef {Partial<Pose & {guided: boolean, viewpoint: number}>} Order */

const FOV_LIMITS = /** @type {const} */ ([25, 130]);
const SEND_INTERVAL = 30; // milliseconds
const ECHO_TIME = 600; // for which the receiver's word may predate our last move
const GLIDE_SECONDS = 0.12;

export class Steering {
  #place = { azimuth: 0, elevation: 0, tilt: 0, x: 0, y: 0, z: 0 };
  /** Of the longer side. */
  #fov = 90;
  #aspect = 1;
  #started = false;
  #steers = false;
  /** @type {Order | undefined} */ #unsent;
  #sending = false;
  #sentAt = -Infinity;
  #guided = false;
  #service;

  /** @param {Service} service */
  constructor(service) {
    this.#service = service;
  }

  /** @returns {Pose} */
  get pose() {
    /** @type {(share: number) => number} */
    const opening = share => 2 * Math.atan(spread(this.#fov) * Math.min(share, 1)) / RADIANS;
    return { ...this.#place, horizontal_fov: opening(this.#aspect), vertical_fov: opening(1 / this.#aspect) };
  }

  get guided() {
    return this.#guided;
  }

  set guided(guided) {
    this.#guided = guided;
    this.#send({ ...this.pose, guided });
  }

  /** The receiver may be another one, which has not heard from us. */
  reconnect() {
    this.#started = false;
  }

  /** @param {number} aspect width over height */
  resize(aspect) {
    if (!(aspect > 0 && aspect < Infinity) || aspect === this.#aspect) return;
    this.#aspect = aspect;
    if (this.#steers) this.#send(this.pose);
  }

  /** Any move of the user's ends guidance. @param {Partial<Pose>} change */
  move(change) {
    if (this.#service.state?.traced || !this.#started) return;
    const { azimuth, elevation, tilt, x, y, z } = { ...this.#place, ...change };
    this.#place = { azimuth: wrap(azimuth), elevation: clamp(elevation, -90, 90), tilt: wrap(tilt), x, y, z };
    this.guided = false;
  }

  /** @param {number} factor */
  zoom(factor) {
    this.#fov = clamp(this.#fov * factor, ...FOV_LIMITS);
    if (this.#started) this.#send(this.pose);
  }

  /** @param {number} viewpoint */
  visit(viewpoint) {
    this.#send({ viewpoint });
  }

  visitNext() {
    const { viewpoints, state } = this.#service;
    const here = viewpoints.findIndex(({ id }) => id === state?.viewpoint);
    if (viewpoints.length > 1) this.visit(viewpoints[(here + 1) % viewpoints.length].id);
  }

  home() {
    this.#fov = 90;
    this.move(this.#home);
  }

  get #home() {
    return { azimuth: 0, elevation: 0, tilt: 0, x: 0, y: 0, z: 0, ...this.#service.layers[0]?.initial_orientation };
  }

  /** @param {number} seconds since the last call */
  advance(seconds) {
    const { state, kind } = this.#service;
    if (!state || kind === 'none' || kind === 'flat') return;
    if (!this.#started) {
      const { horizontal_fov, vertical_fov, ...place } = state.pose ?? { ...this.pose, ...this.#home };
      this.#started = true;
      this.#place = place;
      this.#fov = clamp(this.#aspect >= 1 ? horizontal_fov : vertical_fov, ...FOV_LIMITS);
      this.#guided = state.guided;
      this.#steers = false;
      if (!state.recording) this.#send(this.pose);
    }
    if (this.#sending || performance.now() - this.#sentAt < ECHO_TIME) return;
    this.#guided = state.guided;
    const share = 1 - Math.exp(-seconds / GLIDE_SECONDS);
    for (const key of /** @type {const} */ (['azimuth', 'elevation', 'tilt', 'x', 'y', 'z'])) {
      const goal = state.pose?.[key] ?? this.#place[key], step = goal - this.#place[key];
      const gap = key === 'azimuth' || key === 'tilt' ? wrap(step) : step;
      this.#place[key] = Math.abs(gap) < 0.01 ? goal : goal - gap * (1 - share);
    }
  }

  /** One request at a time, so that none overtakes another. @param {Order} order */
  async #send(order) {
    if (this.#service.state?.traced) return;
    this.#steers = true;
    this.#unsent = { ...this.#unsent, ...order };
    if (this.#sending) return;
    this.#sending = true;
    while (this.#unsent) {
      const body = JSON.stringify(this.#unsent);
      this.#unsent = undefined;
      await Promise.allSettled([
        fetch('pose', { method: 'POST', headers: { 'Content-Type': 'application/json' }, body }),
        new Promise(resolve => setTimeout(resolve, SEND_INTERVAL)),
      ]);
    }
    this.#sending = false;
    this.#sentAt = performance.now();
  }
}
