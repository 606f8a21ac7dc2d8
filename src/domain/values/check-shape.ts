import { z } from 'zod';
import { badInput, preview } from '../../common/errors.js';
import { suggestion } from '../../common/suggest.js';

/** The schema of an object that refuses an unknown key, and suggests the one that may have been meant. */
export function closedObject<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const [key = ''] = issue.keys;
      return `${preview(key)} is unknown.${suggestion(key, Object.keys(shape))}`;
    },
  });
}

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
