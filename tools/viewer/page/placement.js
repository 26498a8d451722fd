/* Where an asset's picture belongs in the projected picture of one eye. */
import { directionOf, dot, outlineOf, toLocal, wrap } from './geometry.js';

/** @import {Axes, Region} from './geometry.js' */
/** @import {Asset, PackedRegion, Rectangle} from './stream.js' */

/** OMAF 5.2.3: left, front and right, over bottom, back and top. @type {Axes[]} */
export const CUBE_FACES = [
  { forward: [0, 1, 0], left: [-1, 0, 0], up: [0, 0, 1] },
  { forward: [1, 0, 0], left: [0, 1, 0], up: [0, 0, 1] },
  { forward: [0, -1, 0], left: [1, 0, 0], up: [0, 0, 1] },
  { forward: [0, 0, -1], left: [1, 0, 0], up: [0, -1, 0] },
  { forward: [-1, 0, 0], left: [0, 0, -1], up: [0, -1, 0] },
  { forward: [0, 0, 1], left: [-1, 0, 0], up: [0, -1, 0] },
];

/** @type {Rectangle} */
const WHOLE = [0, 0, 1, 1];

/** The part of a picture that an eye has. @type {(asset: Asset, eye: number) => Rectangle} */
export function viewOf(asset, eye) {
  if (asset.stereo === 'top-bottom') return [0, eye / 2, 1, 0.5];
  return asset.stereo === 'side-by-side' ? [eye / 2, 0, 0.5, 1] : WHOLE;
}

/** @type {(region: Region) => Rectangle} */
function equirectangularPart({ azimuth, elevation, azimuth_range: width, elevation_range: height }) {
  if (width > 359.9) azimuth = 0;
  return [0.5 + wrap(-azimuth - width / 2) / 360, 0.5 - (elevation + height / 2) / 180, width / 360, height / 180];
}

/** Exact for a whole face; other coverage only bounds its rectangle. @type {(region: Region) => Rectangle} */
function cubePart(region) {
  const centre = directionOf(region.azimuth, region.elevation);
  const face = CUBE_FACES.findIndex(each => CUBE_FACES.every(other =>
    dot(each.forward, centre) >= dot(other.forward, centre)));
  const points = outlineOf(region).map(direction => toLocal(CUBE_FACES[face], direction));
  const [[left, right], [top, bottom]] = [1, 2].map(axis => {
    const places = points.map(point => (1 - point[axis] / Math.max(point[0], 1e-6)) / 2);
    return [Math.max(Math.min(...places), 0), Math.min(Math.max(...places), 1)];
  });
  return [(face % 3 + left) / 3, (Math.floor(face / 3) + top) / 2, (right - left) / 3, (bottom - top) / 2];
}

/** @type {(asset: Asset) => Rectangle} */
function coveredPart(asset) {
  const region = asset.coverage?.length === 1 ? asset.coverage[0] : undefined;
  if (region && asset.projection === 'equirectangular') return equirectangularPart(region);
  return region && asset.projection === 'cubemap' && region.elevation_range < 179.9 ? cubePart(region) : WHOLE;
}

/**
 * By its region-wise packing if that is announced, else by its coverage.
 * @type {(asset: Asset, eye: number) => PackedRegion[]}
 */
export function placementOf(asset, eye) {
  const view = viewOf(asset, eye);
  if (!asset.packing.length) return [{ packed: view, projected: coveredPart(asset), transform: 0 }];
  return asset.packing.flatMap(region => {
    const [left, top, width, height] = region.projected;
    /** @type {Rectangle} */
    const projected = [(left - view[0]) / view[2], (top - view[1]) / view[3], width / view[2], height / view[3]];
    return projected.slice(0, 2).every(start => start >= 0 && start < 1) ? [{ ...region, projected }] : [];
  });
}
