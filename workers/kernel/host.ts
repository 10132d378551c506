// What the kernel hands to JavaScript. None of it is called for an ordinary row.

/** Reports a bad record at `out`. Returns the end of what it wrote, or 0 if the parse must stop before the record. */
export declare function badRecord(
  fault: i32,
  field: u32,
  text: usize,
  textEnd: usize,
  start: f64,
  end: f64,
  line: f64,
  out: usize,
): usize;
