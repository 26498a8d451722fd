/* What is drawn over the 360-degree picture: the edges of the tiles, and the region of interest. */
import { outlineOf } from './geometry.js';
import { COLOURS, faded, Perspective, Sketch } from './sketch.js';

/** @import {Pose, Region} from './geometry.js' */
/** @typedef {{region: Region, delivery: 'live' | 'coming' | 'off'}} Tile */

/** A guide that has only a centre still needs a mark. @type {(region: Region) => Region} */
export const visible = region => ({
  ...region,
  azimuth_range: Math.max(region.azimuth_range, 6),
  elevation_range: Math.max(region.elevation_range, 6),
});

/** @type {(canvas: HTMLCanvasElement, pose: Pose, tiles: Tile[], guide: Region | undefined) => void} */
export function drawOverlay(canvas, pose, tiles, guide) {
  const view = new Perspective(new Sketch(canvas), { ...pose, x: 0, y: 0, z: 0 });
  for (const { region, delivery } of tiles) {
    const colour = COLOURS[delivery];
    view.draw(outlineOf(region), { stroke: faded(colour, 0.8), fill: delivery === 'live' ? undefined : faded(colour, 0.15) });
  }
  if (guide) view.draw(outlineOf(visible(guide)), { stroke: COLOURS.guide, width: 2.5, dash: [10, 6] });
}
