/** A bracket alone is not enough: a header may be `[id],[name]`, and a log may begin with `[1] started`. */
const JSON_START = /^\s*(\{\s*["}]|\[\s*([[{"\]]|(-?\d[\d.eE+-]*|true|false|null)\s*(,|\]\s*(\[|$))))/;

export function looksLikeJson(head: Buffer): boolean {
  // UTF-16 JSON must match too, so that it is refused rather than read as a one-column table.
  return JSON_START.test(head.toString('latin1').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, ''));
}
