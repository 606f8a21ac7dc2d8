import { StartupError } from '../../common/startup-error.js';

/** A `catch` handler that turns the system's refusal to use `folder` into advice. */
export function explainFileError(folder: string, setting: string): (error: unknown) => never {
  return (error) => {
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new StartupError(
      `Cannot use ${folder}: ${error.message}\nMake it writable, or set ${setting} to another folder.`,
      { cause: error },
    );
  };
}
