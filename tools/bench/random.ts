/** Seeded numbers (xorshift), so that every run works on the same input. */
export class Random {
  #state;

  constructor(seed) {
    this.#state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  }

  /** At least 0, and less than 1. */
  fraction() {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return (this.#state >>> 0) / 2 ** 32;
  }

  below(limit) {
    return Math.floor(this.fraction() * limit);
  }

  /** Like `below`, with low numbers far likelier: a few words, files and packages get most of the use. */
  skewed(limit) {
    return Math.floor(this.fraction() ** 3 * limit);
  }
}
