import { assets } from './assets.js';
import { floats } from './floats.js';
import { narrow } from './narrow.js';
import { prose } from './prose.js';
import type { Workload } from './workload.js';

export const WORKLOADS: Workload[] = [assets, prose, floats, narrow];
