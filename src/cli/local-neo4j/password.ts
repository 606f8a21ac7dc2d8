import { createHash, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

export const USERNAME = 'neo4j';
const HASH_ROUNDS = 1024;

export function passwordFile(home: string): string {
  return join(home, 'password');
}

/** The password of the Neo4j in `home`. The first call makes one up, for Neo4j to adopt as it starts. */
export async function ensurePassword(home: string): Promise<string> {
  const file = passwordFile(home);
  if (!existsSync(file)) await writeSecret(file, `${randomBytes(24).toString('hex')}\n`);
  // The default data folder lies in the user's working directory, often a repository.
  await writeFile(join(home, '.gitignore'), '*\n');
  const password = (await readFile(file, 'utf8')).trim();
  await writeSecret(join(home, 'data', 'dbms', 'auth.ini'), initialUser(password));
  return password;
}

/** What `neo4j-admin dbms set-initial-password` writes; that tool wants the password as an argument. */
function initialUser(password: string): string {
  const salt = randomBytes(32);
  let hash = Buffer.concat([salt, Buffer.from(password)]);
  for (let round = 0; round < HASH_ROUNDS; round++) hash = createHash('sha256').update(hash).digest();
  return `${USERNAME}:SHA-256,${hash.toString('hex')},${salt.toString('hex')},${HASH_ROUNDS}:\n`;
}

/** Writes by renaming, so that a crash cannot leave half a password. */
async function writeSecret(file: string, text: string): Promise<void> {
  await mkdir(dirname(file), { recursive: true });
  await writeFile(`${file}.draft`, text, { mode: 0o600, flush: true });
  await rename(`${file}.draft`, file);
}
