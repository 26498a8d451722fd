/* What the receiver has said of the service, and what kind of service that makes it. */
import { distance, vectorOf } from './geometry.js';

/** @import {Asset, Box, State} from './stream.js' */
/** @import {Vector} from './geometry.js' */
/** @typedef {'none' | 'flat' | 'sphere' | 'space' | 'cameras'} Kind */
/** @typedef {{id: number, position: Vector, virtual: boolean, texture: Asset}} Camera */

/** @type {(asset: Asset) => boolean} */
const isOnSphere = asset => asset.projection === 'equirectangular' || asset.projection === 'cubemap';

/** @type {(asset: Asset) => boolean} */
const isWhole = asset => !asset.coverage?.length ||
  asset.coverage.some(region => region.azimuth_range > 359.9 && region.elevation_range > 179.9);

/** Not an extractor track or an enhancement layer. @type {(asset: Asset) => boolean} */
const standsAlone = asset => !asset.relations?.some(relation => relation.type === 'dependency');

export class Service {
  /** @type {Map<number, Asset>} */ byIndex = new Map();
  /** @type {Box[]} */ boxes = [];
  /** @type {State | undefined} */ state;

  /** Those that the MP table lists; without one, all that have a track. */
  get #listed() {
    const all = [...this.byIndex.values()].sort((a, b) => a.packet_id - b.packet_id);
    return all.filter(all.some(asset => asset.announced) ? asset => asset.announced : asset => asset.track);
  }

  /** Those of them that are not at another viewpoint. */
  get assets() {
    const here = this.state?.viewpoint;
    return this.#listed.filter(({ viewpoint_id: id = here }) => id === here);
  }

  /** By id, with the label that the first of its assets gives each. */
  get viewpoints() {
    const all = this.#listed.flatMap(({ viewpoint_id: id, viewpoint_label: label }) =>
      id === undefined ? [] : { id, label: label || `Viewpoint ${id}` });
    return all.sort((a, b) => a.id - b.id).filter(({ id }, i) => id !== all[i - 1]?.id);
  }

  /** Whether the pose decides on it. The base of a viewpoint is always taken there. @param {Asset} asset */
  isSelectable(asset) {
    const hasPlace = !isWhole(asset) || asset.camera_id !== undefined || asset.asset_group_id !== undefined;
    return (hasPlace || asset.viewpoint_id === undefined) && (this.state?.selectable.includes(asset.index) ?? false);
  }

  /** @param {Asset} asset */
  isSelected(asset) {
    return this.state?.selected.includes(asset.index) ?? false;
  }

  /** @returns {Kind} */
  get kind() {
    const { assets } = this;
    if (assets.some(asset => asset.camera_id !== undefined)) return 'cameras';
    if (this.boxes.length || assets.some(asset => asset.data_type !== undefined)) return 'space';
    if (assets.some(isOnSphere)) return 'sphere';
    return assets.length ? 'flat' : 'none';
  }

  /** The layers of the sphere, from the bottom up: one whole picture, then tiles, worst first. */
  get layers() {
    const onSphere = this.assets.filter(isOnSphere), alone = onSphere.filter(standsAlone);
    const all = alone.length ? alone : onSphere;
    const parts = all.filter(asset => !isWhole(asset) && asset.projection === all[0].projection);
    parts.sort((a, b) => Number(this.isSelectable(a)) - Number(this.isSelectable(b)) ||
      (b.quality_ranking ?? 0) - (a.quality_ranking ?? 0));
    return [...all.filter(isWhole).slice(0, 1), ...parts];
  }

  get tiles() {
    return this.layers.filter(asset => this.isSelectable(asset));
  }

  /** @param {string} handler */
  firstOf(handler) {
    return this.assets.find(asset => asset.handler === handler && asset.data_type === undefined);
  }

  /**
   * Nearest first. Of a camera's assets, the first is taken to be its texture.
   * @param {Vector} position
   */
  camerasAround(position) {
    /** @type {Map<number, Camera>} */
    const cameras = new Map();
    for (const asset of this.assets) {
      const { camera_id: id, camera_position: place } = asset;
      if (id !== undefined && place && !cameras.has(id))
        cameras.set(id, { id, position: vectorOf(place), virtual: !!asset.camera_is_virtual, texture: asset });
    }
    return [...cameras.values()].sort((a, b) => distance(a.position, position) - distance(b.position, position));
  }

  /** The ids of the asset groups that have assets. */
  get groups() {
    return [...new Set(this.assets.flatMap(asset => asset.asset_group_id ?? []))];
  }

  /**
   * @param {number} group
   * @returns {'live' | 'coming' | 'off'}
   */
  deliveryOf(group) {
    const taken = [...this.byIndex.values()]
      .some(asset => asset.asset_group_id === group && this.isSelected(asset));
    if (!taken) return 'off';
    return this.state?.renderable.includes(group) ? 'live' : 'coming';
  }

  /** Bits a second that the service offers and the receiver does not take. */
  get rateLeftOut() {
    return this.#listed.reduce((sum, asset) => sum + (this.isSelected(asset) ? 0 : asset.bit_rate), 0);
  }
}
