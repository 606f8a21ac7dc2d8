import type { Log } from '../../src/index.js';

export function recordingLog() {
  const entries: any[] = [];
  const at = (level: string) => (fields: object, message: string) =>
    void entries.push({ level, message, ...fields });
  const log: Log = { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  return { log, entries };
}
