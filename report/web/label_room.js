/** Gives out places for labels, so that no two overlap. A box is [left, top, right, bottom]. */
export class LabelRoom {
  constructor() {
    this.taken = [];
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
