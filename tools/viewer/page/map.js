/* The whole sphere, unrolled: which tiles are on, where the viewer looks, and where the guide is. */
import { orientationOf, outlineOf, viewportOf, wrap } from './geometry.js';
import { visible } from './overlay.js';
import { COLOURS, faded, Sketch } from './sketch.js';

/** @import {Pose, Region} from './geometry.js' */
/** @import {Tile} from './overlay.js' */
/** @import {Spot, Style} from './sketch.js' */

/** @type {Record<Tile['delivery'], Style>} */
const TILE_STYLES = {
  off: { fill: '#0b0f16b8', stroke: faded(COLOURS.off, 0.3) },
  coming: { fill: faded(COLOURS.coming, 0.35), stroke: COLOURS.coming },
  live: { fill: faded(COLOURS.live, 0.14), stroke: COLOURS.live },
};

/** @type {(sketch: Sketch, region: Region, style: Style) => void} */
function drawRegion(sketch, region, style) {
  const edge = outlineOf(region).map(orientationOf);
  // Followed without a jump at the seam, an edge that goes round a pole ends a whole turn away.
  let azimuth = edge[0].azimuth;
  const path = [...edge, edge[0]].map(point => [azimuth += wrap(point.azimuth - azimuth), point.elevation]);
  const pole = Math.sign(region.elevation) * 90;
  const cap = Math.abs(azimuth - edge[0].azimuth) > 180 ? [[azimuth, pole], [edge[0].azimuth, pole]] : [];
  for (const turn of [-360, 0, 360]) {
    /** @type {(angles: number[]) => Spot} */
    const spotOf = ([across, up]) => [(0.5 - (across + turn) / 360) * sketch.width, (0.5 - up / 180) * sketch.height];
    sketch.draw([...path, ...cap].map(spotOf), { fill: style.fill });
    sketch.draw(path.map(spotOf), { ...style, fill: undefined });
  }
}

/** @type {(canvas: HTMLCanvasElement, pose: Pose, tiles: Tile[], guide: Region | undefined) => void} */
export function drawMap(canvas, pose, tiles, guide) {
  const sketch = new Sketch(canvas);
  for (const [delivery, style] of Object.entries(TILE_STYLES))
    for (const tile of tiles.filter(each => each.delivery === delivery)) drawRegion(sketch, tile.region, style);
  if (guide) drawRegion(sketch, visible(guide), { stroke: COLOURS.guide, width: 1.5, dash: [4, 3] });
  drawRegion(sketch, viewportOf(pose), { stroke: COLOURS.view, width: 2 });
}
