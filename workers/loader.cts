// Piscina would load the entry with require(). Node 20 aborts the whole process if a thread is stopped while it requires
// an ES module, as when a pool closes just after it has started. An import is safe to interrupt.

export = import('./entry.js').then((entry) => entry.default);
