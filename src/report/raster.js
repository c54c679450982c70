// Draws triangles with a depth buffer, in plain arithmetic: it needs no WebGL, and knows what each pixel shows.

class Raster {
  // For each pixel: its triangle or -1, how near that is, and a value that is linear within it.
  clear(width, height) {
    if (width !== this.width || height !== this.height) {
      Object.assign(this, { width, height, image: new ImageData(width, height) });
      [this.cells, this.nearness, this.values] = [Int32Array, Float32Array, Float32Array].map((Kind) => new Kind(width * height));
    }
    this.cells.fill(-1);
    this.nearness.fill(-Infinity);
  }

  // Covers the pixels whose centres it holds. Of its nodes a, b and c, `x` and `y` are in pixels, and `z` is towards the eye.
  triangle(cell, a, b, c, { x, y, z, value }) {
    let other = a;
    if (y[a] > y[b]) (other = a), (a = b), (b = other);
    if (y[b] > y[c]) (other = b), (b = c), (c = other);
    if (y[a] > y[b]) (other = a), (a = b), (b = other);
    const { width, height, cells, nearness, values } = this;
    const bx = x[b] - x[a], by = y[b] - y[a], cx = x[c] - x[a], cy = y[c] - y[a];
    const area = bx * cy - cx * by;
    if (area === 0) return;
    const bz = z[b] - z[a], cz = z[c] - z[a], bv = value[b] - value[a], cv = value[c] - value[a];
    const zRight = (bz * cy - cz * by) / area, zDown = (cz * bx - bz * cx) / area;
    const vRight = (bv * cy - cv * by) / area, vDown = (cv * bx - bv * cx) / area;
    for (let row = Math.max(0, Math.ceil(y[a] - 0.5)), rows = Math.min(height, Math.ceil(y[c] - 0.5)); row < rows; ++row) {
      const down = row + 0.5 - y[a];
      const long = x[a] + (down * cx) / cy;
      const short = down < by ? x[a] + (down * bx) / by : x[b] + ((row + 0.5 - y[b]) * (x[c] - x[b])) / (y[c] - y[b]);
      const first = Math.max(0, Math.ceil(Math.min(long, short) - 0.5)), end = Math.min(width, Math.ceil(Math.max(long, short) - 0.5));
      let near = z[a] + zDown * down + zRight * (first + 0.5 - x[a]);
      let v = value[a] + vDown * down + vRight * (first + 0.5 - x[a]);
      for (let pixel = (row * width + first) | 0, last = (row * width + end) | 0; pixel < last; ++pixel, near += zRight, v += vRight) {
        if (near <= nearness[pixel]) continue;
        nearness[pixel] = near;
        cells[pixel] = cell;
        values[pixel] = v;
      }
    }
  }

  // A side of a triangle that is seen edge-on, and would cover nothing.
  line(cell, a, b, { x, y, z, value }, thickness) {
    const { width, height, cells, nearness, values } = this;
    const [from, to] = partOnScreen([x[a], y[a]], [x[b], y[b]], this) ?? [1, 0];
    for (let share = from, step = 1 / (1 + Math.hypot(x[b] - x[a], y[b] - y[a])); share <= to; share += step) {
      const left = Math.round(x[a] + share * (x[b] - x[a]) - thickness / 2), top = Math.round(y[a] + share * (y[b] - y[a]) - thickness / 2);
      const near = z[a] + share * (z[b] - z[a]);
      for (let row = Math.max(top, 0); row < Math.min(top + thickness, height); ++row) {
        for (let pixel = row * width + Math.max(left, 0); pixel < row * width + Math.min(left + thickness, width); ++pixel) {
          if (near <= nearness[pixel]) continue;
          nearness[pixel] = near;
          cells[pixel] = cell;
          values[pixel] = value[a] + share * (value[b] - value[a]);
        }
      }
    }
  }

  // The values are fractions of `colours`. Each triangle has a brightness and an owner, and owners are outlined.
  shade(colours, brightness, owners, outline) {
    const { width, cells, values } = this;
    const table = Uint8Array.from([...colourTable(colours), unknown].flat());
    const bytes = this.image.data.fill(0);
    for (let pixel = 0; pixel < cells.length; ++pixel) {
      const cell = cells[pixel];
      if (cell < 0) continue;
      const value = values[pixel];
      const at = 3 * (value >= 1 ? 255 : value > 0 ? (255 * value + 0.5) | 0 : value <= 0 ? 0 : 256);
      const light = brightness[cell] * (this.isOnOutline(pixel, owners, 1, width) ? outline : 1);
      bytes[4 * pixel] = light * table[at];
      bytes[4 * pixel + 1] = light * table[at + 1];
      bytes[4 * pixel + 2] = light * table[at + 2];
      bytes[4 * pixel + 3] = 255;
    }
    return this.image;
  }

  isOnOutline(pixel, owners, right, down) {
    const { cells } = this;
    if (pixel < down || pixel + down >= cells.length) return false;
    const cell = cells[pixel], a = cells[pixel - right], b = cells[pixel + right], c = cells[pixel - down], d = cells[pixel + down];
    if (a === cell && b === cell && c === cell && d === cell) return false;
    const owner = owners[cell];
    return a < 0 || b < 0 || c < 0 || d < 0 || owners[a] !== owner || owners[b] !== owner || owners[c] !== owner || owners[d] !== owner;
  }

  // The outline of what is seen of one owner.
  outlineOf(owner, owners, thickness) {
    const { width, cells } = this;
    const path = new Path2D();
    for (let pixel = 0; pixel < cells.length; ++pixel) {
      if (cells[pixel] >= 0 && owners[cells[pixel]] === owner && this.isOnOutline(pixel, owners, 1, width))
        path.rect((pixel % width) + 0.5 - thickness / 2, Math.floor(pixel / width) + 0.5 - thickness / 2, thickness, thickness);
    }
    return path;
  }
}
