/** A seeded generator (32-bit xorshift), so that every machine times the same bytes. */
export class Random {
  /** Any seed but zero. */
  constructor(private state: number) {}

  /** From 0 up to, but not including, 1. */
  fraction(): number {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 2 ** 32;
  }

  /** A whole number; both ends are included. */
  between(least: number, most: number): number {
    return least + Math.floor(this.fraction() * (most - least + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[this.between(0, items.length - 1)] as Item;
  }

  /** Favours the first items, as real text favours its common words. */
  pickCommon<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.fraction() ** 2 * items.length)] as Item;
  }

  hex(digits: number): string {
    let text = '';
    while (text.length < digits) text += this.between(0x10000, 0x1ffff).toString(16).slice(1);
    return text.slice(0, digits);
  }

  /** An ISO 8601 time in UTC, from 2015 to 2024. */
  timestamp(): string {
    return new Date(this.between(Date.UTC(2015, 0), Date.UTC(2025, 0) - 1)).toISOString();
  }
}
