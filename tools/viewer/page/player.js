/* Decides which assets are decoded, and which of their pictures belong on screen together. */
import { AudioTrack } from './audio.js';
import { Clock } from './clock.js';
import { angleBetween, radiusOf, vectorOf, viewportOf } from './geometry.js';
import { LONGEST_WAIT, SAME_TIME, VideoTrack } from './video.js';

/** @import {Pose} from './geometry.js' */
/** @import {Service} from './service.js' */
/** @import {Asset, Sample, State} from './stream.js' */
/** @import {Picture} from './video.js' */
/** @typedef {Picture & {asset: Asset}} Layer */

const NEARLY_IN_VIEW = 15; // degrees

export class Player {
  sound = false;
  clock = new Clock();

  /** @type {Map<number, {entries: string, track: VideoTrack | AudioTrack}>} */ #tracks = new Map();
  /** Assets that have had a sample since the last state. @type {Set<number>} */ #fresh = new Set();
  /** The video being decoded, from the bottom up. @type {Asset[]} */ #playing = [];
  /** @type {Layer[]} */ #shown = [];
  #service;

  /** @param {Service} service */
  constructor(service) {
    this.#service = service;
  }

  /** @param {Asset} asset */
  takeAsset(asset) {
    const entries = asset.sample_entries ?? [], old = this.#tracks.get(asset.index);
    if (old?.entries === entries.join()) return;
    old?.track.close();
    this.#tracks.delete(asset.index);
    if (asset.data_type !== undefined || (asset.handler !== 'vide' && asset.handler !== 'soun')) return;
    const isTile = asset.coverage?.some(region => radiusOf(region) < 90) ?? false;
    const track = asset.handler === 'soun' ? new AudioTrack(entries, this.clock)
      : new VideoTrack(entries, this.clock, isTile);
    this.#tracks.set(asset.index, { entries: entries.join(), track });
  }

  /** @param {Sample} sample */
  takeSample(sample) {
    this.#tracks.get(sample.index)?.track.add(sample);
    this.#fresh.add(sample.index);
  }

  /** @param {State} state */
  takeState(state) {
    this.clock.notePlayhead(state.playhead);
    const reaches = [...this.#tracks]
      .filter(([index]) => this.#fresh.has(index) && !state.selectable.includes(index))
      .map(([, { track }]) => track.reach);
    if (reaches.length && !state.ended) this.clock.noteReach(state.playhead, Math.min(...reaches));
    this.#fresh.clear();
  }

  close() {
    for (const { track } of this.#tracks.values()) track.close();
    this.#tracks.clear();
  }

  /**
   * Call it at least ten times a second, also while nothing is drawn.
   * @param {Pose} pose
   */
  advance(pose) {
    this.#playing = document.hidden ? [] : this.#videoFor(pose);
    const wanted = new Set(this.#playing.map(asset => asset.index));
    const audio = this.#service.firstOf('soun');
    if (audio && this.sound) wanted.add(audio.index);
    for (const [index, { track }] of this.#tracks) {
      track.advance(wanted.has(index));
      if (this.#service.state?.ended && track instanceof VideoTrack) track.drain();
    }
  }

  /**
   * The pictures for this moment, from the bottom up. They are of one instant, and last until the
   * caller returns to the event loop.
   * @returns {Layer[]}
   */
  layers() {
    const now = this.clock.now();
    const newest = this.#shown.map(layer => this.#video(layer.asset)?.newest ?? -Infinity);
    const time = Math.min(now, ...newest.filter(each => each >= now - LONGEST_WAIT));
    const layers = this.#playing.flatMap(asset => {
      const picture = this.#video(asset)?.pictureAt(time);
      return picture ? [{ ...picture, asset }] : [];
    });
    if (this.#service.kind === 'cameras') return this.#shown = layers.slice(0, 1);

    /** @type {(layer: Layer, instant: number) => boolean} */
    const covers = (layer, instant) => layer.time <= instant + SAME_TIME &&
      instant + SAME_TIME < layer.time + (layer.frame.duration ?? 0) / 1e6;
    // When the base has fallen behind, only tiles of the same age fit on it.
    const instant = !layers.length || covers(layers[0], time) ? time : layers[0].time;
    return this.#shown = layers.filter((layer, i) => i === 0 || covers(layer, instant));
  }

  /** What cannot be played, and why, in a sentence; or nothing. */
  get problem() {
    for (const asset of [...this.#playing, this.#service.firstOf('soun') ?? []].flat()) {
      const why = this.#tracks.get(asset.index)?.track.problem;
      if (why) return `Asset ${asset.packet_id} (${asset.track}) cannot be played: ${why}.`;
    }
    return '';
  }

  /** @param {Asset} asset */
  #video(asset) {
    const track = this.#tracks.get(asset.index)?.track;
    return track instanceof VideoTrack ? track : undefined;
  }

  /** @param {Pose} pose */
  #videoFor(pose) {
    const service = this.#service, since = this.clock.now() - LONGEST_WAIT;
    /** @type {(asset: Asset) => boolean} */
    const isComing = asset => service.isSelected(asset) || (this.#video(asset)?.reach ?? 0) > since;
    /** @type {(asset: Asset) => boolean} */
    const isNear = asset => !asset.coverage?.length || asset.coverage.some(region =>
      angleBetween(region, pose) < radiusOf(region) + radiusOf(viewportOf(pose)) + NEARLY_IN_VIEW);
    switch (service.kind) {
      case 'sphere':
        return service.layers.filter(asset => isComing(asset) && isNear(asset));
      case 'cameras':
        return service.camerasAround(vectorOf(pose)).map(camera => camera.texture).filter(isComing).slice(0, 2);
      case 'flat':
        return [service.firstOf('vide') ?? []].flat();
      default:
        return [];
    }
  }
}
