// What the kernel hands to JavaScript. None of it is called for an ordinary row.

/**
 * Reports a bad record at `out`. `field` is the field or column at fault, or for a wrong count, the count. Returns the
 * end of what it wrote, or 0 if the parse must stop before the record.
 */
export declare function badRecord(
  cause: i32,
  field: u32,
  text: usize,
  textEnd: usize,
  start: f64,
  end: f64,
  line: f64,
  out: usize,
): usize;

/**
 * Converts a cell into `value`, with any text ending at `textEnd`. Returns 0 if done, BAD_VALUE, or the text's length
 * if that is more than `maxBytes`.
 */
export declare function convertCell(
  rule: u32,
  kind: i32,
  start: usize,
  end: usize,
  value: usize,
  textEnd: usize,
  maxBytes: usize,
): i32;

/** Returns a `Verdict` on a record of `width` fields that the screen picked out. `cells` lists the first `count`. */
export declare function judgeRecord(
  cells: usize,
  count: u32,
  width: u32,
  cellQuote: u32,
  text: usize,
  textEnd: usize,
  start: f64,
): i32;
