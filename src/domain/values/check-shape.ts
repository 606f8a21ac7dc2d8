import { z } from 'zod';
import { badInput } from '../../common/errors.js';

/**
 * Gives the input as the schema reads it, or refuses it with the path of its first fault.
 * @param whole What to call the input when the fault is not in any one part of it.
 */
export function checkShape<Output>(schema: z.ZodType<Output>, input: unknown, whole: string): Output {
  const { data, error } = schema.safeParse(input);
  if (!error) return data;
  const [{ path, message }] = error.issues as [z.core.$ZodIssue];
  throw badInput(z.core.toDotPath(path) || whole, /[.?]$/.test(message) ? message : `${message}.`);
}
