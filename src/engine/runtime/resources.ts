import type { EngineSettings } from '../../plan/settings.js';
import type { MemoryBudget } from './memory-budget.js';
import type { Pool } from './pool.js';

/** What an input may use of the engine while it is unpacked. */
export interface EngineResources {
  settings: EngineSettings;
  pool: Pool;
  budget: MemoryBudget;
}
