import { streamToNdjson } from './papa-rows.js';
import { serve } from './streaming-server.js';

serve(streamToNdjson);
