// Draws batches with WebGL 2.

const VERTEX_SHADER = `#version 300 es
uniform highp int kind; // 0 points, 1 lines, 2 faces
uniform mat3 turn;
uniform vec4 lens;
uniform vec2 pixel;
uniform float size;
layout(location = 0) in vec3 from;
layout(location = 1) in vec3 to;
out vec3 seen;
out float grain;
void main() {
  // A line is an instance of a strip, as WebGL's own are one pixel wide.
  seen = turn * (kind == 1 && gl_VertexID > 1 ? to : from);
  vec2 at = seen.xy * lens.xy + lens.zw;
  if (kind == 1) {
    vec2 along = (turn * (to - from)).xy;
    vec2 across = vec2(-along.y, along.x) / max(length(along), 1e-20);
    at += across * pixel * size * (float(gl_VertexID & 1) - 0.5);
  }
  gl_Position = vec4(at, -(seen.z + (kind == 2 ? 0.0 : 0.004)) / 16.0, 1);
  gl_PointSize = size;
  // Points of one even colour would run together.
  grain = kind == 0 ? fract(dot(from, vec3(1291.7, 2477.3, 3593.9))) : 0.0;
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
uniform highp int kind;
uniform vec4 color;
uniform vec3 background;
uniform float fog;
in vec3 seen;
in float grain;
out vec4 result;
void main() {
  vec3 shade = color.rgb;
  if (kind == 2) {
    vec3 normal = normalize(cross(normalize(dFdx(seen)), normalize(dFdy(seen))));
    shade *= 0.66 + 0.38 * max(dot(normal, vec3(-0.35, 0.6, 0.72)), 0.0);
  }
  if (kind == 0 && length(gl_PointCoord - 0.5) > 0.55) discard;
  float faded = fog * (kind == 0 ? 0.58 : 0.45) * (1.0 - smoothstep(-0.55, 0.5, seen.z));
  result = vec4(mix(mix(shade, background, 0.25 * grain), background, faded), color.a);
}`;

const KINDS = ["points", "lines", "faces"];

/** @param {string} name of a CSS variable */
function colorOf(name) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16) / 255);
}

/** @param {WebGL2RenderingContext} gl @param {WebGLProgram} program @param {number} type @param {string} source */
function attach(gl, program, type, source) {
  const shader = /** @type {WebGLShader} */ (gl.createShader(type));
  gl.shaderSource(shader, source);
  gl.compileShader(shader);
  gl.attachShader(program, shader);
}

export class Renderer {
  /** @type {{batch: import("./drawing.js").Batch, buffer: WebGLBuffer}[]} */
  #loaded = [];
  #gl;
  #program;

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.#gl = gl;
    this.#program = gl.createProgram();
    attach(gl, this.#program, gl.VERTEX_SHADER, VERTEX_SHADER);
    attach(gl, this.#program, gl.FRAGMENT_SHADER, FRAGMENT_SHADER);
    gl.linkProgram(this.#program);
    gl.useProgram(this.#program);
    gl.enable(gl.DEPTH_TEST);
    gl.enable(gl.BLEND);
    gl.blendFuncSeparate(gl.SRC_ALPHA, gl.ONE_MINUS_SRC_ALPHA, gl.ZERO, gl.ONE);
    gl.enableVertexAttribArray(0);
    gl.vertexAttribDivisor(1, 1);
  }

  /** @param {import("./drawing.js").Batch[]} batches */
  load(batches) {
    const gl = this.#gl;
    for (const { buffer } of this.#loaded) gl.deleteBuffer(buffer);
    this.#loaded = batches.map((batch) => {
      const buffer = gl.createBuffer();
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      gl.bufferData(gl.ARRAY_BUFFER, batch.corners, gl.STATIC_DRAW);
      return { batch, buffer };
    });
    // What shows through comes last.
    this.#loaded.sort((a, b) => (b.batch.opacity ?? 1) - (a.batch.opacity ?? 1));
  }

  /** @param {import("./camera.js").Camera} camera */
  draw(camera) {
    const gl = this.#gl;
    const { width, height } = gl.canvas;
    const [red, green, blue] = colorOf("stage");
    gl.viewport(0, 0, width, height);
    gl.depthMask(true);
    gl.clearColor(red, green, blue, 1);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix3fv(this.#uniform("turn"), true, camera.turn);
    gl.uniform4fv(this.#uniform("lens"), camera.lens);
    gl.uniform2f(this.#uniform("pixel"), 2 / width, 2 / height);
    gl.uniform3f(this.#uniform("background"), red, green, blue);
    gl.uniform1f(this.#uniform("fog"), camera.isFlat ? 0 : 1);
    for (const { batch, buffer } of this.#loaded) {
      gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
      if (batch.corners.length > 0) this.#drawBatch(batch);
    }
  }

  /** @param {string} name */
  #uniform(name) {
    return this.#gl.getUniformLocation(this.#program, name);
  }

  /** @param {import("./drawing.js").Batch} batch */
  #drawBatch({ kind, corners, color, size = 1, opacity = 1, isOnTop }) {
    const gl = this.#gl;
    const isLines = kind === "lines";
    gl.depthMask(opacity === 1);
    gl.depthFunc(isOnTop ? gl.ALWAYS : gl.LEQUAL);
    gl.uniform1i(this.#uniform("kind"), KINDS.indexOf(kind));
    gl.uniform1f(this.#uniform("size"), size * devicePixelRatio);
    gl.uniform4fv(this.#uniform("color"), [...colorOf(color), opacity]);
    gl.vertexAttribPointer(0, 3, gl.FLOAT, false, isLines ? 24 : 12, 0);
    gl.vertexAttribDivisor(0, isLines ? 1 : 0);
    if (isLines) {
      gl.enableVertexAttribArray(1);
      gl.vertexAttribPointer(1, 3, gl.FLOAT, false, 24, 12);
      gl.drawArraysInstanced(gl.TRIANGLE_STRIP, 0, 4, corners.length / 6);
      gl.disableVertexAttribArray(1);
    } else {
      gl.drawArrays(kind === "points" ? gl.POINTS : gl.TRIANGLES, 0, corners.length / 3);
    }
  }
}
