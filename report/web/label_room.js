/** Gives out places for labels, so that no two overlap. A box is [left, top, right, bottom]. */
export class LabelRoom {
  constructor(taken = []) {
    this.taken = taken;
  }

  /** As `take`, for a text on the map, of that size in pixels, around a point in cells. */
  claim(pen, pixel, text, x, y, size) {
    pen.font = `600 ${size}px system-ui, sans-serif`;
    const [across, down] = [(pen.measureText(text).width / 2 + 2) * pixel, (size / 2 + 1) * pixel];
    return this.take([x - across, y - down, x + across, y + down]);
  }

  /** False if it would overlap an earlier one. */
  take(box) {
    const isFree = this.taken.every(
        ([left, top, right, bottom]) =>
            box[2] <= left || right <= box[0] || box[3] <= top || bottom <= box[1]);
    if (isFree) this.taken.push(box);
    return isFree;
  }
}
