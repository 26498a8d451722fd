/* Draws in two passes: the layers into one projected picture, and a view of that onto the canvas. */
import { axesOf, spread } from './geometry.js';
import { CUBE_FACES, placementOf, viewOf } from './placement.js';

/** @import {Axes, Pose} from './geometry.js' */
/** @import {Layer} from './player.js' */
/** @import {Rectangle} from './stream.js' */

const LARGEST_PICTURE = 8192;
const MAP_WIDTH = 320, MAP_HEIGHT = 160;

/** Fills `target`, with `at` running from 0 to 1 across it. */
const QUAD = `#version 300 es
uniform vec4 target;
out vec2 at;
void main() {
  at = vec2(gl_VertexID & 1, gl_VertexID >> 1);
  gl_Position = vec4(2.0 * (target.xy + at * target.zw) - 1.0, 0, 1);
}`;

/** Samples within one rectangle of the picture, so that its neighbours do not bleed in. */
const PRELUDE = `#version 300 es
precision highp float;
uniform sampler2D picture;
uniform vec2 spoilt; // texels at the right and the bottom that are not to be used
in vec2 at;
out vec4 colour;
vec4 within(vec4 part, vec2 place) {
  vec2 edge = 0.5 / vec2(textureSize(picture, 0));
  vec2 last = 1.0 - edge * (1.0 + 2.0 * spoilt);
  return texture(picture, min(part.xy + clamp(place * part.zw, edge, part.zw - edge), last));
}`;

/** Undoes the transforms of OMAF 5.4.2. */
const UNPACK = `${PRELUDE}
uniform vec4 source;
uniform bvec3 turn; // reverse x, reverse y, swap
void main() {
  vec2 place = mix(at, 1.0 - at, turn.xy);
  colour = within(source, turn.z ? place.yx : place);
}`;
const TURNS = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [0, 1, 1], [1, 1, 1], [1, 0, 1]];

/** @type {(axes: Axes) => number[]} */
const matrixOf = axes => [...axes.forward, ...axes.left, ...axes.up];

const VIEW = `${PRELUDE}
const float PI = 3.14159265358979;
const mat3 FACES[6] = mat3[](${CUBE_FACES.map(face => `mat3(${matrixOf(face)})`)});
uniform bool cubemap, whole;
uniform mat3 axes;
uniform vec2 spread;
void main() {
  vec2 centred = 2.0 * at - 1.0;
  vec3 ray = axes * vec3(1, -centred.x * spread.x, centred.y * spread.y);
  if (whole) {
    vec2 angle = -centred * vec2(PI, PI / 2.0);
    ray = vec3(cos(angle.y) * vec2(cos(angle.x), sin(angle.x)), sin(angle.y));
  }
  if (cubemap) {
    vec3 size = abs(ray);
    int face = size.x >= max(size.y, size.z) ? (ray.x > 0.0 ? 1 : 4)
             : size.y >= size.z ? (ray.y > 0.0 ? 0 : 2) : (ray.z > 0.0 ? 5 : 3);
    vec3 local = ray * FACES[face];
    colour = within(vec4(face % 3, face / 3, 1, 1) / vec4(3, 2, 3, 2), 0.5 - 0.5 * local.yz / local.x);
  } else {
    colour = texture(picture, 0.5 - vec2(atan(ray.y, ray.x) / 2.0, atan(ray.z, length(ray.xy))) / PI);
  }
}`;

/** @type {(gl: WebGL2RenderingContext, fragmentSource: string) => WebGLProgram} */
function compile(gl, fragmentSource) {
  const program = gl.createProgram();
  for (const [type, source] of /** @type {const} */ ([[gl.VERTEX_SHADER, QUAD], [gl.FRAGMENT_SHADER, fragmentSource]])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(type));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error(gl.getProgramInfoLog(program) ?? '');
  return program;
}

/** Leaves it bound. @type {(gl: WebGL2RenderingContext) => WebGLTexture} */
function newTexture(gl) {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  return texture;
}

/** A texture to draw into, top row first. */
class Surface {
  width = 0;
  height = 0;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.gl = gl;
    this.texture = newTexture(gl);
    this.framebuffer = gl.createFramebuffer();
  }

  /** @type {(width: number, height: number) => void} */
  drawInto(width, height) {
    const { gl } = this;
    gl.bindFramebuffer(gl.FRAMEBUFFER, this.framebuffer);
    gl.viewport(0, 0, width, height);
    if (width === this.width && height === this.height) return;
    Object.assign(this, { width, height });
    gl.bindTexture(gl.TEXTURE_2D, this.texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, null);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, this.texture, 0);
  }
}

export class Renderer {
  /** @type {Map<number, WebGLTexture>} */ #textures = new Map();
  /** What the projected picture and the canvas hold, to draw neither twice. */
  #composed = '';
  #drawn = '';
  #cubemap = false;
  #largest;
  #gl;
  #unpack;
  #view;
  #projected;
  #map;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const gl = canvas.getContext('webgl2', { alpha: false, antialias: false, depth: false, preserveDrawingBuffer: true });
    if (!gl) throw new Error('this browser has no WebGL 2');
    canvas.addEventListener('webglcontextlost', event => event.preventDefault());
    canvas.addEventListener('webglcontextrestored', () => location.reload());
    this.#gl = gl;
    this.#largest = Math.min(LARGEST_PICTURE, gl.getParameter(gl.MAX_TEXTURE_SIZE));
    this.#unpack = compile(gl, UNPACK);
    this.#view = compile(gl, VIEW);
    this.#projected = new Surface(gl);
    this.#map = new Surface(gl);
  }

  /**
   * @param {Layer[]} layers with none, the last ones stay
   * @param {number} eye
   * @param {Pose} pose
   * @param {[number, number]} size of the canvas
   */
  drawSphere(layers, eye, pose, size) {
    const content = JSON.stringify([eye, layers.map(layer => [layer.asset.index, layer.time])]);
    if (layers.length && content !== this.#composed) {
      this.#compose(layers, eye);
      this.#composed = content;
    }
    if (this.#composed && this.#drawOnCanvas(size, [this.#composed, pose])) this.#look(pose);
  }

  /**
   * @param {Layer} layer
   * @param {number} eye
   */
  drawFlat(layer, eye) {
    const view = viewOf(layer.asset, eye), { displayWidth, displayHeight } = layer.frame;
    if (!this.#drawOnCanvas([displayWidth, displayHeight], [eye, layer.asset.index, layer.time])) return;
    this.#upload(layer);
    this.#place(view, [0, 1, 1, -1], 0);
  }

  /** The whole sphere as a small equirectangular picture. It waits for the GPU, so ask seldom. */
  thumbnail() {
    if (!this.#composed) return undefined;
    const gl = this.#gl, image = new ImageData(MAP_WIDTH, MAP_HEIGHT);
    this.#map.drawInto(MAP_WIDTH, MAP_HEIGHT);
    this.#look(undefined);
    gl.readPixels(0, 0, MAP_WIDTH, MAP_HEIGHT, gl.RGBA, gl.UNSIGNED_BYTE, image.data);
    return image;
  }

  /** False if the canvas already shows this. @type {(size: [number, number], content: unknown) => boolean} */
  #drawOnCanvas([width, height], content) {
    const gl = this.#gl, drawn = JSON.stringify([width, height, content]);
    if (drawn === this.#drawn) return false;
    this.#drawn = drawn;
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    gl.bindFramebuffer(gl.FRAMEBUFFER, null);
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    return true;
  }

  /** @type {(layers: Layer[], eye: number) => void} */
  #compose(layers, eye) {
    const placed = layers.map(layer => ({ layer, regions: placementOf(layer.asset, eye) }));
    // As fine as the finest layer so far.
    const [width, height] = [this.#projected.width, this.#projected.height].map((least, axis) =>
      Math.min(this.#largest, Math.round(Math.max(least, 1, ...placed.flatMap(({ layer, regions }) =>
        regions.map(({ packed, projected, transform }) => {
          const along = transform < 4 ? axis : 1 - axis;
          const pixels = along ? layer.frame.displayHeight : layer.frame.displayWidth;
          return pixels * packed[2 + along] / projected[2 + axis] || 0;
        }))))));
    this.#projected.drawInto(width, height);
    this.#gl.clear(this.#gl.COLOR_BUFFER_BIT);
    this.#cubemap = layers[0].asset.projection === 'cubemap';
    for (const { layer, regions } of placed) {
      this.#upload(layer);
      for (const { packed, projected, transform } of regions) {
        const [left, top, across, down] = projected;
        this.#place(packed, projected, transform);
        if (left + across > 1) this.#place(packed, [left - 1, top, across, down], transform);
      }
    }
  }

  /** Makes it the picture that #place takes from. @param {Layer} layer */
  #upload({ asset, frame }) {
    const gl = this.#gl, texture = this.#textures.get(asset.index) ?? newTexture(gl);
    this.#textures.set(asset.index, texture);
    gl.bindTexture(gl.TEXTURE_2D, texture);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, frame);
    // Chromium blends a decoder's padding into the chroma of the last row, which would be a green seam.
    const { right = 0, bottom = 0 } = frame.visibleRect ?? {};
    gl.useProgram(this.#unpack);
    gl.uniform2f(gl.getUniformLocation(this.#unpack, 'spoilt'),
      Number(frame.codedWidth > right), Number(frame.codedHeight > bottom));
  }

  /** @type {(source: Rectangle, target: Rectangle, transform: number) => void} */
  #place(source, target, transform) {
    const gl = this.#gl, program = this.#unpack;
    gl.uniform4fv(gl.getUniformLocation(program, 'source'), source);
    gl.uniform4fv(gl.getUniformLocation(program, 'target'), target);
    gl.uniform3iv(gl.getUniformLocation(program, 'turn'), TURNS[transform]);
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  }

  /** @param {Pose | undefined} pose without one, the whole sphere */
  #look(pose) {
    const gl = this.#gl, program = this.#view;
    gl.useProgram(program);
    gl.bindTexture(gl.TEXTURE_2D, this.#projected.texture);
    gl.uniform4f(gl.getUniformLocation(program, 'target'), 0, 0, 1, 1);
    gl.uniform1i(gl.getUniformLocation(program, 'cubemap'), Number(this.#cubemap));
    gl.uniform1i(gl.getUniformLocation(program, 'whole'), Number(!pose));
    if (pose) {
      gl.uniformMatrix3fv(gl.getUniformLocation(program, 'axes'), false, matrixOf(axesOf(pose)));
      gl.uniform2f(gl.getUniformLocation(program, 'spread'), spread(pose.horizontal_fov), spread(pose.vertical_fov));
    }
    gl.drawArrays(gl.TRIANGLE_STRIP, 0, 4);
  }
}
